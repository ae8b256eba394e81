//! Gaps that are written as a loop over lines or fields, as one run that can jump.

use std::sync::Arc;

use crate::pattern::analysis::Groups;
use crate::pattern::syntax::Node;

/// The tree with `(?:[\s\S]*\n)?` for each `(?:.*\n)*` and the like, if it has one. Both have the same
/// ends in the same order. Those inside a referenced group stay, since its delimiters make a key.
pub(super) fn open_gaps(tree: &Node, groups: &Groups) -> Option<Node> {
    fn open(node: &mut Node, groups: &Groups) {
        match node {
            Node::Group { group, .. } if groups[*group].copied() => {}
            Node::Concat(nodes) | Node::Alternate(nodes) => {
                nodes.iter_mut().for_each(|node| open(node, groups))
            }
            Node::Group { node, .. }
            | Node::Look {
                behind: false,
                node,
                ..
            } => open(node, groups),
            _ => {
                if let Some(run) = as_run(node, groups) {
                    *node = run;
                }
            }
        }
    }
    (groups.any_read() && tree.any(&|node| as_run(node, groups).is_some())).then(|| {
        let mut opened = tree.clone();
        open(&mut opened, groups);
        opened
    })
}

fn as_run(node: &Node, groups: &Groups) -> Option<Node> {
    let is_symbol = |node: &Node| matches!(node, Node::Char { .. } | Node::Class(_));
    let &Node::Repeat {
        node: ref round,
        min: min @ 0..=1,
        max: None,
        greedy,
    } = node
    else {
        return None;
    };
    let [
        Node::Repeat {
            node: field,
            min: 0,
            max: None,
            greedy: is_field_greedy,
        },
        delimiter,
    ] = round.parts()
    else {
        return None;
    };
    if !is_symbol(field) || !is_symbol(delimiter) {
        return None;
    }
    let (mut class, ends) = (groups.alphabet(field), groups.alphabet(delimiter));
    // A field that can hold its delimiter has an order of its own.
    if *is_field_greedy != greedy && !super::context::are_disjoint(&class, &ends) {
        return None;
    }
    class.union(&ends);
    let repeat = |node: Node, min, max| Node::Repeat {
        node: Box::new(node),
        min,
        max,
        greedy,
    };
    let run = repeat(Node::Class(Arc::new(class)), 0, None);
    let rounds = Node::Concat(vec![run, delimiter.clone()]);
    Some(if min == 0 {
        repeat(rounds, 0, Some(1))
    } else {
        rounds
    })
}
