//! Calls, each worked out once.
//!
//! A call leaves no captures, so all that matters of it is the boundaries at which it returns, in
//! order of preference. The first call to a routine with one position and one set of captures
//! finds all of those, and later ones read them. No call waits for itself, since left recursion is
//! refused.

use super::General;
use super::copies::{Excerpt, Mark};
use super::memo::{Fate, Recall};
use super::path::{Frame, Local, UNSET};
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
    pub(super) fn clear(&mut self) {
        *self = Returns::default();
    }

    /// They are found by 32-bit places, so nearly that many count as endlessly large.
    pub(super) fn memory(&self) -> usize {
        match self.settled.len() + self.pending.len() {
            count if count > UNSET as usize / 2 => usize::MAX / 8,
            count => count * size_of::<Return>() + size_of_val(self.marks.as_slice()),
        }
    }
}

impl Exploration<'_> {
    pub(super) fn call(&mut self, body: Pc, next: Pc, at: usize) -> Next {
        // No state has this many empty rounds.
        let recall = self.look_up(0, body, [at as u32, UNSET, 0]);
        let General { path, returns, .. } = self.general;
        match recall {
            Recall::New(place) => {
                path.open(0, UNSET as usize);
                path.set_local(Local {
                    fresh: 0,
                    fresh_at: 0,
                    context: place + 1,
                });
                let outer = std::mem::replace(&mut path.scope, UNSET);
                path.stack.push(Frame::Call {
                    pc: next,
                    first: returns.pending.len() as u32,
                    outer,
                });
                returns.marks.push(path.copies.last);
                return Some((body, at));
            }
            Recall::Known(Fate::Returned { from, to }) => {
                path.stack.push(Frame::Returns { pc: next, from, to })
            }
            _ => {}
        }
        None
    }
}

impl General {
    /// Notes one return of the innermost call. The memo lets only the first at a boundary come here.
    pub(super) fn note_return(&mut self, at: usize) {
        let General { path, returns, .. } = self;
        let copies = path
            .copies
            .since(returns.marks.last().copied().unwrap_or(0));
        returns.pending.push(Return {
            at: at as u32,
            reset: path.slots[0].opening,
            copies,
        });
    }

    /// The innermost call, whose frame was just undone, has no ways left.
    pub(super) fn finish_call(&mut self, next: Pc, first: u32) {
        let General {
            path,
            memos,
            returns,
            ..
        } = self;
        let from = returns.settled.len() as u32;
        returns
            .settled
            .extend(returns.pending.drain(first as usize..));
        returns.marks.pop();
        let to = returns.settled.len() as u32;
        memos[0].settle(path.local.context - 1, Fate::Returned { from, to });
        // The two changes that `call` made.
        for _ in 0..2 {
            path.stack
                .pop()
                .into_iter()
                .for_each(|frame| path.undo(frame));
        }
        path.stack.push(Frame::Returns { pc: next, from, to });
    }

    /// Goes on after the first of these returns, and leaves the rest as a choice.
    pub(super) fn take_return(&mut self, pc: Pc, from: u32, to: u32) -> Next {
        let Return { at, reset, copies } =
            *self.returns.settled[from as usize..to as usize].first()?;
        self.path.stack.push(Frame::Returns {
            pc,
            from: from + 1,
            to,
        });
        if reset != UNSET {
            self.path.open(0, reset as usize);
        }
        self.path.take_over(copies);
        Some((pc, at as usize))
    }
}
