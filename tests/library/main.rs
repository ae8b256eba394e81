//! The library's public face.

mod lines;
mod replacing;
mod searching;
mod steps;
