//! Standard input that is shared, slow or endless.

use std::io::{BufRead, BufReader, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};

use crate::harness::{
    CHUNK_SIZE, Folder, Outcome, finish, hard_line, hard_pattern, next_output, numbers, run,
    run_piped, start,
};

/// A field of a running process's status, such as `Threads`.
#[cfg(target_os = "linux")]
fn status_field(child: &Child, name: &str) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with(name)).unwrap();
    line.split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[test]
fn max_count_leaves_standard_input_after_the_last_selected_line() {
    let folder = Folder::with(&[("f", &numbers(40))]);
    for chunk_size in ["", "2"] {
        let mut file = folder.open("f");
        let mut resume = |arguments: &[&str], expected: &str, position| {
            let stdin = file.try_clone().unwrap();
            run(folder
                .command(arguments)
                .env(CHUNK_SIZE, chunk_size)
                .stdin(stdin))
            .prints(expected);
            assert_eq!(file.stream_position().unwrap(), position);
        };
        resume(&["-m1", "-A2", "2"], "2\n3\n4\n", 4);
        resume(&["-m2", "-nb", "[35]"], "1:0:3\n3:4:5\n", 10);
        resume(&["-m2", "-vc", "6"], "2\n", 16);
        resume(&["-m9", "40"], "40\n", 111);
    }
}

#[test]
fn each_line_of_a_slow_pipe_is_printed_as_it_arrives() {
    for options in [
        ["--line-buffered", "-j1"],
        ["--line-buffered", "-j4"],
        ["-s", "-j4"],
    ] {
        let folder = Folder::new();
        let mut child = start(folder.command(&options).arg(r"(.)\1"));
        let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
        for line in ["aa", "xbb", "cc"] {
            write!(child.stdin.as_ref().unwrap(), "no\n{line}\nunfini").unwrap();
            assert_eq!(output.next().unwrap().unwrap(), line);
        }
        finish(child).prints("");
    }
}

