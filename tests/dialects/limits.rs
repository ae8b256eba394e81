//! The limits on a pattern, from both sides.

use rgrefs::ErrorKind;

use crate::syntax::{BASIC, DEFAULT, EXTENDED, PERL, RUST, Syntax};

#[track_caller]
fn assert_passes_limit(syntax: Syntax, pattern: &str, limit: &str) {
    let error = syntax.error(pattern);
    assert_eq!(error.kind(), ErrorKind::TooLarge, "{error}");
    assert!(error.to_string().contains(limit), "{error}");
}

#[test]
fn nesting_stops_at_250() {
    for (syntax, open, close) in [
        (BASIC, r"\(", r"\)"),
        (EXTENDED, "(y|", ")+"),
        (DEFAULT, "(?:y|z?", ")++"),
        (DEFAULT, "", "{1}"),
        (PERL, "(?=", ")"),
        (PERL, "(?|", ")"),
        (RUST, "(y*", ")*"),
        (RUST, "[", "]"),
        (PERL, "(?(DEFINE)", ")"),
    ] {
        let nest = |depth| format!("{}x{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(syntax.regex(&nest(250)).is_match("x"), Ok(true));
        assert_passes_limit(syntax, &nest(252), "250");
        assert_passes_limit(syntax, &nest(100_000), "250");
    }
    assert_passes_limit(EXTENDED, &"(".repeat(251), "250");
}

#[test]
fn a_run_of_simple_quantifiers_does_not_nest() {
    EXTENDED.finds(&[(&format!("yx{}", "*+?".repeat(10_000)), "«y» «yxx»")]);
}

#[test]
fn counts_stop_at_the_dialects_limit() {
    for (syntax, limit) in [(DEFAULT, 32_767), (EXTENDED, 32_767), (PERL, 65_535)] {
        let regex = syntax.regex(&format!("^x{{{limit}}}"));
        assert_eq!(regex.is_match(&"x".repeat(limit)), Ok(true));
        assert_eq!(regex.is_match(&"x".repeat(limit - 1)), Ok(false));
        for count in [
            format!("{}", limit + 1),
            format!("1,{}", limit + 1),
            format!("{},", u128::MAX),
        ] {
            assert_passes_limit(syntax, &format!("x{{{count}}}"), &limit.to_string());
        }
    }
}

#[test]
fn counts_that_multiply_pass_the_size_limit() {
    assert_passes_limit(EXTENDED, "((xy){30000}z){30000}", "256 MiB");
}

#[test]
fn only_distinct_classes_count_towards_the_size_limit() {
    let distinct: String = (0..20_000)
        .map(|code| format!(r"[\w\x{{{code:X}}}]"))
        .collect();
    assert_passes_limit(PERL, &distinct, "256 MiB");
    assert_eq!(
        PERL.regex(&r"[\w.]".repeat(20_000)).is_match("x"),
        Ok(false)
    );
}

#[test]
fn constructs_that_stand_for_large_trees_count_towards_the_size_limit() {
    assert_passes_limit(PERL, &r"\X".repeat(100_000), "256 MiB");
    assert_passes_limit(RUST, &format!(r"(?-u:.){}", r"\b".repeat(1000)), "256 MiB");
}

#[test]
fn a_pattern_that_is_too_large_is_told_why() {
    assert_passes_limit(PERL, "((a{999}){999}){999}", "with its counted repeats");
    assert_passes_limit(PERL, &"a".repeat(9 << 20), "so long that");
}
