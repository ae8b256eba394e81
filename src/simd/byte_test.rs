//! The quickest way to tell which bytes are in a set.

use super::{ByteSet, Bytes, Job, Kernel, Lanes, Upcoming};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ByteTest {
    Always,
    Is(u8),
    IsNot(u8),
    Between(u8, u8),
    /// A set that has no byte past ASCII needs only half the table. So does its complement.
    Ascii(ByteSet),
    NotAscii(ByteSet),
    Within(ByteSet),
}

impl ByteTest {
    /// The test for a set. It may say anything of a byte that does not occur.
    pub(crate) fn of(has: impl Fn(u8) -> bool, occurs: impl Fn(u8) -> bool) -> ByteTest {
        let set = ByteSet::of(|byte| occurs(byte) && has(byte));
        let members = || (0..=u8::MAX).filter(|&byte| set.contains(byte));
        let others = || (0..=u8::MAX).filter(|&byte| occurs(byte) && !set.contains(byte));
        let ends = members().next().zip(members().next_back());
        match (ends, others().next(), others().nth(1)) {
            (_, None, _) => ByteTest::Always,
            (Some((first, last)), ..) if first == last => ByteTest::Is(first),
            (_, Some(other), None) => ByteTest::IsNot(other),
            (Some((first, last)), ..) if !others().any(|byte| (first..last).contains(&byte)) => {
                ByteTest::Between(first, last)
            }
            _ if members().all(|byte| byte.is_ascii()) => ByteTest::Ascii(set),
            _ if others().all(|byte| byte.is_ascii()) => {
                ByteTest::NotAscii(ByteSet::of(|byte| !set.contains(byte)))
            }
            _ => ByteTest::Within(set),
        }
    }

    /// Sets each word to the bytes of its block that pass, and fetches its share of the upcoming text.
    #[inline]
    pub(crate) fn mark(self, kernel: Kernel, bytes: &[u8], upcoming: &Upcoming, words: &mut [u64]) {
        kernel.run(Marking {
            test: self,
            bytes,
            upcoming,
            words,
        })
    }

    #[inline(always)]
    fn word(&self, lanes: impl Lanes, block: &Bytes) -> u64 {
        match *self {
            ByteTest::Always => !0,
            ByteTest::Is(byte) => lanes.equal_to(block, byte),
            ByteTest::IsNot(byte) => !lanes.equal_to(block, byte),
            ByteTest::Between(first, last) => lanes.between(block, first, last),
            ByteTest::Ascii(ref set) => lanes.within_ascii(block, set),
            ByteTest::NotAscii(ref set) => !lanes.within_ascii(block, set),
            ByteTest::Within(ref set) => lanes.within(block, set),
        }
    }
}

struct Marking<'m> {
    test: ByteTest,
    bytes: &'m [u8],
    upcoming: &'m Upcoming,
    words: &'m mut [u64],
}

impl Marking<'_> {
    /// It takes four blocks at a time, so that little but the test itself is left of the loop.
    #[inline(always)]
    fn with(self, lanes: impl Lanes, test: ByteTest) {
        let (blocks, odd_blocks) = self.bytes.as_chunks().0[..self.words.len()].as_chunks::<4>();
        let (words, odd_words) = self.words.as_chunks_mut::<4>();
        let mut fetch = self.upcoming.share(blocks.len());
        for (words, blocks) in words.iter_mut().zip(blocks) {
            fetch();
            for (word, block) in words.iter_mut().zip(blocks) {
                *word = test.word(lanes, block);
            }
        }
        for (word, block) in odd_words.iter_mut().zip(odd_blocks) {
            *word = test.word(lanes, block);
        }
    }
}

impl Job for Marking<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        // Each kind of test gets a loop of its own.
        match self.test {
            ByteTest::Always => self.with(lanes, ByteTest::Always),
            ByteTest::Is(byte) => self.with(lanes, ByteTest::Is(byte)),
            ByteTest::IsNot(byte) => self.with(lanes, ByteTest::IsNot(byte)),
            ByteTest::Between(first, last) => self.with(lanes, ByteTest::Between(first, last)),
            ByteTest::Ascii(set) => self.with(lanes, ByteTest::Ascii(set)),
            ByteTest::NotAscii(set) => self.with(lanes, ByteTest::NotAscii(set)),
            ByteTest::Within(set) => self.with(lanes, ByteTest::Within(set)),
        }
    }
}
