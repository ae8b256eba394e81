//! A text whose records are each searched alone.
//!
//! The library first goes over all of them at once, and names the hits: the records that match or
//! are undecided. Those are then gathered, and their matches listed unless the scan has found them.

use std::ops::{ControlFlow, Range};
use std::time::Instant;

use rgrefs::scan::{Scanner, Terminator};
use rgrefs::{Error, ErrorKind};

use super::findings::{Limit, Selection};
use super::gather::Gatherer;
use super::groups::GroupStore;
use super::listing::{Interrupted, Listing, limit_of};
use super::settings::{Detail, SearchSettings};
use crate::input::{Extent, Records};
use crate::text::{SearchText, TextSource};

/// A record of this length is a chunk of its own, and takes long enough to be worth timing.
const LONG_RECORD: usize = 1 << 20;

/// The outcome of the last scan.
#[derive(Default)]
pub(super) struct Hits {
    hits: Vec<ScanHit>,
    /// The matches that the scan has found, each within its record.
    spans: Vec<Range<usize>>,
    /// How many records match, of which none is a hit if they are only counted.
    pub(super) matched: usize,
    /// When the search of a text that is one long record began.
    started: Option<Instant>,
}

struct ScanHit {
    /// Where it lies in the searched text.
    body: Range<usize>,
    state: HitState,
}

#[derive(Clone)]
enum HitState {
    /// It matches.
    Matching,
    /// It matches, and has this share of [`Hits::spans`].
    Located(Range<u32>),
    /// Only listing its matches will show whether it has any.
    Unlisted,
    Undecided(Limit),
}

