//! Some whole records as one byte for each symbol, with the masks that a program asks for.
//!
//! A terminator is in no mask of symbols, so nothing moves from one record into the next.

use std::ops::Range;

use super::narrow::{Narrow, Narrowed, Narrowing};
use super::program::{BitProgram, Mask, MaskId, Seek};
use crate::pattern::syntax::Assertion;
use crate::simd::{ByteSet, Job, Kernel, Lanes};
use crate::text;
use crate::text::boundaries::{Boundaries, Direction};
use crate::text::record::{Layout, Terminator};

/// Bytes past the text's end that a kernel may read. It may read [`Seek::FARTHEST`] before its start.
const PADDING: usize = 256 + Seek::FARTHEST;

/// A boundary counted from the start of a window, not from that of its record, and in symbols, not
/// in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct WindowBoundary(pub(super) usize);

/// The quickest test for a set's bytes.
#[derive(Clone, Copy)]
enum Test {
    Is(u8),
    IsNot(u8),
    Within(ByteSet),
    /// Equal to the byte this far back, or ahead if that is negative.
    EqualsBack(isize),
}

impl Test {
    /// The test for a set, where only bytes up to `last` occur.
    fn of(has: impl Fn(u8) -> bool, last: u8) -> Test {
        let set = ByteSet::of(|byte| byte <= last && has(byte));
        let only = |value: bool| {
            let mut bytes = (0..=last).filter(|&byte| set.contains(byte) == value);
            bytes.next().filter(|_| bytes.next().is_none())
        };
        only(true)
            .map(Test::Is)
            .or(only(false).map(Test::IsNot))
            .unwrap_or(Test::Within(set))
    }
}

/// Bytes that start on a cache line, so that no vector straddles two.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    start: usize,
}

impl Buffer {
    fn room(&mut self, length: usize) -> &mut [u8] {
        if self.bytes.len() < length + PADDING + 64 + Seek::FARTHEST {
            self.bytes = vec![0; length + PADDING + 64 + Seek::FARTHEST];
            self.start = self.bytes.as_ptr().addr().wrapping_neg() % 64 + Seek::FARTHEST;
        }
        &mut self.bytes[self.start..]
    }

    fn bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }
}

pub(super) struct Window {
    pub(super) kernel: Kernel,
    symbols: Buffer,
    /// The same with case folded, if the program asks for that.
    folded: Buffer,
    folds: bool,
    narrowing: Option<Box<Narrowing>>,
    /// Whether the text has characters past ASCII, for which its bytes are only hashes.
    pub(super) is_narrowed: bool,
    /// Whether it has so many that most records will have some.
    pub(super) is_mostly_wide: bool,
    /// Before the last byte of each terminator, and at the end of a record that has none.
    lasts: Boundaries,
    /// Before the symbols of the records.
    pub(super) content: Boundaries,
    /// The boundaries that are in a record.
    pub(super) all: Boundaries,
    masks: Vec<Boundaries>,
    is_made: Vec<bool>,
    /// By mask: for plain text, and for narrowed text.
    tests: Vec<[Option<Test>; 2]>,
}

impl Window {
    pub(super) fn new(program: &BitProgram, kernel: Kernel) -> Window {
        let count = program.masks.len();
        let (symbols, folded, lasts, content, all) = Default::default();
        let (masks, is_made, tests) = (
            vec![Boundaries::default(); count],
            vec![false; count],
            vec![[None; 2]; count],
        );
        Window {
            kernel,
            symbols,
            folded,
            folds: program.folds,
            narrowing: None,
            is_narrowed: false,
            is_mostly_wide: false,
            lasts,
            content,
            all,
            masks,
            is_made,
            tests,
        }
    }

