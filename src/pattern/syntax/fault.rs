//! What is wrong with a pattern, and how that is shown.

use std::fmt::Write;
use std::sync::LazyLock;

use regex_syntax::hir::ClassUnicode;

use super::classes::from_tables;
use crate::error::{Error, ErrorKind};
use crate::text::unicode;

/// How many characters of a long pattern are shown on each side of the caret.
const CONTEXT: usize = 36;

pub(super) type Parse<T> = Result<T, Fault>;

#[derive(Debug)]
pub(super) struct Fault {
    kind: ErrorKind,
    at: usize,
    message: String,
    hint: Option<&'static str>,
    /// Whether the parentheses may have been written for another dialect.
    pub(super) lacks_group: bool,
}

impl Fault {
    pub(super) fn new(at: usize, message: impl Into<String>) -> Fault {
        Fault {
            kind: ErrorKind::Syntax,
            at,
            message: message.into(),
            hint: None,
            lacks_group: false,
        }
    }

    pub(super) fn too_large(at: usize, message: String) -> Fault {
        Fault {
            kind: ErrorKind::TooLarge,
            ..Fault::new(at, message)
        }
    }

    pub(super) fn no_group(at: usize, reason: &str) -> Fault {
        Fault {
            lacks_group: true,
            ..Fault::new(at, format!("invalid back reference: {reason}"))
        }
    }

    /// For a construct that PCRE2 has and rgrefs leaves out.
    pub(super) fn refused(at: usize, construct: &str) -> Fault {
        Fault::new(at, format!("{construct} is not supported"))
    }

    pub(super) fn reversed_count(at: usize) -> Fault {
        Fault::new(at, "the repeat's minimum is greater than its maximum")
    }

    pub(super) fn large_count(at: usize, limit: u32) -> Fault {
        Fault::too_large(
            at,
            format!("the repeat count is above the limit of {limit}"),
        )
    }

    pub(super) fn unclosed_bracket(at: usize) -> Fault {
        Fault::new(at, "`[` is never closed")
            .hint(r"write \[ for a literal bracket, or use -F for a plain string")
    }

    pub(super) fn reversed_range(at: usize) -> Fault {
        Fault::new(at, "invalid range: it ends before it starts")
    }

    pub(super) fn range_of_class(at: usize) -> Fault {
        Fault::new(at, "invalid range: each end must be one character")
            .hint("put a literal hyphen last in the brackets")
    }

    pub(super) fn malformed_property(at: usize) -> Fault {
        Fault::new(at, r"a property is written \pL or \p{Name}")
    }

    pub(super) fn hint(self, hint: &'static str) -> Fault {
        Fault {
            hint: Some(hint),
            ..self
        }
    }

    pub(super) fn into_error(self, pattern: &[u8]) -> Error {
        let (shown, column) = excerpt(pattern, self.at);
        let mut text = format!("{}\n    {shown}\n    {:column$}^", self.message, "");
        if let Some(hint) = self.hint {
            // Writing to a string cannot fail.
            let _ = write!(text, "\nhint: {hint}");
        }
        Error::new(self.kind, text)
    }
}

/// The part of the pattern around an offset, and the terminal column of that offset in it.
fn excerpt(pattern: &[u8], at: usize) -> (String, usize) {
    let characters = || unicode::characters(pattern, true);
    let place = characters().take_while(|&(start, _)| start < at).count();
    let skipped = place.saturating_sub(CONTEXT);
    let mut rest = characters().skip(skipped).map(|(_, next)| visible(next));

    let mut shown = String::from(if skipped > 0 { "..." } else { "" });
    shown.extend(rest.by_ref().take(place - skipped));
    let column = shown.chars().map(columns).sum();
    shown.extend(rest.by_ref().take(2 * CONTEXT - (place - skipped)));
    if rest.next().is_some() {
        shown.push_str("...");
    }
    (shown, column)
}

/// A control character would move the caret or drive the terminal, so it is shown as its picture.
pub(super) fn visible(character: char) -> char {
    match character {
        '\0'..='\x1F' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(character),
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// The width on a terminal, from the main blocks of wide characters.
fn columns(character: char) -> usize {
    match u32::from(character) {
        0..0x300 => 1,
        _ if takes_no_room(character) => 0,
        0x1100..0x1160
        | 0x2E80..0xA4D0
        | 0xAC00..0xD7A4
        | 0xF900..0xFB00
        | 0xFE30..0xFE70
        | 0xFF01..0xFF61
        | 0xFFE0..0xFFE7
        | 0x1F300..0x1F650
        | 0x1F680..0x1F700
        | 0x1F900..0x1FB00
        | 0x20000..0x40000 => 2,
        _ => 1,
    }
}

/// Whether a terminal draws the character over its neighbour, or not at all.
fn takes_no_room(character: char) -> bool {
    static MARKS: LazyLock<Option<ClassUnicode>> =
        LazyLock::new(|| from_tables(r"[\p{Mn}\p{Me}\p{Cf}]"));
    MARKS
        .iter()
        .any(|marks| unicode::contains(marks, character))
}
