//! A window's masks: made whole when they are first needed, or else worked out a word at a time.

use super::byte_test::{ByteTest, Fill};
use super::program::{BitProgram, Equality, Mask, MaskId, Seek};
use super::window::Window;
use crate::pattern::program::SetId;
use crate::pattern::syntax::Assertion;
use crate::simd::{Bytes, Job, Lanes};
use crate::text;
use crate::text::boundaries::{Boundaries, Direction};

/// How to get single words of a mask.
#[derive(Clone, Copy)]
pub(super) enum MaskSource {
    Made(MaskId),
    Test(ByteTest),
    EqualsBack(isize, Equality),
    /// An assertion about words, and the test for their characters.
    Assert(Assertion, ByteTest),
}

impl Window {
    /// A mask that [`Window::make`] has made.
    #[inline]
    pub(super) fn mask(&self, mask: MaskId) -> &Boundaries {
        debug_assert!(self.is_made[mask]);
        &self.masks[mask]
    }

    #[inline]
    pub(super) fn is_made(&self, mask: MaskId) -> bool {
        self.is_made[mask]
    }

    /// Takes a mask that was made by running ops, and gives back the old one.
    pub(super) fn replace(&mut self, mask: MaskId, set: Boundaries) -> Boundaries {
        self.is_made[mask] = true;
        std::mem::replace(&mut self.masks[mask], set)
    }

    /// Makes a mask that needs no ops.
    #[inline]
    pub(super) fn make(&mut self, program: &BitProgram, mask: MaskId) {
        if !std::mem::replace(&mut self.is_made[mask], true) {
            let mut set = std::mem::take(&mut self.masks[mask]);
            self.fill(program, mask, &mut set);
            self.masks[mask] = set;
        }
    }

    /// `None` for a mask that has yet to be made whole.
    #[inline]
    pub(super) fn source(&mut self, program: &BitProgram, mask: MaskId) -> Option<MaskSource> {
        match program.masks[mask] {
            _ if self.is_made[mask] => Some(MaskSource::Made(mask)),
            Mask::Set(set) => Some(MaskSource::Test(self.test(program, mask, set))),
            Mask::EqualsBack(back, equality) if back.unsigned_abs() <= Seek::FARTHEST => {
                Some(MaskSource::EqualsBack(back, equality))
            }
            Mask::Assert(assertion, needed) => {
                text::holds_between(assertion, 0, 0)?;
                let Mask::Set(set) = program.masks[needed] else {
                    unreachable!("an assertion needs a set");
                };
                Some(MaskSource::Assert(
                    assertion,
                    self.test(program, needed, set),
                ))
            }
            _ => None,
        }
    }

    /// One word of a mask.
    #[inline(always)]
    pub(super) fn word(&self, lanes: impl Lanes, source: &MaskSource, index: usize) -> u64 {
        let (bytes, content) = (self.keys(false), self.content.words());
        match *source {
            MaskSource::Made(mask) => self.masks[mask].words()[index],
            MaskSource::Test(ref test) => {
                test.word(lanes, block(bytes, 64 * index)) & content[index]
            }
            MaskSource::EqualsBack(back, Equality { folds, is_sure }) => {
                let (keys, at) = (self.padded_keys(folds), Seek::FARTHEST + 64 * index);
                let other = block(keys, at.wrapping_add_signed(-back));
                let equal = lanes.equal(block(keys, at), other) & content[index];
                match is_sure && self.is_narrowed {
                    true => equal & !lanes.below(block(bytes, 64 * index), 0),
                    false => equal,
                }
            }
            MaskSource::Assert(assertion, ref test) => {
                let earlier = block(self.padded_keys(false), Seek::FARTHEST + 64 * index - 1);
                let carry = index.checked_sub(1).map_or(0, |last| content[last] >> 63);
                let before = test.word(lanes, earlier) & (content[index] << 1 | carry);
                let after = test.word(lanes, block(bytes, 64 * index)) & content[index];
                text::holds_between(assertion, before, after).unwrap_or(0)
            }
        }
    }

    #[inline]
    fn test(&mut self, program: &BitProgram, mask: MaskId, set: SetId) -> ByteTest {
        let narrowing = self.narrowing.as_ref().filter(|_| self.is_narrowed);
        let example = |byte: u8| match narrowing {
            Some(narrowing) if !byte.is_ascii() => narrowing.example(byte),
            _ => Some(char::from(byte)),
        };
        let has = |byte: u8| example(byte).is_some_and(|own| program.sets[set].contains(own));
        let occurs = |byte: u8| {
            (byte.is_ascii() || !program.unicode || (self.is_narrowed && example(byte).is_some()))
                && Some(byte) != self.terminator
        };
        *self.tests[mask][usize::from(self.is_narrowed)]
            .get_or_insert_with(|| ByteTest::of(has, occurs))
    }

