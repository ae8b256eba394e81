//! Where the default dialect has rules of its own.

use crate::syntax::DEFAULT;

#[test]
fn perl_order_needs_a_construct_that_asks_for_it() {
    DEFAULT.finds(&[
        ("(?:x|xy)(?!z)", "«xy»"),
        ("x|xy|z+?", "«x»y"),
        ("x|xy|z++", "«x»y"),
        ("x|xy|(?>z)", "«x»y"),
        (r"x|xy|\Kz", "«x»y"),
    ]);
}

#[test]
fn digits_name_the_highest_group_that_exists() {
    DEFAULT.finds(&[
        (r"(x)\10", "xx «xx0»"),
        (r"(x)\123", "«xx23»"),
        (r"(x)()()()()()()()()(y)\10", "«xyy» xyx0"),
        (r"(x)()()()()()()()()(y)\101", "«xyy1»"),
    ]);
}

#[test]
fn an_unknown_escape_is_its_letter() {
    DEFAULT.finds(&[(r"\y\i", "«yi»"), (r"\xy", "«xy»"), (r"\g\k\p-", "«gkp-»")]);
}

#[test]
fn lookbehind_may_be_unbounded() {
    DEFAULT.finds(&[("(?<=x.*)y", "y x «y»"), (r"(?<!x\d+)y", "x12y 12«y»")]);
}

#[test]
fn a_star_after_a_parenthesis_is_a_verb_only_by_name() {
    DEFAULT.finds(&[(r"(*x)\1", "x «xx»")]);
    DEFAULT.refuses(&[("(*PRUNE)x", "PRUNE")]);
}

#[test]
fn a_dot_can_be_kept_from_newlines() {
    DEFAULT.finds(&[("(?-s)x.", "x\n«xy»")]);
}

#[test]
fn quantifiers_stack() {
    DEFAULT.finds(&[("x{2}{2}", "«xxxx»xx"), ("yx**", "«yxx»")]);
}
