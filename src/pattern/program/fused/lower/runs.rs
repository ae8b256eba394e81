//! Literals and runs as ops, and what must stand where a run ends.

use super::Lowerer;
use crate::pattern::program::fused::{Follow, Items, Op, Run, Source};
use crate::pattern::program::{Firsts, Inst, Manner, Pc, ScopeKind, SetId};
use crate::pattern::syntax::{self, Assertion};
use crate::text::unicode;

/// Bytes in one literal op. Many ways can lead into one string, and each gets a copy.
const LONGEST_LITERAL: usize = 32;
/// Instructions that take no symbol are looked through this far, for what comes next.
const FURTHEST_FOLLOWED: usize = 16;

impl Lowerer<'_> {
    /// The bytes that are spelled out from this instruction on, if there are two or more, and the
    /// instruction after them.
    pub(super) fn literal(&mut self, mut pc: Pc) -> Option<(Items, Pc)> {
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
        Some(((from as u32, self.fused.bytes.len() as u32), pc))
    }

    pub(super) fn take(&mut self, pc: Pc, set: SetId, count: u32, next: Pc) -> Op {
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
        if let Some((bytes, next)) = self.literal(pc) {
            return Op::Literal {
                bytes,
                next: self.go(next),
            };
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
        if let Inst::Arrive { next: after } = self.code.inst(next)
            && manner != Manner::Whole
        {
            return Op::Reach {
                run,
                slot: self.owners[&self.code.landing(next)].1,
                next: self.go(after),
            };
        }
        if manner == Manner::Whole || self.only_longest_counts(run, manner, next) {
            // This is how a possessive run is compiled, for the automaton's sake.
            if let Inst::Scope {
                kind: ScopeKind::Ahead,
                body,
                yes: Inst::FAIL,
                no,
            } = self.code.inst(next)
                && run.max == Inst::ANY
                && self.lone_symbol(body) == Some(set)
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

    pub(super) fn shorten(&mut self, next: Pc) -> Pc {
        let op = Op::Shorten {
            follow: self.follow(next),
            next: self.go(next),
        };
        self.append(op)
    }

    /// Whether what follows the run fails before any symbol of its set, or cannot fail at all.
    pub(super) fn only_longest_counts(&self, run: Run, manner: Manner, mut next: Pc) -> bool {
        let (code, sets) = (self.code, &self.code.program.sets);
        if code.members(run.set).and(code.firsts(next)) == Firsts::NONE {
            return true;
        }
        for _ in 0..FURTHEST_FOLLOWED {
            let (Inst::Open { next: after, .. } | Inst::Close { next: after, .. }) =
                code.inst(next)
            else {
                break;
            };
            next = after;
        }
        let members = &sets[run.set];
        match code.inst(next) {
            Inst::Match | Inst::EndScope => manner == Manner::Greedy,
            Inst::Assert {
                assertion: Assertion::WordBoundary,
                ..
            } if run.min > 0 => {
                let last = if code.program.unicode { 0x7F } else { 0xFF };
                (0..=last).all(|byte| !members.holds(byte) || unicode::is_word(byte.into(), false))
                    && (!code.purpose.decoded
                        || members.class.is_ascii()
                        || members.class == syntax::word_class(true))
            }
            Inst::Take { set, .. } if code.purpose.decoded => {
                let mut common = (*members.class).clone();
                common.intersect(&sets[set].class);
                common.ranges().is_empty()
            }
            _ => false,
        }
    }

    pub(super) fn follow(&mut self, from: Pc) -> Follow {
        let (mut pc, mut opened, mut closed) = (from, Vec::new(), Vec::new());
        for _ in 0..FURTHEST_FOLLOWED {
            pc = match self.code.inst(pc) {
                Inst::Take { .. } => match self.literal(pc) {
                    Some((bytes, _)) => return Follow::Literal(bytes),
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
