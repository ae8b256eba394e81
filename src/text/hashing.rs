//! Telling by their hashes which texts of a record may occur twice.

use std::ops::Range;

use super::comparison::{first_bytes, word};

/// The hash of a text, after texts with the hash `before`, or 0. All its bits are mixed, since the low ones choose a shard.
#[inline(always)]
pub(crate) fn hash(bytes: &[u8], span: Range<usize>, before: u64) -> u64 {
    let mix = |state: u64, low: u64, high: u64| {
        let product = u128::from(state ^ low) * u128::from(high ^ 0x9E37_79B9_7F4A_7C15);
        product as u64 ^ (product >> 64) as u64
    };
    let mut state = before ^ 0x243F_6A88_85A3_08D3 ^ (span.len() as u64) << 56;
    if span.len() <= 8 {
        state = mix(state, word(bytes, span.start) & first_bytes(span.len()), 0);
    } else {
        // The last two words may overlap those before them.
        for pair in bytes[span.start..span.end - 1].as_chunks::<16>().0 {
            let pair = u128::from_le_bytes(*pair);
            state = mix(state, pair as u64, (pair >> 64) as u64);
        }
        let low = span.end.saturating_sub(16).max(span.start);
        state = mix(state, word(bytes, low), word(bytes, span.end - 8));
    }
    mix(state, 0, 0)
}

/// Two Bloom filters, word by word side by side: of the hashes seen, and of those seen again. They
/// spare a sort most texts that occur once. Only the upper half of a hash counts.
pub(crate) struct Seen(Vec<[u64; 2]>);

impl Seen {
    pub(crate) fn new(hashes: usize) -> Seen {
        Seen(vec![[0; 2]; (hashes / 8).next_power_of_two()])
    }

    #[inline(always)]
    fn place(&self, hash: u64) -> (usize, u64) {
        let bits = 1 << (hash >> 58) | 1 << (hash >> 52 & 63);
        ((hash >> 32) as usize & (self.0.len() - 1), bits)
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, hash: u64) {
        let (word, bits) = self.place(hash);
        let [once, again] = &mut self.0[word];
        *again |= if *once & bits == bits { bits } else { 0 };
        *once |= bits;
    }

    #[inline(always)]
    pub(crate) fn once(&self, hash: u64) -> bool {
        let (word, bits) = self.place(hash);
        self.0[word][0] & bits == bits
    }

    #[inline(always)]
    pub(crate) fn twice(&self, hash: u64) -> bool {
        let (word, bits) = self.place(hash);
        self.0[word][1] & bits == bits
    }
}
