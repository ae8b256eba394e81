//! The entries of FASTA and FASTQ.
//!
//! A line ends with `\n`, `\r\n` or `\r`, and blank ones are passed over everywhere. Finding where
//! entries end asks nothing more of a text, so that a malformed one is cut somewhere and
//! [`SequenceFormat::entry`] reports it in its turn.

use std::iter;
use std::ops::Range;
use std::path::Path;

use memchr::{memchr_iter, memchr2, memchr3, memrchr_iter};

use super::compression::Compression;
use super::fastq::{FastqEnds, count_letters, is_space};

const SUFFIXES: [&str; 12] = [
    "fa", "faa", "fas", "fasta", "fastq", "ffn", "fna", "fq", "frn", "fsa", "mfa", "mpfa",
];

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
    /// The format that the first character names, if it names one. Only FASTA has comments.
    pub fn of(text: &[u8]) -> Option<SequenceFormat> {
        match initial(text)? {
            b'>' | b';' | b'#' => Some(SequenceFormat::Fasta),
            b'@' => Some(SequenceFormat::Fastq),
            _ => None,
        }
    }

    /// The format of a file that both is named like one of sequences and starts like one.
    pub(super) fn of_file(path: &Path, head: &[u8]) -> Option<SequenceFormat> {
        let name = match Compression::of_name(path) {
            Some(_) => Path::new(path.file_stem()?),
            None => path,
        };
        let suffix = name.extension()?;
        (SUFFIXES.iter()).find(|known| suffix.eq_ignore_ascii_case(known))?;
        SequenceFormat::of(&head[first_header(head, 0)?.start..])
    }

    pub fn name(self) -> &'static str {
        match self {
            SequenceFormat::Fasta => "FASTA",
            SequenceFormat::Fastq => "FASTQ",
        }
    }

    pub(super) fn first_end(self, text: &[u8], seen: usize) -> Option<usize> {
        match self {
            SequenceFormat::Fasta => memchr_iter(b'>', &text[seen..])
                .map(|at| seen + at)
                .find(|&at| ends_with_line_end(&text[..at])),
            SequenceFormat::Fastq => FastqEnds::default().next(text),
        }
    }

    pub(super) fn last_end(self, text: &[u8], seen: usize) -> Option<usize> {
        match self {
            SequenceFormat::Fasta => memrchr_iter(b'>', &text[seen..])
                .map(|at| seen + at)
                .find(|&at| ends_with_line_end(&text[..at])),
            SequenceFormat::Fastq => FastqEnds::default().last(text),
        }
    }

    /// The first entry from the offset `from` on, which is the start of a line.
    pub fn entry(self, text: &[u8], from: usize) -> Result<Option<SequenceEntry>, Malformed> {
        let header = match self {
            SequenceFormat::Fasta => first_header(text, from),
            SequenceFormat::Fastq => filled_lines(text, from).next(),
        };
        let Some(header) = header else {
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
        let words = title.trim_ascii_start();
        let name_start = header.start + 1 + title.len() - words.len();
        let name_length = words.iter().take_while(|byte| !byte.is_ascii_whitespace());
        let name = name_start..name_start + name_length.count();

        let (lines_end, end) = match self {
            SequenceFormat::Fasta => fasta_end(text, &header).map(|end| (end, end))?,
            SequenceFormat::Fastq => fastq_ends(text, &header)?,
        };
        Ok(Some(SequenceEntry {
            place: header.start..end,
            name,
            lines: header.end..lines_end,
        }))
    }
}

impl SequenceEntry {
    /// The runs of letters that make up the sequence: its lines, without white space and comments.
    pub fn runs(&self, text: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let (mut position, has_comments) = (self.lines.start, text[self.place.start] == b'>');
        let text = &text[..self.lines.end];
        iter::from_fn(move || {
            loop {
                match (*text.get(position)?, space_length(&text[position..])) {
                    (b';', _) if has_comments => position = line_end(text, position),
                    (_, 0) => break,
                    (_, length) => position += length,
                }
            }
            let start = position;
            while position < text.len() && space_length(&text[position..]) == 0 {
                position += 1 + visible_ascii_length(&text[position + 1..]);
            }
            Some(start..position)
        })
    }
}

/// The first line from `from` on that is neither blank nor a comment.
fn first_header(text: &[u8], from: usize) -> Option<Range<usize>> {
    filled_lines(text, from).find(|line| !matches!(initial(&text[line.clone()]), Some(b';' | b'#')))
}

