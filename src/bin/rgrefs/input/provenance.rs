//! What it takes to read an input's own bytes a second time, so that they can be rewritten.

use std::fs::{File, Metadata};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::Target;
use super::transcoder::ForeignEncoding;
use crate::platform::{self, Blocking};

/// Which inputs are to be read again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rereading {
    /// Regular files and standard input. Any other is refused.
    Files,
    All,
}

pub struct Provenance {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub is_operand: bool,
    /// How the file stood before any of it was read.
    pub metadata: Metadata,
    /// A nameless copy of an input that can only be read once. That is what is searched.
    copy: Option<Arc<File>>,
    /// The encoding from which it is decoded, and the length of the mark before that text.
    pub decoded: Option<(ForeignEncoding, usize)>,
}

impl Provenance {
    /// Puts its copy in place of a `file` that can only be read once.
    pub(super) fn of(
        file: &mut Arc<File>,
        target: &Target,
        rereading: Rereading,
    ) -> io::Result<Provenance> {
        let mut provenance = Provenance {
            path: target.path.clone(),
            is_operand: target.is_operand,
            metadata: file.metadata()?,
            copy: None,
            decoded: None,
        };
        if provenance.path.is_some() {
            if provenance.metadata.is_file() || provenance.metadata.is_dir() {
                return Ok(provenance);
            } else if rereading == Rereading::Files {
                return Err(io::Error::other("not rewritten: it is not a regular file"));
            }
        }
        let no_room = |error: io::Error| {
            let reason = super::describe(&error);
            io::Error::other(format!("cannot be copied to a temporary file: {reason}"))
        };
        let mut copy = tempfile::tempfile().map_err(no_room)?;
        io::copy(&mut Blocking(file), &mut copy).map_err(no_room)?;
        provenance.metadata = copy.metadata()?;
        *file = Arc::clone(provenance.copy.insert(Arc::new(copy)));
        Ok(provenance)
    }

    /// A file is opened anew, since too many may be waiting for each to stay open.
    pub fn reopen(&self) -> io::Result<Arc<File>> {
        let file = match (&self.copy, &self.path) {
            (None, Some(path)) => Arc::new(File::open(path)?),
            (copy, _) => Arc::clone(copy.as_ref().expect("standard input is copied")),
        };
        check_unchanged(&self.metadata, &file.metadata()?)?;
        Ok(file)
    }
}

/// Fails unless the two describe one file, to which nothing has been done between them.
pub fn check_unchanged(earlier: &Metadata, now: &Metadata) -> io::Result<()> {
    let state = |metadata: &Metadata| {
        (
            platform::file_id(metadata),
            metadata.len(),
            metadata.modified().ok(),
            platform::status_changed(metadata),
        )
    };
    (state(earlier) == state(now))
        .then_some(())
        .ok_or_else(changed_meanwhile)
}

pub fn changed_meanwhile() -> io::Error {
    io::Error::other("it has changed since it was read")
}
