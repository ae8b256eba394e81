//! Text to and from a file's encoding, failing wherever anything would be lost.

use std::io;

use encoding_rs::{Decoder, DecoderResult, ISO_2022_JP, UTF_16BE, UTF_16LE};

use crate::input::ForeignEncoding;

/// Decodes piece by piece. A character comes out with the last of its bytes.
pub enum StrictDecoder {
    Whatwg(Decoder),
    Utf32 {
        unit: fn([u8; 4]) -> u32,
        undecoded: Vec<u8>,
    },
}

impl StrictDecoder {
    pub fn new(encoding: ForeignEncoding) -> io::Result<StrictDecoder> {
        Ok(match encoding {
            ForeignEncoding::Whatwg(encoding) if encoding == ISO_2022_JP => {
                return Err(io::Error::other(
                    "ISO-2022-JP cannot be spliced, since its bytes depend on earlier ones",
                ));
            }
            ForeignEncoding::Whatwg(encoding) => {
                StrictDecoder::Whatwg(encoding.new_decoder_without_bom_handling())
            }
            ForeignEncoding::Utf32(unit) => StrictDecoder::Utf32 {
                unit,
                undecoded: Vec::new(),
            },
        })
    }

    /// Appends the text of the next bytes, which with `last` must leave no character open.
    pub fn decode(&mut self, bytes: &[u8], last: bool, text: &mut Vec<u8>) -> io::Result<()> {
        let (name, is_valid) = match self {
            StrictDecoder::Whatwg(decoder) => {
                let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
                let filled = text.len();
                text.resize(filled + room.expect("one piece is far from overflowing"), 0);
                let (result, _, written) =
                    decoder.decode_to_utf8_without_replacement(bytes, &mut text[filled..], last);
                text.truncate(filled + written);
                (
                    decoder.encoding().name(),
                    result == DecoderResult::InputEmpty,
                )
            }
            StrictDecoder::Utf32 { unit, undecoded } => {
                undecoded.extend_from_slice(bytes);
                let (units, rest) = undecoded.as_chunks::<4>();
                let decoded: Option<String> = units
                    .iter()
                    .map(|&bytes| char::from_u32(unit(bytes)))
                    .collect();
                text.extend_from_slice(decoded.as_deref().unwrap_or_default().as_bytes());
                *undecoded = rest.to_vec();
                (
                    "UTF-32",
                    decoded.is_some() && (undecoded.is_empty() || !last),
                )
            }
        };
        let lossy = || io::Error::other(format!("it has bytes that are not valid {name}"));
        is_valid.then_some(()).ok_or_else(lossy)
    }
}

/// Appends bytes that decode to just this text.
pub fn encode(encoding: ForeignEncoding, text: &[u8], bytes: &mut Vec<u8>) -> io::Result<()> {
    let text = str::from_utf8(text)
        .map_err(|_| io::Error::other("the replacement is not UTF-8, so it cannot be encoded"))?;
    match encoding {
        ForeignEncoding::Utf32(unit) => {
            // Reading in either byte order undoes itself.
            let encoded = |character| unit(u32::from(character).to_le_bytes()).to_le_bytes();
            bytes.extend(text.chars().flat_map(encoded));
        }
        ForeignEncoding::Whatwg(encoding) if encoding == UTF_16LE => {
            bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
        }
        ForeignEncoding::Whatwg(encoding) if encoding == UTF_16BE => {
            bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
        }
        ForeignEncoding::Whatwg(encoding) => {
            // An encoder writes what it lacks as `&#1078;`, or as a character that looks like it.
            let (encoded, ..) = encoding.encode(text);
            if encoding.decode_without_bom_handling(&encoded).0 != text {
                let name = encoding.name();
                return Err(io::Error::other(format!(
                    "{name} cannot hold the replacement"
                )));
            }
            bytes.extend_from_slice(&encoded);
        }
    }
    Ok(())
}
