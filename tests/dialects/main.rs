//! What each dialect accepts and what it means, through the public library.

mod any_text;
mod basic;
mod brackets;
mod default;
mod extended;
mod fixed;
mod limits;
mod messages;
mod perl;
mod perl_advanced;
mod rust;
mod rust_peers;
mod syntax;
mod unicode;
