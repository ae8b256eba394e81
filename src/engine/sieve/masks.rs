//! A window's masks. Each is made when it is first needed.

use super::program::{BitProgram, Equality, Mask, MaskId, Seek};
use super::window::Window;
use crate::pattern::program::SetId;
use crate::pattern::syntax::Assertion;
use crate::simd::{ByteTest, Job, Lanes};
use crate::text::boundaries::{Boundaries, Direction};
use crate::text::holds_between;

/// What a window keeps for one mask.
#[derive(Clone, Default)]
pub(super) struct MaskSlot {
    pub(super) set: Boundaries,
    pub(super) is_made: bool,
    /// For a class, its test of plain text and that of narrowed text.
    pub(super) tests: [Option<ByteTest>; 2],
}

impl Window {
    /// A mask that [`Window::make`] has made.
    #[inline]
    pub(super) fn mask(&self, mask: MaskId) -> &Boundaries {
        debug_assert!(self.masks[mask].is_made);
        &self.masks[mask].set
    }

    /// Makes a mask that is not lookaround, unless it is made already.
    pub(super) fn make(&mut self, program: &BitProgram, mask: MaskId) {
        if std::mem::replace(&mut self.masks[mask].is_made, true) {
            return;
        }
        let mut set = std::mem::take(&mut self.masks[mask].set);
        match program.masks[mask] {
            Mask::Set(symbols) => {
                let test = self.test(program, mask, symbols);
                self.mark(test, &mut set);
            }
            Mask::EqualsBack(back, equality) => {
                self.kernel.run(Compare(self, back, equality, &mut set))
            }
            Mask::Assert(assertion, needed) => {
                if !matches!(assertion, Assertion::StartRecord | Assertion::EndRecord) {
                    self.make(program, needed);
                }
                let (content, needed) = (&self.content, &self.masks[needed].set);
                self.kernel.widely(
                    #[inline(always)]
                    || fill_assertion(assertion, content, needed, &mut set),
                );
            }
            Mask::Look(_) => unreachable!("lookaround is made by running its ops"),
        }
        self.masks[mask].set = set;
    }

    /// The test by which the bytes of this window show the members of a class.
    #[inline]
    fn test(&mut self, program: &BitProgram, mask: MaskId, set: SetId) -> ByteTest {
        let narrowing = self.narrowing.as_ref().filter(|_| self.is_narrowed);
        let example = |byte: u8| match narrowing {
            Some(narrowing) if !byte.is_ascii() => narrowing.example(byte),
            _ => (byte.is_ascii() || !program.unicode).then_some(char::from(byte)),
        };
        let has = |byte: u8| example(byte).is_some_and(|symbol| program.sets[set].contains(symbol));
        let occurs = |byte: u8| example(byte).is_some() && Some(byte) != self.terminator;
        let known = &mut self.masks[mask].tests[usize::from(self.is_narrowed)];
        *known.get_or_insert_with(|| ByteTest::of(has, occurs))
    }
}

/// Makes the set of where an assertion holds. `needed` has the word characters, or the newlines.
#[inline(always)]
fn fill_assertion(
    assertion: Assertion,
    content: &Boundaries,
    needed: &Boundaries,
    set: &mut Boundaries,
) {
    match assertion {
        Assertion::StartRecord => set.between(content, |before, _| !before),
        Assertion::EndRecord => set.between(content, |_, after| !after),
        Assertion::EndLine => {
            set.copy(content);
            set.combine(needed, |symbol, newline| !symbol | newline);
        }
        Assertion::EndRecordOrLastNewline => {
            set.copy(content);
            set.shift(Direction::Backward, 1);
            set.combine(needed, |is_followed, newline| !is_followed & newline);
            set.combine(content, |last_newline, symbol| last_newline | !symbol);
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
        // The usual one gets a loop of its own.
        Assertion::WordBoundary => set.between(needed, |before, after| before ^ after),
        _ => set.between(needed, |before, after| {
            holds_between(assertion, before, after).unwrap_or(0)
        }),
    }
}

/// Makes the set of the symbols that equal the one so far back, or ahead if that is negative.
struct Compare<'c>(&'c Window, isize, Equality, &'c mut Boundaries);

impl Job for Compare<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Compare(window, back, equality, set) = self;
        let keys = window.keys(equality.folds);
        // Near symbols are read from the padding too. For far ones the earlier symbol of each pair is
        // marked, and the marks are moved afterwards.
        let (others, shift);
        if back.unsigned_abs() <= Seek::FARTHEST {
            let padded = window.padded_keys(equality.folds);
            (others, shift) = (&padded[Seek::FARTHEST.wrapping_add_signed(-back)..], 0);
        } else {
            others = keys.get(back.unsigned_abs()..).unwrap_or_default();
            shift = back.max(0).unsigned_abs();
        }
        set.resize(window.content.len());
        let pairs = keys.as_chunks().0.iter().zip(others.as_chunks().0);
        for (word, (block, other)) in set.words_mut().iter_mut().zip(pairs) {
            *word = lanes.equal(block, other);
        }
        set.shift(Direction::Forward, shift);
        set.intersect(&window.content);
        if equality.is_sure {
            window.keep_faithful(set, lanes);
        }
    }
}
