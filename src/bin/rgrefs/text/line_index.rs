//! The line of any offset in a text, for a thirty-second of its size however short its lines are.

use memchr::{memchr_iter, memrchr};

const BLOCK: usize = 512;

/// The line in which each block starts.
pub(super) struct LineIndex(Vec<Line>);

#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    /// How many lines come before it.
    pub(super) number: usize,
    pub(super) start: usize,
}

impl LineIndex {
    pub(super) fn of(text: &[u8], line_end: u8) -> LineIndex {
        let mut lines = vec![Line::default()];
        for (index, block) in text.chunks_exact(BLOCK).enumerate() {
            lines.push(lines[index].after(block, index * BLOCK, line_end));
        }
        LineIndex(lines)
    }

    pub(super) fn line_of(&self, text: &[u8], offset: usize, line_end: u8) -> Line {
        let start = offset - offset % BLOCK;
        self.0[offset / BLOCK].after(&text[start..offset], start, line_end)
    }
}

impl Line {
    /// The line in which `passed` ends, which starts in this one at `offset`.
    fn after(self, passed: &[u8], offset: usize, line_end: u8) -> Line {
        memrchr(line_end, passed).map_or(self, |last| Line {
            number: self.number + memchr_iter(line_end, passed).count(),
            start: offset + last + 1,
        })
    }
}
