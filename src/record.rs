//! How a chunk is cut into records.

use std::ops::Range;

/// What ends a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Terminator {
    /// `\n`.
    Newline,
    /// `\n` or `\r\n`.
    NewlineOrCrlf,
    /// A NUL byte.
    Nul,
}

impl Terminator {
    /// Its last byte.
    #[inline]
    pub(crate) fn byte(self) -> u8 {
        if self == Terminator::Nul { 0 } else { b'\n' }
    }

    /// The record that starts at `start` and holds `inside`, and where the next one starts.
    #[inline]
    pub(crate) fn record(self, chunk: &[u8], start: usize, inside: usize) -> (Range<usize>, usize) {
        match memchr::memchr(self.byte(), &chunk[inside..]) {
            Some(rest) => (self.before(chunk, start, inside + rest), inside + rest + 1),
            None => (start..chunk.len(), chunk.len()),
        }
    }

    /// The record from `start` whose terminator's last byte is at `last`.
    #[inline]
    pub(crate) fn before(self, chunk: &[u8], start: usize, last: usize) -> Range<usize> {
        let is_crlf = self == Terminator::NewlineOrCrlf
            && last > start
            && last < chunk.len()
            && chunk[last - 1] == b'\r';
        start..last - usize::from(is_crlf)
    }
}
