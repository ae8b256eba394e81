//! A record as a row of symbols, one for each character.
//!
//! Engines count in boundaries: 0 is before the first symbol and `len` after the last. Only
//! [`Text::offset`] and [`Text::boundary`] go between those and a [`ByteOffset`].

mod assertion;
pub(crate) mod boundaries;
pub(crate) mod comparison;
pub(crate) mod decoding;
pub(crate) mod frequency;
pub(crate) mod hashing;
pub(crate) mod record;
pub(crate) mod runs;
pub(crate) mod unicode;

use std::ops::Range;

use crate::meter::{Halt, Meter, Outcome};
pub(crate) use assertion::{Assertion, holds_between};

/// Engines store boundaries in 32 bits, and keep the top few values as marks.
const LONGEST_RECORD: usize = u32::MAX as usize - 1024;

/// A place counted in bytes. Past ASCII that differs from its boundary, which counts symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ByteOffset(pub(crate) usize);

#[derive(Clone, Copy)]
pub(crate) struct Text<'t> {
    /// One for each symbol. Equal symbols have equal bytes, and ASCII stands for itself.
    pub(crate) bytes: &'t [u8],
    /// In order, the characters whose bytes are past ASCII. If there are none, the bytes are the
    /// symbols: the record is ASCII, or Unicode is off.
    wide: &'t [Wide],
    /// Where to find those, for each 64 boundaries.
    ranks: &'t [Rank],
    pub(crate) unicode: bool,
}

/// A character in the lower 24 bits. The upper eight count the bytes beyond one a symbol that it and
/// those before it in its [`Rank`] take.
#[derive(Clone, Copy)]
struct Wide(u32);

#[derive(Clone, Copy)]
struct Rank {
    /// Which of the 64 symbols are wide.
    wide: u64,
    /// How many wide ones come before them.
    before: u32,
    /// The byte offset of the first.
    offset: u32,
}

impl Rank {
    /// How many wide symbols come before this boundary.
    #[inline(always)]
    fn of(self, boundary: usize) -> usize {
        (self.before + (self.wide & !(!0 << (boundary % 64))).count_ones()) as usize
    }
}

/// Room for a record that has to be decoded.
#[derive(Default)]
pub(crate) struct Decoder {
    pub(crate) decoding: decoding::Decoding,
    bytes: Vec<u8>,
    wide: Vec<Wide>,
    ranks: Vec<Rank>,
}

