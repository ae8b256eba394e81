//! Output in lines: headings, records, separators and counts. The usual formats skip `rendering`.

use super::console::Console;
use super::line_writer::{LinePlace, LineWriter};
use super::marks::{Mark, mark_matches, mark_over_matches, mark_references};
use super::printer::{self, LineRole, Printer};
use super::rendering::Rendering;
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
