//! Random combinations of options, compared with GNU grep 3.8.
//!
//! `RGREFS_GNU_CASES` says how many, and `RGREFS_GNU_SEED` where to start. The texts and patterns
//! keep clear of the differences in `docs/grep-compatibility.md`. Those for `--as=grep` add files
//! as they are saved, the checks that people run on them, and locales.

use std::io::Seek;
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use bstr::{BString, ByteSlice};
use fastrand::Rng;

use crate::harness::{CHUNK_SIZE, Folder, pick, run, run_piped, seeds};

const LINES: [&str; 14] = [
    "", "", "a", "aa", "ab ab", "Ab aB", "abab", "b.b", "x-x y", "\tso so", "éé É", "12 12 3",
    "none", "a_a a ",
];
const FILES: [&str; 7] = [
    "p.txt",
    "q.md",
    "stdin",
    "d/r.txt",
    "d/.s",
    "d/e/t.md",
    "solo/u v.c",
];

const SAVED_LINES: [&[u8]; 9] = [
    b"ab ab\r",
    b"\r",
    b"a\rb ",
    b"\xEF\xBB\xBFaa",
    b"caf\xE9 aa",
    b"\xE9\xE9",
    b"\xFF\xFEa",
    "it\u{2019}s".as_bytes(),
    b"a\x1Bb\t",
];

const CHECKS: [(&str, &[&str]); 3] = [
    (
        "-G",
        &[
            "[[:space:]]$",
            "[^ -~]",
            ".*",
            "[[:cntrl:]]",
            "[^[:print:]]",
            "^a",
            "ab$",
            "\r",
            "^\u{FEFF}",
        ],
    ),
    ("-E", &["^.{2}$", r"^(.+) \1$", "caf.", r"\s$"]),
    (
        "-P",
        &[
            r"[^\x00-\x7F]",
            r"\r$",
            r"\xE2\x80\x99",
            r"[\x00-\x08\x0B-\x1F]",
            r"a.$",
        ],
    ),
];

const LOCALES: [[&str; 3]; 6] = [
    ["C.UTF-8", "", ""],
    ["C", "C.UTF-8", ""],
    ["", "C.UTF-8", "C"],
    ["", "POSIX", "C.UTF-8"],
    ["", "", "C.UTF-8"],
    ["", "", ""],
];

const OPERANDS: &str =
    "p.txt p.txt p.txt q.md q.md - - d d/ d/e ./d solo solo/ d/r.txt link gone . /dev/null";

const PATTERNS: [(&str, &[&str]); 4] = [
    (
        "-G",
        &[
            "a",
            "",
            "^$",
            r"\(.\)\1",
            r"\(ab\) \1",
            "b*",
            r"\<a",
            "[[:digit:]]",
            "a\nso",
            r"o\|b$",
            "É",
        ],
    ),
    (
        "-E",
        &[
            "a|ab",
            r"(.)\1",
            r"^(.).*\1$",
            r"([a-z]+) \1",
            "x?",
            "[^a]+",
            "zzz",
            r"(.).\1",
            ".",
        ],
    ),
    ("-F", &["a", "ab", "b.b", "", "a\nab a", "é", "so so", " "]),
    (
        "-P",
        &[
            "a|ab",
            r"(.)\1",
            r"(\d+) \1",
            "a(?=b)",
            r"a\Kb",
            "^$",
            "b+?",
        ],
    ),
];

