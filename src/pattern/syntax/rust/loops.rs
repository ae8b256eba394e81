//! Loops whose body can match nothing.
//!
//! In the tree, as in Perl, a loop ends after an empty round and keeps its captures: on `a`, `(a*)*`
//! leaves its group empty. In the `regex` crate only the first round can be empty, so the group
//! holds `a`. Such a loop is therefore rewritten, with its body's ways sorted into those that take
//! text and those that do not: `(a*)+` becomes `(a+)+|()`, where both groups have one number.

use std::mem;

use crate::pattern::syntax::parser::{alternate, concat};
use crate::pattern::syntax::{Node, idiom};

/// Nodes that the rewriting may copy in one search. Nested loops can double them at each level, and
/// past this a loop keeps Perl's meaning.
const MOST_COPIED: usize = 1 << 14;
/// The same for the depth of a body, in which each round of a count is a level.
const DEEPEST: usize = 64;

/// Some of a node's ways to match, which all take text or all do not.
struct Ways {
    node: Node,
    takes_text: bool,
}

/// `copied` counts the nodes that have been copied.
pub(in crate::pattern::syntax) fn drop_empty_rounds(tree: &mut Node, copied: &mut usize) {
    Rewriter { copied, depth: 0 }.visit(tree);
}

struct Rewriter<'c> {
    copied: &'c mut usize,
    depth: usize,
}

