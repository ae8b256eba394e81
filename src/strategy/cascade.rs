//! The order of the engines, for one record.
//!
//! 1. The backtracker, with a budget of O(n) steps. A long record that has an index skips it.
//! 2. The backtracker with the record's index, with a budget of O(n) steps.
//! 3. The engine that carries the bound: the interval engine if the pattern has a graph, and
//!    otherwise the general engine. That one takes turns with the backtracker, at a constant
//!    times its own cost.
//!
//! Each goes on from the start at which the one before gave up, and the budgets are for the whole
//! record. Once the interval engine has shown where matches start, the second may take O(n) steps
//! for each of those.

use super::bound::Bound;
use super::guided;
use super::indexed::IndexedSearch;
use super::matcher::{Compiled, Engine, Matcher};
use super::stats::Stage;
use super::thresholds::LOSSES_TO_RETRY;
use crate::engine::backtrack::{Backtracker, Winner};
use crate::engine::index::Plan;
use crate::engine::interval::Interval;
use crate::engine::{Found, Goal, Hints, Query, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::text::Text;

#[derive(Default)]
pub(super) struct Cascade {
    backtracker: Backtracker,
    /// Each for the whole pattern and for the trimmed one.
    indexed: [Option<Box<IndexedSearch>>; 2],
    intervals: [Option<Box<Interval>>; 2],
    /// Records in a row on which the backtracker gave up.
    losses: u32,
}

/// What the search for one match in a record leaves for the next.
pub(super) struct Listing {
    /// The first backtracker's.
    pub(super) budget: usize,
    /// Whether the first match is all that is wanted.
    is_deciding: bool,
    /// 1 for the trimmed pattern, and otherwise 0.
    form: usize,
    indexing: Indexing,
    /// Whether the interval engine has found where matches start.
    knows_starts: bool,
    /// The costliest engine that was needed.
    pub(super) stage: Option<Stage>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Indexing {
    NotBegun,
    Going,
    GaveUp,
    /// The last engine has passed the memory limit, so the search with the index has to do.
    LastResort,
    Impossible,
}

impl Cascade {
    fn start(&self, matcher: &Matcher, is_deciding: bool, length: usize) -> Listing {
        let is_trimmed = is_deciding && matcher.trimmed.is_some();
        // Once an index has been needed, it is the cheaper alternative.
        let has_index =
            self.indexed[usize::from(is_trimmed)].is_some() && matcher.is_indexable(is_deciding);
        let budget = match matcher.engine {
            Engine::Auto if matcher.indexes(is_deciding, length) => 0,
            Engine::Auto if has_index => {
                matcher.thresholds.budget_before_index(length, self.losses)
            }
            // To list is to go on after a match, and to try every way for the longest.
            Engine::Auto => {
                let (form, more) = (
                    matcher.form(is_deciding),
                    matcher.thresholds.budget_without_index(length),
                );
                let gets_more = more > 0
                    && matcher.plan(form, false).is_none()
                    && form.groups.any_read()
                    && !form.has_few_values();
                (matcher.thresholds.budget(length, self.losses) << u32::from(!is_deciding))
                    + if gets_more { more } else { 0 }
            }
            _ => 0,
        };
        Listing {
            budget,
            form: usize::from(is_trimmed),
            is_deciding,
            indexing: Indexing::NotBegun,
            knows_starts: false,
            stage: None,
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
        let mut listing = self.start(matcher, true, text.len());
        let is_found = self.search(matcher, &mut listing, text, query, meter)?;
        Ok((listing.stage.unwrap_or(Stage::Backtracker), is_found))
    }

    /// Starts to list the matches of a record of this length.
    #[inline]
    pub(super) fn listing(&self, matcher: &Matcher, length: usize) -> Listing {
        self.start(matcher, false, length)
    }

    /// Finds the leftmost match that starts at `from` or later, and says whether there is one.
    #[inline]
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
        self.search(matcher, listing, text, query, meter)
    }

    /// The match that [`Cascade::find`] last found.
    pub(super) fn found(&self) -> &Found {
        &self.backtracker.found
    }

    #[inline(always)]
    fn search(
        &mut self,
        matcher: &Matcher,
        listing: &mut Listing,
        text: Text,
        mut query: Query,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        if listing.budget > 0 {
            let program = matcher.form(listing.is_deciding).program();
            match self
                .backtracker
                .backtrack(program, text, query, &mut listing.budget, meter)?
            {
                Verdict::GaveUp(from) => query.starts.0 = from,
                verdict => {
                    self.losses = 0;
                    return Ok(verdict == Verdict::Found);
                }
            }
            listing.budget = 0;
            let outcome = self.search_further(matcher, listing, text, query, meter);
            // A pattern that only the general engine takes over keeps its whole budget.
            let is_swept = matches!(listing.stage, Some(Stage::Automaton | Stage::Interval));
            if is_swept || listing.indexing == Indexing::Going {
                self.losses = (self.losses + 1) % LOSSES_TO_RETRY;
            }
            return outcome;
        }
        self.search_further(matcher, listing, text, query, meter)
    }

    fn search_further(
        &mut self,
        matcher: &Matcher,
        listing: &mut Listing,
        text: Text,
        mut query: Query,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        match self.with_index(matcher, listing, text, query, meter)? {
            Verdict::GaveUp(_) if listing.indexing == Indexing::LastResort => {
                return Err(Halt::Memory);
            }
            Verdict::GaveUp(from) => query.starts.0 = from,
            verdict => return Ok(verdict == Verdict::Found),
        }
        let room = meter.room();
        match self.with_bound(matcher, listing, text, query, meter) {
            Err(Halt::Memory)
                if listing.indexing == Indexing::GaveUp && matcher.engine == Engine::Auto =>
            {
                (self.intervals, self.backtracker) = Default::default();
                meter.release(room.saturating_sub(meter.room()));
                listing.indexing = Indexing::LastResort;
                self.indexed[listing.form]
                    .get_or_insert_default()
                    .grant(matcher.thresholds.last_budget(text.len()));
                self.search_further(matcher, listing, text, query, meter)
            }
            outcome => outcome,
        }
    }

    #[inline]
    fn with_index(
        &mut self,
        matcher: &Matcher,
        listing: &mut Listing,
        text: Text,
        query: Query,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let (from, room) = (query.starts.0, meter.room());
        let plan = matcher.plan(matcher.form(listing.is_deciding), query.captures);
        let is_worth_it = |plan: &&Plan| {
            (!plan.program.anchored || text.len() >= matcher.thresholds.indexing_one_start)
                && (matcher.engine == Engine::Auto || !listing.is_deciding)
        };
        let Some(plan) = plan.filter(is_worth_it) else {
            return Ok(Verdict::GaveUp(from));
        };
        let search = self.indexed[listing.form].get_or_insert_default();
        if listing.indexing == Indexing::NotBegun {
            let wants_all = !listing.is_deciding;
            listing.indexing =
                match search.begin((plan, text), from, wants_all, &matcher.thresholds, meter) {
                    Err(Halt::Memory) => {
                        meter.release(room - meter.room());
                        Indexing::Impossible
                    }
                    begun => begun.map(|()| Indexing::Going)?,
                };
        }
        // On its own, the interval engine asks the index only for the match from a start.
        if listing.indexing == Indexing::Going && matcher.engine == Engine::Interval {
            listing.indexing = Indexing::GaveUp;
        }
        if matches!(listing.indexing, Indexing::GaveUp | Indexing::Impossible) {
            return Ok(Verdict::GaveUp(from));
        }
        let verdict = search.find(plan, text, query, meter)?;
        match verdict {
            Verdict::Found => std::mem::swap(search.found(), &mut self.backtracker.found),
            Verdict::GaveUp(_) if listing.indexing == Indexing::Going => {
                listing.indexing = Indexing::GaveUp;
            }
            _ => {}
        }
        Ok(verdict)
    }

    fn with_bound(
        &mut self,
        matcher: &Matcher,
        listing: &mut Listing,
        text: Text,
        mut query: Query,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let first_query = query;
        let mut trimmed = matcher.trimmed.as_ref().filter(|_| listing.is_deciding);
        for form in trimmed.into_iter().chain([&matcher.whole]) {
            form.unfold(matcher.engine, meter)?;
        }
        if trimmed.is_some_and(|trimmed| trimmed.bound() > matcher.whole.bound()) {
            // A match of the whole pattern may start before any of the trimmed one.
            (trimmed, query.starts.0, query.hints) = (None, 0, None);
        }
        let compiled = trimmed.unwrap_or(&matcher.whole);
        let Some(graph) = compiled.graph_for(matcher.engine) else {
            if listing.indexing == Indexing::GaveUp
                && compiled.bound() != Bound::Linear
                && let Some(search) = &mut self.indexed[listing.form]
                && search.raise_rate(matcher.thresholds.indexed_rate_without_graph(text.len()))
            {
                listing.indexing = Indexing::Going;
                return self.search_further(matcher, listing, text, first_query, meter);
            }
            let (stage, is_found) = self.without_graph(matcher, compiled, text, query, meter)?;
            listing.stage = listing.stage.max(Some(stage));
            return Ok(is_found);
        };
        listing.stage = Some(Stage::of(graph));
        meter.afford(graph.memory())?;
        let interval = self.intervals[usize::from(trimmed.is_some())]
            .get_or_insert_with(|| Box::new(Interval::new(graph, matcher.thresholds.interval)));
        if listing.is_deciding {
            return interval.decide(graph, text, meter);
        } else if !std::mem::replace(&mut listing.knows_starts, true) {
            interval.find_starts(graph, text, meter)?;
        }
        let Some(start) = interval.next_start(query.starts.0) else {
            return Ok(false);
        };
        query.starts = (start, start);
        // Failing is what the backtracker is slow at, and from this start it succeeds.
        if listing.indexing == Indexing::GaveUp
            && let (Some(plan), Some(search)) =
                (matcher.plan(compiled, query.captures), &mut self.indexed[0])
        {
            let steps = matcher.thresholds.indexed_budget(text.len());
            if search.find_at(plan, text, query, steps, meter)? == Verdict::Found {
                std::mem::swap(search.found(), &mut self.backtracker.found);
                return Ok(true);
            }
        }
        guided::find(
            (matcher, graph),
            interval,
            &mut self.backtracker,
            text,
            query,
            meter,
        )
    }

    fn without_graph(
        &mut self,
        matcher: &Matcher,
        compiled: &Compiled,
        text: Text,
        query: Query,
        meter: &mut Meter,
    ) -> Outcome<(Stage, bool)> {
        let (backtracker, program) = (&mut self.backtracker, compiled.program());
        let (knowledge, turn) = (
            compiled.knowledge(),
            matcher.thresholds.budget(text.len(), 0),
        );
        if matcher.engine == Engine::Auto && turn > 0 {
            return Ok(
                match backtracker.race(program, knowledge, text, query, turn, meter)? {
                    (Winner::Backtracker, is_found) => (Stage::Backtracker, is_found),
                    (Winner::General, is_found) => (Stage::General, is_found),
                },
            );
        }
        let verdict =
            backtracker.explore(program, knowledge, text, query, &mut { usize::MAX }, meter)?;
        Ok((Stage::General, verdict == Verdict::Found))
    }
}
