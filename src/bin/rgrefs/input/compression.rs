//! Reading gzip, zstd, xz and bzip2 as streams.
//!
//! The decoders are driven a step at a time, and not through their crates' readers, since those
//! drop what they have decoded when they meet damage.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use lzma_rust2::{Action, XzStream};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// Which inputs are decompressed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Decompression {
    #[default]
    Never,
    ByContent,
    ByName,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

/// How streams start, with `?` for any byte. The first four bytes of bzip2 could be text, so its
/// first block's mark, or that of an empty stream, is asked for too.
const SIGNATURES: [(&[u8], Compression); 6] = [
    (b"\x1F\x8B\x08", Compression::Gzip),
    (b"\x28\xB5\x2F\xFD", Compression::Zstd),
    // A frame to be skipped, with which pzstd starts.
    (b"\x50\x2A\x4D\x18", Compression::Zstd),
    (b"\xFD7zXZ\0", Compression::Xz),
    (b"BZh?1AY&SY", Compression::Bzip2),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Compression::Bzip2),
];

const BUFFER_SIZE: usize = 128 << 10;

impl Compression {
    pub(super) fn of_content(head: &[u8]) -> Option<Compression> {
        agreeing(head).find_map(|(length, format)| (length <= head.len()).then_some(format))
    }

    /// Whether more bytes could complete a signature.
    pub(super) fn needs_more(head: &[u8]) -> bool {
        agreeing(head).any(|(length, _)| length > head.len())
    }

    pub(super) fn of_name(path: &Path) -> Option<Compression> {
        match path.extension()?.to_str()? {
            "gz" | "tgz" => Some(Compression::Gzip),
            "zst" | "zstd" => Some(Compression::Zstd),
            "xz" | "txz" => Some(Compression::Xz),
            "bz2" | "tbz2" => Some(Compression::Bzip2),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Compression::Gzip => "gzip",
            Compression::Zstd => "zstd",
            Compression::Xz => "xz",
            Compression::Bzip2 => "bzip2",
        }
    }
}

fn agreeing(head: &[u8]) -> impl Iterator<Item = (usize, Compression)> {
    let agrees = |(&wanted, &byte): (&u8, &u8)| wanted == byte || wanted == b'?';
    (SIGNATURES.into_iter())
        .filter(move |(signature, _)| signature.iter().zip(head).all(agrees))
        .map(|(signature, format)| (signature.len(), format))
}

/// Why a stream cannot be decoded further.
enum Breakdown {
    Damaged,
    CutShort,
    WindowTooLarge,
    Unreadable(io::Error),
}

impl From<io::Error> for Breakdown {
    fn from(error: io::Error) -> Breakdown {
        Breakdown::Unreadable(error)
    }
}

/// The decoder of one member: files that were compressed one by one may be joined.
enum Member {
    Gzip(flate2::Decompress),
    Zstd(Box<FrameDecoder>),
    /// This one goes on from member to member by itself.
    Xz(Box<XzStream>),
    Bzip2(bzip2::Decompress),
}

pub struct Decompressor<R> {
    format: Compression,
    bytes: BufReader<R>,
    largest_window: usize,
    /// `None` between members.
    member: Option<Member>,
    /// Reported once all that precedes it has been handed on.
    breakdown: Option<Breakdown>,
}

impl<R: Read> Decompressor<R> {
    pub fn new(format: Compression, bytes: R, largest_window: usize) -> Decompressor<R> {
        Decompressor {
            format,
            bytes: BufReader::with_capacity(BUFFER_SIZE, bytes),
            largest_window,
            member: None,
            breakdown: None,
        }
    }

    /// Gives `None` at the end of the input, which may be padded with zeros, as on a tape.
    fn next_member(&mut self) -> Result<Option<Member>, Breakdown> {
        loop {
            let bytes = self.bytes.fill_buf()?;
            if bytes.is_empty() {
                return Ok(None);
            }
            let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
            if zeros > 0 {
                self.bytes.consume(zeros);
                continue;
            }
            return Ok(Some(match self.format {
                Compression::Gzip => Member::Gzip(flate2::Decompress::new_gzip(15)),
                Compression::Bzip2 => Member::Bzip2(bzip2::Decompress::new(false)),
                Compression::Xz => {
                    let kibibytes = (self.largest_window >> 10).try_into().unwrap_or(u32::MAX);
                    Member::Xz(Box::new(XzStream::new_mem_limit(true, kibibytes)))
                }
                Compression::Zstd => match self.zstd_frame()? {
                    Some(frame) => Member::Zstd(frame),
                    None => continue,
                },
            }));
        }
    }

