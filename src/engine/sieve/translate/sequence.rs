//! Ops in a row, and what is known of the captures at their end.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::engine::sieve::program::{BitOp, MaskId, Pick};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::GroupId;

/// Distances are forgotten past this, which keeps the margins of pieces small.
const FARTHEST: isize = 1 << 10;

/// Some of the captures that a group can make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct CaptureCase {
    pub(super) lengths: Lengths,
    /// If it is just one text, its index among the group's values.
    pub(super) value: Option<usize>,
}

impl From<Lengths> for CaptureCase {
    fn from(lengths: Lengths) -> CaptureCase {
        let value = None;
        CaptureCase { lengths, value }
    }
}

/// What a group has captured on the way to here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct KnownCapture {
    pub(super) group: GroupId,
    pub(super) case: CaptureCase,
    /// How far back it or a copy of it starts. Only a capture of one length has a distance.
    pub(super) distance: Option<isize>,
    /// Whether some ways to here leave it unset instead.
    pub(super) may_be_unset: bool,
}

/// The distance after a move of one of these lengths, forwards for a `sign` of 1.
pub(super) fn moved(distance: Option<isize>, sign: isize, lengths: Lengths) -> Option<isize> {
    let length = isize::try_from(lengths.fixed()?).ok()?;
    let sum = distance?.checked_add(sign * length)?;
    (-FARTHEST..=FARTHEST).contains(&sum).then_some(sum)
}

#[derive(Default)]
pub(super) struct OpSequence {
    pub(super) ops: Vec<BitOp>,
    pub(super) known: Vec<KnownCapture>,
    /// The groups that have captured on some way to here. All others are unset.
    pub(super) maybe_set: FixedBitSet,
    /// Whether no way leads here.
    pub(super) is_dead: bool,
    /// Whether the ops allow something other than what their nodes do.
    pub(super) is_loose: bool,
    /// The groups round which a probe can still be put, each with where its ops lie in this sequence.
    pub(super) locals: Vec<(GroupId, Range<usize>)>,
    /// Where the ops of each group that is still open start. They move as ops are put in before them.
    pub(super) openings: Vec<usize>,
}

impl OpSequence {
    /// An empty sequence that starts where this one ends.
    pub(super) fn branch(&self) -> OpSequence {
        OpSequence {
            known: self.known.clone(),
            maybe_set: self.maybe_set.clone(),
            ..OpSequence::default()
        }
    }

    /// Takes a group off the list of those that can be probed, and gives where its ops lie.
    pub(super) fn take_local(&mut self, group: GroupId) -> Option<Range<usize>> {
        let index = self.locals.iter().position(|local| local.0 == group)?;
        Some(self.locals.remove(index).1)
    }

    pub(super) fn capture(&self, group: GroupId) -> Option<KnownCapture> {
        let mut captures = self.known.iter().copied();
        captures.find(|known| known.group == group)
    }

    /// Notes that the group has captured on every way to here.
    pub(super) fn confirm(&mut self, group: GroupId) {
        for capture in &mut self.known {
            capture.may_be_unset &= capture.group != group;
        }
    }

    pub(super) fn set_distance(&mut self, group: GroupId, distance: Option<isize>) {
        for capture in self.known.iter_mut().filter(|known| known.group == group) {
            capture.distance = distance;
        }
    }

    /// Notes that the group may have captured anew.
    pub(super) fn forget(&mut self, group: GroupId) {
        self.maybe_set.grow_and_insert(group);
        self.known.retain(|known| known.group != group);
        self.take_local(group);
    }

    pub(super) fn fail(&mut self) {
        self.ops.push(BitOp::FAIL);
        self.is_dead = true;
    }

    pub(super) fn run(&mut self, mask: MaskId, lengths: Lengths, greedy: bool) {
        let Lengths { min, max } = lengths;
        if min > 0 {
            self.ops.push(BitOp::Take(mask, min));
        }
        if max > min {
            let most = if lengths.is_bounded() { max - min } else { max };
            self.ops.push(BitOp::Run(mask, most, Pick::of(greedy)));
        }
        self.shift(1, lengths);
    }

    /// Moves the place from which distances are counted, forwards for a `sign` of 1.
    pub(super) fn shift(&mut self, sign: isize, lengths: Lengths) {
        for capture in &mut self.known {
            capture.distance = moved(capture.distance, sign, lengths);
        }
    }

    /// Keeps only what is also known at the end of another way, and says whether that is less.
    pub(super) fn meet(&mut self, other: &OpSequence) -> bool {
        let before = std::mem::take(&mut self.known);
        // A way that leaves a group unset says nothing against what another way knows of it.
        for mut known in before.iter().copied() {
            match other.capture(known.group) {
                Some(theirs) if theirs.case == known.case => {
                    known.distance = known.distance.filter(|_| known.distance == theirs.distance);
                    known.may_be_unset |= theirs.may_be_unset;
                }
                _ if other.maybe_set.contains(known.group) => continue,
                _ => known.may_be_unset = true,
            }
            self.known.push(known);
        }
        let is_same = self.known == before && other.maybe_set.is_subset(&self.maybe_set);
        for mut theirs in other.known.iter().copied() {
            if !self.maybe_set.contains(theirs.group) {
                theirs.may_be_unset = true;
                self.known.push(theirs);
            }
        }
        self.maybe_set.union_with(&other.maybe_set);
        !is_same
    }

    /// Puts an op before the one at `index`.
    pub(super) fn insert(&mut self, index: usize, op: BitOp) {
        self.ops.insert(index, op);
        for start in &mut self.openings {
            *start += usize::from(*start >= index);
        }
        for (_, ops) in &mut self.locals {
            ops.start += usize::from(ops.start >= index);
            ops.end += usize::from(ops.end > index);
        }
    }
}
