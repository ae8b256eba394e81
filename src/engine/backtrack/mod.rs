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

use std::ops::Range;

use crate::boundaries::Boundaries;
use crate::meter::{Meter, Outcome};
use crate::plan::Groups;
use crate::program::{Liveness, Pc, Program};
use crate::syntax::GroupId;
use crate::text::Text;
use copy::Extents;
use memo::Memo;
use run::Run;
use state::State;

/// Which match from the leftmost start is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// The first in Perl's order.
    First,
    /// The longest, and of its parses the first in Perl's order.
    Longest,
    /// The first in Perl's order that ends at this boundary.
    EndingAt(usize),
}

/// A filter's word that a match can start only at a member of the set, in which the record's
/// first boundary is `base`.
#[derive(Clone, Copy)]
pub(crate) struct Hints<'h> {
    pub(crate) starts: &'h Boundaries,
    pub(crate) base: usize,
}

impl Hints<'_> {
    /// The first possible start from `from` on. It lies past the record's end if there is none.
    #[inline(always)]
    pub(crate) fn next(self, from: usize) -> usize {
        self.starts
            .next(self.base.saturating_add(from))
            .map_or(usize::MAX, |start| start - self.base)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Quest<'q> {
    /// The first and the last boundary at which the match may start.
    pub(crate) starts: (usize, usize),
    pub(crate) hints: Option<Hints<'q>>,
    pub(crate) goal: Goal,
    /// Whether to keep the captures, and the places where references matched.
    pub(crate) captures: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Found,
    Absent,
    /// The budget ran out. No match starts before this boundary.
    GaveUp(usize),
}

/// What another engine already knows about the record, which keeps the general engine off the
/// ways that lead nowhere.
pub(crate) trait Guide {
    /// Whether the guide knows where this group can open.
    fn leads(&self, group: u32) -> bool;
    /// For such a group opened here, how far it can reach, or `None` if no match goes this way.
    fn reach(&self, group: u32, opening: usize) -> Option<usize>;
    /// Whether the lookaround at this instruction finds its text, if the guide knows.
    fn finds(&self, scope: Pc, at: usize) -> Option<bool>;
}

/// What the general engine needs beyond the program.
#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'k> {
    pub(crate) groups: &'k Groups,
    pub(crate) liveness: &'k Liveness,
    pub(crate) guide: Option<&'k dyn Guide>,
}

/// A match, in boundaries.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Found {
    /// Where the search that found it started; before `span` only with `\K`.
    pub(crate) origin: usize,
    pub(crate) span: Range<usize>,
    /// By group number, if asked for. Group 0 is left out as `None`.
    pub(crate) groups: Vec<Option<Range<usize>>>,
    pub(crate) copies: Vec<(GroupId, Range<usize>)>,
}

#[derive(Default)]
pub(crate) struct Machine {
    state: State,
    /// States that hold no capture of a guided group, and those that hold one.
    memos: [Memo; 2],
    extents: Extents,
    /// The last match found.
    pub(crate) found: Found,
}

impl Machine {
    /// Backtracks, taking its steps out of `budget`.
    #[inline]
    pub(crate) fn backtrack(
        &mut self,
        program: &Program,
        text: Text,
        quest: Quest,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        self.search::<false>(program, None, text, quest, budget, meter)
    }

    /// Runs the general engine, taking its steps out of `budget`.
    pub(crate) fn explore(
        &mut self,
        program: &Program,
        knowledge: Knowledge,
        text: Text,
        quest: Quest,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        let verdict = self.search::<true>(program, Some(knowledge), text, quest, budget, meter);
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
        quest: Quest,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        self.state.reset(program.groups);
        Run::<MEMO>::new(self, program, knowledge, text, quest, budget, meter).search()
    }

    fn memory(&self) -> usize {
        self.state.memory()
            + self.memos.iter().map(Memo::memory).sum::<usize>()
            + self.extents.memory()
    }
}
