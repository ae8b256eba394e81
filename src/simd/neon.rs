//! The kernel for NEON, which every 64-bit ARM processor has: four vectors for 64 bytes.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::{ByteSet, Bytes, Lanes, Nibbles};

#[derive(Clone, Copy)]
pub(super) struct Neon;

#[inline(always)]
fn vector(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: the sizes are equal, and any bytes are a vector.
    unsafe { transmute::<[u8; 16], uint8x16_t>(*bytes) }
}

#[inline(always)]
fn quarter(bytes: &Bytes, index: usize) -> uint8x16_t {
    vector(&bytes.as_chunks().0[index])
}

/// The word for four vectors whose bytes are all ones or all zeros. NEON has no instruction for
/// that, so each byte keeps its own bit and neighbours are added.
#[inline(always)]
fn word(test: impl Fn(usize) -> uint8x16_t) -> u64 {
    // SAFETY: this module is compiled only where the target has NEON.
    unsafe {
        let bits = |index: usize| vandq_u8(test(index), vector(&ByteSet::BITS));
        let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(1)), vpaddq_u8(bits(2), bits(3)));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }
}

impl Lanes for Neon {
    #[inline(always)]
    fn equal(self, a: &Bytes, b: &Bytes) -> u64 {
        // SAFETY: the target has NEON.
        word(|index| unsafe { vceqq_u8(quarter(a, index), quarter(b, index)) })
    }

    #[inline(always)]
    fn equal_to(self, bytes: &Bytes, byte: u8) -> u64 {
        // SAFETY: the target has NEON.
        word(|index| unsafe { vceqq_u8(quarter(bytes, index), vdupq_n_u8(byte)) })
    }

    #[inline(always)]
    fn within(self, bytes: &Bytes, set: &ByteSet) -> u64 {
        let table = uint8x16x2_t(vector(&set.0[0]), vector(&set.0[1]));
        // SAFETY: the target has NEON.
        word(|index| unsafe {
            let bytes = quarter(bytes, index);
            // The high bit, above the low nibble.
            let entry = vsliq_n_u8::<4>(bytes, vshrq_n_u8::<7>(bytes));
            let bit = vqtbl1q_u8(vector(&ByteSet::BITS), vshrq_n_u8::<4>(bytes));
            vtstq_u8(vqtbl2q_u8(table, entry), bit)
        })
    }

    #[inline(always)]
    fn between(self, bytes: &Bytes, first: u8, last: u8) -> u64 {
        // SAFETY: the target has NEON.
        word(|index| unsafe {
            let above = vsubq_u8(quarter(bytes, index), vdupq_n_u8(first));
            vcleq_u8(above, vdupq_n_u8(last - first))
        })
    }

    #[inline(always)]
    fn below(self, bytes: &Bytes, bound: i8) -> u64 {
        // SAFETY: the target has NEON.
        word(|index| unsafe {
            vcltq_s8(
                vreinterpretq_s8_u8(quarter(bytes, index)),
                vdupq_n_s8(bound),
            )
        })
    }

    #[inline(always)]
    fn share_bucket(self, blocks: [&Bytes; 3], tables: &[Nibbles; 3]) -> u64 {
        // SAFETY: the target has NEON.
        word(|index| unsafe {
            let buckets = |nth: usize| {
                let bytes = quarter(blocks[nth], index);
                vandq_u8(
                    vqtbl1q_u8(vector(&tables[nth].low), vandq_u8(bytes, vdupq_n_u8(15))),
                    vqtbl1q_u8(vector(&tables[nth].high), vshrq_n_u8::<4>(bytes)),
                )
            };
            vtstq_u8(vandq_u8(buckets(0), buckets(1)), buckets(2))
        })
    }
}
