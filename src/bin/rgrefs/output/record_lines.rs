//! A record printed as its own lines, with its matches coloured or replaced.
//!
//! The record is read once from left to right, as the text before a match, the match, and so on.
//! Nothing depends on a later match but the column in a line's prefix, so the record may come in
//! parts.

use std::mem;
use std::ops::Range;

use memchr::memchr;

use super::console::Console;
use super::held_lines::HeldLines;
use super::line_writer::{Excerpt, MatchCounts};
use super::marks::{self, Mark};
use super::output_line::{LineStyle, OutputLine};
use super::rendering::{LineCursor, Origins, Rendering};
use super::settings::Places;

#[derive(Default)]
pub(super) struct RecordLines {
    line: OutputLine,
    /// The lines of `--copies` for the matches that end in that line.
    copies: HeldLines,
    replacement: Vec<u8>,
    marks: Vec<Mark>,
    progress: RecordProgress,
}

/// How far a record has been printed. Offsets are those in its text.
#[derive(Default)]
struct RecordProgress {
    state: LineState,
    /// The text before this offset has been dealt with.
    passed: usize,
    matches: usize,
    /// Where the first match starts.
    first_match: Option<usize>,
    /// Where the first one starts that has not ended on an earlier line.
    open_match: Option<usize>,
    /// Where the latest one starts, or the next while the text before it is printed.
    latest_match: Option<usize>,
    is_in_match: bool,
    /// Where the next line comes from.
    origin: usize,
    cursor: LineCursor,
    /// The lines and the bytes that the record has given, after its replacements.
    lines_printed: usize,
    bytes_printed: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum LineState {
    /// A line has no prefix until it has text, since a replacement can take all of it away.
    #[default]
    NotBegun,
    Begun,
    /// It has met its line end, and waits in case a match ends with that.
    Complete,
}

impl RecordLines {
    /// The text before this offset of the record has been printed.
    pub(super) fn passed(&self) -> usize {
        self.progress.passed
    }

    pub(super) fn print(&mut self, rendering: &Rendering<'_>, console: &mut Console) {
        let record = &rendering.placed.record;
        let is_one_line =
            rendering.line_end.is_none() && record.part.is_first && record.part.is_last;
        if is_one_line
            && rendering.writer.format.replacement.is_none()
            && rendering.references.is_empty()
        {
            return self.print_in_place(rendering, console);
        }
        self.progress.matches += record.spans.len();
        let mut printing = Printing {
            rendering,
            style: self.style(rendering),
            lines: self,
            console,
        };
        if record.part.is_first {
            let first = record.spans.first().map(|span| span.start);
            let progress = &mut printing.lines.progress;
            (progress.first_match, progress.latest_match) = (first, first);
            if rendering.line_end.is_none() {
                printing.begin_line();
            }
        }
        for (index, span) in record.spans.iter().enumerate() {
            printing.add_match(index, span);
        }
        if record.part.is_last {
            printing.lines.progress.latest_match = None;
            printing.add_source(rendering.source.len(), None);
            printing.finish_line(&record.text[rendering.source.len()..]);
            self.progress = RecordProgress::default();
        }
    }

    /// Prints a whole record that is one line of its own text, and so need not be put together.
    fn print_in_place(&mut self, rendering: &Rendering<'_>, console: &mut Console) {
        let record = &rendering.placed.record;
        self.marks.clear();
        if let Some(group) = rendering.match_group() {
            let visible = record.spans.iter().filter(|span| !span.is_empty());
            (self.marks).extend(visible.cloned().map(|range| Mark { range, group }));
        }
        let first_match = record.spans.first().map(|span| span.start);
        rendering.begin_line(LineCursor::default(), first_match, console);
        let excerpt = Excerpt {
            text: record.body,
            range: 0..record.body.len(),
            ending: &record.text[record.body.len()..],
            spans: record.spans,
            marks: &self.marks,
            role: rendering.role,
            counts: MatchCounts::of(record.spans.len()),
        };
        rendering.writer.excerpt(&excerpt, console);
        if rendering.writer.format.copies {
            (0..record.spans.len()).for_each(|index| rendering.copies(index, console));
        }
    }

    /// Ends the line, if the rest of its record is never to come.
    pub(super) fn break_off(&mut self, style: LineStyle, console: &mut Console) {
        if mem::take(&mut self.progress).state != LineState::NotBegun {
            self.line.finish(b"", style, console);
        }
        self.line = OutputLine::default();
        (self.copies).release(style.writer.records.line_end(), console);
    }

