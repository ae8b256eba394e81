//! Drops the starts of a capture that has no copy within reach.
//!
//! First come the pairs of a start and a later place that begin alike. Where starts are few, one
//! vector comparison for each finds its places; where they are many, one for each distance serves
//! 64 starts. For each pair, one more comparison gives the common length, and some length up to
//! that must end both the capture and the copy. The work goes through lists, because the branches
//! could not be predicted.

use super::program::Probe;
use super::proof::Proof;
use super::window::block;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::{Boundaries, Direction, Sliding};

/// Boundaries that one load from a [`SetBytes`] tells about.
const SPAN: usize = 56;
/// Where a copy can lie farther off than this, the starts are kept unchecked.
const FARTHEST: usize = 8 * SPAN;
/// How far past the nearest place for a copy a probe looks.
pub(super) const REACH: usize = FARTHEST + 3 * SPAN;
/// Starts whose pairs are listed before any is checked.
const BATCH: usize = 128;
/// Lengths are cut to this, which no window reaches, so that their sums do not overflow.
const ENDLESS: usize = 1 << 28;

/// What a start, an entry of pairs, and a word that goes by distance add to a probe's work.
const START_COST: usize = 24;
const PAIRS_COST: usize = 64;
const WORD_COST: usize = 320;
/// The reach for which that last cost holds, and the distances that setting out on a word is worth.
const FULL_REACH: usize = 64;
const START_UP: usize = 4;

/// Up to 64 pairs. That of bit i has its copy at `copy + i`, and starts at `start` or `start + i`.
#[derive(Clone, Copy, Default)]
pub(super) struct Pairs {
    start: u32,
    copy: u32,
    bits: u64,
}

/// A set of boundaries as bytes, so that those from any boundary on take one load.
#[derive(Clone, Copy)]
struct SetBytes<'r>(&'r [u8]);

impl<'r> SetBytes<'r> {
    #[inline(always)]
    fn of(set: &Boundaries, room: &'r mut Vec<[u8; 8]>) -> SetBytes<'r> {
        room.resize(set.words().len() + 4, [0; 8]);
        for (bytes, word) in room.iter_mut().zip(set.words()) {
            *bytes = word.to_le_bytes();
        }
        room[set.words().len()..].fill([0; 8]);
        SetBytes(room.as_flattened())
    }

    /// At least [`SPAN`] boundaries; any bits past those that it loads are clear.
    #[inline(always)]
    fn from(self, at: usize) -> u64 {
        u64::from_le_bytes(
            self.0[at / 8..at / 8 + 8]
                .try_into()
                .expect("a word has eight bytes"),
        ) >> (at % 8)
    }

    /// All of 128 boundaries.
    #[inline(always)]
    fn words(self, at: usize) -> [u64; 2] {
        let (first, second) = (self.from(at), self.from(at + SPAN));
        let third = self.from(at + 2 * SPAN);
        [
            first | second << SPAN,
            second >> (64 - SPAN) | third << (2 * SPAN - 64),
        ]
    }
}

/// Which starts of each record are probed next. Where most records match, most do so at their last
/// start, which has the shortest reach, or at their first, and need no other.
enum Turn {
    Last,
    First,
    Rest,
}

/// A probe's working memory.
#[derive(Default)]
pub(super) struct Lists {
    /// The starts that go one by one, and those of them whose turn it is.
    few: Boundaries,
    chosen: Boundaries,
    pairs: Vec<Pairs>,
    rows: [Vec<[u8; 8]>; 5],
}

/// One run of a probe over a window.
pub(super) struct Probing<'p> {
    pub(super) probe: Probe,
    /// From this many starts among 64 boundaries, it goes by distance.
    pub(super) dense: u32,

    /// By [`Endpoint`](super::program::Endpoint).
    pub(super) endpoints: &'p [Boundaries; 4],
    /// Gets the starts that are kept.
    pub(super) kept: &'p mut Boundaries,
    pub(super) proof: Proof<'p>,
    pub(super) lists: &'p mut Lists,
}

impl Job for Probing<'_> {
    /// Its work, in words of the simplest pass over a set.
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        match self.probe.capture.min {
            1 => self.thin::<L, false>(lanes),
            _ => self.thin::<L, true>(lanes),
        }
    }
}

