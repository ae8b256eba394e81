//! Random command lines, compared with ripgrep 15 built with PCRE2.
//!
//! `RGREFS_RG_CASES` says how many, and `RGREFS_RG_SEED` where to start. The cases keep clear of
//! the differences in `docs/ripgrep-compatibility.md`.

use std::os::unix::fs::symlink;
use std::process::Command;

use bstr::{BString, ByteSlice};
use fastrand::Rng;
use serde_json::Value;

use crate::harness::{CHUNK_SIZE, Folder, pick, run, run_piped, seeds};

const LINES: [&str; 16] = [
    "",
    "a",
    "so",
    "so",
    "so so",
    "end",
    "the end",
    "The the end",
    "\tab ab",
    "  noon",
    "a.a",
    "x-x y",
    "été été",
    "12 12 3",
    "<b>x",
    "y</b> <i></i> and a longer line",
];
const FILES: [&str; 9] = [
    "a.txt",
    "b.md",
    "stdin.rs",
    ".hidden.txt",
    "skip.log",
    "sub/c.md",
    "sub/D.TXT",
    "sub/deep/e.txt",
    "sub+/f.py",
];
const OPERANDS: &str = "a.txt a.txt a.txt b.md . . ./ sub sub/ ./sub/deep skip.log link - gone";

const PATTERNS: [(&str, &[&str]); 3] = [
    (
        "--engine=default",
        &[
            "so",
            "The",
            "o+|b",
            "n|no",
            r"\d+",
            r"\b{start}e\w",
            r"\u00e9t",
            "[a-z&&[^aeiou]]o",
            "^so",
            "end$",
            r"(?<word>\w+) (\w+)",
            r"\s",
            r"\p{Lu}",
            "(?i)the",
            "zzz",
            r"<.*?>",
            "[[:punct:]]",
        ],
    ),
    ("-F", &["a.a", "so", "<b>", "so so", "É"]),
    (
        "-P",
        &[
            r"(\w+) \1",
            r"(.)\1",
            r"\w(?=o)",
            r"(?<=the )\w+",
            r"o{,2}n",
            r"^(?<word>so)\b",
            r"\d\K\d",
        ],
    ),
];
/// With these, ripgrep misses a match at the end of a last line that has no ending.
const EMPTY_PATTERNS: [&str; 4] = ["", "^", "x*", "$"];
const ACROSS_LINES: [&str; 11] = [
    r"so\nso",
    r"o[^o]*o",
    r"end\n+so",
    r"\w\n\w",
    r"(?s)<b>.*?</b>",
    r"\Aso|end\n\z",
    r"so\n",
    r"^(so|end)$",
    r"\w+\s+the",
    r"d.s",
    r"(\w+)\n\n",
];
const WITH_REFERENCES: [&str; 6] = [
    r"\b(\w+)\s+\1\b",
    r"^(.+)\n\1$",
    r"^(.+)$(?=[\s\S]*^\1$)",
    r"(?s)<(\w)>.*?</\1>",
    r"\b(\w+)\b(?![\s\S]*\b\1\b)",
    r"^(.+)(?:\n\1)+$",
];

const OPTIONS: &str = "
    -i -s -S -w -x -v --no-invert-match -n -n -N -H -I -b --column --no-column --heading --no-heading
    -o -o --vimgrep -p --color=always --color=ansi --color=never -0 --trim
    --colors=match:fg:blue --colors=path:none --colors=line:style:intense --colors=match:none
    --colors=highlight:bg:0x10 --colors=column:bg:1,2,3 --colors=match:style:underline
    -c --count-matches --include-zero -l --files-without-match -q --json --json --no-json --stats --files
    -M6 -M12 --max-columns-preview -r[$0] -r<$1> -r${word}x -r$1a$$ --replace=
    -m1 -m2 --stop-on-nonmatch --no-unicode --crlf --null-data -a --binary --mmap --no-mmap
    -Enone -Elatin1 --encoding=auto --line-buffered --no-messages --path-separator=_
    --field-match-separator=| --field-context-separator=\\t --context-separator=~ --no-context-separator
    -A1 -B1 -C1 -A=2 -C0 --before-context=2 --passthru
