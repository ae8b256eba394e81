//! Pattern text to syntax tree, for every dialect.

mod tree;

pub(crate) use tree::{Assertion, Class, Condition, GroupId, Node, Pattern, Spelled};

use crate::error::Error;

/// The syntax in which a pattern is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// POSIX extended syntax with Perl's additions.
    #[default]
    Default,
    /// GNU's basic syntax, as `grep -G`.
    Basic,
    /// GNU's extended syntax, as `grep -E`.
    Extended,
    /// A plain string, as `grep -F`.
    Fixed,
    /// PCRE2's syntax, as `grep -P`.
    Perl,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) dialect: Dialect,
    pub(crate) ignore_case: bool,
    pub(crate) unicode: bool,
}

pub(crate) fn parse(pattern: &[u8], options: Options) -> Result<Pattern, Error> {
    unimplemented!("{pattern:?} {options:?}")
}

/// Whether the pattern spells out a byte above 0x7F, as an escape or as bytes that are not UTF-8.
pub(crate) fn spells_high_byte(pattern: &[u8], dialect: Dialect) -> bool {
    unimplemented!("{pattern:?} {dialect:?}")
}
