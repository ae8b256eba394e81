//! GNU grep's output, byte for byte.

use std::ops::Range;

use super::account::{Account, Placed};
use super::clip::clip;
use super::console::Console;
use super::marks::{Mark, mark_matches, mark_references};
use super::palette::Color;
use super::printer::{Printer, Role};
use super::settings::{Layout, Mode};
use crate::input::{Input, Records};
use crate::search::{Detail, Record};

/// Stands for what `--max-columns` leaves out.
const ELLIPSIS: &[u8] = b"[...]";

pub struct LinePrinter {
    pen: Pen,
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
struct Pen {
    layout: &'static Layout,
    records: &'static Records,
}

/// Text to print, and how.
struct Passage<'a> {
    text: &'a [u8],
    /// The part of `text` to print.
    range: Range<usize>,
    /// What to keep in view if that is too long.
    focus: Range<usize>,
    marks: &'a [Mark],
    role: Role,
}

impl LinePrinter {
    pub fn new(mode: Mode, layout: &'static Layout, records: &'static Records) -> LinePrinter {
        let palette = &layout.palette;
        LinePrinter {
            pen: Pen { layout, records },
            mode,
            verbatim: layout.detail() == Detail::Text
                && !(palette.selected_line.is_set() || palette.context_line.is_set()),
            verbatim_matches: layout.only_matching
                && layout.template.is_none()
                && layout.max_columns.is_none()
                && !layout.highlight_refs
                && !palette.colors_matches(),
            marks: Vec::new(),
            replaced: Vec::new(),
            replacements: Vec::new(),
        }
    }

