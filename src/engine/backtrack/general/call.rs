//! Calls, each worked out once.
//!
//! A call leaves no captures, so all that matters of it is the boundaries at which it returns, in
//! order of preference. The first call to a routine with one position and one set of captures
//! finds all of those, and later ones read them. No call waits for itself, since left recursion is
//! refused.

use super::General;
use super::copies::{Excerpt, Mark};
use super::memo::{Fate, Recall};
use super::path::{Frame, UNSET};
use super::search::{Exploration, Next};
use crate::pattern::program::Pc;

#[derive(Clone, Copy)]
struct Return {
    at: u32,
    /// Where `\K` last stood in the call, or [`UNSET`].
    reset: u32,
    copies: Excerpt,
}

#[derive(Default)]
pub(super) struct Returns {
    /// Of the calls that are worked out.
    settled: Vec<Return>,
    /// Of those that are not, the innermost last.
    pending: Vec<Return>,
    /// For each of those, the copies before it.
    marks: Vec<Mark>,
}

impl Returns {
    /// They are found by 32-bit places, so nearly that many count as endlessly large.
    pub(super) fn memory(&self) -> usize {
        match self.settled.len() + self.pending.len() {
            count if count > UNSET as usize / 2 => usize::MAX / 8,
            count => count * size_of::<Return>() + size_of_val(self.marks.as_slice()),
        }
    }
}

impl Exploration<'_> {
    /// Works out a call, or offers its returns if they are known. It goes on with `pc`.
    pub(super) fn call(&mut self, body: Pc, pc: Pc, at: usize) -> Next {
        // No state has this many empty rounds.
        let place = match self.look_up(0, body, [at as u32, UNSET, 0]) {
            Recall::New(place) => place,
            Recall::Known(Fate::Returned { from, to }) => {
                return self.general.take_return(pc, from, to);
            }
            _ => return None,
        };
        let General { path, returns, .. } = self.general;
        path.open(0, UNSET as usize);
        path.set_context(place + 1);
        let outer = std::mem::replace(&mut path.scope, UNSET);
        let first = returns.pending.len() as u32;
        path.stack.push(Frame::Call { pc, first, outer });
        returns.marks.push(path.copies.last);
        Some((body, at))
    }
}

impl General {
    /// Notes one return of the innermost call. The memo lets only the first at a boundary come here.
    pub(super) fn note_return(&mut self, at: usize) {
        let mark = self.returns.marks.last().copied().unwrap_or(0);
        let copies = self.path.copies.since(mark);
        let (at, reset) = (at as u32, self.path.slots[0].opening);
        self.returns.pending.push(Return { at, reset, copies });
    }

    /// The innermost call, whose frame was just undone, has no ways left. Takes its first return.
    pub(super) fn finish_call(&mut self, pc: Pc, first: u32) -> Next {
        let General { path, returns, .. } = self;
        let from = returns.settled.len() as u32;
        let found = returns.pending.drain(first as usize..);
        returns.settled.extend(found);
        returns.marks.pop();
        let to = returns.settled.len() as u32;
        self.memos[0].settle(path.local.context - 1, Fate::Returned { from, to });
        // The two changes that `call` made.
        path.undo_last();
        path.undo_last();
        self.take_return(pc, from, to)
    }

    /// Goes on after the first of these returns, and leaves the rest as a choice.
    pub(super) fn take_return(&mut self, pc: Pc, from: u32, to: u32) -> Next {
        let first = *self.returns.settled[from as usize..to as usize].first()?;
        let from = from + 1;
        self.path.stack.push(Frame::Returns { pc, from, to });
        if first.reset != UNSET {
            self.path.open(0, first.reset as usize);
        }
        self.path.take_over(first.copies);
        Some((pc, first.at as usize))
    }
}
