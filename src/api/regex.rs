//! The compiled pattern that users hold.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::captures::{Captures, Match};
use super::scan::Scanner;
use crate::error::Error;
use crate::pattern::syntax::{LineFacts, Note};
use crate::strategy::{Bound, Matcher, Scratch, Searcher};

/// A compiled pattern. It is cheap to clone, and can be shared between threads.
///
/// A text is anything that gives bytes: `str`, `[u8]`, `String` and so on. It is searched as one
/// record, so `^` and `$` stand at its two ends. Every search fails with an [`Error`] if it passes
/// a limit set on the [`RegexBuilder`](crate::RegexBuilder); "no match" means that there is none.
#[derive(Clone)]
pub struct Regex(Arc<Shared>);

struct Shared {
    matcher: Matcher,
    lines: LineFacts,
    notes: BTreeSet<Note>,
    /// Working memory that earlier searches are done with.
    #[expect(
        clippy::vec_box,
        reason = "a scratch is large, and moves in and out for each search"
    )]
    spare: Mutex<Vec<Box<Scratch>>>,
}

impl Regex {
    pub(crate) fn from_parts(matcher: Matcher, lines: LineFacts, notes: BTreeSet<Note>) -> Regex {
        Regex(Arc::new(Shared {
            matcher,
            lines,
            notes,
            spare: Mutex::default(),
        }))
    }

    /// The worst case of the time to search a text.
    ///
    /// ```
    /// use rgrefs::{Bound, Regex};
    ///
    /// assert_eq!(Regex::new(r#"(["']).*?\1"#)?.bound(), Bound::Linear);
    /// assert_eq!(Regex::new(r"(.+).*\1")?.bound(), Bound::Quadratic);
    /// assert_eq!(Regex::new(r"(.+)(.+)\2\1")?.bound(), Bound::Polynomial);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn bound(&self) -> Bound {
        self.0.matcher.bound()
    }

    /// How the pattern is run, in lines of plain words. The first is `bound: ` and the bound; the
    /// wording of the rest may change.
    pub fn explain(&self) -> String {
        self.0.matcher.explain()
    }

    /// Whether the text holds a match.
    pub fn is_match<H: AsRef<[u8]> + ?Sized>(&self, haystack: &H) -> Result<bool, Error> {
        self.with_searcher(|searcher| Ok(searcher.is_match(haystack.as_ref())?))
    }

    /// The leftmost match: the longest, or the first in Perl's order, as the dialect says.
    pub fn find<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> Result<Option<Match<'h, H>>, Error> {
        self.find_iter(haystack).next().transpose()
    }

    /// Every match that does not overlap one before it. An empty match just after another match
    /// is left out. Nothing follows an error.
    ///
    /// ```
    /// let run = rgrefs::Regex::new(r"(\d)\1+")?;
    /// let runs: Result<Vec<_>, _> = run.find_iter("1223334").map(|run| run.map(|run| run.as_str())).collect();
    /// assert_eq!(runs?, ["22", "333"]);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn find_iter<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> impl Iterator<Item = Result<Match<'h, H>, Error>> {
        let mut lease = self.lease();
        let mut walk = None;
        std::iter::from_fn(move || {
            let (searcher, record) = (lease.searcher.as_mut()?, haystack.as_ref());
            let walk = walk.get_or_insert_with(|| searcher.walk(record, false));
            let found = searcher
                .next(walk, record)
                .map(|found| found.map(|(text, found)| text.offsets(found.span.clone())));
            Some(
                found
                    .transpose()?
                    .map(|span| Match::new(haystack, span))
                    .map_err(Error::from),
            )
        })
    }

    /// The leftmost match with its groups. Where it can be parsed in several ways, they are those
    /// of the first in Perl's order.
    pub fn captures<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> Result<Option<Captures<'h, H>>, Error> {
        self.with_searcher(|searcher| {
            let mut walk = searcher.walk(haystack.as_ref(), true);
            let found = searcher.next(&mut walk, haystack.as_ref())?;
            Ok(found.map(|(text, found)| {
                Captures::new(haystack, text, found, &self.0.matcher.numberings)
            }))
        })
    }

    /// A searcher of many records at a time, for one thread.
    pub fn scanner(&self) -> Scanner<'_> {
        Scanner::new(Searcher::new(&self.0.matcher, Box::default()))
    }

    /// Whether texts are read as Unicode rather than as bytes.
    pub fn is_unicode(&self) -> bool {
        self.0.matcher.unicode()
    }

    /// Whether the pattern writes out a carriage return, so that a reader should leave those in.
    pub fn spells_carriage_return(&self) -> bool {
        self.0.matcher.spelled.carriage_return
    }

    /// Whether the pattern writes out a byte-order mark, so that a reader should leave that in.
    pub fn spells_byte_order_mark(&self) -> bool {
        self.0.matcher.spelled.byte_order_mark
    }

    /// Whether a pattern has this ASCII character as a literal, or as a class with no other member,
    /// outside lookaround.
    pub fn spells_literal(&self, ascii: u8) -> bool {
        ascii.is_ascii() && self.0.lines.literals >> ascii & 1 == 1
    }

    /// Whether a pattern may match a newline or look past one. If not, a search of each line alone
    /// finds the same as a search of the whole text.
    ///
    /// ```
    /// assert!(rgrefs::Regex::new(r"(\w+)\s\1")?.crosses_lines());
    /// assert!(!rgrefs::Regex::new(r"(\w+) \1")?.crosses_lines());
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn crosses_lines(&self) -> bool {
        self.0.lines.crosses_lines
    }

    /// Whether a pattern plainly cannot match a text that has no newline.
    pub fn needs_newline(&self) -> bool {
        self.0.lines.needs_newline
    }

    /// Remarks on what is valid in the patterns, but means something else in another program's
    /// syntax. Their wording may change.
    ///
    /// ```
    /// let accent = rgrefs::Regex::new(r"caf\u00e9")?;
    /// assert!(accent.notes().any(|note| note.contains(r"\x{e9}")));
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.0.notes.iter().map(|note| note.text())
    }

    fn lease(&self) -> Lease<'_> {
        let scratch = self
            .0
            .spare
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .pop();
        Lease {
            shared: &self.0,
            searcher: Some(Searcher::new(&self.0.matcher, scratch.unwrap_or_default())),
        }
    }

    fn with_searcher<T>(&self, search: impl FnOnce(&mut Searcher) -> T) -> T {
        search(
            self.lease()
                .searcher
                .as_mut()
                .expect("a lease holds its searcher until it is dropped"),
        )
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Regex").finish_non_exhaustive()
    }
}

/// A searcher whose working memory goes back to the regex when it is dropped.
struct Lease<'r> {
    shared: &'r Shared,
    searcher: Option<Searcher<'r>>,
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        if let (Some(searcher), false) = (self.searcher.take(), std::thread::panicking()) {
            self.shared
                .spare
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(searcher.into_scratch());
        }
    }
}
