//! Captures whose next copy is near, found without a table.
//!
//! Lengths are taken a scale at a time, each twice the one before. A capture of at least K symbols
//! covers a needle of K/4 symbols at some multiple of 3K/4, and its copy lies within 2K symbols and
//! the gap. So only those needles are sought, only there, and each hit is extended both ways. That
//! reads the record about once for each scale, 64 places at a time. It is the argument by which Main
//! and Lorentz find all squares. The shortest captures are left to `short`.
//!
//! Nothing is worked out for the text that a match has passed over.

use std::ops::{ControlFlow, Range};

use super::Inquiry;
use super::short::Short;
use crate::engine::index::hull::Hull;
use crate::engine::index::lce::Lce;
use crate::engine::index::plan::{Capture, Tandem};
use crate::engine::index::{Indexed, scan};
use crate::pattern::analysis::Lengths;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// Starts for which all scales are searched in one go.
const STRETCH: usize = 1 << 13;

/// A record, and a capture that has its copies in tandem.
#[derive(Clone, Copy)]
pub(super) struct Subject<'s> {
    pub(super) record: &'s Indexed<'s>,
    pub(super) capture: &'s Capture,
    pub(super) tandem: &'s Tandem,
}

impl<'s> Subject<'s> {
    #[inline(always)]
    fn of(inquiry: &Inquiry<'s, '_, '_>) -> Subject<'s> {
        let (record, capture) = (inquiry.record, inquiry.capture);
        let tandem = capture
            .tandem
            .as_ref()
            .expect("only copies in tandem are near");
        Subject {
            record,
            capture,
            tandem,
        }
    }

    /// Where the gap leads from these boundaries, going this way.
    #[inline(always)]
    pub(super) fn across_gap(self, direction: Direction, hull: Hull) -> Option<Hull> {
        self.record
            .reach(&self.tandem.joint, direction, hull, |_| None)
    }
}

#[derive(Default)]
pub(super) struct Near {
    is_begun: bool,
    short: Option<(Short, Row)>,
    scales: Vec<(Scale, Row)>,
    /// Starts at which no scale has a capture, and whether one has at the next.
    calm: Range<usize>,
    is_calm_cut: bool,
    /// The start that was last asked about, and its last end.
    last_end: Option<(usize, Option<usize>)>,
}

impl Near {
    pub(super) fn forget(&mut self) {
        self.is_begun = false;
    }

    #[cold]
    fn begin(&mut self, subject: Subject) {
        let (lengths, adjacent) = (subject.capture.body.lengths, subject.tandem.adjacent);
        let max = lengths.max.min(subject.record.bytes.len() / (adjacent + 1));
        let mut min = lengths.min.max(1);
        self.short = Short::new(subject, Lengths { min, max }).map(|short| {
            let row = Row::new(short.lengths, 0);
            min = short.lengths.max + 1;
            (short, row)
        });
        self.scales.clear();
        while min <= max {
            let lengths = Lengths {
                min,
                max: max.min(2 * min - 1),
            };
            self.scales.push((
                Scale::new(lengths, adjacent, subject.tandem.holes),
                Row::new(lengths, subject.tandem.holes),
            ));
            min *= 2;
        }
        (self.is_begun, self.calm, self.is_calm_cut, self.last_end) = (true, 0..0, false, None);
    }

    /// The first of the `starts` at which a capture can start. It may look on up to `horizon`.
    #[inline]
    pub(super) fn next(
        &mut self,
        inquiry: &mut Inquiry,
        starts: Hull,
        horizon: usize,
    ) -> Option<usize> {
        let (subject, lce) = (Subject::of(inquiry), &mut inquiry.lookup.lce);
        if !self.is_begun {
            self.begin(subject);
        }
        let mut from = starts.first;
        while from <= starts.last {
            if !(self.calm.contains(&from) || (from == self.calm.end && self.is_calm_cut)) {
                self.look_ahead(subject, from..(from + STRETCH).min(horizon + 1), lce);
            }
            let end = self.calm.end.min(starts.last + 1);
            while let Some((short, row)) = &mut self.short
                && let Some(start) = short.next(subject, from..end, &mut lce.steps)
            {
                match short
                    .is_periodic(start)
                    .then(|| row.barren_until(subject, start, lce))
                {
                    Some(Some(later)) => from = later,
                    _ => return Some(start),
                }
            }
            if end <= starts.last && self.is_calm_cut {
                return Some(end);
            }
            from = end;
        }
        None
    }

