//! Syntax tree to [`BitProgram`].

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::program::{BitProgram, Mask, MaskId, Op};
use super::sequence::Sequence;
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::program::Sets;
use crate::pattern::syntax::{self, Assertion, GroupId, Node};
use crate::text;
use crate::text::decoding::Decoding;

/// A program that takes more work than this to make would be slower than the engines.
const MOST_WORK: usize = 600;
/// Cases into which one group may be cut.
const MOST_CASES: usize = 12;
/// Rounds of a repeat that are written out.
const MOST_ROUNDS: u32 = 16;

pub(crate) fn translate(tree: &Node, groups: &Groups, decoding: Decoding) -> Option<BitProgram> {
    if tree.any(&Node::steers) || (1..groups.len()).any(|group| groups[group].definitions > 1) {
        return None;
    }
    let mut bodies = vec![None; groups.len()];
    let (mut folds, mut is_strict) = (false, false);
    tree.each(&mut |node| match *node {
        Node::Group { group, ref node } => bodies[group] = Some(&**node),
        Node::Reference { ignore_case, .. } => {
            *(if ignore_case {
                &mut folds
            } else {
                &mut is_strict
            }) = true
        }
        _ => {}
    });
    [MOST_CASES, 1].into_iter().find_map(|most_cases| {
        let (unicode, is_exact) = (groups.unicode, !(folds && is_strict));
        let program = BitProgram {
            ops: Vec::new(),
            masks: Vec::new(),
            probes: Vec::new(),
            route: None,
            notes: None,
            sets: Sets::new(unicode),
            is_exact,
            compares: false,
            folds,
            unicode,
            decoding,
        };
        let mut translator = Translator {
            program,
            groups,
            bodies: &bodies,
            most_cases,
            work: 0,
            is_copy: false,
            can_probe: true,
        };
        let mut line = Sequence::default();
        translator.node(tree, &mut line)?;
        Some(BitProgram {
            ops: line.ops,
            ..translator.program
        })
    })
}

pub(crate) struct Translator<'t> {
    pub(crate) program: BitProgram,
    pub(crate) groups: &'t Groups,
    pub(crate) bodies: &'t [Option<&'t Node>],
    pub(crate) most_cases: usize,
    work: usize,
    /// Whether a group's expression is standing in for a copy, which repeats no assertion.
    pub(crate) is_copy: bool,
    /// Off where ops run more than once, or against the direction of the rest.
    pub(crate) can_probe: bool,
}

