//! Pattern text to syntax tree, for every dialect.
//!
//! One recursive descent serves them all. `parser` reads alternatives and sequences, and asks
//! `gnu` or `perl` for each atom; the default dialect asks `perl`, which leaves to `gnu` whatever
//! is not one of Perl's additions. Time and memory are linear in the pattern.

mod bracket;
mod classes;
mod cursor;
mod escape;
mod fault;
mod gnu;
mod group;
mod parser;
mod perl;
mod property;
mod reference;
mod repeat;
mod store;
mod tree;
mod width;

pub(crate) use tree::{Class, Condition, GroupId, Node, Pattern, Spelled};

use crate::error::Error;
pub(crate) use crate::text::Assertion;
use parser::Parser;
use store::Store;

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

impl Dialect {
    fn has_perl_syntax(self) -> bool {
        matches!(self, Dialect::Default | Dialect::Perl)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) dialect: Dialect,
    pub(crate) ignore_case: bool,
    pub(crate) unicode: bool,
}

/// Parses the patterns of one search. They share equal classes, and one limit on memory.
pub(crate) fn parse_all(
    patterns: &[impl AsRef<[u8]>],
    options: Options,
) -> Result<Vec<Pattern>, Error> {
    let mut store = Store::default();
    let parse = |(index, pattern): (usize, &[u8])| {
        let parsed = Parser::read(pattern, options, &mut store).map_err(|fault| {
            let mut error = fault.into_error(pattern, options);
            error.pattern = Some(index);
            error
        });
        Ok(parsed?.pattern)
    };
    patterns
        .iter()
        .map(AsRef::as_ref)
        .enumerate()
        .map(parse)
        .collect()
}

/// Whether the pattern spells out a byte above 0x7F, as an escape or as bytes that are not UTF-8.
pub(crate) fn spells_high_byte(pattern: &[u8], dialect: Dialect) -> bool {
    if str::from_utf8(pattern).is_err() {
        return true;
    }
    let options = Options {
        dialect,
        ignore_case: false,
        unicode: false,
    };
    // A pattern that also names a character above 0xFF is not about bytes, and fails to parse.
    dialect.has_perl_syntax()
        && pattern.contains(&b'\\')
        && Parser::read(pattern, options, &mut Store::default())
            .is_ok_and(|parsed| parsed.escapes_high_byte)
}

/// The characters that `\w` matches.
pub(crate) fn word_class(unicode: bool) -> Class {
    classes::Named::Word.class(false, unicode)
}
