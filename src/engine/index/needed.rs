//! The reference that every way from a place of the pattern has to pass, and what stands round it.

use regex_syntax::hir::ClassUnicode;

use super::context::{self, Item, MOST_ITEMS};
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::{GroupId, Node};
use crate::text::boundaries::Direction::{Backward, Forward};

/// Ways through choices that are followed to a reference. Each is studied on its own.
const MOST_WAYS: usize = 16;

/// The nearest reference that every way from a place passes, before its group captures again. In
/// each branch of a choice it may be another reference to that group.
pub(super) struct Needed<'n> {
    pub(super) group: GroupId,
    pub(super) ignore_case: bool,
    /// Each from the place to the reference.
    ways: Vec<Vec<Item<'n>>>,
    /// What is sure to come after the reference.
    pub(super) beyond: Vec<Item<'n>>,
}

/// A text that is known before the search reaches it.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Byte(u8),
    Copy(GroupId),
}

type Wanted<'w> = &'w dyn Fn(GroupId) -> bool;

impl<'n> Needed<'n> {
    /// Finds it, among the references to the groups that are `wanted`.
    pub(super) fn after(place: &[Item<'n>], wanted: Wanted) -> Option<Needed<'n>> {
        Needed::search(place, wanted, Vec::new())
    }

    fn search(onwards: &[Item<'n>], wanted: Wanted, mut way: Vec<Item<'n>>) -> Option<Needed<'n>> {
        for (index, &item) in onwards.iter().enumerate() {
            let needed = match item.node() {
                Some(&Node::Reference { group, ignore_case })
                    if wanted(group) && !way.iter().any(|item| item.sets(group)) =>
                {
                    return Some(Needed {
                        group,
                        ignore_case,
                        ways: vec![way],
                        beyond: onwards[index + 1..].to_vec(),
                    });
                }
                Some(
                    Node::Repeat { node, min: 1.., .. }
                    | Node::Atomic(node)
                    | Node::Look {
                        behind: false,
                        negated: false,
                        node,
                    },
                ) => Needed::inside(node, wanted, &way),
                Some(Node::Alternate(branches)) => Needed::in_each(branches, wanted, &way),
                _ => None,
            };
            if needed.is_some() {
                return needed;
            }
            way.push(item);
        }
        None
    }

    fn inside(body: &'n Node, wanted: Wanted, way: &[Item<'n>]) -> Option<Needed<'n>> {
        (way.len() < MOST_ITEMS && body.any(&|node| node.reads().is_some())).then_some(())?;
        let items = context::items(body.parts(), Forward, &[]);
        Needed::search(&items, wanted, way.to_vec())
    }

    fn in_each(branches: &'n [Node], wanted: Wanted, way: &[Item<'n>]) -> Option<Needed<'n>> {
        let (first, others) = branches.split_first()?;
        let mut all = Needed::inside(first, wanted, way)?;
        let group = all.group;
        for branch in others {
            let own = Needed::inside(branch, &|own| own == group, way)?;
            all.ignore_case |= own.ignore_case;
            all.ways.extend(own.ways);
            all.beyond.clear();
            (all.ways.len() <= MOST_WAYS).then_some(())?;
        }
        Some(all)
    }

    /// Whether the group may capture on the way to the reference.
    pub(super) fn may_set(&self, group: GroupId) -> bool {
        self.ways.iter().flatten().any(|item| item.sets(group))
    }

    /// What has to stand right after the copy. `is_folded` says that the index ignores case.
    pub(super) fn sequel(&self, is_folded: bool) -> Vec<Piece> {
        let piece = |item: &Item| match *item.node()? {
            Node::Char { value, ignore_case }
                if value.is_ascii() && !(ignore_case && value.is_ascii_alphabetic()) =>
            {
                Some(Piece::Byte(value as u8))
            }
            Node::Reference { group, ignore_case }
                if (is_folded || !ignore_case) && !self.may_set(group) =>
            {
                Some(Piece::Copy(group))
            }
            _ => None,
        };
        self.beyond.iter().map_while(piece).collect()
    }

    pub(super) fn gap_lengths(&self, groups: &Groups) -> Lengths {
        let of = |way: &Vec<Item>| {
            let each = way.iter().filter_map(|item| item.node());
            each.map(|node| groups.lengths(node))
                .fold(Lengths::exactly(0), Lengths::then)
        };
        let each = self.ways.iter().map(of);
        each.reduce(Lengths::or).unwrap_or(Lengths::ANY)
    }

    pub(super) fn gap_alphabet(&self, groups: &Groups) -> ClassUnicode {
        let mut alphabet = ClassUnicode::empty();
        let nodes = self.ways.iter().flatten().filter_map(|item| item.node());
        nodes.for_each(|node| alphabet.union(&groups.alphabet(node)));
        alphabet
    }

    /// The symbols that can stand before a copy that starts with one of `first`.
    pub(super) fn left_neighbours(&self, first: &ClassUnicode, groups: &Groups) -> ClassUnicode {
        let mut left = ClassUnicode::empty();
        for way in &self.ways {
            let leftwards: Vec<Item> = way.iter().rev().copied().collect();
            left.union(&context::neighbours(
                &leftwards,
                Backward,
                Some(first),
                groups,
            ));
        }
        left
    }
}
