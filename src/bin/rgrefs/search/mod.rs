//! From a chunk to its [`Findings`].
//!
//! A chunk is searched with no knowledge of the ones before it, so any thread can take any chunk.
//! Whatever depends on order (line numbers, context, `-m`) is left for the output to finish.

mod byte_counts;
mod chunk_searcher;
mod findings;
mod gather;
mod line_starts;
mod multiline;
mod record_matcher;
mod sequences;

pub use chunk_searcher::{ChunkSearcher, Interrupted};
pub use findings::{CapturedGroup, Findings, Limit, MatchGroups, Record, ReferenceCopy, Selection};

/// What is looked for, and how much is kept of it.
#[derive(Clone, Copy)]
pub struct SearchSettings {
    pub invert: bool,
    /// An input needs no more selected records than this.
    pub enough: Option<u64>,
    pub detail: Detail,
    /// Records are printed, so their text is needed from [`Detail::Text`] on.
    pub shows_records: bool,
    /// Of a record, nothing but its matches is ever read.
    pub shows_only_matches: bool,
    /// `enough` never ends between the lines of one match.
    pub keeps_matches_whole: bool,
    /// Find the line and the column of each copy.
    pub places_copies: bool,
    pub haystack: Haystack,
    /// The pattern sees a `\r\n` inside its haystack as `\n`.
    pub folds_crlf: bool,
    /// How many records before and after a selected one may be printed, if context was asked for.
    pub context: Option<Context>,
    pub line_numbers: bool,
    /// Look for signs that the text is not what it is taken for.
    pub notes: Notes,
    pub stats: bool,
}

/// What the pattern is matched against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Haystack {
    Record,
    /// The whole input. Neighbouring lines that matches touch are kept as one record.
    Input {
        /// The search goes match by match and not line by line: matches are what is counted, and
        /// under `-v` it goes on from the line after each.
        by_matches: bool,
    },
    /// The letters of an entry of FASTA or FASTQ.
    Sequence {
        /// Keep the letters and the name, and not the entry as it stands.
        keeps_letters: bool,
    },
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

impl Context {
    /// Every record, whether or not any is selected.
    pub const ALL: Context = Context {
        before: 0,
        after: usize::MAX,
    };

    pub fn is_all(self) -> bool {
        self.after == usize::MAX
    }
}

#[derive(Clone, Copy)]
pub struct Notes {
    pub invalid_utf8: bool,
    pub carriage_returns: bool,
    pub lower_case: bool,
}
