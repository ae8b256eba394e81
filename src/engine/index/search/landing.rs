//! Where a run ends next.
//!
//! A plain backtracker tries every length of a run. Here the ends that are left are a hull, and
//! each thing that is known of the rest of the pattern moves its head on, past ends that cannot
//! lead to a match. An end that is offered may still lead nowhere.

use super::trail::Frame;
use super::{Next, Search, spot};
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{CaptureId, Kind, Link, Outlook, PartId};
use crate::engine::index::purse::Spending;
use crate::engine::index::visit::{Share, Sought};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::GroupId;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// So many ends are sooner tried than a copy is sought.
const FEW_ENDS: usize = if cfg!(test) { 1 } else { 6 };

impl Search<'_, '_> {
    /// Goes on after the first useful end of a run that began at `from`, and leaves the rest of
    /// the `ends` as a choice. Copies in a row are a run too, and so is the way back of a lookbehind.
    pub(super) fn take_end(&mut self, id: PartId, from: usize, mut ends: Hull) -> Spending<Next> {
        let part = &self.record.plan.parts[id];
        let (stride, order, copied) = match &part.kind {
            &Kind::Run { stride, order, .. } => (stride, order, None),
            Kind::Loop(rounds) => {
                let copy = &self.record.plan.parts[rounds.body.entry];
                let (group, is_reported) = (
                    copy.as_copy().0,
                    matches!(
                        copy.kind,
                        Kind::Copy {
                            is_reported: true,
                            ..
                        }
                    ),
                );
                let length = self.seeker.trail.slots[group]
                    .span()
                    .map_or(1, |span| span.len());
                (length, rounds.order, is_reported.then_some(group))
            }
            _ => (1, Forward, None),
        };
        let end = loop {
            let Some(left) = self.narrow(id, ends, order)? else {
                return Ok(None);
            };
            ends = left;
            let head = ends.head(order);
            let aligned = match order {
                _ if stride == 1 => head,
                Forward => from + (head - from).next_multiple_of(stride),
                Backward => head - (head - from) % stride,
            };
            if aligned == head {
                break head;
            }
            self.purse.pay(&mut self.seeker.lookup.lce.steps)?;
            let Some(left) = ends.on_from(aligned, order) else {
                return Ok(None);
            };
            ends = left;
        };
        if let Some(left) = ends.past(end, order) {
            let (from, first, last) = (from as u32, left.first as u32, left.last as u32);
            self.seeker.trail.push(Frame::Ends {
                id,
                from,
                first,
                last,
            });
        }
        if let Some(group) = copied {
            self.seeker
                .trail
                .log(group, from..end, (end - from) / stride);
        }
        Ok(Some(spot(part.next, end)))
    }

    /// What is left of the ends of a part, when those at the head that lead nowhere are dropped.
    #[inline(always)]
    pub(super) fn narrow(
        &mut self,
        id: PartId,
        ends: Hull,
        order: Direction,
    ) -> Spending<Option<Hull>> {
        let (plan, station) = (
            self.record.plan,
            self.record.at(self.record.plan.parts[id].after),
        );
        let (outlook, mut left) = (&plan.outlooks[id], station.tighten(ends));
        self.seeker.lookup.lce.steps += 1;
        // A survey has to hold for any captures.
        if self.surveyed.is_some() {
            return Ok(left);
        }
        if let Some(path) = &outlook.to_target {
            let target = Hull::only(self.seeker.trail.scope().1);
            let starts = self.record.reach(path, Backward, target, self.known());
            left = left.zip(starts).and_then(|(left, starts)| left.and(starts));
        }
        while let Some(mut ends) = left {
            if self.longest.is_some() && !self.may_be_longer(outlook, ends)? {
                break;
            }
            let mut head = Some(ends.head(order));
            for &(capture, is_last) in &outlook.open {
                let Some(rest) = head.and_then(|head| ends.on_from(head, order)) else {
                    break;
                };
                head = self.next_end_of(capture, rest, (order, !is_last))?;
            }
            if ends.width() >= FEW_ENDS
                && !outlook.copies.is_empty()
                && let Some(rest) = head.and_then(|head| ends.on_from(head, order))
            {
                head = self.next_before_copy(&outlook.copies, rest, order)?;
            }
            let Some(head) = head else { break };
            let Some(rest) = ends.on_from(head, order) else {
                break;
            };
            ends = rest;
            if station.contains(head) {
                return Ok(Some(ends));
            }
            self.purse.pay(&mut self.seeker.lookup.lce.steps)?;
            left = station.tighten(ends);
        }
        Ok(None)
    }