impl Translator<'_> {
    pub(crate) fn mask(&mut self, mask: Mask) -> MaskId {
        self.program
            .masks
            .iter()
            .position(|&own| own == mask)
            .unwrap_or_else(|| {
                self.program.masks.push(mask);
                self.program.masks.len() - 1
            })
    }

    pub(crate) fn class(&mut self, class: ClassUnicode) -> MaskId {
        let set = self.program.sets.of_class(&Arc::new(class));
        self.mask(Mask::Set(set))
    }

    /// The mask of a node that matches exactly one symbol.
    pub(crate) fn symbol(&mut self, node: &Node) -> Option<MaskId> {
        self.program
            .sets
            .of_node(node)
            .map(|set| self.mask(Mask::Set(set)))
    }

    pub(crate) fn run(&self, mask: MaskId, lengths: Lengths, greedy: bool, line: &mut Sequence) {
        line.ops
            .extend((lengths.min > 0).then_some(Op::Take(mask, lengths.min)));
        line.ops.extend(
            (lengths.max > lengths.min).then(|| Op::Run(mask, lengths.max - lengths.min, greedy)),
        );
        line.advance(lengths);
    }

    pub(crate) fn node(&mut self, node: &Node, line: &mut Sequence) -> Option<()> {
        self.work += 1;
        (self.work <= MOST_WORK).then_some(())?;
        if let Some(mask) = self.symbol(node) {
            self.run(mask, Lengths::exactly(1), true, line);
            return Some(());
        }
        match *node {
            Node::Empty | Node::ResetStart | Node::Char { .. } | Node::Class(_) => {}
            Node::Call(_) | Node::Skip(_) | Node::SearchStart | Node::Jump { .. } => return None,
            Node::Assert(_) | Node::Look { .. } if self.is_copy => {}
            Node::Concat(ref nodes) => self.sequence(nodes, line)?,
            Node::Alternate(ref nodes) => self.either(nodes.len(), line, |own, index, line| {
                own.node(&nodes[index], line)
            })?,
            Node::Repeat {
                node: ref each,
                min,
                max,
                greedy,
            } => match self.symbol(each) {
                Some(mask) => self.run(mask, self.groups.lengths(node), greedy, line),
                None => self.repeat(each, min, max, greedy, line)?,
            },
            Node::Group { group, ref node } => {
                self.group(group, node, self.groups[group].lengths.into(), line)?
            }
            Node::Reference { group, ignore_case } => self.reference(group, ignore_case, line)?,
            Node::Assert(assertion) => self.assertion(assertion, line),
            Node::Look {
                behind,
                negated,
                ref node,
            } => self.look(behind, negated, node, line)?,
            Node::Atomic(ref node) => {
                self.program.is_exact = false;
                self.node(node, line)?;
            }
            Node::Conditional {
                ref yes, ref no, ..
            } => {
                self.program.is_exact = false;
                self.forget(node, line);
                self.either(2, line, |own, index, line| own.node([yes, no][index], line))?;
            }
        }
        Some(())
    }

    /// Forgets the captures that the node may replace.
    pub(crate) fn forget(&self, node: &Node, line: &mut Sequence) {
        let is_inside = |own: GroupId| {
            !self.is_copy
                && node.any(&|node| matches!(*node, Node::Group { group, .. } if group == own))
        };
        line.captures.retain(|capture| !is_inside(capture.group));
        line.own.retain(|own| !is_inside(own.0));
    }

    fn sequence(&mut self, nodes: &[Node], line: &mut Sequence) -> Option<()> {
        for (index, node) in nodes.iter().enumerate() {
            let rest = &nodes[index + 1..];
            if let Node::Group {
                group,
                node: ref body,
            } = *node
                && let cases @ [_, _, ..] = self.cases(group, body, rest).as_slice()
            {
                return self.either(cases.len(), line, |own, case, line| {
                    own.group(group, body, cases[case], line)?;
                    own.sequence(rest, line)
                });
            }
            if let Node::Repeat {
                node: ref each,
                greedy,
                ..
            } = *node
                && let Lengths { min, max } = self.groups.lengths(node)
                && min < max
                && line
                    .captures
                    .iter()
                    .any(|capture| self.awaits_echo(capture, &nodes[index..]))
                && let Some(mask) = self.symbol(each)
            {
                return self.either(max - min + 1, line, |own, more, line| {
                    own.run(mask, Lengths::exactly(min + more), greedy, line);
                    own.sequence(rest, line)
                });
            }
            self.node(node, line)?;
        }
        Some(())
    }

    fn either(
        &mut self,
        count: usize,
        line: &mut Sequence,
        mut branch: impl FnMut(&mut Self, usize, &mut Sequence) -> Option<()>,
    ) -> Option<()> {
        let mut branches: Vec<Sequence> = Vec::new();
        for index in 0..count {
            self.work += 1;
            (self.work <= MOST_WORK).then_some(())?;
            branches.push(line.branch());
            branch(self, index, &mut branches[index])?;
        }
        if let Some(first) = branches.first() {
            line.captures.clone_from(&first.captures);
        }
        branches
            .iter()
            .for_each(|branch| line.meet(&branch.captures));
        line.ops.push(factored(
            branches.into_iter().map(|branch| branch.ops).collect(),
        ));
        Some(())
    }

    fn repeat(
        &mut self,
        node: &Node,
        min: u32,
        max: Option<u32>,
        greedy: bool,
        line: &mut Sequence,
    ) -> Option<()> {
        let written = min.min(MOST_ROUNDS);
        // An empty round ends a loop, which matters only to the captures in it.
        self.program.is_exact &= written == min
            && (self.groups.lengths(node).min > 0
                || !(node.has_group() || node.any(&|node| node.reads().is_some())));
        (0..written).try_for_each(|_| self.node(node, line))?;
        let rounds = max.map_or(usize::MAX, |max| (max - written) as usize);
        if rounds <= 1 {
            return if rounds == 0 {
                Some(())
            } else {
                self.either(2, line, |own, index, line| {
                    own.node([node, &Node::Empty][index], line)
                })
            };
        }
        let could_probe = std::mem::replace(&mut self.can_probe, false);
        // What is known must hold before every round.
        loop {
            let (before, mut round) = (line.captures.clone(), line.branch());
            self.node(node, &mut round)?;
            line.meet(&round.captures);
            if line.captures == before {
                line.ops.extend(self.looped(round.ops, rounds, greedy));
                self.can_probe = could_probe;
                return Some(());
            }
        }
    }

    /// Rounds over one symbol go all at once. Among others they do too: `(a|bc)*` is `a*(bca*)*`.
    fn looped(&self, round: Vec<Op>, rounds: usize, greedy: bool) -> Vec<Op> {
        let is_step =
            |ops: &Vec<Op>| self.measure(ops, &mut ClassUnicode::empty()).fixed() == Some(1);
        match &round[..] {
            &[Op::Take(mask, 1)] => vec![Op::Run(mask, rounds, greedy)],
            _ if is_step(&round) => vec![Op::StepLoop(round, rounds)],
            [Op::Alternate(branches)] if rounds == usize::MAX && branches.iter().any(is_step) => {
                let (mut steps, others): (Vec<_>, Vec<_>) =
                    branches.iter().cloned().partition(is_step);
                let step = if steps.len() == 1 {
                    steps.remove(0)
                } else {
                    vec![Op::Alternate(steps)]
                };
                let creep = self.looped(step, rounds, greedy);
                let rest = Op::Loop([&[Op::Alternate(others)], &creep[..]].concat(), rounds);
                [creep, vec![rest]].concat()
            }
            _ => vec![Op::Loop(round, rounds)],
        }
    }

    fn assertion(&mut self, assertion: Assertion, line: &mut Sequence) {
        let set = match text::holds_between(assertion, 0, 0) {
            Some(_) => self
                .program
                .sets
                .of_class(&syntax::word_class(self.groups.unicode)),
            None => self.program.sets.of_char('\n', false),
        };
        let needed = self.mask(Mask::Set(set));
        line.ops
            .push(Op::Assert(self.mask(Mask::Assert(assertion, needed))));
    }

    fn look(
        &mut self,
        behind: bool,
        negated: bool,
        node: &Node,
        line: &mut Sequence,
    ) -> Option<()> {
        self.forget(node, line);
        let (was_exact, could_probe) = (
            std::mem::replace(&mut self.program.is_exact, true),
            std::mem::replace(&mut self.can_probe, false),
        );
        // Inside, distances are lost, but a known text is still known.
        let mut inner = line.branch();
        inner
            .captures
            .retain(|capture| capture.case.value.is_some());
        let compared = std::mem::take(&mut self.program.compares);
        self.node(node, &mut inner)?;
        // Allowing too much inside would allow too little here. Comparisons may be inexact too.
        if !negated || (self.program.is_exact && !self.program.compares) {
            line.ops.push(Op::Look {
                behind,
                negated,
                ops: inner.ops,
            });
        } else {
            self.program.is_exact = false;
        }
        self.program.is_exact &= was_exact;
        self.program.compares |= compared;
        self.can_probe = could_probe;
        Some(())
    }
}

/// The choice among branches, in which neighbours that start with the same step take it together.
fn factored(mut branches: Vec<Vec<Op>>) -> Op {
    let first = |ops: &Vec<Op>| {
        if let Some(&Op::Take(mask, count)) = ops.first() {
            Some((mask, count))
        } else {
            None
        }
    };
    let share = |alike: &mut [Vec<Op>]| match alike {
        [only] => std::mem::take(only),
        _ => vec![
            alike[0][0].clone(),
            factored(alike.iter_mut().map(|ops| ops.split_off(1)).collect()),
        ],
    };
    Op::Alternate(
        branches
            .chunk_by_mut(|a, b| first(a).is_some() && first(a) == first(b))
            .map(share)
            .collect(),
    )
}
