//! A program to a [`Graph`].
//!
//! A node is an instruction together with what is known of the captures that are still needed.
//! For a group with few values that is the text itself, which writes the group out and leaves its
//! references as plain symbols. Any other group becomes a block: see `blocks`.

use rustc_hash::FxHashMap;

use super::blocks::Draft;
use super::class::{self, Checked, Obstacle, Refusal};
use super::config::{Config, Value};
use super::graph::{Edges, Fact, Graph, Guard, Label, Look, NodeId};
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
        plain_looks: FxHashMap::default(),
        scope_ends: scope_ends(program),
    };
    let start = unfolder.node(Config::bare(program.start));
    let end = unfolder.node(Config::bare(Inst::MATCH));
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
    Ok(Ok(unfolder.finish((start, end))))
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
    /// The nodes whose edges are still to be made.
    work: Vec<(Config, NodeId)>,
    held: Vec<bool>,
    pub(super) edges: Vec<(NodeId, Label, NodeId)>,
    pub(super) blocks: Vec<Draft>,
    pub(super) facts: Vec<Fact>,
    assertions: FxHashMap<Assertion, u32>,
    /// By the node at which the body starts, and the scope.
    looks: FxHashMap<(NodeId, Pc), u32>,
    plain_looks: FxHashMap<Pc, u32>,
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

    /// The node of a configuration, less what is known there and will never be read.
    pub(super) fn node(&mut self, mut config: Config) -> NodeId {
        let (live, known) = (self.liveness.at(config.pc), &mut config.known);
        known.retain(|(variable, _)| live.binary_search(variable).is_ok());
        if let Some(&node) = self.nodes.get(&config) {
            return node;
        }
        let is_held = |(_, value): &(_, Value)| matches!(value, Value::Held(_));
        let node = self.fresh(config.known.iter().any(is_held));
        self.nodes.insert(config.clone(), node);
        self.work.push((config, node));
        node
    }

    fn link(&mut self, from: NodeId, label: Label, to: Config) {
        if to.pc != Inst::FAIL {
            let to = self.node(to);
            self.edges.push((from, label, to));
        }
    }

    /// Adds an edge that reads nothing.
    pub(super) fn lead(&mut self, from: NodeId, to: Config) {
        self.link(from, Label::Empty, to);
    }

    /// Makes the edges that leave a node.
    fn expand(&mut self, config: &Config, node: NodeId) -> Checked {
        // Where one more symbol leads, in an instruction that takes `count` of them.
        let after = |count: u32, next: Pc| match config.taken + 1 {
            taken if taken == count => config.at(next),
            taken => Config {
                taken,
                ..config.clone()
            },
        };
        match self.program.insts[config.pc as usize] {
            Inst::Fail | Inst::Match | Inst::EndScope => {}
            Inst::Call { .. } | Inst::Return => return Err(Refusal::Recursion),
            Inst::Skip { .. } | Inst::Gate { .. } | Inst::SearchStart { .. } => {
                return Err(Refusal::TiedStarts);
            }
            Inst::Take { set, count, next } => self.take(node, set, after(count, next))?,
            Inst::Run {
                set, most, next, ..
            } => {
                self.lead(node, config.at(next));
                match most {
                    Inst::ANY => self.take(node, set, config.clone())?,
                    _ => self.take(node, set, after(most, next))?,
                }
            }
            Inst::Split { first, second } => {
                self.lead(node, config.at(first));
                self.lead(node, config.at(second));
            }
            Inst::Open { group, next } => self.open(config, node, group, next)?,
            Inst::Close { group, next } => self.close(config, node, group, next)?,
            Inst::Reference {
                group,
                ignore_case,
                next,
            } => match config.get(Variable::Capture(group)) {
                Some(Value::Text(text)) if text.is_empty() => self.lead(node, config.at(next)),
                Some(Value::Text(text)) => {
                    let set = self.sets.of_char(text[config.taken as usize], ignore_case);
                    self.take(node, set, after(text.len() as u32, next))?;
                }
                Some(&Value::Held(block)) => self.copy(config, node, block, next)?,
                _ => {}
            },
            Inst::IsSet { group, yes, no } => {
                let capture = config.get(Variable::Capture(group));
                self.lead(node, config.at(capture.map_or(no, |_| yes)));
            }
            Inst::Assert { assertion, next } => {
                let fact = *self.assertions.entry(assertion).or_insert_with(|| {
                    self.facts.push(Fact::Assert(assertion));
                    self.facts.len() as u32 - 1
                });
                let guard = Guard { fact, value: true };
                self.link(node, Label::Guard(guard), config.at(next));
            }
            Inst::EnterRound { captures, next } => {
                let mut entered = config.at(next);
                entered.empty_rounds += u32::from(captures);
                self.lead(node, entered);
            }
            Inst::EndRound {
                captures, leave, ..
            } if captures && config.empty_rounds > 0 => {
                let mut left = config.at(leave);
                left.empty_rounds -= 1;
                self.lead(node, left);
            }
            Inst::Scope { .. } => self.scope(config, node)?,
            Inst::EndRound { again: next, .. }
            | Inst::Rewind { next, .. }
            | Inst::Arrive { next }
            | Inst::ResetStart { next } => self.lead(node, config.at(next)),
        }
        Ok(())
    }

    /// One symbol of the set, which every open group with few values has to note.
    fn take(&mut self, node: NodeId, set: SetId, mut to: Config) -> Checked {
        to.empty_rounds = 0;
        let is_writing = |&index: &usize| match to.known[index] {
            (Variable::Opening(group), Value::Text(_)) => self.groups[group as usize].copied(),
            _ => false,
        };
        let writing: Vec<usize> = (0..to.known.len()).filter(is_writing).collect();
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

    /// The kind of the scope at an instruction, its body, and where it leads with a match and without.
    pub(super) fn scope_at(&self, pc: Pc) -> (ScopeKind, Pc, Pc, Pc) {
        match self.program.insts[pc as usize] {
            Inst::Scope {
                kind,
                body,
                yes,
                no,
            } => (kind, body, yes, no),
            _ => unreachable!("the instruction is a scope"),
        }
    }

    /// Lookaround becomes a guard, unless it reads a block's group: then a place answers for it.
    fn scope(&mut self, config: &Config, node: NodeId) -> Checked {
        let (kind, body, yes, mut no) = self.scope_at(config.pc);
        for &variable in self.liveness.at(body) {
            match (config.get(variable), config.answered.checked_sub(1)) {
                (Some(Value::Held(_)), Some(answered)) => {
                    let next = config.at(if yes == Inst::FAIL { no } else { yes });
                    self.lead(node, Config { answered, ..next });
                    return Ok(());
                }
                (Some(&Value::Held(block)), None) => {
                    let group = self.blocks[block].block.group;
                    return Err(Refusal::Group(group, Obstacle::CopiedInLookaround));
                }
                // That the body fails without a copy does not show that it fails.
                (Some(Value::Uncopied), _) => no = Inst::FAIL,
                _ => {}
            }
        }
        let (scope, mut inside) = (config.pc, config.clone());
        (inside.empty_rounds, inside.answered) = (0, 0);
        let [start, end] = [body, self.scope_ends[&scope]].map(|pc| self.node(inside.at(pc)));
        let fact = match self.looks.get(&(start, scope)) {
            Some(&fact) => fact,
            None => self.add_look(scope, kind == ScopeKind::Behind, (start, end)),
        };
        self.looks.insert((start, scope), fact);
        if self.liveness.at(body).is_empty() {
            self.plain_looks.insert(scope, fact);
        }
        for (value, next) in [(true, yes), (false, no)] {
            self.link(node, Label::Guard(Guard { fact, value }), config.at(next));
        }
        Ok(())
    }

    /// Adds the fact that a lookaround finds its text, and gives its number.
    pub(super) fn add_look(&mut self, scope: Pc, behind: bool, ends: (NodeId, NodeId)) -> u32 {
        self.facts.push(Fact::Look(Look {
            behind,
            ends,
            scope,
        }));
        self.facts.len() as u32 - 1
    }

    fn finish(mut self, ends: (NodeId, NodeId)) -> Graph {
        let (blocks, regions) = self.regions(ends);
        let forward = Edges::new(self.held.len(), self.edges);
        let backward = forward.reversed();
        Graph {
            edges: [forward, backward],
            held: self.held,
            regions,
            blocks,
            facts: self.facts,
            plain_looks: self.plain_looks,
            alphabet: Alphabet::of(&self.sets),
            sets: self.sets,
        }
    }
}
