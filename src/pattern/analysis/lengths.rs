//! How long a match can be. [`Groups::lengths`](super::Groups::lengths) works it out for a node.

/// The least and the greatest number of symbols in a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lengths {
    pub(crate) min: usize,
    pub(crate) max: usize,
}

impl Lengths {
    pub(crate) const UNBOUNDED: usize = usize::MAX;
    pub(crate) const ANY: Lengths = Lengths {
        min: 0,
        max: Lengths::UNBOUNDED,
    };

    pub(crate) const fn exactly(length: usize) -> Lengths {
        Lengths {
            min: length,
            max: length,
        }
    }

    pub(crate) fn then(self, next: Lengths) -> Lengths {
        Lengths {
            min: self.min.saturating_add(next.min),
            max: self.max.saturating_add(next.max),
        }
    }

    pub(crate) fn or(self, other: Lengths) -> Lengths {
        Lengths {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub(crate) fn is_bounded(self) -> bool {
        self.max != Lengths::UNBOUNDED
    }

    pub(crate) fn fixed(self) -> Option<usize> {
        (self.min == self.max).then_some(self.min)
    }
}