    fn look_ahead(&mut self, subject: Subject, starts: Range<usize>, lce: &mut Lce) {
        (self.calm, self.is_calm_cut) = (starts, false);
        for (scale, row) in &mut self.scales {
            lce.steps += 1;
            if let Some(start) = scale.next(subject, self.calm.clone(), row, lce) {
                (self.calm.end, self.is_calm_cut) = (start, true);
                if self.calm.is_empty() {
                    break;
                }
            }
        }
    }

    /// The first of the `ends`, going this way, at which a capture from this start has a copy.
    #[inline]
    pub(super) fn end(
        &mut self,
        inquiry: &mut Inquiry,
        start: usize,
        ends: Hull,
        direction: Direction,
        horizon: usize,
    ) -> Option<usize> {
        self.next(inquiry, Hull::only(start), horizon)?;
        let (subject, lce) = (Subject::of(inquiry), &mut inquiry.lookup.lce);
        let mut short = |lce: &mut Lce| {
            let (short, row) = self.short.as_mut()?;
            short.next(subject, start..start + 1, &mut lce.steps)?;
            let end = short.end(subject, start, ends, direction)?;
            (!short.is_periodic(start) || row.barren_until(subject, start, lce).is_none())
                .then_some(end)
        };
        if self.calm.contains(&start) {
            return short(lce);
        }
        let of_scale = |lce: &mut Lce, (scale, row): &mut (Scale, Row)| {
            let ends = ends
                .from(start + scale.lengths.min)?
                .to(start + scale.lengths.max)?;
            scale.next(subject, start..start + 1, row, lce)?;
            scale.end(subject, start, ends, direction, lce)
        };
        let mut scales = self.scales.iter_mut();
        match direction {
            Forward => short(lce).or_else(|| scales.find_map(|scale| of_scale(lce, scale))),
            Backward => scales
                .rev()
                .find_map(|scale| of_scale(lce, scale))
                .or_else(|| short(lce)),
        }
    }

    pub(super) fn last_end(
        &mut self,
        inquiry: &mut Inquiry,
        start: usize,
        horizon: usize,
    ) -> Option<usize> {
        if let Some((_, end)) = self
            .last_end
            .filter(|known| self.is_begun && known.0 == start)
        {
            return end;
        }
        let ends = inquiry.ends(start);
        let end = ends.and_then(|ends| self.end(inquiry, start, ends, Backward, horizon));
        self.last_end = Some((start, end));
        end
    }
}

/// A repeat that is long enough for a capture from each start in `first..=last`: the text from
/// there up to `end` recurs at the distance.
#[derive(PartialEq)]
struct Pair {
    distance: u32,
    first: u32,
    last: u32,
    end: u32,
}

/// The captures of some lengths, as a rule from K to 2K.
struct Scale {
    lengths: Lengths,
    adjacent: usize,
    /// A needle of this length starts at each multiple of `stride`, and stands for as many starts.
    needle: usize,
    stride: usize,
    /// The start of the needle that `pairs` are about. They are in the order of their distances.
    anchor: Option<usize>,
    pairs: Vec<Pair>,
    /// Starts that are known to have no capture.
    calm: Range<usize>,
    /// From the boundaries up to the first, the gap reaches no further than the second.
    gap_reach: (usize, usize),
}

impl Scale {
    fn new(lengths: Lengths, adjacent: usize, holes: usize) -> Scale {
        let recurring = adjacent * lengths.min;
        // A short needle leaves a long stride, but below a dozen letters it has hits by chance.
        let needle = (recurring / 2 + 1).min(12 * (holes + 1)).max(recurring / 4);
        Scale {
            lengths,
            adjacent,
            needle,
            stride: recurring - needle + 1,
            anchor: None,
            pairs: Vec::new(),
            calm: 0..0,
            gap_reach: (0, 0),
        }
    }

