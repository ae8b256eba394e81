//! The kernel for any processor.

use super::{ByteSet, Bytes, Lanes, Nibbles};

/// The word that has one given bit of each of 64 bytes. A multiplication gathers eight at a time.
#[inline(always)]
pub(crate) fn gather(bytes: &[u8; 64], bit: usize) -> u64 {
    let gather = |eight: &[u8; 8]| {
        (u64::from_le_bytes(*eight) >> bit & 0x0101_0101_0101_0101)
            .wrapping_mul(0x0102_0408_1020_4080)
            >> 56
    };
    bytes
        .as_chunks()
        .0
        .iter()
        .rev()
        .fold(0, |word, eight| word << 8 | gather(eight))
}

/// Packs the lowest bits of 64 bytes into a word.
#[inline(always)]
fn pack(bit: impl Fn(usize) -> bool) -> u64 {
    gather(&std::array::from_fn(|index| u8::from(bit(index))), 0)
}

/// Byte loops that the compiler turns into the target's baseline vectors, such as SSE2.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Lanes for Portable {
    #[inline(always)]
    fn equal(self, a: &Bytes, b: &Bytes) -> u64 {
        pack(|index| a[index] == b[index])
    }

    #[inline(always)]
    fn equal_to(self, bytes: &Bytes, byte: u8) -> u64 {
        pack(|index| bytes[index] == byte)
    }

    #[inline(always)]
    fn within(self, bytes: &Bytes, set: &ByteSet) -> u64 {
        pack(|index| set.contains(bytes[index]))
    }

    #[inline(always)]
    fn between(self, bytes: &Bytes, first: u8, last: u8) -> u64 {
        pack(|index| bytes[index].wrapping_sub(first) <= last - first)
    }

    #[inline(always)]
    fn below(self, bytes: &Bytes, bound: i8) -> u64 {
        pack(|index| (bytes[index] as i8) < bound)
    }

    #[inline(always)]
    fn share_bucket(self, blocks: [&Bytes; 3], tables: &[Nibbles; 3]) -> u64 {
        pack(|index| (0..3).fold(!0, |all, nth| all & tables[nth].get(blocks[nth][index])) != 0)
    }
}
