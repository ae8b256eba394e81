//! Telling compressed data by its first bytes or by its name.

use std::path::Path;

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

/// What a signature stands for: a format that is read, or the name of one that is not.
type Packing = Result<Compression, &'static str>;

/// How streams start, with `?` for any byte and `_` for any of `0x50..=0x5F`. The first four bytes
/// of bzip2 could be text, so its first block's mark, or that of an empty stream, is asked for too.
const SIGNATURES: [(&[u8], Packing); 18] = [
    (b"\x1F\x8B\x08", Ok(Compression::Gzip)),
    (b"\x28\xB5\x2F\xFD", Ok(Compression::Zstd)),
    // A frame to be skipped, such as pzstd starts with.
    (b"_\x2A\x4D\x18", Ok(Compression::Zstd)),
    (b"\xFD7zXZ\0", Ok(Compression::Xz)),
    (b"BZh?1AY&SY", Ok(Compression::Bzip2)),
    (b"BZh?\x17\x72\x45\x38\x50\x90", Ok(Compression::Bzip2)),
    (b"\x04\x22\x4D\x18", Err("lz4")),
    (b"\x02\x21\x4C\x18", Err("lz4")),
    // lzma has no mark. Its header is a byte of settings, nearly always 0x5D, the size of its
    // dictionary, and that of its text or all ones. The data then starts with a zero.
    (b"?\0???\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0", Err("lzma")),
    (b"\x5D\0????????\0\0\0\0", Err("lzma")),
    (b"PK\x03\x04", Err("zip")),
    (b"PK\x05\x06", Err("zip")),
    (b"PK\x07\x08", Err("zip")),
    (b"7z\xBC\xAF\x27\x1C", Err("7z")),
    (b"LZIP\x01", Err("lzip")),
    (b"\x89LZO\0", Err("lzop")),
    (b"\x1F\x9D\x90", Err("compress (.Z)")),
    (b"Rar!\x1A\x07", Err("rar")),
];

/// How each member of BGZF starts: it is gzip with a field called `BC`.
pub(super) const BGZF_HEADER: &[u8] = b"\x1F\x8B\x08\x04????????BC\x02\0";

impl Compression {
    /// The format of data that starts so, if it has one. The error names one that is not read.
    pub(super) fn of_content(head: &[u8]) -> Option<Packing> {
        let mut signatures = SIGNATURES.iter();
        signatures.find_map(|&(signature, format)| starts_with(head, signature).then_some(format))
    }

    /// Whether more bytes could complete a signature.
    pub(super) fn needs_more(head: &[u8]) -> bool {
        (SIGNATURES.iter())
            .any(|(signature, _)| signature.len() > head.len() && agrees(head, signature))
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

pub(super) fn starts_with(head: &[u8], signature: &[u8]) -> bool {
    head.len() >= signature.len() && agrees(head, signature)
}

/// Whether they agree as far as the shorter goes.
fn agrees(head: &[u8], signature: &[u8]) -> bool {
    (head.iter().zip(signature)).all(|(&byte, &wanted)| match wanted {
        b'?' => true,
        b'_' => byte >> 4 == 5,
        _ => byte == wanted,
    })
}
