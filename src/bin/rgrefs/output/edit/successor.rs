//! Replacing a file whole or not at all.
//!
//! The new text goes to a file with no name, in the folder of the old one, so nothing is left of it
//! whatever stops the program. Once it is complete and on the disk it gets a temporary name, and is
//! at once renamed over the old one. Signals wait between those two steps.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::Builder;

use crate::input::{check_unchanged, describe};
use crate::platform::{self, HeldSignals};

const PREFIX: &str = ".rgrefs-";
const SUFFIX: &str = ".tmp";
/// The temporary names, which a walk has to pass over.
pub const TEMPORARY_NAMES: &str = ".rgrefs-??????.tmp";

/// A file that is being written to take the place of another.
pub struct Successor {
    file: File,
    /// The other's path, with no symbolic link in it.
    target: PathBuf,
    /// How the other stood when it was read.
    original: Metadata,
}

impl Successor {
    pub fn begin(path: &Path, original: &Metadata) -> io::Result<Successor> {
        let target = call(|| fs::canonicalize(path))?;
        if original.permissions().readonly() || !platform::may_write(&target) {
            return Err(io::Error::other("it has no write permission"));
        } else if platform::has_other_names(original) {
            return Err(io::Error::other(
                "it has other hard links, which would keep the old text",
            ));
        }
        platform::survive_file_size_limit();
        let file = call(|| tempfile::tempfile_in(folder_of(&target)))
            .map_err(because("its folder cannot be written"))?;
        Ok(Successor {
            file,
            target,
            original: original.clone(),
        })
    }

    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    pub fn commit(mut self) -> io::Result<()> {
        let (mut names, folder) = (Builder::new(), folder_of(&self.target));
        names.prefix(PREFIX).suffix(SUFFIX);
        self.complete(&self.file)?;
        // A temporary name is removed when it is dropped, which is before this is.
        let _held = HeldSignals::new();
        let link = |path: &Path| call(|| platform::give_name(&self.file, path));
        let name = match names.make_in(folder, link) {
            Ok(linked) => linked.into_temp_path(),
            // Not every system can name a file that has no name.
            Err(_) => {
                let mut copy = call(|| names.tempfile_in(folder))?;
                call(|| self.file.rewind())?;
                call(|| io::copy(&mut self.file, copy.as_file_mut()))?;
                self.complete(copy.as_file())?;
                copy.into_temp_path()
            }
        };
        check_unchanged(
            &self.original,
            &call(|| fs::symlink_metadata(&self.target))?,
        )?;
        call(|| Ok(name.persist(&self.target)?))
    }

    /// Makes a file like the original in all but its text, and waits until it is on the disk.
    fn complete(&self, file: &File) -> io::Result<()> {
        // In this order, since a change of owner clears capabilities and the set-user-ID bit.
        call(|| platform::copy_owner(&self.original, file))
            .map_err(because("its owner cannot be kept"))?;
        call(|| platform::copy_attributes(&self.target, file))
            .map_err(because("its extended attributes cannot be kept"))?;
        call(|| file.set_permissions(self.original.permissions()))
            .map_err(because("its mode cannot be kept"))?;
        call(|| file.sync_all())
    }
}

impl Write for Successor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        call(|| self.file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().expect("the full path of a file has a folder")
}

fn because(cause: &'static str) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::other(format!("{cause}: {}", describe(&error)))
}

/// A call to the system. Tests make each fail in its turn.
fn call<T>(system_call: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    #[cfg(test)]
    tests::fail_if_due()?;
    system_call()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    thread_local! {
        /// A bit for each call to come, which is set if that is to fail.
        static FAULTS: Cell<u64> = const { Cell::new(0) };
    }

    pub(super) fn fail_if_due() -> io::Result<()> {
        match FAULTS.replace(FAULTS.get() >> 1) & 1 {
            0 => Ok(()),
            _ => Err(io::ErrorKind::StorageFull.into()),
        }
    }

    fn replace(path: &Path, meanwhile: impl FnOnce()) -> io::Result<()> {
        let mut successor = Successor::begin(path, &fs::metadata(path)?)?;
        successor.write_all(b"ne")?;
        successor.write_all(b"w")?;
        meanwhile();
        successor.commit()
    }

    /// Pairs of faults reach the calls that follow a failure to link.
    #[test]
    fn a_fault_at_any_call_leaves_the_old_file_or_the_new_and_no_other() {
        const CALLS: u32 = 20;
        let folder = tempfile::tempdir().unwrap();
        let (path, mut failures) = (folder.path().join("f"), 0);
        for (first, second) in
            (0..CALLS).flat_map(|first| (first..CALLS).map(move |second| (first, second)))
        {
            fs::write(&path, "old").unwrap();
            FAULTS.set(1 << first | 1 << second);
            let outcome = replace(&path, || {});
            let expected = if outcome.is_ok() { "new" } else { "old" };
            assert_eq!(fs::read_to_string(&path).unwrap(), expected);
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
            assert!(
                outcome.is_ok() || first < CALLS - 1,
                "some calls are not tried"
            );
            failures += usize::from(outcome.is_err());
        }
        assert!(failures > 100);
    }

    #[test]
    fn a_file_that_changes_meanwhile_is_left_as_it_then_is() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("f");
        fs::write(&path, "old").unwrap();
        let error = replace(&path, || fs::write(&path, "theirs").unwrap()).unwrap_err();
        assert!(error.to_string().contains("has changed"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "theirs");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
