//! The ways to make a [`SearchText`], each of which copies pieces of its originals.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use memchr::{memchr, memchr_iter, memchr2_iter};

use super::runs::Run;
use super::{Original, SearchText, TextSource};
use crate::input::{Chunk, Extent, Input, Records, SequenceFormat};

/// What the pattern does not see of an input's lines.
#[derive(Clone, Copy, Default)]
pub struct Omitted {
    /// The `\r` of each `\r\n`.
    pub carriage_returns: bool,
    /// The spaces and tabs at the two ends of each line.
    pub indentation: bool,
    /// Lines that have nothing else.
    pub blank_lines: bool,
}

impl Omitted {
    fn is_nothing_of(self, bytes: &[u8]) -> bool {
        !(self.indentation || self.carriage_returns && memchr(b'\r', bytes).is_some())
    }
}

impl Original {
    pub fn new(input: Arc<Input>, chunk: Chunk) -> Original {
        Original {
            input,
            chunk,
            malformed: None,
            base: 0,
            sources: 0..0,
            lines: OnceLock::new(),
        }
    }
}

impl SearchText {
    /// A chunk whose records are lines, or that is searched whole. With `ends_last_line`, a last
    /// line is still there if all of it is omitted.
    pub fn of_lines(
        original: Original,
        line_end: u8,
        omitted: Omitted,
        ends_last_line: bool,
    ) -> SearchText {
        let bytes = original.chunk.bytes();
        let mut builder = TextBuilder::new(line_end, omitted);
        if omitted.is_nothing_of(bytes) {
            builder.add_verbatim(whole(bytes), 0..bytes.len());
        } else {
            builder.add_input(bytes, ends_last_line);
        }
        builder.finish_original(original);
        builder.text
    }

    /// A chunk of paragraphs or other records that may hold newlines, each a source.
    pub fn of_records(original: Original, records: &Records, omitted: Omitted) -> SearchText {
        let bytes = original.chunk.bytes();
        let mut builder = TextBuilder::new(records.line_end(), omitted);
        builder.text.has_record_sources = true;
        let (is_verbatim, mut position) = (omitted.is_nothing_of(bytes), 0);
        while let Some(extent) = records.next(bytes, position) {
            position = extent.end;
            if is_verbatim {
                builder.add_verbatim(extent.clone(), extent.body);
            } else {
                builder.begin_source(bytes.len());
                builder.copy_lines(bytes, extent.body.clone());
                builder.finish_source(bytes, extent, None);
                builder.made().push(b'\n');
            }
        }
        builder.finish_original(original);
        builder.text
    }

    /// The sequences of FASTA or FASTQ, each a source and each on a line.
    pub fn of_sequences(originals: Vec<Original>, shows_letters: bool) -> SearchText {
        let mut builder = TextBuilder::new(b'\n', Omitted::default());
        (builder.text.has_record_sources, builder.text.shows_letters) = (true, shows_letters);
        builder.reserve(&originals, 0);
        for mut original in originals {
            // An input with no format is blank.
            let format = original.input.sequences.unwrap_or(SequenceFormat::Fasta);
            let (bytes, mut position) = (original.chunk.bytes(), 0);
            original.malformed = loop {
                let entry = match format.entry(bytes, position) {
                    Ok(Some(entry)) => entry,
                    other => break other.err(),
                };
                position = entry.place.end;
                builder.begin_source(0);
                entry.runs(bytes).for_each(|run| builder.copy(bytes, run));
                let lines = &bytes[entry.place.clone()];
                let body = lines.strip_suffix(b"\r\n").or(lines.strip_suffix(b"\n"));
                let extent = Extent {
                    body: entry.place.start..entry.place.start + body.unwrap_or(lines).len(),
                    end: entry.place.end,
                };
                builder.finish_source(bytes, extent, Some(entry.name));
                builder.made().push(b'\n');
            };
            builder.finish_original(original);
        }
        builder.text
    }

    /// Whole inputs in their order, each with its last line ended, and a seam between any two that
    /// are not empty.
    pub fn joined(
        mut originals: Vec<Original>,
        line_end: u8,
        omitted: Omitted,
        seam: &[u8],
    ) -> SearchText {
        if let [only] = &originals[..]
            && only.chunk.bytes().last() == Some(&line_end)
        {
            return SearchText::of_lines(originals.remove(0), line_end, omitted, true);
        }
        let mut builder = TextBuilder::new(line_end, omitted);
        builder.reserve(&originals, seam.len() + 1);
        for original in originals {
            let length = builder.made().len();
            if length > 0 {
                builder.made().extend_from_slice(seam);
            }
            if builder.add_input(original.chunk.bytes(), true).is_empty() {
                builder.text.sources.pop();
                builder.made().truncate(length);
            }
            builder.finish_original(original);
        }
        builder.text
    }
}

struct TextBuilder {
    text: SearchText,
    omitted: Omitted,
    /// Where the present source starts in the searched text, and in the map.
    source_start: usize,
    first_run: usize,
    /// The piece that was copied last, and the one that is next once it stops growing.
    copied: Range<usize>,
    growing: Range<usize>,
}

