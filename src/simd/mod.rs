//! Comparisons of 64 bytes at a time, in the widest vectors that the processor has.
//!
//! The choice is made at run time. All platform code and all of the library's `unsafe` is here.
#![allow(unsafe_code)]

pub(crate) type Bytes = [u8; 64];

/// A set of bytes, laid out for a vector shuffle: by high bit and low nibble, a bit for each value
/// of the other three bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ByteSet([[u8; 16]; 2]);

impl ByteSet {
    pub(crate) fn of(test: impl Fn(u8) -> bool) -> ByteSet {
        let mut set = ByteSet::default();
        for byte in (0..=u8::MAX).filter(|&byte| test(byte)) {
            set.0[usize::from(byte >> 7)][usize::from(byte & 15)] |= 1 << (byte >> 4 & 7);
        }
        set
    }

    #[inline(always)]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 7)][usize::from(byte & 15)] >> (byte >> 4 & 7) & 1 != 0
    }
}

/// Each method gives a word whose bit i tells about byte i.
pub(crate) trait Lanes: Copy {
    fn equal(self, a: &Bytes, b: &Bytes) -> u64;
    fn equal_to(self, bytes: &Bytes, byte: u8) -> u64;
    fn within(self, bytes: &Bytes, set: &ByteSet) -> u64;
    /// The bytes that, taken as signed, are less than `bound`.
    fn below(self, bytes: &Bytes, bound: i8) -> u64;
}

/// Work that is compiled once for each kernel. `run` must be inlined, with all that it calls.
pub(crate) trait Job {
    type Output;
    fn run<L: Lanes>(self, lanes: L) -> Self::Output;
}

/// Vector instructions that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kernel(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Kernel {
    /// All that can run here, the best last.
    pub(crate) fn available() -> impl Iterator<Item = Kernel> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, x86::has_avx2()),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, x86::has_avx512()),
        ];
        levels
            .into_iter()
            .filter(|level| level.1)
            .map(|level| Kernel(level.0))
    }

    pub(crate) fn best() -> Kernel {
        Kernel::available()
            .last()
            .unwrap_or(Kernel(Level::Portable))
    }

    #[inline(always)]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            Level::Portable => job.run(Portable),
            // SAFETY: a kernel of this level is made only where `has_avx2` found the features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::run_avx2(job) },
            // SAFETY: a kernel of this level is made only where `has_avx512` found the features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::run_avx512(job) },
        }
    }

    /// Runs plain loops, which the compiler may then vectorise for this kernel.
    #[inline(always)]
    pub(crate) fn widely<T>(self, work: impl FnOnce() -> T) -> T {
        struct Plain<F>(F);
        impl<T, F: FnOnce() -> T> Job for Plain<F> {
            type Output = T;
            #[inline(always)]
            fn run<L: Lanes>(self, _: L) -> T {
                self.0()
            }
        }
        self.run(Plain(work))
    }
}

/// Packs the lowest bits of 64 bytes into a word.
#[inline(always)]
fn pack(bit: impl Fn(usize) -> bool) -> u64 {
    crate::text::boundaries::gather(&std::array::from_fn(|index| u8::from(bit(index))), 0)
}

/// Byte loops that the compiler turns into the target's baseline vectors, such as NEON or SSE2.
#[derive(Clone, Copy)]
struct Portable;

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
    fn below(self, bytes: &Bytes, bound: i8) -> u64 {
        pack(|index| (bytes[index] as i8) < bound)
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{ByteSet, Bytes, Job, Lanes};

    /// By high nibble, the bit of a [`ByteSet`]'s entry.
    const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

    pub(crate) fn has_avx2() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
    }

    /// VBMI2 marks the processors on which 512-bit vectors do not lower the clock much.
    pub(crate) fn has_avx512() -> bool {
        has_avx2()
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi2")
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    pub(crate) fn run_avx2<J: Job>(job: J) -> J::Output {
        job.run(Avx2(()))
    }

    #[target_feature(enable = "avx512bw,avx512vl,avx512vbmi2,bmi1,bmi2,lzcnt,popcnt")]
    pub(crate) fn run_avx512<J: Job>(job: J) -> J::Output {
        job.run(Avx512(()))
    }

    /// Made only by `run_avx2`, so holding one shows that the processor has AVX2.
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
        fn outside(self, bytes: __m256i, set: &ByteSet) -> __m256i {
            // SAFETY: `self` shows that the processor has AVX2, and any 32 bytes are a vector.
            unsafe {
                let table = transmute::<[[u8; 16]; 2], __m256i>;
                let low = _mm256_shuffle_epi8(table([set.0[0]; 2]), bytes);
                let high = _mm256_shuffle_epi8(
                    table([set.0[1]; 2]),
                    _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN)),
                );
                let bit = _mm256_shuffle_epi8(
                    table([BITS; 2]),
                    _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(15)),
                );
                _mm256_cmpeq_epi8(
                    _mm256_and_si256(_mm256_or_si256(low, high), bit),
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
            !self.word(self.outside(low, set), self.outside(high, set))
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
    }

    /// Made only by `run_avx512`, so holding one shows that the processor has AVX-512BW.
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
                    table([BITS; 4]),
                    _mm512_and_si512(_mm512_srli_epi16::<4>(bytes), _mm512_set1_epi8(15)),
                );
                _mm512_test_epi8_mask(_mm512_or_si512(low, high), bit)
            }
        }

        #[inline(always)]
        fn below(self, bytes: &Bytes, bound: i8) -> u64 {
            // SAFETY: `self` shows that the processor has AVX-512BW.
            unsafe { _mm512_cmplt_epi8_mask(self.vector(bytes), _mm512_set1_epi8(bound)) }
        }
    }
}
