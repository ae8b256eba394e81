//! Groups and references as ops.
//!
//! A reference at a known distance from its group is the text compared with itself there, and a
//! reference to a known text is that text: both are exact. To make them known, a group with few
//! lengths or few texts is written out once for each. Any other reference stands for its group's
//! expression, and a probe checks the first such.

use regex_syntax::hir::ClassUnicode;

use super::program::{Endpoint, Mask, Op, Probe};
use super::sequence::{Case, FARTHEST_COMPARISON, KnownCapture, Sequence};
use super::translate::Translator;
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{GroupId, Node};

/// Lengths of a gap that are written out.
const MOST_GAPS: usize = 4;

/// The nodes before the first that reads the group.
fn gap_before_copy(group: GroupId, nodes: &[Node]) -> Option<&[Node]> {
    let reads = |node: &Node| node.any(&|node| node.reads() == Some(group));
    Some(&nodes[..nodes.iter().position(reads)?])
}

impl Translator<'_> {
    /// The captures of a group, cut into the cases that are worth telling apart in what follows it.
    pub(crate) fn cases(&self, group: GroupId, body: &Node, rest: &[Node]) -> Vec<Case> {
        let (own, Lengths { min, max }) = (&self.groups[group], self.groups[group].lengths);
        let Some(gap) = gap_before_copy(group, rest).filter(|_| !self.is_copy && own.copied())
        else {
            return Vec::new();
        };
        let is_near = self.has_few_lengths(gap);
        let looks = rest
            .iter()
            .any(|node| node.any(&|node| matches!(node, Node::Look { .. })));
        let is_regular = !body.any(&|node| {
            !matches!(
                node,
                Node::Empty
                    | Node::Char { .. }
                    | Node::Class(_)
                    | Node::Concat(_)
                    | Node::Alternate(_)
                    | Node::Repeat { .. }
            )
        });
        match &own.values {
            Some(values)
                if (looks || !is_near) && is_regular && values.len() <= self.most_cases =>
            {
                let case = |(value, text): (usize, &Vec<char>)| Case {
                    lengths: Lengths::exactly(text.len()),
                    value: Some(value),
                };
                values.iter().enumerate().map(case).collect()
            }
            _ if is_near && max - min < self.most_cases => (min..=max)
                .map(|length| Lengths::exactly(length).into())
                .collect(),
            _ if min == 0 && max > 0 => {
                vec![Lengths::exactly(0).into(), Lengths { min: 1, max }.into()]
            }
            _ => Vec::new(),
        }
    }

    /// Whether writing out the lengths of the next few nodes would put a copy at a known distance.
    pub(crate) fn awaits_echo(&self, capture: &KnownCapture, rest: &[Node]) -> bool {
        !self.is_copy
            && capture.distance.is_some_and(|distance| distance > 0)
            && capture.case.value.is_none()
            && gap_before_copy(capture.group, rest)
                .is_some_and(|gap| !gap.is_empty() && self.has_few_lengths(gap))
    }

    /// Whether each node has one length, or is a run that is worth writing out for each.
    fn has_few_lengths(&self, nodes: &[Node]) -> bool {
        let is_run = |node: &Node| matches!(node, Node::Repeat { node, .. } if matches!(**node, Node::Char { .. } | Node::Class(_)));
        let count = |node: &Node| {
            let Lengths { min, max } = self.groups.lengths(node);
            match node {
                _ if min == max => 1,
                _ if max - min >= MOST_GAPS => usize::MAX,
                Node::Reference { .. } => 1,
                Node::Group { group, node } if is_run(node) && self.groups[*group].copied() => 1,
                _ if is_run(node) => max - min + 1,
                _ => usize::MAX,
            }
        };
        nodes.iter().map(count).fold(1, usize::saturating_mul) <= self.most_cases.min(MOST_GAPS)
    }

    pub(crate) fn group(
        &mut self,
        group: GroupId,
        body: &Node,
        case: Case,
        line: &mut Sequence,
    ) -> Option<()> {
        if self.is_copy || !self.groups[group].copied() {
            return self.node(body, line);
        }
        // Taps may be put in before it while its body is translated, so its start is kept in the line.
        let start = line.ops.len();
        line.own.push((0, start..start, None));
        let lengths = case.lengths;
        match case.value {
            Some(value) => self.spell(group, value, false, line)?,
            None => self.restricted(body, lengths, line)?,
        }
        let start = line
            .own
            .iter()
            .rposition(|own| own.0 == 0)
            .map_or(start, |index| line.own.remove(index).1.start);
        line.captures.retain(|capture| capture.group != group);
        line.captures.push(KnownCapture {
            group,
            case,
            distance: lengths
                .fixed()
                .filter(|&length| length <= FARTHEST_COMPARISON),
        });
        line.own.retain(|own| own.0 != group);
        // A group in a loop may be captured anew on the way to its copy.
        if self.can_probe && lengths.min > 0 && !self.groups[group].repeated {
            line.own.push((group, start..line.ops.len(), None));
        }
        Some(())
    }

    fn spell(
        &mut self,
        group: GroupId,
        value: usize,
        ignore_case: bool,
        line: &mut Sequence,
    ) -> Option<()> {
        let text = &self.groups[group].values.as_ref()?[value];
        text.iter()
            .try_for_each(|&value| self.node(&Node::Char { value, ignore_case }, line))
    }

    /// The node's matches of these lengths.
    fn restricted(&mut self, node: &Node, lengths: Lengths, line: &mut Sequence) -> Option<()> {
        if let Node::Repeat {
            node: each, greedy, ..
        } = node
            && let Some(mask) = self.symbol(each)
        {
            self.run(mask, lengths, *greedy, line);
            return Some(());
        }
        self.program.is_exact &= lengths == self.groups.lengths(node);
        if lengths.fixed().is_none() || lengths == self.groups.lengths(node) {
            return self.node(node, line);
        }
        self.forget(node, line);
        let mask = self.class(self.groups.alphabet(node));
        self.run(mask, lengths, true, line);
        Some(())
    }

    pub(crate) fn reference(
        &mut self,
        group: GroupId,
        ignore_case: bool,
        line: &mut Sequence,
    ) -> Option<()> {
        let known = line
            .captures
            .iter()
            .position(|capture| capture.group == group)
            .filter(|_| !self.is_copy);
        let lengths = known.map_or(self.groups[group].lengths, |known| {
            line.captures[known].case.lengths
        });
        let (start, distance) = (
            line.ops.len(),
            known.and_then(|known| line.captures[known].distance),
        );
        if let Some(value) = known.and_then(|known| line.captures[known].case.value) {
            return self.spell(group, value, ignore_case, line);
        } else if lengths.max == 0 && known.is_some() {
            return Some(());
        } else if let Some(distance) = distance {
            let echo = self.mask(Mask::EqualsBack(distance));
            self.run(echo, lengths, true, line);
        } else {
            match self.bodies[group].filter(|_| !ignore_case && !self.is_copy) {
                Some(body) => {
                    self.is_copy = true;
                    self.restricted(body, lengths, line)?;
                    self.is_copy = false;
                }
                None => {
                    let mask = self.class(self.groups.copy_alphabet(group, ignore_case));
                    self.run(mask, lengths, true, line);
                }
            }
        }
        let probes = self.program.probes.len();
        if let Some(known) = line
            .captures
            .iter()
            .position(|capture| capture.group == group)
            .filter(|_| !self.is_copy)
        {
            self.program.compares = true;
            line.captures[known].distance = lengths
                .fixed()
                .filter(|&length| length <= FARTHEST_COMPARISON);
            self.probe(group, lengths, start, distance.is_none(), line);
        }
        self.program.is_exact &= distance.is_some() || self.program.probes.len() > probes;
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
        line: &mut Sequence,
    ) {
        let Some(own) = line.own.iter().position(|own| own.0 == group) else {
            return;
        };
        let (_, span, probe) = line.own[own].clone();
        let mut gap_symbols = ClassUnicode::empty();
        let gap = self.measure(&line.ops[span.end..copy], &mut gap_symbols);
        if let Some(number) = probe {
            let probe = &mut self.program.probes[number];
            if line.tandem == Some((number, copy)) {
                probe.tandem += 1;
                line.tandem = Some((number, line.ops.len()));
            }
            // A later copy counts if it too lies among the places that the probe looks at.
            if let Mask::Set(first_gap) = self.program.masks[probe.gap_symbols] {
                gap_symbols.difference(&self.program.sets[first_gap].class);
                probe.copies +=
                    u32::from(gap_symbols.ranges().is_empty() && !probe.gap.is_bounded());
            }
        } else if varies {
            let (capture_symbols, gap_symbols) = (
                self.class(self.groups.copy_alphabet(group, false)),
                self.class(gap_symbols),
            );
            let probe = self.program.probes.len();
            self.program.probes.push(Probe {
                capture,
                capture_symbols,
                gap,
                gap_symbols,
                copies: 1,
                tandem: 1,
            });
            line.own[own].2 = Some(probe);
            for (index, endpoint) in [
                (line.ops.len(), Endpoint::CopyEnd),
                (copy, Endpoint::CopyStart),
                (span.end, Endpoint::CaptureEnd),
                (span.start, Endpoint::CaptureStart),
            ] {
                line.insert(index, Op::Save(probe, endpoint));
            }
            line.tandem = (gap.max == 0).then_some((probe, line.ops.len()));
        }
    }

    /// How far the ops move, and over which symbols.
    pub(crate) fn measure(&self, ops: &[Op], symbols: &mut ClassUnicode) -> Lengths {
        let mut all = Lengths::exactly(0);
        for op in ops {
            if let Op::Take(mask, _) | Op::Run(mask, ..) = *op {
                match self.program.masks[mask] {
                    Mask::Set(set) => symbols.union(&self.program.sets[set].class),
                    _ => *symbols = crate::text::unicode::everything(),
                }
            }
            all = all.then(match *op {
                Op::Take(_, count) => Lengths::exactly(count),
                Op::Run(_, max, _) => Lengths { min: 0, max },
                Op::Alternate(ref branches) => branches
                    .iter()
                    .map(|ops| self.measure(ops, symbols))
                    .reduce(Lengths::or)
                    .unwrap_or(Lengths::ANY),
                Op::Loop(ref ops, rounds) | Op::StepLoop(ref ops, rounds) => Lengths {
                    min: 0,
                    max: self.measure(ops, symbols).max.saturating_mul(rounds),
                },
                Op::Assert(_) | Op::Look { .. } | Op::Save(..) | Op::Checkpoint(_) => {
                    Lengths::exactly(0)
                }
            });
        }
        all
    }
}
