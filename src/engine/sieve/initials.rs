//! Drops the starts of a capture from which no place for a copy begins with the same symbol.
//!
//! For each of a few bits of that symbol, the starts are divided into those that have the bit and
//! those that lack it. Each half moves on over the capture and the gap, and keeps the places whose
//! own bit agrees. That costs the same however many starts there are. It drops nearly all of them
//! where each start has one place, as in `\b(\w+)\s+\1`, and none where places are many.

use crate::simd::{Job, Lanes};
use crate::text::boundaries::Boundaries;

/// How many of a symbol's lowest bits are compared. More hardly tell letters further apart.
const BITS: usize = 4;

/// For each bit, a word for those that have it and one for those that lack it.
type Halves = [u64; 2 * BITS];

pub(super) struct Initials<'i> {
    pub(super) keys: &'i [u8],
    /// The symbols of the capture and of the gap.
    pub(super) symbols: [&'i Boundaries; 2],
    /// By [`Endpoint`](super::program::Endpoint).
    pub(super) endpoints: &'i [Boundaries; 4],
    /// Gets the starts that are left.
    pub(super) starts: &'i mut Boundaries,
}

impl Job for Initials<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let ([starts, ends, places, _], [capture, gap]) = (self.endpoints, self.symbols);
        let (left, mut carries) = (self.starts, [[0; _]; 2]);
        left.copy(places);
        for (index, (word, keys)) in left
            .words_mut()
            .iter_mut()
            .zip(self.keys.as_chunks::<64>().0)
            .enumerate()
        {
            let mut halves = [0; 2 * BITS];
            for bit in 0..BITS {
                let has_bit = lanes.below(&keys.map(|key| key << (7 - bit)), 0);
                (halves[bit], halves[BITS + bit]) = (has_bit, !has_bit);
            }
            let captured = run(
                halves,
                starts.words()[index],
                capture.words()[index],
                &mut carries[0],
            );
            let reached = run(
                captured,
                ends.words()[index],
                gap.words()[index],
                &mut carries[1],
            );
            for half in 0..2 * BITS {
                *word &= reached[half] | !halves[half];
            }
        }
        // From the places that are left, back to their starts.
        left.flow_backward(gap);
        left.intersect(ends);
        left.flow_backward(capture);
        left.intersect(starts);
    }
}

/// Moves those of each half that are `allowed` over any number of the `symbols`, by one addition.
#[inline(always)]
fn run(mut halves: Halves, allowed: u64, symbols: u64, carries: &mut Halves) -> Halves {
    for (half, carry) in halves.iter_mut().zip(carries) {
        let moving = *half & allowed & symbols;
        let sum = moving.wrapping_add(symbols).wrapping_add(*carry);
        *carry = (moving | symbols & !sum) >> 63;
        *half = *half & allowed | (sum ^ symbols);
    }
    halves
}
