//! A program to a [`Graph`].
//!
//! A node is an instruction together with what is known of the captures that are still needed.
//! For a group with few values that is the text itself, which writes the group out and leaves its
//! references as plain symbols. Any other group becomes a [`Block`].

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::class::{self, Refusal};
use super::graph::{Block, Edges, Fact, Graph, Guard, Label, NodeId};
use crate::pattern::analysis::{FEW, Groups};
use crate::pattern::program::Alphabet;
use crate::pattern::program::{Inst, Liveness, Pc, Program, ScopeKind, SetId, Sets, Variable};
use crate::pattern::syntax::Assertion;
use crate::text::unicode;

const MOST_NODES: usize = 1 << 20;

/// What is known of a capture, or of a group that is open.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Value {
    /// Exactly this text, so far.
    Text(Rc<[char]>),
    /// An open group that has to stay empty.
    Empty,
    /// The non-empty text that a block stands for.
    Held,
    /// Any text, but no reference may be crossed.
    Uncopied,
}

/// Sorted. A group that is not listed is unset, or no longer needed.
type Known = Vec<(Variable, Value)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Config {
    pc: Pc,
    /// Symbols that this instruction has taken.
    taken: u32,
    /// Enclosing loops with groups that have matched nothing in this round.
    empty_rounds: u32,
    known: Known,
}

impl Config {
    fn at(&self, pc: Pc) -> Config {
        Config {
            pc,
            taken: 0,
            ..self.clone()
        }
    }

    fn get(&self, variable: Variable) -> Option<&Value> {
        self.known
            .iter()
            .find(|entry| entry.0 == variable)
            .map(|entry| &entry.1)
    }

    /// Checks that a block's group is not in the way of another: all that is known is `allowed`.
    fn check_alone(&self, group: u32, allowed: impl Fn(Variable) -> bool) -> Result<(), Refusal> {
        let other = self
            .known
            .iter()
            .filter(|entry| !allowed(entry.0))
            .find_map(|entry| entry.0.group());
        other.map_or(Ok(()), |other| Err(Refusal::Overlap(group, other)))
    }

    fn with(mut self, variable: Variable, value: Value) -> Config {
        match self.known.binary_search_by_key(&variable, |entry| entry.0) {
            Ok(index) => self.known[index].1 = value,
            Err(index) => self.known.insert(index, (variable, value)),
        }
        self
    }
}

pub(crate) fn unfold(
    program: &Program,
    groups: &Groups,
    liveness: &Liveness,
) -> Result<Graph, Refusal> {
    class::check(program, groups, liveness)?;
    let mut unfolder = Unfolder {
        program,
        groups,
        liveness,
        sets: program.sets.clone(),
        nodes: FxHashMap::default(),
        work: Vec::new(),
        held: Vec::new(),
        edges: Vec::new(),
        blocks: FxHashMap::default(),
        facts: Vec::new(),
        assertions: FxHashMap::default(),
        looks: FxHashMap::default(),
        scope_ends: scope_ends(program),
    };
    let bare = |pc: Pc| Config {
        pc,
        taken: 0,
        empty_rounds: 0,
        known: Known::new(),
    };
    let ends = (
        unfolder.node(bare(program.start)),
        unfolder.node(bare(Inst::MATCH)),
    );
    while let Some((config, node)) = unfolder.work.pop() {
        if unfolder.held.len() > MOST_NODES {
            return Err(Refusal::TooLarge);
        }
        unfolder.expand(&config, node)?;
    }
    Ok(unfolder.finish(ends))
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

struct Unfolder<'p> {
    program: &'p Program,
    groups: &'p Groups,
    liveness: &'p Liveness,
    sets: Sets,
    nodes: FxHashMap<Config, NodeId>,
    work: Vec<(Config, NodeId)>,
    held: Vec<bool>,
    edges: Vec<(NodeId, Label, NodeId)>,
    /// By group, with the instruction that opens it.
    blocks: FxHashMap<u32, (Pc, Block)>,
    facts: Vec<Fact>,
    assertions: FxHashMap<Assertion, u32>,
    /// By the node at which the body starts, and the scope.
    looks: FxHashMap<(NodeId, Pc), u32>,
    scope_ends: FxHashMap<Pc, Pc>,
}

