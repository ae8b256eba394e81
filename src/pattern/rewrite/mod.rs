//! What can be known from the syntax tree alone, and rewrites of it.

mod combine;
mod groups;
mod trim;

pub(crate) use combine::{Combined, Edges, Numbering, combine};
pub(crate) use groups::{FEW, Groups, Lengths};
pub(crate) use trim::trim;
