//! What a character is: decoding, case folding and word characters.

use std::sync::OnceLock;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use super::decoding;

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
#[inline]
pub(crate) fn fold(value: char, unicode: bool) -> char {
    if value.is_ascii() || !unicode {
        return value.to_ascii_uppercase();
    }
    traits(value).folded
}

/// Whether `\w` matches the character.
#[inline]
pub(crate) fn is_word(value: char, unicode: bool) -> bool {
    if value.is_ascii() {
        return value.is_ascii_alphanumeric() | (value == '_');
    }
    unicode && traits(value).word
}

#[derive(Clone, Copy)]
struct Traits {
    folded: char,
    word: bool,
}

/// Unicode's tables take a search each, so the answers are kept in pages, filled on first use.
fn traits(value: char) -> Traits {
    const PAGE: usize = 128;
    static PAGES: [OnceLock<Box<[Traits; PAGE]>>; 0x2_0000 / PAGE] = [const { OnceLock::new() }; _];
    let look_up = |value: char| Traits {
        folded: class_of(value, true, true).ranges()[0].start(),
        word: regex_syntax::is_word_character(value),
    };
    let (number, place) = (value as usize / PAGE, value as usize % PAGE);
    let Some(page) = PAGES.get(number) else {
        return match decoding::INVALID_BYTES.contains(&value) {
            true => Traits {
                folded: value,
                word: false,
            },
            false => look_up(value),
        };
    };
    let member = |place: usize| char::from_u32((number * PAGE + place) as u32).unwrap_or(value);
    page.get_or_init(|| Box::new(std::array::from_fn(|place| look_up(member(place)))))[place]
}

/// The bytes that stand for this character where they are not part of valid UTF-8.
pub(crate) fn stray_byte(value: char) -> Option<u8> {
    match value {
        '\u{A0}'..='\u{FF}' => Some(value as u8),
        _ => (0x80..0xA0).find(|&byte| stray(byte) == value),
    }
}

/// Whether the class holds the character.
pub(crate) fn contains(class: &ClassUnicode, value: char) -> bool {
    let ranges = class.ranges();
    let after = ranges.partition_point(|range| range.end() < value);
    ranges
        .get(after)
        .is_some_and(|range| range.start() <= value)
}

/// The class's members, if there are at most `most`.
pub(crate) fn members(class: &ClassUnicode, most: usize) -> Option<Vec<char>> {
    let all = class.iter().flat_map(|range| range.start()..=range.end());
    Some(all.take(most + 1).collect::<Vec<char>>()).filter(|members| members.len() <= most)
}

/// The class of all characters.
pub(crate) fn everything() -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new('\0', char::MAX)])
}
