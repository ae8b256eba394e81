//! The rewrite for seams of a marker and a newline.

use std::sync::Arc;

use super::nodes::{
    character, crosses_freely, flatten, holds, look, only, repeat, search_start_or_after, without,
};
use super::standing::{FromWithin, Reach, Standing};
use crate::pattern::analysis::Groups;
use crate::pattern::syntax::{Assertion, Condition, Node};
use crate::text::unicode;

pub(super) struct Rewriter {
    groups: Groups,
    has_calls: bool,
    marker: char,
    line_end: char,
}

impl Rewriter {
    pub(super) fn rewrite(tree: &Node, marker: char, line_end: char, unicode: bool) -> Node {
        let rewriter = Rewriter {
            groups: Groups::of(tree, unicode),
            has_calls: tree.any(&|node| matches!(node, Node::Call(_))),
            marker,
            line_end,
        };
        // A match can start before a seam too, but is then empty and on no line.
        let mut standing = Standing {
            within: true,
            after: true,
            ..Standing::default()
        };
        rewriter.sequence(tree, Reach::OneInput, &mut standing)
    }

    /// Rewrites the parts of `node` in turn, and moves `standing` past them. That never ends within
    /// a seam.
    fn sequence(&self, node: &Node, reach: Reach, standing: &mut Standing) -> Node {
        let (mut parts, mut out) = (Vec::new(), Vec::new());
        flatten(node, &mut parts);
        for (index, part) in parts.iter().enumerate() {
            if reach == Reach::OneInput || !crosses_freely(part) {
                self.leave_within(&parts[index..], standing, &mut out);
            }
            self.part(part, reach, standing, &mut out);
        }
        self.leave_within(&[], standing, &mut out);
        match out.len() {
            0 => Node::Empty,
            1 => out.remove(0),
            _ => Node::Concat(out),
        }
    }

    /// Shuts out the boundary within a seam, unless the `next` parts fail there anyway.
    fn leave_within(&self, next: &[&Node], standing: &mut Standing, out: &mut Vec<Node>) {
        if std::mem::take(&mut standing.within)
            && self.in_turn(next.iter().copied()) != FromWithin::Fail
        {
            out.push(look(true, true, character(self.marker)));
        }
    }

    /// Adds the rewritten form of one part of a sequence to `out`.
    fn part(&self, node: &Node, reach: Reach, standing: &mut Standing, out: &mut Vec<Node>) {
        if reach != Reach::OneInput && self.stays_in_one_input(node) {
            let may_be_empty = self.groups.lengths(node).min == 0;
            if standing.before
                || standing.both_sides && may_be_empty && !matches!(node, Node::Reference { .. })
            {
                out.push(self.step(node));
                (standing.before, standing.both_sides) = (false, true);
            }
            return self.part(node, Reach::OneInput, standing, out);
        }
        let rewritten = match node {
            Node::Char { .. } | Node::Class(_) => {
                *standing = self.after_text(node);
                without(node, self.marker)
            }
            Node::Reference { .. } | Node::Call(_) => {
                let may_be_empty = self.groups.lengths(node).min == 0;
                let unmoved = Standing {
                    after: standing.after || standing.both_sides,
                    ..*standing
                };
                *standing = self.after_text(node).or(if may_be_empty {
                    unmoved
                } else {
                    Standing::default()
                });
                node.clone()
            }
            Node::Assert(assertion) => self.assertion(*assertion, reach, standing),
            Node::SearchStart => search_start_or_after(self.seam()),
            Node::Repeat {
                node: round,
                min,
                max: None,
                greedy,
            } if reach != Reach::OneInput && holds(round, '\n') => {
                // A seam must not count among the rounds that are needed.
                if *min > 1 || *min == 1 && standing.apart().before {
                    self.part(&repeat(round, *min, Some(*min), true), reach, standing, out);
                    return self.part(&repeat(round, 0, None, *greedy), reach, standing, out);
                }
                *standing = Standing {
                    before: false,
                    within: true,
                    after: standing.after && *min == 0,
                    both_sides: true,
                };
                let mut class = self.groups.alphabet(round);
                class.union(&only(self.marker));
                repeat(&Node::Class(Arc::new(class)), *min, None, *greedy)
            }
            _ => self.choice(node, reach, standing),
        };
        out.push(rewritten);
    }

