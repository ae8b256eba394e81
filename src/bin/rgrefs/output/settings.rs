//! What is printed, and in what shape.

use std::num::NonZero;
use std::time::Duration;

use super::palette::Palette;
use super::template::Template;
use crate::search::{Context, Detail};

pub struct OutputSettings {
    pub mode: Mode,
    /// An input is left after this many selected records.
    pub max_count: Option<u64>,
    /// The user set that number, and may go on reading standard input from there.
    pub counts_out: bool,
    pub context: Option<Context>,
    pub format: LineFormat,
    pub line_buffered: bool,
    /// Say nothing of inputs that cannot be read.
    pub silent: bool,
    pub stats: bool,
    pub timeout: Option<Duration>,
    pub max_memory: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Lines,
    Json,
    Count,
    /// The names of the inputs that have a selected record, or of those that have none.
    Names {
        matching: bool,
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

/// The shape of GNU grep's output, with our additions to it.
pub struct LineFormat {
    pub invert: bool,
    pub names: bool,
    pub line_numbers: bool,
    pub columns: bool,
    pub offsets: bool,
    pub initial_tab: bool,
    pub null_after_name: bool,
    pub only_matching: bool,
    pub template: Option<Template>,
    pub max_columns: Option<NonZero<usize>>,
    pub palette: Palette,
    pub highlight_refs: bool,
    pub group_separator: Option<Vec<u8>>,
}

impl LineFormat {
    /// The least that must be known of a record to print it.
    pub fn detail(&self) -> Detail {
        let template = self.template.as_ref();
        if template.map_or(self.highlight_refs, Template::needs_groups) {
            Detail::Groups
        } else if self.only_matching
            || self.columns
            || template.is_some()
            || self.max_columns.is_some()
            || self.palette.colors_matches()
        {
            Detail::Spans
        } else {
            Detail::Text
        }
    }
}
