//! Where a plan's jumps land, and where its matches can start.

use std::ops::Range;

use super::Indexed;
use super::Table;
use super::lookup::{Lookup, Sought};
use super::near::Near;
use super::needed::Piece;
use super::plan::{Capture, Distance, Far, Gap, Lead, Run, Site, Span};
use super::sampling::{self, SamplingId};
use crate::engine::{Jump, Jumps, Slot};
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// Starts that are searched for a near copy between two looks at the limits.
const SLICE: usize = 1 << 16;
/// Times that the longest capture is sought again among the places that the last one could reach.
const MOST_NARROWINGS: usize = 3;

/// What one thread has found out about a record.
#[derive(Default)]
pub(crate) struct Cursor {
    lookup: Lookup,
    /// By capture of the plan.
    openings: Vec<Opening>,
}

/// Where a group last opened, and the lengths that it may take from there, in order.
#[derive(Default)]
struct Opening {
    at: Option<usize>,
    allowed: Vec<Range<usize>>,
    near: Near,
    /// Starts from which no match has this capture as its lead, and those right after them that may.
    barren: Range<usize>,
    upcoming: Option<Range<usize>>,
}

impl Span {
    /// The boundaries at which it can end.
    #[inline(always)]
    fn ends(self, record: Indexed, from: usize) -> Range<usize> {
        let run_end = self
            .class
            .map_or(record.bytes.len(), |class| record.runs[class].end(from));
        from.saturating_add(self.lengths.min)
            ..run_end.min(from.saturating_add(self.lengths.max)) + 1
    }
}

/// Takes out of `range` the offer that was made last, and all that come before it.
#[inline(always)]
fn go_past(range: &mut Range<usize>, last: Option<usize>, order: Direction) {
    match (last, order) {
        (Some(last), Forward) => range.start = last + 1,
        (Some(last), Backward) => range.end = last,
        (None, _) => {}
    }
}

/// The capture, and as much of the text after it as has to follow its copy too.
#[inline(always)]
fn with_sequel(
    bytes: &[u8],
    mut needle: Range<usize>,
    sequel: &[Piece],
    slots: &[Slot],
) -> Range<usize> {
    for &piece in sequel {
        needle.end = match piece {
            _ if needle.is_empty() => break,
            Piece::Byte(byte) if bytes.get(needle.end) == Some(&byte) => needle.end + 1,
            Piece::Copy(group) => match slots[group].span() {
                Some(span) if span.start == needle.end => span.end,
                _ => break,
            },
            Piece::Byte(_) => break,
        };
    }
    needle
}

impl Cursor {
    /// Turns to a new record.
    pub(crate) fn begin(&mut self, record: Indexed) {
        self.lookup.begin(record);
        self.openings
            .resize_with(record.plan.captures.len(), Opening::default);
        for (opening, capture) in self.openings.iter_mut().zip(&record.plan.captures) {
            (opening.at, opening.barren) = (None, 0..0);
            if let Distance::Near(spacing) = capture.copy {
                opening.near.begin(record, spacing);
            }
        }
    }

    /// After a search has been stopped, the postings that it needs, if that was why.
    pub(crate) fn take_wanted(&mut self) -> Option<SamplingId> {
        self.lookup.wanted.take()
    }

    /// Some of the `starts` in a row, before which no match starts.
    #[inline]
    pub(crate) fn starts(
        &mut self,
        record: Indexed,
        starts: Range<usize>,
        meter: &mut Meter,
    ) -> Outcome<Option<Range<usize>>> {
        let leads = match record.plan.leads[..] {
            [] => return Ok(Some(starts)),
            [only] => return self.starts_of(only, record, starts, meter),
            ref several => several,
        };
        let mut first: Option<Range<usize>> = None;
        for &lead in leads {
            // A rare lead is not sought again for each match of the others.
            let Opening {
                barren, upcoming, ..
            } = &self.openings[lead.capture];
            let (from, known) = match barren.contains(&starts.start) {
                true => (barren.end, upcoming.clone()),
                false => (starts.start, None),
            };
            let own = match known {
                None if from < starts.end => {
                    self.starts_of(lead, record, from..starts.end, meter)?
                }
                known => known,
            };
            let opening = &mut self.openings[lead.capture];
            opening.barren = starts.start..own.as_ref().map_or(starts.end, |own| own.start);
            opening.upcoming = own.clone();
            first = first.into_iter().chain(own).min_by_key(|own| own.start);
        }
        let clipped = first.map(|own| own.start..own.end.min(starts.end));
        Ok(clipped.filter(|own| !own.is_empty()))
    }

