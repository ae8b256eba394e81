//! Where a run ends next.
//!
//! A plain backtracker tries every length of a run. Here the ends that are left are a hull, and
//! each thing that is known of the rest of the pattern moves its head on, past ends that cannot
//! lead to a match. An end that is offered may still lead nowhere.

use super::trail::{Frame, SmallHull};
use super::{Next, Search, spot};
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{CaptureId, Kind, Link, Outlook, PartId};
use crate::engine::index::purse::Spending;
use crate::engine::index::reach::Known;
use crate::engine::index::visit::{Share, Sought};
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// So many ends are sooner tried than a copy is sought.
const FEW_ENDS: usize = if cfg!(test) { 1 } else { 6 };

impl Search<'_, '_> {
    /// The `ends` of a run from `at`, without those that it has had from another start, all else being
    /// equal. So the two runs of `.+.+` cost the sum of their lengths, and not the product.
    #[inline(always)]
    pub(super) fn untried(&mut self, id: PartId, at: usize, ends: Hull) -> Option<Hull> {
        let (plan, trail) = (self.record.plan, &mut self.seeker.trail);
        if trail.is_young() || !plan.outlooks[id].skips_offered {
            return Some(ends);
        }
        // Taking nothing may make a round empty, which a loop treats differently.
        let old = ends
            .after(at)
            .and_then(|later| trail.offer(plan, id, later)?.after(at));
        match old {
            Some(old) if old.holds(ends.last) => ends.before(old.first),
            Some(old) if old.holds(ends.first) => ends.after(old.last),
            _ => Some(ends),
        }
    }

    /// Goes on after the first useful end of a run that began at `from`, and leaves the rest of
    /// the `ends` as a choice. Copies in a row are a run too, and so is the way back of a lookbehind.
    pub(super) fn take_end(&mut self, id: PartId, from: usize, ends: Hull) -> Spending<Next> {
        let part = self.record.part(id);
        let (stride, order, reported) = match &part.kind {
            &Kind::Run(_, stride, order) => (stride, order, None),
            Kind::Loop(rounds) => {
                let copy = self.record.part(rounds.body.entry).as_copy();
                let length = self.span(copy.group).map_or(1, |span| span.len());
                (length, rounds.order, copy.is_reported.then_some(copy.group))
            }
            _ => (1, Forward, None),
        };
        let mut left = Some(ends);
        while let Some(ends) = left
            && let Some(ends) = self.narrow(id, ends, order)?
        {
            let end = ends.head(order);
            let aligned = match order {
                _ if stride == 1 => end,
                Forward => from + (end - from).next_multiple_of(stride),
                Backward => end - (end - from) % stride,
            };
            if aligned == end {
                let trail = &mut self.seeker.trail;
                if let Some(Hull { first, last }) = ends.past(end, order) {
                    trail.push(Frame::Ends(id, from as u32, SmallHull::of(first, last)));
                }
                if let Some(group) = reported {
                    trail.log(group, from..end, (end - from) / stride);
                }
                return Ok(Some(spot(part.next, end)));
            }
            self.pay()?;
            left = ends.on_from(aligned, order);
        }
        Ok(None)
    }

    /// What is left of the ends of a part, when those at the head that lead nowhere are dropped.
    #[inline(always)]
    pub(super) fn narrow(
        &mut self,
        id: PartId,
        ends: Hull,
        order: Direction,
    ) -> Spending<Option<Hull>> {
        let (record, outlook) = (self.record, &self.record.plan.outlooks[id]);
        let station = record.at(record.part(id).after);
        let mut left = station.tighten(ends);
        self.seeker.lookup.lce.steps += 1;
        // A survey has to hold for any captures.
        if self.surveyed.is_some() {
            return Ok(left);
        }
        if let Some(path) = &outlook.to_target
            && let Some(scope) = self.seeker.trail.scope()
        {
            let starts = record.behind(path, Hull::only(scope.at as usize), self.known());
            left = left.zip(starts).and_then(|(left, starts)| left.and(starts));
        }
        while let Some(ends) = left
            && (self.longest.is_none() || self.may_be_longer(outlook, ends)?)
        {
            // First the open captures have their say, and then the copy or the capture that has to follow.
            let from = |head: Option<usize>| ends.on_from(head?, order);
            for &(capture, is_last) in &outlook.open {
                let Some(rest) = left else { break };
                left = from(self.next_end_of(capture, rest, (order, !is_last))?);
            }
            if let Some(rest) = left.filter(|_| ends.width() >= FEW_ENDS) {
                if !outlook.copies.is_empty() {
                    left = from(self.next_before_copy(&outlook.copies, rest, order)?);
                } else if !outlook.leads.is_empty() {
                    left = from(self.next_before_lead(&outlook.leads, rest, order)?);
                }
            }
            match left {
                Some(rest) if !station.contains(rest.head(order)) => left = station.tighten(rest),
                _ => return Ok(left),
            }
            self.pay()?;
        }
        Ok(None)
    }

