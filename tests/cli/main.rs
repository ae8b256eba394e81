//! The program, run as its users run it.

mod across;
mod arguments;
#[cfg(unix)]
mod as_grep;
#[cfg(unix)]
mod as_rg;
mod binary;
mod colour;
mod compressed;
mod context;
mod display;
mod edit;
mod edit_model;
#[cfg(unix)]
mod faults;
mod files;
mod generated;
#[cfg(unix)]
mod gnu;
mod harness;
mod joined_model;
mod json;
mod limits;
mod multiline;
mod notes;
mod records;
#[cfg(unix)]
mod ripgrep;
#[cfg(unix)]
mod scaling;
mod selecting;
mod sequences;
mod streaming;
#[cfg(unix)]
mod streams;
mod templates;
#[cfg(unix)]
mod terminal;
mod text;
mod threads;
