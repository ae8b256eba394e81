//! Patterns and options to a [`Regex`].

use std::sync::Arc;
use std::time::Duration;

use super::regex::Regex;
use crate::error::Error;
use crate::meter::Limits;
use crate::pattern::rewrite::{self, Edges, Seam};
use crate::pattern::syntax::{self, Dialect, Options};
use crate::simd::Kernel;
use crate::strategy::{Bound, Engine, Matcher, Thresholds};

/// Builds a [`Regex`] with options.
///
/// ```
/// use rgrefs::{Bound, Dialect, RegexBuilder};
///
/// let doubled = RegexBuilder::new(r"\<\([a-z]\+\) \1\>")
///     .dialect(Dialect::Basic)
///     .case_insensitive(true)
///     .guarantee(Bound::Quadratic)
///     .build()?;
/// assert!(doubled.is_match("The the end")?);
/// # Ok::<(), rgrefs::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RegexBuilder {
    pub(super) patterns: Arc<[Vec<u8>]>,
    pub(super) options: Options,
    smart_case: bool,
    whole_word: bool,
    whole_record: bool,
    c_locale: bool,
    engine: Engine,
    guarantee: Bound,
    limits: Limits,
    /// What parts the inputs, if the text joins many.
    pub(super) seam: Option<Seam>,
    pub(crate) thresholds: Thresholds,
}

impl RegexBuilder {
    /// Starts from one pattern. Bytes that are not UTF-8 are read as Windows-1252.
    pub fn new(pattern: impl AsRef<[u8]>) -> RegexBuilder {
        RegexBuilder::any_of([pattern])
    }

    /// Starts from several patterns, of which any may match. Each numbers its own groups. With
    /// none, nothing matches.
    pub fn any_of(patterns: impl IntoIterator<Item = impl AsRef<[u8]>>) -> RegexBuilder {
        RegexBuilder {
            patterns: patterns
                .into_iter()
                .map(|pattern| pattern.as_ref().to_vec())
                .collect(),
            options: Options::default(),
            smart_case: false,
            whole_word: false,
            whole_record: false,
            c_locale: false,
            engine: Engine::Auto,
            guarantee: Bound::Polynomial,
            limits: Limits::default(),
            seam: None,
            thresholds: Thresholds::default(),
        }
    }

    /// The syntax of the patterns.
    pub fn dialect(&mut self, dialect: Dialect) -> &mut RegexBuilder {
        self.options.dialect = dialect;
        self
    }

    /// Ignores case, in references too, by Unicode's simple case folding.
    pub fn case_insensitive(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.ignore_case = yes;
        self
    }

    /// Ignores case unless a pattern spells out an uppercase letter.
    pub fn smart_case(&mut self, yes: bool) -> &mut RegexBuilder {
        self.smart_case = yes;
        self
    }

    /// Allows no word character just before or after a match, as `grep -w`.
    pub fn whole_word(&mut self, yes: bool) -> &mut RegexBuilder {
        self.whole_word = yes;
        self
    }

    /// Makes a match cover the whole text, as `grep -x`; under
    /// [`multi_line`](RegexBuilder::multi_line), whole lines.
    pub fn whole_record(&mut self, yes: bool) -> &mut RegexBuilder {
        self.whole_record = yes;
        self
    }

