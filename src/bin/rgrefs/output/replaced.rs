//! A record with its matches replaced.

use std::ops::Range;

use memchr::memchr_iter;

use super::replacement::Replacement;
use crate::search::Record;

#[derive(Default)]
pub struct Replaced {
    pub text: Vec<u8>,
    /// Where the replacements lie in `text`.
    pub spans: Vec<Range<usize>>,
    /// For each line of `text`, the offset in the record from which it comes. The lines of a
    /// replacement come from those of its match, and any beyond them from the last.
    pub origins: Vec<usize>,
}

impl Replaced {
    /// Replaces the matches in `source`, which is the start of the record's text. Lines are only
    /// traced if they have a `line_end`, and the text between matches only kept `with_gaps`.
    pub fn fill(
        &mut self,
        record: &Record<'_>,
        source: &[u8],
        replacement: &Replacement,
        line_end: Option<u8>,
        with_gaps: bool,
    ) {
        self.text.clear();
        self.spans.clear();
        self.origins.clear();
        self.origins.push(0);
        let mut copied = 0;
        for (index, span) in record.spans.iter().enumerate() {
            if with_gaps {
                self.copy(source, copied.min(span.start)..span.start, line_end);
            }
            let start = self.text.len();
            replacement.expand(record, index, &mut self.text);
            self.spans.push(start..self.text.len());
            if let Some(line_end) = line_end {
                let (mut own, mut origin) =
                    (line_starts(source, span.clone(), line_end), span.start);
                for _ in memchr_iter(line_end, &self.text[start..]) {
                    origin = own.next().unwrap_or(origin);
                    self.origins.push(origin);
                }
            }
            copied = span.end;
        }
        if with_gaps {
            self.copy(source, copied..source.len(), line_end);
        }
    }

    fn copy(&mut self, source: &[u8], range: Range<usize>, line_end: Option<u8>) {
        self.text.extend_from_slice(&source[range.clone()]);
        if let Some(line_end) = line_end {
            self.origins.extend(line_starts(source, range, line_end));
        }
    }
}

fn line_starts(text: &[u8], range: Range<usize>, line_end: u8) -> impl Iterator<Item = usize> {
    let start = range.start;
    memchr_iter(line_end, &text[range]).map(move |at| start + at + 1)
}
