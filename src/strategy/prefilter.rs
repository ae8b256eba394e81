//! Filters over a whole chunk, in O(n) time. They never drop a record that matches.
//!
//! There are two. A search for strings that every match needs skips text fastest while its hits
//! are rare. Otherwise the sieve moves all boundaries through the pattern at once, as bit sets.
//! Either may settle a record outright. Both are tested against the plain matcher, on every kernel.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use super::matcher::Matcher;
use super::router::Router;
use super::thresholds::Prefilter;
use crate::engine::literal::{Debts, Extractor, Literals, NextHits, Required};
use crate::engine::sieve::{self, Aim, BitProgram, Candidate, Omit, Request, Sieve, Sink};
use crate::meter::Meter;
use crate::pattern::syntax::Node;
use crate::text::record::Layout;

pub(super) struct Filter {
    aim: Aim,
    literals: Option<Literals>,
    /// Not for a long list of strings, to which it would add nothing.
    has_sieve: bool,
    /// For windows and for pieces.
    programs: [OnceLock<BitProgram>; 2],
}

/// The filters' working memory.
#[derive(Default)]
pub(super) struct FilterScratch {
    sieves: [Option<Box<Sieve>>; 2],
    debts: Debts,
    router: Router,
    /// Windows in a row that the sieve gave up, and windows that it now sits out.
    sieve_losses: usize,
    sieve_rest: usize,
    pub(super) omit: Omit,
}

/// Hands on every record from `at` on.
pub(super) fn pass_all(
    (chunk, layout): (&[u8], Layout),
    mut at: usize,
    meter: &mut Meter,
    mut sink: impl Sink,
) -> ControlFlow<()> {
    while layout.has_record(chunk, at) {
        let record;
        (record, at) = layout.record(chunk, at, at);
        layout.begin(meter, record.start);
        sink(record, Candidate::Possible(None), meter)?;
    }
    ControlFlow::Continue(())
}

/// How many nodes a tree has.
pub(super) fn size(tree: &Node) -> usize {
    let mut count = 0;
    tree.each(&mut |_| count += 1);
    count
}

/// Hands on a record, and adds what that cost.
#[inline]
fn priced(
    record: Range<usize>,
    candidate: Candidate,
    (meter, cost): (&mut Meter, &mut usize),
    aim: Aim,
    mut sink: impl Sink,
) -> ControlFlow<()> {
    let (before, length) = (meter.steps(), record.len());
    let flow = sink(record, candidate, meter);
    *cost += Prefilter::RECORD;
    if let Candidate::Traced(spans) = candidate {
        *cost += Prefilter::TRACE * spans.len();
    } else if aim == Aim::Locating || matches!(candidate, Candidate::Possible(_)) {
        let steps = meter.steps().saturating_sub(before).min(1 << 24) as usize;
        let search =
            Prefilter::SEARCH + Prefilter::STEP * steps + length / (1024 / Prefilter::READING);
        *cost = cost.saturating_add(search);
    }
    flow
}

/// What the sieve has to know of a matcher in order to translate its pattern.
pub(super) fn request(matcher: &Matcher, aim: Aim, in_pieces: bool) -> Request {
    Request {
        aim,
        in_pieces,
        perl_order: matcher.perl_order,
        unicode: matcher.unicode(),
        decoding: matcher.decoding,
        thresholds: matcher.thresholds.prefilter.sieve,
    }
}

fn tree(matcher: &Matcher, aim: Aim) -> &Node {
    match aim {
        Aim::Deciding => &matcher.deciding().tree,
        Aim::Locating => &matcher.whole.tree,
    }
}

impl Filter {
    pub(super) fn new(matcher: &Matcher, aim: Aim) -> Filter {
        let (tree, limits) = (tree(matcher, aim), &matcher.thresholds.prefilter);
        let mut required = Extractor::new(matcher.unicode()).required(tree);
        if required.is_some() && tree.any(&Node::steers) {
            required = required.map(Required::not_enough);
        }
        let is_enough = required.as_ref().is_some_and(Required::is_enough);
        Filter {
            aim,
            literals: required
                .map(|strings| Literals::new([(0, strings)], limits.kernel(), limits.literal)),
            has_sieve: !is_enough || size(tree) <= limits.sieve.work,
            programs: Default::default(),
        }
    }

    /// Whether it pays on the shortest text, as a search for many strings does.
    pub(super) fn is_always_worth_it(&self) -> bool {
        !self.has_sieve
    }

