//! The order of the engines, for one record.
//!
//! [`STAGES`] lists them, and all have one contract. A stage is asked for the leftmost match from
//! some start on. It finds that, or shows that there is none, or gives up and says up to which
//! start it got. One that does not suit the pattern gives up at once. The next stage then goes on
//! from there, and also takes the record's later searches.

use super::bound::Bound;
use super::guided;
use super::indexed::IndexedSearch;
use super::matcher::{Compiled, Engine, Matcher};
use super::stats::Settler;
use super::thresholds::LOSSES_TO_RETRY;
use super::wanted::Wanted;
use crate::engine::backtrack::{Backtracker, Winner};
use crate::engine::interval::Interval;
use crate::engine::{Found, Goal, Hints, Query, Verdict, resumption};
use crate::meter::{Halt, Meter, Outcome};
use crate::pattern::rewrite;
use crate::text::Text;

type Stage = fn(&mut Cascade, &mut Request, &mut Meter) -> Outcome<Verdict>;

const STAGES: [Stage; 6] = [
    Cascade::backtrack,
    Cascade::search_with_index,
    Cascade::persist_with_index,
    Cascade::search_with_intervals,
    Cascade::explore,
    Cascade::return_to_index,
];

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
    budget: usize,
    /// Whether the first match is all that is wanted.
    is_deciding: bool,
    /// Matches that end sooner are not wanted. An engine may give them all the same.
    pub(super) least_end: usize,
    /// As [`Query::extra`].
    pub(super) extra: usize,
    /// The first of the stages that has not given up, and whether it has seen the record yet.
    stage: usize,
    is_begun: bool,
    has_index: bool,
    /// What the index's plan was chosen for.
    wanted: Wanted,
    /// Whether an engine that carries the bound has passed the memory limit.
    is_cramped: bool,
    /// The costliest engine that was needed.
    pub(super) settler: Option<Settler>,
}

impl Listing {
    /// For a record whose hints are just the starts of its matches. Failing is what the plain
    /// backtracker is slow at, so from those it needs no index, however long the record is.
    pub(super) fn backtrack_first(&mut self, matcher: &Matcher, length: usize) {
        self.budget = self.budget.max(matcher.thresholds.budget(length, 0));
    }

    /// Starts on the search for one more match.
    #[inline(always)]
    fn query<'q>(
        &mut self,
        matcher: &Matcher,
        text: Text,
        (from, hints): (usize, Option<Hints<'q>>),
        captures: bool,
    ) -> Query<'q> {
        self.settler.get_or_insert(Settler::Backtracker);
        Query {
            starts: (from, text.len()),
            search_start: from,
            least_end: self.least_end,
            hints,
            goal: if matcher.perl_order {
                Goal::First
            } else {
                Goal::Longest
            },
            captures,
            extra: self.extra,
        }
    }
}

/// What a stage is asked.
struct Request<'r> {
    matcher: &'r Matcher,
    listing: &'r mut Listing,
    text: Text<'r>,
    query: Query<'r>,
}

impl Request<'_> {
    fn form(&self) -> &Compiled {
        self.matcher.form(self.listing.is_deciding)
    }

    /// 1 for the trimmed pattern, and otherwise 0.
    fn form_number(&self) -> usize {
        usize::from(self.listing.is_deciding && self.matcher.trimmed.is_some())
    }

    /// The answer of a stage that does not suit.
    fn pass(&self) -> Outcome<Verdict> {
        Ok(Verdict::GaveUp(self.query.starts.0))
    }
}

