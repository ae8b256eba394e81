//! Reading a record without a table: words, common lengths, and the places that may hold a text.

use std::ops::{ControlFlow, Range};

use crate::simd::Lanes;
use crate::text::boundaries::Direction;

/// A text is probed within this many bytes, which keeps the loads of one place close together.
const WIDEST_PROBE: usize = 256;
/// With four letters, so many leave one block of places in 64 to look into by chance.
const PROBES: usize = 6;

/// The eight bytes from `at` on, with zeros past the end.
#[inline(always)]
pub(super) fn word(bytes: &[u8], at: usize) -> u64 {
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
pub(super) fn first_bytes(count: usize) -> u64 {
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

/// Visits each of the `places` at which the first eight bytes of the needle stand, and some more
/// of its bytes. The needle is not empty, and fits into the record at each place.
#[inline(always)]
pub(super) fn candidates<L: Lanes, T>(
    lanes: L,
    bytes: &[u8],
    needle: Range<usize>,
    places: Range<usize>,
    direction: Direction,
    mut visit: impl FnMut(usize) -> ControlFlow<T>,
) -> ControlFlow<T> {
    let last = needle.len().min(WIDEST_PROBE) - 1;
    let mut probes = [(0, 0); PROBES];
    for (index, probe) in probes.iter_mut().enumerate() {
        let offset = last * index / (PROBES - 1);
        *probe = (offset % WIDEST_PROBE, bytes[needle.start + offset]);
    }
    let (head, mask) = (word(bytes, needle.start), first_bytes(needle.len()));
    let (blocks, is_forward) = (places.len().div_ceil(64), direction == Direction::Forward);
    let mut padded;
    for block in 0..blocks {
        let base = places.start
            + 64 * if is_forward {
                block
            } else {
                blocks - 1 - block
            };
        let reach: &[u8; WIDEST_PROBE + 64] = match bytes[base..].first_chunk() {
            Some(reach) => reach,
            None => {
                padded = [0; _];
                padded[..bytes.len() - base].copy_from_slice(&bytes[base..]);
                &padded
            }
        };
        let mut hits = u64::MAX;
        for &(offset, value) in &probes {
            if let Some(block) = reach[offset..].first_chunk() {
                hits &= lanes.equal_to(block, value);
            }
        }
        if hits != 0 {
            hits &= u64::MAX >> 64usize.saturating_sub(places.end - base);
        }
        while hits != 0 {
            let bit = if is_forward {
                hits.trailing_zeros()
            } else {
                hits.ilog2()
            };
            hits ^= 1 << bit;
            if (word(bytes, base + bit as usize) ^ head) & mask == 0 {
                visit(base + bit as usize)?;
            }
        }
    }
    ControlFlow::Continue(())
}
