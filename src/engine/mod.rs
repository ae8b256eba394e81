//! The engines, and the one place that chooses among them.

mod cascade;
mod explain;
mod filter;
mod interval;
mod kernel;
mod machine;
mod matcher;
mod searcher;
mod stats;
mod tuning;
mod walk;

#[cfg(test)]
pub(crate) use kernel::Kernel;
pub(crate) use machine::Found;
pub(crate) use matcher::Matcher;
pub use matcher::{Bound, Engine};
pub(crate) use searcher::{Scratch, Searcher};
pub use stats::Stats;
pub(crate) use tuning::Tuning;
