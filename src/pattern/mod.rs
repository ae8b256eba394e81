//! From a pattern's text to what engines run: parse, analyse, rewrite, compile.

pub(crate) mod analysis;
pub(crate) mod program;
pub(crate) mod rewrite;
pub(crate) mod syntax;
