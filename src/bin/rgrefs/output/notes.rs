//! Advice on single files, kept from flooding the search of a tree.

use super::console::Console;
use crate::input::{Compression, Input, SequenceFormat};

/// How many files get a note of one kind.
const MOST_OF_A_KIND: u64 = 3;

/// What the files that got no note have, kind by kind.
const KINDS: [&str; 6] = [
    "with bytes that are not UTF-8 (--encoding)",
    r"with only carriage returns (--record-separator='\r')",
    "compressed (--decompress)",
    "of sequences (--fasta)",
    "with lower case (-i)",
    "of BGZF that may be cut short",
];

/// A sign that a file is not what it is taken for.
pub enum FileNote {
    InvalidUtf8 { offset: u64 },
    OnlyCarriageReturns,
    Compressed(Compression),
    Sequences(SequenceFormat),
    LowerCase,
    UnclosedBgzf,
}

impl FileNote {
    /// Those that are only certain once all of an input has been searched.
    pub fn at_end_of(input: &Input) -> impl Iterator<Item = FileNote> {
        let notes = [
            (input.signs.lower_case.is_raised()).then_some(FileNote::LowerCase),
            (input.signs.unclosed_bgzf.is_raised()).then_some(FileNote::UnclosedBgzf),
        ];
        notes.into_iter().flatten()
    }
}

/// How many files have earned each kind of note.
#[derive(Default)]
pub struct NoteCounts([u64; KINDS.len()]);

impl NoteCounts {
    pub fn give(&mut self, name: &[u8], note: FileNote, console: &mut Console) {
        let (kind, text) = match note {
            FileNote::InvalidUtf8 { offset } => (
                0,
                format!(
                    "bytes that are not UTF-8 (the first at offset {offset}) are read as \
                     Windows-1252; for another encoding, use --encoding"
                ),
            ),
            FileNote::OnlyCarriageReturns => (
                1,
                "it has carriage returns and no newline, so it is one line; if they end its \
                 lines, use --record-separator='\\r'"
                    .into(),
            ),
            FileNote::Compressed(format) => (
                2,
                format!(
                    "it is {} data; to search the text in it, add --decompress",
                    format.name()
                ),
            ),
            FileNote::Sequences(format) => (
                3,
                format!(
                    "it looks like {}, and is searched line by line; to search its sequences, \
                     add --fasta",
                    format.name()
                ),
            ),
            FileNote::LowerCase => (
                4,
                "a sequence has lower case, and the pattern only capitals; to match both, add -i"
                    .into(),
            ),
            FileNote::UnclosedBgzf => (
                5,
                "the BGZF data lacks its last, empty block, so it may be cut short".into(),
            ),
        };
        self.0[kind] += 1;
        if self.0[kind] <= MOST_OF_A_KIND {
            console.tell(name, format!("note: {text}"));
        }
    }

    /// Counts the files that got no note, if there are any.
    pub fn finish(&self, console: &mut Console) {
        let counts = self.0.iter().zip(KINDS);
        let rest: Vec<_> = counts
            .filter(|&(&count, _)| count > MOST_OF_A_KIND)
            .map(|(count, kind)| format!("{} {kind}", count - MOST_OF_A_KIND))
            .collect();
        if !rest.is_empty() {
            console.tell(
                b"note",
                format!("more files like those above: {}", rest.join(", ")),
            );
        }
    }
}
