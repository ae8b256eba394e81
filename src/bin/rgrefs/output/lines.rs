//! GNU grep's output, byte for byte.

use std::ops::Range;

use super::clip::clip;
use super::console::Console;
use super::marks::{Mark, mark_matches, mark_references};
use super::palette::Color;
use super::printer::{LineRole, Printer};
use super::settings::{LineFormat, Mode};
use super::tally::{InputTally, Placed};
use crate::input::{Input, Records};
use crate::search::{Detail, Record};

/// Stands for what `--max-columns` leaves out.
const ELLIPSIS: &[u8] = b"[...]";

pub struct LinePrinter {
    writer: LineWriter,
    mode: Mode,
    /// A record is printed just as it is, after its prefixes.
    verbatim: bool,
    /// So is each match under `-o`.
    verbatim_matches: bool,
    marks: Vec<Mark>,
    /// A record or a match after `--replace`, and where the replacements lie in it.
    replaced: Vec<u8>,
    replacements: Vec<Range<usize>>,
}

/// Writes the parts of a line.
#[derive(Clone, Copy)]
struct LineWriter {
    format: &'static LineFormat,
    records: &'static Records,
}

/// Text to print, and how.
struct Excerpt<'a> {
    text: &'a [u8],
    /// The part of `text` to print.
    range: Range<usize>,
    /// What to keep in view if that is too long.
    focus: Range<usize>,
    marks: &'a [Mark],
    role: LineRole,
}

impl LinePrinter {
    pub fn new(mode: Mode, format: &'static LineFormat, records: &'static Records) -> LinePrinter {
        let palette = &format.palette;
        LinePrinter {
            writer: LineWriter { format, records },
            mode,
            verbatim: format.detail() == Detail::Text
                && !(palette.selected_line.is_set() || palette.context_line.is_set()),
            verbatim_matches: format.only_matching
                && format.template.is_none()
                && format.max_columns.is_none()
                && !format.highlight_refs
                && !palette.colors_matches(),
            marks: Vec::new(),
            replaced: Vec::new(),
            replacements: Vec::new(),
        }
    }

    fn mark(&mut self, record: &Record<'_>) {
        self.marks.clear();
        if self.writer.format.highlight_refs {
            mark_references(record, &mut self.marks);
        } else if self.writer.format.palette.colors_matches() {
            mark_matches(record.spans, &mut self.marks);
        }
    }

    /// Makes `replaced` from a `range` of the record and the `matches` in it.
    fn replace(&mut self, record: &Record<'_>, range: Range<usize>, matches: Range<usize>) {
        self.replaced.clear();
        self.replacements.clear();
        let mut copied = range.start;
        for index in matches {
            let span = &record.spans[index];
            self.replaced
                .extend_from_slice(&record.body[copied.min(span.start)..span.start]);
            let start = self.replaced.len();
            if let Some(template) = &self.writer.format.template {
                template.expand(record, index, &mut self.replaced);
            }
            self.replacements.push(start..self.replaced.len());
            copied = span.end;
        }
        self.replaced
            .extend_from_slice(&record.body[copied..range.end]);
        self.marks.clear();
        mark_matches(&self.replacements, &mut self.marks);
    }

    /// Prints a `range` of the record, with the `matches` in it replaced or coloured.
    fn excerpt(
        &mut self,
        record: &Record<'_>,
        range: Range<usize>,
        matches: Range<usize>,
        role: LineRole,
        console: &mut Console,
    ) {
        let (text, range, spans) = if self.writer.format.template.is_some() {
            self.replace(record, range, matches);
            (
                &self.replaced[..],
                0..self.replaced.len(),
                &self.replacements[..],
            )
        } else {
            (record.body, range, &record.spans[matches])
        };
        let focus = spans.iter().find(|span| !span.is_empty()).or(spans.first());
        let excerpt = Excerpt {
            text,
            focus: focus.cloned().unwrap_or(range.start..range.start),
            range,
            marks: &self.marks,
            role,
        };
        self.writer.excerpt(&excerpt, console);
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
        let (writer, record) = (self.writer, &placed.record);
        let (body, ending) = record.text.split_at(record.body.len());
        if self.verbatim {
            writer.prefixes(input, placed, role, None, console.buffer());
            console.put(body);
            return writer.end(ending, console);
        }
        // A match in the context that follows the last record that `-m` allows is not pointed out.
        let matching = (role == LineRole::Selected) != writer.format.invert;
        let record = &Record {
            spans: if matching { record.spans } else { &[] },
            groups: if matching { record.groups } else { &[] },
            place: record.place.clone(),
            ..*record
        };
        if writer.format.template.is_none() {
            self.mark(record);
        }
        if writer.format.only_matching {
            for (index, span) in record
                .spans
                .iter()
                .enumerate()
                .filter(|(_, span)| !span.is_empty())
            {
                writer.prefixes(input, placed, role, Some(span.start), console.buffer());
                if self.verbatim_matches {
                    console.put(&body[span.clone()]);
                } else {
                    self.excerpt(record, span.clone(), index..index + 1, role, console);
                }
                writer.end(b"", console);
            }
        } else {
            let first = record.spans.first().map(|span| span.start);
            writer.prefixes(input, placed, role, first, console.buffer());
            self.excerpt(record, 0..body.len(), 0..record.spans.len(), role, console);
            writer.end(ending, console);
        }
    }

