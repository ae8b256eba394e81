//! The matches of one record in turn.
//!
//! As a rule none overlap, and no empty one touches the one before it. An overlapping walk tries
//! every start instead, and gives each match that is not empty and ends later than all before it.

use std::cmp::Reverse;
use std::ops::Range;

use regex_syntax::hir::ClassUnicode;

use super::cascade::{Cascade, Listing};
use super::matcher::Matcher;
use super::wanted::Wanted;
use crate::engine::sieve::Trace;
use crate::engine::{Hints, Spanned, Verdict, resumption};
use crate::meter::{Meter, Outcome};
use crate::text::{Text, unicode};

/// From this length on, it pays to ask whether the later starts in a match are worth trying.
const LONG_MATCH: usize = 64;

/// A pattern, and the means to search for it.
pub(super) struct Engines<'e> {
    pub(super) matcher: &'e Matcher,
    pub(super) cascade: &'e mut Cascade,
}

/// How far the matches of one record have been listed.
pub(super) struct Walk {
    pub(super) wanted: Wanted,
    /// Where the next match may start, or why none can be found.
    from: Outcome<usize>,
    last_end: Option<usize>,
    /// The most extra matches that a search may list. Each may list more than the one before.
    most_extra: usize,
    /// How many extra matches of the last search have been given, and then what came of it.
    taken: usize,
    after_batch: Option<Outcome<Verdict>>,
    /// The symbols that a match can hold, once that has been asked.
    alphabet: Option<Box<ClassUnicode>>,
    pub(super) listing: Listing,
    /// As [`Hints::base`], if the searcher has marked where its matches can start.
    pub(super) hints_base: Option<usize>,
}

impl Walk {
    #[inline]
    pub(super) fn new(
        engines: &mut Engines,
        length: usize,
        wanted: Wanted,
        from: Outcome<usize>,
    ) -> Walk {
        let limits = &engines.matcher.thresholds.prefilter;
        let extra = match wanted {
            Wanted { captures: true, .. }
            | Wanted {
                overlapping: true, ..
            } => 0,
            _ if engines.matcher.whole.program().skips => 0,
            _ => limits.batch - 1,
        };
        let mut listing = engines.cascade.listing(engines.matcher, length);
        // In a long text, the second match may be a long way off.
        if !wanted.only_first && length < limits.locating {
            listing.extra = extra;
        }
        Walk {
            wanted,
            from,
            last_end: None,
            most_extra: extra,
            taken: usize::MAX,
            after_batch: None,
            alphabet: None,
            listing,
            hints_base: None,
        }
    }

    /// Goes on as a new search from this boundary would, unless that has been passed.
    pub(super) fn skip_to(&mut self, boundary: usize) {
        if self.from.is_ok_and(|from| from <= boundary) {
            (self.from, self.taken, self.after_batch) = (Ok(boundary), usize::MAX, None);
            (self.most_extra, self.listing.extra) = (0, 0);
            self.last_end = self.last_end.filter(|_| self.wanted.overlapping);
        }
    }

