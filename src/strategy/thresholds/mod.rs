//! The points at which one way of working gives way to another.
//!
//! No answer depends on them. Tests draw them at random, so that short records take every path.

mod prefilter;

use crate::engine::interval;
pub(crate) use prefilter::Prefilter;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub(crate) prefilter: Prefilter,
    /// Scales the backtracker's budget, in sixteenths.
    pub(crate) backtracking: usize,
    pub(crate) interval: interval::Thresholds,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds {
            prefilter: Prefilter::default(),
            backtracking: 16,
            interval: interval::Thresholds {
                sweeping: 16,
                dense: 16,
                sorting: 6,
                hashing: 256,
            },
        }
    }
}

#[cfg(test)]
impl Thresholds {
    pub(crate) fn random(rng: &mut fastrand::Rng) -> Thresholds {
        let prefilter = Prefilter::random(rng);
        let mut one_of = |values: [usize; 3]| values[rng.usize(..3)];
        Thresholds {
            prefilter,
            backtracking: one_of([0, 1, 16]),
            interval: interval::Thresholds {
                sweeping: one_of([0, 0, 16]),
                dense: one_of([0, 16, 1000]),
                sorting: one_of([0, 1, 16]),
                hashing: one_of([0, 0, 256]),
            },
        }
    }
}
