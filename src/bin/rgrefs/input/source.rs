//! Opening a target, and choosing how to read it.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use memchr::memchr;

use super::mapping::Mapping;
use super::stream::{Buffered, Portion, Stream};
use super::transcoder::Transcoder;
use super::{Binary, Chunk, Failure, InputSettings, Target};
use crate::platform;

/// A NUL within this many bytes makes an input binary from its start. Also the size of a read.
const HEAD: usize = 64 << 10;
/// Below this many reads, copying a file costs less than mapping and unmapping it.
const READS_WORTH_MAPPING: usize = 8;
/// A mapping is handed on this many reads' worth at a time.
const READS_IN_A_WINDOW: usize = 32;

/// What is known of an input once it is open.
pub struct Input {
    pub name: Vec<u8>,
    /// The length of a regular file.
    pub size: Option<u64>,
    /// The offset of the first record, which a byte-order mark puts above zero.
    pub start: u64,
    /// Where the NUL lies that makes the input binary from its start.
    pub early_nul: Option<u64>,
    pub binary: Binary,
    /// A read may wait for as long as the writer likes.
    pub live: bool,
    standard: Option<StandardInput>,
}

/// Standard input, which the next process may go on reading.
struct StandardInput {
    file: Arc<File>,
    /// The position from which offsets count, unless they count decoded bytes.
    origin: Option<u64>,
    /// A read has met the end, for which a terminal would not wait twice.
    ended: Arc<AtomicBool>,
}

impl Input {
    /// If this is standard input, leaves it where the next process should find it: at `offset` if
    /// one is given, and else at its end. A pipe is read to its end, so its writer is not killed.
    pub fn leave(&self, offset: Option<u64>) -> io::Result<()> {
        let Some(standard) = &self.standard else {
            return Ok(());
        };
        let mut file = &*standard.file;
        let resumption = standard.origin.zip(offset);
        if !self.live || resumption.is_some() {
            let position = match resumption {
                Some((origin, offset)) => SeekFrom::Start(origin + offset),
                None => SeekFrom::End(0),
            };
            // The search is complete whether or not this works.
            let _ = file.seek(position);
        } else if offset.is_none() && !standard.ended.load(Relaxed) {
            io::copy(&mut file, &mut io::sink())?;
        }
        Ok(())
    }
}

/// The part of an input that has not been handed on yet.
pub struct Source {
    settings: &'static InputSettings,
    method: ReadMethod,
}

enum ReadMethod {
    Streamed(Stream),
    Mapped {
        mapping: Arc<Mapping>,
        file: Arc<File>,
        position: usize,
    },
    Exhausted,
    /// The first read failed. GNU grep still counts and lists such an input.
    Failed(io::Error),
}

impl Source {
    pub fn open(
        target: Target,
        settings: &'static InputSettings,
    ) -> Result<(Input, Source), Failure> {
        let (name, file) = match &target.path {
            Some(path) => (path.as_os_str().as_encoded_bytes(), File::open(path)),
            None => (&*settings.label, platform::unbuffered(io::stdin())),
        };
        let failure = |error| Failure::new(name, &error);
        let file = Arc::new(file.map_err(failure)?);
        let metadata = file.metadata().ok();
        let regular = metadata.filter(|metadata| metadata.is_file());
        if settings.output.is_some()
            && regular.as_ref().and_then(platform::file_id) == settings.output
        {
            return Err(failure(io::Error::other("input file is also the output")));
        }
        let size = regular.map(|metadata| metadata.len());
        // The files in /proc claim to be empty, and some cannot seek.
        let live = size.is_none_or(|size| size == 0);
        let standard = target.path.is_none().then(|| StandardInput {
            origin: size.and_then(|_| (&*file).stream_position().ok()),
            file: Arc::clone(&file),
            ended: Arc::default(),
        });
        let mut input = Input {
            name: name.to_vec(),
            size,
            start: 0,
            early_nul: None,
            binary: if target.is_operand {
                settings.binary_operand
            } else {
                settings.binary_found
            },
            live,
            standard,
        };
        let method = choose_method(file, &mut input, settings).unwrap_or_else(ReadMethod::Failed);
        Ok((input, Source { settings, method }))
    }

    pub fn is_exhausted(&self) -> bool {
        match &self.method {
            ReadMethod::Streamed(stream) => stream.is_exhausted(),
            ReadMethod::Exhausted => true,
            ReadMethod::Mapped { .. } | ReadMethod::Failed(_) => false,
        }
    }

    /// Reads no further, and gives the error of the first read if that failed.
    pub fn abandon(&mut self) -> io::Result<()> {
        match std::mem::replace(&mut self.method, ReadMethod::Exhausted) {
            ReadMethod::Failed(error) => Err(error),
            _ => Ok(()),
        }
    }

