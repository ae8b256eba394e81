//! The way in on Linux with glibc, which takes a sixth off a short run.
//!
//! Rust's own `main` has glibc parse `/proc/self/maps`, only to name a stack overflow if one comes,
//! and the unwinder is usually one more library to load. glibc hands the arguments to `std` anyway.
#![allow(unsafe_code)]

use std::ffi::c_int;

use crate::output::Status;

#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

#[unsafe(no_mangle)]
extern "C" fn main() -> c_int {
    // If a standard stream were closed, the next file to be opened would take its place.
    for stream in 0..3 {
        // SAFETY: asking for a descriptor's flags touches no memory, and the path ends with a NUL.
        let is_open = unsafe {
            libc::fcntl(stream, libc::F_GETFD) != -1
                || libc::open(c"/dev/null".as_ptr(), libc::O_RDWR) == stream
        };
        if !is_open {
            return Status::Trouble as c_int;
        }
    }
    crate::status() as c_int
}
