//! Which records of a chunk go into its findings, and when those are passed on.
//!
//! The search names the records that match or are undecided. Those between them are looked at only
//! if they can be printed: under `-v`, or as context. Context includes the first and last records
//! of the chunk, since a neighbouring chunk may hold a selected one.

use std::mem;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::Duration;

use memchr::memchr_iter;
use rgrefs::Error;

use super::findings::{Entry, Findings, Limit, Part, Selection};
use super::groups::MatchGroups;
use super::listing::Listing;
use super::settings::{Detail, SearchSettings};
use crate::input::{Extent, Input, Records};
use crate::text::{Original, SearchText, TextSource};

/// Where findings go that cannot wait until the search of their text is over.
pub trait Outlet {
    /// Has them printed, once all that comes before them has been. Breaks if no more findings of
    /// their input are wanted.
    fn send(&mut self, input: &Input, findings: Arc<Findings>) -> ControlFlow<()>;

    /// Whether it wants no findings of any input.
    fn is_closed(&self) -> bool;

    /// How long it has waited, for its turn or for the reader of the output, since it was last asked.
    fn take_waited(&mut self) -> Duration;
}

/// Once findings have been passed on, holding more brings no gain. This share of the most that are
/// held still fits a core's own cache.
const LATER_SHARE: usize = 16;

pub(super) struct Gatherer<'a> {
    findings: Findings,
    pub(super) text: &'a Arc<SearchText>,
    /// Which of the text's originals is gathered from.
    index: usize,
    pub(super) original: &'a Original,
    pub(super) bytes: &'a [u8],
    pub(super) records: &'a Records,
    pub(super) settings: &'a SearchSettings,
    outlet: &'a mut dyn Outlet,
    /// The findings are passed on when they weigh more than this.
    most_held: usize,
    /// Records before this offset have been dealt with.
    position: usize,
    /// There are `line` line ends before the offset `counted_to`.
    line: usize,
    counted_to: usize,
    /// How many records have been entered.
    entered: usize,
    /// How many more selected records are of any use.
    wanted: u64,
    /// The outlet wants no more.
    is_refused: bool,
    /// How many matches have been added since the last entry.
    matches: u32,
    /// The last entry was not the last part of its record.
    is_in_parts: bool,
}

impl<'a> Gatherer<'a> {
    /// Starts from `findings` that have no entry.
    pub(super) fn new(
        (text, index): (&'a Arc<SearchText>, usize),
        records: &'a Records,
        settings: &'a SearchSettings,
        findings: Findings,
        outlet: &'a mut dyn Outlet,
    ) -> Gatherer<'a> {
        let original = &text.originals()[index];
        Gatherer {
            findings,
            text,
            index,
            original,
            bytes: original.chunk.bytes(),
            records,
            settings,
            outlet,
            most_held: settings.most_held,
            position: 0,
            line: 0,
            counted_to: 0,
            entered: 0,
            wanted: settings.enough.unwrap_or(u64::MAX),
            is_refused: false,
            matches: 0,
            is_in_parts: false,
        }
    }

    /// Whether no later record can matter, in this chunk or after it.
    #[inline]
    pub(super) fn is_satisfied(&self) -> bool {
        self.is_refused || self.wanted == 0 && self.settings.context.is_none()
    }

    /// Whether a later selected record can only be context.
    #[inline]
    pub(super) fn has_enough(&self) -> bool {
        self.wanted == 0
    }

    /// Whether `offset` lies in a record already dealt with. A later hit can, if a mapped file has
    /// changed since the scan.
    #[inline]
    pub(super) fn has_passed(&self, offset: usize) -> bool {
        offset < self.position
    }

    /// Deals with the records up to `end`, none of which match.
    #[inline]
    pub(super) fn pass_to(&mut self, end: usize) {
        let settings = self.settings;
        if settings.invert && settings.detail > Detail::Count {
            self.keep_run(end, usize::MAX, Selection::Selected);
        } else if let Some(context) = settings.context {
            if !self.text.has_record_sources() {
                self.keep_run(end, context.after, Selection::Rejected);
                self.skip_to_last(context.before, end);
            }
            self.keep_run(end, usize::MAX, Selection::Rejected);
        }
    }

