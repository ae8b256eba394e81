//! The line and the column of any offset in a text.

use memchr::memchr_iter;

use super::{Findings, MatchGroups};

/// Where each line but the first starts.
pub struct LineStarts(Vec<usize>);

impl LineStarts {
    pub fn of(text: &[u8], line_end: u8) -> LineStarts {
        LineStarts(memchr_iter(line_end, text).map(|end| end + 1).collect())
    }

    /// How many lines come before `offset`, and how many bytes of its own.
    pub fn locate(&self, offset: usize) -> (usize, usize) {
        let line = self.0.partition_point(|&start| start <= offset);
        (line, offset - self.0[..line].last().unwrap_or(&0))
    }
}

/// Fills in the line and the column of every copy.
pub fn place_copies(findings: &mut Findings, line_end: u8) {
    let place = |matches: &mut [MatchGroups], scope: &[u8]| {
        let mut starts = None;
        for copy in matches.iter_mut().flat_map(|found| &mut found.copies) {
            let starts = starts.get_or_insert_with(|| LineStarts::of(scope, line_end));
            (copy.line, copy.column) = starts.locate(copy.span.start);
        }
    };
    if findings.has_whole_text || findings.groups.is_empty() {
        return place(&mut findings.groups, &findings.text);
    }
    let (mut text_start, mut spans_start) = (0, 0);
    for entry in &findings.entries {
        let scope = &findings.text[text_start..entry.text_end];
        place(&mut findings.groups[spans_start..entry.spans_end], scope);
        (text_start, spans_start) = (entry.text_end, entry.spans_end);
    }
}
