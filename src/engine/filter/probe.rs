//! Drops the starts of a capture that has no copy within reach.
//!
//! First come the pairs of a start and a later place that begin alike. Where starts are few, one
//! vector comparison for each finds its places; where they are many, one for each distance serves
//! 64 starts. For each pair, one more comparison gives the common length, and some length up to
//! that must end both the capture and the copy. The work goes through lists, because the branches
//! could not be predicted.

use super::recipe::Probe;
use crate::boundaries::{Boundaries, bits};
use crate::engine::kernel::{Bytes, Job, Lanes};

/// Where a copy can lie farther off than this, the starts are kept unchecked.
const FARTHEST: usize = 512;
/// From this many starts among 64 boundaries, going by distance is quicker.
const MANY: u32 = 16;
/// Starts whose pairs are listed before any is checked.
const BATCH: usize = 128;
/// Lengths are cut to this, which no window reaches, so that their sums do not overflow.
const ENDLESS: usize = 1 << 28;

/// Up to 64 pairs. That of bit i has its copy at `copy + i`, and starts at `start` or `start + i`.
#[derive(Clone, Copy, Default)]
pub(super) struct Pairs {
    start: u32,
    copy: u32,
    bits: u64,
}

/// A probe's working memory.
#[derive(Default)]
pub(super) struct Lists {
    /// The starts that go one by one, as a set and as a list.
    few: Boundaries,
    starts: Vec<u32>,
    pairs: Vec<Pairs>,
}

pub(super) struct Probing<'p> {
    pub(super) probe: Probe,
    pub(super) keys: &'p [u8],
    /// The symbols of the capture and of the gap.
    pub(super) symbols: [&'p Boundaries; 2],
    /// By [`Tap`](super::recipe::Tap).
    pub(super) taps: &'p [Boundaries; 4],
    /// Gets the starts that are kept.
    pub(super) kept: &'p mut Boundaries,
    pub(super) lists: &'p mut Lists,
}

impl Job for Probing<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self, lanes: L) {
        for lengths in [&mut self.probe.capture, &mut self.probe.gap] {
            (lengths.min, lengths.max) = (lengths.min.min(ENDLESS), lengths.max.min(ENDLESS));
        }
        match (self.probe.capture.min, self.probe.copies) {
            (1, 1) => self.thin::<L, false, false>(lanes),
            (1, _) => self.thin::<L, false, true>(lanes),
            (_, 1) => self.thin::<L, true, false>(lanes),
            _ => self.thin::<L, true, true>(lanes),
        }
    }
}

/// Lists a set's members at the front of `list`, and gives their number. It writes eight at a
/// time whether or not there are as many, which spares a branch for each.
#[inline(always)]
fn list(set: &Boundaries, list: &mut Vec<u32>) -> usize {
    list.resize(list.len().max(set.len() + 72), 0);
    let mut count = 0;
    for (index, mut word) in set.words().iter().copied().enumerate() {
        let mut slots = list[count..].as_chunks_mut::<8>().0.iter_mut();
        count += word.count_ones() as usize;
        while let Some(slots) = slots.next().filter(|_| word != 0) {
            for slot in slots {
                *slot = index as u32 * 64 + word.trailing_zeros();
                word &= word.wrapping_sub(1);
            }
        }
    }
    count
}

#[inline(always)]
fn block(keys: &[u8], at: usize) -> &Bytes {
    keys[at..].first_chunk().expect("the window is padded")
}

