//! `--write` and `--diff`. `edit_model` tries them on random files.

use std::fs;

use bstr::{BString, ByteSlice};

use crate::harness::{
    CHUNK_SIZE, Folder, Outcome, hard_line, hard_pattern, numbers, run, run_piped,
};

const DOUBLED: &str = r"\b(\w+) \1\b";
const LATER_LINES: &str = r"^(.+)\n(?<=^\1\n[\s\S]+)";

fn read(folder: &Folder, name: &str) -> BString {
    fs::read(folder.path(name)).unwrap().into()
}

fn write(folder: &Folder, arguments: &[&str]) -> Outcome {
    run(folder.command(&["--write"]).args(arguments))
}

/// Rewrites a file `f`, on one thread and in tiny chunks on several, and checks what it then holds.
#[track_caller]
fn rewrite(arguments: &[&str], old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Outcome {
    let folder = Folder::new();
    let [_, outcome] = [("-j3", "2"), ("-j1", "")].map(|(threads, chunk_size)| {
        folder.write("f", &old);
        let mut command = folder.command(&["--write", threads]);
        let outcome = run(command.args(arguments).arg("f").env(CHUNK_SIZE, chunk_size));
        assert_eq!(read(&folder, "f"), new.as_ref().as_bstr(), "{outcome:?}");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
        outcome
    });
    outcome
}

#[track_caller]
fn is_left(arguments: &[&str], text: impl AsRef<[u8]>, reason: &str) {
    rewrite(arguments, &text, &text).is_refused(reason);
}

#[test]
fn only_the_matches_change() {
    rewrite(
        &["--replace=$1", DOUBLED],
        "\u{FEFF}so so\r\nx\nit is is",
        "\u{FEFF}so\r\nx\nit is",
    )
    .prints("f:2\n");
    rewrite(
        &["-m1", "--replace=$1", DOUBLED],
        "a a b b\nc c\n",
        "a b\nc c\n",
    )
    .prints("f:2\n");
    rewrite(&["-q", "--replace=$1", DOUBLED], "a a\nb b\n", "a\nb\n").prints("");
    rewrite(&["--check", "--replace=$1", DOUBLED], "a a\n", "a\n").gives(1, "f:1\n");
    rewrite(&["--replace=> ", "^"], "a\r\n\nb", "> a\r\n> \n> b").prints("f:3\n");
    rewrite(&["-a", "--replace=$1", DOUBLED], "a a\0\n", "a\0\n").prints("f:1\n");
}

#[test]
fn every_kind_of_record_is_rewritten() {
    let spread = r"\b(\w+)\s+\1\b";
    for (option, old, new) in [
        ("--multiline", "a\r\na\r\nb\r\n", "a\r\nb\r\n"),
        ("--paragraph", "\na\r\na\n\n\na b b", "\na\n\n\na b"),
        ("--record-separator=;", "a\na;a b b", "a;a b"),
        ("-z", "a\na\0a b b", "a\0a b"),
        ("--ignore-indent", "\ta a \r\n", "\ta \r\n"),
    ] {
        assert_eq!(
            rewrite(&[option, "--replace=$1", spread], old, new).status,
            Some(0)
        );
    }
    let arguments = [
        "--multiline",
        "--ignore-indent",
        "--replace=$1",
        r"^(.+)\n\1$",
    ];
    rewrite(&arguments, "  a\n\n\ta\nb", "  a\nb").prints("f:1\n");
}

#[test]
fn a_new_line_ends_as_the_first_of_the_file_does() {
    for template in [r"--format=$1\n$1", "--replace=$1\n$1"] {
        rewrite(&[template, DOUBLED], "x\r\na a\n", "x\r\na\r\na\n").prints("f:1\n");
        rewrite(&[template, DOUBLED], "a a", "a\na").prints("f:1\n");
    }
}

#[test]
fn a_character_with_two_codes_keeps_its_own() {
    // Both are 纊, for which an encoder writes the second.
    let arguments = ["--encoding=shift_jis", "--replace=あ$1", "(.)x"];
    rewrite(
        &arguments,
        b"\xED\x40 \xED\x40x\xFA\x5Cx",
        b"\xED\x40 \x82\xA0\xED\x40\x82\xA0\xFA\x5C",
    )
    .prints("f:2\n");
}

#[test]
fn a_file_that_would_not_change_is_not_touched() {
    rewrite(&["--replace=$0", "a"], "a\n", "a\n").finds_nothing();
    // One match loses what the other gains.
    let arguments = ["--replace=$1$1", r"^a|(a)$"];
    rewrite(&arguments, "aaa\n", "aaa\n").finds_nothing();
}

#[test]
fn a_file_that_could_be_damaged_is_left_as_it_is() {
    let doubled = ["--replace=$1", DOUBLED];
    is_left(
        &doubled,
        b"\xFF\xFEa\0 \0a\0\n\0\0\xD8\n\0",
        "not valid UTF-16LE",
    );
    is_left(&doubled, b"\xFF\xFEa\0 \0a\0\n\0x", "not valid UTF-16LE");
    is_left(&doubled, "a a\n\0", "binary file");
    let late_nul = format!("a a\n{}\0", "-".repeat(70_000));
    is_left(&["-m1", "--replace=$1", DOUBLED], late_nul, "binary file");
    is_left(
        &["--encoding=latin1", "--replace=ж", "a"],
        "a\n",
        "windows-1252 cannot hold",
    );
    is_left(
        &["--encoding=shift_jis", "--replace=¥", "a"],
        "a\n",
        "Shift_JIS cannot hold",
    );
    is_left(
        &["--encoding=iso-2022-jp", "--replace=b", "a"],
        "a\n",
        "ISO-2022-JP",
    );
    let hard = [
        "--timeout=0.01",
        "--replace=",
        "-e",
        "ok",
        "-e",
        &hard_pattern(),
    ];
    is_left(&hard, format!("ok\n{}ok\n", hard_line()), "undecided");
}

#[test]
fn a_slip_is_refused_before_anything_is_searched() {
    is_left(&[DOUBLED], "a a\n", "needs --replace");
    for (template, advice) in [
        ("$2", "group 2"),
        (r"\n\1", "$1"),
        (r"\U$1", "upper"),
        ("$&", "$0"),
        ("${1.upper}", "--format"),
    ] {
        is_left(&["-q", "--replace", template, DOUBLED], "a a\n", advice);
    }
    for option in [
        "-v",
        "-o",
        "-c",
        "-l",
        "-L",
        "--json",
        "--copies",
        "--overlapping",
        "--fasta",
        "--decompress",
    ] {
        is_left(&[option, "--replace=", "a"], "a\n", option);
    }
}

#[test]
fn a_walk_passes_over_repositories_and_binary_files_and_takes_each_file_once() {
    let skipped = [".git/f", "d/.hg/f", "d/.git", ".rgrefs-abcdef.tmp"];
    let folder = Folder::with(&[("d/f", "a\n"), ("d/binary", "a\n\0")]);
    skipped.iter().for_each(|name| folder.write(name, "a\n"));
    write(&folder, &["-r", "--replace=$0$0", "a", "d/f", "."]).prints("d/f:1\n");
    assert_eq!(read(&folder, "d/f"), "aa\n");
    assert!(skipped.iter().all(|name| read(&folder, name) == "a\n"));
}

#[test]
fn files_are_rewritten_across_inputs_only_once_all_are_searched() {
    let folder = Folder::with(&[("a", "1\n2\n1\n"), ("b", "2\n3\n1")]);
    folder.write("hard", hard_line());
    let hard = [
        "--across",
        "--timeout=0.2",
        "--replace=",
        "-e1",
        "-e",
        &hard_pattern(),
        "a",
        "b",
        "hard",
    ];
    write(&folder, &hard).is_refused("undecided");
    assert_eq!(read(&folder, "a"), "1\n2\n1\n");
    write(
        &folder,
        &["--across", "--replace=", LATER_LINES, "a", "b", "./a"],
    )
    .prints("a:1\nb:2\n");
    assert_eq!([read(&folder, "a"), read(&folder, "b")], ["1\n2\n", "3\n"]);
}

#[test]
fn a_last_line_without_an_ending_does_not_run_into_the_next_when_it_moves() {
    let swap = ["--across", "--replace=$2$1", r"^(b\n)(a\n)"];
    rewrite(&swap, "b\na", "a\nb");
    rewrite(&swap, "b\r\na", "a\r\nb");
    let double = ["--across", "--replace=$1$1", r"^(b\n)"];
    rewrite(&double, "a\nb", "a\nb\nb");
}

#[test]
fn standard_input_goes_to_standard_output_changed_or_not() {
    let folder = Folder::new();
    for (text, status, output) in [
        ("\u{FEFF}a a\r\nb", 0, "\u{FEFF}a\r\nb"),
        ("a b", 1, "a b"),
        ("a a\0", 2, "a a\0"),
    ] {
        run_piped(folder.command(&["--write", "--replace=$1", DOUBLED]), text)
            .gives(status, output);
    }
}

#[test]
fn a_diff_has_three_lines_of_context() {
    let folder = Folder::with(&[("f", &numbers(20))]);
    folder.run(&["--diff", "--write", "--replace=x", "^(1|2|9|17)$", "f"]).prints(
        "--- f\n+++ f\n@@ -1,12 +1,12 @@\n-1\n-2\n+x\n+x\n 3\n 4\n 5\n 6\n 7\n 8\n-9\n+x\n 10\n 11\n 12\n\
         @@ -14,7 +14,7 @@\n 14\n 15\n 16\n-17\n+x\n 18\n 19\n 20\n",
    );
    assert_eq!(read(&folder, "f"), numbers(20));
    folder.write("f", "a");
    folder.run(&["--diff", "--color=always", "--replace=", "a", "f"]).prints(
        "\x1B[1m--- f\x1B[m\n\x1B[1m+++ f\x1B[m\n\x1B[36m@@ -1 +0,0 @@\x1B[m\n\x1B[31m-a\x1B[m\n\
         \\ No newline at end of file\n",
    );
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn a_name_stays_a_name_in_a_diff() {
        let folder = Folder::with(&[("a \"b\"\n\x1B", "a\n")]);
        let diff = folder.run(&["--diff", "-r", "--replace=b", "a"]).stdout;
        assert_eq!(diff.lines().next().unwrap(), br#"--- "a \"b\"\n\033""#);
    }

    #[test]
    fn a_file_keeps_its_mode_its_owner_its_attributes_and_its_links() {
        let folder = Folder::with(&[("d/f", "a\n")]);
        let path = folder.path("d/f");
        // These two need a privilege, and a file system that has attributes.
        _ = chown(&path, Some(12), Some(34));
        _ = xattr::set(&path, "user.colour", b"red");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o4751)).unwrap();
        symlink("d/f", folder.path("link")).unwrap();
        let state = || {
            let metadata = fs::metadata(&path).unwrap();
            (
                metadata.mode(),
                metadata.uid(),
                metadata.gid(),
                xattr::get(&path, "user.colour").ok(),
            )
        };
        let before = state();
        let diff = folder.run(&["--diff", "--replace=b", "a", "link"]).stdout;
        assert!(diff.starts_with(b"--- d/f\n"));
        write(&folder, &["--replace=$0$0", "a", "link", "d/f"]).prints("link:1\n");
        assert_eq!((read(&folder, "d/f"), state()), ("aa\n".into(), before));
        assert!(folder.path("link").is_symlink());
    }

    #[test]
    fn what_cannot_be_replaced_is_left_and_the_others_go_on() {
        let folder = Folder::with(&[("linked", "a\n"), ("locked", "a\n"), ("plain", "a\n")]);
        fs::hard_link(folder.path("linked"), folder.path("twin")).unwrap();
        fs::set_permissions(folder.path("locked"), fs::Permissions::from_mode(0o444)).unwrap();
        write(
            &folder,
            &["--replace=b", "a", "linked", "locked", "/dev/null", "plain"],
        )
        .gives(2, "plain:1\n")
        .says("linked: not rewritten: it has other hard links")
        .says("locked: not rewritten: it has no write permission")
        .says("null: not rewritten: it is not a regular file");
        assert_eq!(
            [read(&folder, "linked"), read(&folder, "locked")],
            ["a\n", "a\n"]
        );
    }

    #[test]
    fn a_write_that_finds_no_room_leaves_the_old_file_and_no_other() {
        let folder = Folder::with(&[("f", &numbers(5000))]);
        let script = r#"ulimit -f 4; exec "$0" --write --replace=x 1 f"#;
        run(folder
            .program("sh")
            .args(["-c", script, crate::harness::PROGRAM]))
        .is_refused("f: not rewritten");
        assert_eq!(read(&folder, "f"), numbers(5000));
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}
