//! Whether the next records go through the sieve, or straight from the literal search to the engines.
//!
//! The sieve reads every byte at a cost that grows with the pattern. The backtracker often needs only
//! a few bytes of a record. So both routes are priced by the work that they count, never by the
//! clock, and the direct one is kept while it stays ahead.

use super::thresholds::Prefilter;

#[derive(Default)]
pub(super) struct Router {
    /// What 1,024 bytes have lately cost by way of the sieve, in nanoseconds, if it has run.
    sieve_rate: Option<usize>,
    /// Nanoseconds by which the direct route has fallen behind.
    behind: usize,
    /// Bytes to sift before it is tried again.
    rest: usize,
    /// How often it has lost since it last got far.
    losses: u32,
    /// Bytes that it has passed since it was last taken up.
    passed: usize,
}

impl Router {
    /// Without a literal search, the direct route is tried only against a sieve that is slow.
    #[inline]
    pub(super) fn is_direct(&self, has_literals: bool, limits: &Prefilter) -> bool {
        self.rest == 0
            && (has_literals
                || self
                    .sieve_rate
                    .is_some_and(|rate| rate >= limits.slow_sieve))
    }

    /// Notes what some bytes cost on the direct route.
    #[inline]
    pub(super) fn went_direct(&mut self, bytes: usize, cost: usize, limits: &Prefilter) {
        let sifted = bytes.saturating_mul(self.sieve_rate.unwrap_or(limits.quick_sieve)) / 1024;
        self.behind = self.behind.saturating_add(cost).saturating_sub(sifted);
        self.passed = self.passed.saturating_add(bytes);
        if self.behind > limits.credit {
            // Each loss in a row doubles the rest, so that losing trials cost next to nothing.
            self.losses = if self.passed > limits.rest {
                0
            } else {
                self.losses + 1
            };
            self.rest = limits.rest << self.losses.min(6);
            (self.behind, self.passed) = (0, 0);
        }
    }

    /// Notes that the literal search passed over some bytes before a window.
    pub(super) fn skipped(&mut self, bytes: usize) {
        self.rest = self.rest.saturating_sub(bytes);
    }

    /// Notes what some bytes cost in the sieve and in the engines after it.
    pub(super) fn went_through_sieve(&mut self, bytes: usize, cost: usize) {
        let rate = cost.saturating_mul(1024) / bytes.max(1);
        // One hard record must not rule the sieve out, since only using it corrects the rate.
        let mixed = |old: usize| old - old / 4 + rate.min(4 * old + 4) / 4;
        self.sieve_rate = Some(self.sieve_rate.map_or(rate, mixed));
        self.rest = self.rest.saturating_sub(bytes);
    }
}
