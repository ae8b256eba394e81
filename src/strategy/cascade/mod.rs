//! The order of the engines, for one record. `stages` has each of them.
//!
//! [`STAGES`] lists them, and all have one contract. A stage is asked for the leftmost match from
//! some start on. It finds that, or shows that there is none, or gives up and says up to which
//! start it got. One that does not suit the pattern gives up at once. The next stage then goes on
//! from there, and also takes the record's later searches.

mod guided;
mod race;
mod stages;

use super::indexed::IndexedSearch;
use super::matcher::{Compiled, Engine, Matcher};
use super::stats::Settler;
use super::wanted::Wanted;
use crate::engine::backtrack::{Budgeted, General};
use crate::engine::interval::Interval;
use crate::engine::{Found, Goal, Hints, Query, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::pattern::rewrite;
use crate::text::Text;
use stages::STAGES;

#[derive(Default)]
pub(super) struct Cascade {
    backtracker: Budgeted,
    general: General,
    /// What the last search found.
    found: Found,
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
struct Task<'r> {
    matcher: &'r Matcher,
    listing: &'r mut Listing,
    text: Text<'r>,
    query: Query<'r>,
}

impl Task<'_> {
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
        let verdict = self.search(
            Task {
                matcher,
                listing,
                text,
                query,
            },
            meter,
        )?;
        Ok((
            listing.settler.unwrap_or(Settler::Backtracker),
            verdict == Verdict::Found,
        ))
    }

    /// Starts to list the matches of a record of this length.
    #[inline]
    pub(super) fn listing(&self, matcher: &Matcher, length: usize) -> Listing {
        self.start(matcher, false, length)
    }

    /// Finds the leftmost match that starts at `from` or later. If the listing allows extra
    /// matches, those come before the verdict. Only after some of those can it give up.
    #[inline]
    pub(super) fn find(
        &mut self,
        matcher: &Matcher,
        listing: &mut Listing,
        text: Text,
        (from, hints): (usize, Option<Hints>),
        captures: bool,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let query = listing.query(matcher, text, (from, hints), captures);
        let verdict = self.search(
            Task {
                matcher,
                listing,
                text,
                query,
            },
            meter,
        )?;
        if verdict == Verdict::Found && captures && !matcher.joined.is_empty() {
            let Found { groups, copies, .. } = &mut self.found;
            rewrite::split_copies(&matcher.joined, groups, copies);
        }
        Ok(verdict)
    }

    /// The match that [`Cascade::find`] last found.
    pub(super) fn found(&self) -> &Found {
        &self.found
    }

    #[inline(always)]
    fn search(&mut self, mut task: Task, meter: &mut Meter) -> Outcome<Verdict> {
        self.found.earlier.clear();
        loop {
            let verdict = match task.listing.stage {
                // Most records end here, so this call is one that can be inlined.
                0 => self.backtrack(&mut task, meter)?,
                // The last stages give up only for lack of memory.
                stage => STAGES.get(stage).ok_or(Halt::Memory)?(self, &mut task, meter)?,
            };
            let Verdict::GaveUp(from) = verdict else {
                task.listing.is_begun = true;
                return Ok(verdict);
            };
            task.query.starts.0 = from;
            task.listing.stage += 1;
            task.listing.is_begun = false;
            // The next stage may be slow, and must not hold up matches that have been found.
            if !self.found.earlier.is_empty() {
                return Ok(verdict);
            }
        }
    }
}
