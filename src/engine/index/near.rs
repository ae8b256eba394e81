//! Captures whose copy follows within a bounded gap, found without a table.
//!
//! Lengths are taken a scale at a time, each twice the one before. A capture of at least K symbols
//! covers a needle of K/4 symbols at some multiple of 3K/4, and its copy lies within 2K symbols and
//! the gap. So only those needles are sought, only there, and each hit is extended both ways. That
//! reads the record about once for each scale, 64 places at a time. It is the argument by which Main
//! and Lorentz find all squares. The shortest captures are found by comparing the text with itself.
//!
//! Nothing is worked out for the text that a match has passed over.

use std::ops::{ControlFlow, Range};

use super::lce::Lce;
use super::symbols::ClassId;
use super::{Indexed, scan};
use crate::pattern::analysis::Lengths;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Direction;

/// Starts for which all scales are searched in one go.
const STRETCH: usize = 1 << 13;
/// Starts in a block of [`Short`]. Each has 16 more bits of its word to look at.
const BLOCK: usize = 48;
const MOST_DISTANCES: usize = 32;

/// What a capture and its nearest copy are like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spacing {
    /// The capture's, from 1 up.
    pub(super) lengths: Lengths,
    pub(super) gap: Lengths,
    /// How many copies must stand in a row. It is 1 unless the gap is empty.
    pub(super) copies: usize,
    pub(super) alphabet: ClassId,
}

impl Spacing {
    /// The same for some of its lengths.
    fn between(self, min: usize, max: usize) -> Spacing {
        let lengths = Lengths { min, max };
        Spacing { lengths, ..self }
    }

    /// From a capture's start to its copy's.
    fn distances(self) -> Range<usize> {
        self.lengths.min + self.gap.min..self.lengths.max + self.gap.max + 1
    }

    /// The least length of a capture whose copy is this far away.
    #[inline(always)]
    fn least(self, distance: usize) -> usize {
        self.lengths.min.max(distance.saturating_sub(self.gap.max))
    }

    /// Adds the lengths that suit a start from which `extent` symbols recur at this distance.
    /// Distances come in rising order.
    #[inline(always)]
    fn allow(self, distance: usize, extent: usize, allowed: &mut Vec<Range<usize>>) {
        let room = if self.copies == 1 {
            extent
        } else {
            extent / self.copies
        };
        let end = 1 + room.min(self.lengths.max).min(distance - self.gap.min);
        match allowed.last_mut() {
            Some(last) if last.end >= self.least(distance) => last.end = last.end.max(end),
            _ => allowed.push(self.least(distance)..end),
        }
    }
}

/// One thread's search for one group.
#[derive(Default)]
pub(super) struct Near {
    short: Option<Short>,
    scales: Vec<Scale>,
    /// Starts at which no scale has a capture, and whether one has at the next.
    calm: Range<usize>,
    is_calm_cut: bool,
}

impl Near {
    pub(super) fn begin(&mut self, record: Indexed, spacing: Spacing) {
        let longest = record.bytes.len() / (spacing.copies + 1);
        let (mut min, max) = (spacing.lengths.min, spacing.lengths.max.min(longest));
        let short = max.min(record.plan.thresholds.short.saturating_sub(1) / spacing.copies);
        let short = spacing.between(min, short);
        self.short = None;
        if min <= short.lengths.max && short.distances().len() <= MOST_DISTANCES {
            self.short = Some(Short::new(short));
            min = short.lengths.max + 1;
        }
        self.scales.clear();
        while min <= max {
            self.scales
                .push(Scale::new(spacing.between(min, max.min(2 * min - 1))));
            min *= 2;
        }
        (self.calm, self.is_calm_cut) = (0..0, false);
    }

    /// The first of the `starts` at which a capture can start.
    #[inline]
    pub(super) fn next(
        &mut self,
        record: Indexed,
        starts: Range<usize>,
        lce: &mut Lce,
    ) -> Option<usize> {
        let mut from = starts.start;
        while from < starts.end {
            if !(self.calm.contains(&from) || (from == self.calm.end && self.is_calm_cut)) {
                self.look_ahead(record, from, lce);
            }
            let end = self.calm.end.min(starts.end);
            if let Some(short) = &mut self.short
                && let Some(start) = short.next(record, from..end, &mut lce.steps)
            {
                return Some(start);
            } else if end < starts.end && self.is_calm_cut {
                return Some(end);
            }
            from = end;
        }
        None
    }

