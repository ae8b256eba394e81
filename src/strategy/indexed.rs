//! The backtracker with the record's index, under a budget that it earns by getting on.
//!
//! `waves` runs the same search on several threads.

use super::thresholds::Thresholds;
use super::waves::{Foresight, Waves};
use crate::engine::index::{Credit, Index, Plan, Seeker};
use crate::engine::{Found, Query, Verdict, resumption};
use crate::meter::{Meter, Outcome};
use crate::text::Text;

/// The working memory for one plan.
#[derive(Default)]
pub(super) struct IndexedSearch {
    index: Index,
    seeker: Seeker,
    credit: Credit,
    waves: Waves,
}

impl IndexedSearch {
    /// Turns to a new record, in which no match starts before `from`. If `wants_all` of its matches,
    /// other threads search past the first.
    pub(super) fn begin(
        &mut self,
        (plan, text): (&Plan, Text),
        from: usize,
        wants_all: bool,
        thresholds: &Thresholds,
        meter: &mut Meter,
    ) -> Outcome<()> {
        self.index.begin(plan, text, meter)?;
        let record = self.index.of(plan, text);
        self.seeker.begin(&record);
        self.credit = Credit {
            steps: thresholds.indexed_budget(text.len()),
            rate: thresholds.indexed_rate(text.len()),
            passed: from,
        };
        let (starts, share) = (
            from..record.last_start().map_or(0, |last| last + 1).max(from),
            thresholds.index.share,
        );
        let threads = meter.threads(starts.len() / (2 * share));
        self.waves.begin(starts, threads, share, wants_all);
        Ok(())
    }

    /// Adds to the budget.
    #[inline]
    pub(super) fn grant(&mut self, steps: usize) {
        self.credit.steps = self.credit.steps.saturating_add(steps);
    }

    /// Finds the leftmost match from the query's first start on. The starts of successive queries
    /// do not fall.
    #[inline]
    pub(super) fn find(
        &mut self,
        (plan, text): (&Plan, Text),
        mut query: Query,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let record = self.index.of(plan, text);
        loop {
            match self.waves.ask(query.starts.0, found) {
                Foresight::Found => return Ok(Verdict::Found),
                Foresight::Finished => return Ok(Verdict::Absent),
                Foresight::NoneBefore(start) => query.starts.0 = start,
                Foresight::Due => {
                    self.waves
                        .run((&record, &query), self.credit.rate, &mut self.seeker, meter)?
                }
                Foresight::UnknownBefore(end) => {
                    query.starts.1 = end - 1;
                    match self
                        .seeker
                        .search(&record, &query, &mut self.credit, meter, found)?
                    {
                        Verdict::Absent => {
                            query.starts.0 = end.max(found.earlier.last().map_or(0, resumption))
                        }
                        verdict => return Ok(verdict),
                    }
                }
            }
        }
    }

    /// Searches from the query's one start, in at most so many steps.
    pub(super) fn find_at(
        &mut self,
        (plan, text): (&Plan, Text),
        query: Query,
        steps: usize,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let credit = &mut Credit {
            steps,
            rate: 0,
            passed: 0,
        };
        self.seeker
            .search(&self.index.of(plan, text), &query, credit, meter, found)
    }
}
