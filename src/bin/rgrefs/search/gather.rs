//! Which records of a chunk go into its findings.
//!
//! The scan names the records that match or are undecided. Those between them are looked at only
//! if they can be printed: under `-v`, or as context. Context includes the first and last records
//! of the chunk, since a neighbouring chunk may hold a selected one.

use std::ops::Range;

use memchr::memchr_iter;

use super::findings::Entry;
use super::{Detail, Findings, SearchSettings, Selection};
use crate::input::{Extent, Records};

/// From this size on, fresh memory comes straight from the system.
const LONG_RECORD: usize = 1 << 20;

pub struct Gatherer<'a> {
    pub findings: Findings,
    text: &'a [u8],
    records: &'a Records,
    settings: &'a SearchSettings,
    /// Records before this offset have been dealt with.
    position: usize,
    /// There are `line` line ends before the offset `counted_to`.
    line: usize,
    counted_to: usize,
    /// How many more selected records are of any use.
    wanted: u64,
}

impl<'a> Gatherer<'a> {
    /// Starts from empty `findings`.
    pub fn new(
        text: &'a [u8],
        records: &'a Records,
        settings: &'a SearchSettings,
        findings: Findings,
    ) -> Gatherer<'a> {
        Gatherer {
            findings,
            text,
            records,
            settings,
            position: 0,
            line: 0,
            counted_to: 0,
            wanted: settings.enough.unwrap_or(u64::MAX),
        }
    }

    /// Whether no later record can matter, in this chunk or after it.
    pub fn is_satisfied(&self) -> bool {
        self.wanted == 0 && self.settings.context.is_none()
    }

    /// Whether `offset` lies in a record already dealt with. A later hit can, if a mapped file has
    /// changed since the scan.
    pub fn has_passed(&self, offset: usize) -> bool {
        offset < self.position
    }

    /// Deals with the records up to `end`, none of which match.
    #[inline]
    pub fn pass_to(&mut self, end: usize) {
        let settings = self.settings;
        if settings.invert && settings.detail > Detail::Count {
            self.keep_run(end, usize::MAX, Selection::Selected);
        } else if let Some(context) = settings.context {
            if self.records.terminator().is_some() {
                self.keep_run(end, context.after, Selection::Rejected);
                self.skip_to_last(context.before, end);
            }
            self.keep_run(end, usize::MAX, Selection::Rejected);
        }
    }

    fn keep_run(&mut self, end: usize, most: usize, selection: Selection) {
        for _ in 0..most {
            match self.records.next(&self.text[..end], self.position) {
                Some(extent) if !self.is_satisfied() => self.keep(extent, selection),
                _ => break,
            }
        }
    }

    /// Moves on to where at most `count` lines are left before `end`.
    fn skip_to_last(&mut self, count: usize, end: usize) {
        let gap = &self.text[self.position..end];
        let mut start = gap.len();
        for _ in 0..count {
            match start.checked_sub(1) {
                Some(last_byte) => start = self.records.start_of(gap, last_byte),
                None => break,
            }
        }
        self.position += start;
    }

    /// Steps over a record that cannot be printed.
    pub fn omit(&mut self, extent: &Extent) {
        self.position = extent.end;
    }

    /// Enters a record. Its spans are those added to the findings since the last one.
    #[inline(always)]
    pub fn keep(&mut self, extent: Extent, selection: Selection) {
        self.keep_lines(extent, 1, selection);
    }

    /// Enters several neighbouring lines as one record.
    #[inline(always)]
    pub fn keep_lines(&mut self, extent: Extent, lines: usize, selection: Selection) {
        let Extent { body, end } = extent;
        let settings = self.settings;
        let undecided = matches!(selection, Selection::Undecided(_));
        if settings.line_numbers || settings.context.is_some() || undecided {
            self.count_lines_to(body.start);
        }
        if settings.detail >= Detail::Text
            && settings.shows_records
            && !self.findings.has_whole_text
        {
            let text = &self.text[body.start..end];
            if settings.shows_only_matches
                && text.len() >= LONG_RECORD
                && self.findings.entries.is_empty()
            {
                self.findings.text = matches_alone(text, &self.findings.spans);
            } else {
                self.findings.text.extend_from_slice(text);
            }
        }
        let by_lines = self.records.terminator().is_some();
        // With context, records other than lines are all kept, so their entries count them.
        let ordinal = if by_lines {
            self.line
        } else {
            self.findings.entries.len()
        };
        self.findings.entries.push(Entry {
            selection,
            lines: lines as u32,
            ordinal,
            line: self.line,
            place: body.start..end,
            body_length: body.len(),
            text_end: self.findings.text.len(),
            spans_end: self.findings.spans.len(),
        });
        if by_lines && self.counted_to == body.start {
            (self.line, self.counted_to) = (self.line + lines, end);
        }
        self.position = end;
        if selection == Selection::Selected {
            self.wanted = self.wanted.saturating_sub(1);
        }
    }

    fn count_lines_to(&mut self, offset: usize) {
        if self.counted_to < offset {
            let passed = &self.text[self.counted_to..offset];
            self.line += memchr_iter(self.records.line_end(), passed).count();
            self.counted_to = offset;
        }
    }
}

/// A copy with zeros for all but the matches. A page of zeros costs nothing until it is touched.
fn matches_alone(text: &[u8], spans: &[Range<usize>]) -> Vec<u8> {
    let mut copy = vec![0; text.len()];
    for span in spans {
        copy[span.clone()].copy_from_slice(&text[span.clone()]);
    }
    copy
}
