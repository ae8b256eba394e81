//! What only a terminal gets.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Command;

use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{self, OpenptFlags};

use crate::harness::{Folder, hard_line, hard_pattern};

/// Runs with all three streams on a terminal, and gives what that shows, with what was `typed`.
fn on_terminal(mut command: Command, typed: &str) -> String {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    fcntl_setfd(&screen, FdFlags::CLOEXEC).unwrap();
    pty::grantpt(&screen).unwrap();
    pty::unlockpt(&screen).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let stream = || rustix::fs::open(&name, flags, Mode::empty()).unwrap();
    command.stdin(stream()).stdout(stream()).stderr(stream());
    let mut child = command.spawn().unwrap();
    drop(command);

    let (mut screen, mut shown) = (File::from(screen), Vec::new());
    screen.write_all(typed.as_bytes()).unwrap();
    // On Linux, a terminal that nobody has open any more ends with an error.
    let _ = screen.read_to_end(&mut shown);
    child.wait().unwrap();
    String::from_utf8(shown).unwrap().replace("\r\n", "\n")
}

fn command(folder: &Folder, arguments: &[&str]) -> Command {
    let mut command = folder.command(arguments);
    command.env("TERM", "xterm");
    command
}

#[test]
fn automatic_colour_heeds_the_environment() {
    let folder = Folder::with(&[("f", "aa\n")]);
    let is_coloured = |option, (name, value)| {
        let mut command = command(&folder, &[option, r"(a)\1", "f"]);
        command.env(name, value);
        on_terminal(command, "") != "aa\n"
    };
    assert!(is_coloured("--color", ("NO_COLOR", "")));
    assert!(is_coloured("--highlight-refs", ("NO_COLOR", "")));
    assert!(is_coloured("--color=always", ("NO_COLOR", "1")));
    assert!(!is_coloured("--color", ("NO_COLOR", "1")));
    assert!(!is_coloured("--color", ("TERM", "dumb")));
    assert!(!is_coloured("-s", ("NO_COLOR", "")));
}

#[test]
fn one_end_of_input_is_enough() {
    let folder = Folder::new();
    let shown = on_terminal(command(&folder, &["-c", "a"]), "a\nb\na\n\x04");
    assert!(shown.ends_with("2\n"), "{shown:?}");
}

#[test]
fn a_slow_line_shows_its_progress_and_erases_it() {
    let folder = Folder::with(&[("f", &format!("ok\n{}ok\n", hard_line()))]);
    let mut command = command(&folder, &["--timeout=2.5", "--max-memory=4G", "-n"]);
    command.args(["-e", &hard_pattern(), "-e", "ok", "f"]);
    let shown = on_terminal(command, "");
    let draws: Vec<_> = shown.split("\r\x1B[K").collect();
    let [before, progress, .., after] = draws[..] else {
        panic!("no progress in {shown:?}");
    };
    assert_eq!(before, "1:ok\n");
    assert!(progress.contains("% of line 2 of f"), "{progress:?}");
    assert!(after.starts_with("rgrefs: f: line 2 is undecided") && after.ends_with("\n3:ok\n"));
}

#[test]
fn reading_a_terminal_unasked_earns_a_note() {
    let folder = Folder::new();
    assert!(on_terminal(command(&folder, &["a"]), "\x04").contains("add -r"));
    assert!(!on_terminal(command(&folder, &["a", "-"]), "\x04").contains("note"));
}

#[test]
fn as_rg_walks_and_gives_headings_numbers_and_colours() {
    let folder = Folder::with(&[("f", "a\n"), ("g", "a\n")]);
    let shown = on_terminal(
        command(&folder, &["--as=rg", "--sort=path", "--color=never", "a"]),
        "",
    );
    assert_eq!(shown, "f\n1:a\n\ng\n1:a\n");
    assert!(on_terminal(command(&folder, &["--as=rg", "a"]), "").contains("\x1B[35mf"));
}
