//! What is printed, and in what shape.

use std::num::NonZero;
use std::time::Duration;

use super::palette::Palette;
use super::replacement::Replacement;
use crate::search::{Context, Detail, Listed};

pub struct OutputSettings {
    pub mode: Mode,
    pub quota: Quota,
    pub context: Option<Context>,
    pub format: LineFormat,
    pub json: JsonFormat,
    pub binary: BinaryReport,
    pub status: StatusRules,
    pub verbosity: Verbosity,
    pub stats: Option<Statistics>,
    pub limits: Limits,
    pub line_buffered: bool,
    /// The replacements go into the files or into a diff, and no lines are printed.
    pub edit: Option<EditSettings>,
}

#[derive(Clone, Copy)]
pub struct EditSettings {
    pub is_diff: bool,
    /// Neither counts nor a diff are printed.
    pub is_quiet: bool,
    pub is_colored: bool,
    /// An input with a NUL is left as it is.
    pub heeds_nul: bool,
    /// That is no error, even for an operand.
    pub skips_binary_operands: bool,
}

impl OutputSettings {
    /// Whether to say what to type instead, where something is probably not what was meant.
    pub fn advises(&self) -> bool {
        self.verbosity == Verbosity::Advice
    }

    /// Whether the totals include the number of matches, so that nothing ends the search early.
    pub fn totals_matches(&self) -> bool {
        matches!(self.stats, Some(Statistics::Matches | Statistics::Json))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Lines,
    Json,
    /// How many records are selected, or how many `matches` they have. An input with none gets a
    /// line only with `zeros`.
    Count {
        matches: bool,
        zeros: bool,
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

/// When an input is left before its end.
#[derive(Clone, Copy, Default)]
pub struct Quota {
    /// After this many selected records.
    pub most: Option<u64>,
    /// The user set that number, and may go on reading standard input from there.
    pub leaves_rest: bool,
    /// Neighbouring lines that matches touch count as one towards it.
    pub counts_runs: bool,
    /// A line that would have been selected is shown as such in the context after the last one.
    pub selects_in_last_context: bool,
    /// It is also left at the first record that is not selected after one that is.
    pub ends_on_rejection: bool,
}

/// How it is told that records of a binary file were not shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BinaryReport {
    /// On standard error.
    Message,
    /// Likewise, and a record that is not UTF-8 is binary too.
    MessageForInvalidUtf8,
    /// As part of the output. A file that is skipped has no count.
    Inline,
}

/// Where the exit status departs from "0 if a record is selected".
#[derive(Clone, Copy, Default)]
pub struct StatusRules {
    /// The search succeeds if an input has no selected record, and not if it has one.
    pub seeks_unmatched: bool,
    /// It is an error if there is no input to search.
    pub needs_input: bool,
    /// The statuses 0 and 1 change places.
    pub is_check: bool,
}

/// What is said on standard error. Each level includes the ones before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    UndecidedRecords,
    UnreadableInputs,
    Advice,
}

/// The totals that are printed when the search ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Statistics {
    /// On standard error, with the stages that settled the records.
    Stages,
    /// In the output, with the matches and the times.
    Matches,
    /// The same, as the summary of JSON.
    Json,
}

/// The limits on a record, which messages name.
#[derive(Clone, Copy)]
pub struct Limits {
    pub timeout: Option<Duration>,
    pub memory: usize,
}

#[derive(Clone, Copy)]
pub struct JsonFormat {
    pub line_numbers: bool,
    pub groups: bool,
}

/// The shape of output in lines.
pub struct LineFormat {
    pub invert: bool,
    pub scope: Scope,
    pub shape: Shape,
    /// Which matches [`Shape::Matches`] prints, and [`Mode::Count`] counts.
    pub listed: Listed,
    pub prefixes: Prefixes,
    pub group_separator: Option<Vec<u8>>,
    /// Ends every line that brings no ending from the input, counts and separators too.
    pub terminator: Option<&'static [u8]>,
    pub replacement: Option<Replacement>,
    pub copies: bool,
    /// Blanks that start a line are left out.
    pub trim: bool,
    pub max_columns: Option<NonZero<usize>>,
    pub long_lines: LongLines,
    pub palette: Palette,
}

/// What is searched as one text, and so where a record's groups and copies may lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Scope {
    /// A whole input. A selected record may be several lines, each with its own prefixes.
    pub multiline: bool,
    /// All inputs together.
    pub across: bool,
}

/// Which lines of output a selected record gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Its own.
    Lines,
    /// Its own, each once for every match that starts in it.
    LinePerMatch,
    /// One for each match.
    Matches,
    /// The same, but a record that is shown and has no match is printed whole.
    MatchesOrLines,
}

impl Shape {
    pub fn lists_matches(self) -> bool {
        matches!(self, Shape::Matches | Shape::MatchesOrLines)
    }
}

/// What stands before the text of a line.
pub struct Prefixes {
    pub name: bool,
    pub line: bool,
    pub column: bool,
    pub offset: bool,
    pub places: Places,
    /// An input's name stands once above its lines, and an empty line parts two inputs.
    pub heading: bool,
    /// Numbers are padded, and a tab follows the last.
    pub aligned: bool,
    /// What follows a name, if not what follows the other prefixes.
    pub name_end: Option<u8>,
    /// What follows each prefix of a selected line, and of a context line.
    pub selected_separator: Vec<u8>,
    pub context_separator: Vec<u8>,
}

impl Prefixes {
    pub(super) fn is_empty(&self) -> bool {
        !(self.name && !self.heading || self.line || self.column || self.offset)
    }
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
        let colors_groups = self.palette.colors_references;
        if self.copies || replacement.map_or(colors_groups, Replacement::needs_groups) {
            Detail::Groups
        } else if self.shape != Shape::Lines
            || self.prefixes.column
            || replacement.is_some()
            || self.max_columns.is_some() && self.long_lines == LongLines::Clipped
            || self.palette.colors_matches()
        {
            Detail::Spans
        } else {
            Detail::Place
        }
    }

    /// Whether what is printed for a match is the same in whatever record it lies.
    pub fn ignores_records(&self) -> bool {
        let Prefixes {
            line,
            column,
            aligned,
            ..
        } = self.prefixes;
        let is_changed = self.replacement.is_some() || self.max_columns.is_some();
        self.shape == Shape::Matches && !(line || column || aligned || is_changed)
    }
}
