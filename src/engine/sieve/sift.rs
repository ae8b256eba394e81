//! From what the sieve leaves of a window to the records that may match.

use std::ops::{ControlFlow, Range};

use super::program::BitProgram;
use super::run::Sieve;
use super::trace::Trace;
use crate::engine::Hints;
use crate::text::record::Layout;

/// What the filters think of a record that they do not drop.
#[derive(Clone, Copy)]
pub(crate) enum Candidate<'s> {
    Certain,
    Possible(Option<Hints<'s>>),
    /// Matches start just where the hints say.
    Located(Hints<'s>, Trace<'s>),
}

pub(crate) trait Sink: FnMut(Range<usize>, Candidate) -> ControlFlow<()> {}
impl<F: FnMut(Range<usize>, Candidate) -> ControlFlow<()>> Sink for F {}

/// Hands on every record from `at` on.
pub(crate) fn pass_all(
    chunk: &[u8],
    mut at: usize,
    layout: Layout,
    mut sink: impl Sink,
) -> ControlFlow<()> {
    while layout.has_record(chunk, at) {
        let record;
        (record, at) = layout.record(chunk, at, at);
        sink(record, Candidate::Possible(None))?;
    }
    ControlFlow::Continue(())
}

/// Sifts some whole records as one window.
pub(crate) fn records(
    sieve: &mut Sieve,
    program: &BitProgram,
    chunk: &[u8],
    records: Range<usize>,
    layout: Layout,
    mut sink: impl Sink,
) -> ControlFlow<()> {
    let text = &chunk[records.clone()];
    match sieve
        .window
        .load(program, text, layout)
        .then(|| sieve.sift(program))
        .flatten()
    {
        None => return pass_all(&chunk[..records.end], records.start, layout, sink),
        Some(false) => return ControlFlow::Continue(()),
        Some(true) => {}
    }
    let (window, mut from, mut passed) = (&sieve.window, 0, 0);
    while let Some(hit) = sieve.found.next(from) {
        let boundaries = window.record(hit);
        from = boundaries.end + 1;
        let start = records.start + window.offset(text, boundaries.start, &mut passed);
        // A mapped file may change while it is read, and that must not end in a panic.
        let last = start.max(records.start + window.offset(text, boundaries.end, &mut passed));
        let record = if let Layout::Terminated(terminator) = layout {
            terminator.before(chunk, start, last)
        } else {
            start..last
        };
        let is_faithful = || !program.compares || window.is_faithful(boundaries.clone());
        let (ops, base) = (&program.ops, boundaries.start);
        let hints = Hints {
            starts: &sieve.found,
            base,
        };
        let candidate = if sieve.proven.contains(hit) || (sieve.is_settled && is_faithful()) {
            Candidate::Certain
        } else if program.notes.is_some() && is_faithful() {
            Candidate::Located(hints, Trace { sieve, ops, base })
        } else {
            Candidate::Possible(sieve.has_starts.then_some(hints))
        };
        sink(record, candidate)?;
    }
    ControlFlow::Continue(())
}

/// Whether a long record matches, if sifting it in pieces of about `size` bytes shows that.
///
/// It is cut at bytes that nothing in the pattern can cross. Each of those goes with both its
/// pieces, so that assertions see their neighbours.
pub(crate) fn in_pieces(
    sieve: &mut Sieve,
    program: &BitProgram,
    record: &[u8],
    size: usize,
    most: usize,
) -> Option<bool> {
    let is_crossed = |byte: u8| {
        program
            .sets
            .classes()
            .any(|class| crate::text::unicode::contains(class, byte.into()))
    };
    // A copy can hold the other case of a letter, and `$` looks past a newline.
    let is_wall = |&byte: &u8| {
        byte.is_ascii() && !byte.is_ascii_alphabetic() && byte != b'\n' && !is_crossed(byte)
    };
    let mut start = 0;
    loop {
        let from = record.len().min(start + size);
        let wall = record[from..record.len().min(from + 4096)]
            .iter()
            .position(is_wall)
            .map(|wall| from + wall);
        let piece = &record[start..wall.map_or(record.len(), |wall| wall + 1)];
        if piece.len() > most.min(size + 4097) || !sieve.window.load(program, piece, Layout::Single)
        {
            return None;
        }
        let all = &mut sieve.window.all;
        let outside = [
            (start > 0, 0),
            (
                wall.is_some_and(|wall| wall + 1 < record.len()),
                all.len() - 1,
            ),
        ];
        outside
            .into_iter()
            .filter(|edge| edge.0)
            .for_each(|edge| all.remove(edge.1));
        if sieve.sift(program)? && !sieve.found.is_empty() {
            let is_settled = sieve.is_settled && !(program.compares && sieve.window.is_wide);
            return (is_settled || !sieve.proven.is_empty()).then_some(true);
        } else if !outside[1].0 {
            return Some(false);
        }
        start += piece.len() - 1;
    }
}
