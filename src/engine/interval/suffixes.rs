//! Sorts some of a record's suffixes, and finds how far each agrees with the one before.
//!
//! Real text is sorted directly, seven bytes at a time. Where that takes too long, the `suffix`
//! crate sorts all suffixes in linear time, and Kasai's algorithm gives the common lengths.

use std::ops::Range;

use suffix::SuffixTable;

use super::keys::Keys;
use crate::meter::{Halt, Meter, Outcome};

/// Bytes in a digit. Its last byte says how many of them the suffix has.
const DIGIT: usize = 7;

#[derive(Default)]
pub(super) struct Suffixes {
    /// The boundaries at which they start; sorted by [`Suffixes::sort`].
    pub(super) order: Vec<u32>,
    /// Symbols that each has in common with the one before it.
    pub(super) common: Vec<u32>,
    digits: Vec<(u64, u32)>,
    ties: Vec<(Range<usize>, usize)>,
}

impl Suffixes {
    /// Suffixes that agree on `deepest` symbols may be left in any order.
    pub(super) fn sort(
        &mut self,
        keys: &Keys,
        deepest: usize,
        budget: usize,
        meter: &mut Meter,
    ) -> Outcome<()> {
        self.common.clear();
        self.common.resize(self.order.len(), 0);
        if !self.sort_directly(keys, deepest.saturating_mul(keys.width), budget, meter)? {
            self.sort_all(keys, meter)?;
        }
        if keys.width > 1 {
            self.common
                .iter_mut()
                .for_each(|common| *common /= keys.width as u32);
        }
        Ok(())
    }

    fn sort_directly(
        &mut self,
        keys: &Keys,
        deepest: usize,
        mut budget: usize,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        meter.afford(self.order.len().saturating_mul(24))?;
        self.ties.clear();
        self.ties.push((0..self.order.len(), 0));
        while let Some((ranks, depth)) = self.ties.pop() {
            let rest = |start: u32| &keys.bytes[start as usize * keys.width + depth..];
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

    fn sort_all(&mut self, keys: &Keys, meter: &mut Meter) -> Outcome<()> {
        let bytes = keys.bytes.as_slice();
        u32::try_from(bytes.len()).map_err(|_| Halt::Memory)?;
        meter.afford(bytes.len().saturating_mul(20))?;
        let table = SuffixTable::new(str::from_utf8(bytes).expect("keys are ASCII"));
        meter.spend(16 * bytes.len())?;
        // Kasai's algorithm, in the order of the text. The crate's own takes quadratic time.
        let mut lengths = vec![u32::MAX; bytes.len()];
        table
            .table()
            .windows(2)
            .for_each(|pair| lengths[pair[1] as usize] = pair[0]);
        let mut known = 0usize;
        for (start, slot) in lengths.iter_mut().enumerate() {
            known = match bytes.get(*slot as usize..) {
                Some(before) => {
                    known + common_length(&before[known..], &bytes[start + known..], usize::MAX)
                }
                None => 0,
            };
            *slot = known as u32;
            known = known.saturating_sub(1);
        }
        let mut wanted = fixedbitset::FixedBitSet::with_capacity(bytes.len());
        wanted.extend(
            self.order
                .drain(..)
                .map(|start| start as usize * keys.width),
        );
        self.common.clear();
        let mut common = 0;
        for &start in table.table() {
            common = lengths[start as usize].min(common);
            if wanted.contains(start as usize) {
                self.order.push(start / keys.width as u32);
                self.common.push(std::mem::replace(&mut common, u32::MAX));
            }
        }
        Ok(())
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

/// How many bytes the two have in common at the start, up to `most`.
fn common_length(a: &[u8], b: &[u8], most: usize) -> usize {
    let a = &a[..a.len().min(most)];
    let whole = 16
        * a.as_chunks::<16>()
            .0
            .iter()
            .zip(b.as_chunks().0)
            .take_while(|(a, b)| a == b)
            .count();
    whole
        + a[whole..]
            .iter()
            .zip(&b[whole..])
            .take_while(|(a, b)| a == b)
            .count()
}