    pub fn next(&mut self) -> io::Result<Option<Portion>> {
        let settings = self.settings;
        match &mut self.method {
            ReadMethod::Streamed(stream) => stream.next(&settings.records),
            ReadMethod::Exhausted | ReadMethod::Failed(_) => self.abandon().map(|()| None),
            ReadMethod::Mapped {
                mapping,
                file,
                position,
            } => {
                let (start, length) = (*position, mapping.bytes().len());
                let size = READS_IN_A_WINDOW * read_size(settings);
                *position += settings.records.cut(&mapping.bytes()[start..], size);
                let chunk = Chunk::mapped(Arc::clone(mapping), start..*position);
                if *position == length {
                    if mapping.file_length() > length {
                        // The file has grown, so the map may end in the middle of a record.
                        let rest = Buffered::new(FileReader::boxed(file, start as u64));
                        self.method = streamed(rest, length, settings);
                        return self.next();
                    }
                    self.method = ReadMethod::Exhausted;
                }
                Ok(Some(Portion::Records(chunk)))
            }
        }
    }
}

/// Reads the head of the input, and completes `input` with what it shows.
fn choose_method(
    file: Arc<File>,
    input: &mut Input,
    settings: &InputSettings,
) -> io::Result<ReadMethod> {
    let origin = input.standard.as_ref().and_then(|standard| standard.origin);
    let origin = origin.unwrap_or(0);
    let length = input.size.unwrap_or(0).saturating_sub(origin);
    let length = usize::try_from(length).unwrap_or(usize::MAX);

    let mut head;
    if input.live {
        let ended = input
            .standard
            .as_ref()
            .map(|standard| Arc::clone(&standard.ended));
        head = Buffered::new(Box::new(LiveReader {
            file: Arc::clone(&file),
            ended: ended.unwrap_or_default(),
            widened: false,
        }));
        let by_lines = settings.records.end_at_newlines();
        head.read_once(HEAD)?;
        while !head.ended && settings.decoding.needs_more(&head.pending, by_lines) {
            head.read_once(HEAD - head.pending.len())?;
        }
    } else {
        head = Buffered::new(FileReader::boxed(&file, origin));
        fill(&mut head, length)?;
    }

    let (mark, foreign) = settings.decoding.detect(&head.pending);
    head.pending.drain(..mark);
    if let Some(foreign) = foreign {
        head = Buffered::new(Box::new(Transcoder::new(foreign, head.rewound())));
        if input.live {
            head.read_once(HEAD)?;
        } else {
            fill(&mut head, usize::MAX)?;
        }
        if let Some(standard) = &mut input.standard {
            standard.origin = None;
        }
    } else {
        input.start = mark as u64;
    }
    if !settings.records.end_with_nul() {
        input.early_nul = memchr(0, &head.pending).map(|at| input.start + at as u64);
    }

    if input.early_nul.is_some() && input.binary == Binary::Skip {
        return Ok(ReadMethod::Exhausted);
    }
    if foreign.is_none()
        && length >= READS_WORTH_MAPPING * read_size(settings)
        && let Some(mapping) = Mapping::new(&file)
        && let Ok(position) = usize::try_from(origin + input.start)
        && position < mapping.bytes().len()
    {
        return Ok(ReadMethod::Mapped {
            mapping: Arc::new(mapping),
            file,
            position,
        });
    }
    let mappable = if foreign.is_none() { length } else { 0 };
    Ok(streamed(head, mappable, settings))
}

/// Reads the first `HEAD` bytes of a file. A small file gets a small buffer.
fn fill(head: &mut Buffered, expected: usize) -> io::Result<()> {
    while !head.ended && head.pending.len() < HEAD {
        let filled = head.pending.len();
        let wanted = expected
            .checked_sub(filled)
            .map_or(HEAD, |left| left.saturating_add(1));
        head.read_once(wanted.min(HEAD - filled))?;
        // There was room for more, so the file is as long as it claims. That saves a read.
        head.ended |= head.pending.len() == expected && expected < HEAD;
    }
    Ok(())
}

fn read_size(settings: &InputSettings) -> usize {
    settings.tiny_chunks.unwrap_or(HEAD)
}

/// A record that could have been `mappable` is never too long, so reading changes no result.
fn streamed(buffered: Buffered, mappable: usize, settings: &InputSettings) -> ReadMethod {
    let capacity = settings.longest_record.max(mappable).saturating_add(1);
    ReadMethod::Streamed(Stream::new(buffered, read_size(settings), capacity))
}

/// Reads a regular file without moving its position, which only [`Input::leave`] may do.
struct FileReader {
    file: Arc<File>,
    position: u64,
}

impl FileReader {
    fn boxed(file: &Arc<File>, position: u64) -> Box<dyn Read + Send> {
        let file = Arc::clone(file);
        Box::new(FileReader { file, position })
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
struct LiveReader {
    file: Arc<File>,
    ended: Arc<AtomicBool>,
    widened: bool,
}

impl Read for LiveReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = platform::read(&self.file, buffer)?;
        self.ended.store(length == 0, Relaxed);
        if length >= HEAD && !std::mem::replace(&mut self.widened, true) {
            platform::widen_pipe(&self.file);
        }
        Ok(length)
    }
}
