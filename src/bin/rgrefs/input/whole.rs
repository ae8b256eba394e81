//! Reading an input into one chunk, to be searched together with others.

use std::io;

use memchr::{memchr, memchr_iter};

use super::{Binary, Chunk, Input, InputSettings, Portion, Source};

/// All of an input.
pub enum WholeInput {
    Text(Chunk),
    Binary,
    /// It has at least this many bytes, which is more than may be held.
    TooLong(usize),
    /// Its end was not reached within the time limit.
    Overdue,
}

impl WholeInput {
    /// Fails if any of the input cannot be read, or breaks its format. With `may_stay_mapped` the
    /// chunk may keep its file open.
    pub fn read(
        input: &Input,
        mut source: Source,
        settings: &InputSettings,
        may_stay_mapped: bool,
    ) -> io::Result<WholeInput> {
        let heeds_nul = input.binary != Binary::Text
            && input.sequences.is_none()
            && !settings.records.end_with_nul();
        if heeds_nul && input.early_nul.is_some() {
            return Ok(WholeInput::Binary);
        }
        // The first chunk is usually the only one, and then need not be copied.
        let (mut only, mut copied) = (None, Vec::new());
        while let Some(portion) = source.next()? {
            let chunk = match portion {
                Portion::Records(chunk) if !heeds_nul || memchr(0, chunk.bytes()).is_none() => {
                    chunk
                }
                Portion::Records(_) | Portion::Nul(_) => return Ok(WholeInput::Binary),
                Portion::Oversized { bytes, .. } => return Ok(WholeInput::TooLong(bytes)),
                Portion::Overdue => return Ok(WholeInput::Overdue),
            };
            if copied.is_empty() && source.is_exhausted() && (may_stay_mapped || !chunk.is_mapped())
            {
                only = Some(chunk);
            } else if copied.len() + chunk.len() > settings.longest_record {
                return Ok(WholeInput::TooLong(copied.len() + chunk.len()));
            } else {
                copied.extend_from_slice(chunk.bytes());
                chunk.check_intact()?;
            }
        }
        let chunk = only.unwrap_or_else(|| Chunk::read(copied));
        check_entries(input, chunk.bytes())?;
        Ok(WholeInput::Text(chunk))
    }
}

fn check_entries(input: &Input, text: &[u8]) -> io::Result<()> {
    let mut position = 0;
    while let Some(entry) =
        (input.sequences).and_then(|format| format.entry(text, position).transpose())
    {
        let entry = entry.map_err(|malformed| {
            let line = memchr_iter(b'\n', &text[..malformed.offset]).count() + 1;
            io::Error::other(format!("line {line}: {}", malformed.reason))
        })?;
        position = entry.place.end;
    }
    Ok(())
}
