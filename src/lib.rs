#![allow(dead_code, unused_imports)]
mod error;
mod syntax;
mod unicode;

pub use error::{Error, ErrorKind};
pub use syntax::Dialect;
