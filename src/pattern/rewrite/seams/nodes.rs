//! Small questions about nodes, and small nodes, of which the rewrite is made.

use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::pattern::syntax::Node;
use crate::text::unicode;

/// Lists the parts of nested concatenations.
pub(super) fn flatten<'n>(node: &'n Node, parts: &mut Vec<&'n Node>) {
    match node {
        Node::Concat(_) | Node::Empty => node.parts().iter().for_each(|part| flatten(part, parts)),
        _ => parts.push(node),
    }
}

/// Whether the node is like `[\s\S]*`, and can take what is left of a seam as more rounds.
pub(super) fn crosses_freely(node: &Node) -> bool {
    matches!(node, Node::Repeat { node, min: 0, max: None, .. } if holds(node, '\n'))
}

/// Whether the node is one character, and that can be this one.
pub(super) fn holds(node: &Node, symbol: char) -> bool {
    match node {
        Node::Char { value, .. } => *value == symbol,
        Node::Class(class) => unicode::contains(class, symbol),
        _ => false,
    }
}

/// A character or a class that no longer matches this symbol.
pub(super) fn without(node: &Node, symbol: char) -> Node {
    match node {
        _ if !holds(node, symbol) => node.clone(),
        Node::Class(class) => {
            let mut rest = ClassUnicode::clone(class);
            rest.difference(&only(symbol));
            Node::Class(Arc::new(rest))
        }
        _ => Node::Class(Arc::new(ClassUnicode::empty())),
    }
}

/// `\G`, for a search that goes on in the next input where the last match has ended one.
pub(super) fn search_start_or_after(seam: Vec<Node>) -> Node {
    let passed = Node::Concat([vec![Node::SearchStart], seam].concat());
    Node::Alternate(vec![Node::SearchStart, look(true, false, passed)])
}

pub(super) fn only(symbol: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(symbol, symbol)])
}

pub(super) fn character(value: char) -> Node {
    Node::Char {
        value,
        ignore_case: false,
    }
}

pub(super) fn look(behind: bool, negated: bool, node: Node) -> Node {
    Node::Look {
        behind,
        negated,
        node: Box::new(node),
    }
}

pub(super) fn repeat(node: &Node, min: u32, max: Option<u32>, greedy: bool) -> Node {
    Node::Repeat {
        node: Box::new(node.clone()),
        min,
        max,
        greedy,
    }
}
