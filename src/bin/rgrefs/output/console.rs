//! Standard output and standard error.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::ops::Range;
use std::time::{Duration, Instant};
use std::{env, mem};

use anyhow::{Result, anyhow};

use crate::input::{Chunk, describe};
use crate::platform::{self, FileId};

/// A pipe's usual capacity.
const BUFFER_SIZE: usize = 64 << 10;
/// A line that gets longer than this is written in pieces.
const LONGEST_WHOLE_LINE: usize = 1 << 20;
/// Output never waits in the buffer much longer than this.
const LONGEST_WAIT: Duration = Duration::from_millis(50);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1B[K";

#[derive(Clone, Copy)]
pub enum Status {
    Found = 0,
    NotFound = 1,
    Trouble = 2,
}

/// Where standard output leads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Terminal,
    Null,
    File(FileId),
    Other,
}

pub struct Console {
    /// The name with which messages start.
    program: &'static str,
    stdout: File,
    destination: Destination,
    buffer: Vec<u8>,
    /// The buffer is written once it holds this much, at the end of a line.
    threshold: usize,
    written: u64,
    last_flush: Instant,
    /// The first write that failed. Keeping it spares every caller a check for each line.
    error: Option<io::Error>,
    /// When the progress line that is now on the terminal was drawn.
    progress_drawn: Option<Instant>,
    /// The time that writes to a pipe or a terminal have taken.
    blocked: Duration,
    mapped: Option<MappedText>,
}

/// A mapped file that is being printed from. Should it be truncated, what is read from it is zeros,
/// so nothing is written until the file is known to have been whole.
struct MappedText {
    chunk: Chunk,
    /// How much of the buffer does not come from it.
    safe_length: usize,
    is_lost: bool,
}

impl Console {
    pub fn open(program: &'static str) -> Result<Console> {
        let stdout = platform::unbuffered(io::stdout()).map_err(|error| write_error(&error))?;
        let destination = match stdout.metadata() {
            Ok(metadata) if metadata.is_file() => {
                platform::file_id(&metadata).map_or(Destination::Other, Destination::File)
            }
            Ok(metadata) if platform::is_null_device(&metadata) => Destination::Null,
            _ if stdout.is_terminal() => Destination::Terminal,
            _ => Destination::Other,
        };
        Ok(Console {
            program,
            stdout,
            destination,
            buffer: Vec::new(),
            threshold: BUFFER_SIZE,
            written: 0,
            last_flush: Instant::now(),
            error: None,
            progress_drawn: None,
            blocked: Duration::ZERO,
            mapped: None,
        })
    }

