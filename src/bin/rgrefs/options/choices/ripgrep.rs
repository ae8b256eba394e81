//! What ripgrep's flags say that has no counterpart among rgrefs's own options.

use std::ffi::OsString;
use std::path::PathBuf;

use super::colors::{Styles, When};
use crate::input::FileOrder;

#[derive(Default)]
pub struct RipgrepChoices {
    pub listing: Option<Listing>,
    pub no_config: bool,
    pub syntax: Syntax,
    pub fixed: bool,
    pub crlf: bool,
    pub raw_bytes: bool,
    pub mmap: Option<bool>,
    pub stop_on_nonmatch: bool,
    pub files: FileChoices,

    pub color: Option<When>,
    pub styles: Styles,
    pub hyperlinks: bool,
    pub heading: Option<bool>,
    pub line_numbers: Option<bool>,
    pub columns: Option<bool>,
    pub vimgrep: bool,
    pub trim: bool,
    pub preview: bool,
    pub include_zero: bool,
    pub stats: bool,
    pub selected_separator: Option<Vec<u8>>,
    pub context_separator: Option<Vec<u8>>,
    pub path_separator: Option<u8>,
}

/// What is printed in place of a search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Files,
    Types,
    Pcre2Version,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Syntax {
    #[default]
    Rust,
    Pcre2,
    /// PCRE2's, unless the `regex` crate reads the patterns.
    Either,
}

#[derive(Default)]
pub struct FileChoices {
    pub hidden: bool,
    pub no_dot: bool,
    pub no_exclude: bool,
    pub no_global: bool,
    pub no_parent: bool,
    pub no_vcs: bool,
    pub no_named: bool,
    pub no_require_git: bool,
    pub no_messages: bool,
    pub ignore_files: Vec<PathBuf>,
    pub ignore_files_fold_case: bool,
    /// How many times `-u` has been given.
    pub unrestricted: u8,
    pub globs: Vec<String>,
    pub globs_fold_case: bool,
    pub caseless_globs: Vec<String>,
    pub types: Vec<(TypeChange, String)>,
    pub max_depth: Option<usize>,
    pub max_size: Option<u64>,
    pub one_file_system: bool,
    pub order: Option<FileOrder>,
    pub preprocessor: Option<OsString>,
    pub preprocessor_globs: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum TypeChange {
    Select,
    Negate,
    Add,
    Clear,
}

impl FileChoices {
    pub fn disregard_ignore_files(&mut self, yes: bool) {
        (
            self.no_dot,
            self.no_exclude,
            self.no_global,
            self.no_parent,
            self.no_vcs,
        ) = (yes, yes, yes, yes, yes);
    }
}
