//! GNU's extended syntax, and what the basic syntax shares with it.

use crate::syntax::{BASIC, DEFAULT, EXTENDED};

#[test]
fn the_longest_of_the_leftmost_matches_wins() {
    for syntax in [EXTENDED, DEFAULT] {
        syntax.finds(&[
            ("in|inn|inner", "«inner» «inn»"),
            ("(x|xy)(z|yzw)?", "«xyzw»"),
            ("x(|y)", "«xy» «x»"),
            ("x()y", "«xy»"),
        ]);
    }
}

#[test]
fn a_brace_that_starts_no_count_is_a_literal() {
    for syntax in [EXTENDED, DEFAULT] {
        syntax.finds(&[
            ("x{", "«x{»"),
            ("x{1", "x «x{1»"),
            ("x{1,y}", "«x{1,y}»"),
            ("x{ 1}", "x «x{ 1}»"),
            ("x}", "«x}»"),
            ("x{,2}y", "x«xxy»"),
            ("x{,}y", "«xxxy»"),
        ]);
    }
}

#[test]
fn a_lone_closing_parenthesis_is_a_literal() {
    for syntax in [EXTENDED, DEFAULT] {
        syntax.finds(&[("x)", "x «x)»"), ("(x))+", "«x))»")]);
    }
}

#[test]
fn a_quantifier_with_nothing_to_repeat_is_dropped() {
    for syntax in [EXTENDED, DEFAULT] {
        syntax.finds(&[
            ("*x", "*«x»"),
            ("y|+x", "+«x»"),
            ("(+x)", "+«x»"),
            ("{2}x", "«x»"),
            ("^*x", "y«x»"),
        ]);
    }
}

#[test]
fn perls_additions_mean_something_else() {
    EXTENDED.finds(&[("yx+?", "«y» «yxx»"), ("x*+x", "«xx»"), ("(?:x)", "x «:x»")]);
    for syntax in [EXTENDED, BASIC] {
        syntax.finds(&[
            (r"\d\t\n", "1\t\n «dtn»"),
            (r"\x41", "A «x41»"),
            (r"\Qx", "x «Qx»"),
        ]);
    }
}

#[test]
fn anchors_hold_anywhere() {
    for syntax in [EXTENDED, DEFAULT] {
        syntax.finds(&[
            ("x^y", "x^y xy"),
            ("x$y", "x$y xy"),
            ("y*^x", "«x»x"),
            ("(x$|y)z?", "xz «yz» «x»"),
        ]);
    }
}

#[test]
fn backslash_classes_and_anchors() {
    for syntax in [EXTENDED, BASIC, DEFAULT] {
        syntax.finds(&[
            (r"\w\W\s\S", "«_- x» x-xx"),
            (r"\<.", "«o»ne «t»wo"),
            (r".\>", "on«e» tw«o»"),
            (r"\bon\b", "«on» one"),
            (r"\Bn\B", "on o«n»e"),
            (r"\`x", "«x»x"),
            (r"x\'", "x«x»"),
        ]);
    }
}

#[test]
fn a_newline_in_a_record_is_an_ordinary_character() {
    for syntax in [EXTENDED, BASIC, DEFAULT] {
        syntax.finds(&[
            ("x.y", "«x\ny»"),
            ("x[^z]y", "«x\ny»"),
            ("^x", "«x»\nx"),
            ("x$", "x\nx\n"),
        ]);
    }
}

#[test]
fn a_reference_needs_a_closed_group_in_its_own_alternative() {
    EXTENDED.finds(&[(r"((x)|y)\2", "yx «xx»"), (r"(x)(y|\1)", "«xx» «xy»")]);
    EXTENDED.refuses(&[
        (r"\1(x)", "no group 1"),
        (r"(x)\2", "no group 2"),
        (r"(x\1)", "group 1 is open"),
        (r"(x)|y\1", "another alternative"),
    ]);
}

#[test]
fn malformed_patterns_are_refused() {
    for syntax in [EXTENDED, DEFAULT] {
        syntax.refuses(&[
            ("(x", "never closed"),
            ("x{}", "repeat count"),
            ("x{1,2,3}", "repeat count"),
            ("x{3,2}", "minimum"),
        ]);
    }
    EXTENDED.refuses(&[("(*)", "nothing to repeat")]);
}
