//! The backtracker: runs a program's fused ops until it has an answer or its budget is spent.
//!
//! Choices lie on one stack, and old values of registers on another, the trail. A choice notes the
//! trail's height, so leaving a scope drops its choices in one step and keeps its captures.

mod registers;
mod runs;
mod search;

pub(crate) use search::Budgeted;
