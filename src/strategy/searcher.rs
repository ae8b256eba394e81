//! The stages, cheapest first. Each settles a record for certain or hands it on.

use std::ops::{ControlFlow, Range};
use std::time::Instant;

use super::cascade::Cascade;
use super::list::ListScratch;
use super::matcher::{Compiled, Engine, Matcher};
use super::prefilter::{self, FilterScratch};
use super::stats::Stats;
use super::walk::{Engines, Walk};
use super::wanted::Wanted;
use crate::engine::sieve::{Aim, Candidate, Omit, Sink};
use crate::engine::{Found, Hints};
use crate::meter::{Meter, Outcome, Watcher};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{Condition, Node};
use crate::text::boundaries::Boundaries;
use crate::text::record::Layout;
use crate::text::{ByteOffset, Decoder, Text};

/// Working memory, kept from record to record.
#[derive(Default)]
pub(super) struct Scratch {
    pub(super) decoder: Decoder,
    pub(super) cascade: Cascade,
    pub(super) list: Option<Box<ListScratch>>,
    /// By [`Aim`].
    filters: [FilterScratch; 2],
    spans: Vec<Range<usize>>,
    /// Where a match of a walk can start.
    starts: Boundaries,
    /// The last match of a walk that wants no captures.
    found: Found,
}

/// One thread's means of searching. Every call has to give it the matcher that it was made for.
pub(crate) struct Searcher<'w> {
    scratch: Box<Scratch>,
    meter: Meter<'w>,
    stats: Stats,
    walk: Option<Walk>,
    /// Those of the whole pattern, once they have been needed.
    lengths: Option<Lengths>,
}

/// The stages for one matcher, which may be a part of a list.
pub(super) struct Stages<'s, 'w> {
    pub(super) matcher: &'s Matcher,
    pub(super) scratch: &'s mut Scratch,
    pub(super) meter: &'s mut Meter<'w>,
    pub(super) stats: &'s mut Stats,
}

/// Hands `sink` the records from `at` on that the filters leave, or all if there are no filters.
#[inline]
fn sift(
    matcher: &Matcher,
    filters: &mut [FilterScratch; 2],
    aim: Aim,
    input: (&[u8], Layout),
    at: usize,
    meter: &mut Meter,
    sink: impl Sink,
) {
    let _ = match matcher.filter(aim, input.0.len() - at) {
        Some(filter) => filter.scan(matcher, &mut filters[aim as usize], input, at, meter, sink),
        None => prefilter::pass_all(input, at, meter, sink),
    };
}

/// The sieve takes `\G` for the record's start. Its hints are right for a match that starts after a
/// later search does, unless such a match can look back at where that was.
fn looks_back_at_search_start(Compiled { tree, groups, .. }: &Compiled) -> bool {
    let may_reach_it = |branch: &Node| {
        groups.lengths(branch).max > 0
            && branch.any(&|node| matches!(node, Node::SearchStart | Node::Call(_)))
    };
    tree.any(&|node| match node {
        Node::Look {
            behind: true, node, ..
        }
        | Node::Conditional {
            condition: Condition::Look { behind: true, node },
            ..
        } => node.branches().iter().any(may_reach_it),
        _ => false,
    })
}

/// Under a limit on steps, a record's verdict must not depend on what the cascade has learned.
#[inline]
fn start_afresh(matcher: &Matcher, cascade: &mut Cascade) {
    if matcher.limits.steps.is_some() {
        *cascade = Cascade::default();
    }
}

impl<'s, 'w> Stages<'s, 'w> {
    #[inline]
    pub(super) fn new(
        matcher: &'s Matcher,
        scratch: &'s mut Scratch,
        meter: &'s mut Meter<'w>,
        stats: &'s mut Stats,
    ) -> Self {
        scratch.decoder.decoding = matcher.decoding;
        Stages {
            matcher,
            scratch,
            meter,
            stats,
        }
    }

