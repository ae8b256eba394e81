//! What it takes to put one file in the place of another.

pub use system::*;

#[cfg(unix)]
mod system {
    use std::ffi::OsString;
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    use rustix::fs::{Access, AtFlags, CWD};
    use xattr::FileExt;

    /// When anything about the file last changed. No program can set this back.
    pub fn status_changed(metadata: &Metadata) -> Option<(i64, i64)> {
        Some((metadata.ctime(), metadata.ctime_nsec()))
    }

    pub fn has_other_names(metadata: &Metadata) -> bool {
        metadata.nlink() > 1
    }

    pub fn may_write(path: &Path) -> bool {
        rustix::fs::access(path, Access::WRITE_OK).is_ok()
    }

    /// Links a file that was made without a name, which only Linux can do.
    pub fn give_name(file: &File, path: &Path) -> io::Result<()> {
        let open = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(
            CWD,
            open,
            CWD,
            path,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }

    pub fn copy_owner(original: &Metadata, file: &File) -> io::Result<()> {
        let present = file.metadata()?;
        if (present.uid(), present.gid()) == (original.uid(), original.gid()) {
            return Ok(());
        }
        fchown(file, Some(original.uid()), Some(original.gid()))
    }

    /// Gives a file the extended attributes of another, and takes away any that it has inherited
    /// from its folder, such as a list of who may read it.
    pub fn copy_attributes(original: &Path, file: &File) -> io::Result<()> {
        let listed = |names: io::Result<xattr::XAttrs>| match names {
            Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
            names => names.map(Vec::<OsString>::from_iter),
        };
        let wanted = listed(xattr::list(original))?;
        for name in listed(file.list_xattr())? {
            if !wanted.contains(&name) {
                file.remove_xattr(name)?;
            }
        }
        for name in wanted {
            // A security label may be right already, and not ours to set.
            if let Some(value) = xattr::get(original, &name)?
                && file.get_xattr(&name)?.as_ref() != Some(&value)
            {
                file.set_xattr(name, &value)?;
            }
        }
        Ok(())
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub fn status_changed(_: &Metadata) -> Option<(i64, i64)> {
        None
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn may_write(_: &Path) -> bool {
        true
    }

    pub fn give_name(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn copy_attributes(_: &Path, _: &File) -> io::Result<()> {
        Ok(())
    }
}
