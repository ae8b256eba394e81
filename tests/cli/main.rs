//! The program, run as its users run it.

mod arguments;
mod binary;
mod colour;
mod context;
mod display;
#[cfg(unix)]
mod faults;
mod files;
mod generated;
#[cfg(unix)]
mod gnu;
mod harness;
mod json;
mod limits;
mod records;
#[cfg(unix)]
mod scaling;
mod selecting;
#[cfg(unix)]
mod streams;
#[cfg(unix)]
mod terminal;
mod text;
mod threads;
