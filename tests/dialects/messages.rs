//! How a syntax error is shown.

use crate::syntax::{BASIC, DEFAULT, EXTENDED, PERL};

/// The lines that show the pattern and the caret.
fn picture(pattern: &str) -> Vec<String> {
    let message = DEFAULT.error(pattern).to_string();
    let lines = message.lines().filter_map(|line| line.strip_prefix("    "));
    lines.map(String::from).collect()
}

#[test]
fn the_caret_stands_under_the_fault() {
    assert_eq!(picture("xy(z(w)"), ["xy(z(w)", "  ^"]);
    assert_eq!(picture("x[0z-a]"), ["x[0z-a]", "   ^"]);
    assert_eq!(picture(r"(x)\2"), [r"(x)\2", "   ^"]);
}

#[test]
fn the_caret_counts_terminal_columns() {
    assert_eq!(picture("é日本(")[1], "     ^");
    assert_eq!(picture("e\u{301}(")[1], " ^");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    assert_eq!(picture("\x1B\n("), ["␛␊(", "  ^"]);
}

#[test]
fn a_long_pattern_is_cut_around_the_caret() {
    let lines = picture(&format!("{0}({0}", "x".repeat(5000)));
    assert!(lines[0].len() <= 80 && lines[0].starts_with("...") && lines[0].ends_with("..."));
    assert_eq!(lines[0].find('('), lines[1].find('^'));
}

#[test]
fn a_group_in_another_dialects_spelling_gets_a_hint() {
    for syntax in [DEFAULT, EXTENDED, PERL] {
        assert!(syntax.error(r"\(x\)\1").to_string().contains("add -G"));
    }
    assert!(BASIC.error(r"(x)\1").to_string().contains("use -E"));
}

#[test]
fn other_faults_do_not_blame_the_dialect() {
    for pattern in [r"\((?C)\)", r"\(x(\)", r"x\1"] {
        assert!(!PERL.error(pattern).to_string().contains("-G"), "{pattern}");
    }
}
