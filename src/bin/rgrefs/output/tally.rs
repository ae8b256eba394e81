//! What is known of the input that is being reported.

use std::ops::Range;
use std::time::Instant;

use crate::input::{Binary, Input};
use crate::search::{Findings, Record};
use crate::text::Place;

/// How much of an input lies before a chunk.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub offset: u64,
    pub records: u64,
    pub lines: u64,
}

/// A record with its place in the whole input.
#[derive(Clone)]
pub struct Placed<'a> {
    pub record: Record<'a>,
    pub offset: u64,
    /// How many records come before it.
    pub ordinal: u64,
    /// Counted from 1.
    pub line: u64,
    /// That of its chunk.
    pub start: Position,
}

impl<'a> Placed<'a> {
    pub fn end(&self) -> u64 {
        self.offset + self.record.place.len() as u64
    }

    /// The whole record, with no match pointed out.
    pub fn unmatched(&self) -> Placed<'a> {
        Placed {
            record: self.record.unmatched(),
            ..*self
        }
    }

    /// The line and the byte column, both from 1, at which one of its groups or copies starts.
    pub fn line_and_column_of(&self, place: &Place<'_>) -> (u64, u64) {
        let (line, column) = place.line_and_column();
        (self.start.lines + line as u64 + 1, column as u64 + 1)
    }

    /// The line of the last character of one.
    pub fn last_line_of(&self, place: &Place<'_>) -> u64 {
        self.start.lines + place.last_line() as u64 + 1
    }

    /// The offsets of one, as `-b` counts them in its input.
    pub fn offsets_of(&self, place: &Place<'_>) -> Range<u64> {
        // Inputs that are searched together are each one chunk.
        let start = match self.record.shares_input_with(place) {
            true => self.start.offset,
            false => place.original.input.start,
        };
        start + place.bytes.start as u64..start + place.bytes.end as u64
    }
}

impl Position {
    #[inline(always)]
    pub fn place(self, record: Record<'_>) -> Placed<'_> {
        Placed {
            offset: self.offset + record.place.start as u64,
            ordinal: self.records + record.ordinal as u64,
            line: self.lines + record.line as u64 + 1,
            start: self,
            record,
        }
    }
}

pub struct InputTally {
    pub started: Instant,
    /// Where the next chunk starts.
    pub position: Position,
    /// The selected records, as `-c` and `-m` count them.
    pub selected: u64,
    pub selected_lines: u64,
    /// Only counted where the matches of records are known.
    pub matches: u64,
    /// Just past the last selected record.
    pub selected_end: u64,
    /// The offset and the number of records up to the end of the last one selected or shown.
    pub used: (u64, u64),
    pub undecided: u64,
    /// An error ended its reading.
    pub is_broken_off: bool,
    /// The offset of the NUL that made the input binary.
    pub nul: Option<u64>,
    /// Records from this offset on are binary.
    pub binary_from: u64,
    /// A selected record was not shown, being binary.
    pub withheld: bool,
    /// A record of context was not shown, being binary, or any record, being no UTF-8.
    pub has_hidden_lines: bool,
    /// The offset of the first byte that is not UTF-8, until it has been reported.
    pub invalid_utf8: Option<u64>,
    invalid_utf8_seen: bool,
    pub carriage_returns: bool,
}

impl InputTally {
    pub fn open(input: &Input) -> InputTally {
        InputTally {
            started: Instant::now(),
            position: Position {
                offset: input.start,
                ..Position::default()
            },
            selected: 0,
            selected_lines: 0,
            matches: 0,
            has_hidden_lines: false,
            selected_end: 0,
            used: (input.start, 0),
            undecided: 0,
            is_broken_off: false,
            nul: input.early_nul,
            binary_from: if input.early_nul.is_some() {
                0
            } else {
                u64::MAX
            },
            withheld: false,
            invalid_utf8: None,
            invalid_utf8_seen: false,
            carriage_returns: false,
        }
    }

    /// Whether the rest of the input is passed over for a NUL.
    pub fn is_skipped(&self, input: &Input) -> bool {
        self.nul.is_some() && input.binary == Binary::Skip
    }

    /// Forgets the part of the last chunk that was not needed, so that what is said of the input
    /// does not depend on where chunks end.
    pub fn cut_short(&mut self) {
        (self.position.offset, self.position.records) = self.used;
        self.invalid_utf8.take_if(|offset| *offset >= self.used.0);
    }

    /// Takes in what a chunk shows about the input as a whole, and gives the chunk's position.
    pub fn enter(&mut self, findings: &Findings) -> Position {
        let start = self.position;
        let absolute = |offset: usize| start.offset + offset as u64;
        if let (None, Some(nul)) = (self.nul, findings.signs.nul) {
            self.nul = Some(absolute(nul.offset));
            self.binary_from = absolute(nul.record_start);
        }
        if let (false, Some(offset)) = (self.invalid_utf8_seen, findings.signs.invalid_utf8) {
            (self.invalid_utf8, self.invalid_utf8_seen) = (Some(absolute(offset)), true);
        }
        self.carriage_returns |= findings.signs.only_carriage_returns;
        self.position = Position {
            offset: absolute(findings.bytes),
            records: start.records + findings.records as u64,
            lines: start.lines + findings.lines as u64,
        };
        start
    }
}
