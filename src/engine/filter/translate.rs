//! Syntax tree to [`Recipe`].
//!
//! A reference at a known distance from its group is the text compared with itself there, which is
//! exact. To make distances known, a group with few lengths is written out once for each. Any
//! other reference stands for its group's expression, and a probe checks the first such.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::recipe::{Mask, MaskId, Op, Probe, Recipe, Tap};
use crate::plan::{Groups, Lengths};
use crate::program::Sets;
use crate::syntax::{self, Assertion, GroupId, Node};
use crate::text;

/// A recipe that takes more work than this to make would be slower than the engines.
const MOST_WORK: usize = 600;
const MOST_LENGTHS: usize = 12;
const FARTHEST_ECHO: usize = 1 << 10;
/// Rounds of a repeat that are written out.
const MOST_ROUNDS: u32 = 16;

pub(super) fn translate(tree: &Node, groups: &Groups) -> Option<Recipe> {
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
    [MOST_LENGTHS, 1].into_iter().find_map(|most_lengths| {
        let (unicode, is_exact) = (groups.unicode, !(folds && is_strict));
        let recipe = Recipe {
            ops: Vec::new(),
            masks: Vec::new(),
            probes: Vec::new(),
            sets: Sets::new(unicode),
            is_exact,
            compares: false,
            folds,
            unicode,
        };
        let mut translator = Translator {
            recipe,
            groups,
            bodies: &bodies,
            most_lengths,
            work: 0,
            is_copy: false,
            can_probe: true,
        };
        let mut line = Line::default();
        translator.node(tree, &mut line)?;
        Some(Recipe {
            ops: line.ops,
            ..translator.recipe
        })
    })
}

/// A group that has surely captured on the way to here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Capture {
    group: GroupId,
    lengths: Lengths,
    /// How far back it, or its last copy, starts.
    distance: Option<usize>,
}

/// Ops in a row, and what is known at their end.
#[derive(Default)]
struct Line {
    ops: Vec<Op>,
    captures: Vec<Capture>,
    /// The groups captured in this very row, with where their ops lie, and their probe.
    own: Vec<(GroupId, std::ops::Range<usize>, Option<usize>)>,
}

impl Line {
    fn branch(&self) -> Line {
        Line {
            captures: self.captures.clone(),
            ..Line::default()
        }
    }

    fn advance(&mut self, lengths: Lengths) {
        for capture in &mut self.captures {
            capture.distance = capture
                .distance
                .zip(lengths.fixed())
                .map(|(a, b)| a.saturating_add(b))
                .filter(|&sum| sum <= FARTHEST_ECHO);
        }
    }

    /// Keeps only what is also known at the end of another way.
    fn meet(&mut self, other: &[Capture]) {
        self.captures.retain_mut(|own| {
            let other = other
                .iter()
                .find(|other| (other.group, other.lengths) == (own.group, own.lengths));
            own.distance = own
                .distance
                .filter(|_| other.is_some_and(|other| other.distance == own.distance));
            other.is_some()
        });
    }

    /// Puts an op before the one at `index`.
    fn insert(&mut self, index: usize, op: Op) {
        self.ops.insert(index, op);
        for (_, span, _) in &mut self.own {
            *span = span.start + usize::from(span.start >= index)
                ..span.end + usize::from(span.end > index);
        }
    }
}

struct Translator<'t> {
    recipe: Recipe,
    groups: &'t Groups,
    bodies: &'t [Option<&'t Node>],
    most_lengths: usize,
    work: usize,
    /// Whether a group's expression is standing in for a copy, which repeats no assertion.
    is_copy: bool,
    /// Off where ops run more than once, or against the direction of the rest.
    can_probe: bool,
}

