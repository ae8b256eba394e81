//! The quickest way to tell which bytes are in a set.

use crate::simd::{ByteSet, Bytes, Job, Lanes, Upcoming};
use crate::text::boundaries::Boundaries;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteTest {
    Always,
    Is(u8),
    IsNot(u8),
    Between(u8, u8),
    Within(ByteSet),
}

impl ByteTest {
    /// The test for a set. It may say anything of a byte that does not occur.
    pub(super) fn of(has: impl Fn(u8) -> bool, occurs: impl Fn(u8) -> bool) -> ByteTest {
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
            _ => ByteTest::Within(set),
        }
    }

    #[inline(always)]
    pub(super) fn word(&self, lanes: impl Lanes, block: &Bytes) -> u64 {
        match *self {
            ByteTest::Always => !0,
            ByteTest::Is(byte) => lanes.equal_to(block, byte),
            ByteTest::IsNot(byte) => !lanes.equal_to(block, byte),
            ByteTest::Between(first, last) => lanes.between(block, first, last),
            ByteTest::Within(ref set) => lanes.within(block, set),
        }
    }
}

/// Makes the set of the bytes that pass a test, among some.
pub(super) struct Fill<'f> {
    pub(super) set: &'f mut Boundaries,
    pub(super) among: &'f Boundaries,
    pub(super) bytes: &'f [u8],
    pub(super) upcoming: &'f Upcoming,
    pub(super) test: ByteTest,
}

impl Fill<'_> {
    #[inline(always)]
    fn with(self, lanes: impl Lanes, test: ByteTest) {
        self.set.resize(self.among.len());
        let mut fetch = self.upcoming.share(self.among.words().len());
        let words = self.set.words_mut().iter_mut().zip(self.among.words());
        for ((word, among), block) in words.zip(self.bytes.as_chunks().0) {
            fetch();
            *word = among & test.word(lanes, block);
        }
    }
}

impl Job for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        // Each kind of test gets a loop of its own.
        match self.test {
            ByteTest::Always => self.set.copy(self.among),
            ByteTest::Is(byte) => self.with(lanes, ByteTest::Is(byte)),
            ByteTest::IsNot(byte) => self.with(lanes, ByteTest::IsNot(byte)),
            ByteTest::Between(first, last) => self.with(lanes, ByteTest::Between(first, last)),
            ByteTest::Within(set) => self.with(lanes, ByteTest::Within(set)),
        }
    }
}
