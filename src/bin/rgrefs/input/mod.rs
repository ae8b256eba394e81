//! From operands to chunks of whole records.
//!
//! A [`FileWalk`] yields the [`Target`]s to search. Opening one gives an [`Input`], which describes it,
//! and a [`Source`], which yields its [`Chunk`]s.

mod chunk;
mod encoding;
mod mapping;
mod names;
mod records;
mod separator;
mod source;
mod stream;
mod transcoder;
mod walk;

use std::io;

pub use chunk::Chunk;
pub use encoding::{Decoding, decode_whole};
pub use names::{NameRules, Rule};
pub use records::{Extent, Records};
pub use source::{Input, Source};
pub use stream::Portion;
pub use walk::{Devices, Directories, FileFilter, FileWalk, Target};

use crate::platform::FileId;

/// How inputs are read.
pub struct InputSettings {
    pub records: Records,
    pub decoding: Decoding,
    /// The name of standard input.
    pub label: Vec<u8>,
    /// What a NUL means in an operand.
    pub binary_operand: Binary,
    /// What a NUL means in a file found in a directory.
    pub binary_found: Binary,
    /// The longest record that is gathered in memory.
    pub longest_record: usize,
    /// The file that receives records, which would grow without end if it were searched.
    pub output: Option<FileId>,
    /// Replaces every size of buffer and chunk, so that tests meet their edges with small texts.
    pub tiny_chunks: Option<usize>,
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
