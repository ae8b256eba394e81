//! What is looked for, and how much is kept of it.

use std::ops::Range;

use super::groups::{GroupName, MatchGroups};
use crate::text::Omitted;

#[derive(Clone, Copy)]
pub struct SearchSettings {
    pub invert: bool,
    /// Matches are tried from every start.
    pub overlapping: bool,
    /// An input needs no more selected records than this.
    pub enough: Option<u64>,
    pub detail: Detail,
    /// Matches are not kept. Of each record, this many are counted.
    pub counted: Option<Listed>,
    /// Nothing comes of an empty match, but that its input has a match.
    pub skips_empty: bool,
    /// Nor does it matter in which record a match lies, so several may be taken as one.
    pub joins_records: bool,
    pub shows_records: bool,
    /// `enough` never ends between the lines of one match.
    pub keeps_matches_whole: bool,
    pub haystack: Haystack,
    pub omitted: Omitted,
    /// How many records before and after a selected one may be printed, if context was asked for.
    pub context: Option<Context>,
    pub line_numbers: bool,
    /// Look for signs that the text is not what it is taken for.
    pub notes: Notes,
    pub stats: bool,
    /// The most bytes that findings hold before they are passed on.
    pub most_held: usize,
}

impl SearchSettings {
    /// A record whose matches fit in this is printed whole or, if it is undecided, not at all.
    pub const MOST_HELD: usize = 8 << 20;

    /// How many matches fit in what findings hold.
    pub(super) fn most_spans(&self) -> usize {
        self.most_held / size_of::<Range<usize>>()
    }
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
        /// Those are what is printed, and not the entry as it stands.
        shows_letters: bool,
    },
}

/// How much is kept of each record. Each level includes the ones before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Only how many are selected.
    Count,
    Place,
    Spans,
    Groups,
}

/// Which matches `-o` lists: those that hold text, and these empty ones.
#[derive(Clone, Copy)]
pub enum Listed {
    All,
    /// Those in which one of these groups holds text.
    Capturing(&'static [GroupName]),
}

impl Listed {
    #[inline]
    pub fn includes_empty(self, groups: Option<MatchGroups<'_>>) -> bool {
        match self {
            Listed::All => true,
            Listed::Capturing(names) => groups.is_some_and(|groups| {
                let mut spans = names.iter().filter_map(|name| groups.named(name));
                spans.any(|(_, span)| !span.is_empty())
            }),
        }
    }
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
