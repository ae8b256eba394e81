//! How a pattern stands to the ends of lines. A program asks, to choose how it cuts up its input
//! and what advice to give.

use std::sync::Arc;

use super::classes::Named;
use super::{Assertion, Node};
use crate::text::unicode;

/// Each is true of several patterns if it is true of one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LineFacts {
    /// Unless this is set, a search of each line alone finds what a search of the whole text does.
    pub(crate) crosses_lines: bool,
    /// If this is set, no text without a newline matches.
    pub(crate) needs_newline: bool,
    /// Something that is only written to pass newlines, such as `[\s\S]`, precedes a reference.
    pub(crate) seeks_copy_across_lines: bool,
    /// Unlike the others, this is said of all the patterns: they are for lines without lower case.
    pub(crate) only_capitals: bool,
    /// A bit for each ASCII character that stands for itself alone, outside lookaround.
    pub(crate) literals: u128,
}

impl LineFacts {
    /// With `dot_is_deliberate`, a `.` matches a newline only where the pattern asks for that.
    pub(super) fn add(&mut self, pattern: &Node, dot_is_deliberate: bool) {
        if pattern.any(&sees_past_line) {
            self.crosses_lines = true;
            self.needs_newline |= needs_newline(pattern);
            let mut has_passed = false;
            pattern.each(&mut |node| {
                has_passed = has_passed || is_any_character(node, dot_is_deliberate);
                self.seeks_copy_across_lines |=
                    has_passed && matches!(node, Node::Reference { .. });
            });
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

/// Whether the node is like `[\s\S]`, `(?s).` or `.|\n`.
fn is_any_character(node: &Node, counts_dot: bool) -> bool {
    let holds = |node: &Node, member| match node {
        Node::Char { value, .. } => *value == member,
        Node::Class(class) => unicode::contains(class, member),
        _ => false,
    };
    match node {
        Node::Class(class) => {
            let is_dot = |unicode| Arc::ptr_eq(class, &Named::Nothing.class(true, unicode));
            matches!(class.ranges(), [all] if all.start() == '\0' && all.end() >= '\u{FF}')
                && (counts_dot || !(is_dot(true) || is_dot(false)))
        }
        Node::Alternate(branches) => {
            ('\0'..='\x7F').all(|member| branches.iter().any(|branch| holds(branch, member)))
        }
        _ => false,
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
