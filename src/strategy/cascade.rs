//! The engines in turn, for one record: a backtracker with a budget, then the one with the bound.
//!
//! The budget is O(n) steps for the whole record, so the total keeps the last engine's bound.

use super::bound::Bound;
use super::matcher::{Compiled, Engine, Matcher};
use super::stats::Stage;
use crate::engine::automaton::Graph;
use crate::engine::backtrack::{Backtracker, Knowledge};
use crate::engine::interval::Interval;
use crate::engine::{Found, Goal, Hints, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::text::Text;

/// After losses in a row the backtracker's budget shrinks, but every so many records it gets the
/// whole again, or else it could never win it back.
const LOSSES_TO_RETRY: u32 = 16;

#[derive(Default)]
pub(super) struct Cascade {
    machine: Backtracker,
    /// For the whole pattern and for the trimmed one.
    intervals: [Option<Box<Interval>>; 2],
    losses: u32,
}

/// What the search for one match in a record leaves for the next.
pub(super) struct Listing {
    budget: usize,
    /// Whether the interval engine has found where matches start.
    knows_starts: bool,
    /// The costliest engine that was needed.
    pub(super) stage: Option<Stage>,
}

impl Cascade {
    /// About what the interval engine would cost. That has a fixed cost for each record, and more
    /// for each symbol of a short one, where the hashing of repeats does not pay.
    fn budget(&self, matcher: &Matcher, length: usize) -> usize {
        let steps = 256 + 24 * length.min(256) + 4 * length;
        if matcher.engine == Engine::Auto {
            (steps * matcher.thresholds.backtracking / 16) >> self.losses.min(4)
        } else {
            0
        }
    }

    /// Whether the record holds a match, and the stage that settled it.
    #[inline]
    pub(super) fn decide(
        &mut self,
        matcher: &Matcher,
        text: Text,
        hints: Option<Hints>,
        meter: &mut Meter,
    ) -> Outcome<(Stage, bool)> {
        let query = Query {
            starts: (0, text.len()),
            search_start: 0,
            hints,
            goal: Goal::First,
            captures: false,
        };
        let mut budget = self.budget(matcher, text.len());
        match self.backtrack(matcher.deciding(), text, query, &mut budget, meter)? {
            Verdict::GaveUp(from) => self.decide_slowly(
                matcher,
                text,
                Query {
                    starts: (from, text.len()),
                    ..query
                },
                meter,
            ),
            verdict => {
                self.losses = 0;
                Ok((Stage::Backtracker, verdict == Verdict::Found))
            }
        }
    }

    #[inline]
    fn backtrack(
        &mut self,
        compiled: &Compiled,
        text: Text,
        query: Query,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        if *budget == 0 {
            Ok(Verdict::GaveUp(query.starts.0))
        } else {
            self.machine
                .backtrack(compiled.program(), text, query, budget, meter)
        }
    }

    fn decide_slowly(
        &mut self,
        matcher: &Matcher,
        text: Text,
        query: Query,
        meter: &mut Meter,
    ) -> Outcome<(Stage, bool)> {
        let is_trimmed = matcher
            .trimmed
            .as_ref()
            .is_some_and(|trimmed| trimmed.bound() <= matcher.whole.bound());
        let compiled = if is_trimmed {
            matcher.deciding()
        } else {
            &matcher.whole
        };
        // A match of the whole pattern may start before any of the trimmed one.
        let query = if is_trimmed == matcher.trimmed.is_some() {
            query
        } else {
            Query {
                starts: (0, text.len()),
                hints: None,
                ..query
            }
        };
        let Some(graph) = compiled.graph_for(matcher.engine) else {
            return self.without_graph(matcher, compiled, text, query, meter);
        };
        self.losses = (self.losses + 1) % LOSSES_TO_RETRY;
        let interval = self.intervals[usize::from(is_trimmed)]
            .get_or_insert_with(|| Box::new(Interval::new(graph, matcher.thresholds.interval)));
        Ok((Stage::of(graph), interval.decide(graph, text, meter)?))
    }

    /// Remembering a state costs as much as ten steps, and most states of a polynomial pattern
    /// never come again. So the backtracker first gets O(n²) more steps.
    fn without_graph(
        &mut self,
        matcher: &Matcher,
        compiled: &Compiled,
        text: Text,
        mut query: Query,
        meter: &mut Meter,
    ) -> Outcome<(Stage, bool)> {
        let is_polynomial = matcher.engine == Engine::Auto && compiled.bound() == Bound::Polynomial;
        let mut budget = if is_polynomial {
            self.budget(matcher, text.len()).saturating_mul(text.len())
        } else {
            0
        };
        match self.backtrack(compiled, text, query, &mut budget, meter)? {
            Verdict::GaveUp(from) => query.starts.0 = from,
            verdict => return Ok((Stage::Backtracker, verdict == Verdict::Found)),
        }
        let verdict = self.machine.explore(
            compiled.program(),
            compiled.knowledge(),
            text,
            query,
            &mut { usize::MAX },
            meter,
        )?;
        Ok((Stage::General, verdict == Verdict::Found))
    }

    pub(super) fn listing(&self, matcher: &Matcher, length: usize) -> Listing {
        Listing {
            budget: 2 * self.budget(matcher, length),
            knows_starts: false,
            stage: None,
        }
    }

    /// Finds the leftmost match that starts at `from` or later, and says whether there is one.
    pub(super) fn find(
        &mut self,
        matcher: &Matcher,
        listing: &mut Listing,
        text: Text,
        (from, hints): (usize, Option<Hints>),
        captures: bool,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let goal = if matcher.perl_order {
            Goal::First
        } else {
            Goal::Longest
        };
        let query = Query {
            starts: (from, text.len()),
            search_start: from,
            hints,
            goal,
            captures,
        };
        listing.stage.get_or_insert(Stage::Backtracker);
        let from = match self.backtrack(&matcher.whole, text, query, &mut listing.budget, meter)? {
            Verdict::GaveUp(from) => from,
            verdict => return Ok(verdict == Verdict::Found),
        };
        listing.budget = 0;
        let query = Query {
            starts: (from, text.len()),
            ..query
        };
        match matcher.whole.graph_for(matcher.engine) {
            Some(graph) => {
                listing.stage = Some(Stage::of(graph));
                self.find_by_graph(matcher, graph, listing, text, query, meter)
            }
            None => {
                let (stage, is_found) =
                    self.without_graph(matcher, &matcher.whole, text, query, meter)?;
                listing.stage = listing.stage.max(Some(stage));
                Ok(is_found)
            }
        }
    }

    /// The interval engine shows where matches start and where groups can open, and with that the
    /// general engine finds one match in O(n²m): it tries at most n captures for each block.
    fn find_by_graph(
        &mut self,
        matcher: &Matcher,
        graph: &Graph,
        listing: &mut Listing,
        text: Text,
        query: Query,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let interval = self.intervals[0]
            .get_or_insert_with(|| Box::new(Interval::new(graph, matcher.thresholds.interval)));
        if !std::mem::replace(&mut listing.knows_starts, true) {
            interval.find_starts(graph, text, meter)?;
        }
        let Some(start) = interval.next_start(query.starts.0) else {
            return Ok(false);
        };
        let (compiled, machine) = (&matcher.whole, &mut self.machine);
        let mut follow = |interval: &Interval, goal: Goal, mut budget: usize, meter: &mut Meter| {
            let guide = interval.guide(graph, matches!(goal, Goal::EndingAt(_)));
            let knowledge = Knowledge {
                guide: Some(&guide),
                ..compiled.knowledge()
            };
            machine.explore(
                compiled.program(),
                knowledge,
                text,
                Query {
                    starts: (start, start),
                    hints: None,
                    goal,
                    ..query
                },
                &mut budget,
                meter,
            )
        };
        // The longest match needs every way tried, which has no such bound. It gets as many steps
        // as a pass of the interval engine takes at the least.
        let budget = if query.goal == Goal::First {
            usize::MAX
        } else {
            (64 + text.len() / 4) * matcher.thresholds.backtracking / 16
        };
        if let verdict @ (Verdict::Found | Verdict::Absent) =
            follow(interval, query.goal, budget, meter)?
        {
            return Ok(verdict == Verdict::Found);
        }
        let Some(end) = interval.longest_end(graph, text, start, meter)? else {
            return Ok(false);
        };
        if query.captures {
            interval.lead_to(graph, text, Some(end), meter)?;
            return Ok(follow(interval, Goal::EndingAt(end), usize::MAX, meter)? == Verdict::Found);
        }
        (machine.found.origin, machine.found.span) = (start, start..end);
        Ok(true)
    }

    /// The match that [`Cascade::find`] last found.
    pub(super) fn found(&self) -> &Found {
        &self.machine.found
    }
}