impl Rewriter<'_> {
    /// Tells whether the node can match nothing.
    fn visit(&mut self, node: &mut Node) -> bool {
        match node {
            Node::Char { .. } | Node::Class(_) => false,
            Node::Concat(parts) => {
                parts
                    .iter_mut()
                    .map(|part| self.visit(part))
                    .filter(|is_nullable| !is_nullable)
                    .count()
                    == 0
            }
            Node::Alternate(branches) => {
                branches
                    .iter_mut()
                    .map(|branch| self.visit(branch))
                    .filter(|&is_nullable| is_nullable)
                    .count()
                    > 0
            }
            Node::Group { node, .. } => self.visit(node),
            Node::Repeat {
                node: body,
                min,
                max,
                greedy,
            } => {
                let (can_be_empty, min) = (self.visit(body), *min);
                if can_be_empty
                    && max.is_none()
                    && *greedy
                    && let Some(new) = self.rewritten(body, min)
                {
                    *node = new;
                }
                can_be_empty || min == 0
            }
            _ => true,
        }
    }

    /// What takes the place of a greedy `body{min,}`, if Perl's meaning could differ.
    fn rewritten(&mut self, body: &Node, min: u32) -> Option<Node> {
        let ways = self.ways(body)?;
        if ways.is_sorted_by_key(|ways| !ways.takes_text) && !body.has_group() {
            return None;
        }
        let rounds = self.rounds(ways, true)?;
        let last = alternate(rounds.into_iter().map(|ways| ways.node).collect());
        Some(match min {
            0 => idiom::repeat(last, 0, Some(1)),
            1 => last,
            _ => concat(vec![
                idiom::repeat(self.copy(body)?, min - 1, Some(min - 1)),
                last,
            ]),
        })
    }

    /// The ways of one or more rounds, from those of one.
    fn rounds(&mut self, mut ways: Vec<Ways>, greedy: bool) -> Option<Vec<Ways>> {
        let taking = ways.iter().filter(|ways| ways.takes_text);
        let taking: Vec<Node> = taking
            .map(|ways| self.copy(&ways.node))
            .collect::<Option<_>>()?;
        let (is_one, later) = (taking.len() == 1, alternate(taking));
        for way in ways.iter_mut().filter(|ways| ways.takes_text) {
            let more = Node::Repeat {
                node: Box::new(self.copy(&later)?),
                min: is_one.into(),
                max: None,
                greedy,
            };
            let first = mem::replace(&mut way.node, Node::Empty);
            way.node = if is_one {
                more
            } else {
                concat(vec![first, more])
            };
        }
        Some(ways)
    }

    /// All the node's ways in order of preference, with no two neighbours of one sort.
    fn ways(&mut self, node: &Node) -> Option<Vec<Ways>> {
        self.depth += 1;
        let ways = (self.depth <= DEEPEST).then(|| self.ways_within(node));
        self.depth -= 1;
        ways?
    }

    fn ways_within(&mut self, node: &Node) -> Option<Vec<Ways>> {
        let only = |node, takes_text| Some(vec![Ways { node, takes_text }]);
        let all = match *node {
            Node::Char { .. } | Node::Class(_) => return only(self.copy(node)?, true),
            Node::Group { group, ref node } => {
                let enclose = |ways: Ways| Ways {
                    node: Node::Group {
                        group,
                        node: Box::new(ways.node),
                    },
                    ..ways
                };
                return Some(self.ways(node)?.into_iter().map(enclose).collect());
            }
            Node::Alternate(ref branches) => {
                let each = branches.iter().map(|branch| self.ways(branch));
                each.collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect()
            }
            Node::Concat(ref parts) => {
                let mut all = only(Node::Empty, false)?;
                for (place, part) in parts.iter().enumerate() {
                    all = self.followed_by(all, part)?;
                    // Each part that may be empty nests the ways before it.
                    if all.len() > 1 && place >= DEEPEST {
                        return None;
                    }
                }
                all
            }
            Node::Repeat { max: Some(0), .. } => return only(Node::Empty, false),
            Node::Repeat {
                node: ref body,
                min,
                max,
                greedy,
            } => {
                let once = self.ways(body)?;
                let mut all = match (min, max) {
                    (1.., _) if once.iter().all(|ways| ways.takes_text) => {
                        return only(self.copy(node)?, true);
                    }
                    (0 | 1, None) => self.rounds(once, greedy)?,
                    (_, Some(1)) => once,
                    _ => {
                        let (min, max) = (min.saturating_sub(1), max.map(|max| max - 1));
                        let rest = Node::Repeat {
                            node: Box::new(self.copy(body)?),
                            min,
                            max,
                            greedy,
                        };
                        self.followed_by(once, &rest)?
                    }
                };
                if min == 0 {
                    let none = Ways {
                        node: Node::Empty,
                        takes_text: false,
                    };
                    all.insert(if greedy { all.len() } else { 0 }, none);
                }
                all
            }
            _ => return only(self.copy(node)?, false),
        };
        Some(merged(all))
    }

    fn followed_by(&mut self, firsts: Vec<Ways>, next: &Node) -> Option<Vec<Ways>> {
        let mut all = Vec::new();
        for first in firsts {
            if first.takes_text {
                all.push(Ways {
                    node: then(first.node, self.copy(next)?),
                    takes_text: true,
                });
                continue;
            }
            for second in self.ways(next)? {
                all.push(Ways {
                    node: then(self.copy(&first.node)?, second.node),
                    ..second
                });
            }
        }
        Some(merged(all))
    }

    fn copy(&mut self, node: &Node) -> Option<Node> {
        if *self.copied < MOST_COPIED {
            node.each(&mut |_| *self.copied += 1);
        }
        (*self.copied < MOST_COPIED).then(|| node.clone())
    }
}

fn then(first: Node, second: Node) -> Node {
    let parts = [first, second].into_iter().flat_map(|node| match node {
        Node::Concat(parts) => parts,
        Node::Empty => Vec::new(),
        other => vec![other],
    });
    concat(parts.collect())
}

fn merged(all: Vec<Ways>) -> Vec<Ways> {
    let mut merged: Vec<Ways> = Vec::new();
    for ways in all {
        match merged
            .last_mut()
            .filter(|last| last.takes_text == ways.takes_text)
        {
            Some(Ways {
                node: Node::Alternate(branches),
                ..
            }) => branches.push(ways.node),
            Some(Ways { node, .. }) => {
                *node = Node::Alternate(vec![mem::replace(node, Node::Empty), ways.node])
            }
            None => merged.push(ways),
        }
    }
    merged
}