    /// Turns to these records, and says whether the sieve can read them.
    pub(super) fn load(&mut self, program: &BitProgram, text: &[u8], layout: Layout) -> bool {
        let (kernel, room) = (self.kernel, self.symbols.room(text.len()));
        let Some(Narrowed {
            length,
            is_wide,
            may_have_return,
        }) = kernel.run(Narrow {
            program,
            narrowing: &mut self.narrowing,
            text,
            out: room,
        })
        else {
            return false;
        };
        self.is_narrowed = is_wide && program.unicode;
        self.is_mostly_wide = text.len() - length > length / 64;
        let caseless = self
            .narrowing
            .as_ref()
            .map_or(0xFF, |narrowing| narrowing.caseless_bits());
        if self.folds {
            let pairs = self.folded.room(length).iter_mut().zip(&room[..length]);
            kernel.widely(
                #[inline(always)]
                move || {
                    for (slot, &byte) in pairs {
                        let kept = if byte.is_ascii_lowercase() { !0x20 } else { !0 };
                        *slot = byte & if byte.is_ascii() { kept } else { caseless };
                    }
                },
            );
        }
        self.is_made.fill(false);
        self.find_records(length, layout, may_have_return);
        true
    }

    fn find_records(&mut self, length: usize, layout: Layout, may_have_return: bool) {
        let Window {
            kernel,
            lasts,
            content,
            all,
            ..
        } = self;
        let bytes = self.symbols.bytes();
        let is_terminated = matches!(layout, Layout::Terminated(terminator) if bytes[length - 1] == terminator.byte());
        let count = length + usize::from(!is_terminated);
        all.fill_with(count, |_| !0);
        match layout {
            Layout::Single => lasts.reset(count),
            Layout::Terminated(terminator) => kernel.run(Fill {
                set: lasts,
                among: all,
                bytes,
                test: Test::Is(terminator.byte()),
            }),
        }
        let has_pairs = may_have_return && layout == Layout::Terminated(Terminator::NewlineOrCrlf);
        if has_pairs {
            kernel.run(Fill {
                set: content,
                among: all,
                bytes,
                test: Test::Is(b'\r'),
            });
        }
        kernel.widely(
            #[inline(always)]
            || {
                if has_pairs {
                    // `content` is first the newlines after a carriage return, which are in no record.
                    content.shift(Direction::Forward, 1);
                    content.intersect(lasts);
                    if !is_terminated {
                        content.remove(length);
                    }
                    all.subtract(content);
                    content.shift(Direction::Backward, 1);
                    content.unite(lasts);
                } else {
                    content.copy(lasts);
                }
                if !is_terminated {
                    lasts.insert(length);
                    content.insert(length);
                }
                content.invert();
            },
        );
    }

    /// The bytes that references compare.
    #[inline(always)]
    pub(super) fn keys(&self, folds: bool) -> &[u8] {
        &self.padded_keys(folds)[Seek::FARTHEST..]
    }

    /// The same, from [`Seek::FARTHEST`] bytes before the first.
    #[inline(always)]
    pub(super) fn padded_keys(&self, folds: bool) -> &[u8] {
        debug_assert!(self.folds || !folds);
        let Buffer { bytes, start } = if folds { &self.folded } else { &self.symbols };
        &bytes[start - Seek::FARTHEST..]
    }

    /// Drops the symbols whose bytes are only hashes.
    #[inline(always)]
    pub(super) fn keep_faithful(&self, symbols: &mut Boundaries, lanes: impl Lanes) {
        if self.is_narrowed {
            let blocks = self.symbols.bytes().as_chunks().0;
            for (word, block) in symbols.words_mut().iter_mut().zip(blocks) {
                *word &= !lanes.below(block, 0);
            }
        }
    }

    /// Among the members of one word of a set, has those that are the first in their records. `carry`
    /// says that a record has begun and had none yet.
    #[inline(always)]
    pub(super) fn firsts(&self, index: usize, word: u64, carry: &mut bool) -> u64 {
        let lasts = self.lasts.words()[index];
        let (sum, overflows) = (!(word | lasts)).overflowing_add(lasts << 1 | u64::from(*carry));
        *carry = overflows | (lasts >> 63 != 0);
        sum
    }

    /// Whether equal bytes are equal characters between these boundaries.
    #[inline]
    pub(super) fn is_faithful(&self, span: Range<WindowBoundary>) -> bool {
        !self.is_narrowed || text::is_ascii(&self.symbols.bytes()[span.start.0..span.end.0])
    }