/// `LONG` says that a capture has more than one symbol to compare at first, and `COUNTS` that there
/// is more than one copy.
impl Probing<'_> {
    #[inline(always)]
    fn thin<L: Lanes, const LONG: bool, const COUNTS: bool>(&mut self, lanes: L) {
        let Lists {
            mut few,
            mut starts,
            mut pairs,
        } = std::mem::take(self.lists);
        self.kept.reset(self.taps[0].len());
        few.copy(&self.taps[0]);
        pairs.resize(BATCH * (FARTHEST / 64 + 1) + 64, Pairs::default());
        let mut count = 0;
        for (index, word) in few.words_mut().iter_mut().enumerate() {
            if word.count_ones() >= MANY {
                count += self.by_distance::<L, LONG, COUNTS>(
                    lanes,
                    index * 64,
                    word,
                    &mut pairs[count..],
                );
                if count > BATCH * 4 {
                    self.check::<L, true>(lanes, &mut pairs[..std::mem::take(&mut count)]);
                }
            }
        }
        self.check::<L, true>(lanes, &mut pairs[..count]);
        let (count, mut ends) = (list(&few, &mut starts), (0, 0));
        for batch in starts[..count].chunks(BATCH) {
            let count = self.by_start::<L, LONG, COUNTS>(lanes, batch, &mut ends, &mut pairs);
            self.check::<L, false>(lanes, &mut pairs[..count]);
        }
        *self.lists = Lists { few, starts, pairs };
    }

    /// Lists the pairs of a word of starts, and leaves in it those that reach too far for that.
    #[inline(always)]
    fn by_distance<L: Lanes, const LONG: bool, const COUNTS: bool>(
        &self,
        lanes: L,
        base: usize,
        starts: &mut u64,
        pairs: &mut [Pairs],
    ) -> usize {
        let Probe {
            capture,
            gap,
            copies,
            ..
        } = self.probe;
        // A start was reached from its copy, so the nearest place is in the window.
        let nearest = base + capture.min + gap.min;
        let wide = |set: &Boundaries| {
            u128::from(set.window(nearest + 64)) << 64 | u128::from(set.window(nearest))
        };
        let (mut capture_symbols, mut gap_symbols, mut places) = (
            wide(self.symbols[0]),
            wide(self.symbols[1]),
            wide(&self.taps[2]),
        );
        let (own, others, pairs) = (
            *block(self.keys, base),
            &self.keys[nearest..nearest + 128],
            &mut pairs[..64],
        );
        let distances = (capture.max + gap.max + 1 - capture.min - gap.min).min(64);
        if distances == 64 && (capture_symbols | gap_symbols) >> 64 == u128::from(u64::MAX) {
            return 0;
        }
        // The starts whose capture, and whose capture and gap, can cover the distance.
        let (mut capturing, mut reaching, mut count) = (*starts, *starts, 0);
        let (far, mut seen) = (capture.min.min(4).saturating_sub(2), [0; 3]);
        for distance in 0..distances {
            let mut unlike = !lanes.equal(&own, block(others, distance));
            if LONG {
                unlike |= unlike >> 1;
                unlike |= unlike >> far;
            }
            let alike = !unlike & reaching;
            if COUNTS {
                seen = [
                    seen[0] | alike,
                    seen[1] | seen[0] & alike,
                    seen[2] | seen[1] & alike,
                ];
            }
            pairs[count & 63] = Pairs {
                start: base as u32,
                copy: (nearest + distance) as u32,
                bits: alike & places as u64,
            };
            count += usize::from(alike & places as u64 != 0);
            capturing &= capture_symbols as u64;
            reaching = reaching & gap_symbols as u64 | capturing;
            (capture_symbols, gap_symbols, places) =
                (capture_symbols >> 1, gap_symbols >> 1, places >> 1);
            if reaching == 0 {
                break;
            }
        }
        *starts = if distances < 64 { 0 } else { reaching };
        if !COUNTS {
            return count;
        }
        let (enough, mut left) = (seen[copies.min(3) as usize - 1], 0);
        for index in 0..count {
            pairs[left & 63] = Pairs {
                bits: pairs[index & 63].bits & enough,
                ..pairs[index & 63]
            };
            left += usize::from(pairs[left & 63].bits != 0);
        }
        left
    }

    /// Lists the pairs of these starts. `ends` says how far the runs of the two `symbols` reach.
    #[inline(always)]
    fn by_start<L: Lanes, const LONG: bool, const COUNTS: bool>(
        &mut self,
        lanes: L,
        starts: &[u32],
        ends: &mut (usize, usize),
        pairs: &mut [Pairs],
    ) -> usize {
        let Probe {
            capture,
            gap,
            copies,
            ..
        } = self.probe;
        let (keys, [capture_symbols, gap_symbols], places) =
            (self.keys, self.symbols, &self.taps[2]);
        let (nearest, farthest, last_offset) = (
            capture.min + gap.min,
            capture.max + gap.max,
            capture.min.clamp(1, 32) - 1,
        );
        let ((mut capture_end, mut gap_end), mut count) = (*ends, 0);
        for (index, start) in starts.iter().map(|&start| start as usize).enumerate() {
            if start >= capture_end {
                capture_end = capture_symbols.next_gap(start);
                gap_end = if capture_end > gap_end {
                    gap_symbols.next_gap(capture_end)
                } else {
                    gap_end
                };
            }
            let last = gap_end.min(start + farthest);
            if last - start > FARTHEST {
                starts[index..]
                    .iter()
                    .for_each(|&start| self.kept.insert(start as usize));
                break;
            }
            let (own, mut base) = (block(keys, start), start + nearest);
            loop {
                let others = &keys[base..base + 96];
                let mut alike = lanes.equal_to(block(others, 0), own[0]);
                if LONG {
                    alike &= lanes.equal_to(block(others, last_offset / 2), own[last_offset / 2]);
                    alike &= lanes.equal_to(block(others, last_offset), own[last_offset]);
                }
                let left = last.saturating_sub(base);
                alike &= !0 >> (63 - left.min(63));
                if COUNTS {
                    alike = std::hint::select_unpredictable(
                        (left < 64) & (alike.count_ones() < copies),
                        0,
                        alike,
                    );
                }
                let bits = alike & places.window(base);
                pairs[count] = Pairs {
                    start: start as u32,
                    copy: base as u32,
                    bits,
                };
                count += usize::from(bits != 0);
                base += 64;
                if left < 64 {
                    break;
                }
            }
        }
        *ends = (capture_end, gap_end);
        count
    }

    /// Checks the first pair of each entry, again and again until none is left. With `SLIDES`, the
    /// pairs of one entry have different starts.
    #[inline(always)]
    fn check<L: Lanes, const SLIDES: bool>(&mut self, lanes: L, mut list: &mut [Pairs]) {
        let Probe { capture, gap, .. } = self.probe;
        let [shortest, longest, least_gap, most_gap] =
            [capture.min, capture.max, gap.min, gap.max].map(|length| length as isize);
        let (kept, keys, [_, capture_ends, _, copy_ends]) =
            (self.kept.words_mut(), self.keys, self.taps);
        while !list.is_empty() {
            let mut left = 0;
            for index in 0..list.len() {
                let (pairs, bit) = (list[index], list[index].bits.trailing_zeros() as usize);
                let (start, copy) = (
                    pairs.start as usize + if SLIDES { bit } else { 0 },
                    pairs.copy as usize + bit,
                );
                let (common, distance) = (
                    lanes
                        .equal(block(keys, start), block(keys, copy))
                        .trailing_ones() as isize,
                    (copy - start) as isize,
                );
                let lengths = bits(
                    shortest.max(distance - most_gap),
                    common.min(longest).min(distance - least_gap),
                );
                let passes = (lengths & capture_ends.window(start) & copy_ends.window(copy) != 0)
                    | (common == 64);
                kept[start / 64] |= u64::from(passes) << (start % 64);
                let bits = pairs.bits & (pairs.bits - 1);
                list[left] = Pairs { bits, ..pairs };
                left += usize::from((SLIDES | !passes) & (bits != 0));
            }
            list = &mut list[..left];
        }
    }
}
