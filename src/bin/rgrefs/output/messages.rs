//! The wording of what is said about an input on standard error.

use super::settings::OutputSettings;
use crate::search::Limit;

pub const BINARY_MATCH: &str = "binary file matches";

pub const ONLY_CARRIAGE_RETURNS: &str = "note: it has carriage returns and no newline, so it is \
    one line; if they end its lines, use --record-separator='\\r'";

pub fn invalid_utf8(offset: u64) -> String {
    format!(
        "note: bytes that are not UTF-8 (the first at offset {offset}) are read as Windows-1252; \
         for another encoding, use --encoding"
    )
}

pub fn undecided(line: u64, limit: Limit, settings: &OutputSettings) -> String {
    let cause = match limit {
        Limit::Time => {
            let seconds = settings.timeout.unwrap_or_default().as_secs_f64();
            format!("it took longer than the time limit (--timeout={seconds})")
        }
        Limit::Memory => {
            let size = size(settings.max_memory);
            format!("it needs more than the memory limit (--max-memory={size})")
        }
    };
    format!("line {line} is undecided: {cause}")
}

/// The file's name comes last, since a narrow terminal cuts the line short.
pub fn progress(name: &[u8], line: u64, share: f64) -> String {
    let name = String::from_utf8_lossy(name).replace(char::is_control, "?");
    format!(
        "rgrefs: {:2.0}% of line {line} of {name}",
        (share * 100.0).floor()
    )
}

/// In the largest unit that keeps it exact.
fn size(mut count: usize) -> String {
    let mut unit = "";
    for larger in ["K", "M", "G", "T"] {
        if !count.is_multiple_of(1024) {
            break;
        }
        (count, unit) = (count / 1024, larger);
    }
    format!("{count}{unit}")
}
