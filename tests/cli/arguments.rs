//! How the command line is read.

use crate::harness::{Folder, numbers, run, search};

#[test]
fn options_may_follow_operands_until_two_dashes() {
    let folder = Folder::with(&[("f", "a\n-n\n"), ("-v", "a\n")]);
    folder.run(&["a", "f", "-n"]).prints("1:a\n");
    folder.run(&["a", "--", "f", "-v"]).prints("f:a\n-v:a\n");
    folder.run(&["--", "-n", "f"]).prints("-n\n");
    run(folder
        .command(&["a", "f", "-v"])
        .env("POSIXLY_CORRECT", "1"))
    .prints("f:a\n-v:a\n");
}

#[test]
fn a_value_may_look_like_anything() {
    let text = "x=y\ny\n--\n-v\n";
    search(&["-e=y"], text).prints("x=y\n");
    search(&["--regexp==y"], text).prints("x=y\n");
    search(&["-e", "--"], text).prints("--\n");
    search(&["-ne", "-v"], text).prints("4:-v\n");
    search(&["--regexp", "-v"], text).prints("-v\n");
    search(&["-c", "--regexp="], text).prints("4\n");
}

#[test]
fn digits_give_context_and_the_last_run_of_them_counts() {
    let text = numbers(30);
    search(&["-1", "^15$"], &text).prints("14\n15\n16\n");
    search(&["-12", "-x", "1"], &text).prints(numbers(13));
    search(&["-1", "-2", "-x", "1"], &text).prints(numbers(3));
    search(&["-5x1", "1"], &text).prints(numbers(2));
}

#[test]
fn an_abbreviation_keeps_the_meaning_that_gnu_gives_it() {
    let folder = Folder::with(&[("d/f", "aa\naa\n")]);
    folder
        .run(&["--rec", "--col=never", "--max=1", "a", "d"])
        .prints("d/f:aa\n");
    folder
        .run(&["--fixed", "--t", "--colu", "--cou", "a", "d/f"])
        .prints("2\n");
    folder
        .run(&["--dir=rec", "--files-with-", "a", "d"])
        .prints("d/f\n");
    folder
        .run(&["--co", "a", "d/f"])
        .is_refused("ambiguous")
        .says("--count");
}

#[test]
fn later_options_override_earlier_ones() {
    search(&["-i", "--no-ignore-case", "a"], "A\n").finds_nothing();
    search(&["--no-ignore-case", "-y", "a"], "A\n").prints("A\n");
    search(&["-H", "-h", "a"], "a\n").prints("a\n");
    search(&["-h", "-H", "-H", "a"], "a\n").prints("input:a\n");
    search(&["-L", "-l", "a"], "a\n").prints("input\n");
    search(&["-m1", "-m2", "a"], "a\na\na\n").prints("a\na\n");
}

#[test]
fn only_the_basic_dialect_gives_way_to_another() {
    search(&["-G", "-F", "a."], "ab\na.\n").prints("a.\n");
    search(&["-E", "-E", "a+"], "a\n").prints("a\n");
    search(&["-X", "egrep", "a+"], "a\n").prints("a\n");
    search(&["-E", "-G", "a"], "a\n").is_refused("conflicts");
    search(&["-P", "-F", "a"], "a\n").is_refused("conflicts");
}

#[test]
fn a_mistake_is_named() {
    let folder = Folder::new();
    for (arguments, reason) in [
        (&[][..], "Usage:"),
        (&["--ignorecase", "a"], "--ignore-case"),
        (&["-k", "a"], "-k"),
        (&["-é", "a"], "-é"),
        (&["a", "-e"], "--regexp"),
        (&["--count=3", "a"], "--count"),
        (&["-A", "x", "a"], "'x'"),
        (&["-C-1", "a"], "negative"),
        (&["-m", "", "a"], "--max-count"),
        (&["-d", "re", "a"], "recurse"),
        (&["--color=pink", "a"], "always"),
        (&["--timeout=0", "a"], "seconds"),
        (&["--max-memory=3X", "a"], "512M"),
        (&["--record-separator=", "a"], "--paragraph"),
        (&[r"--record-separator=\q", "a"], "backslash"),
        (&["--encoding=elvish", "a"], "elvish"),
        (&["-t", "elvish", "a"], "rust"),
        (&["-g", "{", "a"], "glob"),
        (&["-f", "absent"], "absent"),
        (&["a(b"], "^"),
    ] {
        folder.run(arguments).is_refused(reason);
    }
}

#[test]
fn a_number_too_large_to_hold_means_no_limit() {
    let huge = "9".repeat(40);
    search(&["-m", &huge, "-C", &huge, "2"], numbers(3)).prints(numbers(3));
    search(&["-m", "-1", "."], numbers(3)).prints(numbers(3));
}

#[test]
fn patterns_come_from_options_and_files_together() {
    let folder = Folder::with(&[
        ("two", "(a)\\1\n(b)\\1"),
        ("none", ""),
        ("f", "aa\nab\nbb\ncc\nd\n"),
    ]);
    folder
        .run(&["-f", "two", "-e", "(c)\\1\nd", "f"])
        .prints("aa\nbb\ncc\nd\n");
    folder.run(&["-f", "none", "absent"]).finds_nothing();
    folder.run(&["-cvx", "-f", "none", "f"]).prints("5\n");
    run(folder.command(&["-f", "-", "f"]).stdin(folder.open("two"))).prints("aa\nbb\n");
}

#[test]
fn a_pattern_file_may_be_saved_on_windows() {
    let folder = Folder::with(&[
        ("saved", "\u{FEFF}a\r\nb\r\n"),
        ("return", "\r\n"),
        ("f", "a\nb\r\nc\n"),
    ]);
    folder.write("wide", b"\xFF\xFEc\0\r\0\n\0");
    folder
        .run(&["-xf", "saved", "-f", "wide", "f"])
        .prints("a\nb\r\nc\n");
    folder.run(&["-Uf", "saved", "f"]).prints("b\r\n");
    folder.run(&["-f", "return", "f"]).prints("b\r\n");
}

#[cfg(target_os = "linux")]
#[test]
fn arguments_and_names_need_not_be_utf8() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let folder = Folder::new();
    folder.write(OsStr::from_bytes(b"d/caf\xE9"), b"th\xE9\n");
    folder.write("d/other", b"th\xE9\n");
    let arguments: [&[u8]; 4] = [b"-rs", b"--include=*\xE9", b"-eh\xE9", b"d"];
    folder
        .run(&arguments.map(OsStr::from_bytes))
        .prints(b"d/caf\xE9:th\xE9\n");
}
