//! A record as a row of symbols, one for each character.
//!
//! Engines count in boundaries: 0 is before the first symbol and `len` after the last. Only
//! [`Text::offsets`] turns boundaries into byte offsets.

mod assertion;
pub(crate) mod boundaries;
pub(crate) mod decoding;
pub(crate) mod record;
pub(crate) mod runs;
pub(crate) mod unicode;

use std::ops::Range;

use crate::meter::{Halt, Meter, Outcome};
pub(crate) use assertion::{Assertion, holds_between};

/// Engines store boundaries in 32 bits, and keep the top few values as marks.
const LONGEST_RECORD: usize = u32::MAX as usize - 1024;

#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    /// One for each symbol. Equal symbols have equal bytes, and ASCII stands for itself.
    pub(crate) bytes: &'t [u8],
    /// By boundary, the characters whose bytes are past ASCII. If it is empty, the bytes are the
    /// symbols: the record is ASCII, or Unicode is off.
    wide: &'t [char],
    /// The boundary after each of those characters, with its byte offset.
    offsets: &'t [(u32, u32)],
    pub(crate) unicode: bool,
}

/// Room for a record that has to be decoded.
#[derive(Default)]
pub(crate) struct Decoder {
    pub(crate) decoding: decoding::Decoding,
    bytes: Vec<u8>,
    wide: Vec<char>,
    offsets: Vec<(u32, u32)>,
}

impl Decoder {
    #[inline]
    pub(crate) fn read<'t>(
        &'t mut self,
        record: &'t [u8],
        unicode: bool,
        meter: &mut Meter,
    ) -> Outcome<Text<'t>> {
        self.offsets.clear();
        if record.len() > LONGEST_RECORD {
            return Err(Halt::Memory);
        }
        if unicode && !is_ascii(record) {
            self.decode(record, meter)?;
        }
        Ok(self.reread(record, unicode))
    }

    /// The text that [`Decoder::read`] last gave for this record, without decoding it again.
    #[inline]
    pub(crate) fn reread<'t>(&'t self, record: &'t [u8], unicode: bool) -> Text<'t> {
        let (bytes, wide) = if self.offsets.is_empty() {
            (record, &[][..])
        } else {
            (&self.bytes[..], &self.wide[..])
        };
        Text {
            bytes,
            wide,
            offsets: &self.offsets,
            unicode,
        }
    }

    fn decode(&mut self, record: &[u8], meter: &mut Meter) -> Outcome<()> {
        meter.claim(record.len().saturating_mul(9))?;
        self.bytes.clear();
        if self.wide.len() < record.len() {
            self.wide = vec!['\0'; record.len()];
        }
        let mut rest = record;
        while !rest.is_empty() {
            let blocks = 16
                * rest
                    .as_chunks::<16>()
                    .0
                    .iter()
                    .take_while(|block| block.is_ascii())
                    .count();
            let ascii = blocks
                + rest[blocks..]
                    .iter()
                    .take_while(|byte| byte.is_ascii())
                    .count();
            self.bytes.extend_from_slice(&rest[..ascii]);
            rest = &rest[ascii..];
            while rest.first().is_some_and(|byte| !byte.is_ascii()) {
                let (character, length) = self.decoding.decode(rest);
                rest = &rest[length..];
                self.wide[self.bytes.len()] = character;
                self.bytes.push(Text::byte_of(character));
                self.offsets
                    .push((self.bytes.len() as u32, (record.len() - rest.len()) as u32));
            }
        }
        Ok(())
    }
}

/// As `<[u8]>::is_ascii`, with fewer branches that depend on the length.
#[inline(always)]
pub(crate) fn is_ascii(bytes: &[u8]) -> bool {
    let Some(last) = bytes.last_chunk::<16>() else {
        return bytes.iter().fold(0, |all, byte| all | byte).is_ascii();
    };
    let blocks = bytes.as_chunks::<16>().0.iter();
    let all = blocks.fold(u128::from_ne_bytes(*last), |all, block| {
        all | u128::from_ne_bytes(*block)
    });
    all & u128::from_ne_bytes([0x80; 16]) == 0
}

impl Text<'_> {
    /// The byte that stands for a character in a decoded record.
    #[inline(always)]
    pub(crate) fn byte_of(symbol: char) -> u8 {
        symbol as u8 | u8::from(!symbol.is_ascii()) << 7
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }

    /// Whether some of its bytes only stand for a character.
    #[inline(always)]
    pub(crate) fn is_decoded(&self) -> bool {
        !self.wide.is_empty()
    }

    /// The symbol after a boundary.
    #[inline(always)]
    pub(crate) fn get(&self, boundary: usize) -> Option<char> {
        let byte = *self.bytes.get(boundary)?;
        Some(if byte.is_ascii() {
            byte.into()
        } else {
            self.wide.get(boundary).copied().unwrap_or(byte.into())
        })
    }

    #[inline(always)]
    pub(crate) fn symbols(&self, span: Range<usize>) -> impl ExactSizeIterator<Item = char> {
        span.map(|boundary| self.get(boundary).unwrap_or_default())
    }

    /// The first boundary at this byte offset or later. It is past the last if the offset is.
    #[inline]
    pub(crate) fn boundary(&self, offset: usize) -> usize {
        let passed = self
            .offsets
            .partition_point(|entry| entry.1 as usize <= offset);
        let extra = |&(after, offset): &(u32, u32)| (offset - after) as usize;
        let boundary = offset - self.offsets[..passed].last().map_or(0, extra);
        self.offsets
            .get(passed)
            .map_or(boundary, |next| boundary.min(next.0 as usize))
    }

    #[inline]
    pub(crate) fn offsets(&self, span: Range<usize>) -> Range<usize> {
        let offset = |boundary: usize| {
            let before = &self.offsets[..self
                .offsets
                .partition_point(|entry| entry.0 as usize <= boundary)];
            boundary
                + before
                    .last()
                    .map_or(0, |&(after, offset)| (offset - after) as usize)
        };
        offset(span.start)..offset(span.end)
    }
}
