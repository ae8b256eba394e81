//! What a search gives back: a match, and the captures in it.

use std::fmt;
use std::ops::{Index, Range};
use std::sync::Arc;

use super::cursor::MatchView;
use super::haystack::{Haystack, Slice};
use super::template::{Piece, Rules};
use crate::pattern::rewrite::Numbering;

/// A stretch of the searched text.
pub struct Match<'h, H: ?Sized = str> {
    haystack: &'h H,
    start: usize,
    end: usize,
}

impl<H: ?Sized> Clone for Match<'_, H> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<H: ?Sized> Copy for Match<'_, H> {}

impl<'h, H: ?Sized> Match<'h, H> {
    pub(crate) fn new(haystack: &'h H, range: Range<usize>) -> Self {
        Match {
            haystack,
            start: range.start,
            end: range.end,
        }
    }

    /// The offset of its first byte.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past its last byte.
    pub fn end(&self) -> usize {
        self.end
    }

    /// Its byte offsets.
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Its bytes.
    pub fn as_bytes(&self) -> &'h [u8]
    where
        H: AsRef<[u8]>,
    {
        &self.haystack.as_ref()[self.range()]
    }

    /// Its text.
    ///
    /// # Panics
    ///
    /// If Unicode is off and the match cuts a character in two.
    pub fn as_str(&self) -> &'h str
    where
        H: AsRef<str>,
    {
        &self.haystack.as_ref()[self.range()]
    }
}

impl<H: AsRef<[u8]> + ?Sized> fmt::Debug for Match<'_, H> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{:?} at {:?}",
            String::from_utf8_lossy(self.as_bytes()),
            self.range()
        )
    }
}

/// A match with what its groups captured. Of several patterns, the one that matched numbers them.
///
/// ```
/// let tag = rgrefs::Regex::new(r"<(?<name>\w+)>(.*?)</\k<name>>")?;
/// let found = tag.captures("a <b>bold</b> word")?.unwrap();
/// assert_eq!(found.name("name").unwrap().as_str(), "b");
/// assert_eq!(found.get(2).unwrap().as_str(), "bold");
/// assert_eq!((&found[0], &found["name"]), ("<b>bold</b>", "b"));
/// let (group, copy) = found.copies().next().unwrap();
/// assert_eq!((group, copy.range()), (1, 11..12));
/// # Ok::<(), rgrefs::Error>(())
/// ```
pub struct Captures<'h, H: ?Sized = str> {
    haystack: &'h H,
    groups: Vec<Option<Range<usize>>>,
    copies: Vec<(usize, Range<usize>)>,
    numbering: Option<Arc<Numbering>>,
    rules: Rules,
}

impl<'h, H: ?Sized> Captures<'h, H> {
    pub(super) fn new(haystack: &'h H, found: &MatchView) -> Self {
        Captures {
            haystack,
            groups: [Some(found.span())]
                .into_iter()
                .chain(found.groups())
                .collect(),
            copies: found.copies().collect(),
            numbering: found.numbering().cloned(),
            rules: found.rules(),
        }
    }

    /// What the group last captured, if anything. Group 0 is the whole match.
    pub fn get(&self, group: usize) -> Option<Match<'h, H>> {
        Some(Match::new(self.haystack, self.groups.get(group)?.clone()?))
    }

    /// What the group of this name last captured, if anything.
    pub fn name(&self, name: &str) -> Option<Match<'h, H>> {
        self.names()
            .filter(|&(known, _)| known == name)
            .find_map(|(_, group)| self.get(group))
    }

    /// The name and the number of each named group.
    pub fn names(&self) -> impl Iterator<Item = (&str, usize)> {
        self.numbering
            .iter()
            .flat_map(|numbering| &numbering.names)
            .map(|(name, group)| (name.as_str(), *group))
    }

    /// How many groups the pattern has, with group 0.
    pub fn count(&self) -> usize {
        self.groups.len()
    }

    /// What each group from 0 on last captured, if anything.
    ///
    /// ```
    /// let found = rgrefs::Regex::new("(a)|(b)")?.captures("b")?.unwrap();
    /// assert_eq!(Vec::from_iter(found.iter().map(|group| group.is_some())), [true, false, true]);
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<Match<'h, H>>> {
        (0..self.count()).map(|group| self.get(group))
    }

    pub(super) fn span(&self) -> Range<usize> {
        self.groups[0].clone().unwrap_or_default()
    }

    /// Of several patterns, each must have a witness.
    pub(super) fn pattern(&self) -> usize {
        self.numbering
            .as_ref()
            .map_or(0, |numbering| numbering.index)
    }

    /// Each place where a reference matched, with the number of its group.
    pub fn copies(&self) -> impl Iterator<Item = (usize, Match<'h, H>)> {
        self.copies
            .iter()
            .map(|(group, span)| (*group, Match::new(self.haystack, span.clone())))
    }
}

impl<H: AsRef<[u8]> + ?Sized> fmt::Debug for Captures<'_, H> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

impl<H: Haystack + ?Sized> Captures<'_, H> {
    /// Appends the template to `out`, with what the groups captured filled in. It is read as
    /// [`Replacer`](crate::Replacer) says of a string.
    ///
    /// ```
    /// let found = rgrefs::Regex::new(r"(?<key>\w+)=(\w+)")?.captures("size=3")?.unwrap();
    /// let mut out = String::from("> ");
    /// found.expand("$2 is the ${key}", &mut out);
    /// assert_eq!(out, "> 3 is the size");
    /// # Ok::<(), rgrefs::Error>(())
    /// ```
    pub fn expand(&self, template: &H::Slice, out: &mut <H::Slice as ToOwned>::Owned) {
        self.fill(template.as_ref(), self.rules, out);
    }

    pub(super) fn fill(
        &self,
        template: &[u8],
        rules: Rules,
        out: &mut <H::Slice as ToOwned>::Owned,
    ) {
        for piece in rules.pieces(template) {
            let text = match piece {
                Piece::Text(bytes) => Some(H::Slice::from_bytes(bytes)),
                Piece::Number(group) => self.slice(self.get(group)),
                Piece::Name(name) => self.slice(self.name(name)),
            };
            text.into_iter().for_each(|text| text.append_to(out));
        }
    }

    fn slice(&self, group: Option<Match<H>>) -> Option<&H::Slice> {
        Some(&self.haystack.whole()[group?.range()])
    }
}

/// The text of a group. Panics if it is unset, or there is none of that number.
impl<H: Haystack + ?Sized> Index<usize> for Captures<'_, H> {
    type Output = H::Slice;

    #[track_caller]
    fn index(&self, group: usize) -> &H::Slice {
        match self.slice(self.get(group)) {
            Some(text) => text,
            None => panic!("no group {group} is set"),
        }
    }
}

/// The text of a group. Panics if it is unset, or there is none of that name.
impl<H: Haystack + ?Sized> Index<&str> for Captures<'_, H> {
    type Output = H::Slice;

    #[track_caller]
    fn index(&self, name: &str) -> &H::Slice {
        match self.slice(self.name(name)) {
            Some(text) => text,
            None => panic!("no group named {name:?} is set"),
        }
    }
}
