//! Drops the starts of tokens that begin otherwise than the next token does.
//!
//! A token is a longest run of a capture's symbols. If the gap is not empty and has none of those,
//! as in `\b(\w+)\s+\1`, the copy has to start the next token. One addition carries a bit of each
//! token's first symbol to the next token, so this costs the same however many tokens there are.

use crate::simd::{Job, Lanes};
use crate::text::boundaries::{Boundaries, Direction};

/// How many of a symbol's lowest bits are compared. More hardly tell letters further apart.
const PLANES: usize = 4;

pub(super) struct Initials<'i> {
    pub(super) keys: &'i [u8],
    /// Those of the capture.
    pub(super) symbols: &'i Boundaries,
    pub(super) starts: &'i mut Boundaries,
    pub(super) spare: &'i mut [Boundaries; 2],
}

impl Job for Initials<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let [inside, alike] = self.spare;
        // The boundaries at which no token starts.
        inside.between(self.symbols, |before, after| before | !after);
        alike.resize(inside.len());
        let mut carries = [0; PLANES];
        let words = alike.words_mut().iter_mut().zip(inside.words());
        for ((alike, &inside), block) in words.zip(self.keys.as_chunks().0) {
            let mut unlike = 0;
            for (bit, carry) in carries.iter_mut().enumerate() {
                let own = lanes.plane(block, bit) & !inside;
                let (carried, overflows) = inside.overflowing_add(own << 1 | *carry);
                *carry = u64::from(overflows) | own >> 63;
                unlike |= carried ^ own;
            }
            *alike = !(unlike | inside);
        }
        alike.truncate(inside.len());
        // After the last token, the next may lie in a later piece of the record.
        alike.insert(inside.len() - 1);
        alike.flow_backward(inside);
        alike.shift(Direction::Backward, 1);
        alike.unite(inside);
        self.starts.intersect(alike);
    }
}
