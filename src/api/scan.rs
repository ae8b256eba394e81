//! Searching many records at a time, as a grep does.
//!
//! ```
//! use std::ops::ControlFlow;
//! use rgrefs::scan::Terminator;
//!
//! let doubled = rgrefs::Regex::new(r"\b(\w+) \1\b")?;
//! let chunk = b"one two\nthe the end\nthree\n";
//! let mut lines = Vec::new();
//! doubled.scanner().scan(chunk, Terminator::Newline, |line, decided| {
//!     lines.push(decided.map(|()| &chunk[line]));
//!     ControlFlow::Continue(())
//! });
//! assert_eq!(lines, [Ok(&b"the the end"[..])]);
//! # Ok::<(), rgrefs::Error>(())
//! ```

use std::fmt;
use std::ops::{ControlFlow, Range};

use super::captures::Captures;
#[doc(hidden)]
pub use super::cursor::{MatchCursor, MatchView};
use super::regex::Regex;
use crate::error::Error;
use crate::meter::Outcome;
pub use crate::meter::Progress;
#[doc(hidden)]
pub use crate::pattern::rewrite::Seam;
use crate::strategy::Searcher;
pub use crate::strategy::Stats;
#[doc(hidden)]
pub use crate::strategy::Wanted;
use crate::text::record::Layout;
pub use crate::text::record::Terminator;

/// A [`Regex`] with working memory of its own. Make one for each thread.
pub struct Scanner<'r> {
    searcher: Searcher<'r>,
    regex: &'r Regex,
}

impl<'r> Scanner<'r> {
    pub(super) fn new(regex: &'r Regex) -> Scanner<'r> {
        let searcher = Searcher::new(regex.matcher());
        Scanner { searcher, regex }
    }

    /// Calls `found`, in order, with each record of the chunk that matches, and with each that a
    /// limit left undecided. A record's range leaves out its terminator, which the last may lack.
    pub fn scan(
        &mut self,
        chunk: &[u8],
        terminator: Terminator,
        mut found: impl FnMut(Range<usize>, Result<(), Error>) -> ControlFlow<()>,
    ) {
        self.searcher.scan(
            self.regex.matcher(),
            chunk,
            Layout::Terminated(terminator),
            |record, outcome| found(record, outcome.map_err(Error::from)),
        );
    }

    /// As [`scan`](Scanner::scan), and gives each record's [`spans`](Scanner::spans) too. That is
    /// quicker than asking for them afterwards.
    pub fn scan_spans(
        &mut self,
        chunk: &[u8],
        terminator: Terminator,
        mut found: impl FnMut(Range<usize>, Result<&[Range<usize>], Error>) -> ControlFlow<()>,
    ) {
        self.searcher.scan_spans(
            self.regex.matcher(),
            chunk,
            Layout::Terminated(terminator),
            |record, outcome| found(record, outcome.map_err(Error::from)),
        );
    }

    /// As [`scan_spans`](Scanner::scan_spans), for a caller that has no use for empty matches. It may
    /// leave those out, and the records that have no others. But if any record of the chunk matches,
    /// it gives at least one, which may then have no span. With `joins`, it may give several
    /// neighbouring records as one.
    #[doc(hidden)]
    pub fn scan_nonempty_spans(
        &mut self,
        chunk: &[u8],
        terminator: Terminator,
        joins: bool,
        mut found: impl FnMut(Range<usize>, Result<&[Range<usize>], Error>) -> ControlFlow<()>,
    ) {
        self.searcher.scan_nonempty_spans(
            self.regex.matcher(),
            chunk,
            Layout::Terminated(terminator),
            joins,
            |record, outcome| found(record, outcome.map_err(Error::from)),
        );
    }

    /// How many records of the chunk match, which is quicker to find out than which do. It calls
    /// `undecided` with each that a limit left undecided. If that breaks, the count is incomplete.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use rgrefs::scan::Terminator;
    ///
    /// let double = rgrefs::Regex::new(r"(.)\1")?;
    /// let count = double.scanner().count(b"see\nthe\nmoon\n", Terminator::Newline, |_, _| ControlFlow::Break(()));
    /// assert_eq!(count, 2);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn count(
        &mut self,
        chunk: &[u8],
        terminator: Terminator,
        mut undecided: impl FnMut(Range<usize>, Error) -> ControlFlow<()>,
    ) -> usize {
        let mut singly = 0;
        let found = |record, outcome: Outcome<()>| match outcome {
            Ok(()) => {
                singly += 1;
                ControlFlow::Continue(())
            }
            Err(halt) => undecided(record, halt.into()),
        };
        let layout = Layout::Terminated(terminator);
        self.searcher
            .scan_or_count(self.regex.matcher(), chunk, layout, found)
            + singly
    }

