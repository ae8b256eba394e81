//! Comparisons of 64 bytes at a time, in the widest vectors that the processor has.
//!
//! The choice is made at run time. All platform code and all of the library's `unsafe` is here.
//! A kernel is one file that implements [`Lanes`], and one variant of `Level`.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod byte_test;
mod nearby;
#[cfg(all(
    target_arch = "aarch64",
    target_feature = "neon",
    target_endian = "little"
))]
mod neon;
mod portable;
mod prefetch;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

pub(crate) use byte_test::ByteTest;
pub(crate) use nearby::{Ranges, first_of, last_of, may_have_pair};
use portable::Portable;
pub(crate) use portable::gather;
pub(crate) use prefetch::Upcoming;

pub(crate) type Bytes = [u8; 64];

/// A set of bytes, laid out for a vector shuffle: by high bit and low nibble, a bit for each value
/// of the other three bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ByteSet([[u8; 16]; 2]);

impl ByteSet {
    /// By high nibble, the bit of an entry.
    #[allow(dead_code, reason = "the portable kernel has no shuffles")]
    const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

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

/// Eight sets of bytes, each all pairs of some low nibbles and some high ones. An entry has a bit
/// for each set.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Nibbles {
    low: [u8; 16],
    high: [u8; 16],
}

impl Nibbles {
    pub(crate) fn insert(&mut self, byte: u8, bucket: usize) {
        self.low[usize::from(byte & 15)] |= 1 << bucket;
        self.high[usize::from(byte >> 4)] |= 1 << bucket;
    }

    /// The sets that hold the byte.
    #[inline(always)]
    pub(crate) fn get(&self, byte: u8) -> u8 {
        self.low[usize::from(byte & 15)] & self.high[usize::from(byte >> 4)]
    }
}

/// Each method gives a word whose bit i tells about byte i.
pub(crate) trait Lanes: Copy {
    fn equal(self, a: &Bytes, b: &Bytes) -> u64;
    fn equal_to(self, bytes: &Bytes, byte: u8) -> u64;
    fn within(self, bytes: &Bytes, set: &ByteSet) -> u64;
    /// The same for the set's members in ASCII.
    #[inline(always)]
    fn within_ascii(self, bytes: &Bytes, set: &ByteSet) -> u64 {
        self.within(bytes, &ByteSet([set.0[0], [0; 16]]))
    }
    /// The bytes from `first` to `last`.
    fn between(self, bytes: &Bytes, first: u8, last: u8) -> u64;
    /// The bytes that, taken as signed, are less than `bound`.
    fn below(self, bytes: &Bytes, bound: i8) -> u64;
    /// The places at which some bucket holds the byte of each block, by that block's table.
    fn share_bucket(self, blocks: [&Bytes; 3], tables: &[Nibbles; 3]) -> u64;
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
    #[cfg(all(
        target_arch = "aarch64",
        target_feature = "neon",
        target_endian = "little"
    ))]
    Neon,
}

impl Default for Kernel {
    fn default() -> Kernel {
        Kernel::best()
    }
}

impl Kernel {
    /// All that can run here, the best last.
    pub(crate) fn available() -> impl Iterator<Item = Kernel> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, avx2::is_available()),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, avx512::is_available()),
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            (Level::Neon, true),
        ];
        levels
            .into_iter()
            .filter(|level| level.1)
            .map(|level| Kernel(level.0))
    }

    /// The best one, unless `RGREFS_KERNEL` names another that can run here, as benchmarks do.
    pub(crate) fn best() -> Kernel {
        static BEST: OnceLock<Kernel> = OnceLock::new();
        *BEST.get_or_init(|| {
            let asked = std::env::var_os("RGREFS_KERNEL").unwrap_or_default();
            Kernel::available()
                .max_by_key(|kernel| asked == kernel.name())
                .unwrap_or(Kernel(Level::Portable))
        })
    }

    /// Whether it looks bytes up in tables a vector at a time.
    pub(crate) fn has_shuffles(self) -> bool {
        self.0 != Level::Portable
    }

    fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "avx512",
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            Level::Neon => "neon",
        }
    }

    #[inline(always)]
    pub(crate) fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            Level::Portable => job.run(Portable),
            // SAFETY: a kernel of this level is made only where `is_available` found the features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { avx2::run(job) },
            // SAFETY: a kernel of this level is made only where `is_available` found the features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { avx512::run(job) },
            #[cfg(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            ))]
            Level::Neon => job.run(neon::Neon),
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
