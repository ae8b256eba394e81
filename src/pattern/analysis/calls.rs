//! Which groups call which, and whether a call can come back to itself without moving on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Groups;
use crate::pattern::syntax::{Condition, GroupId, Node};

/// The body of each group that is called. Of several groups with one number, the first is meant.
pub(crate) fn routines(tree: &Node) -> FxHashMap<GroupId, &Node> {
    let (called, mut bodies) = (callees(tree), FxHashMap::default());
    if !called.is_empty() {
        tree.each(&mut |node| match *node {
            Node::Group { group, ref node } if called.contains(&group) => {
                bodies.entry(group).or_insert(&**node);
            }
            _ => {}
        });
    }
    bodies
}

/// The routines, each after those that it calls unless they call each other.
pub(crate) fn callees_first<'n>(bodies: &FxHashMap<GroupId, &'n Node>) -> Vec<(GroupId, &'n Node)> {
    let mut all: Vec<(GroupId, &Node)> =
        bodies.iter().map(|(&group, &body)| (group, body)).collect();
    let count = bodies.keys().max().map_or(0, |last| last + 1);
    let calls = all
        .iter()
        .flat_map(|&(group, body)| callees(body).into_iter().map(move |callee| (group, callee)));
    let order = components(count, calls);
    all.sort_unstable_by_key(|&(group, _)| (order[group], group));
    all
}

fn callees(node: &Node) -> FxHashSet<GroupId> {
    let mut called = FxHashSet::default();
    node.each(&mut |node| {
        if let Node::Call(group) = *node {
            called.insert(group);
        }
    });
    called
}

/// Whether a call from inside lookaround can reach `\K`, which could start a match after its end.
pub(crate) fn resets_in_lookaround(tree: &Node) -> bool {
    let (bodies, mut reached) = (routines(tree), FxHashSet::default());
    tree.each(&mut |node| {
        if let Node::Look { node, .. }
        | Node::Conditional {
            condition: Condition::Look { node, .. },
            ..
        } = node
        {
            reached.extend(callees(node));
        }
    });
    let mut waiting: Vec<GroupId> = reached.iter().copied().collect();
    while let Some(group) = waiting.pop() {
        if bodies[&group].any(&|node| *node == Node::ResetStart) {
            return true;
        }
        waiting.extend(
            callees(bodies[&group])
                .into_iter()
                .filter(|&callee| reached.insert(callee)),
        );
    }
    false
}

/// Whether a recursion condition holds where the innermost call is to `routine`.
pub(crate) fn is_in_call(asked: GroupId, routine: Option<GroupId>) -> bool {
    routine.is_some_and(|routine| asked == 0 || asked == routine)
}

/// A group that can call itself without having moved forward: before it has taken a character, or
/// from inside lookbehind. Such a search would never end.
pub(crate) fn left_recursion(tree: &Node, unicode: bool) -> Option<GroupId> {
    let bodies = routines(tree);
    if bodies.is_empty() {
        return None;
    }
    let groups = Groups::of(tree, unicode);
    let mut calls = Vec::new();
    for (&routine, body) in &bodies {
        let mut finder = CallFinder {
            groups: &groups,
            routine,
            calls: &mut calls,
        };
        finder.visit(body, Place::Start);
    }
    calls.sort_unstable();
    let cycles = |wanted: fn(Place) -> bool| {
        let edges = calls.iter().filter(|call| wanted(call.2));
        components(groups.len(), edges.map(|call| (call.0, call.1)))
    };
    let (at_start, anywhere) = (cycles(|place| place == Place::Start), cycles(|_| true));
    let is_endless = |&&(from, to, place): &&(GroupId, GroupId, Place)| match place {
        Place::Start => at_start[from] == at_start[to],
        Place::Later => false,
        Place::Behind => anywhere[from] == anywhere[to],
    };
    calls.iter().find(is_endless).map(|call| call.1)
}

/// Where a call can stand, seen from the start of the routine that makes it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Start,
    Later,
    Behind,
}

struct CallFinder<'f> {
    groups: &'f Groups,
    routine: GroupId,
    calls: &'f mut Vec<(GroupId, GroupId, Place)>,
}

impl CallFinder<'_> {
    fn visit(&mut self, node: &Node, mut place: Place) {
        match *node {
            Node::Call(group) => self.calls.push((self.routine, group, place)),
            Node::Repeat { max: Some(0), .. } => {}
            Node::Concat(ref parts) => {
                for part in parts {
                    self.visit(part, place);
                    if place == Place::Start && self.groups.lengths(part).min > 0 {
                        place = Place::Later;
                    }
                }
            }
            Node::Look {
                behind: true,
                ref node,
                ..
            } => self.visit(node, Place::Behind),
            Node::Conditional {
                condition: Condition::InCall(asked),
                ref yes,
                ref no,
            } => match is_in_call(asked, Some(self.routine)) {
                true => self.visit(yes, place),
                false => self.visit(no, place),
            },
            Node::Conditional {
                condition:
                    Condition::Look {
                        behind: true,
                        ref node,
                    },
                ref yes,
                ref no,
            } => {
                self.visit(node, Place::Behind);
                self.visit(yes, place);
                self.visit(no, place);
            }
            _ => node.children().for_each(|child| self.visit(child, place)),
        }
    }
}

/// For each vertex, the number of its strongly connected component. An edge never leads to a
/// greater number. Kosaraju's algorithm, on the heap.
pub(super) fn components(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let (mut out, mut into) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for (from, to) in edges {
        out[from].push(to);
        into[to].push(from);
    }
    let (mut finished, mut seen, mut path) = (Vec::new(), vec![false; count], Vec::new());
    for root in 0..count {
        path.extend((!std::mem::replace(&mut seen[root], true)).then_some(root));
        while let Some(&vertex) = path.last() {
            match into[vertex].pop() {
                Some(next) if !std::mem::replace(&mut seen[next], true) => path.push(next),
                Some(_) => {}
                None => finished.extend(path.pop()),
            }
        }
    }
    let mut numbers = vec![usize::MAX; count];
    for (number, root) in finished.into_iter().rev().enumerate() {
        path.push(root);
        while let Some(vertex) = path.pop() {
            if numbers[vertex] == usize::MAX {
                numbers[vertex] = number;
                path.append(&mut out[vertex]);
            }
        }
    }
    numbers
}
