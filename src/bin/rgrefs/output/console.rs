//! Standard output and standard error.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};
use std::{env, mem};

use anyhow::{Result, anyhow};

use crate::input::describe;
use crate::platform::{self, FileId};

/// A pipe's usual capacity.
const BUFFER_SIZE: usize = 64 << 10;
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
            self.write_buffer();
            self.write(text);
        }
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
        if self.has_unwritten() {
            let mut buffer = mem::take(&mut self.buffer);
            self.write(&buffer);
            buffer.clear();
            self.buffer = buffer;
        }
    }

    fn write(&mut self, text: &[u8]) {
        self.erase_progress();
        if self.error.is_none() {
            self.error = platform::write_all(&self.stdout, text).err();
        }
        self.written += text.len() as u64;
        self.last_flush = Instant::now();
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
