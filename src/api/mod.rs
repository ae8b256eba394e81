//! The library's public face. `lib.rs` re-exports it.

pub(crate) mod builder;
pub(crate) mod captures;
mod cursor;
pub(crate) mod haystack;
pub(crate) mod regex;
pub(crate) mod replace;
pub mod scan;
mod search;
pub(crate) mod template;
