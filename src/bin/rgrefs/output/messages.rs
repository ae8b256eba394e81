//! The wording of what is said about an input on standard error.

use rgrefs::scan::Progress;
use rgrefs::{Bound, Regex};

use super::settings::{OutputSettings, Scope};
use super::tally::Placed;
use crate::input::spell_size;
use crate::search::Limit;

pub const BINARY_MATCH: &str = "binary file matches";

pub const BINARY_WITHHELD: &str = "binary file is not passed through; to pass it, add -a";

pub const DIRECTORY_ADVICE: &str = "; to search the files in it, add -r";

pub const NO_INPUT: &str = "No files were searched; every one is hidden, ignored or filtered out";

/// A record that is still being searched, and is the next to be reported.
pub struct SlowRecord<'a> {
    pub progress: &'a Progress,
    pub bytes: usize,
    /// The name of its entry, if it is a sequence.
    pub entry: Option<&'a [u8]>,
    pub regex: &'a Regex,
}

pub fn undecided(placed: &Placed<'_>, limit: Limit, settings: &OutputSettings) -> String {
    let (record, scope) = (&placed.record, settings.format.scope);
    let subject = subject(scope, placed.line, record.entry_name());
    let printed = match record.part.is_first {
        true => "",
        false => " after the matches so far",
    };
    let subject = match scope {
        Scope { across: true, .. } => format!("{subject} is undecided from this input on"),
        _ => format!("{subject} is undecided{printed}"),
    };
    format!("{subject}: {}", cause(limit, settings))
}

/// For inputs that cannot be joined, because with the last they pass a limit.
pub fn too_much_to_join(limit: Limit, settings: &OutputSettings) -> String {
    let (subject, cause) = (
        subject(settings.format.scope, 1, None),
        cause(limit, settings),
    );
    format!("{subject} is undecided: with this input {cause}")
}

fn cause(limit: Limit, settings: &OutputSettings) -> String {
    match limit {
        Limit::Time => {
            let seconds = settings.limits.timeout.unwrap_or_default().as_secs_f64();
            format!("it took longer than the time limit (--timeout={seconds})")
        }
        Limit::Memory => {
            let size = spell_size(settings.limits.memory);
            format!("it needs more than the memory limit (--max-memory={size})")
        }
        Limit::Length => {
            "it is too long; no option lets a text of 4 GiB or more be searched".into()
        }
    }
}

/// What a message calls the text that is searched as one.
fn subject(scope: Scope, line: u64, entry: Option<&[u8]>) -> String {
    match entry {
        _ if scope.across => "the text that --across makes of all inputs".into(),
        _ if scope.multiline => "the input, which is searched as one text,".into(),
        Some(name) => format!("entry {} at line {line}", printable(name)),
        None => format!("line {line}"),
    }
}

/// The file's name comes last, since a narrow terminal cuts the line short.
pub fn progress(name: &[u8], line: u64, slow: &SlowRecord<'_>, scope: Scope) -> String {
    let (percent, name) = ((slow.progress.share * 100.0).floor(), printable(name));
    match scope {
        Scope { across: true, .. } => format!("{percent:2.0}% of all inputs"),
        Scope {
            multiline: true, ..
        } => format!("{percent:2.0}% of {name}"),
        _ => format!(
            "{percent:2.0}% of {} of {name}",
            subject(scope, line, slow.entry)
        ),
    }
}

/// The note for a record that has taken very long.
pub fn slow(line: u64, slow: &SlowRecord<'_>, settings: &OutputSettings) -> String {
    let subject = subject(settings.format.scope, line, slow.entry);
    let growth = match slow.regex.bound() {
        Bound::Linear => "the time grows with that and with the number of its matches",
        Bound::Quadratic => "the time for this pattern can grow with the square of that",
        _ => "the time for this pattern can grow with a higher power of that",
    };
    let mut note = format!(
        "{subject} has taken {} seconds so far: it is {} bytes long, and {growth} (see \
         --explain); to give up on such a text, use --timeout",
        slow.progress.elapsed.as_secs(),
        slow.bytes,
    );
    if slow.progress.is_short_of_memory {
        let size = spell_size(settings.limits.memory);
        note +=
            &format!("; an index of it did not fit, so a limit above --max-memory={size} may help");
    }
    note
}

/// A user's name for something, with nothing in it that a terminal would obey.
fn printable(name: &[u8]) -> String {
    String::from_utf8_lossy(name).replace(char::is_control, "?")
}