    /// Whether these ends of a run are only other ways to where the search has just been, as those
    /// of the first run in `(.*\S.*)$` are.
    #[inline]
    pub(super) fn leads_nowhere_new(&self, id: PartId, ends: Hull) -> bool {
        let Some((path, junction)) = &self.record.plan.outlooks[id].to_junction else {
            return false;
        };
        self.record
            .reach(path, Forward, ends, self.known())
            .is_none_or(|reached| {
                reached.width() == 0
                    && self
                        .seeker
                        .trail
                        .has_arrived(self.record.plan, *junction, reached.first)
            })
    }

    /// The lengths of the present captures.
    #[inline(always)]
    pub(super) fn known(&self) -> impl Fn(GroupId) -> Option<Lengths> + Copy {
        let slots = self.seeker.trail.slots.as_slice();
        move |group| Some(Lengths::exactly(slots[group].span()?.len()))
    }

    #[inline(always)]
    fn opening_of(&self, capture: CaptureId) -> usize {
        self.seeker.trail.slots[self.record.plan.captures[capture].group].opening as usize
    }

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
        for &(capture, _) in &self.record.plan.outlooks[id].open {
            if self.surveyed.is_none()
                && self
                    .next_end_of(capture, Hull::only(at), (Forward, goes_on))?
                    .is_none()
            {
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
        let (mut path, mut open) = (outlook.to_match.as_ref(), None);
        // A copy of a group that is still open is no longer than the group can become.
        if let Some(&(id, is_last)) = outlook.open.first() {
            let (capture, start) = (&self.record.plan.captures[id], self.opening_of(id));
            if !is_last {
                let (copies, mut inquiry) = self.inquire(id);
                ends.last = copies.limit(&mut inquiry, start)?;
            }
            if ends.last < ends.first {
                return Ok(false);
            }
            let lengths = Lengths {
                min: ends.first - start,
                max: ends.last - start,
            };
            (path, open) = (capture.to_match.as_ref(), Some((capture.group, lengths)));
        }
        let Some(path) = path else {
            return Ok(true);
        };
        // Other groups may have captured since, if the path starts further on.
        let present = self.known();
        let known = |group: GroupId| match open {
            Some((open, lengths)) => (open == group).then_some(lengths),
            None => present(group),
        };
        let reached = self.record.reach(path, Forward, ends, known);
        Ok(reached.map(|reached| reached.last) > self.longest)
    }

    /// The first of the `ends` from which one of the copies may be reached.
    #[inline]
    fn next_before_copy(
        &mut self,
        links: &[Link],
        mut ends: Hull,
        order: Direction,
    ) -> Spending<Option<usize>> {
        let mut best = None;
        for link in links {
            let Some(end) = self.next_before(link, ends, order)? else {
                continue;
            };
            best = Some(end);
            // The other copies count only if they come sooner.
            match ends.past(end, order.opposite()) {
                Some(sooner) => ends = sooner,
                None => break,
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
        let (record, group) = (self.record, self.record.plan.parts[link.copy].as_copy().0);
        let needle = match self.seeker.trail.slots[group].span() {
            Some(needle) if needle.is_empty() => return Ok(Some(ends.head(order))),
            Some(needle) => needle,
            None => return Ok(None),
        };
        let mut places = record.reach(&link.path, Forward, ends, self.known());
        while let Some(window) = places {
            let sought = Sought {
                copy: link.copy,
                needle: needle.clone(),
                share: Share::Whole,
                slots: (link.path.recaptured.is_empty()).then_some(&self.seeker.trail.slots),
                places: window,
                direction: order,
            };
            let Some(place) = self.seeker.lookup.find(record, sought, &mut self.purse)? else {
                break;
            };
            let state = || self.seeker.trail.state(record.plan, link.copy, place);
            if !(link.path.keeps_state && self.seeker.memo.has(state)) {
                let rest = window.on_from(place, order);
                let before =
                    rest.and_then(|rest| record.reach(&link.path, Backward, rest, self.known()));
                return Ok(before
                    .and_then(|before| before.and(ends))
                    .map(|ends| ends.head(order)));
            }
            // The search has been to this occurrence by another way.
            self.purse.pay(&mut self.seeker.lookup.lce.steps)?;
            places = window.past(place, order);
        }
        Ok(None)
    }
}
