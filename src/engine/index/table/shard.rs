//! The places of some keys: a list for each key, and a table that finds it by the key's hash.

use crate::meter::{Meter, Outcome};
use crate::text::hashing::Seen;

/// A key, above a place. The key is the upper half of a text's hash, and is never 0.
pub(super) type Posting = u64;

#[inline(always)]
pub(super) fn posting(hash: u64, place: usize) -> Posting {
    (hash >> 32).max(1) << 32 | place as u64
}

#[inline(always)]
fn key_of(posting: Posting) -> u32 {
    (posting >> 32) as u32
}

/// The first slot in which a key can stand. Keys and their homes are in the same order.
#[inline(always)]
fn home(key: u32, homes: usize) -> usize {
    ((u64::from(key) * homes as u64) >> 32) as usize
}

#[derive(Default)]
pub(super) struct Shard {
    /// The lists, one after another.
    pub(super) places: Vec<u32>,
    /// In order, each key with the start of its list. A key stands in its home slot or soon after, so
    /// a lookup mostly reads one cache line. A slot without a key has 0 and an empty list.
    slots: Vec<(u32, u32)>,
    /// How many slots can be homes.
    homes: usize,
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
            for &posting in dealt.clone().flatten() {
                seen.add(posting);
            }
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
        sorted.sort_by_key(|&posting| key_of(posting));
        let lists = || {
            let all = sorted.chunk_by(|&a, &b| key_of(a) == key_of(b));
            all.filter(|list| list.len() > usize::from(drops_singles))
        };
        let (keys, listed) = lists().fold((0, 0), |sum, list| (sum.0 + 1, sum.1 + list.len()));
        let homes = keys + keys / 2;
        meter.claim(8 * homes + 4 * listed)?;
        let mut places = Vec::with_capacity(listed);
        let mut slots = Vec::with_capacity(homes + 16);
        for list in lists() {
            let (key, start) = (key_of(list[0]), places.len() as u32);
            slots.resize(home(key, homes).max(slots.len()), (0, start));
            slots.push((key, start));
            places.extend(list.iter().map(|&posting| posting as u32));
        }
        // The last two stop every search, with an empty list.
        slots.resize(homes.max(slots.len()) + 2, (u32::MAX, listed as u32));
        Ok(Shard {
            places,
            slots,
            homes,
        })
    }

    #[inline(always)]
    pub(super) fn under(&self, hash: u64) -> &[u32] {
        let key = key_of(posting(hash, 0));
        let mut slot = home(key, self.homes);
        while self.slots[slot].0 < key {
            slot += 1;
        }
        match self.slots[slot] {
            (found, start) if found == key => {
                &self.places[start as usize..self.slots[slot + 1].1 as usize]
            }
            _ => &[],
        }
    }
}
