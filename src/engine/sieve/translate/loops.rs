//! Repeats as ops.

use super::split::optional;
use super::{Translator, tidy};
use crate::engine::sieve::program::{self, BitOp, Loop, MaskId, Pick};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::Node;

/// A round that has one choice in it, as nothing but a choice, if that sets a way over one symbol
/// apart. So `a b? (?!c)` becomes `a b (?!c) | a (?!c)`, whose second branch is such a way.
fn with_steps_apart(round: Vec<BitOp>) -> Vec<BitOp> {
    let is_rigid = |op: &BitOp| matches!(op, BitOp::Take(..) | BitOp::Assert(_));
    let (head, rest) = round.split_at(round.iter().take_while(|op| is_rigid(op)).count());
    let (branches, pick, tail) = match *rest {
        [BitOp::Alternate(ref branches, pick), ref tail @ ..] => (branches.clone(), pick, tail),
        [BitOp::Run(mask, most, pick), ref tail @ ..] => {
            let mut some = vec![BitOp::Take(mask, 1)];
            let rest = most - usize::from(most != Lengths::UNBOUNDED);
            some.extend((rest > 0).then_some(BitOp::Run(mask, rest, pick)));
            let mut branches = vec![Vec::new(), some];
            if pick == Pick::Farthest {
                branches.reverse();
            }
            (branches, Pick::First, tail)
        }
        _ => return round,
    };
    if program::is_step(&round) || !tail.iter().all(is_rigid) {
        return round;
    }
    let branches = Vec::from_iter(branches.iter().map(|ops| [head, ops, tail].concat()));
    match branches.iter().any(|ops| program::is_step(ops)) {
        true => vec![BitOp::Alternate(branches, pick)],
        false => round,
    }
}

impl Translator<'_> {
    /// The rounds that are needed are written out, and the optional ones follow them.
    pub(super) fn repeat(&mut self, node: &Node, min: usize, max: usize, greedy: bool) {
        if matches!(node, Node::Char { .. } | Node::Class(_)) {
            return self.run(node, Lengths { min, max }, greedy);
        }
        // A round takes at least one unit of work, and the rest of the pattern needs its share.
        let written = min.min(self.program.thresholds.work / 8);
        // An empty round ends a loop, which matters only to the captures in it.
        let is_endless = max == Lengths::UNBOUNDED;
        if written < min || (is_endless && self.groups.lengths(node).min == 0 && node.has_group()) {
            self.loosen();
        }
        (0..written).for_each(|_| self.node(node));
        match if is_endless { max } else { max - written } {
            _ if self.sequence.is_dead => {}
            0 => {}
            // A single optional round is a choice, which keeps what is known of the captures.
            1 => self.either(optional(node, greedy), Pick::First, Self::node),
            most => self.looped(node, most, Pick::of(greedy)),
        }
    }

    fn looped(&mut self, node: &Node, mut most: usize, pick: Pick) {
        let could_probe = std::mem::replace(&mut self.can_probe, false);
        // What is known must hold before every round. Each pass that is not the last knows less.
        let mut round = self.aside(|translator| translator.node(node));
        while !round.is_dead && self.sequence.meet(&round) {
            round = self.aside(|translator| translator.node(node));
        }
        self.can_probe = could_probe;
        self.sequence.is_loose |= round.is_loose;
        let ops = with_steps_apart(tidy(round.ops));
        // Rounds that never move reach nothing new.
        if round.is_dead || program::lengths(&ops).max == 0 {
            return;
        } else if program::is_step(&ops) {
            let mask = self.step(ops);
            return self.sequence.ops.push(BitOp::Run(mask, most, pick));
        }
        // Rounds can go at once only if nothing counts them.
        let mut steps = None;
        if let ([BitOp::Alternate(branches, _)], Lengths::UNBOUNDED) = (&ops[..], most) {
            let ways = Vec::from_iter(branches.iter().filter(|ops| program::is_step(ops)).cloned());
            steps = (!ways.is_empty()).then(|| self.step(tidy(vec![BitOp::Alternate(ways, pick)])));
        }
        // A carry does not tell how many rounds are left.
        if self.in_pieces && most != Lengths::UNBOUNDED && !program::lengths(&ops).is_bounded() {
            self.loosen();
            most = Lengths::UNBOUNDED;
        }
        self.sequence.ops.push(BitOp::Loop(Loop {
            ops,
            most,
            steps,
            pick,
        }));
    }

    /// The symbols over which ops of length one can go.
    fn step(&mut self, ops: Vec<BitOp>) -> MaskId {
        match ops[..] {
            [BitOp::Take(mask, 1)] => mask,
            _ => self.look_mask(false, false, ops),
        }
    }
}
