//! Going through a file's bytes and its text side by side.
//!
//! The search gives offsets in the text. Where that was decoded, the bytes that belong to an offset
//! are found by decoding again: in bulk while the offset is far, and then a byte at a time.

use std::io::{self, BufRead};

use super::codec::StrictDecoder;
use crate::input::{ForeignEncoding, changed_meanwhile};

/// No byte decodes to more text than this, nor completes a character that is longer.
const MOST_TEXT_OF_A_BYTE: u64 = 4;

/// A stretch of a file, as it stands and as text. Unless it is decoded, the two are the same.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub bytes: &'a [u8],
    pub text: &'a [u8],
}

pub struct TextReader<R> {
    bytes: R,
    decoder: Option<StrictDecoder>,
    /// How much of the text has been handed on.
    position: u64,
    text: Vec<u8>,
}

impl<R: BufRead> TextReader<R> {
    pub fn new(bytes: R, encoding: Option<ForeignEncoding>) -> io::Result<TextReader<R>> {
        Ok(TextReader {
            bytes,
            decoder: encoding.map(StrictDecoder::new).transpose()?,
            position: 0,
            text: Vec::new(),
        })
    }

    /// Hands on all up to this offset in the text, or with `None` up to its end.
    pub fn advance(
        &mut self,
        end: Option<u64>,
        mut take: impl FnMut(Stretch<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        while end != Some(self.position) {
            let left = (end.unwrap_or(u64::MAX).checked_sub(self.position))
                .ok_or_else(|| io::Error::other("a match starts or ends inside a character"))?;
            let most = match self.decoder {
                Some(_) => ((left - 1) / MOST_TEXT_OF_A_BYTE).max(1),
                None => left,
            };
            let bytes = self.bytes.fill_buf()?;
            let bytes = &bytes[..bytes.len().min(most.try_into().unwrap_or(usize::MAX))];
            let mut text = bytes;
            if let Some(decoder) = &mut self.decoder {
                self.text.clear();
                decoder.decode(bytes, bytes.is_empty(), &mut self.text)?;
                text = &self.text;
            }
            if bytes.is_empty() {
                return end.map_or(Ok(()), |_| Err(changed_meanwhile()));
            }
            take(Stretch { bytes, text })?;
            self.position += text.len() as u64;
            let taken = bytes.len();
            self.bytes.consume(taken);
        }
        Ok(())
    }

    /// Appends the bytes up to this offset in the text.
    pub fn copy_to(&mut self, end: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
        self.advance(Some(end), |stretch| {
            bytes.extend_from_slice(stretch.bytes);
            Ok(())
        })
    }
}
