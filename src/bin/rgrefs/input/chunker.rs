//! Where an input may be cut into chunks.

use memchr::memrchr2;

use super::Records;
use super::sequences::SequenceFormat;

/// The least that has to be searched in one piece.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Record,
    /// A match may run from any line to any other.
    Input,
    /// An entry of FASTA or FASTQ.
    Sequence,
}

/// Every text that it is given starts where a unit does.
#[derive(Clone, Copy)]
pub struct Chunker<'a> {
    pub records: &'a Records,
    pub unit: Unit,
}

impl Chunker<'_> {
    /// Where the first unit ends, given that it does not end within `..seen`.
    pub fn first_end(self, text: &[u8], seen: usize) -> Option<usize> {
        match self.unit {
            Unit::Record => self.records.first_end(text, seen),
            Unit::Input => None,
            Unit::Sequence => SequenceFormat::of(text)?.first_end(text, seen),
        }
    }

    /// Where the last whole unit ends, given that none ends within `..seen`.
    pub fn last_end(self, text: &[u8], seen: usize) -> Option<usize> {
        match self.unit {
            Unit::Record => self.records.last_end(text, seen),
            Unit::Input => None,
            Unit::Sequence => SequenceFormat::of(text)?.last_end(text, seen),
        }
    }

    /// The length of as many units as fit in `size` bytes, or of the first if none fits.
    pub fn cut(self, text: &[u8], size: usize) -> usize {
        if text.len() <= size {
            return text.len();
        }
        self.last_end(&text[..size], 0)
            .or_else(|| self.first_end(text, size))
            .unwrap_or(text.len())
    }

    /// How much is still worth searching of a text that damage has cut off.
    pub fn salvage(self, text: &[u8]) -> usize {
        let by_lines = match self.unit {
            Unit::Record => false,
            Unit::Input => true,
            Unit::Sequence => SequenceFormat::of(text) == Some(SequenceFormat::Fasta),
        };
        let end = if by_lines {
            let line_end = self.records.line_end();
            let other_end = if self.unit == Unit::Sequence {
                b'\r'
            } else {
                line_end
            };
            memrchr2(line_end, other_end, text).map(|at| at + 1)
        } else {
            self.last_end(text, 0)
        };
        end.unwrap_or(0)
    }

    /// The name of the entry with which the text starts, if it is one of sequences.
    pub(super) fn entry_name(self, text: &[u8]) -> Option<Vec<u8>> {
        let header = text.trim_ascii_start().get(1..)?.trim_ascii_start();
        let name = header.split(u8::is_ascii_whitespace).next()?;
        (self.unit == Unit::Sequence).then(|| name.to_vec())
    }

    pub(super) fn is_fastq(self, text: &[u8]) -> bool {
        self.unit == Unit::Sequence && SequenceFormat::of(text) == Some(SequenceFormat::Fastq)
    }

    /// A few bytes that can stand for the start of a unit while its end is looked for.
    pub(super) fn abridge(self, text: &[u8]) -> Vec<u8> {
        match self.unit {
            // Of FASTA, what counts is whether a line has just ended.
            Unit::Sequence => (b";".iter().chain(text[1..].last())).copied().collect(),
            // The start of a separator may be among the last bytes.
            _ => text[text.len().saturating_sub(self.records.longest_ending())..].to_vec(),
        }
    }
}
