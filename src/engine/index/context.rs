//! What a pattern says of the text round one of its places.
//!
//! Each answer is safe: it may allow too much, and never too little.

use regex_syntax::hir::ClassUnicode;

use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::{self, GroupId, Node};
use crate::text::boundaries::Direction;
use crate::text::{Assertion, unicode};

/// How much of a pattern is looked at from one place. It keeps the study of all places linear.
pub(super) const MOST_ITEMS: usize = 96;

/// Something that every way from a place has to pass. A list of them goes outwards from the place.
/// Nothing is known of what comes after its last.
#[derive(Clone, Copy)]
pub(super) enum Item<'n> {
    Node(&'n Node),
    /// One end of a group.
    Mark(GroupId),
    /// The end of the whole match.
    End,
}

/// The items of some nodes in a row, as met in one direction, and then those `beyond`.
pub(super) fn items<'n>(
    nodes: &'n [Node],
    direction: Direction,
    beyond: &[Item<'n>],
) -> Vec<Item<'n>> {
    fn add<'n>(nodes: &'n [Node], direction: Direction, items: &mut Vec<Item<'n>>) {
        for index in 0..nodes.len().min(MOST_ITEMS) {
            match &nodes[direction.order((index, nodes.len() - 1 - index)).0] {
                _ if items.len() >= MOST_ITEMS => return,
                Node::Group { group, node } => {
                    items.push(Item::Mark(*group));
                    add(node.parts(), direction, items);
                    items.push(Item::Mark(*group));
                }
                Node::Concat(parts) if !parts.is_empty() => add(parts, direction, items),
                node => items.push(Item::Node(node)),
            }
        }
    }
    let mut items = Vec::new();
    add(nodes, direction, &mut items);
    items.extend(beyond);
    items.truncate(MOST_ITEMS);
    items
}

impl<'n> Item<'n> {
    pub(super) fn node(self) -> Option<&'n Node> {
        match self {
            Item::Node(node) => Some(node),
            _ => None,
        }
    }

    pub(super) fn sets(self, group: GroupId) -> bool {
        let is_own = |node: &Node| matches!(*node, Node::Group { group: own, .. } if own == group);
        match self {
            Item::Node(node) => node.any(&is_own),
            Item::Mark(own) => own == group,
            Item::End => false,
        }
    }
}

/// How many copies of the group must stand in a row from a place on.
pub(super) fn copies_in_a_row(onwards: &[Item], group: GroupId) -> usize {
    let mut count = 0usize;
    for &item in onwards.iter().take_while(|item| !item.sets(group)) {
        let Some(mut node) = item.node() else {
            continue;
        };
        let mut rounds = 1usize;
        loop {
            match node {
                Node::Repeat {
                    node: body, min, ..
                } => {
                    (node, rounds) = (body, rounds.saturating_mul(*min as usize));
                }
                Node::Group { node: body, .. } => node = body,
                Node::Reference { group: own, .. } if *own == group => break,
                _ => return count,
            }
        }
        count = count.saturating_add(rounds);
    }
    count
}

/// How many copies of the group, no two of which overlap, every way from a place needs.
pub(super) fn copies_needed(onwards: &[Item], group: GroupId) -> usize {
    fn count<'n>(nodes: impl DoubleEndedIterator<Item = &'n Node>, group: GroupId) -> usize {
        let inside = |node: &Node| count(node.parts().iter(), group);
        nodes.rfold(0, |later: usize, node| match node {
            Node::Reference { group: own, .. } if *own == group => later.saturating_add(1),
            // What a lookahead finds may be found again, by what follows it or by the next round.
            _ if node.any(&|node| matches!(node, Node::Look { .. })) => later,
            Node::Concat(_) => later.saturating_add(inside(node)),
            Node::Group { node, .. } | Node::Atomic(node) => later.saturating_add(inside(node)),
            Node::Repeat { node, min, .. } => {
                later.saturating_add(inside(node).saturating_mul(*min as usize))
            }
            _ => later,
        })
    }
    let known = onwards.iter().take_while(|item| !item.sets(group));
    let nodes: Vec<&Node> = known.filter_map(|item| item.node()).collect();
    let ahead = nodes.iter().map(|node| match node {
        Node::Look {
            behind: false,
            negated: false,
            node,
        } => count(node.parts().iter(), group),
        _ => 0,
    });
    ahead.fold(count(nodes.iter().copied(), group), usize::max)
}

