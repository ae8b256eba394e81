//! What can be known from the syntax tree alone.

mod groups;

pub(crate) use groups::{FEW, Groups, Lengths};
