//! The shortest captures with a near copy, found by comparing the text with itself.
//!
//! A short needle stands for only a few starts. It is quicker to take one distance at a time, and
//! dozens of starts at once. A capture has its copy at distance d only if each of the d symbols from
//! its start recurs d further on, or else can be part of the gap.

use std::ops::Range;

use super::scale::NearSubject;
use crate::engine::index::hull::Hull;
use crate::pattern::analysis::Lengths;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction;

/// The most symbols from a start on that are looked at. The rest of a word are starts.
const WIDEST: usize = 32;

/// Shifts that turn a word into the places at which so many of its bits stand in a row.
#[derive(Clone, Copy, Default)]
struct InARow([u8; 5]);

impl InARow {
    fn new(count: usize) -> InARow {
        let mut covered = 1;
        InARow([(); 5].map(|()| {
            let shift = covered.min(count - covered);
            covered += shift;
            shift as u8
        }))
    }

    #[inline(always)]
    fn of(self, word: u64) -> u64 {
        self.0.iter().fold(word, |word, shift| word & word >> shift)
    }
}

#[derive(Clone, Copy, Default)]
struct BlockDiagonal {
    distance: usize,
    /// The least capture with its copies, and all up to the copy.
    capture: InARow,
    whole: InARow,
    /// In the block: the symbols that recur at this distance, and the starts that pass.
    equal: u64,
    starts: u64,
}

pub(super) struct Short {
    pub(super) lengths: Lengths,
    diagonals: Vec<BlockDiagonal>,
    /// If the gap can be longer than the diagonals cover, that length.
    long_gap: Option<InARow>,
    /// Starts in a block, and the first of the one that the words are about.
    size: usize,
    base: usize,
    /// The starts that may stand before a long gap, and all that pass.
    unsure: u64,
    any: u64,
    /// By number, the diagonals on which some start passes.
    active: u64,
    /// The starts from which some diagonal is equal up to the end of the word.
    periodic: u64,
}

impl Short {
    /// It takes the shortest of the lengths, if it is of use for any.
    pub(super) fn new(subject: NearSubject, Lengths { min, max }: Lengths) -> Option<Short> {
        let (record, tandem) = (subject.record, subject.tandem);
        let (gap, adjacent) = (tandem.joint.lengths, tandem.adjacent);
        let max = max.min(record.plan.thresholds.short).min(WIDEST / adjacent);
        if min > max || tandem.holes > 0 || max.saturating_add(gap.min) >= WIDEST && gap.max > 0 {
            return None;
        }
        // Starts before a gap that the diagonals do not cover have to pass, so those must be few.
        let farthest = max.saturating_add(gap.max);
        let (is_cut, stops) = (farthest > WIDEST, record.stops(tandem.gap_alphabet));
        if is_cut && stops.is_none_or(|stops| 2 * stops.count() < record.end()) {
            return None;
        }
        let distances = min + gap.min..=farthest.min(WIDEST);
        let diagonal = |distance: usize| BlockDiagonal {
            distance,
            capture: InARow::new(adjacent * min.max(distance.saturating_sub(gap.max))),
            whole: InARow::new(distance),
            ..BlockDiagonal::default()
        };
        let widest = (adjacent * max).max(farthest.min(WIDEST)) + usize::from(is_cut);
        Some(Short {
            lengths: Lengths { min, max },
            diagonals: distances.map(diagonal).collect(),
            long_gap: is_cut.then(|| InARow::new(WIDEST + 1 - max)),
            size: 64 - widest,
            base: usize::MAX - 64,
            unsure: 0,
            any: 0,
            active: 0,
            periodic: 0,
        })
    }

    /// The first of the `starts` that passes. The words then are about it.
    #[inline(always)]
    pub(super) fn next(
        &mut self,
        subject: NearSubject,
        starts: Range<usize>,
        steps: &mut usize,
    ) -> Option<usize> {
        let mut from = starts.start;
        while from < starts.end {
            if !(self.base..self.base + self.size).contains(&from) {
                let kernel = subject.record.plan.kernel;
                kernel.run(Comparing(self, subject, from..starts.end));
                *steps += (1 + (self.base - from) / self.size) * (1 + self.diagonals.len() / 4);
                from = self.base;
            }
            match self.any >> (from - self.base) {
                0 => from = self.base + self.size,
                rest => {
                    let start = from + rest.trailing_zeros() as usize;
                    return (start < starts.end).then_some(start);
                }
            }
        }
        None
    }

