//! Output in lines: which lines a record gives, and the numbers that stand before each.

use std::ops::Range;

use memchr::{memchr, memchr_iter};

use super::console::Console;
use super::line_writer::{Excerpt, LinePlace, LineWriter};
use super::marks::{Mark, mark_matches, mark_over_matches, mark_references};
use super::printer::{self, LineRole, Printer};
use super::replaced::Replaced;
use super::settings::{Mode, OutputSettings, Places};
use super::tally::{InputTally, Placed, Position};
use crate::input::{Binary, Input, Records};
use crate::search::{Detail, Findings, Record};

pub struct LinePrinter {
    settings: &'static OutputSettings,
    writer: LineWriter,
    /// A record is printed just as it is, after its prefixes.
    verbatim: bool,
    /// So is each match under `-o`.
    verbatim_matches: bool,
    /// Something of the present input has been printed.
    has_begun: bool,
    marks: Vec<Mark>,
    /// The marks of the groups and copies of an input that is searched whole.
    references: Option<Vec<Mark>>,
    replaced: Replaced,
}

/// A record as it is printed.
struct Rendering<'a> {
    writer: LineWriter,
    input: &'a Input,
    placed: &'a Placed<'a>,
    role: LineRole,
    /// The record's text and matches, after any replacement.
    text: &'a [u8],
    spans: &'a [Range<usize>],
    marks: &'a [Mark],
    /// Divides `text` into lines. Without it, `text` is one line and lacks its ending.
    line_end: Option<u8>,
    /// Where in the record each line comes from, if `text` is not the record's own.
    origins: Option<&'a [usize]>,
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

impl LinePrinter {
    pub fn new(settings: &'static OutputSettings, records: &'static Records) -> LinePrinter {
        let (format, palette) = (&settings.format, &settings.format.palette);
        let is_plain = !(format.multiline || format.trim || format.max_columns.is_some());
        LinePrinter {
            settings,
            writer: LineWriter { format, records },
            verbatim: is_plain
                && format.detail() == Detail::Text
                && !(palette.selected_line.is_set() || palette.context_line.is_set()),
            verbatim_matches: is_plain
                && format.only_matching
                && format.replacement.is_none()
                && !(format.copies || format.highlight_refs || palette.colors_matches()),
            has_begun: false,
            marks: Vec::new(),
            references: None,
            replaced: Replaced::default(),
        }
    }

    #[cold]
    fn begin(&mut self, input: &Input, console: &mut Console) {
        self.has_begun = true;
        if self.writer.format.heading {
            if console.printed() > 0 {
                self.writer.end_own_line(console);
            }
            if self.writer.format.names {
                self.writer.name_alone(&input.name, console);
            }
        }
    }

    fn mark(&mut self, record: &Record<'_>) {
        let format = self.writer.format;
        self.marks.clear();
        if format.replacement.is_some() {
            mark_matches(&self.replaced.spans, &mut self.marks);
        } else if format.highlight_refs {
            let references = match record.scope.all_groups {
                Some(all) => self.references.get_or_insert_with(|| mark_references(all)),
                None => &mark_references(record.groups),
            };
            mark_over_matches(record, references, &mut self.marks);
        } else if format.palette.colors_matches() {
            mark_matches(record.spans, &mut self.marks);
        }
    }

    #[inline(always)]
    fn print_verbatim(
        &self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        console: &mut Console,
    ) {
        let (writer, record) = (self.writer, &placed.record);
        let place = LinePlace {
            line: placed.line,
            column: None,
            offset: placed.offset,
        };
        writer.prefixes(input, placed, role, place, console.buffer());
        console.put(record.body);
        writer.end(&record.text[record.body.len()..], console);
    }

    #[inline(always)]
    fn print_verbatim_matches(
        &self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        console: &mut Console,
    ) {
        let (writer, record) = (self.writer, &placed.record);
        for span in record.spans {
            if !span.is_empty() || writer.format.empty_matches {
                let place = LinePlace {
                    line: placed.line,
                    column: Some(span.start),
                    offset: placed.offset + span.start as u64,
                };
                writer.prefixes(input, placed, role, place, console.buffer());
                console.put(&record.body[span.clone()]);
                writer.end(b"", console);
            }
        }
    }

