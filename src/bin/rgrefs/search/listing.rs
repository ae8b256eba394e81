//! The matches of one haystack, taken from the library one at a time.

use std::ops::Range;
use std::time::{Duration, Instant};

use rgrefs::scan::{MatchCursor, Scanner, Wanted};
use rgrefs::{Error, ErrorKind};

use super::findings::Limit;
use super::groups::{GroupStore, MatchGroups};
use super::settings::{Detail, SearchSettings};

/// The scanner's watcher stopped the search in the record that starts at this offset.
pub struct Interrupted(pub usize);

/// Spans are those in the searched text, of which the haystack is a part.
pub(super) struct Listing<'s, 'r> {
    cursor: MatchCursor<'s, 'r>,
    haystack: Range<usize>,
    /// Holds the groups of the next match, if groups are wanted.
    groups: Option<&'s mut GroupStore>,
    next: Next,
    /// From when the haystack's time counts. The library keeps that itself until it has to be told.
    started: Option<Instant>,
}

/// The first match that has not been passed.
enum Next {
    Unknown,
    Known(Option<Range<usize>>),
    /// The time was up when the library was told of the clock.
    Late(Error),
}

impl<'s, 'r> Listing<'s, 'r> {
    #[inline]
    pub(super) fn new(
        scanner: &'s mut Scanner<'r>,
        groups: &'s mut GroupStore,
        text: &'s [u8],
        haystack: Range<usize>,
        settings: &SearchSettings,
    ) -> Self {
        let wanted = Wanted {
            captures: settings.detail == Detail::Groups,
            overlapping: settings.overlapping,
            ..Wanted::default()
        };
        Listing {
            cursor: scanner.list(&text[haystack.clone()], wanted),
            haystack,
            groups: wanted.captures.then_some(groups),
            next: Next::Unknown,
            started: None,
        }
    }

    /// The first match that has not been passed.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> Result<Option<Range<usize>>, Error> {
        match &self.next {
            Next::Unknown => {}
            Next::Known(span) => return Ok(span.clone()),
            Next::Late(error) => return Err(error.clone()),
        }
        let (base, found) = (self.haystack.start, self.cursor.advance()?);
        if let (Some(found), Some(groups)) = (&found, &mut self.groups) {
            groups.truncate(0);
            groups.add_found(found, base);
        }
        let span = found.map(|found| found.span());
        let span = span.map(|span| base + span.start..base + span.end);
        self.next = Next::Known(span.clone());
        Ok(span)
    }

    /// The groups of that match, if they are wanted.
    #[inline]
    pub(super) fn groups(&self) -> Option<MatchGroups<'_>> {
        self.groups.as_ref()?.get(0)
    }

    /// Goes on to the match after it.
    #[inline(always)]
    pub(super) fn pass(&mut self) {
        if let Next::Known(_) = self.next {
            self.next = Next::Unknown;
        }
    }

    /// Passes the matches that start before this offset.
    pub(super) fn skip_to(&mut self, offset: usize) {
        if matches!(&self.next, Next::Known(Some(span)) if span.start < offset) {
            self.pass();
        }
        if matches!(self.next, Next::Unknown) && offset > self.haystack.start {
            self.cursor.skip_to(offset - self.haystack.start);
        }
    }

    /// Remembers when the library began to count the haystack's time.
    pub(super) fn note_started(&mut self, started: Instant) {
        self.started = Some(started);
    }

    /// Has the haystack's time count from this moment.
    pub(super) fn set_started(&mut self, started: Instant) {
        self.started = Some(started);
        if let Err(error) = self.cursor.set_started(started) {
            self.next = Next::Late(error);
        }
    }

    /// Keeps a time of waiting, which is no fault of the haystack's, from counting against it.
    pub(super) fn excuse(&mut self, waited: Duration) {
        let now = Instant::now();
        self.set_started(
            self.started
                .map_or(now, |started| now.min(started + waited)),
        );
    }
}

/// The limit that an error names, for a haystack of this length in the record at `record_start`.
pub(super) fn limit_of(
    error: &Error,
    length: usize,
    record_start: usize,
) -> Result<Limit, Interrupted> {
    match error.kind() {
        ErrorKind::Stopped => Err(Interrupted(record_start)),
        ErrorKind::Timeout => Ok(Limit::Time),
        _ => Ok(Limit::on_room_for(length)),
    }
}
