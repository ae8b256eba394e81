//! Entries of FASTA and FASTQ, searched as lines.
//!
//! A chunk's sequences are written out one a line, so that the library can filter many short reads
//! at once. The findings for those lines are then turned into findings for the entries.

use std::ops::Range;

use memchr::memchr_iter;

use super::line_starts::LineStarts;
use super::{Detail, Findings, SearchSettings};
use crate::input::{Malformed, SequenceEntry, SequenceFormat};

/// The sequences of a chunk, one a line.
pub struct Unwrapped<'a> {
    chunk: &'a [u8],
    pub lines: Vec<u8>,
    entries: Vec<SequenceEntry>,
    /// What stopped the reading of entries.
    malformed: Option<Malformed>,
}

/// For each run of letters, where it starts in the sequence and where in the entry.
struct RunStarts(Vec<(usize, usize)>);

impl<'a> Unwrapped<'a> {
    pub fn new(format: SequenceFormat, chunk: &'a [u8]) -> Unwrapped<'a> {
        let (mut lines, mut entries) = (Vec::with_capacity(chunk.len()), Vec::new());
        let mut position = 0;
        let malformed = loop {
            match format.entry(chunk, position) {
                Ok(Some(entry)) => {
                    (entry.runs(chunk)).for_each(|run| lines.extend_from_slice(&chunk[run]));
                    lines.push(b'\n');
                    position = entry.place.end;
                    entries.push(entry);
                }
                other => break other.err(),
            }
        };
        Unwrapped {
            chunk,
            lines,
            entries,
            malformed,
        }
    }

    pub fn have_lower_case(&self) -> bool {
        // A block is tested whole, which the compiler does many bytes at a time.
        let has_any = |block: &[u8]| {
            block
                .iter()
                .fold(false, |seen, byte| seen | byte.is_ascii_lowercase())
        };
        self.lines.chunks(4096).any(has_any)
    }

    /// Where in the chunk the entry starts whose sequence starts at `offset`.
    pub fn entry_start(&self, offset: usize) -> usize {
        let index = memchr_iter(b'\n', &self.lines[..offset]).count();
        // Blank lines before the first entry stay with it.
        index
            .checked_sub(1)
            .map_or(0, |_| self.entries[index].place.start)
    }

    /// Turns the findings for `self.lines`, made with line numbers and without their text, into
    /// those for the chunk.
    pub fn rewrap(
        mut self,
        findings: &mut Findings,
        settings: &SearchSettings,
        keeps_letters: bool,
    ) {
        let chunk = self.chunk;
        let count_lines = |range: Range<usize>| memchr_iter(b'\n', &chunk[range]).count();
        let keeps_text = settings.shows_records && settings.detail >= Detail::Text;
        let (mut line, mut counted_to, mut spans_start) = (0, 0, 0);
        for kept in &mut findings.entries {
            let entry = &self.entries[kept.line];
            let text = &chunk[entry.place.clone()];
            line += count_lines(counted_to..entry.place.start);
            (kept.line, counted_to) = (line, entry.place.start);
            let letters = std::mem::replace(&mut kept.place, entry.place.clone());
            let own = std::mem::replace(&mut spans_start, kept.spans_end)..kept.spans_end;
            if !keeps_text {
                continue;
            }
            if keeps_letters {
                findings.names.push(chunk[entry.name.clone()].into());
                if letters.len() == self.lines.len() {
                    findings.text = std::mem::take(&mut self.lines);
                } else {
                    findings.text.extend_from_slice(&self.lines[letters]);
                }
            } else {
                let body = text.strip_suffix(b"\r\n").or(text.strip_suffix(b"\n"));
                kept.body_length = body.unwrap_or(text).len();
                findings.text.extend_from_slice(text);
            }
            kept.text_end = findings.text.len();
            if own.is_empty() {
                continue;
            }

            let starts = RunStarts::of(entry, chunk);
            let line_starts = settings.places_copies.then(|| LineStarts::of(text, b'\n'));
            let restore = |span: &mut Range<usize>| {
                if !keeps_letters {
                    *span = starts.restore(span.clone());
                }
            };
            for span in &mut findings.spans[own.clone()] {
                findings
                    .origins
                    .extend(keeps_letters.then(|| starts.origin(span.start)));
                restore(span);
            }
            for found in findings.groups.get_mut(own).unwrap_or_default() {
                let groups = found.groups.iter_mut();
                groups
                    .filter_map(|group| group.span.as_mut())
                    .for_each(restore);
                for copy in &mut found.copies {
                    if let Some(lines) = &line_starts {
                        (copy.line, copy.column) = lines.locate(starts.origin(copy.span.start));
                    }
                    restore(&mut copy.span);
                }
            }
        }
        findings.bytes = chunk.len();
        findings.lines = line + count_lines(counted_to..chunk.len());
        if let Some(Malformed { offset, reason }) = self.malformed {
            findings.malformed = Some((count_lines(0..offset), reason));
            findings.conclusive = true;
        }
    }
}

impl RunStarts {
    fn of(entry: &SequenceEntry, chunk: &[u8]) -> RunStarts {
        let mut letters = 0;
        let start = |run: Range<usize>| {
            letters += run.len();
            (letters - run.len(), run.start - entry.place.start)
        };
        RunStarts(entry.runs(chunk).map(start).collect())
    }

    /// Where in the entry a letter is. An empty sequence has only the entry's start.
    fn origin(&self, letter: usize) -> usize {
        let runs = self.0.partition_point(|&(start, _)| start <= letter);
        (self.0[..runs].last()).map_or(0, |&(start, origin)| origin + letter - start)
    }

    fn restore(&self, span: Range<usize>) -> Range<usize> {
        let start = self.origin(span.start);
        start..span.last().map_or(start, |last| self.origin(last) + 1)
    }
}
