//! Moves boundaries over a gap to where a captured symbol comes again.
//!
//! Where gaps are short, one vector comparison for each length serves 64 boundaries. Otherwise one
//! pass keeps the nearest place of each symbol in a table. Either way it takes O(n) time.

use super::program::Seek;
use super::window::Window;
use crate::simd::{Bytes, Job, Lanes};
use crate::text::boundaries::{Boundaries, Direction, Sliding};

/// The slot of the table that takes the writes which are not wanted, so that none needs a branch.
const SPARE: usize = 256;

pub(super) struct Seeking<'s> {
    pub(super) seek: Seek,
    pub(super) direction: Direction,
    pub(super) window: &'s Window,
    pub(super) set: &'s mut Boundaries,
    pub(super) spare: &'s mut [Boundaries; 3],
    pub(super) credit: usize,
}

impl Job for Seeking<'_> {
    /// About how many comparisons it made.
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        let Seeking {
            seek,
            direction,
            window,
            set,
            spare: [starts, ends, moved],
            credit,
        } = self;
        ends.copy(window.mask(seek.symbols));
        if seek.equality.is_sure {
            window.keep_faithful(ends, lanes);
        }
        starts.copy(ends);
        match seek.back {
            back @ 0.. => starts.shift(Direction::Forward, back.unsigned_abs()),
            back => starts.shift(Direction::Backward, back.unsigned_abs()),
        }
        ends.shift(Direction::Backward, seek.ahead);
        starts.intersect(&window.all);
        ends.intersect(&window.all);
        let keys = window.padded_keys(seek.equality.folds);
        let gaps = Gaps {
            gap: window.mask(seek.gap).words(),
            most: seek.most.min(u32::MAX as usize / 2),
            captures: &keys[Seek::FARTHEST.wrapping_add_signed(-seek.back)..],
            copies: &keys[Seek::FARTHEST + seek.ahead..],
            // A hash that is equal by chance must stop nothing.
            stops: match (seek.stops_at_copy, window.is_narrowed) {
                (false, _) => 0,
                (true, true) => 0x80,
                (true, false) => 0x100,
            },
        };
        moved.reset(set.len());
        let (ends, out) = (ends.words(), moved.words_mut());
        let events = |a: &[u64], b: &[u64]| -> usize {
            a.iter()
                .zip(b)
                .map(|(a, b)| (a | b).count_ones() as usize)
                .sum()
        };
        let steps = if direction == Direction::Forward {
            starts.intersect(set);
            let starts = starts.words();
            match gaps.by_length::<L, true>(lanes, starts, ends, out, credit) {
                Some(steps) => steps,
                None => {
                    gaps.forwards(starts, ends, out);
                    events(starts, ends)
                }
            }
        } else {
            for (word, end) in set.words_mut().iter_mut().zip(ends) {
                *word &= end;
            }
            let (starts, wanted) = (starts.words(), set.words());
            match gaps.by_length::<L, false>(lanes, starts, wanted, out, credit) {
                Some(steps) => steps,
                None => {
                    gaps.backwards(starts, ends, wanted, out);
                    events(starts, wanted)
                }
            }
        };
        std::mem::swap(set, moved);
        steps
    }
}

/// A gap from boundary p to q is good if `captures[p] == copies[q]`.
#[derive(Clone, Copy)]
struct Gaps<'g> {
    gap: &'g [u64],
    most: usize,
    captures: &'g [u8],
    copies: &'g [u8],
    /// A gap does not pass a copy of a byte below this.
    stops: usize,
}

#[inline(always)]
fn block(bytes: &[u8], at: usize) -> &Bytes {
    bytes[at..at + 64].try_into().expect("a block has 64 bytes")
}