    /// Calls `sink` with each record from `at` on that matches or is left undecided.
    #[inline]
    pub(super) fn decide(
        &mut self,
        input @ (chunk, _): (&[u8], Layout),
        at: usize,
        mut sink: impl FnMut(Range<usize>, Outcome<()>) -> ControlFlow<()>,
    ) {
        let (matcher, stats) = (self.matcher, &mut *self.stats);
        let Scratch {
            decoder,
            cascade,
            filters,
            ..
        } = self.scratch;
        let settle = |record: Range<usize>, candidate: Candidate, meter: &mut Meter| {
            let hints = match candidate {
                Candidate::Certain | Candidate::Traced(_) | Candidate::Located(..) => {
                    return sink(record, Ok(()));
                }
                Candidate::Undecided(halt) => return sink(record, Err(halt)),
                Candidate::Possible(hints) => hints,
            };
            start_afresh(matcher, cascade);
            let text = decoder.read(&chunk[record.clone()], matcher.unicode(), meter);
            let decided = text.and_then(|text| cascade.decide(matcher, text, hints, meter));
            match decided.inspect(|decided| stats.count(decided.0)) {
                Ok((_, false)) => ControlFlow::Continue(()),
                outcome => sink(record, outcome.map(drop)),
            }
        };
        sift(
            matcher,
            filters,
            Aim::Deciding,
            input,
            at,
            self.meter,
            settle,
        );
    }

    /// As [`Stages::decide`], with the byte ranges of each record's matches.
    #[inline]
    pub(super) fn locate(
        &mut self,
        input @ (chunk, _): (&[u8], Layout),
        at: usize,
        mut sink: impl FnMut(Range<usize>, Outcome<&[Range<usize>]>) -> ControlFlow<()>,
    ) {
        let (matcher, stats) = (self.matcher, &mut *self.stats);
        let Scratch {
            decoder,
            cascade,
            filters,
            spans,
            ..
        } = self.scratch;
        let keeps_hints = !matcher.has_search_start || !looks_back_at_search_start(&matcher.whole);
        let mut list =
            |record: &[u8], candidate: Candidate, spans: &mut Vec<_>, meter: &mut Meter| {
                let (hints, trace) = match candidate {
                    Candidate::Certain | Candidate::Traced(_) => (None, None),
                    Candidate::Possible(hints) => (hints.filter(|_| keeps_hints), None),
                    Candidate::Located(hints, trace) => (Some(hints), trace),
                    Candidate::Undecided(halt) => return Err(halt),
                };
                start_afresh(matcher, cascade);
                let text = decoder.read(record, matcher.unicode(), meter)?;
                // Showing that a hard record has no match costs less than finding where none starts.
                if matches!(candidate, Candidate::Possible(_))
                    && (text.len() >= matcher.thresholds.prefilter.locating
                        || matcher.engine != Engine::Auto)
                    && !matcher.indexes(false, text.len())
                    && let hints = hints.filter(|_| matcher.trimmed.is_none())
                    && let (stage, false) = cascade.decide(matcher, text, hints, meter)?
                {
                    stats.count(stage);
                    return Ok(());
                }
                let engines = &mut Engines { matcher, cascade };
                let mut walk = Walk::new(engines, text.len(), Wanted::default(), Ok(0));
                if matches!(candidate, Candidate::Located(..)) {
                    walk.listing.backtrack_first(matcher, text.len());
                }
                while let Some(span) = walk.step(engines, text, (hints, trace), meter)? {
                    meter.afford_span(spans.len())?;
                    spans.push(text.byte_range(span));
                }
                if let Some(stage) = walk.listing.settler {
                    stats.count(stage);
                }
                Ok(())
            };
        let settle = |record: Range<usize>, candidate: Candidate, meter: &mut Meter| {
            if let Candidate::Traced(spans) = candidate {
                return sink(record, Ok(spans));
            }
            spans.clear();
            match list(&chunk[record.clone()], candidate, spans, meter) {
                Ok(()) if spans.is_empty() => ControlFlow::Continue(()),
                outcome => sink(record, outcome.map(|()| spans.as_slice())),
            }
        };
        sift(
            matcher,
            filters,
            Aim::Locating,
            input,
            at,
            self.meter,
            settle,
        );
    }
}

