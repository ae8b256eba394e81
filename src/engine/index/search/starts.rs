//! Where a match is tried, and where a run may end before a capture.

use super::Search;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::Lead;
use crate::engine::index::purse::Spending;
use crate::engine::index::reach::Known;
use crate::text::boundaries::Direction::{self, Forward};

impl Search<'_, '_> {
    /// The first start from `from` on that the outline, the filters and some lead all allow.
    #[inline(always)]
    pub(super) fn next_start(&mut self, mut from: usize) -> Spending<Option<usize>> {
        let (plan, hints) = (self.record.plan, self.query.hints);
        let allowed = self.record.at(plan.root.first);
        let last = self.query.starts.1.min(self.record.end());
        loop {
            let start = allowed.next(hints.map_or(from, |hints| hints.next(from)));
            let Some(starts) = start.and_then(|start| Hull::new(start, last)) else {
                return Ok(None);
            };
            if plan.leads.is_empty() {
                return Ok(Some(starts.first));
            }
            from = self.first_led(&plan.leads, starts)?;
            if from == starts.first || from <= last && hints.is_none() && allowed.contains(from) {
                return Ok(Some(from));
            }
        }
    }

    /// The first of the `ends`, going this way, from which one of the leads may follow. Leads are sought
    /// only forwards, so the other way takes ever wider steps until one has some.
    pub(super) fn next_before_lead(
        &mut self,
        leads: &[Lead],
        ends: Hull,
        order: Direction,
    ) -> Spending<Option<usize>> {
        if order == Forward {
            return Ok(Some(self.first_led(leads, ends)?).filter(|&end| end <= ends.last));
        }
        let (mut left, mut width) = (Some(ends), 1);
        while let Some(ends) = left {
            let step = Hull::of(ends.last - width.min(ends.width()), ends.last);
            if self.first_led(leads, step)? <= step.last {
                return Ok(Some(step.last));
            }
            (left, width) = (ends.before(step.first), 2 * width);
        }
        Ok(None)
    }

    /// The first of the `starts` from which one of the leads may follow, or one past them.
    #[inline(always)]
    fn first_led(&mut self, leads: &[Lead], starts: Hull) -> Spending<usize> {
        let mut first = starts.last + 1;
        for lead in leads {
            first = first.min(self.next_led(lead, starts)?);
        }
        Ok(first)
    }

    #[inline(always)]
    fn next_led(&mut self, (capture, path): &Lead, starts: Hull) -> Spending<usize> {
        let record = self.record;
        let Some(openings) = record.ahead(path, starts, Known::Nothing) else {
            return Ok(starts.last + 1);
        };
        // A rare lead is not sought again for each match of the others.
        let (mut barren, mut is_cut) = self.seeker.barren[*capture].clone();
        if !(barren.start..=barren.end).contains(&openings.first) {
            (barren, is_cut) = (openings.first..openings.first, false);
        }
        if !is_cut && let Some(open) = openings.from(barren.end) {
            // The capture has to end so late that the match can end as late as the query wants.
            let to_match = record.plan.captures[*capture].to_match.as_ref();
            let rest = to_match.map_or(usize::MAX, |path| path.lengths.max);
            let least_end = self.query.least_end.saturating_sub(rest);
            let (copies, mut inquiry) = self.inquire(*capture);
            let opening = copies.next_opening(&mut inquiry, open, least_end)?;
            barren = openings.first..opening.unwrap_or(open.last + 1);
            self.seeker.barren[*capture] = (barren.clone(), opening.is_some());
        }
        let open = openings.from(barren.end);
        let led = open.and_then(|open| record.behind(path, open, Known::Nothing)?.and(starts));
        Ok(led.map_or(starts.last + 1, |led| led.first))
    }
}
