//! A program to a [`Graph`].
//!
//! A node is an instruction together with what is known of the captures that are still needed.
//! For a group with few values that is the text itself, which writes the group out and leaves its
//! references as plain symbols. Any other group becomes a block: see `blocks`.

use rustc_hash::FxHashMap;

use super::blocks::Draft;
use super::class::{self, Refusal};
use super::config::{Config, Value};
use super::graph::{Edges, Fact, Graph, Guard, Label, NodeId};
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::{FEW, Groups};
use crate::pattern::program::Alphabet;
use crate::pattern::program::{Inst, Liveness, Pc, Program, ScopeKind, SetId, Sets, Variable};
use crate::pattern::syntax::Assertion;
use crate::text::unicode;

const MOST_NODES: usize = 1 << 20;
/// Bytes that a node takes while the graph is made, with its edges, less what is known there.
const NODE_SIZE: usize = 200;

/// The graph or why there is none, unless making it passes the meter's limits.
pub(crate) fn unfold(
    program: &Program,
    groups: &Groups,
    liveness: &Liveness,
    meter: &mut Meter,
) -> Outcome<Result<Graph, Refusal>> {
    // Each instruction is at least one node.
    if program.insts.len() > MOST_NODES {
        return Ok(Err(Refusal::TooLarge));
    } else if let Err(refusal) = class::check(program, groups, liveness) {
        return Ok(Err(refusal));
    }
    let mut unfolder = Unfolder {
        program,
        groups,
        liveness,
        sets: program.sets.clone(),
        nodes: FxHashMap::default(),
        work: Vec::new(),
        held: Vec::new(),
        edges: Vec::new(),
        blocks: Vec::new(),
        facts: Vec::new(),
        assertions: FxHashMap::default(),
        looks: FxHashMap::default(),
        scope_ends: scope_ends(program),
    };
    let ends = (
        unfolder.node(Config::bare(program.start)),
        unfolder.node(Config::bare(Inst::MATCH)),
    );
    let (mut known, mut polled) = (0, 0);
    while let Some((config, node)) = unfolder.work.pop() {
        known += size_of_val(config.known.as_slice());
        let size = NODE_SIZE * unfolder.held.len() + known;
        if unfolder.is_too_large(0) || known > NODE_SIZE * MOST_NODES {
            return Ok(Err(Refusal::TooLarge));
        } else if size >= polled + (1 << 20) {
            meter.afford(size)?;
            meter.poll()?;
            polled = size;
        }
        if let Err(refusal) = unfolder.expand(&config, node) {
            return Ok(Err(refusal));
        }
    }
    Ok(Ok(unfolder.finish(ends)))
}

/// For each scope, its `EndScope`.
fn scope_ends(program: &Program) -> FxHashMap<Pc, Pc> {
    let (mut open, mut ends) = (Vec::new(), FxHashMap::default());
    for (pc, inst) in (0..).zip(&program.insts) {
        match inst {
            Inst::EndScope => open.push(pc),
            Inst::Scope { .. } => ends.extend(open.pop().map(|end| (pc, end))),
            _ => {}
        }
    }
    ends
}

pub(super) struct Unfolder<'p> {
    pub(super) program: &'p Program,
    pub(super) groups: &'p Groups,
    pub(super) liveness: &'p Liveness,
    pub(super) sets: Sets,
    nodes: FxHashMap<Config, NodeId>,
    work: Vec<(Config, NodeId)>,
    held: Vec<bool>,
    pub(super) edges: Vec<(NodeId, Label, NodeId)>,
    pub(super) blocks: Vec<Draft>,
    pub(super) facts: Vec<Fact>,
    assertions: FxHashMap<Assertion, u32>,
    /// By the node at which the body starts, and the scope.
    looks: FxHashMap<(NodeId, Pc), u32>,
    pub(super) scope_ends: FxHashMap<Pc, Pc>,
}