    /// The next match. If captures are wanted, the cascade has them.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        engines: &mut Engines,
        text: Text,
        guides: (Option<Hints>, Option<Trace>),
        meter: &mut Meter,
    ) -> Outcome<Option<Range<usize>>> {
        loop {
            let next = match engines.cascade.found().earlier.get(self.taken) {
                Some(listed) => {
                    self.taken += 1;
                    Some(listed.clone())
                }
                None => self.search(engines, text, guides, meter)?,
            };
            let Some(spanned) = next else {
                return Ok(None);
            };
            self.from = Ok(resumption(&spanned));
            let (origin, span) = spanned;
            if self.wanted.overlapping {
                let is_new = !span.is_empty() && Some(span.end) > self.last_end;
                // Nothing can end later than the text does.
                let is_last = is_new && span.end == text.len();
                self.from = Ok(if is_last { usize::MAX } else { origin + 1 });
                if is_new {
                    self.last_end = Some(span.end);
                    self.listing.least_end = span.end + 1;
                    if span.len() >= LONG_MATCH
                        && !self.can_match(engines.matcher, text.get(span.end))
                    {
                        self.from = self.from.map(|from| from.max(span.end));
                    }
                    return Ok(Some(span));
                }
            } else if self.last_end.replace(span.end) != Some(origin) || origin < span.end {
                return Ok(Some(span));
            }
        }
    }

    /// Whether a match can hold this symbol. If none can hold the one after an overlapping match, no
    /// later start inside that gives one that ends later, so `N+` need not measure a run again.
    #[cold]
    fn can_match(&mut self, matcher: &Matcher, symbol: Option<char>) -> bool {
        let alphabet = || Box::new(matcher.whole.groups.alphabet(&matcher.whole.tree));
        symbol.is_some_and(|symbol| {
            unicode::contains(self.alphabet.get_or_insert_with(alphabet), symbol)
        })
    }

    /// Finds the next match, and perhaps a batch after it. If there is none, the walk is over.
    #[inline(always)]
    fn search(
        &mut self,
        Engines { matcher, cascade }: &mut Engines,
        text: Text,
        (hints, trace): (Option<Hints>, Option<Trace>),
        meter: &mut Meter,
    ) -> Outcome<Option<Spanned>> {
        let mut from = std::mem::replace(&mut self.from, Ok(usize::MAX))?;
        let last = |cascade: &Cascade, verdict: Verdict| {
            (verdict == Verdict::Found)
                .then(|| (cascade.found().origin, cascade.found().span.clone()))
        };
        match self.after_batch.take().transpose()? {
            // `\G` holds where the search starts, so that must stay.
            Some(Verdict::GaveUp(start)) if !matcher.has_search_start => from = from.max(start),
            Some(Verdict::GaveUp(_)) | None => {}
            Some(verdict) => return Ok(last(cascade, verdict)),
        }
        // The engines get `from` as it is, since `\G` holds there and a (*SKIP) may come first.
        let start = hints.map_or(from, |hints| hints.next(from));
        if start > text.len() && (from > text.len() || !matcher.has_search_start) {
            return Ok(None);
        }
        // An engine that finds a match does not look at the limits, so that is done here.
        meter.report(from, text.len());
        meter.spend(1)?;
        if let Some(end) = trace.and_then(|trace| trace.end(start, meter)) {
            return Ok(Some((start, start..end)));
        }
        let (listing, captures) = (&mut self.listing, self.wanted.captures);
        let outcome = cascade.find(matcher, listing, text, (from, hints), captures, meter);
        listing.extra = self.most_extra.min(2 * listing.extra + 1);
        let Some(first) = cascade.found().earlier.first() else {
            return Ok(last(cascade, outcome?));
        };
        (self.taken, self.after_batch) = (1, Some(outcome));
        Ok(Some(first.clone()))
    }
}

/// Adds the byte ranges of the matches that the patterns have as the branches of one alternation.
/// Each keeps its next match, and searches again only when a match of another has passed its start.
pub(super) fn merge<'r>(
    rivals: impl Iterator<Item = Engines<'r>>,
    text: Text,
    meter: &mut Meter,
    spans: &mut Vec<Range<usize>>,
) -> Outcome<()> {
    let start = |rival: Engines<'r>| {
        (
            rival.cascade.listing(rival.matcher, text.len()),
            rival,
            None,
        )
    };
    let mut rivals: Vec<(Listing, Engines, Option<Spanned>)> = rivals.map(start).collect();
    let (mut from, mut last_end, earlier) = (0, None, spans.len());
    while from <= text.len() {
        meter.spend(rivals.len())?;
        let mut index = 0;
        while let Some((listing, Engines { matcher, cascade }, next)) = rivals.get_mut(index) {
            if next.as_ref().is_some_and(|next| next.0 >= from) {
                index += 1;
            } else if cascade.find(matcher, listing, text, (from, None), false, meter)?
                == Verdict::Found
            {
                *next = Some((cascade.found().origin, cascade.found().span.clone()));
            } else {
                rivals.remove(index);
            }
        }
        // Of equals, the first is the least.
        let each = rivals
            .iter()
            .filter_map(|(_, rival, next)| Some((rival, next.clone()?)));
        let best = each.min_by_key(|(rival, (origin, span))| {
            (
                *origin,
                Reverse(if rival.matcher.perl_order {
                    0
                } else {
                    span.end
                }),
            )
        });
        let Some((_, (origin, span))) = best else {
            break;
        };
        from = span.end + usize::from(origin == span.end);
        if last_end.replace(span.end) != Some(origin) || origin < span.end {
            meter.afford_span(spans.len() - earlier)?;
            spans.push(text.byte_range(span));
        }
    }
    Ok(())
}
