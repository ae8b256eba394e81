//! PCRE2's syntax, most of which the default dialect has too.

use crate::syntax::{DEFAULT, PERL};

#[test]
fn escapes_for_characters() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            (r"\a\e\f\n\r\t", "«\u{7}\u{1B}\u{C}\n\r\t»"),
            (r"\x41\x{263A}\x9", "«A☺\t»"),
            (r"\o{101}\011\0", "«A\t\u{0}»"),
            (r"\ci\c?", "«\t\u{7F}»"),
            (r"\N{U+E9}", "«é»"),
            (r"\Q(.\E+", "«(..» (x"),
            (r"x\Q*", "xx «x*»"),
            (r"x\E+", "«xx»"),
        ]);
    }
}

#[test]
fn digits_that_name_no_group_are_octal() {
    PERL.finds(&[
        (r"\101", "«A»"),
        (r"(x)\11", "xx1 «x\t»"),
        (r"(x)\18", "«x\u{1}8»"),
    ]);
    PERL.refuses(&[(r"\7", "no group 7"), (r"\81", "no group 81")]);
}

#[test]
fn escapes_for_classes() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            (r"\d\D", "1«1x»"),
            (r"\h\H", "\nx«\tx»«\u{180E}x»"),
            (r"\v\V", "\tx«\nx»"),
            (r"\N{2}", "x\n«xy»"),
            (r"\R", "«\r\n»«\n»«\r»"),
            (r"\R\n", "\r\n"),
        ]);
    }
}

#[test]
fn quantifiers_are_greedy_lazy_or_possessive() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            ("<.+?>", "«<x>»«<y>»"),
            ("x{2,3}?", "«xx»x"),
            ("x*+x", "xxx"),
            ("(?>x|xy)z", "xyz «xz»"),
            ("(*atomic:x+)x", "xxx"),
            ("(?U)x+", "«x»«x»"),
            ("(?U)x+?", "«xx»"),
        ]);
    }
    PERL.finds(&[("x|xy", "«x»y"), ("x{,2}", "xx «x{,2}»"), ("x{}", "«x{}»")]);
}

#[test]
fn anchors() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            (r"\Ax", "«x»\nx"),
            (r"x\Z", "x\n«x»\n"),
            (r"x\z", "x\n"),
            ("x$", "x\n"),
            ("(?m)^x$", "«x»\nxx\n«x»"),
            (r"(?m)\n^", "«\n»x\n"),
            ("[[:<:]]x|y[[:>:]]", "«x»xy«y»"),
            ("[[:<:]]?x", "«x»x"),
            (r"x\Ky", "y x«y»"),
        ]);
    }
}

#[test]
fn lookaround() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            ("x(?=y)", "«x»y xz"),
            ("x(?!y)", "xy «x»z"),
            ("(?<=x|yy)z", "x«z» yz yy«z»"),
            ("(?<!x{1,2})z", "xz y«z»"),
            ("(*plb:x)y(*negative_lookahead:z)", "xyz x«y»"),
            (r"(x)y(?<=\1y)", "«xy»"),
            (r"(?=(x+))\1y", "«xxy»"),
        ]);
    }
    PERL.refuses(&[
        ("(?<=x+)y", "unbounded"),
        (r"(x*)(?<!\1)", "unbounded"),
        (r"(?<=\1)(x*)", "unbounded"),
    ]);
}

#[test]
fn flags_last_to_the_end_of_their_group() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            ("(x(?i)y)z", "«xYz» XYz xYZ"),
            ("(?:x(?i)y|z)", "«Z»"),
            ("(?i)x(?-i:y)z", "«XyZ» XYZ"),
            ("(?i)x(?^)y", "«Xy» XY"),
            (r"(x)(?i)\1", "«xX»"),
            (r"((?i)x)\1", "Xx «XX»"),
            (r"(?n)(x)(?<n>y)\1", "«xyy» xyx"),
        ]);
    }
    PERL.finds(&[("x.", "x\n"), ("(?s)x.", "«x\n»")]);
}

#[test]
fn comments_and_spacing() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            ("x(?#why)+", "«xx»"),
            ("(?x) x + \\  y # why\n z", "«xx yz»"),
            ("(?x)x[ ]y", "«x y»"),
            ("(?xx)[x y]", "«x» «y»"),
            ("(*NO_JIT)(*LIMIT_MATCH=1)(*UTF8)x+", "«xx»"),
        ]);
    }
}

