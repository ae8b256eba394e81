//! The captures of K to 2K symbols that have a near copy.
//!
//! A capture of at least K symbols covers a needle of K/4 symbols at some multiple of 3K/4, and its
//! copy lies within 2K symbols and the gap. So only those needles are sought, only there, and each
//! hit is extended both ways. That reads the record about once for each scale, 64 places at a time.
//! It is the argument by which Main and Lorentz find all squares.

use std::ops::{ControlFlow, Range};

use crate::engine::index::bit_tree::BitTree;
use crate::engine::index::hull::Hull;
use crate::engine::index::lce::Lce;
use crate::engine::index::plan::{Capture, Path, Tandem};
use crate::engine::index::reach::Known;
use crate::engine::index::{Indexed, scan};
use crate::pattern::analysis::Lengths;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Direction::{self, Forward};

/// A record, and a capture that has its copies in tandem.
#[derive(Clone, Copy)]
pub(super) struct NearSubject<'s> {
    pub(super) record: &'s Indexed<'s>,
    pub(super) capture: &'s Capture,
    pub(super) tandem: &'s Tandem,
    /// The gap before the copy that is sought.
    joint: &'s Path,
    /// Where that copy can start, if the outline tells.
    copy_starts: Option<&'s BitTree>,
}

impl<'s> NearSubject<'s> {
    #[inline(always)]
    pub(super) fn of(record: &'s Indexed<'s>, capture: &'s Capture) -> NearSubject<'s> {
        let tandem = capture.tandem.as_ref().expect("near copies are in tandem");
        NearSubject {
            record,
            capture,
            tandem,
            joint: &tandem.joint,
            copy_starts: Some(record.at(tandem.copy_start)),
        }
    }

    /// The same for any two neighbours in the row of copies.
    pub(super) fn in_row(self) -> NearSubject<'s> {
        NearSubject {
            joint: &self.tandem.row.joint,
            copy_starts: None,
            ..self
        }
    }

    /// Where the gap leads from these boundaries.
    #[inline(always)]
    fn after_gap(self, ends: Hull) -> Option<Hull> {
        self.record.ahead(self.joint, ends, Known::Nothing)
    }

    /// From where it leads to these.
    #[inline(always)]
    pub(super) fn before_gap(self, copies: Hull) -> Option<Hull> {
        self.record.behind(self.joint, copies, Known::Nothing)
    }
}

/// A repeat that is long enough for a capture from each start in `first..=last`: the text from
/// there up to `end` recurs at the distance.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub(super) distance: u32,
    first: u32,
    last: u32,
    pub(super) end: u32,
}

/// The captures of some lengths, as a rule from K to 2K.
pub(super) struct Scale {
    pub(super) lengths: Lengths,
    adjacent: usize,
    /// A needle of this length starts at each multiple of `stride`, and stands for as many starts.
    needle: usize,
    stride: usize,
    /// The start of the needle that `pairs` are about. They are in the order of their distances.
    anchor: Option<usize>,
    pub(super) pairs: Vec<Pair>,
    /// Starts that are known to have no capture.
    calm: Range<usize>,
    /// From the boundaries up to the first, the gap reaches no further than the second.
    gap_reach: (usize, usize),
}

