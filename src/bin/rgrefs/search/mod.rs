//! From a chunk to its [`Findings`].
//!
//! A chunk is searched with no knowledge of the ones before it, so any thread can take any chunk.
//! Whatever depends on order (line numbers, context, `-m`) is left for the output to finish.

mod byte_counts;
mod chunk_searcher;
mod findings;
mod gather;
mod record_matcher;

pub use chunk_searcher::{ChunkSearcher, Interrupted};
pub use findings::{CapturedGroup, Findings, Limit, MatchGroups, Record, Selection};

/// What is looked for, and how much is kept of it.
#[derive(Clone, Copy)]
pub struct SearchSettings {
    pub invert: bool,
    /// An input needs no more selected records than this.
    pub enough: Option<u64>,
    pub detail: Detail,
    /// How many records before and after a selected one may be printed, if context was asked for.
    pub context: Option<Context>,
    pub line_numbers: bool,
    /// Look for signs that the text is not what it is taken for.
    pub notes: Notes,
    pub stats: bool,
}

/// How much is kept of each record. Each level includes the ones before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Only how many are selected.
    Count,
    Place,
    Text,
    Spans,
    Groups,
}

#[derive(Clone, Copy, Default)]
pub struct Context {
    pub before: usize,
    pub after: usize,
}

#[derive(Clone, Copy)]
pub struct Notes {
    pub invalid_utf8: bool,
    pub carriage_returns: bool,
}