    /// Whether one record holds a match.
    pub fn is_match(&mut self, record: &[u8]) -> Result<bool, Error> {
        Ok(self.searcher.is_match(self.regex.matcher(), record)?)
    }

    /// Fills `spans` with the matches that [`Regex::find_iter`] gives.
    pub fn spans(&mut self, record: &[u8], spans: &mut Vec<Range<usize>>) -> Result<(), Error> {
        spans.clear();
        self.each_span(record, |span| {
            spans.push(span);
            ControlFlow::Continue(())
        })
    }

    /// Calls `found` with each of the [`spans`](Scanner::spans) in turn, until it breaks.
    pub fn each_span(
        &mut self,
        record: &[u8],
        mut found: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mut listing = self.list(record, Wanted::default());
        while let Some(next) = listing.advance()?
            && found(next.span()).is_continue()
        {}
        Ok(())
    }

    /// The same matches with their groups.
    pub fn captures<'h>(&mut self, record: &'h [u8]) -> Result<Vec<Captures<'h, [u8]>>, Error> {
        let mut all = Vec::new();
        self.each_captures(record, |captures| {
            all.push(captures);
            ControlFlow::Continue(())
        })?;
        Ok(all)
    }

    /// Calls `found` with each of the [`captures`](Scanner::captures) in turn, until it breaks.
    pub fn each_captures<'h>(
        &mut self,
        record: &'h [u8],
        mut found: impl FnMut(Captures<'h, [u8]>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.each_captures_skipping(record, |captures| found(captures).map_continue(|()| None))
    }

    /// As [`each_captures`](Scanner::each_captures), but `found` may give a byte offset past the
    /// match at which the search goes on. Unlike [`Regex::captures_at`], that does not read the
    /// record again.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let (word, mut starts) = (rgrefs::Regex::new(r"\w+")?, Vec::new());
    /// word.scanner().each_captures_skipping(b"one two three", |found| {
    ///     starts.extend(found.get(0).map(|whole| whole.range().start));
    ///     ControlFlow::Continue(Some(8))
    /// })?;
    /// assert_eq!(starts, [0, 8]);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn each_captures_skipping<'h>(
        &mut self,
        record: &'h [u8],
        mut found: impl FnMut(Captures<'h, [u8]>) -> ControlFlow<(), Option<usize>>,
    ) -> Result<(), Error> {
        let wanted = Wanted {
            captures: true,
            ..Wanted::default()
        };
        let mut listing = self.list(record, wanted);
        while let Some(next) = listing.advance()?
            && let ControlFlow::Continue(skip) = found(Captures::new(record, &next))
        {
            if let Some(start) = skip {
                listing.skip_to(start);
            }
        }
        Ok(())
    }

    /// Starts to list the matches of one record.
    #[doc(hidden)]
    #[inline]
    pub fn list<'s>(&'s mut self, record: &'s [u8], wanted: Wanted) -> MatchCursor<'s, 'r> {
        MatchCursor::new(&mut self.searcher, self.regex, record, wanted)
    }

    /// Whether [`list`](Scanner::list) is as quick on a record of this length as any scan.
    #[doc(hidden)]
    pub fn prefers_listing(&self, length: usize) -> bool {
        self.regex.matcher().indexes_long(length)
    }

    /// Whether a long record is worth listing. If not, it holds no match.
    #[doc(hidden)]
    pub fn may_match(&mut self, record: &[u8]) -> Result<bool, Error> {
        Ok(self.searcher.may_match(self.regex.matcher(), record)?)
    }

    /// Has [`scan_spans`](Scanner::scan_spans) leave a record with more matches than this undecided,
    /// as if it lacked memory. The caller can then [`list`](Scanner::list) them.
    #[doc(hidden)]
    pub fn limit_spans(&mut self, most: usize) {
        self.searcher.limit_spans(most);
    }

    /// Counts the record that was last listed in the [`stats`](Scanner::stats).
    #[doc(hidden)]
    pub fn count_listed(&mut self) {
        self.searcher.count_walk();
    }

    /// Has `watcher` called about every millisecond while a record is slow. If it breaks, the
    /// record is left undecided with [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
    pub fn watch(&mut self, watcher: impl FnMut(Progress) -> ControlFlow<()> + Send + 'r) {
        self.searcher.watch(Box::new(watcher));
    }

    /// What the stages have settled so far.
    pub fn stats(&self) -> Stats {
        self.searcher.stats()
    }

    #[cfg(test)]
    pub(crate) fn cost(&self) -> (u64, usize) {
        self.searcher.cost()
    }
}

impl fmt::Debug for Scanner<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Scanner").finish_non_exhaustive()
    }
}