impl Scale {
    pub(super) fn new(lengths: Lengths, adjacent: usize, subject: NearSubject) -> Scale {
        let recurring = adjacent * lengths.min;
        // A short needle leaves a long stride, but has hits by chance. With four letters, each one
        // more tells four times as many places apart.
        let places = lengths.max.saturating_add(subject.joint.lengths.max);
        let telling = (6 + places.ilog2() as usize / 2).min(12) * (subject.tandem.holes + 1);
        let needle = (recurring / 2 + 1).min(telling).max(recurring / 4);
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

    /// The first of the `starts` that has a capture. `pairs` then are about it. For a start that is
    /// of no use after all, `barren_until` gives the next that may be.
    #[inline(always)]
    pub(super) fn next(
        &mut self,
        subject: NearSubject,
        starts: Range<usize>,
        mut barren_until: impl FnMut(usize, &mut Lce) -> Option<usize>,
        lce: &mut Lce,
    ) -> Option<usize> {
        if !(self.calm.start..=self.calm.end).contains(&starts.start) {
            self.calm = starts.start..starts.start;
        }
        let openings = subject.record.at(subject.capture.opening);
        let closings = subject.record.at(subject.capture.closing);
        while self.calm.end < starts.end {
            // A capture needs an end that is near enough, too.
            let closing = closings.next(self.calm.end + self.lengths.min);
            let first =
                |closing: usize| self.calm.end.max(closing.saturating_sub(self.lengths.max));
            let opening = closing.and_then(|closing| openings.next(first(closing)));
            let Some(from) = opening.filter(|&from| from < starts.end) else {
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
                match barren_until(first, lce) {
                    Some(later) => self.calm.end = later,
                    None => return Some(first),
                }
            }
        }
        None
    }

    /// Goes to the first anchor for some starts that has pairs, or to the last, and gives it.
    #[inline(always)]
    pub(super) fn seek(
        &mut self,
        subject: NearSubject,
        starts: Range<usize>,
        lce: &mut Lce,
    ) -> usize {
        let (kernel, stride) = (subject.record.plan.kernel, self.stride);
        match self.anchor {
            Some(anchor) if anchor >= starts.start && anchor < starts.start + stride => anchor,
            _ => {
                let anchors = starts.start.next_multiple_of(stride)..starts.end + stride - 1;
                kernel.run(AnchorScan(self, subject, anchors, lce))
            }
        }
    }

    /// The least and the greatest distance at which the needle of this anchor can stand in a copy, by
    /// what the text allows of the gap.
    fn distances(&mut self, subject: NearSubject, anchor: usize, least: usize) -> (usize, usize) {
        let gap = subject.joint.lengths;
        let end = anchor + self.lengths.max;
        let (known, reach) = self.gap_reach;
        // A wide window serves the next few anchors too.
        let spare = reach.saturating_sub(known) / 4;
        if end > known || end + spare < known {
            let reached = subject.after_gap(Hull::of(0, subject.record.end().min(end + spare)));
            self.gap_reach = (end + spare, reached.map_or(0, |reached| reached.last));
        }
        let by_text = (self.gap_reach.1 + self.stride).saturating_sub(anchor);
        let soonest = (anchor + least + 1).saturating_sub(self.stride);
        let copy = subject
            .copy_starts
            .map_or(Some(0), |starts| starts.next(soonest));
        let nearest = copy.unwrap_or(subject.record.end()).saturating_sub(anchor);
        (
            least.max(nearest),
            by_text.min(self.lengths.max.saturating_add(gap.max)),
        )
    }

    /// Extends a hit of the needle at `anchor` both ways, with each share of the holes on its left.
    #[inline(never)]
    fn extend(&mut self, subject: NearSubject, anchor: usize, distance: usize, lce: &mut Lce) {
        let (bytes, holes) = (subject.record.bytes, subject.tandem.holes);
        // The repeat is of use only between these boundaries, and to captures of at least this length.
        let lowest = anchor.saturating_sub(self.stride - 1);
        let highest = (anchor + self.adjacent * self.lengths.max).min(bytes.len() - distance);
        let least = (self.lengths.min).max(distance.saturating_sub(subject.joint.lengths.max));
        for left in 0..holes + 1 {
            let mut end = anchor + lce.length(bytes, anchor, anchor + distance, highest - anchor);
            for _ in (left..holes).take(highest - end) {
                end = highest.min(end + 1);
                end += lce.length(bytes, end, end + distance, highest - end);
            }
            if end < lowest + self.adjacent * least {
                continue;
            }
            let last = end - self.adjacent * least;
            let mut first = anchor;
            for hole in 0..left + 1 {
                first = lowest.max(first.saturating_sub(hole.min(1)));
                first -= lce.length_before(bytes, first, first + distance, first - lowest);
            }
            let mut starts = Hull::new(first, last.min(anchor));
            if subject.joint.lengths.max > 0 {
                lce.steps += 2;
                let copies = Hull::new(first + least, end).and_then(|ends| subject.after_gap(ends));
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

    /// The first of the `ends`, going this way, that has a copy. It is for the start that [`Scale::next`] has just given.
    pub(super) fn end(
        &self,
        subject: NearSubject,
        start: usize,
        ends: Hull,
        direction: Direction,
        lce: &mut Lce,
    ) -> Option<usize> {
        let copies = subject.after_gap(ends)?;
        let copy_of = |pair: &Pair| start + pair.distance as usize;
        let before = |at: usize| self.pairs.partition_point(|pair| copy_of(pair) < at);
        let pairs = &self.pairs[before(copies.first)..before(copies.last + 1)];
        let (allowed, mut best) = (subject.record.at(subject.tandem.copy_start), None);
        for pair in direction.iter(pairs) {
            lce.steps += 1;
            let copy = copy_of(pair);
            if !(pair.first..=pair.last).contains(&(start as u32)) || !allowed.contains(copy) {
                continue;
            }
            // A farther copy may be reached from an earlier end, through another branch. So the
            // search stops only when none of the copies that are left can do better.
            let better = |best: usize| {
                let hoped = subject.before_gap(copies.on_from(copy, direction)?)?;
                hoped.and(ends)?.past(best, direction.opposite())
            };
            if best.is_some_and(|best| better(best).is_none()) {
                break;
            }
            let last = start + (pair.end as usize - start) / self.adjacent;
            let before_gap = subject.before_gap(Hull::only(copy));
            if let Some(served) = before_gap.and_then(|hull| hull.and(ends)?.to(last)) {
                let all = best.map_or(served, |best| served.or(Hull::only(best)));
                best = Some(all.head(direction));
            }
        }
        best
    }
}

/// Seeks the needle of each of some anchors in its window, until one has pairs.
struct AnchorScan<'s>(&'s mut Scale, NearSubject<'s>, Range<usize>, &'s mut Lce);

impl Job for AnchorScan<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        let AnchorScan(scale, subject, anchors, lce) = self;
        let bytes = subject.record.bytes;
        let stops = subject.record.stops(subject.capture.alphabet);
        let (gap, holes) = (subject.joint.lengths, subject.tandem.holes);
        let (length, stride) = (scale.needle, scale.stride);
        let nearest = scale.lengths.min.saturating_add(gap.min).min(bytes.len());
        // Only a gap with many lengths is worth asking the text about.
        let farthest = scale.lengths.max.saturating_add(gap.max).min(bytes.len());
        let is_narrow = gap.max - gap.min <= 64;
        let (mut anchor, last_place) = (anchors.start, bytes.len().saturating_sub(length));
        // Of one more piece than there are holes, some piece has none.
        let size = length / (holes + 1);
        let (probes, mut stop, mut steps) = (scan::Probes::new(size), 0, 0);
        scale.pairs.clear();
        loop {
            if stop < anchor + length {
                let next = stops.and_then(|stops| stops.next(anchor));
                stop = next.unwrap_or(bytes.len());
            }
            if stop >= anchor + length {
                let (nearest, farthest) = match is_narrow {
                    true => (nearest, farthest),
                    false => scale.distances(subject, anchor, nearest),
                };
                let places = anchor + nearest..last_place.min(anchor + farthest) + 1;
                steps += 1 + places.len() / 256;
                let mut offset = 0;
                while offset <= holes * size {
                    let extend = |place: usize| {
                        scale.extend(subject, anchor, place - offset - anchor, lce);
                        ControlFlow::<()>::Continue(())
                    };
                    let piece = (anchor + offset, probes);
                    let places = places.start + offset..places.end + offset;
                    let _ = scan::candidates(lanes, bytes, piece, places, Forward, extend);
                    offset += size;
                }
            }
            if !scale.pairs.is_empty() || anchor + stride >= anchors.end {
                if holes > 0 {
                    scale.pairs.sort_unstable();
                    scale.pairs.dedup();
                }
                (scale.anchor, lce.steps) = (Some(anchor), lce.steps + steps);
                return anchor;
            }
            anchor += stride;
        }
    }
}