    /// The same for the matches that have this capture.
    #[inline(always)]
    fn starts_of(
        &mut self,
        Lead { capture, before }: Lead,
        record: Indexed,
        starts: Range<usize>,
        meter: &mut Meter,
    ) -> Outcome<Option<Range<usize>>> {
        let mut from = starts.start + before.min;
        let end = record.bytes.len().min(starts.end + before.max);
        let openings = match record.plan.captures[capture].copy {
            Distance::Near(_) => loop {
                if from >= end {
                    return Ok(None);
                }
                let (near, lce) = (&mut self.openings[capture].near, &mut self.lookup.lce);
                let found = near.next(record, from..end.min(from + SLICE), lce);
                meter.spend(std::mem::take(&mut lce.steps))?;
                match found {
                    Some(opening) => break opening..opening + 1,
                    None => from += SLICE,
                }
                meter.report(from.min(end), record.bytes.len());
            },
            Distance::Far(Far { sampling, .. }) => {
                let window = record.plan.samplings[sampling].window();
                let (Table::Built(postings), Some(window)) = (&record.postings[sampling], window)
                else {
                    return Ok(Some(starts));
                };
                let Some(recurring) = postings.next_recurring(from..end + window) else {
                    return Ok(None);
                };
                meter.spend((recurring.start - from) / 256)?;
                recurring.start.saturating_sub(window - 1)..recurring.end
            }
        };
        let first = starts.start.max(openings.start.saturating_sub(before.max));
        Ok(Some(first..starts.end.min(openings.end - before.min)).filter(|own| !own.is_empty()))
    }

    /// The jumps of the record's plan.
    #[inline]
    pub(crate) fn jumps<'c>(&'c mut self, record: Indexed<'c>) -> impl Jumps + 'c {
        Landing {
            cursor: self,
            record,
        }
    }
}

struct Landing<'c> {
    cursor: &'c mut Cursor,
    record: Indexed<'c>,
}

impl Jumps for Landing<'_> {
    fn next(&mut self, jump: Jump, steps: &mut usize, meter: &mut Meter) -> Outcome<Option<usize>> {
        let offer = match self.record.plan.sites[jump.site as usize] {
            Site::Gap(run, ref gap) => self.across(run, gap, jump, meter),
            Site::Rewind(lengths, ref gap) => self.back(lengths, gap, jump, meter),
            Site::Inside {
                capture,
                run,
                is_last,
            } => self.inside(capture, run, is_last, jump, meter),
        };
        *steps += 1 + std::mem::take(&mut self.cursor.lookup.lce.steps);
        offer
    }
}

impl Landing<'_> {
    /// The next start of a lookbehind, as the end of a lazy gap from the earliest.
    fn back(
        &mut self,
        lengths: Lengths,
        gap: &Gap,
        jump: Jump,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let Some(latest) = jump.at.checked_sub(lengths.min) else {
            return Ok(None);
        };
        let at = jump.at.saturating_sub(lengths.max);
        let lengths = Lengths {
            min: 0,
            max: latest - at,
        };
        let run = Run {
            span: Span {
                class: None,
                lengths,
            },
            stride: 1,
            order: Forward,
        };
        self.across(run, gap, Jump { at, ..jump }, meter)
    }

    /// The next end of a gap from which an occurrence of the capture can be reached.
    #[inline]
    fn across(
        &mut self,
        run: Run,
        gap: &Gap,
        jump: Jump,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let (record, rest) = (self.record, gap.rest);
        let reach = |end: usize| rest.ends(record, end).end.saturating_add(gap.overshoot);
        let Some(capture) = jump.slots[gap.group].span() else {
            return Ok(None);
        };
        let mut ends = run.span.ends(record, jump.at);
        go_past(&mut ends, jump.last, run.order);
        if let Some(longest) = jump.longest {
            let least = (longest + 1).saturating_sub(gap.tail.most(capture.len()));
            ends.start = ends.start.max(least);
        }
        if ends.is_empty() {
            return Ok(None);
        }
        let spans = gap.followers.iter().map(|&group| jump.slots[group].span());
        let Some(followers) = sampling::hash_of_tokens(record.bytes, spans) else {
            return Ok(None);
        };
        let sought = Sought {
            needle: with_sequel(record.bytes, capture.clone(), &gap.sequel, jump.slots),
            keyed: capture.len(),
            followers,
            places: ends.start.saturating_add(rest.lengths.min)..reach(ends.end - 1),
            direction: run.order,
        };
        let lookup = &mut self.cursor.lookup;
        let Some(place) = lookup.find(record, gap.sampling, sought, meter)? else {
            return Ok(None);
        };
        let mut latest = (place - rest.lengths.min).min(ends.end - 1);
        if run.order == Forward {
            // The earliest end that still reaches the occurrence. Later ends reach further.
            let mut earliest = ends.start.max(place.saturating_sub(rest.lengths.max));
            while earliest < latest {
                let middle = earliest.midpoint(latest);
                if reach(middle) > place {
                    latest = middle;
                } else {
                    earliest = middle + 1;
                }
            }
        }
        if run.stride > 1 {
            let length = latest - jump.at;
            latest = jump.at
                + match run.order {
                    Forward => length.next_multiple_of(run.stride),
                    Backward => length - length % run.stride,
                };
        }
        Ok(Some(latest).filter(|end| ends.contains(end)))
    }

    /// The next end of a run inside a group that leaves the capture a length that recurs.
    #[inline]
    fn inside(
        &mut self,
        number: usize,
        run: Option<Run>,
        is_last: bool,
        jump: Jump,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let (record, capture) = (self.record, &self.record.plan.captures[number]);
        let start = jump.slots[capture.group].opening as usize;
        let (mut ends, order) = match run {
            Some(run) => (run.span.ends(record, jump.at), run.order),
            None => (jump.at..jump.at + 1, Backward),
        };
        go_past(&mut ends, jump.last, order);
        if ends.is_empty() {
            return Ok(None);
        }
        // Some ends are sooner tried than the longest capture with a far copy is found.
        let gram = record.plan.thresholds.gram;
        let is_sooner_tried = match run {
            // The shortest capture.
            _ if is_last => {
                let is_first = jump.last.is_none() && jump.longest.is_none();
                is_first && (order == Forward || ends.len() == 1)
            }
            Some(_) => ends.len() <= gram / 4,
            // Most starts fail within a few symbols.
            None => jump.at < start + capture.span.lengths.min.min(gram),
        };
        if is_sooner_tried && matches!(capture.copy, Distance::Far(_)) {
            return Ok(Some(order.order((ends.start, ends.end - 1)).0));
        }
        let Cursor { lookup, openings } = self.cursor;
        let opening = &mut openings[number];
        if opening.at != Some(start) {
            opening.open(record, capture, start, lookup, meter)?;
        }
        let mut lengths = ends.start - start..ends.end - start;
        if !is_last {
            lengths.end = lengths
                .end
                .min(opening.allowed.last().map_or(0, |last| last.end));
            let offer = order.order((lengths.start, lengths.end.wrapping_sub(1))).0;
            return Ok((!lengths.is_empty()).then(|| start + offer));
        }
        while let Some(length) = opening.nearest(lengths.clone(), order) {
            let Some(longest) = jump.longest else {
                return Ok(Some(start + length));
            };
            // Only a length that may give a longer match is worth a try.
            let (end, mut most) = (start + length, capture.tail.most(length));
            if end.saturating_add(most) <= longest && order == Backward {
                break;
            } else if capture.tail.symbols == 0 && capture.tail.copies > 1 && length > 0 {
                most = lookup.lce.length(record.bytes, start, end, most) / length * length;
            }
            if end.saturating_add(most) > longest {
                return Ok(Some(end));
            }
            lookup.lce.steps += 1;
            go_past(&mut lengths, Some(length), order);
        }
        Ok(None)
    }
}

