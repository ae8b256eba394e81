//! Each kind of node as ops, but for groups, references and repeats.

use super::sequence::{KnownCapture, OpSequence, moved};
use super::{Fit, Translator, tidy};
use crate::engine::sieve::program::{BitOp, Mask, Pick};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{self, Assertion, Condition, Node};
use crate::text::{self, unicode};

impl Translator<'_> {
    pub(super) fn node(&mut self, node: &Node, sequence: &mut OpSequence) -> Fit {
        self.work += 1;
        if sequence.is_dead {
            return Fit::Exact;
        } else if self.is_spent() {
            return self.any_text(&[node], sequence);
        }
        match *node {
            Node::Empty | Node::ResetStart => {}
            Node::Class(ref class) if class.ranges().is_empty() => sequence.fail(),
            Node::Char { .. } | Node::Class(_) => {
                let mask = self.symbol(node).expect("it is one symbol");
                sequence.run(mask, Lengths::exactly(1), true);
            }
            Node::Assert(_) | Node::Look { .. } if self.is_copy => {}
            Node::Assert(assertion) => self.assertion(assertion, sequence),
            Node::Concat(ref nodes) => return self.concat(&Vec::from_iter(nodes), sequence),
            Node::Alternate(ref nodes) if nodes.len() <= self.program.thresholds.work / 2 => {
                return self.either(
                    nodes.len(),
                    Pick::First,
                    sequence,
                    |translator, index, branch| translator.node(&nodes[index], branch),
                );
            }
            Node::Repeat { .. } => {
                let outside = self.look_repeats;
                self.look_repeats = outside.and(Some(true));
                let fit = self.repeat(node, sequence);
                self.look_repeats = outside;
                return fit;
            }
            Node::Group { group, ref node } => {
                return self.group(group, node, self.groups.lengths(node).into(), sequence);
            }
            Node::Reference { group, ignore_case } => {
                return self.reference(group, ignore_case, sequence);
            }
            Node::Look {
                behind,
                negated,
                ref node,
            } => return self.look(behind, negated, node, sequence),
            Node::Atomic(ref node) => return self.atomic(node, sequence),
            Node::Conditional {
                ref condition,
                ref yes,
                ref no,
            } => return self.conditional(condition, [yes, no], sequence),
            Node::Skip(_) | Node::SearchStart => return self.loosely(sequence, |_, _| Fit::Loose),
            _ => return self.any_text(&[node], sequence),
        }
        Fit::Exact
    }

    /// Stands for the nodes by their lengths alone.
    pub(super) fn any_text(&mut self, nodes: &[&Node], sequence: &mut OpSequence) -> Fit {
        self.loosely(sequence, |translator, sequence| {
            let mut lengths = Lengths::exactly(0);
            for node in nodes {
                translator.forget(node, sequence);
                lengths = lengths.then(translator.groups.lengths(node));
            }
            let mask = translator.class(unicode::everything());
            sequence.run(mask, lengths, true);
            Fit::Loose
        })
    }

    /// Forgets the captures that the node may replace.
    pub(super) fn forget(&self, node: &Node, sequence: &mut OpSequence) {
        node.each(&mut |node| match *node {
            Node::Group { group, .. } if !self.is_copy => sequence.forget(group),
            _ => {}
        });
    }

    /// A choice among `count` branches, each of which `branch` translates.
    pub(super) fn either(
        &mut self,
        count: usize,
        pick: Pick,
        sequence: &mut OpSequence,
        mut branch: impl FnMut(&mut Self, usize, &mut OpSequence) -> Fit,
    ) -> Fit {
        let (mut fit, mut branches, mut joint) = (Fit::Exact, Vec::new(), None::<OpSequence>);
        for index in 0..count {
            self.work += 1;
            let mut taken = sequence.branch();
            fit &= branch(self, index, &mut taken);
            if !taken.is_dead {
                branches.push(std::mem::take(&mut taken.ops));
                match &mut joint {
                    Some(joint) => _ = joint.meet(&taken),
                    None => joint = Some(taken),
                }
            }
        }
        match joint {
            Some(mut joint) => {
                joint.ops.push(BitOp::Alternate(branches, pick));
                sequence.append(joint);
            }
            None => sequence.fail(),
        }
        fit
    }

    fn assertion(&mut self, assertion: Assertion, sequence: &mut OpSequence) {
        let sets = &mut self.program.sets;
        let set = match text::holds_between(assertion, 0, 0) {
            Some(_) => sets.of_class(&syntax::word_class(self.groups.unicode)),
            None => sets.of_char('\n', false),
        };
        let needed = self.mask(Mask::Set(set));
        let mask = self.mask(Mask::Assert(assertion, needed));
        sequence.ops.push(BitOp::Assert(mask));
    }

    /// Lookaround is a mask. A distance is a fact about a place, so it holds inside too.
    fn look(&mut self, behind: bool, negated: bool, node: &Node, sequence: &mut OpSequence) -> Fit {
        let (lengths, mut inner) = (self.groups.lengths(node), sequence.branch());
        if !negated {
            self.forget(node, sequence);
        }
        // No carry runs forwards. A (*SKIP) can keep the ways beside it from being tried.
        if (behind && self.in_pieces && !lengths.is_bounded())
            || node.any(&|node| matches!(node, Node::Skip(_)))
        {
            return self.loosely(sequence, |_, _| Fit::Loose);
        }
        let (outside, probes) = (
            (self.can_probe, self.can_seek, self.look_repeats),
            self.program.probes.len(),
        );
        self.is_negated ^= negated;
        // A mask is made once, and a probe only ever allows too much.
        self.can_probe = self.probes_lookaheads && !behind && !self.is_negated;
        // The ops of a lookbehind run forwards.
        self.can_seek &= !behind;
        self.look_repeats = Some(false);
        let mut fit = if behind {
            let branches = node.branches();
            self.either(
                branches.len(),
                Pick::Only,
                &mut inner,
                |translator, index, inner| {
                    inner.shift(-1, translator.groups.lengths(&branches[index]));
                    translator.node(&branches[index], inner)
                },
            )
        } else {
            self.node(node, &mut inner)
        };
        self.is_negated ^= negated;
        (self.can_probe, self.can_seek, self.look_repeats) = outside;
        if self.program.probes.len() > probes {
            fit = Fit::Loose;
        }
        if inner.is_dead {
            if !negated {
                sequence.fail();
            }
            return fit;
        }
        // Only the first way through keeps its captures, so all ways must agree on them.
        if !negated && (fit == Fit::Exact || !self.is_negated) {
            let back = if behind { Lengths::exactly(0) } else { lengths };
            for capture in inner.known {
                if sequence.capture(capture.group).is_none() {
                    sequence.known.push(KnownCapture {
                        distance: moved(capture.distance, -1, back),
                        ..capture
                    });
                }
            }
        }
        let mask = self.mask(Mask::Look {
            behind,
            negated,
            ops: tidy(inner.ops),
        });
        sequence.ops.push(BitOp::Assert(mask));
        fit
    }

    /// Exact if the group has one length, or has that but for a run at its end.
    fn atomic(&mut self, node: &Node, sequence: &mut OpSequence) -> Fit {
        let is_rigid =
            |node: &Node| self.groups.lengths(node).fixed().is_some() && !node.has_group();
        if self.is_copy || is_rigid(node) {
            return self.node(node, sequence);
        }
        if let [
            head @ ..,
            last @ Node::Repeat {
                node, greedy: true, ..
            },
        ] = node.parts()
            && head.iter().all(is_rigid)
            && let Some(mask) = self.symbol(node)
        {
            let Lengths { min, max } = self.groups.lengths(last);
            let fit = self.concat(&Vec::from_iter(head), sequence);
            let stop = self.lookahead(true, vec![BitOp::Take(mask, 1)]);
            // The run ends where it cannot go on, or has reached its greatest length.
            let is_bounded = max != Lengths::UNBOUNDED;
            let count = 1 + usize::from(is_bounded);
            return fit
                & self.either(count, Pick::First, sequence, |_, index, branch| {
                    if index == 0 {
                        let max = max - usize::from(is_bounded && min < max);
                        branch.run(mask, Lengths { min, max }, true);
                        branch.ops.push(BitOp::Assert(stop));
                    } else {
                        branch.run(mask, Lengths::exactly(max), true);
                    }
                    Fit::Exact
                });
        }
        self.loosely(sequence, |translator, sequence| {
            translator.node(node, sequence)
        })
    }

    fn conditional(
        &mut self,
        asked: &Condition,
        arms: [&Node; 2],
        sequence: &mut OpSequence,
    ) -> Fit {
        let both = |translator: &mut Self, sequence: &mut OpSequence| {
            translator.either(
                2,
                Pick::Only,
                sequence,
                |translator, index, branch| match *asked {
                    Condition::Look { behind, ref node } if !translator.is_copy => {
                        translator.look(behind, index == 1, node, branch)
                            & translator.node(arms[index], branch)
                    }
                    _ => translator.node(arms[index], branch),
                },
            )
        };
        match *asked {
            _ if self.is_copy => both(self, sequence),
            Condition::Look { .. } => both(self, sequence),
            Condition::IsSet(group)
                if sequence
                    .capture(group)
                    .is_some_and(|known| !known.may_be_unset) =>
            {
                self.node(arms[0], sequence)
            }
            Condition::IsSet(group) if !sequence.maybe_set.contains(group) => {
                self.node(arms[1], sequence)
            }
            _ => self.loosely(sequence, both),
        }
    }
}
