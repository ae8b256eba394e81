//! The listed places of a record, by key and then in order.
//!
//! Threads hash a part of the record each, and deal the places out to shards by key. A shard is then
//! small enough to be sorted in the cache. Where a needle is sure to hold a listed place of its
//! own, a key that occurs once is of no use and is dropped, so memory follows what can repeat.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::keys::{Keys, LONGEST_KEY};
use super::shard::{Posting, Shard, posting};
use crate::engine::index::Indexed;
use crate::engine::index::bit_tree::BitTree;
use crate::engine::index::hull::Hull;
use crate::meter::{Halt, Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::text::hashing::Seen;
use crate::threads;

/// Dealing to more would miss the cache.
const MOST_SHARDS: usize = 1 << 10;
/// Steps a symbol that one dealing may take. Only spans can pass it, where the text has far more of
/// them than the sample had.
const MOST_STEPS: usize = 64;

/// Words of places that are dealt between two looks at the limits.
const STRETCH: usize = 16;

pub(crate) struct Postings {
    pub(crate) keys: Keys,
    /// The needles that it can look up start here.
    pub(crate) serves: Hull,
    /// By the lowest bits of a key's hash.
    shards: Vec<Shard>,
    /// The places with a key that stands elsewhere too. It is full if no keys were dropped.
    pub(crate) recurring: BitTree,
    pub(super) memory: usize,
}

/// What every thread needs to deal its places.
struct Dealing<'d> {
    record: &'d Indexed<'d>,
    keys: Keys,
    /// Where spans can end.
    ends: BitTree,
    /// The keys that needles can have, if those are far fewer than all.
    wanted: Option<Seen>,
    shards: usize,
    /// The places that a hand is likely to deal to a shard.
    expected: usize,
}

/// One thread's part of the record.
struct Hand<'h> {
    /// Its words of the set of listed places, and the number of the first.
    places: &'h mut [u64],
    first: usize,
    /// By shard of this round.
    dealt: Vec<Vec<Posting>>,
}

impl Postings {
    pub(super) fn build(
        record: &Indexed,
        keys: Keys,
        serves: Hull,
        meter: &mut Meter,
    ) -> Outcome<Postings> {
        let (length, share) = (record.end(), record.plan.thresholds.share);
        let source = keys.source(record);
        let drops_singles = source.is_some() || matches!(keys, Keys::Samples(..));
        meter.claim(BitTree::memory(length))?;
        let mut recurring = BitTree::default();
        let places = recurring.members_mut();
        places.reset(length + 1);
        let size = places.words().len().div_ceil(meter.threads(length / share));
        let hand = |(first, places)| Hand {
            places,
            first,
            dealt: Vec::new(),
        };
        let words = places.words_mut().chunks_mut(size);
        let mut hands: Vec<Hand> = (0..).step_by(size).zip(words).map(hand).collect();
        threads::share(&mut hands, meter, |hand, meter| {
            keys.mark(record, source, (hand.first, hand.places), meter)
        })?;
        // If needles come from few places, the table needs only their keys. It is then dealt those
        // places, and at least as many others.
        let marked: usize = hands.iter().map(Hand::count).sum();
        let sliced = marked.div_ceil((length / (serves.width() + 1)).max(1));
        let openings = source.map(|source| record.at(source.0));
        let needles = openings.map_or(marked, BitTree::count);
        let sliced = sliced.min(needles);
        let count = marked.min(2 * sliced + marked / 64);
        // The places that are dealt at a time take about two bytes a symbol, or a share of the room.
        let space = (2 * length).max(256 * share).min(meter.room() / 3).max(1);
        let rounds = (size_of::<Posting>() * count).div_ceil(space);
        let rounds = rounds.next_power_of_two().min(64);
        let shards = (count * 4 / share).clamp(1, MOST_SHARDS);
        let shards = shards.max(rounds * hands.len()).next_power_of_two();
        let mut dealing = Dealing {
            record,
            keys,
            ends: keys.ends(record, source, meter)?,
            wanted: None,
            shards,
            expected: count / shards / hands.len(),
        };
        let mut working = size_of::<Posting>() * count / rounds;
        if serves.width() < length || 8 * needles < marked {
            // Without a place of its own, a needle's key is not among those of its slice.
            drops_singles.then_some(()).ok_or(Halt::Memory)?;
            working += 4 * sliced;
            meter.afford(working)?;
            dealing.wanted = Some(dealing.keys_of(&hands, (serves, openings), sliced, meter)?);
        }
        meter.claim(working)?;
        let shards = dealing.in_rounds(hands, rounds, drops_singles, meter)?;
        meter.release(working);
        if drops_singles {
            places.reset(length + 1);
            let listed = shards.iter().flat_map(|shard| &shard.places);
            listed.for_each(|&at| places.insert(at as usize));
            recurring.summarise(record.plan.kernel);
        } else {
            recurring.fill(length + 1);
        }
        Ok(Postings {
            keys,
            serves,
            shards,
            recurring,
            memory: 0,
        })
    }

