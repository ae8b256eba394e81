//! A pattern as steps that move a whole set of boundaries at once. It may allow too much.

use super::{Aim, Thresholds};
use crate::engine::id::id;
use crate::pattern::analysis::Lengths;
use crate::pattern::program::{SetId, Sets};
use crate::pattern::syntax::Assertion;
use crate::text::decoding::Decoding;

id! {
    /// An index into [`BitProgram::masks`].
    MaskId
}

/// A set of a window's boundaries that depends only on its text. It uses only earlier masks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Mask {
    /// Before a symbol of the set.
    Set(SetId),
    /// Before a symbol that equals the one this far back, or ahead if that is negative.
    EqualsBack(isize, Equality),
    /// Where the assertion holds. It needs the mask of word characters, or that of newlines.
    Assert(Assertion, MaskId),
    Look(Look),
}

/// The boundaries at which a way through the ops starts, or for `behind` those at which one ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Look {
    pub(super) behind: bool,
    pub(super) negated: bool,
    pub(super) ops: Vec<BitOp>,
}

/// How two symbols are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Equality {
    pub(super) folds: bool,
    /// Past ASCII a window's bytes are only hashes. This says that such symbols count as unequal,
    /// as they must under negation.
    pub(super) is_sure: bool,
}

/// Which way a trace takes where several lead to a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pick {
    /// The fewest rounds, or the first branch.
    First,
    /// The most rounds, or the branch that ends last.
    Farthest,
    /// None: the match is left to the engines.
    Only,
}

impl Pick {
    pub(super) fn of(greedy: bool) -> Pick {
        if greedy { Pick::Farthest } else { Pick::First }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum BitOp {
    /// Over exactly this many symbols of the mask.
    Take(MaskId, usize),
    /// Over at most this many.
    Run(MaskId, usize, Pick),
    Seek(Seek),
    Assert(MaskId),
    /// Without branches it always fails.
    Alternate(Vec<Vec<BitOp>>, Pick),
    Loop(Loop),
    /// Saves the set for a probe.
    Save(usize, Endpoint),
    /// Notes, for a trace, from where a match can go on.
    Checkpoint(usize),
    /// Hands the set at this place from one piece of a long record to the next.
    Carry(usize),
}

impl BitOp {
    pub(super) const FAIL: BitOp = BitOp::Alternate(Vec::new(), Pick::Only);

    /// The mask of a take, a run or an assertion.
    pub(super) fn mask(&self) -> Option<MaskId> {
        match *self {
            BitOp::Take(mask, _) | BitOp::Run(mask, ..) | BitOp::Assert(mask) => Some(mask),
            _ => None,
        }
    }
}

/// Up to `most` rounds of some ops.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Loop {
    pub(super) ops: Vec<BitOp>,
    pub(super) most: usize,
    /// The symbols that are a whole round. Any number of such rounds go at once.
    pub(super) steps: Option<MaskId>,
    pub(super) pick: Pick,
}

/// A run that ends only where a captured symbol comes again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Seek {
    pub(super) gap: MaskId,
    pub(super) most: usize,
    /// The capture lies this far before the run's start, and the copy this far after its end.
    pub(super) back: isize,
    pub(super) ahead: usize,
    /// The symbols that the capture and the copy can be.
    pub(super) symbols: MaskId,
    pub(super) equality: Equality,
    pub(super) pick: Pick,
}

impl Seek {
    /// The most that `back` and `ahead` can be, which a window's padding allows for.
    pub(super) const FARTHEST: usize = 64;
}

/// A piece of the pattern as a trace needs it. It checks no symbol, since the sieve has.
///
/// Each number is that of a checkpoint: the boundaries from which a match can go on that way.
pub(super) enum Leg {
    Skip(usize),
    /// The fields of a [`BitOp::Run`], which goes to one of the boundaries of the checkpoint.
    Run(MaskId, usize, Pick, usize),
    Seek(Seek, usize),
    /// Each branch with the checkpoint at its head.
    Choice(Vec<(usize, Vec<Leg>)>, Pick),
    Loop(Vec<Leg>, LoopCheckpoints, Pick),
}

#[derive(Clone, Copy)]
pub(super) struct LoopCheckpoints {
    /// Where one more round can start.
    pub(super) heads: usize,
    /// Where the loop can be left.
    pub(super) exits: usize,
    /// If rounds of one symbol go at once, where anything else can come next.
    pub(super) stops: Option<usize>,
}

/// The places that a probe needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Endpoint {
    CaptureStart,
    CaptureEnd,
    CopyStart,
    CopyEnd,
}

/// A non-empty capture and its first copy, at a distance that varies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) capture: Lengths,
    pub(super) capture_symbols: MaskId,
    pub(super) gap: Lengths,
    pub(super) gap_symbols: MaskId,
    /// Whether the capture and the gap are one run: the gap is empty, or can have all of the capture's symbols.
    pub(super) is_one_run: bool,
    /// Whether it thins out the mask of a lookahead, rather than the starts of matches.
    pub(super) is_in_lookahead: bool,
    pub(super) folds: bool,
}

