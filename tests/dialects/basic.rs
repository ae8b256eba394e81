//! GNU's basic syntax.

use crate::syntax::BASIC;

#[test]
fn operators_take_a_backslash() {
    BASIC.finds(&[
        (r"\(no\)\+", "«nono» n «no»"),
        (r"colou\?r", "«color» «colour»"),
        (r"cat\|dog", "«dog» «cat»"),
        (r"x\{2\}", "«xx»x"),
        (r"x\{2,\}", "x «xxx»"),
        (r"x\{,2\}y", "x«xxy» «y»"),
        ("(x|y)+?{1}", "x «(x|y)+?{1}»"),
        (r"x\}", "«x}»"),
    ]);
}

#[test]
fn a_quantifier_with_nothing_to_repeat_is_a_literal() {
    BASIC.finds(&[
        ("*x", "x «*x»"),
        ("**x", "«x» «**x»"),
        (r"\(*x\)", "x «*x»"),
        (r"y\|*x", "x «*x»"),
        ("^*x", "«*x» *x"),
        (r"\+x", "x «+x»"),
        (r"\?x", "x «?x»"),
        (r"\{1\}x", "x «{1}x»"),
        (r"x\>*", "x «x*»"),
    ]);
}

#[test]
fn quantifiers_stack() {
    BASIC.finds(&[
        ("yx**", "«y» «yxx»"),
        (r"x\{2\}\{3\}", "«xxxxxx»xx"),
        (r"yx\{2\}*", "«yxx»x"),
        (r"yx\+\?", "«y» «yxx»"),
    ]);
}

#[test]
fn anchors_are_literals_inside_a_branch() {
    BASIC.finds(&[
        ("x^y", "«x^y»"),
        ("x$y", "«x$y»"),
        ("^^", "«^»^"),
        ("$$", "$«$»"),
        (r"\(^x\)", "«x»x"),
        (r"\(x$\)", "x«x»"),
        (r"x$\|^y", "«y»yx«x»"),
        ("x$*", "«x$$»"),
    ]);
}

#[test]
fn a_reference_is_one_digit() {
    BASIC.finds(&[
        (r"\(.\)\1", "b«oo»«kk»"),
        (r"\(x\)\10", "xx «xx0»"),
        (r"\(x\)*y\1", "y «xyx»"),
        (r"x\0", "«x0»"),
    ]);
}

#[test]
fn malformed_patterns_are_refused() {
    BASIC.refuses(&[
        (r"\(x", "never closed"),
        (r"x\)", "closes no group"),
        (r"x\{1", "repeat count"),
        (r"x\{1}", "repeat count"),
        (r"x\{\}", "repeat count"),
        (r"x\{y\}", "repeat count"),
        (r"x\>\{", "repeat count"),
        (r"x\{3,2\}", "minimum"),
        (r"x\", "trailing backslash"),
        (r"\(x\1\)", "back reference"),
        (r"\(x\)\|\1", "back reference"),
    ]);
}
