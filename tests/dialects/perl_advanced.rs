//! Calls, verbs, `\G`, `\X`, branch reset, and the flags `a` and `r`.

use crate::syntax::{DEFAULT, PERL};

fn both_find(cases: &[(&str, &str)]) {
    [PERL, DEFAULT]
        .iter()
        .for_each(|syntax| syntax.finds(cases));
}

fn both_refuse(cases: &[(&str, &str)]) {
    [PERL, DEFAULT]
        .iter()
        .for_each(|syntax| syntax.refuses(cases));
}

#[test]
fn every_spelling_calls_the_whole_pattern() {
    for call in ["(?R)", "(?0)", r"\g<0>", r"\g'0'"] {
        both_find(&[(&format!("<(?:[a-z]|{call})*>"), "«<a<b>c>» <d«<>»")]);
    }
}

#[test]
fn every_spelling_calls_a_group() {
    let numbered = ["(?1)", "(?-1)", r"\g<1>", r"\g'1'", r"\g<-1>", r"\g'-1'"];
    for call in numbered
        .iter()
        .chain(&["(?&n)", "(?P>n)", r"\g<n>", r"\g'n'"])
    {
        both_find(&[(&format!(r"(?<n>\d)-{call}\1"), "«1-21» 1-22")]);
    }
    for call in ["(?1)", "(?+1)", r"\g<+1>", r"\g'+1'", "(?&n)"] {
        both_find(&[(&format!(r"{call}-(?<n>\d)"), "«1-2» a-2")]);
    }
}

#[test]
fn call_keeps_the_flags_of_its_group() {
    both_find(&[("(a)(?i)(?1)", "«aa» aA"), ("(?i:(a))(?1)", "«aA»")]);
}

#[test]
fn defined_group_matches_only_when_called() {
    both_find(&[(r"(?(DEFINE)(?<pair>\d\d))(?&pair):(?&pair)", "1:23 «12:34»")]);
}

#[test]
fn conditions_ask_about_the_innermost_call() {
    both_find(&[
        ("(?(R)b|a(?R))", "«ab» aa"),
        ("((?(R1)b|a))(?1)", "«ab» aa"),
        ("((?(R2)b|a))(?1)()", "ab «aa»"),
        ("(?<n>(?(R&n)b|a))(?&n)", "«ab» aa"),
        ("(?<R>x)?(?(R)b|a)", "«xb» «a» b"),
    ]);
}

#[test]
fn lookbehind_may_call_a_group_of_bounded_length() {
    both_find(&[
        ("(?<=(?1))x(ab?)", "xa a«xa»"),
        ("(?<=(?&n))x(?<n>a)", "a«xa»"),
    ]);
    PERL.finds(&[("(?<=(?1))((?2))(a)", "a«aa»"), (r"(?<=\1)b|(a)", "«a»b")]);
    PERL.refuses(&[
        ("(a+)(?<=(?1))", "unbounded"),
        ("(?<=(?1))(a(?1)?)", "unbounded"),
    ]);
}

#[test]
fn left_recursion_and_missing_groups_are_errors() {
    both_refuse(&[
        ("(?R)a", "left recursion"),
        ("(a?(?2))(b*(?1))", "left recursion"),
        ("(a)(?2)", "no group 2"),
        ("(?&n)", "no group is named"),
        ("(?(R3)a)", "no group 3"),
        ("(a)(?1", "expected `)`"),
    ]);
}

#[test]
fn calls_keep_the_longest_match_and_skip_selects_perls_order() {
    DEFAULT.finds(&[
        ("(a|ab)-(?1)", "«a-ab»"),
        (r"\G(?:a|ab)", "«ab»"),
        ("(?|(a)|(ab))", "«ab»"),
        ("a|ab|x(*F)", "«ab»"),
        ("a|ab|x(*SKIP)", "«a»b"),
    ]);
}

#[test]
fn skip_and_fail_pass_over_text() {
    both_find(&[
        (r"'[^']*'(*SKIP)(*FAIL)|\w+", "«a» 'b c' «d»"),
        ("a(*F)|b", "a«b»"),
    ]);
}

#[test]
fn search_start_chains_matches() {
    both_find(&[(r"\G\d", "«1»«2» 3")]);
}

