//! Groups and references as ops.
//!
//! A reference to a known text is that text, and one at a known distance is the text compared with
//! itself there. After a gap, a seek finds the copies of one symbol. Those three are exact. Any
//! other reference stands for its group's expression, and a probe checks the first such.

use std::borrow::Borrow;
use std::ops::Range;

use regex_syntax::hir::ClassUnicode;

use super::Translator;
use super::sequence::{CaptureCase, KnownCapture, moved};
use super::split::as_run;
use crate::engine::sieve::program::{self, BitOp, Endpoint, Equality, Mask, Pick, Probe, Seek};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{GroupId, Node};
use crate::text::unicode;

/// The distance from the end of a text of these lengths to its start.
fn distance_to_start(lengths: Lengths) -> Option<isize> {
    moved(Some(0), 1, lengths)
}

impl Translator<'_> {
    pub(super) fn group(&mut self, group: GroupId, body: &Node, case: CaptureCase) {
        if self.is_copy || !self.groups[group].is_read() {
            return self.node(body);
        }
        self.sequence.openings.push(self.sequence.ops.len());
        match case.value {
            Some(value) => self.spell(group, value, false),
            None => self.restricted(body, case.lengths),
        }
        let ops = self.sequence.openings.pop().expect("it was pushed")..self.sequence.ops.len();
        self.sequence.forget(group);
        self.sequence.known.push(KnownCapture {
            group,
            case,
            distance: distance_to_start(case.lengths),
            may_be_unset: false,
        });
        // Otherwise the group may capture anew on the way to its copy.
        let is_once = (!self.groups[group].repeated || self.look_repeats == Some(false))
            && self.groups[group].definitions == 1;
        if self.can_probe && case.lengths.min > 0 && is_once {
            self.sequence.locals.push((group, ops));
        }
    }

    /// One of the group's few texts, by its index.
    fn spell(&mut self, group: GroupId, text: usize, ignore_case: bool) {
        let texts = self.groups[group].values.as_ref();
        let characters = texts.expect("a case has a text")[text].iter();
        let nodes = characters.map(|&value| Node::Char { value, ignore_case });
        self.node(&Node::Concat(nodes.collect()))
    }

    /// The node's matches of these lengths.
    fn restricted(&mut self, node: &Node, lengths: Lengths) {
        if lengths == self.groups.lengths(node) {
            self.node(node);
        } else if let Some((symbol, greedy)) = as_run(node) {
            self.run(symbol, lengths, greedy);
        } else if lengths.fixed().is_none() {
            self.loosen();
            self.node(node);
        } else {
            // The ops cannot count the node's symbols, so they ask apart whether it starts here.
            self.look(false, false, node);
            self.forget(node);
            self.any_of(self.groups.alphabet(node), lengths);
        }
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

    pub(super) fn reference(&mut self, group: GroupId, folds: bool) {
        let known = self.sequence.capture(group).filter(|_| !self.is_copy);
        let Some(known @ KnownCapture { case, .. }) = known else {
            return match self.is_copy || self.sequence.maybe_set.contains(group) {
                true => self.like_group(group, self.groups[group].lengths, folds),
                false => self.sequence.fail(),
            };
        };
        // The reference fails on the ways that leave the group unset, so past it the group is set.
        if known.may_be_unset {
            self.loosen();
            self.sequence.confirm(group);
        }
        if let Some(value) = case.value {
            return self.spell(group, value, folds);
        } else if case.lengths.max == 0 || self.sequence.is_dead {
            return;
        } else if let Some(distance) = known.distance {
            debug_assert!(case.lengths.fixed().is_some());
            let equality = self.equality(group, folds);
            let mask = self.mask(Mask::EqualsBack(distance, equality));
            self.sequence.run(mask, case.lengths, true);
        } else {
            let (start, was_loose) = (self.sequence.ops.len(), self.sequence.is_loose);
            self.like_group(group, case.lengths, folds);
            // Only a group's first copy is probed. The probe then checks what its ops cannot.
            if let Some(ops) = self.sequence.take_local(group) {
                self.probe(group, case.lengths, folds, ops, start);
                self.sequence.is_loose = was_loose;
            }
        }
        if self.is_as_good(group, folds) {
            self.sequence
                .set_distance(group, distance_to_start(case.lengths));
        }
    }

    /// Stands for a copy by any text that its group could have captured.
    fn like_group(&mut self, group: GroupId, mut lengths: Lengths, folds: bool) {
        let Some(body) = self.bodies[group].filter(|_| !folds && !self.is_copy) else {
            return self.any_of(self.groups.copy_alphabet(group, folds), lengths);
        };
        // The group's own lengths may be wider than its body's, if it refers to itself.
        let Lengths { min, max } = self.groups.lengths(body);
        (lengths.min, lengths.max) = (lengths.min.max(min), lengths.max.min(max));
        self.loosen();
        self.is_copy = true;
        self.restricted(body, lengths);
        self.is_copy = false;
    }

    /// Puts a probe round a group's `ops` and those of its copy, which run from `copy` to the end.
    fn probe(
        &mut self,
        group: GroupId,
        capture: Lengths,
        folds: bool,
        ops: Range<usize>,
        copy: usize,
    ) {
        debug_assert!(self.can_probe && !self.is_negated && capture.min > 0);
        let (gap, mut symbols) = (&self.sequence.ops[ops.end..copy], ClassUnicode::empty());
        self.add_symbols(gap, &mut symbols);
        let (alphabet, mut shared) = (self.groups.copy_alphabet(group, false), symbols.clone());
        shared.intersect(&alphabet);
        let probe = Probe {
            capture,
            is_one_run: symbols.ranges().is_empty() || shared == alphabet,
            is_in_lookahead: self.look_repeats.is_some(),
            gap: program::lengths(gap),
            capture_symbols: self.class(alphabet),
            gap_symbols: self.class(symbols),
            folds: self.equality(group, folds).folds,
        };
        let number = self.program.probes.len();
        self.program.probes.push(probe);
        // From the last to the first, so that each index still holds.
        for (index, endpoint) in [
            (self.sequence.ops.len(), Endpoint::CopyEnd),
            (copy, Endpoint::CopyStart),
            (ops.end, Endpoint::CaptureEnd),
            (ops.start, Endpoint::CaptureStart),
        ] {
            self.sequence.insert(index, BitOp::Save(number, endpoint));
        }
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
    /// Otherwise it adds nothing, and gives `None`.
    pub(super) fn seek(&mut self, run: &Node, rest: &[&Node]) -> Option<()> {
        let lengths @ Lengths { min, max } = self.groups.lengths(run);
        let (each, greedy) = as_run(run).filter(|_| self.can_seek && !self.is_copy && min < max)?;
        let least = Lengths::exactly(min);
        let (group, back, (ahead, folds)) = self.sequence.known.iter().find_map(|capture| {
            let KnownCapture { group, case, .. } = *capture;
            let back = moved(capture.distance, 1, least)?;
            let copy @ (ahead, ignore_case) = self.next_copy(group, rest)?;
            let is_apt = case == Lengths::exactly(1).into()
                && !capture.may_be_unset
                && back.unsigned_abs().max(ahead) <= Seek::FARTHEST
                && self.is_as_good(group, ignore_case);
            is_apt.then_some((group, back, copy))
        })?;
        self.run(each, least, greedy);
        let seek = Seek {
            gap: self.symbol(each),
            most: if lengths.is_bounded() { max - min } else { max },
            back,
            ahead,
            symbols: self.class(self.groups.copy_alphabet(group, folds)),
            equality: self.equality(group, folds),
            pick: Pick::of(greedy),
        };
        self.sequence.ops.push(BitOp::Seek(seek));
        self.program.has_seek = true;
        self.sequence.shift(1, Lengths::ANY);
        self.sequence.set_distance(group, Some(-(ahead as isize)));
        Some(())
    }

    /// How far into the nodes every way through them has a copy of the group's present capture,
    /// and whether that ignores case.
    fn next_copy(&self, group: GroupId, nodes: &[impl Borrow<Node>]) -> Option<(usize, bool)> {
        let mut offset = 0;
        for node in nodes.iter().take(Seek::FARTHEST).map(Borrow::borrow) {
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
                } => self.next_copy(group, node.parts()),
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
