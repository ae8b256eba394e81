//! A place in the pattern's bytes.

use super::{Dialect, Options};
use crate::text::decoding::Decoding;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'p> {
    bytes: &'p [u8],
    /// `None` if a byte is a character.
    decoding: Option<Decoding>,
    /// Always the offset of a character's first byte, or the end.
    pub(super) at: usize,
}

impl<'p> Cursor<'p> {
    pub(super) fn new(bytes: &'p [u8], options: Options) -> Self {
        let is_rust = options.dialect == Dialect::Rust;
        let decoding = Decoding {
            strict: options.is_strict() || is_rust && !options.unicode,
            restricts_case: false,
        };
        Cursor {
            bytes,
            decoding: (options.unicode || is_rust).then_some(decoding),
            at: 0,
        }
    }

    pub(super) fn rest(&self) -> &'p [u8] {
        &self.bytes[self.at..]
    }

    pub(super) fn since(&self, start: usize) -> &'p [u8] {
        &self.bytes[start..self.at]
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.at == self.bytes.len()
    }

    pub(super) fn sees(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.at += text.len();
        }
        seen
    }

    pub(super) fn peek(&self) -> Option<char> {
        let mut ahead = *self;
        ahead.take()
    }

    pub(super) fn take(&mut self) -> Option<char> {
        let first = *self.bytes.get(self.at)?;
        let (character, length) = match self.decoding {
            Some(decoding) => decoding.decode(self.rest()),
            None => (char::from(first), 1),
        };
        self.at += length;
        Some(character)
    }

    /// The symbol of a character that the pattern gives by its number.
    pub(super) fn symbol(&self, character: char) -> char {
        self.decoding
            .map_or(character, |decoding| decoding.symbol(character))
    }

    pub(super) fn take_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        self.peek().filter(|&next| test(next))?;
        self.take()
    }

    pub(super) fn take_while(&mut self, test: impl Fn(char) -> bool) -> String {
        std::iter::from_fn(|| self.take_if(&test)).collect()
    }

    /// Skips spaces and tabs, and tells whether there were any.
    pub(super) fn skip_blanks(&mut self) -> bool {
        let start = self.at;
        while self.eat(" ") || self.eat("\t") {}
        self.at > start
    }

    /// Reads from one to `most` digits. The value saturates, so that every limit refuses it.
    pub(super) fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        std::iter::from_fn(|| self.take_if(|next| next.is_digit(radix))?.to_digit(radix))
            .take(most)
            .reduce(|value, digit| value.saturating_mul(radix).saturating_add(digit))
    }

    pub(super) fn decimal(&mut self) -> Option<u32> {
        self.digits(10, usize::MAX)
    }
}
