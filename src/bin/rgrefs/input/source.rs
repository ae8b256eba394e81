//! Opening a target, and choosing how to read it.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use memchr::memchr;

use super::decompressor::Decompressor;
use super::head::{HEAD, await_head, fill, sequence_format};
use super::mapping::Mapping;
use super::preprocessor::{self, ProgramOutput};
use super::provenance::Provenance;
use super::readers::{FileReader, LiveReader, Reader};
use super::signs::Signs;
use super::stream::{Buffered, Portion, Stream};
use super::transcoder::Transcoder;
use super::{
    Binary, Chunk, Compression, Decompression, Failure, InputSettings, NulRule, SequenceFormat,
    Target, Unit,
};
use crate::platform::{self, Blocking};

/// Below this many reads, copying a file costs less than mapping and unmapping it.
const READS_WORTH_MAPPING: usize = 8;
/// A mapping is handed on this many reads' worth at a time.
const READS_IN_A_WINDOW: usize = 32;

/// A decompressor gives this many reads' worth at a time, to be worth handing to another thread.
const READS_DECOMPRESSED: usize = 4;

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
    pub nul_rule: NulRule,
    /// It is compressed, and is searched as it is.
    pub compression: Option<Compression>,
    /// `None` unless entries are searched and it has any.
    pub sequences: Option<SequenceFormat>,
    /// It seems to hold sequences, and is searched as lines.
    pub unread_sequences: Option<SequenceFormat>,
    pub signs: Arc<Signs>,
    /// Only if it is to be rewritten.
    pub provenance: Option<Box<Provenance>>,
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
            io::copy(&mut Blocking(file), &mut io::sink())?;
        }
        Ok(())
    }
}

