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
//!
//! # Moving from `fancy-regex`
//!
//! Choose [`Dialect::Rust`], and patterns and templates mean what they did, but for a few corners
//! that `docs/patterns.md` lists. No search runs out of
//! stack or gives up of its own accord; it fails only at a limit that you set, or at 1 GiB of memory.
//!
//! ```
//! use rgrefs::{Captures, Dialect, RegexBuilder};
//!
//! // Was: fancy_regex::Regex::new(pattern)?
//! let doubled = RegexBuilder::new(r"\b(?<word>\w+) \k<word>\b").dialect(Dialect::Rust).build()?;
//!
//! let text = "it is is so so";
//! assert_eq!(&doubled.captures(text)?.unwrap()["word"], "is");
//! assert_eq!(doubled.replace_all(text, "$word")?, "it is so");
//! assert_eq!(doubled.replace(text, |found: &Captures| found[1].to_uppercase())?, "it IS so so");
//! # Ok::<(), rgrefs::Error>(())
//! ```
//!
//! | `fancy-regex` | Here |
//! | --- | --- |
//! | `replace`, `replace_all`, `replacen`, `try_replacen` | [`Regex::replace`] and so on. They return a `Result`, and so do not panic at a limit |
//! | `find_from_pos`, `captures_from_pos` | [`Regex::find_at`], [`Regex::captures_at`] |
//! | `backtrack_limit` | [`RegexBuilder::max_steps`], or [`RegexBuilder::guarantee`] to refuse a costly pattern at once |
//! | `Captures::len` | [`Captures::count`] |
//! | `RegexSet` | [`RegexBuilder::any_of`] with [`Regex::which_iter`] |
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
pub use api::haystack::Haystack;
pub use api::regex::{Regex, escape};
pub use api::replace::{NoExpand, Replacer};
pub use api::scan;
pub use api::template::{Piece, Template};
pub use error::{Error, ErrorKind};
pub use pattern::syntax::Dialect;
pub use strategy::{Bound, Engine};

/// Has the README's example run as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