impl Gaps<'_> {
    /// Gives the ends or the starts of the good gaps, and its number of comparisons, unless that is
    /// slower than the table.
    #[inline(always)]
    fn by_length<L: Lanes, const FORWARD: bool>(
        self,
        lanes: L,
        starts: &[u64],
        ends: &[u64],
        out: &mut [u64],
        mut credit: usize,
    ) -> Option<usize> {
        if self.stops == 0x80 {
            return None;
        }
        let (stops, mut carry, mut steps) = (if self.stops > 0 { !0 } else { 0 }, 0, 0);
        let next = |words: &[u64], index: usize| words.get(index + 1).copied().unwrap_or(0);
        let lengths = self.most.saturating_add(1);
        for (index, (&starts, out)) in starts.iter().zip(out).enumerate() {
            // A comparison costs about as much as one boundary does in the table.
            credit += (starts | ends[index]).count_ones() as usize * 3 / 4;
            // Only a gap that covers all of the next word can end beyond it.
            let may_end = ends[index] | next(ends, index) != 0 || next(self.gap, index) == !0;
            let mut gap = Sliding::new([self.gap[index], next(self.gap, index)]);
            let mut ends = Sliding::new([ends[index], next(ends, index)]);
            let captures = *block(self.captures, index * 64);
            let others = &self.copies[index * 64..index * 64 + 128];
            let (mut going, mut length) = (if may_end { starts } else { 0 }, 0);
            let mut found = std::mem::take(&mut carry);
            while going != 0 && length < lengths.min(64) {
                let equal = lanes.equal(&captures, block(others, length)) & going;
                let good = equal & ends.word;
                if FORWARD {
                    found |= good << length;
                    carry |= good >> 1 >> (63 - length);
                } else {
                    found |= good;
                }
                going &= gap.word & !(equal & stops | if FORWARD { 0 } else { good });
                gap.slide();
                ends.slide();
                length += 1;
            }
            if going != 0 && length < lengths {
                return None;
            }
            *out = found;
            (credit, steps) = (credit.checked_sub(length)?, steps + length);
        }
        Some(steps)
    }

    /// Gives the ends of the good gaps.
    #[inline(always)]
    fn forwards(self, starts: &[u64], ends: &[u64], out: &mut [u64]) {
        // By symbol, one more than its last start. Starts before `floor` are cut off from here.
        let (mut last, mut floor, mut latest) = ([0u32; SPARE + 1], 0, 0);
        for (index, out) in out.iter_mut().enumerate() {
            let (starts, ends, gap, base) =
                (starts[index], ends[index], self.gap[index], index * 64);
            *out = 0;
            if starts != 0 {
                latest = base + starts.ilog2() as usize + 1;
            } else if latest <= floor {
                continue;
            }
            let (captures, copies) = (block(self.captures, base), block(self.copies, base));
            let (mut left, mut found) = (starts | ends | !gap & (gap << 1 | 1), 0);
            while left != 0 {
                let bit = left.trailing_zeros() as usize & 63;
                left &= left - 1;
                let (at, copy) = (base + bit, usize::from(copies[bit]));
                last[either(starts, bit, captures[bit].into(), SPARE)] = at as u32 + 1;
                let is_good = last[copy] as usize > floor.max(at.saturating_sub(self.most));
                found |= u64::from(is_good) << bit;
                if copy < self.stops {
                    last[either(ends, bit, copy, SPARE)] = 0;
                }
                floor = either(gap, bit, floor, at + 1);
            }
            *out = found & ends;
        }
    }

    /// Gives the starts of the good gaps whose ends are `wanted`.
    #[inline(always)]
    fn backwards(self, starts: &[u64], ends: &[u64], wanted: &[u64], out: &mut [u64]) {
        // By symbol, its next end. Ends after `ceiling` are cut off from here.
        let (mut next, mut earliest) = ([u32::MAX; SPARE + 1], usize::MAX);
        let mut ceiling = out.len() * 64;
        for (index, out) in out.iter_mut().enumerate().rev() {
            let (starts, wanted, gap) = (starts[index], wanted[index], self.gap[index]);
            let base = index * 64;
            *out = 0;
            if wanted != 0 {
                earliest = base + wanted.trailing_zeros() as usize;
            } else if earliest > ceiling {
                continue;
            }
            let ends = if self.stops > 0 { ends[index] } else { wanted };
            let (captures, copies) = (block(self.captures, base), block(self.copies, base));
            let (mut left, mut found) = (starts | ends | !gap & (gap << 1 | 1), 0);
            while left != 0 {
                let bit = left.ilog2() as usize;
                left ^= 1 << bit;
                let (at, copy) = (base + bit, usize::from(copies[bit]));
                ceiling = either(gap, bit, ceiling, at);
                if copy < self.stops {
                    next[either(ends, bit, copy, SPARE)] = u32::MAX;
                }
                next[either(wanted, bit, copy, SPARE)] = at as u32;
                let end = next[usize::from(captures[bit])] as usize;
                found |= u64::from(end <= ceiling.min(at + self.most)) << bit;
            }
            *out = found & starts;
        }
    }
}

#[inline(always)]
fn either(word: u64, bit: usize, if_set: usize, if_clear: usize) -> usize {
    std::hint::select_unpredictable(word >> bit & 1 != 0, if_set, if_clear)
}
