//! The thresholds of the literal search, the sieve, fingerprints and lists of patterns.

use crate::engine::{literal, sieve};
use crate::simd::Kernel;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Prefilter {
    /// Text shorter than this is not worth building filters for.
    pub(crate) filtering: usize,
    /// From this length on, a record is decided before its matches are looked for.
    pub(crate) locating: usize,
    /// A longer record never skips the sieve: an engine could lose more on it than all others gain.
    pub(crate) direct: usize,
    /// The nanoseconds that the sieve takes for 1,024 bytes with a small pattern.
    pub(crate) quick_sieve: usize,
    /// Below this rate, cutting a text into short records costs as much as sifting it.
    pub(crate) slow_sieve: usize,
    /// Nanoseconds by which the direct route may be behind, since hits come in bursts.
    pub(crate) credit: usize,
    /// Bytes for which it rests after a loss. Sifting them takes a few times the credit.
    pub(crate) rest: usize,
    /// The most windows that the sieve sits out after giving some up in a row.
    pub(crate) sieve_rest: usize,
    /// Bytes that the sieve takes at a time, so that they and their sets stay in the first cache.
    pub(crate) window: usize,
    /// A longer record goes in pieces. Up to here its sets stay in the second cache, and it can
    /// have seeks and traces.
    pub(crate) long: usize,
    /// Nodes that one filter takes. An alternation with more is searched as a list of patterns.
    pub(crate) bundle: usize,
    /// A pattern of a list waits for a hit of its strings if they are guessed to stand at no more
    /// than this share of places. One more hit costs about as much as 2,000 bytes in the sieve.
    pub(crate) rarity: f32,
    /// Bytes for which a list's hits are gathered at a time, so that they stay in the second cache.
    pub(crate) block: usize,
    /// Patterns of a list that keep their working memory, each up to a few windows' worth.
    pub(crate) kept: usize,
    /// The share of places below which required strings or a fingerprint are used to rule a text out.
    /// At this one, half of all lines of 35 characters are.
    pub(crate) ruling_out: f32,
    /// The same for marking starts. With more, the backtracker's own look at first bytes is as quick.
    pub(crate) hinting: f32,
    /// Matches that the backtracker lists in one search. With so many, setting out costs next to nothing.
    pub(crate) batch: usize,
    pub(crate) literal: literal::Thresholds,
    pub(crate) sieve: sieve::Thresholds,
    /// The vector instructions to use, if not the best that the processor has.
    pub(crate) kernel: Option<Kernel>,
}

impl Default for Prefilter {
    fn default() -> Prefilter {
        Prefilter {
            filtering: 256,
            locating: 2048,
            direct: 2048,
            quick_sieve: 300,
            slow_sieve: 1500,
            credit: 15_000,
            rest: 128 << 10,
            sieve_rest: 64,
            window: 16 << 10,
            long: 128 << 10,
            bundle: 400,
            rarity: 1.0 / 2000.0,
            block: 256 << 10,
            kept: 256,
            ruling_out: 0.02,
            hinting: 0.25,
            batch: 32,
            literal: literal::Thresholds {
                // With more than three in each of eight buckets, their nibbles mix too freely.
                bucketed: 24,
                // Among thousands of strings, nearly every shorter gram would be one of theirs.
                gram: 4,
                // Making the automaton takes as long as reading so many bytes with it.
                credit: 32,
                // A table takes up to 1 kB for each byte, so this keeps it within 16 MB.
                tabled: 16 << 10,
            },
            sieve: sieve::Thresholds {
                // So many ops take about 10 cycles a byte if all run, which the engines can match.
                work: 1200,
                // Enough for the digits, and for the lengths of most counted repeats.
                cases: 12,
                // A seek costs about as much as so many branches of a few ops.
                letters: 3,
                // Enough for two optional symbols. The ways multiply with those of the group.
                gaps: 4,
                // By then a window has cost what the engines would on hard records.
                passes: 4096,
                // Each is a set, and so many take eight times the window's own memory.
                checkpoints: 64,
                // Where they never pay, they then add a few hundredths to the work.
                shortcut_rest: 15,
                // One comparison for each distance then costs less than one for each start.
                dense_starts: 16,
                // Enough for a few long gaps among short ones.
                seek_credit: 256,
                // Then the margins, which are sifted again, are at most a fifth of the work.
                piece: 32 << 10,
                piece_margins: 16,
                // The backtracker tries a start in the time that the sieve takes for about so many.
                thinning: 8,
            },
            kernel: None,
        }
    }
}

/// What the router takes some work to cost, in nanoseconds. Only the ratios count.
impl Prefilter {
    /// Finding a record's ends and handing it on.
    pub(crate) const RECORD: usize = 25;
    /// Stopping the literal search at a hit, and finding the record round it.
    pub(crate) const HIT: usize = 110;
    /// The literal search for 1,024 bytes.
    pub(crate) const SKIPPING: usize = 40;
    /// Tracing one match.
    pub(crate) const TRACE: usize = 25;
    /// Starting an engine on a record.
    pub(crate) const SEARCH: usize = 120;
    /// One step of an engine.
    pub(crate) const STEP: usize = 7;
    /// Checking and scanning 1,024 bytes of a record outside those steps.
    pub(crate) const READING: usize = 256;
    /// One pass of the sieve over a set for 1,024 bytes.
    pub(crate) const PASS: usize = 10;

    pub(crate) fn kernel(&self) -> Kernel {
        self.kernel.unwrap_or_else(Kernel::best)
    }
}

#[cfg(test)]
impl Prefilter {
    pub(crate) fn random(rng: &mut fastrand::Rng) -> Prefilter {
        let kernel = rng.choice(Kernel::available().collect::<Vec<_>>());
        let usual = Prefilter::default();
        let mut one_of = |values: [usize; 3]| values[rng.usize(..3)];
        Prefilter {
            filtering: one_of([0, 0, 256]),
            locating: one_of([0, 8, 2048]),
            direct: one_of([0, 0, 2048]),
            quick_sieve: one_of([0, 200, 1 << 20]),
            slow_sieve: one_of([0, 1 << 30, 1 << 30]),
            credit: one_of([0, 0, 20_000]),
            rest: one_of([20, 1 << 20, 1 << 20]),
            sieve_rest: one_of([0, 0, 64]),
            window: one_of([2, 100, 8192]),
            long: one_of([4, 8192, 8192]),
            bundle: one_of([0, 16, 400]),
            rarity: one_of([0, 1, 100]) as f32 / 100.0,
            block: one_of([1, 50, 8192]),
            kept: one_of([0, 2, 256]),
            ruling_out: one_of([0, 2, 900]) as f32 / 100.0,
            hinting: one_of([0, 25, 900]) as f32 / 100.0,
            batch: one_of([1, 2, 32]),
            literal: literal::Thresholds {
                bucketed: one_of([0, 2, 24]),
                gram: one_of([1, 2, 4]),
                credit: one_of([0, 32, 32]),
                tabled: one_of([0, 1000, 1000]),
            },
            sieve: sieve::Thresholds {
                work: one_of([24, 1200, 1200]),
                cases: one_of([2, 12, 12]),
                letters: one_of([0, 0, 3]),
                gaps: one_of([1, 4, 4]),
                passes: one_of([100, 4096, 4096]),
                shortcut_rest: one_of([0, 0, 15]),
                dense_starts: one_of([1, 16, 65]),
                seek_credit: one_of([0, 0, 1 << 20]),
                piece: one_of([0, 0, 100]),
                piece_margins: 5,
                thinning: one_of([0, 0, 8]),
                ..usual.sieve
            },
            kernel,
        }
    }
}
