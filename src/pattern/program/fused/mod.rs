//! A program in the form that the backtracker runs: fewer and larger steps for the same matches.
//!
//! `simplify` drops what a search does not need, `lower` joins instructions into [`Op`]s, and `loops`
//! finds the symbols that a loop can pass without running its body. An instruction's op has the
//! instruction's index; ops that only backtracking reaches come after those.

mod loops;
mod lower;
mod simplify;

use super::{Pc, Program, SetId};

/// With more instructions than this, a second form of the program would take too much memory.
const LARGEST_FUSED: usize = 1 << 20;

/// What a search needs, and knows of its record.
#[derive(Clone, Copy)]
pub(crate) struct Purpose {
    /// Whether every group and every copy is to be reported.
    pub(crate) captures: bool,
    /// Whether some of the record's bytes only stand for a character.
    pub(crate) decoded: bool,
}

/// A register of the backtracker. Groups have the first, by number; loops and scopes the rest.
pub(crate) type SlotId = u32;

/// A stretch of one of the lists in [`Fused`].
pub(crate) type Items = (u32, u32);

/// By the next byte, or 256 for the record's end, which of two ways can succeed.
#[derive(Clone)]
pub(crate) struct Ways(pub(crate) [u8; 257]);

impl Ways {
    pub(crate) const FIRST: u8 = 1;
    pub(crate) const SECOND: u8 = 2;

    #[inline(always)]
    pub(crate) fn at(&self, bytes: &[u8], at: usize) -> u8 {
        self.0[bytes.get(at).map_or(256, |&byte| byte.into())]
    }
}

/// A reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub(crate) group: SlotId,
    pub(crate) ignore_case: bool,
}

/// What must stand where a run ends.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Follow {
    /// What the first way of this one of [`Fused::ways`] allows.
    Table(u32),
    /// One of two bytes, which may be equal.
    Bytes(u8, u8),
    /// Two or more of [`Fused::bytes`].
    Literal(Items),
    Copy(Source),
    /// A copy of a group that closes there.
    Square(Source),
}

/// From `min` to `max` symbols of a set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) set: SetId,
    pub(crate) min: u32,
    pub(crate) max: u32,
}

/// What backtracking into `(*SKIP)` gives up.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cut {
    Attempt,
    Gate(SlotId),
    Scope(SlotId),
    Call,
}

/// A choice between two ways, of which the next byte often rules one out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fork {
    pub(crate) first: Pc,
    pub(crate) second: Pc,
    /// An index into [`Fused::ways`].
    pub(crate) ways: u32,
}

/// Passes the bytes in [`Fused::tables`], each of which is one round of a loop unless a copy can
/// start with it. If the loop could be left among them, `shorten` does that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scan {
    pub(crate) table: u32,
    pub(crate) unless: Option<Source>,
    pub(crate) shorten: Pc,
    pub(crate) next: Pc,
}

/// Entering it notes the position and the number of choices in the slot, and leaves a choice of
/// `no`. It goes there at once if the first of its [`Fused::ways`] rules the body out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    pub(crate) slot: SlotId,
    pub(crate) undo: bool,
    pub(crate) ways: u32,
    pub(crate) body: Pc,
    pub(crate) no: Pc,
}

/// An op that is *resumed* gets two boundaries from the choice that leads to it: the next one to
/// try, and the last. `undo` says whether backtracking has to restore the register.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Fail,
    Match,
    Byte {
        byte: u8,
        next: Pc,
    },
    One {
        set: SetId,
        next: Pc,
    },
    /// Takes as many as it can, and gives none back.
    Possessive {
        run: Run,
        next: Pc,
    },
    Greedy {
        run: Run,
        shorten: Pc,
    },
    /// Resumed: goes on from each boundary downwards.
    Shorten {
        follow: Follow,
        next: Pc,
    },
    Lazy {
        run: Run,
        lengthen: Pc,
    },
    /// Resumed: goes on from each boundary upwards, while the set allows.
    Lengthen {
        set: SetId,
        follow: Follow,
        next: Pc,
    },
    Fork(Fork),
    /// Goes where [`Fused::switches`] says for the next byte.
    Switch {
        table: u32,
    },
    Scan(Scan),
    Open {
        slot: SlotId,
        undo: bool,
        next: Pc,
    },
    Close {
        group: SlotId,
        undo: bool,
        next: Pc,
    },
    /// A long copy is compared only if the first of its [`Fused::ways`] allows the byte after it.
    Reference {
        source: Source,
        ways: u32,
        next: Pc,
    },
    /// Lookahead for nothing but a copy.
    PeekCopy {
        source: Source,
        yes: Pc,
        no: Pc,
    },
    IsSet {
        group: SlotId,
        yes: Pc,
        no: Pc,
    },
    Assert {
        assertion: crate::text::Assertion,
        next: Pc,
    },
    /// The round began where an `Open` of this slot stood.
    EndRound {
        slot: SlotId,
        again: Pc,
        leave: Pc,
    },
    Enter(Scope),
    /// Drops the choices made since `Enter`. Lookaround also `rewinds` to where that stood.
    Leave {
        slot: SlotId,
        rewinds: bool,
        next: Pc,
    },
    Rewind {
        min: u32,
        max: u32,
        advance: Pc,
    },
    /// Resumed: goes on from each boundary upwards.
    Advance {
        next: Pc,
    },
    Arrive {
        slot: SlotId,
        next: Pc,
    },
    /// `saved` are the [`Fused::saved`] slots that the routine writes.
    Call {
        saved: Items,
        body: Pc,
        next: Pc,
    },
    Return {
        saved: Items,
    },
    /// Leaves a choice of `cut`.
    Skip {
        cut: Pc,
        next: Pc,
    },
    Cut(Cut),
    Gate {
        slot: SlotId,
        next: Pc,
    },
    SearchStart {
        next: Pc,
    },
}

pub(crate) struct Fused {
    pub(crate) ops: Vec<Op>,
    pub(crate) start: Pc,
    /// The bytes with which a match can start.
    pub(crate) starters: [bool; 256],
    /// Whether it has `\G`.
    pub(crate) reads_search_start: bool,
    /// How many slots it uses.
    pub(crate) slots: usize,
    /// The slots that may be read before they are written.
    pub(crate) cleared: Vec<SlotId>,
    pub(crate) bytes: Vec<u8>,
    pub(crate) ways: Vec<Ways>,
    pub(crate) tables: Vec<[bool; 256]>,
    /// The last entry is for the record's end.
    pub(crate) switches: Vec<[Pc; 257]>,
    pub(crate) saved: Vec<SlotId>,
}

impl Fused {
    /// The slots that a routine writes.
    #[inline]
    pub(crate) fn saved(&self, (from, to): Items) -> &[SlotId] {
        &self.saved[from as usize..to as usize]
    }
}

pub(super) fn fuse(program: &Program, purpose: Purpose) -> Option<Fused> {
    (program.insts.len() <= LARGEST_FUSED)
        .then(|| lower::lower(&simplify::Simplified::of(program, purpose)))
}
