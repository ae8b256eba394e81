//! Two engines that try the ways through a program in Perl's order, on a heap stack.
//!
//! The **backtracker** in `budgeted` remembers nothing, and gives up when its budget is spent. The
//! **general engine** in `general` never enters a state twice, which makes it polynomial;
//! `pattern::program::Cost` works out the exponent. Both are tested against the plain matcher, for
//! spans and captures too.

mod budgeted;
mod copy;
mod general;
mod starts;

use super::{Found, Guide, Query, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::pattern::analysis::Groups;
use crate::pattern::program::{Liveness, Program};
use crate::text::Text;
use budgeted::Budgeted;
use general::General;

/// Steps between two looks at the budget and the limits.
const SLICE: usize = 1 << 13;
/// A stack that has grown past this many frames is given back between searches.
const KEPT_FRAMES: usize = 1 << 16;
/// Steps of the backtracker that take about as long as one of the general engine.
const STEP_RATIO: usize = 8;

/// What the general engine needs beyond the program.
#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'k> {
    pub(crate) groups: &'k Groups,
    pub(crate) liveness: &'k Liveness,
    pub(crate) guide: Option<&'k dyn Guide>,
}

/// The working memory of both engines.
#[derive(Default)]
pub(crate) struct Backtracker {
    budgeted: Budgeted,
    general: General,
    /// The last match found.
    pub(crate) found: Found,
}

/// The engine that settled a [`Backtracker::race`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Winner {
    Backtracker,
    General,
}

impl Backtracker {
    /// Backtracks, taking its steps out of `budget`.
    #[inline(always)]
    pub(crate) fn backtrack(
        &mut self,
        program: &Program,
        (text, query): (&Text, &Query),
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        self.budgeted
            .search(program, (text, query), budget, meter, &mut self.found)
    }

    /// Runs the general engine, taking its steps out of `budget`.
    pub(crate) fn explore(
        &mut self,
        program: &Program,
        knowledge: Knowledge,
        text: Text,
        query: Query,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let mut search = self.general.begin(program, knowledge, text, query);
        search.resume(budget, meter, &mut self.found)
    }

    /// Lets the two engines take turns of growing length, the first of `turn` steps, until one
    /// has the answer.
    ///
    /// Remembering a state costs many steps, and often no state comes twice, so either engine can be
    /// the quicker by far. Taking turns costs a constant times the lesser, and so keeps the general
    /// engine's bound. If that runs out of memory, the backtracker gets a last n times `turn` steps.
    pub(crate) fn race(
        &mut self,
        program: &Program,
        knowledge: Knowledge,
        text: Text,
        mut query: Query,
        mut turn: usize,
        meter: &mut Meter,
    ) -> Outcome<(Winner, Verdict)> {
        let Backtracker {
            budgeted,
            general,
            found,
        } = self;
        let last_turn = turn.saturating_mul(text.len());
        let mut search = Some(general.begin(program, knowledge, text, query));
        loop {
            let held = search
                .as_ref()
                .map_or(0, |search| search.memory())
                .min(meter.room());
            meter.claim(held)?;
            let verdict = budgeted.search(program, (&text, &query), &mut { turn }, meter, found);
            meter.release(held);
            match verdict? {
                Verdict::GaveUp(from) => query.starts.0 = from,
                verdict => return Ok((Winner::Backtracker, verdict)),
            }
            let general = search.as_mut().ok_or(Halt::Memory)?;
            general.skip_to(query.starts.0);
            match general.resume(&mut (turn / STEP_RATIO + 1), meter, found) {
                Ok(Verdict::GaveUp(from)) => {
                    query.starts.0 = query.starts.0.max(from);
                    turn = turn.saturating_mul(2).max(1);
                }
                Ok(verdict) => return Ok((Winner::General, verdict)),
                Err(Halt::Memory) => (search, turn) = (None, last_turn),
                Err(halt) => return Err(halt),
            }
        }
    }
}
