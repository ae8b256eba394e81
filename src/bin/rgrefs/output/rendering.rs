//! What the shapes of output share while they print one record, or one part of it.

use memchr::memchr_iter;

use super::console::Console;
use super::line_writer::{LinePlace, LineWriter};
use super::marks::Mark;
use super::printer::LineRole;
use super::tally::Placed;
use crate::input::Input;

/// A record as it is printed.
pub(super) struct Rendering<'a> {
    pub writer: LineWriter,
    pub input: &'a Input,
    pub placed: &'a Placed<'a>,
    pub role: LineRole,
    /// The record's text: with its ending if it is divided into lines, and otherwise without.
    pub source: &'a [u8],
    /// Divides it into lines.
    pub line_end: Option<u8>,
    /// The marks of the groups and copies in it, if those have colours.
    pub references: &'a [Mark],
}

/// Follows offsets that never go back from line to line.
#[derive(Clone, Copy, Default)]
pub(super) struct LineCursor {
    offset: usize,
    /// How many lines come before `offset`, and where its own starts.
    pub line: usize,
    pub line_start: usize,
}

impl Rendering<'_> {
    /// Prints the prefixes for a line, a column and an offset within the record.
    #[inline]
    pub(super) fn prefixes(
        &self,
        line: usize,
        column: Option<usize>,
        offset: usize,
        console: &mut Console,
    ) {
        let place = LinePlace {
            line: self.placed.line + line as u64,
            column,
            offset: self.placed.offset + offset as u64,
        };
        (self.writer).prefixes(self.input, self.placed, self.role, place, console.buffer());
    }

    /// Prints what stands before the text of the record's line at `cursor`, given where in the record
    /// its first match starts.
    #[inline]
    pub(super) fn begin_line(
        &self,
        cursor: LineCursor,
        first_match: Option<usize>,
        console: &mut Console,
    ) {
        let (record, letters) = (&self.placed.record, self.placed.record.letters());
        let mut column = first_match.map(|start| start.saturating_sub(cursor.line_start));
        // In a sequence a column counts letters, wherever the entry's lines break.
        if self.writer.format.prefixes.column
            && letters.is_none()
            && let Some(sequence) = record.sequence()
        {
            column = column.map(|offset| sequence.letters_before(offset));
        }
        self.prefixes(cursor.line, column, cursor.line_start, console);
        if let Some(sequence) = letters {
            console.put(sequence.header());
            console.put(b"\n");
        }
    }

    /// The group whose colour a match has where no reference lies over it.
    pub(super) fn match_group(&self) -> Option<usize> {
        let palette = &self.writer.format.palette;
        (palette.colors_matches() || palette.colors_references).then_some(0)
    }

    /// Calls `print` with a writer of each line that `--copies` gives for the match number `index`.
    #[inline]
    pub(super) fn each_copy(&self, index: usize, mut print: impl FnMut(&dyn Fn(&mut Vec<u8>))) {
        if self.writer.format.copies && self.role == LineRole::Selected {
            let record = &self.placed.record;
            for (group, span) in record
                .groups(index)
                .into_iter()
                .flat_map(|groups| groups.copies())
            {
                let place = record.place_of(span);
                print(&|out| self.writer.copy(self.placed, group, &place, out));
            }
        }
    }

    /// Prints those lines at once.
    #[inline]
    pub(super) fn copies(&self, index: usize, console: &mut Console) {
        self.each_copy(index, |write| {
            write(console.buffer());
            console.end_line();
        });
    }
}

impl LineCursor {
    #[inline]
    pub(super) fn seek(&mut self, text: &[u8], line_end: Option<u8>, offset: usize) {
        if let Some(line_end) = line_end.filter(|_| offset > self.offset) {
            for at in memchr_iter(line_end, &text[self.offset..offset]) {
                (self.line, self.line_start) = (self.line + 1, self.offset + at + 1);
            }
            self.offset = offset;
        }
    }
}

/// Where in the record the lines of a match's replacement come from: from the lines of the match,
/// and any beyond those from its last.
pub(super) struct Origins {
    latest: usize,
    match_end: usize,
}

impl Origins {
    pub(super) fn of(span: &std::ops::Range<usize>) -> Origins {
        Origins {
            latest: span.start,
            match_end: span.end,
        }
    }

    pub(super) fn next_line(&mut self, source: &[u8], line_end: u8) -> usize {
        match memchr::memchr(
            line_end,
            &source[self.latest.min(self.match_end)..self.match_end],
        ) {
            Some(at) => self.latest += at + 1,
            None => self.match_end = self.latest,
        }
        self.latest
    }
}
