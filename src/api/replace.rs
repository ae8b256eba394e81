//! Replacing matches, and splitting at them.

use std::borrow::Cow;
use std::ops::Range;

use super::captures::Captures;
use super::haystack::{Haystack, Slice};
use super::regex::Regex;
use super::template::{Piece, Rules, Template};
use crate::error::Error;

/// What [`Regex::replace`] and its like put in the place of a match.
///
/// | Kind | Gives |
/// | --- | --- |
/// | A string, or bytes | The text as a [`Template`]: [`Template::rust`] under [`Dialect::Rust`](crate::Dialect::Rust), else [`Template::new`] |
/// | `&Template` | That template |
/// | [`NoExpand`] | The text as it is |
/// | A closure that takes `&Captures` | What it returns |
pub trait Replacer<S: Slice + ?Sized> {
    #[doc(hidden)]
    fn replacement(&mut self, rules: Rules) -> Replacement<'_, S>;

    #[doc(hidden)]
    fn compute(&mut self, _: &Captures<'_, S>, _: &mut S::Owned) {}
}

pub enum Replacement<'r, S: ?Sized> {
    Text(&'r S),
    Template(&'r [u8], Rules),
    /// By [`Replacer::compute`].
    Computed,
}

/// A replacement in which `$` is plain text.
///
/// ```
/// let price = rgrefs::Regex::new("PRICE")?;
/// assert_eq!(price.replace("for PRICE", rgrefs::NoExpand("$1"))?, "for $1");
/// # Ok::<(), rgrefs::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct NoExpand<T>(pub T);

impl<T: Haystack> Replacer<T::Slice> for NoExpand<T> {
    fn replacement(&mut self, _: Rules) -> Replacement<'_, T::Slice> {
        Replacement::Text(self.0.whole())
    }
}

impl<S: Slice + ?Sized> Replacer<S> for &Template {
    fn replacement(&mut self, _: Rules) -> Replacement<'_, S> {
        Replacement::Template(&self.text, self.rules)
    }
}

macro_rules! templates {
    ($slice:ty: $($text:ty),*) => {$(
        impl Replacer<$slice> for $text {
            fn replacement(&mut self, rules: Rules) -> Replacement<'_, $slice> {
                Replacement::Template(Haystack::whole(self).as_ref(), rules)
            }
        }
    )*};
}

templates!(str: &str, String, &String, Cow<'_, str>, &Cow<'_, str>);
templates!([u8]: &str, &[u8], Vec<u8>, &Vec<u8>);

impl<const N: usize> Replacer<[u8]> for &[u8; N] {
    fn replacement(&mut self, rules: Rules) -> Replacement<'_, [u8]> {
        Replacement::Template(*self, rules)
    }
}

impl<S: Slice + ?Sized, F: FnMut(&Captures<'_, S>) -> T, T: AsRef<S>> Replacer<S> for F {
    fn replacement(&mut self, _: Rules) -> Replacement<'_, S> {
        Replacement::Computed
    }

    fn compute(&mut self, found: &Captures<'_, S>, out: &mut S::Owned) {
        self(found).as_ref().append_to(out);
    }
}

