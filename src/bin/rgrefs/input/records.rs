//! Where records begin and end.

use std::iter;
use std::ops::Range;

use memchr::{memchr, memchr2, memrchr, memrchr2};
use rgrefs::scan::Terminator;

use super::separator::Separator;

/// The rule that divides text into records.
pub struct Records {
    /// What is printed after a record that has no ending of its own.
    ending: Vec<u8>,
    /// `\r\n` is one line end.
    crlf: bool,
    kind: RecordKind,
}

enum RecordKind {
    /// Records end with either byte. The second is a NUL where a binary file's NULs end lines.
    Lines { end: u8, other_end: u8 },
    /// Records may hold newlines.
    Separated {
        separator: Separator,
        paragraphs: bool,
    },
}

/// One record's place in a text.
#[derive(Clone)]
pub struct Extent {
    /// What the pattern sees.
    pub body: Range<usize>,
    /// Just past the record's ending.
    pub end: usize,
}

impl Records {
    pub fn lines(crlf: bool, nul_ends_lines: bool) -> Records {
        Records::ending_in(b'\n', if nul_ends_lines { 0 } else { b'\n' }, crlf)
    }

    pub fn nul_terminated() -> Records {
        Records::ending_in(0, 0, false)
    }

    pub fn paragraphs(crlf: bool) -> Records {
        Records::separated(b"\n\n", crlf, true)
    }

    pub fn separated_by(text: &[u8], crlf: bool) -> Records {
        Records::separated(text, crlf && !text.contains(&b'\r'), false)
    }

    fn ending_in(end: u8, other_end: u8, crlf: bool) -> Records {
        Records {
            ending: vec![end],
            crlf,
            kind: RecordKind::Lines { end, other_end },
        }
    }

    fn separated(text: &[u8], crlf: bool, paragraphs: bool) -> Records {
        let separator = Separator::new(text, crlf);
        Records {
            ending: text.to_vec(),
            crlf,
            kind: RecordKind::Separated {
                separator,
                paragraphs,
            },
        }
    }

    /// How the library can divide a chunk by itself, if it can.
    pub fn terminator(&self) -> Option<Terminator> {
        match self.kind {
            RecordKind::Lines { end: 0, .. } => Some(Terminator::Nul),
            RecordKind::Lines { .. } if self.crlf => Some(Terminator::NewlineOrCrlf),
            RecordKind::Lines { .. } => Some(Terminator::Newline),
            RecordKind::Separated { .. } => None,
        }
    }

    /// The byte that line numbers count.
    pub fn line_end(&self) -> u8 {
        match self.kind {
            RecordKind::Lines { end, .. } => end,
            RecordKind::Separated { .. } => b'\n',
        }
    }

    /// Whether records are lines in the everyday sense.
    pub fn end_at_newlines(&self) -> bool {
        matches!(self.kind, RecordKind::Lines { end: b'\n', .. })
    }

    pub fn nul_ends_lines(&self) -> bool {
        matches!(self.kind, RecordKind::Lines { end, other_end } if end != other_end)
    }

    /// Whether a NUL is an expected part of the text, and so no sign of a binary file.
    pub fn end_with_nul(&self) -> bool {
        self.ending.contains(&0)
    }

    /// What is printed after a record that has no ending of its own.
    pub fn ending(&self) -> &[u8] {
        &self.ending
    }

    pub fn crlf(&self) -> bool {
        self.crlf
    }

    /// The most bytes that an ending can take.
    pub fn longest_ending(&self) -> usize {
        2 * self.ending.len()
    }

    /// Writes a record's `ending` as the file has it, and supplies what the file lacks.
    #[inline]
    pub fn write_ending(&self, ending: &[u8], out: &mut Vec<u8>) {
        match (ending, &self.kind) {
            (b"\n" | b"\r\n", RecordKind::Separated { paragraphs, .. }) if *paragraphs => {
                out.extend([ending, ending].into_iter().flatten());
            }
            (&[byte], _) => out.push(byte),
            ([], &RecordKind::Lines { end, .. }) => out.push(end),
            ([], _) => out.extend_from_slice(&self.ending),
            _ => out.extend_from_slice(ending),
        }
    }

