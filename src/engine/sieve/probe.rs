//! Drops the starts of a capture that has no copy within reach.
//!
//! First come the pairs of a start and a later place that begin alike. Where starts are few, one
//! vector comparison for each finds its places; where they are many, one for each distance serves
//! 64 starts. For each pair, one more comparison gives the common length, and some length up to
//! that must end both the capture and the copy. The work goes through lists, because the branches
//! could not be predicted.

use super::program::Probe;
use super::proof::Proof;
use crate::simd::{Bytes, Job, Lanes};
use crate::text::boundaries::{Boundaries, Direction};

/// Boundaries that one load from a [`Row`] tells about.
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

/// Up to 64 pairs. That of bit i has its copy at `copy + i`, and starts at `start` or `start + i`.
#[derive(Clone, Copy, Default)]
pub(super) struct Pairs {
    start: u32,
    copy: u32,
    bits: u64,
}

/// A set of boundaries as bytes, so that those from any boundary on take one load.
#[derive(Clone, Copy)]
struct Row<'r>(&'r [u8]);

impl<'r> Row<'r> {
    #[inline(always)]
    fn of(set: &Boundaries, room: &'r mut Vec<[u8; 8]>) -> Row<'r> {
        room.resize(set.words().len() + 4, [0; 8]);
        for (bytes, word) in room.iter_mut().zip(set.words()) {
            *bytes = word.to_le_bytes();
        }
        room[set.words().len()..].fill([0; 8]);
        Row(room.as_flattened())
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
    /// The starts that go one by one, as a set and as a list.
    few: Boundaries,
    starts: Vec<u32>,
    /// The boundaries that have a start further on in their records.
    followed: Boundaries,
    pairs: Vec<Pairs>,
    rows: [Vec<[u8; 8]>; 5],
}

pub(super) struct Probing<'p> {
    pub(super) probe: Probe,
    /// From this many starts among 64 boundaries, it goes by distance.
    pub(super) dense: u32,
    pub(super) keys: &'p [u8],
    /// The symbols of the capture and of the gap.
    pub(super) symbols: [&'p Boundaries; 2],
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
    #[inline(always)]
    fn thin<L: Lanes, const LONG: bool>(self, lanes: L) -> usize {
        let Probing {
            mut probe,
            dense,
            keys,
            symbols,
            endpoints,
            kept,
            mut proof,
            lists:
                Lists {
                    few,
                    starts,
                    followed,
                    pairs,
                    rows: [a, b, c, d, e],
                },
        } = self;
        for lengths in [&mut probe.capture, &mut probe.gap] {
            (lengths.min, lengths.max) = (lengths.min.min(ENDLESS), lengths.max.min(ENDLESS));
        }
        let pairing = Pairing::<L, LONG> {
            lanes,
            probe,
            keys,
            capture_symbols: Row::of(symbols[0], a),
            gap_symbols: Row::of(symbols[1], b),
            capture_ends: Row::of(&endpoints[1], c),
            copy_starts: Row::of(&endpoints[2], d),
            copy_ends: Row::of(&endpoints[3], e),
        };
        kept.reset(endpoints[0].len());
        few.copy(&endpoints[0]);
        pairs.resize(BATCH * (FARTHEST / SPAN + 1) + 64, Pairs::default());
        starts.resize(BATCH + 72, 0);
        let (kept, mut listed, mut paired, mut work) = (kept.words_mut(), 0, 0, 0);
        for (index, word) in few.words_mut().iter_mut().enumerate() {
            if word.count_ones() >= dense {
                work += WORD_COST;
                paired += pairing.by_distance(index * 64, word, &mut pairs[paired..]);
                if paired > BATCH * 4 {
                    pairing.check::<true>(
                        &mut pairs[..std::mem::take(&mut paired)],
                        kept,
                        &mut proof,
                    );
                }
            }
        }
        pairing.check::<true>(&mut pairs[..paired], kept, &mut proof);
        let mut turns = &[Turn::Last, Turn::First, Turn::Rest][..];
        if !proof.is_likely {
            turns = &turns[2..];
        } else if probe.gap.max < ENDLESS {
            turns = &turns[1..];
        } else {
            followed.copy(few);
            followed.step(Direction::Backward, &proof.window.content);
            followed.flow_backward(&proof.window.content);
        }
        for turn in turns {
            let mut carry = true;
            for (index, word) in few.words_mut().iter_mut().enumerate() {
                let chosen = *word
                    & !proof.proven.words()[index]
                    & match turn {
                        Turn::Last => !followed.words()[index],
                        Turn::First => proof.window.firsts(index, *word, &mut carry),
                        Turn::Rest => !0,
                    };
                *word &= !chosen;
                if chosen != 0 || !proof.is_likely {
                    listed += list(index * 64, chosen, &mut starts[listed..]);
                }
                if listed + 64 > BATCH || index + 1 == kept.len() {
                    let paired = pairing.by_start(&starts[..listed], pairs, kept);
                    work += START_COST * std::mem::take(&mut listed) + PAIRS_COST * paired;
                    pairing.check::<false>(&mut pairs[..paired], kept, &mut proof);
                }
            }
        }
        work
    }
}

/// Lists a word's boundaries, and gives their number. It writes six at a time whether or not there
/// are as many, which spares a branch for each.
#[inline(always)]
fn list(base: usize, mut word: u64, list: &mut [u32]) -> usize {
    let count = word.count_ones() as usize;
    for slots in list.as_chunks_mut::<6>().0 {
        for slot in slots {
            *slot = base as u32 + word.trailing_zeros();
            word &= word.wrapping_sub(1);
        }
        if word == 0 {
            break;
        }
    }
    count
}

#[inline(always)]
fn block(keys: &[u8], at: usize) -> &Bytes {
    keys[at..at + 64].try_into().expect("a block has 64 bytes")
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
    capture_symbols: Row<'p>,
    gap_symbols: Row<'p>,
    capture_ends: Row<'p>,
    copy_starts: Row<'p>,
    copy_ends: Row<'p>,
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
    fn by_distance(self, base: usize, starts: &mut u64, pairs: &mut [Pairs]) -> usize {
        let (nearest, distances) = (base + self.distances().0, self.distances().1.min(64));
        let word = |row: Row, at: usize| row.from(at) & 0xFFFF_FFFF | row.from(at + 32) << 32;
        let words = |row: Row| (word(row, nearest), word(row, nearest + 64));
        let (mut capture_symbols, mut gap_symbols, mut places) = (
            words(self.capture_symbols),
            words(self.gap_symbols),
            words(self.copy_starts),
        );
        if distances == 64
            && (capture_symbols.0 | gap_symbols.0) & (capture_symbols.1 | gap_symbols.1) == !0
        {
            return 0;
        }
        let (own, others, pairs) = (
            *block(self.keys, base),
            &self.keys[nearest..nearest + 128],
            &mut pairs[..64],
        );
        // The starts whose capture, and whose capture and gap, can cover the distance.
        let (mut capturing, mut reaching, mut count) = (*starts, *starts, 0);
        let Probe { capture, gap, .. } = self.probe;
        for distance in 0..distances {
            let mut unlike = !self.lanes.equal(&own, block(others, distance));
            // What the gap cannot cover of the distance, the capture has to.
            let least = (capture.min + gap.min + distance)
                .saturating_sub(gap.max)
                .clamp(capture.min.min(4), 4);
            if LONG || gap.max < ENDLESS {
                unlike |= unlike >> (least / 2).min(1);
                unlike |= unlike >> least.saturating_sub(2);
            }
            let alike = !unlike & reaching;
            pairs[count & 63] = Pairs {
                start: base as u32,
                copy: (nearest + distance) as u32,
                bits: alike & places.0,
            };
            count += usize::from(alike & places.0 != 0);
            capturing &= capture_symbols.0;
            reaching = reaching & gap_symbols.0 | capturing;
            for (low, high) in [&mut capture_symbols, &mut gap_symbols, &mut places] {
                (*low, *high) = (*low >> 1 | *high << 63, *high >> 1);
            }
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
        let Probe {
            capture,
            gap,
            tandem,
            ..
        } = self.probe;
        let last_offset = capture.min.clamp(1, 32) - 1;
        // For each of some more symbols, the least distance at which it has to be alike too. Over
        // four letters, six of them leave one place in 4,096. The last two are spread out, so that
        // a short run of one letter does not pass them all.
        let further = [1, 2, 3, 4, 6, 9].map(|offset: usize| match offset / tandem + 1 {
            length if length <= capture.min => (offset, 0),
            length => (offset, length + gap.max),
        });
        let looks_further = further[3].1 < ENDLESS;
        for (index, &start) in starts.iter().enumerate() {
            let (own, mut passed, mut capturing) = (block(self.keys, start as usize), 0, !0);
            loop {
                let base = start as usize + nearest + passed;
                // The capture goes on as far as it can, and the gap from there.
                let captured = self.capture_symbols.from(base) & capturing;
                let covered = self.gap_symbols.from(base) | captured & !captured.wrapping_add(1);
                let reached = covered ^ covered.wrapping_add(1);
                let others = &self.keys[base..base + 96];
                let mut alike = self.lanes.equal_to(block(others, 0), own[0])
                    & reached
                    & lowest(distances - passed);
                if LONG {
                    alike &= self
                        .lanes
                        .equal_to(block(others, last_offset / 2), own[last_offset / 2]);
                    alike &= self
                        .lanes
                        .equal_to(block(others, last_offset), own[last_offset]);
                }
                // Where letters are few, that leaves many places in a long reach.
                if looks_further && reached >> 24 != 0 && alike != 0 {
                    for (offset, least) in further {
                        alike &= self.lanes.equal_to(block(others, offset), own[offset])
                            | lowest(least.saturating_sub(nearest + passed));
                    }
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
                    starts[index..]
                        .iter()
                        .for_each(|&start| kept[start as usize / 64] |= 1 << (start % 64));
                    return count;
                }
                (passed, capturing) = (
                    passed + SPAN,
                    if captured.trailing_ones() as usize >= SPAN {
                        !0
                    } else {
                        0
                    },
                );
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
        let Probe {
            capture,
            gap,
            tandem,
            ..
        } = self.probe;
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
