//! Groups that are always copied together are one group.
//!
//! `(\w+) (\w+).*\1 \2` has two groups live at once, and a choice of where one ends and the other
//! starts. It matches just as `((\w+) (\w+)).*\3` does, which has one block and so a better bound,
//! and whose copy is one text to seek. The new group gets a number after all others.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::program::LONGEST_COMPARED;
use crate::pattern::syntax::{GroupId, Node};
use crate::text::unicode;

/// Each join studies the whole pattern, so only so many are made.
const MOST_JOINS: usize = 16;

/// A new group, and what each copy of it was written as.
#[derive(Clone, Debug)]
pub(crate) struct Joined {
    pub(crate) group: GroupId,
    /// A reference to a group, or `None` for one character.
    pub(crate) pieces: Vec<Option<GroupId>>,
}

impl Joined {
    /// The groups whose references it took over, each once.
    pub(crate) fn members(&self) -> Vec<GroupId> {
        let mut members: Vec<GroupId> = self.pieces.iter().flatten().copied().collect();
        members.sort_unstable();
        members.dedup();
        members
    }
}

/// Joins what can be joined. Matches and captures stay the same, and [`split_copies`] gives the
/// copies back.
pub(crate) fn join_groups(tree: &mut Node, unicode: bool) -> Vec<Joined> {
    let mut joined = Vec::new();
    while joined.len() < MOST_JOINS
        && let Some((source, echo)) = find(tree, unicode)
    {
        let mut group = 0;
        tree.each(&mut |node| match *node {
            Node::Group { group: number, .. } => group = group.max(number + 1),
            _ => group = group.max(node.reads().map_or(0, |number| number + 1)),
        });
        let ignore_case = matches!(
            echo[0],
            Node::Reference {
                ignore_case: true,
                ..
            }
        );
        let mut is_wrapped = false;
        tree.each_mut(&mut |node| {
            let Node::Concat(parts) = node else { return };
            while let Some(span) = position(parts, &echo) {
                parts.splice(span, [Node::Reference { group, ignore_case }]);
            }
            if let Some(span) = position(parts, &source).filter(|_| !is_wrapped) {
                let node = Box::new(Node::Concat(source.clone()));
                parts.splice(span, [Node::Group { group, node }]);
                is_wrapped = true;
            }
        });
        let pieces = echo.iter().map(Node::reads).collect();
        joined.push(Joined { group, pieces });
    }
    joined
}

/// Puts the copies that the pattern wrote in place of those of joined groups.
pub(crate) fn split_copies(
    joined: &[Joined],
    captures: &[Option<Range<usize>>],
    copies: &mut Vec<(GroupId, Range<usize>)>,
) {
    for join in joined.iter().rev() {
        for (group, span) in std::mem::take(copies) {
            let (pieces, mut at) = (
                if group == join.group {
                    &join.pieces[..]
                } else {
                    &[]
                },
                span.start,
            );
            copies.extend(pieces.is_empty().then_some((group, span)));
            for &piece in pieces {
                let length =
                    piece.map_or(1, |member| captures[member].as_ref().map_or(0, Range::len));
                copies.extend(piece.map(|member| (member, at..at + length)));
                at += length;
            }
        }
    }
}

fn position(parts: &[Node], row: &[Node]) -> Option<Range<usize>> {
    let start = parts.windows(row.len()).position(|window| window == row)?;
    Some(start..start + row.len())
}

/// Some parts in a row, and the row of references and characters that copies them.
fn find(tree: &Node, unicode: bool) -> Option<(Vec<Node>, Vec<Node>)> {
    let (mut sequences, mut reads) = (Vec::new(), FxHashMap::<GroupId, usize>::default());
    tree.each(&mut |node| match node {
        Node::Concat(parts) if parts.iter().any(|part| !matches!(part, Node::Char { .. })) => {
            sequences.push(&parts[..])
        }
        _ => node
            .reads()
            .into_iter()
            .for_each(|group| *reads.entry(group).or_default() += 1),
    });
    (reads.len() > 1 && !tree.any(&Node::steers)).then_some(())?;
    let (groups, mut sources) = (Groups::of(tree, unicode), FxHashMap::default());
    let tails = || {
        sequences
            .iter()
            .flat_map(|&parts| (0..parts.len()).map(move |index| &parts[index..]))
    };
    for tail in tails() {
        if let Node::Group { group, .. } = tail[0] {
            sources.insert(group, tail);
        }
    }
    // Each try reads the pattern, so only so many are made.
    let pairs = tails().filter_map(|tail| match tail[0] {
        Node::Reference { group, ignore_case } => {
            shared(sources.get(&group)?, tail, ignore_case, &groups)
        }
        _ => None,
    });
    let (source, echo) = pairs.take(MOST_JOINS).find(|&(source, echo)| {
        // No member may be read but by the source itself and by whole echoes.
        let (mut echoes, inside) = (0, Node::Concat(source.to_vec()));
        for mut parts in sequences.iter().copied() {
            while let Some(span) = position(parts, echo) {
                (parts, echoes) = (&parts[span.end..], echoes + 1);
            }
        }
        let count = |parts: &[Node], group| {
            parts
                .iter()
                .filter(|part| part.reads() == Some(group))
                .count()
        };
        let is_whole = |group| reads[&group] == count(source, group) + echoes * count(echo, group);
        !inside.any(&|node| position(node.parts(), echo).is_some())
            && echo.iter().filter_map(Node::reads).all(is_whole)
    })?;
    Some((source.to_vec(), echo.to_vec()))
}

/// The longest beginnings of the two of which the second copies the first, if joining those is of use.
fn shared<'n>(
    source: &'n [Node],
    echo: &'n [Node],
    ignores_case: bool,
    groups: &Groups,
) -> Option<(&'n [Node], &'n [Node])> {
    let (mut members, mut lengths, mut next) = (Vec::new(), (0, 0), 0);
    for (index, part) in source.iter().enumerate() {
        match (part, echo.get(next)) {
            (Node::Assert(_), _) => continue,
            (&Node::Char { value, ignore_case }, Some(copy)) if part == copy => {
                let is_caseless =
                    unicode::members(&unicode::class_of(value, true, groups.unicode), 1).is_some();
                if ignore_case != ignores_case && !is_caseless {
                    break;
                }
            }
            (_, Some(copy @ &Node::Reference { group, ignore_case }))
                if ignore_case == ignores_case =>
            {
                let is_set_once = !groups[group].repeated && groups[group].definitions == 1;
                if is_set_once
                    && matches!(*part, Node::Group { group: number, .. } if number == group)
                {
                    members.push(groups[group].lengths);
                } else if part != copy || !echo[..next].contains(copy) {
                    break;
                }
                lengths = (index + 1, next + 1);
            }
            _ => break,
        }
        next += 1;
    }
    // Groups of fixed lengths have no choice of split, and one that is too long to compare at once
    // would make a linear pattern quadratic.
    let whole = groups.lengths(&Node::Concat(source[..lengths.0].to_vec()));
    let is_long = |lengths: &Lengths| lengths.max > LONGEST_COMPARED;
    let is_many = |copy: &Node| {
        copy.reads()
            .is_some_and(|group| groups[group].few_values().is_none())
    };
    let is_of_use = members.len() > 1
        && whole.fixed().is_none()
        && echo[..lengths.1].iter().any(is_many)
        && (!is_long(&whole) || members.iter().any(is_long));
    is_of_use.then(|| (&source[..lengths.0], &echo[..lengths.1]))
}