    fn keep_run(&mut self, end: usize, most: usize, selection: Selection) {
        for _ in 0..most {
            match self.next_record(end) {
                Some(extent) if !self.is_satisfied() => self.keep(extent, 1, selection),
                _ => break,
            }
        }
    }

    /// The first record before `end` that has not been dealt with.
    #[inline]
    fn next_record(&self, end: usize) -> Option<Extent> {
        if !self.text.has_record_sources() {
            return self.records.next(&self.bytes[..end], self.position);
        }
        let sources = self.text.sources_of(self.original);
        let passed = sources.partition_point(|source| source.extent.end <= self.position);
        Some(sources.get(passed)?.extent.clone()).filter(|extent| extent.end <= end)
    }

    /// Moves on to where at most `count` lines are left before `end`.
    fn skip_to_last(&mut self, count: usize, end: usize) {
        let gap = &self.bytes[self.position..end];
        let mut start = gap.len();
        for _ in 0..count {
            match start.checked_sub(1) {
                Some(last_byte) => start = self.records.start_of(gap, last_byte),
                None => break,
            }
        }
        self.position += start;
    }

    /// Steps over the records up to `end`, which cannot be printed.
    pub(super) fn omit(&mut self, end: usize) {
        self.position = end;
    }

    /// Adds a match to the record that is entered next. The span is that in the record's text.
    #[inline(always)]
    pub(super) fn add_match(&mut self, span: Range<usize>, groups: Option<MatchGroups<'_>>) {
        match self.settings.counted {
            Some(listed) if span.is_empty() && !listed.includes_empty(groups) => return,
            Some(_) => {}
            None => {
                self.findings.spans.push(span);
                groups
                    .into_iter()
                    .for_each(|groups| self.findings.groups.add(groups));
            }
        }
        self.matches += 1;
    }

    /// The same for a span in the searched text, of the record of `source` that has this `extent`.
    #[inline(always)]
    pub(super) fn add_searched(
        &mut self,
        (source, extent): (&TextSource, &Extent),
        span: Range<usize>,
        groups: Option<MatchGroups<'_>>,
    ) {
        let (span, start) = match self.text.shows_letters() || self.settings.counted.is_some() {
            true => (span, source.searched.start),
            false => (self.text.restore(source, span), extent.body.start),
        };
        self.add_match(span.start - start..span.end - start, groups);
    }

    /// Adds the `spans` of a record, which count from `searched_start`.
    #[inline(always)]
    pub(super) fn add_located(
        &mut self,
        record: (&TextSource, &Extent),
        searched_start: usize,
        spans: &[Range<usize>],
    ) {
        let needs_no_map = self.text.is_verbatim() || self.text.shows_letters();
        if needs_no_map && self.settings.counted.is_none() {
            match spans {
                [only] => self.findings.spans.push(only.clone()),
                _ => self.findings.spans.extend_from_slice(spans),
            }
            self.matches += spans.len() as u32;
            return;
        }
        for span in spans {
            self.add_searched(
                record,
                searched_start + span.start..searched_start + span.end,
                None,
            );
        }
    }

    /// Adds the matches of a record, which are those that start at `searched_end` or before it.
    #[inline]
    pub(super) fn add_listed(
        &mut self,
        listing: &mut Listing<'_, '_>,
        (source, extent): (&TextSource, &Extent),
        searched_end: usize,
    ) -> Result<(), Error> {
        while let Some(span) = listing.peek()?.filter(|span| span.start <= searched_end) {
            if self.is_full() && self.send_part(extent.clone(), 1, listing).is_break() {
                break;
            }
            self.add_searched((source, extent), span, listing.groups());
            listing.pass();
        }
        Ok(())
    }

