//! The template of `--replace`.
//!
//! It is parsed once, before any text is seen, so a `$` in captured text is only ever copied.

use std::ops::Range;

use bstr::ByteSlice;

use crate::search::Record;

pub struct Template(Vec<Piece>);

enum Piece {
    Text(Vec<u8>),
    Match,
    /// Counted from zero for group 1.
    Group(usize),
    Named(Box<str>),
}

impl Template {
    /// A `$` that starts nothing stands for itself.
    pub fn parse(mut text: &[u8]) -> Template {
        let mut pieces = Vec::new();
        while let Some((literal, rest)) = text.split_once_str("$") {
            let (piece, length) = match rest {
                [b'$', ..] => (Piece::Text(b"$".to_vec()), 1),
                _ => reference(rest).unwrap_or((Piece::Text(b"$".to_vec()), 0)),
            };
            pieces.extend([Piece::Text(literal.to_vec()), piece]);
            text = &rest[length..];
        }
        pieces.push(Piece::Text(text.to_vec()));
        Template(pieces)
    }

    pub(super) fn needs_groups(&self) -> bool {
        (self.0.iter()).any(|piece| matches!(piece, Piece::Group(_) | Piece::Named(_)))
    }

    /// Appends the replacement for the record's match number `index`. A group that is unset, or
    /// that the matching pattern does not have, gives nothing.
    pub(super) fn expand(&self, record: &Record<'_>, index: usize, out: &mut Vec<u8>) {
        let groups = record
            .groups
            .get(index)
            .map_or(&[][..], |found| &found.groups);
        let text_of =
            |span: Option<&Range<usize>>| span.map_or(&[][..], |span| &record.body[span.clone()]);
        for piece in &self.0 {
            out.extend_from_slice(match piece {
                Piece::Text(text) => text,
                Piece::Match => text_of(record.spans.get(index)),
                Piece::Group(place) => {
                    text_of(groups.get(*place).and_then(|group| group.span.as_ref()))
                }
                Piece::Named(name) => {
                    let mut named = groups
                        .iter()
                        .filter(|group| group.name.as_ref() == Some(name));
                    text_of(named.find_map(|group| group.span.as_ref()))
                }
            });
        }
    }
}

/// Reads what follows a `$`, and gives its length. In `$1st` the number ends with its digits.
fn reference(text: &[u8]) -> Option<(Piece, usize)> {
    let run = |belongs: fn(&u8) -> bool| text.iter().take_while(|byte| belongs(byte)).count();
    let (name, length) = match text.first()? {
        b'{' => {
            let close = text.find_byte(b'}')?;
            (&text[1..close], close + 1)
        }
        first => {
            let length = if first.is_ascii_digit() {
                run(u8::is_ascii_digit)
            } else {
                run(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
            };
            (&text[..length], length)
        }
    };
    let name = name.to_str().ok().filter(|name| !name.is_empty())?;
    let piece = match name.parse::<usize>() {
        Ok(0) => Piece::Match,
        Ok(number) => Piece::Group(number - 1),
        Err(_) => Piece::Named(name.into()),
    };
    Some((piece, length))
}
