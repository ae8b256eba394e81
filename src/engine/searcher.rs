//! The stages, cheapest first. Each settles a record for certain or hands it on.

use std::ops::{ControlFlow, Range};

use super::cascade::{Cascade, Listing};
use super::filter::{self, Sieving, Suspicion};
use super::machine::{Found, Hints};
use super::matcher::Matcher;
use super::stats::Stats;
use crate::meter::{Meter, Outcome, Watcher};
use crate::record::Layout;
use crate::text::{Decoder, Text};

/// Working memory, kept from record to record.
#[derive(Default)]
pub(crate) struct Scratch {
    decoder: Decoder,
    cascade: Cascade,
    filter: Sieving,
}

pub(crate) struct Searcher<'r> {
    matcher: &'r Matcher,
    scratch: Box<Scratch>,
    meter: Meter<'r>,
    stats: Stats,
}

/// How far the matches of one record have been listed.
pub(crate) struct Walk {
    captures: bool,
    /// Where the next match may start, or why none can be found.
    from: Outcome<usize>,
    last_end: Option<usize>,
    listing: Listing,
}

impl<'r> Searcher<'r> {
    pub(crate) fn new(matcher: &'r Matcher, scratch: Box<Scratch>) -> Searcher<'r> {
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

    pub(crate) fn matcher(&self) -> &'r Matcher {
        self.matcher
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
            filter,
        } = &mut **scratch;
        let mut decide = |record: &Range<usize>, hints: Option<Hints>| {
            meter.begin(record.start);
            let text = decoder.read(&chunk[record.clone()], matcher.unicode(), meter)?;
            let (stage, matches) = cascade.decide(matcher, text, hints, meter)?;
            stats.count(stage);
            Ok(matches)
        };
        let settle = |record: Range<usize>, suspicion: Suspicion| match suspicion {
            Suspicion::Certain => sink(record, Ok(())),
            Suspicion::Possible(hints) => match decide(&record, hints) {
                Ok(false) => ControlFlow::Continue(()),
                outcome => sink(record, outcome.map(drop)),
            },
        };
        let _ = match matcher.filter(chunk.len()) {
            Some(own) => own.scan(filter, chunk, layout, matcher.limits.memory, settle),
            None => filter::pass_all(chunk, 0, layout, settle),
        };
    }

    pub(crate) fn is_match(&mut self, record: &[u8]) -> Outcome<bool> {
        let mut answer = Ok(false);
        self.scan(record, Layout::Single, |_, outcome| {
            answer = outcome.map(|()| true);
            ControlFlow::Break(())
        });
        answer
    }

    /// Starts listing a record's matches.
    pub(crate) fn walk(&mut self, record: &[u8], captures: bool) -> Walk {
        self.meter.begin(0);
        let from = self
            .scratch
            .decoder
            .read(record, self.matcher.unicode(), &mut self.meter)
            .map(|_| 0);
        Walk {
            captures,
            from,
            last_end: None,
            listing: self.scratch.cascade.listing(self.matcher, record.len()),
        }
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
        loop {
            let from = std::mem::replace(&mut walk.from, Ok(usize::MAX))?;
            if from > text.len()
                || !cascade.find(
                    self.matcher,
                    &mut walk.listing,
                    text,
                    from,
                    walk.captures,
                    &mut self.meter,
                )?
            {
                return Ok(None);
            }
            let (origin, end) = (cascade.found().origin, cascade.found().span.end);
            walk.from = Ok(end + usize::from(origin == end));
            if walk.last_end.replace(end) != Some(origin) || origin < end {
                return Ok(Some((text, cascade.found())));
            }
        }
    }

    #[cfg(test)]
    pub(crate) fn cost(&self) -> (u64, usize) {
        self.meter.cost()
    }
}
