//! Chunks from anything that can be read, in memory bounded by the longest record.

use std::io::{self, Read};
use std::mem;
use std::time::{Duration, Instant};

use memchr::{memchr, memchr_iter};

use super::fastq::FastqEnds;
use super::readers::Reader;
use super::{Chunk, Chunker};

/// The clock of a record starts once it is this long, so a slow disk gives up no usual one.
const UNTIMED_BYTES: usize = 1 << 20;

/// The next part of an input.
pub enum Portion {
    Records(Chunk),
    /// One record that was too long to hold. It has been read past.
    Oversized {
        bytes: usize,
        lines: usize,
        /// Its name, if it is a sequence.
        entry: Option<Vec<u8>>,
    },
    /// One record whose end was not reached within the time limit. Nothing follows but an error.
    Overdue,
    /// All that follows is binary, for a NUL this many bytes further on.
    Nul(usize),
}

/// A reader and what has been read from it but not yet handed on.
pub struct Buffered {
    reader: Reader,
    pub pending: Vec<u8>,
    pub ended: bool,
}

impl Buffered {
    pub fn new(reader: Reader) -> Buffered {
        Buffered {
            reader,
            pending: Vec::new(),
            ended: false,
        }
    }

    /// Adds what one read gives, so that a slow pipe's lines are not held back.
    pub fn read_once(&mut self, most: usize) -> io::Result<()> {
        let outcome = loop {
            match self.reader.append(&mut self.pending, most) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => break outcome,
            }
        };
        self.ended = outcome? == 0;
        Ok(())
    }

    /// As [`Self::read_once`], but an error that follows some text waits until that has been
    /// handed on. Gives whether there may be more.
    pub fn read_ahead(&mut self, most: usize) -> io::Result<bool> {
        match self.read_once(most) {
            Err(error) if !self.pending.is_empty() => {
                self.reader = Reader::other(Broken(error));
                Ok(false)
            }
            outcome => outcome.map(|()| !self.ended),
        }
    }

    /// A reader that starts again with the pending bytes.
    pub fn rewound(self) -> Box<dyn Read + Send> {
        let pending = io::Cursor::new(self.pending);
        if self.ended {
            // A terminal would wait for a second end of input.
            Box::new(pending)
        } else {
            Box::new(pending.chain(self.reader.boxed()))
        }
    }
}

/// A reader that has failed.
struct Broken(io::Error);

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::new(self.0.kind(), self.0.to_string()))
    }
}

pub struct Stream {
    buffered: Buffered,
    /// No record ends within this many pending bytes.
    seen: usize,
    /// If the text is FASTQ, this has read those bytes. A long entry is not read again.
    fastq: FastqEnds,
    read_size: usize,
    /// The most that is held of one record, with its ending.
    capacity: usize,
    /// A [`Portion::Nul`] is to precede the first read that holds one.
    announces_nul: bool,
    timeout: Option<Duration>,
    /// Reads may wait for a writer, which is no time spent on the record.
    is_live: bool,
}

impl Stream {
    pub fn new(mut buffered: Buffered, read_size: usize, capacity: usize) -> Stream {
        if buffered.pending.len() > read_size.min(capacity) {
            buffered = Buffered::new(Reader::Other(buffered.rewound()));
        }
        Stream {
            buffered,
            seen: 0,
            fastq: FastqEnds::default(),
            read_size,
            capacity,
            announces_nul: false,
            timeout: None,
            is_live: false,
        }
    }

    pub fn announcing_nul(self) -> Stream {
        Stream {
            announces_nul: true,
            ..self
        }
    }

