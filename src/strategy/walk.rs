//! The matches of one record in turn.
//!
//! As a rule none overlap, and no empty one touches the one before it. An overlapping walk tries
//! every start instead, and gives each match that is not empty and ends later than all before it.

use std::cmp::Reverse;
use std::ops::Range;

use super::cascade::{Cascade, Listing};
use super::matcher::Matcher;
use crate::engine::Hints;
use crate::engine::sieve::Trace;
use crate::meter::{Meter, Outcome};
use crate::text::Text;

/// What a walk is to give.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    /// Each match's groups and copies.
    pub captures: bool,
    /// The matches from every start.
    pub overlapping: bool,
}

/// How far the matches of one record have been listed.
pub(super) struct Walk {
    wanted: Wanted,
    /// Where the next match may start, or why none can be found.
    from: Outcome<usize>,
    last_end: Option<usize>,
    pub(super) listing: Listing,
    /// Whether the searcher has marked where its matches can start.
    pub(super) has_hints: bool,
}

impl Walk {
    pub(super) fn new(listing: Listing, wanted: Wanted, from: Outcome<usize>) -> Walk {
        Walk {
            wanted,
            from,
            last_end: None,
            listing,
            has_hints: false,
        }
    }

    /// Goes on as a new search from this boundary would, unless that has been passed.
    pub(super) fn skip_to(&mut self, boundary: usize) {
        if self.from.is_ok_and(|from| from <= boundary) {
            (self.from, self.last_end) = (Ok(boundary), None);
        }
    }

    /// The next match. Unless it is traced, the cascade has its captures.
    #[inline(always)]
    pub(super) fn step(
        &mut self,
        matcher: &Matcher,
        cascade: &mut Cascade,
        text: Text,
        (hints, trace): (Option<Hints>, Option<Trace>),
        meter: &mut Meter,
    ) -> Outcome<Option<Range<usize>>> {
        loop {
            let from = std::mem::replace(&mut self.from, Ok(usize::MAX))?;
            // The engines get `from` as it is, since `\G` holds there and a (*SKIP) may come first.
            let start = hints.map_or(from, |hints| hints.next(from));
            if start > text.len() {
                return Ok(None);
            }
            // An engine that finds a match does not look at the limits, so that is done here.
            meter.report(start, text.len());
            meter.spend(1)?;
            let (origin, span) = match trace.and_then(|trace| trace.end(start, meter)) {
                Some(end) => (start, start..end),
                None if cascade.find(
                    matcher,
                    &mut self.listing,
                    text,
                    (from, hints),
                    self.wanted.captures,
                    meter,
                )? =>
                {
                    (cascade.found().origin, cascade.found().span.clone())
                }
                None => return Ok(None),
            };
            if self.wanted.overlapping {
                let is_new = !span.is_empty() && Some(span.end) > self.last_end;
                // Nothing can end later than the text does.
                if !(is_new && span.end == text.len()) {
                    self.from = Ok(origin + 1);
                }
                if is_new {
                    self.last_end = Some(span.end);
                    return Ok(Some(span));
                }
                continue;
            }
            self.from = Ok(span.end + usize::from(origin == span.end));
            if self.last_end.replace(span.end) != Some(origin) || origin < span.end {
                return Ok(Some(span));
            }
        }
    }
}

/// Where the search for a match started, and its span.
type Next = (usize, Range<usize>);

/// One of several patterns that match a record.
pub(super) struct Rival<'r> {
    pub(super) matcher: &'r Matcher,
    pub(super) cascade: &'r mut Cascade,
}

/// Adds the byte ranges of the matches that the patterns have as the branches of one alternation.
/// Each keeps its next match, and searches again only when a match of another has passed its start.
pub(super) fn merge<'r>(
    rivals: impl Iterator<Item = Rival<'r>>,
    text: Text,
    meter: &mut Meter,
    spans: &mut Vec<Range<usize>>,
) -> Outcome<()> {
    let start = |rival: Rival<'r>| {
        (
            rival.cascade.listing(rival.matcher, text.len()),
            rival,
            None,
        )
    };
    let mut rivals: Vec<(Listing, Rival, Option<Next>)> = rivals.map(start).collect();
    let (mut from, mut last_end, earlier) = (0, None, spans.len());
    while from <= text.len() {
        meter.spend(rivals.len())?;
        let mut index = 0;
        while let Some((listing, Rival { matcher, cascade }, next)) = rivals.get_mut(index) {
            if next.as_ref().is_some_and(|next| next.0 >= from) {
                index += 1;
            } else if cascade.find(matcher, listing, text, (from, None), false, meter)? {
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
