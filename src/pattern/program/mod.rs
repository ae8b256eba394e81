//! A pattern as a list of instructions: what the backtracker runs and automata are made from.

mod alphabet;
mod compile;
mod freedoms;
pub(crate) mod fused;
mod liveness;
mod set;
mod values;
mod zone;

pub(crate) use alphabet::{Alphabet, Letter};
pub(crate) use compile::compile;
pub(crate) use freedoms::{Cost, LARGEST_FACTOR, LONGEST_COMPARED};
pub(crate) use liveness::{Liveness, Variable};
pub(crate) use set::{Firsts, Set, SetId, Sets};
pub(crate) use values::{check_products, has_few_values};

use std::ops::Range;
use std::sync::OnceLock;

use memchr::memmem::Finder;

use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::Assertion;
use fused::{Fused, Purpose};

/// The index of an instruction.
pub(crate) type Pc = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ScopeKind {
    Atomic,
    Ahead,
    Behind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Inst {
    Fail,
    Match,
    /// Exactly `count` symbols of the set.
    Take {
        set: SetId,
        count: u32,
        next: Pc,
    },
    /// Up to `most` symbols of the set, or any number for [`Inst::ANY`].
    Run {
        set: SetId,
        most: u32,
        manner: Manner,
        next: Pc,
    },
    Split {
        first: Pc,
        second: Pc,
    },
    Open {
        group: u32,
        next: Pc,
    },
    Close {
        group: u32,
        next: Pc,
    },
    Reference {
        group: u32,
        ignore_case: bool,
        next: Pc,
    },
    IsSet {
        group: u32,
        yes: Pc,
        no: Pc,
    },
    Assert {
        assertion: Assertion,
        next: Pc,
    },
    /// These two enclose a loop's body that can match nothing. `captures` says whether a group
    /// that is read stands inside; only then does the rule for empty rounds change what matches.
    EnterRound {
        captures: bool,
        next: Pc,
    },
    EndRound {
        captures: bool,
        again: Pc,
        leave: Pc,
    },
    /// Runs `body` up to its `EndScope` and never comes back into it.
    Scope {
        kind: ScopeKind,
        body: Pc,
        yes: Pc,
        no: Pc,
    },
    EndScope,
    /// Goes back by one of the lengths in [`Program::rewinds`], the greatest first.
    Rewind {
        lengths: u32,
        next: Pc,
    },
    /// Holds only where the enclosing lookbehind began.
    Arrive {
        next: Pc,
    },
    ResetStart {
        next: Pc,
    },
    /// Runs `body` up to its `Return`, where the captures are put back as they were here.
    Call {
        body: Pc,
        next: Pc,
    },
    Return,
    /// Backtracking into it gives up the innermost call, gate, or scope that has a `no`, or else
    /// the whole attempt. `group` is that of its pattern's gate, or 0.
    Skip {
        group: u32,
        next: Pc,
    },
    /// The start of one of several patterns, which fails while a skip holds that pattern back.
    Gate {
        group: u32,
        next: Pc,
    },
    SearchStart {
        next: Pc,
    },
}

/// The order in which a run offers its lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Manner {
    Greedy,
    Lazy,
    /// Only the longest counts: nothing that follows can start with a symbol of the run, or the run
    /// is greedy and ends the pattern.
    Whole,
}

impl Inst {
    pub(crate) const FAIL: Pc = 0;
    pub(crate) const MATCH: Pc = 1;
    pub(crate) const ANY: u32 = u32::MAX;