    fn gap(&mut self, console: &mut Console) {
        let format = self.writer.format;
        if let Some(separator) = &format.group_separator {
            format.palette.separator.paint(separator, console.buffer());
            console.buffer().push(b'\n');
        }
    }

    fn close(&mut self, input: &Input, tally: &InputTally, console: &mut Console) {
        let (format, out) = (self.writer.format, console.buffer());
        let found = tally.selected > 0;
        match self.mode {
            Mode::Count => {
                if format.names {
                    self.writer.name(input, b':', out);
                }
                out.extend(itoa::Buffer::new().format(tally.selected).as_bytes());
                out.push(b'\n');
            }
            Mode::Names { matching } if matching == found && (found || tally.undecided == 0) => {
                format.palette.name.paint(&input.name, out);
                out.push(if format.null_after_name { 0 } else { b'\n' });
            }
            _ => return,
        }
        console.end_line();
    }
}

impl LineWriter {
    fn name(self, input: &Input, separator: u8, out: &mut Vec<u8>) {
        self.format.palette.name.paint(&input.name, out);
        if self.format.null_after_name {
            out.push(0);
        } else {
            self.format.palette.separator.paint(&[separator], out);
        }
    }

    /// `start` is where in the record the match starts, if there is one.
    #[inline]
    fn prefixes(
        self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        start: Option<usize>,
        out: &mut Vec<u8>,
    ) {
        let (format, palette) = (self.format, &self.format.palette);
        let separator = if role == LineRole::Selected {
            b':'
        } else {
            b'-'
        };
        let unprefixed = out.len();
        if format.names {
            self.name(input, separator, out);
        }
        let mut field = |number: u64, color: &Color| {
            let mut digits = itoa::Buffer::new();
            if format.initial_tab {
                let width = self.number_width(input);
                color.paint(format!("{number:width$}").as_bytes(), out);
            } else {
                color.paint(digits.format(number).as_bytes(), out);
            }
            palette.separator.paint(&[separator], out);
        };
        if format.line_numbers {
            field(placed.line, &palette.line_number);
        }
        if let Some(start) = start.filter(|_| format.columns) {
            field(start as u64 + 1, &palette.line_number);
        }
        if format.offsets {
            let within = start.filter(|_| format.only_matching).unwrap_or(0);
            field(placed.offset + within as u64, &palette.offset);
        }
        // To GNU grep, the carriage return of an empty line is text to be aligned.
        let has_text = || !placed.record.body.is_empty() || placed.record.text.starts_with(b"\r\n");
        if format.initial_tab && out.len() > unprefixed && has_text() {
            out.push(b'\t');
        }
    }

    /// The digits of the largest number that the input could need.
    fn number_width(self, input: &Input) -> usize {
        let largest = input.size.map_or(i64::MAX as u64, |size| {
            size + u64::from(self.format.line_numbers)
        });
        itoa::Buffer::new().format(largest).len()
    }

    fn excerpt(self, excerpt: &Excerpt<'_>, console: &mut Console) {
        let Excerpt {
            text, range, focus, ..
        } = excerpt;
        let Some(columns) = self.format.max_columns else {
            return self.colored(excerpt, range.clone(), console);
        };
        let focus = focus.start - range.start..focus.end - range.start;
        let mut shown = range.start;
        for kept in clip(&text[range.clone()], focus, columns.get()) {
            let kept = range.start + kept.start..range.start + kept.end;
            self.elide(shown..kept.start, console);
            shown = kept.end;
            self.colored(excerpt, kept, console);
        }
        self.elide(shown..range.end, console);
    }

    fn elide(self, range: Range<usize>, console: &mut Console) {
        if !range.is_empty() {
            self.format
                .palette
                .separator
                .paint(ELLIPSIS, console.buffer());
        }
    }

    /// Prints a `range` of the excerpt. As in GNU grep, the line's colour is started before each
    /// match and stays in force beneath it.
    fn colored(self, excerpt: &Excerpt<'_>, range: Range<usize>, console: &mut Console) {
        let (format, palette) = (self.format, &self.format.palette);
        let Excerpt {
            text, marks, role, ..
        } = *excerpt;
        let selected = role == LineRole::Selected;
        let match_color = if selected {
            &palette.selected_match
        } else {
            &palette.context_match
        };
        let line_color = match selected != (format.invert && palette.reverse) {
            _ if format.only_matching => &Color::default(),
            true => &palette.selected_line,
            false => &palette.context_line,
        };

        let mut printed = range.start;
        let first = marks.partition_point(|mark| mark.range.end <= range.start);
        for mark in &marks[first..] {
            let (start, end) = (mark.range.start.max(printed), mark.range.end.min(range.end));
            if start >= end {
                break;
            }
            let color = if mark.group == 0 {
                match_color
            } else {
                palette.group(mark.group)
            };
            if color.is_set() {
                console.put(&line_color.start);
                console.put(&text[printed..start]);
                color.paint(&text[start..end], console.buffer());
                printed = end;
            }
        }
        let mut rest = &text[printed..range.end];
        if line_color.is_set() {
            // Erasing to the end of the line after a carriage return would erase the line.
            let tail = rest.strip_suffix(b"\r").unwrap_or(rest);
            if !tail.is_empty() {
                line_color.paint(tail, console.buffer());
            }
            rest = &rest[tail.len()..];
        }
        console.put(rest);
    }

    #[inline]
    fn end(self, ending: &[u8], console: &mut Console) {
        self.records.write_ending(ending, console.buffer());
        console.end_line();
    }
}
