//! Where a span of the searched text comes from: its input, its line and its bytes.

use std::ops::Range;

use super::line_index::{Line, LineIndex};
use super::{Original, SearchText, TextSource};

/// A match, a capture or a copy. Its lines and offsets count from the start of its original.
pub struct Place<'t> {
    text: &'t SearchText,
    source: &'t TextSource,
    searched: Range<usize>,
    pub original: &'t Original,
    /// Where it lies in the original.
    pub bytes: Range<usize>,
}

impl<'t> Place<'t> {
    #[inline]
    pub(super) fn new(text: &'t SearchText, source: &'t TextSource, span: Range<usize>) -> Self {
        Place {
            text,
            source,
            original: &text.originals[source.original],
            bytes: text.restore(source, span.clone()),
            searched: span,
        }
    }

    /// Its text as it is printed.
    #[inline]
    pub fn shown(&self) -> &'t [u8] {
        match self.text.shows_letters {
            true => self.as_searched(),
            false => &self.original.chunk.bytes()[self.bytes.clone()],
        }
    }

    /// Whether it ends with the line ending that was supplied to an input that lacks its last.
    pub fn has_supplied_ending(&self) -> bool {
        self.as_searched().ends_with(b"\n") && !self.shown().ends_with(b"\n")
    }

    /// Its text as the pattern saw it.
    pub fn as_searched(&self) -> &'t [u8] {
        &self.text.bytes()[self.searched.clone()]
    }

    /// Where [`Place::shown`] would lie, were all that can be printed of the text put end to end.
    pub fn position(&self) -> Range<usize> {
        match self.text.shows_letters {
            true => self.searched.clone(),
            false => self.original.base + self.bytes.start..self.original.base + self.bytes.end,
        }
    }

    /// The name of its entry, if it lies in a sequence.
    pub fn sequence_name(&self) -> Option<&'t [u8]> {
        self.text.name_of(self.source)
    }

    /// How many letters come before its two ends, if it lies in a sequence.
    pub fn in_sequence(&self) -> Option<Range<usize>> {
        let start = self
            .source
            .name
            .as_ref()
            .map(|_| self.source.searched.start)?;
        Some(self.searched.start - start..self.searched.end - start)
    }

    /// How many lines come before its first character, and how many bytes of that one's line. A
    /// record that starts within a line starts the count of those bytes afresh.
    pub fn line_and_column(&self) -> (usize, usize) {
        let line = self.line_at(self.bytes.start);
        let start = line.start.max(self.source.extent.body.start);
        (line.number, self.bytes.start.saturating_sub(start))
    }

    /// How many lines come before its last character.
    pub fn last_line(&self) -> usize {
        let last = self.bytes.clone().next_back();
        self.line_at(last.unwrap_or(self.bytes.start)).number
    }

    fn line_at(&self, offset: usize) -> Line {
        let (bytes, line_end) = (self.original.chunk.bytes(), self.text.line_end);
        let index = (self.original.lines).get_or_init(|| LineIndex::of(bytes, line_end));
        index.line_of(bytes, offset, line_end)
    }
}
