//! Which lines a record gives in any format, and the numbers that stand before each.

use std::ops::Range;

use memchr::{memchr, memchr_iter};

use super::console::Console;
use super::line_writer::{Excerpt, LinePlace, LineWriter};
use super::marks::Mark;
use super::printer::LineRole;
use super::settings::Places;
use super::tally::Placed;
use crate::input::Input;

/// A record as it is printed.
pub(super) struct Rendering<'a> {
    pub(super) writer: LineWriter,
    pub(super) input: &'a Input,
    pub(super) placed: &'a Placed<'a>,
    pub(super) role: LineRole,
    /// The record's text and matches, after any replacement.
    pub(super) text: &'a [u8],
    pub(super) spans: &'a [Range<usize>],
    pub(super) marks: &'a [Mark],
    /// Divides `text` into lines. Without it, `text` is one line and lacks its ending.
    pub(super) line_end: Option<u8>,
    /// Where in the record each line comes from, if `text` is not the record's own.
    pub(super) origins: Option<&'a [usize]>,
}

/// Follows offsets that never go back from line to line.
struct LineCursor<'a> {
    text: &'a [u8],
    line_end: Option<u8>,
    offset: usize,
    /// How many lines come before `offset`, and where its own starts.
    line: usize,
    line_start: usize,
}

