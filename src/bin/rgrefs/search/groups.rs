//! The captures and copies of many matches, in two flat lists, so that a match allocates nothing.

use std::ops::Range;

use rgrefs::scan::MatchView;

/// A group as a template names it.
#[derive(Clone, PartialEq, Eq)]
pub enum GroupName {
    Number(usize),
    /// Each pattern that has the name, with a number that it stands for there.
    Named(Vec<(usize, usize)>),
}

#[derive(Default)]
pub(super) struct GroupStore {
    matches: Vec<MatchHead>,
    spans: Vec<GroupSpan>,
}

/// A match's share of the spans: its groups from 0 on, and then its copies.
#[derive(Clone, Copy)]
struct MatchHead {
    pattern: u32,
    groups: u32,
    start: u32,
    end: u32,
}

/// A capture or a copy in the searched text, which is under 4 GiB.
#[derive(Clone, Copy)]
struct GroupSpan {
    group: u32,
    start: u32,
    end: u32,
}

const UNSET: u32 = u32::MAX;

/// The groups of one match. Their spans are those in the searched text.
#[derive(Clone, Copy)]
pub struct MatchGroups<'a> {
    /// The index of the pattern that matched, which numbers the groups.
    pub pattern: usize,
    /// So many groups, and then the copies.
    spans: &'a [GroupSpan],
    groups: usize,
}

impl GroupStore {
    /// Adds a match of a haystack that starts at the offset `base` of the searched text.
    #[inline]
    pub(super) fn add_found(&mut self, found: &MatchView<'_>, base: usize) {
        let span_of = |group: usize, span: Option<Range<usize>>| GroupSpan {
            group: group as u32,
            start: (span.as_ref()).map_or(UNSET, |span| (base + span.start) as u32),
            end: span.map_or(UNSET, |span| (base + span.end) as u32),
        };
        let start = self.spans.len();
        self.spans.push(span_of(0, Some(found.span())));
        let groups = found.groups().zip(1..);
        (self.spans).extend(groups.map(|(span, group)| span_of(group, span)));
        let groups = self.spans.len() - start;
        let copies = found.copies();
        (self.spans).extend(copies.map(|(group, span)| span_of(group, Some(span))));
        self.add_head(
            found.pattern().map_or(UNSET, |index| index as u32),
            start,
            groups,
        );
    }

    #[inline]
    pub(super) fn add(&mut self, found: MatchGroups<'_>) {
        let start = self.spans.len();
        self.spans.extend_from_slice(found.spans);
        self.add_head(found.pattern as u32, start, found.groups);
    }

    #[inline]
    fn add_head(&mut self, pattern: u32, start: usize, groups: usize) {
        self.matches.push(MatchHead {
            pattern,
            groups: groups as u32,
            start: start as u32,
            end: self.spans.len() as u32,
        });
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Option<MatchGroups<'_>> {
        let head = self.matches.get(index)?;
        Some(MatchGroups {
            pattern: head.pattern as usize,
            spans: &self.spans[head.start as usize..head.end as usize],
            groups: head.groups as usize,
        })
    }

    /// Keeps only this many matches.
    #[inline]
    pub(super) fn truncate(&mut self, matches: usize) {
        self.matches.truncate(matches);
        (self.spans).truncate(self.matches.last().map_or(0, |last| last.end as usize));
    }

    #[inline]
    pub(super) fn weight(&self) -> usize {
        size_of_val(&self.matches[..]) + size_of_val(&self.spans[..])
    }

    pub(super) fn room(&self) -> usize {
        self.matches.capacity() * size_of::<MatchHead>()
            + self.spans.capacity() * size_of::<GroupSpan>()
    }
}

impl MatchGroups<'_> {
    /// What a group last captured, unless it is unset or the pattern does not have it.
    #[inline]
    pub fn get(self, group: usize) -> Option<Range<usize>> {
        let span = self.spans[..self.groups].get(group)?;
        (span.start != UNSET).then(|| span.range())
    }

    /// The number and the capture of the first group of this name that is set.
    #[inline]
    pub fn named(self, name: &GroupName) -> Option<(usize, Range<usize>)> {
        let with_span = |group: usize| Some((group, self.get(group)?));
        match name {
            GroupName::Number(group) => with_span(*group),
            GroupName::Named(groups) => (groups.iter())
                .filter(|(pattern, _)| *pattern == self.pattern)
                .find_map(|&(_, group)| with_span(group)),
        }
    }

    /// Each place where a reference matched, with the number of its group.
    #[inline]
    pub fn copies(self) -> impl Iterator<Item = (usize, Range<usize>)> {
        (self.spans[self.groups..].iter()).map(|copy| (copy.group as usize, copy.range()))
    }

    /// Those of one group.
    pub fn copies_of(self, number: usize) -> impl Iterator<Item = Range<usize>> {
        (self.copies()).filter_map(move |(group, span)| (group == number).then_some(span))
    }
}

impl GroupSpan {
    #[inline]
    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
