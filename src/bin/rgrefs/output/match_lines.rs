//! A record printed as one line for each match: the match alone, or the line on which it starts.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr};

use super::console::Console;
use super::line_writer::{Excerpt, MatchCounts};
use super::marks::{self, Mark};
use super::rendering::{LineCursor, Origins, Rendering};
use super::replacement::Replacement;
use super::settings::Places;

/// A line is shown with its matches replaced as far as the replacements fit in this.
const MOST_REPLACED: usize = 16 << 20;

#[derive(Default)]
pub(super) struct MatchLines {
    /// Text after its replacements, and where those lie in it.
    replaced: Vec<u8>,
    spans: Vec<Range<usize>>,
    marks: Vec<Mark>,
    progress: MatchProgress,
}

/// How far a record has been printed.
#[derive(Default)]
struct MatchProgress {
    /// At the start of the latest match.
    cursor: LineCursor,
    matches: usize,
    /// The bytes and the lines that replacements have added so far, less those that they took away.
    more_bytes: isize,
    more_lines: isize,
}

impl MatchLines {
    /// Each match, on as many lines as it has text on.
    pub(super) fn print_matches(&mut self, rendering: &Rendering<'_>, console: &mut Console) {
        let (format, record) = (rendering.writer.format, &rendering.placed.record);
        self.begin_part(rendering);
        for (index, span) in record.spans.iter().enumerate() {
            if span.is_empty() && !format.listed.includes_empty(record.groups(index)) {
                continue;
            }
            (self.progress.cursor).seek(rendering.source, rendering.line_end, span.start);
            self.marks.clear();
            if let Some(template) = &format.replacement {
                self.replaced.clear();
                template.expand(rendering.placed, index, &mut self.replaced);
                let range = 0..self.replaced.len();
                self.marks.extend(rendering.match_group().and(mark(&range)));
                self.print_match(rendering, span, (&self.replaced, range), console);
                if format.prefixes.places == Places::Record {
                    (self.progress).note_replaced(rendering, span, &self.replaced);
                }
            } else {
                if let Some(beneath) = rendering.match_group() {
                    let pieces = marks::pieces(span.clone(), rendering.references, Some(beneath));
                    self.marks.extend(pieces.filter_map(|(range, group)| {
                        Some(Mark {
                            range,
                            group: group?,
                        })
                    }));
                }
                self.print_match(rendering, span, (rendering.source, span.clone()), console);
            }
            rendering.copies(index, console);
        }
    }

    /// Prints the `shown` part of `text` for the match at `span`. Where lines are divided, none is
    /// a line's ending, and only a match that is replaced with nothing gives an empty one.
    fn print_match(
        &self,
        rendering: &Rendering<'_>,
        span: &Range<usize>,
        (text, shown): (&[u8], Range<usize>),
        console: &mut Console,
    ) {
        let (writer, progress) = (rendering.writer, &self.progress);
        let (places, sequence) = (
            writer.format.prefixes.places,
            rendering.placed.record.letters(),
        );
        let is_whole = rendering.line_end.is_none() || shown.is_empty() && places == Places::Input;
        let (mut cursor, mut origins) = (progress.cursor, Origins::of(span));
        let (mut start, mut origin) = (shown.start, span.start);
        for number in 0.. {
            let rest = &text[start..shown.end];
            let line_end = rendering
                .line_end
                .and_then(|line_end| memchr(line_end, rest));
            let end = line_end.map_or(shown.end, |at| start + at + 1);
            let ending = line_end.map_or(0, |_| writer.records.line_end_length(&text[start..end]));
            if is_whole || start < end - ending {
                if places == Places::Record {
                    let line = progress
                        .cursor
                        .line
                        .saturating_add_signed(progress.more_lines);
                    let offset = span.start.saturating_add_signed(progress.more_bytes);
                    rendering.prefixes(line + number, Some(offset), offset, console);
                } else {
                    cursor.seek(rendering.source, rendering.line_end, origin);
                    let offset = match &sequence {
                        Some(sequence) if writer.format.prefixes.offset => {
                            sequence.offset_of(origin)
                        }
                        _ => origin,
                    };
                    rendering.prefixes(
                        cursor.line,
                        Some(origin - cursor.line_start),
                        offset,
                        console,
                    );
                }
                if let Some(sequence) = &sequence {
                    writer.bed_columns(sequence.name, span, console);
                }
                let excerpt = Excerpt {
                    text,
                    range: start..end - ending,
                    ending: b"",
                    spans: std::slice::from_ref(&shown),
                    marks: &self.marks,
                    role: rendering.role,
                    counts: MatchCounts::of(1),
                };
                if self.marks.is_empty() && writer.leaves_text_alone() {
                    console.put(&text[excerpt.range]);
                    writer.end(b"", console);
                } else {
                    writer.excerpt(&excerpt, console);
                }
            }
            match rendering.line_end {
                Some(line_end) if end < shown.end => {
                    (start, origin) = (end, origins.next_line(rendering.source, line_end));
                }
                _ => break,
            }
        }
    }

