//! Captures that fail because their text does recur.
//!
//! Once `(?!.*\1.*\1)` has found two copies of a capture, every text inside that capture has two
//! copies as well, and need not be tried. The longer the capture, the more that spares. So the
//! lookaround is run on longer and longer spans from the same start, until the longest is found
//! that it still rules out.

use super::{Next, Search, spot};
use crate::engine::index::plan::PartId;

/// The step by which the span has just been made longer. It doubles until a trial fails, and then
/// halves.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    step: usize,
    is_growing: bool,
}

impl Search<'_, '_> {
    /// Goes on after the body of this lookaround has found copies of what its group holds, or after
    /// a trial has not. When the trials are over it backtracks, which gives the group back its text.
    pub(super) fn widen_veto(&mut self, id: PartId, has_copies: bool) -> Next {
        let (record, number) = (self.record, self.record.plan.outlooks[id].vetoes?);
        let (capture, last) = (&record.plan.captures[number], self.trial.take());
        let (span, copies) = (self.span(capture.group)?, &mut self.seeker.copies[number]);
        if has_copies {
            copies.vetoed = span;
        }
        let is_growing = has_copies && last.is_none_or(|last| last.is_growing);
        let step = match last {
            Some(last) if is_growing => 2 * last.step,
            Some(last) => last.step / 2,
            None => usize::from(!copies.is_idle),
        };
        // The gaps are known to take only the symbols that a capture can hold.
        let stop = record
            .stops(capture.alphabet)
            .and_then(|stops| stops.next(copies.vetoed.end));
        let end = stop.unwrap_or(record.end()).min(copies.vetoed.end + step);
        if end == copies.vetoed.end {
            return None;
        }
        self.trial = Some(Trial { step, is_growing });
        self.seeker.trail.close(capture.group, end, true);
        self.seeker.trail.enter_scope(id, end);
        Some(spot(record.part(id).scope()?.body.entry, end))
    }
}
