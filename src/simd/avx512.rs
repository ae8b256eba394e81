//! The kernel for AVX-512: one vector for 64 bytes.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{ByteSet, Bytes, Job, Lanes, Nibbles};

/// VBMI2 marks the processors on which 512-bit vectors do not lower the clock much.
pub(super) fn is_available() -> bool {
    super::avx2::is_available()
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi2")
}

#[target_feature(enable = "avx512bw,avx512vl,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run(Avx512(()))
}

/// Made only by `run`, so holding one shows that the processor has AVX-512BW.
#[derive(Clone, Copy)]
struct Avx512(());

impl Avx512 {
    #[inline(always)]
    fn vector(self, bytes: &Bytes) -> __m512i {
        // SAFETY: the sizes are equal, and any bytes are a vector.
        unsafe { transmute::<Bytes, __m512i>(*bytes) }
    }
}

impl Lanes for Avx512 {
    #[inline(always)]
    fn equal_to(self, bytes: &Bytes, byte: u8) -> u64 {
        // SAFETY: `self` shows that the processor has AVX-512BW.
        unsafe { _mm512_cmpeq_epi8_mask(self.vector(bytes), _mm512_set1_epi8(byte as i8)) }
    }

    #[inline(always)]
    fn equal(self, a: &Bytes, b: &Bytes) -> u64 {
        // SAFETY: `self` shows that the processor has AVX-512BW.
        unsafe { _mm512_cmpeq_epi8_mask(self.vector(a), self.vector(b)) }
    }

    #[inline(always)]
    fn within(self, bytes: &Bytes, set: &ByteSet) -> u64 {
        // SAFETY: `self` shows that the processor has AVX-512BW, and any 64 bytes are a vector.
        unsafe {
            let (bytes, table) = (self.vector(bytes), transmute::<[[u8; 16]; 4], __m512i>);
            let low = _mm512_shuffle_epi8(table([set.0[0]; 4]), bytes);
            let high = _mm512_shuffle_epi8(
                table([set.0[1]; 4]),
                _mm512_xor_si512(bytes, _mm512_set1_epi8(i8::MIN)),
            );
            let bit = _mm512_shuffle_epi8(
                table([ByteSet::BITS; 4]),
                _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), _mm512_set1_epi8(15)),
            );
            _mm512_test_epi8_mask(_mm512_or_si512(low, high), bit)
        }
    }

    #[inline(always)]
    fn between(self, bytes: &Bytes, first: u8, last: u8) -> u64 {
        // SAFETY: `self` shows that the processor has AVX-512BW.
        unsafe {
            let above = _mm512_sub_epi8(self.vector(bytes), _mm512_set1_epi8(first as i8));
            _mm512_cmple_epu8_mask(above, _mm512_set1_epi8((last - first) as i8))
        }
    }

    #[inline(always)]
    fn below(self, bytes: &Bytes, bound: i8) -> u64 {
        // SAFETY: `self` shows that the processor has AVX-512BW.
        unsafe { _mm512_cmplt_epi8_mask(self.vector(bytes), _mm512_set1_epi8(bound)) }
    }

    #[inline(always)]
    fn share_bucket(self, blocks: [&Bytes; 3], tables: &[Nibbles; 3]) -> u64 {
        // SAFETY: `self` shows that the processor has AVX-512BW, and any 64 bytes are a vector.
        unsafe {
            let (table, nibble) = (transmute::<[[u8; 16]; 4], __m512i>, _mm512_set1_epi8(15));
            let mut shared = _mm512_set1_epi8(-1);
            for index in 0..3 {
                let (bytes, nibbles) = (self.vector(blocks[index]), &tables[index]);
                let low = _mm512_and_si512(bytes, nibble);
                let high = _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), nibble);
                let low = _mm512_shuffle_epi8(table([nibbles.low; 4]), low);
                let high = _mm512_shuffle_epi8(table([nibbles.high; 4]), high);
                shared = _mm512_and_si512(shared, _mm512_and_si512(low, high));
            }
            _mm512_test_epi8_mask(shared, shared)
        }
    }
}
