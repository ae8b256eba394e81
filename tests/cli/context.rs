//! Lines around the selected ones.

use crate::harness::{Folder, numbers, search};

#[test]
fn groups_merge_when_they_touch_and_are_separated_when_they_do_not() {
    search(&["-C1", "-x", "2|5|9"], numbers(12)).prints("1\n2\n3\n4\n5\n6\n--\n8\n9\n10\n");
    search(&["-nB2", "-x", "1|7"], numbers(9)).prints("1:1\n--\n5-5\n6-6\n7:7\n");
    search(&["-bA2", "-x", "1|8"], numbers(9)).prints("0:1\n2-2\n4-3\n--\n14:8\n16-9\n");
}

#[test]
fn no_lines_of_context_still_bring_separators() {
    search(&["-A0", "[124]"], numbers(5)).prints("1\n2\n--\n4\n");
    search(&["-0", "--group-separator=", "[14]"], numbers(5)).prints("1\n\n4\n");
    search(&["-0", "--no-group-separator", "[14]"], numbers(5)).prints("1\n4\n");
    search(&["--group-separator=x", "[14]"], numbers(5)).prints("1\n4\n");
}

#[test]
fn one_side_overrides_both_in_any_order() {
    search(&["-A0", "-C2", "5"], numbers(9)).prints("3\n4\n5\n");
}

#[test]
fn under_inversion_the_matching_lines_are_the_context() {
    search(&["-vn1", "[1-35-9]"], numbers(9)).prints("3-3\n4:4\n5-5\n");
    search(&["-vno1", "[1-35-9]"], numbers(9)).prints("3-3\n5-5\n");
}

#[test]
fn context_trails_the_last_line_that_max_count_allows() {
    search(&["-n", "-m1", "-A2", "[235]"], numbers(9)).prints("2:2\n3-3\n4-4\n");
}

#[test]
fn files_are_separated_and_share_no_context() {
    let folder = Folder::with(&[("p", "a\nx\ny\n"), ("q", "a\n"), ("r", "z\n")]);
    folder
        .run(&["-1", "a", "p", "q", "r"])
        .prints("p:a\np-x\n--\nq:a\n");
}

#[test]
fn context_may_span_many_chunks() {
    search(&["-B500", "-A400", "-x", "501"], numbers(1000)).prints(numbers(901));
}