    /// Rewrites a node that has others inside it.
    fn choice(&self, node: &Node, reach: Reach, standing: &mut Standing) -> Node {
        let (entry, mut exit) = (standing.apart(), Standing::default());
        let mut branch = |node: &Node, reach: Reach, mut standing: Standing| {
            let node = self.sequence(node, reach, &mut standing);
            exit = exit.or(standing.apart());
            Box::new(node)
        };
        let rewritten = match node {
            Node::Alternate(nodes) => Node::Alternate(
                nodes
                    .iter()
                    .map(|node| *branch(node, reach, entry))
                    .collect(),
            ),
            Node::Atomic(node) => Node::Atomic(branch(node, reach, entry)),
            Node::Group { group, node } => {
                let called = Standing {
                    before: self.has_calls,
                    after: self.has_calls,
                    ..Standing::default()
                };
                Node::Group {
                    group: *group,
                    node: branch(node, Reach::OneInput, entry.or(called)),
                }
            }
            Node::Repeat {
                node: round,
                min,
                max,
                greedy,
            } => {
                let mut again = self.after_text(round);
                again.after = reach != Reach::OneInput && (again.before || entry.before);
                let round = branch(round, reach, entry.or(again));
                exit = exit.or(if *min == 0 {
                    entry
                } else {
                    Standing::default()
                });
                repeat(&round, *min, *max, *greedy)
            }
            Node::Look {
                behind,
                negated,
                node,
            } => {
                exit = entry;
                look(*behind, *negated, self.looked_for(node, *behind, entry))
            }
            Node::Conditional { condition, yes, no } => Node::Conditional {
                condition: match condition {
                    &Condition::Look { behind, ref node } => Condition::Look {
                        behind,
                        node: Box::new(self.looked_for(node, behind, entry)),
                    },
                    other => other.clone(),
                },
                yes: branch(yes, reach, entry),
                no: branch(no, reach, entry),
            },
            other => {
                exit = entry;
                other.clone()
            }
        };
        *standing = exit;
        rewritten
    }

    /// The body of a lookaround that is asked at `origin`.
    fn looked_for(&self, body: &Node, behind: bool, mut origin: Standing) -> Node {
        if !behind {
            return self.sequence(body, Reach::Ahead, &mut origin);
        }
        // Each branch has starts of its own, and they stay its own.
        let branch = |branch: &Node| {
            let mut standing = Standing {
                within: true,
                after: true,
                both_sides: true,
                before: false,
            };
            let node = self.sequence(branch, Reach::Behind, &mut standing);
            match standing.before && origin.after {
                true => Node::Concat([node.parts(), &[self.step(&Node::Empty)]].concat()),
                false => node,
            }
        };
        match body.branches() {
            [only] => branch(only),
            several => Node::Alternate(several.iter().map(branch).collect()),
        }
    }

