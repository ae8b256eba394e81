//! Running the program, through every way that text can reach it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

use bstr::{BString, ByteSlice};
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_rgrefs");
pub const CHUNK_SIZE: &str = "RGREFS_CHUNK_SIZE";
pub const HELD_SIZE: &str = "RGREFS_HELD_SIZE";

/// A pattern that no engine can decide on [`hard_line`] in a lifetime or in any memory: it asks
/// whether some choice among the groups adds up to an odd length, when each adds an even one.
pub fn hard_pattern() -> String {
    let references: String = (1..=40)
        .map(|group| format!(r"\g{{{group}}}").repeat(2))
        .collect();
    format!("^{}.*;{references}$", "(x*)".repeat(40))
}

pub fn hard_line() -> String {
    format!("{};{}\n", "x".repeat(300), "x".repeat(301))
}

#[derive(Debug)]
pub struct Outcome {
    pub stdout: BString,
    pub stderr: String,
    pub status: Option<i32>,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Outcome {
        Outcome {
            stdout: output.stdout.into(),
            stderr: output.stderr.to_str_lossy().into_owned(),
            status: output.status.code(),
        }
    }
}

impl Outcome {
    #[track_caller]
    pub fn gives(&self, status: i32, stdout: impl AsRef<[u8]>) -> &Outcome {
        assert_eq!(self.stdout, stdout.as_ref().as_bstr(), "{self:?}");
        assert_eq!(self.status, Some(status), "{self:?}");
        self
    }

    /// Succeeded with this output, and had nothing else to say.
    #[track_caller]
    pub fn prints(&self, stdout: impl AsRef<[u8]>) {
        self.gives(0, stdout).is_silent();
    }

    #[track_caller]
    pub fn finds_nothing(&self) {
        self.gives(1, "").is_silent();
    }

    #[track_caller]
    pub fn is_refused(&self, reason: &str) -> &Outcome {
        self.gives(2, "").says(reason)
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Outcome {
        assert!(self.stderr.contains(words), "no {words:?} in {self:?}");
        self
    }

    #[track_caller]
    pub fn is_silent(&self) {
        assert_eq!(self.stderr, "");
    }
}

/// A scratch directory in which the program runs.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder::new();
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, text: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    pub fn open(&self, name: &str) -> File {
        File::open(self.path(name)).unwrap()
    }

    /// Any program, free of the settings of whoever runs the tests.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        for name in [
            "GREP_COLOR",
            "GREP_COLORS",
            "NO_COLOR",
            "POSIXLY_CORRECT",
            "RIPGREP_CONFIG_PATH",
            "XDG_CONFIG_HOME",
            CHUNK_SIZE,
            HELD_SIZE,
        ] {
            command.env_remove(name);
        }
        command.env("LC_ALL", "C.UTF-8").env("HOME", self.0.path());
        command.current_dir(&self.0).stdin(Stdio::null());
        command
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(arguments);
        command
    }

    /// Runs on the folder's files, on one thread and in tiny chunks on several.
    #[track_caller]
    pub fn run(&self, arguments: &[impl AsRef<OsStr>]) -> Outcome {
        let alone = run(self.command(&["-j1"]).args(arguments));
        let shared = run(self.command(&["-j4"]).args(arguments).env(CHUNK_SIZE, "2"));
        shared.gives(alone.status.unwrap(), &alone.stdout);
        assert_eq!(shared.stderr, alone.stderr);
        alone
    }
}

pub fn run(command: &mut Command) -> Outcome {
    command.output().unwrap().into()
}

pub fn run_piped(command: Command, text: impl AsRef<[u8]>) -> Outcome {
    let mut command = assert_cmd::Command::from_std(command);
    command.write_stdin(text.as_ref()).output().unwrap().into()
}

/// Starts a program with pipes for all its streams.
pub fn start(command: &mut Command) -> Child {
    let command = command.stdin(Stdio::piped()).stdout(Stdio::piped());
    command.stderr(Stdio::piped()).spawn().unwrap()
}

