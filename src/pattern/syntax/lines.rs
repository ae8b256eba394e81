//! How a pattern stands to the ends of lines. A program asks, to choose how it cuts up its input.

use super::{Assertion, Node};
use crate::text::unicode;

/// Each is true of several patterns if it is true of one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineFacts {
    /// Unless this is set, a search of each line alone finds what a search of the whole text does.
    pub(crate) crosses_lines: bool,
    /// If this is set, no text without a newline matches.
    pub(crate) needs_newline: bool,
    /// A bit for each ASCII character that stands for itself alone, outside lookaround.
    pub(crate) literals: u128,
}

impl LineFacts {
    pub(super) fn add(&mut self, pattern: &Node) {
        if pattern.any(&sees_past_line) {
            self.crosses_lines = true;
            self.needs_newline |= needs_newline(pattern);
        }
        self.add_literals(pattern);
    }

    fn add_literals(&mut self, node: &Node) {
        match (node, only_character(node)) {
            (_, Some(value)) => self.literals |= 1u128.checked_shl(value.into()).unwrap_or(0),
            (Node::Look { .. }, _) => {}
            _ => node.children().for_each(|child| self.add_literals(child)),
        }
    }
}

fn only_character(node: &Node) -> Option<char> {
    match node {
        Node::Char { value, .. } => Some(*value),
        Node::Class(class) => match class.ranges() {
            [only] if only.start() == only.end() => Some(only.start()),
            _ => None,
        },
        _ => None,
    }
}

fn sees_past_line(node: &Node) -> bool {
    match node {
        Node::Char { value, .. } => *value == '\n',
        Node::Class(class) => unicode::contains(class, '\n'),
        Node::Assert(assertion) => matches!(
            assertion,
            Assertion::StartRecord | Assertion::EndRecord | Assertion::EndRecordOrLastNewline
        ),
        Node::SearchStart => true,
        _ => false,
    }
}

fn needs_newline(node: &Node) -> bool {
    match node {
        Node::Concat(nodes) => nodes.iter().any(needs_newline),
        Node::Alternate(nodes) => !nodes.is_empty() && nodes.iter().all(needs_newline),
        Node::Conditional { yes, no, .. } => needs_newline(yes) && needs_newline(no),
        Node::Repeat { node, min: 1.., .. }
        | Node::Group { node, .. }
        | Node::Atomic(node)
        | Node::Look {
            node,
            negated: false,
            ..
        } => needs_newline(node),
        _ => only_character(node) == Some('\n'),
    }
}
