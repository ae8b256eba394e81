//! One line of output, put together from pieces in bounded memory however long it gets.
//!
//! An ordinary line is collected and written whole. One that outgrows the buffer is written as it
//! comes. Under `--max-columns` only as much is kept as could be shown.

use std::ops::Range;

use super::console::Console;
use super::line_writer::{Excerpt, LineWriter, MatchCounts};
use super::marks::Mark;
use super::printer::LineRole;
use super::settings::LongLines;

const MOST_BYTES: usize = 1 << 20;
const MOST_MATCHES: usize = 1 << 16;

/// The bytes that a column is taken to need at most: a character, or a grapheme in a preview.
const CHARACTER_BYTES: usize = 4;
const GRAPHEME_BYTES: usize = 64;

#[derive(Default)]
pub(super) struct OutputLine {
    text: Vec<u8>,
    spans: Vec<Range<usize>>,
    marks: Vec<Mark>,
    /// Where in `text` the match starts that has begun and not ended.
    open_match: Option<usize>,
    /// Its start has been written.
    is_continued: bool,
    /// Under `--max-columns`, a match has been seen that the line can be clipped around.
    focus_end: Option<usize>,
    /// How many matches lie beyond what is kept.
    unkept: usize,
}

/// What it takes to write a line.
#[derive(Clone, Copy)]
pub(super) struct LineStyle {
    pub writer: LineWriter,
    pub role: LineRole,
    /// How many matches its record has, as far as that is known.
    pub matches: usize,
}

impl OutputLine {
    pub(super) fn begin_match(&mut self) {
        self.open_match = Some(self.text.len());
    }

    pub(super) fn end_match(&mut self, style: LineStyle) {
        let Some(start) = self.open_match.take() else {
            return;
        };
        let span = start..self.text.len();
        let is_focus = self.focus_end.is_none() && !span.is_empty();
        self.focus_end = self.focus_end.or(is_focus.then_some(span.end));
        match style.writer.format.max_columns {
            Some(columns) if self.spans.len() >= MOST_MATCHES && !is_focus => {
                self.unkept += usize::from(start >= columns.get());
            }
            _ => self.spans.push(span),
        }
    }

    /// Adds text, in the colour of this `group` if there is one.
    #[inline]
    pub(super) fn push(
        &mut self,
        mut text: &[u8],
        group: Option<usize>,
        style: LineStyle,
        console: &mut Console,
    ) {
        let format = style.writer.format;
        if format.trim && self.text.is_empty() && !self.is_continued {
            text = &text[LineWriter::indentation(text)..];
        }
        if let Some(columns) = format.max_columns {
            return self.push_what_can_show(text, group, columns.get(), format.long_lines);
        }
        if self.text.len() + text.len() > MOST_BYTES || self.spans.len() > MOST_MATCHES {
            self.drain(style, console);
            if text.len() > MOST_BYTES {
                let marks = group.map(|group| Mark {
                    range: 0..text.len(),
                    group,
                });
                let excerpt = excerpt(text, &[], marks.as_slice(), style);
                return style.writer.colored(&excerpt, 0..text.len(), console);
            }
        }
        self.append(text, group);
    }

    /// Takes off a last carriage return, which belongs to the newline that comes next.
    pub(super) fn pop_carriage_return(&mut self) -> bool {
        self.text.pop_if(|last| *last == b'\r').is_some()
    }

    /// Writes what is left of the line, and its `ending`. A match that is open goes on in the next.
    pub(super) fn finish(&mut self, ending: &[u8], style: LineStyle, console: &mut Console) {
        let is_in_match = self.open_match.is_some();
        self.end_match(style);
        let mut excerpt = excerpt(&self.text, &self.spans, &self.marks, style);
        (excerpt.ending, excerpt.counts.unkept) = (ending, self.unkept);
        style.writer.trimmed_excerpt(&excerpt, console);
        self.clear();
        (self.is_continued, self.focus_end, self.unkept) = (false, None, 0);
        self.open_match = is_in_match.then_some(0);
    }

    fn push_what_can_show(
        &mut self,
        text: &[u8],
        group: Option<usize>,
        columns: usize,
        long_lines: LongLines,
    ) {
        let (column_bytes, shown_from) = match long_lines {
            LongLines::Clipped => (CHARACTER_BYTES, self.focus_end),
            LongLines::Omitted | LongLines::Previewed => (GRAPHEME_BYTES, Some(0)),
        };
        let reach = columns.saturating_add(2).saturating_mul(column_bytes);
        if shown_from.is_some_and(|from| self.text.len().saturating_sub(from) > reach) {
            // The last byte may turn out to be part of the line's ending.
            if let (Some(kept), Some(last)) = (self.text.last_mut(), text.last()) {
                *kept = *last;
            }
        } else if text.len() / 2 > reach {
            // What is shown starts or ends within reach of a piece's ends, never in its middle.
            self.append(&text[..reach], group);
            self.append(&text[text.len() - reach..], group);
        } else {
            self.append(text, group);
        }
    }

    #[inline]
    fn append(&mut self, text: &[u8], group: Option<usize>) {
        let range = self.text.len()..self.text.len() + text.len();
        self.text.extend_from_slice(text);
        if let Some(group) = group.filter(|_| !text.is_empty()) {
            self.marks.push(Mark { range, group });
        }
    }

    #[cold]
    fn drain(&mut self, style: LineStyle, console: &mut Console) {
        let excerpt = excerpt(&self.text, &[], &self.marks, style);
        (style.writer).colored(&excerpt, 0..self.text.len(), console);
        console.write_if_long();
        self.clear();
        (self.is_continued, self.open_match) = (true, self.open_match.and(Some(0)));
    }

    fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.marks.clear();
    }
}

fn excerpt<'a>(
    text: &'a [u8],
    spans: &'a [Range<usize>],
    marks: &'a [Mark],
    style: LineStyle,
) -> Excerpt<'a> {
    Excerpt {
        text,
        range: 0..text.len(),
        ending: b"",
        spans,
        marks,
        role: style.role,
        counts: MatchCounts {
            in_record: style.matches,
            unkept: 0,
        },
    }
}