impl Probing<'_> {
    /// First the words with many starts go by distance, and then the other starts one by one.
    #[inline(always)]
    fn thin<L: Lanes, const LONG: bool>(self, lanes: L) -> usize {
        let Probing {
            mut probe,
            dense,
            endpoints,
            kept,
            mut proof,
            lists:
                Lists {
                    few,
                    chosen,
                    pairs,
                    rows: [a, b, c, d, e],
                },
        } = self;
        let keys = proof.window.keys(probe.folds);
        let symbols =
            [probe.capture_symbols, probe.gap_symbols].map(|mask| proof.window.mask(mask));
        for lengths in [&mut probe.capture, &mut probe.gap] {
            (lengths.min, lengths.max) = (lengths.min.min(ENDLESS), lengths.max.min(ENDLESS));
        }
        let shifts = std::array::from_fn(|distance| {
            // What the gap cannot cover of the distance, the capture has to.
            let Probe { capture, gap, .. } = probe;
            let least = (capture.min + gap.min + distance).saturating_sub(gap.max);
            let least = least.clamp(capture.min.min(4), 4) as u8;
            [(least / 2).min(1), least.saturating_sub(2)]
        });
        let pairing = Pairing::<L, LONG> {
            lanes,
            shifts: &shifts,
            probe,
            keys,
            capture_symbols: SetBytes::of(symbols[0], a),
            gap_symbols: SetBytes::of(symbols[1], b),
            capture_ends: SetBytes::of(&endpoints[1], c),
            copy_starts: SetBytes::of(&endpoints[2], d),
            copy_ends: SetBytes::of(&endpoints[3], e),
        };

        few.copy(&endpoints[0]);
        pairs.resize(BATCH * (FARTHEST / SPAN + 1) + 64, Pairs::default());
        let starts = &mut [0; 2 * BATCH + 8];
        let (kept, mut paired, mut work) = (kept.words_mut(), 0, 0);
        // The fewer distances there are to try, the fewer starts it takes to pay for them.
        let reach = (START_UP + pairing.distances().1.min(usual_reach(symbols))).min(FULL_REACH);
        let dense = (dense as usize * reach).div_ceil(FULL_REACH).max(1) as u32;
        let (mut index, usual) = (0, few.count() / few.words().len());
        // Where starts are far fewer than that, no word is worth looking for.
        while 4 * (usual + 1) > dense as usize
            && let Some(passed) = first_dense(&few.words()[index..], dense)
        {
            index += passed + 1;
            let (base, word) = ((index - 1) * 64, &mut few.words_mut()[index - 1]);
            work += WORD_COST * reach / FULL_REACH;
            paired += match probe.is_one_run {
                true => pairing.by_distance::<true>(base, word, &mut pairs[paired..]),
                false => pairing.by_distance::<false>(base, word, &mut pairs[paired..]),
            };
            if paired > BATCH * 4 {
                let pairs = &mut pairs[..std::mem::take(&mut paired)];
                pairing.check::<true>(pairs, kept, &mut proof);
            }
        }
        pairing.check::<true>(&mut pairs[..paired], kept, &mut proof);
        let mut turns = &[Turn::Last, Turn::First, Turn::Rest][..];
        if !proof.is_likely {
            turns = &turns[2..];
        } else if probe.gap.max < ENDLESS {
            turns = &turns[1..];
        }
        for turn in turns {
            chosen.copy(few);
            match turn {
                Turn::Last => {
                    // First the boundaries that have a start further on in their records.
                    chosen.step(Direction::Backward, &proof.window.content);
                    chosen.flow_backward(&proof.window.content);
                    chosen.combine(few, |followed, start| start & !followed);
                }
                Turn::First => proof.window.keep_firsts(chosen),
                Turn::Rest => {}
            }
            few.subtract(chosen);
            chosen.subtract(proof.proven);
            let (mut index, is_thin) = (0, chosen.count() < 2 * chosen.words().len());
            while index < kept.len() {
                let (words, proven) = (&chosen.words()[index..], &proof.proven.words()[index..]);
                let (passed, listed) = match is_thin {
                    true => list::<2>(index * 64, words, proven, starts),
                    false => list::<6>(index * 64, words, proven, starts),
                };
                let paired = pairing.by_start(&starts[..listed], pairs, kept);
                index += passed;
                work += START_COST * listed + PAIRS_COST * paired;
                pairing.check::<false>(&mut pairs[..paired], kept, &mut proof);
            }
        }
        work
    }
}