    /// Makes `^` and `$` stand at the ends of lines, as `(?m)` does, in every dialect.
    ///
    /// ```
    /// let twin = rgrefs::RegexBuilder::new(r"^(\w+)\n\1$").multi_line(true).build()?;
    /// assert_eq!(twin.find("tea\neggs\neggs\n")?.unwrap().range(), 4..13);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn multi_line(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.multi_line = yes;
        self
    }

    /// Whether `.` matches a newline, as under `(?s)`. Unless this is called, it does in every
    /// dialect but [`Dialect::Perl`] and [`Dialect::Rust`].
    ///
    /// ```
    /// let line = rgrefs::RegexBuilder::new(".+").dot_matches_new_line(false).build()?;
    /// assert_eq!(line.find("one\ntwo")?.unwrap().as_str(), "one");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn dot_matches_new_line(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.dot_all = Some(yes);
        self
    }

    /// Ignores white space and `#` comments in the patterns, as `(?x)` does, in the dialects that
    /// have that flag.
    ///
    /// ```
    /// let pair = rgrefs::RegexBuilder::new(r"(\w) \1  # twice").ignore_whitespace(true).build()?;
    /// assert_eq!(pair.find("moon")?.unwrap().as_str(), "oo");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn ignore_whitespace(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.free_spacing = yes;
        self
    }

    /// Lets `\r` and `\r\n` end a line as `\n` does, for `^`, `$` and `.`.
    ///
    /// ```
    /// let last = rgrefs::RegexBuilder::new(r"\w+$").multi_line(true).crlf(true).build()?;
    /// assert_eq!(last.find("a b\r\nc")?.unwrap().as_str(), "b");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn crlf(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.crlf = yes;
        self
    }

    /// Reads a byte that is not UTF-8 as no character at all, rather than as Windows-1252. Then no
    /// class matches it, not even `.`; only the same byte in the pattern does. Unless this is
    /// called, it is on for [`Dialect::Rust`] alone.
    ///
    /// ```
    /// let mut builder = rgrefs::RegexBuilder::new("^.*$");
    /// assert!(builder.build()?.is_match(b"caf\xE9")?);
    /// assert!(!builder.strict_utf8(true).build()?.is_match(b"caf\xE9")?);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn strict_utf8(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.strict_utf8 = Some(yes);
        self
    }

    /// For the program as ripgrep, and no promise to anybody else. A pattern of [`Dialect::Rust`]
    /// with no reference, lookaround or the like is read as the `regex` crate reads it: `a++` is not
    /// possessive, and `\h` is an error.
    #[doc(hidden)]
    pub fn prefers_regex_crate(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.prefers_regex_crate = yes;
        self
    }

    /// Reads [`Dialect::Perl`] as PCRE2 10.45 does with Unicode properties on, rather than as
    /// `grep -P`: `{,2}` and `{ 1, 2 }` are counts, `\d` follows Unicode, and `$` also stands before
    /// a last newline.
    ///
    /// ```
    /// use rgrefs::{Dialect, RegexBuilder};
    ///
    /// let short = RegexBuilder::new(r"^\d{,2}$").dialect(Dialect::Perl).pcre2_defaults(true).build()?;
    /// assert!(short.is_match("٤2\n")?);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn pcre2_defaults(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.pcre2_defaults = yes;
        self
    }

    /// On by default. When off, a byte is a character and classes are ASCII.
    pub fn unicode(&mut self, yes: bool) -> &mut RegexBuilder {
        self.options.unicode = yes;
        self
    }

    /// Turns Unicode off if a pattern spells out a byte above 0x7F, as suits `LC_ALL=C`.
    pub fn c_locale(&mut self, yes: bool) -> &mut RegexBuilder {
        self.c_locale = yes;
        self
    }

    /// Forces one engine. The answers are the same with each.
    pub fn engine(&mut self, engine: Engine) -> &mut RegexBuilder {
        self.engine = engine;
        self
    }

    /// Refuses a pattern whose bound is worse than this. For patterns from strangers.
    pub fn guarantee(&mut self, bound: Bound) -> &mut RegexBuilder {
        self.guarantee = bound;
        self
    }

    /// The time that the search of one text may take. By default there is no limit.
    pub fn timeout(&mut self, timeout: Option<Duration>) -> &mut RegexBuilder {
        self.limits.timeout = timeout;
        self
    }

    /// The bytes of memory that the search of one text may take. By default 1 GiB.
    pub fn max_memory(&mut self, bytes: usize) -> &mut RegexBuilder {
        self.limits.memory = bytes;
        self
    }

    /// The steps that the search of one text may take; a step is a few nanoseconds of work. By
    /// default there is no limit.
    ///
    /// Unlike a [`timeout`](RegexBuilder::timeout), it gives the same verdict on every run and every
    /// machine, for one release of this crate. To that end a search uses no vector filter, one
    /// thread, and nothing that an earlier search has learned, and so is slower.
    ///
    /// ```
    /// let mirror = rgrefs::RegexBuilder::new(r"^(.+)(.+)\2\1$").max_steps(Some(10_000)).build()?;
    /// assert!(mirror.is_match("abba")?);
    /// let verdict = mirror.is_match(&("a".repeat(5000) + "b"));
    /// assert_eq!(verdict.unwrap_err().kind(), rgrefs::ErrorKind::Steps);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn max_steps(&mut self, steps: Option<u64>) -> &mut RegexBuilder {
        self.limits.steps = steps;
        self
    }

    /// The most threads that may share the search of one long text for repeats. By default 1, and
    /// then none is ever started; 0 means one for each core.
    /// The answers are the same with any number.
    ///
    /// ```
    /// let square = rgrefs::RegexBuilder::new(r"(.{4,})\1").threads(4).build()?;
    /// assert_eq!(square.find("a murmurmurmur")?.unwrap().as_str(), "murmurmurmur");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn threads(&mut self, threads: usize) -> &mut RegexBuilder {
        self.limits.threads = threads;
        self
    }

    /// Builds the regex.
    ///
    /// # Errors
    ///
    /// If a pattern is malformed or too large, or is outside what the guarantee or the engine allows.
    pub fn build(&self) -> Result<Regex, Error> {
        self.compile(false)
    }

    pub(super) fn build_with_witnesses(&self) -> Result<Regex, Error> {
        self.clone().guarantee(Bound::Polynomial).compile(true)
    }

    fn compile(&self, needs_witnesses: bool) -> Result<Regex, Error> {
        let mut options = self.options;
        let spells_high_byte =
            |pattern: &Vec<u8>| syntax::spells_high_byte(pattern, self.options.dialect);
        options.unicode &= !(self.c_locale && self.patterns.iter().any(spells_high_byte));
        let mut patterns = syntax::parse_all(&self.patterns, options)?;
        if self.smart_case && !options.ignore_case && patterns.are_lowercase() {
            patterns = syntax::parse_all(
                &self.patterns,
                Options {
                    ignore_case: true,
                    ..options
                },
            )?;
        }
        let edges = match (self.whole_record, self.whole_word) {
            (true, _) => Edges::Record,
            (false, true) => Edges::Word,
            (false, false) => Edges::Any,
        };
        let (unicode, mut lines) = (patterns.unicode, patterns.lines);
        lines.crosses_lines |= self.whole_record && (!options.multi_line || options.crlf);
        patterns.need_witnesses = needs_witnesses;
        let notes = std::mem::take(&mut patterns.notes);
        let mut thresholds = self.thresholds;
        if self.limits.steps.is_some() {
            thresholds.prefilter.filtering = usize::MAX;
            // The first is the portable one.
            thresholds.prefilter.kernel = Kernel::available().next();
        }
        let mut combined = rewrite::combine(patterns, edges)?;
        if let Some(seam) = self.seam {
            combined.node = rewrite::across_seams(combined.node, seam, unicode);
        }
        let matcher = Matcher::new(combined, unicode, self.engine, self.limits, thresholds);
        matcher.check(self.guarantee)?;
        Ok(Regex::from_parts(self.clone(), matcher, lines, notes))
    }
}
