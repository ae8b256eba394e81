//! Which places of a record are indexed, and under what key.
//!
//! Whatever the choice, every copy that could complete a match holds an indexed place, and its
//! offset and its key follow from the captured text alone.

use std::ops::Range;

use super::Indexed;
use super::minimizers::{self, Minimizer};
use super::scan::{first_bytes, word};
use super::symbols::ClassId;
use crate::meter::{Meter, Outcome};

/// The number of a sampling among those of a plan.
pub(crate) type SamplingId = usize;

/// A key reads all of this many symbols, and samples those of a longer text.
const WHOLLY_HASHED: usize = 1024;
const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Places {
    /// Of each `window` places in a row, the one whose next bytes hash lowest. With a window of 1 that is every place.
    Minimizers { window: usize },
    /// The record's start, and those after a symbol of the class.
    After(ClassId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    /// This many symbols.
    Prefix(usize),
    /// The whole run of the alphabet, for copies that must end where that does.
    Token,
    /// That run and so many after it, without the runs of `separators` between them.
    Tokens { separators: ClassId, more: usize },
    /// Up to the `count`th symbol that is not among the `others`.
    Delimited { others: ClassId, count: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sampling {
    pub(super) places: Places,
    pub(super) key: Key,
    /// Holds every symbol of a copy.
    pub(super) alphabet: ClassId,
}

impl Sampling {
    /// For copies of at least `least` symbols that may stand anywhere.
    pub(super) fn by_length(least: usize, gram: usize, alphabet: ClassId) -> Sampling {
        // A wider window would save little memory, and has to be read for each lookup.
        let least = least.min(128 * gram).min(minimizers::WIDEST);
        let key = least.min(gram).max(least * 3 / 4);
        Sampling {
            places: Places::Minimizers {
                window: least - key + 1,
            },
            key: Key::Prefix(key),
            alphabet,
        }
    }

    /// How many starts one indexed place can stand for, if every start has one.
    pub(super) fn window(self) -> Option<usize> {
        match self.places {
            Places::Minimizers { window } => Some(window),
            Places::After(_) => None,
        }
    }

    /// Where the key of a copy that starts here ends, if one can start here.
    #[inline(always)]
    pub(super) fn key_end(self, record: Indexed, at: usize) -> Option<usize> {
        let run_end = record.runs[self.alphabet].end(at);
        let end = match self.key {
            Key::Prefix(length) => at + length,
            Key::Token | Key::Tokens { .. } => run_end,
            Key::Delimited { others, count } => (0..count).try_fold(at, |at, _| {
                (at < run_end).then(|| record.runs[others].end(at) + 1)
            })?,
        };
        (end <= run_end).then_some(end)
    }

    /// The hashed key of an indexed place.
    #[inline(always)]
    pub(super) fn hash_at(self, record: Indexed, at: usize) -> Option<u64> {
        let mut end = self.key_end(record, at)?;
        let first = self.hash(record.bytes, at..end);
        let Key::Tokens { separators, more } = self.key else {
            return Some(first);
        };
        let next = |_| {
            let start = record.runs[separators].end(end);
            end = record.runs[self.alphabet].end(start);
            (start < end).then_some(start..end)
        };
        Some(first ^ hash_of_tokens(record.bytes, (0..more).map(next))?)
    }

    /// The offset of an indexed place in each copy of the needle, and the hash of its key. The
    /// needle is as long as a capture must be, and `followers` is from [`hash_of_tokens`].
    #[inline(always)]
    pub(super) fn probe(
        self,
        record: Indexed,
        needle: Range<usize>,
        followers: u64,
        minimizer: &mut Minimizer,
    ) -> Option<(usize, u64)> {
        let at = match (self.places, self.key) {
            (_, Key::Token | Key::Tokens { .. }) => {
                return Some((0, self.hash(record.bytes, needle) ^ followers));
            }
            (
                Places::Minimizers {
                    window: window @ 2..,
                },
                Key::Prefix(key),
            ) => minimizer.of(record.bytes, needle.start, (window, key)),
            _ => needle.start,
        };
        let end = self.key_end(record, at)?;
        debug_assert!(end <= needle.end, "a key lies inside each copy");
        Some((at - needle.start, self.hash(record.bytes, at..end)))
    }

    #[inline(always)]
    fn hash(self, bytes: &[u8], key: Range<usize>) -> u64 {
        // In periodic text every place is a minimizer, so those keys read at most 16 words.
        let most = match self.key {
            Key::Prefix(_) => 128,
            _ => WHOLLY_HASHED,
        };
        hash(bytes, key, most)
    }

    /// Writes the words, from number `first` on, of the set of indexed places.
    pub(super) fn mark(
        self,
        record: Indexed,
        first: usize,
        words: &mut [u64],
        meter: &mut Meter,
    ) -> Outcome<()> {
        let alphabet = &record.runs[self.alphabet].members().words()[first..];
        match (self.places, self.key) {
            (
                Places::Minimizers {
                    window: window @ 2..,
                },
                Key::Prefix(key),
            ) => {
                minimizers::mark(record, (window, key), first, words, meter)?;
            }
            (Places::Minimizers { .. }, _) => words.fill(!0),
            (Places::After(class), _) => {
                let before = record.runs[class].members().words();
                for (index, word) in (first..).zip(words.iter_mut()) {
                    let carry = index.checked_sub(1).map_or(1, |last| before[last] >> 63);
                    *word = before[index] << 1 | carry;
                }
            }
        }
        words
            .iter_mut()
            .zip(alphabet)
            .for_each(|(word, alphabet)| *word &= alphabet);
        meter.spend(words.len())
    }
}

/// What the tokens after the first add to the hash of a key, if they are all there. None add 0.
#[inline(always)]
pub(super) fn hash_of_tokens(
    bytes: &[u8],
    mut tokens: impl Iterator<Item = Option<Range<usize>>>,
) -> Option<u64> {
    tokens.try_fold(0, |sum, token| {
        Some(mix(sum ^ hash(bytes, token?, WHOLLY_HASHED)))
    })
}

#[inline(always)]
fn mix(word: u64) -> u64 {
    let product = u128::from(word) * u128::from(FACTOR);
    product as u64 ^ (product >> 64) as u64
}

/// It reads about `most` bytes of a key that has more.
#[inline(always)]
fn hash(bytes: &[u8], key: Range<usize>, most: usize) -> u64 {
    let mut sum = FACTOR.wrapping_mul(key.len() as u64);
    if key.len() <= 8 {
        return mix(sum ^ word(bytes, key.start) & first_bytes(key.len()));
    }
    let (mut at, mut stride) = (key.start, 8);
    if key.len() > most {
        stride *= key.len().div_ceil(most);
    }
    while at + 8 < key.end {
        // No product waits for the one before it.
        sum = sum.rotate_left(23).wrapping_add(mix(word(bytes, at)));
        at += stride;
    }
    mix(sum ^ word(bytes, key.end - 8))
}