/// About how far the farthest start of a word reaches, judged by the first few words: half as far again
/// as the runs of the capture's and the gap's symbols are long.
#[inline(always)]
fn usual_reach([capture, gap]: [&Boundaries; 2]) -> usize {
    let (mut symbols, mut runs) = (0, 0);
    for (capture, gap) in capture.words().iter().zip(gap.words()).take(16) {
        let word = capture | gap;
        symbols += word.count_ones() as usize;
        runs += (word & !(word >> 1 | 1 << 63)).count_ones() as usize;
    }
    3 * symbols / (2 * runs + 1)
}

/// The index of the first word that has at least so many members.
#[inline(always)]
fn first_dense(words: &[u64], dense: u32) -> Option<usize> {
    words.iter().position(|word| word.count_ones() >= dense)
}

/// Lists the boundaries of the first words that are not `proven`, until it has a batch. It gives how many
/// words and boundaries those are. It writes `STRIDE` at a time whether or not there are as many, which
/// spares a branch for each.
#[inline(always)]
fn list<const STRIDE: usize>(
    base: usize,
    words: &[u64],
    proven: &[u64],
    list: &mut [u32; 2 * BATCH + 8],
) -> (usize, usize) {
    let mut listed = 0;
    for (index, (word, proven)) in words.iter().zip(proven).enumerate() {
        if listed + 64 > BATCH {
            return (index, listed);
        }
        let (mut word, base, mut end) = (word & !proven, (base + 64 * index) as u32, listed);
        listed += word.count_ones() as usize;
        loop {
            for slot in &mut list[end % (2 * BATCH)..][..STRIDE] {
                *slot = base + word.trailing_zeros();
                word &= word.wrapping_sub(1);
            }
            end += STRIDE;
            if word == 0 {
                break;
            }
        }
    }
    (words.len(), listed)
}

/// The word with its lowest `count` bits set, up to [`SPAN`] of them.
#[inline(always)]
fn lowest(count: usize) -> u64 {
    (1 << count.min(SPAN)) - 1
}

/// `LONG` says that a capture has more than one symbol to compare at first.
#[derive(Clone, Copy)]
struct Pairing<'p, L, const LONG: bool> {
    lanes: L,
    probe: Probe,
    keys: &'p [u8],
    capture_symbols: SetBytes<'p>,
    gap_symbols: SetBytes<'p>,
    capture_ends: SetBytes<'p>,
    copy_starts: SetBytes<'p>,
    copy_ends: SetBytes<'p>,
    /// By distance past the nearest, two shifts that spread a mismatch over the starts that it rules out.
    shifts: &'p [[u8; 2]; 64],
}

