//! A smaller pattern that the same records match, though not at the same places.
//!
//! A search is free at both ends, so whatever can match nothing there is not needed: `a*bc+` is
//! found wherever `bc` is. That holds for a group too if its references go with it.

use std::slice;

use rustc_hash::FxHashSet;

use crate::pattern::syntax::{GroupId, Node};

/// The trimmed pattern, or `None` if there is nothing to trim.
pub(crate) fn trim(tree: &Node) -> Option<Node> {
    if tree.any(&Node::steers) {
        return None;
    }
    let trimmed: Vec<Option<Node>> = tree.branches().iter().map(trim_branch).collect();
    if trimmed.iter().all(Option::is_none) {
        return None;
    }
    let branches = trimmed.into_iter().zip(tree.branches());
    let mut branches: Vec<Node> = branches
        .map(|(new, old)| new.unwrap_or_else(|| old.clone()))
        .collect();
    Some(if branches.len() == 1 {
        branches.remove(0)
    } else {
        Node::Alternate(branches)
    })
}

/// Only one branch of the whole pattern runs at a time, so its groups are its own.
fn trim_branch(branch: &Node) -> Option<Node> {
    let parts = branch.parts();
    let is_plain = |node: Option<&Node>| node.is_none_or(|node| matches!(node, Node::Char { .. }));
    if is_plain(parts.first()) && is_plain(parts.last()) {
        return None;
    }
    // First with the groups that can be empty; if one of them is read in the middle, without them.
    let middle = [true, false]
        .into_iter()
        .map(|with_groups| middle(parts, with_groups))
        .find(|middle| {
            let (mut kept, mut all) = (FxHashSet::default(), FxHashSet::default());
            middle
                .iter()
                .for_each(|part| collect_groups(part, &mut kept));
            collect_groups(branch, &mut all);
            let reads_lost = |node: &Node| {
                node.reads()
                    .is_some_and(|group| all.contains(&group) && !kept.contains(&group))
            };
            !middle.iter().any(|part| part.any(&reads_lost))
        });
    let mut kept = middle.unwrap_or(parts).to_vec();
    if let Some(Node::Repeat {
        node,
        min: min @ 1..,
        max,
        ..
    }) = kept.first_mut()
        && !node.has_group()
    {
        *max = Some(*min);
    }
    trim_end(&mut kept);
    (kept != parts).then_some(Node::Concat(kept))
}

/// Drops the optional rounds of the repeats with which these parts end, however deep they lie. Nothing
/// comes after those, so what they would have captured is never read.
fn trim_end(parts: &mut [Node]) {
    for part in parts.iter_mut().rev() {
        match part {
            Node::Repeat { node, min, max, .. } => {
                *max = Some(*min);
                match min {
                    0 => continue,
                    1 => trim_end(slice::from_mut(node)),
                    _ => {}
                }
            }
            Node::Concat(parts) => trim_end(parts),
            Node::Alternate(branches) => branches.chunks_mut(1).for_each(trim_end),
            Node::Group { node, .. }
            | Node::Atomic(node)
            | Node::Look {
                node,
                behind: false,
                ..
            } => trim_end(slice::from_mut(node)),
            _ => {}
        }
        return;
    }
}

/// The parts left when those at both ends that can all match nothing together are dropped.
fn middle(mut parts: &[Node], with_groups: bool) -> &[Node] {
    let mut empty = FxHashSet::default();
    while let [first, rest @ ..] = parts
        && (with_groups || !first.has_group())
        && can_vanish(first, &empty)
    {
        if let Node::Group { group, .. } = *first {
            empty.insert(group);
        }
        parts = rest;
    }
    while let [rest @ .., last] = parts
        && (with_groups || !last.has_group())
        && can_vanish(last, &empty)
    {
        parts = rest;
    }
    parts
}

/// Whether the node matches nothing at every boundary, once the `empty` groups have captured that.
fn can_vanish(node: &Node, empty: &FxHashSet<GroupId>) -> bool {
    match node {
        Node::Empty | Node::ResetStart | Node::Repeat { min: 0, .. } => true,
        Node::Concat(nodes) => nodes.iter().all(|node| can_vanish(node, empty)),
        Node::Alternate(nodes) => nodes.iter().any(|node| can_vanish(node, empty)),
        Node::Repeat { node, .. } | Node::Group { node, .. } => can_vanish(node, empty),
        Node::Reference { group, .. } => empty.contains(group),
        _ => false,
    }
}

fn collect_groups(node: &Node, groups: &mut FxHashSet<GroupId>) {
    node.each(&mut |node| {
        if let Node::Group { group, .. } = *node {
            groups.insert(group);
        }
    });
}
