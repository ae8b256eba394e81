//! Characters beyond ASCII, bytes, and what a pattern spells out.

use crate::syntax::{ALL, BASIC, DEFAULT, EXTENDED, PERL};

#[test]
fn classes_follow_unicode() {
    for syntax in [BASIC, EXTENDED, DEFAULT, PERL] {
        syntax.finds(&[
            (r"\w\s\w", "«ж\u{2003}中»"),
            (r"\bé", "«é»é"),
            ("[[:upper:]][[:lower:]]", "«Жж»жж"),
            ("[[:punct:]]", "«¿»é"),
            ("[α-γ].", "«β😀»δx"),
        ]);
    }
}

#[test]
fn digits_are_ascii_unless_asked() {
    for syntax in [DEFAULT, PERL] {
        syntax.finds(&[
            (r"\d|[[:digit:]]", "«3»٣"),
            (r"(*UCP)\d[[:digit:]]", "«٣٣»"),
        ]);
    }
}

#[test]
fn properties() {
    for syntax in [DEFAULT, PERL] {
        syntax.finds(&[
            (r"\pL\PL", "«ж1»11"),
            (r"\p{Lu}\p{^Lu}\P{^Lu}", "«ЖжЖ»"),
            (r"\p{ l_U }", "«X»x"),
            (r"\p{L&}", "«ǅ»中"),
            (r"\p{Greek}\p{sc:Latn}", "«βx»xx"),
            (r"\p{Hiragana}\P{sc=Hiragana}", "«ーー»"),
            (r"\p{sc:Unknown}", "«\u{E000}»x"),
            (r"\p{Xan}\p{Xsp}\p{Xwd}\p{Xuc}", "«² _@»"),
            (r"\p{White_Space}\p{Any}", "« \n»"),
            (r"[^\p{L}\d]", "ж1«-»"),
            (r"(?i)\p{Lu}", "«X»x"),
        ]);
    }
    for syntax in [DEFAULT, PERL] {
        syntax.refuses(&[
            (r"\p{Vowel}", "unknown Unicode property"),
            (r"\p{L", "a property is written"),
        ]);
    }
}

#[test]
fn case_is_ignored_by_simple_folding() {
    for syntax in [EXTENDED.ignoring_case(), PERL.ignoring_case()] {
        syntax.finds(&[
            ("σ", "«Σ»«ς»"),
            ("ß", "«ẞ»ss"),
            ("[j-l]", "«\u{212A}»"),
            ("[Ā-\u{10FFFF}]", "«ÿ»é"),
        ]);
    }
}

#[test]
fn without_unicode_a_byte_is_a_character() {
    for syntax in [DEFAULT.without_unicode(), PERL.without_unicode()] {
        syntax.finds(&[
            ("x..y", "«xéy»"),
            (r"\xC3\xA9", "«é»"),
            (r"\w+", "«caf»é"),
            ("(?i)é", "É«é»"),
        ]);
    }
    PERL.without_unicode()
        .refuses(&[(r"\x{100}", "at most 0xFF"), ("(*UTF)x", "Unicode")]);
}

#[test]
fn stray_bytes_in_a_pattern_are_windows_1252() {
    for syntax in ALL {
        let regex = syntax.builder(b"\xE9\x80").build().unwrap();
        assert_eq!(regex.is_match("é€"), Ok(true));
    }
}

#[test]
fn the_c_locale_turns_unicode_off_only_for_high_bytes() {
    let is_unicode = |pattern: &[u8]| {
        PERL.builder(pattern)
            .c_locale(true)
            .build()
            .unwrap()
            .is_unicode()
    };
    assert!(!is_unicode(br"[\x80-\xFF]"));
    assert!(!is_unicode(b"\xE9"));
    assert!(is_unicode("é".as_bytes()));
    assert!(is_unicode(br"[\x80-\x{2FF}]"));
    assert!(is_unicode(br"(*UTF)\xE9"));
}

#[test]
fn a_named_class_spells_nothing() {
    assert!(DEFAULT.regex(r"[\r\n]").spells_carriage_return());
    assert!(!DEFAULT.regex(r"\s[[:cntrl:]]").spells_carriage_return());
    assert!(PERL.regex(r"\x{FEFF}").spells_byte_order_mark());
    assert!(
        PERL.without_unicode()
            .regex(r"\xEF\xBB\xBF")
            .spells_byte_order_mark()
    );

    let ignores_case = |pattern| {
        DEFAULT
            .builder(pattern)
            .smart_case(true)
            .build()
            .unwrap()
            .is_match("XY")
    };
    assert_eq!(ignores_case(r"x\S"), Ok(true));
    assert_eq!(ignores_case("x[A-Z]"), Ok(false));
}
