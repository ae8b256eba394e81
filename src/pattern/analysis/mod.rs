//! What can be known from the syntax tree alone.

mod calls;
mod groups;
mod lengths;
mod size;

pub(crate) use calls::{callees_first, is_in_call, left_recursion, resets_in_lookaround, routines};
pub(crate) use groups::{FEW, Groups};
pub(crate) use lengths::Lengths;
pub(crate) use size::{size, size_with};
