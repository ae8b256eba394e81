//! Which encoding an input is in.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::transcoder::{ForeignEncoding, Transcoder};

/// How much is looked at to recognise UTF-16 without a mark.
const SAMPLE: usize = 1024;

/// What may be concluded from the start of an input.
#[derive(Clone, Copy)]
pub struct Decoding {
    /// The encoding that the user named. A byte-order mark overrides it, as WHATWG has it.
    pub named: Option<&'static Encoding>,
    /// A byte-order mark is believed.
    pub marks: bool,
    /// So is one of UTF-32.
    pub utf32: bool,
    /// A UTF-8 mark stays in the text.
    pub keeps_utf8_mark: bool,
    /// UTF-16 is recognised without a mark.
    pub guess: bool,
}

/// Longest first, as the mark of UTF-32LE begins with that of UTF-16LE.
static MARKS: [(&[u8], Option<ForeignEncoding>); 5] = [
    (
        b"\xFF\xFE\0\0",
        Some(ForeignEncoding::Utf32(u32::from_le_bytes)),
    ),
    (
        b"\0\0\xFE\xFF",
        Some(ForeignEncoding::Utf32(u32::from_be_bytes)),
    ),
    (b"\xEF\xBB\xBF", None),
    (b"\xFF\xFE", Some(ForeignEncoding::Whatwg(UTF_16LE))),
    (b"\xFE\xFF", Some(ForeignEncoding::Whatwg(UTF_16BE))),
];

impl Decoding {
    fn marks(self) -> impl Iterator<Item = (&'static [u8], Option<ForeignEncoding>)> {
        // In UTF-16, the marks of UTF-32 are a mark and a NUL.
        let utf32 = self.utf32 && ![Some(UTF_16LE), Some(UTF_16BE)].contains(&self.named);
        MARKS.into_iter().filter(move |(_, foreign)| {
            self.marks && (utf32 || !matches!(foreign, Some(ForeignEncoding::Utf32(_))))
        })
    }

    /// Whether to wait for more of a pipe before calling [`Self::detect`]. A whole record without
    /// NULs never waits, so that it can be printed as it arrives.
    pub(super) fn needs_more(self, head: &[u8], has_record: bool) -> bool {
        if let Some((mark, _)) = self
            .marks()
            .find(|(mark, _)| mark.starts_with(head) || head.starts_with(mark))
        {
            return head.len() < mark.len();
        }
        if !self.guess || self.named.is_some() || head.len() >= SAMPLE {
            return false;
        }
        if !head.contains(&0) {
            return !has_record;
        }
        // Too little text to tell is not the same as text that is no UTF-16.
        let (pairs, _) = head.as_chunks::<2>();
        let is_possible = |unit: fn([u8; 2]) -> u16| pairs.iter().all(|&pair| is_text(unit(pair)));
        (is_possible(u16::from_le_bytes) || is_possible(u16::from_be_bytes))
            && plain_utf16(head).is_none()
    }

    /// How many bytes of a byte-order mark to leave out, and the encoding of what follows.
    pub(super) fn detect(self, head: &[u8]) -> (usize, Option<ForeignEncoding>) {
        match self.marks().find(|(mark, _)| head.starts_with(mark)) {
            Some((_, None)) if self.keeps_utf8_mark => return (0, None),
            Some((mark, foreign)) => return (mark.len(), foreign),
            None => {}
        }
        let sample = &head[..head.len().min(SAMPLE)];
        let guessed = || (self.guess && sample.contains(&0)).then(|| plain_utf16(sample))?;
        (0, self.named.or_else(guessed).map(ForeignEncoding::Whatwg))
    }
}

/// Whether text may hold this unit of UTF-16: most control characters rule it out.
fn is_text(unit: u16) -> bool {
    matches!(unit, 0x09 | 0x0A | 0x0C | 0x0D | 0x1B | 0x20..=0x7E | 0xA0..0xFFFE)
}

/// The byte order in which `sample` is plainly lines of UTF-16, if there is one.
fn plain_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let (pairs, []) = sample.as_chunks::<2>() else {
        return None;
    };
    // Two ASCII letters also make a Chinese character, so text with a stray NUL must be ruled out.
    let is_odd =
        |&byte: &u8| byte != 0 && byte.is_ascii_control() && !b"\t\n\r\x0C\x1B".contains(&byte);
    let has_odd = sample.iter().any(is_odd);
    let could_be_utf8 = !has_odd
        && str::from_utf8(sample)
            .err()
            .is_none_or(|error| error.error_len().is_none());
    let reads_as_text = |unit: fn([u8; 2]) -> u16| {
        let (mut line_ends, mut ascii, mut misplaced_nuls) = (0, 0, 0);
        for &pair in pairs {
            match unit(pair) {
                0x0A | 0x0D => line_ends += 1,
                other if !is_text(other) => return false,
                ..0x80 => ascii += 1,
                other => misplaced_nuls += usize::from(other & 0xFF == 0),
            }
        }
        // Most scripts put ASCII spaces between their words. Without a line end, only a full
        // sample of nearly pure ASCII will do.
        let enough_ascii = match line_ends {
            0 => SAMPLE / 2 * 9 / 10,
            _ if could_be_utf8 => ((pairs.len() - line_ends) * 7).div_ceil(8).max(2),
            _ => (pairs.len() / 16).max(2),
        };
        // Some scripts do without. Their bytes are then no text in an encoding that extends ASCII,
        // and other data would have lone surrogates. The sample may cut the last pair.
        let units = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)));
        let is_unspaced_script = has_odd
            && (2..=pairs.len() / 2).contains(&line_ends)
            && 8 * misplaced_nuls < pairs.len()
            && units.skip_while(Result::is_ok).nth(1).is_none();
        is_unspaced_script || (ascii >= enough_ascii && 4 * misplaced_nuls < ascii)
    };
    if reads_as_text(u16::from_le_bytes) {
        Some(UTF_16LE)
    } else {
        reads_as_text(u16::from_be_bytes).then_some(UTF_16BE)
    }
}

/// A small file, such as one of patterns, as its text.
pub fn decode_whole(bytes: &[u8], decoding: Decoding) -> io::Result<Vec<u8>> {
    let (mark, foreign) = decoding.detect(bytes);
    let Some(foreign) = foreign else {
        return Ok(bytes[mark..].to_vec());
    };
    let mut text = Vec::new();
    Transcoder::new(foreign, &bytes[mark..]).read_to_end(&mut text)?;
    Ok(text)
}
