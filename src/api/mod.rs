//! The library's public face. `lib.rs` re-exports it.

pub(crate) mod builder;
pub(crate) mod captures;
pub(crate) mod regex;
pub mod scan;