    /// Where the first record ends, given that it does not end within `..seen`.
    pub fn first_end(&self, text: &[u8], seen: usize) -> Option<usize> {
        match &self.kind {
            &RecordKind::Lines { end, other_end } => {
                memchr2(end, other_end, &text[seen..]).map(|at| seen + at + 1)
            }
            RecordKind::Separated { separator, .. } => self.ends(separator, text, seen).next(),
        }
    }

    /// Where the last whole record ends, given that none ends within `..seen`.
    pub fn last_end(&self, text: &[u8], seen: usize) -> Option<usize> {
        match &self.kind {
            &RecordKind::Lines { end, other_end } => {
                memrchr2(end, other_end, &text[seen..]).map(|at| seen + at + 1)
            }
            // Forwards, because a separator such as `--` may overlap itself.
            RecordKind::Separated { separator, .. } => self.ends(separator, text, seen).last(),
        }
    }

    fn ends(&self, separator: &Separator, text: &[u8], seen: usize) -> impl Iterator<Item = usize> {
        let from = seen.saturating_sub(self.longest_ending());
        let end_after = |&from: &usize| separator.find(text, from).map(|found| found.end);
        iter::successors(end_after(&from), end_after)
    }

    /// The record that starts at `start`, or for a paragraph after the empty lines there.
    #[inline]
    pub fn next(&self, text: &[u8], mut start: usize) -> Option<Extent> {
        let (body_end, end) = match &self.kind {
            &RecordKind::Lines { end, .. } => match memchr(end, &text[start..]) {
                Some(at) => {
                    let end = start + at + 1;
                    (end - self.line_end_length(&text[start..end]), end)
                }
                None => (text.len(), text.len()),
            },
            RecordKind::Separated {
                separator,
                paragraphs,
            } => {
                while *paragraphs && let Some(length) = self.empty_line_length(&text[start..]) {
                    start += length;
                }
                match separator.find(text, start) {
                    Some(found) => (found.start, found.end),
                    None if *paragraphs => (text.len() - self.line_end_length(text), text.len()),
                    None => (text.len(), text.len()),
                }
            }
        };
        (start < end).then_some(Extent {
            body: start..body_end,
            end,
        })
    }

    /// The record whose body is known, which for a line saves looking for its end again.
    #[inline]
    pub fn around(&self, text: &[u8], body: Range<usize>) -> Extent {
        let end = match (&self.kind, text.get(body.end)) {
            (_, None) => body.end,
            (RecordKind::Lines { .. }, Some(b'\r')) => text.len().min(body.end + 2),
            (RecordKind::Lines { .. }, _) => body.end + 1,
            (RecordKind::Separated { .. }, _) => {
                let ending = self.first_end(&text[body.end..], 0);
                ending.map_or(text.len(), |length| body.end + length)
            }
        };
        Extent { body, end }
    }

    /// Where the record that holds the byte at `offset` starts.
    pub fn start_of(&self, text: &[u8], offset: usize) -> usize {
        let before = &text[..offset];
        match self.kind {
            RecordKind::Lines { end, .. } => memrchr(end, before).map_or(0, |at| at + 1),
            RecordKind::Separated { .. } => self.last_end(before, 0).unwrap_or(0),
        }
    }

    fn empty_line_length(&self, text: &[u8]) -> Option<usize> {
        match text {
            [b'\n', ..] => Some(1),
            [b'\r', b'\n', ..] if self.crlf => Some(2),
            _ => None,
        }
    }

    /// The length of the line end with which `text` closes.
    pub fn line_end_length(&self, text: &[u8]) -> usize {
        match text {
            [.., b'\r', b'\n'] if self.crlf => 2,
            [.., last] => usize::from(*last == self.line_end()),
            [] => 0,
        }
    }
}
