//! `Dialect::Rust`, by example.

use crate::syntax::{FANCY, RUST};

#[test]
fn first_match_in_order_of_preference_is_reported() {
    RUST.finds(&[("a|ab", "«a»b"), ("a+?", "«a»«a»"), ("(?U)a+?b?", "«aa»b")]);
}

#[test]
fn classes_follow_unicode_but_for_the_posix_ones() {
    RUST.finds(&[
        (r"\d", "«٤»«2»"),
        (r"[[:alpha:]]+", "«caf»é"),
        (r"(?i)\p{Lu}", "«a»1"),
        (r"(?i)\P{Lu}", "a«1»"),
        (r"\p{sc!=Greek}", "α«a»"),
        (".+", "«a\r»\n«b»"),
        ("(?R).+", "«a»\r\n«b»"),
    ]);
}

#[test]
fn characters_may_be_given_by_number() {
    RUST.finds(&[
        (r"\u00e9\u{e9}\U000000e9\xe9\x{e9}", "«ééééé»"),
        (r"\v", "\n«\x0B»"),
    ]);
}

#[test]
fn classes_nest_and_have_operators() {
    RUST.finds(&[
        ("[a-z&&[^aeiou]]+", "a«bcd»e"),
        ("[a-e--bd]", "«a»b«c»"),
        ("[a-c~~b-d]", "«a»bc«d»"),
        ("[^a-c&&b]", "«a»b"),
        ("[a&&b]", "a&b"),
        ("[:alpha:]", "«:»b«l»"),
        ("(?x)[a b]", "«a» «b»"),
    ]);
}

#[test]
fn word_boundaries_have_names() {
    RUST.finds(&[
        (r"\b{start}.", "«a»b «é»"),
        (r".\b{end}", "a«b» «é»"),
        (r"\b{start-half}-\b{end-half}", "a- «-» -b"),
        (r"\b{2}a", "«a»a"),
        (r"(?-u:\b)x", "é«x»"),
    ]);
}

#[test]
fn references_and_lookaround_are_those_of_fancy_regex() {
    RUST.finds(&[
        (r"(?<w>\w)\1\k<w>\k<1>\k<-1>(?P=w)", "«aaaaaa»"),
        (r"(?<=a+)b(?!c)", "abc aa«b»"),
        (r"(a)?(?(1)b|c)", "«ab» «c»"),
        (r"(a)?b(?(1))", "«ab» b"),
        (r"(\d)-\g<1>\g1", "«1-23»"),
        (r"a\Kb", "a«b»"),
    ]);
}

#[test]
fn only_a_pattern_that_needs_fancy_regex_gets_its_reading() {
    RUST.finds(&[
        ("a++a", "«aa»"),
        ("a++a(?!x)", "aa"),
        (r"\d{1,2}+", "«123»"),
        (r"\d{1,2}+(?!x)", "«12»«3»"),
        (r"{a{,2}\h(?#c)(?=\Z)", "«{aaF»\n\n"),
    ]);
    RUST.refuses(&[
        ("a{", "repeat count"),
        ("a{,2}", "repeat count"),
        ("{a", "nothing to repeat"),
        (r"\h", "not a valid escape"),
        (r"\p{word}", "unknown Unicode property"),
        ("(?<a-b>x)", "expected `>`"),
        ("(?<a>x)(?<a>y)", "two groups"),
    ]);
}

#[test]
fn only_the_first_round_of_a_loop_may_be_empty() {
    RUST.finds(&[("(?:a||b)+", "«aba»")]);
    let found = RUST.regex("(a*)*").captures("aa").unwrap().unwrap();
    assert_eq!(found.get(1).unwrap().range(), 0..2);
}

#[test]
fn bytes_match_only_where_unicode_is_off() {
    let first = |pattern, text: &[u8]| Some(RUST.regex(pattern).find(text).unwrap()?.range());
    assert_eq!(first("a.", b"a\xE9"), None);
    assert_eq!(first("é", b"\xE9"), None);
    assert_eq!(first(r"a(?-u:\xE9)", b"a\xE9"), Some(0..2));
    assert_eq!(first(r"(?-u:\xA9)", "é".as_bytes()), Some(1..2));
    assert_eq!(first(r"(?i)\bÉ\w(?-u:.)", " ééé".as_bytes()), Some(1..6));
}

#[test]
fn smart_case_needs_a_literal() {
    let matches = |pattern, text| {
        let regex = RUST.builder(pattern).smart_case(true).build().unwrap();
        regex.is_match(text).unwrap()
    };
    assert!(matches(r"a\p{Ll}", "AB"));
    assert!(!matches(r"\p{Ll}", "AB"));
    assert!(!matches("[A]b", "AB"));
}

#[test]
fn malformed_patterns_are_refused() {
    RUST.refuses(&[
        ("(?ii)", "twice"),
        ("(?i-)", "expected a flag"),
        ("(?i)*", "nothing to repeat"),
        (r"[\d-z]", "invalid range"),
        (r"\b{middle}", "word boundary"),
        (r"(?-u)\pL", "Unicode"),
        (r"\u12", "hexadecimal"),
        (r"(a)\2", "no group 2"),
        ("(?~|a|b)", "absent operator"),
        ("a)", "closes no group"),
    ]);
}

#[test]
fn the_library_reads_every_pattern_as_fancy_regex_does() {
    FANCY.finds(&[
        (r"\w++s", "cats"),
        (r"\h+\R", "x«1F\r\n»"),
        (r"\p{alnum}+\p{blank}\p{^Word}", "«é1\t-»"),
        (r"[\P{graph}&&\p{print}]", "a\t« »"),
        (r"(?<a-b>x)\k<a-b>\g<a-b>(?<#>y)", "«xxxy»"),
        (r"(?<x>a)|(?<x>b)", "«a»«b»"),
        (r"/\*(?~\*/)\*/", "«/* a */» b */"),
        (r"(?(ab)c|\w)", "«abc»a«b»"),
        (r"(a)?(?(<1>)b|c)", "«ab» «c»"),
    ]);
    FANCY.without_unicode().finds(&[(r"\p{word}+", "«a_»é")]);
}

#[test]
fn a_call_keeps_its_captures_unless_it_is_recursive() {
    FANCY.finds(&[
        (r"\b(a|b)\g<1>\1\b", "«abb» aba"),
        (r"\g<1>\2((a|b)c){0}", "«bcb» bca"),
        (r"\b((.)\g<1>\2|-)\b", "«ab-ba»"),
    ]);
    // The first capture has no copy, so no filter or index may ask for one.
    let text = "aabcacab c ccababb aabcacaabbcbbb  bba b ab ccacc abbcc cabc";
    let found = FANCY.regex(r"(.+) (?:\g<1>c|b)+\1+").find(text).unwrap();
    assert_eq!(found.unwrap().range(), 0..27);
}
