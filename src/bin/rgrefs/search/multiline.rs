//! An input searched as one text, and the lines that its matches touch.

use std::ops::{ControlFlow, Range};

use memchr::memchr;
use rgrefs::Error;

use super::gather::Gatherer;
use super::listing::Listing;
use super::settings::Detail;
use crate::input::Extent;
use crate::text::TextSource;

/// Turns the matches of an input into records, as they come.
pub(super) struct TouchedLines<'g, 'a> {
    gatherer: &'g mut Gatherer<'a>,
    by_matches: bool,
    /// The latest neighbouring lines that matches touch, with the last one's ending.
    run: Range<usize>,
    /// How many those are, until they have been handed to the gatherer.
    run_lines: usize,
    /// How many lines have been touched in all.
    touched: usize,
    /// How many more lines, or matches, are of any use.
    wanted: u64,
}

impl<'g, 'a> TouchedLines<'g, 'a> {
    /// Gathers the lines of `source` that the matches of the listing touch, and says how many
    /// those are. It leaves the matches that start after it.
    pub(super) fn gather(
        gatherer: &'g mut Gatherer<'a>,
        source: &TextSource,
        listing: &mut Listing<'_, '_>,
        by_matches: bool,
    ) -> Result<usize, Error> {
        let (text, settings) = (gatherer.text, gatherer.settings);
        // Nothing after the last line's ending is on a line.
        let last = text.bytes()[source.searched.clone()].last();
        let is_unended = last.is_some_and(|&last| last != gatherer.records.line_end());
        let starts = source.searched.start..source.searched.end + usize::from(is_unended);
        let mut lines = TouchedLines {
            gatherer,
            by_matches,
            run: 0..0,
            run_lines: 0,
            touched: 0,
            wanted: (settings.enough.filter(|_| !settings.invert)).unwrap_or(u64::MAX),
        };
        listing.skip_to(starts.start);
        let mut start = starts.start;
        while let Some(span) = listing.peek()?.filter(|span| span.start < starts.end) {
            // Lines go by in one direction, and `\K` could make an overlapping match go back.
            start = start.max(span.start);
            if lines
                .add(text.restore(source, start..span.end), listing)
                .is_break()
            {
                break;
            }
            listing.pass();
            // With `-v`, ripgrep searches afresh after the last line of each match.
            if by_matches && settings.invert {
                listing.skip_to(text.searched_offset(source, lines.run.end));
            }
        }
        lines.finish_run();
        Ok(lines.touched)
    }

    /// Takes the listing's next match, which has this `span` in the input.
    #[inline]
    fn add(&mut self, span: Range<usize>, listing: &mut Listing<'_, '_>) -> ControlFlow<()> {
        let settings = self.gatherer.settings;
        let first_byte = span.start.min(self.gatherer.bytes.len() - 1);
        let last_byte = span.end.saturating_sub(1).max(first_byte);
        let starts_line = first_byte >= self.run.end;
        if starts_line && self.wanted == 0 {
            return ControlFlow::Break(());
        }
        // Between lines is the better place to divide a record, since printers think in lines.
        if self.gatherer.is_full() && (starts_line || self.gatherer.is_overfull()) {
            (self.gatherer).send_part(self.extent(), self.run_lines, listing)?;
        }
        if last_byte >= self.run.end
            && (self.wanted > 0 || settings.keeps_matches_whole && !self.by_matches)
        {
            self.touch(first_byte, last_byte);
            self.gatherer.excuse_waiting(listing);
        }
        if self.gatherer.is_satisfied() || settings.detail < Detail::Spans && self.wanted == 0 {
            return ControlFlow::Break(());
        }
        // Context is shown a line at a time, with the matches that lie within each.
        let is_shown = !settings.invert
            || settings.context.is_some()
                && span.start >= self.run.start
                && span.end <= self.extent().body.end;
        if settings.detail >= Detail::Spans && is_shown {
            let (start, end) = (self.run.start, span.end.min(self.run.end));
            (self.gatherer).add_match(span.start - start..end - start, listing.groups());
        }
        ControlFlow::Continue(())
    }

    /// Adds the lines that hold the bytes from `first_byte` to `last_byte`, as far as they are wanted.
    fn touch(&mut self, first_byte: usize, last_byte: usize) {
        let (bytes, records) = (self.gatherer.bytes, self.gatherer.records);
        let settings = self.gatherer.settings;
        let rest = &bytes[self.run.end..];
        let mut start =
            self.run.end + records.start_of(rest, first_byte.saturating_sub(self.run.end));
        let most = match self.by_matches || settings.keeps_matches_whole {
            true => u64::MAX,
            false => self.wanted,
        };
        let mut lines = 0;
        while start <= last_byte && lines < most {
            if start > self.run.end || self.run_lines == 0 || settings.invert {
                self.finish_run();
                self.gatherer.pass_to(start);
                self.run.start = start;
            }
            start = memchr(records.line_end(), &bytes[start..])
                .map_or(bytes.len(), |at| start + at + 1);
            (self.run.end, self.run_lines, lines) = (start, self.run_lines + 1, lines + 1);
        }
        self.wanted = (self.wanted).saturating_sub(if self.by_matches { 1 } else { lines });
    }

    fn finish_run(&mut self) {
        let (settings, lines) = (self.gatherer.settings, std::mem::take(&mut self.run_lines));
        self.touched += lines;
        if lines == 0 || self.gatherer.is_satisfied() {
            return;
        }
        if settings.detail == Detail::Count || settings.invert && settings.context.is_none() {
            self.gatherer.omit(self.run.end);
        } else {
            let selection = self.gatherer.selection_of_match();
            self.gatherer.keep(self.extent(), lines, selection);
        }
    }

    fn extent(&self) -> Extent {
        let lines = &self.gatherer.bytes[self.run.clone()];
        Extent {
            body: self.run.start..self.run.end - self.gatherer.records.line_end_length(lines),
            end: self.run.end,
        }
    }
}
