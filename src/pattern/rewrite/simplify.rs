//! Patterns with the same matches and fewer kinds of node.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashSet;

use crate::pattern::syntax::{GroupId, Node};
use crate::text::unicode;

/// Turns each choice among single symbols, such as `(?:.|\n)`, into a class. Captures stay the same.
pub(crate) fn merge_symbols(tree: &mut Node, unicode: bool) {
    tree.each_mut(&mut |node| {
        let is_symbol = |node: &Node| matches!(node.parts(), [Node::Char { .. } | Node::Class(_)]);
        if let Node::Alternate(branches) = node
            && branches.iter().all(is_symbol)
        {
            let mut ranges = Vec::new();
            for branch in branches {
                match branch.parts()[0] {
                    Node::Char { value, ignore_case } => {
                        ranges.extend(unicode::class_of(value, ignore_case, unicode).iter())
                    }
                    Node::Class(ref class) => ranges.extend(class.iter()),
                    _ => {}
                }
            }
            *node = Node::Class(Arc::new(ClassUnicode::new(ranges)));
        }
    });
}

/// Turns `(X)?` into `(X)` where a copy of it has to follow, since a reference to a group that is
/// not set fails. Captures stay the same.
pub(crate) fn require_copied_groups(tree: &mut Node) {
    fn add_needed(node: &Node, needed: &mut FxHashSet<GroupId>) {
        match node {
            Node::Reference { group, .. } => _ = needed.insert(*group),
            Node::Concat(_)
            | Node::Group { .. }
            | Node::Atomic(_)
            | Node::Repeat { min: 1.., .. }
            | Node::Look { negated: false, .. } => {
                node.children().for_each(|child| add_needed(child, needed))
            }
            _ => {}
        }
    }
    let optional_group = |node: &Node| match node {
        Node::Repeat {
            node,
            min: 0,
            max: Some(1),
            ..
        } => match **node {
            Node::Group { group, .. } => Some(group),
            _ => None,
        },
        _ => None,
    };
    let is_entangled = |node: &Node| node.steers() || matches!(node, Node::Call(_));
    if !tree
        .parts()
        .iter()
        .any(|part| optional_group(part).is_some())
        || tree.any(&is_entangled)
    {
        return;
    }
    let (mut seen, mut shared, mut needed): (FxHashSet<_>, FxHashSet<_>, _) = Default::default();
    tree.each(&mut |node| match *node {
        Node::Group { group, .. } if !seen.insert(group) => _ = shared.insert(group),
        _ => {}
    });
    let Node::Concat(parts) = tree else { return };
    for part in parts.iter_mut().rev() {
        add_needed(part, &mut needed);
        if optional_group(part)
            .is_some_and(|group| needed.contains(&group) && !shared.contains(&group))
            && let Node::Repeat { node, .. } = part
        {
            *part = take(node);
        }
    }
}

/// The same matches, with only the groups that are read, and no concatenation inside another.
pub(crate) fn without_captures(tree: &Node) -> Node {
    let (mut tree, mut read) = (tree.clone(), FxHashSet::default());
    if !tree.any(&Node::steers) {
        tree.each_mut(&mut make_atomic);
    }
    tree.each(&mut |node| match *node {
        Node::Call(group) => _ = read.insert(group),
        _ => read.extend(node.reads()),
    });
    let unwrap = |node: &mut Node| loop {
        *node = match node {
            Node::Group { group, node } if !read.contains(group) => take(node),
            Node::Concat(only) | Node::Alternate(only) if only.len() == 1 => only.remove(0),
            _ => break,
        };
    };
    tree.each_mut(&mut |node| {
        unwrap(node);
        if let Node::Concat(parts) = node {
            let mut left = std::mem::take(parts);
            left.reverse();
            while let Some(mut part) = left.pop() {
                unwrap(&mut part);
                match part {
                    Node::Concat(inner) => left.extend(inner.into_iter().rev()),
                    Node::Empty => {}
                    part => parts.push(part),
                }
            }
        }
    });
    tree
}

fn take(node: &mut Node) -> Node {
    std::mem::replace(node, Node::Empty)
}

/// `(?=(X))\1` is how `(?>(X))` is written where there are no atomic groups.
fn make_atomic(node: &mut Node) {
    let Node::Concat(parts) = node else { return };
    for index in 1..parts.len() {
        if let [
            Node::Look {
                behind: false,
                negated: false,
                node: inner,
            },
            Node::Reference { group: read, .. },
        ] = &mut parts[index - 1..=index]
            && matches!(inner.parts(), [Node::Group { group, .. }] if group == read)
        {
            parts[index - 1] = Node::Atomic(Box::new(take(inner)));
            parts[index] = Node::Empty;
        }
    }
}

/// Turns `P(?>X)` into `PX`. It matches from the same starts, and in Perl's order to the same ends.
pub(crate) fn open_last_atomic(tree: &mut Node) {
    match tree {
        _ if tree.any(&Node::steers) => {}
        Node::Atomic(inner) => {
            *tree = take(inner);
            open_last_atomic(tree);
        }
        Node::Concat(parts) => parts.last_mut().into_iter().for_each(open_last_atomic),
        Node::Alternate(branches) => branches.iter_mut().for_each(open_last_atomic),
        _ => {}
    }
}

/// `PX` for `P(?=X)` with a reference in X. It matches from the same starts, but not to the same ends.
pub(crate) fn open_last_lookahead(tree: &Node) -> Option<Node> {
    match tree.parts() {
        [
            before @ ..,
            Node::Look {
                behind: false,
                negated: false,
                node,
            },
        ] if node.any(&|node| node.reads().is_some()) => {
            let mut parts = [before, node.parts()].concat();
            // Rounds beyond those that are needed would only move the end.
            if let Some(Node::Repeat { min, max, .. }) = parts.last_mut() {
                *max = Some(*min);
            }
            Some(Node::Concat(parts))
        }
        _ => None,
    }
}
