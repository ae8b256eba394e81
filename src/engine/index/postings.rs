//! The indexed places of a record, by key and then in order.
//!
//! Building takes two or three passes over those places, and eight bytes for each that is kept.
//! Where a capture is sure to hold an indexed place of its own, a key that occurs once is of no use,
//! and a Bloom filter drops most of those. Memory then follows what can repeat.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Indexed;
use super::sampling::{Sampling, SamplingId};
use super::sort::Suffixes;
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::threads;

/// Every shard hashes all keys and keeps its own, so more would gain little.
const MOST_SHARDS: usize = 8;
/// A list is sorted by this many symbols of its texts.
pub(super) const SORTED_LENGTH: usize = 112;

/// A key's upper half above a place.
pub(super) type Posting = u64;

/// The postings under a key, given by its hash, and the offset of the key in the texts meant.
pub(super) type ListId = (u64, usize);

pub(super) struct Postings {
    /// By the lowest bits of a key's hash.
    shards: Vec<Shard>,
    /// The places whose key comes again later, if every start has an indexed place.
    recurring: Option<Boundaries>,
    sorted: Mutex<FxHashMap<ListId, Arc<[u32]>>>,
}

#[derive(Default)]
struct Shard {
    number: u64,
    postings: Vec<Posting>,
    /// By the highest bits of a key, where its postings start.
    starts: Vec<u32>,
    shift: u32,
}

#[inline(always)]
pub(super) fn posting(hash: u64, place: usize) -> Posting {
    hash >> 32 << 32 | place as u64
}

impl Postings {
    pub(super) fn build(record: Indexed, id: SamplingId, meter: &mut Meter) -> Outcome<Postings> {
        let (sampling, length) = (record.plan.samplings[id], record.bytes.len());
        let threads = meter.threads(length / record.plan.thresholds.share);
        meter.claim(length / 8)?;
        let mut places = Boundaries::default();
        places.reset(length + 1);
        let size = places.words().len().div_ceil(threads);
        let mut parts: Vec<(usize, &mut [u64])> = (0..)
            .step_by(size)
            .zip(places.words_mut().chunks_mut(size))
            .collect();
        threads::share(&mut parts, meter, |(first, words), meter| {
            sampling.mark(record, *first, words, meter)
        })?;
        let count = 1 << threads.min(MOST_SHARDS).ilog2();
        let shard = |number| Shard {
            number,
            ..Shard::default()
        };
        let mut shards: Vec<Shard> = (0..count).map(shard).collect();
        threads::share(&mut shards, meter, |shard, meter| {
            shard.fill(record, sampling, &places, count, meter)
        })?;
        let recurring = sampling.window().map(|_| {
            places.reset(length + 1);
            let pairs = shards.iter().flat_map(|shard| shard.postings.windows(2));
            pairs
                .filter(|pair| pair[0] >> 32 == pair[1] >> 32)
                .for_each(|pair| places.insert(pair[0] as u32 as usize));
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

    /// Sorted postings, among which are all that are kept under this key.
    #[inline(always)]
    pub(super) fn around(&self, hash: u64) -> &[Posting] {
        let shard = &self.shards[hash as usize & (self.shards.len() - 1)];
        let bucket = (hash >> shard.shift) as usize;
        &shard.postings[shard.starts[bucket] as usize..shard.starts[bucket + 1] as usize]
    }

    /// The postings under this key.
    pub(super) fn under(&self, hash: u64) -> &[Posting] {
        let around = self.around(hash);
        let rest = &around[around.partition_point(|own| own >> 32 < hash >> 32)..];
        &rest[..rest.partition_point(|own| own >> 32 == hash >> 32)]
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
        let (postings, offset) = (self.under(list.0), list.1 as u32);
        meter.afford(32 * postings.len())?;
        let mut suffixes = Suffixes::default();
        let start = |&posting: &Posting| (posting as u32).checked_sub(offset);
        suffixes.order.extend(postings.iter().filter_map(start));
        suffixes.sort_directly(bytes, 1, SORTED_LENGTH, usize::MAX, meter)?;
        meter.claim(4 * postings.len() + 64)?;
        Ok(all().entry(list).or_insert(suffixes.order.into()).clone())
    }
}

impl Shard {
    fn fill(
        &mut self,
        record: Indexed,
        sampling: Sampling,
        places: &Boundaries,
        shards: u64,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let number = self.number;
        let is_own = |hash: u64| hash & (shards - 1) == number;
        let mut expected = places.count() / shards as usize;
        let mut seen = None;
        if sampling.window().is_some() {
            let filter = seen.insert(Seen::new(expected, meter)?);
            expected = 0;
            sampling.each_key(record, places, meter, |_, hash| {
                if is_own(hash) {
                    expected += usize::from(filter.add(hash));
                }
            })?;
        }
        let is_kept = |hash| is_own(hash) && seen.as_ref().is_none_or(|seen| seen.twice(hash));
        let buckets = (expected / 4).next_power_of_two().max(2);
        meter.claim(4 * buckets)?;
        let shift = 64 - buckets.ilog2();
        // The counts stand two places up, so that filling leaves each bucket's start in its place.
        let mut starts = vec![0u32; buckets + 2];
        sampling.each_key(record, places, meter, |_, hash| {
            if is_kept(hash) {
                starts[(hash >> shift) as usize + 2] += 1;
            }
        })?;
        (2..buckets + 2).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        meter.claim(8 * starts[buckets + 1] as usize)?;
        let mut postings = vec![0; starts[buckets + 1] as usize];
        sampling.each_key(record, places, meter, |at, hash| {
            if is_kept(hash) {
                let next = &mut starts[(hash >> shift) as usize + 1];
                // A mapped file may change between two passes, and that must not end in a panic.
                if let Some(slot) = postings.get_mut(*next as usize) {
                    *slot = posting(hash, at);
                    *next += 1;
                }
            }
        })?;
        meter.release(seen.map_or(0, |seen| size_of_val(seen.0.as_slice())));
        for bucket in 0..buckets {
            starts[bucket + 1] = starts[bucket + 1].max(starts[bucket]);
            let own = &mut postings[starts[bucket] as usize..starts[bucket + 1] as usize];
            own.sort_unstable();
            meter.spend(own.len())?;
        }
        (self.postings, self.starts, self.shift) = (postings, starts, shift);
        Ok(())
    }
}

/// Two Bloom filters, word by word side by side: of the hashes seen, and of those seen again.
struct Seen(Vec<[u64; 2]>);

impl Seen {
    fn new(hashes: usize, meter: &mut Meter) -> Outcome<Seen> {
        let words = (hashes / 12).next_power_of_two();
        meter.claim(16 * words)?;
        Ok(Seen(vec![[0; 2]; words]))
    }

    #[inline(always)]
    fn place(&self, hash: u64) -> (usize, u64) {
        let bits = 1 << (hash >> 4 & 63) | 1 << (hash >> 10 & 63);
        ((hash >> 16) as usize & (self.0.len() - 1), bits)
    }

    /// Says whether the hash may have been added before.
    #[inline(always)]
    fn add(&mut self, hash: u64) -> bool {
        let (word, bits) = self.place(hash);
        let [once, again] = &mut self.0[word];
        let is_old = *once & bits == bits;
        *again |= if is_old { bits } else { 0 };
        *once |= bits;
        is_old
    }

    #[inline(always)]
    fn twice(&self, hash: u64) -> bool {
        let (word, bits) = self.place(hash);
        self.0[word][1] & bits == bits
    }
}