impl Hits {
    pub(super) fn scan(
        &mut self,
        scanner: &mut Scanner<'_>,
        text: &SearchText,
        records: &Records,
        settings: &SearchSettings,
    ) -> Result<(), Interrupted> {
        self.hits.clear();
        self.spans.clear();
        self.matched = 0;
        let (bytes, terminator) = (text.bytes(), terminator(text, records));
        self.started = (bytes.len() >= LONG_RECORD).then(Instant::now);
        let lists = settings.detail >= Detail::Spans && !settings.invert;
        let locates = lists
            && settings.detail == Detail::Spans
            && settings.enough.is_none()
            && !settings.overlapping;
        // A match does not count if its spans turn out undecided, so the scan cannot rely on it.
        let enough = match settings.enough {
            Some(enough) if !settings.invert && !lists => enough,
            _ => u64::MAX,
        };
        let is_listed_alone =
            lists && self.started.is_some() && (!locates || scanner.prefers_listing(bytes.len()));
        let long_record = is_listed_alone
            .then(|| only_record(text, records))
            .flatten();
        let mut interrupted = Ok(());
        let mut found = |hits: &mut Hits, body: Range<usize>, state: Result<HitState, Error>| {
            match state.or_else(|error| undecided(text, records, &body, &error)) {
                Ok(state) => hits.add(body, state, settings),
                Err(interruption) => interrupted = Err(interruption),
            }
            match interrupted.is_err() || hits.matched as u64 >= enough {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        match (terminator, long_record) {
            (Some(terminator), None) if locates => {
                let located = |body: Range<usize>, spans: Result<&[Range<usize>], Error>| {
                    let state = match spans {
                        Ok(spans) => Ok(self.locate(spans)),
                        // It may only have more matches than can be held at once.
                        Err(error)
                            if error.kind() == ErrorKind::Memory
                                && body.len() >= settings.most_spans() =>
                        {
                            Ok(HitState::Unlisted)
                        }
                        Err(error) => Err(error),
                    };
                    found(self, body, state)
                };
                let joins =
                    settings.joins_records && text.is_verbatim() && !text.has_record_sources();
                match settings.skips_empty {
                    true => scanner.scan_nonempty_spans(bytes, terminator, joins, located),
                    false => scanner.scan_spans(bytes, terminator, located),
                }
            }
            // To decide it first could cost as much as to list it.
            (_, Some(body)) => match scanner.may_match(&bytes[body.clone()]) {
                Ok(false) => {}
                outcome => _ = found(self, body, outcome.map(|_| HitState::Unlisted)),
            },
            (Some(terminator), _) if settings.detail == Detail::Count && enough == u64::MAX => {
                let undecided = |body, error| found(self, body, Err(error));
                self.matched = scanner.count(bytes, terminator, undecided);
            }
            (Some(terminator), _) => scanner.scan(bytes, terminator, |body, outcome| {
                found(self, body, outcome.map(|()| HitState::Matching))
            }),
            (None, _) => {
                let mut sources = text.sources_of(&text.originals()[0]).iter();
                _ = sources.try_for_each(|source| {
                    let body = source.searched.clone();
                    match scanner.is_match(&bytes[body.clone()]) {
                        Ok(false) => ControlFlow::Continue(()),
                        outcome => found(self, body, outcome.map(|_| HitState::Matching)),
                    }
                });
            }
        }
        interrupted
    }

    #[inline(always)]
    fn add(&mut self, body: Range<usize>, state: HitState, settings: &SearchSettings) {
        let is_decided = !matches!(state, HitState::Undecided(_));
        self.matched += usize::from(is_decided);
        if settings.detail > Detail::Count || !is_decided {
            self.hits.push(ScanHit { body, state });
        }
    }

    #[inline(always)]
    fn locate(&mut self, spans: &[Range<usize>]) -> HitState {
        let start = self.spans.len() as u32;
        match spans {
            // Most records have one match, which is not worth a call to copy.
            [only] => self.spans.push(only.clone()),
            _ => self.spans.extend_from_slice(spans),
        }
        HitState::Located(start..self.spans.len() as u32)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.hits.is_empty()
    }

    /// Hands the hits to the gatherer, with their matches if those are wanted.
    pub(super) fn gather(
        &self,
        gatherer: &mut Gatherer<'_>,
        scanner: &mut Scanner<'_>,
        groups: &mut GroupStore,
    ) -> Result<(), Interrupted> {
        let (text, settings) = (gatherer.text, gatherer.settings);
        let mut sources = text.sources_of(gatherer.original);
        for ScanHit { body, state } in &self.hits {
            let (source, extent) = record_of(text, gatherer.records, &mut sources, body);
            if gatherer.has_passed(extent.body.start) {
                continue;
            }
            gatherer.pass_to(extent.body.start);
            if gatherer.is_satisfied() {
                break;
            }
            let mut selection = gatherer.selection_of_match();
            match state {
                HitState::Undecided(limit) => selection = Selection::Undecided(*limit),
                _ if settings.invert && settings.context.is_none() => {
                    gatherer.omit(extent.end);
                    continue;
                }
                HitState::Located(share) => {
                    let spans = &self.spans[share.start as usize..share.end as usize];
                    gatherer.add_located((source, &extent), body.start, spans);
                }
                HitState::Matching if settings.detail < Detail::Spans => {}
                HitState::Matching if !settings.invert && gatherer.has_enough() => {}
                HitState::Matching | HitState::Unlisted => {
                    let mut listing =
                        Listing::new(scanner, groups, text.bytes(), body.clone(), settings);
                    if let Some(started) = self.started {
                        listing.set_started(started + gatherer.take_waited());
                    }
                    let listed = match (listing.peek(), state) {
                        // The listing has matches that are empty only if it does not overlap.
                        (Ok(None), HitState::Unlisted) if !settings.overlapping => continue,
                        (Ok(None), HitState::Unlisted) => {
                            match scanner.is_match(&text.bytes()[body.clone()]) {
                                Ok(false) => continue,
                                outcome => outcome.map(drop),
                            }
                        }
                        (Err(error), _) => Err(error),
                        _ => gatherer.add_listed(&mut listing, (source, &extent), body.end),
                    };
                    if let Err(error) = listed {
                        let limit = limit_of(&error, body.len(), extent.body.start)?;
                        gatherer.forget_matches();
                        // Under -v this is only context, which can do without its colours.
                        if !settings.invert {
                            selection = Selection::Undecided(limit);
                        }
                    }
                    if matches!(state, HitState::Unlisted) && selection == Selection::Selected {
                        scanner.count_listed();
                    }
                }
            }
            gatherer.keep(extent, 1, selection);
        }
        Ok(())
    }
}

/// How the library can divide the searched text by itself, if it can.
fn terminator(text: &SearchText, records: &Records) -> Option<Terminator> {
    match records.terminator()? {
        Terminator::NewlineOrCrlf if !text.is_verbatim() => Some(Terminator::Newline),
        terminator => Some(terminator),
    }
}

/// Where in the searched text its only record lies, if it has just one.
fn only_record(text: &SearchText, records: &Records) -> Option<Range<usize>> {
    let bytes = text.bytes();
    match text.sources_of(&text.originals()[0]) {
        [only] if text.has_record_sources() => Some(only.searched.clone()),
        [_] if text.is_verbatim() => {
            let first = records.next(bytes, 0)?;
            (first.end == bytes.len()).then_some(first.body)
        }
        _ => None,
    }
}

/// The source and the extent of the record that has this `body` in the searched text. The
/// `sources` before that one are dropped.
#[inline(always)]
fn record_of<'t>(
    text: &'t SearchText,
    records: &Records,
    sources: &mut &'t [TextSource],
    body: &Range<usize>,
) -> (&'t TextSource, Extent) {
    while let [first, rest @ ..] = sources
        && !rest.is_empty()
        && first.searched.end < body.start
    {
        *sources = rest;
    }
    let (source, bytes) = (&sources[0], text.originals()[0].chunk.bytes());
    let extent = if text.has_record_sources() {
        source.extent.clone()
    } else if text.is_verbatim() {
        records.around(bytes, body.clone())
    } else {
        let end = text.restore(source, body.end..body.end).start;
        let start = records.start_of(bytes, text.restore(source, body.clone()).start);
        records.around(bytes, start..end)
    };
    (source, extent)
}

#[cold]
fn undecided(
    text: &SearchText,
    records: &Records,
    body: &Range<usize>,
    error: &Error,
) -> Result<HitState, Interrupted> {
    let mut sources = text.sources_of(&text.originals()[0]);
    let is_first = sources[0].searched.end >= body.start && text.has_record_sources();
    let (_, extent) = record_of(text, records, &mut sources, body);
    // Blank lines before the first record stay with it.
    let start = if is_first { 0 } else { extent.body.start };
    limit_of(error, body.len(), start).map(HitState::Undecided)
}