fn fasta_end(text: &[u8], header: &Range<usize>) -> Result<usize, Malformed> {
    let mut position = header.end;
    let next_header = loop {
        let Some(offset) = memchr3(b'>', b';', b'#', &text[position..]) else {
            break text.len();
        };
        let offset = position + offset;
        let mut line_before =
            (text[..offset].iter().rev()).take_while(|byte| !b"\r\n".contains(byte));
        let is_initial = line_before.all(|&byte| is_space(byte));
        let malformed = |reason| Err(Malformed { offset, reason });
        position = match text[offset] {
            b'>' if ends_with_line_end(&text[..offset]) => break offset,
            b'>' => return malformed("not FASTA: a '>' lies inside a sequence"),
            b';' if is_initial => line_end(text, offset),
            b';' => return malformed("not FASTA: a ';' comment must have a line of its own"),
            _ if is_initial => {
                return malformed("not FASTA: a '#' comment follows the first header");
            }
            _ => offset + 1,
        };
    };
    Ok(line_end(text, text[..next_header].trim_ascii_end().len()))
}

/// The end of the sequence's lines, and that of the entry.
fn fastq_ends(text: &[u8], header: &Range<usize>) -> Result<(usize, usize), Malformed> {
    let malformed = |offset, reason| Malformed { offset, reason };
    let mut lines = filled_lines(text, header.end);
    let mut owed = 0;
    let plus = loop {
        let line =
            (lines.next()).ok_or(malformed(header.start, "not FASTQ: the entry is cut short"))?;
        match initial(&text[line.clone()]) {
            Some(b'+') => break line,
            Some(b'@') if owed > 0 => {
                return Err(malformed(
                    line.start,
                    "not FASTQ: a sequence must end at a line with '+'",
                ));
            }
            _ => owed += count_letters(&text[line]),
        }
    };
    let unequal = || {
        let reason = "not FASTQ: the qualities and the sequence differ in length";
        malformed(header.start, reason)
    };
    let mut end = plus.end;
    while owed > 0 {
        let line = lines.next().ok_or_else(unequal)?;
        end = line.end;
        owed = (owed.checked_sub(count_letters(&text[line]))).ok_or_else(unequal)?;
    }
    Ok((plus.start, end))
}

/// The first byte that is not white space.
fn initial(text: &[u8]) -> Option<u8> {
    text.iter().copied().find(|&byte| !is_space(byte))
}

/// The length of the first character if it is white space, such as a no-break space, or else 0.
fn space_length(text: &[u8]) -> usize {
    match text[0] {
        byte @ ..0x80 => usize::from(is_space(byte)),
        _ => match bstr::decode_utf8(text) {
            (Some(character), length) if character.is_whitespace() => length,
            _ => 0,
        },
    }
}

/// How many bytes at the start lie in `0x21..0x80`, and so are surely no white space.
fn visible_ascii_length(text: &[u8]) -> usize {
    const EACH_BYTE: u64 = u64::MAX / 0xFF;
    let (words, rest) = text.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        // The first byte outside the range is the first whose top bit is set, before or after this.
        let word = u64::from_le_bytes(word);
        let outside = (word | word.wrapping_sub(0x21 * EACH_BYTE)) & (0x80 * EACH_BYTE);
        if outside != 0 {
            return 8 * index + outside.trailing_zeros() as usize / 8;
        }
    }
    let is_visible = |byte: &&u8| (0x21..0x80).contains(*byte);
    8 * words.len() + rest.iter().take_while(is_visible).count()
}

/// The lines that are not blank, with their endings.
fn filled_lines(text: &[u8], mut from: usize) -> impl Iterator<Item = Range<usize>> {
    let lines = iter::from_fn(move || {
        let start = from;
        from = line_end(text, start);
        (start < from).then_some(start..from)
    });
    lines.filter(|line| initial(&text[line.clone()]).is_some())
}

fn line_end(text: &[u8], inside: usize) -> usize {
    match memchr2(b'\n', b'\r', &text[inside..]).map(|at| inside + at) {
        Some(at) if text[at..].starts_with(b"\r\n") => at + 2,
        Some(at) => at + 1,
        None => text.len(),
    }
}

fn ends_with_line_end(text: &[u8]) -> bool {
    matches!(text.last(), Some(b'\n' | b'\r'))
}
