//! Which symbol stands for each character of a record.
//!
//! As a rule a character is its own symbol, and a byte that is not UTF-8 is its character in
//! Windows-1252. Two options need symbols that no character shares. A symbol is a `char`, and
//! text may hold any `char`, so they borrow code points that it practically never holds. Where it
//! does, each is read as a neighbour with the same properties.

use std::ops::RangeInclusive;

use super::unicode;

/// The symbols of the bytes from 0x80 to 0xFF. They are unassigned, as are the 128 below them.
pub(crate) const INVALID_BYTES: RangeInclusive<char> = '\u{DFE80}'..='\u{DFEFF}';

/// The two characters past ASCII that have a case in ASCII, the Kelvin sign and the long s, with
/// symbols that have no other case. Those are the last variation selectors: word characters too.
pub(crate) const CASELESS: [(char, char); 2] = [('\u{212A}', '\u{E01EE}'), ('ſ', '\u{E01EF}')];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Decoding {
    /// Whether a byte that is not UTF-8 is one of [`INVALID_BYTES`].
    pub(crate) strict: bool,
    /// Whether [`CASELESS`] applies, so that no reference takes ASCII and other text for equal.
    pub(crate) restricts_case: bool,
}

impl Decoding {
    /// The first symbol of non-empty `bytes`, and its length in bytes.
    #[inline]
    pub(crate) fn decode(self, bytes: &[u8]) -> (char, usize) {
        match unicode::decode(bytes) {
            (_, 1) if self.strict && !bytes[0].is_ascii() => (invalid_byte(bytes[0]), 1),
            (character, length) => (self.symbol(character), length),
        }
    }

    #[inline]
    pub(crate) fn symbol(self, character: char) -> char {
        let below = |distance| char::from_u32(character as u32 - distance).unwrap_or(character);
        if self.strict && INVALID_BYTES.contains(&character) {
            return below(0x80);
        }
        if self.restricts_case {
            for (original, symbol) in CASELESS {
                if character == original {
                    return symbol;
                } else if character == symbol {
                    return below(2);
                }
            }
        }
        character
    }
}

/// The symbol of a byte past ASCII under strict decoding.
#[inline]
pub(crate) fn invalid_byte(byte: u8) -> char {
    char::from_u32(*INVALID_BYTES.start() as u32 + u32::from(byte & 0x7F)).unwrap_or_default()
}

/// Whether, under every decoding, the symbol stands for its own UTF-8 and for nothing else.
pub(crate) fn has_one_spelling(symbol: char) -> bool {
    unicode::stray_byte(symbol).is_none()
        && !matches!(symbol, '\u{DFE00}'..='\u{DFEFF}' | '\u{E01EC}'..='\u{E01EF}')
}
