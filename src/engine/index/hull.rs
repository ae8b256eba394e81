//! Some boundaries, known only by the first and the last of them.

use std::ops::Range;

use crate::text::boundaries::Direction;

/// It is never empty, and holds both its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Hull {
    pub(super) first: usize,
    pub(super) last: usize,
}

impl Hull {
    #[inline(always)]
    pub(super) fn new(first: usize, last: usize) -> Option<Hull> {
        (first <= last).then_some(Hull { first, last })
    }

    /// For two boundaries that are known to be in order.
    #[inline(always)]
    pub(super) const fn of(first: usize, last: usize) -> Hull {
        Hull { first, last }
    }

    #[inline(always)]
    pub(super) const fn only(at: usize) -> Hull {
        Hull::of(at, at)
    }

    #[inline(always)]
    pub(super) fn width(self) -> usize {
        self.last - self.first
    }

    #[inline(always)]
    pub(super) fn range(self) -> Range<usize> {
        self.first..self.last + 1
    }

    #[inline(always)]
    pub(super) fn holds(self, at: usize) -> bool {
        self.first <= at && at <= self.last
    }

    /// The end that is met first, going this way.
    #[inline(always)]
    pub(super) fn head(self, direction: Direction) -> usize {
        direction.order((self.first, self.last)).0
    }

    /// The end that is met last.
    #[inline(always)]
    pub(super) fn tail(self, direction: Direction) -> usize {
        self.head(direction.opposite())
    }

    #[inline(always)]
    pub(super) fn from(self, first: usize) -> Option<Hull> {
        Hull::new(self.first.max(first), self.last)
    }

    #[inline(always)]
    pub(super) fn to(self, last: usize) -> Option<Hull> {
        Hull::new(self.first, self.last.min(last))
    }

    #[inline(always)]
    pub(super) fn after(self, at: usize) -> Option<Hull> {
        self.from(at + 1)
    }

    #[inline(always)]
    pub(super) fn before(self, at: usize) -> Option<Hull> {
        self.to(at.checked_sub(1)?)
    }

    /// What is left when all that comes before `at`, going this way, has been passed.
    #[inline(always)]
    pub(super) fn on_from(self, at: usize, direction: Direction) -> Option<Hull> {
        match direction {
            Direction::Forward => self.from(at),
            Direction::Backward => self.to(at),
        }
    }

    /// The same when `at` has been passed too.
    #[inline(always)]
    pub(super) fn past(self, at: usize, direction: Direction) -> Option<Hull> {
        match direction {
            Direction::Forward => self.after(at),
            Direction::Backward => self.before(at),
        }
    }

    #[inline(always)]
    pub(super) fn and(self, other: Hull) -> Option<Hull> {
        self.from(other.first)?.to(other.last)
    }

    #[inline(always)]
    pub(super) fn or(self, other: Hull) -> Hull {
        Hull::of(self.first.min(other.first), self.last.max(other.last))
    }

    /// Moved to the right, or to the left as far as the record's start allows.
    #[inline(always)]
    pub(super) fn moved(self, distance: isize) -> Option<Hull> {
        let first = self.first.saturating_add_signed(distance);
        Some(Hull::of(first, self.last.checked_add_signed(distance)?))
    }
}
