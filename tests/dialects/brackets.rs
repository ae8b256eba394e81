//! Bracket expressions.

use crate::syntax::{BASIC, DEFAULT, EXTENDED, PERL};

#[test]
fn place_decides_what_is_special() {
    for syntax in [BASIC, EXTENDED, DEFAULT, PERL] {
        syntax.finds(&[
            ("[]x]", "«]»«x»y"),
            ("[^]x]", "]x«y»"),
            ("[x^]", "«^»y"),
            ("[-x]", "«-»y"),
            ("[x-]", "«-»y"),
            ("[+--]", "«,»«-»."),
            ("[--/]", ",«.»"),
            ("[]-_]", "«^»-"),
            ("[[x]", "«[»"),
            ("[.*$]", "«*»x"),
            ("[:x]", "«:»«x»"),
        ]);
    }
}

#[test]
fn posix_classes() {
    for syntax in [BASIC, EXTENDED, DEFAULT, PERL] {
        syntax.finds(&[
            ("[[:alpha:]][[:digit:]]", "«x1» 11 _1"),
            ("[[:upper:][:punct:]]", "«X»x«$»«_»"),
            ("[^[:alnum:][:space:]]", "x1 \t«-»"),
            ("[[:xdigit:]-]", "«f»g«-»"),
            ("[[:blank:]][[:cntrl:]]", "«\t\n»\n\n"),
            ("[[:graph:]][[:print:]]", " «x »x\t"),
        ]);
    }
}

#[test]
fn a_backslash_is_a_member_in_gnu_syntax() {
    for syntax in [BASIC, EXTENDED] {
        syntax.finds(&[(r"[\w]", r"«\»«w»x"), (r"[\]]", r"] «\]»")]);
    }
}

#[test]
fn a_backslash_escapes_in_perl_syntax() {
    for syntax in [DEFAULT, PERL] {
        syntax.finds(&[
            (r"[\d\s]", r"«1»« »d\"),
            (r"[^\W\d]", "«x»1-"),
            (r"[\]x]", r"«]»\"),
            (r"[x\-z]", "«-»y"),
            (r"[\x41-\103]", "«B»D"),
            (r"[\b]", "«\u{8}»b"),
            (r"[\Q^]\E]", "«^»«]»x"),
            ("[[:^alpha:]]", "x«1»"),
            ("[[:word:]][[:ascii:]]", "«_-» _é"),
        ]);
    }
}

#[test]
fn the_default_dialect_keeps_a_backslash_that_escapes_nothing() {
    DEFAULT.finds(&[
        (r"[\]", r"«\»]"),
        (r"[/\]x", r"«\x»"),
        (r"[\y]", r"«\»«y»"),
        (r"[\w-.]", "«x»«-»«.»,"),
    ]);
}

#[test]
fn collating_elements_are_single_characters() {
    for syntax in [BASIC, EXTENDED, DEFAULT] {
        syntax.finds(&[
            ("[[.x.]-z]", "w«y»"),
            ("[w[.-.]y]", "«-»x"),
            ("[[=e=]]", "«e»é"),
            ("[[.].]]", "«]»"),
        ]);
    }
    for syntax in [BASIC, EXTENDED, DEFAULT] {
        syntax.refuses(&[("[[.xy.]]", "one character")]);
    }
}

#[test]
fn case_is_folded_before_negation() {
    for syntax in [
        BASIC.ignoring_case(),
        DEFAULT.ignoring_case(),
        PERL.ignoring_case(),
    ] {
        syntax.finds(&[
            ("[^x-y]", "Xy«Z»"),
            ("[[:lower:]]", "«X»1"),
            ("[^[:upper:]]", "x«1»"),
        ]);
    }
}

#[test]
fn gnu_ranges_compare_capitals_when_case_is_ignored() {
    EXTENDED
        .ignoring_case()
        .finds(&[("[A-z]", "«x»_"), ("[x-Z]", "«y»w")]);
    PERL.ignoring_case().finds(&[("[A-z]", "«x»«_»")]);
}

#[test]
fn equal_brackets_under_other_flags_are_other_classes() {
    PERL.finds(&[("[xy](?i)[xy][^xy]", "Xxz- «xYz» xYX")]);
}

#[test]
fn malformed_brackets_are_refused() {
    for syntax in [BASIC, EXTENDED, DEFAULT, PERL] {
        syntax.refuses(&[
            ("[x", "never closed"),
            ("[]", "never closed"),
            ("[^]", "never closed"),
            ("[z-x]", "ends before it starts"),
            ("[x-[:digit:]]", "invalid range"),
            ("[[:vowel:]]", "unknown class"),
            ("[:digit:]", "two pairs"),
        ]);
    }
    for syntax in [BASIC, EXTENDED] {
        syntax.refuses(&[
            ("[a-c-e]", "invalid range"),
            ("[[=x=]-z]", "invalid range"),
            ("[[:word:]]", "unknown class"),
            ("[[:alpha]", "never closed"),
        ]);
    }
    PERL.refuses(&[
        (r"[\d-x]", "invalid range"),
        ("[[.x.]]", "collating"),
        (r"[\B]", "not a valid escape"),
    ]);
}
