//! Regular expressions with backreferences that are always answered rightly, and never in
//! exponential time for a fixed number of groups.
//!
//! ```
//! let doubled = rgrefs::Regex::new(r"\b(\w+) \1\b")?;
//! assert!(doubled.is_match("over the the hill")?);
//! assert_eq!(doubled.find("over the the hill")?.unwrap().as_str(), "the the");
//! assert_eq!(doubled.bound(), rgrefs::Bound::Quadratic);
//! # Ok::<(), rgrefs::Error>(())
//! ```
//!
//! [`Regex`] searches one text, [`RegexBuilder`] sets dialects and limits, and [`scan`] searches
//! many records at a time. Turn off the default feature `cli` to leave out the dependencies of the
//! `rgrefs` program.
#![warn(missing_docs)]

mod api;
mod engine;
mod error;
mod meter;
mod pattern;
mod simd;
mod strategy;
#[cfg(test)]
mod tests;
mod text;
mod threads;

pub use api::builder::RegexBuilder;
pub use api::captures::{Captures, Match};
pub use api::regex::Regex;
pub use api::scan;
pub use error::{Error, ErrorKind};
pub use pattern::syntax::Dialect;
pub use strategy::{Bound, Engine};

/// Has the README's example run as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