    /// The first of the `starts` that has a capture. `pairs` then are about it.
    #[inline(always)]
    fn next(
        &mut self,
        subject: Subject,
        starts: Range<usize>,
        row: &mut Row,
        lce: &mut Lce,
    ) -> Option<usize> {
        if !(self.calm.start..=self.calm.end).contains(&starts.start) {
            self.calm = starts.start..starts.start;
        }
        let openings = subject.record.at(subject.capture.opening);
        while self.calm.end < starts.end {
            let Some(from) = openings
                .next(self.calm.end)
                .filter(|&from| from < starts.end)
            else {
                self.calm.end = starts.end;
                break;
            };
            let anchor = self.seek(subject, from..starts.end, lce);
            let mut first = anchor + 1;
            for pair in self.pairs.iter().filter(|pair| pair.last as usize >= from) {
                first = first.min(from.max(pair.first as usize));
                if first == from {
                    break;
                }
            }
            self.calm.end = first;
            if first <= anchor && first < starts.end && openings.contains(first) {
                match row.barren_until(subject, first, lce) {
                    Some(later) => self.calm.end = later,
                    None => return Some(first),
                }
            }
        }
        None
    }

    /// Goes to the first anchor for some starts that has pairs, or to the last, and gives it.
    #[inline(always)]
    fn seek(&mut self, subject: Subject, starts: Range<usize>, lce: &mut Lce) -> usize {
        match self.anchor {
            Some(anchor) if anchor >= starts.start && anchor < starts.start + self.stride => anchor,
            _ => {
                let anchors =
                    starts.start.next_multiple_of(self.stride)..starts.end + self.stride - 1;
                subject
                    .record
                    .plan
                    .kernel
                    .run(Seeking(self, subject, anchors, lce))
            }
        }
    }

    /// The greatest distance at which the needle of this anchor can stand in a copy.
    #[inline(always)]
    fn farthest(&mut self, subject: Subject, anchor: usize) -> usize {
        let gap = subject.tandem.joint.lengths;
        if gap.max - gap.min <= 64 {
            return self.lengths.max + gap.max;
        }
        let end = anchor + self.lengths.max;
        let (known, reach) = self.gap_reach;
        // A wide window serves the next few anchors too.
        let spare = reach.saturating_sub(known) / 4;
        if end > known || end + spare < known {
            let ends = Hull {
                first: 0,
                last: (end + spare).min(subject.record.bytes.len()),
            };
            let reached = subject.across_gap(Forward, ends);
            self.gap_reach = (end + spare, reached.map_or(0, |reached| reached.last));
        }
        let by_text = (self.gap_reach.1 + self.stride).saturating_sub(anchor);
        by_text.min(self.lengths.max.saturating_add(gap.max))
    }

