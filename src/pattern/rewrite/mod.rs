//! Syntax trees made from syntax trees. Each rewrite is tested against the plain matcher.

mod combine;
mod trim;

pub(crate) use combine::{Combined, Edges, Numbering, combine};
pub(crate) use trim::trim;
