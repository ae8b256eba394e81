//! The syntax tree that every dialect parses into.
//!
//! Flags are resolved by the parser, so a node means the same wherever it stands. With Unicode
//! off a character is a byte, held as the `char` of the same number.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::Places;
use crate::text::Assertion;

/// A set of characters, already closed under case folding where that applies.
pub(crate) type Class = Arc<ClassUnicode>;

/// A group's number. The first group is 1; 0 is the whole match.
pub(crate) type GroupId = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Empty,
    Char {
        value: char,
        ignore_case: bool,
    },
    /// One character of the set. The empty set never matches.
    Class(Class),
    Concat(Vec<Node>),
    Alternate(Vec<Node>),
    /// As in PCRE2, an unbounded repeat stops after a round that matched nothing, and keeps what
    /// that round captured. A possessive repeat is a greedy one inside `Atomic`.
    Repeat {
        node: Box<Node>,
        min: u32,
        max: Option<u32>,
        greedy: bool,
    },
    /// In a branch reset, several groups have one number.
    Group {
        group: GroupId,
        node: Box<Node>,
    },
    /// Fails while the group is unset.
    Reference {
        group: GroupId,
        ignore_case: bool,
    },
    Assert(Assertion),
    /// Atomic, and keeps its captures unless negated. Looking behind, the alternatives of `node`
    /// are tried in order, each from the farthest start to the nearest.
    Look {
        behind: bool,
        negated: bool,
        node: Box<Node>,
    },
    Atomic(Box<Node>),
    Conditional {
        condition: Condition,
        yes: Box<Node>,
        no: Box<Node>,
    },
    /// `\K`: the reported match starts here. Never inside lookaround.
    ResetStart,
    /// Matches the body of the first group with this number, and can be backtracked into. It sees
    /// the caller's captures, and its own are undone when it returns. The parser writes 0 for the
    /// whole pattern, which `combine` puts in a group of its own.
    Call(GroupId),
    /// `(*SKIP)`. Backtracking into it gives up the innermost call, negative lookaround or
    /// condition. Outside those it gives up the attempt, and the next one starts no earlier than
    /// here. The parser writes 0; among several patterns it names the group round its own, which
    /// alone is given up and held back.
    Skip(GroupId),
    /// `\G`: holds where the search for this match began.
    SearchStart,
}

/// What a conditional asks. A negated question is written by swapping the branches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    IsSet(GroupId),
    /// Whether the innermost call is to this group, or for 0 whether there is any call.
    InCall(GroupId),
    Look {
        behind: bool,
        node: Box<Node>,
    },
}

/// One parsed pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    pub(crate) node: Node,
    /// How many groups it has, not counting the whole match.
    pub(crate) groups: usize,
    /// Under `(?J)` a name may stand more than once.
    pub(crate) names: Vec<(String, GroupId)>,
    /// Whether the match to report is the first in Perl's order rather than the longest.
    pub(crate) perl_order: bool,
    pub(crate) spelled: Spelled,
    pub(crate) places: Option<Box<Places>>,
}

/// What a pattern writes out as a character or as the end of a range, literally or by an escape.
/// A named class such as `\s` spells nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Spelled {
    pub(crate) carriage_return: bool,
    pub(crate) byte_order_mark: bool,
    pub(crate) uppercase: bool,
    pub(crate) lowercase: bool,
    pub(crate) anything: bool,
}

impl Node {
    /// The nodes directly below this one, in the order in which the pattern writes them.
    pub(crate) fn children(&self) -> impl Iterator<Item = &Node> {
        let (list, boxed): (&[Node], [Option<&Node>; 3]) = match self {
            Node::Concat(nodes) | Node::Alternate(nodes) => (nodes, [None; 3]),
            Node::Repeat { node, .. }
            | Node::Group { node, .. }
            | Node::Look { node, .. }
            | Node::Atomic(node) => (&[], [Some(node), None, None]),
            Node::Conditional {
                condition: Condition::Look { node, .. },
                yes,
                no,
            } => (&[], [Some(node), Some(yes), Some(no)]),
            Node::Conditional { yes, no, .. } => (&[], [Some(yes), Some(no), None]),
            _ => (&[], [None; 3]),
        };
        list.iter().chain(boxed.into_iter().flatten())
    }

    /// Whether this node or any below it passes the test.
    pub(crate) fn any(&self, test: &impl Fn(&Node) -> bool) -> bool {
        // Long lists of strings are nearly all characters, so those take no call.
        let below = |child: &Node| match child {
            Node::Char { .. } => test(child),
            _ => child.any(test),
        };
        test(self)
            || match self {
                Node::Concat(nodes) => nodes.iter().any(below),
                _ => self.children().any(below),
            }
    }

    /// Calls `visit` on this node and on every node below it, parents first.
    pub(crate) fn each<'n>(&'n self, visit: &mut impl FnMut(&'n Node)) {
        visit(self);
        self.children().for_each(|child| match child {
            Node::Char { .. } => visit(child),
            _ => child.each(visit),
        });
    }

    /// Like [`Node::each`], to change them.
    pub(crate) fn each_mut(&mut self, visit: &mut impl FnMut(&mut Node)) {
        visit(self);
        match self {
            Node::Concat(nodes) | Node::Alternate(nodes) => {
                nodes.iter_mut().for_each(|node| node.each_mut(visit))
            }
            Node::Repeat { node, .. }
            | Node::Group { node, .. }
            | Node::Look { node, .. }
            | Node::Atomic(node) => node.each_mut(visit),
            Node::Conditional { condition, yes, no } => {
                if let Condition::Look { node, .. } = condition {
                    node.each_mut(visit);
                }
                yes.each_mut(visit);
                no.each_mut(visit);
            }
            _ => {}
        }
    }

    pub(crate) fn has_group(&self) -> bool {
        self.any(&|node| matches!(node, Node::Group { .. }))
    }

    /// Whether this node itself is a call, a recursion condition, `(*SKIP)` or `\G`. What those
    /// match depends on more than the text and the captures.
    pub(crate) fn steers(&self) -> bool {
        matches!(
            self,
            Node::Call(_)
                | Node::Skip(_)
                | Node::SearchStart
                | Node::Conditional {
                    condition: Condition::InCall(_),
                    ..
                }
        )
    }

    /// The group whose capture this node itself reads.
    pub(crate) fn reads(&self) -> Option<GroupId> {
        match *self {
            Node::Reference { group, .. }
            | Node::Conditional {
                condition: Condition::IsSet(group),
                ..
            } => Some(group),
            _ => None,
        }
    }

    /// The parts of a concatenation; any other node is its own one part.
    pub(crate) fn parts(&self) -> &[Node] {
        match self {
            Node::Concat(nodes) => nodes,
            Node::Empty => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// The branches of an alternation; any other node is its own one branch.
    pub(crate) fn branches(&self) -> &[Node] {
        match self {
            Node::Alternate(nodes) => nodes,
            _ => std::slice::from_ref(self),
        }
    }
}
