//! The machine's registers, and the stack that undoes changes to them.

use std::ops::Range;

use crate::engine::Slot;
use crate::pattern::program::Pc;

pub(super) const UNSET: u32 = u32::MAX;
/// A stack that has grown past this many frames is given back between records.
const KEPT_FRAMES: usize = 1 << 16;

/// Registers that a scope has for itself.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Local {
    /// How many of the enclosing loops began their round at `fresh_at`.
    pub(super) fresh: u32,
    pub(super) fresh_at: u32,
    /// Where the enclosing lookbehind has to end.
    pub(super) target: u32,
}

impl Local {
    /// How many of the enclosing loops have matched nothing in this round.
    #[inline(always)]
    pub(super) fn empty_rounds(self, at: usize) -> u32 {
        if self.fresh_at as usize == at {
            self.fresh
        } else {
            0
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    /// Go on with `pc` at `at`.
    Choice {
        pc: Pc,
        at: u32,
    },
    /// The same at each boundary from `at` down to `last`.
    Down {
        pc: Pc,
        at: u32,
        last: u32,
    },
    /// The same at each boundary from `at` up to `last`.
    Up {
        pc: Pc,
        at: u32,
        last: u32,
    },
    /// The lazy run at `pc` takes one more symbol from `at`, going no further than `last`.
    Lazy {
        pc: Pc,
        at: u32,
        last: u32,
    },
    /// The jump at `pc`, from `at`, last landed at `last`.
    Jump {
        pc: Pc,
        at: u32,
        last: u32,
    },
    /// The scope at `pc` was entered at `at`, inside the one whose frame is at `outer`.
    Scope {
        pc: Pc,
        at: u32,
        outer: u32,
    },
    /// A remembered state inside a scope, whose outcome is not yet known.
    Visit {
        entry: u32,
    },
    Opened {
        group: u32,
        old: u32,
    },
    Closed {
        group: u32,
        start: u32,
        end: u32,
    },
    Local(Local),
    Copied,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) stack: Vec<Frame>,
    /// By group. The opening of group 0 is where the reported match starts.
    pub(super) captures: Vec<Slot>,
    pub(super) local: Local,
    /// The place on the stack of the innermost scope's frame, or [`UNSET`].
    pub(super) scope: u32,
    pub(super) copies: Vec<(usize, Range<usize>)>,
}

impl State {
    #[inline]
    pub(super) fn reset(&mut self, groups: usize) {
        self.stack.clear();
        self.stack.shrink_to(KEPT_FRAMES);
        self.captures.clear();
        self.captures.resize(groups, Slot::UNSET);
        self.local = Local::default();
        self.scope = UNSET;
        self.copies.clear();
    }

    #[inline(always)]
    pub(super) fn open(&mut self, group: u32, at: usize) {
        let old = std::mem::replace(&mut self.captures[group as usize].opening, at as u32);
        self.stack.push(Frame::Opened { group, old });
    }

    #[inline(always)]
    pub(super) fn close(&mut self, group: u32, at: usize) {
        let capture = &mut self.captures[group as usize];
        self.stack.push(Frame::Closed {
            group,
            start: capture.start,
            end: capture.end,
        });
        (capture.start, capture.end) = (capture.opening, at as u32);
    }

    #[inline(always)]
    pub(super) fn set_local(&mut self, local: Local) {
        self.stack
            .push(Frame::Local(std::mem::replace(&mut self.local, local)));
    }

    #[inline(always)]
    pub(super) fn set_empty_rounds(&mut self, fresh: u32, at: usize) {
        self.set_local(Local {
            fresh,
            fresh_at: at as u32,
            ..self.local
        });
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(self.stack.as_slice()) + size_of_val(self.copies.as_slice())
    }
}