    fn fill(&mut self, program: &BitProgram, mask: MaskId, set: &mut Boundaries) {
        let test = match program.masks[mask] {
            Mask::Assert(assertion, needed) => {
                return self.fill_assertion(program, assertion, needed, set);
            }
            Mask::Look { .. } => unreachable!("the sieve makes those"),
            Mask::EqualsBack(back, equality) => {
                return self.kernel.run(Compare(self, back, equality, set));
            }
            Mask::Set(own) => self.test(program, mask, own),
        };
        let opposite = test.opposite().and_then(|opposite| {
            let mut masks = self.tests.iter().zip(&self.is_made);
            masks.position(|(tests, &is_made)| {
                is_made && tests[usize::from(self.is_narrowed)] == Some(opposite)
            })
        });
        match opposite {
            Some(opposite) => self.kernel.widely(
                #[inline(always)]
                || {
                    set.copy(&self.content);
                    set.subtract(&self.masks[opposite]);
                },
            ),
            None => self.kernel.run(Fill {
                set,
                among: &self.content,
                bytes: self.keys(false),
                test,
            }),
        }
    }

    fn fill_assertion(
        &mut self,
        program: &BitProgram,
        assertion: Assertion,
        needed: MaskId,
        set: &mut Boundaries,
    ) {
        if !matches!(assertion, Assertion::StartRecord | Assertion::EndRecord) {
            self.make(program, needed);
        }
        let Window { content, masks, .. } = &*self;
        let needed = &masks[needed];
        self.kernel.widely(
            #[inline(always)]
            || match assertion {
                Assertion::StartRecord => set.between(content, |before, _| !before),
                Assertion::EndRecord => set.between(content, |_, after| !after),
                Assertion::EndLine | Assertion::EndRecordOrLastNewline => {
                    // First the symbols at which it does not hold.
                    set.copy(content);
                    match assertion {
                        Assertion::EndLine => set.subtract(needed),
                        _ => {
                            set.shift(Direction::Backward, 1);
                            set.combine(needed, |followed, newline| followed | !newline);
                            set.intersect(content);
                        }
                    }
                    set.invert();
                }
                Assertion::StartNonFinalLine => {
                    // Not after a symbol, unless that is a newline with another symbol after it.
                    set.copy(content);
                    set.shift(Direction::Backward, 1);
                    set.intersect(needed);
                    set.combine(content, |opens_line, symbol| symbol & !opens_line);
                    set.shift(Direction::Forward, 1);
                    set.invert();
                }
                Assertion::WordBoundary => set.between(needed, |before, after| before ^ after),
                _ => set.between(needed, |before, after| {
                    text::holds_between(assertion, before, after).unwrap_or(0)
                }),
            },
        );
    }
}

#[inline(always)]
fn block(bytes: &[u8], at: usize) -> &Bytes {
    bytes[at..].first_chunk().expect("a window is padded")
}

/// Makes the set of the symbols that equal the one so far back, or ahead if that is negative.
struct Compare<'c>(&'c Window, isize, Equality, &'c mut Boundaries);

impl Job for Compare<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Compare(window, back, equality, set) = self;
        let (keys, content) = (window.keys(equality.folds), &window.content);
        set.resize(content.len());
        let words = set.words_mut().iter_mut().zip(keys.as_chunks().0);
        if back.unsigned_abs() <= Seek::FARTHEST {
            let others =
                &window.padded_keys(equality.folds)[Seek::FARTHEST.wrapping_add_signed(-back)..];
            for (((word, own), other), content) in
                words.zip(others.as_chunks().0).zip(content.words())
            {
                *word = content & lanes.equal(own, other);
            }
        } else {
            let later = keys.get(back.unsigned_abs()..).unwrap_or_default();
            for ((word, own), later) in words.zip(later.as_chunks().0) {
                *word = lanes.equal(own, later);
            }
            set.shift(Direction::Forward, back.max(0).unsigned_abs());
            set.intersect(content);
        }
        if equality.is_sure {
            window.keep_faithful(set, lanes);
        }
    }
}
