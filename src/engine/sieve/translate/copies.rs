//! Groups and references as ops.
//!
//! A reference to a known text is that text, and one at a known distance is the text compared with
//! itself there. After a gap, a seek finds the copies of one symbol. Those three are exact. Any
//! other reference stands for its group's expression, and a probe checks the first such.

use regex_syntax::hir::ClassUnicode;

use super::sequence::{CaptureCase, KnownCapture, LocalGroup, OpSequence, moved};
use super::split::as_run;
use super::{Fit, Translator};
use crate::engine::sieve::program::{self, BitOp, Endpoint, Equality, Mask, Pick, Probe, Seek};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{GroupId, Node};
use crate::text::unicode;

/// The distance from the end of a text of these lengths to its start.
fn distance_to_start(lengths: Lengths) -> Option<isize> {
    moved(Some(0), 1, lengths)
}

impl Translator<'_> {
    pub(super) fn group(
        &mut self,
        group: GroupId,
        body: &Node,
        case: CaptureCase,
        sequence: &mut OpSequence,
    ) -> Fit {
        if self.is_copy || !self.groups[group].is_read() {
            return self.node(body, sequence);
        }
        sequence.openings.push(sequence.ops.len());
        let fit = match case.value {
            Some(value) => self.spell(group, value, false, sequence),
            None => self.restricted(body, case.lengths, sequence),
        };
        let ops = sequence.openings.pop().expect("it was pushed")..sequence.ops.len();
        sequence.forget(group);
        sequence.known.push(KnownCapture {
            group,
            case,
            distance: distance_to_start(case.lengths),
            may_be_unset: false,
        });
        // Otherwise the group may capture anew on the way to its copy.
        let is_once = (!self.groups[group].repeated || self.look_repeats == Some(false))
            && self.groups[group].definitions == 1;
        if self.can_probe && case.lengths.min > 0 && is_once {
            let probe = None;
            sequence.locals.push(LocalGroup { group, ops, probe });
        }
        fit
    }

    /// One of the group's few texts, by its index.
    fn spell(
        &mut self,
        group: GroupId,
        text: usize,
        folds: bool,
        sequence: &mut OpSequence,
    ) -> Fit {
        let texts = self.groups[group].values.as_ref();
        let characters = texts.expect("a case has a text")[text].iter();
        let ignore_case = folds;
        let nodes = characters.map(|&value| Node::Char { value, ignore_case });
        self.node(&Node::Concat(nodes.collect()), sequence)
    }

    /// The node's matches of these lengths.
    fn restricted(&mut self, node: &Node, lengths: Lengths, sequence: &mut OpSequence) -> Fit {
        if lengths == self.groups.lengths(node) {
            return self.node(node, sequence);
        } else if let Some((symbol, greedy)) = as_run(node) {
            sequence.run(self.symbol(symbol).expect("it is one"), lengths, greedy);
            return Fit::Exact;
        }
        if !self.may_loosen(sequence) {
            return Fit::Loose;
        } else if lengths.fixed().is_none() {
            return self.node(node, sequence) & Fit::Loose;
        }
        self.forget(node, sequence);
        sequence.run(self.class(self.groups.alphabet(node)), lengths, true);
        Fit::Loose
    }

    fn equality(&mut self, group: GroupId, folds: bool) -> Equality {
        self.program.compares |= !self.groups.copy_alphabet(group, folds).is_ascii();
        self.program.folds |= folds;
        let is_sure = self.is_negated;
        Equality { folds, is_sure }
    }

    /// Whether a copy can stand in for the capture in every later comparison.
    fn is_as_good(&self, group: GroupId, folds: bool) -> bool {
        !folds || !self.groups[group].copied_exactly
    }

    pub(super) fn reference(
        &mut self,
        group: GroupId,
        folds: bool,
        sequence: &mut OpSequence,
    ) -> Fit {
        let known = sequence.capture(group).filter(|_| !self.is_copy);
        let Some(known @ KnownCapture { case, .. }) = known else {
            if !self.is_copy && !sequence.maybe_set.contains(group) {
                sequence.fail();
                return Fit::Exact;
            }
            return self.like_group(group, self.groups[group].lengths, folds, sequence);
        };
        // The reference fails on the ways that leave the group unset, so past it the group is set.
        if known.may_be_unset {
            sequence.confirm(group);
            if self.may_loosen(sequence) {
                let _ = self.reference(group, folds, sequence);
            }
            return Fit::Loose;
        } else if let Some(value) = case.value {
            return self.spell(group, value, folds, sequence);
        } else if case.lengths.max == 0 {
            return Fit::Exact;
        }
        let start = sequence.ops.len();
        let fit = match known.distance {
            Some(distance) => {
                debug_assert!(case.lengths.fixed().is_some());
                let equality = self.equality(group, folds);
                let mask = self.mask(Mask::EqualsBack(distance, equality));
                sequence.run(mask, case.lengths, true);
                Fit::Exact
            }
            None => {
                let fit = self.like_group(group, case.lengths, folds, sequence);
                fit.max(self.probe(group, case.lengths, folds, start, sequence))
            }
        };
        if self.is_as_good(group, folds) {
            sequence.set_distance(group, distance_to_start(case.lengths));
        }
        fit
    }

    /// Stands for a copy by any text that its group could have captured.
    fn like_group(
        &mut self,
        group: GroupId,
        mut lengths: Lengths,
        folds: bool,
        sequence: &mut OpSequence,
    ) -> Fit {
        if !self.may_loosen(sequence) {
            return Fit::Loose;
        }
        let Some(body) = self.bodies[group].filter(|_| !folds && !self.is_copy) else {
            let mask = self.class(self.groups.copy_alphabet(group, folds));
            sequence.run(mask, lengths, true);
            return Fit::Loose;
        };
        // The group's own lengths may be wider than its body's, if it refers to itself.
        let Lengths { min, max } = self.groups.lengths(body);
        (lengths.min, lengths.max) = (lengths.min.max(min), lengths.max.min(max));
        self.is_copy = true;
        let _ = self.restricted(body, lengths, sequence);
        self.is_copy = false;
        Fit::Loose
    }

    /// Probes the copy whose ops run from `copy` to the end, if it is the first to need that. The
    /// fit is exact if it does.
    fn probe(
        &mut self,
        group: GroupId,
        capture: Lengths,
        folds: bool,
        copy: usize,
        sequence: &mut OpSequence,
    ) -> Fit {
        let is_of_group = |local: &LocalGroup| local.group == group;
        let Some(local) = sequence.locals.iter().position(is_of_group) else {
            return Fit::Loose;
        };
        debug_assert!(self.can_probe && !self.is_negated && capture.min > 0);
        let LocalGroup { ops, probe, .. } = sequence.locals[local].clone();
        if let Some(number) = probe {
            let probe = &mut self.program.probes[number];
            if sequence.tandem == Some((number, copy)) && (probe.folds || !folds) {
                probe.tandem += 1;
                sequence.tandem = Some((number, sequence.ops.len()));
            }
            return Fit::Loose;
        }
        let (gap, mut symbols) = (&sequence.ops[ops.end..copy], ClassUnicode::empty());
        self.add_symbols(gap, &mut symbols);
        let (alphabet, mut shared) = (self.groups.copy_alphabet(group, false), symbols.clone());
        shared.intersect(&alphabet);
        let probe = Probe {
            capture,
            is_one_run: symbols.ranges().is_empty() || shared == alphabet,
            is_in_lookahead: self.look_repeats.is_some(),
            capture_symbols: self.class(alphabet),
            gap: program::lengths(gap),
            gap_symbols: self.class(symbols),
            tandem: 1,
            folds: self.equality(group, folds).folds,
        };
        let number = self.program.probes.len();
        self.program.probes.push(probe);
        sequence.locals[local].probe = Some(number);
        for (index, endpoint) in [
            (sequence.ops.len(), Endpoint::CopyEnd),
            (copy, Endpoint::CopyStart),
            (ops.end, Endpoint::CaptureEnd),
            (ops.start, Endpoint::CaptureStart),
        ] {
            sequence.insert(index, BitOp::Save(number, endpoint));
        }
        sequence.tandem = (probe.gap.max == 0).then_some((number, sequence.ops.len()));
        Fit::Exact
    }

    /// Adds the symbols over which the ops can move.
    fn add_symbols(&self, ops: &[BitOp], symbols: &mut ClassUnicode) {
        for op in ops {
            match op {
                BitOp::Take(mask, _)
                | BitOp::Run(mask, ..)
                | BitOp::Seek(Seek { gap: mask, .. }) => match &self.program.masks[*mask] {
                    Mask::Set(set) => symbols.union(&self.program.sets[*set].class),
                    Mask::Look(look) => self.add_symbols(&look.ops, symbols),
                    _ => *symbols = unicode::everything(),
                },
                BitOp::Alternate(branches, _) => self.add_symbols(&branches.concat(), symbols),
                BitOp::Loop(rounds) => self.add_symbols(&rounds.ops, symbols),
                BitOp::Assert(_) | BitOp::Save(..) | BitOp::Checkpoint(_) | BitOp::Carry(_) => {}
            }
        }
    }

    /// Translates a run as a seek, if a copy of one symbol must follow it at a fixed distance.
    pub(super) fn seek(
        &mut self,
        run: &Node,
        rest: &[&Node],
        sequence: &mut OpSequence,
    ) -> Option<Fit> {
        let (each, greedy) = as_run(run).filter(|_| self.can_seek && !self.is_copy)?;
        let lengths @ Lengths { min, max } = self.groups.lengths(run);
        let (gap, least) = (
            self.symbol(each).filter(|_| min < max)?,
            Lengths::exactly(min),
        );
        let (group, back, (ahead, folds)) = sequence.known.iter().find_map(|capture| {
            let KnownCapture { group, case, .. } = *capture;
            let back = moved(capture.distance, 1, least)?;
            let copy @ (ahead, ignore_case) = self.next_copy(group, rest.iter().copied())?;
            let is_apt = case == Lengths::exactly(1).into()
                && !capture.may_be_unset
                && back.unsigned_abs().max(ahead) <= Seek::FARTHEST
                && self.is_as_good(group, ignore_case);
            is_apt.then_some((group, back, copy))
        })?;
        sequence.run(gap, least, greedy);
        sequence.ops.push(BitOp::Seek(Seek {
            gap,
            most: if lengths.is_bounded() { max - min } else { max },
            back,
            ahead,
            symbols: self.class(self.groups.copy_alphabet(group, folds)),
            equality: self.equality(group, folds),
            pick: Pick::of(greedy),
        }));
        self.program.has_seek = true;
        sequence.shift(1, Lengths::ANY);
        sequence.set_distance(group, Some(-(ahead as isize)));
        Some(Fit::Exact)
    }

    /// How far into the nodes every way through them has a copy of the group's present capture,
    /// and whether that ignores case.
    fn next_copy<'n>(
        &self,
        group: GroupId,
        nodes: impl Iterator<Item = &'n Node>,
    ) -> Option<(usize, bool)> {
        let mut offset = 0;
        for node in nodes.take(Seek::FARTHEST) {
            let inside = match node {
                Node::Reference { ignore_case, .. } if node.reads() == Some(group) => {
                    Some((0, *ignore_case))
                }
                Node::Group { node, .. }
                | Node::Atomic(node)
                | Node::Repeat { node, min: 1.., .. }
                | Node::Look {
                    node,
                    behind: false,
                    negated: false,
                } => self.next_copy(group, node.parts().iter()),
                _ => None,
            };
            if let Some((more, folds)) = inside {
                return Some((more.saturating_add(offset), folds));
            }
            if node.any(&|node| matches!(*node, Node::Group { group: set, .. } if set == group)) {
                return None;
            }
            offset = self.groups.lengths(node).fixed()?.saturating_add(offset);
        }
        None
    }
}
