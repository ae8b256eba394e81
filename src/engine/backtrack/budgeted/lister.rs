//! Lists many matches in one search.
//!
//! Setting out on a search costs several times what a short match does. So where only the spans are
//! wanted, the backtracker goes on from the end of each match, and notes a batch of them.

use std::ops::Range;

use super::registers::Registers;
use super::search::{Attempts, Harvest};
use crate::engine::{Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::pattern::program::Program;
use crate::text::Text;

/// Where the search for a match started, and its span. They differ only with `\K`.
pub(crate) type Spanned = (usize, Range<usize>);

/// Where the search after this match starts.
#[inline(always)]
pub(crate) fn resumption(&(origin, ref span): &Spanned) -> usize {
    span.end + usize::from(origin == span.end)
}

#[derive(Default)]
pub(crate) struct Lister {
    registers: Registers,
    batch: Vec<Spanned>,
    /// How many of the batch have been handed out.
    taken: usize,
}

impl Lister {
    /// Makes a new batch of up to `most` matches. The verdict is that of the last search, and those
    /// before it are in the batch even if that fails. The program must have no `(*SKIP)`.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        program: &Program,
        (text, query): (&Text, &Query),
        most: usize,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        debug_assert!(!query.captures && !program.skips);
        self.clear();
        let harvest = Harvest::Batch(&mut self.batch, most);
        Attempts::search(
            program,
            (text, query),
            &mut self.registers,
            budget,
            meter,
            harvest,
        )
    }

    /// The next match of the batch.
    #[inline(always)]
    pub(crate) fn take(&mut self) -> Option<Spanned> {
        let next = self.batch.get(self.taken)?.clone();
        self.taken += 1;
        Some(next)
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.batch.clear();
        self.taken = 0;
    }
}
