//! Drops the starts of a capture that has no copy within reach.
//!
//! First come the pairs of a start and a later place that begin alike. Where starts are few, one
//! vector comparison for each finds its places; where they are many, one for each distance serves
//! 64 starts. For each pair, one more comparison gives the common length, and some length up to
//! that must end both the capture and the copy. The work goes through lists, because the branches
//! could not be predicted.

use super::initials::Initials;
use super::program::{BitOp, BitProgram, Endpoint, Probe};
use super::proof::Proof;
use super::run::Sieve;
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
/// Starts that are listed in one go.
const STRIDE: usize = 4;
/// From so many starts for each word of boundaries, it may pay to compare their initials first.
const MANY_STARTS: usize = if cfg!(test) { 0 } else { 4 };
/// Lengths are cut to this, which no window reaches, so that their sums do not overflow.
const ENDLESS: usize = 1 << 28;

/// What a start, an entry of pairs, and a word that goes by distance add to a probe's work.
const START_COST: usize = 24;
const PAIRS_COST: usize = 64;
const WORD_COST: usize = 320;
/// What comparing initials adds for each word.
const INITIALS_COST: usize = 24;
/// The reach for which the cost of a word holds, and the distances that setting out on a word is worth.
const FULL_REACH: usize = 64;
const START_UP: usize = 4;

/// Room for a batch of starts, and for what is written past its end.
type Starts = [u32; 2 * BATCH + STRIDE];

/// Up to 64 pairs. That of bit i has its copy at `copy + i`, and starts at `start` or `start + i`.
#[derive(Clone, Copy, Default)]
struct Pairs {
    start: u32,
    copy: u32,
    bits: u64,
}

impl Pairs {
    #[inline(always)]
    fn new(start: usize, copy: usize, bits: u64) -> Pairs {
        let (start, copy) = (start as u32, copy as u32);
        Pairs { start, copy, bits }
    }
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
        let bytes = self.0[at / 8..at / 8 + 8].try_into();
        u64::from_le_bytes(bytes.expect("a word has eight bytes")) >> (at % 8)
    }

    /// All of 128 boundaries.
    #[inline(always)]
    fn words(self, at: usize) -> [u64; 2] {
        let (first, second) = (self.from(at), self.from(at + SPAN));
        let high = second >> (64 - SPAN) | self.from(at + 2 * SPAN) << (2 * SPAN - 64);
        [first | second << SPAN, high]
    }
}

/// A probe's working memory.
#[derive(Default)]
pub(super) struct Lists {
    /// The starts that go one by one, and of those the last in each record.
    few: Boundaries,
    lasts: Boundaries,
    pairs: Vec<Pairs>,
    rows: [Vec<[u8; 8]>; 5],
    /// Probes that still go without comparing initials, since that did not pay.
    initials_rest: usize,
}

impl Sieve {
    /// Thins out the starts of a capture, once the pass backwards has saved all four endpoints.
    pub(super) fn probe(
        &mut self,
        program: &BitProgram,
        number: usize,
        set: &mut Boundaries,
    ) -> Option<()> {
        let probe = program.probes[number];
        let starts = &mut self.endpoints[number][Endpoint::CaptureStart as usize];
        // The copy of a start in a piece's margin may lie outside the window, so that start is kept.
        if let Some(carries) = &self.carries {
            starts.truncate(carries.piece.end);
        }
        set.subtract(starts);
        let route = program.route.iter().filter(|_| !probe.is_in_lookahead);
        let symbols = [probe.capture_symbols, probe.gap_symbols];
        for mask in route
            .flatten()
            .flatten()
            .filter_map(BitOp::mask)
            .chain(symbols)
        {
            self.make(program, mask)?;
        }
        self.proven.resize(set.len());
        let kernel = self.window.kernel;
        let work = kernel.run(Probing(self, program, number, set));
        self.passes += 10 + work / set.words().len();
        Some(())
    }
}

/// One run of the probe of this number over a window. The set gets the starts that are kept.
struct Probing<'p>(&'p mut Sieve, &'p BitProgram, usize, &'p mut Boundaries);

