//! The suffixes at which a part may start, in sorted order.
//!
//! Real text is sorted directly, seven bytes at a time. That takes a round for every seven bytes that
//! suffixes share. Where it takes too long, the `suffix` crate sorts all suffixes in linear time, and
//! Kasai's algorithm gives the common lengths.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use suffix::SuffixTable;

use crate::meter::{Halt, Meter, Outcome};
use crate::text::boundaries::Direction;
use crate::text::comparison::common_length;
use crate::text::hashing::{Seen, hash};
use crate::text::{Text, unicode};

/// Bytes in a digit. Its last byte says how many of them the suffix has.
const DIGIT: usize = 7;

pub(super) struct Suffixes {
    /// The boundaries at which they start.
    pub(super) order: Vec<u32>,
    /// How much each has in common with the one before it.
    pub(super) common: Vec<u32>,
}

/// A record as ASCII bytes that are equal exactly where a reference finds its symbols equal.
/// The `suffix` crate takes only `&str`, and bytes compare eight at a time.
pub(super) struct Keys {
    bytes: Vec<u8>,
    /// Bytes for each symbol.
    width: usize,
}

impl Keys {
    pub(super) fn read(
        text: Text,
        direction: Direction,
        ignore_case: bool,
        meter: &mut Meter,
    ) -> Outcome<Keys> {
        let is_ascii = text.bytes.is_ascii();
        meter.afford(text.len().saturating_mul(if is_ascii { 1 } else { 7 }))?;
        meter.spend(text.len() / 8)?;
        let (mut bytes, width) = match is_ascii {
            true if ignore_case => (text.bytes.to_ascii_uppercase(), 1),
            true => (text.bytes.to_vec(), 1),
            false => Keys::number(text, ignore_case),
        };
        // That turns the bytes of each symbol round too, which keeps equal symbols equal.
        if direction == Direction::Backward {
            bytes.reverse();
        }
        Ok(Keys { bytes, width })
    }

    /// Numbers the distinct symbols, and writes each number with seven bits to a byte.
    fn number(text: Text, ignore_case: bool) -> (Vec<u8>, usize) {
        let mut numbers = FxHashMap::default();
        let number = |mut symbol| {
            if ignore_case {
                symbol = unicode::fold(symbol, text.unicode);
            }
            let next = numbers.len() as u32;
            *numbers.entry(symbol).or_insert(next)
        };
        let symbols: Vec<u32> = text.symbols(0..text.len()).map(number).collect();
        let width = (numbers.len().max(2) - 1).ilog2() as usize / 7 + 1;
        let spell = |number: u32| (0..width).map(move |place| (number >> (7 * place)) as u8 & 0x7F);
        (symbols.into_iter().flat_map(spell).collect(), width)
    }

    /// Drops most of the `starts` whose next `length` symbols follow no other of them, since hashing
    /// is quicker than sorting. Gives the steps taken.
    pub(super) fn drop_unique(&self, starts: &mut Vec<u32>, length: usize) -> usize {
        // Nearly all shorter texts recur, and 64 bytes tell nearly all places of a real text apart.
        if length < 4 {
            return 0;
        }
        let (span, steps) = (64.min(length * self.width), starts.len());
        let hash_at = |start: u32| {
            let at = start as usize * self.width;
            hash(&self.bytes, at..at + span, 0)
        };
        let mut seen = Seen::new(2 * starts.len());
        starts.iter().for_each(|&start| seen.add(hash_at(start)));
        starts.retain(|&start| seen.twice(hash_at(start)));
        steps
    }

    /// Sorts the suffixes at these starts, directly if that takes at most `budget` steps. Those that
    /// agree on `deepest` symbols may be left in any order. The common lengths are in symbols.
    pub(super) fn sort(
        &self,
        mut order: Vec<u32>,
        deepest: usize,
        budget: usize,
        meter: &mut Meter,
    ) -> Outcome<Suffixes> {
        let deepest = deepest.saturating_mul(self.width);
        let mut common = match self.sort_directly(&mut order, deepest, budget, meter)? {
            Some(common) => common,
            None => self.sort_all(&mut order, meter)?,
        };
        if self.width > 1 {
            let width = self.width as u32;
            common.iter_mut().for_each(|length| *length /= width);
        }
        Ok(Suffixes { order, common })
    }

