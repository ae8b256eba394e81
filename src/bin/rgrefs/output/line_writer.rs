//! The parts of one line of output: its prefixes, its text and its ending.

use std::ops::Range;

use bstr::ByteSlice;

use super::clip::clip;
use super::console::Console;
use super::marks::Mark;
use super::palette::Color;
use super::printer::LineRole;
use super::settings::{LineFormat, LongLines};
use super::tally::Placed;
use crate::input::{Input, Records};
use crate::text::Place;

/// Stands for what `--max-columns` leaves out.
const ELLIPSIS: &[u8] = b"[...]";

#[derive(Clone, Copy)]
pub struct LineWriter {
    pub format: &'static LineFormat,
    pub records: &'static Records,
}

/// The numbers in a line's prefixes.
#[derive(Clone, Copy)]
pub struct LinePlace {
    pub line: u64,
    /// From 0. A line with no match has none.
    pub column: Option<usize>,
    pub offset: u64,
}

/// Text to print as one line, and how.
pub struct Excerpt<'a> {
    pub text: &'a [u8],
    /// The part of `text` to print.
    pub range: Range<usize>,
    /// The ending that it has in the input, if any.
    pub ending: &'a [u8],
    /// The matches in `text` that are pointed out.
    pub spans: &'a [Range<usize>],
    pub marks: &'a [Mark],
    pub role: LineRole,
    pub counts: MatchCounts,
}

/// The numbers that a remark on a long line gives.
#[derive(Clone, Copy)]
pub struct MatchCounts {
    pub in_record: usize,
    /// The line's matches beyond those that have spans.
    pub unkept: usize,
}

impl MatchCounts {
    pub fn of(in_record: usize) -> MatchCounts {
        MatchCounts {
            in_record,
            unkept: 0,
        }
    }
}

impl LineWriter {
    pub fn name(self, name: &[u8], separator: &[u8], out: &mut Vec<u8>) {
        self.format.palette.name.paint(name, out);
        if let Some(end) = self.format.prefixes.name_end {
            out.push(end);
        } else {
            self.format.palette.separator.paint(separator, out);
        }
    }

    /// A line that holds only a name.
    pub fn name_alone(self, name: &[u8], console: &mut Console) {
        self.format.palette.name.paint(name, console.buffer());
        if let Some(end) = self.format.prefixes.name_end {
            console.buffer().push(end);
            console.end_line();
        } else {
            self.end_own_line(console);
        }
    }

    #[inline(always)]
    pub fn prefixes(
        self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        place: LinePlace,
        out: &mut Vec<u8>,
    ) {
        let (prefixes, palette) = (&self.format.prefixes, &self.format.palette);
        let separator = match role {
            LineRole::Selected => &prefixes.selected_separator,
            LineRole::Context => &prefixes.context_separator,
        };
        let unprefixed = out.len();
        if prefixes.name && !prefixes.heading {
            self.name(&input.name, separator, out);
        }
        if prefixes.line {
            self.number(input, place.line, &palette.line_number, separator, out);
        }
        if let Some(column) = place.column.filter(|_| prefixes.column) {
            self.number(input, column as u64 + 1, &palette.column, separator, out);
        }
        if prefixes.offset {
            self.number(input, place.offset, &palette.offset, separator, out);
        }
        // To GNU grep, the carriage return of an empty line is text to be aligned.
        let has_text = || !placed.record.body.is_empty() || placed.record.text.starts_with(b"\r\n");
        if prefixes.aligned && out.len() > unprefixed && has_text() {
            out.push(b'\t');
        }
    }