    fn mark(&mut self, record: &Record<'_>) {
        self.marks.clear();
        if self.pen.layout.highlight_refs {
            mark_references(record, &mut self.marks);
        } else if self.pen.layout.palette.colors_matches() {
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
            if let Some(template) = &self.pen.layout.template {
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
        role: Role,
        console: &mut Console,
    ) {
        let (text, range, spans) = if self.pen.layout.template.is_some() {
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
        let passage = Passage {
            text,
            focus: focus.cloned().unwrap_or(range.start..range.start),
            range,
            marks: &self.marks,
            role,
        };
        self.pen.passage(&passage, console);
    }
}

impl Printer for LinePrinter {
    fn record(&mut self, input: &Input, placed: &Placed<'_>, role: Role, console: &mut Console) {
        let (pen, record) = (self.pen, &placed.record);
        let (body, ending) = record.text.split_at(record.body.len());
        if self.verbatim {
            pen.prefixes(input, placed, role, None, console.buffer());
            console.put(body);
            return pen.end(ending, console);
        }
        // A match in the context that follows the last record that `-m` allows is not pointed out.
        let matching = (role == Role::Selected) != pen.layout.invert;
        let record = &Record {
            spans: if matching { record.spans } else { &[] },
            groups: if matching { record.groups } else { &[] },
            place: record.place.clone(),
            ..*record
        };
        if pen.layout.template.is_none() {
            self.mark(record);
        }
        if pen.layout.only_matching {
            for (index, span) in record
                .spans
                .iter()
                .enumerate()
                .filter(|(_, span)| !span.is_empty())
            {
                pen.prefixes(input, placed, role, Some(span.start), console.buffer());
                if self.verbatim_matches {
                    console.put(&body[span.clone()]);
                } else {
                    self.excerpt(record, span.clone(), index..index + 1, role, console);
                }
                pen.end(b"", console);
            }
        } else {
            let first = record.spans.first().map(|span| span.start);
            pen.prefixes(input, placed, role, first, console.buffer());
            self.excerpt(record, 0..body.len(), 0..record.spans.len(), role, console);
            pen.end(ending, console);
        }
    }

    fn gap(&mut self, console: &mut Console) {
        let layout = self.pen.layout;
        if let Some(separator) = &layout.group_separator {
            layout.palette.separator.paint(separator, console.buffer());
            console.buffer().push(b'\n');
        }
    }

    fn close(&mut self, input: &Input, account: &Account, console: &mut Console) {
        let (layout, out) = (self.pen.layout, console.buffer());
        let found = account.selected > 0;
        match self.mode {
            Mode::Count => {
                if layout.names {
                    self.pen.name(input, b':', out);
                }
                out.extend(itoa::Buffer::new().format(account.selected).as_bytes());
                out.push(b'\n');
            }
            Mode::Names { matching } if matching == found && (found || account.undecided == 0) => {
                layout.palette.name.paint(&input.name, out);
                out.push(if layout.null_after_name { 0 } else { b'\n' });
            }
            _ => return,
        }
        console.end_line();
    }
}

impl Pen {
    fn name(self, input: &Input, separator: u8, out: &mut Vec<u8>) {
        self.layout.palette.name.paint(&input.name, out);
        if self.layout.null_after_name {
            out.push(0);
        } else {
            self.layout.palette.separator.paint(&[separator], out);
        }
    }

    /// `start` is where in the record the match starts, if there is one.
    #[inline]
    fn prefixes(
        self,
        input: &Input,
        placed: &Placed<'_>,
        role: Role,
        start: Option<usize>,
        out: &mut Vec<u8>,
    ) {
        let (layout, palette) = (self.layout, &self.layout.palette);
        let separator = if role == Role::Selected { b':' } else { b'-' };
        let unprefixed = out.len();
        if layout.names {
            self.name(input, separator, out);
        }
        let mut field = |number: u64, color: &Color| {
            let mut digits = itoa::Buffer::new();
            if layout.initial_tab {
                let width = self.number_width(input);
                color.paint(format!("{number:width$}").as_bytes(), out);
            } else {
                color.paint(digits.format(number).as_bytes(), out);
            }
            palette.separator.paint(&[separator], out);
        };
        if layout.line_numbers {
            field(placed.line, &palette.line_number);
        }
        if let Some(start) = start.filter(|_| layout.columns) {
            field(start as u64 + 1, &palette.line_number);
        }
        if layout.offsets {
            let within = start.filter(|_| layout.only_matching).unwrap_or(0);
            field(placed.offset + within as u64, &palette.offset);
        }
        // To GNU grep, the carriage return of an empty line is text to be aligned.
        let has_text = || !placed.record.body.is_empty() || placed.record.text.starts_with(b"\r\n");
        if layout.initial_tab && out.len() > unprefixed && has_text() {
            out.push(b'\t');
        }
    }

    /// The digits of the largest number that the input could need.
    fn number_width(self, input: &Input) -> usize {
        let largest = input.size.map_or(i64::MAX as u64, |size| {
            size + u64::from(self.layout.line_numbers)
        });
        itoa::Buffer::new().format(largest).len()
    }

    fn passage(self, passage: &Passage<'_>, console: &mut Console) {
        let Passage {
            text, range, focus, ..
        } = passage;
        let Some(columns) = self.layout.max_columns else {
            return self.colored(passage, range.clone(), console);
        };
        let focus = focus.start - range.start..focus.end - range.start;
        let mut shown = range.start;
        for kept in clip(&text[range.clone()], focus, columns.get()) {
            let kept = range.start + kept.start..range.start + kept.end;
            self.elide(shown..kept.start, console);
            shown = kept.end;
            self.colored(passage, kept, console);
        }
        self.elide(shown..range.end, console);
    }

    fn elide(self, range: Range<usize>, console: &mut Console) {
        if !range.is_empty() {
            self.layout
                .palette
                .separator
                .paint(ELLIPSIS, console.buffer());
        }
    }

    /// Prints a `range` of the passage. As in GNU grep, the line's colour is started before each
    /// match and stays in force beneath it.
    fn colored(self, passage: &Passage<'_>, range: Range<usize>, console: &mut Console) {
        let (layout, palette) = (self.layout, &self.layout.palette);
        let Passage {
            text, marks, role, ..
        } = *passage;
        let selected = role == Role::Selected;
        let match_color = if selected {
            &palette.selected_match
        } else {
            &palette.context_match
        };
        let line_color = match selected != (layout.invert && palette.reverse) {
            _ if layout.only_matching => &Color::default(),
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
