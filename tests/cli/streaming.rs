//! Matches are passed on as they are found: the output is the same, and the memory does not grow.

use fastrand::Rng;

use crate::harness::{
    CHUNK_SIZE, Folder, HELD_SIZE, hard_line, hard_pattern, pick, run, search_with, seeds,
};

const OPTIONS: &str = "-o -o -n -b --column -v -c --count-matches --copies --color=always --passthru \
    --replace=<$1> --replace= --format=${1.line}\\n -A1 -m1 -m2 -M5 --multiline --multiline --across \
    --ignore-indent --paragraph -z";
const RIPGREP_OPTIONS: &str = "-o -n -b --column -c -r<$1> --passthru -A1 -m1 -U -U --trim --crlf";
const PATTERNS: [&str; 7] = [
    r"(.)\1",
    r"(\w+)\s+\1",
    "(a*)",
    r"(a)(?=[\s\S]*\1)",
    r"(b?)\n",
    r"(\w)\s*",
    r"(?=(\w\w))",
];

#[test]
fn records_in_parts_are_printed_as_whole_ones_are() {
    let folder = Folder::new();
    for seed in seeds("PARTS").take(400) {
        let rng = &mut Rng::with_seed(seed);
        let mut arguments = match rng.u32(..4) {
            0 => [vec!["--as=rg"], pick(&[RIPGREP_OPTIONS], 4, rng)].concat(),
            _ => pick(&[OPTIONS], 4, rng),
        };
        arguments.extend(["-e", PATTERNS[rng.usize(..PATTERNS.len())], "one", "two"]);
        let pieces = ["a", "a", "b", "é", " ", "\n", "\r\n", "\n\n"];
        let texts = ["one", "two"].map(|name| {
            let text: String = (0..rng.usize(..30))
                .map(|_| pieces[rng.usize(..pieces.len())])
                .collect();
            folder.write(name, &text);
            text
        });
        let whole = run(&mut folder.command(&arguments));
        let mut command = folder.command(&arguments);
        let parts = run(command
            .env(HELD_SIZE, ["1", "100"][rng.usize(..2)])
            .env(CHUNK_SIZE, "9"));
        let case = format!("seed {seed}: {arguments:?} on {texts:?}");
        assert_eq!(
            (parts.stdout, parts.status),
            (whole.stdout, whole.status),
            "{case}"
        );
    }
}

#[test]
fn a_message_in_parts_is_still_one_line_of_json() {
    let folder = Folder::with(&[("input", "aa bb\ncc\n-\ndd\n")]);
    for options in [&["--copies"][..], &["--multiline", "--replace=$1"]] {
        let messages = |held: &str| {
            let mut command = folder.command(&["--json", r"(\w)\1\s*", "input"]);
            let output = run(command.args(options).env(HELD_SIZE, held))
                .stdout
                .to_string();
            let parse = |line| serde_json::from_str::<serde_json::Value>(line).unwrap();
            let matches = output
                .lines()
                .map(parse)
                .filter(|message| message["type"] == "match");
            matches.collect::<Vec<_>>()
        };
        assert!(messages("1").len() > 1);
        assert_eq!(messages("1"), messages("60000"));
    }
}

/// Without line numbers, many records are searched and printed as one.
#[test]
fn matches_are_the_same_whether_or_not_their_lines_are_numbered() {
    let lines = "say 'aa' or \"b\"\r\n\néé 'ß' zz\nno quotes\n".repeat(20_000);
    let ended_by_nul = format!("{lines}'early' ww\n'la\0te'\n{lines}");
    let folder = Folder::with(&[
        ("unended", &format!("{lines}'cc'")),
        ("binary", &ended_by_nul),
    ]);
    for pattern in [r#"(["']).*?\1"#, r"(\w)\1", "[a-z]*$"] {
        for file in ["unended", "binary"] {
            let search = |flags| {
                folder
                    .run(&["-j1", flags, pattern, file])
                    .stdout
                    .to_string()
            };
            let numbered = search("-nob");
            let unnumbered = numbered
                .lines()
                .map(|line| line.split_once(':').map_or(line, |(_, rest)| rest));
            assert!(numbered.lines().count() >= 20_000, "{pattern}");
            assert!(search("-ob").lines().eq(unnumbered), "{pattern} in {file}");
        }
    }
}