    /// For each match, the line on which it starts.
    pub(super) fn print_line_per_match(
        &mut self,
        rendering: &Rendering<'_>,
        console: &mut Console,
    ) {
        let (spans, mut done) = (rendering.placed.record.spans, 0);
        self.begin_part(rendering);
        while let Some(next) = spans.get(done) {
            let progress = &mut self.progress;
            progress
                .cursor
                .seek(rendering.source, rendering.line_end, next.start);
            let LineCursor {
                line, line_start, ..
            } = progress.cursor;
            let first_line = line.saturating_add_signed(progress.more_lines);
            let offset = line_start.saturating_add_signed(progress.more_bytes);
            let text = match &rendering.writer.format.replacement {
                Some(template) => {
                    self.replace(rendering, template, done, line_start);
                    &self.replaced
                }
                None => {
                    let within =
                        |span: &Range<usize>| span.start - line_start..span.end - line_start;
                    self.spans.clear();
                    self.spans.extend(spans[done..].iter().map(within));
                    &rendering.source[line_start..]
                }
            };
            self.print_lines_of(rendering, text, (done, first_line, offset), console);
            done += self.spans.len();
        }
    }

    /// Prints the line of `text` on which each of `self.spans` starts. Those are the record's
    /// matches from number `first` on, and the text has the given line and offset in it.
    fn print_lines_of(
        &self,
        rendering: &Rendering<'_>,
        text: &[u8],
        (first, first_line, offset): (usize, usize, usize),
        console: &mut Console,
    ) {
        let (record, records) = (&rendering.placed.record, rendering.writer.records);
        let (mut cursor, mut line) = (LineCursor::default(), 0..0);
        for (index, span) in self.spans.iter().enumerate() {
            cursor.seek(text, rendering.line_end, span.start);
            if line.is_empty() || line.start != cursor.line_start {
                let rest = &text[cursor.line_start..];
                let length = rendering
                    .line_end
                    .and_then(|line_end| memchr(line_end, rest));
                line =
                    cursor.line_start..length.map_or(text.len(), |at| cursor.line_start + at + 1);
            }
            let (body, ending, start) = match rendering.line_end {
                Some(_) => {
                    let end = line.end - records.line_end_length(&text[line.clone()]);
                    (line.start..end, &text[end..line.end], line.start)
                }
                None => (line.clone(), &record.text[record.body.len()..], span.start),
            };
            let column = span.start - line.start;
            rendering.prefixes(
                first_line + cursor.line,
                Some(column),
                offset + start,
                console,
            );
            let marks = mark(span);
            let excerpt = Excerpt {
                text,
                range: body,
                ending,
                spans: &self.spans,
                marks: marks.as_slice(),
                role: rendering.role,
                counts: MatchCounts::of(self.progress.matches),
            };
            rendering.writer.excerpt(&excerpt, console);
            rendering.copies(first + index, console);
        }
    }

    /// Fills `self.replaced` with the lines from the offset `start` on that hold the matches from
    /// number `first` on, as many as fit.
    fn replace(
        &mut self,
        rendering: &Rendering<'_>,
        template: &Replacement,
        first: usize,
        start: usize,
    ) {
        let (source, spans) = (rendering.source, rendering.placed.record.spans);
        self.replaced.clear();
        self.spans.clear();
        let mut copied = start;
        for (index, span) in spans.iter().enumerate().skip(first) {
            let gap = &source[copied.min(span.start)..span.start];
            let starts_line = rendering
                .line_end
                .is_some_and(|line_end| memrchr(line_end, gap).is_some());
            let most = if starts_line {
                MOST_REPLACED / 2
            } else {
                MOST_REPLACED
            };
            if self.replaced.len() > most + (copied - start) {
                break;
            }
            self.replaced.extend_from_slice(gap);
            let replacement = self.replaced.len();
            template.expand(rendering.placed, index, &mut self.replaced);
            self.spans.push(replacement..self.replaced.len());
            (self.progress).note_replaced(rendering, span, &self.replaced[replacement..]);
            copied = span.end;
        }
        let rest = &source[copied..];
        let length = rendering
            .line_end
            .and_then(|line_end| memchr(line_end, rest));
        (self.replaced).extend_from_slice(&rest[..length.map_or(rest.len(), |at| at + 1)]);
    }

    fn begin_part(&mut self, rendering: &Rendering<'_>) {
        let record = &rendering.placed.record;
        if record.part.is_first {
            self.progress = MatchProgress::default();
        }
        self.progress.matches += record.spans.len();
    }
}

impl MatchProgress {
    fn note_replaced(
        &mut self,
        rendering: &Rendering<'_>,
        span: &Range<usize>,
        replacement: &[u8],
    ) {
        self.more_bytes += replacement.len() as isize - span.len() as isize;
        if let Some(line_end) = rendering.line_end {
            let lines = |text| memchr_iter(line_end, text).count() as isize;
            self.more_lines += lines(replacement) - lines(&rendering.source[span.clone()]);
        }
    }
}

/// The mark of a whole match.
fn mark(span: &Range<usize>) -> Option<Mark> {
    (!span.is_empty()).then(|| Mark {
        range: span.clone(),
        group: 0,
    })
}
