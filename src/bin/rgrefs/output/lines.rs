//! Output in lines: headings, records, separators and counts.
//!
//! The two usual formats, whole records and bare matches, are written here. `record_lines` and
//! `match_lines` have all the others.

use std::ops::Range;

use super::console::Console;
use super::line_writer::{LinePlace, LineWriter};
use super::marks::{Mark, References};
use super::match_lines::MatchLines;
use super::output_line::LineStyle;
use super::printer::{self, LineRole, Printer};
use super::record_lines::RecordLines;
use super::rendering::Rendering;
use super::settings::{BinaryReport, Mode, OutputSettings, Shape};
use super::tally::{InputTally, Placed, Position};
use crate::input::{Binary, Input, Records};
use crate::search::{Detail, Findings, Record};

pub struct LinePrinter {
    settings: &'static OutputSettings,
    writer: LineWriter,
    verbatim: Option<Verbatim>,
    /// Something of the present input has been printed.
    has_begun: bool,
    references: References,
    /// Those that lie in the record, or the part of one, that is being printed.
    marks: Vec<Mark>,
    record_lines: RecordLines,
    match_lines: MatchLines,
}

/// What is printed just as it stands in the input, after its prefixes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verbatim {
    Records,
    Matches,
}

impl LinePrinter {
    pub fn new(settings: &'static OutputSettings, records: &'static Records) -> LinePrinter {
        let (format, palette) = (&settings.format, &settings.format.palette);
        let verbatim = if format.scope.multiline || format.trim || format.max_columns.is_some() {
            None
        } else if format.detail() == Detail::Place {
            let has_color = palette.selected_line.is_set() || palette.context_line.is_set();
            (!has_color).then_some(Verbatim::Records)
        } else {
            let has_color = palette.colors_references || palette.colors_matches();
            let is_changed = format.replacement.is_some() || format.copies || has_color;
            (format.shape.lists_matches() && !is_changed).then_some(Verbatim::Matches)
        };
        LinePrinter {
            settings,
            writer: LineWriter { format, records },
            verbatim,
            has_begun: false,
            references: References::default(),
            marks: Vec::new(),
            record_lines: RecordLines::default(),
            match_lines: MatchLines::default(),
        }
    }