impl Decoder {
    #[inline]
    pub(crate) fn read<'t>(
        &'t mut self,
        record: &'t [u8],
        unicode: bool,
        meter: &mut Meter,
    ) -> Outcome<Text<'t>> {
        self.wide.clear();
        if record.len() > LONGEST_RECORD {
            return Err(Halt::TooLong);
        }
        if unicode && !is_ascii(record) {
            self.decode(record, meter)?;
        }
        Ok(self.reread(record, unicode))
    }

    /// The text that [`Decoder::read`] last gave for this record, without decoding it again.
    #[inline]
    pub(crate) fn reread<'t>(&'t self, record: &'t [u8], unicode: bool) -> Text<'t> {
        Text {
            bytes: if self.wide.is_empty() {
                record
            } else {
                &self.bytes
            },
            wide: &self.wide,
            ranks: &self.ranks,
            unicode,
        }
    }

    /// Takes a byte and a quarter for each symbol, and four more for each that is past ASCII.
    fn decode(&mut self, record: &[u8], meter: &mut Meter) -> Outcome<()> {
        meter.afford(record.len())?;
        self.bytes.clear();
        self.bytes.reserve(record.len());
        self.ranks.clear();
        let mut rest = record;
        loop {
            let (first, before, offset) =
                (self.bytes.len(), self.wide.len(), record.len() - rest.len());
            let (mut wide, mut taken) = (0, 0);
            if let Some(block) = rest.first_chunk::<64>().filter(|block| is_ascii(*block)) {
                self.bytes.extend_from_slice(block);
                (rest, taken) = (&rest[64..], 64);
            }
            while taken < 64
                && let [byte, ..] = *rest
            {
                if let Some(eight) = rest.first_chunk::<8>()
                    && taken + 8 <= 64
                    && eight.is_ascii()
                {
                    self.bytes.extend_from_slice(eight);
                    (rest, taken) = (&rest[8..], taken + 7);
                } else if byte.is_ascii() {
                    self.bytes.push(byte);
                    rest = &rest[1..];
                } else {
                    let (character, length) = self.decoding.decode(rest);
                    rest = &rest[length..];
                    self.bytes.push(Text::byte_of(character));
                    let ahead = record.len() - rest.len() - offset - (self.bytes.len() - first);
                    self.wide
                        .push(Wide((ahead as u32) << 24 | character as u32));
                    wide |= 1 << taken;
                }
                taken += 1;
            }
            self.ranks.push(Rank {
                wide,
                before: before as u32,
                offset: offset as u32,
            });
            meter.claim(taken + size_of::<Rank>() + size_of_val(&self.wide[before..]))?;
            meter.spend(1 + (self.wide.len() - before) / 4)?;
            if taken < 64 {
                return Ok(());
            }
        }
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
        if byte.is_ascii() || !self.is_decoded() {
            return Some(byte.into());
        }
        let wide = self.wide.get(self.ranks[boundary / 64].of(boundary))?;
        char::from_u32(wide.0 & 0xFF_FFFF)
    }

    #[inline(always)]
    pub(crate) fn symbols(&self, span: Range<usize>) -> impl ExactSizeIterator<Item = char> {
        span.map(|boundary| self.get(boundary).unwrap_or_default())
    }

    /// The symbols past ASCII of a decoded record, each with its boundary.
    #[inline]
    pub(crate) fn wide_symbols(&self) -> impl Iterator<Item = (usize, char)> {
        let places = self.ranks.iter().enumerate().flat_map(|(index, rank)| {
            boundaries::Boundaries::ones(rank.wide).map(move |bit| 64 * index + bit)
        });
        places.zip(
            self.wide
                .iter()
                .map(|wide| char::from_u32(wide.0 & 0xFF_FFFF).unwrap_or_default()),
        )
    }

    /// Whether some byte of the span only stands for a character.
    #[inline]
    pub(crate) fn has_wide(&self, span: Range<usize>) -> bool {
        let rank = |boundary: usize| self.ranks[boundary / 64].of(boundary);
        self.is_decoded() && rank(span.start) < rank(span.end)
    }

    /// Whether two spans that have the same bytes have the same symbols too.
    #[inline]
    pub(crate) fn has_same_wide(&self, one: Range<usize>, other: usize) -> bool {
        if !self.is_decoded() {
            return true;
        }
        let rank = |boundary: usize| self.ranks[boundary / 64].of(boundary);
        let pairs = self.wide[rank(one.start)..rank(one.end)]
            .iter()
            .zip(&self.wide[rank(other)..]);
        pairs.fold(0, |unlike, (a, b)| unlike | a.0 ^ b.0) & 0xFF_FFFF == 0
    }

    /// The first boundary at this offset or later. It is past the last if the offset is.
    #[inline]
    pub(crate) fn boundary(&self, offset: ByteOffset) -> usize {
        if !self.is_decoded() {
            return offset.0;
        }
        let is_passed = |rank: &Rank| rank.offset as usize <= offset.0;
        let word = self.ranks.partition_point(is_passed) - 1;
        let end = (64 * word + 64).min(self.len() + 1);
        (64 * word..end)
            .find(|&at| self.offset(at) >= offset)
            .unwrap_or(end)
    }

    #[inline]
    pub(crate) fn offset(&self, boundary: usize) -> ByteOffset {
        if !self.is_decoded() {
            return ByteOffset(boundary);
        }
        let rank = self.ranks[boundary / 64];
        let last = self.wide[rank.before as usize..rank.of(boundary)].last();
        ByteOffset(
            rank.offset as usize + boundary % 64 + last.map_or(0, |last| last.0 >> 24) as usize,
        )
    }

    /// The bytes between two boundaries, as the library's callers get them.
    #[inline]
    pub(crate) fn byte_range(&self, span: Range<usize>) -> Range<usize> {
        self.offset(span.start).0..self.offset(span.end).0
    }
}