";
const WALKING: &str = "
    -u -uu -uuu -. --no-hidden --no-ignore --no-ignore-vcs --no-ignore-dot --no-ignore-parent --no-ignore-exclude
    --ignore-file=rules --no-ignore-files --ignore-file-case-insensitive --no-require-git -L -d1 --maxdepth=2
    -g*.md -g!sub -g!*/ --iglob=*.txt --glob-case-insensitive -tmd -Ttxt -tall --type-add=md:*.py --type-clear=py
    --max-filesize=40 --one-file-system --sortr=path --sort-files
";
/// Options that mean the same to `rgrefs --multiline` and to `rg -U`.
const COMMON: &str = "-n -n -i -H -o -l -A1 -B2 -C1 -w --passthru --multiline-dotall --json";

#[derive(Debug)]
struct Case {
    arguments: Vec<&'static str>,
    is_piped: bool,
    texts: [BString; FILES.len()],
}

fn text(unusual: bool, rng: &mut Rng) -> BString {
    let kind = if unusual { rng.u8(..12) } else { u8::MAX };
    // ripgrep's first read is of three bytes, and a line that ends in them escapes its test for NULs.
    let mut text = match kind {
        0 => b"\xEF\xBB\xBF".to_vec(),
        1 => b"the first\0\n".to_vec(),
        _ => Vec::new(),
    };
    for _ in 0..rng.usize(..10) {
        text.extend(rng.choice(LINES).unwrap().bytes());
        text.extend(match kind {
            1 if rng.bool() => &b"\0"[..],
            2 => b"\r\n",
            3 if rng.bool() => b" \xE9\n",
            _ => b"\n",
        });
    }
    if kind == 4 {
        text.extend(b"so so");
    }
    text.into()
}

fn is_context(option: &str) -> bool {
    ["-A", "-B", "-C", "--before", "--passthru"]
        .iter()
        .any(|start| option.starts_with(start))
}

impl Case {
    fn new(rng: &mut Rng) -> Case {
        let (syntax, patterns) = rng.choice(PATTERNS).unwrap();
        let mut arguments = vec!["--sort=path"];
        let (kind, mut unusual) = (rng.u8(..10), true);
        if kind == 0 {
            arguments.extend(["-e", rng.choice(EMPTY_PATTERNS).unwrap()]);
            unusual = false;
        } else if kind < 3 {
            arguments.extend(["-U", "-e", rng.choice(ACROSS_LINES).unwrap()]);
        } else {
            arguments.push(syntax);
            for _ in 0..if syntax == "-P" { 1 } else { rng.usize(1..=2) } {
                arguments.extend(["-e", rng.choice(patterns).unwrap()]);
            }
        }
        arguments.extend(pick(&[OPTIONS], 5, rng));
        arguments.extend(pick(&[WALKING], 2, rng));
        arguments.extend(pick(&[OPERANDS], 2, rng));
        // These lead to the faults of ripgrep's that docs/ripgrep-compatibility.md lists.
        let has = |word| arguments.contains(&word);
        let (is_multiline, is_inverted, is_latin) = (has("-U"), has("-v"), has("-Elatin1"));
        let overruns = is_inverted && (has("--passthru") || has("-P"));
        arguments.retain(|&word| match word {
            "--null-data" => kind != 0,
            "-m1" | "-m2" => !(is_multiline || overruns),
            "--stop-on-nonmatch" => !is_inverted,
            _ => true,
        });
        // ripgrep gives up on a binary file at its first line of context, and finds empty matches
        // inside characters.
        let has_context = arguments.iter().any(|word| is_context(word));
        let mut text = || match text(unusual, rng) {
            text if kind == 0 => text.replace("é", "e").into(),
            text if is_latin && text.starts_with(b"\xEF\xBB\xBF") => text[3..].into(),
            text if has_context => text.replace("\0", "\n").into(),
            text => text,
        };
        let texts = FILES.map(|_| text());
        Case {
            arguments,
            is_piped: rng.u8(..5) == 0,
            texts,
        }
    }

