//! Where a group can open and close so that its text has the copies that it needs.
//!
//! Think of the captures as points (start, end). All captures that start by `a` and end from `b`
//! on hold the text from `a` to `b`. If that needle does not occur where the gap allows a copy, the
//! whole box of captures is ruled out by one lookup. Each occurrence that it does have is extended
//! both ways to a maximal repeat, which tells exactly which captures of the box it serves.
//!
//! How to cut the boxes depends on how far the gap reaches, on this stretch of this text. `near`
//! takes the lengths a scale at a time, and `far` takes all at once.

mod far;
mod near;
mod row;
mod scale;
mod short;

use std::ops::Range;

use super::Indexed;
use super::hull::Hull;
use super::lookup::Lookup;
use super::plan::Capture;
use super::purse::{Purse, Spending};
use super::reach::Known;
use super::table::has_few_spans;
use crate::text::boundaries::Direction;
use far::Far;
use near::Near;

/// Starts for which the reach of the gap is judged at a time.
const REGION: usize = if cfg!(test) { 16 } else { 1 << 13 };

/// What one thread has found out about the copies of one capture.
#[derive(Default)]
pub(super) struct CopyFinder {
    /// If the group has few spans, as a line or a word has, trying each is quicker than asking.
    pub(super) is_idle: bool,
    /// The starts that were last judged, and whether their copies are near.
    region: Option<(Hull, bool)>,
    /// Negative lookaround rules out every capture that lies within this span.
    pub(super) vetoed: Range<usize>,
    near: Near,
    far: Far,
}

/// A capture, with the means to ask about it.
pub(super) struct Inquiry<'i, 'p, 'm> {
    pub(super) record: &'i Indexed<'i>,
    pub(super) capture: &'i Capture,
    pub(super) lookup: &'i mut Lookup,
    pub(super) purse: &'i mut Purse<'p, 'm>,
}

impl Inquiry<'_, '_, '_> {
    /// The ends that the group's own expression allows from these starts.
    #[inline]
    fn ends(&self, starts: Hull) -> Option<Hull> {
        let (record, capture) = (self.record, self.capture);
        let reached = record.ahead(&capture.body, starts, Known::Nothing)?;
        record.at(capture.closing).tighten(reached)
    }

    /// Some starts from this one on, and whether their copies are near. They are where reading each
    /// window costs less than looking up each occurrence would.
    fn judge(&self, start: usize) -> (Hull, bool) {
        let (record, thresholds) = (self.record, &self.record.plan.thresholds);
        let Some(tandem) = &self.capture.tandem else {
            return (record.whole(), false);
        };
        let least = self.capture.body.lengths.min.max(1);
        // A short needle occurs everywhere, so a table is of less help.
        let nearness = thresholds.nearness * if least > thresholds.gram { 1 } else { 16 };
        let (widest, gap) = (least.saturating_mul(nearness), tandem.joint.lengths);
        if gap.max - gap.min <= widest {
            return (record.whole(), true);
        }
        // The gap is long on paper, so it is asked how far it reaches from the region's first end
        // and from its last.
        let region = Hull::of(start, record.end().min(start + REGION));
        let closings = record.at(self.capture.closing);
        let is_short_from = |at: usize| {
            let last = closings.next(at + least).unwrap_or(record.end());
            let nearest = closings.previous(last).unwrap_or(0) + gap.min;
            let reached = record.ahead(&tandem.joint, Hull::of(start, last), Known::Nothing);
            reached.is_none_or(|reached| reached.last.saturating_sub(nearest) <= widest)
        };
        (
            region,
            is_short_from(region.first) && is_short_from(region.last),
        )
    }
}

impl CopyFinder {
    pub(super) fn begin(&mut self, record: &Indexed, capture: &Capture) {
        let reach = |start| record.ahead(&capture.body, Hull::only(start), Known::Nothing);
        self.is_idle = has_few_spans(record, (capture.opening, capture.closing), reach);
        (self.region, self.vetoed) = (None, 0..0);
        self.near.forget();
        self.far = Far::new(record.has_few(capture.opening));
    }

    /// The first end that no veto rules out for a capture from this start.
    #[inline(always)]
    fn least_end(&self, start: usize) -> usize {
        match self.vetoed.contains(&start) {
            true => self.vetoed.end + 1,
            false => 0,
        }
    }

    /// The region of this start, and whether copies are near in it.
    #[inline(always)]
    fn region(&mut self, inquiry: &Inquiry, start: usize) -> (Hull, bool) {
        match self.region {
            Some(known @ (region, _)) if region.holds(start) => known,
            _ => *self.region.insert(inquiry.judge(start)),
        }
    }

    /// The first of the `starts` from which a capture may have its copies. It is not empty, and it
    /// ends at `least_end` or later.
    #[inline]
    pub(super) fn next_opening(
        &mut self,
        inquiry: &mut Inquiry,
        mut starts: Hull,
        least_end: usize,
    ) -> Spending<Option<usize>> {
        let (record, capture) = (inquiry.record, inquiry.capture);
        if self.is_idle {
            let start = inquiry.lookup.next_recurring(record, capture, starts.first);
            return Ok(start.filter(|&start| start <= starts.last));
        }
        loop {
            let (first, (region, is_near)) = (starts.first, self.region(inquiry, starts.first));
            // It pays as it goes, so that a limit is noticed soon.
            let some = Hull::of(first, region.last.min(starts.last).min(first + 8 * REGION));
            let least_end = least_end.max(self.least_end(first));
            let passed = match is_near {
                true => self.near.next(inquiry, some, region.last).ok_or(some.last),
                false => self.far.next(inquiry, some, least_end)?,
            };
            let (Ok(reached) | Err(reached)) = passed;
            inquiry.purse.pass(reached.min(starts.last), record.end());
            inquiry.purse.pay(&mut inquiry.lookup.lce.steps)?;
            starts = match passed.map_err(|last| starts.after(last)) {
                Ok(start) => return Ok(Some(start)),
                Err(Some(rest)) => rest,
                Err(None) => return Ok(None),
            };
        }
    }

    /// The first of the `ends`, going this way, at which a capture from `start` may have its copies.
    /// If the group `goes_on`, the answer is the first that is not past the last such end.
    #[inline]
    pub(super) fn next_end(
        &mut self,
        inquiry: &mut Inquiry,
        start: usize,
        ends: Hull,
        (direction, goes_on): (Direction, bool),
    ) -> Spending<Option<usize>> {
        let Some(ends) = ends.from(if goes_on { 0 } else { self.least_end(start) }) else {
            return Ok(None);
        };
        let head = ends.head(direction);
        if self.is_idle || head == start {
            return Ok(Some(head));
        }
        let (region, is_near) = self.region(inquiry, start);
        let last = match is_near {
            true if goes_on => self.near.last_end(inquiry, start, region.last),
            true => {
                let end = self.near.end(inquiry, start, ends, direction, region.last);
                return Ok(end.or(ends.holds(start).then_some(start)));
            }
            false => self.far.last_end(inquiry, start, head)?,
        };
        // An empty capture has copies everywhere.
        let served = ends.to(last.unwrap_or(start));
        Ok(served.map(|ends| ends.head(direction)))
    }
}
