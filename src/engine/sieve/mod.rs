//! The sieve moves all boundaries of a window through the pattern at once, as bit sets.
//!
//! It takes O(n) time and never drops a record that matches; docs/sieve.md has a worked example.
//! `translate` makes a [`BitProgram`], `run` carries out its ops on a `window`, and `passes` says
//! in what order. `sift` and `pieces` turn what is left into candidates. `tests/chunks.rs` compares
//! them with the plain matcher.

mod fingerprint;
mod initials;
mod masks;
mod narrow;
mod passes;
mod pieces;
mod probe;
mod program;
mod proof;
mod run;
mod seek;
mod sift;
mod trace;
mod translate;
mod window;

pub(crate) use fingerprint::Fingerprint;
pub(crate) use program::BitProgram;
pub(crate) use run::Sieve;
pub(crate) use sift::{Candidate, Omit, Sink};
pub(crate) use trace::Trace;
pub(crate) use translate::{Request, fingerprint, translate};

/// What is wanted of the records that match.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Only which they are, so a filter may settle them.
    #[default]
    Deciding,
    /// Their matches. A filter tells where those can start, and may trace them to their ends.
    Locating,
}

/// `strategy::thresholds` has the values, each with its reason.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Thresholds {
    /// Nodes that one translation visits. What is left over stands for any text.
    pub(crate) work: usize,
    /// Lengths or texts for which a group is written out.
    pub(crate) cases: usize,
    /// Texts of one symbol for which a group is written out although a seek would do.
    pub(crate) letters: usize,
    /// Lengths for which a gap is written out.
    pub(crate) gaps: usize,
    /// Passes over a window after which a loop leaves it to the engines.
    pub(crate) passes: usize,
    /// Sets that a trace may keep.
    pub(crate) checkpoints: usize,
    /// Windows that a shortcut sits out after it has settled little.
    pub(crate) shortcut_rest: usize,
    /// From this many starts among 64 boundaries, a probe goes by distance.
    pub(crate) dense_starts: usize,
    /// Comparisons by which a seek may be behind its table before it turns to that.
    pub(crate) seek_credit: usize,
    /// The least size of a piece of a long record, in bytes and in margins.
    pub(crate) piece: usize,
    pub(crate) piece_margins: usize,
    /// Pieces are given up if more than one boundary in so many is kept as a start.
    pub(crate) thinning: usize,
}
