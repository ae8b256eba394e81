//! The compiled pattern that users hold.

use std::collections::BTreeSet;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use super::builder::RegexBuilder;
use super::scan::Scanner;
use super::search::Spare;
use super::template::Rules;
use crate::error::Error;
use crate::pattern::rewrite::{Numbering, Seam};
use crate::pattern::syntax::{Dialect, LineFacts, Note};
use crate::strategy::{Bound, Matcher};

/// A compiled pattern. It is cheap to clone, and can be shared between threads.
///
/// A text is anything that gives bytes: `str`, `[u8]`, `String` and so on. It is searched as one
/// record, so `^` and `$` stand at its two ends. Every search fails with an [`Error`] if it passes
/// a limit set on the [`RegexBuilder`]; "no match" means that there is none.
#[derive(Clone)]
pub struct Regex(Arc<Shared>);

struct Shared {
    matcher: Matcher,
    lines: LineFacts,
    notes: BTreeSet<Note>,
    source: RegexBuilder,
    text: OnceLock<String>,
    /// The same patterns, each with a group that tells whether it matched.
    with_witnesses: OnceLock<Result<Regex, Error>>,
    /// A search that panics does not give its memory back.
    spare: AssertUnwindSafe<Spare>,
}

impl Regex {
    /// Compiles a pattern of the default dialect: POSIX extended syntax with Perl's additions.
    ///
    /// # Errors
    ///
    /// If the pattern is malformed or too large.
    pub fn new(pattern: impl AsRef<[u8]>) -> Result<Regex, Error> {
        RegexBuilder::new(pattern).build()
    }

    pub(super) fn from_parts(
        source: RegexBuilder,
        matcher: Matcher,
        lines: LineFacts,
        notes: BTreeSet<Note>,
    ) -> Regex {
        Regex(Arc::new(Shared {
            matcher,
            lines,
            notes,
            source,
            text: OnceLock::new(),
            with_witnesses: OnceLock::new(),
            spare: AssertUnwindSafe(Spare::new(|| None)),
        }))
    }

    /// The pattern as it was given; of several, each on a line. Bytes that are not UTF-8 are shown
    /// as U+FFFD. [`Display`](fmt::Display) gives the same, and [`FromStr`] is [`Regex::new`].
    ///
    /// ```
    /// let pair: rgrefs::Regex = r"(.)\1".parse()?;
    /// assert_eq!(pair.as_str(), r"(.)\1");
    /// assert_eq!(pair.to_string(), r"(.)\1");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn as_str(&self) -> &str {
        let join = || String::from_utf8_lossy(&self.0.source.patterns.join(&b'\n')).into_owned();
        self.0.text.get_or_init(join)
    }

    /// For each group from 0 on, its name if it has one. Of several patterns, the first is meant;
    /// [`Captures::names`](crate::Captures::names) has the names of the one that matched.
    ///
    /// ```
    /// let date = rgrefs::Regex::new(r"(?<year>\d{4})([-/])\d\d\2")?;
    /// assert_eq!(Vec::from_iter(date.capture_names()), [None, Some("year"), None]);
    /// assert_eq!(date.captures_len(), 3);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn capture_names(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        let names = self
            .first_numbering()
            .map_or(&[][..], |numbering| &numbering.names);
        (0..self.captures_len()).map(|group| {
            let place = names.binary_search_by_key(&group, |name| name.1).ok()?;
            Some(names[place].0.as_str())
        })
    }

    /// How many groups the pattern has, with group 0. Of several patterns, the first is meant.
    pub fn captures_len(&self) -> usize {
        1 + self
            .first_numbering()
            .map_or(0, |numbering| numbering.groups)
    }

    /// For each pattern that has groups: its index, how many it has, and their names.
    #[doc(hidden)]
    pub fn group_tables(&self) -> impl Iterator<Item = (usize, usize, &[(String, usize)])> {
        let numberings = self.0.matcher.numberings.iter();
        numberings.map(|numbering| (numbering.index, numbering.groups, &numbering.names[..]))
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

    /// A searcher of many records at a time, for one thread.
    pub fn scanner(&self) -> Scanner<'_> {
        Scanner::new(self)
    }

    /// The same patterns for a text that joins many inputs with such seams.
    #[doc(hidden)]
    pub fn across(&self, seam: Seam) -> Result<Regex, Error> {
        let mut builder = self.0.source.clone();
        builder.seam = Some(seam);
        builder.build()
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

    /// For the program's notes, and no part of the library's promise: whether something like
    /// `[\s\S]`, which is only written to pass newlines, stands before a reference.
    #[doc(hidden)]
    pub fn seeks_copy_across_lines(&self) -> bool {
        self.0.lines.seeks_copy_across_lines
    }

    /// Likewise: whether the patterns heed case, and all the letters that they spell are capitals.
    #[doc(hidden)]
    pub fn spells_only_capitals(&self) -> bool {
        self.0.lines.only_capitals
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

    #[inline]
    pub(super) fn matcher(&self) -> &Matcher {
        &self.0.matcher
    }

    #[inline]
    pub(super) fn spare(&self) -> &Spare {
        &self.0.spare
    }

    /// How a string is read as a template.
    pub(super) fn rules(&self) -> Rules {
        match self.0.source.options.dialect {
            Dialect::Rust => Rules::Rust,
            _ => Rules::Own,
        }
    }

    /// A regex whose captures tell which pattern matched. That would slow a list of plain strings,
    /// so it is made only when it is asked for.
    pub(super) fn with_witnesses(&self) -> Result<&Regex, Error> {
        let Shared {
            source,
            matcher,
            with_witnesses,
            ..
        } = &*self.0;
        if source.patterns.len() <= matcher.numberings.len().max(1) {
            return Ok(self);
        }
        let twin = with_witnesses.get_or_init(|| source.build_with_witnesses());
        twin.as_ref().map_err(Error::clone)
    }

    fn first_numbering(&self) -> Option<&Numbering> {
        let first = self.0.matcher.numberings.first()?;
        (first.index == 0).then_some(first)
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Regex").field(&self.as_str()).finish()
    }
}

impl fmt::Display for Regex {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.as_str())
    }
}

impl FromStr for Regex {
    type Err = Error;

    fn from_str(pattern: &str) -> Result<Regex, Error> {
        Regex::new(pattern)
    }
}

/// A pattern that matches just this text, in every dialect but [`Dialect::Basic`] and
/// [`Dialect::Fixed`]. White space is left as it is, so `(?x)` would drop it.
///
/// ```
/// let twice = rgrefs::Regex::new(format!(r"({})\1", rgrefs::escape("1+1?")))?;
/// assert!(twice.is_match("1+1?1+1?")?);
/// # Ok::<(), rgrefs::Error>(())
/// ```
pub fn escape(text: &str) -> String {
    regex_syntax::escape(text)
}
