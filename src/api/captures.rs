//! What a search gives back: a match, and the captures in it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::engine::Found;
use crate::pattern::rewrite::Numbering;
use crate::text::Text;

/// A stretch of the searched text.
pub struct Match<'h, H: ?Sized> {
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
/// let (group, copy) = found.copies().next().unwrap();
/// assert_eq!((group, copy.range()), (1, 11..12));
/// # Ok::<(), rgrefs::Error>(())
/// ```
pub struct Captures<'h, H: ?Sized> {
    haystack: &'h H,
    groups: Vec<Option<Range<usize>>>,
    copies: Vec<(usize, Range<usize>)>,
    numbering: Option<Arc<Numbering>>,
}

impl<'h, H: ?Sized> Captures<'h, H> {
    pub(crate) fn new(
        haystack: &'h H,
        text: Text,
        found: &Found,
        numberings: &[Arc<Numbering>],
    ) -> Self {
        let matched = |numbering: &&Arc<Numbering>| {
            numbering
                .witness
                .is_none_or(|witness| found.groups[witness].is_some())
        };
        let numbering = numberings.iter().find(matched).cloned();
        let (base, count) = numbering
            .as_ref()
            .map_or((0, 0), |numbering| (numbering.base, numbering.groups));
        let own = (1..=count).map(|group| found.groups.get(base + group).cloned().flatten());
        let groups = [Some(found.span.clone())]
            .into_iter()
            .chain(own)
            .map(|span| Some(text.offsets(span?)))
            .collect();
        let copies = found
            .copies
            .iter()
            .map(|(group, span)| (group - base, text.offsets(span.clone())))
            .collect();
        Captures {
            haystack,
            groups,
            copies,
            numbering,
        }
    }

    /// What the group last captured, if anything. Group 0 is the whole match.
    pub fn get(&self, group: usize) -> Option<Match<'h, H>> {
        Some(Match::new(self.haystack, self.groups.get(group)?.clone()?))
    }

    /// What the group of this name last captured, if anything.
    pub fn name(&self, name: &str) -> Option<Match<'h, H>> {
        self.names()
            .filter(|&(own, _)| own == name)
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

    /// Each place where a reference matched, with the number of its group.
    pub fn copies(&self) -> impl Iterator<Item = (usize, Match<'h, H>)> {
        self.copies
            .iter()
            .map(|(group, span)| (*group, Match::new(self.haystack, span.clone())))
    }
}

impl<H: AsRef<[u8]> + ?Sized> fmt::Debug for Captures<'_, H> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list()
            .entries((0..self.count()).map(|group| self.get(group)))
            .finish()
    }
}