    pub fn program(&self) -> &'static str {
        self.program
    }

    pub fn destination(&self) -> Destination {
        self.destination
    }

    /// Gives each line a write of its own, which no other writer to the same pipe can split.
    pub(super) fn write_lines_singly(&mut self) {
        self.threshold = 0;
    }

    #[inline]
    pub fn buffer(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    /// Adds text that may be too long to be worth copying.
    #[inline]
    pub(super) fn put(&mut self, text: &[u8]) {
        if text.len() < BUFFER_SIZE {
            self.buffer.extend_from_slice(text);
        } else {
            self.put_long(text);
        }
    }

    #[cold]
    fn put_long(&mut self, text: &[u8]) {
        if self.mapped.is_none() {
            self.write_buffer();
            return self.write(text);
        }
        for piece in text.chunks(LONGEST_WHOLE_LINE) {
            self.write_if_long();
            self.buffer.extend_from_slice(piece);
        }
    }

    /// Adds a line that is the `span` of `text` and one byte more.
    #[inline(always)]
    pub(super) fn put_line(&mut self, text: &[u8], span: Range<usize>, ending: u8) {
        // Most matches are short, and a copy of a fixed size needs no call.
        match text[span.start..].first_chunk::<32>() {
            Some(block) if span.len() <= block.len() => {
                let length = self.buffer.len() + span.len();
                self.buffer.extend_from_slice(block);
                self.buffer.truncate(length);
            }
            _ => self.put(&text[span]),
        }
        self.buffer.push(ending);
        self.end_line();
    }

    /// Keeps a line that has not ended yet from growing without bound.
    #[inline]
    pub(super) fn write_if_long(&mut self) {
        if self.buffer.len() >= LONGEST_WHOLE_LINE {
            self.write_buffer();
        }
    }

    /// What is added from now on may be read from this chunk.
    pub(super) fn begin_printing_from(&mut self, chunk: Option<&Chunk>) {
        self.mapped = chunk
            .filter(|chunk| chunk.is_mapped())
            .map(|chunk| MappedText {
                chunk: chunk.clone(),
                safe_length: self.buffer.len(),
                is_lost: false,
            });
    }

    /// Says whether all that was read from the chunk was its file's true text. What was not has been
    /// left out.
    pub(super) fn end_printing_from(&mut self) -> bool {
        self.discard_lost();
        self.mapped.take().is_none_or(|mapped| !mapped.is_lost)
    }

    fn discard_lost(&mut self) {
        if let Some(mapped) = &mut self.mapped {
            mapped.is_lost = mapped.is_lost || mapped.chunk.left_by_truncation().is_some();
            let safe_length = mem::take(&mut mapped.safe_length);
            if mapped.is_lost {
                self.buffer.truncate(safe_length);
            }
        }
    }

    /// Makes the output fail as it would if a write had.
    pub(super) fn fail_with(&mut self, error: io::Error) {
        self.error.get_or_insert(error);
    }

    pub(super) fn time_blocked(&self) -> Duration {
        self.blocked
    }

    #[inline]
    pub(super) fn end_line(&mut self) {
        if self.buffer.len() >= self.threshold {
            self.write_buffer();
        }
    }

    /// How many bytes have been printed, whether or not they have left the buffer.
    pub(super) fn printed(&self) -> u64 {
        self.written + self.buffer.len() as u64
    }

    pub(super) fn has_unwritten(&self) -> bool {
        !self.buffer.is_empty()
    }

    /// Ends a burst of output. With `urgent`, the next may be long in coming.
    pub(super) fn pause(&mut self, urgent: bool) -> Result<()> {
        if self.has_unwritten()
            && (urgent
                || self.destination == Destination::Terminal
                || self.last_flush.elapsed() > LONGEST_WAIT)
        {
            self.write_buffer();
        }
        self.check()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.write_buffer();
        self.check()
    }

    fn check(&self) -> Result<()> {
        self.error
            .as_ref()
            .map_or(Ok(()), |error| Err(write_error(error)))
    }

    fn write_buffer(&mut self) {
        self.discard_lost();
        if self.has_unwritten() {
            let mut buffer = mem::take(&mut self.buffer);
            self.write(&buffer);
            buffer.clear();
            self.buffer = buffer;
        }
    }

    fn write(&mut self, text: &[u8]) {
        self.erase_progress();
        let started = Instant::now();
        if self.error.is_none() {
            self.error = platform::write_all(&self.stdout, text).err();
        }
        self.written += text.len() as u64;
        self.last_flush = Instant::now();
        if matches!(self.destination, Destination::Terminal | Destination::Other) {
            self.blocked += self.last_flush - started;
        }
    }

    /// Writes a message about a file, after all output so far, in case both go to one place.
    pub fn tell(&mut self, name: &[u8], message: impl Display) {
        let message = format!(": {message}\n");
        self.say(&[self.program.as_bytes(), b": ", name, message.as_bytes()].concat());
    }

    pub(super) fn say(&mut self, text: &[u8]) {
        self.write_buffer();
        self.erase_progress();
        to_stderr(text);
    }

    /// Draws a line that the next output replaces, if standard error is a terminal.
    pub(super) fn show_progress(&mut self, text: impl FnOnce() -> String) {
        let recent = |drawn: Instant| drawn.elapsed() < PROGRESS_INTERVAL;
        if !self.progress_drawn.is_some_and(recent)
            && terminal_is_capable()
            && io::stderr().is_terminal()
        {
            // With wrapping off, a long line stays on the one row that can be erased.
            to_stderr(
                format!("{ERASE_LINE}\x1B[?7l{}: {}\x1B[?7h", self.program, text()).as_bytes(),
            );
            self.progress_drawn = Some(Instant::now());
        }
    }

    pub(super) fn erase_progress(&mut self) {
        if self.progress_drawn.take().is_some() {
            to_stderr(ERASE_LINE.as_bytes());
        }
    }
}

/// For what is serialized straight into the output. No write fails, since [`Console::flush`] reports
/// that.
impl io::Write for Console {
    #[inline]
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.put(text);
        self.write_if_long();
        Ok(text.len())
    }

    #[inline]
    fn write_all(&mut self, text: &[u8]) -> io::Result<()> {
        io::Write::write(self, text).map(drop)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether a terminal would understand escape sequences.
pub fn terminal_is_capable() -> bool {
    env::var_os("TERM").map_or(cfg!(windows), |name| name != "dumb")
}

/// Reports an error that ends the program.
pub fn fail(program: &str, error: &anyhow::Error) -> Status {
    if error.downcast_ref() != Some(&io::ErrorKind::BrokenPipe) {
        to_stderr(format!("{program}: {}\n", format!("{error:#}").trim_end()).as_bytes());
    }
    Status::Trouble
}

fn write_error(error: &io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => anyhow!(error.kind()),
        _ => anyhow!("write error: {}", describe(error)),
    }
}

/// There is nowhere to report that this failed.
pub(super) fn to_stderr(text: &[u8]) {
    let _ = platform::unbuffered(io::stderr()).and_then(|file| platform::write_all(&file, text));
}