    /// A line in the form of context that says where a reference matched.
    pub fn copy(self, placed: &Placed<'_>, group: usize, copy: &Place<'_>, out: &mut Vec<u8>) {
        let (palette, prefixes) = (&self.format.palette, &self.format.prefixes);
        let (input, separator) = (&copy.original.input, &prefixes.context_separator);
        if prefixes.name {
            self.name(&input.name, separator, out);
        }
        let (line, column) = placed.line_and_column_of(copy);
        self.number(input, line, &palette.line_number, separator, out);
        self.number(input, column, &palette.column, separator, out);
        out.extend(br"copy of \");
        out.extend(itoa::Buffer::new().format(group).as_bytes());
        out.push(self.records.line_end());
    }

    /// The columns of BED before the text of a match in a sequence.
    pub fn bed_columns(self, name: &[u8], span: &Range<usize>, console: &mut Console) {
        console.put(name);
        let out = console.buffer();
        for number in [span.start, span.end] {
            out.push(b'\t');
            out.extend(itoa::Buffer::new().format(number).as_bytes());
        }
        if !(self.format.replacement.as_ref()).is_some_and(|template| template.omits_column) {
            out.push(b'\t');
        }
    }

    #[inline]
    fn number(
        self,
        input: &Input,
        number: u64,
        color: &Color,
        separator: &[u8],
        out: &mut Vec<u8>,
    ) {
        let is_plain = !(color.is_set() || self.format.palette.separator.is_set());
        if let (true, false, &[separator]) = (is_plain, self.format.prefixes.aligned, separator) {
            out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
            return out.push(separator);
        } else if self.format.prefixes.aligned {
            let width = self.number_width(input);
            color.paint(format!("{number:width$}").as_bytes(), out);
        } else {
            color.paint(itoa::Buffer::new().format(number).as_bytes(), out);
        }
        self.format.palette.separator.paint(separator, out);
    }

    /// The digits of the largest number that the input could need.
    fn number_width(self, input: &Input) -> usize {
        let largest = input.size.map_or(i64::MAX as u64, |size| {
            size + u64::from(self.format.prefixes.line)
        });
        itoa::Buffer::new().format(largest).len()
    }

    /// How many blanks start the text.
    pub fn indentation(text: &[u8]) -> usize {
        let is_blank = |byte: &&u8| b" \t\n\x0B\x0C\r".contains(byte);
        text.iter().take_while(is_blank).count()
    }

    /// Whether a match that has no marks is printed as it is under `-o`.
    #[inline]
    pub fn leaves_text_alone(self) -> bool {
        !(self.format.trim || self.format.max_columns.is_some() || self.format.palette.resets)
    }

    /// Prints the text of a line and its ending.
    pub fn excerpt(self, excerpt: &Excerpt<'_>, console: &mut Console) {
        let mut range = excerpt.range.clone();
        if self.format.trim {
            range.start += LineWriter::indentation(&excerpt.text[range.clone()]);
        }
        self.trimmed_excerpt(&Excerpt { range, ..*excerpt }, console);
    }

    /// The same for text that has lost its indentation already, if it is to lose it.
    pub fn trimmed_excerpt(self, excerpt: &Excerpt<'_>, console: &mut Console) {
        let (format, range) = (self.format, excerpt.range.clone());
        let length = range.len() + excerpt.ending.len();
        // Text that is written in pieces has lost its own ending.
        let is_cut_up = (format.palette.resets && format.palette.colors_matches())
            || (format.scope.multiline && format.terminator.is_some());
        let in_pieces = is_cut_up && excerpt.counts.in_record > 0;
        let mut ending = if in_pieces { b"" } else { excerpt.ending };
        match (format.max_columns.map(usize::from), format.long_lines) {
            (Some(columns), LongLines::Clipped) => self.clipped(excerpt, range, columns, console),
            (Some(columns), _) if length > columns => {
                self.omitted(excerpt, range, columns, console);
                ending = b"";
            }
            _ => self.colored(excerpt, range, console),
        }
        self.end(ending, console);
    }

    fn clipped(
        self,
        excerpt: &Excerpt<'_>,
        range: Range<usize>,
        columns: usize,
        console: &mut Console,
    ) {
        let first = excerpt.spans.partition_point(|span| span.end < range.start);
        let mut inside = (excerpt.spans[first..].iter())
            .take_while(|span| span.start <= range.end)
            .map(|span| {
                span.start.max(range.start) - range.start..span.end.min(range.end) - range.start
            });
        let focus = inside
            .clone()
            .find(|span| !span.is_empty())
            .or(inside.next());
        let mut shown = range.start;
        for kept in clip(&excerpt.text[range.clone()], focus.unwrap_or(0..0), columns) {
            let kept = range.start + kept.start..range.start + kept.end;
            self.elide(shown..kept.start, console);
            shown = kept.end;
            self.colored(excerpt, kept, console);
        }
        self.elide(shown..range.end, console);
    }

    /// A remark for a long line, perhaps after its start.
    fn omitted(
        self,
        excerpt: &Excerpt<'_>,
        range: Range<usize>,
        columns: usize,
        console: &mut Console,
    ) {
        let (format, spans, counts) = (self.format, excerpt.spans, excerpt.counts);
        let remark = if format.long_lines == LongLines::Previewed {
            let graphemes = excerpt.text[range.clone()].grapheme_indices().take(columns);
            let shown = range.start + graphemes.last().map_or(0, |(_, end, _)| end);
            self.colored(excerpt, range.start..shown, console);
            let before = |offset| spans.partition_point(|span| span.start < offset);
            match before(range.end + excerpt.ending.len()) - before(shown) + counts.unkept {
                _ if counts.in_record == 0 => " [... omitted end of long line]".into(),
                1 => " [... 1 more match]".into(),
                more => format!(" [... {more} more matches]"),
            }
        } else if counts.in_record > 0 && !format.shape.lists_matches() {
            format!("[Omitted long line with {} matches]", counts.in_record)
        } else if excerpt.role == LineRole::Selected {
            "[Omitted long matching line]".into()
        } else {
            "[Omitted long context line]".into()
        };
        console.put(remark.as_bytes());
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
    pub fn colored(self, excerpt: &Excerpt<'_>, range: Range<usize>, console: &mut Console) {
        let (format, palette) = (self.format, &self.format.palette);
        if palette.resets {
            return self.colored_by_resets(excerpt, range, console);
        }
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
            _ if format.shape.lists_matches() => &Color::default(),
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
                color.put(&text[start..end], console);
                printed = end;
            }
        }
        let mut rest = &text[printed..range.end];
        if line_color.is_set() {
            // Erasing to the end of the line after a carriage return would erase the line.
            let tail = rest.strip_suffix(b"\r").unwrap_or(rest);
            if !tail.is_empty() {
                line_color.put(tail, console);
            }
            rest = &rest[tail.len()..];
        }
        console.put(rest);
    }

