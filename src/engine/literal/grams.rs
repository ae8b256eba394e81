//! Guesses where any of many strings stands, by hashing a few bytes of the text here and there.
//!
//! If every string has at least q + s − 1 bytes, it holds one of the q-grams that start at every
//! s-th byte of the text. So the time falls with the least length, and hardly grows with the number.

use std::ops::ControlFlow;

use super::Guess;
use super::needle::Needle;
use crate::text::frequency;

/// Past this the table grows, and reading the text takes as long anyway.
const LONGEST_STRIDE: usize = 16;
/// Grams that may be listed for the sake of a longer stride. Their filter then fits the second cache.
const MOST_GRAMS: usize = 1 << 17;

/// Finding each place of a byte that is rarer than this costs less than hashing all places.
const RARE: f32 = 0.02;

/// A gram of a string.
#[derive(Clone, Copy, Default)]
struct GramEntry {
    /// The high half of its hash.
    hash: u32,
    needle: u32,
    offset: u32,
    /// The string's length, and [`tail`] of it. They turn most guesses down without a look at it.
    length: u32,
    tail: u32,
}

#[derive(Default)]
pub(super) struct Grams {
    stride: usize,
    /// The rare byte with which every string starts, if only its places are hashed.
    initial: Option<u8>,
    /// The bits of eight bytes that are in a gram, and those that are set in order to ignore case.
    kept: u64,
    fold: u64,
    /// A Bloom filter of the grams, with two bits in one word for each. Its length is a power of two.
    filter: Vec<u64>,
    /// By word of the filter, where its entries start.
    starts: Vec<u32>,
    entries: Vec<GramEntry>,
}

/// The first eight bytes, or as many as there are.
#[inline(always)]
fn load(bytes: &[u8]) -> u64 {
    let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    match bytes.first_chunk() {
        Some(eight) => u64::from_le_bytes(*eight),
        None => bytes.iter().rfold(0, push),
    }
}

/// The last four bytes, in a form that does not depend on their case.
#[inline(always)]
fn tail(bytes: &[u8]) -> u32 {
    let word = u32::from_le_bytes(*bytes.last_chunk().unwrap_or(&[0; 4]));
    // Past ASCII, only that a byte is so.
    (word | 0x2020_2020) & !(((word & 0x8080_8080) >> 7) * 0x7F)
}

#[inline(always)]
fn bits(hash: u32) -> u64 {
    1 << (hash & 63) | 1 << (hash >> 6 & 63)
}

impl Grams {
    pub(super) fn new(needles: &[Needle], shortest: usize) -> Grams {
        // Shorter grams would be common in the text, which costs more than a stride saves.
        let size = shortest.min(8);
        let most = (MOST_GRAMS / needles.len()).clamp(1, LONGEST_STRIDE);
        let folds = needles.iter().any(|needle| !needle.has_one_form());
        let initial = Some(needles[0].bytes[0]).filter(|&initial| {
            let has_it = |needle: &Needle| needle.forms(0).all(|byte| byte == initial);
            shortest == size && frequency::of_byte(initial) < RARE && needles.iter().all(has_it)
        });
        let mut grams = Grams {
            stride: (shortest - size + 1).min(most),
            initial,
            kept: !0 >> (64 - 8 * size),
            fold: u64::from_ne_bytes([if folds { 0x20 } else { 0 }; 8]),
            ..Grams::default()
        };
        let mut entries = Vec::with_capacity(needles.len() * grams.stride);
        let mut words = Vec::new();
        for (index, needle) in needles.iter().enumerate() {
            for offset in 0..grams.stride {
                grams.forms(needle, offset, size, &mut words);
                entries.extend(words.iter().map(|&word| GramEntry {
                    hash: grams.hash(word),
                    needle: index as u32,
                    offset: offset as u32,
                    length: needle.bytes.len() as u32,
                    tail: tail(&needle.bytes),
                }));
            }
        }
        grams.index(&entries);
        grams
    }

