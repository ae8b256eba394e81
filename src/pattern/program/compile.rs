//! Syntax tree to instructions.
//!
//! The pattern is compiled from its end to its start, so each instruction is made knowing what
//! follows it, and with that what the text must hold next.

use memchr::memmem::Finder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Firsts, Inst, Manner, Pc, Program, ScopeKind, SetId, Sets, Usage};
use crate::pattern::analysis::{Groups, Lengths, is_in_call, routines};
use crate::pattern::syntax::{Assertion, Condition, GroupId, Node};
use crate::text::unicode;

/// Levels of shared prefixes that are merged in one alternation. It bounds the recursion.
const DEEPEST_TRIE: usize = 24;

pub(crate) fn compile(tree: &Node, groups: &Groups) -> Program {
    let (program, entries) = compile_with(tree, groups, FxHashMap::default());
    if entries.is_empty() {
        return program;
    }
    // A call comes before its routine, so only a second pass knows what it can start with.
    let firsts = entries
        .iter()
        .map(|(&group, &entry)| (group, *program.firsts(entry)))
        .collect();
    drop(program);
    compile_with(tree, groups, firsts).0
}

/// The program, and where the routine of each called group starts.
fn compile_with(
    tree: &Node,
    groups: &Groups,
    call_firsts: FxHashMap<GroupId, Firsts>,
) -> (Program, FxHashMap<GroupId, Pc>) {
    let mut skipped = FxHashSet::default();
    tree.each(&mut |node| {
        if let Node::Skip(group) = *node {
            skipped.insert(group);
        }
    });
    let usage = |group: GroupId| Usage {
        is_read: groups[group].is_read(),
        is_passed_once: !groups[group].repeated && groups[group].definitions == 1,
    };
    let is_start = |node: &Node| *node == Node::Assert(Assertion::StartRecord);
    let program = Program {
        insts: Vec::new(),
        start: Inst::FAIL,
        sets: Sets::new(groups.unicode),
        rewinds: Vec::new(),
        first_of: Vec::new(),
        firsts: Vec::new(),
        prefix: None,
        anchored: starts_with(tree, &is_start),
        shortest: groups.lengths(tree).min,
        groups: groups.len(),
        resumes: starts_with(tree, &|node| is_start(node) || *node == Node::SearchStart),
        skips: !skipped.is_empty(),
        gated: skipped.iter().any(|&group| group != 0),
        routines: Vec::new(),
        usage: (0..groups.len()).map(usage).collect(),
        unicode: groups.unicode,
        fused: Default::default(),
        cost: Default::default(),
    };
    let mut compiler = Compiler {
        program,
        groups,
        first_ids: FxHashMap::default(),
        set_firsts: Vec::new(),
        copy_firsts: FxHashMap::default(),
        call_firsts,
        trie_depth: 0,
        skipped,
        routine: None,
        calls: Vec::new(),
    };
    compiler.push(Inst::Fail);
    let accept = compiler.push(Inst::Match);
    let start = compiler.node(tree, accept);
    let entries = compiler.routines(tree);
    let mut program = compiler.program;
    let prefix = literal_prefix(&program, start);
    program.prefix = (!prefix.is_empty()).then(|| Finder::new(&prefix).into_owned());
    program.start = start;
    (program, entries)
}