    #[cold]
    fn begin(&mut self, input: &Input, console: &mut Console) {
        self.has_begun = true;
        let prefixes = &self.writer.format.prefixes;
        if prefixes.heading {
            if console.printed() > 0 {
                self.writer.end_own_line(console);
            }
            if prefixes.name {
                self.writer.name_alone(&input.name, console);
            }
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
        for span in record.spans.iter().filter(|span| self.lists(span)) {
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

    /// Prints every match of the findings with no prefix, and then this one byte.
    fn print_bare_matches(&self, findings: &Findings, ending: u8, console: &mut Console) {
        let bytes = findings.chunk().map_or(&[][..], |chunk| chunk.bytes());
        for record in findings.verbatim_records() {
            let text = &bytes[record.place.start..];
            for span in record.spans.iter().filter(|span| self.lists(span)) {
                console.put_line(text, span.clone(), ending);
            }
        }
    }

    /// Whether `-o` lists a match, given that there is no template.
    #[inline(always)]
    fn lists(&self, span: &Range<usize>) -> bool {
        !span.is_empty() || self.writer.format.listed.includes_empty(None)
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
        let is_unmatched = record.spans.is_empty() && record.part.is_first;
        let shape = match format.shape {
            Shape::MatchesOrLines | Shape::LinePerMatch if is_unmatched => Shape::Lines,
            shape => shape,
        };
        let is_divided = format.scope.multiline && role == LineRole::Selected;
        if self.colors_references() {
            self.mark_references(record, shape);
        }
        let rendering = Rendering {
            writer,
            input,
            placed,
            role,
            source: if is_divided { record.text } else { record.body },
            line_end: is_divided.then(|| writer.records.line_end()),
            references: &self.marks,
        };
        match shape {
            Shape::Lines => self.record_lines.print(&rendering, console),
            Shape::LinePerMatch => self.match_lines.print_line_per_match(&rendering, console),
            Shape::Matches | Shape::MatchesOrLines => {
                self.match_lines.print_matches(&rendering, console)
            }
        }
    }

    fn colors_references(&self) -> bool {
        let format = self.writer.format;
        format.palette.colors_references && format.replacement.is_none()
    }

    /// Whether a match's groups and copies may lie outside its record.
    fn looks_beyond_records(&self) -> bool {
        let scope = self.writer.format.scope;
        scope.multiline || scope.across
    }

    /// Fills `self.marks` for as much of the record as its matches so far let be printed.
    fn mark_references(&mut self, record: &Record<'_>, shape: Shape) {
        if !self.looks_beyond_records() {
            if record.part.is_first {
                self.references.clear();
            }
            for groups in (0..record.spans.len()).filter_map(|index| record.groups(index)) {
                self.references.add(groups, |span| record.place_of(span));
            }
        }
        let start = match shape {
            Shape::Lines => self.record_lines.passed(),
            _ => record.spans.first().map_or(0, |first| first.start),
        };
        // The next match may overlap the last.
        let (end, passed) = match record.spans.last() {
            Some(last) if !record.part.is_last => (last.end, last.start),
            _ => (record.text.len(), record.text.len()),
        };
        (self.references).mark(record.position(), start..end, passed, &mut self.marks);
    }

    fn binary_notice(&self, input: &Input, offset: u64, console: &mut Console) {
        if self.writer.format.prefixes.name {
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

    /// Whether the mode prints a count or a name for an input that has been searched.
    fn sums_up(&self, input: &Input, tally: &InputTally) -> bool {
        let found = tally.selected > 0;
        let is_dropped = self.settings.binary == BinaryReport::Inline && tally.is_skipped(input);
        match self.settings.mode {
            Mode::Count { zeros, .. } => (found || zeros) && !is_dropped,
            Mode::Names { matching: true } => found,
            Mode::Names { matching: false } => !found && tally.undecided == 0 && !is_dropped,
            _ => false,
        }
    }
}

impl Printer for LinePrinter {
    fn expect(&mut self, findings: &Findings) {
        if self.colors_references()
            && self.looks_beyond_records()
            && let Some((text, _)) = findings.text()
        {
            for groups in findings.all_groups() {
                self.references.add(groups, |span| text.place(span));
            }
        }
    }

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
        if self.verbatim == Some(Verbatim::Records) {
            if record.part.is_first {
                self.print_verbatim(input, placed, role, console);
            }
        } else if (role == LineRole::Selected) == self.writer.format.invert {
            // A match in the context that follows the last record that `-m` allows is not pointed out.
            if record.part.is_first {
                self.render(input, &placed.unmatched(), role, console);
            }
        } else if self.verbatim.is_some() && !record.spans.is_empty() && record.letters().is_none()
        {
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
        let shows_letters = findings
            .text()
            .is_some_and(|(text, _)| text.shows_letters());
        let all = findings
            .verbatim_records()
            .map(|record| start.place(record));
        if !self.has_begun && findings.kept() > 0 {
            self.begin(input, console);
        }
        match self.verbatim {
            Some(Verbatim::Records) => {
                all.for_each(|placed| {
                    self.print_verbatim(input, &placed, LineRole::Selected, console)
                });
            }
            Some(Verbatim::Matches) if !format.invert && !shows_letters => {
                match self.writer.supplied_ending() {
                    &[ending] if format.prefixes.is_empty() => {
                        self.print_bare_matches(findings, ending, console)
                    }
                    _ => all.for_each(|placed| {
                        self.print_verbatim_matches(input, &placed, LineRole::Selected, console);
                    }),
                }
            }
            _ => printer::one_by_one(self, input, findings, start, console),
        }
    }

    fn break_off(&mut self, console: &mut Console) {
        let style = LineStyle {
            writer: self.writer,
            role: LineRole::Selected,
            matches: 1,
        };
        self.record_lines.break_off(style, console);
    }

    fn gap(&mut self, console: &mut Console) {
        let format = self.writer.format;
        if let Some(separator) = &format.group_separator
            && (self.has_begun || !format.prefixes.heading)
        {
            format.palette.separator.paint(separator, console.buffer());
            self.writer.end_own_line(console);
        }
    }

    fn close(&mut self, input: &Input, tally: &InputTally, console: &mut Console) {
        let (settings, writer) = (self.settings, self.writer);
        self.has_begun = false;
        if !writer.format.scope.across {
            self.references.clear();
        }
        match (settings.mode, tally.nul) {
            (Mode::Lines, Some(offset))
                if settings.binary == BinaryReport::Inline
                    && tally.selected > 0
                    && input.binary != Binary::Text =>
            {
                self.binary_notice(input, offset, console);
            }
            _ if !self.sums_up(input, tally) => {}
            (Mode::Count { matches, .. }, _) => {
                if writer.format.prefixes.name {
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