const OPTIONS: &str = "
    -i -y --ignore-case --no-ignore-case -v -v --invert -w --word -x --line-regexp
    -c --count -l -L --files-with-m --files-witho -q --silent -s -o -o --only
    -n -n --line-n -b -b --byte -H -h --with-f --no-f -T --initial-tab -Z --null -z --null-data
    --label=in --label= --line-buffered -U --binary -nb -vn -ob -Hc
    --group-separator=## --group-separator= --no-group-separator
    --color=always --color=always --colour=yes --color=never --color --col=auto
    -a --text -I --binary-files=binary --binary-files=text --binary-files=without-match
    -dread -dskip -Dread -Dskip
    --include=*.txt --include=[pq]* --include=t.md --exclude=*.md --exclude=p*
    --exclude=d/* --exclude=.* --exclude-from=rules
    --exclude-dir=e --exclude-dir=d --exclude-dir=d/ --exclude-dir=. --exclude-dir=s*
";

const CONTEXT: &str =
    "-A0 -A1 -A2 -B0 -B1 -B3 -C0 -C1 --context=2 --after=1 --before=1 -1 -2 -n10 -0 -in1";
const MAX_COUNTS: &str = "-m0 -m1 -m1 -m2 --max-count=3 --max=1 -m99999999999999999999";
const RECURSION: &str = "-r -r -R --recursive --dereference -drecurse --directories=rec";

const COLORS: [&str; 8] = [
    "",
    "",
    "ne",
    "sl=1:cx=2",
    "sl=1:cx=2:rv:mc=4",
    "mt=:sl=7",
    "ms=4:fn=:ln=1:bn=2:se=",
    "mc=:cx=3:x=y:ms=9",
];

#[derive(Clone, Copy, Debug)]
enum Plumbing {
    Piped,
    Redirected,
    Discarded,
}

#[derive(Debug)]
struct Case {
    arguments: Vec<&'static str>,
    /// The files of a directory come in different orders.
    is_unordered: bool,
    colors: &'static str,
    plumbing: Plumbing,
    /// `LC_ALL`, `LC_CTYPE` and `LANG`.
    locale: [&'static str; 3],
    texts: [BString; FILES.len()],
}

/// All that a script can see.
#[derive(Debug, PartialEq)]
struct Effects {
    stdout: Vec<BString>,
    status: Option<i32>,
    messages: usize,
    stdin_position: u64,
}

fn text(nuls: bool, saved: &[&[u8]], rng: &mut Rng) -> BString {
    let binary = nuls && rng.u8(..6) == 0;
    let mut text = Vec::new();
    for _ in 0..rng.usize(..14) {
        let line = rng.choice(saved).filter(|_| rng.u8(..4) == 0);
        text.extend(
            line.copied()
                .unwrap_or(rng.choice(LINES).unwrap().as_bytes()),
        );
        text.push(if binary && rng.bool() { 0 } else { b'\n' });
    }
    text.extend(["", "", "ab"][rng.usize(..3)].bytes());
    text.into()
}

impl Case {
    fn new(stands_in: bool, rng: &mut Rng) -> Case {
        let (dialect, patterns) = if stands_in && rng.bool() {
            rng.choice(CHECKS).unwrap()
        } else {
            rng.choice(PATTERNS).unwrap()
        };
        let mut groups = vec![vec![dialect]];
        if dialect != "-P" && rng.u8(..20) == 0 {
            groups.push(vec!["-f", "/dev/null"]);
        } else {
            let count = if dialect == "-P" { 1 } else { rng.usize(1..=2) };
            groups.extend((0..count).map(|_| vec!["-e", *rng.choice(patterns).unwrap()]));
        }
        let words = [
            pick(&[OPTIONS, CONTEXT, MAX_COUNTS, RECURSION], 7, rng),
            pick(&[OPERANDS], 3, rng),
        ]
        .concat();
        groups.extend(words.into_iter().map(|word| vec![word]));
        rng.shuffle(&mut groups);
        let mut arguments = groups.concat();
        // Under -w, GNU grep takes the newline for part of a match of -x, and misses an empty match
        // where a longer one starts.
        let is_given = |word| arguments.contains(&word);
        if is_given("-x") || is_given("--line-regexp") || (is_given("x?") && is_given(".")) {
            arguments.retain(|word| !["-w", "--word"].contains(word));
        }
        let has = |options: &str| {
            options
                .split_whitespace()
                .any(|option| arguments.contains(&option))
        };
        let recursive = has(RECURSION);
        // Whether a binary file brings a separator depends on the order of the walk, and where
        // `-v -m` leaves one depends on how GNU grep batches lines.
        let nuls = !(recursive && has(CONTEXT) || has("-v --invert -vn") && has(MAX_COUNTS));
        let saved: Vec<_> = SAVED_LINES
            .into_iter()
            .filter(|line| {
                // After a line that it withholds, GNU grep loses its place in the context.
                // To `\<`, though not to `-w`, an invalid byte may be a letter of Latin-1.
                stands_in && (line.is_utf8() || !(has(CONTEXT) || has(r"\<a")))
            })
            .collect();
        let saved = &saved[..];
        // With no pattern, GNU grep forgets that `-v` was given when it applies `rv`.
        let colors = if has("-f") {
            ""
        } else {
            rng.choice(COLORS).unwrap()
        };
        Case {
            arguments,
            is_unordered: recursive && !stands_in,
            locale: LOCALES[if stands_in {
                rng.usize(..LOCALES.len())
            } else {
                0
            }],
            colors,
            plumbing: match rng.u8(..10) {
                0 => Plumbing::Discarded,
                1..5 => Plumbing::Piped,
                _ => Plumbing::Redirected,
            },
            texts: FILES.map(|_| text(nuls, saved, rng)),
        }
    }

    fn effects(&self, folder: &Folder, mut command: Command) -> Effects {
        command
            .args(&self.arguments)
            .env("GREP_COLORS", self.colors)
            .envs(["LC_ALL", "LC_CTYPE", "LANG"].into_iter().zip(self.locale));
        let mut stdin = folder.open("stdin");
        let outcome = match self.plumbing {
            Plumbing::Piped => run_piped(command, &self.texts[2]),
            Plumbing::Redirected => run(command.stdin(stdin.try_clone().unwrap())),
            Plumbing::Discarded => run(command.stdin(folder.open("stdin")).stdout(Stdio::null())),
        };
        let mut stdout = vec![outcome.stdout];
        if self.is_unordered {
            stdout = stdout[0]
                .split_inclusive(|byte| b"\n\0".contains(byte))
                .map(BString::from)
                .collect();
            stdout.sort();
        }
        Effects {
            stdout,
            status: outcome.status,
            messages: outcome.stderr.lines().count(),
            stdin_position: stdin.stream_position().unwrap(),
        }
    }
}

#[test]
#[ignore = "needs GNU grep 3.8"]
fn random_options_agree_with_gnu_grep() {
    compare(false);
}

#[test]
#[ignore = "needs GNU grep 3.8"]
fn as_grep_agrees_with_gnu_grep_on_saved_files() {
    compare(true);
}

fn compare(stands_in: bool) {
    let folder = Folder::with(&[("rules", "q.*\nr.txt\n")]);
    symlink("solo", folder.path("link")).unwrap();
    let version = run(folder.program("grep").arg("--version")).stdout;
    assert!(version.contains_str("GNU grep"), "{version}");

    let mut disagreements = 0;
    for seed in seeds("RGREFS_GNU") {
        let mut rng = Rng::with_seed(seed);
        let case = Case::new(stands_in, &mut rng);
        for (name, text) in FILES.iter().zip(&case.texts) {
            folder.write(name, text);
        }
        let mut command = folder.command(&["--as=grep"][..usize::from(stands_in)]);
        command.arg(rng.choice(["--threads=1", "--threads=3"]).unwrap());
        command.env(CHUNK_SIZE, rng.choice(["", "", "1", "6"]).unwrap());
        let (ours, theirs) = (
            case.effects(&folder, command),
            case.effects(&folder, folder.program("grep")),
        );
        if ours != theirs {
            disagreements += 1;
            eprintln!("seed {seed}: {case:?}\n  rgrefs: {ours:?}\n  grep:   {theirs:?}");
        }
    }
    assert_eq!(disagreements, 0);
}
