//! A pattern as steps that move a whole set of boundaries at once. It may allow too much.

use crate::plan::Lengths;
use crate::program::{SetId, Sets};
use crate::syntax::Assertion;

/// An index into [`Recipe::masks`].
pub(super) type MaskId = usize;

/// A set of a window's boundaries that depends only on its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mask {
    /// Before a symbol of the set.
    Set(SetId),
    /// Before a symbol that equals the one this far back.
    Echo(usize),
    /// Where the assertion holds. It needs the mask of word characters, or that of newlines.
    Assert(Assertion, MaskId),
}

#[derive(Clone, Debug)]
pub(super) enum Op {
    /// Over exactly this many symbols of the mask.
    Cross(MaskId, usize),
    /// Over at most this many, and whether the pattern prefers more to fewer.
    Flow(MaskId, usize, bool),
    Guard(MaskId),
    Either(Vec<Vec<Op>>),
    /// At most this many rounds.
    Loop(Vec<Op>, usize),
    /// The same, where each round is over one symbol.
    Creep(Vec<Op>, usize),
    Look {
        behind: bool,
        negated: bool,
        ops: Vec<Op>,
    },
    /// Notes the set for a probe.
    Tap(usize, Tap),
    /// Notes, for a trace, from where a match can go on.
    Note(usize),
}

/// The places that a probe needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tap {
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
    /// How many copies every match has within the reach of the gap.
    pub(super) copies: u32,
    /// How many copies follow the capture without any gap; at least 1.
    pub(super) tandem: usize,
}

/// The ops from a probe's capture to its copy, without choices: the capture's, then the gap's.
pub(super) type Route = [Vec<Op>; 2];

pub(super) struct Recipe {
    pub(super) ops: Vec<Op>,
    pub(super) masks: Vec<Mask>,
    pub(super) probes: Vec<Probe>,
    /// Of the only probe, if the recipe is exact.
    pub(super) route: Option<Route>,
    /// How many notes the ops take, if matches can be traced through them.
    pub(super) notes: Option<usize>,
    pub(super) sets: Sets,
    /// Whether it allows just what the pattern does, but for the copies that it probes, as long as
    /// equal bytes are equal symbols.
    pub(super) is_exact: bool,
    /// Whether it compares the text with itself, and whether that ignores case.
    pub(super) compares: bool,
    pub(super) folds: bool,
    pub(super) unicode: bool,
}
