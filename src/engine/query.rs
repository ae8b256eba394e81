//! What engines are asked, and what they answer.

use std::ops::Range;

use crate::pattern::program::Pc;
use crate::pattern::syntax::GroupId;
use crate::text::boundaries::Boundaries;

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
pub(crate) struct Query<'q> {
    /// The first and the last boundary at which the match may start.
    pub(crate) starts: (usize, usize),
    /// Where `\G` holds. It stays when one engine hands the rest of the starts to another.
    pub(crate) search_start: usize,
    /// An engine may pass over a start from which no match can end here or later.
    pub(crate) least_end: usize,
    pub(crate) hints: Option<Hints<'q>>,
    pub(crate) goal: Goal,
    /// Whether to keep the captures, and the places where references matched.
    pub(crate) captures: bool,
    /// Setting out on a search costs several times what a short match does. So an engine may go on
    /// from the end of a match, and list up to this many in [`Found::earlier`]. Its verdict is then
    /// that of the search after those. This is 0 if captures are wanted.
    pub(crate) extra: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Found,
    Absent,
    /// The budget ran out. No match starts before this boundary.
    GaveUp(usize),
}

impl From<bool> for Verdict {
    fn from(is_found: bool) -> Verdict {
        if is_found {
            Verdict::Found
        } else {
            Verdict::Absent
        }
    }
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

/// The backtracker's registers for one group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Slot {
    /// Where it was last opened. It keeps its last capture until it closes again.
    pub(crate) opening: u32,
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Slot {
    pub(super) const UNSET: Slot = Slot {
        opening: u32::MAX,
        start: u32::MAX,
        end: u32::MAX,
    };

    /// What it last captured.
    #[inline(always)]
    pub(crate) fn span(self) -> Option<Range<usize>> {
        (self.end != Slot::UNSET.end).then_some(self.start as usize..self.end as usize)
    }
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
    /// The matches that the engines have listed on the way to their verdict.
    pub(crate) earlier: Vec<Spanned>,
}

impl Found {
    /// Takes a match. If the query lets the engine go on, this gives the next start.
    #[inline(always)]
    pub(crate) fn add(&mut self, spanned: Spanned, query: &Query) -> Option<usize> {
        if self.earlier.len() >= query.extra {
            (self.origin, self.span) = spanned;
            return None;
        }
        let next = resumption(&spanned);
        self.earlier.push(spanned);
        Some(next)
    }
}

/// Where the search for a match started, and its span. They differ only with `\K`.
pub(crate) type Spanned = (usize, Range<usize>);

/// Where the search after this match starts.
#[inline(always)]
pub(crate) fn resumption(&(origin, ref span): &Spanned) -> usize {
    span.end + usize::from(origin == span.end)
}
