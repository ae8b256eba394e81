//! The wording of what is said about an input on standard error.

use super::settings::OutputSettings;
use crate::input::spell_size;
use crate::search::Limit;

pub const BINARY_MATCH: &str = "binary file matches";

pub const BINARY_WITHHELD: &str = "binary file is not passed through; to pass it, add -a";

pub const DIRECTORY_ADVICE: &str = "; to search the files in it, add -r";

pub const NO_INPUT: &str = "No files were searched; every one is hidden, ignored or filtered out";

pub fn undecided(line: u64, limit: Limit, settings: &OutputSettings) -> String {
    let cause = match limit {
        Limit::Time => {
            let seconds = settings.timeout.unwrap_or_default().as_secs_f64();
            format!("it took longer than the time limit (--timeout={seconds})")
        }
        Limit::Memory => {
            let size = spell_size(settings.max_memory);
            format!("it needs more than the memory limit (--max-memory={size})")
        }
    };
    if settings.format.multiline {
        format!("the input, which is searched as one text, is undecided: {cause}")
    } else {
        format!("line {line} is undecided: {cause}")
    }
}

/// The file's name comes last, since a narrow terminal cuts the line short.
pub fn progress(name: &[u8], line: u64, share: f64) -> String {
    let name = String::from_utf8_lossy(name).replace(char::is_control, "?");
    format!("{:2.0}% of line {line} of {name}", (share * 100.0).floor())
}
