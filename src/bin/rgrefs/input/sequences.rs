//! The entries of FASTA and of four-line FASTQ.
//!
//! Blank lines are passed over everywhere. Finding where entries end asks nothing more of a text,
//! so that a malformed one is cut somewhere and [`SequenceFormat::entry`] reports it in its turn.

use std::iter;
use std::ops::Range;

use bstr::ByteSlice;
use memchr::{memchr, memchr_iter, memchr2, memchr3_iter, memrchr_iter};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SequenceFormat {
    Fasta,
    Fastq,
}

/// One entry's place in a text.
pub struct SequenceEntry {
    /// From its header to the end of its last line that is not blank.
    pub place: Range<usize>,
    /// The header's first word.
    pub name: Range<usize>,
    /// The lines that hold the sequence.
    lines: Range<usize>,
}

/// The text is not what its format calls for.
#[derive(Debug, PartialEq, Eq)]
pub struct Malformed {
    pub offset: usize,
    pub reason: &'static str,
}

impl SequenceFormat {
    /// The format that the first character names, if it names one.
    pub fn of(text: &[u8]) -> Option<SequenceFormat> {
        match text.trim_ascii_start().first()? {
            b'>' => Some(SequenceFormat::Fasta),
            b'@' => Some(SequenceFormat::Fastq),
            _ => None,
        }
    }

    pub(super) fn first_end(self, text: &[u8], seen: usize) -> Option<usize> {
        match self {
            SequenceFormat::Fasta => memchr_iter(b'>', &text[seen..])
                .map(|at| seen + at)
                .find(|&at| text[..at].ends_with(b"\n")),
            SequenceFormat::Fastq => fastq_ends(text, seen).next(),
        }
    }

    pub(super) fn last_end(self, text: &[u8], seen: usize) -> Option<usize> {
        match self {
            SequenceFormat::Fasta => memrchr_iter(b'>', &text[seen..])
                .map(|at| seen + at)
                .find(|&at| text[..at].ends_with(b"\n")),
            // Forwards, because a line of qualities may start with `@` or `+`.
            SequenceFormat::Fastq => fastq_ends(text, seen).last(),
        }
    }

    /// Of the start of an entry, only what tells where it ends.
    pub(super) fn abridge(self, text: &[u8]) -> Vec<u8> {
        let initial_and_ending = |line: &[u8]| {
            let initial = line.trim_ascii_start().first().copied();
            initial
                .into_iter()
                .chain(line.ends_with(b"\n").then_some(b'\n'))
        };
        match self {
            SequenceFormat::Fasta => initial_and_ending(text).collect(),
            SequenceFormat::Fastq => filled_lines(text, 0)
                .flat_map(|line| initial_and_ending(&text[line]))
                .collect(),
        }
    }

    /// The first entry from the offset `from` on, which is the start of a line.
    pub fn entry(self, text: &[u8], from: usize) -> Result<Option<SequenceEntry>, Malformed> {
        let mut lines = filled_lines(text, from);
        let Some(header) = lines.next() else {
            return Ok(None);
        };
        let malformed = |offset, reason| Err(Malformed { offset, reason });
        let title = match (self, text[header.clone()].trim_ascii_end()) {
            (SequenceFormat::Fasta, [b'>', title @ ..])
            | (SequenceFormat::Fastq, [b'@', title @ ..]) => title,
            (SequenceFormat::Fasta, _) => {
                return malformed(header.start, "not FASTA: a header must start with '>'");
            }
            (SequenceFormat::Fastq, _) => {
                return malformed(header.start, "not FASTQ: a header must start with '@'");
            }
        };
        if memchr(b'\r', title).is_some() {
            let reason = "not FASTA or FASTQ: lines must end with \\n or \\r\\n, not \\r alone";
            return malformed(header.start, reason);
        }
        let words = title.trim_ascii_start();
        let name_start = header.start + 1 + title.len() - words.len();
        let name_length = words.iter().take_while(|byte| !byte.is_ascii_whitespace());
        let name = name_start..name_start + name_length.count();

        let (lines, end) = match self {
            SequenceFormat::Fasta => {
                let next = memchr2(b'>', b';', &text[header.end..]).map(|at| header.end + at);
                if let Some(next) = next.filter(|&next| text[next] == b';') {
                    return malformed(next, "not FASTA: a ';' comment lies inside a sequence");
                } else if let Some(next) = next.filter(|&next| text[next - 1] != b'\n') {
                    return malformed(next, "not FASTA: a '>' lies inside a sequence");
                }
                let filled = text[..next.unwrap_or(text.len())].trim_ascii_end().len();
                let end = line_end(text, filled);
                (header.end..end, end)
            }
            SequenceFormat::Fastq => fastq_body(text, &header, lines)?,
        };
        Ok(Some(SequenceEntry {
            place: header.start..end,
            name,
            lines,
        }))
    }
}

