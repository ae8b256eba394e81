//! `--replace`, `--column` and `--max-columns`.

use crate::harness::search;

#[test]
fn a_template_is_filled_in_for_each_match() {
    let replaced = |template: &str, expected: &str| {
        search(
            &["-s", "--replace", template, r"(?<word>\w+) \1(!)?"],
            "a a, b b!\n",
        )
        .prints(expected);
    };
    replaced("$1", "a, b\n");
    replaced("<$0>", "<a a>, <b b!>\n");
    replaced("${word}s$2", "as, bs!\n");
    replaced("$word.$1st${1}0", "a.asta0, b.bstb0\n");
    replaced("$$1 $ ${", "$1 $ ${, $1 $ ${\n");
    replaced("($9${other})", "(), ()\n");
    replaced("", ", \n");
}

#[test]
fn captured_text_is_never_read_as_a_template() {
    search(&["--replace=[$1]", r"(\S+) \1"], "$0${1}$$ $0${1}$$\n").prints("[$0${1}$$]\n");
}

#[test]
fn replacing_keeps_offsets_line_ends_and_context() {
    search(&["-ob", "--replace=$1", r"(.)\1"], "xaabb\n").prints("1:a\n3:b\n");
    search(&["-A1", "--replace=-", "a"], "bab\r\nc\r\n").prints("b-b\r\nc\r\n");
    search(&["--replace=> ", "^"], "a\n").prints("> a\n");
}

#[test]
fn the_column_counts_bytes_and_needs_a_match() {
    search(&["-n", "--column", "-A1", r"(.)\1"], "éaa\nb\n").prints("1:3:éaa\n2-b\n");
    search(&["-o", "--column", r"(.)\1"], "aa-bb\n").prints("1:aa\n4:bb\n");
}

#[test]
fn a_long_line_is_clipped_around_its_match() {
    let clipped = |text: &str, expected: &str| search(&["-M6", "XX"], text).prints(expected);
    clipped("abXXcd\n", "abXXcd\n");
    clipped("abcdefXXghijkl\n", "[...]efXXgh[...]\n");
    clipped("XXabcdefg\r\n", "XXabcd[...]\r\n");
    clipped("abcdefgXXh\n", "[...]efgXXh\n");
    clipped("ééééXXßßßß\n", "[...]ééXXßß[...]\n");
}

#[test]
fn a_long_match_shows_both_its_ends() {
    let text = format!("{0}(abc{0}abc){0}\n", "-".repeat(3000));
    search(&["-M8", r"\((\w+).*\1\)"], &text).prints("[...](abc[...]abc)[...]\n");
    search(&["-oM8", r"\((\w+).*\1\)"], &text).prints("(abc[...]abc)\n");
}

#[test]
fn a_long_line_without_a_match_shows_its_start() {
    search(&["-vM3", "x"], "abcdef\n").prints("abc[...]\n");
    search(&["-vM0", "x"], "abcdef\n").prints("abcdef\n");
}

#[test]
fn braces_that_name_no_group_are_text() {
    search(&["--replace=${x-y}${}${1", "b"], "abc\n").prints("a${x-y}${}${1c\n");
}

#[test]
fn the_matches_of_a_very_long_line_are_listed() {
    let filler = "ab".repeat(400_000);
    let folder = crate::harness::Folder::with(&[("f", &format!("{filler}xx{filler}éé\nyy\n"))]);
    folder
        .run(&["-ob", "--replace=<$0>", r"(.)\1", "f"])
        .prints("800000:<xx>\n1600002:<éé>\n1600007:<yy>\n");
}
