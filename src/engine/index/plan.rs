//! A pattern with jumps, and what each jump stands for. `planner` makes it.

use super::Thresholds;
use super::context::Tail;
use super::near::Spacing;
use super::needed::Piece;
use super::sampling::{Sampling, SamplingId};
use super::symbols::{ClassId, Symbols};
use crate::pattern::analysis::Lengths;
use crate::pattern::program::Program;
use crate::pattern::syntax::GroupId;
use crate::simd::Kernel;
use crate::text::boundaries::Direction;

/// A pattern with jumps in place of some of its runs.
pub(crate) struct Plan {
    pub(crate) program: Program,
    pub(super) sites: Vec<Site>,
    pub(super) captures: Vec<Capture>,
    pub(super) samplings: Vec<Sampling>,
    pub(super) classes: Vec<Symbols>,
    /// Every match has one of these, unless there are none.
    pub(super) leads: Vec<Lead>,
    /// Holds the start of every match, if those follow certain symbols.
    pub(super) starts: Option<Sampling>,
    pub(super) ignores_case: bool,
    /// Whether it jumps over groups, and so cannot give every capture.
    pub(crate) skips_groups: bool,
    pub(super) thresholds: Thresholds,
    pub(super) kernel: Kernel,
}

/// A capture, and the lengths of what comes before it in a match.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    pub(super) capture: usize,
    pub(super) before: Lengths,
}

/// What a jump stands for. Captures are numbered within the plan.
pub(super) enum Site {
    /// A run that a reference has to follow.
    Gap(Run, Gap),
    /// The way back to where a lookbehind of these lengths starts, which a reference has to follow.
    Rewind(Lengths, Gap),
    /// A run inside a group, or a check without symbols. If it is last, the group closes after it.
    Inside {
        capture: usize,
        run: Option<Run>,
        is_last: bool,
    },
}

/// Some symbols of a class.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) class: Option<ClassId>,
    pub(super) lengths: Lengths,
}

#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) span: Span,
    /// Its length is a multiple of this.
    pub(super) stride: usize,
    /// Backward if it is greedy.
    pub(super) order: Direction,
}

pub(super) struct Gap {
    pub(super) group: GroupId,
    /// What else stands before the reference.
    pub(super) rest: Span,
    /// How many symbols of any class may come after those.
    pub(super) overshoot: usize,
    pub(super) sampling: SamplingId,
    /// What follows the reference. As far as the same follows the capture, it is sought too.
    pub(super) sequel: Vec<Piece>,
    /// The groups whose copies are the further tokens of the sampling's key.
    pub(super) followers: Vec<GroupId>,
    pub(super) tail: Tail,
}

/// A group that is of use only where its text recurs.
pub(super) struct Capture {
    pub(super) group: GroupId,
    pub(super) span: Span,
    pub(super) copy: Distance,
    pub(super) tail: Tail,
}

#[derive(Clone, Copy)]
pub(super) enum Distance {
    Near(Spacing),
    Far(Far),
}

#[derive(Clone, Copy)]
pub(super) struct Far {
    /// Before the nearest copy.
    pub(super) gap: Span,
    pub(super) sampling: SamplingId,
    /// How many are needed, where the sampling indexes them all.
    pub(super) copies: usize,
}