impl Unfolder<'_> {
    fn fresh(&mut self, held: bool) -> NodeId {
        self.held.push(held);
        (self.held.len() - 1) as NodeId
    }

    fn node(&mut self, mut config: Config) -> NodeId {
        let live = self.liveness.at(config.pc);
        config
            .known
            .retain(|(variable, _)| live.binary_search(variable).is_ok());
        if let Some(&node) = self.nodes.get(&config) {
            return node;
        }
        let node = self.fresh(config.known.iter().any(|(_, value)| *value == Value::Held));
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
            Inst::Call { .. } | Inst::Return | Inst::Jump { .. } => return Err(Refusal::Recursion),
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
                Some(Value::Held) => self.copy(config, node, group, next)?,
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
                let fact = self.look(config, kind == ScopeKind::Behind, body);
                self.link(
                    node,
                    Label::Guard(Guard { fact, value: true }),
                    config.at(yes),
                );
                self.link(
                    node,
                    Label::Guard(Guard { fact, value: false }),
                    config.at(no),
                );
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

    fn open(&mut self, config: &Config, node: NodeId, group: u32, next: Pc) -> Result<(), Refusal> {
        let (own, opening) = (&self.groups[group as usize], Variable::Opening(group));
        let opened = |value: Value| config.at(next).with(opening, value);
        if own.few_values().is_some() || !self.liveness.at(next).contains(&opening) {
            self.link(node, Label::Empty, opened(Value::Text(Rc::new([]))));
            return Ok(());
        }
        config.check_alone(group, |_| false)?;
        if own.lengths.min == 0 {
            self.link(node, Label::Empty, opened(Value::Empty));
        }
        let (uncopied, inside) = (
            self.node(opened(Value::Uncopied)),
            self.node(opened(Value::Held)),
        );
        let (before, end, after) = (self.fresh(false), self.fresh(true), self.fresh(true));
        self.edges.extend([
            (node, Label::Empty, uncopied),
            (node, Label::Empty, before),
            (before, Label::Bridge, inside),
            (end, Label::Bridge, after),
        ]);
        let ignore_case = own.copied_ignoring_case;
        let alphabet = self.sets.of_class(&Arc::new(
            self.groups.copy_alphabet(group as usize, ignore_case),
        ));
        let block = Block {
            group,
            ignore_case,
            lengths: own.lengths,
            alphabet,
            open: node,
            uncopied,
            inside: (inside, end),
            places: vec![(before, after)],
        };
        self.blocks.insert(group, (config.pc, block));
        Ok(())
    }

    fn close(
        &mut self,
        config: &Config,
        node: NodeId,
        group: u32,
        next: Pc,
    ) -> Result<(), Refusal> {
        let closed = |value: Value| config.at(next).with(Variable::Capture(group), value);
        match config.get(Variable::Opening(group)) {
            None => self.link(node, Label::Empty, config.at(next)),
            Some(Value::Empty) => self.link(node, Label::Empty, closed(Value::Text(Rc::new([])))),
            Some(Value::Held) => {
                config.check_alone(group, |variable| variable == Variable::Opening(group))?;
                let block = &self.blocks[&group].1;
                let after = block.places[0].1;
                self.edges.push((node, Label::Empty, block.inside.1));
                self.link(after, Label::Empty, closed(Value::Held));
            }
            Some(value) => self.link(node, Label::Empty, closed(value.clone())),
        }
        Ok(())
    }

    /// A reference to a block's group. Its stand-in is any non-empty text of the group's alphabet.
    fn copy(
        &mut self,
        config: &Config,
        before: NodeId,
        group: u32,
        next: Pc,
    ) -> Result<(), Refusal> {
        config.check_alone(group, |variable| matches!(variable, Variable::Capture(_)))?;
        let (first, last, after) = (self.fresh(true), self.fresh(true), self.fresh(true));
        let (_, block) = self
            .blocks
            .get_mut(&group)
            .expect("a group opens before it is held");
        block.places.push((before, after));
        let symbol = Label::Symbol(block.alphabet);
        self.edges.extend([
            (before, Label::Bridge, first),
            (first, symbol, last),
            (last, symbol, last),
            (last, Label::Bridge, after),
        ]);
        self.link(
            after,
            Label::Empty,
            Config {
                empty_rounds: 0,
                ..config.at(next)
            },
        );
        Ok(())
    }

    fn look(&mut self, config: &Config, behind: bool, body: Pc) -> u32 {
        let inner = |pc: Pc| Config {
            empty_rounds: 0,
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
            });
            self.facts.len() as u32 - 1
        })
    }

    fn finish(mut self, ends: (NodeId, NodeId)) -> Graph {
        let any = Label::Symbol(self.sets.of_class(&Arc::new(unicode::everything())));
        let (lead, trail) = (self.fresh(false), self.fresh(false));
        self.edges.extend([
            (lead, any, lead),
            (lead, Label::Empty, ends.0),
            (ends.1, Label::Empty, trail),
            (trail, any, trail),
        ]);
        let is_plain = |scope: Pc| matches!(self.program.insts[scope as usize], Inst::Scope { body, .. } if self.liveness.at(body).is_empty());
        let mut plain_looks: Vec<(Pc, u32)> = self
            .looks
            .iter()
            .map(|(&(_, scope), &fact)| (scope, fact))
            .filter(|look| is_plain(look.0))
            .collect();
        plain_looks.sort_unstable();
        // The program is compiled from its end, so later groups have lesser instructions.
        let mut blocks: Vec<(Pc, Block)> = self.blocks.into_values().collect();
        blocks.sort_unstable_by_key(|block| std::cmp::Reverse(block.0));
        let forward = Edges::new(self.held.len(), self.edges);
        let backward = forward.reversed();
        Graph {
            edges: [forward, backward],
            held: self.held,
            ends,
            edges_of_record: (lead, trail),
            blocks: blocks.into_iter().map(|(_, block)| block).collect(),
            facts: self.facts,
            plain_looks,
            alphabet: Alphabet::of(&self.sets),
            sets: self.sets,
        }
    }
}