    /// Gives the common lengths in bytes, or `None` if the budget runs out.
    fn sort_directly(
        &self,
        order: &mut [u32],
        deepest: usize,
        mut budget: usize,
        meter: &mut Meter,
    ) -> Outcome<Option<Vec<u32>>> {
        meter.afford(order.len().saturating_mul(24))?;
        let (mut common, mut digits) = (vec![0; order.len()], Vec::new());
        // The ranks of suffixes that are still to be told apart, with the bytes on which they agree.
        let mut ties = vec![(0..order.len(), 0)];
        while let Some((ranks, depth)) = ties.pop() {
            // Suffixes that still tie in great numbers are likely to go on doing so.
            if budget < if depth == 0 { 1 } else { 8 * ranks.len() } {
                return Ok(None);
            }
            budget = budget.saturating_sub(ranks.len());
            meter.spend(4 * ranks.len())?;
            let entry = |&at: &u32| (digit(&self.bytes[at as usize * self.width + depth..]), at);
            digits.clear();
            digits.extend(order[ranks.clone()].iter().map(entry));
            digits.sort_unstable_by_key(|entry| entry.0);
            let (mut rank, mut previous) = (ranks.start, None);
            for tie in digits.chunk_by(|a, b| a.0 == b.0) {
                let (first, digit) = (rank, tie[0].0);
                for &(_, start) in tie {
                    order[rank] = start;
                    rank += 1;
                }
                common[first + 1..rank].fill((depth + DIGIT) as u32);
                if let Some(previous) = previous.replace(digit) {
                    let equal = (previous ^ digit).leading_zeros() / 8;
                    let shorter = (previous as u8).min(digit as u8);
                    common[first] = depth as u32 + equal.min(shorter.into());
                }
                if tie.len() > 1 && depth + DIGIT < deepest {
                    ties.push((first..rank, depth + DIGIT));
                }
            }
        }
        Ok(Some(common))
    }

    /// Sorts all suffixes, picks these out, and gives their common lengths in bytes.
    fn sort_all(&self, order: &mut Vec<u32>, meter: &mut Meter) -> Outcome<Vec<u32>> {
        let bytes = self.bytes.as_slice();
        u32::try_from(bytes.len()).map_err(|_| Halt::Memory)?;
        meter.afford(bytes.len().saturating_mul(20))?;
        let table = SuffixTable::new(str::from_utf8(bytes).expect("keys are ASCII"));
        meter.spend(16 * bytes.len())?;
        // Kasai's algorithm, in the order of the text. The crate's own takes quadratic time. Each slot
        // first holds the suffix that sorts before its own, and then what the two have in common.
        let mut lengths = vec![u32::MAX; bytes.len()];
        for pair in table.table().windows(2) {
            lengths[pair[1] as usize] = pair[0];
        }
        let mut known = 0usize;
        for (start, slot) in lengths.iter_mut().enumerate() {
            known = bytes.get(*slot as usize..).map_or(0, |before| {
                known + common_length(&before[known..], &bytes[start + known..], usize::MAX)
            });
            *slot = known as u32;
            known = known.saturating_sub(1);
        }
        let mut wanted = FixedBitSet::with_capacity(bytes.len());
        wanted.extend(order.drain(..).map(|start| start as usize * self.width));
        let (mut common, mut least) = (Vec::new(), 0);
        for &start in table.table() {
            least = lengths[start as usize].min(least);
            if wanted.contains(start as usize) {
                order.push(start / self.width as u32);
                common.push(std::mem::replace(&mut least, u32::MAX));
            }
        }
        Ok(common)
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
