//! The matches of one record in turn. None overlap, and no empty one touches the one before it.

use std::ops::Range;

use super::cascade::{Cascade, Listing};
use super::matcher::Matcher;
use crate::engine::Hints;
use crate::engine::sieve::Trace;
use crate::meter::{Meter, Outcome};
use crate::text::Text;

/// How far the matches of one record have been listed.
pub(crate) struct Walk {
    captures: bool,
    /// Where the next match may start, or why none can be found.
    from: Outcome<usize>,
    last_end: Option<usize>,
    pub(super) listing: Listing,
}

impl Walk {
    pub(super) fn new(listing: Listing, captures: bool, from: Outcome<usize>) -> Walk {
        Walk {
            captures,
            from,
            last_end: None,
            listing,
        }
    }

    /// The next match. Unless it is traced, the cascade has its captures.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        matcher: &Matcher,
        cascade: &mut Cascade,
        text: Text,
        (hints, trace): (Option<Hints>, Option<Trace>),
        meter: &mut Meter,
    ) -> Outcome<Option<Range<usize>>> {
        loop {
            let from = std::mem::replace(&mut self.from, Ok(usize::MAX))?;
            let from = hints.map_or(from, |hints| hints.next(from));
            if from > text.len() {
                return Ok(None);
            }
            // An engine that finds a match does not look at the limits, so that is done here.
            meter.spend(1)?;
            let (origin, span) = match trace.and_then(|trace| trace.end(from, meter)) {
                Some(end) => (from, from..end),
                None if cascade.find(
                    matcher,
                    &mut self.listing,
                    text,
                    (from, hints),
                    self.captures,
                    meter,
                )? =>
                {
                    (cascade.found().origin, cascade.found().span.clone())
                }
                None => return Ok(None),
            };
            self.from = Ok(span.end + usize::from(origin == span.end));
            if self.last_end.replace(span.end) != Some(origin) || origin < span.end {
                return Ok(Some(span));
            }
        }
    }
}