    fn across_lines(rng: &mut Rng) -> Case {
        let patterns = [&ACROSS_LINES[..], &WITH_REFERENCES].concat();
        let mut arguments = vec!["--multiline", "-P", "-e", rng.choice(patterns).unwrap()];
        arguments.extend(pick(&[COMMON], 3, rng));
        // As in GNU grep, `-o` prints no context.
        if arguments.contains(&"-o") {
            arguments.retain(|word| !is_context(word));
        }
        // What stays within lines is searched line by line, so each line has a message of its own.
        if arguments.contains(&"^(so|end)$") {
            arguments.retain(|&word| word != "--json");
        }
        arguments.push("a.txt");
        Case {
            arguments,
            is_piped: false,
            texts: FILES.map(|_| text(false, rng)),
        }
    }

    /// The output, the exit status, and whether anything was said.
    fn effects(&self, mut command: Command) -> (Vec<BString>, Option<i32>, bool) {
        command.args(&self.arguments);
        let outcome = if self.is_piped {
            run_piped(command, &self.texts[2])
        } else {
            run(&mut command)
        };
        let lines = outcome.stdout.lines_with_terminator().filter_map(timeless);
        (lines.collect(), outcome.status, outcome.stderr.is_empty())
    }
}

/// A line of output without times and counts of bytes, and without the groups that JSON may add.
fn timeless(line: &[u8]) -> Option<BString> {
    let Ok(mut message @ Value::Object(_)) = serde_json::from_slice(line) else {
        let is_measure = line.contains_str(" seconds ") || line.contains_str(" bytes ");
        return (!is_measure).then(|| line.into());
    };
    for place in [
        "elapsed_total",
        "stats/elapsed",
        "stats/bytes_printed",
        "stats/bytes_searched",
    ] {
        message
            .pointer_mut(&format!("/data/{place}"))
            .map(Value::take);
    }
    if let Some(Value::Array(submatches)) = message.pointer_mut("/data/submatches") {
        submatches
            .iter_mut()
            .for_each(|found| _ = found.as_object_mut().unwrap().remove("groups"));
    }
    Some(message.to_string().into())
}

fn compare(first_argument: &str, case: fn(&mut Rng) -> Case) {
    let folder = Folder::with(&[
        (".git/info/exclude", "b.md\n"),
        (".gitignore", "*.log\n"),
        ("sub/.ignore", "deep\n"),
        ("rules", "*.PY\nc.md\n"),
    ]);
    symlink("sub", folder.path("link")).unwrap();
    let version = run(folder.program("rg").arg("--version")).stdout;
    assert!(
        version.starts_with(b"ripgrep 15") && version.contains_str("+pcre2"),
        "{version}"
    );

    let mut disagreements = 0;
    for seed in seeds("RGREFS_RG") {
        let mut rng = Rng::with_seed(seed);
        let case = case(&mut rng);
        for (name, text) in FILES.iter().zip(&case.texts) {
            folder.write(name, text);
        }
        let mut command = folder.command(&[first_argument, rng.choice(["-j1", "-j3"]).unwrap()]);
        command.env(CHUNK_SIZE, rng.choice(["", "", "1", "6"]).unwrap());
        let (ours, theirs) = (case.effects(command), case.effects(folder.program("rg")));
        if ours != theirs {
            disagreements += 1;
            let agreed = ours
                .0
                .iter()
                .zip(&theirs.0)
                .take_while(|(a, b)| a == b)
                .count();
            eprintln!(
                "seed {seed}: {:?}, piped: {}",
                case.arguments, case.is_piped
            );
            for (name, (lines, status, is_silent)) in [("rgrefs", ours), ("rg", theirs)] {
                let lines: Vec<_> = lines.iter().skip(agreed).take(2).collect();
                eprintln!(
                    "  {name:6} {status:?} {is_silent}, from line {}: {lines:?}",
                    agreed + 1
                );
            }
        }
    }
    assert_eq!(disagreements, 0);
}

#[test]
#[ignore = "needs ripgrep 15"]
fn as_rg_agrees_with_ripgrep() {
    compare("--as=rg", Case::new);
}

#[test]
#[ignore = "needs ripgrep 15"]
fn multiline_agrees_with_ripgrep() {
    compare("--no-messages", Case::across_lines);
}
