//! The thresholds of the literal search and the sieve.

use crate::simd::Kernel;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Prefilter {
    /// Text shorter than this is not worth building filters for.
    pub(crate) filtering: usize,
    /// From this length on, a record is decided before its matches are looked for.
    pub(crate) locating: usize,
    /// Bytes that a hit of the literal search must have skipped to be as cheap as the sieve.
    pub(crate) skipping: usize,
    /// Bytes that the sieve takes at a time, so that they and their sets stay in the first cache.
    pub(crate) window: usize,
    /// The vector instructions to use, if not the best that the processor has.
    pub(crate) kernel: Option<Kernel>,
}

impl Default for Prefilter {
    fn default() -> Prefilter {
        Prefilter {
            filtering: 256,
            locating: 2048,
            skipping: 512,
            window: 16384,
            kernel: None,
        }
    }
}

#[cfg(test)]
impl Prefilter {
    pub(crate) fn random(rng: &mut fastrand::Rng) -> Prefilter {
        let kernel = rng.choice(Kernel::available().collect::<Vec<_>>());
        let mut one_of = |values: [usize; 3]| values[rng.usize(..3)];
        Prefilter {
            filtering: one_of([0, 0, 256]),
            locating: one_of([0, 8, 2048]),
            skipping: one_of([0, 512, 1 << 20]),
            window: one_of([2, 100, 8192]),
            kernel,
        }
    }
}