    fn look_ahead(&mut self, record: Indexed, from: usize, lce: &mut Lce) {
        (self.calm, self.is_calm_cut) = (from..from + STRETCH, false);
        lce.steps += self.scales.len() / 2;
        for scale in &mut self.scales {
            if let Some(start) = scale.next(record, self.calm.clone(), lce) {
                (self.calm.end, self.is_calm_cut) = (start, true);
            }
        }
    }

    /// Adds, in order, the lengths at which a capture from this start has a copy.
    #[inline]
    pub(super) fn lengths(
        &mut self,
        record: Indexed,
        start: usize,
        lce: &mut Lce,
        allowed: &mut Vec<Range<usize>>,
    ) {
        if self.next(record, start..start + 1, lce).is_none() {
            return;
        }
        if let Some(short) = &mut self.short
            && short
                .next(record, start..start + 1, &mut lce.steps)
                .is_some()
        {
            short.lengths(start, allowed);
        }
        if self.calm.contains(&start) {
            return;
        }
        for scale in &mut self.scales {
            if scale.next(record, start..start + 1, lce).is_some() {
                lce.steps += scale.pairs.len() / 4;
                let pairs = scale.pairs.iter();
                for pair in pairs.filter(|pair| (pair.first..=pair.last).contains(&(start as u32)))
                {
                    let extent = pair.end as usize - start;
                    scale.spacing.allow(pair.distance as usize, extent, allowed);
                }
            }
        }
    }
}

/// The captures that have at most 15 symbols, with their copies in a row.
struct Short {
    spacing: Spacing,
    /// The block of starts that the words are about.
    base: usize,
    /// By distance, the symbols that recur there, and the starts of enough such symbols in a row.
    equal: [u64; MOST_DISTANCES],
    starts: [u64; MOST_DISTANCES],
    any: u64,
    /// By distance, the shifts that turn the first word into the second.
    shifts: [[u8; 4]; MOST_DISTANCES],
}

impl Short {
    fn new(spacing: Spacing) -> Short {
        let mut shifts = [[0; 4]; MOST_DISTANCES];
        for (own, distance) in shifts.iter_mut().zip(spacing.distances()) {
            let (needed, mut covered) = (spacing.copies * spacing.least(distance), 1);
            for shift in own {
                *shift = covered.min(needed - covered) as u8;
                covered += usize::from(*shift);
            }
        }
        Short {
            spacing,
            base: usize::MAX - BLOCK,
            equal: [0; MOST_DISTANCES],
            starts: [0; MOST_DISTANCES],
            any: 0,
            shifts,
        }
    }

    #[inline(always)]
    fn next(&mut self, record: Indexed, starts: Range<usize>, steps: &mut usize) -> Option<usize> {
        let mut from = starts.start;
        while from < starts.end {
            if !(self.base..self.base + BLOCK).contains(&from) {
                let starts = from..starts.end;
                record.kernel.run(Comparing(self, record.bytes, starts));
                *steps += 4 + (self.base - from) / 16;
                from = self.base;
            }
            match self.any >> (from - self.base) {
                0 => from = self.base + BLOCK,
                rest => {
                    let start = from + rest.trailing_zeros() as usize;
                    return (start < starts.end).then_some(start);
                }
            }
        }
        None
    }

    #[inline(always)]
    fn lengths(&self, start: usize, allowed: &mut Vec<Range<usize>>) {
        let (bit, distances) = (start - self.base, self.spacing.distances());
        let starts = self.starts[..distances.len()].iter();
        let mut hits = starts.rfold(0, |hits, starts| hits << 1 | starts >> bit & 1);
        while hits != 0 {
            let index = hits.trailing_zeros() as usize;
            let extent = (self.equal[index] >> bit).trailing_ones() as usize;
            self.spacing.allow(distances.start + index, extent, allowed);
            hits &= hits - 1;
        }
    }
}

/// Goes to the first block from some starts on in which a short capture starts, or to the last.
struct Comparing<'c>(&'c mut Short, &'c [u8], Range<usize>);

impl Job for Comparing<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Comparing(short, bytes, starts) = self;
        let block = |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk::<64>);
        for base in starts.step_by(BLOCK) {
            let mut any = 0;
            for (index, distance) in (0..MOST_DISTANCES).zip(short.spacing.distances()) {
                let equal = match (block(base), block(base + distance)) {
                    (Some(here), Some(there)) => lanes.equal(here, there),
                    _ => equal_near_the_end(bytes, base, distance),
                };
                let mut starts = equal;
                for &shift in &short.shifts[index] {
                    starts &= starts >> shift;
                }
                (short.equal[index], short.starts[index]) = (equal, starts);
                any |= starts;
            }
            (short.base, short.any) = (base, any & ((1 << BLOCK) - 1));
            if short.any != 0 {
                break;
            }
        }
    }
}

