//! What is printed, and in what shape.

use std::num::NonZero;
use std::time::Duration;

use super::palette::Palette;
use super::replacement::Replacement;
use super::tally::InputTally;
use crate::input::Input;
use crate::search::{Context, Detail, Record};

pub struct OutputSettings {
    pub mode: Mode,
    /// An input is left after this many selected records.
    pub max_count: Option<u64>,
    /// The user set that number, and may go on reading standard input from there.
    pub counts_out: bool,
    /// Neighbouring lines that matches touch count as one towards that number.
    pub counts_runs: bool,
    /// A line that would have been selected is shown as such in the context after the last one.
    pub selects_in_last_context: bool,
    /// An input is left at the first record that is not selected after one that is.
    pub stops_on_rejection: bool,
    pub context: Option<Context>,
    pub format: LineFormat,
    pub json: JsonFormat,
    /// A record that is not UTF-8 is binary.
    pub withholds_invalid_utf8: bool,
    /// What is said of a binary file is part of the output, and one that is skipped has no count.
    pub reports_binary_inline: bool,
    /// A count of zero is printed.
    pub counts_zero: bool,
    /// The search succeeds if an input has no selected record, and not if it has one.
    pub seeks_unmatched: bool,
    /// It is an error if there is no input to search.
    pub needs_input: bool,
    pub line_buffered: bool,
    /// Say nothing of inputs that cannot be read.
    pub silent: bool,
    /// Say what to type instead, where something is probably not what was meant.
    pub advises: bool,
    pub stats: Option<Statistics>,
    pub timeout: Option<Duration>,
    pub max_memory: usize,
}

impl OutputSettings {
    /// Whether the mode prints a count or a name for an input that has been searched.
    pub(super) fn sums_up(&self, input: &Input, tally: &InputTally) -> bool {
        let found = tally.selected > 0;
        let is_dropped = self.reports_binary_inline && tally.is_skipped(input);
        match self.mode {
            Mode::Count { .. } => (found || self.counts_zero) && !is_dropped,
            Mode::Names { matching: true } => found,
            Mode::Names { matching: false } => !found && tally.undecided == 0 && !is_dropped,
            _ => false,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Lines,
    Json,
    /// How many records are selected, or how many matches they have.
    Count {
        matches: bool,
    },
    /// The names of the inputs that have a selected record, or of those that have none.
    Names {
        matching: bool,
    },
    /// The names of the inputs, none of which is opened.
    Files {
        quiet: bool,
    },
    /// Nothing, and the first selected record ends the search.
    Quiet,
    /// Nothing, because nobody would see it, but every input is opened.
    Discard,
}

impl Mode {
    pub fn shows_records(self) -> bool {
        matches!(self, Mode::Lines | Mode::Json)
    }
}

/// The totals that are printed when the search ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Statistics {
    /// On standard error, with the stages that settled the records.
    Stages,
    /// In the output, with the matches and the times. Nothing ends the search early.
    Matches,
    /// The same, as the summary of JSON.
    Json,
}

#[derive(Clone, Copy)]
pub struct JsonFormat {
    pub line_numbers: bool,
    pub groups: bool,
}

/// The shape of output in lines.
pub struct LineFormat {
    pub invert: bool,
    /// A selected record may be several lines, each of which has its own prefixes.
    pub multiline: bool,
    pub names: bool,
    /// An input's name stands once above its lines, and an empty line parts two inputs.
    pub heading: bool,
    pub line_numbers: bool,
    pub columns: bool,
    pub offsets: bool,
    pub places: Places,
    pub initial_tab: bool,
    pub null_after_name: bool,
    /// What follows each prefix of a selected line, and of a context line.
    pub selected_separator: Vec<u8>,
    pub context_separator: Vec<u8>,
    pub group_separator: Option<Vec<u8>>,
    /// Ends every line that brings no ending from the input, counts and separators too.
    pub terminator: Option<&'static [u8]>,
    pub only_matching: bool,
    /// Under `only_matching`, empty matches are printed too.
    pub empty_matches: bool,
    /// Under `only_matching`, a record that is shown and has no match is printed whole.
    pub unmatched_records: bool,
    /// A line is printed once for each match that starts in it.
    pub line_per_match: bool,
    pub replacement: Option<Replacement>,
    pub copies: bool,
    /// Blanks that start a line are left out.
    pub trim: bool,
    pub max_columns: Option<NonZero<usize>>,
    pub long_lines: LongLines,
    pub palette: Palette,
    pub highlight_refs: bool,
}

/// What the numbers of lines, columns and offsets count in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Places {
    Input,
    /// The record after its replacements. Its lines all have the column of its first match.
    Record,
}

/// What is printed of a line that is longer than the most columns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LongLines {
    /// That many characters, around the match.
    Clipped,
    /// A remark in its place. Columns are bytes.
    Omitted,
    /// Its start, and a remark.
    Previewed,
}

impl LineFormat {
    /// The least that must be known of a record to print it.
    pub fn detail(&self) -> Detail {
        let replacement = self.replacement.as_ref();
        if self.copies || replacement.map_or(self.highlight_refs, Replacement::needs_groups) {
            Detail::Groups
        } else if self.only_matching
            || self.line_per_match
            || self.columns
            || replacement.is_some()
            || self.max_columns.is_some() && self.long_lines == LongLines::Clipped
            || self.palette.colors_matches()
        {
            Detail::Spans
        } else {
            Detail::Text
        }
    }

    /// Whether `only_matching` prints the record's match number `index`.
    #[inline]
    pub(super) fn lists(&self, record: &Record<'_>, index: usize) -> bool {
        !record.spans[index].is_empty()
            || self.empty_matches
            || (self.replacement.as_ref())
                .is_some_and(|template| template.names_text(record, index))
    }

    /// How many of its matches it lists.
    pub(super) fn listed(&self, record: Record<'_>) -> u64 {
        let indices = 0..record.spans.len();
        indices.filter(|&index| self.lists(&record, index)).count() as u64
    }
}
