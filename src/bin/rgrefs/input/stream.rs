//! Chunks from anything that can be read, in memory bounded by the longest record.

use std::io::{self, Read};
use std::mem;

use memchr::memchr_iter;

use super::{Chunk, Records};

/// The next part of an input.
pub enum Portion {
    Records(Chunk),
    /// One record that was too long to hold. It has been read past.
    Oversized {
        bytes: usize,
        lines: usize,
    },
}

/// A reader and what has been read from it but not yet handed on.
pub struct Buffered {
    pub reader: Box<dyn Read + Send>,
    pub pending: Vec<u8>,
    pub ended: bool,
}

impl Buffered {
    pub fn new(reader: Box<dyn Read + Send>) -> Buffered {
        Buffered {
            reader,
            pending: Vec::new(),
            ended: false,
        }
    }

    /// Adds what one read gives, so that a slow pipe's lines are not held back.
    pub fn read_once(&mut self, most: usize) -> io::Result<()> {
        let filled = self.pending.len();
        self.pending.resize(filled + most, 0);
        let outcome = loop {
            match self.reader.read(&mut self.pending[filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome,
            }
        };
        self.pending
            .truncate(filled + outcome.as_ref().unwrap_or(&0));
        self.ended = outcome? == 0;
        Ok(())
    }

    /// A reader that starts again with the pending bytes.
    pub fn rewound(self) -> Box<dyn Read + Send> {
        let pending = io::Cursor::new(self.pending);
        if self.ended {
            // A terminal would wait for a second end of input.
            Box::new(pending)
        } else {
            Box::new(pending.chain(self.reader))
        }
    }
}

pub struct Stream {
    buffered: Buffered,
    /// No record ends within this many pending bytes.
    seen: usize,
    read_size: usize,
    /// The most that is held of one record, with its ending.
    capacity: usize,
}

impl Stream {
    pub fn new(mut buffered: Buffered, read_size: usize, capacity: usize) -> Stream {
        if buffered.pending.len() > read_size.min(capacity) {
            buffered = Buffered::new(buffered.rewound());
        }
        Stream {
            buffered,
            seen: 0,
            read_size,
            capacity,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.buffered.ended && self.buffered.pending.is_empty()
    }

    pub fn next(&mut self, records: &Records) -> io::Result<Option<Portion>> {
        loop {
            let pending = &mut self.buffered.pending;
            let end = if self.buffered.ended {
                Some(pending.len())
            } else {
                records.last_end(pending, self.seen)
            };
            if let Some(end) = end {
                let rest = pending.split_off(end);
                self.seen = rest.len();
                let mut whole = mem::replace(pending, rest);
                // The queue weighs a chunk by its length, and a slow pipe gives short ones.
                if whole.len() < whole.capacity() / 2 {
                    whole.shrink_to_fit();
                }
                return Ok((end > 0).then(|| Portion::Records(Chunk::read(whole))));
            }
            self.seen = pending.len();
            // Never reading past the capacity makes the limit exact, however the bytes arrive.
            match self.capacity.saturating_sub(self.seen) {
                0 => return self.skip_record(records).map(Some),
                room => self.buffered.read_once(room.min(self.read_size))?,
            }
        }
    }

    fn skip_record(&mut self, records: &Records) -> io::Result<Portion> {
        let (mut bytes, mut lines) = (0, 0);
        loop {
            let pending = &mut self.buffered.pending;
            let end = records
                .first_end(pending, self.seen)
                .or(self.buffered.ended.then_some(pending.len()));
            // The start of a separator may be among the last bytes.
            let passed = end.unwrap_or(pending.len().saturating_sub(records.longest_ending()));
            bytes += passed;
            lines += memchr_iter(records.line_end(), &pending[..passed]).count();
            *pending = pending.split_off(passed);
            self.seen = 0;
            if end.is_some() {
                return Ok(Portion::Oversized { bytes, lines });
            }
            self.buffered.read_once(self.read_size.min(self.capacity))?;
        }
    }
}
