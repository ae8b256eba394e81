//! The stages, in the order in which they get a record.

use super::{Cascade, Task, guided};
use crate::engine::index::Plan;
use crate::engine::interval::Interval;
use crate::engine::{Query, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::strategy::bound::Bound;
use crate::strategy::matcher::{Compiled, Engine};
use crate::strategy::stats::Settler;
use crate::strategy::thresholds::LOSSES_TO_RETRY;
use crate::strategy::wanted::Wanted;
use crate::text::boundaries::Direction::Forward;

type Stage = fn(&mut Cascade, &mut Task, &mut Meter) -> Outcome<Verdict>;

pub(super) const STAGES: [Stage; 7] = [
    Cascade::backtrack,
    Cascade::search_with_index,
    Cascade::persist_with_index,
    Cascade::persist_backtracking,
    Cascade::search_with_intervals,
    Cascade::explore,
    Cascade::return_to_index,
];

impl Cascade {
    /// The plain backtracker, with a budget of O(n) steps for the whole record.
    #[inline(always)]
    pub(super) fn backtrack(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        if task.listing.budget == 0 {
            return task.pass();
        }
        let verdict = self.go_on_backtracking(task, meter)?;
        if !matches!(verdict, Verdict::GaveUp(_)) {
            self.losses = 0;
        } else if task.matcher.is_indexable(task.listing.is_deciding)
            || task.form().is_known_to_have_graph()
        {
            // A pattern that only the general engine takes over keeps its whole budget.
            self.losses = (self.losses + 1) % LOSSES_TO_RETRY;
        }
        Ok(verdict)
    }

    /// The same for longer, where the automaton is so large that each symbol would cost it many steps.
    fn persist_backtracking(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        let (matcher, form) = (task.matcher, task.matcher.form(task.listing.is_deciding));
        if !task.listing.is_begun && matcher.engine == Engine::Auto {
            let nodes = match form.unfold(matcher.engine, meter) {
                // The next stage deals with that.
                Err(Halt::Memory) => None,
                unfolded => unfolded
                    .map(|()| form.graph_for(matcher.engine))?
                    .map(|graph| graph.edges(Forward).nodes()),
            };
            task.listing.budget = matcher
                .thresholds
                .budget_before_graph(task.text.len(), nodes.unwrap_or(0));
        }
        match task.listing.budget {
            0 => task.pass(),
            _ => self.go_on_backtracking(task, meter),
        }
    }

    #[inline(always)]
    fn go_on_backtracking(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        let (program, budget) = (
            task.matcher.form(task.listing.is_deciding).program(),
            &mut task.listing.budget,
        );
        let verdict = self.backtracker.search(
            program,
            (&task.text, &task.query),
            budget,
            meter,
            &mut self.found,
        )?;
        if let Verdict::GaveUp(_) = verdict {
            *budget = 0;
        }
        Ok(verdict)
    }

    /// The backtracker with the record's index, with a budget of O(n) steps.
    #[inline]
    fn search_with_index(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        let (matcher, text) = (task.matcher, task.text);
        if !task.listing.is_begun {
            let (captures, overlapping) = (task.query.captures, task.query.least_end > 0);
            task.listing.wanted = Wanted {
                captures,
                overlapping,
                ..Wanted::default()
            };
            let form = matcher.form(task.listing.is_deciding);
            // With one start no budget is earned, and on a short record the next engines are as quick.
            let is_worth_it = |plan: &&Plan| {
                (!form.program().anchored
                    || plan.seeks_leads
                    || text.len() >= matcher.thresholds.long)
                    && (matcher.engine == Engine::Auto || !task.listing.is_deciding)
            };
            let Some(plan) = matcher.plan(form, task.listing.wanted).filter(is_worth_it) else {
                return task.pass();
            };
            let (search, room) = (
                self.indexed[task.form_number()].get_or_insert_default(),
                meter.room(),
            );
            let (from, wants_all) = (task.query.starts.0, !task.listing.is_deciding);
            match search.begin((plan, text), from, wants_all, &matcher.thresholds, meter) {
                Err(Halt::Memory) => meter.release(room - meter.room()),
                begun => task.listing.has_index = begun.map(|()| true)?,
            }
        }
        self.go_on_with_index(task, 0, meter)
    }

    /// The same for longer, where the bound is not linear and the next engine would be slow.
    fn persist_with_index(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        let (matcher, mut steps) = (task.matcher, 0);
        if !task.listing.is_begun && task.listing.has_index && matcher.engine == Engine::Auto {
            let form = task.form();
            form.unfold(matcher.engine, meter)?;
            let has_graph = form.graph_for(matcher.engine).is_some();
            steps = matcher
                .thresholds
                .second_indexed_budget(task.text.len(), has_graph);
            if steps == 0 || form.bound() == Bound::Linear {
                return task.pass();
            }
        }
        self.go_on_with_index(task, steps, meter)
    }

    /// The same with O(n²) steps, when the engine that carries the bound has run out of memory.
    fn return_to_index(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        let steps = match task.listing.is_begun {
            true => 0,
            false => task.matcher.thresholds.last_budget(task.text.len()),
        };
        self.go_on_with_index(task, steps, meter)
    }

    /// Adds `steps` to the budget of the search with the index, and runs that.
    #[inline(always)]
    fn go_on_with_index(
        &mut self,
        task: &mut Task,
        steps: usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let plan = task.matcher.plan(task.form(), task.listing.wanted);
        // On its own, the interval engine asks the index only for the match from a start.
        let is_allowed = task.listing.has_index && task.matcher.engine == Engine::Auto;
        let (Some(plan), Some(search), true) =
            (plan, &mut self.indexed[task.form_number()], is_allowed)
        else {
            return task.pass();
        };
        search.grant(steps);
        search.find((plan, task.text), task.query, meter, &mut self.found)
    }

    /// The interval engine, which carries the bound if the pattern has a graph.
    fn search_with_intervals(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        self.unless_cramped(task, meter, |cascade, task, form, mut query, meter| {
            let (matcher, text) = (task.matcher, task.text);
            let Some(graph) = form.graph_for(matcher.engine) else {
                return task.pass();
            };
            task.listing.settler = Some(Settler::of(graph));
            meter.afford(graph.memory())?;
            let interval = cascade.intervals[usize::from(!std::ptr::eq(form, &matcher.whole))]
                .get_or_insert_with(|| Box::new(Interval::new(graph, matcher.thresholds.interval)));
            if task.listing.is_deciding {
                return interval.decide(graph, text, meter).map(Verdict::from);
            } else if !task.listing.is_begun {
                interval.find_starts(graph, text, meter)?;
            }
            let Some(start) = interval.next_start(query.starts.0) else {
                return Ok(Verdict::Absent);
            };
            query.starts = (start, start);
            // Failing is what a backtracker is slow at, and from this start it succeeds.
            if task.listing.has_index
                && let (Some(plan), Some(search)) = (
                    matcher.plan(form, task.listing.wanted),
                    &mut cascade.indexed[0],
                )
            {
                let (steps, found) = (
                    matcher.thresholds.indexed_budget(text.len()),
                    &mut cascade.found,
                );
                if search.find_at((plan, text), query, steps, meter, found)? == Verdict::Found {
                    return Ok(Verdict::Found);
                }
            }
            let general = (&mut cascade.general, &mut cascade.found);
            guided::find((matcher, graph), interval, general, text, query, meter).map(Verdict::from)
        })
    }

    /// The general engine, which carries the bound of any other pattern. It takes turns with the
    /// plain backtracker, at a constant times its own cost.
    fn explore(&mut self, task: &mut Task, meter: &mut Meter) -> Outcome<Verdict> {
        self.unless_cramped(task, meter, |cascade, task, form, query, meter| {
            let (matcher, text) = (task.matcher, task.text);
            let turn = matcher.thresholds.budget(text.len(), 0);
            let (settler, verdict) = if matcher.engine == Engine::Auto && turn > 0 {
                cascade.race(form, text, query, turn, meter)?
            } else {
                let mut search =
                    cascade
                        .general
                        .begin(form.program(), form.knowledge(), text, query);
                (
                    Settler::General,
                    search.resume(&mut { usize::MAX }, meter, &mut cascade.found)?,
                )
            };
            if settler == Settler::General {
                task.listing.settler = Some(settler);
            }
            Ok(verdict)
        })
    }

    /// Runs an engine that carries the bound, on the form of the pattern that has the better one.
    /// If that passes the memory limit and there is an index to return to, it gives up.
    fn unless_cramped<'r>(
        &mut self,
        task: &mut Task<'r>,
        meter: &mut Meter,
        run: impl FnOnce(
            &mut Self,
            &mut Task<'r>,
            &'r Compiled,
            Query<'r>,
            &mut Meter,
        ) -> Outcome<Verdict>,
    ) -> Outcome<Verdict> {
        if task.listing.is_cramped {
            return task.pass();
        }
        let (matcher, mut query, room) = (task.matcher, task.query, meter.room());
        let mut form = matcher.form(task.listing.is_deciding);
        // Hints do not allow for `\G`, and only the first stage tries its place besides them.
        (query.hints, query.extra) = (query.hints.filter(|_| !matcher.has_search_start), 0);
        let outcome = form.unfold(matcher.engine, meter).and_then(|()| {
            matcher.whole.unfold(matcher.engine, meter)?;
            if task.form_number() == 1 && form.bound() > matcher.whole.bound() {
                // A match of the whole pattern may start before any of the trimmed one.
                (form, query.starts.0, query.hints) = (&matcher.whole, 0, None);
            }
            run(self, task, form, query, meter)
        });
        if outcome == Err(Halt::Memory) && task.listing.has_index {
            (self.intervals, self.backtracker, self.general) = Default::default();
            meter.release(room.saturating_sub(meter.room()));
            task.listing.is_cramped = true;
            return task.pass();
        }
        outcome
    }
}
