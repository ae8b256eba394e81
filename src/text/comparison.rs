//! Comparing two stretches of a record.

use super::{Text, unicode};

#[derive(Clone, Copy)]
pub(crate) struct Comparison<'t> {
    pub(crate) text: &'t Text<'t>,
    pub(crate) ignore_case: bool,
}

impl Comparison<'_> {
    /// Whether `length` symbols from `source` on stand at `at` too. Adds the steps taken to `steps`.
    #[inline(always)]
    pub(crate) fn holds(self, source: usize, at: usize, length: usize, steps: &mut usize) -> bool {
        let text = self.text;
        let (Some(original), Some(copy)) = (
            text.bytes.get(source..source + length),
            text.bytes.get(at..at + length),
        ) else {
            return false;
        };
        if !self.ignore_case {
            if !original.iter().zip(copy).take(4).all(|(a, b)| a == b) {
                return false;
            }
            *steps += length / 64;
            return (length <= 4 || original == copy)
                && text.has_same_wide(source..source + length, at);
        } else if length > 16 && original == copy && text.has_same_wide(source..source + length, at)
        {
            // A long copy mostly has its original's case.
            *steps += length / 64;
            return true;
        }
        if !text.is_decoded() {
            let common = original
                .iter()
                .zip(copy)
                .take_while(|(a, b)| a.eq_ignore_ascii_case(b))
                .count();
            *steps += common / 4;
            return common == length;
        }
        let fold = |symbol: char| unicode::fold(symbol, text.unicode);
        let pairs = text
            .symbols(source..source + length)
            .zip(text.symbols(at..at + length));
        let common = pairs
            .take_while(|&(a, b)| a == b || fold(a) == fold(b))
            .count();
        *steps += common / 2;
        common == length
    }
}

/// The eight bytes from `at` on, with zeros past the end.
#[inline(always)]
pub(crate) fn word(bytes: &[u8], at: usize) -> u64 {
    match bytes.get(at..at + 8) {
        Some(eight) => u64::from_le_bytes(eight.try_into().unwrap_or_default()),
        None => last_word(bytes, at),
    }
}

#[cold]
fn last_word(bytes: &[u8], at: usize) -> u64 {
    let rest = bytes.get(at..).unwrap_or_default().iter();
    rest.rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// The bits of a word's first bytes, of which there is at least one.
#[inline(always)]
pub(crate) fn first_bytes(count: usize) -> u64 {
    u64::MAX >> (64 - 8 * count.min(8))
}

/// How many bytes the two have in common at the start, up to `most`.
#[inline]
pub(crate) fn common_length(a: &[u8], b: &[u8], most: usize) -> usize {
    let most = most.min(a.len()).min(b.len());
    let mut length = 0;
    while length < most {
        let difference = word(a, length) ^ word(b, length);
        if difference != 0 {
            return most.min(length + difference.trailing_zeros() as usize / 8);
        }
        length += 8;
        if length == 32 && most > 128 {
            let (a, b) = (a[32..most].as_chunks::<64>().0, b[32..].as_chunks().0);
            length += 64 * a.iter().zip(b).take_while(|(a, b)| is_same(a, b)).count();
        }
    }
    most
}

/// As `==`, in vector instructions and without a call.
#[inline(always)]
fn is_same(a: &[u8; 64], b: &[u8; 64]) -> bool {
    a.iter().zip(b).fold(0, |all, (a, b)| all | (a ^ b)) == 0
}
