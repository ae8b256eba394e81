//! Reading the start of an input, from which its format is told.

use std::io;

use super::stream::Buffered;
use super::{Compression, InputSettings, NulRule, SequenceFormat, Unit};

/// A NUL within this many bytes makes an input binary from its start. Also the size of a read.
pub const HEAD: usize = 64 << 10;

/// Reads a pipe until its compression and its encoding can be told.
pub fn await_head(head: &mut Buffered, settings: &InputSettings) -> io::Result<()> {
    while head.read_ahead(HEAD - head.pending.len())? && head.pending.len() < HEAD {
        let bytes = &head.pending[..];
        let has_record = match settings.unit {
            Unit::Sequence => bytes.contains(&b'\n') || bytes.contains(&b'\r'),
            _ => settings.chunker().first_end(bytes, 0).is_some(),
        };
        let is_known = Compression::of_content(bytes).is_some()
            || !(Compression::needs_more(bytes) && !has_record
                || settings.decoding.needs_more(bytes, has_record));
        if is_known {
            break;
        }
    }
    Ok(())
}

/// Reads the head of a file. A small file gets a small buffer.
pub fn fill(head: &mut Buffered, expected: usize, settings: &InputSettings) -> io::Result<()> {
    let size = match settings.nul_rule {
        NulRule::FromRead(size) => size,
        _ => HEAD,
    };
    while !head.ended && head.pending.len() < size {
        let filled = head.pending.len();
        let wanted = expected
            .checked_sub(filled)
            .map_or(size, |left| left.saturating_add(1));
        if !head.read_ahead(wanted.min(size - filled))? {
            break;
        }
        // There was room for more, so the file is as long as it claims. That saves a read.
        head.ended |= head.pending.len() == expected && expected < size;
    }
    Ok(())
}

/// Gives `None` for an input of nothing but blank lines.
pub fn sequence_format(
    head: &mut Buffered,
    compression: Option<Compression>,
    settings: &InputSettings,
) -> io::Result<Option<SequenceFormat>> {
    let mut blank = 0;
    while head.pending[blank..].trim_ascii_start().is_empty() {
        if head.ended {
            return Ok(None);
        } else if blank > settings.longest_record {
            break;
        }
        blank = head.pending.len();
        head.read_once(HEAD)?;
    }
    let reason = match (SequenceFormat::of(&head.pending), compression) {
        (Some(format), _) => return Ok(Some(format)),
        (None, Some(format)) => format!("it is {} data; add --decompress", format.name()),
        (None, None) => "it starts with neither '>' nor '@'".into(),
    };
    let message = format!("not FASTA or FASTQ: {reason}");
    Err(io::Error::new(io::ErrorKind::InvalidData, message))
}
