//! What a character is: decoding, case folding and word characters.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// Windows-1252 from 0x80 to 0x9F. From 0xA0 on it agrees with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

/// The character for a byte that is not part of valid UTF-8.
pub(crate) fn stray(byte: u8) -> char {
    WINDOWS_1252
        .get(usize::from(byte.wrapping_sub(0x80)))
        .copied()
        .unwrap_or(char::from(byte))
}

/// The first character of non-empty `bytes`, and its length in bytes.
#[inline]
pub(crate) fn decode(bytes: &[u8]) -> (char, usize) {
    let tail = |byte: u8| u32::from(byte & 0x3F);
    let (value, length, least) = match *bytes {
        [a @ 0..=0x7F, ..] => return (char::from(a), 1),
        [a @ 0xC2..=0xDF, b @ 0x80..=0xBF, ..] => (u32::from(a & 0x1F) << 6 | tail(b), 2, 0x80),
        [a @ 0xE0..=0xEF, b @ 0x80..=0xBF, c @ 0x80..=0xBF, ..] => {
            (u32::from(a & 0x0F) << 12 | tail(b) << 6 | tail(c), 3, 0x800)
        }
        [
            a @ 0xF0..=0xF4,
            b @ 0x80..=0xBF,
            c @ 0x80..=0xBF,
            d @ 0x80..=0xBF,
            ..,
        ] => (
            u32::from(a & 0x07) << 18 | tail(b) << 12 | tail(c) << 6 | tail(d),
            4,
            0x1_0000,
        ),
        _ => return (stray(bytes[0]), 1),
    };
    match char::from_u32(value) {
        Some(character) if value >= least => (character, length),
        _ => (stray(bytes[0]), 1),
    }
}

/// Each character with the offset of its first byte. With Unicode off, a byte is a character.
pub(crate) fn characters(bytes: &[u8], unicode: bool) -> impl Iterator<Item = (usize, char)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at;
        let first = *bytes.get(at)?;
        let (character, length) = if unicode {
            decode(&bytes[at..])
        } else {
            (char::from(first), 1)
        };
        at += length;
        Some((start, character))
    })
}

/// Adds the other cases of every member, by simple case folding; only ASCII's with Unicode off.
pub(crate) fn add_other_cases(class: &mut ClassUnicode, unicode: bool) {
    if unicode {
        return class.case_fold_simple();
    }
    let ascii = ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7F')]);
    let mut letters = class.clone();
    letters.intersect(&ascii);
    letters.case_fold_simple();
    letters.intersect(&ascii);
    class.union(&letters);
}

/// The set of one character, with its other cases if asked.
pub(crate) fn class_of(value: char, ignore_case: bool, unicode: bool) -> ClassUnicode {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(value, value)]);
    if ignore_case {
        add_other_cases(&mut class, unicode);
    }
    class
}

/// The least character that equals this one when case is ignored.
pub(crate) fn fold(value: char, unicode: bool) -> char {
    if value.is_ascii() || !unicode {
        return value.to_ascii_uppercase();
    }
    class_of(value, true, true).ranges()[0].start()
}

/// Whether `\w` matches the character.
pub(crate) fn is_word(value: char, unicode: bool) -> bool {
    if value.is_ascii() {
        return value.is_ascii_alphanumeric() || value == '_';
    }
    unicode && regex_syntax::is_word_character(value)
}
