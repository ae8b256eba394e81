//! Steps in a pattern with its counted repeats written out: the m of every bound.

use super::routines;
use crate::pattern::syntax::{GroupId, Node};

/// Each group that is called counts once more, since it is compiled apart.
pub(crate) fn size(tree: &Node) -> u64 {
    let parts = routines(tree).into_values().chain([tree]);
    parts
        .map(|part| size_with(part, &|_| 1))
        .fold(0, u64::saturating_add)
}

/// The size of one node, given that of a call to each group.
pub(crate) fn size_with(node: &Node, call: &impl Fn(GroupId) -> u64) -> u64 {
    let below = node
        .children()
        .map(|child| size_with(child, call))
        .fold(0, u64::saturating_add);
    match *node {
        Node::Concat(_) => below.max(1),
        Node::Alternate(ref branches) => below.saturating_add(branches.len() as u64),
        Node::Repeat { min, max, .. } => {
            let rounds = max.unwrap_or(min).max(1);
            below
                .saturating_mul(rounds.into())
                .saturating_add(max.map_or(3, |max| max - min).into())
        }
        Node::Group { .. } | Node::Look { .. } | Node::Atomic(_) | Node::Conditional { .. } => {
            below.saturating_add(2)
        }
        Node::Call(group) => call(group),
        _ => 1,
    }
}