/// Whether every way through the node begins with one that passes the test.
fn starts_with(node: &Node, test: &impl Fn(&Node) -> bool) -> bool {
    match node {
        Node::Concat(nodes) => nodes.first().is_some_and(|node| starts_with(node, test)),
        Node::Alternate(nodes) => nodes.iter().all(|node| starts_with(node, test)),
        Node::Group { node, .. }
        | Node::Atomic(node)
        | Node::Look {
            behind: false,
            negated: false,
            node,
        } => starts_with(node, test),
        _ => test(node),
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
    call_firsts: FxHashMap<GroupId, Firsts>,
    trie_depth: usize,
    /// The groups that skips name.
    skipped: FxHashSet<GroupId>,
    /// The group whose routine is being compiled.
    routine: Option<GroupId>,
    /// Calls that do not yet point at their routine.
    calls: Vec<(Pc, GroupId)>,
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
                let copied = *self
                    .copy_firsts
                    .entry((group, ignore_case))
                    .or_insert_with(|| {
                        let exact = Firsts::of(&self.groups.copy_alphabet(group as usize, false));
                        if ignore_case {
                            exact.with_other_cases()
                        } else {
                            exact
                        }
                    });
                if self.groups[group as usize].lengths.min > 0 {
                    copied
                } else {
                    copied.or(*self.program.firsts(next))
                }
            }
            Inst::Scope {
                kind: ScopeKind::Atomic,
                body,
                ..
            } => *self.program.firsts(body),
            // A skip in the body acts whether or not what follows the scope can match.
            Inst::Scope { .. } if self.program.skips => Firsts::ALL,
            Inst::Scope {
                kind: ScopeKind::Ahead,
                body,
                yes,
                no,
            } => {
                let [inside, yes, mut no] = [body, yes, no].map(|pc| *self.program.firsts(pc));
                if let Inst::Take { count: 1, next, .. } = self.program.insts[body as usize]
                    && let Inst::EndScope = self.program.insts[next as usize]
                {
                    no = no.without(inside.and(Firsts::ASCII));
                }
                inside.and(yes).or(no)
            }
            Inst::Scope { yes, no, .. } => self.program.firsts(yes).or(*self.program.firsts(no)),
            Inst::Call { .. } => {
                let known = self
                    .calls
                    .last()
                    .and_then(|call| self.call_firsts.get(&call.1));
                known.copied().unwrap_or(Firsts::ALL)
            }
            Inst::Match
            | Inst::EndScope
            | Inst::Return
            | Inst::Rewind { .. }
            | Inst::Skip { .. } => Firsts::ALL,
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
            Node::Group { group, ref node } => self.group(group, node, next),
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
            } => match *condition {
                Condition::InCall(asked) if is_in_call(asked, self.routine) => self.node(yes, next),
                Condition::InCall(_) => self.node(no, next),
                Condition::IsSet(group) => {
                    let (yes, no) = (self.node(yes, next), self.node(no, next));
                    self.push(Inst::IsSet {
                        group: group as u32,
                        yes,
                        no,
                    })
                }
                Condition::Look { behind, ref node } => {
                    let (yes, no) = (self.node(yes, next), self.node(no, next));
                    self.look(behind, node, yes, no)
                }
            },
            Node::ResetStart => self.push(Inst::ResetStart { next }),
            Node::SearchStart => self.push(Inst::SearchStart { next }),
            Node::Skip(group) => self.push(Inst::Skip {
                group: group as u32,
                next,
            }),
            Node::Call(group) => {
                self.calls.push((self.program.insts.len() as Pc, group));
                self.push(Inst::Call {
                    body: Inst::FAIL,
                    next,
                })
            }
        }
    }

    fn group(&mut self, number: GroupId, node: &Node, next: Pc) -> Pc {
        // What a call captures is undone when it returns, so only its own references can see it.
        if self.routine.is_some() && !self.groups[number].is_read() {
            return self.node(node, next);
        }
        let group = number as u32;
        let close = self.push(Inst::Close { group, next });
        let next = self.node(node, close);
        let next = self.push(Inst::Open { group, next });
        if self.skipped.contains(&number) {
            self.push(Inst::Gate { group, next })
        } else {
            next
        }
    }

    /// Compiles each group that a call can reach, and points the calls at them.
    fn routines(&mut self, tree: &Node) -> FxHashMap<GroupId, Pc> {
        let mut entries = FxHashMap::default();
        if self.calls.is_empty() {
            return entries;
        }
        let bodies = routines(tree);
        while let Some((call, group)) = self.calls.pop() {
            let entry = *entries.entry(group).or_insert_with(|| {
                self.routine = Some(group);
                let end = self.push(Inst::Return);
                let entry = self.node(bodies[&group], end);
                self.program
                    .routines
                    .push(end..self.program.insts.len() as Pc);
                entry
            });
            if let Inst::Call { body, .. } = &mut self.program.insts[call as usize] {
                *body = entry;
            }
        }
        entries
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
