//! Which encoding an input is in, and reading it as UTF-8.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// How much is looked at to recognise UTF-16 without a mark.
const SAMPLE: usize = 1024;

/// What may be concluded from the start of an input.
#[derive(Clone, Copy)]
pub struct Decoding {
    /// The encoding that the user named. A byte-order mark overrides it, as WHATWG has it.
    pub named: Option<&'static Encoding>,
    /// A UTF-8 byte-order mark is not part of the text.
    pub utf8_mark: bool,
    /// A mark of UTF-16 or UTF-32 is believed.
    pub wide_marks: bool,
    /// UTF-16 is recognised without a mark.
    pub guess: bool,
}

/// An encoding whose bytes cannot be searched as they are.
#[derive(Clone, Copy)]
pub enum Foreign {
    Whatwg(&'static Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

/// Longest first, as the mark of UTF-32LE begins with that of UTF-16LE.
static MARKS: [(&[u8], Option<Foreign>); 5] = [
    (b"\xFF\xFE\0\0", Some(Foreign::Utf32(u32::from_le_bytes))),
    (b"\0\0\xFE\xFF", Some(Foreign::Utf32(u32::from_be_bytes))),
    (b"\xEF\xBB\xBF", None),
    (b"\xFF\xFE", Some(Foreign::Whatwg(UTF_16LE))),
    (b"\xFE\xFF", Some(Foreign::Whatwg(UTF_16BE))),
];

impl Decoding {
    fn marks(self) -> impl Iterator<Item = (&'static [u8], Option<Foreign>)> {
        MARKS.into_iter().filter(move |(_, foreign)| match foreign {
            Some(_) => self.wide_marks,
            None => self.utf8_mark,
        })
    }

    /// Whether to wait for more of a pipe before calling [`Self::detect`]. A whole line of text
    /// without NULs never waits, so that it can be printed as it arrives.
    pub(super) fn needs_more(self, head: &[u8], by_lines: bool) -> bool {
        if let Some((mark, _)) = self
            .marks()
            .find(|(mark, _)| mark.starts_with(head) || head.starts_with(mark))
        {
            return head.len() < mark.len();
        }
        if !self.guess || self.named.is_some() || head.len() >= SAMPLE {
            return false;
        }
        match (head.contains(&0), head.contains(&b'\n')) {
            (true, true) => !head.len().is_multiple_of(2) && plain_utf16(&padded(head)).is_some(),
            (true, false) => true,
            (false, has_line) => by_lines && !has_line,
        }
    }

    /// The length of the byte-order mark that opens `head`, and the encoding of what follows.
    pub(super) fn detect(self, head: &[u8]) -> (usize, Option<Foreign>) {
        if let Some((mark, foreign)) = self.marks().find(|(mark, _)| head.starts_with(mark)) {
            return (mark.len(), foreign);
        }
        let sample = &head[..head.len().min(SAMPLE)];
        let guessed = || (self.guess && sample.contains(&0)).then(|| plain_utf16(sample))?;
        (0, self.named.or_else(guessed).map(Foreign::Whatwg))
    }
}

fn padded(head: &[u8]) -> Vec<u8> {
    [head, &[0]].concat()
}

/// The byte order in which `sample` is plainly lines of UTF-16, if there is one.
fn plain_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let (pairs, []) = sample.as_chunks::<2>() else {
        return None;
    };
    let reads_as_text = |unit: fn([u8; 2]) -> u16| {
        let (mut line_ends, mut ascii, mut misplaced_nuls) = (0, 0, 0);
        for &pair in pairs {
            match unit(pair) {
                0x0A | 0x0D => line_ends += 1,
                0x09 | 0x0C | 0x1B | 0x20..=0x7E => ascii += 1,
                0..=0x9F | 0xFFFE.. => return false,
                other => misplaced_nuls += usize::from(other & 0xFF == 0),
            }
        }
        // Most scripts put ASCII spaces between their words. Without a line end, only a full
        // sample of nearly pure ASCII will do.
        let enough_ascii = match line_ends {
            0 => SAMPLE / 2 * 9 / 10,
            _ => (pairs.len() / 16).max(2),
        };
        ascii >= enough_ascii && 4 * misplaced_nuls < ascii
    };
    if reads_as_text(u16::from_le_bytes) {
        Some(UTF_16LE)
    } else {
        reads_as_text(u16::from_be_bytes).then_some(UTF_16BE)
    }
}

impl Foreign {
    /// Reads `bytes` as UTF-8, with U+FFFD for whatever is malformed.
    pub(super) fn reader<'a>(self, bytes: impl Read + Send + 'a) -> Box<dyn Read + Send + 'a> {
        match self {
            Foreign::Whatwg(encoding) => Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(Some(encoding))
                    .bom_sniffing(false)
                    .build(bytes),
            ),
            Foreign::Utf32(unit) => Box::new(Utf32Reader {
                bytes,
                unit,
                undecoded: Vec::new(),
                decoded: io::Cursor::default(),
            }),
        }
    }
}

/// A small file, such as one of patterns, as its text.
pub fn decode_whole(bytes: &[u8], decoding: Decoding) -> io::Result<Vec<u8>> {
    let (mark, foreign) = decoding.detect(bytes);
    let Some(foreign) = foreign else {
        return Ok(bytes[mark..].to_vec());
    };
    let mut text = Vec::new();
    foreign.reader(&bytes[mark..]).read_to_end(&mut text)?;
    Ok(text)
}

/// WHATWG, and so `encoding_rs`, leaves UTF-32 out.
struct Utf32Reader<R> {
    bytes: R,
    unit: fn([u8; 4]) -> u32,
    undecoded: Vec<u8>,
    decoded: io::Cursor<String>,
}

impl<R: Read> Read for Utf32Reader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let given = self.decoded.read(out)?;
            if given > 0 || out.is_empty() {
                return Ok(given);
            }
            let arrived = self.bytes.read(out)?;
            self.undecoded.extend_from_slice(&out[..arrived]);
            let (units, rest) = self.undecoded.as_chunks::<4>();
            let text = match (arrived, rest) {
                (0, []) => return Ok(0),
                (0, _) => char::REPLACEMENT_CHARACTER.to_string(),
                _ => units
                    .iter()
                    .map(|&unit| char::from_u32((self.unit)(unit)))
                    .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
                    .collect(),
            };
            self.undecoded = if arrived == 0 { &[] } else { rest }.to_vec();
            self.decoded = io::Cursor::new(text);
        }
    }
}