    /// Prints a record in any format.
    fn render(
        &mut self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        console: &mut Console,
    ) {
        let (writer, format, record) = (self.writer, self.writer.format, &placed.record);
        let lists_matches =
            format.only_matching && !(record.spans.is_empty() && format.unmatched_records);
        let line_end =
            (format.multiline && role == LineRole::Selected).then(|| writer.records.line_end());
        let source = if line_end.is_some() {
            record.text
        } else {
            record.body
        };
        if let Some(replacement) = &format.replacement {
            let with_gaps = !lists_matches || format.places == Places::Record;
            (self.replaced).fill(record, source, replacement, line_end, with_gaps);
        }
        self.mark(record);
        let replaced = format.replacement.is_some().then_some(&self.replaced);
        let rendering = Rendering {
            writer,
            input,
            placed,
            role,
            text: replaced.map_or(source, |replaced| &replaced.text),
            spans: replaced.map_or(record.spans, |replaced| &replaced.spans),
            marks: &self.marks,
            line_end,
            origins: replaced.map(|replaced| &replaced.origins[..]),
        };
        if lists_matches {
            rendering.matches(console);
        } else if format.line_per_match && !record.spans.is_empty() {
            rendering.line_per_match(console);
        } else {
            rendering.lines(console);
        }
    }

    fn binary_notice(&self, input: &Input, offset: u64, console: &mut Console) {
        if self.writer.format.names {
            (self.writer.format.palette.name).paint(&input.name, console.buffer());
            console.put(b": ");
        }
        let event = match input.binary {
            Binary::Skip => "WARNING: stopped searching binary file after match",
            _ => "binary file matches",
        };
        console.put(format!("{event} (found \"\\0\" byte around offset {offset})\n").as_bytes());
        console.end_line();
    }
}

impl Printer for LinePrinter {
    fn record(
        &mut self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        console: &mut Console,
    ) {
        if !self.has_begun {
            self.begin(input, console);
        }
        let record = &placed.record;
        if self.verbatim {
            self.print_verbatim(input, placed, role, console);
        } else if (role == LineRole::Selected) == self.writer.format.invert {
            // A match in the context that follows the last record that `-m` allows is not pointed out.
            let mut unmatched = placed.clone();
            (unmatched.record.spans, unmatched.record.groups) = (&[], &[]);
            self.render(input, &unmatched, role, console);
        } else if self.verbatim_matches && record.name.is_none() && !record.spans.is_empty() {
            self.print_verbatim_matches(input, placed, role, console);
        } else {
            self.render(input, placed, role, console);
        }
    }

    /// The usual formats get loops of their own, in which only what they print is worked out.
    fn records(
        &mut self,
        input: &Input,
        findings: &Findings,
        start: Position,
        console: &mut Console,
    ) {
        let format = self.writer.format;
        let lists_matches = self.verbatim_matches
            && !(format.invert || format.unmatched_records || findings.has_names());
        if !self.has_begun || !(self.verbatim || lists_matches) {
            return printer::one_by_one(self, input, findings, start, console);
        }
        for index in 0..findings.kept() {
            let placed = start.place(findings, index);
            if self.verbatim {
                self.print_verbatim(input, &placed, LineRole::Selected, console);
            } else {
                self.print_verbatim_matches(input, &placed, LineRole::Selected, console);
            }
        }
    }

    fn gap(&mut self, console: &mut Console) {
        let format = self.writer.format;
        if let Some(separator) = &format.group_separator
            && (self.has_begun || !format.heading)
        {
            format.palette.separator.paint(separator, console.buffer());
            self.writer.end_own_line(console);
        }
    }

    fn close(&mut self, input: &Input, tally: &InputTally, console: &mut Console) {
        let (settings, writer) = (self.settings, self.writer);
        (self.has_begun, self.references) = (false, None);
        match (settings.mode, tally.nul) {
            (Mode::Lines, Some(offset))
                if settings.reports_binary_inline
                    && tally.selected > 0
                    && input.binary != Binary::Text =>
            {
                self.binary_notice(input, offset, console);
            }
            _ if !settings.sums_up(input, tally) => {}
            (Mode::Count { matches }, _) => {
                if writer.format.names {
                    writer.name(&input.name, b":", console.buffer());
                }
                let count = if matches {
                    tally.matches
                } else {
                    tally.selected
                };
                console.put(itoa::Buffer::new().format(count).as_bytes());
                writer.end_own_line(console);
            }
            _ => writer.name_alone(&input.name, console),
        }
    }

    fn name(&mut self, name: &[u8], console: &mut Console) {
        self.writer.name_alone(name, console);
    }
}

impl Rendering<'_> {
    /// Each line once, and after it the copies of the matches that end in it.
    fn lines(&self, console: &mut Console) {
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
    fn line_per_match(&self, console: &mut Console) {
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
    fn matches(&self, console: &mut Console) {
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
