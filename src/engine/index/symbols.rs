//! Which symbols of a record belong to a class.

use regex_syntax::hir::ClassUnicode;

use crate::simd::{ByteSet, ByteTest, Kernel, Upcoming};
use crate::text::boundaries::Boundaries;
use crate::text::{Text, unicode};

pub(super) struct Symbols {
    pub(super) class: ClassUnicode,
    /// The members below 256, for a record whose bytes are its symbols.
    bytes: ByteSet,
    /// The same as a test, and then that for a decoded record: the members in ASCII, and all else if
    /// any of that is a member.
    tests: [ByteTest; 2],
    /// Whether it holds some characters past ASCII and lacks others.
    is_mixed: bool,
}

impl Symbols {
    pub(super) fn new(class: ClassUnicode) -> Symbols {
        let has = |byte: u8| unicode::contains(&class, byte.into());
        let may_have = |byte: u8| match byte.is_ascii() {
            true => has(byte),
            false => !class.is_ascii(),
        };
        let mut others = class.clone();
        others.negate();
        Symbols {
            bytes: ByteSet::of(has),
            tests: [
                ByteTest::of(has, |_| true),
                ByteTest::of(may_have, |_| true),
            ],
            is_mixed: !class.is_ascii() && !others.is_ascii(),
            class,
        }
    }

    pub(super) fn is_everything(&self) -> bool {
        matches!(self.class.ranges(), [all] if all.start() == '\0' && all.end() == char::MAX)
    }

    /// Whether a member follows this boundary.
    #[inline(always)]
    pub(super) fn follows(&self, text: &Text, at: usize) -> bool {
        match text.bytes.get(at) {
            Some(&byte) if byte.is_ascii() || !text.is_decoded() => self.bytes.contains(byte),
            _ => (text.get(at)).is_some_and(|symbol| unicode::contains(&self.class, symbol)),
        }
    }

    /// Makes the set of the boundaries before a member.
    pub(super) fn mark(&self, text: Text, kernel: Kernel, members: &mut Boundaries) {
        let test = self.tests[usize::from(text.is_decoded())];
        mark_bytes(test, text.bytes, kernel, members);
        if !(self.is_mixed && text.is_decoded()) {
            return;
        }
        // A text uses few characters, and a large class takes a search to ask.
        let mut asked = [('\0', false); 256];
        for (at, symbol) in text.wide_symbols() {
            let known = &mut asked[symbol as usize % 256];
            if known.0 != symbol {
                *known = (symbol, unicode::contains(&self.class, symbol));
            }
            members.words_mut()[at / 64] ^= u64::from(!known.1) << (at % 64);
        }
    }
}

fn mark_bytes(test: ByteTest, bytes: &[u8], kernel: Kernel, members: &mut Boundaries) {
    members.resize(bytes.len() + 1);
    let ((blocks, rest), nothing) = (bytes.as_chunks::<64>(), &Upcoming::default());
    let (words, last) = members.words_mut().split_at_mut(blocks.len());
    test.mark(kernel, bytes, nothing, words);
    let mut padded = [0; 64];
    padded[..rest.len()].copy_from_slice(rest);
    test.mark(kernel, &padded, nothing, last);
    members.truncate(bytes.len());
}
