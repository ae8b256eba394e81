//! Reading compressed data as a stream of text, member after member.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use super::compression::{self, BGZF_HEADER, Compression};
use super::decoder::{Breakdown, Member};
use super::signs::Signs;

const BUFFER_SIZE: usize = 128 << 10;

pub struct Decompressor<R> {
    format: Compression,
    bytes: BufReader<R>,
    largest_window: usize,
    /// `None` between members.
    member: Option<Member>,
    /// The first bytes of the latest member. Empty before the first.
    opening: Vec<u8>,
    /// The latest member that ended held text.
    ended_with_text: bool,
    /// Reported once all that precedes it has been handed on.
    breakdown: Option<Breakdown>,
    signs: Arc<Signs>,
}

impl<R: Read> Decompressor<R> {
    pub fn new(format: Compression, bytes: R, largest_window: usize, signs: Arc<Signs>) -> Self {
        Decompressor {
            format,
            bytes: BufReader::with_capacity(BUFFER_SIZE, bytes),
            largest_window,
            member: None,
            opening: Vec::new(),
            ended_with_text: false,
            breakdown: None,
            signs,
        }
    }

    /// Gives `None` at the end of the input, which may be padded with zeros, as on a tape.
    fn next_member(&mut self) -> Result<Option<Member>, Breakdown> {
        loop {
            let bytes = self.bytes.fill_buf()?;
            if bytes.is_empty() {
                break;
            }
            let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                self.opening.clear();
                return Ok(Some(Member::new(self.format, self.largest_window)));
            }
            self.bytes.consume(zeros);
        }
        if self.opening.is_empty() {
            return Err(Breakdown::CutShort);
        }
        if self.ended_with_text && compression::starts_with(&self.opening, BGZF_HEADER) {
            self.signs.unclosed_bgzf.raise();
        }
        Ok(None)
    }

    /// Decodes something into `out`, and gives its length and whether the member has ended.
    fn step(&mut self, member: &mut Member, out: &mut [u8]) -> (usize, Result<bool, Breakdown>) {
        // What the decoder still holds comes first, as a pipe may give no more for a long time.
        match member.feed(self.bytes.buffer(), out, false) {
            (0, 0, Ok(false)) if self.bytes.buffer().is_empty() => {}
            (0, 0, Ok(false)) => return (0, Err(Breakdown::Damaged)),
            (taken, given, ended) => {
                let of_opening = taken.min(BGZF_HEADER.len() - self.opening.len());
                self.opening.extend(&self.bytes.buffer()[..of_opening]);
                self.bytes.consume(taken);
                return (given, ended);
            }
        }
        match self.bytes.fill_buf() {
            Ok([]) => match member.feed(&[], out, true) {
                (_, given, Err(_)) | (_, given @ 0, Ok(false)) => (given, Err(Breakdown::CutShort)),
                (_, given, ended) => (given, ended),
            },
            Ok(_) => (0, Ok(false)),
            Err(error) => (0, Err(error.into())),
        }
    }

    fn explain(&self, breakdown: Breakdown) -> io::Error {
        let format = self.format.name();
        io::Error::other(match breakdown {
            Breakdown::Unreadable(error) => return error,
            Breakdown::Damaged => format!("the {format} data is damaged"),
            Breakdown::CutShort => format!("the {format} data is cut short"),
            Breakdown::WindowTooLarge => format!(
                "the {format} data needs a window larger than --max-memory={}",
                super::spell_size(self.largest_window)
            ),
            Breakdown::Unsupported(feature) => format!(
                "the {format} data uses {feature}, which is not supported; \
                 unpack it with {format} and search the output"
            ),
        })
    }
}

impl<R: Read> Read for Decompressor<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !out.is_empty() {
            if let Some(breakdown) = self.breakdown.take() {
                return Err(self.explain(breakdown));
            }
            let mut member = match self.member.take() {
                Some(member) => member,
                None => match self.next_member() {
                    Ok(Some(member)) => member,
                    Ok(None) => break,
                    Err(breakdown) => return Err(self.explain(breakdown)),
                },
            };
            let (given, ended) = self.step(&mut member, out);
            match ended {
                Ok(false) => self.member = Some(member),
                Ok(true) => self.ended_with_text = member.totals().1 > 0,
                Err(breakdown) => self.breakdown = Some(breakdown),
            }
            if given > 0 {
                return Ok(given);
            }
        }
        Ok(0)
    }
}
