//! Where references matched on the way to a state.
//!
//! It is a tree in which each entry points to the one before it. So a remembered outcome can name a
//! stretch of it, and a later path takes that stretch over in one step.

use std::ops::Range;

use crate::meter::{Meter, Outcome};

/// A place in the log, counted from 1. 0 is before any entry.
pub(super) type Mark = u32;

/// The entries after `from`, up to `to`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Excerpt {
    pub(super) from: Mark,
    pub(super) to: Mark,
}

#[derive(Clone, Copy)]
pub(super) enum Logged {
    Copy { group: u32, start: u32, end: u32 },
    Excerpt(Excerpt),
}

#[derive(Default)]
pub(super) struct CopyLog {
    entries: Vec<(Mark, Logged)>,
    /// The last entry of the path.
    pub(super) last: Mark,
    /// Entries up to here may be named by an excerpt.
    shared: Mark,
}

impl CopyLog {
    pub(super) fn push(&mut self, logged: Logged) {
        self.entries.truncate(self.last.max(self.shared) as usize);
        self.entries.push((self.last, logged));
        self.last = self.entries.len() as Mark;
    }

    pub(super) fn pop(&mut self) {
        self.last = self.entries[self.last as usize - 1].0;
    }

    pub(super) fn since(&mut self, from: Mark) -> Excerpt {
        self.shared = self.shared.max(self.last);
        let to = self.last;
        Excerpt { from, to }
    }

    /// The copies of the path, in order. Excerpts of excerpts can make them many.
    pub(super) fn list(
        &self,
        copies: &mut Vec<(usize, Range<usize>)>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        copies.clear();
        let (from, to) = (0, self.last);
        let mut waiting = vec![Excerpt { from, to }];
        while let Some(Excerpt { from, to }) = waiting.pop() {
            if from == to {
                continue;
            }
            let (before, logged) = self.entries[to as usize - 1];
            waiting.push(Excerpt { from, to: before });
            match logged {
                Logged::Copy { group, start, end } => {
                    copies.push((group as usize, start as usize..end as usize))
                }
                Logged::Excerpt(excerpt) => waiting.push(excerpt),
            }
            meter.spend(1)?;
            meter.afford(size_of_val(copies.as_slice()))?;
        }
        copies.reverse();
        Ok(())
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(self.entries.as_slice())
    }
}
