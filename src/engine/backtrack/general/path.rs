//! The way to the present state: the registers, and the stack of choices and of changes to undo.

use std::ops::Range;

use super::copies::{CopyLog, Excerpt, Logged, Mark};
use super::memo::Entry;
use crate::engine::Slot;
use crate::engine::backtrack::KEPT_FRAMES;
use crate::pattern::program::Pc;
use crate::text::boundaries::Direction;

pub(super) const UNSET: u32 = u32::MAX;

/// Registers that a scope or a call has for itself.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Local {
    /// How many of the enclosing loops began their round at `fresh_at`.
    pub(super) fresh: u32,
    pub(super) fresh_at: u32,
    /// In a lookbehind, where it has to end. Directly in a call, the call's place in the memo plus
    /// one, since each call has states of its own. Otherwise 0.
    pub(super) context: u32,
}

impl Local {
    /// How many of the enclosing loops have matched nothing in this round.
    #[inline(always)]
    pub(super) fn empty_rounds(self, at: usize) -> u32 {
        let is_fresh = self.fresh_at as usize == at;
        if is_fresh { self.fresh } else { 0 }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Frame {
    /// Go on with this instruction at this boundary.
    Choice(Pc, u32),
    /// The same at each boundary of a half-open span, taking them in this direction.
    Choices(Pc, Direction, u32, u32),
    /// Go on with `pc` after each of these returns of a call.
    Returns { pc: Pc, from: u32, to: u32 },
    /// The scope at `pc` was entered at `at`, inside the one whose frame is at `outer`.
    Scope { pc: Pc, at: u32, outer: u32 },
    /// Under the two frames of a scope that is being swept: where its answer is wanted.
    Sweep { pc: Pc, at: u32, sweep: u32 },
    /// A call that goes on with `pc` is being worked out. Its returns are pending from `first` on.
    Call { pc: Pc, first: u32, outer: u32 },
    /// `(*SKIP)` was passed at this boundary.
    Skip { at: u32 },
    /// The pattern that this group encloses was entered. A skip inside it gives up no more than that.
    Gate { group: u32 },
    /// A remembered state whose outcome may be other than failure, and the copies before it.
    Visit { entry: Entry, copies: Mark },
    /// A group was opened, and had last been opened at `old`.
    Opened { group: u32, old: u32 },
    /// A group was closed, and had this capture before.
    Closed { group: u32, start: u32, end: u32 },
    /// The local registers were changed from these.
    Local(Local),
    /// An entry was added to the log of copies.
    Copied,
}

#[derive(Default)]
pub(super) struct Path {
    pub(super) stack: Vec<Frame>,
    /// By group. The opening of group 0 is where the reported match starts.
    pub(super) slots: Vec<Slot>,
    pub(super) local: Local,
    /// The place on the stack of the innermost scope's frame. It is [`UNSET`] outside any, and
    /// directly in a call.
    pub(super) scope: u32,
    pub(super) copies: CopyLog,
}

impl Path {
    pub(super) fn reset(&mut self, groups: usize) {
        self.slots.clear();
        self.slots.resize(groups, Slot::UNSET);
        self.local = Local::default();
        self.scope = UNSET;
    }

    pub(super) fn clear(&mut self) {
        self.stack.clear();
        self.stack.shrink_to(KEPT_FRAMES);
    }

    /// Leaves the choice to go on with `pc` at each of these boundaries.
    #[inline(always)]
    pub(super) fn offer(&mut self, pc: Pc, direction: Direction, boundaries: Range<usize>) {
        let (from, to) = (boundaries.start as u32, boundaries.end as u32);
        if from < to {
            self.stack.push(Frame::Choices(pc, direction, from, to));
        }
    }

    #[inline(always)]
    pub(super) fn open(&mut self, group: u32, at: usize) {
        let old = std::mem::replace(&mut self.slots[group as usize].opening, at as u32);
        self.stack.push(Frame::Opened { group, old });
    }

    #[inline(always)]
    pub(super) fn close(&mut self, group: u32, at: usize) {
        let slot = &mut self.slots[group as usize];
        let Slot { start, end, .. } = *slot;
        self.stack.push(Frame::Closed { group, start, end });
        (slot.start, slot.end) = (slot.opening, at as u32);
    }

    /// The sweep that the innermost scope is in, if it is in one.
    #[inline]
    pub(super) fn sweep(&self) -> Option<u32> {
        match self.stack.get((self.scope as usize).checked_sub(2)?)? {
            &Frame::Sweep { sweep, .. } => Some(sweep),
            _ => None,
        }
    }

    pub(super) fn log(&mut self, logged: Logged) {
        self.copies.push(logged);
        self.stack.push(Frame::Copied);
    }

    pub(super) fn take_over(&mut self, excerpt: Excerpt) {
        if excerpt.from != excerpt.to {
            self.log(Logged::Excerpt(excerpt));
        }
    }

    /// Gives a scope or a call its own registers.
    pub(super) fn set_context(&mut self, context: u32) {
        self.stack.push(Frame::Local(self.local));
        self.local = Local::default();
        self.local.context = context;
    }

    #[inline(always)]
    pub(super) fn set_empty_rounds(&mut self, fresh: u32, at: usize) {
        self.stack.push(Frame::Local(self.local));
        (self.local.fresh, self.local.fresh_at) = (fresh, at as u32);
    }

    /// Drops the last frame, and undoes its change.
    pub(super) fn undo_last(&mut self) {
        if let Some(frame) = self.stack.pop() {
            self.undo(frame);
        }
    }

    /// Undoes the change that a frame notes, if it notes one.
    #[inline(always)]
    pub(super) fn undo(&mut self, frame: Frame) {
        match frame {
            Frame::Opened { group, old } => self.slots[group as usize].opening = old,
            Frame::Closed { group, start, end } => {
                let slot = &mut self.slots[group as usize];
                (slot.start, slot.end) = (start, end);
            }
            Frame::Scope { outer, .. } | Frame::Call { outer, .. } => self.scope = outer,
            Frame::Local(local) => self.local = local,
            Frame::Copied => self.copies.pop(),
            _ => {}
        }
    }

    /// Places on the stack are kept in 32 bits, so one near that size counts as endlessly large.
    pub(super) fn memory(&self) -> usize {
        if self.stack.len() > UNSET as usize / 2 {
            return usize::MAX / 8;
        }
        size_of_val(self.stack.as_slice()) + self.copies.memory()
    }
}
