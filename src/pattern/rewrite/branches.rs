//! Branches that set groups of their own are separate patterns.
//!
//! In `(?:id=(\w+)|name=(\w+)).*(?:\1|\2)` two groups seem to be live at once, though a match sets
//! only one. With the rest of the pattern written out after each branch, and without the references
//! that have to fail there, it is `id=(\w+).*\1|name=(\w+).*\2`: one block in each branch.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use crate::pattern::analysis::{self, Groups};
use crate::pattern::syntax::{Condition, GroupId, Node};

/// The pattern may grow by this many steps.
const MOST_GROWTH: u64 = 1 << 16;

/// Matches, captures and copies stay the same, and so does the order of preference.
pub(crate) fn separate_branches(tree: &mut Node, unicode: bool) {
    let is_choice = |node: &Node| {
        node.branches()
            .iter()
            .filter(|branch| branch.has_group())
            .count()
            > 1
    };
    let has_choice =
        |node: &Node| matches!(node, Node::Concat(parts) if parts.iter().any(is_choice));
    if !tree.any(&has_choice) || tree.any(&Node::steers) {
        return;
    }
    let (groups, mut room) = (Groups::of(tree, unicode), MOST_GROWTH);
    tree.each_mut(&mut |node| {
        if let Node::Concat(parts) = node
            && let Some(index) = parts.iter().rposition(is_choice)
            && let Some(branches) =
                separated(&parts[index], &parts[index + 1..], &groups, &mut room)
        {
            parts.splice(index.., [Node::Alternate(branches)]);
        }
    });
}

fn separated(choice: &Node, rest: &[Node], groups: &Groups, room: &mut u64) -> Option<Vec<Node>> {
    let rest = Node::Concat(rest.to_vec());
    let of_branch = |branch: &Node| {
        let mut numbers = Vec::new();
        branch.each(&mut |node| match *node {
            Node::Group { group, .. }
                if !groups[group].repeated && groups[group].definitions == 1 =>
            {
                numbers.push(group)
            }
            _ => {}
        });
        numbers.retain(|&group| rest.any(&|node| node.reads() == Some(group)));
        numbers
    };
    let growth = analysis::size(&rest).saturating_mul(choice.branches().len() as u64);
    (growth <= *room && !rest.has_group()).then_some(())?;
    let set_by: Vec<Vec<GroupId>> = choice.branches().iter().map(of_branch).collect();
    let is_varied = |numbers: &&Vec<GroupId>| {
        numbers
            .iter()
            .any(|&group| groups[group].few_values().is_none())
    };
    set_by.iter().filter(is_varied).nth(1)?;
    *room -= growth;
    let all: Vec<GroupId> = set_by.concat();
    let each = choice.branches().iter().zip(&set_by).map(|(branch, set)| {
        let mut rest = rest.clone();
        without(&mut rest, &|group| {
            all.contains(&group) && !set.contains(&group)
        });
        Node::Concat([branch.parts(), rest.parts()].concat())
    });
    Some(each.collect())
}

/// Simplifies the node, given that some groups are not set.
fn without(node: &mut Node, is_unset: &impl Fn(GroupId) -> bool) {
    fn fails(node: &Node, is_unset: &impl Fn(GroupId) -> bool) -> bool {
        let is_dead =
            |part: &Node| matches!(*part, Node::Reference { group, .. } if is_unset(group));
        node.parts().iter().any(is_dead)
    }
    node.each_mut(&mut |node| {
        while let Node::Conditional {
            condition: Condition::IsSet(group),
            no,
            ..
        } = node
            && is_unset(*group)
        {
            *node = std::mem::replace(no, Node::Empty);
        }
        if let Node::Alternate(branches) = node
            && !branches.iter().all(|branch| fails(branch, is_unset))
        {
            branches.retain(|branch| !fails(branch, is_unset));
        } else if matches!(*node, Node::Reference { group, .. } if is_unset(group)) {
            *node = Node::Class(Arc::new(ClassUnicode::empty()));
        }
    });
    node.each_mut(&mut |node| {
        if let Node::Alternate(branches) = node
            && let [only] = &mut branches[..]
            && matches!(only, Node::Reference { .. })
        {
            *node = std::mem::replace(only, Node::Empty);
        }
    });
}
