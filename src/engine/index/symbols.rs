//! Which symbols of a record belong to a class.

use regex_syntax::hir::ClassUnicode;

use crate::simd::{ByteSet, Job, Kernel, Lanes};
use crate::text::boundaries::Boundaries;
use crate::text::{Text, unicode};

pub(super) struct Symbols {
    pub(super) class: ClassUnicode,
    /// The members below 256, for a record whose bytes are its symbols.
    bytes: ByteSet,
    /// For a decoded record: the members in ASCII, and all else if any of that is a member.
    narrow: ByteSet,
    /// Whether it holds some characters past ASCII and lacks others.
    is_mixed: bool,
}

impl Symbols {
    pub(super) fn new(class: ClassUnicode) -> Symbols {
        let has = |byte: u8| unicode::contains(&class, byte.into());
        let mut others = class.clone();
        others.negate();
        Symbols {
            bytes: ByteSet::of(has),
            narrow: ByteSet::of(|byte| {
                if byte.is_ascii() {
                    has(byte)
                } else {
                    !class.is_ascii()
                }
            }),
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
        members.resize(text.len() + 1);
        kernel.run(Marking {
            symbols: self,
            text,
            words: members.words_mut(),
        });
    }
}

struct Marking<'m> {
    symbols: &'m Symbols,
    text: Text<'m>,
    words: &'m mut [u64],
}

impl Job for Marking<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Marking {
            symbols,
            text,
            words,
        } = self;
        let (set, is_mixed) = match text.is_decoded() {
            true => (&symbols.narrow, symbols.is_mixed),
            false => (&symbols.bytes, false),
        };
        let (blocks, rest) = text.bytes.as_chunks::<64>();
        let mut padded = [0; 64];
        padded[..rest.len()].copy_from_slice(rest);
        // A text uses few characters, and a large class takes a search to ask.
        let mut asked = [('\0', false); 256];
        for (index, word) in words.iter_mut().enumerate() {
            let block = blocks.get(index).unwrap_or(&padded);
            *word = lanes.within(block, set);
            if !is_mixed {
                continue;
            }
            for bit in Boundaries::ones(lanes.below(block, 0)) {
                let symbol = text.get(index * 64 + bit).unwrap_or_default();
                let known = &mut asked[symbol as usize % 256];
                if known.0 != symbol {
                    *known = (symbol, unicode::contains(&symbols.class, symbol));
                }
                *word ^= u64::from(!known.1) << bit;
            }
        }
        words[blocks.len()] &= (1 << rest.len()) - 1;
    }
}
