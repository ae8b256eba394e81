//! A record as a row of symbols, one for each character.
//!
//! Engines count in boundaries: 0 is before the first symbol and `len` after the last. Only
//! [`Text::offsets`] turns boundaries into byte offsets.

use std::ops::Range;

use crate::meter::{Halt, Meter, Outcome};
use crate::syntax::Assertion;
use crate::unicode;

/// Engines store boundaries in 32 bits, and keep the top few values as marks.
const LONGEST_RECORD: usize = u32::MAX as usize - 1024;

#[derive(Clone, Copy)]
pub(crate) enum Symbols<'t> {
    /// ASCII, or any bytes with Unicode off.
    Bytes(&'t [u8]),
    Chars(&'t [char]),
}

#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    pub(crate) symbols: Symbols<'t>,
    pub(crate) unicode: bool,
    offsets: &'t [u32],
}

/// Room for a record that has to be decoded.
#[derive(Default)]
pub(crate) struct Decoder {
    chars: Vec<char>,
    offsets: Vec<u32>,
}

impl Decoder {
    #[inline]
    pub(crate) fn read<'t>(
        &'t mut self,
        record: &'t [u8],
        unicode: bool,
        meter: &mut Meter,
    ) -> Outcome<Text<'t>> {
        self.chars.clear();
        if record.len() > LONGEST_RECORD {
            return Err(Halt::Memory);
        }
        if !unicode || record.is_ascii() {
            return Ok(Text {
                symbols: Symbols::Bytes(record),
                unicode,
                offsets: &[],
            });
        }
        meter.claim(record.len().saturating_mul(8))?;
        self.decode(record);
        Ok(self.reread(record, unicode))
    }

    /// The text that [`Decoder::read`] last gave for this record, without decoding it again.
    pub(crate) fn reread<'t>(&'t self, record: &'t [u8], unicode: bool) -> Text<'t> {
        match self.chars.is_empty() {
            true => Text {
                symbols: Symbols::Bytes(record),
                unicode,
                offsets: &[],
            },
            false => Text {
                symbols: Symbols::Chars(&self.chars),
                unicode,
                offsets: &self.offsets,
            },
        }
    }

    fn decode(&mut self, record: &[u8]) {
        self.offsets.clear();
        for (offset, character) in unicode::characters(record, true) {
            self.chars.push(character);
            self.offsets.push(offset as u32);
        }
        self.offsets.push(record.len() as u32);
    }
}

impl Text<'_> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self.symbols {
            Symbols::Bytes(bytes) => bytes.len(),
            Symbols::Chars(chars) => chars.len(),
        }
    }

    #[inline]
    pub(crate) fn at(&self, boundary: usize) -> char {
        match self.symbols {
            Symbols::Bytes(bytes) => char::from(bytes[boundary]),
            Symbols::Chars(chars) => chars[boundary],
        }
    }

    #[inline]
    pub(crate) fn offsets(&self, span: Range<usize>) -> Range<usize> {
        let offset = |boundary: usize| {
            self.offsets
                .get(boundary)
                .map_or(boundary, |&offset| offset as usize)
        };
        offset(span.start)..offset(span.end)
    }
}

/// What the backtracker needs from a symbol, so that it is compiled once for each width.
pub(crate) trait Symbol: Copy + Eq + Into<char> {
    fn as_bytes(symbols: &[Self]) -> Option<&[u8]>;
}

impl Symbol for u8 {
    #[inline(always)]
    fn as_bytes(symbols: &[u8]) -> Option<&[u8]> {
        Some(symbols)
    }
}

impl Symbol for char {
    #[inline(always)]
    fn as_bytes(_: &[char]) -> Option<&[u8]> {
        None
    }
}

/// Whether the assertion holds at this boundary.
#[inline(always)]
pub(crate) fn holds<S: Symbol>(
    assertion: Assertion,
    symbols: &[S],
    at: usize,
    unicode: bool,
) -> bool {
    let symbol = |index: usize| symbols.get(index).map(|&symbol| symbol.into());
    let word = |index: usize| symbol(index).is_some_and(|symbol| unicode::is_word(symbol, unicode));
    let newline = |index: usize| symbol(index) == Some('\n');
    let (before, end) = (at.wrapping_sub(1), symbols.len());
    match assertion {
        Assertion::StartRecord => at == 0,
        Assertion::EndRecord => at == end,
        Assertion::EndRecordOrLastNewline => at == end || (at + 1 == end && newline(at)),
        Assertion::StartNonFinalLine => at == 0 || (at < end && newline(before)),
        Assertion::EndLine => at == end || newline(at),
        Assertion::WordBoundary => word(before) != word(at),
        Assertion::NotWordBoundary => word(before) == word(at),
        Assertion::WordStart => !word(before) & word(at),
        Assertion::WordEnd => word(before) & !word(at),
        Assertion::NotAfterWord => !word(before),
        Assertion::NotBeforeWord => !word(at),
    }
}

/// For an assertion about words, its value at 64 boundaries at once, given which of them have a
/// word character before and after.
#[inline(always)]
pub(crate) fn holds_between(assertion: Assertion, before: u64, after: u64) -> Option<u64> {
    match assertion {
        Assertion::WordBoundary => Some(before ^ after),
        Assertion::NotWordBoundary => Some(!(before ^ after)),
        Assertion::WordStart => Some(!before & after),
        Assertion::WordEnd => Some(before & !after),
        Assertion::NotAfterWord => Some(!before),
        Assertion::NotBeforeWord => Some(!after),
        _ => None,
    }
}