/// The part of an input that has not been handed on yet.
pub struct Source {
    settings: &'static InputSettings,
    method: ReadMethod,
    is_costly: bool,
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
        let name = target.name(settings);
        let file = match &target.path {
            Some(path) => File::open(path),
            None => platform::unbuffered(io::stdin()),
        };
        let failure = |error| Failure::new(&name, &error);
        let (mut file, mut provenance) = (Arc::new(file.map_err(failure)?), None);
        if let Some(rereading) = settings.rereading {
            let found = Provenance::of(&mut file, &target, rereading).map_err(failure)?;
            provenance = Some(Box::new(found));
        }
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
        let standard = (target.path.is_none() && provenance.is_none()).then(|| StandardInput {
            origin: size.and_then(|_| (&*file).stream_position().ok()),
            file: Arc::clone(&file),
            ended: Arc::default(),
        });
        let mut input = Input {
            name,
            size,
            start: 0,
            early_nul: None,
            binary: if target.is_operand {
                settings.binary_operand
            } else {
                settings.binary_found
            },
            nul_rule: settings.nul_rule,
            compression: None,
            sequences: None,
            unread_sequences: None,
            signs: Arc::default(),
            provenance,
            live,
            standard,
        };
        let mut source = Source {
            settings,
            method: ReadMethod::Exhausted,
            is_costly: false,
        };
        match source.start(file, &target, &mut input) {
            Ok(method) => source.method = method,
            // An input in the wrong format has no count.
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                return Err(Failure::new(&input.name, &error));
            }
            Err(error) => source.method = ReadMethod::Failed(error),
        }
        Ok((input, source))
    }

    /// Reading takes long enough that another thread should search meanwhile.
    pub fn is_costly(&self) -> bool {
        self.is_costly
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
            ReadMethod::Streamed(stream) => stream.next(settings.chunker()),
            ReadMethod::Exhausted | ReadMethod::Failed(_) => self.abandon().map(|()| None),
            ReadMethod::Mapped {
                mapping,
                file,
                position,
            } => {
                let (start, length) = (*position, mapping.bytes().len());
                let size = READS_IN_A_WINDOW * read_size(settings);
                *position += settings.chunker().cut(&mapping.bytes()[start..], size);
                let chunk = Chunk::mapped(Arc::clone(mapping), start..*position);
                if *position == length {
                    if mapping.file_length() > length {
                        // The file has grown, so the map may end in the middle of a record.
                        let rest = Buffered::new(FileReader::start(file, start as u64));
                        let rest =
                            Stream::new(rest, read_size(settings), capacity(length, settings));
                        self.method = ReadMethod::Streamed(rest);
                        return self.next();
                    }
                    self.method = ReadMethod::Exhausted;
                }
                Ok(Some(Portion::Records(chunk)))
            }
        }
    }

    /// Reads the head of the input, and completes `input` with what it shows.
    fn start(
        &mut self,
        file: Arc<File>,
        target: &Target,
        input: &mut Input,
    ) -> io::Result<ReadMethod> {
        let (settings, path) = (self.settings, target.path.as_deref());
        let origin = input.standard.as_ref().and_then(|standard| standard.origin);
        let origin = origin.unwrap_or(0);
        let length = input.size.unwrap_or(0).saturating_sub(origin);
        let length = usize::try_from(length).unwrap_or(usize::MAX);

        let mut head = self.unpacked_head(&file, path, origin, length, input)?;
        let (mark, foreign) = settings.decoding.detect(&head.pending);
        head.pending.drain(..mark);
        if let Some(provenance) = &mut input.provenance {
            provenance.decoded = foreign.map(|encoding| (encoding, mark));
        }
        if let Some(foreign) = foreign {
            head = Buffered::new(Reader::other(Transcoder::new(foreign, head.rewound())));
            if input.live {
                head.read_ahead(HEAD)?;
            } else {
                fill(&mut head, usize::MAX, settings)?;
            }
        } else if settings.offsets_count_mark {
            input.start = mark as u64;
        }
        let is_verbatim = foreign.is_none() && !self.is_costly;
        if let Some(standard) = input.standard.as_mut().filter(|_| !is_verbatim) {
            standard.origin = None;
        }
        if is_verbatim && mark == 0 && path.is_some() && !input.live {
            input.nul_rule = settings.file_nul_rule;
        }
        if settings.unit == Unit::Sequence {
            input.sequences = sequence_format(&mut head, input.compression, settings)?;
        } else if !settings.records.end_with_nul() {
            input.early_nul = memchr(0, &head.pending).map(|at| input.start + at as u64);
            let named = path.filter(|_| target.is_operand);
            input.unread_sequences =
                named.and_then(|path| SequenceFormat::of_file(path, &head.pending));
        }

        if input.early_nul.is_some() && input.binary == Binary::Skip {
            return Ok(ReadMethod::Exhausted);
        }
        let capacity = capacity(if is_verbatim { length } else { 0 }, settings);
        if let NulRule::FromRead(size) = input.nul_rule
            && input.binary != Binary::Text
            && !settings.records.end_with_nul()
        {
            let stream = Stream::new(head, settings.tiny_chunks.unwrap_or(size), capacity);
            let stream = stream.timed(settings.timeout, input.live);
            return Ok(ReadMethod::Streamed(stream.announcing_nul()));
        }
        if is_verbatim
            && length >= READS_WORTH_MAPPING * read_size(settings)
            && let Some(mapping) = Mapping::new(&file)
            && let Ok(position) = usize::try_from(origin + mark as u64)
            && position < mapping.bytes().len()
        {
            return Ok(ReadMethod::Mapped {
                mapping: Arc::new(mapping),
                file,
                position,
            });
        }
        let reads = if self.is_costly {
            READS_DECOMPRESSED
        } else {
            1
        };
        let read_size = settings.tiny_chunks.unwrap_or(reads * HEAD);
        let stream = Stream::new(head, read_size, capacity);
        Ok(ReadMethod::Streamed(
            stream.timed(settings.timeout, input.live),
        ))
    }

    /// The first bytes of the input, after decompression or a preprocessor.
    fn unpacked_head(
        &mut self,
        file: &Arc<File>,
        path: Option<&Path>,
        origin: u64,
        length: usize,
        input: &mut Input,
    ) -> io::Result<Buffered> {
        let (settings, live) = (self.settings, input.live);
        let headed = |reader, expected| {
            let mut head = Buffered::new(reader);
            if live {
                await_head(&mut head, settings)?;
            } else {
                fill(&mut head, expected, settings)?;
            }
            Ok::<_, io::Error>(head)
        };
        if let Some(output) = path.and_then(|path| start_program(path, file, settings)) {
            self.is_costly = true;
            return headed(Reader::other(output?), usize::MAX);
        }
        let reader = if live {
            let standard = input.standard.as_ref();
            let ended = standard.map(|standard| Arc::clone(&standard.ended));
            LiveReader::start(file, ended.unwrap_or_default())
        } else {
            FileReader::start(file, origin)
        };
        let head = headed(reader, length)?;
        let evident = Compression::of_content(&head.pending);
        let compression = match settings.decompression {
            Decompression::Never => None,
            Decompression::ByContent => evident.transpose().map_err(unsupported)?,
            Decompression::ByName => path.and_then(Compression::of_name),
        };
        let Some(format) = compression else {
            input.compression = evident.and_then(Result::ok);
            return Ok(head);
        };
        self.is_costly = true;
        let (window, signs) = (settings.longest_record, Arc::clone(&input.signs));
        let text = Decompressor::new(format, head.rewound(), window, signs);
        headed(Reader::other(text), usize::MAX)
    }
}

fn unsupported(format: &str) -> io::Error {
    let message = format!(
        "it is {format} data, and --decompress reads only gzip, zstd, xz and bzip2; \
         unpack it and search the output"
    );
    io::Error::new(io::ErrorKind::InvalidData, message)
}

fn start_program(
    path: &Path,
    file: &File,
    settings: &InputSettings,
) -> Option<io::Result<ProgramOutput>> {
    match (&settings.preprocessor, settings.decompression) {
        (Some(preprocessor), _) => preprocessor.start(path, file),
        (None, Decompression::ByName) => preprocessor::start_decoder(path, file).map(Ok),
        (None, _) => None,
    }
}

fn read_size(settings: &InputSettings) -> usize {
    settings.tiny_chunks.unwrap_or(HEAD)
}

/// A record that could have been `mappable` is never too long, so reading changes no result.
fn capacity(mappable: usize, settings: &InputSettings) -> usize {
    settings.longest_record.max(mappable).saturating_add(1)
}
