//! A record's matches one at a time, each lent to the caller and none collected.
//!
//! This is what the `rgrefs` program lists with. It is hidden from the documentation, and is no
//! promise to anybody else.

use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

use super::regex::Regex;
use super::template::Rules;
use crate::engine::Found;
use crate::error::Error;
use crate::pattern::rewrite::Numbering;
use crate::strategy::{Searcher, Wanted};
use crate::text::{ByteOffset, Text};

/// How far the matches of one record have been listed.
pub struct MatchCursor<'s, 'r> {
    searcher: &'s mut Searcher<'r>,
    regex: &'r Regex,
    record: &'s [u8],
}

/// The latest match, still in the engine's memory. Its places are byte offsets.
pub struct MatchView<'m> {
    regex: &'m Regex,
    text: Text<'m>,
    found: &'m Found,
}

impl<'s, 'r> MatchCursor<'s, 'r> {
    #[inline]
    pub(super) fn new(
        searcher: &'s mut Searcher<'r>,
        regex: &'r Regex,
        record: &'s [u8],
        wanted: Wanted,
    ) -> Self {
        searcher.walk(regex.matcher(), record, ByteOffset(0), wanted);
        MatchCursor {
            searcher,
            regex,
            record,
        }
    }

    /// The next match.
    #[inline]
    pub fn advance(&mut self) -> Result<Option<MatchView<'_>>, Error> {
        let next = self.searcher.next(self.regex.matcher(), self.record)?;
        Ok(next.map(|(text, found)| MatchView::new(self.regex, text, found)))
    }

    /// Leaves out the matches that start before this offset.
    pub fn skip_to(&mut self, start: usize) {
        (self.searcher).skip_to(self.regex.matcher(), self.record, ByteOffset(start));
    }

    /// Has the record's time count from this moment: an earlier one if it has been worked on
    /// before, or a later one if the caller has had to wait. Fails if the time is up.
    pub fn set_started(&mut self, started: Instant) -> Result<(), Error> {
        Ok(self.searcher.set_started(started)?)
    }
}

impl<'m> MatchView<'m> {
    #[inline]
    pub(super) fn new(regex: &'m Regex, text: Text<'m>, found: &'m Found) -> Self {
        MatchView { regex, text, found }
    }

    /// The whole match.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.text.byte_range(self.found.span.clone())
    }

    /// The index of the pattern that matched, if that has groups and captures were wanted.
    #[inline]
    pub fn pattern(&self) -> Option<usize> {
        self.numbering().map(|numbering| numbering.index)
    }

    /// What each group of that pattern last captured, from group 1 on.
    #[inline]
    pub fn groups(&self) -> impl Iterator<Item = Option<Range<usize>>> {
        let numbers = (self.numbering()).map_or(0..0, |numbering| {
            numbering.base + 1..numbering.base + 1 + numbering.groups
        });
        numbers.map(|group| Some(self.text.byte_range(self.found.groups.get(group)?.clone()?)))
    }

    /// Each place where a reference matched, with the number of its group.
    #[inline]
    pub fn copies(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        let base = self.numbering().map_or(0, |numbering| numbering.base);
        let copies = self.found.copies.iter();
        copies.map(move |(group, span)| (group - base, self.text.byte_range(span.clone())))
    }

    #[inline]
    pub(super) fn numbering(&self) -> Option<&'m Arc<Numbering>> {
        let is_set = |witness| self.found.groups.get(witness).is_some_and(Option::is_some);
        let mut numberings = self.regex.matcher().numberings.iter();
        numberings.find(|numbering| numbering.witness.is_none_or(is_set))
    }

    pub(super) fn rules(&self) -> Rules {
        self.regex.rules()
    }
}
