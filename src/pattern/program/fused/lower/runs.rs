//! Symbols and runs as ops, and what must stand where a run ends.

use super::Lowerer;
use crate::pattern::program::fused::{Follow, Items, Op, Run, Source};
use crate::pattern::program::{Inst, Manner, Pc, ScopeKind, SetId};

/// Bytes that are looked for where a run ends. Many ways can lead into one string, and each gets a copy.
const LONGEST_LITERAL: usize = 32;
/// Instructions that take no symbol are looked through this far, for what comes next.
const FURTHEST_FOLLOWED: usize = 16;

impl Lowerer<'_> {
    /// The bytes that are spelled out from this instruction on, if there are two or more.
    fn literal(&mut self, mut pc: Pc) -> Option<Items> {
        let from = self.fused.bytes.len();
        while let Inst::Take { set, count, next } = self.code.inst(pc)
            && let Some(byte) = self.code.program.sets[set].only_byte()
            && self.fused.bytes.len() - from + count as usize <= LONGEST_LITERAL
        {
            self.fused
                .bytes
                .extend(std::iter::repeat_n(byte, count as usize));
            pc = next;
        }
        if self.fused.bytes.len() - from < 2 {
            self.fused.bytes.truncate(from);
            return None;
        }
        Some((from as u32, self.fused.bytes.len() as u32))
    }

    pub(super) fn take(&mut self, set: SetId, count: u32, next: Pc) -> Op {
        if let Inst::Run {
            set: run_set,
            most,
            manner,
            next,
        } = self.code.inst(next)
            && run_set == set
        {
            return self.run(
                Run {
                    set,
                    min: count,
                    max: most.saturating_add(count),
                },
                manner,
                next,
            );
        }
        let next = self.go(next);
        match (count, self.code.program.sets[set].only_byte()) {
            (1, Some(byte)) => Op::Byte { byte, next },
            (1, None) => Op::One { set, next },
            _ => Op::Possessive {
                run: Run {
                    set,
                    min: count,
                    max: count,
                },
                next,
            },
        }
    }

    pub(super) fn run(&mut self, run: Run, manner: Manner, mut next: Pc) -> Op {
        let set = run.set;
        if manner == Manner::Whole {
            // This is how a possessive run is compiled, for the automaton's sake.
            if let Inst::Scope {
                kind: ScopeKind::Ahead,
                body,
                yes: Inst::FAIL,
                no,
            } = self.code.inst(next)
                && run.max == Inst::ANY
                && self.is_lone_symbol(body, set)
            {
                next = no;
            }
            return Op::Possessive {
                run,
                next: self.go(next),
            };
        }
        if manner == Manner::Greedy {
            return Op::Greedy {
                run,
                shorten: self.shorten(next),
            };
        }
        let lengthen = Op::Lengthen {
            set,
            follow: self.follow(next),
            next: self.go(next),
        };
        Op::Lazy {
            run,
            lengthen: self.append(lengthen),
        }
    }

    /// Whether a scope's body is one symbol of this set.
    fn is_lone_symbol(&self, body: Pc, wanted: SetId) -> bool {
        let Inst::Take { set, count, next } = self.code.inst(body) else {
            return false;
        };
        set == wanted && count == 1 && matches!(self.code.inst(next), Inst::EndScope)
    }

    pub(super) fn shorten(&mut self, next: Pc) -> Pc {
        let op = Op::Shorten {
            follow: self.follow(next),
            next: self.go(next),
        };
        self.append(op)
    }

    pub(super) fn follow(&mut self, from: Pc) -> Follow {
        let (mut pc, mut opened, mut closed) = (from, Vec::new(), Vec::new());
        for _ in 0..FURTHEST_FOLLOWED {
            pc = match self.code.inst(pc) {
                Inst::Take { .. } => match self.literal(pc) {
                    Some(bytes) => return Follow::Literal(bytes),
                    None => break,
                },
                // Where bytes only stand for characters, they say nothing of other cases.
                Inst::Reference {
                    group, ignore_case, ..
                } if !(opened.contains(&group) || ignore_case && self.code.purpose.decoded) => {
                    let source = Source { group, ignore_case };
                    return if closed.contains(&group) {
                        Follow::Square(source)
                    } else {
                        Follow::Copy(source)
                    };
                }
                Inst::Open { group, next } => {
                    opened.push(group);
                    next
                }
                Inst::Close { group, next } => {
                    closed.push(group);
                    next
                }
                Inst::Assert { next, .. } => next,
                Inst::Scope {
                    kind: ScopeKind::Ahead | ScopeKind::Atomic,
                    body,
                    no: Inst::FAIL,
                    ..
                } => body,
                _ => break,
            };
        }
        match self.code.firsts(from).few_bytes() {
            Some((a, b)) => Follow::Bytes(a, b),
            None => Follow::Table(self.ways(from, Inst::FAIL)),
        }
    }
}
