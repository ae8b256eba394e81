//! Files and outputs that misbehave.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};

use crate::harness::{Folder, Outcome, PROGRAM, finish, next_output, numbers, run, start};

/// Prints the lines of `big`, then those of `small`, and calls `meddle` once the output has begun.
/// The full pipe keeps the search from getting much further until then.
fn search_while(threads: &str, text: &str, meddle: impl FnOnce(File)) -> Outcome {
    let folder = Folder::with(&[("big", text), ("small", "next\n")]);
    let mut child = start(&mut folder.command(&[threads, "-h", "", "big", "small"]));
    let [first] = next_output(&mut child);
    meddle(
        File::options()
            .append(true)
            .open(folder.path("big"))
            .unwrap(),
    );
    let mut outcome = finish(child);
    outcome.stdout.insert(0, first);
    outcome
}

#[test]
fn a_file_truncated_while_mapped_is_reported_and_the_search_goes_on() {
    let line = format!("{}\n", "x".repeat(99));
    let text = line.repeat(400_000);
    for (threads, length) in [
        ("-j1", 0),
        ("-j4", 0),
        ("-j1", 30_000_050),
        ("-j4", 39_999_999),
    ] {
        let outcome = search_while(threads, &text, |file| file.set_len(length).unwrap());
        let printed = outcome.stdout.strip_suffix(b"next\n").unwrap();
        assert!(
            printed
                .chunks(100)
                .all(|printed| printed == line.as_bytes())
        );
        assert!(length == 0 || printed.len() as u64 == length / 100 * 100);
        assert_eq!(outcome.status, Some(2));
        assert!(
            outcome.stderr.contains("big: the file was truncated"),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn a_file_that_grows_while_mapped_is_read_to_its_new_end() {
    let text = numbers(800_000) + "half a ";
    let outcome = search_while("-j1", &text, |mut file| {
        file.write_all(b"line\nmore\n").unwrap()
    });
    assert!(outcome.stdout == text + "line\nmore\nnext\n");
    assert_eq!(outcome.status, Some(0));
}

#[test]
fn nothing_is_printed_from_a_long_line_that_is_truncated_meanwhile() {
    let folder = Folder::with(&[("f", &"aa".repeat(3_000_000))]);
    let mut child = start(&mut folder.command(&["-o", r"(.)\1", "f"]));
    // The pipe is full long before the line has been printed.
    assert_eq!(&next_output(&mut child), b"aa\n");
    fs::write(folder.path("f"), "").unwrap();
    let outcome = finish(child);
    assert!(outcome.stdout.chunks(3).all(|line| line == b"aa\n"));
    assert_eq!(outcome.says("truncated").status, Some(2));
}

#[cfg(target_os = "linux")]
#[test]
fn files_that_misstate_their_size_are_read() {
    Folder::new()
        .run(&["^Name:", "/proc/self/status"])
        .prints("Name:\trgrefs\n");
    let online = "/sys/devices/system/cpu/online";
    if let Ok(text) = fs::read(online) {
        Folder::new().run(&["", online]).prints(text);
    }
}

#[test]
fn a_fifo_is_read_if_it_is_named_and_skipped_if_it_is_found() {
    let folder = Folder::with(&[("d/f", "aa\n")]);
    run(folder.program("mkfifo").arg("d/fifo")).prints("");
    folder.run(&["-r", "a", "d"]).prints("d/f:aa\n");
    folder.run(&["-Dskip", "a", "d/fifo"]).finds_nothing();
    for arguments in [&["d/f", "d/fifo"][..], &["-r", "-Dread", "d"], &["-R", "d"]] {
        let child = start(folder.command(&[r"(.)\1"]).args(arguments));
        fs::write(folder.path("d/fifo"), "ab\nbb\n").unwrap();
        finish(child).prints("d/f:aa\nd/fifo:bb\n");
    }
}

#[test]
fn a_loop_of_links_is_entered_once() {
    let folder = Folder::with(&[("d/e/f", "a\n")]);
    symlink("..", folder.path("d/e/up")).unwrap();
    folder
        .run(&["-R", "a", "d"])
        .gives(0, "d/e/f:a\n")
        .says("d/e/up: warning");
    symlink("self", folder.path("self")).unwrap();
    folder
        .run(&["a", "self", "d/e/f"])
        .gives(2, "d/e/f:a\n")
        .says("self: ");
}

#[test]
fn what_cannot_be_read_is_reported_and_the_rest_is_searched() {
    let folder = Folder::with(&[
        ("d/closed/f", "a\n"),
        ("d/locked", "a\n"),
        ("d/open", "a\n"),
    ]);
    let allow =
        |name, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    let mut command = folder.program(PROGRAM);
    if folder.open("d").metadata().unwrap().uid() == 0 {
        // Nothing is closed to root, and the build directory may be closed to anyone else.
        run(folder.program("cp").args([PROGRAM, "rgrefs"])).prints("");
        command = folder.program(folder.path("rgrefs"));
        command.uid(65534);
    }
    for (name, mode) in [
        (".", 0o755),
        ("d", 0o755),
        ("d/open", 0o644),
        ("d/closed", 0),
        ("d/locked", 0),
    ] {
        allow(name, mode);
    }
    let outcome = run(command.args(["-r", "a", "d"]));
    allow("d/closed", 0o755);
    outcome.gives(2, "d/open:a\n");
    outcome.says("d/closed: Permission denied\nrgrefs: d/locked: Permission denied\n");
}

#[test]
fn the_output_file_is_not_searched() {
    let folder = Folder::with(&[("f", "a\n"), ("out", "a\n")]);
    let appending = |arguments: &[&str]| {
        let out = File::options()
            .append(true)
            .open(folder.path("out"))
            .unwrap();
        run(folder.command(arguments).stdout(out))
    };
    appending(&["-r", "a"]).is_refused("out: input file is also the output");
    appending(&["-c", "a", "out"]).prints("");
    assert_eq!(
        fs::read_to_string(folder.path("out")).unwrap(),
        "a\nf:a\n2\n"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let folder = Folder::with(&[("big", &numbers(200_000)), ("small", "1\n")]);
    for arguments in [
        &["1", "big"][..],
        &["1", "small"],
        &["-c", "1", "small"],
        &["--help"],
    ] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        run(folder.command(arguments).stdout(full)).is_refused("write error: No space left");
    }
}

#[test]
fn a_closed_pipe_ends_the_search_in_silence() {
    const SIGPIPE: i32 = 13;
    let folder = Folder::with(&[("big", &numbers(200_000))]);
    let mut child = start(&mut folder.command(&["", "big"]));
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.signal(), output.stderr),
        (Some(SIGPIPE), Vec::new())
    );
}

#[cfg(unix)]
#[test]
fn to_ripgrep_a_closed_pipe_is_a_success() {
    let folder = Folder::with(&[("big", &numbers(200_000))]);
    let mut child = start(&mut folder.command(&["--as=rg", "", "big"]));
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
