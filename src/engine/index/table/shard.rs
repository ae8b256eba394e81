//! The places of some keys: a list for each key, and a table that finds it by the key's hash.

use crate::meter::{Meter, Outcome};

/// The upper half of a key's hash, above a place.
pub(super) type Posting = u64;

#[inline(always)]
pub(super) fn posting(hash: u64, place: usize) -> Posting {
    hash >> 32 << 32 | place as u64
}

#[derive(Default)]
pub(super) struct Shard {
    /// The lists, one after another.
    places: Vec<u32>,
    /// In order, each key with the start of its list, and last the end of all.
    keys: Vec<(u32, u32)>,
    /// By the highest bits of a key, the first of `keys` that has them or greater ones.
    firsts: Vec<u32>,
    shift: u32,
}

impl Shard {
    /// Sorts the postings that it was dealt, which come in the order of their places.
    pub(super) fn of<'d>(
        dealt: impl Iterator<Item = &'d [Posting]> + Clone,
        drops_singles: bool,
        sorted: &mut Vec<Posting>,
        meter: &mut Meter,
    ) -> Outcome<Shard> {
        let count: usize = dealt.clone().map(<[Posting]>::len).sum();
        meter.spend(2 * count)?;
        meter.afford(12 * count)?;
        sorted.clear();
        if drops_singles {
            let mut seen = Seen::new(count);
            dealt
                .clone()
                .flatten()
                .for_each(|&posting| seen.add(posting));
            sorted.resize(count + 1, 0);
            let mut kept = 0;
            for &posting in dealt.flatten() {
                sorted[kept] = posting;
                kept += usize::from(seen.twice(posting));
            }
            sorted.truncate(kept);
        } else {
            dealt.for_each(|dealt| sorted.extend_from_slice(dealt));
        }
        // Frequent keys make long ties, which a stable sort by key alone passes over quickly.
        sorted.sort_by_key(|posting| (posting >> 32) as u32);
        let lists = || {
            let all = sorted.chunk_by(|a, b| a >> 32 == b >> 32);
            all.filter(|list| list.len() > usize::from(drops_singles))
        };
        let (keys, places) = lists().fold((0, 0), |sum, list| (sum.0 + 1, sum.1 + list.len()));
        let buckets = usize::next_power_of_two(keys / 2).max(2);
        meter.claim(8 * keys + 4 * places + 4 * buckets)?;
        let mut shard = Shard {
            places: Vec::with_capacity(places),
            keys: Vec::with_capacity(keys + 1),
            firsts: Vec::with_capacity(buckets + 1),
            shift: 64 - buckets.ilog2(),
        };
        for list in lists() {
            let bucket = (list[0] >> shard.shift) as usize;
            shard.firsts.resize(bucket + 1, shard.keys.len() as u32);
            shard
                .keys
                .push(((list[0] >> 32) as u32, shard.places.len() as u32));
            shard
                .places
                .extend(list.iter().map(|&posting| posting as u32));
        }
        shard.firsts.resize(buckets + 1, keys as u32);
        shard.keys.push((0, places as u32));
        Ok(shard)
    }

    #[inline(always)]
    pub(super) fn under(&self, hash: u64) -> &[u32] {
        let bucket = (hash >> self.shift) as usize;
        let mut keys = self.firsts[bucket] as usize..self.firsts[bucket + 1] as usize;
        keys.find(|&key| self.keys[key].0 == (hash >> 32) as u32)
            .map_or(&[], |key| self.list(key))
    }

    #[inline(always)]
    fn list(&self, key: usize) -> &[u32] {
        &self.places[self.keys[key].1 as usize..self.keys[key + 1].1 as usize]
    }

    /// All that are kept.
    pub(super) fn places(&self) -> &[u32] {
        &self.places
    }
}

/// Two Bloom filters, word by word side by side: of the keys seen, and of those seen again. They
/// spare the sort most keys that occur once.
pub(super) struct Seen(Vec<[u64; 2]>);

impl Seen {
    pub(super) fn new(keys: usize) -> Seen {
        Seen(vec![[0; 2]; (keys / 8).next_power_of_two()])
    }

    #[inline(always)]
    fn place(&self, posting: Posting) -> (usize, u64) {
        let bits = 1 << (posting >> 58) | 1 << (posting >> 52 & 63);
        ((posting >> 32) as usize & (self.0.len() - 1), bits)
    }

    #[inline(always)]
    pub(super) fn add(&mut self, posting: Posting) {
        let (word, bits) = self.place(posting);
        let [once, again] = &mut self.0[word];
        *again |= if *once & bits == bits { bits } else { 0 };
        *once |= bits;
    }

    #[inline(always)]
    pub(super) fn once(&self, posting: Posting) -> bool {
        let (word, bits) = self.place(posting);
        self.0[word][0] & bits == bits
    }

    #[inline(always)]
    fn twice(&self, posting: Posting) -> bool {
        let (word, bits) = self.place(posting);
        self.0[word][1] & bits == bits
    }
}
