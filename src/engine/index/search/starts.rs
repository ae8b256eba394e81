//! Where a match is tried.

use super::Search;
use crate::engine::index::hull::Hull;
use crate::engine::index::purse::Spending;
use crate::engine::index::reach::Known;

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
            from = last + 1;
            for lead in 0..plan.leads.len() {
                from = from.min(self.next_led(lead, starts)?);
            }
            if from == starts.first || from <= last && hints.is_none() && allowed.contains(from) {
                return Ok(Some(from));
            }
        }
    }

    /// The first of the `starts` at which a match with this lead may start, or one past them.
    #[inline(always)]
    fn next_led(&mut self, lead: usize, starts: Hull) -> Spending<usize> {
        let (record, (capture, path)) = (self.record, &self.record.plan.leads[lead]);
        let Some(openings) = record.ahead(path, starts, Known::Nothing) else {
            return Ok(starts.last + 1);
        };
        // A rare lead is not sought again for each match of the others.
        let (mut barren, mut is_cut) = self.seeker.barren[lead].clone();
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
            self.seeker.barren[lead] = (barren.clone(), opening.is_some());
        }
        let open = openings.from(barren.end);
        let led = open.and_then(|open| record.behind(path, open, Known::Nothing)?.and(starts));
        Ok(led.map_or(starts.last + 1, |led| led.first))
    }
}
