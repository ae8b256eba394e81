//! The unified diff of one file, made as its text goes by.
//!
//! The changes are known, so none has to be searched for. Each is widened to whole lines, and lines
//! that are the same at its two ends become context. A hunk's header counts its lines, so its body
//! waits in a spool, which moves to a nameless file if it grows large.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Seek, Write};
use std::mem;

use bstr::ByteSlice;
use tempfile::SpooledTempFile;

use super::reader::Stretch;
use super::splice::Sink;

const CONTEXT: usize = 3;
const MOST_IN_MEMORY: usize = 1 << 20;

/// The colours of `git diff`.
const BOLD: &str = "1";
const RED: &str = "31";
const GREEN: &str = "32";
const CYAN: &str = "36";

pub struct Diff {
    /// The headers and the hunks that are complete.
    output: Lines,
    has_hunks: bool,
    /// The present lines, before and after their changes, until both are at the end of one.
    old: Vec<u8>,
    new: Vec<u8>,
    /// The latest unchanged lines, which are in no hunk yet.
    unchanged: VecDeque<Vec<u8>>,
    /// How many old lines and new ones there have been.
    counts: [u64; 2],
    /// The same at the start of the open hunk, if there is one.
    hunk_start: Option<[u64; 2]>,
    body: Lines,
    /// New lines wait until all the old ones that they replace are in the body.
    added: Lines,
}

/// Lines of a diff, held until it is their turn.
struct Lines {
    spool: BufWriter<SpooledTempFile>,
    is_colored: bool,
}

impl Lines {
    fn new(is_colored: bool) -> Lines {
        let spool = BufWriter::new(SpooledTempFile::new(MOST_IN_MEMORY));
        Lines { spool, is_colored }
    }

    fn put(&mut self, color: Option<&str>, prefix: &str, line: &[u8]) -> io::Result<()> {
        let text = line.strip_suffix(b"\n").unwrap_or(line);
        let color = color.filter(|_| self.is_colored);
        if let Some(color) = color {
            write!(self.spool, "\x1B[{color}m")?;
        }
        self.spool.write_all(prefix.as_bytes())?;
        self.spool.write_all(text)?;
        self.spool.write_all(color.map_or(b"\n", |_| b"\x1B[m\n"))?;
        if text.len() == line.len() {
            self.spool.write_all(b"\\ No newline at end of file\n")?;
        }
        Ok(())
    }

    fn move_to(&mut self, other: &mut Lines) -> io::Result<()> {
        self.spool.flush()?;
        let spool = self.spool.get_mut();
        spool.rewind()?;
        io::copy(spool, &mut other.spool)?;
        *spool = SpooledTempFile::new(MOST_IN_MEMORY);
        Ok(())
    }
}

impl Diff {
    pub fn new(name: &[u8], is_colored: bool) -> io::Result<Diff> {
        let (mut output, line) = (Lines::new(is_colored), [&quoted(name)[..], b"\n"].concat());
        output.put(Some(BOLD), "--- ", &line)?;
        output.put(Some(BOLD), "+++ ", &line)?;
        Ok(Diff {
            output,
            has_hunks: false,
            old: Vec::new(),
            new: Vec::new(),
            unchanged: VecDeque::new(),
            counts: [0; 2],
            hunk_start: None,
            body: Lines::new(is_colored),
            added: Lines::new(is_colored),
        })
    }

    /// The whole diff, unless no line differs.
    pub fn finish(mut self) -> io::Result<Option<SpooledTempFile>> {
        self.settle_lines()?;
        self.close_hunk()?;
        let output = self.output.spool.into_inner()?;
        Ok(self.has_hunks.then_some(output))
    }

    /// Deals with the present lines.
    fn settle_lines(&mut self) -> io::Result<()> {
        let (mut old, mut new) = (mem::take(&mut self.old), mem::take(&mut self.new));
        let (mut removed, mut added) = (&old[..], &new[..]);
        while let Some(line) = removed.lines_with_terminator().next()
            && Some(line) == added.lines_with_terminator().next()
        {
            self.pass(line)?;
            (removed, added) = (&removed[line.len()..], &added[line.len()..]);
        }
        let from_end =
            (removed.lines_with_terminator().rev()).zip(added.lines_with_terminator().rev());
        let alike = from_end.take_while(|(old, new)| old == new);
        let tail: usize = alike.map(|(line, _)| line.len()).sum();
        let (removed, after) = removed.split_at(removed.len() - tail);
        self.differ(removed, &added[..added.len() - tail])?;
        (after.lines_with_terminator()).try_for_each(|line| self.pass(line))?;
        old.clear();
        new.clear();
        (self.old, self.new) = (old, new);
        Ok(())
    }

