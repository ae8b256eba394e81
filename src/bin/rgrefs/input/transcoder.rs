//! Reading another encoding as UTF-8, with U+FFFD for whatever is malformed.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, Encoding};

/// An encoding whose bytes cannot be searched as they are.
#[derive(Clone, Copy)]
pub enum ForeignEncoding {
    Whatwg(&'static Encoding),
    /// WHATWG, and so `encoding_rs`, leaves UTF-32 out.
    Utf32(fn([u8; 4]) -> u32),
}

pub struct Transcoder<R> {
    bytes: R,
    decoder: CharDecoder,
    decoded: Cursor<String>,
    ended: bool,
}

enum CharDecoder {
    Whatwg(Decoder),
    Utf32 {
        unit: fn([u8; 4]) -> u32,
        undecoded: Vec<u8>,
    },
}

impl<R> Transcoder<R> {
    pub fn new(encoding: ForeignEncoding, bytes: R) -> Transcoder<R> {
        Transcoder {
            bytes,
            decoder: match encoding {
                ForeignEncoding::Whatwg(encoding) => {
                    CharDecoder::Whatwg(encoding.new_decoder_without_bom_handling())
                }
                ForeignEncoding::Utf32(unit) => CharDecoder::Utf32 {
                    unit,
                    undecoded: Vec::new(),
                },
            },
            decoded: Cursor::default(),
            ended: false,
        }
    }
}

impl<R: Read> Read for Transcoder<R> {
    /// Reads no more than it needs to give something, so a slow pipe's lines are not held back.
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let given = self.decoded.read(out)?;
            if given > 0 || out.is_empty() || self.ended {
                return Ok(given);
            }
            let arrived = self.bytes.read(out)?;
            self.ended = arrived == 0;
            self.decoded.set_position(0);
            let text = self.decoded.get_mut();
            text.clear();
            self.decoder.decode(&out[..arrived], self.ended, text);
        }
    }
}

impl CharDecoder {
    fn decode(&mut self, bytes: &[u8], last: bool, text: &mut String) {
        match self {
            CharDecoder::Whatwg(decoder) => {
                let room = decoder.max_utf8_buffer_length(bytes.len());
                text.reserve(room.expect("one read is far from overflowing a length"));
                // With that much room, everything is taken.
                let _ = decoder.decode_to_string(bytes, text, last);
            }
            CharDecoder::Utf32 { unit, undecoded } => {
                undecoded.extend_from_slice(bytes);
                let (units, rest) = undecoded.as_chunks::<4>();
                let characters = units.iter().map(|&bytes| char::from_u32(unit(bytes)));
                let cut_short = (last && !rest.is_empty()).then_some(None);
                let characters = characters.chain(cut_short);
                text.extend(
                    characters.map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)),
                );
                *undecoded = rest.to_vec();
            }
        }
    }
}