#[test]
fn every_spelling_of_a_reference() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            (r"(.)\g1\g{1}\g-1\g{-1}", "xyyyy «xxxxx»"),
            (r"(?<n>.)\k<n>\k'n'\k{n}\g{n}(?P=n)", "«xxxxxx»y"),
            (r"(?'n'.)(?P<m>.)\2\1", "«noon» nono"),
            (r"(?:\g{+1}y|(x))+", "«xxy»"),
            (r"(?:\k<n>y|(?<n>x))+", "«xxy»"),
            (r"(x|y\1)+", "«xyxyyx»"),
            (r"(?J)(?:(?<n>x)|(?<n>y))\k<n>", "«xx» «yy» xy"),
        ]);
    }
}

#[test]
fn conditionals() {
    for syntax in [PERL, DEFAULT] {
        syntax.finds(&[
            ("(<)?x(?(1)>)", "«<x>» <«x»"),
            ("(?<n><)?x(?(n)>|;)", "«<x>» «x;» x>"),
            ("(?<n>y)?(?(<n>)x)(?('n')x)(?(-1)x|z)", "«yxxx» «z»"),
            ("(?(?=x)..|y)", "«xz»z«y»"),
            ("(?(?<!x)y|z)", "xy x«z» «y»"),
            ("(?J)(?:(?<n>x)|(?<n>y)|z)(?(n)1|2)", "«y1» «z2» z1"),
            (r"(?(DEFINE)(x))(y)\2", "x«yy»"),
            ("(?(VERSION>=10.4)x|y)(?(VERSION=9)x|y)", "«xy» yx"),
        ]);
    }
}

#[test]
fn malformed_patterns_are_refused() {
    for syntax in [PERL, DEFAULT] {
        syntax.refuses(&[
            ("(?#x", "never closed"),
            ("(?z)", "unknown flag"),
            ("(?<1>x)", "group name"),
            ("(?<n>x)(?<n>y)", "two groups"),
            (r"\k<n>", "no group is named"),
            (r"(x)\g{-2}", "back reference"),
            (r"(x)\g0", "above 0"),
            ("(x)(?(1)x|y|z)", "two branches"),
            ("(?(2)x)", "no group 2"),
            (r"\x{D800}", "no Unicode character"),
            (r"\x{4G}", "hexadecimal"),
            (r"\cé", "ASCII"),
        ]);
    }
    PERL.refuses(&[
        ("x)", "closes no group"),
        ("+x", "nothing to repeat"),
        ("x**", "nothing to repeat"),
        ("^*", "nothing to repeat"),
        (r"\y", "not a valid escape"),
    ]);
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    for syntax in [PERL, DEFAULT] {
        syntax.refuses(&[
            ("(x)(?1(1))", "returns groups"),
            ("(x)(*scs:(1)x)", "substring scan"),
            ("(?[[a]&[b]])", "extended class"),
            ("(*:m)x", "(*:NAME)"),
            ("x(*SKIP:m)", "(*SKIP:NAME)"),
            ("x(*PRUNE)", "(*PRUNE)"),
            ("(*CASELESS_RESTRICT)x", "(*CASELESS_RESTRICT)"),
            ("(*TURKISH_CASING)x", "(*TURKISH_CASING)"),
            ("(*CRLF)x", "(*CRLF)"),
            ("(?C1)", "callout"),
            ("(?*x)", "non-atomic"),
            ("(*sr:x)", "script run"),
            (r"\C", r"\C"),
            (r"(?=x\K)", r"\K inside lookaround"),
            (r"\N{DASH}", "by name"),
            (r"\p{bc=L}", "Bidi_Class"),
        ]);
    }
}

#[test]
fn names_lead_to_their_groups() {
    let regex = PERL.regex(r"(\w+)(?:=)(?<value>\d+)");
    let captures = regex.captures("size=12").unwrap().unwrap();
    assert_eq!(captures.names().collect::<Vec<_>>(), [("value", 2)]);
    assert_eq!(captures.name("value").unwrap().as_str(), "12");
}
