//! What differs between operating systems, apart from mapping files.

mod replacing;
mod signals;

use std::fs::File;
use std::io::{self, Read, Write};

pub use replacing::*;
pub use signals::*;
pub use system::*;

/// Tells one file from another, whatever their names.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct FileId {
    device: u64,
    inode: u64,
}

/// One read, which waits even if the stream is non-blocking.
pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    patiently(file, false, || file.read(buffer))
}

/// A stream whose reads wait even if it is non-blocking.
pub struct Blocking<'a>(pub &'a File);

impl Read for Blocking<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read(self.0, buffer)
    }
}

/// Adds what one read of at most so many bytes gives.
pub fn append(
    text: &mut Vec<u8>,
    most: usize,
    read: impl FnOnce(&mut [u8]) -> io::Result<usize>,
) -> io::Result<usize> {
    let filled = text.len();
    text.resize(filled + most, 0);
    let outcome = read(&mut text[filled..]);
    text.truncate(filled + outcome.as_ref().unwrap_or(&0));
    outcome
}

/// As [`append`] with [`read_at`]. Clearing the room first would add a twentieth to the search of a tree.
#[cfg(all(unix, target_pointer_width = "64"))]
#[allow(unsafe_code)]
pub fn append_at(file: &File, text: &mut Vec<u8>, most: usize, position: u64) -> io::Result<usize> {
    text.reserve(most);
    let descriptor = std::os::fd::AsRawFd::as_raw_fd(file);
    let room = text.spare_capacity_mut().as_mut_ptr().cast();
    // SAFETY: the descriptor is open, and there is room for `most` bytes.
    let outcome = unsafe { libc::pread(descriptor, room, most, position.cast_signed()) };
    let length = usize::try_from(outcome).map_err(|_| io::Error::last_os_error())?;
    // SAFETY: the call has written so many bytes of that room.
    unsafe { text.set_len(text.len() + length) };
    Ok(length)
}

#[cfg(not(all(unix, target_pointer_width = "64")))]
pub fn append_at(file: &File, text: &mut Vec<u8>, most: usize, position: u64) -> io::Result<usize> {
    append(text, most, |room| read_at(file, room, position))
}

/// Writes everything, and waits even if the stream is non-blocking.
pub fn write_all(mut file: &File, mut text: &[u8]) -> io::Result<()> {
    while !text.is_empty() {
        match patiently(file, true, || file.write(text))? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            written => text = &text[written..],
        }
    }
    Ok(())
}

/// Lets the writer of a pipe that has been found full run further ahead, so that the two processes
/// take turns less often. Anything but a pipe is left as it is.
#[allow(unsafe_code)]
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and this request takes an integer and touches no memory.
    unsafe {
        libc::fcntl(
            std::os::fd::AsRawFd::as_raw_fd(file),
            libc::F_SETPIPE_SZ,
            1 << 19,
        );
    }
}

fn patiently(
    file: &File,
    writing: bool,
    mut transfer: impl FnMut() -> io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match transfer() {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => await_ready(file, writing),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

#[cfg(unix)]
mod system {
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::os::fd::{AsFd, AsRawFd};
    use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};

    use super::FileId;

    /// A standard stream without the standard library's buffer and lock. It shares its position.
    pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
        Ok(stream.as_fd().try_clone_to_owned()?.into())
    }

    pub fn file_id(metadata: &Metadata) -> Option<FileId> {
        Some(FileId {
            device: metadata.dev(),
            inode: metadata.ino(),
        })
    }

    pub fn is_null_device(metadata: &Metadata) -> bool {
        metadata.file_type().is_char_device()
            && fs::metadata("/dev/null").is_ok_and(|null| null.rdev() == metadata.rdev())
    }

    /// Whether standard input is a file, a pipe or a socket, and so was given text to search.
    pub fn stdin_is_redirected() -> bool {
        let metadata = unbuffered(io::stdin()).and_then(|file| file.metadata());
        let kind = metadata.map(|metadata| metadata.file_type());
        kind.is_ok_and(|kind| kind.is_file() || kind.is_fifo() || kind.is_socket())
    }

    /// Whether the locale that the environment names is installed and uses UTF-8. No other thread
    /// may be running.
    #[allow(unsafe_code)]
    pub fn locale_is_utf8() -> bool {
        // SAFETY: the names end with a NUL, and no other thread uses the locale. `nl_langinfo`
        // gives a string that is valid until the locale changes, which is after its last use.
        unsafe {
            libc::setlocale(libc::LC_ALL, c"".as_ptr());
            let is_utf8 = std::ffi::CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
            libc::setlocale(libc::LC_ALL, c"C".as_ptr());
            is_utf8
        }
    }

    /// Leaves the file's own position alone, which other processes may share.
    pub fn read_at(file: &File, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        file.read_at(buffer, position)
    }

    /// Waits until a stream that another process has made non-blocking is ready.
    #[allow(unsafe_code)]
    pub(super) fn await_ready(file: &File, writing: bool) {
        let mut request = libc::pollfd {
            fd: file.as_raw_fd(),
            events: if writing { libc::POLLOUT } else { libc::POLLIN },
            revents: 0,
        };
        // SAFETY: the pointer is to one valid `pollfd`. If the call fails, the caller tries again.
        unsafe { libc::poll(&raw mut request, 1, -1) };
    }

    /// Rust ignores SIGPIPE, but a pipeline expects a filter to die of it.
    #[allow(unsafe_code)]
    pub fn end_silently_on_closed_pipe() {
        // SAFETY: restoring a signal's default action runs no code of ours and has no precondition.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
    }

    /// For a program to which a reader that has had enough is a success.
    #[allow(unsafe_code)]
    pub fn succeed_on_closed_pipe() {
        extern "C" fn succeed(_: libc::c_int) {
            // SAFETY: `_exit` is async-signal-safe and has no precondition.
            unsafe { libc::_exit(0) }
        }
        // SAFETY: the handler has the signature of one, and calls only what a handler may.
        unsafe { libc::signal(libc::SIGPIPE, succeed as *const () as usize) };
    }
}

#[cfg(windows)]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::windows::{fs::FileExt, io::AsHandle};

    use super::FileId;

    pub fn unbuffered(stream: impl AsHandle) -> io::Result<File> {
        Ok(stream.as_handle().try_clone_to_owned()?.into())
    }

    pub fn file_id(_: &Metadata) -> Option<FileId> {
        None
    }

    pub fn is_null_device(_: &Metadata) -> bool {
        false
    }

    pub fn stdin_is_redirected() -> bool {
        !io::IsTerminal::is_terminal(&io::stdin())
    }

    pub fn locale_is_utf8() -> bool {
        let names = ["LC_ALL", "LC_CTYPE", "LANG"].map(std::env::var);
        let name = names.into_iter().flatten().find(|name| !name.is_empty());
        name.is_some_and(|name| name.to_ascii_lowercase().replace('-', "").contains("utf8"))
    }

    pub fn read_at(file: &File, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        file.seek_read(buffer, position)
    }

    pub(super) fn await_ready(_: &File, _: bool) {
        std::thread::yield_now();
    }

    /// There is no signal here: the write fails, and the console says nothing of it.
    pub fn end_silently_on_closed_pipe() {}

    pub fn succeed_on_closed_pipe() {}
}
