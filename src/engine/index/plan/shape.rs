//! A regular expression that holds whatever a copy of a group can be.

use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::pattern::analysis::Groups;
use crate::pattern::syntax::{Class, Node};
use crate::text::unicode;

/// A group's expression without what looks at its surroundings, which a copy does not share.
pub(super) fn shape_of(node: &Node, ignore_case: bool, groups: &Groups) -> Node {
    let shape = |node: &Node| shape_of(node, ignore_case, groups);
    match *node {
        Node::Char { .. } | Node::Class(_) => {
            Node::Class(cases(groups.alphabet(node), ignore_case))
        }
        Node::Concat(ref nodes) => Node::Concat(nodes.iter().map(shape).collect()),
        Node::Alternate(ref nodes) => Node::Alternate(nodes.iter().map(shape).collect()),
        Node::Conditional {
            ref yes, ref no, ..
        } => Node::Alternate(vec![shape(yes), shape(no)]),
        Node::Group { ref node, .. } | Node::Atomic(ref node) => shape(node),
        Node::Repeat {
            ref node, min, max, ..
        } => Node::Repeat {
            node: Box::new(shape(node)),
            min,
            max,
            greedy: true,
        },
        Node::Reference { .. } => {
            let lengths = groups.lengths(node);
            Node::Repeat {
                node: Box::new(Node::Class(cases(groups.alphabet(node), ignore_case))),
                min: lengths.min.try_into().unwrap_or(u32::MAX),
                max: lengths.max.try_into().ok(),
                greedy: true,
            }
        }
        _ => Node::Empty,
    }
}

/// The class, with at least the other cases of its members if case is ignored.
fn cases(mut class: ClassUnicode, ignore_case: bool) -> Class {
    if ignore_case && unicode::members(&class, 1 << 12).is_some() {
        unicode::add_other_cases(&mut class, true);
    } else if ignore_case {
        // Folding takes time for each member, so past ASCII a large class is widened instead.
        unicode::add_other_cases(&mut class, false);
        let others = [
            ('\u{80}', char::MAX),
            ('K', 'K'),
            ('k', 'k'),
            ('S', 'S'),
            ('s', 's'),
        ];
        let others = others.map(|(first, last)| ClassUnicodeRange::new(first, last));
        class.union(&ClassUnicode::new(others));
    }
    Arc::new(class)
}
