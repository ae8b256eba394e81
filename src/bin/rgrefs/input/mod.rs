//! From operands to chunks of whole records.
//!
//! A [`FileWalk`] yields the [`Target`]s to search. Opening one gives an [`Input`], which describes it,
//! and a [`Source`], which yields its [`Chunk`]s.

mod chunk;
mod chunker;
mod compression;
mod decoder;
mod decompressor;
mod encoding;
mod fastq;
mod filter;
mod head;
mod mapping;
mod names;
mod parallel_walk;
mod preprocessor;
mod provenance;
mod readers;
mod records;
mod separator;
mod sequences;
mod signs;
mod source;
mod stream;
mod transcoder;
mod walk;
mod whole;

use std::io;
use std::time::Duration;

pub use chunk::{Chunk, truncation};
pub use chunker::{Chunker, Unit};
pub use compression::{Compression, Decompression};
pub use encoding::{Decoding, decode_whole};
pub use filter::{Devices, Directories, FileFilter, FileOrder, IgnoreRules, SortKey};
pub use names::{NameRules, Rule};
pub use preprocessor::Preprocessor;
pub use provenance::{Provenance, Rereading, changed_meanwhile, check_unchanged};
pub use records::{Extent, Records};
pub use sequences::{Malformed, SequenceFormat};
pub use source::{Input, Source};
pub use stream::Portion;
pub use transcoder::ForeignEncoding;
pub use walk::{FileWalk, Target};
pub use whole::WholeInput;

use crate::platform::FileId;

/// How inputs are read.
pub struct InputSettings {
    pub records: Records,
    pub unit: Unit,
    pub decoding: Decoding,
    pub decompression: Decompression,
    pub preprocessor: Option<Preprocessor>,
    /// Inputs are to be rewritten, so each needs its [`Provenance`].
    pub rereading: Option<Rereading>,
    /// Offsets count a UTF-8 byte-order mark that is left out.
    pub offsets_count_mark: bool,
    /// Stands for `/` in the names of files.
    pub path_separator: Option<u8>,
    /// The name of standard input.
    pub label: Vec<u8>,
    /// What a NUL means in an operand.
    pub binary_operand: Binary,
    /// What a NUL means in a file found in a directory.
    pub binary_found: Binary,
    pub nul_rule: NulRule,
    /// The rule for a regular file that is named and is searched as it is.
    pub file_nul_rule: NulRule,
    /// The longest record that is gathered in memory, and the largest window of a decompressor.
    pub longest_record: usize,
    /// The longest that may be spent on reaching the end of one record.
    pub timeout: Option<Duration>,
    /// The file that receives records, which would grow without end if it were searched.
    pub output: Option<FileId>,
    /// Replaces every size of buffer and chunk, so that tests meet their edges with small texts.
    pub tiny_chunks: Option<usize>,
}

impl InputSettings {
    pub fn chunker(&self) -> Chunker<'_> {
        Chunker {
            records: &self.records,
            unit: self.unit,
        }
    }
}

/// From where a NUL makes an input binary. One in the input's head does so from its start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NulRule {
    FromRecord,
    /// From the read that holds it, where reads fill a buffer of this size.
    FromRead(usize),
    /// From its record, but only if that is to be shown. NULs end no lines.
    WhenShown,
}

/// What to do with an input that holds a NUL.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    /// Search it, but only say whether it matches.
    Withhold,
    /// Search it and print its records, for a format that can carry any byte.
    Show,
    /// Take it not to match.
    Skip,
    /// A NUL is a character like any other.
    Text,
}

/// Something that kept a file or directory from being searched.
pub struct Failure {
    pub name: Vec<u8>,
    pub reason: String,
    /// Nothing was missed, so the exit status stands.
    pub harmless: bool,
}

impl Failure {
    pub fn new(name: &[u8], error: &io::Error) -> Failure {
        Failure {
            name: name.to_vec(),
            reason: describe(error),
            harmless: false,
        }
    }
}

/// The system's words for an error, without the number that Rust appends.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

/// A number of bytes as an option takes it, in the largest unit that keeps it exact.
pub fn spell_size(mut count: usize) -> String {
    let mut unit = "";
    for larger in ["K", "M", "G", "T"] {
        if !count.is_multiple_of(1024) {
            break;
        }
        (count, unit) = (count / 1024, larger);
    }
    format!("{count}{unit}")
}