impl<L: Lanes, const LONG: bool> Pairing<'_, L, LONG> {
    /// The least distance from a start to its copy, and how many distances there are. A start was
    /// reached from its copy, so the nearest place is in the window.
    #[inline(always)]
    fn distances(self) -> (usize, usize) {
        let Probe { capture, gap, .. } = self.probe;
        (
            capture.min + gap.min,
            capture.max + gap.max + 1 - capture.min - gap.min,
        )
    }

    /// Lists the pairs of a word of starts, and leaves in it those that reach too far for that.
    #[inline(always)]
    fn by_distance<const ONE_RUN: bool>(
        self,
        base: usize,
        starts: &mut u64,
        pairs: &mut [Pairs],
    ) -> usize {
        let (nearest, distances) = (base + self.distances().0, self.distances().1.min(64));
        let (capture, gap, places) = (
            self.capture_symbols.words(nearest),
            self.gap_symbols.words(nearest),
            self.copy_starts.words(nearest),
        );
        let either = [capture[0] | gap[0], capture[1] | gap[1]];
        if distances == 64 && either[0] & either[1] == !0 {
            return 0;
        }
        let (mut capture_symbols, mut gap_symbols, mut places) = (
            Sliding::new(capture),
            Sliding::new(if ONE_RUN { either } else { gap }),
            Sliding::new(places),
        );
        let (originals, others, pairs) = (
            *block(self.keys, base),
            &self.keys[nearest..nearest + 128],
            &mut pairs[..64],
        );
        // The starts whose capture, and whose capture and gap, can cover the distance.
        let (mut capturing, mut reaching, mut count) = (*starts, *starts, 0);
        for distance in 0..distances {
            let (mut unlike, shifts) = (
                !self.lanes.equal(&originals, block(others, distance)),
                self.shifts[distance],
            );
            unlike |= unlike >> shifts[0];
            unlike |= unlike >> shifts[1];
            let bits = !unlike & reaching & places.word;
            pairs[count & 63] = Pairs {
                start: base as u32,
                copy: (nearest + distance) as u32,
                bits,
            };
            count += usize::from(bits != 0);
            reaching &= gap_symbols.word;
            if !ONE_RUN {
                capturing &= capture_symbols.word;
                reaching |= capturing;
                capture_symbols.slide();
            }
            gap_symbols.slide();
            places.slide();
            if reaching == 0 {
                break;
            }
        }
        *starts = if distances < 64 { 0 } else { reaching };
        count
    }

    /// Lists the pairs of these starts.
    #[inline(always)]
    fn by_start(self, starts: &[u32], pairs: &mut [Pairs], kept: &mut [u64]) -> usize {
        let ((nearest, distances), mut count) = (self.distances(), 0);
        // Of the symbols that every capture has, the first, the middle and the last are compared.
        let last_offset = self.probe.capture.min.clamp(1, 32) - 1;
        for (index, &start) in starts.iter().enumerate() {
            let (originals, mut passed, mut capturing) = (block(self.keys, start as usize), 0, !0);
            loop {
                let base = start as usize + nearest + passed;
                // The capture goes on as far as it can, and the gap from there.
                let captured = self.capture_symbols.from(base) & capturing;
                let covered = self.gap_symbols.from(base) | captured & !captured.wrapping_add(1);
                let reached = covered ^ covered.wrapping_add(1);
                let others = &self.keys[base..base + 96];
                let mut alike = self.lanes.equal_to(block(others, 0), originals[0])
                    & reached
                    & lowest(distances - passed);
                if LONG {
                    alike &= self
                        .lanes
                        .equal_to(block(others, last_offset / 2), originals[last_offset / 2]);
                    alike &= self
                        .lanes
                        .equal_to(block(others, last_offset), originals[last_offset]);
                }
                let is_last = reached >> SPAN == 0;
                let bits = alike & self.copy_starts.from(base);
                pairs[count] = Pairs {
                    start,
                    copy: base as u32,
                    bits,
                };
                count += usize::from(bits != 0);
                if is_last || passed + SPAN >= distances {
                    break;
                } else if passed == FARTHEST {
                    // The reach is long here, so the rest of the batch is left to the engines.
                    starts[index..]
                        .iter()
                        .for_each(|&start| kept[start as usize / 64] |= 1 << (start % 64));
                    return count;
                }
                // The capture can go on in the next stretch only if it covers all of this one.
                let goes_on = captured.trailing_ones() as usize >= SPAN;
                (passed, capturing) = (passed + SPAN, if goes_on { !0 } else { 0 });
            }
        }
        count
    }

    /// Checks the first pair of each entry, again and again until none is left. With `SLIDES`, the
    /// pairs of one entry have different starts.
    #[inline(always)]
    fn check<const SLIDES: bool>(
        self,
        mut list: &mut [Pairs],
        kept: &mut [u64],
        proof: &mut Proof,
    ) {
        let (capture, gap, tandem) = (self.probe.capture, self.probe.gap, self.probe.tandem);
        while !list.is_empty() {
            let mut left = 0;
            for index in 0..list.len() {
                let (pairs, bit) = (list[index], list[index].bits.trailing_zeros() as usize);
                let (start, copy) = (
                    pairs.start as usize + if SLIDES { bit } else { 0 },
                    pairs.copy as usize + bit,
                );
                let common = self
                    .lanes
                    .equal(block(self.keys, start), block(self.keys, copy))
                    .trailing_ones() as usize;
                let (shortest, longest) = (
                    capture.min.max((copy - start).saturating_sub(gap.max)),
                    capture.max.min(copy - start - gap.min),
                );
                // The lengths that the two have in common, and at which both can end.
                let lengths = lowest(common.min(longest) + 1)
                    & !lowest(shortest)
                    & self.capture_ends.from(start)
                    & self.copy_ends.from(copy);
                let mut bits = pairs.bits & (pairs.bits - 1);
                // Copies in tandem make the text equal itself for that many times the distance.
                let repeats = tandem == 1 || common >= tandem * (copy - start);
                if (lengths != 0) & repeats | (common >= SPAN) {
                    kept[start / 64] |= 1 << (start % 64);
                    if lengths != 0 {
                        proof.attempt(start, start + lengths.trailing_zeros() as usize, copy);
                    }
                    bits &= if SLIDES {
                        !proof.proven.words()[start / 64]
                    } else {
                        0
                    };
                }
                list[left] = Pairs { bits, ..pairs };
                left += usize::from(bits != 0);
            }
            list = &mut list[..left];
        }
    }
}
