//! Pattern text to syntax tree, for every dialect.
//!
//! One recursive descent serves them all. `parser` reads alternatives and sequences, and asks
//! `gnu`, `perl` or `rust` for each atom; the default dialect asks `perl`, which leaves to `gnu`
//! whatever is not one of Perl's additions. Time and memory are linear in the pattern.

mod anchor;
mod bracket;
mod call;
mod case;
mod classes;
mod cursor;
mod escape;
mod fault;
mod flags;
mod gnu;
mod grapheme;
mod group;
mod idiom;
mod lines;
mod note;
mod numbers;
mod options;
mod parser;
mod patterns;
mod perl;
mod places;
mod property;
mod reference;
mod repeat;
mod rust;
mod store;
mod tree;
mod verb;

pub(crate) use lines::LineFacts;
pub(crate) use note::Note;
pub use options::Dialect;
pub(crate) use options::Options;
pub(crate) use patterns::{Patterns, parse_all, spells_high_byte};
pub(crate) use places::Places;
pub(crate) use tree::{Class, Condition, GroupId, Node, Pattern, Spelled};

pub(crate) use crate::text::Assertion;

/// The characters that `\w` matches.
pub(crate) fn word_class(unicode: bool) -> Class {
    classes::Named::Word.class(false, unicode)
}