    /// Extends a hit of the needle at `anchor` both ways, with each share of the holes on its left.
    #[inline(never)]
    fn extend(&mut self, subject: Subject, anchor: usize, distance: usize, lce: &mut Lce) {
        let (bytes, holes) = (subject.record.bytes, subject.tandem.holes);
        let (lowest, highest) = (
            anchor.saturating_sub(self.stride - 1),
            (anchor + self.adjacent * self.lengths.max).min(bytes.len() - distance),
        );
        let least = self
            .lengths
            .min
            .max(distance.saturating_sub(subject.tandem.joint.lengths.max));
        for left in 0..holes + 1 {
            let mut end = anchor + lce.length(bytes, anchor, anchor + distance, highest - anchor);
            for _ in (left..holes).take(highest - end) {
                end = highest.min(end + 1);
                end += lce.length(bytes, end, end + distance, highest - end);
            }
            let Some(last) = end
                .checked_sub(self.adjacent * least)
                .filter(|&last| last >= lowest)
            else {
                continue;
            };
            let mut first = anchor;
            for hole in 0..left + 1 {
                first = lowest.max(first.saturating_sub(hole.min(1)));
                first -= lce.length_before(bytes, first, first + distance, first - lowest);
            }
            let mut starts = Hull::new(first, last.min(anchor));
            if subject.tandem.joint.lengths.max > 0 {
                lce.steps += 2;
                let copies = Hull::new(first + least, end)
                    .and_then(|ends| subject.across_gap(Forward, ends));
                starts = starts.and_then(|starts| starts.and(copies?.moved(-(distance as isize))?));
            }
            self.pairs.extend(starts.map(|starts| Pair {
                distance: distance as u32,
                first: starts.first as u32,
                last: starts.last as u32,
                end: end as u32,
            }));
        }
    }

    /// As [`Near::end`], for the start that [`Scale::next`] has just given.
    fn end(
        &self,
        subject: Subject,
        start: usize,
        ends: Hull,
        direction: Direction,
        lce: &mut Lce,
    ) -> Option<usize> {
        let distances = subject
            .across_gap(Forward, ends)?
            .moved(-(start as isize))?;
        let below = |distance: usize| {
            self.pairs
                .partition_point(|pair| (pair.distance as usize) < distance)
        };
        let pairs = &self.pairs[below(distances.first)..below(distances.last + 1)];
        let (copies, mut best) = (subject.record.at(subject.tandem.copy_start), None);
        for pair in (0..).map_while(|passed| direction.nth(pairs, passed)) {
            lce.steps += 1;
            if !(pair.first..=pair.last).contains(&(start as u32))
                || !copies.contains(start + pair.distance as usize)
            {
                continue;
            }
            // Only the gap's lengths tell what later pairs can offer. By the text, a farther copy
            // may be reached from an earlier end, through another branch.
            let (copy, gap) = (start + pair.distance as usize, subject.tandem.joint.lengths);
            let open = Hull::new(copy.saturating_sub(gap.max), copy.saturating_sub(gap.min));
            let hoped = open.map_or(ends.head(direction), |open| {
                open.head(direction).clamp(ends.first, ends.last)
            });
            if best.is_some_and(|best: usize| {
                Hull::only(best).or(Hull::only(hoped)).head(direction) == best
            }) {
                break;
            }
            let longest = (pair.end as usize - start) / self.adjacent;
            let before_gap = subject.across_gap(Backward, Hull::only(copy));
            if let Some(served) =
                before_gap.and_then(|before_gap| ends.and(before_gap)?.to(start + longest))
            {
                best = Some(
                    best.map_or(served, |best| served.or(Hull::only(best)))
                        .head(direction),
                );
            }
        }
        best
    }
}

struct Seeking<'s>(&'s mut Scale, Subject<'s>, Range<usize>, &'s mut Lce);

impl Job for Seeking<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        let Seeking(scale, subject, anchors, lce) = self;
        let (bytes, stops) = (
            subject.record.bytes,
            subject.record.stops(subject.capture.alphabet),
        );
        let nearest = scale
            .lengths
            .min
            .saturating_add(subject.tandem.joint.lengths.min);
        let (mut anchor, last_place) = (anchors.start, bytes.len().saturating_sub(scale.needle));
        let (mut stop, holes) = (0, subject.tandem.holes);
        scale.pairs.clear();
        loop {
            let needle = anchor..anchor + scale.needle;
            if stop < needle.end {
                stop = stops
                    .and_then(|stops| stops.next(anchor))
                    .unwrap_or(bytes.len());
            }
            if stop >= needle.end {
                let last = anchor
                    .saturating_add(scale.farthest(subject, anchor))
                    .min(last_place);
                let places = anchor.saturating_add(nearest)..last + 1;
                lce.steps += 1 + places.len() / 256;
                // Of one more piece than there are holes, some piece has none.
                let size = scale.needle / (holes + 1);
                for offset in (0..holes + 1).map(|piece| piece * size) {
                    let extend = |place: usize| {
                        scale.extend(subject, anchor, place - offset - anchor, lce);
                        ControlFlow::<()>::Continue(())
                    };
                    let (piece, places) = (
                        anchor + offset..anchor + offset + size,
                        places.start.saturating_add(offset)..places.end + offset,
                    );
                    let _ = scan::candidates(lanes, bytes, piece, places, Forward, extend);
                }
                if holes > 0 {
                    scale
                        .pairs
                        .sort_unstable_by_key(|pair| (pair.distance, pair.first));
                    scale.pairs.dedup();
                }
            }
            if !scale.pairs.is_empty() || anchor + scale.stride >= anchors.end {
                scale.anchor = Some(anchor);
                return anchor;
            }
            anchor += scale.stride;
        }
    }
}

