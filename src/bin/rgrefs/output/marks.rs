//! Which parts of a record are coloured as matches, groups and copies.

use std::cmp::Reverse;
use std::ops::Range;

use crate::search::{MatchGroups, Record};

/// A piece of text with one colour. A record's marks are in order, and none is empty.
pub struct Mark {
    pub range: Range<usize>,
    /// The referenced group that this is, or is a copy of. Zero for the rest of a match.
    pub group: usize,
}

pub fn mark_matches(spans: &[Range<usize>], marks: &mut Vec<Mark>) {
    let visible = spans.iter().filter(|span| !span.is_empty()).cloned();
    marks.extend(visible.map(|range| Mark { range, group: 0 }));
}

/// Marks each referenced group and its copies, at their offsets in the scope. These may nest, and
/// in a lookaround they may lie outside their match. The shortest that covers a byte shows.
pub fn mark_references(matches: &[MatchGroups]) -> Vec<Mark> {
    let mut layers = Vec::new();
    for found in matches {
        let mut referenced: Vec<_> = found.copies.iter().map(|copy| copy.group).collect();
        referenced.sort_unstable();
        referenced.dedup();
        let originals = referenced.into_iter().filter_map(|group| {
            let span = found.groups.get(group.checked_sub(1)?)?.span.clone()?;
            Some((group, span))
        });
        let copies = found
            .copies
            .iter()
            .map(|copy| (copy.group, copy.span.clone()));
        layers.extend(
            originals
                .chain(copies)
                .map(|(group, range)| Mark { range, group }),
        );
    }
    let mut marks = Vec::new();
    flatten(layers, &mut marks);
    marks
}

/// Marks the matches of a record, and over them those of the scope's `references` that lie in it.
pub fn mark_over_matches(record: &Record<'_>, references: &[Mark], marks: &mut Vec<Mark>) {
    let mut layers = Vec::new();
    mark_matches(record.spans, &mut layers);
    let (start, end) = (record.scope.start, record.scope.start + record.text.len());
    let first = references.partition_point(|mark| mark.range.end <= start);
    let inside = references[first..]
        .iter()
        .take_while(|mark| mark.range.start < end);
    layers.extend(inside.map(|mark| Mark {
        range: mark.range.start.max(start) - start..mark.range.end.min(end) - start,
        group: mark.group,
    }));
    flatten(layers, marks);
}

fn flatten(mut layers: Vec<Mark>, marks: &mut Vec<Mark>) {
    layers.sort_by_key(|layer| layer.range.start);
    let mut edges: Vec<_> = layers
        .iter()
        .flat_map(|layer| [layer.range.start, layer.range.end])
        .collect();
    edges.sort_unstable();
    edges.dedup();

    let (mut waiting, mut open) = (layers.iter().peekable(), Vec::new());
    for (&start, &end) in edges.iter().zip(edges.iter().skip(1)) {
        open.extend(std::iter::from_fn(|| {
            waiting.next_if(|layer| layer.range.start <= start)
        }));
        open.retain(|layer| layer.range.end > start);
        let top = open
            .iter()
            .min_by_key(|layer| (layer.group == 0, layer.range.len(), Reverse(layer.group)));
        marks.extend(top.map(|layer| Mark {
            range: start..end,
            group: layer.group,
        }));
    }
}
