//! The library's one error type.

use std::fmt;

/// Why a pattern was refused or a search was left undecided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
    pub(crate) pattern: Option<usize>,
}

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The pattern is malformed, or uses a construct that is refused by name.
    Syntax,
    /// The pattern nests too deeply, repeats too often or would compile too large.
    TooLarge,
    /// The pattern's bound is worse than the guarantee or the chosen engine allows.
    Bound,
    /// The search passed its time limit. The text may or may not match.
    Timeout,
    /// The search passed its memory limit. The text may or may not match.
    Memory,
    /// A watcher stopped the search. The text may or may not match.
    Stopped,
    /// The search passed its limit on steps. The text may or may not match.
    Steps,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Box<str>>) -> Error {
        Error {
            kind,
            message: message.into(),
            pattern: None,
        }
    }

    /// The sort of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The index of the pattern that could not be read, among those that the builder was given.
    pub fn pattern(&self) -> Option<usize> {
        self.pattern
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
