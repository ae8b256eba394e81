//! Where the new text of one input goes until it is known to be wanted.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::diff::Diff;
use super::reader::Stretch;
use super::splice::{FileBytes, Sink, are_equal};
use super::successor::Successor;
use crate::input::Provenance;

const BUFFER_SIZE: usize = 64 << 10;
/// A text that is held goes to a nameless file past this size.
const MOST_IN_MEMORY: usize = 16 << 20;

pub enum Revision {
    /// Straight into the file that will replace the input.
    Beside(BufWriter<Successor>),
    /// For standard output, or for a file that has to wait for others.
    Held(BufWriter<SpooledTempFile>),
    Diff(Box<Diff>),
}

/// A revision that is complete, and differs from its input.
pub enum Revised {
    Beside(Successor),
    Held(SpooledTempFile),
    Diff(SpooledTempFile),
}

impl Revision {
    pub fn beside(successor: Successor) -> Revision {
        Revision::Beside(BufWriter::with_capacity(BUFFER_SIZE, successor))
    }

    pub fn held() -> Revision {
        Revision::Held(BufWriter::with_capacity(
            BUFFER_SIZE,
            SpooledTempFile::new(MOST_IN_MEMORY),
        ))
    }

    /// Gives `None` if the changes undo each other.
    pub fn finish(self, provenance: &Provenance) -> io::Result<Option<Revised>> {
        Ok(match self {
            Revision::Beside(writer) => {
                let mut successor = writer.into_inner()?;
                differs(successor.file(), provenance)?.then_some(Revised::Beside(successor))
            }
            Revision::Held(writer) => {
                let mut text = writer.into_inner()?;
                differs(&mut text, provenance)?.then_some(Revised::Held(text))
            }
            Revision::Diff(diff) => diff.finish()?.map(Revised::Diff),
        })
    }
}

impl Sink for Revision {
    fn keep(&mut self, stretch: Stretch<'_>) -> io::Result<()> {
        match self {
            Revision::Beside(writer) => writer.write_all(stretch.bytes),
            Revision::Held(writer) => writer.write_all(stretch.bytes),
            Revision::Diff(diff) => diff.keep(stretch),
        }
    }

    fn change(&mut self, old: Stretch<'_>, new: Stretch<'_>) -> io::Result<()> {
        match self {
            Revision::Diff(diff) => diff.change(old, new),
            _ => self.keep(new),
        }
    }
}

/// Whether a text that has just been written is not that of the input.
fn differs(text: &mut (impl Read + Seek), provenance: &Provenance) -> io::Result<bool> {
    if text.stream_position()? != provenance.metadata.len() {
        return Ok(true);
    }
    text.rewind()?;
    Ok(!are_equal(
        BufReader::new(text),
        FileBytes::of(provenance.reopen()?),
    )?)
}