impl Rendering<'_> {
    /// Each line once, and after it the copies of the matches that end in it.
    pub(super) fn lines(&self, console: &mut Console) {
        let (record, spans) = (&self.placed.record, self.spans);
        let mut source = LineCursor::new(record.text, self.line_end);
        // The matches before this one have ended.
        let mut next = 0;
        let (mut start, mut number) = (0, 0);
        while start < self.text.len() || (number == 0 && self.line_end.is_none()) {
            let (body, ending) = self.line_from(start);
            let end = if self.line_end.is_some() {
                body.end + ending.len()
            } else {
                body.end
            };
            let is_last = end == self.text.len();
            let place = match self.writer.format.places {
                Places::Record => self.place(number, spans.first().map(|span| span.start), start),
                Places::Input => {
                    source.seek(self.origin(number, start));
                    let first = record.spans.get(next);
                    let column = first.map(|span| span.start.saturating_sub(source.line_start));
                    self.place(source.line, column, source.line_start)
                }
            };
            self.prefixes(place, console);
            self.excerpt(body, ending, spans, console);
            while spans
                .get(next)
                .is_some_and(|span| is_last || span.start < end && span.end <= end)
            {
                self.copies(next, console);
                next += 1;
            }
            (start, number) = (end, number + 1);
        }
    }

    /// For each match, the line on which it starts.
    pub(super) fn line_per_match(&self, console: &mut Console) {
        let mut printed = LineCursor::new(self.text, self.line_end);
        for (index, span) in self.spans.iter().enumerate() {
            printed.seek(span.start);
            let (body, ending) = self.line_from(printed.line_start);
            let offset = if self.line_end.is_some() {
                body.start
            } else {
                span.start
            };
            self.prefixes(
                self.place(printed.line, Some(span.start - body.start), offset),
                console,
            );
            let marks = [Mark {
                range: span.clone(),
                group: 0,
            }];
            let excerpt = Excerpt {
                text: self.text,
                range: body,
                ending,
                spans: self.spans,
                marks: &marks[..usize::from(!span.is_empty())],
                role: self.role,
            };
            self.writer.excerpt(&excerpt, console);
            self.copies(index, console);
        }
    }

    /// Each match, on as many lines as it has text on.
    pub(super) fn matches(&self, console: &mut Console) {
        let (format, record) = (self.writer.format, &self.placed.record);
        let mut printed = LineCursor::new(self.text, self.line_end);
        let mut source = LineCursor::new(record.text, self.line_end);
        for (index, span) in self.spans.iter().enumerate() {
            if !format.lists(record, index) {
                continue;
            }
            let own = &record.spans[index];
            for piece in self.pieces(span) {
                printed.seek(piece.start);
                let place = match format.places {
                    Places::Record => self.place(printed.line, Some(span.start), span.start),
                    Places::Input => {
                        let is_first = piece.start == span.start;
                        let start = if is_first {
                            own.start
                        } else {
                            self.origin(printed.line, piece.start)
                        };
                        source.seek(start);
                        let offset = record.origins.get(index).copied().unwrap_or(start);
                        self.place(source.line, Some(start - source.line_start), offset)
                    }
                };
                self.prefixes(place, console);
                if let Some(name) = record.name {
                    console.put(name);
                    console.put(format!("\t{}\t{}\t", own.start, own.end).as_bytes());
                }
                self.excerpt(piece, b"", &self.spans[index..=index], console);
            }
            self.copies(index, console);
        }
    }

    /// The parts of a match that have a line each. Where lines are divided, none is a line's
    /// ending, and only a match that is replaced with nothing gives an empty one.
    fn pieces(&self, span: &Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let is_whole = self.line_end.is_none()
            || span.is_empty() && self.writer.format.places == Places::Input;
        let (mut start, end) = (span.start, if is_whole { span.start } else { span.end });
        let parts = std::iter::from_fn(move || {
            let rest = self.text.get(start..end).filter(|rest| !rest.is_empty())?;
            let length = memchr(self.line_end?, rest).map_or(rest.len(), |at| at + 1);
            let ending = self.writer.records.line_end_length(&rest[..length]);
            start += length;
            Some(start - length..start - ending)
        });
        let whole = is_whole.then(|| span.clone());
        whole
            .into_iter()
            .chain(parts.filter(|part| !part.is_empty()))
    }

    /// The line that starts at `start`, and its ending.
    fn line_from(&self, start: usize) -> (Range<usize>, &[u8]) {
        let record = &self.placed.record;
        let Some(line_end) = self.line_end else {
            return (0..self.text.len(), &record.text[record.body.len()..]);
        };
        let end =
            memchr(line_end, &self.text[start..]).map_or(self.text.len(), |at| start + at + 1);
        let body_end = end - self.writer.records.line_end_length(&self.text[start..end]);
        (start..body_end, &self.text[body_end..end])
    }

    /// Where in the record the line comes from that has this `number` and `start`.
    fn origin(&self, number: usize, start: usize) -> usize {
        self.origins.map_or(start, |origins| origins[number])
    }

    /// From a line and an offset within the record.
    fn place(&self, line: usize, column: Option<usize>, offset: usize) -> LinePlace {
        LinePlace {
            line: self.placed.line + line as u64,
            column,
            offset: self.placed.offset + offset as u64,
        }
    }

    fn prefixes(&self, place: LinePlace, console: &mut Console) {
        (self.writer).prefixes(self.input, self.placed, self.role, place, console.buffer());
    }

    fn excerpt(
        &self,
        range: Range<usize>,
        ending: &[u8],
        spans: &[Range<usize>],
        console: &mut Console,
    ) {
        let excerpt = Excerpt {
            text: self.text,
            range,
            ending,
            spans,
            marks: self.marks,
            role: self.role,
        };
        self.writer.excerpt(&excerpt, console);
    }

    fn copies(&self, index: usize, console: &mut Console) {
        if self.writer.format.copies && self.role == LineRole::Selected {
            for copy in &self.placed.record.groups[index].copies {
                self.writer.copy(self.input, self.placed, copy, console);
            }
        }
    }
}

impl<'a> LineCursor<'a> {
    fn new(text: &'a [u8], line_end: Option<u8>) -> LineCursor<'a> {
        LineCursor {
            text,
            line_end,
            offset: 0,
            line: 0,
            line_start: 0,
        }
    }

    fn seek(&mut self, offset: usize) {
        if let Some(line_end) = self.line_end.filter(|_| offset > self.offset) {
            for at in memchr_iter(line_end, &self.text[self.offset..offset]) {
                (self.line, self.line_start) = (self.line + 1, self.offset + at + 1);
            }
            self.offset = offset;
        }
    }
}
