//! Some whole records as one byte for each symbol. `masks` makes the sets that a program asks for.
//!
//! A terminator is in no mask of symbols, so nothing moves from one record into the next.

use std::ops::Range;

use super::masks::MaskSlot;
use super::narrow::{Narrow, Narrowing};
use super::program::{BitProgram, Seek};
use crate::simd::{ByteTest, Bytes, Kernel, Lanes, Upcoming};
use crate::text::boundaries::{Boundaries, Direction};
use crate::text::record::{Layout, Terminator};
use crate::text::{self, ByteOffset};

/// Bytes past the text's end that a kernel may read. It may read [`Seek::FARTHEST`] before its start.
const PADDING: usize = 256 + Seek::FARTHEST;

/// A boundary counted from the start of a window, not from that of its record, and in symbols, not
/// in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct WindowBoundary(pub(super) usize);

/// The 64 bytes from a place on, for which a window's padding leaves room.
#[inline(always)]
pub(super) fn block(bytes: &[u8], at: usize) -> &Bytes {
    bytes[at..at + 64].try_into().expect("a block has 64 bytes")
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

#[derive(Default)]
pub(super) struct Window {
    pub(super) kernel: Kernel,
    symbols: Buffer,
    /// The same with case folded, if the program asks for that.
    folded: Buffer,
    pub(super) narrowing: Option<Box<Narrowing>>,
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
    pub(super) masks: Vec<MaskSlot>,
    /// The byte that ends records, about which the tests of classes may say anything.
    pub(super) terminator: Option<u8>,
    /// The next window's text.
    pub(super) upcoming: Upcoming,
}

impl Window {
    pub(super) fn new(program: &BitProgram, kernel: Kernel) -> Window {
        Window {
            kernel,
            masks: vec![MaskSlot::default(); program.masks.len()],
            ..Window::default()
        }
    }

    /// Turns to these records, and says whether the sieve can read them.
    pub(super) fn load(&mut self, program: &BitProgram, text: &[u8], layout: Layout) -> bool {
        let (kernel, room) = (self.kernel, self.symbols.room(text.len()));
        self.upcoming = Upcoming::after(text);
        let Some(narrowed) = kernel.run(Narrow {
            program,
            narrowing: &mut self.narrowing,
            text,
            out: room,
            upcoming: &self.upcoming,
        }) else {
            return false;
        };
        let length = narrowed.length;
        self.is_narrowed = narrowed.is_wide && program.unicode;
        self.is_mostly_wide = text.len() - length > length / 64;
        if program.folds {
            let narrowing = self.narrowing.as_deref();
            let caseless = narrowing.map_or(0xFF, Narrowing::caseless_bits);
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

        let terminator = match layout {
            Layout::Single => None,
            Layout::Terminated(terminator) => Some(terminator.byte()),
        };
        if std::mem::replace(&mut self.terminator, terminator) != terminator {
            self.masks.fill(MaskSlot::default());
        }
        for slot in &mut self.masks {
            slot.is_made = false;
        }
        self.find_records(length, layout, narrowed.may_have_return);
        true
    }

    /// Makes `lasts`, `content` and `all` for the symbols that have just been loaded.
    fn find_records(&mut self, length: usize, layout: Layout, may_have_return: bool) {
        let (lasts, content, all) = (&mut self.lasts, &mut self.content, &mut self.all);
        let (kernel, bytes) = (self.kernel, self.symbols.bytes());
        let is_terminated = self.terminator.is_some_and(|end| bytes[length - 1] == end);
        let count = length + usize::from(!is_terminated);
        all.fill_with(count, |_| !0);
        let mark = |test: ByteTest, set: &mut Boundaries| {
            set.resize(count);
            test.mark(kernel, bytes, &self.upcoming, set.words_mut());
            set.truncate(length);
        };
        match self.terminator {
            None => lasts.reset(count),
            Some(byte) => mark(ByteTest::Is(byte), lasts),
        }
        let has_pairs = may_have_return && layout == Layout::Terminated(Terminator::NewlineOrCrlf);
        if has_pairs {
            mark(ByteTest::Is(b'\r'), content);
        }
        kernel.widely(
            #[inline(always)]
            || {
                if has_pairs {
                    // `content` is first the newlines after a carriage return, which are in no record.
                    content.shift(Direction::Forward, 1);
                    content.intersect(lasts);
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

    /// Replaces a set with the last boundary of each record in which it has a member.
    pub(super) fn keep_lasts(&self, set: &mut Boundaries) {
        let mut carry = 0;
        for (word, &lasts) in set.words_mut().iter_mut().zip(self.lasts.words()) {
            let (sum, overflows) = (!lasts).overflowing_add(*word & !lasts | carry & !lasts);
            *word = (sum | *word | carry) & lasts;
            carry = overflows.into();
        }
    }

    /// How many members a set has.
    pub(super) fn count(&self, set: &Boundaries) -> usize {
        self.kernel.widely(
            #[inline(always)]
            || set.count(),
        )
    }

    /// Makes the set of the records' symbols that pass a test.
    #[inline]
    pub(super) fn mark(&self, test: ByteTest, set: &mut Boundaries) {
        set.resize(self.content.len());
        let bytes = self.symbols.bytes();
        test.mark(self.kernel, bytes, &self.upcoming, set.words_mut());
        self.kernel.widely(
            #[inline(always)]
            || set.intersect(&self.content),
        );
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
    #[inline(always)]
    pub(super) fn offset(&self, text: &[u8], at: WindowBoundary, passed: &mut usize) -> ByteOffset {
        match &self.narrowing {
            Some(narrowing) if self.is_narrowed => narrowing.offset(text, at.0, passed),
            _ => ByteOffset(at.0),
        }
    }
}