/// Whether a row of copies of some lengths can get to where the pattern lets it end.
///
/// Each copy of a row is repeated by the next, so the row lies within repeats of its scale that
/// overlap. If they give out before the next allowed end, all their starts fail at once. That is
/// `(.+?)\1{4,}$` on a loop that stops before the end of its line.
struct Row {
    /// For pairs of any two copies in a row.
    scale: Scale,
    /// Starts that were last judged, and whether they are barren.
    verdict: (Range<usize>, bool),
}

impl Row {
    fn new(lengths: Lengths, holes: usize) -> Row {
        Row {
            scale: Scale::new(lengths, 1, holes),
            verdict: (0..0, false),
        }
    }

    /// If no row from this start can end, the next start that may have one.
    #[inline]
    fn barren_until(&mut self, subject: Subject, start: usize, lce: &mut Lce) -> Option<usize> {
        let (ends, least) = (
            subject.record.at(subject.tandem.row_end),
            self.scale.lengths.min,
        );
        if !self.verdict.0.contains(&start) {
            let Some(needed) = ends.next(start + 2 * least) else {
                return Some(subject.record.bytes.len() + 1);
            };
            // Trying a short row is as quick.
            if needed
                <= start
                    + (subject.tandem.adjacent + 1) * least
                    + subject.record.plan.thresholds.short
            {
                return None;
            }
            let covered = self.cover(subject, start, needed, lce);
            let last = covered.min(needed).saturating_sub(2 * least).max(start);
            self.verdict = (start..last + 1, covered < needed);
        }
        self.verdict.1.then_some(self.verdict.0.end)
    }

    /// How far repeats that overlap lead from `start`. It looks no further than `needed`.
    fn cover(&mut self, subject: Subject, start: usize, needed: usize, lce: &mut Lce) -> usize {
        let (mut from, mut covered) = (start, start + self.scale.lengths.min);
        while covered < needed && from + self.scale.lengths.min <= covered {
            let anchor = self
                .scale
                .seek(subject, from..covered + 1 - self.scale.lengths.min, lce);
            let ends = self
                .scale
                .pairs
                .iter()
                .map(|pair| pair.end as usize + pair.distance as usize);
            covered = ends.fold(covered, usize::max);
            // A periodic stretch is one repeat, however long it is.
            if let Some(&Pair { end, distance, .. }) = self.scale.pairs.first() {
                let (end, copy_end) = (end as usize, end as usize + distance as usize);
                covered = covered.max(
                    copy_end
                        + lce.length(
                            subject.record.bytes,
                            end,
                            copy_end,
                            needed.saturating_sub(copy_end),
                        ),
                );
            }
            // A copy that leads further follows one that starts no sooner than this.
            let longest = self.scale.lengths.max;
            let later = Hull::new(covered.saturating_sub(longest), subject.record.bytes.len());
            let earlier = later.and_then(|later| subject.across_gap(Backward, later));
            from = earlier
                .map_or(covered, |earlier| earlier.first.saturating_sub(longest))
                .max(anchor + 1);
        }
        covered
    }
}