    /// The places that are kept under this key, in order.
    #[inline(always)]
    pub(crate) fn under(&self, hash: u64) -> &[u32] {
        self.shards[hash as usize & (self.shards.len() - 1)].under(hash)
    }

    /// Whether it serves needles from anywhere.
    pub(crate) fn is_whole(&self, record: &Indexed) -> bool {
        self.serves.width() == record.end()
    }
}

impl Dealing<'_> {
    /// Makes the shards, so many at a time that it takes this number of rounds.
    fn in_rounds(
        &self,
        mut hands: Vec<Hand>,
        rounds: usize,
        drops_singles: bool,
        meter: &mut Meter,
    ) -> Outcome<Vec<Shard>> {
        let (mut shards, size) = (Vec::new(), self.shards / rounds);
        for first in (0..self.shards).step_by(size) {
            let deal =
                |hand: &mut Hand, meter: &mut Meter| hand.deal(self, first..first + size, meter);
            threads::share(&mut hands, meter, deal)?;
            shards.resize_with(first + size, Shard::default);
            let open = Mutex::new(shards[first..].iter_mut().enumerate());
            threads::share(&mut vec![Vec::new(); hands.len()], meter, |spare, meter| {
                let next = || open.lock().unwrap_or_else(PoisonError::into_inner).next();
                while let Some((index, shard)) = next() {
                    let dealt = hands.iter().map(|hand| hand.dealt[index].as_slice());
                    *shard = Shard::of(dealt, drops_singles, spare, meter)?;
                }
                Ok(())
            })?;
        }
        Ok(shards)
    }

    /// Deals the places in some numbered words to the shards from number `first` on, and counts them.
    /// It gives the steps taken, and stops when those pass the `allowed`.
    #[inline(always)]
    fn deal<'w>(
        &self,
        words: impl Iterator<Item = (usize, &'w u64)>,
        (first, dealt): (usize, &mut [Vec<Posting>]),
        allowed: usize,
        count: &mut usize,
    ) -> usize {
        let (keys, mask, wanted) = (self.keys, self.shards - 1, self.wanted.as_ref());
        let (mut steps, mut added) = (0, 0);
        for (index, &word) in words {
            for bit in Boundaries::ones(if steps > allowed { 0 } else { word }) {
                let at = 64 * index + bit;
                steps += keys.each_at(
                    self.record,
                    &self.ends,
                    at,
                    #[inline(always)]
                    |hash| {
                        if let Some(shard) =
                            dealt.get_mut((hash as usize & mask).wrapping_sub(first))
                            && wanted.is_none_or(|wanted| wanted.once(hash))
                        {
                            shard.push(posting(hash, at));
                            added += 1;
                        }
                    },
                );
            }
        }
        *count += added;
        steps
    }

    /// The keys that a needle from the slice can have. They may lie a longest key past its end.
    fn keys_of(
        &self,
        hands: &[Hand],
        (slice, openings): (Hull, Option<&BitTree>),
        expected: usize,
        meter: &mut Meter,
    ) -> Outcome<Seen> {
        let mut seen = Seen::new(expected);
        let words = slice.first / 64..=(slice.last + 2 * LONGEST_KEY) / 64;
        for (index, word) in hands.iter().flat_map(Hand::words) {
            let word = openings.map_or(word, |openings| openings.word_from(64 * index));
            for at in Boundaries::ones(if words.contains(&index) { word } else { 0 }) {
                let (place, add) = (64 * index + at, |hash| seen.add(hash));
                meter.spend(self.keys.each_at(self.record, &self.ends, place, add))?;
            }
        }
        Ok(seen)
    }
}

impl Hand<'_> {
    fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        (self.first..).zip(self.places.iter().copied())
    }

    fn count(&self) -> usize {
        let words = self.places.iter();
        words.map(|word| word.count_ones() as usize).sum()
    }

    /// Deals out the places whose keys belong to this round's shards.
    fn deal(&mut self, dealing: &Dealing, round: Range<usize>, meter: &mut Meter) -> Outcome<()> {
        let (expected, mut count) = (dealing.expected, 0);
        let mut dealt = std::mem::take(&mut self.dealt);
        dealt.resize_with(round.len(), || Vec::with_capacity(expected + expected / 8));
        dealt.iter_mut().for_each(Vec::clear);
        let mut allowed = MOST_STEPS * dealing.record.end();
        for (number, words) in self.places.chunks(STRETCH).enumerate() {
            let words = (self.first + number * STRETCH..).zip(words);
            let steps = dealing.record.plan.kernel.widely(
                #[inline(always)]
                || dealing.deal(words, (round.start, &mut dealt), allowed, &mut count),
            );
            allowed = allowed.checked_sub(steps).ok_or(Halt::Memory)?;
            meter.afford(size_of::<Posting>() * count.saturating_sub(expected * round.len()))?;
            meter.spend(STRETCH + steps)?;
        }
        self.dealt = dealt;
        Ok(())
    }
}
