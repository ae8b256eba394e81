//! Repeats as ops.

use regex_syntax::hir::ClassUnicode;

use super::sequence::OpSequence;
use super::{Fit, Translator, tidy};
use crate::engine::sieve::program::{self, BitOp, Mask, MaskId, Pick};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::Node;

/// The optional rounds of a repeat.
#[derive(Clone, Copy)]
struct OptionalRounds<'n> {
    node: &'n Node,
    most: usize,
    greedy: bool,
}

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
    pub(super) fn repeat(&mut self, repeat: &Node, sequence: &mut OpSequence) -> Fit {
        let Node::Repeat {
            ref node,
            min,
            max,
            greedy,
        } = *repeat
        else {
            unreachable!("only repeats come here");
        };
        if let Some(mask) = self.symbol(node) {
            sequence.run(mask, self.groups.lengths(repeat), greedy);
            return Fit::Exact;
        }
        let translate = |translator: &mut Self, sequence: &mut OpSequence| {
            // A round takes at least one unit of work, and the rest of the pattern needs its share.
            let written = (min as usize).min(translator.program.thresholds.work / 8);
            let mut fit = Fit::Exact;
            for _ in 0..written {
                fit &= translator.node(node, sequence);
            }
            let most = max.map_or(Lengths::UNBOUNDED, |max| max as usize - written);
            let rest = |translator: &mut Self, sequence: &mut OpSequence| {
                translator.rounds(OptionalRounds { node, most, greedy }, sequence)
            };
            if written == min as usize {
                fit & rest(translator, sequence)
            } else {
                translator.loosely(sequence, rest)
            }
        };
        // An empty round ends a loop, which matters only to the captures in it.
        if max.is_none() && self.groups.lengths(node).min == 0 && node.has_group() {
            self.loosely(sequence, translate)
        } else {
            translate(self, sequence)
        }
    }

    /// A single optional round is a choice, which keeps what is known of the captures.
    fn rounds(&mut self, rounds: OptionalRounds, sequence: &mut OpSequence) -> Fit {
        match rounds.most {
            _ if sequence.is_dead => Fit::Exact,
            0 => Fit::Exact,
            1 => self.either(
                2,
                Pick::First,
                sequence,
                |translator, index, branch| match (index == 0) == rounds.greedy {
                    true => translator.node(rounds.node, branch),
                    false => Fit::Exact,
                },
            ),
            _ => self.looped(rounds, sequence),
        }
    }

    fn looped(&mut self, rounds: OptionalRounds, sequence: &mut OpSequence) -> Fit {
        let could_probe = std::mem::replace(&mut self.can_probe, false);
        // What is known must hold before every round. Each pass that is not the last knows less.
        let (round, fit) = loop {
            let mut round = sequence.branch();
            let fit = self.node(rounds.node, &mut round);
            if round.is_dead || !sequence.meet(&round) {
                break (round, fit);
            }
        };
        self.can_probe = could_probe;
        let (ops, most, pick) = (
            with_steps_apart(tidy(round.ops)),
            rounds.most,
            Pick::of(rounds.greedy),
        );
        // Rounds that never move reach nothing new.
        if round.is_dead || program::lengths(&ops).max == 0 {
            return fit;
        } else if program::is_step(&ops) {
            sequence.ops.push(BitOp::Run(self.step(ops), most, pick));
            return fit;
        }
        self.program.has_loop = true;
        let is_counted = most != Lengths::UNBOUNDED;
        // A carry does not tell how many rounds are left.
        let drops_count = is_counted && self.in_pieces && !program::lengths(&ops).is_bounded();
        let steps = match &ops[..] {
            [BitOp::Alternate(branches, _)] if !is_counted => {
                let steps =
                    Vec::from_iter(branches.iter().filter(|ops| program::is_step(ops)).cloned());
                (!steps.is_empty()).then(|| self.step(tidy(vec![BitOp::Alternate(steps, pick)])))
            }
            _ => None,
        };
        let add = |_: &mut Self, sequence: &mut OpSequence| {
            let most = if drops_count {
                Lengths::UNBOUNDED
            } else {
                most
            };
            sequence.ops.push(BitOp::Loop {
                ops,
                most,
                steps,
                pick,
            });
            fit
        };
        if drops_count {
            self.loosely(sequence, add)
        } else {
            add(self, sequence)
        }
    }

    /// The symbols over which ops of length one can go.
    fn step(&mut self, ops: Vec<BitOp>) -> MaskId {
        match (&ops[..], self.as_class(&ops)) {
            (&[BitOp::Take(mask, 1)], _) => mask,
            (_, Some(class)) => self.class(class),
            _ => self.lookahead(false, ops),
        }
    }

    /// The class that the ops come to if they take one symbol and ask about no other, as those of
    /// `(?!")[^\\]|'` do.
    fn as_class(&self, ops: &[BitOp]) -> Option<ClassUnicode> {
        match *ops {
            [BitOp::Take(mask, 1)] => self.class_of(mask).cloned(),
            [BitOp::Alternate(ref branches, _)] => {
                branches
                    .iter()
                    .try_fold(ClassUnicode::empty(), |mut all, ops| {
                        all.union(&self.as_class(ops)?);
                        Some(all)
                    })
            }
            [BitOp::Assert(mask), ref rest @ ..] => {
                let Mask::Look {
                    behind: false,
                    negated,
                    ref ops,
                } = self.program.masks[mask]
                else {
                    return None;
                };
                let (asked, mut class) = (self.as_class(ops)?, self.as_class(rest)?);
                if negated {
                    class.difference(&asked)
                } else {
                    class.intersect(&asked)
                }
                Some(class)
            }
            _ => None,
        }
    }
}
