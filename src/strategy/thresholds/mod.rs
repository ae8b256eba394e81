//! The points at which one way of working gives way to another.
//!
//! No answer depends on them. Tests change them so that short records take every path.

use super::kernel::Kernel;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// Scales the backtracker's budget, in sixteenths.
    pub(crate) backtracking: usize,
    /// Symbols that a gap may sweep for each occurrence before it turns to its interval tree.
    pub(crate) sweeping: usize,
    /// Occurrences count as dense from one in this many boundaries.
    pub(crate) dense: usize,
    /// Steps for each symbol that sorting suffixes directly may take.
    pub(crate) sorting: usize,
    /// From this many candidates on, those whose first symbols never recur are hashed away.
    pub(crate) hashing: usize,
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

impl Default for Tuning {
    fn default() -> Tuning {
        Tuning {
            backtracking: 16,
            sweeping: 16,
            dense: 16,
            sorting: 6,
            hashing: 256,
            filtering: 256,
            locating: 2048,
            skipping: 512,
            window: 16384,
            kernel: None,
        }
    }
}
