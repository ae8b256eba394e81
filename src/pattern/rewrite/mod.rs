//! Syntax trees made from syntax trees. Each rewrite is tested against the plain matcher.

mod branches;
mod calls;
mod combine;
mod factor;
mod join;
mod seams;
mod simplify;
mod trim;

pub(crate) use branches::separate_branches;
pub(crate) use calls::write_out_calls;
pub(crate) use combine::{Combined, Edges, Numbering, combine};
pub(crate) use factor::factor;
pub(crate) use join::{Joined, join_groups, split_copies};
pub use seams::Seam;
pub(crate) use seams::across_seams;
pub(crate) use simplify::{
    merge_symbols, open_last_atomic, open_last_lookahead, require_copied_groups, without_captures,
};
pub(crate) use trim::trim;