impl Regex {
    /// The text with its first match replaced.
    ///
    /// ```
    /// let doubled = rgrefs::Regex::new(r"\b(\w+) \1\b")?;
    /// assert_eq!(doubled.replace("so so, go go", "$1")?, "so, go go");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn replace<'h, H: Haystack + ?Sized>(
        &self,
        haystack: &'h H,
        replacer: impl Replacer<H::Slice>,
    ) -> Result<Cow<'h, H::Slice>, Error> {
        self.replacen(haystack, 1, replacer)
    }

    /// The text with every match replaced. It is borrowed if there is none.
    ///
    /// ```
    /// use rgrefs::{Captures, Regex};
    ///
    /// let run = Regex::new(r"(.)\1+")?;
    /// let counted = |run: &Captures| format!("{}{}", run[0].len(), &run[1]);
    /// assert_eq!(run.replace_all("aaabcc", counted)?, "3ab2c");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn replace_all<'h, H: Haystack + ?Sized>(
        &self,
        haystack: &'h H,
        replacer: impl Replacer<H::Slice>,
    ) -> Result<Cow<'h, H::Slice>, Error> {
        self.replacen(haystack, 0, replacer)
    }

    /// The text with its first `limit` matches replaced, or for 0 all of them.
    ///
    /// ```
    /// let pair = rgrefs::Regex::new(r"(?<letter>.)\1")?;
    /// assert_eq!(pair.replacen("aabbcc", 2, "$letter")?, "abcc");
    /// assert_eq!(*pair.replacen(b"\xFF\xFF", 0, b"<$1>")?, *b"<\xFF>");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the text is a string and the result could not be one: Unicode is off and a match cuts a
    /// character in two, or a [`Template`] is not UTF-8.
    pub fn replacen<'h, H: Haystack + ?Sized>(
        &self,
        haystack: &'h H,
        limit: usize,
        mut replacer: impl Replacer<H::Slice>,
    ) -> Result<Cow<'h, H::Slice>, Error> {
        let (text, rules) = (haystack.whole(), self.rules());
        let limit = if limit == 0 { usize::MAX } else { limit };
        let mut splice = Splice {
            text,
            out: None,
            copied: 0,
        };
        let spans = || {
            self.find_iter(text)
                .take(limit)
                .map(|found| found.map(|found| found.range()))
        };
        let names_group = |piece| !matches!(piece, Piece::Text(_) | Piece::Number(0));
        match replacer.replacement(rules) {
            Replacement::Text(new) => {
                for span in spans() {
                    new.append_to(splice.leave_out(span?));
                }
            }
            // A match is cheaper to find without its groups.
            Replacement::Template(template, rules) if !rules.pieces(template).any(names_group) => {
                for span in spans() {
                    let span = span?;
                    let out = splice.leave_out(span.clone());
                    rules.pieces(template).for_each(|piece| match piece {
                        Piece::Text(bytes) => H::Slice::from_bytes(bytes).append_to(out),
                        _ => text[span.clone()].append_to(out),
                    });
                }
            }
            Replacement::Template(template, rules) => {
                for found in self.captures_iter(text).take(limit) {
                    let found = found?;
                    found.fill(template, rules, splice.leave_out(found.span()));
                }
            }
            Replacement::Computed => {
                for found in self.captures_iter(text).take(limit) {
                    let found = found?;
                    replacer.compute(&found, splice.leave_out(found.span()));
                }
            }
        }
        Ok(splice.finish())
    }

    /// The parts of the text before, between and after the matches. Nothing follows an error.
    ///
    /// ```
    /// let rule = rgrefs::Regex::new(r"([-=])\1+")?;
    /// let parts: Result<Vec<_>, _> = rule.split("a--b-c==").collect();
    /// assert_eq!(parts?, ["a", "b-c", ""]);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn split<'h, H: Haystack + ?Sized>(
        &self,
        haystack: &'h H,
    ) -> impl Iterator<Item = Result<&'h H::Slice, Error>> {
        self.splitn(haystack, usize::MAX)
    }

    /// As [`split`](Regex::split), into at most `limit` parts. The last holds the rest of the text.
    ///
    /// ```
    /// let blank = rgrefs::Regex::new(" +")?;
    /// let parts: Result<Vec<_>, _> = blank.splitn("a  b c", 2).collect();
    /// assert_eq!(parts?, ["a", "b c"]);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn splitn<'h, H: Haystack + ?Sized>(
        &self,
        haystack: &'h H,
        limit: usize,
    ) -> impl Iterator<Item = Result<&'h H::Slice, Error>> {
        let text = haystack.whole();
        let mut matches = self.find_iter(text).take(limit.saturating_sub(1));
        let mut next_start = (limit > 0).then_some(0);
        std::iter::from_fn(move || {
            let start = next_start.take()?;
            Some(matches.next().transpose().map(|found| {
                next_start = found.map(|found| found.end());
                &text[start..found.map_or(text.as_ref().len(), |found| found.start())]
            }))
        })
    }
}

/// A copy of a text in the making, from which the matches are left out.
struct Splice<'h, S: Slice + ?Sized> {
    text: &'h S,
    /// `None` until there is a match.
    out: Option<S::Owned>,
    copied: usize,
}

impl<'h, S: Slice + ?Sized> Splice<'h, S> {
    /// Copies up to the span, and gives the copy for the replacement to be added.
    fn leave_out(&mut self, span: Range<usize>) -> &mut S::Owned {
        let out = self.out.get_or_insert_default();
        self.text[self.copied..span.start].append_to(out);
        self.copied = span.end;
        out
    }

    fn finish(self) -> Cow<'h, S> {
        self.out.map_or(Cow::Borrowed(self.text), |mut out| {
            self.text[self.copied..self.text.as_ref().len()].append_to(&mut out);
            Cow::Owned(out)
        })
    }
}