    /// Lists the forms of a gram that differ when case is ignored as [`Grams::hash`] does it.
    fn forms(&self, needle: &Needle, offset: usize, size: usize, words: &mut Vec<u64>) {
        words.clear();
        words.push(load(&needle.bytes[offset..]) | self.fold);
        for place in (0..size).filter(|_| !needle.others.is_empty()) {
            for byte in needle.forms(offset + place) {
                for index in 0..words.len() {
                    let word = words[index] & !(0xFF << (8 * place));
                    let word = word | u64::from(byte) << (8 * place) | self.fold;
                    if !words.contains(&word) {
                        words.push(word);
                    }
                }
            }
        }
    }

    /// Fills the filter, and sorts the entries by its words.
    fn index(&mut self, entries: &[GramEntry]) {
        let words = usize::next_power_of_two(entries.len() / 3).clamp(1 << 10, 1 << 20);
        (self.filter, self.starts) = (vec![0; words], vec![0; words + 1]);
        for entry in entries {
            let word = self.word(entry.hash);
            self.filter[word] |= bits(entry.hash);
            self.starts[word] += 1;
        }
        for word in 0..words {
            self.starts[word + 1] += self.starts[word];
        }
        self.entries = vec![GramEntry::default(); entries.len()];
        for &entry in entries {
            let word = self.word(entry.hash);
            self.starts[word] -= 1;
            self.entries[self.starts[word] as usize] = entry;
        }
    }

    #[inline(always)]
    fn hash(&self, word: u64) -> u32 {
        let gram = (word | self.fold) & self.kept;
        ((gram ^ gram >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
    }

    #[inline(always)]
    fn word(&self, hash: u32) -> usize {
        (hash >> 12) as usize & (self.filter.len() - 1)
    }

    /// The next sampled place that passes the filter, with its hash.
    #[inline(never)]
    fn next(&self, text: &[u8], mut at: usize) -> Option<(usize, u32)> {
        assert!(!self.filter.is_empty());
        let passes = |hash: u32| !self.filter[self.word(hash)] & bits(hash) == 0;
        if let Some(initial) = self.initial {
            let places = memchr::memchr_iter(initial, text.get(at..)?).map(|skipped| at + skipped);
            let mut hashed = places.map(|at| (at, self.hash(load(&text[at..]))));
            return hashed.find(|&(_, hash)| passes(hash));
        }
        // Four at a time, so that their loads overlap and one branch serves them all.
        let stride = self.stride.min(LONGEST_STRIDE);
        while let Some(bytes) = text.get(at..)?.first_chunk::<{ 3 * LONGEST_STRIDE + 8 }>() {
            let hash = |index: usize| self.hash(load(&bytes[index * stride..][..8]));
            if passes(hash(0)) | passes(hash(1)) | passes(hash(2)) | passes(hash(3)) {
                break;
            }
            at += 4 * stride;
        }
        while at < text.len() {
            let hash = self.hash(load(&text[at..]));
            if passes(hash) {
                return Some((at, hash));
            }
            at += stride;
        }
        None
    }

    #[inline]
    pub(super) fn scan<B>(
        &self,
        text: &[u8],
        mut check: impl FnMut(usize, Guess) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut from = 0;
        while let Some((at, hash)) = self.next(text, from) {
            let word = self.word(hash);
            let entries = &self.entries[self.starts[word] as usize..self.starts[word + 1] as usize];
            for entry in entries {
                if entry.hash == hash
                    && let Some(start) = at.checked_sub(entry.offset as usize)
                    && text.get(start..start + entry.length as usize).map(tail) == Some(entry.tail)
                {
                    let index = entry.needle as usize;
                    check(at, Guess::String { index, start })?;
                }
            }
            if entries.len() > self.stride {
                let cost = entries.len();
                check(at, Guess::Nothing { cost })?;
            }
            from = at + self.stride;
        }
        ControlFlow::Continue(())
    }
}