    fn colored_by_resets(self, excerpt: &Excerpt<'_>, range: Range<usize>, console: &mut Console) {
        let (palette, text) = (&self.format.palette, excerpt.text);
        let match_color = &palette.selected_match;
        if excerpt.counts.in_record == 0 || !match_color.is_set() {
            return console.put(&text[range]);
        }
        let line_color = match excerpt.role {
            LineRole::Selected => &palette.selected_line,
            LineRole::Context => &palette.context_line,
        };
        let after_match = if line_color.is_set() {
            &line_color.start
        } else {
            match_color.end
        };
        console.put(&line_color.start);
        let first = excerpt
            .marks
            .partition_point(|mark| mark.range.end <= range.start);
        let mut marks = excerpt.marks[first..]
            .iter()
            .map(|mark| &mark.range)
            .peekable();
        let mut printed = range.start;
        while let Some(mark) = marks.next_if(|mark| mark.start.max(printed) < range.end) {
            let (start, mut end) = (mark.start.max(printed), mark.end);
            while let Some(touching) = marks.next_if(|next| next.start == end) {
                end = touching.end;
            }
            console.put(&text[printed..start]);
            printed = end.min(range.end);
            console.put(&match_color.start);
            console.put(&text[start..printed]);
            console.put(after_match);
        }
        console.put(&text[printed..range.end]);
        console.put(line_color.end);
    }

    /// Ends a line of text with the `ending` that it has in the input, if it has one.
    #[inline(always)]
    pub fn end(self, ending: &[u8], console: &mut Console) {
        match self.format.terminator {
            Some(terminator) if ending.is_empty() => console.put(terminator),
            _ => self.records.write_ending(ending, console.buffer()),
        }
        console.end_line();
    }

    /// What [`LineWriter::end`] writes for a line that has no ending.
    pub fn supplied_ending(self) -> &'static [u8] {
        self.format.terminator.unwrap_or(self.records.ending())
    }

    /// Ends a line that holds no text of the input.
    pub fn end_own_line(self, console: &mut Console) {
        console.put(self.format.terminator.unwrap_or(b"\n"));
        console.end_line();
    }
}