impl Job for Probing<'_> {
    /// Its work, in words of the simplest pass over a set.
    type Output = usize;

    /// First the words with many starts go by distance, and then the other starts one by one.
    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        let Probing(sieve, program, number, kept) = self;
        let (mut probe, window) = (program.probes[number], &sieve.window);
        let [capture_starts, capture_ends, copy_starts, copy_ends] = &sieve.endpoints[number];
        let is_hopeless = probe.is_in_lookahead || (program.compares && window.is_mostly_wide);
        let mut proof = Proof {
            route: program.route.as_ref().filter(|_| !is_hopeless),
            compares: program.compares,
            window,
            proven: &mut sieve.proven,
            unfaithful: 0..0,
        };
        let (lists, content) = (&mut sieve.lists, &window.content);
        let (few, lasts, pairs) = (&mut lists.few, &mut lists.lasts, &mut lists.pairs);
        let [a, b, c, d, e] = &mut lists.rows;
        let symbols = [probe.capture_symbols, probe.gap_symbols].map(|mask| window.mask(mask));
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
        let pairing = Pairing {
            lanes,
            shifts: &shifts,
            probe,
            keys: window.keys(probe.folds),
            capture_symbols: SetBytes::of(symbols[0], a),
            gap_symbols: SetBytes::of(symbols[1], b),
            capture_ends: SetBytes::of(capture_ends, c),
            copy_starts: SetBytes::of(copy_starts, d),
            copy_ends: SetBytes::of(copy_ends, e),
        };

        few.copy(capture_starts);
        let (mut count, mut work) = (few.count(), 0);
        // A copy from a piece may lie outside the window.
        if lists.initials_rest > 0 || sieve.carries.is_some() {
            lists.initials_rest = lists.initials_rest.saturating_sub(1);
        } else if count > MANY_STARTS * few.words().len() {
            let (keys, endpoints) = (pairing.keys, &sieve.endpoints[number]);
            Initials {
                keys,
                symbols,
                endpoints,
                starts: few,
            }
            .run(lanes);
            if 2 * few.count() > count {
                lists.initials_rest = 4 * program.thresholds.shortcut_rest;
            }
            (count, work) = (few.count(), INITIALS_COST * few.words().len());
        }
        pairs.resize(BATCH * (FARTHEST / SPAN + 1) + 64, Pairs::default());
        let starts = &mut [0; 2 * BATCH + STRIDE];
        let (kept, mut paired) = (kept.words_mut(), 0);
        // The fewer distances there are to try, the fewer starts it takes to pay for them.
        let reach = (START_UP + pairing.distances().1.min(usual_reach(symbols))).min(FULL_REACH);
        let dense = (program.thresholds.dense_starts * reach).div_ceil(FULL_REACH);
        let is_dense = |word: &u64| word.count_ones() as usize >= dense.max(1);
        let (mut index, usual) = (0, count / few.words().len());
        // Where starts are far fewer than that, no word is worth looking for.
        while 4 * (usual + 1) > dense
            && let Some(passed) = few.words()[index..].iter().position(is_dense)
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

        // Where most records match, most do so at their last start, which has the shortest reach, and
        // need no other. Such starts then go first.
        if sieve.was_fruitful {
            lasts.copy(few);
            lasts.step(Direction::Backward, content);
            lasts.flow_backward(content);
            lasts.combine(few, |is_followed, start| start & !is_followed);
            few.subtract(lasts);
        }
        for chosen in [lasts, few].iter().skip(usize::from(!sieve.was_fruitful)) {
            index = 0;
            while index < kept.len() {
                let (words, proven) = (&chosen.words()[index..], &proof.proven.words()[index..]);
                let (passed, listed) = list(index * 64, words, proven, starts);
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

/// Lists the boundaries of the first words that are not `proven`, until it has a batch. It gives how
/// many words and boundaries those are. It writes [`STRIDE`] at a time whether or not there are as
/// many, which spares a branch for each.
#[inline(always)]
fn list(base: usize, words: &[u64], proven: &[u64], list: &mut Starts) -> (usize, usize) {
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

/// Finds pairs in one window, and checks them.
#[derive(Clone, Copy)]
struct Pairing<'p, L> {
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

impl<L: Lanes> Pairing<'_, L> {
    /// The least distance from a start to its copy, and how many distances there are. A start was
    /// reached from its copy, so the nearest place is in the window.
    #[inline(always)]
    fn distances(self) -> (usize, usize) {
        let Probe { capture, gap, .. } = self.probe;
        let nearest = capture.min + gap.min;
        (nearest, capture.max + gap.max + 1 - nearest)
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
        let capture = self.capture_symbols.words(nearest);
        let gap = self.gap_symbols.words(nearest);
        let either = [capture[0] | gap[0], capture[1] | gap[1]];
        if distances == 64 && either[0] & either[1] == !0 {
            return 0;
        }
        let mut capture_symbols = Sliding::new(capture);
        let mut gap_symbols = Sliding::new(if ONE_RUN { either } else { gap });
        let mut places = Sliding::new(self.copy_starts.words(nearest));
        let (originals, pairs) = (*block(self.keys, base), &mut pairs[..64]);
        let others = &self.keys[nearest..nearest + 128];
        // The starts whose capture, and whose capture and gap, can cover the distance.
        let (mut capturing, mut reaching, mut count) = (*starts, *starts, 0);
        for distance in 0..distances {
            let mut unlike = !self.lanes.equal(&originals, block(others, distance));
            unlike |= unlike >> self.shifts[distance][0];
            unlike |= unlike >> self.shifts[distance][1];
            let bits = !unlike & reaching & places.word;
            pairs[count & 63] = Pairs::new(base, nearest + distance, bits);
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
        let (lanes, last) = (self.lanes, self.probe.capture.min.clamp(1, 32) - 1);
        for (index, &start) in starts.iter().enumerate() {
            let (originals, mut passed, mut capturing) = (block(self.keys, start as usize), 0, !0);
            loop {
                let base = start as usize + nearest + passed;
                // The capture goes on as far as it can, and the gap from there.
                let captured = self.capture_symbols.from(base) & capturing;
                let covered = self.gap_symbols.from(base) | captured & !captured.wrapping_add(1);
                let reached = covered ^ covered.wrapping_add(1);
                let others = &self.keys[base..base + 96];
                let mut bits = self.copy_starts.from(base) & reached & lowest(distances - passed);
                bits &= lanes.equal_to(block(others, 0), originals[0]);
                if last > 0 {
                    bits &= lanes.equal_to(block(others, last / 2), originals[last / 2]);
                    bits &= lanes.equal_to(block(others, last), originals[last]);
                }
                pairs[count] = Pairs::new(start as usize, base, bits);
                count += usize::from(bits != 0);
                if reached >> SPAN == 0 || passed + SPAN >= distances {
                    break;
                } else if passed == FARTHEST {
                    // The reach is long here, so the rest of the batch is left to the engines.
                    for &start in &starts[index..] {
                        kept[start as usize / 64] |= 1 << (start % 64);
                    }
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
    fn check<const SLIDES: bool>(self, pairs: &mut [Pairs], kept: &mut [u64], proof: &mut Proof) {
        let mut list = pairs;
        let Probe { capture, gap, .. } = self.probe;
        while !list.is_empty() {
            let mut left = 0;
            for index in 0..list.len() {
                let (pairs, bit) = (list[index], list[index].bits.trailing_zeros() as usize);
                let start = pairs.start as usize + if SLIDES { bit } else { 0 };
                let copy = pairs.copy as usize + bit;
                let (original, other) = (block(self.keys, start), block(self.keys, copy));
                let common = self.lanes.equal(original, other).trailing_ones() as usize;
                let shortest = capture.min.max((copy - start).saturating_sub(gap.max));
                let longest = capture.max.min(copy - start - gap.min);
                // The lengths that the two have in common, and at which both can end.
                let ends = self.capture_ends.from(start) & self.copy_ends.from(copy);
                let lengths = lowest(common.min(longest) + 1) & !lowest(shortest) & ends;
                let mut bits = pairs.bits & (pairs.bits - 1);
                // Past a span the lengths are not known, so the start is kept.
                if (lengths != 0) | (common >= SPAN) {
                    kept[start / 64] |= 1 << (start % 64);
                    if lengths != 0 {
                        proof.attempt(start, start + lengths.trailing_zeros() as usize, copy);
                    }
                    // The entry's other pairs matter only if they have other starts, not yet settled.
                    let unproven = !proof.proven.words()[start / 64];
                    bits &= if SLIDES { unproven } else { 0 };
                }
                list[left] = Pairs { bits, ..pairs };
                left += usize::from(bits != 0);
            }
            list = &mut list[..left];
        }
    }
}
