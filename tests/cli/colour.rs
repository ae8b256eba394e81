//! Escape sequences, written here as `<rendition>` to start a colour and `<>` to end it.

use crate::harness::{search, search_with};

fn escapes(text: &str) -> String {
    text.replace('<', "\x1B[").replace('>', "m\x1B[K")
}

#[track_caller]
fn check(colors: &str, arguments: &[&str], text: &str, expected: &str) {
    let arguments = [&["--color=always"], arguments].concat();
    search_with(&[("GREP_COLORS", colors)], &arguments, text).prints(escapes(expected));
}

#[test]
fn the_default_colours_are_gnus() {
    check(
        "",
        &["-Hnb", r"(.)\1"],
        "abbc\n",
        "<35>input<><36>:<><32>1<><36>:<><32>0<><36>:<>a<01;31>bb<>c\n",
    );
    check(
        "",
        &["-0", "a"],
        "a\nb\na\n",
        "<01;31>a<>\n<36>--<>\n<01;31>a<>\n",
    );
    check("", &["-l", "a"], "a\n", "<35>input<>\n");
    check("", &["-o", "b*"], "abb\n", "<01;31>bb<>\n");
}

#[test]
fn line_colours_lie_beneath_matches() {
    check(
        "sl=1:cx=2:mt=3",
        &["-A1", "b"],
        "abc\nd\n",
        "<1>a<3>b<><1>c<>\n<2>d<>\n",
    );
    check(
        "sl=1:cx=2:mc=4",
        &["-vB1", "b"],
        "ab\nd\n",
        "<2>a<4>b<>\n<1>d<>\n",
    );
    check(
        "sl=1:cx=2:mc=:rv",
        &["-vB1", "b"],
        "ab\nd\n",
        "<1>ab<>\n<2>d<>\n",
    );
    check("sl=1:ms=", &["a"], "ab\r\n", "<1>ab<>\r\n");
}

#[test]
fn reading_the_colours_stops_at_a_malformed_one() {
    check("odd:ms=4:ln=x:ms=5", &["a"], "a\n", "<4>a<>\n");
}

#[test]
fn erasing_can_be_turned_off() {
    search_with(&[("GREP_COLORS", "ne")], &["--color=yes", "a"], "a\n")
        .prints("\x1B[01;31ma\x1B[m\n");
}

#[test]
fn the_old_variable_works_with_a_warning() {
    search_with(&[("GREP_COLOR", "4")], &["--color=always", "a"], "a\n")
        .gives(0, escapes("<4>a<>\n"))
        .says("GREP_COLORS='mt=4'");
}

#[test]
fn a_pipe_gets_no_colour_unless_it_is_forced() {
    search(&["--color", "a"], "a\n").prints("a\n");
    search(&["--highlight-refs", r"(a)\1"], "aa\n").prints("aa\n");
    search(&["--color=always", "--colour=NONE", "a"], "a\n").prints("a\n");
}

#[test]
fn a_group_and_its_copies_share_a_colour() {
    let highlighted =
        |pattern, text, expected| check("", &["--highlight-refs", pattern], text, expected);
    highlighted(
        r"(a+)(-)(b)\1\3",
        "xa-baby\n",
        "x<01;32>a<><01;31>-<><01;33>b<><01;32>a<><01;33>b<>y\n",
    );
    highlighted(
        r"(a(b)c)\2\1",
        "abcbabc\n",
        "<01;32>a<><01;34>b<><01;32>c<><01;34>b<><01;32>abc<>\n",
    );
    highlighted(r"(a)(?=.\1)", "a-a\n", "<01;32>a<>-<01;32>a<>\n");
    highlighted("(a)b", "ab\n", "<01;31>ab<>\n");
    check(
        "",
        &["--highlight-refs", "-o", r"(.)-\1"],
        "xa-a\n",
        "<01;32>a<><01;31>-<><01;32>a<>\n",
    );
}

#[test]
fn replacements_and_clipped_matches_are_coloured() {
    check(
        "",
        &["--replace=$1!", r"(.)\1"],
        "abbc\n",
        "a<01;31>b!<>c\n",
    );
    check(
        "se=",
        &["-M4", "a.*z"],
        "-abcdxyz-\n",
        "[...]<01;31>ab<>[...]<01;31>yz<>[...]\n",
    );
}
