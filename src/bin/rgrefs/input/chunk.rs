//! A run of whole records that can be divided and sent between threads without copying.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::mapping::Mapping;

/// Whole records, of which the last may lack its ending only at the end of the input.
#[derive(Clone)]
pub struct Chunk {
    store: ChunkBytes,
    range: Range<usize>,
}

#[derive(Clone)]
enum ChunkBytes {
    Read(Arc<Vec<u8>>),
    Mapped(Arc<Mapping>),
}

impl Chunk {
    pub fn read(bytes: Vec<u8>) -> Chunk {
        Chunk {
            range: 0..bytes.len(),
            store: ChunkBytes::Read(Arc::new(bytes)),
        }
    }

    pub(super) fn mapped(mapping: Arc<Mapping>, range: Range<usize>) -> Chunk {
        Chunk {
            store: ChunkBytes::Mapped(mapping),
            range,
        }
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.store {
            ChunkBytes::Read(bytes) => &bytes[self.range.clone()],
            ChunkBytes::Mapped(mapping) => &mapping.bytes()[self.range.clone()],
        }
    }

    pub fn len(&self) -> usize {
        self.range.len()
    }

    pub fn is_mapped(&self) -> bool {
        matches!(self.store, ChunkBytes::Mapped(_))
    }

    /// Removes the first `length` bytes and returns them.
    pub fn take_front(&mut self, length: usize) -> Chunk {
        let start = self.range.start;
        self.range.start += length;
        Chunk {
            store: self.store.clone(),
            range: start..start + length,
        }
    }

    /// Fails if the file has been truncated under this chunk.
    pub fn check_intact(&self) -> io::Result<()> {
        self.left_by_truncation()
            .map_or(Ok(()), |_| Err(truncation()))
    }

    /// If the file has been truncated under this chunk, how many of its bytes are left.
    ///
    /// Whatever was read from the chunk before a call that returns `None` is the file's true text.
    pub fn left_by_truncation(&self) -> Option<usize> {
        let ChunkBytes::Mapped(mapping) = &self.store else {
            return None;
        };
        let intact = mapping.intact_length();
        (intact < self.range.end).then(|| intact.saturating_sub(self.range.start))
    }
}

/// The error for a mapped file that has lost text which was being searched or printed.
pub fn truncation() -> io::Error {
    let cause = "the file was truncated while it was being searched";
    io::Error::new(io::ErrorKind::UnexpectedEof, cause)
}
