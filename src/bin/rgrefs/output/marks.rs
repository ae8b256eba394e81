//! Which parts of a record are coloured as matches, groups and copies.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::search::MatchGroups;
use crate::text::Place;

/// The most groups and copies that wait for their text to be printed. Any more go uncoloured.
const MOST_WAITING: usize = 1 << 19;

/// A piece of text with one colour. A record's marks are in order, and none is empty.
#[derive(Clone)]
pub struct Mark {
    pub range: Range<usize>,
    /// The referenced group that this is, or is a copy of. Zero for the rest of a match.
    pub group: usize,
}

/// The referenced groups and the copies in text that has yet to be printed. They may nest, and in a
/// lookaround they may lie far from their match.
#[derive(Default)]
pub struct References {
    waiting: BinaryHeap<Reverse<Layer>>,
    /// The groups that the last match has copies of.
    referenced: Vec<usize>,
}

/// A group or a copy, at its [`Place::position`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Layer {
    start: usize,
    end: usize,
    group: usize,
}

impl References {
    pub fn clear(&mut self) {
        self.waiting.clear();
    }

    /// Takes note of a match's copies, and of the groups that those are copies of.
    pub fn add<'t>(&mut self, groups: MatchGroups<'_>, place: impl Fn(Range<usize>) -> Place<'t>) {
        self.referenced.clear();
        (self.referenced).extend(groups.copies().map(|(group, _)| group));
        self.referenced.sort_unstable();
        self.referenced.dedup();
        let captures =
            (self.referenced.iter()).filter_map(|&group| Some((group, groups.get(group)?)));
        for (group, span) in captures.chain(groups.copies()) {
            let Range { start, end } = place(span).position();
            if start < end && self.waiting.len() < MOST_WAITING {
                self.waiting.push(Reverse(Layer { start, end, group }));
            }
        }
    }

    /// Fills `marks` for the `part` of a record whose text starts at `position`, and forgets what
    /// ends before its offset `passed`. The shortest layer that covers a byte shows.
    pub fn mark(
        &mut self,
        position: usize,
        part: Range<usize>,
        passed: usize,
        marks: &mut Vec<Mark>,
    ) {
        marks.clear();
        let (mut at, end) = (position + part.start, position + part.end);
        // The layers that have begun, by their precedence and by their ends.
        let (mut open, mut ends) = (BinaryHeap::new(), BinaryHeap::new());
        let mut unfinished = Vec::new();
        while at < end {
            while let Some(&Reverse(layer)) = self.waiting.peek().filter(|next| next.0.start <= at)
            {
                self.waiting.pop();
                open.push((Reverse(layer.end - layer.start), layer.group, layer.end));
                ends.push(Reverse(layer.end));
                unfinished.extend((layer.end > position + passed).then_some(Reverse(layer)));
            }
            while open.peek().is_some_and(|&(.., end)| end <= at) {
                open.pop();
            }
            while ends.peek().is_some_and(|end| end.0 <= at) {
                ends.pop();
            }
            let next_start = self.waiting.peek().map_or(end, |next| next.0.start);
            let edge = ends
                .peek()
                .map_or(end, |end| end.0)
                .min(next_start)
                .min(end);
            marks.extend(open.peek().map(|&(_, group, _)| Mark {
                range: at - position..edge - position,
                group,
            }));
            at = edge;
        }
        self.waiting.extend(unfinished);
    }
}

/// Divides a range at the edges of the `references`, and gives each piece with its group. What none
/// of them covers has the group `beneath`, if any.
pub fn pieces(
    range: Range<usize>,
    references: &[Mark],
    beneath: Option<usize>,
) -> impl Iterator<Item = (Range<usize>, Option<usize>)> {
    let mut marks = &references[references.partition_point(|mark| mark.range.end <= range.start)..];
    let mut at = range.start;
    std::iter::from_fn(move || {
        let (end, group) = match marks {
            _ if at >= range.end => return None,
            [] => (range.end, beneath),
            [next, ..] if next.range.start > at => (next.range.start, beneath),
            [mark, rest @ ..] => {
                marks = rest;
                (mark.range.end, Some(mark.group))
            }
        };
        let start = std::mem::replace(&mut at, end.min(range.end));
        Some((start..at, group))
    })
}