#[cold]
fn equal_near_the_end(bytes: &[u8], base: usize, distance: usize) -> u64 {
    let places = base..bytes.len().saturating_sub(distance).min(base + 64);
    places.rfold(0, |equal, at| {
        equal << 1 | u64::from(bytes[at] == bytes[at + distance])
    })
}

/// From each start in `first..=last`, the text up to `end` recurs at the distance, and that is
/// enough for a capture.
struct Pair {
    distance: u32,
    first: u32,
    last: u32,
    end: u32,
}

/// The captures whose lengths differ by less than a factor of two.
struct Scale {
    spacing: Spacing,
    /// A needle of this length starts at each multiple of `stride`, and stands for as many starts.
    needle: usize,
    stride: usize,
    /// The start of the needle that `pairs` are about.
    anchor: Option<usize>,
    pairs: Vec<Pair>,
    /// Starts that are known to have no capture.
    calm: Range<usize>,
}

impl Scale {
    fn new(spacing: Spacing) -> Scale {
        let recurring = spacing.copies * spacing.lengths.min;
        // A short needle leaves a long stride, but below a dozen letters it has hits by chance.
        let needle = (recurring / 2 + 1).min(12).max(recurring / 4);
        Scale {
            spacing,
            needle,
            stride: recurring - needle + 1,
            anchor: None,
            pairs: Vec::new(),
            calm: 0..0,
        }
    }

    /// The first of the `starts` that has a capture. `pairs` then are about it.
    #[inline(always)]
    fn next(&mut self, record: Indexed, starts: Range<usize>, lce: &mut Lce) -> Option<usize> {
        if !(self.calm.start..=self.calm.end).contains(&starts.start) {
            self.calm = starts.start..starts.start;
        }
        while self.calm.end < starts.end {
            let mut anchor = self.calm.end.next_multiple_of(self.stride);
            if self.anchor != Some(anchor) {
                let anchors = anchor..starts.end + self.stride - 1;
                anchor = record.kernel.run(Seeking(self, record, anchors, lce));
            }
            let from = self.calm.end.min(u32::MAX as usize) as u32;
            lce.steps += self.pairs.len() / 4;
            let alive = self.pairs.iter().filter(|pair| pair.last >= from);
            match alive.map(|pair| pair.first.max(from) as usize).min() {
                Some(start) => {
                    self.calm.end = start;
                    return (start < starts.end).then_some(start);
                }
                None => self.calm.end = anchor + 1,
            }
        }
        None
    }

    /// Extends a hit of the needle at `anchor` both ways.
    #[inline(never)]
    fn extend(&mut self, bytes: &[u8], anchor: usize, distance: usize, lce: &mut Lce) {
        let Spacing {
            lengths, copies, ..
        } = self.spacing;
        let end = anchor + lce.length(bytes, anchor, anchor + distance, copies * lengths.max);
        let lowest = anchor.saturating_sub(self.stride - 1);
        let last = end.checked_sub(copies * self.spacing.least(distance));
        let Some(last) = last.filter(|&last| last >= lowest) else {
            return;
        };
        let first = lce.start(bytes, lowest..anchor, distance);
        if first <= last {
            self.pairs.push(Pair {
                distance: distance as u32,
                first: first as u32,
                last: last.min(anchor) as u32,
                end: end as u32,
            });
        }
    }
}

/// Goes to the first of some anchors that has pairs, or to the last, and gives it.
struct Seeking<'s>(&'s mut Scale, Indexed<'s>, Range<usize>, &'s mut Lce);

impl Job for Seeking<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        let Seeking(scale, record, anchors, lce) = self;
        let (bytes, distances) = (record.bytes, scale.spacing.distances());
        let alphabet = &record.runs[scale.spacing.alphabet];
        let (mut anchor, last_place) = (anchors.start, bytes.len() - scale.needle);
        scale.pairs.clear();
        loop {
            let needle = anchor..anchor + scale.needle;
            let places = anchor + distances.start..(anchor + distances.end).min(last_place + 1);
            if places.start < places.end && alphabet.end(anchor) >= needle.end {
                lce.steps += 1 + places.len() / 256;
                let extend = |place: usize| {
                    scale.extend(bytes, anchor, place - anchor, lce);
                    ControlFlow::<()>::Continue(())
                };
                let _ = scan::candidates(lanes, bytes, needle, places, Direction::Forward, extend);
            }
            if !scale.pairs.is_empty() || anchor + scale.stride >= anchors.end {
                scale.anchor = Some(anchor);
                return anchor;
            }
            anchor += scale.stride;
        }
    }
}
