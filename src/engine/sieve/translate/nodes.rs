//! Each kind of node as ops, but for groups, references and repeats.

use super::sequence::{KnownCapture, OpSequence, moved};
use super::split::as_run;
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
                return self.either(nodes, Pick::First, sequence, Self::node);
            }
            Node::Repeat {
                ref node,
                min,
                max,
                greedy,
            } => {
                let outside = self.look_repeats;
                self.look_repeats = outside.and(Some(true));
                let (min, max) = (
                    min as usize,
                    max.map_or(Lengths::UNBOUNDED, |max| max as usize),
                );
                let fit = self.repeat(node, Lengths { min, max }, greedy, sequence);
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
            Node::Skip(_) | Node::SearchStart => return self.leave_out(sequence),
            _ => return self.any_text(&[node], sequence),
        }
        Fit::Exact
    }

    /// Stands for a condition by nothing at all.
    fn leave_out(&self, sequence: &mut OpSequence) -> Fit {
        self.may_loosen(sequence);
        Fit::Loose
    }

    /// Stands for the nodes by their lengths alone.
    pub(super) fn any_text(&mut self, nodes: &[&Node], sequence: &mut OpSequence) -> Fit {
        if self.may_loosen(sequence) {
            let mut lengths = Lengths::exactly(0);
            for node in nodes {
                self.forget(node, sequence);
                lengths = lengths.then(self.groups.lengths(node));
            }
            sequence.run(self.class(unicode::everything()), lengths, true);
        }
        Fit::Loose
    }

    /// Forgets the captures that the node may replace.
    pub(super) fn forget(&self, node: &Node, sequence: &mut OpSequence) {
        node.each(&mut |node| match *node {
            Node::Group { group, .. } if !self.is_copy => sequence.forget(group),
            _ => {}
        });
    }

    /// A choice among some ways, each of which `translate` turns into a branch.
    pub(super) fn either<W>(
        &mut self,
        ways: impl IntoIterator<Item = W>,
        pick: Pick,
        sequence: &mut OpSequence,
        mut translate: impl FnMut(&mut Self, W, &mut OpSequence) -> Fit,
    ) -> Fit {
        let (mut fit, mut branches, mut joint) = (Fit::Exact, Vec::new(), None::<OpSequence>);
        for way in ways {
            self.work += 1;
            let mut taken = sequence.branch();
            fit &= translate(self, way, &mut taken);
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
            return self.leave_out(sequence);
        }
        let outside = (self.can_probe, self.can_seek, self.look_repeats);
        let probes = self.program.probes.len();
        self.is_negated ^= negated;
        // A mask is made once, and a probe only ever allows too much.
        self.can_probe = self.probes_lookaheads && !behind && !self.is_negated;
        // The ops of a lookbehind run forwards.
        self.can_seek &= !behind;
        self.look_repeats = Some(false);
        let from_its_start = |translator: &mut Self, branch, inner: &mut OpSequence| {
            inner.shift(-1, translator.groups.lengths(branch));
            translator.node(branch, inner)
        };
        let mut fit = match behind {
            true => self.either(node.branches(), Pick::Only, &mut inner, from_its_start),
            false => self.node(node, &mut inner),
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
            for mut capture in inner.known {
                if sequence.capture(capture.group).is_none() {
                    capture.distance = moved(capture.distance, -1, back);
                    sequence.known.push(capture);
                }
            }
        }
        let mask = self.look_mask(behind, negated, tidy(inner.ops));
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
        if let [head @ .., last] = node.parts()
            && let Some((symbol, true)) = as_run(last)
            && head.iter().all(is_rigid)
        {
            let fit = self.concat(&Vec::from_iter(head), sequence);
            return fit & self.possessive(symbol, self.groups.lengths(last), sequence);
        }
        if self.may_loosen(sequence) {
            let _ = self.node(node, sequence);
        }
        Fit::Loose
    }

    /// A run that ends where it cannot go on, or where it has reached its greatest length.
    fn possessive(&mut self, symbol: &Node, lengths: Lengths, sequence: &mut OpSequence) -> Fit {
        let mask = self.symbol(symbol).expect("it is one symbol");
        let stop = BitOp::Assert(self.look_mask(false, true, vec![BitOp::Take(mask, 1)]));
        let mut ways = vec![(lengths, Some(stop))];
        if lengths.is_bounded() {
            ways[0].0.max -= usize::from(lengths.min < lengths.max);
            ways.push((Lengths::exactly(lengths.max), None));
        }
        self.either(ways, Pick::First, sequence, |_, (lengths, stop), branch| {
            branch.run(mask, lengths, true);
            branch.ops.extend(stop);
            Fit::Exact
        })
    }

    fn conditional(
        &mut self,
        asked: &Condition,
        arms: [&Node; 2],
        sequence: &mut OpSequence,
    ) -> Fit {
        let is_sure = |known: KnownCapture| !known.may_be_unset;
        match *asked {
            _ if self.is_copy => self.either(arms, Pick::Only, sequence, Self::node),
            Condition::Look { behind, ref node } => {
                let ways = [(false, arms[0]), (true, arms[1])];
                self.either(
                    ways,
                    Pick::Only,
                    sequence,
                    |this, (negated, arm), branch| {
                        this.look(behind, negated, node, branch) & this.node(arm, branch)
                    },
                )
            }
            Condition::IsSet(group) if sequence.capture(group).is_some_and(is_sure) => {
                self.node(arms[0], sequence)
            }
            Condition::IsSet(group) if !sequence.maybe_set.contains(group) => {
                self.node(arms[1], sequence)
            }
            _ if !self.may_loosen(sequence) => Fit::Loose,
            _ => self.either(arms, Pick::Only, sequence, Self::node) & Fit::Loose,
        }
    }
}
