//! The kernel for AVX2: two vectors for 64 bytes.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{ByteSet, Bytes, Job, Lanes, Nibbles};

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    job.run(Avx2(()))
}

/// Made only by `run`, so holding one shows that the processor has AVX2.
#[derive(Clone, Copy)]
struct Avx2(());

impl Avx2 {
    #[inline(always)]
    fn halves(self, bytes: &Bytes) -> [__m256i; 2] {
        // SAFETY: the sizes are equal, and any bytes are a vector.
        unsafe { transmute::<Bytes, [__m256i; 2]>(*bytes) }
    }

    #[inline(always)]
    fn word(self, low: __m256i, high: __m256i) -> u64 {
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe {
            u64::from(_mm256_movemask_epi8(low) as u32)
                | u64::from(_mm256_movemask_epi8(high) as u32) << 32
        }
    }

    #[inline(always)]
    fn outside<const IS_ASCII: bool>(self, bytes: __m256i, set: &ByteSet) -> __m256i {
        // SAFETY: `self` shows that the processor has AVX2, and any 32 bytes are a vector.
        unsafe {
            let table = transmute::<[[u8; 16]; 2], __m256i>;
            let low = _mm256_shuffle_epi8(table([set.0[0]; 2]), bytes);
            let high = _mm256_shuffle_epi8(
                table([set.0[1]; 2]),
                _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN)),
            );
            let bit = _mm256_shuffle_epi8(
                table([ByteSet::BITS; 2]),
                _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15)),
            );
            _mm256_cmpeq_epi8(
                _mm256_and_si256(
                    if IS_ASCII {
                        low
                    } else {
                        _mm256_or_si256(low, high)
                    },
                    bit,
                ),
                _mm256_setzero_si256(),
            )
        }
    }
}

impl Lanes for Avx2 {
    #[inline(always)]
    fn equal_to(self, bytes: &Bytes, byte: u8) -> u64 {
        let [low, high] = self.halves(bytes);
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe {
            let byte = _mm256_set1_epi8(byte as i8);
            self.word(_mm256_cmpeq_epi8(low, byte), _mm256_cmpeq_epi8(high, byte))
        }
    }

    #[inline(always)]
    fn equal(self, a: &Bytes, b: &Bytes) -> u64 {
        let (a, b) = (self.halves(a), self.halves(b));
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe { self.word(_mm256_cmpeq_epi8(a[0], b[0]), _mm256_cmpeq_epi8(a[1], b[1])) }
    }

    #[inline(always)]
    fn within(self, bytes: &Bytes, set: &ByteSet) -> u64 {
        let [low, high] = self.halves(bytes);
        !self.word(
            self.outside::<false>(low, set),
            self.outside::<false>(high, set),
        )
    }

    #[inline(always)]
    fn within_ascii(self, bytes: &Bytes, set: &ByteSet) -> u64 {
        let [low, high] = self.halves(bytes);
        !self.word(
            self.outside::<true>(low, set),
            self.outside::<true>(high, set),
        )
    }

    #[inline(always)]
    fn between(self, bytes: &Bytes, first: u8, last: u8) -> u64 {
        let [low, high] = self.halves(bytes);
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe {
            // Comparisons are signed, so `first` is moved to the least value.
            let shift = _mm256_set1_epi8((first ^ 0x80) as i8);
            let bound = _mm256_set1_epi8(((last - first) ^ 0x80) as i8);
            !self.word(
                _mm256_cmpgt_epi8(_mm256_sub_epi8(low, shift), bound),
                _mm256_cmpgt_epi8(_mm256_sub_epi8(high, shift), bound),
            )
        }
    }

    #[inline(always)]
    fn below(self, bytes: &Bytes, bound: i8) -> u64 {
        let ([low, high], [bound, _]) = (self.halves(bytes), self.halves(&[bound as u8; 64]));
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe {
            self.word(
                _mm256_cmpgt_epi8(bound, low),
                _mm256_cmpgt_epi8(bound, high),
            )
        }
    }

    #[inline(always)]
    fn share_bucket(self, blocks: [&Bytes; 3], tables: &[Nibbles; 3]) -> u64 {
        // SAFETY: `self` shows that the processor has AVX2, and any 32 bytes are a vector.
        unsafe {
            let (table, nibble) = (transmute::<[[u8; 16]; 2], __m256i>, _mm256_set1_epi8(15));
            let mut shared = [_mm256_set1_epi8(-1); 2];
            for index in 0..3 {
                let (halves, nibbles) = (self.halves(blocks[index]), &tables[index]);
                for half in 0..2 {
                    let low = _mm256_and_si256(halves[half], nibble);
                    let high = _mm256_and_si256(_mm256_srli_epi16::<4>(halves[half]), nibble);
                    let low = _mm256_shuffle_epi8(table([nibbles.low; 2]), low);
                    let high = _mm256_shuffle_epi8(table([nibbles.high; 2]), high);
                    shared[half] = _mm256_and_si256(shared[half], _mm256_and_si256(low, high));
                }
            }
            let zero = _mm256_setzero_si256();
            !self.word(
                _mm256_cmpeq_epi8(shared[0], zero),
                _mm256_cmpeq_epi8(shared[1], zero),
            )
        }
    }
}