impl Unfolder<'_> {
    /// Whether so many more nodes would be too many.
    pub(super) fn is_too_large(&self, more: usize) -> bool {
        self.held.len() + more > MOST_NODES
    }

    pub(super) fn fresh(&mut self, held: bool) -> NodeId {
        self.held.push(held);
        (self.held.len() - 1) as NodeId
    }

    pub(super) fn node(&mut self, mut config: Config) -> NodeId {
        let live = self.liveness.at(config.pc);
        config
            .known
            .retain(|(variable, _)| live.binary_search(variable).is_ok());
        if let Some(&node) = self.nodes.get(&config) {
            return node;
        }
        let node = self.fresh(
            config
                .known
                .iter()
                .any(|(_, value)| matches!(value, Value::Held(_))),
        );
        self.nodes.insert(config.clone(), node);
        self.work.push((config, node));
        node
    }

    pub(super) fn link(&mut self, from: NodeId, label: Label, to: Config) {
        if to.pc != Inst::FAIL {
            let to = self.node(to);
            self.edges.push((from, label, to));
        }
    }

    fn expand(&mut self, config: &Config, node: NodeId) -> Result<(), Refusal> {
        let counting = Config {
            taken: config.taken + 1,
            ..config.clone()
        };
        let after = |count: usize, next: Pc| {
            if config.taken as usize + 1 == count {
                config.at(next)
            } else {
                counting.clone()
            }
        };
        match self.program.insts[config.pc as usize] {
            Inst::Fail | Inst::Match | Inst::EndScope => {}
            Inst::Call { .. } | Inst::Return => return Err(Refusal::Recursion),
            Inst::Skip { .. } | Inst::Gate { .. } | Inst::SearchStart { .. } => {
                return Err(Refusal::TiedStarts);
            }
            Inst::Take { set, count, next } => self.take(node, set, after(count as usize, next))?,
            Inst::Run {
                set, most, next, ..
            } => {
                self.link(node, Label::Empty, config.at(next));
                self.take(
                    node,
                    set,
                    if most == Inst::ANY {
                        config.clone()
                    } else {
                        after(most as usize, next)
                    },
                )?;
            }
            Inst::Split { first, second } => [first, second]
                .into_iter()
                .for_each(|pc| self.link(node, Label::Empty, config.at(pc))),
            Inst::Open { group, next } => self.open(config, node, group, next)?,
            Inst::Close { group, next } => self.close(config, node, group, next)?,
            Inst::Reference {
                group,
                ignore_case,
                next,
            } => match config.get(Variable::Capture(group)) {
                Some(Value::Text(text)) if text.is_empty() => {
                    self.link(node, Label::Empty, config.at(next))
                }
                Some(Value::Text(text)) => {
                    let set = self.sets.of_char(text[config.taken as usize], ignore_case);
                    self.take(node, set, after(text.len(), next))?;
                }
                Some(&Value::Held(block)) => self.copy(config, node, block, next)?,
                _ => {}
            },
            Inst::IsSet { group, yes, no } => {
                self.link(
                    node,
                    Label::Empty,
                    config.at(if config.get(Variable::Capture(group)).is_some() {
                        yes
                    } else {
                        no
                    }),
                );
            }
            Inst::Assert { assertion, next } => {
                let fact = *self.assertions.entry(assertion).or_insert_with(|| {
                    self.facts.push(Fact::Assert(assertion));
                    self.facts.len() as u32 - 1
                });
                self.link(
                    node,
                    Label::Guard(Guard { fact, value: true }),
                    config.at(next),
                );
            }
            Inst::EnterRound { captures, next } => {
                self.link(
                    node,
                    Label::Empty,
                    Config {
                        empty_rounds: config.empty_rounds + u32::from(captures),
                        ..config.at(next)
                    },
                );
            }
            Inst::EndRound {
                captures: true,
                leave,
                ..
            } if config.empty_rounds > 0 => {
                self.link(
                    node,
                    Label::Empty,
                    Config {
                        empty_rounds: config.empty_rounds - 1,
                        ..config.at(leave)
                    },
                );
            }
            Inst::Scope {
                kind,
                body,
                yes,
                no,
            } => {
                self.scope(config, node, kind, body, (yes, no))?;
            }
            Inst::EndRound { again: next, .. }
            | Inst::Rewind { next, .. }
            | Inst::Arrive { next }
            | Inst::ResetStart { next } => {
                self.link(node, Label::Empty, config.at(next));
            }
        }
        Ok(())
    }

    /// One symbol of the set, which every open group with few values has to note.
    fn take(&mut self, node: NodeId, set: SetId, mut to: Config) -> Result<(), Refusal> {
        to.empty_rounds = 0;
        let is_writing = |entry: &(Variable, Value)| matches!(entry, (Variable::Opening(group), Value::Text(_)) if self.groups[*group as usize].copied());
        let writing: Vec<usize> = (0..to.known.len())
            .filter(|&index| is_writing(&to.known[index]))
            .collect();
        if to.known.iter().any(|(_, value)| *value == Value::Empty) {
            return Ok(());
        } else if writing.is_empty() {
            self.link(node, Label::Symbol(set), to);
            return Ok(());
        }
        for member in unicode::members(&self.sets[set].class, FEW).ok_or(Refusal::TooLarge)? {
            let mut to = to.clone();
            for &index in &writing {
                if let Value::Text(text) = &mut to.known[index].1 {
                    *text = text.iter().copied().chain([member]).collect();
                }
            }
            let set = self.sets.of_char(member, false);
            self.link(node, Label::Symbol(set), to);
        }
        Ok(())
    }

    fn scope(
        &mut self,
        config: &Config,
        node: NodeId,
        kind: ScopeKind,
        body: Pc,
        (yes, mut no): (Pc, Pc),
    ) -> Result<(), Refusal> {
        for &variable in self.liveness.at(body) {
            match (config.get(variable), config.answered.checked_sub(1)) {
                (Some(Value::Held(_)), Some(answered)) => {
                    let next = config.at(if yes == Inst::FAIL { no } else { yes });
                    self.link(node, Label::Empty, Config { answered, ..next });
                    return Ok(());
                }
                (Some(&Value::Held(block)), None) => {
                    return Err(Refusal::CopiedInLookaround(self.blocks[block].block.group));
                }
                // That the body fails without a copy does not show that it fails.
                (Some(Value::Uncopied), _) => no = Inst::FAIL,
                _ => {}
            }
        }
        let fact = self.look(config, kind == ScopeKind::Behind, body);
        for (value, next) in [(true, yes), (false, no)] {
            self.link(node, Label::Guard(Guard { fact, value }), config.at(next));
        }
        Ok(())
    }

    fn look(&mut self, config: &Config, behind: bool, body: Pc) -> u32 {
        let inner = |pc: Pc| Config {
            empty_rounds: 0,
            answered: 0,
            ..config.at(pc)
        };
        let ends = (
            self.node(inner(body)),
            self.node(inner(self.scope_ends[&config.pc])),
        );
        *self.looks.entry((ends.0, config.pc)).or_insert_with(|| {
            self.facts.push(Fact::Look {
                behind,
                ends,
                scope: config.pc,
                region: None,
            });
            self.facts.len() as u32 - 1
        })
    }

    fn finish(mut self, ends: (NodeId, NodeId)) -> Graph {
        let (blocks, regions) = self.regions(ends);
        let is_plain = |scope: Pc| matches!(self.program.insts[scope as usize], Inst::Scope { body, .. } if self.liveness.at(body).is_empty());
        let mut plain_looks: Vec<(Pc, u32)> = self
            .looks
            .iter()
            .map(|(&(_, scope), &fact)| (scope, fact))
            .filter(|look| is_plain(look.0))
            .collect();
        plain_looks.sort_unstable();
        let forward = Edges::new(self.held.len(), self.edges);
        let backward = forward.reversed();
        Graph {
            edges: [forward, backward],
            held: self.held,
            regions,
            blocks,
            facts: self.facts,
            plain_looks,
            alphabet: Alphabet::of(&self.sets),
            sets: self.sets,
        }
    }
}
