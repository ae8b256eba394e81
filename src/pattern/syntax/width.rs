//! Whether the text that a node matches has a greatest length, as lookbehind under `-P` needs.

use super::{GroupId, Node};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Width {
    Zero,
    Bounded,
    Unbounded,
}

impl Width {
    /// Does not enter groups, so measuring each group as it closes takes linear time in all.
    pub(super) fn of(node: &Node, group_width: &impl Fn(GroupId) -> Width) -> Width {
        let of = |node| Width::of(node, group_width);
        match node {
            Node::Empty
            | Node::Assert(_)
            | Node::Look { .. }
            | Node::ResetStart
            | Node::Skip(_)
            | Node::SearchStart => Width::Zero,
            Node::Char { .. } | Node::Class(_) => Width::Bounded,
            Node::Group { group, .. } | Node::Reference { group, .. } | Node::Call(group) => {
                group_width(*group)
            }
            Node::Concat(nodes) | Node::Alternate(nodes) => {
                nodes.iter().map(of).max().unwrap_or(Width::Zero)
            }
            Node::Conditional { yes, no, .. } => of(yes).max(of(no)),
            Node::Jump { .. } => Width::Unbounded,
            Node::Atomic(node) => of(node),
            Node::Repeat { node, max, .. } => match (of(node), max) {
                (Width::Zero, _) | (_, Some(0)) => Width::Zero,
                (width, Some(_)) => width,
                (_, None) => Width::Unbounded,
            },
        }
    }
}
