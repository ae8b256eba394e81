//! What the options said, before they are weighed against each other.

mod colors;
mod ripgrep;

use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use clap_complete::Shell;
use encoding_rs::Encoding;
use rgrefs::{Bound, Dialect, Engine};

pub use colors::When;
pub use ripgrep::{FileChoices, Listing, RipgrepChoices, Syntax, TypeChange};

use crate::input::{Binary, Decompression, Devices, Directories, Rule};

const DEFAULT_MAX_MEMORY: usize = 1 << 30;

/// Each option changes this in its turn, so a later one overrides an earlier one.
#[derive(Default)]
pub struct Choices {
    pub operands: Vec<OsString>,

    pub patterns: Vec<PatternSource>,
    pub dialect: Option<Dialect>,
    /// `-G` does not give way to a later dialect.
    pub basic_conflicts: bool,
    pub case: CaseRule,
    pub whole_word: bool,
    pub whole_record: bool,
    pub invert: bool,
    pub multiline: bool,
    pub dot_all: bool,
    pub across: bool,
    pub ignore_indent: bool,
    pub overlapping: bool,
    /// Bytes that are not UTF-8 match no class.
    pub strict_utf8: bool,

    pub explain: bool,
    pub guarantee: Option<Bound>,
    pub engine: Option<Engine>,
    pub timeout: Option<Duration>,
    pub max_memory: Option<usize>,
    pub threads: Option<NonZero<usize>>,
    pub stats: bool,

    pub count: Option<Counted>,
    /// List the files that have a selected record (`true`) or that have none.
    pub list: Option<bool>,
    pub quiet: bool,
    pub json: bool,
    pub silent: bool,
    pub max_count: Option<u64>,
    pub only_matching: bool,
    pub replace: Option<Vec<u8>>,
    /// That template was given to `--format`.
    pub is_format: bool,
    pub check: bool,
    pub edit: Option<Edit>,
    pub max_columns: Option<NonZero<usize>>,
    pub color: Option<When>,
    pub ignores_no_color: bool,
    pub highlight_refs: bool,
    pub copies: bool,
    pub line_buffered: bool,

    pub names: Option<bool>,
    pub label: Option<Vec<u8>>,
    pub line_numbers: bool,
    pub columns: bool,
    pub offsets: bool,
    pub initial_tab: bool,
    pub null_after_name: bool,

    pub after: Option<usize>,
    pub before: Option<usize>,
    pub context: Option<usize>,
    pub passthru: bool,
    pub group_separator: GroupSeparator,

    pub division: Division,
    pub decompression: Decompression,
    pub encoding: Option<&'static Encoding>,
    pub no_unicode: bool,
    pub verbatim: bool,
    pub binary: Option<Binary>,

    pub directories: Directories,
    pub devices: Devices,
    pub follow_links: bool,
    pub file_rules: Vec<Rule>,
    pub directory_rules: Vec<Rule>,
    pub globs: Vec<String>,
    pub types: Vec<String>,
    pub gitignore: bool,

    pub help: bool,
    pub version: bool,
    pub generate: Option<Artifact>,

    pub ripgrep: RipgrepChoices,
}

pub enum PatternSource {
    Text(Vec<u8>),
    File(PathBuf),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum CaseRule {
    #[default]
    Sensitive,
    Insensitive,
    Smart,
}

#[derive(Default)]
pub enum GroupSeparator {
    #[default]
    Dashes,
    Text(Vec<u8>),
    Omitted,
}

/// How text is divided into records.
#[derive(Default, PartialEq, Eq)]
pub enum Division {
    #[default]
    Lines,
    Nuls,
    Paragraphs,
    Separator(Vec<u8>),
    Sequences,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Counted {
    Records,
    Matches,
}

/// What is done with the replacements, other than printing lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    Write,
    Diff,
}

/// What `--generate` prints.
#[derive(Clone, Copy)]
pub enum Artifact {
    Manual,
    Completions(Shell),
}

impl Choices {
    /// `-G` gives way to a later dialect, so that `rgrefs -G` can stand in for `grep`.
    pub fn choose_dialect(&mut self, dialect: Dialect) -> Result<()> {
        match self.dialect.replace(dialect) {
            Some(earlier)
                if earlier != dialect && (earlier != Dialect::Basic || self.basic_conflicts) =>
            {
                bail!("it conflicts with an earlier choice among -E, -F, -G and -P")
            }
            _ => Ok(()),
        }
    }

    /// Context and `--passthru` override each other.
    pub fn pass_through(&mut self) {
        (self.passthru, self.before, self.after, self.context) = (true, None, None, None);
    }

    /// Adds what the options imply, and refuses those that do not go together.
    pub fn reconcile(&mut self) -> Result<()> {
        ensure!(
            !self.overlapping || self.replace.is_none() || self.only_matching,
            "matches that overlap cannot be replaced in their line; to print the template for each, add -o"
        );
        let option = match self.division {
            Division::Lines | Division::Nuls => {
                self.multiline |= self.across;
                return Ok(());
            }
            Division::Paragraphs => "--paragraph",
            Division::Separator(_) => "--record-separator",
            Division::Sequences => "--fasta",
        };
        ensure!(
            !self.across || self.division == Division::Sequences,
            "--across searches all inputs as one text, and {option} their records; give one of them"
        );
        // Sequences have no lines to cross, and --across is said to imply the option.
        self.multiline &= !self.across;
        ensure!(
            !self.multiline,
            "--multiline searches a whole input, and {option} its records; give one of them"
        );
        Ok(())
    }

    pub fn add_file_rule(&mut self, include: bool, wildcards: &[u8]) {
        let wildcards = wildcards.to_vec();
        self.file_rules.push(Rule { include, wildcards });
    }

    pub fn memory_limit(&self) -> usize {
        self.max_memory.unwrap_or(DEFAULT_MAX_MEMORY)
    }
}
