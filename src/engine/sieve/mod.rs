//! The sieve moves all boundaries of a window through the pattern at once, as bit sets.

mod copies;
mod narrow;
mod probe;
mod program;
pub(crate) mod proof;
mod run;
mod sequence;
pub(crate) mod sift;
pub(crate) mod trace;
pub(crate) mod translate;
mod window;

pub(crate) use program::BitProgram;
pub(crate) use run::Sieve;
pub(crate) use sift::{Candidate, Sink, pass_all};
pub(crate) use trace::Trace;

/// What is wanted of the records that match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Only which they are, so a filter may settle them.
    Deciding,
    /// Their matches. A filter tells where those can start, and may trace them to their ends.
    Locating,
}