    /// Hands on, in order, each record from `at` on that may match.
    pub(super) fn scan(
        &self,
        matcher: &Matcher,
        scratch: &mut FilterScratch,
        (chunk, layout): (&[u8], Layout),
        mut at: usize,
        meter: &mut Meter,
        mut sink: impl Sink,
    ) -> ControlFlow<()> {
        let (limits, mut next_hits) = (&matcher.thresholds.prefilter, NextHits::default());
        while layout.has_record(chunk, at) {
            let (mut start, last, mut next);
            let (from, mut cost) = (at, 0);
            let is_direct =
                !self.has_sieve || scratch.router.is_direct(self.literals.is_some(), limits);
            let (mut inside, mut is_match) = (at, false);
            if let Some(literals) = &self.literals {
                let Some(hit) = literals.find(chunk, at, &mut next_hits, &mut scratch.debts) else {
                    scratch.router.went_direct(chunk.len() - at, 0, limits);
                    break;
                };
                (inside, is_match) = (hit.at, hit.is_match);
                cost = Prefilter::HIT + (inside - at) * Prefilter::SKIPPING / 1024;
            }
            if is_direct {
                (last, next) = layout.record(chunk, at, inside);
                start = last.start;
                let is_settled = is_match && self.aim == Aim::Deciding;
                if is_settled || last.len() < limits.direct || !self.has_sieve {
                    let candidate = match is_match {
                        true => Candidate::Certain,
                        false => Candidate::Possible(None),
                    };
                    layout.begin(meter, start);
                    priced(last, candidate, (meter, &mut cost), self.aim, &mut sink)?;
                    scratch.router.went_direct(next - from, cost, limits);
                    at = next;
                    continue;
                }
            } else {
                // A window starts at a record that has a hit.
                if inside > at {
                    at = layout.record(chunk, at, inside).0.start;
                    scratch.router.skipped(at - from);
                }
                let inside = (at + limits.window).min(chunk.len().saturating_sub(1));
                (start, (last, next)) = (at, layout.record(chunk, at, inside));
                // A long record gets a window of its own.
                if last.len() > limits.window && last.start > at {
                    next = last.start;
                }
            }
            at = next;
            if last.start == start && last.len() > limits.long {
                layout.begin(meter, start);
                let (program, sieve) = self.sieve(matcher, scratch, true);
                // An index finds repeats in a few steps a symbol, and on all cores.
                let is_indexed = matcher.indexes(self.aim == Aim::Deciding, last.len());
                let sifted = match program.settles() || !is_indexed {
                    true => sieve.long_record(program, &chunk[last.clone()], meter),
                    false => Ok(Some(Candidate::Possible(None))),
                };
                match sifted {
                    Ok(None) => {}
                    Ok(Some(candidate)) => sink(last, candidate, meter)?,
                    Err(halt) => sink(last, Candidate::Undecided(halt), meter)?,
                }
                continue;
            }
            let records = start..next.min(chunk.len());
            let mut sink = |record: Range<usize>, candidate: Candidate, meter: &mut Meter| {
                priced(record, candidate, (meter, &mut cost), self.aim, &mut sink)
            };
            let (bytes, end) = (records.len(), records.end);
            let (flow, passes) =
                self.window(matcher, scratch, (chunk, layout), records, meter, &mut sink);
            if let Some(flow) = flow {
                flow?;
                start = next;
            }
            pass_all((&chunk[..end], layout), start, meter, &mut sink)?;
            // A pass costs as much to start as a few hundred bytes do.
            cost = cost.saturating_add(passes * Prefilter::PASS * (bytes / 256 + 2) / 4);
            if is_direct {
                scratch.router.went_direct(next - from, cost, limits);
            } else {
                scratch.router.went_through_sieve(bytes, cost);
            }
        }
        ControlFlow::Continue(())
    }

    /// Sifts some records, unless the sieve rests or gives up. It gives how many passes it made.
    fn window(
        &self,
        matcher: &Matcher,
        scratch: &mut FilterScratch,
        input: (&[u8], Layout),
        records: Range<usize>,
        meter: &mut Meter,
        sink: impl Sink,
    ) -> (Option<ControlFlow<()>>, usize) {
        if scratch.sieve_rest > 0 || records.is_empty() {
            scratch.sieve_rest = scratch.sieve_rest.saturating_sub(1);
            return (None, 0);
        }
        let mut omit = scratch.omit;
        let (program, sieve) = self.sieve(matcher, scratch, false);
        let flow = sieve.records(program, input, records, &mut omit, meter, sink);
        let passes = sieve.passes();
        scratch.omit = omit;
        if flow.is_some() {
            scratch.sieve_losses = 0;
        } else {
            scratch.sieve_rest = scratch
                .sieve_losses
                .min(matcher.thresholds.prefilter.sieve_rest);
            scratch.sieve_losses += 1;
        }
        (flow, passes)
    }

    fn sieve<'s>(
        &'s self,
        matcher: &Matcher,
        scratch: &'s mut FilterScratch,
        in_pieces: bool,
    ) -> (&'s BitProgram, &'s mut Sieve) {
        let limits = &matcher.thresholds.prefilter;
        let program = self.programs[usize::from(in_pieces)].get_or_init(|| {
            let request = request(matcher, self.aim, in_pieces);
            sieve::translate(tree(matcher, self.aim), request)
        });
        let sieve = scratch.sieves[usize::from(in_pieces)]
            .get_or_insert_with(|| Box::new(Sieve::new(program, limits.kernel())));
        (program, sieve)
    }
}