    /// Whether the findings should be passed on before they take another match of the same record.
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.findings.weight() > self.most_held && self.matches > 0
    }

    /// Whether that can wait no longer for a better place.
    pub(super) fn is_overfull(&self) -> bool {
        self.findings.weight() > self.most_held + self.settings.most_held / 2
    }

    /// Passes on the matches so far of a record that matches, which reaches at least this far.
    #[cold]
    pub(super) fn send_part(
        &mut self,
        extent: Extent,
        lines: usize,
        listing: &mut Listing<'_, '_>,
    ) -> ControlFlow<()> {
        self.outlet.take_waited();
        self.enter(&extent, lines, self.selection_of_match(), false);
        self.send();
        listing.excuse(self.outlet.take_waited());
        match self.is_refused {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    /// How long the outlet has waited since this was last asked.
    pub(super) fn take_waited(&mut self) -> Duration {
        self.outlet.take_waited()
    }

    /// Keeps that time from counting against the listing.
    #[inline]
    pub(super) fn excuse_waiting(&mut self, listing: &mut Listing<'_, '_>) {
        let waited = self.take_waited();
        if !waited.is_zero() {
            listing.excuse(waited);
        }
    }

    /// What a record that matches is.
    #[inline(always)]
    pub(super) fn selection_of_match(&self) -> Selection {
        match self.settings.invert {
            true => Selection::Rejected,
            false => Selection::Selected,
        }
    }

    /// Enters a record, or so many neighbouring `lines` as one. Its matches are those added since the
    /// last one.
    #[inline(always)]
    pub(super) fn keep(&mut self, extent: Extent, lines: usize, selection: Selection) {
        self.enter(&extent, lines, selection, true);
        if !self.text.has_record_sources() && self.counted_to == extent.body.start {
            (self.line, self.counted_to) = (self.line + lines, extent.end);
        }
        (self.position, self.entered) = (extent.end, self.entered + 1);
        if selection == Selection::Selected {
            self.wanted = self.wanted.saturating_sub(1);
        }
        if self.findings.weight() > self.most_held {
            self.send();
        }
    }

    /// Forgets the matches that have been added since the last entry.
    pub(super) fn forget_matches(&mut self) {
        let (added, spans) = (mem::take(&mut self.matches) as usize, &self.findings.spans);
        (self.findings).truncate_matches(spans.len().saturating_sub(added));
    }

    /// Forgets all that has not been passed on, and leaves the whole chunk undecided.
    pub(super) fn give_up(self, limit: Limit) -> Findings {
        let mut undecided = Findings::undecided(self.bytes.len(), 0, limit);
        undecided.entries[0].part.is_first = !self.is_in_parts;
        undecided.signs = self.findings.signs;
        undecided
    }

    /// Deals with the rest of the records, of which so many have `matched` in all. The findings lack
    /// the chunk's sizes, and there are none if the outlet wants no more.
    pub(super) fn finish(mut self, matched: usize) -> Option<Findings> {
        self.pass_to(self.bytes.len());
        self.findings.conclusive |= self.is_satisfied();
        if self.settings.detail == Detail::Count {
            self.findings.counted = matched;
        }
        if self.findings.kept() > 0 {
            self.findings.text = Some((Arc::clone(self.text), self.index));
        }
        (!self.is_refused).then_some(self.findings)
    }

    #[inline(always)]
    fn enter(&mut self, extent: &Extent, lines: usize, selection: Selection, is_last: bool) {
        let (settings, start) = (self.settings, extent.body.start);
        let undecided = matches!(selection, Selection::Undecided(_));
        if (settings.line_numbers || settings.context.is_some() || undecided)
            && self.counted_to < start
        {
            let passed = &self.bytes[self.counted_to..start];
            self.line += memchr_iter(self.records.line_end(), passed).count();
            self.counted_to = start;
        }
        let matches = mem::take(&mut self.matches);
        self.findings.entries.push(Entry {
            selection,
            part: Part {
                is_first: !mem::replace(&mut self.is_in_parts, !is_last),
                is_last,
            },
            lines: lines as u32,
            first_span: (self.findings.spans.len() as u32).saturating_sub(matches),
            matches,
            // With context, records other than lines are all entered.
            ordinal: match self.text.has_record_sources() {
                true => self.entered,
                false => self.line,
            },
            line: self.line,
            place: start..extent.end,
            body_length: extent.body.len(),
        });
    }

    #[cold]
    fn send(&mut self) {
        let signs = self.findings.signs;
        let mut full = mem::take(&mut self.findings);
        (full.is_partial, full.text) = (true, Some((Arc::clone(self.text), self.index)));
        let full = Arc::new(full);
        self.is_refused = self.is_refused
            || self
                .outlet
                .send(&self.original.input, Arc::clone(&full))
                .is_break();
        self.findings = (Arc::into_inner(full).and_then(Findings::emptied)).unwrap_or_default();
        (self.findings.signs, self.findings.is_continued) = (signs, true);
        self.most_held = self.settings.most_held / LATER_SHARE;
    }
}