#[test]
fn lines_before_a_slow_one_do_not_wait_for_it() {
    let folder = Folder::with(&[("f", &format!("ok\n{}", hard_line()))]);
    let mut child = start(&mut folder.command(&["-j1", "-e", &hard_pattern(), "-e", "ok", "f"]));
    let first = next_output(&mut child);
    assert_eq!((&first, child.try_wait().unwrap()), (b"ok\n", None));
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_search_that_has_its_answer_does_not_wait_for_the_pipe_to_end() {
    for (option, expected) in [
        ("-q", ""),
        ("-l", "(standard input)\n"),
        ("-m1", "a\n"),
        ("-1m1", "a\nb\n"),
    ] {
        let folder = Folder::new();
        let mut child = start(folder.command(&[option, "-j3", "a"]).env(CHUNK_SIZE, "1"));
        let mut still_open = child.stdin.take().unwrap();
        still_open.write_all(b"a\nb\n").unwrap();
        finish(child).prints(expected);
    }
}

#[test]
fn a_writer_is_not_cut_off_when_the_output_is_thrown_away() {
    let folder = Folder::new();
    let mut command = folder.command(&["1"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(numbers(300_000).as_bytes())
        .unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let (folder, text) = (Folder::new(), numbers(200_000));
    let pair = || {
        let (ours, theirs) = UnixStream::pair().unwrap();
        theirs.set_nonblocking(true).unwrap();
        (ours, OwnedFd::from(theirs))
    };
    let ((mut writer, stdin), (reader, stdout)) = (pair(), pair());
    let mut child = folder
        .command(&["."])
        .stdin(stdin)
        .stdout(stdout)
        .spawn()
        .unwrap();
    std::thread::scope(|scope| {
        let text = &text;
        scope.spawn(move || writer.write_all(text.as_bytes()).unwrap());
        assert!(std::io::read_to_string(reader).unwrap() == *text);
    });
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_piped_line_that_outgrows_the_memory_limit_is_reported_and_skipped() {
    let text = format!("a\n{}\na\n", "a".repeat(3 << 20));
    let folder = Folder::new();
    run_piped(folder.command(&["--max-memory=1M", "-nb", "a"]), text)
        .gives(2, "1:0:a\n3:3145731:a\n")
        .says("line 2 is undecided")
        .says("--max-memory=1M");
}

#[cfg(target_os = "linux")]
#[test]
fn a_long_pipe_runs_in_little_memory() {
    let (folder, block) = (
        Folder::new(),
        format!("{}\n", "x".repeat(63)).repeat(1 << 14),
    );
    let mut child = start(&mut folder.command(&["-j4", "x"]));
    let mut output = child.stdout.take().unwrap();
    let reader =
        std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()).unwrap());
    for _ in 0..200 {
        child
            .stdin
            .as_ref()
            .unwrap()
            .write_all(block.as_bytes())
            .unwrap();
    }
    let peak_kilobytes = status_field(&child, "VmHWM");
    finish(child).prints("");
    assert_eq!(reader.join().unwrap(), 200 << 20);
    assert!(peak_kilobytes < 64_000, "{peak_kilobytes} kB");
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_input_starts_no_thread() {
    let folder = Folder::new();
    let mut child = start(&mut folder.command(&["-j4", "a"]));
    child.stdin.as_ref().unwrap().write_all(b"a\n").unwrap();
    assert_eq!(&next_output(&mut child), b"a\n");
    assert_eq!(status_field(&child, "Threads"), 1);
    finish(child).prints("");
}

/// Runs with a non-blocking standard input, on which each of `pieces` is read before the next is
/// written, where the system lets that be seen.
fn trickle(mut command: Command, pieces: &[&[u8]]) -> Outcome {
    let (mut writer, stdin) = UnixStream::pair().unwrap();
    stdin.set_nonblocking(true).unwrap();
    let unread = stdin.try_clone().unwrap();
    let command = command.stdin(OwnedFd::from(stdin)).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    for piece in pieces {
        writer.write_all(piece).unwrap();
        while rustix::io::ioctl_fionread(&unread).unwrap() > 0
            && child.try_wait().unwrap().is_none()
        {
            std::thread::yield_now();
        }
        // This gives the program's next read the time to find nothing.
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    drop(writer);
    finish(child)
}

fn printing(folder: &Folder, arguments: &[&str]) -> Command {
    let mut command = folder.command(arguments);
    command.stdout(Stdio::piped());
    command
}

#[test]
fn a_non_blocking_input_is_waited_for_whatever_reads_it() {
    let folder = Folder::with(&[("f", "a\nb\n")]);
    trickle(printing(&folder, &["-f-", "f"]), &[b"a\n", b"b\n"]).prints("a\nb\n");
    let outcome = trickle(printing(&folder, &["a"]), &[b"\x01\x01\0\0a\n", b"b\n"]);
    assert_eq!(outcome.gives(0, "").stderr.lines().count(), 1);
    let mut discarding = folder.command(&["a"]);
    discarding.stdout(Stdio::null());
    trickle(discarding, &[b"a\n", b"b\n"]).prints("");
}

#[test]
fn utf16_without_a_mark_is_recognised_however_it_arrives() {
    let folder = Folder::new();
    let wide = |text: &str| -> Vec<u8> { text.encode_utf16().flat_map(u16::to_le_bytes).collect() };
    for first in ["\r\n", "\n", "a\n", "é\n"] {
        let pieces = [&wide(first)[..], &wide("it is so so, as they say\n")];
        trickle(printing(&folder, &["-o", "so so"]), &pieces).prints("so so\n");
    }
    let text = wide("so so\n");
    trickle(
        printing(&folder, &["--paragraph", "-c", "so"]),
        &[&text[..1], &text[1..]],
    )
    .prints("1\n");
}

#[cfg(unix)]
#[test]
fn the_time_limit_ends_the_skipping_of_an_endless_record() {
    let arguments = ["-a", "--timeout=0.01", "--max-memory=1K", "x", "/dev/zero"];
    crate::harness::run(&mut Folder::new().command(&arguments))
        .is_refused("line 1 is undecided: it took longer than the time limit")
        .says("the rest was not searched");
}
