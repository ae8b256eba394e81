//! `--as=grep`, `egrep` and `fgrep`.

use std::os::unix::fs::symlink;

use crate::harness::{Folder, Outcome, PROGRAM, run};

fn saved_files() -> Folder {
    let folder = Folder::with(&[
        ("dos", "so so\r\n"),
        ("marked", "\u{FEFF}so\n"),
        ("plain", "a+b\né\n"),
    ]);
    folder.write("latin", b"so \xE9\nso\n");
    folder.write("wide", b"\xFF\xFEs\0o\0\n\0");
    folder
}

fn grep(folder: &Folder, arguments: &[&str]) -> Outcome {
    run(folder.command(&["--as=grep"]).args(arguments))
}

#[test]
fn lint_checks_catch_what_they_are_meant_to() {
    let folder = saved_files();
    let all = ["dos", "latin", "marked", "plain", "wide"];
    let check = |arguments: &[&str]| grep(&folder, &[arguments, &all].concat());
    check(&["-l", "[[:space:]]$"]).prints("dos\n");
    check(&["-laxv", ".*"]).prints("latin\nwide\n");
    check(&["-l", "^so"]).prints("dos\nlatin\n");
}

#[test]
fn a_line_that_is_not_utf8_is_binary() {
    let folder = saved_files();
    grep(&folder, &["so", "latin"])
        .gives(0, "so\n")
        .says("grep: latin: binary file matches");
    grep(&folder, &["-I", "so", "latin"]).prints("so\n");
    grep(&folder, &["-o", "so", "latin"]).prints("so\nso\n");
    grep(&folder, &["-a", "so ", "latin"]).prints(b"so \xE9\n");
}

#[test]
fn a_withheld_line_inside_a_group_leaves_no_separator() {
    let folder = Folder::new();
    folder.write("f", b"X\na\n\xFF\nb\nX\n");
    for (arguments, output) in [
        (["-nB3", "X", "f"], "1:X\n2-a\n4-b\n5:X\n"),
        (["-nB2", "X", "f"], "1:X\n--\n4-b\n5:X\n"),
        (["-nvA0", "X", "f"], "2:a\n4:b\n"),
    ] {
        grep(&folder, &arguments).gives(0, output);
    }
}

#[test]
fn the_locale_chooses_between_bytes_and_utf8() {
    let folder = saved_files();
    for (all, kind, language, count) in [
        ("C", "C.UTF-8", "", "1\n"),
        ("", "C.UTF-8", "C", "0\n"),
        ("", "", "", "1\n"),
    ] {
        let mut command = folder.command(&["--as=grep", "-cx", "..", "plain"]);
        command.envs([("LC_ALL", all), ("LC_CTYPE", kind), ("LANG", language)]);
        assert_eq!(run(&mut command).stdout, count);
    }
}

#[test]
fn a_late_nul_makes_its_whole_read_binary() {
    let folder = Folder::with(&[("f", &("aaaaaaaaa\n".repeat(14_000) + "\0"))]);
    grep(&folder, &["a", "f"])
        .gives(0, "aaaaaaaaa\n".repeat(9830))
        .says("binary file matches");
}

#[test]
fn the_name_of_a_link_chooses_the_program() {
    let folder = saved_files();
    for (name, pattern) in [
        ("grep", r"a+\(b\)"),
        ("egrep", r"(a)\+b"),
        ("fgrep", "a+"),
        ("rg", r"\u{61}\+"),
    ] {
        symlink(PROGRAM, folder.path(name)).unwrap();
        run(folder.program(folder.path(name)).args([pattern, "plain"])).prints("a+b\n");
    }
}

#[test]
fn only_long_options_are_added_and_no_notes() {
    let folder = saved_files();
    grep(&folder, &["--count-matches", "--threads=2", "so", "dos"]).prints("2\n");
    grep(&folder, &["-S", "so", "dos"]).is_refused("--smart-case");
    grep(&folder, &["-G", "-E", "so", "dos"]).is_refused("conflicts");
    grep(&folder, &["-P", r"o\n", "dos"]).finds_nothing();
    assert_eq!(
        grep(&folder, &["so", "."]).stderr,
        "grep: .: Is a directory\n"
    );
    folder
        .run(&["--as=grep", "so"])
        .is_refused("first argument");
    run(&mut folder.command(&["--as", "ack"])).is_refused("grep, egrep, fgrep, rg");
}
