//! How a chunk is cut into records.

use std::ops::Range;

use crate::meter::Meter;
use crate::simd::{first_of, last_of};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// The chunk is one record, even if it is empty.
    Single,
    Terminated(Terminator),
}

impl Layout {
    /// Starts the meter for the record at this offset. Whoever asks about a single record has
    /// started it already, so that several searches of that record can share its limits.
    #[inline]
    pub(crate) fn begin(self, meter: &mut Meter, offset: usize) {
        if self != Layout::Single {
            meter.begin(offset);
        }
    }

    /// Whether a record starts at this offset, which is past all records before it.
    #[inline]
    pub(crate) fn has_record(self, chunk: &[u8], at: usize) -> bool {
        at < chunk.len() || (at == 0 && self == Layout::Single)
    }

    /// The record that holds `inside`, given that one starts at `from`, and an offset past it:
    /// where the next record starts, if there is one.
    #[inline]
    pub(crate) fn record(self, chunk: &[u8], from: usize, inside: usize) -> (Range<usize>, usize) {
        let Layout::Terminated(terminator) = self else {
            return (0..chunk.len(), chunk.len() + 1);
        };
        let byte = terminator.byte();
        let start = last_of(chunk, from..inside.max(from), [byte; 2]).map_or(from, |last| last + 1);
        let last = first_of(chunk, inside..chunk.len(), [byte]).unwrap_or(chunk.len());
        (terminator.before(chunk, start, last), last + 1)
    }
}
