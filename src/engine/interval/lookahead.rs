//! From which occurrences of a text a lookahead with references to it matches.
//!
//! The lookahead is a block of its own, whose first place stands for the occurrence that it follows.
//! One trial of that block, from the lookahead's end backwards, answers for all occurrences at once
//! and costs what any trial does. A negative lookahead takes the other answer. So the engine keeps
//! its bound, and its tables are those of the lookahead's gaps: O(nm) in all.

use std::ops::Range;

use super::gaps::Gaps;
use super::outline::BlockOutline;
use super::repeats::{ROOT, Repeats};
use super::shape::BlockShape;
use super::trial::{Parts, Trying};
use super::{Reading, Subject, Thresholds};
use crate::engine::automaton::{Block, Entry, Graph, Lookahead};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// Everything here counts boundaries from the record's end.
pub(super) struct LookaheadSearch {
    lookahead: Lookahead,
    outline: BlockOutline,
    /// The part in the capture's place stands for the occurrence before the lookahead.
    parts: Parts,
    gaps: Gaps,
    /// Whether the outline leaves any way through a reference in this record.
    is_possible: bool,
    /// The node and the length of the last text tried.
    tried: (u32, usize),
}

impl LookaheadSearch {
    pub(super) fn new(
        graph: &Graph,
        &lookahead: &Lookahead,
        block: &Block,
        thresholds: Thresholds,
    ) -> LookaheadSearch {
        let shape = BlockShape::of(graph, block, Backward);
        let sources = [lookahead.ends.of_record.1];
        let mut parts = Parts::new(graph, block, &shape, &sources, thresholds);
        // The answer for one text says nothing of another, so no end is ever taken out.
        parts.roles[parts.capture].part.is_last = false;
        LookaheadSearch {
            lookahead,
            outline: BlockOutline::new(graph, lookahead.ends, std::slice::from_ref(block)),
            parts,
            gaps: Gaps::new(graph, &shape, thresholds),
            is_possible: false,
            tried: (ROOT, 0),
        }
    }

    /// Turns to a new record, in O(nm).
    pub(super) fn prepare(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<()> {
        let (parts, side) = (&mut self.parts, subject.side(Backward));
        self.tried = (ROOT, 0);
        self.is_possible = self.outline.draw(subject, meter)?;
        if !self.is_possible {
            return Ok(());
        }
        meter.claim(side.boundaries().saturating_mul(4 + parts.roles.len()))?;
        parts.repeats.forget(side.boundaries());
        let masks = |place| self.outline.masks(Backward, 0, place);
        parts.reset(subject, Entry::AtStart, masks, &[], meter)?;
        for inner in parts.roles.iter_mut().flat_map(|role| &mut role.lookaheads) {
            inner.prepare(subject, meter)?;
        }
        self.gaps.prepare(side, meter)
    }

    /// Adds the boundaries at which one of its copies may be entered in this direction.
    pub(super) fn add_starts(&self, direction: Direction, starts: &mut Boundaries) {
        let roles = self.parts.roles.iter();
        for role in roles.filter(|role| self.is_possible && role.part.place > 0) {
            starts.unite(self.outline.masks(direction, 0, role.part.place).0);
            for inner in &role.lookaheads {
                inner.add_starts(direction, starts);
            }
        }
    }

    /// Whether it holds after an occurrence of the node that `repeats` has chosen. Both count
    /// boundaries in the direction of the reading.
    #[inline]
    pub(super) fn holds(
        &mut self,
        (subject, direction): Reading,
        repeats: &mut Repeats,
        occurrence: Range<usize>,
        meter: &mut Meter,
    ) -> Trying<bool> {
        let (parts, length) = (&mut self.parts, occurrence.len());
        // Where an occurrence starts when it is read backwards.
        let turned = |at: usize| match direction {
            Forward => subject.text.len() - length - at,
            Backward => at,
        };
        let at = turned(occurrence.start);
        let mut finds = subject.side(Backward).holds(self.lookahead.uncopied, at);
        if !finds && self.is_possible && repeats.node != ROOT {
            if self.tried != (repeats.node, length) {
                for &old in parts.repeats.occurrences() {
                    let ends = &mut parts.roles[parts.capture].ends;
                    ends.remove(old as usize + self.tried.1);
                }
                self.tried = (repeats.node, length);
                let sorted = repeats.sorted();
                meter.spend(sorted.len())?;
                let in_order = (0..).map_while(|passed| direction.opposite().nth(sorted, passed));
                let starts = in_order.map(|&at| turned(at as usize) as u32);
                parts.repeats.only(self.tried.0, starts);
                let mut trial = parts.trial(subject, meter);
                trial.length = length;
                self.gaps.cross(&mut trial)?;
            }
            finds = parts.roles[parts.capture].ends.contains(at + length);
        }
        Ok(finds != self.lookahead.is_negated)
    }
}