    /// Limits the time to reach a record's end. Of a live input it counts only once the record is
    /// known to be too long.
    pub fn timed(self, timeout: Option<Duration>, is_live: bool) -> Stream {
        Stream {
            timeout,
            is_live,
            ..self
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.buffered.ended && self.buffered.pending.is_empty()
    }

    pub fn next(&mut self, chunker: Chunker<'_>) -> io::Result<Option<Portion>> {
        let mut started = None;
        loop {
            let pending = &self.buffered.pending;
            let end = if self.buffered.ended {
                Some(pending.len())
            } else if chunker.is_fastq(pending) {
                (self.fastq.last(&pending[self.seen..])).map(|end| self.seen + end)
            } else {
                chunker.last_end(pending, self.seen)
            };
            if let Some(end) = end {
                return Ok((end > 0).then(|| self.take(end)));
            }
            self.seen = pending.len();
            // Never reading past the capacity makes the limit exact, however the bytes arrive.
            let mut room = self.capacity.saturating_sub(self.seen).min(self.read_size);
            if room == 0 {
                return self.skip_record(chunker, started).map(Some);
            } else if !self.is_live && self.seen >= UNTIMED_BYTES && self.is_overdue(&mut started) {
                return Ok(Some(self.give_up()));
            } else if self.announces_nul {
                room = room.min(self.read_size - self.seen % self.read_size);
            }
            if let Err(error) = self.buffered.read_once(room) {
                let end = chunker.salvage(&self.buffered.pending);
                if end == 0 {
                    return Err(error);
                }
                self.buffered.reader = Reader::other(Broken(error));
                self.buffered.pending.truncate(end);
                return Ok(Some(self.take(end)));
            }
            if self.announces_nul
                && let Some(at) = memchr(0, &self.buffered.pending[self.seen..])
            {
                self.announces_nul = false;
                return Ok(Some(Portion::Nul(self.seen + at)));
            }
        }
    }

    fn take(&mut self, end: usize) -> Portion {
        let pending = &mut self.buffered.pending;
        let rest = pending.split_off(end);
        self.seen = rest.len();
        let mut whole = mem::replace(pending, rest);
        // The queue weighs a chunk by its length, and a slow pipe gives short ones.
        if whole.len() < whole.capacity() / 2 {
            whole.shrink_to_fit();
        }
        Portion::Records(Chunk::read(whole))
    }

    fn is_overdue(&self, started: &mut Option<Instant>) -> bool {
        (self.timeout)
            .is_some_and(|timeout| started.get_or_insert_with(Instant::now).elapsed() >= timeout)
    }

    fn give_up(&mut self) -> Portion {
        let reason = "the rest was not searched, since that record's end was not reached";
        self.buffered = Buffered::new(Reader::other(Broken(io::Error::other(reason))));
        self.seen = 0;
        Portion::Overdue
    }

    fn skip_record(
        &mut self,
        chunker: Chunker<'_>,
        mut started: Option<Instant>,
    ) -> io::Result<Portion> {
        let count = |text: &[u8]| memchr_iter(chunker.records.line_end(), text).count();
        let is_fastq = chunker.is_fastq(&self.buffered.pending);
        let entry = chunker.entry_name(&self.buffered.pending);
        let (mut bytes, mut lines) = (0, 0);
        loop {
            let pending = &mut self.buffered.pending;
            let end = if is_fastq {
                (self.fastq.next(&pending[self.seen..])).map(|end| self.seen + end)
            } else {
                chunker.first_end(pending, self.seen)
            };
            let end = end.or(self.buffered.ended.then_some(pending.len()));
            let kept = match end {
                Some(end) => pending[end..].to_vec(),
                None if is_fastq => Vec::new(),
                None => chunker.abridge(pending),
            };
            bytes += pending.len() - kept.len();
            lines += count(pending) - count(&kept);
            *pending = kept;
            self.seen = 0;
            if end.is_some() {
                return Ok(Portion::Oversized {
                    bytes,
                    lines,
                    entry,
                });
            } else if bytes >= UNTIMED_BYTES && self.is_overdue(&mut started) {
                return Ok(self.give_up());
            }
            self.buffered.read_once(self.read_size.min(self.capacity))?;
        }
    }
}
