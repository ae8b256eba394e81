//! The backtracker with the record's index, under a budget that it earns by getting on.
//!
//! The budget is O(n) steps for the whole record, besides the index's own work, which is O(n²) at
//! worst. `waves` runs the same search on several threads.

use std::ops::Range;

use super::thresholds::Thresholds;
use super::waves::{Lookahead, Waves};
use crate::engine::backtrack::Backtracker;
use crate::engine::index::{Cursor, Index, Plan};
use crate::engine::{Found, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::text::Text;

/// The working memory for one plan.
#[derive(Default)]
pub(super) struct IndexedSearch {
    index: Index,
    own: Worker,
    credit: Credit,
    waves: Waves,
}

/// What one thread needs of its own.
#[derive(Default)]
pub(super) struct Worker {
    pub(super) backtracker: Backtracker,
    pub(super) cursor: Cursor,
}

/// A record, and the means to search it.
#[derive(Clone, Copy)]
pub(super) struct Task<'t> {
    pub(super) plan: &'t Plan,
    pub(super) index: &'t Index,
    pub(super) text: Text<'t>,
    pub(super) query: Query<'t>,
}

/// Steps that may still be taken. Each start that is passed earns `rate` more.
#[derive(Clone, Copy, Default)]
pub(super) struct Credit {
    pub(super) steps: usize,
    pub(super) rate: usize,
    pub(super) passed: usize,
}

impl Credit {
    #[inline]
    fn pass(&mut self, start: usize) {
        let earned = self.rate.saturating_mul(start.saturating_sub(self.passed));
        self.steps = self.steps.saturating_add(earned);
        self.passed = self.passed.max(start);
    }
}

impl Worker {
    /// Finds the leftmost match from one of the `starts`.
    #[inline]
    pub(super) fn search(
        &mut self,
        task: &Task,
        mut starts: Range<usize>,
        credit: &mut Credit,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let record = task.index.of(task.plan, task.text);
        while !starts.is_empty()
            && let Some(some) = self.cursor.starts(record, starts.clone(), meter)?
        {
            credit.pass(some.start);
            if credit.steps == 0 {
                return Ok(Verdict::GaveUp(some.start));
            }
            meter.report(some.start, task.text.len());
            let query = Query {
                starts: (some.start, some.end - 1),
                hints: task.query.hints.or(task.index.hints(task.plan)),
                ..task.query
            };
            match self.backtracker.backtrack_with(
                &task.plan.program,
                task.text,
                query,
                &mut self.cursor.jumps(record),
                &mut credit.steps,
                meter,
            )? {
                Verdict::Found => return Ok(Verdict::Found),
                Verdict::Absent => starts.start = some.end,
                Verdict::GaveUp(start) => (starts.start, credit.steps) = (start, 0),
            }
        }
        Ok(Verdict::Absent)
    }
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
        self.own.cursor.begin(self.index.of(plan, text));
        self.credit = Credit {
            steps: thresholds.indexed_budget(text.len()),
            rate: thresholds.indexed_rate(),
            passed: from,
        };
        let rest = from..1 + last_start(plan, text);
        let share = thresholds.index.share;
        self.waves.begin(
            rest.clone(),
            meter.threads(rest.len() / (2 * share)),
            share,
            wants_all,
        );
        Ok(())
    }

    /// Adds to the budget.
    pub(super) fn grant(&mut self, steps: usize) {
        self.credit.steps = self.credit.steps.saturating_add(steps);
    }

    /// Pays for the starts passed and to come at this rate, and says whether that is more than before.
    pub(super) fn raise_rate(&mut self, rate: usize) -> bool {
        let raise = rate.saturating_sub(self.credit.rate);
        self.credit.rate += raise;
        self.grant(raise.saturating_mul(self.credit.passed));
        raise > 0
    }

    /// Finds the leftmost match from the query's first start on. The starts of successive queries
    /// do not fall.
    #[inline]
    pub(super) fn find(
        &mut self,
        plan: &Plan,
        text: Text,
        query: Query,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let mut from = query.starts.0;
        while from <= last_start(plan, text) {
            let task = Task {
                plan,
                index: &self.index,
                text,
                query,
            };
            let wanted = match self.waves.ask(from, &mut self.own.backtracker.found) {
                Lookahead::Found => return Ok(Verdict::Found),
                Lookahead::NoneBefore(start) => {
                    from = start;
                    None
                }
                Lookahead::Due => {
                    let rate = self.credit.rate;
                    self.waves.run(&task, from, rate, &mut self.own, meter)?
                }
                Lookahead::UnknownBefore(end) => {
                    let outcome = self.own.search(&task, from..end, &mut self.credit, meter);
                    match (outcome, self.own.cursor.take_wanted()) {
                        (Ok(Verdict::Absent), _) => {
                            from = end;
                            None
                        }
                        (outcome, None) => return outcome,
                        (_, wanted) => wanted,
                    }
                }
            };
            if let Some(sampling) = wanted {
                self.index.build(plan, text, sampling, meter)?;
            }
        }
        Ok(Verdict::Absent)
    }

    /// Searches from one start alone, in at most so many steps.
    pub(super) fn find_at(
        &mut self,
        plan: &Plan,
        text: Text,
        query: Query,
        steps: usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let start = query.starts.0;
        loop {
            let task = Task {
                plan,
                index: &self.index,
                text,
                query,
            };
            let mut credit = Credit {
                steps,
                rate: 0,
                passed: start,
            };
            let outcome = self.own.search(&task, start..start + 1, &mut credit, meter);
            match self.own.cursor.take_wanted() {
                Some(sampling) => self.index.build(plan, text, sampling, meter)?,
                None => return outcome,
            }
        }
    }

    /// The match that was last found.
    #[inline]
    pub(super) fn found(&mut self) -> &mut Found {
        &mut self.own.backtracker.found
    }
}

#[inline]
fn last_start(plan: &Plan, text: Text) -> usize {
    if plan.program.anchored { 0 } else { text.len() }
}