/// The most that a match can still take: so many symbols, and so many copies of one group.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tail {
    pub(super) symbols: usize,
    pub(super) copies: usize,
}

impl Tail {
    const UNBOUNDED: Tail = Tail::symbols(Lengths::UNBOUNDED);

    const fn symbols(symbols: usize) -> Tail {
        Tail { symbols, copies: 0 }
    }

    pub(super) fn of(onwards: &[Item], group: GroupId, groups: &Groups) -> Tail {
        if !matches!(onwards.last(), Some(Item::End)) || onwards.iter().any(|item| item.sets(group))
        {
            return Tail::UNBOUNDED;
        }
        let nodes = onwards.iter().filter_map(|item| item.node());
        Tail::sum(nodes, group, groups)
    }

    fn sum<'n>(nodes: impl Iterator<Item = &'n Node>, group: GroupId, groups: &Groups) -> Tail {
        let of = |node: &Node| match node {
            Node::Reference { group: own, .. } if *own == group => Tail {
                symbols: 0,
                copies: 1,
            },
            Node::Concat(_) | Node::Group { .. } => Tail::sum(node.children(), group, groups),
            Node::Repeat { max, .. } => {
                let once = Tail::sum(node.children(), group, groups);
                let rounds = max.map_or(Lengths::UNBOUNDED, |max| max as usize);
                Tail {
                    symbols: once.symbols.saturating_mul(rounds),
                    copies: once.copies.saturating_mul(rounds),
                }
            }
            _ => Tail::symbols(groups.lengths(node).max),
        };
        nodes.map(of).fold(Tail::symbols(0), |sum, own| Tail {
            symbols: sum.symbols.saturating_add(own.symbols),
            copies: sum.copies.saturating_add(own.copies),
        })
    }

    /// Its length for a capture of this length.
    #[inline]
    pub(super) fn most(self, capture: usize) -> usize {
        let copies = self.copies.saturating_mul(capture);
        copies.saturating_add(self.symbols)
    }
}

/// The symbols that can stand next to a place, on the side that the items lie on. The record's edge
/// always can. `behind` holds the symbol on the other side, which has to exist.
pub(super) fn neighbours(
    items: &[Item],
    direction: Direction,
    behind: Option<&ClassUnicode>,
    groups: &Groups,
) -> ClassUnicode {
    let is_word = |behind| is_within(behind, &syntax::word_class(groups.unicode));
    let side = Side {
        direction,
        is_beside_word: behind.is_some_and(is_word),
        groups,
    };
    let nodes = items.iter().filter_map(|item| item.node());
    side.of_row(nodes, unicode::everything())
}

struct Side<'g> {
    direction: Direction,
    is_beside_word: bool,
    groups: &'g Groups,
}