    fn style(&self, rendering: &Rendering<'_>) -> LineStyle {
        LineStyle {
            writer: rendering.writer,
            role: rendering.role,
            matches: self.progress.matches,
        }
    }
}

/// The printing of one part of a record.
struct Printing<'p, 'a> {
    lines: &'p mut RecordLines,
    rendering: &'p Rendering<'a>,
    style: LineStyle,
    console: &'p mut Console,
}

impl Printing<'_, '_> {
    fn add_match(&mut self, index: usize, span: &Range<usize>) {
        let rendering = self.rendering;
        self.lines.progress.latest_match = Some(span.start);
        self.add_source(span.start, None);
        self.finish_if_complete();

        let progress = &mut self.lines.progress;
        progress.open_match.get_or_insert(span.start);
        progress.is_in_match = true;
        self.lines.line.begin_match();
        if let Some(template) = &rendering.writer.format.replacement {
            let mut replacement = mem::take(&mut self.lines.replacement);
            replacement.clear();
            template.expand(rendering.placed, index, &mut replacement);
            let mut origins = Origins::of(span);
            self.add(&replacement, Some(0), |_, line_end| {
                origins.next_line(rendering.source, line_end)
            });
            (self.lines.replacement, self.lines.progress.passed) = (replacement, span.end);
        } else {
            self.add_source(span.end, rendering.match_group());
        }
        self.lines.line.end_match(self.style);
        self.lines.progress.is_in_match = false;

        rendering.each_copy(index, |write| write(self.lines.copies.buffer()));
        self.finish_if_complete();
    }

    /// Adds the record's own text up to `end`. Of matches that overlap, each adds what is new.
    #[inline]
    fn add_source(&mut self, end: usize, group: Option<usize>) {
        let (rendering, start) = (self.rendering, self.lines.progress.passed);
        for (piece, group) in marks::pieces(start..end, rendering.references, group) {
            self.add(&rendering.source[piece.clone()], group, |passed, _| {
                piece.start + passed
            });
        }
        self.lines.progress.passed = start.max(end);
    }

    /// Adds text in the colour of a group. `origin` is asked where the line comes from that follows
    /// so many bytes of it, the last of which is the given line end.
    #[inline]
    fn add(
        &mut self,
        text: &[u8],
        group: Option<usize>,
        mut origin: impl FnMut(usize, u8) -> usize,
    ) {
        let mut passed = 0;
        while passed < text.len() {
            self.finish_if_complete();
            if self.lines.progress.state == LineState::NotBegun {
                self.begin_line();
            }
            let (rest, line_end) = (&text[passed..], self.rendering.line_end);
            let length = line_end.and_then(|line_end| memchr(line_end, rest));
            let body = &rest[..length.unwrap_or(rest.len())];
            self.lines.line.push(body, group, self.style, self.console);
            let taken = length.map_or(rest.len(), |length| length + 1);
            let progress = &mut self.lines.progress;
            (passed, progress.bytes_printed) = (passed + taken, progress.bytes_printed + taken);
            if let Some(line_end) = length.and(line_end) {
                (progress.state, progress.origin) = (LineState::Complete, origin(passed, line_end));
            }
        }
    }

    fn begin_line(&mut self) {
        let (rendering, progress) = (self.rendering, &mut self.lines.progress);
        progress.state = LineState::Begun;
        if rendering.writer.format.prefixes.places == Places::Record {
            let (line, offset) = (progress.lines_printed, progress.bytes_printed);
            return rendering.prefixes(line, progress.first_match, offset, self.console);
        }
        (progress.cursor).seek(rendering.source, rendering.line_end, progress.origin);
        let first_match = progress.open_match.or(progress.latest_match);
        rendering.begin_line(progress.cursor, first_match, self.console);
    }

    #[inline]
    fn finish_if_complete(&mut self) {
        if self.lines.progress.state == LineState::Complete {
            let records = self.rendering.writer.records;
            match records.crlf() && self.lines.line.pop_carriage_return() {
                true => self.end_line(b"\r\n"),
                false => self.end_line(&[records.line_end()]),
            }
        }
    }

    /// Ends the record's last line, with this `ending` unless it has brought its own.
    fn finish_line(&mut self, ending: &[u8]) {
        match self.lines.progress.state {
            LineState::Complete => self.finish_if_complete(),
            LineState::Begun => self.end_line(ending),
            LineState::NotBegun => self.lines.break_off(self.style, self.console),
        }
    }

    fn end_line(&mut self, ending: &[u8]) {
        let (lines, line_end) = (&mut *self.lines, self.rendering.writer.records.line_end());
        lines.line.finish(ending, self.style, self.console);
        lines.copies.release(line_end, self.console);
        let progress = &mut lines.progress;
        (progress.state, progress.lines_printed) =
            (LineState::NotBegun, progress.lines_printed + 1);
        progress.open_match = progress.latest_match.filter(|_| progress.is_in_match);
    }
}