    /// Whether a repeat from this start goes on past the block, so that its row of copies may be long.
    #[inline(always)]
    pub(super) fn is_periodic(&self, start: usize) -> bool {
        self.periodic >> (start - self.base) & 1 != 0
    }

    /// The first of the `ends`, going this way, at which a capture from this start may have a copy.
    #[inline(always)]
    pub(super) fn end(
        &self,
        subject: NearSubject,
        start: usize,
        ends: Hull,
        direction: Direction,
    ) -> Option<usize> {
        let (bit, gap) = (start - self.base, subject.tandem.joint.lengths);
        let up_to = |length: usize| u64::MAX >> (63 - length.min(63));
        // Bit i stands for a capture of i symbols.
        let mut lengths = u64::MAX * (self.unsure >> bit & 1);
        let each = Boundaries::ones(self.active).map(|number| &self.diagonals[number]);
        if gap.max == 0 {
            lengths = each.fold(0, |lengths, diagonal| {
                lengths | (diagonal.starts >> bit & 1) << diagonal.distance
            });
        } else {
            for diagonal in each.filter(|diagonal| diagonal.starts >> bit & 1 != 0) {
                let longest = (diagonal.equal >> bit).trailing_ones() as usize;
                let shorter = up_to(diagonal.distance.saturating_sub(gap.max)) >> 1;
                lengths |= up_to(longest.min(diagonal.distance - gap.min)) & !shorter;
            }
        }
        lengths &= up_to(self.lengths.max.min(ends.last - start));
        lengths &= u64::MAX.unbounded_shl(self.lengths.min.max(ends.first - start).min(64) as u32);
        let (length, _) = direction.order((lengths.trailing_zeros(), lengths.checked_ilog2()?));
        Some(start + length as usize)
    }
}

/// Goes to the first block from some starts on in which one passes, or to the last.
struct Comparing<'c>(&'c mut Short, NearSubject<'c>, Range<usize>);

impl Job for Comparing<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Comparing(short, subject, starts) = self;
        let (record, tandem) = (subject.record, subject.tandem);
        let (bytes, has_gap) = (record.bytes, tandem.joint.lengths.max > 0);
        let openings = record.at(subject.capture.opening);
        let stops = record.stops(tandem.gap_alphabet);
        let mut padded;
        for base in starts.step_by(short.size) {
            let openings = openings.word_from(base) & u64::MAX >> (64 - short.size);
            (short.base, short.any) = (base, 0);
            if openings == 0 {
                continue;
            }
            // The symbols that can be part of the gap.
            let mut filling = match has_gap {
                true => !stops.map_or(0, |stops| stops.word_from(base)),
                false => 0,
            };
            let reach: &[u8; 64 + WIDEST] = match bytes[base..].first_chunk() {
                Some(reach) => reach,
                None => {
                    // Bytes that all differ, so that few starts pass for their sake.
                    padded = std::array::from_fn(|index| !(index as u8));
                    padded[..bytes.len() - base].copy_from_slice(&bytes[base..]);
                    filling &= !u64::MAX.unbounded_shl((bytes.len() - base) as u32);
                    &padded
                }
            };
            let block = |at: usize| reach[at.min(WIDEST)..].first_chunk().unwrap_or(&[0; 64]);
            let gaps = short.long_gap.map_or(0, |long| long.of(filling));
            short.unsure = match gaps {
                0 => 0,
                _ => (short.lengths.min..=short.lengths.max)
                    .fold(0, |any, length| any | gaps >> length),
            };
            let (mut any, mut longest) = (short.unsure, 0);
            short.active = 0;
            for (number, diagonal) in short.diagonals.iter_mut().enumerate() {
                let equal = lanes.equal(block(0), block(diagonal.distance));
                let mut starts = diagonal.capture.of(equal);
                if has_gap {
                    starts &= diagonal.whole.of(equal | filling);
                }
                (diagonal.equal, diagonal.starts) = (equal, starts);
                short.active |= u64::from(starts != 0) << number;
                (any, longest) = (any | starts, equal.max(longest));
            }
            short.periodic = !u64::MAX.unbounded_shr(longest.leading_ones());
            short.any = any & openings;
            if short.any != 0 {
                break;
            }
        }
    }
}
