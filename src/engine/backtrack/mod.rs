//! A machine that tries the ways through a program in Perl's order, on a heap stack.
//!
//! It runs in two manners. As the **backtracker** it remembers nothing and gives up when its
//! budget is spent. As the **general engine** it never enters a state twice, a state being an
//! instruction, a boundary and the captures that are still needed: O(n^(2k+1) m) with k groups
//! live. Both are tested against the plain matcher, for spans and captures too.

mod choices;
mod copy;
mod memo;
mod recall;
mod run;
mod scope;
mod state;

use super::{Found, Goal, Guide, Jumps, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::Groups;
use crate::pattern::program::{Liveness, Program};
use crate::text::Text;
use copy::Extents;
use memo::Memo;
use run::Run;
use state::State;

/// What the general engine needs beyond the program.
#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'k> {
    pub(crate) groups: &'k Groups,
    pub(crate) liveness: &'k Liveness,
    pub(crate) guide: Option<&'k dyn Guide>,
}

#[derive(Default)]
pub(crate) struct Backtracker {
    state: State,
    /// States that hold no capture of a guided group, and those that hold one.
    memos: [Memo; 2],
    extents: Extents,
    /// The last match found.
    pub(crate) found: Found,
}

impl Backtracker {
    /// Backtracks, taking its steps out of `budget`.
    #[inline]
    pub(crate) fn backtrack(
        &mut self,
        program: &Program,
        text: Text,
        query: Query,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        self.search::<false>(program, None, text, query, budget, meter)
    }

    /// As [`Backtracker::backtrack`], for a program with jumps.
    #[allow(dead_code)]
    pub(crate) fn backtrack_with(
        &mut self,
        program: &Program,
        text: Text,
        query: Query,
        jumps: &mut dyn Jumps,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        self.state.reset(program.groups);
        let mut run = Run::<false>::new(self, program, None, text, query, budget, meter);
        run.jumps = Some(jumps);
        run.search()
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
        let verdict = self.search::<true>(program, Some(knowledge), text, query, budget, meter);
        self.memos.iter_mut().for_each(Memo::clear);
        self.extents.clear();
        verdict
    }

    #[inline]
    fn search<const MEMO: bool>(
        &mut self,
        program: &Program,
        knowledge: Option<Knowledge>,
        text: Text,
        query: Query,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        self.state.reset(program.groups);
        Run::<MEMO>::new(self, program, knowledge, text, query, budget, meter).search()
    }

    fn memory(&self) -> usize {
        self.state.memory()
            + self.memos.iter().map(Memo::memory).sum::<usize>()
            + self.extents.memory()
    }
}
