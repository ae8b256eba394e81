//! One file's own bytes, with replacements in place of some.
//!
//! Nothing is encoded but what the template adds. All else is copied, so the mark, each line ending
//! and each of several codes for one character stay as they are.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::sync::Arc;

use memchr::memchr;

use super::codec;
use super::reader::{Stretch, TextReader};
use crate::input::{ForeignEncoding, Provenance, changed_meanwhile, check_unchanged};
use crate::platform;

const BUFFER_SIZE: usize = 64 << 10;

/// Receives all of a file in order.
pub trait Sink {
    fn keep(&mut self, stretch: Stretch<'_>) -> io::Result<()>;

    fn change(&mut self, old: Stretch<'_>, new: Stretch<'_>) -> io::Result<()>;
}

/// What takes the place of one match.
#[derive(Default)]
pub struct NewText {
    pub text: Vec<u8>,
    /// The parts of `text` that are copied from the match, each with its offset in that.
    pub copied: Vec<(Range<usize>, usize)>,
}

pub struct Splicer {
    file: Arc<File>,
    reader: TextReader<BufReader<FileBytes>>,
    encoding: Option<ForeignEncoding>,
    /// A NUL would make the file binary. The search may have stopped before it met one.
    heeds_nul: bool,
    old_bytes: Vec<u8>,
    new_bytes: Vec<u8>,
}

/// The error for a NUL in a file that is to be text.
#[derive(Debug)]
pub struct IsBinary;

impl std::fmt::Display for IsBinary {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("it is a binary file; to rewrite it all the same, add -a")
    }
}

impl std::error::Error for IsBinary {}

/// Reads a file from its start, whatever its own position.
pub struct FileBytes {
    file: Arc<File>,
    position: u64,
}

impl FileBytes {
    pub fn of(file: Arc<File>) -> BufReader<FileBytes> {
        BufReader::with_capacity(BUFFER_SIZE, FileBytes { file, position: 0 })
    }
}

impl Read for FileBytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = platform::read_at(&self.file, buffer, self.position)?;
        self.position += length as u64;
        Ok(length)
    }
}

impl Splicer {
    pub fn open(
        provenance: &Provenance,
        heeds_nul: bool,
        sink: &mut impl Sink,
    ) -> io::Result<Splicer> {
        let file = provenance.reopen()?;
        let (mark, reader) = read_text(Arc::clone(&file), provenance)?;
        sink.keep(Stretch {
            bytes: &mark,
            text: b"",
        })?;
        Ok(Splicer {
            file,
            reader,
            encoding: provenance.decoded.map(|(encoding, _)| encoding),
            heeds_nul,
            old_bytes: Vec::new(),
            new_bytes: Vec::new(),
        })
    }

    /// Replaces the text `old` at the offset `start`, which lies after all earlier ones.
    pub fn replace(
        &mut self,
        start: u64,
        old: &[u8],
        new: &NewText,
        sink: &mut impl Sink,
    ) -> io::Result<()> {
        self.keep_to(Some(start), sink)?;
        self.old_bytes.clear();
        let mut expected = old;
        self.reader
            .advance(Some(start + old.len() as u64), |stretch| {
                self.old_bytes.extend_from_slice(stretch.bytes);
                expected = (expected.strip_prefix(stretch.text)).ok_or_else(changed_meanwhile)?;
                Ok(())
            })?;
        if let Some(encoding) = self.encoding {
            self.encode(encoding, new)?;
        }
        let bytes = self.encoding.map_or(&new.text, |_| &self.new_bytes);
        sink.change(
            Stretch {
                bytes: &self.old_bytes,
                text: old,
            },
            Stretch {
                bytes,
                text: &new.text,
            },
        )
    }

    /// Hands on the rest of the file.
    pub fn finish(mut self, provenance: &Provenance, sink: &mut impl Sink) -> io::Result<()> {
        self.keep_to(None, sink)?;
        check_unchanged(&provenance.metadata, &self.file.metadata()?)
    }

    fn keep_to(&mut self, end: Option<u64>, sink: &mut impl Sink) -> io::Result<()> {
        self.reader.advance(end, |stretch| {
            if self.heeds_nul && memchr(0, stretch.text).is_some() {
                return Err(io::Error::other(IsBinary));
            }
            sink.keep(stretch)
        })
    }

    fn encode(&mut self, encoding: ForeignEncoding, new: &NewText) -> io::Result<()> {
        let (bytes, mut encoded) = (&mut self.new_bytes, 0);
        bytes.clear();
        for (part, origin) in &new.copied {
            codec::encode(encoding, &new.text[encoded..part.start], bytes)?;
            let mut matched = TextReader::new(&self.old_bytes[..], Some(encoding))?;
            matched.advance(Some(*origin as u64), |_| Ok(()))?;
            matched.copy_to((origin + part.len()) as u64, bytes)?;
            encoded = part.end;
        }
        codec::encode(encoding, &new.text[encoded..], bytes)
    }
}

/// The file's first line ending, or `\n` if it has none.
pub fn first_line_ending(provenance: &Provenance) -> io::Result<&'static [u8]> {
    let (_, mut reader) = read_text(provenance.reopen()?, provenance)?;
    let (mut previous, mut ending) = (None, None::<&[u8]>);
    let outcome = reader.advance(None, |Stretch { text, .. }| {
        let newline = memchr(b'\n', text);
        previous = text[..newline.unwrap_or(text.len())]
            .last()
            .copied()
            .or(previous);
        ending = newline.map(|_| {
            if previous == Some(b'\r') {
                &b"\r\n"[..]
            } else {
                b"\n"
            }
        });
        // An error is the way to read no further.
        ending.map_or(Ok(()), |_| Err(io::ErrorKind::Other.into()))
    });
    ending.map_or_else(|| outcome.map(|()| &b"\n"[..]), Ok)
}

/// Whether two readers give the same bytes.
pub fn are_equal(mut one: impl BufRead, mut other: impl BufRead) -> io::Result<bool> {
    loop {
        let (left, right) = (one.fill_buf()?, other.fill_buf()?);
        let length = left.len().min(right.len());
        if length == 0 || left[..length] != right[..length] {
            return Ok(left.is_empty() && right.is_empty());
        }
        one.consume(length);
        other.consume(length);
    }
}

/// The mark of a file that is decoded, and a reader of what follows. Offsets in any other file count
/// its mark, so that is left to the reader.
fn read_text(
    file: Arc<File>,
    provenance: &Provenance,
) -> io::Result<(Vec<u8>, TextReader<BufReader<FileBytes>>)> {
    let (encoding, mark_length) = provenance.decoded.unzip();
    let (mut bytes, mut mark) = (FileBytes::of(file), vec![0; mark_length.unwrap_or(0)]);
    bytes.read_exact(&mut mark)?;
    Ok((mark, TextReader::new(bytes, encoding)?))
}
