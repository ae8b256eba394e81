//! Constructs that have no node of their own, as trees of the others.

use super::classes::Named;
use super::{Assertion, Node};

pub(super) fn character(value: char) -> Node {
    Node::Char {
        value,
        ignore_case: false,
    }
}

/// What never matches.
pub(super) fn fail() -> Node {
    Node::Class(Named::Nothing.class(false, false))
}

/// A greedy repeat.
pub(super) fn repeat(node: Node, min: u32, max: Option<u32>) -> Node {
    Node::Repeat {
        node: Box::new(node),
        min,
        max,
        greedy: true,
    }
}

pub(super) fn look(behind: bool, negated: bool, node: Node) -> Node {
    Node::Look {
        behind,
        negated,
        node: Box::new(node),
    }
}

pub(super) fn after(node: Node) -> Node {
    look(true, false, node)
}

pub(super) fn not_after(node: Node) -> Node {
    look(true, true, node)
}

pub(super) fn before(node: Node) -> Node {
    look(false, false, node)
}

pub(super) fn not_before(node: Node) -> Node {
    look(false, true, node)
}

fn crlf() -> Node {
    Node::Concat(vec![character('\r'), character('\n')])
}

/// `\r\n`, or else `single`. It never splits the pair, which is said with lookahead since an
/// atomic group would worsen the pattern's bound.
pub(super) fn line_break(single: Node) -> Node {
    let single = Node::Concat(vec![not_before(crlf()), single]);
    Node::Alternate(vec![crlf(), single])
}

/// The start of a line, or with `end` its end, where a line ends at `\r`, `\n` or `\r\n`.
pub(super) fn crlf_line_edge(end: bool, unicode: bool) -> Node {
    let within_line = Node::Class(Named::ReturnOrNewline.class(true, unicode));
    let splits_pair = Node::Concat(vec![after(character('\r')), character('\n')]);
    Node::Concat(vec![look(!end, true, within_line), not_before(splits_pair)])
}

/// An assertion about the words of a class. The engines themselves know only the usual one.
pub(super) fn edge_of(word: Named, assertion: Assertion) -> Node {
    match word {
        Named::Word => Node::Assert(assertion),
        _ => word_edge(assertion, &Node::Class(word.class(false, true))),
    }
}

/// An assertion about words, where `word` matches one word character.
pub(super) fn word_edge(assertion: Assertion, word: &Node) -> Node {
    let side = |behind, is_word: bool| look(behind, !is_word, word.clone());
    let sides = |left, right| Node::Concat(vec![side(true, left), side(false, right)]);
    match assertion {
        Assertion::WordBoundary => Node::Alternate(vec![sides(false, true), sides(true, false)]),
        Assertion::NotWordBoundary => Node::Alternate(vec![sides(true, true), sides(false, false)]),
        Assertion::WordStart => sides(false, true),
        Assertion::WordEnd => sides(true, false),
        Assertion::NotAfterWord => side(true, false),
        Assertion::NotBeforeWord => side(false, false),
        _ => Node::Assert(assertion),
    }
}
