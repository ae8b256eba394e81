//! The points at which one way of working gives way to another, each with its reason.
//!
//! No answer depends on them. Tests draw them at random, so that short records take every path.

mod prefilter;

use crate::engine::{index, interval};
pub(crate) use prefilter::Prefilter;

/// After losses in a row the backtracker's budget shrinks, but every so many records it gets the
/// whole again, or else it could never win it back.
pub(super) const LOSSES_TO_RETRY: u32 = 16;

/// A program larger than this is not unfolded if the general engine has the same bound: its sets
/// of nodes would be long, and nearly empty.
pub(super) const LARGEST_SWEPT: usize = 1 << 16;

/// A larger pattern is not trimmed: two programs of this size still fit in 256 MiB.
pub(super) const LARGEST_TRIMMED: u64 = 1 << 21;

/// A larger pattern gets no plan for an index, which is one more program of its size.
pub(super) const LARGEST_INDEXED: u64 = 1 << 19;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    pub(crate) prefilter: Prefilter,
    /// Scales every budget of the backtracker, in sixteenths.
    pub(crate) backtracking: usize,
    /// The same for the backtracker with an index.
    pub(crate) seeking: usize,
    /// From this length on, a record is searched with its index at once.
    pub(crate) indexing: usize,
    /// From this length on, the tables of the engines that carry the bound miss the cache, and cost
    /// a hundred steps a symbol. The search with an index then gets far longer.
    pub(crate) long: usize,
    pub(crate) index: index::Thresholds,
    pub(crate) interval: interval::Thresholds,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds {
            prefilter: Prefilter::default(),
            backtracking: 16,
            seeking: 16,
            // Below this the sieve's probes reach across most of a record.
            indexing: 2048,
            long: 1 << 16,
            index: index::Thresholds {
                // One or two symbols recur so soon that trying each place is quicker.
                capture: 3,
                // The least key that tells the places of a chromosome apart.
                gram: 16,
                // About what one lookup costs in cache misses.
                scan: 1024,
                // A search that has wasted this much mostly goes on to waste far more.
                patience: 3,
                // Reading the windows then costs about as much as a table does.
                nearness: 16,
                // A word has one end and a dotted name two. With more, the lists get longer than the text.
                spans: 2,
                // A word of comparisons then serves at least 31 starts.
                short: 15,
                // Looking for a period costs about as much as comparing this many symbols.
                periodic: 2048,
                // About a tenth of a millisecond of work, which is a few times what waking a thread costs.
                share: 1 << 16,
            },
            interval: interval::Thresholds {
                // Building a tree costs about this many sweeps of the record.
                sweeping: 16,
                // A set moves 64 boundaries in about the time that a list moves four.
                dense: 16,
                // The `suffix` crate costs about this many direct rounds.
                sorting: 6,
            },
        }
    }
}

impl Thresholds {
    /// The backtracker's steps for a record, after so many losses in a row. It is about what the
    /// interval engine would cost. That has a fixed cost for each record, and more for each symbol
    /// of a short one, where the hashing of repeats does not pay.
    #[inline]
    pub(super) fn budget(&self, length: usize, losses: u32) -> usize {
        let steps = 256 + 24 * length.min(256) + 4 * length;
        (steps * self.backtracking / 16) >> losses.min(4)
    }

    /// Its steps where the search with an index comes next. That costs a few steps a symbol, and some
    /// hundreds for each record.
    #[inline]
    pub(super) fn budget_before_index(&self, length: usize, losses: u32) -> usize {
        ((768 + 2 * length) * self.backtracking / 16) >> losses.min(4)
    }

    /// Its further steps before an automaton with so many nodes. A new state of that takes about
    /// a step for every eight nodes, and a record may need one for each symbol.
    pub(super) fn budget_before_graph(&self, length: usize, nodes: usize) -> usize {
        (length.min(self.long) * (nodes / 128)).saturating_mul(self.backtracking)
    }

    /// The steps with which the search with an index sets out.
    pub(super) fn indexed_budget(&self, length: usize) -> usize {
        (1024 + 2 * length + 32 * length.saturating_sub(self.long)) * self.seeking / 16
    }

    /// The steps that it earns for each start that it passes. Listing with the interval engine
    /// costs at least as much.
    pub(super) fn indexed_rate(&self, length: usize) -> usize {
        (if length < self.long { 6 } else { 16 }) * self.seeking
    }

    /// The steps that it gets when those are spent, unless the bound is linear. Without a graph the
    /// general engine comes next, which has no index and takes at least quadratic time.
    pub(super) fn second_indexed_budget(&self, length: usize, has_graph: bool) -> usize {
        let steps = match has_graph {
            true => 32 * length.saturating_sub(self.long / 8),
            false => length.saturating_mul((length / 256).min(256)),
        };
        steps.saturating_mul(self.seeking)
    }

    /// O(n²) steps, for the search with an index when the alternative is no answer.
    pub(super) fn last_budget(&self, length: usize) -> usize {
        (self.budget(length, 0) / 8).saturating_mul(length)
    }

    /// The steps in which the general engine may try every way from one start, for the longest
    /// match. A pass of the interval engine, which finds it otherwise, takes at least as many.
    pub(super) fn longest_budget(&self, length: usize) -> usize {
        (64 + length / 4) * self.backtracking / 16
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
            seeking: one_of([0, 1, 16]),
            indexing: one_of([0, 0, 2048]),
            long: one_of([0, 0, 1 << 16]),
            index: index::Thresholds {
                capture: one_of([0, 0, 3]),
                gram: one_of([1, 2, 16]),
                scan: one_of([0, 0, 8]),
                patience: one_of([0, 0, 4]),
                spans: one_of([0, 2, 64]),
                nearness: one_of([0, 0, 16]),
                short: one_of([0, 4, 15]),
                periodic: one_of([8, 16, 2048]),
                share: one_of([1, 4, 16]),
            },
            interval: interval::Thresholds {
                sweeping: one_of([0, 0, 16]),
                dense: one_of([0, 16, 1000]),
                sorting: one_of([0, 1, 16]),
            },
        }
    }
}