    /// Where control can go next. A scope leads to its body and to both of its continuations.
    pub(crate) fn successors(self) -> impl Iterator<Item = Pc> {
        let none = Inst::FAIL;
        let all = match self {
            Inst::Fail | Inst::Match | Inst::EndScope | Inst::Return => [none; 3],
            Inst::Take { next, .. }
            | Inst::Run { next, .. }
            | Inst::Open { next, .. }
            | Inst::Close { next, .. }
            | Inst::Reference { next, .. }
            | Inst::Assert { next, .. }
            | Inst::EnterRound { next, .. }
            | Inst::Rewind { next, .. }
            | Inst::Arrive { next }
            | Inst::Skip { next, .. }
            | Inst::Gate { next, .. }
            | Inst::SearchStart { next }
            | Inst::ResetStart { next } => [next, none, none],
            Inst::Split { first, second } => [first, second, none],
            Inst::Call { body, next } => [body, next, none],
            Inst::IsSet { yes, no, .. } => [yes, no, none],
            Inst::EndRound { again, leave, .. } => [again, leave, none],
            Inst::Scope { body, yes, no, .. } => [body, yes, no],
        };
        all.into_iter().filter(|&pc| pc != Inst::FAIL)
    }
}

/// An instruction comes after those that follow it, so every edge leads to a lesser index, but for
/// a loop's way back into its body and for a call. The body of a scope or of a loop lies between
/// the two instructions that enclose it.
pub(crate) struct Program {
    pub(crate) insts: Vec<Inst>,
    pub(crate) start: Pc,
    pub(crate) sets: Sets,
    pub(crate) rewinds: Vec<Lengths>,
    /// For each instruction, an index into `firsts`.
    first_of: Vec<u32>,
    firsts: Vec<Firsts>,
    /// Finds the bytes with which every match starts, if there are any.
    pub(crate) prefix: Option<Finder<'static>>,
    /// Whether a match can start only at the start of the record.
    pub(crate) anchored: bool,
    /// No match has fewer symbols.
    pub(crate) shortest: usize,
    /// One more than the greatest group number.
    pub(crate) groups: usize,
    /// Whether a match can start only where the search does.
    pub(crate) resumes: bool,
    /// Whether it has `(*SKIP)`, so that even a start with no match has to be tried.
    pub(crate) skips: bool,
    /// Whether it has gates, so that the outcome at one start depends on those before.
    pub(crate) gated: bool,
    /// The instructions of each group that is called, compiled apart. The first is its `Return`.
    routines: Vec<Range<Pc>>,
    /// By group.
    usage: Vec<Usage>,
    unicode: bool,
    /// By [`Purpose`], made when first needed.
    fused: [OnceLock<Option<Fused>>; 4],
    cost: OnceLock<Cost>,
}

/// What the pattern does with a group.
#[derive(Clone, Copy)]
struct Usage {
    is_read: bool,
    /// Whether one way through the pattern passes it at most once.
    is_passed_once: bool,
}

impl Program {
    /// The form that the backtracker runs, unless the program is too large to have two forms.
    #[inline]
    pub(crate) fn fused(&self, purpose: Purpose) -> Option<&Fused> {
        let index = usize::from(purpose.captures) * 2 + usize::from(purpose.decoded);
        self.fused[index]
            .get_or_init(|| fused::fuse(self, purpose))
            .as_ref()
    }

    /// The general engine's worst case, given what is known of this program.
    pub(crate) fn cost(&self, groups: &Groups, liveness: &Liveness) -> Cost {
        *self.cost.get_or_init(|| Cost::of(self, groups, liveness))
    }

    pub(crate) fn has_calls(&self) -> bool {
        !self.routines.is_empty()
    }

    /// The routine that holds this instruction.
    fn routine(&self, pc: Pc) -> Option<usize> {
        self.routines
            .partition_point(|routine| routine.start <= pc)
            .checked_sub(1)
    }

    /// How far before its start a match can look at most.
    pub(crate) fn lookbehind(&self) -> usize {
        let reaches = self.rewinds.iter().map(|lengths| lengths.max);
        reaches.fold(0, usize::saturating_add)
    }

    /// What can stand next in the text if the pattern is to succeed from this instruction.
    #[inline(always)]
    pub(crate) fn firsts(&self, pc: Pc) -> &Firsts {
        &self.firsts[self.first_of[pc as usize] as usize]
    }
}
