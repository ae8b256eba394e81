//! A window's masks, each of which is made when it is first needed.

use super::program::{BitProgram, Equality, Mask, MaskId, Seek};
use super::window::Window;
use crate::pattern::program::SetId;
use crate::pattern::syntax::Assertion;
use crate::simd::{ByteTest, Job, Lanes};
use crate::text;
use crate::text::boundaries::{Boundaries, Direction};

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

    #[inline]
    fn test(&mut self, program: &BitProgram, mask: MaskId, set: SetId) -> ByteTest {
        let narrowing = self.narrowing.as_ref().filter(|_| self.is_narrowed);
        let example = |byte: u8| match narrowing {
            Some(narrowing) if !byte.is_ascii() => narrowing.example(byte),
            _ => Some(char::from(byte)),
        };
        let has = |byte: u8| example(byte).is_some_and(|symbol| program.sets[set].contains(symbol));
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
            Mask::Set(symbols) => self.test(program, mask, symbols),
        };
        self.mark(test, set);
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

/// Makes the set of the symbols that equal the one so far back, or ahead if that is negative.
struct Compare<'c>(&'c Window, isize, Equality, &'c mut Boundaries);

impl Job for Compare<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Compare(window, back, equality, set) = self;
        let (keys, content) = (window.keys(equality.folds), &window.content);
        set.resize(content.len());
        let mut fetch = window.upcoming.share(content.words().len());
        let words = set.words_mut().iter_mut().zip(keys.as_chunks().0);
        if back.unsigned_abs() <= Seek::FARTHEST {
            let others =
                &window.padded_keys(equality.folds)[Seek::FARTHEST.wrapping_add_signed(-back)..];
            for (((word, block), other), content) in
                words.zip(others.as_chunks().0).zip(content.words())
            {
                fetch();
                *word = content & lanes.equal(block, other);
            }
        } else {
            let later = keys.get(back.unsigned_abs()..).unwrap_or_default();
            for ((word, block), later) in words.zip(later.as_chunks().0) {
                *word = lanes.equal(block, later);
            }
            set.shift(Direction::Forward, back.max(0).unsigned_abs());
            set.intersect(content);
        }
        if equality.is_sure {
            window.keep_faithful(set, lanes);
        }
    }
}
