//! The options and questions about lines, invalid bytes and other programs' syntax.

use std::ops::Range;

use rgrefs::{Dialect, Regex, RegexBuilder};

const DIALECTS: [Dialect; 5] = [
    Dialect::Default,
    Dialect::Basic,
    Dialect::Extended,
    Dialect::Perl,
    Dialect::Rust,
];

fn spans(regex: &Regex, text: impl AsRef<[u8]>) -> Vec<Range<usize>> {
    regex
        .find_iter(&text)
        .map(|found| found.unwrap().range())
        .collect()
}

#[test]
fn lines_have_anchors_in_every_dialect() {
    for dialect in DIALECTS {
        let mut builder = RegexBuilder::new("^a.*$");
        builder
            .dialect(dialect)
            .multi_line(true)
            .dot_matches_new_line(false);
        assert_eq!(
            spans(&builder.build().unwrap(), "ba\nab\r\na"),
            [3..6, 7..8]
        );
        assert_eq!(
            spans(&builder.crlf(true).build().unwrap(), "b\rab\r\na"),
            [2..4, 6..7]
        );
        let whole = RegexBuilder::new("a")
            .dialect(dialect)
            .multi_line(true)
            .whole_record(true)
            .build();
        assert_eq!(spans(&whole.unwrap(), "a\naa\na"), [0..1, 5..6]);
    }
}

#[test]
fn only_rust_starts_a_line_after_the_last_newline() {
    for (crlf, dialect) in [false, true]
        .into_iter()
        .flat_map(|crlf| DIALECTS.map(|dialect| (crlf, dialect)))
    {
        let start = RegexBuilder::new("^")
            .dialect(dialect)
            .multi_line(true)
            .crlf(crlf)
            .build()
            .unwrap();
        assert_eq!(
            spans(&start, "\na\r\n").len(),
            2 + usize::from(dialect == Dialect::Rust)
        );
    }
}

#[test]
fn pattern_tells_how_it_stands_to_newlines() {
    for (pattern, crosses, needs, spells) in [
        (r"^(\w+) \1$", false, false, false),
        (r"a\sb", true, false, false),
        (r"\Aa", true, false, false),
        (r"\Ga", true, false, false),
        (r"(?s)a.", true, false, false),
        (r"a(?!\n)", true, false, false),
        (r"a(?=\n)", true, true, false),
        (r"a[\n]+", true, true, true),
        (r"a\n?", true, false, true),
        (r"a\n|b", true, false, true),
    ] {
        let regex = RegexBuilder::new(pattern)
            .dialect(Dialect::Perl)
            .multi_line(true)
            .build()
            .unwrap();
        let facts = (
            regex.crosses_lines(),
            regex.needs_newline(),
            regex.spells_literal(b'\n'),
        );
        assert_eq!(facts, (crosses, needs, spells), "{pattern}");
    }
}

#[test]
fn no_class_matches_an_invalid_byte_under_strict_utf8() {
    let strict = |pattern: &[u8]| {
        RegexBuilder::new(pattern)
            .strict_utf8(true)
            .build()
            .unwrap()
    };
    // The longer text goes through the filters.
    for filler in [0, 4000] {
        let line = |text: &[u8]| [&b"-".repeat(filler), text].concat();
        let matches = |pattern: &[u8], text| strict(pattern).is_match(&line(text)).unwrap();
        for pattern in ["a.", "a[^x]", r"a\W", r"a\w", r"a\S", "aé", r"a\X", r"a\B"] {
            assert!(!matches(pattern.as_bytes(), b"a\xE9"), "{pattern}");
        }
        assert!(matches(b"a\xE9", b"a\xE9"));
        assert!(!matches(b"a\xE9", "aé".as_bytes()));
        assert!(matches(b"(\xE9)\\1", b"\xE9\xE9"));
        assert!(matches(b"a.b", "a\u{DFEE9}b".as_bytes()));
        assert!(matches("a\u{DFEE9}b".as_bytes(), "a\u{DFEE9}b".as_bytes()));
    }
}

#[test]
fn recent_pcre2_differs_from_grep() {
    for (pattern, text) in [
        ("^a{,2}$", "aa"),
        ("^a{ 1 , 2 }$", "aa"),
        (r"\d", "٤"),
        ("a$", "a\n"),
        (r"(?i)\p{Lu}", "a"),
    ] {
        let mut builder = RegexBuilder::new(pattern);
        builder.dialect(Dialect::Perl);
        assert_ne!(
            builder.build().and_then(|regex| regex.is_match(text)),
            Ok(true),
            "{pattern}"
        );
        let recent = builder.pcre2_defaults(true).build().unwrap();
        assert!(
            recent.is_match(text).unwrap() && recent.notes().count() == 0,
            "{pattern}"
        );
    }
}

#[test]
fn notes_name_what_to_type_instead() {
    for (dialect, pattern, named) in [
        (Dialect::Perl, "a{,2}b{,3}", Some("{0,2}")),
        (Dialect::Default, "a{,2}", None),
        (Dialect::Default, "a{1, 2}", Some("{1,2}")),
        (Dialect::Default, r"\u00e9", Some(r"\x{")),
        (Dialect::Default, r"[\u{e9}]", Some(r"\x{")),
        (Dialect::Extended, r"\u00e9", Some(r"\x{")),
        (Dialect::Default, r"C:\users", None),
        (Dialect::Perl, r"\b{start}a", Some(r"\<")),
        (Dialect::Default, "[a-z&&[^b]]", Some("--as=rg")),
        (Dialect::Default, "a&&b[&&]", None),
        (Dialect::Rust, r"\b{start}\u00e9[a&&b]", None),
        (Dialect::Fixed, r"\u00e9", None),
    ] {
        let regex = RegexBuilder::new(pattern).dialect(dialect).build().unwrap();
        let notes: Vec<_> = regex.notes().collect();
        assert_eq!(notes.len(), usize::from(named.is_some()), "{pattern}");
        assert!(
            notes
                .iter()
                .zip(named)
                .all(|(note, named)| note.contains(named)),
            "{notes:?}"
        );
    }
}

#[test]
fn whole_lines_that_may_end_with_a_return_look_past_their_end() {
    let mut builder = RegexBuilder::new("");
    builder.whole_record(true).multi_line(true);
    assert!(!builder.build().unwrap().crosses_lines());
    assert!(builder.crlf(true).build().unwrap().crosses_lines());
}
