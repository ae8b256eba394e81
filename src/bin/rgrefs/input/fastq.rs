//! Where the entries of FASTQ end.
//!
//! A line of qualities may start with `@` or `+`, and both the sequence and its qualities may be
//! wrapped. So an entry's end can only be found by counting: it is the end of the line on which
//! there come to be as many qualities as letters.

use memchr::memchr2;

/// Reads a text piece by piece, from the start of an entry. It asks nothing of the text, so a
/// malformed one is cut somewhere, and is reported when that part is parsed.
#[derive(Default)]
pub struct FastqEnds {
    part: Part,
    /// The present line has had something that is not white space.
    is_filled: bool,
    /// How many letters have no quality yet.
    owed: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Part {
    #[default]
    Header,
    Sequence,
    PlusLine,
    Qualities,
    /// The entry's last line has ended with `\r`, which a `\n` may yet follow.
    Ending,
}

impl FastqEnds {
    /// Reads up to the next end of an entry, and gives its offset in `piece` if it has one.
    pub fn next(&mut self, piece: &[u8]) -> Option<usize> {
        let mut start = 0;
        while start < piece.len() {
            if self.part == Part::Ending {
                self.part = Part::Header;
                return Some(start + usize::from(piece[start] == b'\n'));
            }
            let end = memchr2(b'\n', b'\r', &piece[start..]).map(|at| start + at);
            self.read_within_line(&piece[start..end.unwrap_or(piece.len())]);
            let end = end?;
            self.end_line();
            if self.part == Part::Ending && piece[end] == b'\n' {
                start = end;
            } else {
                start = end + 1;
            }
        }
        None
    }

    /// Reads all of `piece`, and gives the offset of the last end of an entry in it.
    pub fn last(&mut self, piece: &[u8]) -> Option<usize> {
        let mut last = None;
        while let Some(length) = self.next(&piece[last.unwrap_or(0)..]) {
            last = Some(last.unwrap_or(0) + length);
        }
        last
    }

    fn read_within_line(&mut self, text: &[u8]) {
        let Some(&first) = text.iter().find(|&&byte| !is_space(byte)) else {
            return;
        };
        match self.part {
            Part::Sequence if first == b'+' && !self.is_filled => self.part = Part::PlusLine,
            Part::Sequence => self.owed += count_letters(text),
            Part::Qualities => self.owed = self.owed.saturating_sub(count_letters(text)),
            Part::Header | Part::PlusLine | Part::Ending => {}
        }
        self.is_filled = true;
    }

    fn end_line(&mut self) {
        if std::mem::take(&mut self.is_filled) {
            self.part = match self.part {
                Part::Header | Part::Sequence => Part::Sequence,
                _ if self.owed > 0 => Part::Qualities,
                _ => Part::Ending,
            };
        }
    }
}

/// Unlike `is_ascii_whitespace`, this includes the vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ')
}

/// How many bytes are not white space.
pub fn count_letters(text: &[u8]) -> usize {
    // Sums that fit a byte are made many at a time.
    let of_block = |block: &[u8]| {
        block
            .iter()
            .map(|&byte| u8::from(!is_space(byte)))
            .sum::<u8>()
    };
    text.chunks(128)
        .map(|block| usize::from(of_block(block)))
        .sum()
}
