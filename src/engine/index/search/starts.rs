//! Where a match is tried.

use super::Search;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::CaptureId;
use crate::engine::index::purse::Spending;
use crate::text::boundaries::Direction::{Backward, Forward};

impl Search<'_, '_> {
    /// The first start from `from` on that the outline, the filters and some lead all allow.
    #[inline(always)]
    pub(super) fn next_start(&mut self, mut from: usize) -> Spending<Option<usize>> {
        let (plan, last) = (
            self.record.plan,
            self.query.starts.1.min(self.record.bytes.len()),
        );
        loop {
            let hinted = self.query.hints.map_or(from, |hints| hints.next(from));
            let start = self.record.at(plan.root.first).next(hinted);
            let Some(starts) = start.and_then(|start| Hull::new(start, last)) else {
                return Ok(None);
            };
            let mut led = if plan.leads.is_empty() {
                starts.first
            } else {
                last + 1
            };
            for lead in 0..plan.leads.len() {
                led = led.min(self.next_led(lead, starts)?);
            }
            let is_allowed =
                self.query.hints.is_none() && self.record.at(plan.root.first).contains(led);
            if led <= last && (led == starts.first || is_allowed) {
                return Ok(Some(led));
            }
            from = led;
        }
    }

    /// The first of the `starts` at which a match with this lead may start, or one past them.
    #[inline(always)]
    fn next_led(&mut self, lead: usize, starts: Hull) -> Spending<usize> {
        let (record, (capture, path)) = (self.record, &self.record.plan.leads[lead]);
        let Some(openings) = record.reach(path, Forward, starts, |_| None) else {
            return Ok(starts.last + 1);
        };
        // A rare lead is not sought again for each match of the others.
        let (barren, is_cut) = match self.seeker.barren[lead].clone() {
            (barren, is_cut) if (barren.start..=barren.end).contains(&openings.first) => {
                (barren, is_cut)
            }
            _ => (openings.first..openings.first, false),
        };
        let opening = match openings.from(barren.end) {
            Some(_) if is_cut => Some(barren.end),
            Some(open) => {
                let least_end = self.least_end_of(*capture);
                let (copies, mut inquiry) = self.inquire(*capture);
                let opening = copies.next_opening(&mut inquiry, open, least_end)?;
                self.seeker.barren[lead] = (
                    openings.first..opening.unwrap_or(open.last + 1),
                    opening.is_some(),
                );
                opening
            }
            None => None,
        };
        let led = opening.and_then(|opening| {
            record
                .reach(path, Backward, openings.from(opening)?, |_| None)?
                .and(starts)
        });
        Ok(led.map_or(starts.last + 1, |led| led.first))
    }

    /// Where a capture has to end at the least, if the match is to end as late as the query wants.
    #[inline(always)]
    fn least_end_of(&self, capture: CaptureId) -> usize {
        match &self.record.plan.captures[capture].to_match {
            Some(path) => self.query.least_end.saturating_sub(path.lengths.max),
            None => 0,
        }
    }
}
