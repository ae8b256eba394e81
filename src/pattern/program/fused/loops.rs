//! The bytes on which a loop does nothing but go round once.
//!
//! In `(?:\\.|(?!\1).)*?\1`, a byte that is no backslash and cannot start a copy has one way: past
//! the lookahead, through the dot and back to the head, leaving no choice that can succeed. A plain
//! scan passes such bytes. Both sets below may be too small, never too large.

use super::Source;
use super::simplify::Simplified;
use crate::pattern::program::{Firsts, Inst, Pc, ScopeKind};

/// Instructions that are looked at for one loop.
const MOST_WORK: u32 = 200;

pub(super) struct Rounds {
    pub(super) bytes: Firsts,
    /// The bytes count only where a copy of this group cannot start with them.
    pub(super) unless: Option<Source>,
    /// Whether leaving the loop at one of the bytes can succeed.
    pub(super) can_leave: bool,
}

/// For the loop whose choice stands at `head`, between `body` and `exit`.
pub(super) fn rounds(
    code: &Simplified,
    head: Pc,
    body: Pc,
    exit: Pc,
    greedy: bool,
) -> Option<Rounds> {
    let mut study = RoundStudy {
        code,
        head,
        unless: None,
        work: 0,
    };
    let (passed, no_exit) = (study.passes(body), study.fails(exit));
    let bytes = if greedy { passed } else { passed.and(no_exit) };
    (bytes != Firsts::NONE).then_some(Rounds {
        bytes,
        unless: study.unless,
        can_leave: bytes.without(no_exit) != Firsts::NONE,
    })
}

struct RoundStudy<'s> {
    code: &'s Simplified<'s>,
    head: Pc,
    /// The first reference met, which is taken to fail.
    unless: Option<Source>,
    work: u32,
}

impl RoundStudy<'_> {
    /// The bytes on which every way from here fails, with no effect.
    fn fails(&mut self, pc: Pc) -> Firsts {
        let known = Firsts::ALL.without(self.code.firsts(pc));
        self.work += 1;
        if self.work > MOST_WORK || self.code.program.skips {
            return known;
        }
        known.or(match self.code.inst(pc) {
            // Where bytes only stand for characters, they say nothing of other cases.
            Inst::Reference {
                group, ignore_case, ..
            } if !(ignore_case && self.code.purpose.decoded) => {
                let source = Source { group, ignore_case };
                if *self.unless.get_or_insert(source) == source {
                    Firsts::ALL
                } else {
                    Firsts::NONE
                }
            }
            Inst::Split { first, second } => self.fails(first).and(self.fails(second)),
            Inst::Assert { next, .. } | Inst::EnterRound { next, .. } => self.fails(next),
            Inst::Scope {
                kind: ScopeKind::Ahead,
                body,
                no,
                ..
            } => self.fails(body).and(self.fails(no)),
            _ => Firsts::NONE,
        })
    }

    /// The bytes on which the only way from here takes that byte and is back at the head.
    fn passes(&mut self, pc: Pc) -> Firsts {
        self.work += 1;
        if self.work > MOST_WORK || self.code.landing(pc) == self.head {
            return Firsts::NONE;
        }
        match self.code.inst(pc) {
            Inst::Take {
                set,
                count: 1,
                next,
            } if self.is_head(next) => {
                let members = self.code.members(set);
                if self.code.program.sets[set].is_wide() {
                    members
                } else {
                    members.and(Firsts::ASCII)
                }
            }
            Inst::Run { set, next, .. } => self.passes(next).without(self.code.members(set)),
            Inst::Split { first, second } => {
                let by_first = self.passes(first).and(self.fails(second));
                by_first.or(self.fails(first).and(self.passes(second)))
            }
            Inst::Scope {
                kind: ScopeKind::Ahead,
                body,
                no,
                ..
            } => self.fails(body).and(self.passes(no)),
            Inst::Scope {
                kind: ScopeKind::Atomic,
                body,
                yes,
                ..
            } if self.is_head(yes) => self.passes(body),
            Inst::EnterRound { next, .. } => self.passes(next),
            _ => Firsts::NONE,
        }
    }

    fn is_head(&self, pc: Pc) -> bool {
        match self.code.inst(pc) {
            Inst::EndRound { again, .. } => again == self.head,
            // The only scopes that `passes` enters are atomic groups that end the round.
            Inst::EndScope => true,
            _ => self.code.landing(pc) == self.head,
        }
    }
}
