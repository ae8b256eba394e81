//! Any bytes in any dialect are built and explained, or refused as a pattern. What is built can be
//! searched with, and tells the truth about lines.
//!
//! An input is two bytes of options and then the patterns.
#![no_main]

use rgrefs::{ErrorKind, Regex};

const TEXT: &[u8] = b"aab ab-\xC3\xA9\xE9\r\n\nK\xE2\x84\xAA 11";

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [options, more, patterns @ ..] = input else {
        return;
    };
    let bit = |place: u8| more >> place & 1 == 1;
    let mut builder = rgrefs_fuzz::builder(*options, patterns);
    builder
        .multi_line(bit(0))
        .crlf(bit(1))
        .ignore_whitespace(bit(2))
        .strict_utf8(bit(3))
        .pcre2_defaults(bit(4))
        .smart_case(bit(5))
        .dot_matches_new_line(bit(6))
        .max_steps(Some(20_000));
    match builder.build() {
        Ok(regex) => {
            assert!(regex.explain().starts_with("bound: "));
            check_lines(&regex);
        }
        Err(error) => assert!(matches!(
            error.kind(),
            ErrorKind::Syntax | ErrorKind::TooLarge
        )),
    }
});

/// `None` if a search passes its limit.
fn check_lines(regex: &Regex) -> Option<()> {
    let spans = |text: &[u8], offset: usize| -> Option<Vec<_>> {
        let found = regex.find_iter(text).map(Result::ok);
        found
            .map(|found| found.map(|found| (offset + found.start(), offset + found.end())))
            .collect()
    };
    let (mut by_line, mut offset) = (Vec::new(), 0);
    for line in TEXT.split(|&byte| byte == b'\n') {
        by_line.extend(spans(line, offset)?);
        offset += line.len() + 1;
    }
    assert!(regex.crosses_lines() || spans(TEXT, 0)? == by_line);
    let is_one = !regex.as_str().contains('\n');
    assert!(!(is_one && regex.needs_newline()) || by_line.is_empty());
    Some(())
}