impl Translator<'_> {
    fn mask(&mut self, mask: Mask) -> MaskId {
        self.recipe
            .masks
            .iter()
            .position(|&own| own == mask)
            .unwrap_or_else(|| {
                self.recipe.masks.push(mask);
                self.recipe.masks.len() - 1
            })
    }

    fn class(&mut self, class: ClassUnicode) -> MaskId {
        let set = self.recipe.sets.of_class(&Arc::new(class));
        self.mask(Mask::Set(set))
    }

    /// The mask of a node that matches exactly one symbol.
    fn symbol(&mut self, node: &Node) -> Option<MaskId> {
        self.recipe
            .sets
            .of_node(node)
            .map(|set| self.mask(Mask::Set(set)))
    }

    fn run(&self, mask: MaskId, lengths: Lengths, line: &mut Line) {
        line.ops
            .extend((lengths.min > 0).then_some(Op::Cross(mask, lengths.min)));
        line.ops
            .extend((lengths.max > lengths.min).then(|| Op::Flow(mask, lengths.max - lengths.min)));
        line.advance(lengths);
    }

    fn node(&mut self, node: &Node, line: &mut Line) -> Option<()> {
        self.work += 1;
        (self.work <= MOST_WORK).then_some(())?;
        if let Some(mask) = self.symbol(node) {
            self.run(mask, Lengths::exactly(1), line);
            return Some(());
        }
        match *node {
            Node::Empty | Node::ResetStart | Node::Char { .. } | Node::Class(_) => {}
            Node::Assert(_) | Node::Look { .. } if self.is_copy => {}
            Node::Concat(ref nodes) => self.sequence(nodes, line)?,
            Node::Alternate(ref nodes) => self.either(nodes.len(), line, |own, index, line| {
                own.node(&nodes[index], line)
            })?,
            Node::Repeat {
                node: ref each,
                min,
                max,
                ..
            } => match self.symbol(each) {
                Some(mask) => self.run(mask, self.groups.lengths(node), line),
                None => self.repeat(each, min, max, line)?,
            },
            Node::Group { group, ref node } => {
                self.group(group, node, self.groups[group].lengths, line)?
            }
            Node::Reference { group, ignore_case } => self.reference(group, ignore_case, line)?,
            Node::Assert(assertion) => self.assertion(assertion, line),
            Node::Look {
                behind,
                negated,
                ref node,
            } => self.look(behind, negated, node, line)?,
            Node::Atomic(ref node) => {
                self.recipe.is_exact = false;
                self.node(node, line)?;
            }
            Node::Conditional {
                ref yes, ref no, ..
            } => {
                self.recipe.is_exact = false;
                self.forget(node, line);
                self.either(2, line, |own, index, line| own.node([yes, no][index], line))?;
            }
        }
        Some(())
    }

    /// Forgets the captures that the node may replace.
    fn forget(&self, node: &Node, line: &mut Line) {
        let is_inside = |own: GroupId| {
            !self.is_copy
                && node.any(&|node| matches!(*node, Node::Group { group, .. } if group == own))
        };
        line.captures.retain(|capture| !is_inside(capture.group));
        line.own.retain(|own| !is_inside(own.0));
    }

    fn sequence(&mut self, nodes: &[Node], line: &mut Line) -> Option<()> {
        for (index, node) in nodes.iter().enumerate() {
            let rest = &nodes[index + 1..];
            if let Node::Group {
                group,
                node: ref body,
            } = *node
                && let cases @ [_, _, ..] = self.cases(group, rest).as_slice()
            {
                return self.either(cases.len(), line, |own, case, line| {
                    own.group(group, body, cases[case], line)?;
                    own.sequence(rest, line)
                });
            }
            self.node(node, line)?;
        }
        Some(())
    }

    /// The lengths of a group, cut into the cases that are worth telling apart.
    fn cases(&self, group: GroupId, rest: &[Node]) -> Vec<Lengths> {
        let Lengths { min, max } = self.groups[group].lengths;
        let first_copy = rest
            .iter()
            .position(|node| node.any(&|node| node.reads() == Some(group)));
        let Some(gap) = first_copy
            .filter(|_| !self.is_copy && self.groups[group].copied())
            .map(|index| &rest[..index])
        else {
            return Vec::new();
        };
        if max - min < self.most_lengths
            && gap
                .iter()
                .all(|node| self.groups.lengths(node).fixed().is_some())
        {
            (min..=max).map(Lengths::exactly).collect()
        } else if min == 0 && max > 0 {
            vec![Lengths::exactly(0), Lengths { min: 1, max }]
        } else {
            Vec::new()
        }
    }

    fn either(
        &mut self,
        count: usize,
        line: &mut Line,
        mut branch: impl FnMut(&mut Self, usize, &mut Line) -> Option<()>,
    ) -> Option<()> {
        let mut branches: Vec<Line> = Vec::new();
        for index in 0..count {
            branches.push(line.branch());
            branch(self, index, &mut branches[index])?;
        }
        if let Some(first) = branches.first() {
            line.captures.clone_from(&first.captures);
        }
        branches
            .iter()
            .for_each(|branch| line.meet(&branch.captures));
        line.ops.push(Op::Either(
            branches.into_iter().map(|branch| branch.ops).collect(),
        ));
        Some(())
    }

    fn repeat(&mut self, node: &Node, min: u32, max: Option<u32>, line: &mut Line) -> Option<()> {
        let written = min.min(MOST_ROUNDS);
        // An empty round ends a loop, which matters only to the captures in it.
        self.recipe.is_exact &= written == min
            && (self.groups.lengths(node).min > 0
                || !node.any(&|node| matches!(node, Node::Group { .. }) || node.reads().is_some()));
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
                line.ops.push(match *round.ops {
                    [Op::Cross(mask, 1)] => Op::Flow(mask, rounds),
                    _ => Op::Loop(round.ops, rounds),
                });
                self.can_probe = could_probe;
                return Some(());
            }
        }
    }

    fn group(
        &mut self,
        group: GroupId,
        body: &Node,
        lengths: Lengths,
        line: &mut Line,
    ) -> Option<()> {
        if self.is_copy || !self.groups[group].copied() {
            return self.node(body, line);
        }
        // Taps may be put in before it while its body is translated, so its start is kept in the line.
        let start = line.ops.len();
        line.own.push((0, start..start, None));
        self.restricted(body, lengths, line)?;
        let start = line
            .own
            .iter()
            .rposition(|own| own.0 == 0)
            .map_or(start, |index| line.own.remove(index).1.start);
        line.captures.retain(|capture| capture.group != group);
        line.captures.push(Capture {
            group,
            lengths,
            distance: lengths.fixed().filter(|&length| length <= FARTHEST_ECHO),
        });
        line.own.retain(|own| own.0 != group);
        // A group in a loop may be captured anew on the way to its copy.
        if self.can_probe && lengths.min > 0 && !self.groups[group].repeated {
            line.own.push((group, start..line.ops.len(), None));
        }
        Some(())
    }

    /// The node's matches of these lengths.
    fn restricted(&mut self, node: &Node, lengths: Lengths, line: &mut Line) -> Option<()> {
        if let Node::Repeat { node: each, .. } = node
            && let Some(mask) = self.symbol(each)
        {
            self.run(mask, lengths, line);
            return Some(());
        }
        self.recipe.is_exact &= lengths == self.groups.lengths(node);
        if lengths.fixed().is_none() || lengths == self.groups.lengths(node) {
            return self.node(node, line);
        }
        self.forget(node, line);
        let mask = self.class(self.groups.alphabet(node));
        self.run(mask, lengths, line);
        Some(())
    }

    fn reference(&mut self, group: GroupId, ignore_case: bool, line: &mut Line) -> Option<()> {
        let known = line
            .captures
            .iter()
            .position(|capture| capture.group == group)
            .filter(|_| !self.is_copy);
        let lengths = known.map_or(self.groups[group].lengths, |known| {
            line.captures[known].lengths
        });
        let (start, distance) = (
            line.ops.len(),
            known.and_then(|known| line.captures[known].distance),
        );
        if lengths.max == 0 && known.is_some() {
            return Some(());
        } else if let Some(distance) = distance {
            let echo = self.mask(Mask::Echo(distance));
            self.run(echo, lengths, line);
        } else {
            self.recipe.is_exact = false;
            match self.bodies[group].filter(|_| !ignore_case && !self.is_copy) {
                Some(body) => {
                    self.is_copy = true;
                    self.restricted(body, lengths, line)?;
                    self.is_copy = false;
                }
                None => {
                    let mask = self.class(self.groups.copy_alphabet(group, ignore_case));
                    self.run(mask, lengths, line);
                }
            }
        }
        if let Some(known) = line
            .captures
            .iter()
            .position(|capture| capture.group == group)
            .filter(|_| !self.is_copy)
        {
            self.recipe.compares = true;
            line.captures[known].distance =
                lengths.fixed().filter(|&length| length <= FARTHEST_ECHO);
            self.probe(group, lengths, start, distance.is_none(), line);
        }
        Some(())
    }

    /// Notes the copy whose ops run from `copy` to the line's end, and probes it if it is the first
    /// whose distance varies.
    fn probe(
        &mut self,
        group: GroupId,
        capture: Lengths,
        copy: usize,
        varies: bool,
        line: &mut Line,
    ) {
        let Some(own) = line.own.iter().position(|own| own.0 == group) else {
            return;
        };
        let (_, span, probe) = line.own[own].clone();
        if let Some(probe) = probe {
            self.recipe.probes[probe].copies += 1;
        } else if varies {
            let mut gap_symbols = ClassUnicode::empty();
            let gap = self.measure(&line.ops[span.end..copy], &mut gap_symbols);
            let (capture_symbols, gap_symbols) = (
                self.class(self.groups.copy_alphabet(group, false)),
                self.class(gap_symbols),
            );
            let probe = self.recipe.probes.len();
            self.recipe.probes.push(Probe {
                capture,
                capture_symbols,
                gap,
                gap_symbols,
                copies: 1,
            });
            line.own[own].2 = Some(probe);
            for (index, tap) in [
                (line.ops.len(), Tap::CopyEnd),
                (copy, Tap::CopyStart),
                (span.end, Tap::CaptureEnd),
                (span.start, Tap::CaptureStart),
            ] {
                line.insert(index, Op::Tap(probe, tap));
            }
        }
    }

    /// How far the ops move, and over which symbols.
    fn measure(&self, ops: &[Op], symbols: &mut ClassUnicode) -> Lengths {
        let mut all = Lengths::exactly(0);
        for op in ops {
            if let Op::Cross(mask, _) | Op::Flow(mask, _) = *op {
                match self.recipe.masks[mask] {
                    Mask::Set(set) => symbols.union(&self.recipe.sets[set].class),
                    _ => *symbols = crate::unicode::everything(),
                }
            }
            all = all.then(match *op {
                Op::Cross(_, count) => Lengths::exactly(count),
                Op::Flow(_, max) => Lengths { min: 0, max },
                Op::Either(ref branches) => branches
                    .iter()
                    .map(|ops| self.measure(ops, symbols))
                    .reduce(Lengths::or)
                    .unwrap_or(Lengths::ANY),
                Op::Loop(ref ops, rounds) => Lengths {
                    min: 0,
                    max: self.measure(ops, symbols).max.saturating_mul(rounds),
                },
                Op::Guard(_) | Op::Look { .. } | Op::Tap(..) => Lengths::exactly(0),
            });
        }
        all
    }

    fn assertion(&mut self, assertion: Assertion, line: &mut Line) {
        let set = match text::holds_between(assertion, 0, 0) {
            Some(_) => self
                .recipe
                .sets
                .of_class(&syntax::word_class(self.groups.unicode)),
            None => self.recipe.sets.of_char('\n', false),
        };
        let needed = self.mask(Mask::Set(set));
        line.ops
            .push(Op::Guard(self.mask(Mask::Assert(assertion, needed))));
    }

    fn look(&mut self, behind: bool, negated: bool, node: &Node, line: &mut Line) -> Option<()> {
        self.forget(node, line);
        let (was_exact, could_probe) = (
            std::mem::replace(&mut self.recipe.is_exact, true),
            std::mem::replace(&mut self.can_probe, false),
        );
        let mut inner = Line::default();
        self.node(node, &mut inner)?;
        // Allowing too much inside would allow too little here. Comparisons may be inexact too.
        if !negated || (self.recipe.is_exact && !node.any(&|node| node.reads().is_some())) {
            line.ops.push(Op::Look {
                behind,
                negated,
                ops: inner.ops,
            });
        } else {
            self.recipe.is_exact = false;
        }
        self.recipe.is_exact &= was_exact;
        self.can_probe = could_probe;
        Some(())
    }
}