/// The ops from a probe's capture to its copy, without choices: the capture's, then the gap's.
pub(super) type Route = [Vec<BitOp>; 2];

/// Ops for the same pattern that leave out what is slow or not exact, and so settle only some records.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shortcut {
    /// They allow too much, so a record in which they find nothing has no match.
    WithoutLookaround,
    /// The same holds for these, which have no probes either.
    WithoutSeeks,
    /// They allow too little, so a record in which they find something has a match.
    ExactWaysOnly,
}

#[derive(Default)]
pub(crate) struct BitProgram {
    pub(super) ops: Vec<BitOp>,
    /// In the order in which they are tried, before the ops.
    pub(super) shortcuts: Vec<(Shortcut, Vec<BitOp>)>,
    /// If a match can be empty, a mask that holds wherever one that is not can start.
    pub(super) nonempty: Option<MaskId>,
    pub(super) has_seek: bool,
    pub(super) masks: Vec<Mask>,
    pub(super) probes: Vec<Probe>,
    /// Of the only probe, if the program is exact.
    pub(super) route: Option<Route>,
    /// How many checkpoints the ops have, if matches can be traced through them.
    pub(super) checkpoints: Option<usize>,
    /// What a trace then follows.
    pub(super) legs: Vec<Leg>,
    /// For a program that takes pieces, how many carries it has, and how many symbols a way can
    /// cover or look at without passing one.
    pub(super) carries: usize,
    pub(super) margin: usize,
    pub(super) sets: Sets,
    /// Whether it allows just what the pattern does, but for the copies that it probes, as long as
    /// equal bytes are equal symbols.
    pub(super) is_exact: bool,
    /// Whether it compares captures that may lie past ASCII, for which a window has only hashes.
    pub(super) compares: bool,
    /// Whether any comparison ignores case.
    pub(super) folds: bool,
    pub(super) unicode: bool,
    pub(super) decoding: Decoding,
    pub(super) aim: Aim,
    pub(super) thresholds: Thresholds,
}

impl BitProgram {
    /// Whether a record in which it finds a start matches, as long as equal bytes are equal symbols.
    pub(crate) fn settles(&self) -> bool {
        self.is_exact && self.outer_probes() == 0
    }

    /// How many probes the ops have outside their masks.
    pub(super) fn outer_probes(&self) -> usize {
        let probes = self.probes.iter();
        probes.filter(|probe| !probe.is_in_lookahead).count()
    }
}

/// How far the ops move.
pub(super) fn lengths(ops: &[BitOp]) -> Lengths {
    let up_to = |max| Lengths { min: 0, max };
    let mut total = Lengths::exactly(0);
    for op in ops {
        total = total.then(match op {
            BitOp::Take(_, count) => Lengths::exactly(*count),
            BitOp::Run(_, most, _) | BitOp::Seek(Seek { most, .. }) => up_to(*most),
            BitOp::Alternate(branches, _) => {
                let each = branches.iter().map(|ops| lengths(ops));
                each.reduce(Lengths::or).unwrap_or(up_to(0))
            }
            BitOp::Loop(rounds) => up_to(lengths(&rounds.ops).max.saturating_mul(rounds.most)),
            BitOp::Assert(_) | BitOp::Save(..) | BitOp::Checkpoint(_) | BitOp::Carry(_) => continue,
        });
    }
    total
}

/// Ops with one of whose ways every way through these starts, unless it stays where it is.
pub(super) fn nonempty(ops: &[BitOp]) -> Vec<BitOp> {
    if lengths(ops).min > 0 {
        return ops.to_vec();
    }
    // Each op may stay in place, so any of them can be the first to move.
    let moves = |op: &BitOp| match *op {
        BitOp::Run(mask, ..) => vec![vec![BitOp::Take(mask, 1)]],
        BitOp::Alternate(ref branches, _) => branches.iter().map(|ops| nonempty(ops)).collect(),
        BitOp::Loop(ref rounds) => vec![nonempty(&rounds.ops)],
        BitOp::Seek(_) => unreachable!("the ops are translated without seeks"),
        _ => Vec::new(),
    };
    let first_moves = ops.iter().flat_map(moves).collect();
    vec![BitOp::Alternate(first_moves, Pick::Only)]
}

/// Whether the ops have a probe outside their masks.
pub(super) fn has_probe(ops: &[BitOp]) -> bool {
    ops.iter().any(|op| match op {
        BitOp::Alternate(branches, _) => branches.iter().any(|ops| has_probe(ops)),
        _ => matches!(op, BitOp::Save(..)),
    })
}

/// Whether every way through the ops is over exactly one symbol.
pub(super) fn is_step(ops: &[BitOp]) -> bool {
    lengths(ops).fixed() == Some(1)
}
