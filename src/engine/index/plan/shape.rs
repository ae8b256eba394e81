//! A regular expression that holds whatever a copy of a group can be.

use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::{Class, Node};
use crate::text::unicode;

/// A group's expression without what looks at its surroundings, which a copy does not share.
pub(super) fn shape_of(node: &Node, ignore_case: bool, groups: &Groups) -> Node {
    let shape = |node: &Node| shape_of(node, ignore_case, groups);
    let symbol = || Node::Class(cases(groups.alphabet(node), ignore_case));
    let repeat = |node, min, max| Node::Repeat {
        node: Box::new(node),
        min,
        max,
        greedy: true,
    };
    match node {
        Node::Char { .. } | Node::Class(_) => symbol(),
        Node::Concat(nodes) => Node::Concat(nodes.iter().map(shape).collect()),
        Node::Alternate(nodes) => Node::Alternate(nodes.iter().map(shape).collect()),
        Node::Conditional { yes, no, .. } => Node::Alternate(vec![shape(yes), shape(no)]),
        Node::Group { node, .. } | Node::Atomic(node) => shape(node),
        Node::Repeat { node, min, max, .. } => repeat(shape(node), *min, *max),
        Node::Reference { .. } => {
            let Lengths { min, max } = groups.lengths(node);
            repeat(
                symbol(),
                min.try_into().unwrap_or(u32::MAX),
                max.try_into().ok(),
            )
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
        class.push(ClassUnicodeRange::new('\u{80}', char::MAX));
        // The Kelvin sign and the long s fold to these.
        for letter in ['K', 'k', 'S', 's'] {
            class.push(ClassUnicodeRange::new(letter, letter));
        }
    }
    Arc::new(class)
}