impl Opening {
    #[inline]
    fn open(
        &mut self,
        record: Indexed,
        capture: &Capture,
        start: usize,
        lookup: &mut Lookup,
        meter: &mut Meter,
    ) -> Outcome<()> {
        self.at = None;
        self.allowed.clear();
        if capture.span.lengths.min == 0 {
            self.allowed.push(0..1);
        }
        match capture.copy {
            Distance::Near(_) => {
                self.near
                    .lengths(record, start, &mut lookup.lce, &mut self.allowed)
            }
            Distance::Far(far) => {
                let lengths = far_lengths(record, capture.span, far, start, lookup, meter);
                self.allowed.extend(lengths?);
            }
        }
        self.at = Some(start);
        Ok(())
    }

    /// The least of the `lengths` that is allowed, or the greatest.
    #[inline(always)]
    fn nearest(&self, lengths: Range<usize>, order: Direction) -> Option<usize> {
        let allowed = self.allowed.as_slice();
        let length = if order == Forward {
            let index = allowed.partition_point(|own| own.end <= lengths.start);
            allowed.get(index)?.start.max(lengths.start)
        } else {
            let index = allowed.partition_point(|own| own.start < lengths.end);
            allowed[..index].last()?.end.min(lengths.end) - 1
        };
        lengths.contains(&length).then_some(length)
    }
}

/// The lengths at which a capture from this start may have a copy after the gap.
fn far_lengths(
    record: Indexed,
    capture: Span,
    Far {
        gap,
        sampling,
        copies,
    }: Far,
    start: usize,
    lookup: &mut Lookup,
    meter: &mut Meter,
) -> Outcome<Option<Range<usize>>> {
    let Some(key_end) = record.plan.samplings[sampling].key_end(record, start) else {
        return Ok(None);
    };
    let least = capture.lengths.min.max(key_end - start);
    let mut most = capture.ends(record, start).end - 1 - start;
    let mut end = usize::MAX;
    for _ in 0..=MOST_NARROWINGS {
        let reach = gap.ends(record, start + most).end;
        if std::mem::replace(&mut end, reach) == reach {
            break;
        }
        let places = (gap.lengths.min, end);
        match lookup.longest(record, sampling, start, (least, most), places, meter)? {
            Some(longest) => most = longest,
            None => return Ok(None),
        }
    }
    if copies > 1 {
        let longest =
            lookup.longest_of_several(record, sampling, start, (least, most), copies, meter);
        return Ok(longest?.map(|longest| least..longest + 1));
    }
    Ok(Some(least..most + 1))
}
