//! What the fuzz targets share. From the project's root, with `cargo-fuzz` installed:
//!
//! ```sh
//! cargo fuzz run --fuzz-dir .ci/fuzz -s none TARGET -- \
//!     -dict=.ci/fuzz/syntax.dict -max_len=128 -timeout=20 -max_total_time=600
//! ```

use rgrefs::{Dialect, RegexBuilder};

/// One byte picks the dialect and the options. Each line of `patterns` is a pattern.
pub fn builder(options: u8, patterns: &[u8]) -> RegexBuilder {
    let bit = |place: u8| options >> place & 1 == 1;
    let dialect = match options & 7 {
        0 => Dialect::Fixed,
        1 => Dialect::Basic,
        2 => Dialect::Extended,
        3 | 4 => Dialect::Perl,
        5 => Dialect::Rust,
        _ => Dialect::Default,
    };
    let mut builder = RegexBuilder::any_of(patterns.split(|&byte| byte == b'\n'));
    builder
        .dialect(dialect)
        .case_insensitive(bit(3))
        .unicode(!bit(4))
        .whole_word(bit(5))
        .whole_record(bit(6))
        .c_locale(bit(7));
    builder
}
