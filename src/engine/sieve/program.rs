//! A pattern as steps that move a whole set of boundaries at once. It may allow too much.

use crate::pattern::analysis::Lengths;
use crate::pattern::program::{SetId, Sets};
use crate::pattern::syntax::Assertion;
use crate::text::decoding::Decoding;

/// An index into [`BitProgram::masks`].
pub(crate) type MaskId = usize;

/// A set of a window's boundaries that depends only on its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mask {
    /// Before a symbol of the set.
    Set(SetId),
    /// Before a symbol that equals the one this far back.
    EqualsBack(usize),
    /// Where the assertion holds. It needs the mask of word characters, or that of newlines.
    Assert(Assertion, MaskId),
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    /// Over exactly this many symbols of the mask.
    Take(MaskId, usize),
    /// Over at most this many, and whether the pattern prefers more to fewer.
    Run(MaskId, usize, bool),
    Assert(MaskId),
    Alternate(Vec<Vec<Op>>),
    /// At most this many rounds.
    Loop(Vec<Op>, usize),
    /// The same, where each round is over one symbol.
    StepLoop(Vec<Op>, usize),
    Look {
        behind: bool,
        negated: bool,
        ops: Vec<Op>,
    },
    /// Notes the set for a probe.
    Save(usize, Endpoint),
    /// Notes, for a trace, from where a match can go on.
    Checkpoint(usize),
}

/// The places that a probe needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Endpoint {
    CaptureStart,
    CaptureEnd,
    CopyStart,
    CopyEnd,
}

/// A non-empty capture and its first copy, at a distance that varies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub(crate) capture: Lengths,
    pub(crate) capture_symbols: MaskId,
    pub(crate) gap: Lengths,
    pub(crate) gap_symbols: MaskId,
    /// How many copies every match has within the reach of the gap.
    pub(crate) copies: u32,
    /// How many copies follow the capture without any gap; at least 1.
    pub(crate) tandem: usize,
}

/// The ops from a probe's capture to its copy, without choices: the capture's, then the gap's.
pub(crate) type Route = [Vec<Op>; 2];

pub(crate) struct BitProgram {
    pub(crate) ops: Vec<Op>,
    pub(crate) masks: Vec<Mask>,
    pub(crate) probes: Vec<Probe>,
    /// Of the only probe, if the program is exact.
    pub(crate) route: Option<Route>,
    /// How many notes the ops take, if matches can be traced through them.
    pub(crate) notes: Option<usize>,
    pub(crate) sets: Sets,
    /// Whether it allows just what the pattern does, but for the copies that it probes, as long as
    /// equal bytes are equal symbols.
    pub(crate) is_exact: bool,
    /// Whether it compares the text with itself, and whether that ignores case.
    pub(crate) compares: bool,
    pub(crate) folds: bool,
    pub(crate) unicode: bool,
    pub(crate) decoding: Decoding,
}
