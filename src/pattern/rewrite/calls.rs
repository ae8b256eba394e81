//! Calls that do not recur, written out, so that every filter and engine can take the pattern.
//!
//! A call's captures are undone when it returns, so its copy has no groups. That is the same only
//! if the body reads none of them, and has no `(*SKIP)`, which a call would stop.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::pattern::analysis::{callees_first, is_in_call, routines, size_with};
use crate::pattern::syntax::{Condition, GroupId, Node};

/// Calls within calls can double the size at each level, so a pattern grows by at most this.
const MOST_STEPS: u64 = 1 << 18;
/// What walks a tree recurses, so a copy is no deeper than a pattern may be.
const DEEPEST: usize = 250;

/// The text of a call, and its size.
type Copies = FxHashMap<GroupId, (Node, u64)>;

pub(crate) fn write_out_calls(mut tree: Node) -> Node {
    let (mut copies, mut room) = (Copies::default(), MOST_STEPS);
    for (group, body) in callees_first(&routines(&tree)) {
        let is_kept = |node: &Node| match node {
            Node::Call(callee) => !copies.contains_key(callee),
            _ => matches!(node, Node::Skip(_)),
        };
        let size = grown_size(body, &copies);
        if size <= room && !body.any(&is_kept) {
            room -= size;
            copies.extend(copy(group, body, &copies).map(|copy| (group, (copy, size))));
        }
    }
    if !copies.is_empty()
        && grown_size(&tree, &copies) <= size_with(&tree, &|_| 1).saturating_add(MOST_STEPS)
    {
        insert(&mut tree, &copies);
    }
    tree
}

fn grown_size(node: &Node, copies: &Copies) -> u64 {
    size_with(node, &|group| copies.get(&group).map_or(1, |copy| copy.1))
}

fn copy(routine: GroupId, body: &Node, copies: &Copies) -> Option<Node> {
    let (mut copy, mut inner) = (body.clone(), FxHashSet::default());
    copy.each_mut(&mut |node| {
        loop {
            let inner = match node {
                Node::Group { group, node } => {
                    inner.insert(*group);
                    node
                }
                Node::Conditional {
                    condition: Condition::InCall(asked),
                    yes,
                    no,
                } => {
                    if is_in_call(*asked, Some(routine)) {
                        yes
                    } else {
                        no
                    }
                }
                _ => break,
            };
            *node = part(std::mem::replace(inner, Node::Empty));
        }
    });
    insert(&mut copy, copies);
    let reads_own = copy.any(&|node| node.reads().is_some_and(|group| inner.contains(&group)));
    (!reads_own && depth(&copy) <= DEEPEST).then(|| part(copy))
}

/// A node to stand where a group stood. Lookbehind takes its alternatives one by one, and must not
/// take these for its own.
fn part(node: Node) -> Node {
    if matches!(node, Node::Alternate(_)) {
        Node::Concat(vec![node])
    } else {
        node
    }
}

fn insert(tree: &mut Node, copies: &Copies) {
    tree.each_mut(&mut |node| {
        if let Node::Call(group) = node
            && let Some((copy, _)) = copies.get(group)
        {
            node.clone_from(copy);
        }
    });
    tree.each_mut(&mut |node| {
        while let Node::Concat(parts) = node
            && parts.iter().any(|part| matches!(part, Node::Concat(_)))
        {
            let spliced = parts.drain(..).flat_map(|part| match part {
                Node::Concat(parts) => parts,
                other => vec![other],
            });
            *parts = spliced.collect();
        }
    });
}

fn depth(node: &Node) -> usize {
    1 + node.children().map(depth).max().unwrap_or(0)
}
