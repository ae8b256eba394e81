//! How common each byte is in the texts that people search. Filters use it to guess what is rare.

/// From `a` to `z`, in thousandths of English and of source code.
const LETTERS: [u8; 26] = [
    50, 10, 25, 25, 80, 15, 12, 25, 48, 2, 5, 30, 18, 48, 48, 18, 1, 45, 48, 60, 20, 7, 10, 4, 10,
    1,
];

/// A rough guess at a byte's share of a text that is searched for it. Such a text has more of the
/// byte than others do, so the shares add up to more than 1.
pub(crate) fn of_byte(byte: u8) -> f32 {
    let thousandths = match byte {
        b'a'..=b'z' => LETTERS[usize::from(byte - b'a')],
        b'A'..=b'Z' => LETTERS[usize::from(byte - b'A')] / 12 + 1,
        b' ' => 150,
        b'\n' | b'\t' | b'.' | b',' | b'"' | b'-' | b'0' | b'1' => 15,
        b'2'..=b'9' | b'(' | b')' | b'<' | b'>' | b'/' | b'=' | b'_' | b';' | b':' => 8,
        0x80..0xC0 => 25,
        // Most characters of one script start with the same byte or two.
        0xC0.. => 200,
        _ => 2,
    };
    f32::from(thousandths) / 1000.0
}

/// The share of an ASCII text that passes a test.
pub(crate) fn of_ascii(test: impl Fn(u8) -> bool) -> f32 {
    let passing = (0..0x80).filter(|&byte| test(byte)).map(of_byte);
    passing.sum::<f32>() / (0..0x80).map(of_byte).sum::<f32>()
}
