//! The library's public face.

mod lines;
mod lists;
mod replacing;
mod searching;
mod steps;
