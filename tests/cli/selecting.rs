//! Which lines are selected, and what is printed for them.

use crate::harness::{Folder, numbers, run, run_piped, search};

const TEXT: &str = "so so\nSo so\nalso sore\n\nlast last";

#[test]
fn matching_lines_are_printed_and_the_last_gets_its_newline() {
    search(&[r"^(\w+) \1$"], TEXT).prints("so so\nlast last\n");
    search(&["absent"], TEXT).finds_nothing();
    search(&[""], "").finds_nothing();
}

#[test]
fn case_words_and_whole_lines_narrow_or_widen_the_match() {
    search(&["-ic", r"(so) \1"], TEXT).prints("3\n");
    search(&["-iwc", r"(so) \1"], TEXT).prints("2\n");
    search(&["-xc", r"(\w+) \1"], TEXT).prints("2\n");
    search(&["-Sc", r"^(so) \1"], TEXT).prints("2\n");
    search(&["-Sc", r"^(So) \1"], TEXT).gives(1, "0\n");
}

#[test]
fn inversion_selects_the_other_lines() {
    search(&["-vn", "so"], TEXT).prints("4:\n5:last last\n");
    search(&["-vc", "so"], TEXT).prints("2\n");
    search(&["-vl", "so"], TEXT).prints("input\n");
    search(&["-vo", "so"], TEXT).prints("");
}

#[test]
fn prefixes_come_in_a_fixed_order() {
    search(&["-bnH", "--column", "last"], TEXT).prints("input:5:1:23:last last\n");
    search(&["-HZn", "last"], TEXT).prints("input\x005:last last\n");
    search(&["-lZ", "last"], TEXT).prints("input\0");
    search(&["-cHZ", "last"], TEXT).prints("input\x001\n");
}

#[test]
fn only_matching_prints_each_match_that_is_not_empty_with_its_own_offset() {
    search(&["-ob", r"(.)\1|x*"], "aab\nabbcc\n").prints("0:aa\n5:bb\n7:cc\n");
    search(&["-o", "x*"], "a\n").prints("");
}

#[test]
fn initial_tab_pads_numbers_to_what_the_input_could_need() {
    let folder = Folder::with(&[("f", TEXT)]);
    folder
        .run(&["-Tnb", "^$|^so", "f"])
        .prints(" 1: 0:\tso so\n 4:22:\n");
    run_piped(folder.command(&["-Tn", "a"]), "a\n").prints(format!("{:19}:\ta\n", 1));
    search(&["-T", "a"], "a\n").prints("a\n");
}

#[test]
fn max_count_limits_lines_and_counts() {
    search(&["-m2", "1"], numbers(20)).prints("1\n10\n");
    search(&["-m2", "-v", "1"], numbers(20)).prints("2\n3\n");
    search(&["-m3", "-c", "1"], numbers(20)).prints("3\n");
    search(&["-m1", "-o", "a"], "aa\na\n").prints("a\na\n");
    search(&["-m0", "-c", "1"], "1\n").finds_nothing();
    search(&["-m0", "-L", "1"], "1\n").gives(1, "input\n");
}

#[test]
fn quiet_beats_lists_and_lists_beat_counts() {
    let folder = Folder::with(&[("no", "b\n"), ("yes", "a\n")]);
    folder
        .run(&["-c", "a", "no", "yes"])
        .prints("no:0\nyes:1\n");
    folder.run(&["-lc", "a", "no", "yes"]).prints("yes\n");
    folder.run(&["-Lc", "a", "no", "yes"]).prints("no\n");
    folder.run(&["-qL", "a", "no", "yes"]).prints("");
    folder.run(&["-L", "a", "no"]).gives(1, "no\n");
}

#[test]
fn an_error_gives_status_2_unless_quiet_finds_something() {
    let folder = Folder::with(&[("f", "a\n")]);
    folder
        .run(&["a", "gone", "f"])
        .gives(2, "f:a\n")
        .says("gone: ");
    folder
        .run(&["-s", "a", "gone", "f"])
        .gives(2, "f:a\n")
        .is_silent();
    folder
        .run(&["-q", "a", "gone", "f"])
        .gives(0, "")
        .says("gone: ");
    folder.run(&["-q", "a", "f", "gone"]).prints("");
    folder.run(&["-q", "b", "gone", "f"]).is_refused("gone: ");
}

#[test]
fn output_that_is_thrown_away_leaves_the_status_alone() {
    let folder = Folder::with(&[("f", "a\n")]);
    let discarding = |arguments: &[&str]| {
        run(folder
            .command(arguments)
            .stdout(std::process::Stdio::null()))
    };
    discarding(&["a", "f"]).prints("");
    discarding(&["-c", "b", "f"]).finds_nothing();
    discarding(&["a", "f", "gone"]).is_refused("gone: ");
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with(&[("f", "a\n")]);
    run_piped(folder.command(&["a", "f", "-", "-"]), "ab\n").prints("f:a\n(standard input):ab\n");
}

#[test]
fn a_whole_word_may_be_empty_where_a_longer_match_is_none() {
    search(&["-Ecw", ".?"], "\tso\n").prints("1\n");
}