#[test]
fn branch_reset_numbers_each_alternative_alike() {
    both_find(&[
        (r"(?|(a)|(b))\1", "«aa» ab «bb»"),
        (r"(?|(a)(b)|(c))(d)\3", "«abdd» «cdd» cd"),
        (r"(?|(a)(b)|(c)\g{-1})", "«cc» cb"),
        (r"(?|(a)|(b))(?1)", "«ba» bb"),
        (r"(?|(?<n>a)|(?<n>b))\k<n>", "ab «bb»"),
    ]);
    both_refuse(&[("(?|(?<m>a)|(?<n>b))", "different names")]);
    let regex = PERL.regex("(?|(a)|(b)(c))(d)");
    let found = regex.captures("ad").unwrap().unwrap();
    let groups: Vec<_> = (1..found.count())
        .map(|group| found.get(group).map(|own| own.as_str()))
        .collect();
    assert_eq!(groups, [Some("a"), None, Some("d")]);
}

#[test]
fn grapheme_cluster_is_never_split() {
    both_find(&[
        (r"\X", "«e\u{301}\u{302}»«\r\n»«\n»«\u{301}»«x»"),
        (r"\X", "«🇩🇰»«🇸🇪»«🇩»«👩‍👩‍👧»«👍🏽»«a\u{200D}»«👍»"),
        (
            r"\X",
            "«\u{1100}\u{1161}\u{11A8}»«한\u{11A8}»«\u{1100}\u{1100}»«a»",
        ),
        (r"\X", "«\u{600}1»«\u{600}»«\t»"),
        (r"\X\x{301}", "e\u{301}"),
        (r"^\X{2}$", "\r\n"),
    ]);
    PERL.without_unicode().finds(&[(r"\X", "«\r\n»«a»")]);
    assert_eq!(DEFAULT.regex(r"(\X+) \1").bound(), rgrefs::Bound::Quadratic);
}

#[test]
fn flag_a_keeps_classes_to_ascii() {
    both_find(&[
        (r"(?a)\w+", "«caf»é"),
        (r"(?a)\W", "caf«é»"),
        (r"(?aW)\bx\b", "é«x» ax"),
        (r"(?aW)[[:<:]]x", "é«x» ax"),
        (r"(?aW)\s", "«\u{A0}»"),
        (r"(?aS)[\s]", "\u{A0}« »"),
        ("(?aP)[[:alpha:]]+", "«caf»é"),
        (r"(?aP)\w+", "«café»"),
        (r"(*UCP)(?aD)\d|[[:digit:]]!", "٤«٤!»"),
        (r"(*UCP)(?aT)\d!|[[:digit:]]", "٤«٤!»"),
        (r"(?a)(?-aW)\w", "«é»"),
        (r"(?a)(?^)\w", "é"),
        (r"(?a:\w)\w", "é«aé»"),
    ]);
}

#[test]
fn flag_r_keeps_cases_on_their_side_of_ascii() {
    both_find(&[
        ("(?i)k", "«K»«\u{212A}»"),
        ("(?ir)k", "«K»\u{212A}"),
        ("(?ir)ſ", "sS«ſ»"),
        ("(?ir)[r-té]", "«S»ſ«É»"),
        ("(?ir)[^k]", "K«\u{212A}»"),
        (r"(?ir)(\w)\1", "«kK» k\u{212A} «\u{212A}\u{212A}» «éÉ» ſs"),
        (r"(?ir)\b(s|ſ)\1\b", "«sS» sſ «ſſ» ſss"),
        (r"(?i)(k)(?r)\1", "\u{212A}k «\u{212A}\u{212A}» «Kk»"),
    ]);
    both_refuse(&[(r"(?i)(.)\1(?r)\1", "(?r)")]);
}

#[test]
fn blanks_may_stand_inside_the_braces_of_an_escape() {
    both_find(&[
        (r"\x{ 61 }\o{ 142 }\N{ U+63 }\p{ ^Lu }", "«abcd»"),
        (r"(?<n>a)\g{ 1 }\g{ -1 }\g{ n }\k{ n }", "«aaaaa»"),
    ]);
}
