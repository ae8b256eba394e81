//! A record as ASCII bytes that are equal exactly where a reference finds its symbols equal.
//!
//! The `suffix` crate takes only `&str`, and bytes compare eight at a time.

use rustc_hash::FxHashMap;

use crate::meter::{Meter, Outcome};
use crate::text::Text;
use crate::text::boundaries::Direction;
use crate::text::hashing::{Seen, hash};
use crate::text::unicode;

/// So many bytes tell nearly all places of a real text apart.
const LONGEST_HASHED: usize = 64;

#[derive(Default)]
pub(super) struct KeyText {
    pub(super) bytes: Vec<u8>,
    /// Bytes for each symbol.
    pub(super) width: usize,
    numbers: FxHashMap<char, u32>,
    symbols: Vec<u32>,
}

impl KeyText {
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

    /// Drops most of the `starts` whose next `length` symbols follow no other of them.
    pub(super) fn drop_unique(&self, starts: &mut Vec<u32>, length: usize) {
        let span = LONGEST_HASHED.min(length * self.width);
        let hash_at = |start: u32| {
            let at = start as usize * self.width;
            hash(&self.bytes, at..at + span, 0)
        };
        let mut seen = Seen::new(2 * starts.len());
        starts.iter().for_each(|&start| seen.add(hash_at(start)));
        starts.retain(|&start| seen.twice(hash_at(start)));
    }
}
