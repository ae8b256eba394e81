//! Syntax trees made from syntax trees. Each rewrite is tested against the plain matcher.

mod calls;
mod combine;
mod trim;

pub(crate) use calls::write_out_calls;
pub(crate) use combine::{Combined, Edges, Numbering, combine};
pub(crate) use trim::trim;
