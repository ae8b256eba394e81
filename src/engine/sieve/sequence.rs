//! What is known of the captures at the end of a row of ops.

use super::program::Op;
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::GroupId;

/// A comparison at a greater distance is not made for a whole window.
pub(crate) const FARTHEST_COMPARISON: usize = 1 << 10;

/// Some of the captures that a group can make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    pub(crate) lengths: Lengths,
    /// If it is just one text, its index among the group's values.
    pub(crate) value: Option<usize>,
}

impl From<Lengths> for Case {
    fn from(lengths: Lengths) -> Case {
        Case {
            lengths,
            value: None,
        }
    }
}

/// A group that has surely captured on the way to here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KnownCapture {
    pub(crate) group: GroupId,
    pub(crate) case: Case,
    /// How far back it, or its last copy, starts.
    pub(crate) distance: Option<usize>,
}

/// Ops in a row, and what is known at their end.
#[derive(Default)]
pub(crate) struct Sequence {
    pub(crate) ops: Vec<Op>,
    pub(crate) captures: Vec<KnownCapture>,
    /// The groups captured in this very row, with where their ops lie, and their probe.
    pub(crate) own: Vec<(GroupId, std::ops::Range<usize>, Option<usize>)>,
    /// The probe whose capture has only its copies after it, and where their ops end.
    pub(crate) tandem: Option<(usize, usize)>,
}

impl Sequence {
    pub(crate) fn branch(&self) -> Sequence {
        Sequence {
            captures: self.captures.clone(),
            ..Sequence::default()
        }
    }

    pub(crate) fn advance(&mut self, lengths: Lengths) {
        for capture in &mut self.captures {
            capture.distance = capture
                .distance
                .zip(lengths.fixed())
                .map(|(a, b)| a.saturating_add(b))
                .filter(|&sum| sum <= FARTHEST_COMPARISON);
        }
    }

    /// Keeps only what is also known at the end of another way.
    pub(crate) fn meet(&mut self, other: &[KnownCapture]) {
        self.captures.retain_mut(|own| {
            let other = other
                .iter()
                .find(|other| (other.group, other.case) == (own.group, own.case));
            own.distance = own
                .distance
                .filter(|_| other.is_some_and(|other| other.distance == own.distance));
            other.is_some()
        });
    }

    /// Puts an op before the one at `index`.
    pub(crate) fn insert(&mut self, index: usize, op: Op) {
        self.ops.insert(index, op);
        for (_, span, _) in &mut self.own {
            *span = span.start + usize::from(span.start >= index)
                ..span.end + usize::from(span.end > index);
        }
    }
}