impl Side<'_> {
    fn of_row<'n>(
        &self,
        nodes: impl Iterator<Item = &'n Node>,
        mut beyond: ClassUnicode,
    ) -> ClassUnicode {
        let mut near = Vec::new();
        for node in nodes {
            near.push(node);
            if self.groups.lengths(node).min > 0 {
                beyond = unicode::everything();
                break;
            }
        }
        near.into_iter()
            .rfold(beyond, |beyond, node| self.of(node, beyond))
    }

    /// What can stand next to the node's near end, given what can stand next to its far end.
    fn of(&self, node: &Node, mut beyond: ClassUnicode) -> ClassUnicode {
        let alone = |node: &Node| self.of(node, unicode::everything());
        match node {
            Node::Char { .. } | Node::Class(_) => return self.groups.alphabet(node),
            Node::Concat(nodes) if self.direction == Direction::Forward => {
                return self.of_row(nodes.iter(), beyond);
            }
            Node::Concat(nodes) => return self.of_row(nodes.iter().rev(), beyond),
            Node::Group { node, .. } | Node::Atomic(node) => return self.of(node, beyond),
            Node::Alternate(nodes) => {
                let mut all = ClassUnicode::empty();
                nodes
                    .iter()
                    .for_each(|node| all.union(&self.of(node, beyond.clone())));
                return all;
            }
            Node::Repeat { node, min: 1.., .. } => return alone(node),
            Node::Repeat { node, .. } => beyond.union(&alone(node)),
            Node::Assert(assertion) => beyond.intersect(&self.allowed_by(*assertion)),
            Node::Look {
                behind,
                negated,
                node,
            } if *behind == (self.direction == Direction::Backward) => match (negated, &**node) {
                (false, _) => beyond.intersect(&alone(node)),
                (true, Node::Char { .. } | Node::Class(_)) => beyond.difference(&alone(node)),
                (true, _) => {}
            },
            Node::Empty | Node::ResetStart | Node::Look { .. } => {}
            _ => return unicode::everything(),
        }
        beyond
    }

    fn allowed_by(&self, assertion: Assertion) -> ClassUnicode {
        use Assertion::*;
        let mut allowed = unicode::everything();
        let is_no_word = match (assertion, self.direction) {
            (EndRecord, Direction::Forward) | (StartRecord, Direction::Backward) => {
                return ClassUnicode::empty();
            }
            (EndLine | EndRecordOrLastNewline, Direction::Forward)
            | (StartNonFinalLine, Direction::Backward) => {
                return unicode::class_of('\n', false, false);
            }
            (WordEnd | NotBeforeWord, Direction::Forward)
            | (WordStart | NotAfterWord, Direction::Backward) => true,
            (WordBoundary, _) => self.is_beside_word,
            _ => false,
        };
        if is_no_word {
            allowed.difference(&syntax::word_class(self.groups.unicode));
        }
        allowed
    }
}

/// Whether every member of the first class is in the second.
pub(super) fn is_within(class: &ClassUnicode, other: &ClassUnicode) -> bool {
    let mut rest = class.clone();
    rest.difference(other);
    rest.ranges().is_empty()
}

pub(super) fn are_disjoint(class: &ClassUnicode, other: &ClassUnicode) -> bool {
    let mut both = class.clone();
    both.intersect(other);
    both.ranges().is_empty()
}

/// The punctuation or blank that every match of the node holds most often, and how often at least.
pub(super) fn delimiter(body: &Node) -> Option<(char, usize)> {
    fn least(node: &Node, symbol: char) -> usize {
        let each = node.children().map(|child| least(child, symbol));
        match *node {
            Node::Char { value, .. } => usize::from(value == symbol),
            Node::Concat(_) | Node::Group { .. } | Node::Atomic(_) => {
                each.fold(0, usize::saturating_add)
            }
            Node::Alternate(_) => each.min().unwrap_or(0),
            Node::Repeat { min, .. } => each.sum::<usize>().saturating_mul(min as usize),
            _ => 0,
        }
    }
    let mut spelled = 0u128;
    body.each(&mut |node| match *node {
        Node::Char { value, .. } if value.is_ascii() && !value.is_ascii_alphanumeric() => {
            spelled |= 1 << value as u32;
        }
        _ => {}
    });
    let symbols = (0..128u8).filter(|byte| spelled >> byte & 1 != 0);
    symbols
        .map(|byte| (char::from(byte), least(body, byte.into())))
        .filter(|&(_, count)| count > 0)
        .max_by_key(|&(_, count)| count)
}
