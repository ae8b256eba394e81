//! A pattern for a text that joins many inputs, of which the engines need know nothing.
//!
//! The pattern is to act as on the inputs put end to end, except that no match, capture or copy
//! holds text of two, and that `\A` and `\z` hold at the ends of each. So the text has a *seam*
//! between any two inputs: a marker that none of them holds, here `§`, and a newline.
//!
//! ```text
//!     o n e \n § \n t w o \n
//!             ^ ^  ^
//!        before |  after
//!             within
//! ```
//!
//! The marker is taken out of every class, so nothing crosses a seam by accident. Lookaround, outside
//! groups, gets a way across: `x` becomes `(?:§\n)?x`, and `[\s\S]*` keeps the marker. To the user
//! the boundaries before and after a seam are one, and the one within it does not exist.
//!
//! Most parts of a pattern can never stand at a seam. The rewrite follows where each can, and
//! changes only those, so `^(.+)$(?=[\s\S]*^\1$)` keeps its shape and its speed. That is what the
//! seam's newline is for: `^` holds after it as it does in any text.

mod marked;
mod nodes;
mod standing;

use crate::pattern::syntax::{Assertion, Condition, Node};
use marked::Rewriter;
use nodes::{character, search_start_or_after, without};

/// What parts the inputs of a joined text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seam {
    /// Each input is one line, and its newline is a character that only lookaround can match.
    Newline,
    /// Each input ends with `line_end`. Between two there is the marker, which must be no word
    /// character and have no case, and then a newline.
    Marked {
        /// A character that no input holds.
        marker: char,
        /// The last character of every input.
        line_end: char,
    },
}

/// Rewrites a pattern for a text with such seams.
pub(crate) fn across_seams(mut tree: Node, seam: Seam, unicode: bool) -> Node {
    match seam {
        Seam::Marked { marker, line_end } => Rewriter::rewrite(&tree, marker, line_end, unicode),
        Seam::Newline => {
            across_newlines(&mut tree, false);
            tree
        }
    }
}

/// Where a seam is just a newline, lookaround needs no help to cross it, and all else must not.
fn across_newlines(node: &mut Node, may_cross: bool) {
    match node {
        Node::Char { .. } | Node::Class(_) if !may_cross => *node = without(node, '\n'),
        Node::Assert(edge @ Assertion::StartRecord) => *edge = Assertion::StartNonFinalLine,
        Node::Assert(edge @ (Assertion::EndRecord | Assertion::EndRecordOrLastNewline)) => {
            *edge = Assertion::EndLine;
        }
        Node::SearchStart => *node = search_start_or_after(vec![character('\n')]),
        Node::Concat(nodes) | Node::Alternate(nodes) => {
            (nodes.iter_mut()).for_each(|node| across_newlines(node, may_cross));
        }
        Node::Repeat { node, .. } | Node::Atomic(node) => across_newlines(node, may_cross),
        Node::Group { node, .. } => across_newlines(node, false),
        Node::Look { node, .. } => across_newlines(node, true),
        Node::Conditional { condition, yes, no } => {
            if let Condition::Look { node, .. } = condition {
                across_newlines(node, true);
            }
            across_newlines(yes, may_cross);
            across_newlines(no, may_cross);
        }
        _ => {}
    }
}
