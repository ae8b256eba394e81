//! Minimizers: of each window of places, the one whose next eight bytes hash lowest.
//!
//! The choice depends only on the window's text, so two copies of a long text choose alike, and
//! about two places are chosen for each window's width. Schleimer, Wilkerson and Aiken call it
//! winnowing. Of equal hashes the last wins.

use std::cmp::Reverse;

use crate::engine::index::Indexed;
use crate::meter::{Meter, Outcome};
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Boundaries;
use crate::text::comparison::{first_bytes, word};

/// Windows that are worked out together. A place among theirs fits in 16 bits.
const BATCH: usize = 1 << 11;

/// The places in a window, and the bytes after a place that may be hashed.
type Windowing = (usize, usize);

/// A hash of two words of four bytes, in the upper half.
#[inline(always)]
fn rank(low: u32, high: u32) -> u32 {
    let mixed = low.wrapping_mul(0x9E37_79B1) ^ high.wrapping_mul(0x85EB_CA6B);
    mixed & 0xFFFF_0000
}

/// The place that a window would choose among these.
#[inline(always)]
pub(super) fn lowest(
    bytes: &[u8],
    places: impl Iterator<Item = usize>,
    gram: usize,
) -> Option<usize> {
    places.min_by_key(|&at| {
        let word = word(bytes, at) & first_bytes(gram);
        (rank(word as u32, (word >> 32) as u32), Reverse(at))
    })
}

/// Sets the bits of all minimizers in some words, from number `first` on, of a set of places.
pub(super) fn mark(
    record: &Indexed,
    shape @ (window, gram): Windowing,
    first: usize,
    words: &mut [u64],
    meter: &mut Meter,
) -> Outcome<()> {
    let places = 64 * first..64 * (first + words.len());
    let end = (places.end).min((record.end() + 2).saturating_sub(window + gram));
    let mut buffers = Default::default();
    for start in (places.start.saturating_sub(window - 1)..end).step_by(BATCH) {
        let count = BATCH.min(end - start);
        meter.spend(count / 4)?;
        record.plan.kernel.run(Winnowing {
            bytes: &record.bytes[start..],
            shape,
            count,
            buffers: &mut buffers,
            visit: |place: usize| {
                if places.contains(&(start + place)) {
                    words[(start + place) / 64 - first] |= 1 << ((start + place) % 64);
                }
            },
        });
    }
    Ok(())
}

/// Visits the minimizers of the first `count` windows, in loops that the compiler vectorises.
struct Winnowing<'w, F> {
    bytes: &'w [u8],
    shape: Windowing,
    count: usize,
    buffers: &'w mut [Vec<u32>; 2],
    visit: F,
}

impl<F: FnMut(usize)> Job for Winnowing<'_, F> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self, lanes: L) {
        let ((window, gram), [old, new]) = (self.shape, self.buffers);
        let mut length = self.count + window - 1;
        old.resize(length + 4, 0);
        new.resize(length + 4, 0);
        let (mut old, mut new) = (old.as_mut_slice(), new.as_mut_slice());
        let whole = (length + 4).min(self.bytes.len().saturating_sub(3));
        if whole > 0 {
            let from = |offset: usize| &self.bytes[offset..offset + whole];
            let (quads, a, b, c, d) = (&mut new[..whole], from(0), from(1), from(2), from(3));
            for at in 0..whole {
                quads[at] = u32::from_le_bytes([a[at], b[at], c[at], d[at]]);
            }
        }
        (whole..length + 4).for_each(|at| new[at] = word(self.bytes, at) as u32);
        // The lower half counts places downwards, so the least value names the last lowest place.
        let (low_mask, high_mask) = (first_bytes(gram) as u32, (first_bytes(gram) >> 32) as u32);
        let (ranks, low, high) = (&mut old[..length], &new[..length], &new[4..length + 4]);
        for at in 0..length {
            ranks[at] = rank(low[at] & low_mask, high[at] & high_mask) | (0xFFFF - at as u32);
        }
        // The least of each window, by doubling the places that each value covers.
        let mut covered = 1;
        while covered < window {
            let shift = covered.min(window - covered);
            length -= shift;
            let (near, far) = (&old[..length], &old[shift..shift + length]);
            let least = &mut new[..length];
            for at in 0..length {
                least[at] = near[at].min(far[at]);
            }
            (old, new, covered) = (new, old, covered + shift);
        }
        // Where the minimizer changes from one window to the next, 64 windows at a time.
        (self.visit)(0xFFFF - old[0] as u16 as usize);
        for (before, after) in old[..length - 1].chunks(64).zip(old[1..length].chunks(64)) {
            let mut differs = [0; 64];
            for ((differs, before), after) in differs.iter_mut().zip(before).zip(after) {
                *differs = u8::from(before != after);
            }
            for index in Boundaries::ones(lanes.equal_to(&differs, 1)) {
                (self.visit)(0xFFFF - after[index] as u16 as usize);
            }
        }
    }
}
