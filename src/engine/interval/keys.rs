//! A record as ASCII bytes that are equal exactly where a reference finds its symbols equal.
//!
//! The `suffix` crate takes only `&str`, and bytes compare eight at a time.

use rustc_hash::FxHashMap;

use crate::meter::{Meter, Outcome};
use crate::text::Text;
use crate::text::boundaries::Direction;
use crate::text::unicode;

#[derive(Default)]
pub(super) struct Keys {
    pub(super) bytes: Vec<u8>,
    /// Bytes for each symbol.
    pub(super) width: usize,
    numbers: FxHashMap<char, u32>,
    symbols: Vec<u32>,
    hashes: Vec<u64>,
    seen: Vec<[u64; 2]>,
}

impl Keys {
    pub(super) fn read(
        &mut self,
        text: Text,
        direction: Direction,
        ignore_case: bool,
        meter: &mut Meter,
    ) -> Outcome<()> {
        self.bytes.clear();
        let bytes = text.bytes;
        if bytes.is_ascii() {
            meter.afford(bytes.len())?;
            self.width = 1;
            self.bytes.extend_from_slice(bytes);
            if ignore_case {
                self.bytes.make_ascii_uppercase();
            }
            if direction == Direction::Backward {
                self.bytes.reverse();
            }
        } else {
            meter.afford(text.len().saturating_mul(7))?;
            self.number(text, ignore_case);
            if direction == Direction::Backward {
                self.symbols.reverse();
            }
            self.width = (self.numbers.len().max(2) - 1).ilog2() as usize / 7 + 1;
            for &number in &self.symbols {
                self.bytes
                    .extend((0..self.width).map(|place| (number >> (7 * place)) as u8 & 0x7F));
            }
        }
        meter.spend(text.len() / 8)
    }

    fn number(&mut self, text: Text, ignore_case: bool) {
        self.numbers.clear();
        self.symbols.clear();
        for symbol in text.symbols(0..text.len()) {
            let next = self.numbers.len() as u32;
            let symbol = if ignore_case {
                unicode::fold(symbol, text.unicode)
            } else {
                symbol
            };
            self.symbols
                .push(*self.numbers.entry(symbol).or_insert(next));
        }
    }

    /// Drops most of the sorted `starts` whose next `length` symbols follow no other of them.
    pub(super) fn drop_unique(&mut self, starts: &mut Vec<u32>, length: usize) {
        const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
        let span = length * self.width;
        let leaving = FACTOR.wrapping_pow(span as u32);
        let add = |hash: u64, byte: u8| hash.wrapping_add(byte.into()).wrapping_mul(FACTOR);
        let (mut hash, mut at): (u64, Option<usize>) = (0, None);
        self.hashes.clear();
        for start in starts.iter().map(|&start| start as usize * self.width) {
            hash = match at.replace(start) {
                Some(last) if start - last < span => (last..start).fold(hash, |hash, gone| {
                    add(
                        hash.wrapping_sub(u64::from(self.bytes[gone]).wrapping_mul(leaving)),
                        self.bytes[gone + span],
                    )
                }),
                _ => self.bytes[start..start + span]
                    .iter()
                    .fold(0, |hash, &byte| add(hash, byte)),
            };
            self.hashes.push(hash);
        }
        // Two bits for each hash value say "seen" and "seen again". The second round, on other
        // bits of the hash, drops most of those that met by chance in the first.
        for round in [0, 24] {
            let words = (starts.len() / 8 + 1).next_power_of_two();
            self.seen.clear();
            self.seen.resize(words, [0; 2]);
            let place = |hash: u64| {
                let mixed = hash.rotate_left(round) >> (58 - words.ilog2());
                (mixed as usize / 64, 1u64 << (mixed % 64))
            };
            for (word, bit) in self.hashes.iter().map(|&hash| place(hash)) {
                let [once, again] = &mut self.seen[word];
                *again |= *once & bit;
                *once |= bit;
            }
            let mut kept = 0;
            for index in 0..starts.len() {
                let (word, bit) = place(self.hashes[index]);
                (starts[kept], self.hashes[kept]) = (starts[index], self.hashes[index]);
                kept += usize::from(self.seen[word][1] & bit != 0);
            }
            starts.truncate(kept);
            self.hashes.truncate(kept);
        }
    }
}