impl Cascade {
    #[inline(always)]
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
                matcher.thresholds.budget(length, self.losses) << u32::from(!is_deciding)
            }
            _ => 0,
        };
        Listing {
            budget,
            is_deciding,
            least_end: 0,
            extra: 0,
            stage: 0,
            is_begun: false,
            has_index: false,
            wanted: Wanted::default(),
            is_cramped: false,
            settler: None,
        }
    }

    /// Whether the record holds a match, and the engine that settled it.
    #[inline(always)]
    pub(super) fn decide(
        &mut self,
        matcher: &Matcher,
        text: Text,
        hints: Option<Hints>,
        meter: &mut Meter,
    ) -> Outcome<(Settler, bool)> {
        let query = Query {
            starts: (0, text.len()),
            search_start: 0,
            least_end: 0,
            hints,
            goal: Goal::First,
            captures: false,
            extra: 0,
        };
        let listing = &mut self.start(matcher, true, text.len());
        let is_found = self.search(
            Request {
                matcher,
                listing,
                text,
                query,
            },
            meter,
        )?;
        Ok((listing.settler.unwrap_or(Settler::Backtracker), is_found))
    }

    /// Starts to list the matches of a record of this length.
    #[inline]
    pub(super) fn listing(&self, matcher: &Matcher, length: usize) -> Listing {
        self.start(matcher, false, length)
    }

    /// Finds the leftmost match that starts at `from` or later, and says whether there is one.
    /// If the listing allows extra matches, those come before it, even if the search then fails.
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
        let query = listing.query(matcher, text, (from, hints), captures);
        let is_found = self.search(
            Request {
                matcher,
                listing,
                text,
                query,
            },
            meter,
        )?;
        if is_found && captures && !matcher.joined.is_empty() {
            let Found { groups, copies, .. } = &mut self.backtracker.found;
            rewrite::split_copies(&matcher.joined, groups, copies);
        }
        Ok(is_found)
    }

    /// The match that [`Cascade::find`] last found.
    pub(super) fn found(&self) -> &Found {
        &self.backtracker.found
    }

    #[inline(always)]
    fn search(&mut self, mut request: Request, meter: &mut Meter) -> Outcome<bool> {
        self.backtracker.found.earlier.clear();
        loop {
            let verdict = match request.listing.stage {
                // Most records end here, so this call is one that can be inlined.
                0 => self.backtrack(&mut request, meter)?,
                // The last stages give up only for lack of memory.
                stage => STAGES.get(stage).ok_or(Halt::Memory)?(self, &mut request, meter)?,
            };
            let Verdict::GaveUp(from) = verdict else {
                request.listing.is_begun = true;
                return Ok(verdict == Verdict::Found);
            };
            request.query.starts.0 = from;
            if let Some(last) = self.backtracker.found.earlier.last() {
                request.query.search_start = resumption(last);
            }
            request.listing.stage += 1;
            request.listing.is_begun = false;
        }
    }

    /// The plain backtracker, with a budget of O(n) steps for the whole record.
    #[inline(always)]
    fn backtrack(&mut self, request: &mut Request, meter: &mut Meter) -> Outcome<Verdict> {
        let Request {
            matcher,
            listing,
            text,
            query,
        } = request;
        if listing.budget == 0 {
            return request.pass();
        }
        let (program, budget) = (
            matcher.form(listing.is_deciding).program(),
            &mut listing.budget,
        );
        let verdict = self
            .backtracker
            .backtrack(program, (text, query), budget, meter)?;
        if let Verdict::GaveUp(_) = verdict {
            let form = matcher.form(listing.is_deciding);
            listing.budget = 0;
            // A pattern that only the general engine takes over keeps its whole budget.
            if matcher.is_indexable(listing.is_deciding) || form.is_known_to_have_graph() {
                self.losses = (self.losses + 1) % LOSSES_TO_RETRY;
            }
        } else {
            self.losses = 0;
        }
        Ok(verdict)
    }

    /// The backtracker with the record's index, with a budget of O(n) steps.
    #[inline]
    fn search_with_index(&mut self, request: &mut Request, meter: &mut Meter) -> Outcome<Verdict> {
        let (matcher, text) = (request.matcher, request.text);
        if !request.listing.is_begun {
            let (captures, overlapping) = (request.query.captures, request.query.least_end > 0);
            request.listing.wanted = Wanted {
                captures,
                overlapping,
                ..Wanted::default()
            };
            let form = matcher.form(request.listing.is_deciding);
            // With one start no budget is earned, and on a short record the next engines are as quick.
            let is_worth_it = (!form.program().anchored || text.len() >= matcher.thresholds.long)
                && (matcher.engine == Engine::Auto || !request.listing.is_deciding);
            let Some(plan) = matcher
                .plan(form, request.listing.wanted)
                .filter(|_| is_worth_it)
            else {
                return request.pass();
            };
            let (search, room) = (
                self.indexed[request.form_number()].get_or_insert_default(),
                meter.room(),
            );
            let (from, wants_all) = (request.query.starts.0, !request.listing.is_deciding);
            match search.begin((plan, text), from, wants_all, &matcher.thresholds, meter) {
                Err(Halt::Memory) => meter.release(room - meter.room()),
                begun => request.listing.has_index = begun.map(|()| true)?,
            }
        }
        self.go_on_with_index(request, 0, meter)
    }

    /// The same for longer, where the bound is not linear and the next engine would be slow.
    fn persist_with_index(&mut self, request: &mut Request, meter: &mut Meter) -> Outcome<Verdict> {
        let (matcher, mut steps) = (request.matcher, 0);
        if !request.listing.is_begun && request.listing.has_index && matcher.engine == Engine::Auto
        {
            let form = request.form();
            form.unfold(matcher.engine, meter)?;
            let has_graph = form.graph_for(matcher.engine).is_some();
            steps = matcher
                .thresholds
                .second_indexed_budget(request.text.len(), has_graph);
            if steps == 0 || form.bound() == Bound::Linear {
                return request.pass();
            }
        }
        self.go_on_with_index(request, steps, meter)
    }

    /// The same with O(n²) steps, when the engine that carries the bound has run out of memory.
    fn return_to_index(&mut self, request: &mut Request, meter: &mut Meter) -> Outcome<Verdict> {
        let steps = match request.listing.is_begun {
            true => 0,
            false => request.matcher.thresholds.last_budget(request.text.len()),
        };
        self.go_on_with_index(request, steps, meter)
    }

    /// Adds `steps` to the budget of the search with the index, and runs that.
    #[inline(always)]
    fn go_on_with_index(
        &mut self,
        request: &mut Request,
        steps: usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let plan = request.matcher.plan(request.form(), request.listing.wanted);
        // On its own, the interval engine asks the index only for the match from a start.
        let is_allowed = request.listing.has_index && request.matcher.engine == Engine::Auto;
        let (Some(plan), Some(search), true) =
            (plan, &mut self.indexed[request.form_number()], is_allowed)
        else {
            return request.pass();
        };
        search.grant(steps);
        search.find(
            (plan, request.text),
            request.query,
            meter,
            &mut self.backtracker.found,
        )
    }

    /// The interval engine, which carries the bound if the pattern has a graph.
    fn search_with_intervals(
        &mut self,
        request: &mut Request,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        self.unless_cramped(
            request,
            meter,
            |cascade, request, form, mut query, meter| {
                let (matcher, text) = (request.matcher, request.text);
                let Some(graph) = form.graph_for(matcher.engine) else {
                    return request.pass();
                };
                request.listing.settler = Some(Settler::of(graph));
                meter.afford(graph.memory())?;
                let interval = cascade.intervals[usize::from(!std::ptr::eq(form, &matcher.whole))]
                    .get_or_insert_with(|| {
                        Box::new(Interval::new(graph, matcher.thresholds.interval))
                    });
                if request.listing.is_deciding {
                    return interval.decide(graph, text, meter).map(Verdict::from);
                } else if !request.listing.is_begun {
                    interval.find_starts(graph, text, meter)?;
                }
                let Some(start) = interval.next_start(query.starts.0) else {
                    return Ok(Verdict::Absent);
                };
                query.starts = (start, start);
                // Failing is what a backtracker is slow at, and from this start it succeeds.
                if request.listing.has_index
                    && let (Some(plan), Some(search)) = (
                        matcher.plan(form, request.listing.wanted),
                        &mut cascade.indexed[0],
                    )
                {
                    let (steps, found) = (
                        matcher.thresholds.indexed_budget(text.len()),
                        &mut cascade.backtracker.found,
                    );
                    if search.find_at((plan, text), query, steps, meter, found)? == Verdict::Found {
                        return Ok(Verdict::Found);
                    }
                }
                let backtracker = &mut cascade.backtracker;
                guided::find((matcher, graph), interval, backtracker, text, query, meter)
                    .map(Verdict::from)
            },
        )
    }

    /// The general engine, which carries the bound of any other pattern. It takes turns with the
    /// plain backtracker, at a constant times its own cost.
    fn explore(&mut self, request: &mut Request, meter: &mut Meter) -> Outcome<Verdict> {
        self.unless_cramped(request, meter, |cascade, request, form, query, meter| {
            let (matcher, text, backtracker) =
                (request.matcher, request.text, &mut cascade.backtracker);
            let (program, knowledge) = (form.program(), form.knowledge());
            let turn = matcher.thresholds.budget(text.len(), 0);
            let (winner, verdict) = if matcher.engine == Engine::Auto && turn > 0 {
                backtracker.race(program, knowledge, text, query, turn, meter)?
            } else {
                let budget = &mut { usize::MAX };
                (
                    Winner::General,
                    backtracker.explore(program, knowledge, text, query, budget, meter)?,
                )
            };
            if winner == Winner::General {
                request.listing.settler = Some(Settler::General);
            }
            Ok(verdict)
        })
    }

    /// Runs an engine that carries the bound, on the form of the pattern that has the better one.
    /// If that passes the memory limit and there is an index to return to, it gives up.
    fn unless_cramped<'r>(
        &mut self,
        request: &mut Request<'r>,
        meter: &mut Meter,
        run: impl FnOnce(
            &mut Self,
            &mut Request<'r>,
            &'r Compiled,
            Query<'r>,
            &mut Meter,
        ) -> Outcome<Verdict>,
    ) -> Outcome<Verdict> {
        if request.listing.is_cramped {
            return request.pass();
        }
        let (matcher, mut query, room) = (request.matcher, request.query, meter.room());
        let mut form = matcher.form(request.listing.is_deciding);
        // Hints do not allow for `\G`, and only the first stage tries its place besides them.
        (query.hints, query.extra) = (query.hints.filter(|_| !matcher.has_search_start), 0);
        let outcome = form.unfold(matcher.engine, meter).and_then(|()| {
            matcher.whole.unfold(matcher.engine, meter)?;
            if request.form_number() == 1 && form.bound() > matcher.whole.bound() {
                // A match of the whole pattern may start before any of the trimmed one.
                (form, query.starts.0, query.hints) = (&matcher.whole, 0, None);
            }
            run(self, request, form, query, meter)
        });
        if outcome == Err(Halt::Memory) && request.listing.has_index {
            let found = std::mem::take(&mut self.backtracker.found);
            (self.intervals, self.backtracker) = Default::default();
            self.backtracker.found = found;
            meter.release(room.saturating_sub(meter.room()));
            request.listing.is_cramped = true;
            return request.pass();
        }
        outcome
    }
}
