//! The boundaries at which a match is tried.

use crate::engine::{Hints, Query};
use crate::pattern::program::Program;
use crate::text::Text;

#[derive(Clone, Copy)]
pub(super) struct Starts<'s> {
    program: &'s Program,
    hints: Option<Hints<'s>>,
    first: usize,
    last: usize,
}

impl<'s> Starts<'s> {
    #[inline(always)]
    pub(super) fn new(program: &'s Program, text: &Text, query: &Query<'s>) -> Starts<'s> {
        let last = match (program.anchored, program.resumes) {
            (true, _) => 0,
            (false, true) => query.search_start,
            (false, false) => text.len().saturating_sub(program.shortest),
        };
        Starts {
            program,
            // A start with no match can still skip others.
            hints: query.hints.filter(|_| !program.skips),
            first: query.starts.0,
            last: last.min(query.starts.1),
        }
    }

    /// The first from `from` on. `can_start` may rule out a byte.
    #[inline(always)]
    pub(super) fn next(
        &self,
        text: &Text,
        from: usize,
        can_start: impl Fn(u8) -> bool,
    ) -> Option<usize> {
        let start = match (self.hints, &self.program.prefix) {
            _ if from > self.last => return None,
            (Some(hints), _) => hints.next(from),
            (None, Some(prefix)) if from < self.last => {
                let end = text.len().min(self.last + prefix.needle().len());
                from + prefix.find(&text.bytes[from..end])?
            }
            _ => {
                let bytes = &text.bytes[from..text.len().min(self.last + 1)];
                from + bytes
                    .iter()
                    .position(|&byte| can_start(byte))
                    .unwrap_or(bytes.len())
            }
        };
        (start <= self.last).then_some(start)
    }

    /// Where another search has to begin, if this one stops while it tries `start`. What holds a
    /// gate shut is not handed over.
    pub(super) fn handover(&self, start: usize) -> usize {
        if self.program.gated {
            self.first
        } else {
            start
        }
    }
}