    #[inline(always)]
    pub(super) fn known(&self) -> Known<'_> {
        Known::Captures(&self.seeker.trail.slots)
    }

    #[inline(always)]
    fn opening_of(&self, capture: CaptureId) -> usize {
        self.seeker.trail.slots[self.record.plan.captures[capture].group].opening as usize
    }

    /// Asks `copies` about the ends of a capture that is open.
    #[inline(always)]
    fn next_end_of(
        &mut self,
        capture: CaptureId,
        ends: Hull,
        way: (Direction, bool),
    ) -> Spending<Option<usize>> {
        let start = self.opening_of(capture);
        let (copies, mut inquiry) = self.inquire(capture);
        copies.next_end(&mut inquiry, start, ends, way)
    }

    /// Whether the captures that are open at this part may have their copies if they go on to `at`.
    #[inline(always)]
    pub(super) fn may_reach(&mut self, id: PartId, at: usize, goes_on: bool) -> Spending<bool> {
        let (end, way) = (Hull::only(at), (Forward, goes_on));
        for &(capture, _) in &self.record.plan.outlooks[id].open {
            if self.surveyed.is_none() && self.next_end_of(capture, end, way)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether the capture that this part closes is worth going on with.
    #[inline(always)]
    pub(super) fn may_close(&mut self, id: PartId, at: usize) -> Spending<bool> {
        let outlook = &self.record.plan.outlooks[id];
        let is_beaten = self.longest.is_some()
            && !outlook.open.is_empty()
            && !self.may_be_longer(outlook, Hull::only(at))?;
        Ok(!is_beaten && self.may_reach(id, at, false)?)
    }

    /// Whether a match by way of one of these ends could end later than the best so far.
    fn may_be_longer(&mut self, outlook: &Outlook, mut ends: Hull) -> Spending<bool> {
        let (record, longest) = (self.record, self.longest);
        let is_longer = |path: &Option<_>, ends: Hull, known: Known| match path {
            Some(path) => record.ahead(path, ends, known).map(|ends| ends.last) > longest,
            None => true,
        };
        let Some(&(id, is_last)) = outlook.open.first() else {
            return Ok(is_longer(&outlook.to_match, ends, self.known()));
        };
        // A copy of a group that is still open is no longer than the group can become.
        let (capture, start) = (&record.plan.captures[id], self.opening_of(id));
        if !is_last {
            let later = Hull::of(start, record.end());
            ends.last = self
                .next_end_of(id, later, (Backward, true))?
                .unwrap_or(start);
        }
        // Other groups may have captured by the time that it closes.
        let (min, max) = (ends.first - start, ends.last - start);
        let known = Known::Lengths(capture.group, Lengths { min, max });
        Ok(min <= max && is_longer(&capture.to_match, ends, known))
    }

    /// The first of the `ends` from which one of the copies may be reached.
    #[inline]
    fn next_before_copy(
        &mut self,
        links: &[Link],
        ends: Hull,
        order: Direction,
    ) -> Spending<Option<usize>> {
        let (mut best, mut sooner) = (None, Some(ends));
        for link in links {
            if let Some(ends) = sooner
                && let Some(end) = self.next_before(link, ends, order)?
            {
                // The other copies count only if they come sooner.
                (best, sooner) = (Some(end), ends.past(end, order.opposite()));
            }
        }
        Ok(best)
    }

    #[inline(always)]
    fn next_before(
        &mut self,
        link: &Link,
        ends: Hull,
        order: Direction,
    ) -> Spending<Option<usize>> {
        let (record, path) = (self.record, &link.path);
        let needle = match self.span(record.part(link.copy).as_copy().group) {
            Some(needle) if needle.is_empty() => return Ok(Some(ends.head(order))),
            Some(needle) => needle,
            None => return Ok(None),
        };
        let mut places = record.ahead(path, ends, self.known());
        while let Some(window) = places {
            let sought = Sought {
                copy: link.copy,
                needle: needle.clone(),
                share: Share::Whole,
                slots: (path.recaptured.is_empty()).then_some(&self.seeker.trail.slots),
                places: window,
                direction: order,
            };
            let Some(place) = self.seeker.lookup.find(record, sought, &mut self.purse)? else {
                break;
            };
            let state = || self.seeker.trail.state(record.plan, link.copy, place);
            if !(path.keeps_state && self.seeker.memo.has(state)) {
                let rest = window.on_from(place, order);
                let before =
                    rest.and_then(|rest| record.behind(path, rest, self.known())?.and(ends));
                return Ok(before.map(|ends| ends.head(order)));
            }
            // The search has been to this occurrence by another way.
            self.pay()?;
            places = window.past(place, order);
        }
        Ok(None)
    }
}