impl SequenceEntry {
    /// The runs of letters that make up the sequence: its lines, without line ends and blanks.
    pub fn runs(&self, text: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = self.lines;
        let breaks = memchr3_iter(b'\n', b' ', b'\t', &text[start..end]);
        let mut next = start;
        let ends = breaks.map(move |at| start + at).chain([end]);
        ends.filter_map(move |end| {
            let start = std::mem::replace(&mut next, end + 1);
            let length = text[start..end].trim_ascii_end().len();
            (length > 0).then_some(start..start + length)
        })
    }
}

/// The line of the sequence, and the end of the entry.
fn fastq_body(
    text: &[u8],
    header: &Range<usize>,
    mut lines: impl Iterator<Item = Range<usize>>,
) -> Result<(Range<usize>, usize), Malformed> {
    let malformed = |offset, reason| Malformed { offset, reason };
    let mut next = || {
        let line = lines.next();
        line.ok_or(malformed(header.start, "not FASTQ: the entry is cut short"))
    };
    let sequence = next()?;
    if is_plus_line(&text[sequence.clone()]) {
        return Ok((header.end..header.end, sequence.end));
    }
    let plus = next()?;
    if !is_plus_line(&text[plus.clone()]) {
        let reason = "not four-line FASTQ: the line after a sequence must start with '+'";
        return Err(malformed(plus.start, reason));
    }
    let qualities = next()?;
    let length = |line: &Range<usize>| text[line.clone()].trim_ascii().len();
    if length(&qualities) != length(&sequence) {
        let reason = "not four-line FASTQ: the qualities and the sequence differ in length";
        return Err(malformed(qualities.start, reason));
    }
    Ok((sequence, qualities.end))
}

/// An empty read has blank lines for its sequence and qualities, so this line ends its entry.
fn is_plus_line(line: &[u8]) -> bool {
    line.trim_ascii_start().starts_with(b"+")
}

fn fastq_ends(text: &[u8], seen: usize) -> impl Iterator<Item = usize> {
    // Without a new line end there is no new entry, and a long read is not gone over again.
    let has_news = memchr(b'\n', &text[seen..]).is_some();
    let whole = has_news.then(|| text.rfind_byte(b'\n')).flatten();
    let whole = whole.map_or(0, |at| at + 1);
    let mut lines = filled_lines(&text[..whole], 0);
    iter::from_fn(move || {
        let second = lines.nth(1)?;
        if is_plus_line(&text[second.clone()]) {
            Some(second.end)
        } else {
            lines.nth(1).map(|qualities| qualities.end)
        }
    })
}

/// The lines that are not blank, with their endings.
fn filled_lines(text: &[u8], mut from: usize) -> impl Iterator<Item = Range<usize>> {
    let lines = iter::from_fn(move || {
        let start = from;
        from = line_end(text, start);
        (start < from).then_some(start..from)
    });
    lines.filter(|line| !text[line.clone()].trim_ascii_start().is_empty())
}

fn line_end(text: &[u8], inside: usize) -> usize {
    memchr(b'\n', &text[inside..]).map_or(text.len(), |at| inside + at + 1)
}
