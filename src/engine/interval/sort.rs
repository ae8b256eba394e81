//! Sorts some of a record's suffixes seven bytes at a time, and finds how far each agrees with the
//! one before. That is quick on real text, and takes a round for every seven bytes that many share.

use std::ops::Range;

use crate::meter::{Meter, Outcome};
use crate::text::comparison::common_length;

/// Bytes in a digit. Its last byte says how many of them the suffix has.
const DIGIT: usize = 7;

#[derive(Default)]
pub(super) struct Suffixes {
    /// The boundaries at which they start; sorted by [`Suffixes::sort_directly`].
    pub(super) order: Vec<u32>,
    /// Bytes that each has in common with the one before it.
    pub(super) common: Vec<u32>,
    digits: Vec<(u64, u32)>,
    ties: Vec<(Range<usize>, usize)>,
}

impl Suffixes {
    /// Sorts them, unless that takes more than `budget` steps. A symbol has `width` bytes. Suffixes
    /// that agree on `deepest` bytes may be left in any order.
    pub(super) fn sort_directly(
        &mut self,
        bytes: &[u8],
        width: usize,
        deepest: usize,
        mut budget: usize,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        meter.afford(self.order.len().saturating_mul(24))?;
        self.common.clear();
        self.common.resize(self.order.len(), 0);
        self.ties.clear();
        self.ties.push((0..self.order.len(), 0));
        while let Some((ranks, depth)) = self.ties.pop() {
            let rest = |start: u32| &bytes[start as usize * width + depth..];
            let mut cost = ranks.len();
            // Suffixes that still tie in great numbers are likely to go on doing so.
            if budget < if depth == 0 { 1 } else { 8 * ranks.len() } {
                return Ok(false);
            } else if let [a, b] = self.order[ranks.clone()] {
                let common = common_length(rest(a), rest(b), deepest - depth);
                if rest(a).get(common) > rest(b).get(common) {
                    self.order.swap(ranks.start, ranks.start + 1);
                }
                self.common[ranks.start + 1] = (depth + common) as u32;
                cost += common / 32;
            } else {
                self.digits.clear();
                self.digits.extend(
                    self.order[ranks.clone()]
                        .iter()
                        .map(|&start| (digit(rest(start)), start)),
                );
                self.digits.sort_unstable_by_key(|entry| entry.0);
                self.split(ranks.start, depth, deepest);
            }
            budget = budget.saturating_sub(cost);
            meter.spend(4 * cost)?;
        }
        Ok(true)
    }

    /// Takes the order of the sorted digits, and notes which of them tie.
    fn split(&mut self, mut rank: usize, depth: usize, deepest: usize) {
        let mut last: Option<u64> = None;
        for tie in self.digits.chunk_by(|a, b| a.0 == b.0) {
            let (digit, ranks) = (tie[0].0, rank..rank + tie.len());
            self.order[ranks.clone()]
                .iter_mut()
                .zip(tie)
                .for_each(|(start, entry)| *start = entry.1);
            self.common[rank + 1..ranks.end].fill((depth + DIGIT) as u32);
            if let Some(last) = last.replace(digit) {
                let equal = (last ^ digit).leading_zeros() / 8;
                self.common[rank] =
                    depth as u32 + equal.min(u32::from((last as u8).min(digit as u8)));
            }
            rank = ranks.end;
            if tie.len() > 1 && depth + DIGIT < deepest {
                self.ties.push((ranks, depth + DIGIT));
            }
        }
    }
}

#[inline]
fn digit(bytes: &[u8]) -> u64 {
    if let Some(eight) = bytes.first_chunk() {
        return u64::from_be_bytes(*eight) & !0xFF | DIGIT as u64;
    }
    let mut padded = [0; 8];
    padded[..bytes.len()].copy_from_slice(bytes);
    u64::from_be_bytes(padded) | bytes.len() as u64
}
