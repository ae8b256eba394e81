//! The engines. They share the questions and answers of `query`, and `strategy` chooses among them.

pub(crate) mod automaton;
pub(crate) mod backtrack;
mod id;
pub(crate) mod index;
pub(crate) mod interval;
pub(crate) mod literal;
mod query;
pub(crate) mod sieve;

pub(crate) use query::{Found, Goal, Guide, Hints, Query, Slot, Spanned, Verdict, resumption};
