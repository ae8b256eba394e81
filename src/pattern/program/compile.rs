//! Syntax tree to instructions.
//!
//! The pattern is compiled from its end to its start, so each instruction is made knowing what
//! follows it, and with that what the text must hold next.

use memchr::memmem::Finder;
use rustc_hash::FxHashMap;

use super::{Firsts, Inst, Manner, Pc, Program, ScopeKind, SetId, Sets};
use crate::pattern::analysis::{Groups, Lengths, is_in_call};
use crate::pattern::syntax::{Assertion, Condition, Node};
use crate::text::unicode;

/// Levels of shared prefixes that are merged in one alternation. It bounds the recursion.
const DEEPEST_TRIE: usize = 24;

pub(crate) fn compile(tree: &Node, groups: &Groups) -> Program {
    let program = Program {
        insts: Vec::new(),
        start: Inst::FAIL,
        sets: Sets::new(groups.unicode),
        rewinds: Vec::new(),
        first_of: Vec::new(),
        firsts: Vec::new(),
        prefix: None,
        anchored: is_anchored(tree),
        groups: groups.len(),
    };
    let mut compiler = Compiler {
        program,
        groups,
        first_ids: FxHashMap::default(),
        set_firsts: Vec::new(),
        copy_firsts: FxHashMap::default(),
        trie_depth: 0,
    };
    compiler.push(Inst::Fail);
    let accept = compiler.push(Inst::Match);
    let start = compiler.node(tree, accept);
    let prefix = literal_prefix(&compiler.program, start);
    let prefix = (!prefix.is_empty()).then(|| Finder::new(&prefix).into_owned());
    Program {
        start,
        prefix,
        ..compiler.program
    }
}

fn is_anchored(node: &Node) -> bool {
    match node {
        Node::Assert(Assertion::StartRecord) => true,
        Node::Concat(nodes) => nodes.first().is_some_and(is_anchored),
        Node::Alternate(nodes) => nodes.iter().all(is_anchored),
        Node::Group { node, .. } | Node::Atomic(node) => is_anchored(node),
        _ => false,
    }
}

fn literal_prefix(program: &Program, mut pc: Pc) -> Vec<u8> {
    let mut prefix = Vec::new();
    while prefix.len() < 32 {
        pc = match program.insts[pc as usize] {
            Inst::Take { set, count, next } => match program.sets[set].only_byte() {
                Some(only) => {
                    prefix.extend(std::iter::repeat_n(only, count as usize));
                    next
                }
                _ => break,
            },
            Inst::Open { next, .. } | Inst::Close { next, .. } | Inst::Assert { next, .. } => next,
            _ => break,
        };
    }
    prefix
}

struct Compiler<'g> {
    program: Program,
    groups: &'g Groups,
    first_ids: FxHashMap<Firsts, u32>,
    set_firsts: Vec<Option<u32>>,
    copy_firsts: FxHashMap<(u32, bool), Firsts>,
    trie_depth: usize,
}