impl<'w> Searcher<'w> {
    pub(crate) fn new(matcher: &Matcher) -> Searcher<'w> {
        let mut scratch = Box::<Scratch>::default();
        scratch.decoder.decoding = matcher.decoding;
        Searcher {
            scratch,
            meter: Meter::new(matcher.limits),
            stats: Stats::default(),
            walk: None,
            lengths: None,
        }
    }

    pub(crate) fn watch(&mut self, watcher: Watcher<'w>) {
        self.meter.watcher = Some(watcher);
    }

    pub(crate) fn stats(&self) -> Stats {
        self.stats
    }

    /// Has [`Searcher::scan_spans`] give up a record that has more matches than this.
    pub(crate) fn limit_spans(&mut self, most: usize) {
        self.meter.most_spans = most;
    }

    /// Calls `sink` with each record of the chunk that matches or is left undecided.
    #[inline]
    pub(crate) fn scan(
        &mut self,
        matcher: &Matcher,
        chunk: &[u8],
        layout: Layout,
        mut sink: impl FnMut(Range<usize>, Outcome<()>) -> ControlFlow<()>,
    ) {
        let mut stages = self.stages(matcher);
        match matcher.list() {
            Some(list) => list.scan(
                &mut stages,
                Aim::Deciding,
                (chunk, layout),
                &mut |record, spans| sink(record, spans.map(drop)),
            ),
            None => stages.decide((chunk, layout), 0, sink),
        }
    }

    /// As [`Searcher::scan`], but it may leave out some of the records that match, and says how many.
    #[inline]
    pub(crate) fn scan_or_count(
        &mut self,
        matcher: &Matcher,
        chunk: &[u8],
        layout: Layout,
        sink: impl FnMut(Range<usize>, Outcome<()>) -> ControlFlow<()>,
    ) -> usize {
        // Several patterns of a list may match one record.
        if matcher.list().is_none() {
            self.scratch.filters[Aim::Deciding as usize].omit = Omit::Settled(0);
        }
        self.scan(matcher, chunk, layout, sink);
        match std::mem::take(&mut self.scratch.filters[Aim::Deciding as usize].omit) {
            Omit::Settled(count) => count,
            _ => 0,
        }
    }

    /// As [`Searcher::scan`], with the byte ranges of each record's matches.
    #[inline]
    pub(crate) fn scan_spans(
        &mut self,
        matcher: &Matcher,
        chunk: &[u8],
        layout: Layout,
        mut sink: impl FnMut(Range<usize>, Outcome<&[Range<usize>]>) -> ControlFlow<()>,
    ) {
        let mut stages = self.stages(matcher);
        match matcher.list() {
            Some(list) => list.scan(&mut stages, Aim::Locating, (chunk, layout), &mut sink),
            None => stages.locate((chunk, layout), 0, sink),
        }
    }

    /// As [`Searcher::scan_spans`], but it may leave out empty matches, and records that have no
    /// others. If that leaves none, it still gives the first record that matches. With `joins`, it
    /// may give several neighbouring records as one.
    #[inline]
    pub(crate) fn scan_nonempty_spans(
        &mut self,
        matcher: &Matcher,
        chunk: &[u8],
        layout: Layout,
        joins: bool,
        mut sink: impl FnMut(Range<usize>, Outcome<&[Range<usize>]>) -> ControlFlow<()>,
    ) {
        let measure = || matcher.whole.groups.lengths(&matcher.whole.tree);
        let (lengths, mut has_given) = (*self.lengths.get_or_insert_with(measure), false);
        if lengths.max > 0 {
            self.scratch.filters[Aim::Locating as usize].omit = if joins && matcher.list().is_none()
            {
                Omit::EmptyAndEnds
            } else {
                Omit::Empty
            };
            self.scan_spans(matcher, chunk, layout, |record, spans| {
                has_given = true;
                sink(record, spans)
            });
            self.scratch.filters[Aim::Locating as usize].omit = Omit::Nothing;
        }
        if lengths.min == 0 && !has_given {
            self.scan(matcher, chunk, layout, |record, outcome| {
                sink(record, outcome.map(|()| &[][..]))?;
                outcome.map_or(ControlFlow::Continue(()), ControlFlow::Break)
            });
        }
    }

    #[inline]
    fn stages<'s>(&'s mut self, matcher: &'s Matcher) -> Stages<'s, 'w> {
        self.meter.begin(0);
        Stages::new(matcher, &mut self.scratch, &mut self.meter, &mut self.stats)
    }

    pub(crate) fn is_match(&mut self, matcher: &Matcher, record: &[u8]) -> Outcome<bool> {
        let mut answer = Ok(false);
        self.scan(matcher, record, Layout::Single, |_, outcome| {
            answer = outcome.map(|()| true);
            ControlFlow::Break(())
        });
        answer
    }

    /// As [`Searcher::is_match`], but it says yes rather than make an index, which a walk would make
    /// again.
    pub(crate) fn may_match(&mut self, matcher: &Matcher, record: &[u8]) -> Outcome<bool> {
        if matcher.list().is_none() && matcher.indexes(false, record.len()) {
            Ok(!matcher.rules_out(record, ByteOffset(0)))
        } else {
            self.is_match(matcher, record)
        }
    }

    /// Starts listing a record's matches, from the first boundary at `start` or later.
    #[inline]
    pub(crate) fn walk(
        &mut self,
        matcher: &Matcher,
        record: &[u8],
        start: ByteOffset,
        wanted: Wanted,
    ) {
        self.meter.begin(0);
        start_afresh(matcher, &mut self.scratch.cascade);
        let Scratch {
            decoder,
            cascade,
            starts,
            filters,
            ..
        } = &mut *self.scratch;
        let text = decoder.read(record, matcher.unicode(), &mut self.meter);
        let from = text.map(|text| text.boundary(start));
        let engines = &mut Engines { matcher, cascade };
        let walk = self
            .walk
            .insert(Walk::new(engines, record.len(), wanted, from));
        let (Ok(text), Ok(from), meter) = (text, from, &mut self.meter) else {
            return;
        };
        if wanted.only_first || from > 0 || !matcher.indexes_long(record.len()) {
            walk.hints_base = matcher.mark_starts(text, from, starts, meter).then_some(0);
            return;
        }
        // The sieve may know just where the matches start, and then no index is needed.
        let note = |_, candidate: Candidate, _: &mut Meter| {
            if let Candidate::Located(hints, _) = candidate {
                starts.copy(hints.starts);
                walk.hints_base = Some(hints.base);
                walk.listing.backtrack_first(matcher, text.len());
            }
            ControlFlow::Continue(())
        };
        sift(
            matcher,
            filters,
            Aim::Locating,
            (record, Layout::Single),
            0,
            meter,
            note,
        );
    }

    /// The next match of the record that [`Searcher::walk`] was last given.
    #[inline(always)]
    pub(crate) fn next<'s>(
        &'s mut self,
        matcher: &Matcher,
        record: &'s [u8],
    ) -> Outcome<Option<(Text<'s>, &'s Found)>> {
        let Scratch {
            decoder,
            cascade,
            starts,
            found,
            ..
        } = &mut *self.scratch;
        let walk = self.walk.as_mut().expect("a walk has been started");
        let hints = walk.hints_base.map(|base| Hints { starts, base });
        let text = decoder.reread(record, matcher.unicode());
        let engines = &mut Engines { matcher, cascade };
        let Some(span) = walk.step(engines, text, (hints, None), &mut self.meter)? else {
            return Ok(None);
        };
        found.span = span;
        Ok(Some((
            text,
            if walk.wanted.captures {
                cascade.found()
            } else {
                found
            },
        )))
    }

    /// Leaves out the matches of that record that start before this offset.
    pub(crate) fn skip_to(&mut self, matcher: &Matcher, record: &[u8], start: ByteOffset) {
        let text = self.scratch.decoder.reread(record, matcher.unicode());
        let walk = self.walk.as_mut().expect("a walk has been started");
        walk.skip_to(text.boundary(start));
    }

    /// Has the time of the walk count from this moment, and looks at the limits.
    pub(crate) fn set_started(&mut self, started: Instant) -> Outcome<()> {
        self.meter.set_started(started)
    }

    /// Counts the record of the last walk for the costliest engine that it needed.
    pub(crate) fn count_walk(&mut self) {
        if let Some(stage) = self.walk.as_ref().and_then(|walk| walk.listing.settler) {
            self.stats.count(stage);
        }
    }

    #[cfg(test)]
    pub(crate) fn cost(&self) -> (u64, usize) {
        self.meter.cost()
    }
}