    /// An assertion that holds at a seam where it would in the inputs put end to end.
    fn assertion(&self, assertion: Assertion, reach: Reach, standing: &mut Standing) -> Node {
        let (node, entry) = (Node::Assert(assertion), *standing);
        standing.after |= entry.both_sides;
        let (marker, seam) = (character(self.marker), Node::Concat(self.seam()));
        let input_end = Node::Alternate(vec![
            Node::Assert(Assertion::EndRecord),
            look(false, false, marker.clone()),
        ]);
        match assertion {
            Assertion::StartRecord => {
                *standing = Standing {
                    after: true,
                    ..Standing::default()
                };
                let mut ways = Vec::new();
                if entry.after || entry.both_sides && reach == Reach::OneInput {
                    ways.extend([node, look(true, false, seam.clone())]);
                }
                if reach != Reach::OneInput && (entry.before || entry.both_sides) {
                    ways.push(seam);
                }
                match ways.len() {
                    0 => without(&marker, self.marker),
                    1 => ways.remove(0),
                    _ => Node::Alternate(ways),
                }
            }
            Assertion::EndRecord => {
                *standing = entry.apart();
                input_end
            }
            Assertion::EndRecordOrLastNewline => {
                *standing = entry.apart();
                let newline = repeat(&character('\n'), 0, Some(1), true);
                look(false, false, Node::Concat(vec![newline, input_end]))
            }
            // These look only at the line end behind them, which is there on both sides.
            Assertion::StartNonFinalLine | Assertion::WordEnd | Assertion::NotAfterWord => node,
            // Before a seam these just fail, and the way that has crossed it gets the true answer.
            Assertion::EndLine | Assertion::WordBoundary | Assertion::WordStart
                if reach == Reach::Ahead && !entry.before =>
            {
                node
            }
            _ if entry.before || entry.both_sides => {
                let beyond = look(
                    false,
                    false,
                    Node::Concat([self.seam(), vec![node.clone()]].concat()),
                );
                Node::Alternate(vec![
                    Node::Concat(vec![look(false, true, marker), node]),
                    beyond,
                ])
            }
            _ => node,
        }
    }

    fn seam(&self) -> Vec<Node> {
        vec![character(self.marker), character('\n')]
    }

    /// The way across a seam that stands before `next`. If that gives up ways of its own, the way
    /// that stays behind must not bring them back.
    fn step(&self, next: &Node) -> Node {
        let step = repeat(&Node::Concat(self.seam()), 0, Some(1), true);
        match next.any(&|node| matches!(node, Node::Atomic(_))) {
            true => Node::Atomic(Box::new(step)),
            false => step,
        }
    }

    /// Whether the node matches text, and needs no way across a seam once it has begun.
    fn stays_in_one_input(&self, node: &Node) -> bool {
        match node {
            Node::Char { .. }
            | Node::Class(_)
            | Node::Group { .. }
            | Node::Reference { .. }
            | Node::Call(_) => true,
            Node::Repeat { node, .. } => {
                matches!(**node, Node::Char { .. } | Node::Class(_))
                    && !holds(node, self.line_end)
                    && !holds(node, '\n')
            }
            _ => false,
        }
    }

    /// Where a search can stand once the node has matched some text.
    fn after_text(&self, node: &Node) -> Standing {
        Standing {
            before: self.may_hold(node, self.line_end),
            ..Standing::default()
        }
    }

    /// Whether the node's text can hold the symbol. What a call matches is taken to be anything.
    fn may_hold(&self, node: &Node, symbol: char) -> bool {
        self.has_calls || unicode::contains(&self.groups.alphabet(node), symbol)
    }

    /// What a sequence of parts can do from within a seam.
    fn in_turn<'n>(&self, parts: impl Iterator<Item = &'n Node>) -> FromWithin {
        let mut each = parts.map(|part| self.tried_within(part));
        let first = each.find(|outcome| *outcome != FromWithin::MatchNothing);
        first.unwrap_or(FromWithin::MatchNothing)
    }

    fn tried_within(&self, node: &Node) -> FromWithin {
        match node {
            Node::Assert(
                Assertion::StartRecord | Assertion::StartNonFinalLine | Assertion::WordBoundary,
            ) => FromWithin::Fail,
            Node::Concat(nodes) => self.in_turn(nodes.iter()),
            Node::Alternate(nodes) => {
                (nodes.iter().map(|node| self.tried_within(node)).max()).unwrap_or(FromWithin::Fail)
            }
            Node::Repeat { node, min: 0, .. } => {
                self.tried_within(node).max(FromWithin::MatchNothing)
            }
            Node::Repeat { node, .. } | Node::Group { node, .. } | Node::Atomic(node) => {
                self.tried_within(node)
            }
            Node::Look { .. } => FromWithin::MatchNothing,
            _ if self.may_hold(node, '\n') => FromWithin::MatchText,
            _ if self.groups.lengths(node).min == 0 => FromWithin::MatchNothing,
            _ => FromWithin::Fail,
        }
    }
}