impl Compiler<'_> {
    fn push(&mut self, inst: Inst) -> Pc {
        let firsts = self.firsts_id(inst);
        self.program.insts.push(inst);
        self.program.first_of.push(firsts);
        (self.program.insts.len() - 1) as Pc
    }

    fn firsts_id(&mut self, inst: Inst) -> u32 {
        let firsts = match inst {
            Inst::Fail => Firsts::NONE,
            Inst::Take { set, .. } => return self.set_firsts_id(set),
            Inst::Run { set, next, .. } => self.set_firsts(set).or(*self.program.firsts(next)),
            Inst::Assert { assertion, next } => {
                allowed_after(assertion).and(*self.program.firsts(next))
            }
            Inst::Reference {
                group,
                ignore_case,
                next,
            } => {
                let own = *self
                    .copy_firsts
                    .entry((group, ignore_case))
                    .or_insert_with(|| {
                        let alphabet = self.groups.copy_alphabet(group as usize, ignore_case);
                        Firsts::of(&alphabet)
                    });
                if self.groups[group as usize].lengths.min > 0 {
                    own
                } else {
                    own.or(*self.program.firsts(next))
                }
            }
            Inst::Scope {
                kind: ScopeKind::Atomic,
                body,
                ..
            } => *self.program.firsts(body),
            Inst::Scope { yes, no, .. } => self.program.firsts(yes).or(*self.program.firsts(no)),
            Inst::Match | Inst::EndScope | Inst::Rewind { .. } | Inst::Jump { .. } => Firsts::ALL,
            _ => inst
                .successors()
                .map(|pc| *self.program.firsts(pc))
                .fold(Firsts::NONE, Firsts::or),
        };
        self.intern(firsts)
    }

    fn intern(&mut self, firsts: Firsts) -> u32 {
        *self.first_ids.entry(firsts).or_insert_with(|| {
            self.program.firsts.push(firsts);
            (self.program.firsts.len() - 1) as u32
        })
    }

    fn set_firsts_id(&mut self, set: SetId) -> u32 {
        self.set_firsts
            .resize(self.set_firsts.len().max(set as usize + 1), None);
        let id = self.set_firsts[set as usize]
            .unwrap_or_else(|| self.intern(Firsts::of(&self.program.sets[set].class)));
        self.set_firsts[set as usize] = Some(id);
        id
    }

    fn set_firsts(&mut self, set: SetId) -> Firsts {
        let id = self.set_firsts_id(set);
        self.program.firsts[id as usize]
    }

    fn node(&mut self, node: &Node, next: Pc) -> Pc {
        if let Some(set) = self.program.sets.of_node(node) {
            return self.push(Inst::Take {
                set,
                count: 1,
                next,
            });
        }
        match *node {
            Node::Empty | Node::Char { .. } | Node::Class(_) => next,
            Node::Concat(ref nodes) => self.sequence(nodes, next),
            Node::Alternate(ref nodes) => {
                self.alternatives(nodes.iter().map(Node::parts).collect(), next)
            }
            Node::Repeat {
                ref node,
                min,
                max,
                greedy,
            } => self.repeat(node, min, max, greedy, next),
            Node::Group { group, ref node } => {
                let close = self.push(Inst::Close {
                    group: group as u32,
                    next,
                });
                let next = self.node(node, close);
                self.push(Inst::Open {
                    group: group as u32,
                    next,
                })
            }
            Node::Reference { group, ignore_case } => self.push(Inst::Reference {
                group: group as u32,
                ignore_case,
                next,
            }),
            Node::Assert(assertion) => self.push(Inst::Assert { assertion, next }),
            Node::Look {
                behind,
                negated: false,
                ref node,
            } => self.look(behind, node, next, Inst::FAIL),
            Node::Look {
                behind,
                negated: true,
                ref node,
            } => self.look(behind, node, Inst::FAIL, next),
            Node::Atomic(ref node) => self.atomic(node, next),
            Node::Conditional {
                ref condition,
                ref yes,
                ref no,
            } => {
                let (yes, no) = (self.node(yes, next), self.node(no, next));
                match *condition {
                    Condition::IsSet(group) => self.push(Inst::IsSet {
                        group: group as u32,
                        yes,
                        no,
                    }),
                    Condition::InCall(asked) if is_in_call(asked, None) => yes,
                    Condition::InCall(_) => no,
                    Condition::Look { behind, ref node } => self.look(behind, node, yes, no),
                }
            }
            Node::ResetStart => self.push(Inst::ResetStart { next }),
            Node::Jump { site, .. } => self.push(Inst::Jump { site, next }),
            Node::SearchStart => self.push(Inst::SearchStart { next }),
            Node::Skip(group) => self.push(Inst::Skip {
                cut: super::Cut::Attempt(group as u32),
                next,
            }),
            Node::Call(_) => self.push(Inst::Call {
                body: Inst::FAIL,
                next,
            }),
        }
    }

    fn sequence(&mut self, nodes: &[Node], next: Pc) -> Pc {
        nodes
            .iter()
            .rev()
            .fold(next, |next, node| self.node(node, next))
    }

    fn choice(&mut self, entries: Vec<Pc>) -> Pc {
        entries
            .into_iter()
            .rev()
            .reduce(|second, first| self.push(Inst::Split { first, second }))
            .unwrap_or(Inst::FAIL)
    }

    /// Neighbours that start with a character are merged into a trie. Those with different
    /// characters exclude each other, so the order of preference is kept.
    fn alternatives(&mut self, mut branches: Vec<&[Node]>, next: Pc) -> Pc {
        let unicode = self.groups.unicode;
        let lead = |branch: &[Node], depth: usize| match branch.get(depth) {
            Some(&Node::Char {
                value,
                ignore_case: true,
            }) => Some((true, unicode::fold(value, unicode))),
            Some(&Node::Char { value, .. }) => Some((false, value)),
            _ => None,
        };
        let manner = |branch: &[Node]| lead(branch, 0).map(|(ignore_case, _)| ignore_case);
        let merging = self.trie_depth < DEEPEST_TRIE;
        let mut entries = Vec::new();
        for neighbours in
            branches.chunk_by_mut(|a, b| merging && manner(a).is_some() && manner(a) == manner(b))
        {
            neighbours.sort_by_cached_key(|branch| lead(branch, 0));
            for alike in neighbours.chunk_by(|a, b| lead(a, 0) == lead(b, 0)) {
                let [first, _, ..] = *alike else {
                    entries.push(self.sequence(alike[0], next));
                    continue;
                };
                let agree = |depth: usize| {
                    alike
                        .iter()
                        .all(|branch| lead(branch, depth) == lead(first, depth))
                };
                let shared = (0..)
                    .take_while(|&depth| lead(first, depth).is_some() && agree(depth))
                    .count();
                self.trie_depth += 1;
                let rest =
                    self.alternatives(alike.iter().map(|branch| &branch[shared..]).collect(), next);
                self.trie_depth -= 1;
                entries.push(self.sequence(&first[..shared], rest));
            }
        }
        self.choice(entries)
    }

    fn repeat(&mut self, node: &Node, min: u32, max: Option<u32>, greedy: bool, next: Pc) -> Pc {
        if let Some(set) = self.program.sets.of_node(node) {
            return self.run(
                set,
                min,
                max,
                if greedy { Manner::Greedy } else { Manner::Lazy },
                next,
            );
        }
        let split = |more: Pc| match greedy {
            true => Inst::Split {
                first: more,
                second: next,
            },
            false => Inst::Split {
                first: next,
                second: more,
            },
        };
        let Some(max) = max else {
            let (again, round) = self.endless(node, next);
            self.program.insts[again as usize] = split(round);
            return if min == 0 {
                again
            } else {
                (1..min).fold(round, |next, _| self.node(node, next))
            };
        };
        let optional = (min..max).fold(next, |rest, _| {
            let round = self.node(node, rest);
            self.push(split(round))
        });
        (0..min).fold(optional, |next, _| self.node(node, next))
    }

    /// A loop's body, and the place for the choice to go round again.
    fn endless(&mut self, node: &Node, leave: Pc) -> (Pc, Pc) {
        let again = self.push(Inst::Match);
        let round = if self.groups.lengths(node).min > 0 {
            self.node(node, again)
        } else {
            let captures = node.any(
                &|node| matches!(*node, Node::Group { group, .. } if self.groups[group].is_read()),
            );
            let end = self.push(Inst::EndRound {
                captures,
                again,
                leave,
            });
            let next = self.node(node, end);
            self.push(Inst::EnterRound { captures, next })
        };
        // The body was compiled allowing anything after it; what comes before can know better.
        self.program.first_of[again as usize] = self.firsts_id(Inst::Split {
            first: round,
            second: leave,
        });
        (again, round)
    }

    fn run(
        &mut self,
        set: SetId,
        min: u32,
        max: Option<u32>,
        mut manner: Manner,
        mut next: Pc,
    ) -> Pc {
        if max != Some(min) {
            let is_last = next == Inst::MATCH && manner == Manner::Greedy;
            if is_last || self.set_firsts(set).and(*self.program.firsts(next)) == Firsts::NONE {
                manner = Manner::Whole;
            }
            next = self.push(Inst::Run {
                set,
                most: max.map_or(Inst::ANY, |max| max - min),
                manner,
                next,
            });
        }
        if min == 0 {
            next
        } else {
            self.push(Inst::Take {
                set,
                count: min,
                next,
            })
        }
    }

    fn atomic(&mut self, node: &Node, next: Pc) -> Pc {
        // `x*+` is `x*(?!x)`, which an automaton can run.
        if let Node::Repeat {
            node: ref each,
            min,
            max: None,
            greedy: true,
        } = *node
            && let Some(set) = self.program.sets.of_node(each)
        {
            let stop = self.look(false, each, Inst::FAIL, next);
            return self.run(set, min, None, Manner::Whole, stop);
        }
        let end = self.push(Inst::EndScope);
        let body = self.node(node, end);
        self.push(Inst::Scope {
            kind: ScopeKind::Atomic,
            body,
            yes: next,
            no: Inst::FAIL,
        })
    }

    fn look(&mut self, behind: bool, node: &Node, yes: Pc, no: Pc) -> Pc {
        let end = self.push(Inst::EndScope);
        if !behind {
            let body = self.node(node, end);
            return self.push(Inst::Scope {
                kind: ScopeKind::Ahead,
                body,
                yes,
                no,
            });
        }
        let entries = node
            .branches()
            .iter()
            .map(|branch| self.rewound(branch, end))
            .collect();
        let body = self.choice(entries);
        self.push(Inst::Scope {
            kind: ScopeKind::Behind,
            body,
            yes,
            no,
        })
    }

    fn rewound(&mut self, branch: &Node, end: Pc) -> Pc {
        let lengths: Lengths = self.groups.lengths(branch);
        let end = if lengths.fixed().is_some() {
            end
        } else {
            self.push(Inst::Arrive { next: end })
        };
        let next = self.node(branch, end);
        self.program.rewinds.push(lengths);
        self.push(Inst::Rewind {
            lengths: (self.program.rewinds.len() - 1) as u32,
            next,
        })
    }
}

/// What an assertion allows as the next symbol.
fn allowed_after(assertion: Assertion) -> Firsts {
    let is_word = |symbol: char| unicode::is_word(symbol, false);
    match assertion {
        Assertion::EndRecord => Firsts::NONE.with_end(),
        Assertion::EndRecordOrLastNewline | Assertion::EndLine => {
            Firsts::of_ascii(|symbol| symbol == '\n', false).with_end()
        }
        Assertion::WordEnd | Assertion::NotBeforeWord => {
            Firsts::of_ascii(|symbol| !is_word(symbol), true).with_end()
        }
        Assertion::WordStart => Firsts::of_ascii(is_word, true),
        _ => Firsts::ALL,
    }
}