#[test]
fn what_was_printed_of_an_undecided_record_stays_and_its_line_is_ended() {
    // The hard pattern is only tried once the matches before its line have been found.
    let (text, pattern) = (format!("ok ok ok\n{}ok\n", hard_line()), hard_pattern());
    let search = |held, options: &[&str]| {
        let limited = [
            "--multiline",
            "-P",
            "--timeout=0.05",
            "-e",
            r"ok(?!\n-)",
            "-e",
            &pattern,
        ];
        search_with(&[(HELD_SIZE, held)], &[options, &limited].concat(), &text)
    };
    search("60000", &["-o"]).is_refused("undecided");
    search("1", &["-o"])
        .gives(2, "ok\nok\n")
        .says("after the matches so far");
    search("1", &["--replace=OK"]).gives(2, "OK OK\n");
    search("1", &["--count-matches"]).gives(2, "0\n");
}

#[cfg(target_os = "linux")]
mod memory {
    use std::io::{self, Read};
    use std::process::Stdio;

    use crate::harness::{Folder, PROGRAM};

    /// The most that the program's heap and stacks may take, in KiB. A mapped file is no part of it.
    /// Each search here needed several times as much while matches were collected.
    const MOST_DATA: usize = 64 << 10;

    /// The length of the output of a search of `text` that cannot pass that limit, and its start.
    fn bounded_output(arguments: &[&str], text: &str) -> (u64, String) {
        let folder = Folder::with(&[("input", text)]);
        let limit = format!(r#"ulimit -d {MOST_DATA} && exec "$@" -j1 input"#);
        let mut shell = folder.program("sh");
        shell.args(["-c", &limit, "sh", PROGRAM]).args(arguments);
        let mut child = shell.stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, mut start) = (child.stdout.take().unwrap(), String::new());
        (&mut output).take(16).read_to_string(&mut start).unwrap();
        let rest = io::copy(&mut output, &mut io::sink()).unwrap();
        assert!(child.wait().unwrap().success(), "{arguments:?}");
        (start.len() as u64 + rest, start)
    }

    #[test]
    fn replacements_far_longer_than_the_text_are_not_held() {
        let (length, text) = (20_000, "a".repeat(20_000));
        let suffixes = length * (length + 1) / 2;
        let output = |options: &[&str]| {
            bounded_output(&[options, &["--replace=$1", "(?=(.+))"]].concat(), &text).0
        };
        assert_eq!(output(&["-o"]), suffixes + length);
        assert_eq!(output(&[]), suffixes + length + 1);
        assert_eq!(output(&["-M10"]), "aaaaa[...]aaaaa[...]\n".len() as u64);
    }

    #[test]
    fn matches_are_counted_and_not_held() {
        let counted = |arguments: &[&str], text: &str| {
            bounded_output(&[&["--count-matches"], arguments].concat(), text).1
        };
        assert_eq!(counted(&[r"(.)\1"], &"a".repeat(10_000_000)), "5000000\n");
        assert_eq!(
            counted(&["--multiline", r"(\w)\s*"], &"ab c\n".repeat(700_000)),
            "2100000\n"
        );
    }

    #[test]
    fn the_groups_of_matches_are_not_held() {
        let text = format!(">s\n{}", "ACGTACGTAC\n".repeat(60_000));
        let (length, start) =
            bounded_output(&["--fasta", "-o", "--replace=$1", "(?=(.{20}))"], &text);
        assert!(start.starts_with("s\t0\t0\tACGT") && length > 599_981 * 27);
    }

    #[test]
    fn copies_that_follow_a_long_line_wait_outside_memory() {
        let matches = 400_000;
        let text = "aa".repeat(matches);
        let (length, _) = bounded_output(&["--copies", "-HT", r"(.)\1"], &text);
        let copy = "input-     1-     2-copy of \\1\n";
        assert_eq!(
            length as usize,
            "input:\t\n".len() + text.len() + matches * copy.len()
        );
    }
}