    /// Gives `None` after a frame that holds no text.
    fn zstd_frame(&mut self) -> Result<Option<Box<FrameDecoder>>, Breakdown> {
        let mut frame = Box::new(FrameDecoder::new());
        frame.set_max_window_size(self.largest_window as u64);
        match frame.init(&mut self.bytes) {
            Ok(()) => Ok(Some(frame)),
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => Err(Breakdown::WindowTooLarge),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let mut content = (&mut self.bytes).take(length.into());
                io::copy(&mut content, &mut io::sink())?;
                (content.limit() == 0)
                    .then_some(None)
                    .ok_or(Breakdown::CutShort)
            }
            Err(error) => Err(zstd_breakdown(&error)),
        }
    }

    /// Decodes something into `out`, and gives its length and whether the member has ended.
    fn step(&mut self, member: &mut Member, out: &mut [u8]) -> (usize, Result<bool, Breakdown>) {
        // What the decoder still holds comes first, as a pipe may give no more for a long time.
        let at_end = match member {
            Member::Zstd(frame) => return self.zstd_step(frame, out),
            _ => match member.feed(self.bytes.buffer(), out, false) {
                (0, 0, Ok(false)) if self.bytes.buffer().is_empty() => {
                    match self.bytes.fill_buf() {
                        Ok(bytes) => bytes.is_empty(),
                        Err(error) => return (0, Err(error.into())),
                    }
                }
                (0, 0, Ok(false)) => return (0, Err(Breakdown::Damaged)),
                (taken, given, ended) => {
                    self.bytes.consume(taken);
                    return (given, ended);
                }
            },
        };
        if !at_end {
            return (0, Ok(false));
        }
        match member.feed(&[], out, true) {
            (_, given, Err(_)) | (_, given @ 0, Ok(false)) => (given, Err(Breakdown::CutShort)),
            (_, given, ended) => (given, ended),
        }
    }

    fn zstd_step(
        &mut self,
        frame: &mut FrameDecoder,
        out: &mut [u8],
    ) -> (usize, Result<bool, Breakdown>) {
        /// An empty last block, and room for a checksum.
        const ENDING: &[u8] = &[1, 0, 0, 0, 0, 0, 0];
        let one_block = || BlockDecodingStrategy::UptoBlocks(1);
        if frame.can_collect() > 0 {
            return (frame.read(out).unwrap_or(0), Ok(false));
        }
        if let Some(breakdown) = self.breakdown.take() {
            return (0, Err(breakdown));
        }
        if frame.is_finished() {
            let stated = frame.get_checksum_from_data();
            let is_sound = stated.is_none() || stated == frame.get_calculated_checksum();
            return (0, is_sound.then_some(true).ok_or(Breakdown::Damaged));
        }
        if let Err(error) = frame.decode_blocks(&mut self.bytes, one_block()) {
            self.breakdown = Some(zstd_breakdown(&error));
            // The decoder keeps its last window of text until the frame ends.
            let _ = frame.decode_blocks(ENDING, one_block());
        }
        (0, Ok(false))
    }

    fn explain(&self, breakdown: Breakdown) -> io::Error {
        let format = self.format.name();
        io::Error::other(match breakdown {
            Breakdown::Unreadable(error) => return error,
            Breakdown::Damaged => format!("the {format} data is damaged"),
            Breakdown::CutShort => format!("the {format} data is cut short"),
            Breakdown::WindowTooLarge => {
                format!("the {format} data needs a window larger than --max-memory")
            }
        })
    }
}

impl<R: Read> Read for Decompressor<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !out.is_empty() {
            let mut member = match (self.member.take(), self.breakdown.take()) {
                (Some(member), breakdown) => {
                    self.breakdown = breakdown;
                    member
                }
                (None, Some(breakdown)) => return Err(self.explain(breakdown)),
                (None, None) => match self.next_member() {
                    Ok(Some(member)) => member,
                    Ok(None) => break,
                    Err(breakdown) => return Err(self.explain(breakdown)),
                },
            };
            let (given, ended) = self.step(&mut member, out);
            match ended {
                Ok(false) => self.member = Some(member),
                Ok(true) => {}
                Err(breakdown) => self.breakdown = Some(breakdown),
            }
            if given > 0 {
                return Ok(given);
            }
        }
        Ok(0)
    }
}

impl Member {
    /// Gives how much was taken, how much was given, and whether the member has ended.
    fn feed(
        &mut self,
        bytes: &[u8],
        out: &mut [u8],
        last: bool,
    ) -> (usize, usize, Result<bool, Breakdown>) {
        let before = self.totals();
        let ended = match self {
            Member::Gzip(decoder) => decoder
                .decompress(bytes, out, flate2::FlushDecompress::None)
                .map(|status| status == flate2::Status::StreamEnd)
                .map_err(|_| Breakdown::Damaged),
            Member::Bzip2(decoder) => decoder
                .decompress(bytes, out)
                .map(|status| status == bzip2::Status::StreamEnd)
                .map_err(|_| Breakdown::Damaged),
            Member::Xz(decoder) => decoder
                .process(bytes, out, if last { Action::Finish } else { Action::Run })
                .map(|result| result.status == lzma_rust2::Status::StreamEnd)
                .map_err(|error| match error.kind() {
                    io::ErrorKind::OutOfMemory => Breakdown::WindowTooLarge,
                    _ => Breakdown::Damaged,
                }),
            Member::Zstd(_) => unreachable!("a zstd frame reads for itself"),
        };
        let after = self.totals();
        let (taken, given) = (after.0 - before.0, after.1 - before.1);
        (taken as usize, given as usize, ended)
    }

    fn totals(&self) -> (u64, u64) {
        match self {
            Member::Gzip(decoder) => (decoder.total_in(), decoder.total_out()),
            Member::Bzip2(decoder) => (decoder.total_in(), decoder.total_out()),
            Member::Xz(decoder) => (decoder.total_in(), decoder.total_out()),
            Member::Zstd(_) => (0, 0),
        }
    }
}

fn zstd_breakdown(error: &FrameDecoderError) -> Breakdown {
    let first: &dyn std::error::Error = error;
    let mut causes = std::iter::successors(Some(first), |cause| cause.source());
    match causes.find_map(|cause| cause.downcast_ref::<io::Error>()) {
        Some(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => Breakdown::CutShort,
        _ => Breakdown::Damaged,
    }
}
