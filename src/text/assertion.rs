//! Assertions, and where each holds.

use super::{Text, unicode};

/// A fact about a boundary that its two neighbours settle. A record's edge is no word character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Assertion {
    StartRecord,
    EndRecord,
    /// Perl's `\Z`: the end, or before a newline that ends the record.
    EndRecordOrLastNewline,
    /// Perl's `(?m)^`: the start, or after a newline that does not end the record.
    StartNonFinalLine,
    /// The end, or before any newline.
    EndLine,
    WordBoundary,
    NotWordBoundary,
    WordStart,
    WordEnd,
    NotAfterWord,
    NotBeforeWord,
}

impl Text<'_> {
    /// Whether the assertion holds at this boundary.
    #[inline(always)]
    pub(crate) fn holds(&self, assertion: Assertion, at: usize) -> bool {
        let word = |index: usize| {
            self.get(index)
                .is_some_and(|symbol| unicode::is_word(symbol, self.unicode))
        };
        let newline = |index: usize| self.bytes.get(index) == Some(&b'\n');
        let (before, end) = (at.wrapping_sub(1), self.len());
        match assertion {
            Assertion::StartRecord => at == 0,
            Assertion::EndRecord => at == end,
            Assertion::EndRecordOrLastNewline => at == end || (at + 1 == end && newline(at)),
            Assertion::StartNonFinalLine => at == 0 || (at < end && newline(before)),
            Assertion::EndLine => at == end || newline(at),
            _ => holds_between(assertion, word(before).into(), word(at).into())
                .is_some_and(|holds| holds & 1 != 0),
        }
    }
}

/// For an assertion about words, its value at 64 boundaries at once, given which of them have a
/// word character before and after.
#[inline(always)]
pub(crate) fn holds_between(assertion: Assertion, before: u64, after: u64) -> Option<u64> {
    match assertion {
        Assertion::WordBoundary => Some(before ^ after),
        Assertion::NotWordBoundary => Some(!(before ^ after)),
        Assertion::WordStart => Some(!before & after),
        Assertion::WordEnd => Some(before & !after),
        Assertion::NotAfterWord => Some(!before),
        Assertion::NotBeforeWord => Some(!after),
        _ => None,
    }
}
