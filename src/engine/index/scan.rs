//! Finding the places that may hold a text by reading them, 64 at a time.

use std::ops::{ControlFlow, Range};

use crate::simd::Lanes;
use crate::text::boundaries::Direction;
use crate::text::comparison::{first_bytes, word};

/// A text is probed within this many bytes, which keeps the loads of one place close together.
const WIDEST_PROBE: usize = 64;
/// With four letters, so many leave one block of places in 64 to look into by chance.
const PROBES: usize = 6;

/// The bytes at which needles of one length are compared, 64 places at a time.
#[derive(Clone, Copy)]
pub(super) struct Probes {
    offsets: [u8; PROBES],
    /// The bits of the needle's first eight bytes.
    head: u64,
}

impl Probes {
    /// For needles of this length, which is not 0.
    #[inline(always)]
    pub(super) fn new(length: usize) -> Probes {
        let last = length.min(WIDEST_PROBE) - 1;
        Probes {
            offsets: std::array::from_fn(|index| (last * index / (PROBES - 1)) as u8),
            head: first_bytes(length),
        }
    }
}

/// Visits each of the `places` at which the first eight bytes of the needle stand, and some more
/// of its bytes. The needle, given by its start, fits into the record at each place.
#[inline(always)]
pub(super) fn candidates<L: Lanes, T>(
    lanes: L,
    bytes: &[u8],
    (needle, probes): (usize, Probes),
    places: Range<usize>,
    direction: Direction,
    mut visit: impl FnMut(usize) -> ControlFlow<T>,
) -> ControlFlow<T> {
    let (mut spare, mut padded) = (None, None);
    let original = probed(bytes, needle, &mut spare);
    let values = probes.offsets.map(|offset| original[usize::from(offset)]);
    let (head, mask) = (word(original, 0), probes.head);
    let blocks = places.len().div_ceil(64);
    for passed in 0..blocks {
        let base = places.start + 64 * direction.order((passed, blocks - 1 - passed)).0;
        let (reach, mut hits) = (probed(bytes, base, &mut padded), u64::MAX);
        for (offset, value) in probes.offsets.into_iter().zip(values) {
            if let Some(block) = reach[usize::from(offset) % WIDEST_PROBE..].first_chunk() {
                hits &= lanes.equal_to(block, value);
            }
        }
        if hits != 0 {
            hits &= u64::MAX >> 64usize.saturating_sub(places.end - base);
        }
        while hits != 0 {
            let (bit, _) = direction.order((hits.trailing_zeros(), hits.ilog2()));
            hits ^= 1 << bit;
            if (word(reach, bit as usize) ^ head) & mask == 0 {
                visit(base + bit as usize)?;
            }
        }
    }
    ControlFlow::Continue(())
}

/// All that the probes of 64 places read. Near the record's end that is a copy, padded with zeros.
#[inline(always)]
fn probed<'b>(bytes: &'b [u8], from: usize, padded: &'b mut Option<Probed>) -> &'b Probed {
    #[cold]
    fn pad(rest: &[u8]) -> Probed {
        let mut padded = [0; _];
        padded[..rest.len()].copy_from_slice(rest);
        padded
    }
    let rest = &bytes[from..];
    rest.first_chunk()
        .unwrap_or_else(|| padded.insert(pad(rest)))
}

type Probed = [u8; WIDEST_PROBE + 64];
