//! The two ways in which bytes are read from the system.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::platform;

/// What a pipe holds unless it is widened.
const FULL_PIPE: usize = 64 << 10;

/// Where an input's bytes come from.
pub enum Reader {
    File(FileReader),
    Other(Box<dyn Read + Send>),
}

impl Reader {
    pub fn other(reader: impl Read + Send + 'static) -> Reader {
        Reader::Other(Box::new(reader))
    }

    /// Adds what one read of at most so many bytes gives.
    pub fn append(&mut self, text: &mut Vec<u8>, most: usize) -> io::Result<usize> {
        match self {
            Reader::File(FileReader { file, position }) => {
                let length = platform::append_at(file, text, most, *position)?;
                *position += length as u64;
                Ok(length)
            }
            Reader::Other(reader) => platform::append(text, most, |room| reader.read(room)),
        }
    }

    pub fn boxed(self) -> Box<dyn Read + Send> {
        match self {
            Reader::File(reader) => Box::new(reader),
            Reader::Other(reader) => reader,
        }
    }
}

/// Reads a regular file without moving its position, which only [`Input::leave`](super::Input::leave) may do.
pub struct FileReader {
    file: Arc<File>,
    position: u64,
}

impl FileReader {
    pub fn start(file: &Arc<File>, position: u64) -> Reader {
        let file = Arc::clone(file);
        Reader::File(FileReader { file, position })
    }
}

impl Read for FileReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = platform::read_at(&self.file, buffer, self.position)?;
        self.position += length as u64;
        Ok(length)
    }
}

/// Reads a pipe or a device, and makes known when it has ended.
pub struct LiveReader {
    file: Arc<File>,
    ended: Arc<AtomicBool>,
    widened: bool,
}

impl LiveReader {
    pub fn start(file: &Arc<File>, ended: Arc<AtomicBool>) -> Reader {
        Reader::other(LiveReader {
            file: Arc::clone(file),
            ended,
            widened: false,
        })
    }
}

impl Read for LiveReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = platform::read(&self.file, buffer)?;
        self.ended.store(length == 0, Relaxed);
        if length >= FULL_PIPE && !std::mem::replace(&mut self.widened, true) {
            platform::widen_pipe(&self.file);
        }
        Ok(length)
    }
}
