//! Finding the places that may hold a text by reading them, 64 at a time.

use std::ops::{ControlFlow, Range};

use crate::simd::Lanes;
use crate::text::boundaries::Direction;
use crate::text::comparison::{first_bytes, word};

/// A text is probed within this many bytes, which keeps the loads of one place close together.
const WIDEST_PROBE: usize = 256;
/// With four letters, so many leave one block of places in 64 to look into by chance.
const PROBES: usize = 6;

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