impl TextBuilder {
    fn new(line_end: u8, omitted: Omitted) -> TextBuilder {
        TextBuilder {
            text: SearchText {
                made: None,
                originals: Vec::with_capacity(1),
                sources: Vec::with_capacity(1),
                runs: Vec::new(),
                has_record_sources: false,
                shows_letters: false,
                folds_crlf: omitted.carriage_returns,
                line_end,
            },
            omitted,
            source_start: 0,
            first_run: 0,
            copied: 0..0,
            growing: 0..0,
        }
    }

    fn made(&mut self) -> &mut Vec<u8> {
        self.text.made.get_or_insert_default()
    }

    /// Makes room for the originals, with `extra` bytes for each.
    fn reserve(&mut self, originals: &[Original], extra: usize) {
        let lengths = originals
            .iter()
            .map(|original| original.chunk.len() + extra);
        self.text.made = Some(Vec::with_capacity(lengths.sum()));
    }

    /// Adds a source that is searched where it lies.
    fn add_verbatim(&mut self, extent: Extent, searched: Range<usize>) {
        self.text.sources.push(TextSource {
            original: self.text.originals.len(),
            extent,
            searched,
            name: None,
            runs: 0..0,
        });
    }

    /// Adds all the bytes as one source, and gives its place in the searched text.
    fn add_input(&mut self, bytes: &[u8], ends_last_line: bool) -> Range<usize> {
        let (line_end, keeps_blank) = (self.text.line_end, !self.omitted.blank_lines);
        self.begin_source(bytes.len() + 1);
        self.copy_lines(bytes, 0..bytes.len());
        self.flush(bytes);
        let start = self.source_start;
        let last = if keeps_blank {
            bytes.last().copied()
        } else {
            self.made()[start..].last().copied()
        };
        if ends_last_line && last.is_some_and(|last| last != line_end) {
            let at = self.made().len();
            (self.text.runs).push(Run::new(at, &(bytes.len()..bytes.len())));
            self.made().push(line_end);
        }
        self.finish_source(bytes, whole(bytes), None);
        start..self.made().len()
    }

    /// The searched text gets this much `room`, if it has none yet.
    fn begin_source(&mut self, room: usize) {
        let made = (self.text.made).get_or_insert_with(|| Vec::with_capacity(room));
        (self.source_start, self.first_run) = (made.len(), self.text.runs.len());
    }

    fn finish_source(&mut self, bytes: &[u8], extent: Extent, name: Option<Range<usize>>) {
        self.flush(bytes);
        let searched = self.source_start..self.made().len();
        self.text.sources.push(TextSource {
            original: self.text.originals.len(),
            extent,
            searched,
            name,
            runs: self.first_run..self.text.runs.len(),
        });
    }

    /// Gives the original all the sources that have been added since the one before it.
    fn finish_original(&mut self, mut original: Original) {
        if let Some(last) = self.text.originals.last() {
            original.base = last.base + last.chunk.len();
            original.sources.start = last.sources.end;
        }
        original.sources.end = self.text.sources.len();
        self.text.originals.push(original);
    }

    /// Copies the lines in `range`, without what is omitted.
    fn copy_lines(&mut self, bytes: &[u8], range: Range<usize>) {
        let (lines, mut start) = (&bytes[range.clone()], range.start);
        if self.omitted.indentation {
            for end in memchr2_iter(b'\n', self.text.line_end, lines) {
                let end = range.start + end;
                self.copy_trimmed(bytes, start..end, true);
                start = end + 1;
            }
            return self.copy_trimmed(bytes, start..range.end, false);
        }
        if self.omitted.carriage_returns {
            for at in memchr_iter(b'\r', lines).filter(|at| lines.get(at + 1) == Some(&b'\n')) {
                self.copy(bytes, start..range.start + at);
                start = range.start + at + 1;
            }
        }
        self.copy(bytes, start..range.end);
    }

    /// Copies a line without its indentation, and then the byte that ends it if it `is_ended`.
    #[inline]
    fn copy_trimmed(&mut self, bytes: &[u8], line: Range<usize>, is_ended: bool) {
        let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
        let mut text = &bytes[line.clone()];
        if self.omitted.carriage_returns && is_ended && bytes[line.end] == b'\n' {
            text = text.strip_suffix(b"\r").unwrap_or(text);
        }
        let indent = text.iter().take_while(is_blank).count();
        let end = text.len() - text[indent..].iter().rev().take_while(is_blank).count();
        self.copy(bytes, line.start + indent..line.start + end);
        if is_ended && (indent < end || !self.omitted.blank_lines) {
            self.copy(bytes, line.end..line.end + 1);
        }
    }

    #[inline]
    fn copy(&mut self, bytes: &[u8], piece: Range<usize>) {
        if piece.start == self.growing.end {
            self.growing.end = piece.end;
        } else if !piece.is_empty() {
            self.flush(bytes);
            self.growing = piece;
        }
    }

    fn flush(&mut self, bytes: &[u8]) {
        let piece = std::mem::take(&mut self.growing);
        if piece.is_empty() {
            return;
        }
        let at = self.made().len();
        let last_run = self.text.runs[self.first_run..].last_mut();
        if !last_run.is_some_and(|run| run.extend(&self.copied, &piece)) {
            self.text.runs.push(Run::new(at, &piece));
        }
        self.made().extend_from_slice(&bytes[piece.clone()]);
        self.copied = piece;
    }
}

fn whole(bytes: &[u8]) -> Extent {
    Extent {
        body: 0..bytes.len(),
        end: bytes.len(),
    }
}
