//! The stages, cheapest first. Each settles a record for certain or hands it on.

use std::ops::{ControlFlow, Range};

use super::cascade::Cascade;
use super::matcher::{Engine, Matcher};
use super::prefilter::FilterScratch;
use super::stats::Stats;
use super::walk::Walk;
use crate::engine::sieve::{self, Aim, Candidate, Sink};
use crate::engine::{Found, Hints};
use crate::meter::{Meter, Outcome, Watcher};
use crate::text::record::Layout;
use crate::text::{Decoder, Text};

/// Working memory, kept from record to record.
#[derive(Default)]
pub(crate) struct Scratch {
    decoder: Decoder,
    cascade: Cascade,
    /// By [`Aim`].
    filters: [FilterScratch; 2],
    spans: Vec<Range<usize>>,
}

pub(crate) struct Searcher<'r> {
    matcher: &'r Matcher,
    scratch: Box<Scratch>,
    meter: Meter<'r>,
    stats: Stats,
}

/// Hands `sink` the records that the filters leave, or all if there are no filters.
#[inline]
fn sift(
    matcher: &Matcher,
    filters: &mut [FilterScratch; 2],
    aim: Aim,
    chunk: &[u8],
    layout: Layout,
    sink: impl Sink,
) {
    let _ = match matcher.filter(aim, chunk.len()) {
        Some(own) => own.scan(
            &mut filters[aim as usize],
            chunk,
            layout,
            matcher.limits.memory,
            sink,
        ),
        None => sieve::pass_all(chunk, 0, layout, sink),
    };
}

/// Starts on the record at this offset. Under a limit on steps, no earlier one may make it cheaper.
#[inline]
fn begin(matcher: &Matcher, cascade: &mut Cascade, meter: &mut Meter, offset: usize) {
    meter.begin(offset);
    if matcher.limits.steps.is_some() {
        *cascade = Cascade::default();
    }
}

impl<'r> Searcher<'r> {
    pub(crate) fn new(matcher: &'r Matcher, mut scratch: Box<Scratch>) -> Searcher<'r> {
        scratch.decoder.decoding = matcher.decoding;
        Searcher {
            matcher,
            scratch,
            meter: Meter::new(matcher.limits),
            stats: Stats::default(),
        }
    }

    pub(crate) fn into_scratch(self) -> Box<Scratch> {
        self.scratch
    }

    pub(crate) fn watch(&mut self, watcher: Watcher<'r>) {
        self.meter.watcher = Some(watcher);
    }

    pub(crate) fn stats(&self) -> Stats {
        self.stats
    }

    /// Calls `sink` with each record of the chunk that matches or is left undecided.
    #[inline]
    pub(crate) fn scan(
        &mut self,
        chunk: &[u8],
        layout: Layout,
        mut sink: impl FnMut(Range<usize>, Outcome<()>) -> ControlFlow<()>,
    ) {
        let Searcher {
            matcher,
            scratch,
            meter,
            stats,
        } = self;
        let Scratch {
            decoder,
            cascade,
            filters,
            ..
        } = &mut **scratch;
        let mut decide = |record: &Range<usize>, hints: Option<Hints>| {
            begin(matcher, cascade, meter, record.start);
            let text = decoder.read(&chunk[record.clone()], matcher.unicode(), meter)?;
            let (stage, matches) = cascade.decide(matcher, text, hints, meter)?;
            stats.count(stage);
            Ok(matches)
        };
        let settle = |record: Range<usize>, candidate: Candidate| match candidate {
            Candidate::Certain | Candidate::Located(..) => sink(record, Ok(())),
            Candidate::Possible(hints) => match decide(&record, hints) {
                Ok(false) => ControlFlow::Continue(()),
                outcome => sink(record, outcome.map(drop)),
            },
        };
        sift(matcher, filters, Aim::Deciding, chunk, layout, settle);
    }

    /// As [`Searcher::scan`], with the byte ranges of each record's matches.
    #[inline]
    pub(crate) fn scan_spans(
        &mut self,
        chunk: &[u8],
        layout: Layout,
        mut sink: impl FnMut(Range<usize>, Outcome<&[Range<usize>]>) -> ControlFlow<()>,
    ) {
        let Searcher {
            matcher,
            scratch,
            meter,
            stats,
        } = self;
        let Scratch {
            decoder,
            cascade,
            filters,
            spans,
        } = &mut **scratch;
        let mut locate =
            |record: &Range<usize>, candidate: Candidate, spans: &mut Vec<Range<usize>>| {
                begin(matcher, cascade, meter, record.start);
                let text = decoder.read(&chunk[record.clone()], matcher.unicode(), meter)?;
                let (hints, trace) = match candidate {
                    Candidate::Certain => (None, None),
                    Candidate::Possible(hints) => (hints, None),
                    Candidate::Located(hints, trace) => (Some(hints), Some(trace)),
                };
                // Showing that a hard record has no match costs less than finding where none starts.
                if matches!(candidate, Candidate::Possible(_))
                    && (text.len() >= matcher.thresholds.prefilter.locating
                        || matcher.engine != Engine::Auto)
                    && let (stage, false) = cascade.decide(
                        matcher,
                        text,
                        hints.filter(|_| matcher.trimmed.is_none()),
                        meter,
                    )?
                {
                    stats.count(stage);
                    return Ok(());
                }
                let mut walk = Walk::new(cascade.listing(matcher, text.len()), false, Ok(0));
                while let Some(span) = walk.step(matcher, cascade, text, (hints, trace), meter)? {
                    spans.push(text.offsets(span));
                }
                if let Some(stage) = walk.listing.stage {
                    stats.count(stage);
                }
                Ok(())
            };
        let settle = |record: Range<usize>, candidate: Candidate| {
            spans.clear();
            match locate(&record, candidate, spans) {
                Ok(()) if spans.is_empty() => ControlFlow::Continue(()),
                outcome => sink(record, outcome.map(|()| spans.as_slice())),
            }
        };
        sift(matcher, filters, Aim::Locating, chunk, layout, settle);
    }

    pub(crate) fn is_match(&mut self, record: &[u8]) -> Outcome<bool> {
        let mut answer = Ok(false);
        self.scan(record, Layout::Single, |_, outcome| {
            answer = outcome.map(|()| true);
            ControlFlow::Break(())
        });
        answer
    }

    /// Starts listing a record's matches, from the first boundary at the byte offset `start` or later.
    pub(crate) fn walk(&mut self, record: &[u8], start: usize, captures: bool) -> Walk {
        begin(self.matcher, &mut self.scratch.cascade, &mut self.meter, 0);
        let decoder = &mut self.scratch.decoder;
        let text = decoder.read(record, self.matcher.unicode(), &mut self.meter);
        let from = text.map(|text| text.boundary(start));
        Walk::new(
            self.scratch.cascade.listing(self.matcher, record.len()),
            captures,
            from,
        )
    }

    /// The next match of the record that [`Searcher::walk`] was last given.
    pub(crate) fn next<'s>(
        &'s mut self,
        walk: &mut Walk,
        record: &'s [u8],
    ) -> Outcome<Option<(Text<'s>, &'s Found)>> {
        let Scratch {
            decoder, cascade, ..
        } = &mut *self.scratch;
        let text = decoder.reread(record, self.matcher.unicode());
        let span = walk.step(self.matcher, cascade, text, (None, None), &mut self.meter)?;
        Ok(span.map(|_| (text, cascade.found())))
    }

    #[cfg(test)]
    pub(crate) fn cost(&self) -> (u64, usize) {
        self.meter.cost()
    }
}
