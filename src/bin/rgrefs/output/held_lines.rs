//! Lines of output that have to wait until another line is complete.
//!
//! `--copies` prints its lines after the line of the match, and one line can have millions of
//! matches. What does not fit in a megabyte therefore waits in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use super::console::Console;

const MOST_IN_MEMORY: usize = 1 << 20;

#[derive(Default)]
pub(super) struct HeldLines {
    /// The earlier lines, and how many bytes of the file they are.
    file: Option<(File, u64)>,
    /// There is no file to be had, or no more room in it.
    cannot_spill: bool,
    lines: Vec<u8>,
}

impl HeldLines {
    /// Where the next line is to be written.
    pub(super) fn buffer(&mut self) -> &mut Vec<u8> {
        if self.lines.len() > MOST_IN_MEMORY && !self.cannot_spill {
            self.cannot_spill = self.spill().is_err();
        }
        &mut self.lines
    }

    /// Prints the lines, each of which ends with `line_end`.
    #[inline]
    pub(super) fn release(&mut self, line_end: u8, console: &mut Console) {
        if let Some((file, length)) = self.file.take()
            && let Err(error) = print_file(file, length, line_end, console)
        {
            console.fail_with(error);
        }
        if !self.lines.is_empty() {
            print(&self.lines, line_end, console);
            self.lines.clear();
        }
    }

    fn spill(&mut self) -> io::Result<()> {
        let (file, length) = match &mut self.file {
            Some(open) => open,
            none => none.insert((tempfile::tempfile()?, 0)),
        };
        file.write_all(&self.lines)?;
        *length += self.lines.len() as u64;
        self.lines.clear();
        Ok(())
    }
}

#[cold]
fn print_file(mut file: File, length: u64, line_end: u8, console: &mut Console) -> io::Result<()> {
    file.rewind()?;
    let (mut file, mut block) = (file.take(length), vec![0; 64 << 10]);
    loop {
        match file.read(&mut block)? {
            0 => return Ok(()),
            read => print(&block[..read], line_end, console),
        }
    }
}

fn print(lines: &[u8], line_end: u8, console: &mut Console) {
    for line in lines.split_inclusive(|&byte| byte == line_end) {
        console.put(line);
        if line.last() == Some(&line_end) {
            console.end_line();
        }
    }
}
