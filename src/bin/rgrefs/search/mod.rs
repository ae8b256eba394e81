//! From a text to its [`Findings`].
//!
//! A chunk is searched with no knowledge of the ones before it, so any thread can take any chunk.
//! Whatever depends on order (line numbers, context, `-m`) is left for the output to finish.
//!
//! Matches are never collected. Findings hold a few megabytes at most; when they are full they go to
//! an [`Outlet`], even from the middle of a record, and the search goes on with empty ones.

mod byte_counts;
mod chunk_searcher;
mod findings;
mod gather;
mod groups;
mod joined;
mod listing;
mod multiline;
mod scan;
mod settings;

pub use chunk_searcher::ChunkSearcher;
pub use findings::{Findings, Limit, Record, Selection};
pub use gather::Outlet;
pub use groups::{GroupName, MatchGroups};
pub use joined::{JoinedInputs, search_joined};
pub use listing::Interrupted;
pub use settings::{Context, Detail, Haystack, Listed, Notes, SearchSettings};
