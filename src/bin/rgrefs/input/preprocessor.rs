//! Reading a file through another program.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::{self, JoinHandle};

use bstr::ByteSlice;
use ignore::overrides::Override;

use super::describe;

/// The formats that are known by name and have no decoder here, with the commands that read them.
const OUTSIDE_DECODERS: [(&str, &str, &[&str]); 4] = [
    ("lz4", "lz4", &["-d", "-c"]),
    ("lzma", "xz", &["--format=lzma", "-d", "-c"]),
    ("br", "brotli", &["-d", "-c"]),
    ("Z", "uncompress", &["-c"]),
];

/// A program that is given a file's name, and whose output is searched in place of the file.
pub struct Preprocessor {
    pub program: OsString,
    pub globs: Override,
}

/// The output of a running program. Reading its end fails if the program did.
pub struct ProgramOutput {
    program: OsString,
    child: Child,
    messages: Option<JoinHandle<Vec<u8>>>,
}

impl Preprocessor {
    /// Gives `None` for a file that the globs leave alone.
    pub(super) fn start(&self, path: &Path, file: &File) -> Option<io::Result<ProgramOutput>> {
        let start = || {
            ProgramOutput::start(&self.program, &[path], file).map_err(|error| {
                let program = self.program.display();
                io::Error::other(format!("cannot start {program}: {}", describe(&error)))
            })
        };
        (!self.globs.matched(path, false).is_ignore()).then(start)
    }
}

/// Gives `None` unless the name calls for an outside decoder and that is installed.
pub(super) fn start_decoder(path: &Path, file: &File) -> Option<ProgramOutput> {
    let extension = path.extension()?;
    let (_, program, arguments) = OUTSIDE_DECODERS.iter().find(|row| extension == row.0)?;
    ProgramOutput::start(program.as_ref(), arguments, file).ok()
}

impl ProgramOutput {
    fn start(program: &OsStr, arguments: &[impl AsRef<OsStr>], file: &File) -> io::Result<Self> {
        let mut child = Command::new(program)
            .args(arguments)
            .stdin(file.try_clone()?)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let mut stderr = child.stderr.take().expect("it was piped");
        // Unread, they could fill their pipe and stop the program.
        let messages = thread::Builder::new().spawn(move || {
            let mut text = Vec::new();
            let _ = stderr.read_to_end(&mut text);
            text
        });
        Ok(ProgramOutput {
            program: program.to_owned(),
            child,
            messages: messages.ok(),
        })
    }
}

impl Read for ProgramOutput {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let length = self
            .child
            .stdout
            .as_mut()
            .expect("it was piped")
            .read(out)?;
        if length > 0 || out.is_empty() {
            return Ok(length);
        }
        let status = self.child.wait()?;
        if status.success() {
            return Ok(0);
        }
        let messages = self.messages.take().and_then(|reader| reader.join().ok());
        let messages = messages.unwrap_or_default();
        let (program, messages) = (self.program.display(), messages.trim().as_bstr());
        Err(io::Error::other(format!(
            "{program} failed ({status}): {messages}"
        )))
    }
}

impl Drop for ProgramOutput {
    /// A program whose output is no longer wanted dies of the closed pipe.
    fn drop(&mut self) {
        drop(self.child.stdout.take());
        let _ = self.child.wait();
    }
}
