//! Runs one program on one workload: first for its answer, then for its time.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::peers::Peer;
use crate::workloads::Workload;

/// A search is repeated for about this long, and its best time counts.
const EFFORT: Duration = Duration::from_millis(400);

pub struct Run {
    pub time: Duration,
    /// The peak, with the pages of a mapped file. It needs GNU time.
    pub megabytes: Option<u64>,
}

pub struct Search {
    words: Vec<OsString>,
    locale: &'static str,
    counts: bool,
    expected: usize,
    output: PathBuf,
}

fn output() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("output.txt")
}

impl Search {
    pub fn new(command: &[&str], locale: &'static str, workload: &Workload, text: &Path) -> Search {
        // To ripgrep, -r means something else.
        let flags = workload
            .flags
            .iter()
            .filter(|&&flag| flag != "-r" || command[0] != "rg");
        let words = command
            .iter()
            .chain(flags)
            .chain([&"-e", &workload.pattern])
            .map(OsString::from)
            .chain([text.into()])
            .collect();
        Search {
            words,
            locale,
            counts: workload.flags.contains(&"-c"),
            expected: workload.expected,
            output: output(),
        }
    }

    /// A program that reads the text and has no answer to check.
    pub fn yardstick(peer: &Peer, text: &Path) -> Search {
        let words = peer.command.iter().map(OsString::from);
        Search {
            words: words.chain([text.into()]).collect(),
            locale: peer.locale,
            counts: false,
            expected: 0,
            output: output(),
        }
    }

    /// Output goes to a file, since some greps stop early when it goes nowhere.
    fn start(&self, before: &[&str], errors: Stdio) -> Option<Child> {
        let mut words = before
            .iter()
            .map(OsString::from)
            .chain(self.words.iter().cloned());
        let mut command = Command::new(words.next()?);
        command
            .args(words)
            .env("LC_ALL", self.locale)
            .stdout(File::create(&self.output).ok()?)
            .stderr(errors)
            .spawn()
            .ok()
    }

    /// The count that it prints, or else the number of lines, if it answers in time.
    fn answer(&self, patience: Duration) -> Option<usize> {
        let errors = self.output.with_extension("errors");
        let (mut child, started) = (
            self.start(&[], File::create(&errors).ok()?.into())?,
            Instant::now(),
        );
        while child.try_wait().ok()?.is_none() && started.elapsed() < patience {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().ok()?;
        child.wait().ok()?.code().filter(|&status| status < 2)?;
        // pcre2grep gives up with a message, a count of 0 and the status for no match.
        let is_note = |line: &str| line.contains(": note: ");
        let errors = fs::read_to_string(errors).ok()?;
        errors.lines().all(is_note).then_some(())?;
        let output = String::from_utf8_lossy(&fs::read(&self.output).ok()?).into_owned();
        Some(if self.counts {
            output.trim().parse().unwrap_or(0)
        } else {
            output.lines().count()
        })
    }

    /// `None` if it gives a wrong answer, gives up or takes too long.
    pub fn measure(&self, patience: Duration) -> Option<Run> {
        self.answer(patience)
            .filter(|&answer| answer == self.expected)?;
        self.time()
    }

    pub fn time(&self) -> Option<Run> {
        let (mut time, first) = (Duration::MAX, Instant::now());
        while first.elapsed() < EFFORT {
            let started = Instant::now();
            self.start(&[], Stdio::null())?.wait().ok()?;
            time = time.min(started.elapsed());
        }
        let report = self
            .start(&["time", "-f", "%M"], Stdio::piped())
            .and_then(|child| child.wait_with_output().ok());
        let kilobytes = report.and_then(|report| {
            String::from_utf8_lossy(&report.stderr)
                .lines()
                .last()?
                .parse::<u64>()
                .ok()
        });
        Some(Run {
            time,
            megabytes: kilobytes.map(|kilobytes| kilobytes.div_ceil(1024)),
        })
    }
}
