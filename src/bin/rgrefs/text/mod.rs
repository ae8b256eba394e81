//! The text that a pattern sees, and the way back from it to the inputs.
//!
//! Often that text is not an input's bytes. It may lack the `\r` of each `\r\n`, the indentation of
//! each line, or the headers and line breaks of FASTA, and it may join many inputs:
//!
//! ```text
//! a.txt      ··one\r\n··two\r\n          b.txt   two
//! searched   one\ntwo\n  (a seam)  two\n
//! ```
//!
//! A [`SearchText`] holds both, and a sparse map between them. The search finds spans of the
//! searched text. The output asks for the [`Place`] of each, and never needs to know which options
//! made the two differ.

mod builder;
mod line_index;
mod place;
mod runs;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use builder::Omitted;
use line_index::LineIndex;
pub use place::Place;
use runs::Run;

use crate::input::{Chunk, Extent, Input, Malformed};

/// A text to search, made of one chunk or of many whole inputs.
pub struct SearchText {
    /// `None` if it is the bytes of the only original, as they are.
    made: Option<Vec<u8>>,
    originals: Vec<Original>,
    sources: Vec<TextSource>,
    runs: Vec<Run>,
    /// Each source is a record. Otherwise it is a whole original, whose records are its lines.
    has_record_sources: bool,
    /// What is printed of a sequence is its letters, and not its entry as that stands.
    shows_letters: bool,
    /// A `\n` of the searched text stands for the `\r` before it too.
    folds_crlf: bool,
    /// The byte that line numbers count.
    line_end: u8,
}

/// A chunk of an input, after decompression and decoding.
pub struct Original {
    pub input: Arc<Input>,
    pub chunk: Chunk,
    /// What stopped the reading of its entries of FASTA or FASTQ.
    pub malformed: Option<Malformed>,
    /// The sum of the lengths of the originals before it.
    pub base: usize,
    sources: Range<usize>,
    lines: OnceLock<LineIndex>,
}

/// A part of an original that no match can leave: all of it, or one of its records.
pub struct TextSource {
    original: usize,
    /// Where it lies in its original.
    pub extent: Extent,
    /// Where it lies in the searched text.
    pub searched: Range<usize>,
    /// Where in its original the name of a sequence lies.
    name: Option<Range<usize>>,
    /// Its share of the map.
    runs: Range<usize>,
}

impl SearchText {
    /// What the pattern sees.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        (self.made.as_deref()).unwrap_or_else(|| self.originals[0].chunk.bytes())
    }

    /// Whether offsets in the searched text are those in the original too.
    #[inline]
    pub fn is_verbatim(&self) -> bool {
        self.made.is_none()
    }

    pub fn has_record_sources(&self) -> bool {
        self.has_record_sources
    }

    pub fn shows_letters(&self) -> bool {
        self.shows_letters
    }

    pub fn originals(&self) -> &[Original] {
        &self.originals
    }

    /// The sources of one of the originals, in order.
    #[inline]
    pub fn sources_of(&self, original: &Original) -> &[TextSource] {
        &self.sources[original.sources.clone()]
    }

    /// The name of a source that is a sequence.
    pub fn name_of(&self, source: &TextSource) -> Option<&[u8]> {
        let original = &self.originals[source.original];
        Some(&original.chunk.bytes()[source.name.clone()?])
    }

    /// Where a span of the searched text comes from.
    #[inline]
    pub fn place(&self, span: Range<usize>) -> Place<'_> {
        let earlier = &self.sources[..self.sources.len() - 1];
        let index = earlier.partition_point(|source| source.searched.end < span.end);
        Place::new(self, &self.sources[index], span)
    }

    /// The bytes of its original that a span of `source` stands for. They run from its first
    /// character to its last, so what was left out at its two ends is no part of them.
    #[inline]
    pub fn restore(&self, source: &TextSource, span: Range<usize>) -> Range<usize> {
        if self.is_verbatim() {
            return span;
        }
        let (runs, searched) = (&self.runs[source.runs.clone()], &source.searched);
        // A line ending that was supplied has no bytes.
        let within = |offset: usize| offset.min(source.extent.end);
        let end = match span.end.min(searched.end) {
            end if end <= searched.start => source.extent.body.start,
            end => within(runs::origin(runs, end - 1) + 1),
        };
        if !searched.contains(&span.start) {
            return end..end;
        }
        let mut start = within(runs::origin(runs, span.start));
        let bytes = self.originals[source.original].chunk.bytes();
        if self.folds_crlf && start > 0 && bytes.get(start - 1..=start) == Some(b"\r\n") {
            start -= 1;
        }
        start..if span.is_empty() { start } else { end }
    }

    /// The first offset of `source` in the searched text that comes from `origin` or later.
    pub fn searched_offset(&self, source: &TextSource, origin: usize) -> usize {
        if self.is_verbatim() {
            return origin;
        }
        let offset = runs::searched_offset(&self.runs[source.runs.clone()], origin);
        offset.clamp(source.searched.start, source.searched.end)
    }

    /// The memory that would be freed with it.
    pub fn weight(&self) -> usize {
        let read = self.originals.iter().map(|original| &original.chunk);
        let read = read.filter(|chunk| !chunk.is_mapped()).map(Chunk::len);
        read.sum::<usize>()
            + self.made.as_ref().map_or(0, Vec::len)
            + size_of_val(&self.sources[..])
            + size_of_val(&self.runs[..])
    }
}
