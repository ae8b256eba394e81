//! Each kind of node as ops, but for groups, references and repeats.

use regex_syntax::hir::ClassUnicode;

use super::sequence::{KnownCapture, OpSequence, moved};
use super::split::as_run;
use super::{Translator, tidy};
use crate::engine::sieve::program::{BitOp, Mask, Pick};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{self, Assertion, Condition, Node};
use crate::text::{self, unicode};

impl Translator<'_> {
    /// Adds the ops of a node to the sequence.
    pub(super) fn node(&mut self, node: &Node) {
        self.work += 1;
        match *node {
            _ if self.sequence.is_dead => {}
            _ if self.is_spent() => self.any_text(&[node]),
            Node::Empty | Node::ResetStart => {}
            Node::Class(ref class) if class.ranges().is_empty() => self.sequence.fail(),
            Node::Char { .. } | Node::Class(_) => self.run(node, Lengths::exactly(1), true),
            Node::Assert(_) | Node::Look { .. } if self.is_copy => {}
            Node::Assert(assertion) => self.assertion(assertion),
            Node::Concat(ref nodes) => self.concat(&Vec::from_iter(nodes)),
            Node::Alternate(ref nodes) if nodes.len() <= self.program.thresholds.work / 2 => {
                self.either(nodes, Pick::First, Self::node)
            }
            Node::Repeat {
                ref node,
                min,
                max,
                greedy,
            } => {
                let outside = self.look_repeats;
                self.look_repeats = outside.and(Some(true));
                let max = max.map_or(Lengths::UNBOUNDED, |max| max as usize);
                self.repeat(node, min as usize, max, greedy);
                self.look_repeats = outside;
            }
            Node::Group { group, ref node } => {
                self.group(group, node, self.groups.lengths(node).into())
            }
            Node::Reference { group, ignore_case } => self.reference(group, ignore_case),
            Node::Look {
                behind,
                negated,
                ref node,
            } => self.look(behind, negated, node),
            Node::Atomic(ref node) => self.atomic(node),
            Node::Conditional {
                ref condition,
                ref yes,
                ref no,
            } => self.conditional(condition, yes, no),
            Node::Skip(_) | Node::SearchStart => self.loosen(),
            _ => self.any_text(&[node]),
        }
    }

    /// A run of a node that is one character or class.
    pub(super) fn run(&mut self, symbol: &Node, lengths: Lengths, greedy: bool) {
        let mask = self.symbol(symbol);
        self.sequence.run(mask, lengths, greedy);
    }

    /// Stands for a text by any symbols of a class.
    pub(super) fn any_of(&mut self, class: ClassUnicode, lengths: Lengths) {
        self.loosen();
        let mask = self.class(class);
        self.sequence.run(mask, lengths, true);
    }

    /// Stands for the nodes by their lengths alone.
    pub(super) fn any_text(&mut self, nodes: &[&Node]) {
        let mut lengths = Lengths::exactly(0);
        for node in nodes {
            self.forget(node);
            lengths = lengths.then(self.groups.lengths(node));
        }
        self.any_of(unicode::everything(), lengths);
    }

    /// Forgets the captures that the node may replace.
    pub(super) fn forget(&mut self, node: &Node) {
        node.each(&mut |node| match *node {
            Node::Group { group, .. } if !self.is_copy => self.sequence.forget(group),
            _ => {}
        });
    }

    /// A choice among some ways, each of which `translate` turns into a branch.
    pub(super) fn either<W>(
        &mut self,
        ways: impl IntoIterator<Item = W>,
        pick: Pick,
        translate: impl Fn(&mut Self, W),
    ) {
        // The joint sequence has no ops, only what is known at the end of every branch.
        let (mut branches, mut joint) = (Vec::new(), None::<OpSequence>);
        for way in ways {
            self.work += 1;
            let mut taken = self.aside(|translator| translate(translator, way));
            self.sequence.is_loose |= taken.is_loose;
            if !taken.is_dead {
                branches.push(std::mem::take(&mut taken.ops));
                match &mut joint {
                    Some(joint) => _ = joint.meet(&taken),
                    None => joint = Some(taken),
                }
            }
        }
        let Some(joint) = joint else {
            return self.sequence.fail();
        };
        self.sequence.ops.push(BitOp::Alternate(branches, pick));
        (self.sequence.known, self.sequence.maybe_set) = (joint.known, joint.maybe_set);
    }

    fn assertion(&mut self, assertion: Assertion) {
        let sets = &mut self.program.sets;
        let set = match text::holds_between(assertion, 0, 0) {
            Some(_) => sets.of_class(&syntax::word_class(self.groups.unicode)),
            None => sets.of_char('\n', false),
        };
        let needed = self.mask(Mask::Set(set));
        let mask = self.mask(Mask::Assert(assertion, needed));
        self.sequence.ops.push(BitOp::Assert(mask));
    }

    /// Lookaround is a mask. A distance is a fact about a place, so it holds inside too.
    pub(super) fn look(&mut self, behind: bool, negated: bool, node: &Node) {
        let lengths = self.groups.lengths(node);
        // No carry runs forwards. A (*SKIP) can keep the ways beside it from being tried.
        let is_left_out = (behind && self.in_pieces && !lengths.is_bounded())
            || node.any(&|node| matches!(node, Node::Skip(_)));
        let inner = (!is_left_out).then(|| self.inside_look(behind, negated, node));
        if !negated {
            self.forget(node);
        }
        let Some(inner) = inner else {
            return self.loosen();
        };
        self.sequence.is_loose |= inner.is_loose;
        match (inner.is_dead, negated) {
            (true, true) => return,
            (true, false) => return self.sequence.fail(),
            (false, _) => {}
        }
        // Only the first way through keeps its captures, so all ways must agree on them.
        if !negated && (!inner.is_loose || !self.is_negated) {
            let back = if behind { Lengths::exactly(0) } else { lengths };
            for mut capture in inner.known {
                if self.sequence.capture(capture.group).is_none() {
                    capture.distance = moved(capture.distance, -1, back);
                    self.sequence.known.push(capture);
                }
            }
        }
        let mask = self.look_mask(behind, negated, tidy(inner.ops));
        self.sequence.ops.push(BitOp::Assert(mask));
    }

    /// The body of a lookaround as a sequence of its own.
    fn inside_look(&mut self, behind: bool, negated: bool, node: &Node) -> OpSequence {
        let outside = (self.can_probe, self.can_seek, self.look_repeats);
        let probes = self.program.probes.len();
        self.is_negated ^= negated;
        // A mask is made once, and a probe only ever allows too much.
        self.can_probe = self.probes_lookaheads && !behind && !self.is_negated;
        // The ops of a lookbehind run forwards.
        self.can_seek &= !behind;
        self.look_repeats = Some(false);
        let from_its_start = |translator: &mut Self, branch| {
            translator
                .sequence
                .shift(-1, translator.groups.lengths(branch));
            translator.node(branch)
        };
        let mut inner = self.aside(|translator| match behind {
            true => translator.either(node.branches(), Pick::Only, from_its_start),
            false => translator.node(node),
        });
        self.is_negated ^= negated;
        (self.can_probe, self.can_seek, self.look_repeats) = outside;
        inner.is_loose |= self.program.probes.len() > probes;
        inner
    }

    /// Exact if the group has one length, or has that but for a run at its end.
    fn atomic(&mut self, node: &Node) {
        let is_rigid =
            |node: &Node| self.groups.lengths(node).fixed().is_some() && !node.has_group();
        if self.is_copy || is_rigid(node) {
            self.node(node);
        } else if let [head @ .., last] = node.parts()
            && let Some((symbol, true)) = as_run(last)
            && head.iter().all(is_rigid)
        {
            self.concat(&Vec::from_iter(head));
            self.possessive(symbol, self.groups.lengths(last));
        } else {
            self.loosen();
            self.node(node);
        }
    }

    /// A run that ends where it cannot go on, or where it has reached its greatest length.
    fn possessive(&mut self, symbol: &Node, lengths: Lengths) {
        let mask = self.symbol(symbol);
        let stop = BitOp::Assert(self.look_mask(false, true, vec![BitOp::Take(mask, 1)]));
        let mut ways = vec![(lengths, Some(stop))];
        if lengths.is_bounded() {
            ways[0].0.max -= usize::from(lengths.min < lengths.max);
            ways.push((Lengths::exactly(lengths.max), None));
        }
        self.either(ways, Pick::First, |translator, (lengths, stop)| {
            translator.sequence.run(mask, lengths, true);
            translator.sequence.ops.extend(stop);
        })
    }

    fn conditional(&mut self, asked: &Condition, yes: &Node, no: &Node) {
        let is_sure = |known: KnownCapture| !known.may_be_unset;
        match *asked {
            _ if self.is_copy => self.either([yes, no], Pick::Only, Self::node),
            Condition::Look { behind, ref node } => {
                let ways = [(false, yes), (true, no)];
                self.either(ways, Pick::Only, |translator, (negated, arm)| {
                    translator.look(behind, negated, node);
                    translator.node(arm)
                })
            }
            Condition::IsSet(group) if self.sequence.capture(group).is_some_and(is_sure) => {
                self.node(yes)
            }
            Condition::IsSet(group) if !self.sequence.maybe_set.contains(group) => self.node(no),
            _ => {
                self.loosen();
                self.either([yes, no], Pick::Only, Self::node)
            }
        }
    }
}