/// Waits for the next bytes of a running program's output.
pub fn next_output<const N: usize>(child: &mut Child) -> [u8; N] {
    let (mut bytes, stdout) = ([0; N], child.stdout.as_mut().unwrap());
    stdout.read_exact(&mut bytes).unwrap();
    bytes
}

pub fn finish(child: Child) -> Outcome {
    child.wait_with_output().unwrap().into()
}

/// One search of one text, which is always called `input`.
pub struct Search<'a> {
    pub arguments: &'a [&'a str],
    pub environment: &'a [(&'a str, &'a str)],
}

#[derive(Clone, Copy, Debug)]
enum Way {
    Named,
    Redirected,
    Piped,
}

/// With a tiny chunk size, a file of more than a few chunks is mapped.
const WAYS: [(Way, Option<&str>, &str); 7] = [
    (Way::Named, None, "-j1"),
    (Way::Named, Some("1"), "-j1"),
    (Way::Named, Some("7"), "-j4"),
    (Way::Redirected, Some("2"), "-j3"),
    (Way::Piped, None, "-j2"),
    (Way::Piped, Some("1"), "-j4"),
    (Way::Piped, Some("5"), "-j1"),
];

impl Search<'_> {
    pub fn through_every_way(&self, text: impl AsRef<[u8]>) -> Vec<Outcome> {
        let folder = Folder::new();
        folder.write("input", &text);
        let search = |(way, chunk_size, threads): (Way, Option<&str>, &str)| {
            let mut command = folder.command(&[threads, "--label=input"]);
            command
                .args(self.arguments)
                .envs(self.environment.iter().copied());
            command.envs(chunk_size.map(|size| (CHUNK_SIZE, size)));
            match way {
                Way::Named => run(command.arg("input")),
                Way::Redirected => run(command.stdin(folder.open("input"))),
                Way::Piped => run_piped(command, &text),
            }
        };
        WAYS.into_iter().map(search).collect()
    }

    /// The outcome, which must be the same through every way.
    #[track_caller]
    pub fn on(&self, text: impl AsRef<[u8]>) -> Outcome {
        let mut outcomes = self.through_every_way(text);
        let first = outcomes.remove(0);
        for (other, way) in outcomes.iter().zip(&WAYS[1..]) {
            assert_eq!(
                (&other.stdout, &other.stderr, other.status),
                (&first.stdout, &first.stderr, first.status),
                "{way:?} differs for {:?}",
                self.arguments
            );
        }
        first
    }
}

#[track_caller]
pub fn search(arguments: &[&str], text: impl AsRef<[u8]>) -> Outcome {
    search_with(&[], arguments, text)
}

#[track_caller]
pub fn search_with(
    environment: &[(&str, &str)],
    arguments: &[&str],
    text: impl AsRef<[u8]>,
) -> Outcome {
    Search {
        arguments,
        environment,
    }
    .on(text)
}

/// The seeds of a random comparison, which `PREFIX_SEED` and `PREFIX_CASES` may set.
pub fn seeds(prefix: &str) -> std::ops::Range<u64> {
    let setting = |name, default| {
        std::env::var(format!("{prefix}_{name}")).map_or(default, |value| value.parse().unwrap())
    };
    let first = setting("SEED", 0);
    first..first + setting("CASES", 1000)
}

/// Up to `most` of the words in the lists.
pub fn pick(lists: &[&'static str], most: usize, rng: &mut fastrand::Rng) -> Vec<&'static str> {
    let words: Vec<_> = lists
        .iter()
        .flat_map(|list| list.split_whitespace())
        .collect();
    (0..rng.usize(..=most))
        .map(|_| words[rng.usize(..words.len())])
        .collect()
}

/// Lines `1`, `2` and so on.
pub fn numbers(last: usize) -> String {
    (1..=last).map(|number| format!("{number}\n")).collect()
}