    /// The boundaries from the start of the record that holds `at` to its terminator's last byte.
    #[inline]
    pub(super) fn record(&self, WindowBoundary(at): WindowBoundary) -> Range<WindowBoundary> {
        let start = self.lasts.previous(at).map_or(0, |last| last + 1);
        WindowBoundary(start)..WindowBoundary(self.lasts.next(at).unwrap_or(at))
    }

    /// The byte offset of a boundary in the text that was loaded. `passed` starts at 0, and serves
    /// boundaries that are asked for in order.
    #[inline]
    pub(super) fn offset(
        &self,
        text: &[u8],
        WindowBoundary(boundary): WindowBoundary,
        passed: &mut usize,
    ) -> usize {
        self.narrowing
            .as_ref()
            .filter(|_| self.is_narrowed)
            .map_or(boundary, |narrowing| {
                narrowing.offset(text, boundary, passed)
            })
    }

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

    fn fill(&mut self, program: &BitProgram, mask: MaskId, set: &mut Boundaries) {
        let (bytes, test) = match program.masks[mask] {
            Mask::Assert(assertion, needed) => {
                return self.fill_assertion(program, assertion, needed, set);
            }
            Mask::Look { .. } => unreachable!("the sieve makes those"),
            Mask::EqualsBack(distance, equality) => {
                self.kernel.run(Fill {
                    set,
                    among: &self.content,
                    bytes: self.keys(equality.folds),
                    test: Test::EqualsBack(distance),
                });
                if equality.is_sure {
                    self.kernel.run(KeepFaithful(self, set));
                }
                return;
            }
            Mask::Set(own) => {
                let narrowing = self.narrowing.as_ref().filter(|_| self.is_narrowed);
                let example = |byte: u8| {
                    narrowing
                        .filter(|_| byte >= 0x80)
                        .map_or(Some(char::from(byte)), |narrowing| narrowing.example(byte))
                };
                let has = |byte: u8| {
                    example(byte).is_some_and(|example| program.sets[own].contains(example))
                };
                let last = if program.unicode && !self.is_narrowed {
                    0x7F
                } else {
                    0xFF
                };
                (
                    self.symbols.bytes(),
                    *self.tests[mask][usize::from(self.is_narrowed)]
                        .get_or_insert_with(|| Test::of(has, last)),
                )
            }
        };
        self.kernel.run(Fill {
            set,
            among: &self.content,
            bytes,
            test,
        });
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

struct KeepFaithful<'k>(&'k Window, &'k mut Boundaries);

impl Job for KeepFaithful<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        self.0.keep_faithful(self.1, lanes);
    }
}

/// Makes the set of the bytes that pass a test, among some.
struct Fill<'f> {
    set: &'f mut Boundaries,
    among: &'f Boundaries,
    bytes: &'f [u8],
    test: Test,
}

impl Job for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Fill {
            set,
            among,
            bytes,
            test,
        } = self;
        set.resize(among.len());
        let words = set
            .words_mut()
            .iter_mut()
            .zip(among.words())
            .zip(bytes.as_chunks().0);
        match test {
            Test::Is(byte) => {
                for ((word, among), block) in words {
                    *word = among & lanes.equal_to(block, byte);
                }
            }
            Test::IsNot(byte) => {
                for ((word, among), block) in words {
                    *word = among & !lanes.equal_to(block, byte);
                }
            }
            Test::Within(members) => {
                for ((word, among), block) in words {
                    *word = among & lanes.within(block, &members);
                }
            }
            Test::EqualsBack(0) => set.copy(among),
            Test::EqualsBack(back) => {
                let distance = back.unsigned_abs();
                let later = bytes.get(distance..).unwrap_or_default().as_chunks().0;
                for (((word, _), block), later) in words.zip(later) {
                    *word = lanes.equal(block, later);
                }
                set.shift(Direction::Forward, back.max(0).unsigned_abs());
                set.intersect(among);
            }
        }
    }
}
