//! The indexed places of a record, by key and then in order.
//!
//! Threads hash a part of the record each, and deal the places out to shards by key. A shard is then
//! small enough to be sorted in the cache. Where a capture is sure to hold an indexed place of its
//! own, a key that occurs once is of no use and is dropped, so memory follows what can repeat.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Indexed;
use super::sampling::{Sampling, SamplingId};
use super::shard::{Posting, Shard, posting};
use super::sort::Suffixes;
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::threads;

/// Dealing to more would miss the cache.
const MOST_SHARDS: usize = 1 << 10;
/// A list is sorted by this many symbols of its texts.
pub(super) const SORTED_LENGTH: usize = 112;

/// The places under a key, given by its hash, and the offset of the key in the texts meant.
pub(super) type ListId = (u64, usize);

pub(super) struct Postings {
    /// By the lowest bits of a key's hash.
    shards: Vec<Shard>,
    /// The places whose key comes again later, if every start has an indexed place.
    recurring: Option<Boundaries>,
    sorted: Mutex<FxHashMap<ListId, Arc<[u32]>>>,
}

/// One thread's part of the record.
struct Part<'p> {
    /// Its words of the set of indexed places, and the number of the first.
    places: &'p mut [u64],
    first: usize,
    /// By shard of this round.
    dealt: Vec<Vec<Posting>>,
}

impl Postings {
    pub(super) fn build(record: Indexed, id: SamplingId, meter: &mut Meter) -> Outcome<Postings> {
        let (sampling, length) = (record.plan.samplings[id], record.bytes.len());
        let share = record.plan.thresholds.share;
        meter.claim(length / 8)?;
        let mut places = Boundaries::default();
        places.reset(length + 1);
        let size = places.words().len().div_ceil(meter.threads(length / share));
        let part = |(first, places)| Part {
            places,
            first,
            dealt: Vec::new(),
        };
        let words = places.words_mut().chunks_mut(size);
        let mut parts: Vec<Part> = (0..).step_by(size).zip(words).map(part).collect();
        threads::share(&mut parts, meter, |part, meter| {
            sampling.mark(record, part.first, part.places, meter)
        })?;
        // Dealing takes at most about two bytes a symbol, so dense places are dealt in rounds.
        let count: usize = parts.iter().map(Part::count).sum();
        let rounds = (3 * count)
            .div_ceil(length.max(64 * share))
            .next_power_of_two();
        let shards = (count / share)
            .clamp(1, MOST_SHARDS)
            .max(rounds * parts.len());
        let (total, mut shards) = (shards.next_power_of_two(), Vec::new());
        let dealt = size_of::<Posting>() * count / rounds;
        meter.claim(dealt)?;
        for first in (0..total).step_by(total / rounds) {
            let round = first..first + total / rounds;
            threads::share(&mut parts, meter, |part, meter| {
                part.deal(record, sampling, total, round.clone(), meter)
            })?;
            shards.resize_with(round.end, Shard::default);
            let open = Mutex::new(shards[round].iter_mut().enumerate());
            threads::share(&mut vec![Vec::new(); parts.len()], meter, |spare, meter| {
                let next = || open.lock().unwrap_or_else(PoisonError::into_inner).next();
                while let Some((index, shard)) = next() {
                    let dealt = parts.iter().map(|part| part.dealt[index].as_slice());
                    *shard = Shard::of(dealt, sampling.window().is_some(), spare, meter)?;
                }
                Ok(())
            })?;
        }
        drop(parts);
        meter.release(dealt);
        let recurring = sampling.window().map(|_| {
            places.reset(length + 1);
            for list in shards.iter().flat_map(Shard::lists) {
                let earlier = &list[..list.len() - 1];
                earlier.iter().for_each(|&at| places.insert(at as usize));
            }
            places
        });
        Ok(Postings {
            shards,
            recurring,
            sorted: Mutex::default(),
        })
    }

    /// The first places in a row, among those given, whose keys come again later.
    #[inline]
    pub(super) fn next_recurring(&self, places: Range<usize>) -> Option<Range<usize>> {
        let Some(recurring) = &self.recurring else {
            return Some(places);
        };
        let words = recurring.words();
        let mut index = places.start / 64;
        let mut word = words.get(index)? & !0 << (places.start % 64);
        while word == 0 {
            index += 1;
            word = *words.get(index).filter(|_| 64 * index < places.end)?;
        }
        let start = 64 * index + word.trailing_zeros() as usize;
        Some(start..start + recurring.run(start, 64))
    }

    /// The places that are kept under this key, in order.
    #[inline(always)]
    pub(super) fn under(&self, hash: u64) -> &[u32] {
        self.shards[hash as usize & (self.shards.len() - 1)].under(hash)
    }

    /// The starts of a list's texts, sorted by their first [`SORTED_LENGTH`] symbols.
    pub(super) fn sorted(
        &self,
        bytes: &[u8],
        list: ListId,
        meter: &mut Meter,
    ) -> Outcome<Arc<[u32]>> {
        let all = || self.sorted.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(sorted) = all().get(&list) {
            return Ok(sorted.clone());
        }
        let (places, offset) = (self.under(list.0), list.1 as u32);
        meter.afford(32 * places.len())?;
        let mut suffixes = Suffixes::default();
        suffixes
            .order
            .extend(places.iter().filter_map(|place| place.checked_sub(offset)));
        suffixes.sort_directly(bytes, 1, SORTED_LENGTH, usize::MAX, meter)?;
        meter.claim(4 * places.len() + 64)?;
        Ok(all().entry(list).or_insert(suffixes.order.into()).clone())
    }
}

impl Part<'_> {
    fn count(&self) -> usize {
        self.places
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }

    /// Deals out the places whose keys belong to this round's shards, of so many in all.
    fn deal(
        &mut self,
        record: Indexed,
        sampling: Sampling,
        total: usize,
        round: Range<usize>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let expected = self.count() / total;
        self.dealt
            .resize_with(round.len(), || Vec::with_capacity(expected + expected / 8));
        self.dealt.iter_mut().for_each(Vec::clear);
        for (index, &word) in (self.first..).zip(&*self.places) {
            meter.spend(1 + word.count_ones() as usize)?;
            for at in Boundaries::ones(word).map(|bit| 64 * index + bit) {
                if let Some(hash) = sampling.hash_at(record, at)
                    && let Some(dealt) = self
                        .dealt
                        .get_mut((hash as usize & (total - 1)).wrapping_sub(round.start))
                {
                    dealt.push(posting(hash, at));
                }
            }
        }
        Ok(())
    }
}
