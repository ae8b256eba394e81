//! What can be known from the syntax tree alone.

mod calls;
mod groups;

pub(crate) use calls::{is_in_call, left_recursion};
pub(crate) use groups::{FEW, Groups, Lengths};
