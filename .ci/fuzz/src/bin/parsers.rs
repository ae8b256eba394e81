//! Any bytes in any dialect are built and explained, or refused as a pattern.
//!
//! An input is a byte of options and then the patterns.
#![no_main]

use rgrefs::ErrorKind;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&options, patterns)) = input.split_first() else {
        return;
    };
    match rgrefs_fuzz::builder(options, patterns).build() {
        Ok(regex) => assert!(regex.explain().starts_with("bound: ")),
        Err(error) => assert!(matches!(
            error.kind(),
            ErrorKind::Syntax | ErrorKind::TooLarge
        )),
    }
});