    /// Takes a line that has not changed.
    fn pass(&mut self, line: &[u8]) -> io::Result<()> {
        if self.unchanged.len() == 2 * CONTEXT {
            self.close_hunk()?;
        }
        let is_full = self.hunk_start.is_none() && self.unchanged.len() == CONTEXT;
        let mut held = (is_full.then(|| self.unchanged.pop_front()).flatten()).unwrap_or_default();
        line.clone_into(&mut held);
        self.unchanged.push_back(held);
        self.counts = self.counts.map(|count| count + 1);
        Ok(())
    }

    fn differ(&mut self, removed: &[u8], added: &[u8]) -> io::Result<()> {
        if removed.is_empty() && added.is_empty() {
            return Ok(());
        }
        let context = self.unchanged.len();
        (self.hunk_start).get_or_insert(self.counts.map(|count| count - context as u64));
        if context > 0 {
            self.put_context(context)?;
        }
        for line in removed.lines_with_terminator() {
            self.body.put(Some(RED), "-", line)?;
            self.counts[0] += 1;
        }
        for line in added.lines_with_terminator() {
            self.added.put(Some(GREEN), "+", line)?;
            self.counts[1] += 1;
        }
        Ok(())
    }

    fn put_context(&mut self, count: usize) -> io::Result<()> {
        self.added.move_to(&mut self.body)?;
        (self.unchanged.drain(..count)).try_for_each(|line| self.body.put(None, " ", &line))
    }

    fn close_hunk(&mut self) -> io::Result<()> {
        let Some(start) = self.hunk_start.take() else {
            return Ok(());
        };
        self.put_context(self.unchanged.len().min(CONTEXT))?;
        let [old, new] = [0, 1].map(|side| {
            match self.counts[side] - self.unchanged.len() as u64 - start[side] {
                // An empty range is known by the line before it.
                0 => format!("{},0", start[side]),
                1 => format!("{}", start[side] + 1),
                length => format!("{},{length}", start[side] + 1),
            }
        });
        let header = format!("@@ -{old} +{new} @@\n");
        self.output.put(Some(CYAN), "", header.as_bytes())?;
        self.has_hunks = true;
        self.body.move_to(&mut self.output)
    }
}

impl Sink for Diff {
    fn keep(&mut self, stretch: Stretch<'_>) -> io::Result<()> {
        for line in stretch.text.lines_with_terminator() {
            let is_ended = line.ends_with(b"\n");
            if is_ended && self.old.is_empty() && self.new.is_empty() {
                self.pass(line)?;
                continue;
            }
            self.old.extend_from_slice(line);
            self.new.extend_from_slice(line);
            if is_ended {
                self.settle_lines()?;
            }
        }
        Ok(())
    }

    fn change(&mut self, old: Stretch<'_>, new: Stretch<'_>) -> io::Result<()> {
        self.old.extend_from_slice(old.text);
        self.new.extend_from_slice(new.text);
        let is_whole = |lines: &[u8]| lines.last().is_none_or(|&last| last == b'\n');
        if is_whole(&self.old) && is_whole(&self.new) {
            self.settle_lines()?;
        }
        Ok(())
    }
}

/// A name as `patch` and `git apply` read it: in C's quotes, if it has anything that could end it.
fn quoted(name: &[u8]) -> Vec<u8> {
    let is_plain = |byte: &u8| !(byte.is_ascii_control() || b" \"\\".contains(byte));
    if name.iter().all(is_plain) {
        return name.to_vec();
    }
    let mut quoted = vec![b'"'];
    for &byte in name {
        match byte {
            b'"' | b'\\' => quoted.extend([b'\\', byte]),
            b'\n' => quoted.extend(br"\n"),
            b'\t' => quoted.extend(br"\t"),
            _ if byte.is_ascii_control() => quoted.extend(format!("\\{byte:03o}").bytes()),
            _ => quoted.push(byte),
        }
    }
    quoted.push(b'"');
    quoted
}
