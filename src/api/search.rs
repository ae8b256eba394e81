//! Searching one text at a time, with working memory that is borrowed from the regex.

use regex_automata::util::pool::{Pool, PoolGuard};

use super::captures::{Captures, Match};
use super::cursor::MatchView;
use super::regex::Regex;
use crate::engine::Found;
use crate::error::Error;
use crate::strategy::{Matcher, Searcher, Wanted};
use crate::text::{ByteOffset, Text};

/// Working memory that earlier searches are done with. The first thread to search has its own
/// without a lock.
pub(super) type Spare = Pool<SpareSlot>;
/// Empty at first, and after a search that panicked.
type SpareSlot = Option<Box<Searcher<'static>>>;

impl Regex {
    /// Whether the text holds a match.
    pub fn is_match<H: AsRef<[u8]> + ?Sized>(&self, haystack: &H) -> Result<bool, Error> {
        let record = haystack.as_ref();
        let matcher = self.matcher();
        Ok(
            !matcher.rules_out_short(record)
                && self.lease().searcher().is_match(matcher, record)?,
        )
    }

    /// The leftmost match: the longest, or the first in Perl's order, as the dialect says.
    pub fn find<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> Result<Option<Match<'h, H>>, Error> {
        self.find_at(haystack, 0)
    }

    /// The leftmost match that starts at the byte offset `start` or later. Unlike in a search of
    /// a slice, `^`, `\b` and lookbehind see the text before it; `\G` holds there. An offset inside
    /// a character counts as that character's end.
    ///
    /// ```
    /// let word = rgrefs::Regex::new(r"\b\w+")?;
    /// assert_eq!(word.find_at("one two", 1)?.unwrap().range(), 4..7);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn find_at<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
        start: usize,
    ) -> Result<Option<Match<'h, H>>, Error> {
        let wanted = Wanted {
            only_first: true,
            ..Wanted::default()
        };
        self.matches(haystack, start, wanted).next().transpose()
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
        self.matches(haystack, 0, Wanted::default())
    }

    /// The match from every start, if it is not empty and ends later than all before it. So a motif
    /// is listed wherever it stands, and a long repeat is listed whole even if a short one runs into
    /// it. Nothing follows an error.
    ///
    /// ```
    /// let repeat = rgrefs::Regex::new(r"(.{4,})(?=.*\1)")?;
    /// let all = repeat.find_overlapping_iter("AAGGTTCCAGGTTCCTAAGGC");
    /// let all: Result<Vec<_>, _> = all.map(|found| found.map(|found| found.as_str())).collect();
    /// assert_eq!(all?, ["AAGG", "AGGTTCC"]);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn find_overlapping_iter<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> impl Iterator<Item = Result<Match<'h, H>, Error>> {
        let wanted = Wanted {
            overlapping: true,
            ..Wanted::default()
        };
        self.matches(haystack, 0, wanted)
    }

    /// The leftmost match with its groups. Where it can be parsed in several ways, they are those
    /// of the first in Perl's order.
    pub fn captures<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> Result<Option<Captures<'h, H>>, Error> {
        self.captures_at(haystack, 0)
    }

    /// The match that [`find_at`](Regex::find_at) gives, with its groups.
    ///
    /// ```
    /// let pair = rgrefs::Regex::new(r"(.)\1")?;
    /// assert_eq!(&pair.captures_at("aabb", 1)?.unwrap()[1], "b");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn captures_at<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
        start: usize,
    ) -> Result<Option<Captures<'h, H>>, Error> {
        self.all_captures(haystack, start, false).next().transpose()
    }

    /// The matches that [`find_iter`](Regex::find_iter) gives, with their groups.
    ///
    /// ```
    /// let quoted = rgrefs::Regex::new(r#"(["'])(?<text>.*?)\1"#)?;
    /// let mut texts = Vec::new();
    /// for found in quoted.captures_iter(r#"'one' and "it's""#) {
    ///     texts.push(found?["text"].to_owned());
    /// }
    /// assert_eq!(texts, ["one", "it's"]);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn captures_iter<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> impl Iterator<Item = Result<Captures<'h, H>, Error>> {
        self.all_captures(haystack, 0, false)
    }

    /// The matches that [`find_overlapping_iter`](Regex::find_overlapping_iter) gives, with their
    /// groups.
    ///
    /// ```
    /// let mirror = rgrefs::Regex::new(r"(.).\1")?;
    /// let mut ends = String::new();
    /// for found in mirror.captures_overlapping_iter("banana") {
    ///     ends += &found?[1];
    /// }
    /// assert_eq!(ends, "ana");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn captures_overlapping_iter<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> impl Iterator<Item = Result<Captures<'h, H>, Error>> {
        self.all_captures(haystack, 0, true)
    }

    /// Which of the patterns of [`any_of`](crate::RegexBuilder::any_of) gives the leftmost match,
    /// counted from 0. Of several that give the same, it is the first.
    ///
    /// ```
    /// let token = rgrefs::RegexBuilder::any_of([r"\d+", r"\w+"]).build()?;
    /// assert_eq!(token.which("- 12")?, Some(0));
    /// assert_eq!(token.which("- 12b")?, Some(1));
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn which<H: AsRef<[u8]> + ?Sized>(&self, haystack: &H) -> Result<Option<usize>, Error> {
        let first = self.which_iter(haystack).next().transpose()?;
        Ok(first.map(|(pattern, _)| pattern))
    }

    /// What [`captures_iter`](Regex::captures_iter) gives, each with [`which`](Regex::which) pattern
    /// matched.
    ///
    /// ```
    /// let token = rgrefs::RegexBuilder::any_of([r"\d+", r#"(["']).*?\1"#]).build()?;
    /// let (kind, found) = token.which_iter("1 + '2'").last().unwrap()?;
    /// assert_eq!((kind, &found[0], &found[1]), (1, "'2'", "'"));
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn which_iter<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> impl Iterator<Item = Result<(usize, Captures<'h, H>), Error>> {
        let regex = self.with_witnesses();
        let all = regex
            .clone()
            .into_iter()
            .flat_map(move |regex| regex.captures_iter(haystack));
        let all = all.map(|found| found.map(|found| (found.pattern(), found)));
        regex.err().map(Err).into_iter().chain(all)
    }

    #[inline]
    fn matches<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
        start: usize,
        wanted: Wanted,
    ) -> impl Iterator<Item = Result<Match<'h, H>, Error>> {
        let mut search = self.walk(haystack.as_ref(), ByteOffset(start), wanted);
        std::iter::from_fn(move || {
            search.as_mut()?.next(haystack.as_ref(), |text, found| {
                Match::new(haystack, text.byte_range(found.span.clone()))
            })
        })
    }

    fn all_captures<'h, H: AsRef<[u8]> + ?Sized>(
        &self,
        haystack: &'h H,
        start: usize,
        overlapping: bool,
    ) -> impl Iterator<Item = Result<Captures<'h, H>, Error>> {
        let wanted = Wanted {
            captures: true,
            overlapping,
            ..Wanted::default()
        };
        let mut search = self.walk(haystack.as_ref(), ByteOffset(start), wanted);
        std::iter::from_fn(move || {
            search.as_mut()?.next(haystack.as_ref(), |text, found| {
                Captures::new(haystack, &MatchView::new(self, text, found))
            })
        })
    }

    #[inline]
    fn lease(&self) -> Lease<'_> {
        Lease {
            slot: self.spare().get(),
            matcher: self.matcher(),
        }
    }

    /// Starts to list the matches of a text, unless there is plainly none.
    #[inline]
    fn walk(&self, record: &[u8], start: ByteOffset, wanted: Wanted) -> Option<Lease<'_>> {
        if self.matcher().rules_out(record, start) {
            return None;
        }
        let mut lease = self.lease();
        lease.searcher().walk(self.matcher(), record, start, wanted);
        Some(lease)
    }
}

/// A searcher that goes back to the regex when this is dropped. It is small, since an iterator that holds it
/// is moved about for every text.
struct Lease<'r> {
    slot: PoolGuard<'r, SpareSlot, fn() -> SpareSlot>,
    matcher: &'r Matcher,
}

impl Lease<'_> {
    #[inline]
    fn searcher(&mut self) -> &mut Searcher<'static> {
        (self.slot).get_or_insert_with(|| Box::new(Searcher::new(self.matcher)))
    }

    #[inline]
    fn next<T>(
        &mut self,
        record: &[u8],
        make: impl FnOnce(Text, &Found) -> T,
    ) -> Option<Result<T, Error>> {
        let matcher = self.matcher;
        let next = self.searcher().next(matcher, record).transpose()?;
        Some(
            next.map(|(text, found)| make(text, found))
                .map_err(Error::from),
        )
    }
}

impl Drop for Lease<'_> {
    #[inline]
    fn drop(&mut self) {
        if std::thread::panicking() {
            *self.slot = None;
        }
    }
}
