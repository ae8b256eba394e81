//! One face for the decoders of gzip, zstd, xz and bzip2.
//!
//! They are driven a step at a time, and not through their crates' readers, since those drop what
//! they have decoded when they meet damage.

use std::io;

use lzma_rust2::{Action, XzStream};
use zstd_safe::zstd_sys::ZSTD_ErrorCode;
use zstd_safe::{DCtx, DParameter, InBuffer, OutBuffer};

use super::compression::Compression;

/// Why a stream cannot be decoded further.
pub enum Breakdown {
    Damaged,
    CutShort,
    WindowTooLarge,
    /// The data may be sound, but it uses this, which the decoder lacks.
    Unsupported(&'static str),
    Unreadable(io::Error),
}

impl From<io::Error> for Breakdown {
    fn from(error: io::Error) -> Breakdown {
        Breakdown::Unreadable(error)
    }
}

/// The decoder of one member: files that were compressed one by one may be joined.
pub enum Member {
    Gzip(flate2::Decompress),
    Zstd(ZstdFrame),
    /// This one goes on from member to member by itself.
    Xz(Box<XzStream>),
    Bzip2(bzip2::Decompress),
}

pub struct ZstdFrame {
    context: DCtx<'static>,
    /// How many bytes the decoder has asked for next.
    wanted: usize,
    taken: u64,
    given: u64,
}

impl Member {
    pub fn new(format: Compression, largest_window: usize) -> Member {
        match format {
            Compression::Gzip => Member::Gzip(flate2::Decompress::new_gzip(15)),
            Compression::Bzip2 => Member::Bzip2(bzip2::Decompress::new(false)),
            Compression::Xz => {
                let kibibytes = (largest_window >> 10).try_into().unwrap_or(u32::MAX);
                Member::Xz(Box::new(XzStream::new_mem_limit(true, kibibytes)))
            }
            Compression::Zstd => Member::Zstd(ZstdFrame::new(largest_window)),
        }
    }

    /// Gives how much was taken, how much was given, and whether the member has ended.
    pub fn feed(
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
                .map_err(|error| xz_breakdown(&error)),
            Member::Zstd(frame) => frame.feed(bytes, out),
        };
        let after = self.totals();
        let (taken, given) = (after.0 - before.0, after.1 - before.1);
        (taken as usize, given as usize, ended)
    }

    /// How many bytes it has taken and given so far.
    pub fn totals(&self) -> (u64, u64) {
        match self {
            Member::Gzip(decoder) => (decoder.total_in(), decoder.total_out()),
            Member::Bzip2(decoder) => (decoder.total_in(), decoder.total_out()),
            Member::Xz(decoder) => (decoder.total_in(), decoder.total_out()),
            Member::Zstd(frame) => (frame.taken, frame.given),
        }
    }
}

impl ZstdFrame {
    const BLOCK_HEADER: usize = 3;

    fn new(largest_window: usize) -> ZstdFrame {
        // The limit is a power of two, within the bounds that the format sets.
        let bits = usize::BITS - largest_window.saturating_sub(1).leading_zeros();
        let most = if usize::BITS > 32 { 31 } else { 30 };
        let mut context = DCtx::create();
        (context.set_parameter(DParameter::WindowLogMax(bits.clamp(10, most))))
            .expect("the limit is within bounds");
        ZstdFrame {
            context,
            wanted: 0,
            taken: 0,
            given: 0,
        }
    }

    fn feed(&mut self, bytes: &[u8], out: &mut [u8]) -> Result<bool, Breakdown> {
        // A call that fails gives nothing, so none may get past the end of a block. What the
        // decoder asks for includes the header of the next.
        let most = self.wanted.saturating_sub(Self::BLOCK_HEADER).max(1);
        let mut bytes = InBuffer::around(&bytes[..bytes.len().min(most)]);
        let mut out = OutBuffer::around(out);
        self.wanted =
            (self.context.decompress_stream(&mut out, &mut bytes)).map_err(zstd_breakdown)?;
        self.taken += bytes.pos() as u64;
        self.given += out.pos() as u64;
        Ok(self.wanted == 0)
    }
}

fn zstd_breakdown(code: zstd_safe::ErrorCode) -> Breakdown {
    let is = |kind: ZSTD_ErrorCode| code.wrapping_neg() == kind as usize;
    if is(ZSTD_ErrorCode::ZSTD_error_frameParameter_windowTooLarge) {
        Breakdown::WindowTooLarge
    } else if is(ZSTD_ErrorCode::ZSTD_error_dictionary_wrong) {
        Breakdown::Unsupported("a dictionary")
    } else if is(ZSTD_ErrorCode::ZSTD_error_memory_allocation) {
        Breakdown::Unreadable(io::ErrorKind::OutOfMemory.into())
    } else {
        Breakdown::Damaged
    }
}

fn xz_breakdown(error: &io::Error) -> Breakdown {
    match error.kind() {
        io::ErrorKind::OutOfMemory => Breakdown::WindowTooLarge,
        // Only its words tell this from damage.
        _ if error.to_string().contains("multiple non-LZMA2 filters") => {
            Breakdown::Unsupported("a chain of filters")
        }
        _ => Breakdown::Damaged,
    }
}
