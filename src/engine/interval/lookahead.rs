//! From which occurrences of a text a lookahead with references to it matches.
//!
//! The lookahead is a block of its own, whose first place stands for the occurrence that it follows.
//! One trial of that block, from the lookahead's end backwards, answers for all occurrences at once
//! and costs what any trial does. A negative lookahead takes the other answer. So the engine keeps
//! its bound, and its tables are those of the lookahead's gaps: O(nm) in all.

use super::Thresholds;
use super::gaps::Gaps;
use super::outline::BlockOutline;
use super::repeats::{ROOT, Repeats};
use super::shape::{BlockPart, BlockShape};
use super::subject::Subject;
use super::tree::Sides;
use super::trial::{Inside, Role, Trial, Trying};
use crate::engine::automaton::{Block, Dfa, Graph, Guard, Lookahead, Nfa, NodeId};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward};

/// Everything here counts boundaries from the record's end.
pub(super) struct LookaheadSearch {
    is_negated: bool,
    uncopied: Guard,
    outline: BlockOutline,
    /// From anywhere back to the last references.
    approach: Dfa,
    roles: Vec<Role>,
    firsts: Vec<usize>,
    /// The part that stands for the occurrence before the lookahead.
    owner: usize,
    gaps: Gaps,
    /// Whether the outline leaves any way through a reference in this record.
    is_possible: bool,
    /// Whether, in this record, it holds only where a copy follows.
    needs_copy: bool,
    /// The node and the length of the last text tried, and its occurrences.
    tried: (u32, usize),
    repeats: Repeats,
}

/// The roles of a block's parts, each with the lookaheads that follow it.
pub(super) fn roles(
    graph: &Graph,
    block: &Block,
    parts: &[BlockPart],
    thresholds: Thresholds,
) -> Vec<Role> {
    let search = |lookahead| LookaheadSearch::new(graph, lookahead, thresholds);
    let role =
        |&part: &BlockPart| Role::new(part, block.lookaheads_of(part.place).map(search).collect());
    parts.iter().map(role).collect()
}

impl LookaheadSearch {
    fn new(graph: &Graph, lookahead: &Lookahead, thresholds: Thresholds) -> LookaheadSearch {
        let block = &lookahead.block;
        let mut shape = BlockShape::of(graph, block, Backward);
        let owner = shape
            .parts
            .iter()
            .position(|part| part.place == 0)
            .unwrap_or(0);
        // The answer for one text says nothing of another, so no end is ever taken out.
        shape.parts[owner].is_last = false;
        let firsts: Vec<usize> = (0..shape.parts.len())
            .filter(|&part| shape.parts[part].can_be_first)
            .collect();
        let entries: Vec<NodeId> = firsts
            .iter()
            .map(|&part| shape.parts[part].before)
            .collect();
        let approach = Nfa::between(graph, Backward, &[lookahead.ends.of_record.1], &entries);
        LookaheadSearch {
            is_negated: lookahead.is_negated,
            uncopied: lookahead.uncopied,
            outline: BlockOutline::new(graph, lookahead.ends, std::slice::from_ref(block)),
            approach: Dfa::new(graph, approach),
            roles: roles(graph, block, &shape.parts, thresholds),
            firsts,
            owner,
            gaps: Gaps::new(graph, &shape, Backward, thresholds),
            is_possible: false,
            needs_copy: false,
            tried: (ROOT, 0),
            repeats: Repeats::default(),
        }
    }

    /// Turns to a new record, in O(nm).
    pub(super) fn prepare(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<()> {
        let side = subject.sides(Backward).along;
        self.tried = (ROOT, 0);
        self.needs_copy = !self.is_negated && !side.holds_somewhere(self.uncopied);
        self.is_possible = self.outline.draw(subject.graph, subject.view, meter)?;
        if !self.is_possible {
            return Ok(());
        }
        meter.claim(side.boundaries().saturating_mul(4 + self.roles.len()))?;
        self.repeats.forget(side.boundaries());
        let (mut origin, mut seeds) = (
            Boundaries::default(),
            vec![Boundaries::default(); self.firsts.len()],
        );
        origin.only(side.boundaries(), 0);
        self.approach
            .sweep(side, |_| &origin, &mut seeds, false, meter)?;
        let mut seeds = seeds.iter();
        for role in &mut self.roles {
            let seeds = role.part.can_be_first.then(|| seeds.next()).flatten();
            role.reset(
                self.outline.masks(Backward, 0, role.part.place),
                seeds,
                None,
            );
            for inner in &mut role.lookaheads {
                inner.prepare(subject, meter)?;
            }
        }
        self.gaps.prepare(side, meter)
    }

    /// Adds the boundaries at which one of its copies may be entered in this direction.
    pub(super) fn add_starts(&self, direction: Direction, starts: &mut Boundaries) {
        for role in self
            .roles
            .iter()
            .filter(|role| self.is_possible && role.part.place > 0)
        {
            starts.unite(self.outline.masks(direction, 0, role.part.place).0);
            role.lookaheads
                .iter()
                .for_each(|inner| inner.add_starts(direction, starts));
        }
    }

    /// Whether it holds only where a copy follows, in this record.
    pub(super) fn needs_copy(&self) -> bool {
        self.needs_copy
    }

    /// Where each copy that it needs may be entered and left in this direction.
    pub(super) fn needed(
        &self,
        direction: Direction,
    ) -> impl Iterator<Item = (&Boundaries, &Boundaries)> {
        let parts = self.roles.iter().map(|role| role.part);
        parts
            .filter(|part| self.is_possible && part.is_needed && part.place > 0)
            .map(move |part| self.outline.masks(direction, 0, part.place))
    }

    /// Whether it holds after the occurrence at `at` of the text that `repeats` has chosen, given by
    /// its node and its length. Those count boundaries in `direction`.
    #[inline]
    pub(super) fn holds(
        &mut self,
        (sides, direction): (Sides, Direction),
        repeats: &mut Repeats,
        text @ (node, length): (u32, usize),
        at: usize,
        meter: &mut Meter,
    ) -> Trying<bool> {
        let (sides, last) = (
            sides.backwards(direction),
            sides.along.letters.len() - length,
        );
        let turned = |at: usize| direction.order((last - at, at)).0;
        let mut finds = sides.along.holds(self.uncopied, turned(at));
        if !finds && self.is_possible && node != ROOT {
            if self.tried != text {
                let old_length = std::mem::replace(&mut self.tried, text).1;
                for &old in self.repeats.occurrences() {
                    self.roles[self.owner]
                        .ends
                        .remove(old as usize + old_length);
                }
                let sorted = repeats.sorted();
                let in_turn =
                    |index: usize| sorted[direction.order((sorted.len() - 1 - index, index)).0];
                self.repeats
                    .only((0..sorted.len()).map(|index| turned(in_turn(index) as usize) as u32));
                meter.spend(sorted.len())?;
                self.try_text(sides, length, meter)?;
            }
            finds = self.roles[self.owner].ends.contains(turned(at) + length);
        }
        Ok(finds != self.is_negated)
    }

    fn try_text(&mut self, sides: Sides, length: usize, meter: &mut Meter) -> Trying<()> {
        self.roles.iter_mut().for_each(Role::forget_node);
        let mut trial = Trial {
            sides,
            direction: Backward,
            repeats: &mut self.repeats,
            roles: &mut self.roles,
            inside: &mut Inside::Any,
            meter,
            node: self.tried.0,
            length,
        };
        self.gaps.cross(&mut trial, &self.firsts)
    }
}
