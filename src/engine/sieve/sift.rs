//! From what the sieve leaves of a window to the records that may match.

use std::ops::{ControlFlow, Range};

use super::Aim;
use super::program::BitProgram;
use super::run::Sieve;
use super::trace::Trace;
use super::window::WindowBoundary;
use crate::engine::Hints;
use crate::meter::{Halt, Meter};
use crate::simd::ByteTest;
use crate::text::record::Layout;

/// What the filters know of a record that they do not drop.
#[derive(Clone, Copy)]
pub(crate) enum Candidate<'s> {
    Certain,
    Possible(Option<Hints<'s>>),
    /// The byte ranges of its matches.
    Traced(&'s [Range<usize>]),
    /// Matches start just where the hints say.
    Located(Hints<'s>, Option<Trace<'s>>),
    /// It passed a limit in a filter.
    Undecided(Halt),
}

/// Takes a record's byte range, with a meter that has been started for that record.
pub(crate) trait Sink:
    FnMut(Range<usize>, Candidate, &mut Meter) -> ControlFlow<()>
{
}
impl<F: FnMut(Range<usize>, Candidate, &mut Meter) -> ControlFlow<()>> Sink for F {}

/// What the sieve need not hand on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Omit {
    #[default]
    Nothing,
    /// The records that it shows to match. It adds them to this count instead.
    Settled(usize),
    /// Empty matches, and the records that have no others.
    Empty,
    /// The same, and where one record ends and the next begins: several may be handed on as one.
    EmptyAndEnds,
}

impl Sieve {
    /// Sifts some whole records as one window. If it gives up, it has handed on none of them.
    pub(crate) fn records(
        &mut self,
        program: &BitProgram,
        (chunk, layout): (&[u8], Layout),
        records: Range<usize>,
        omit: &mut Omit,
        meter: &mut Meter,
        mut sink: impl Sink,
    ) -> Option<ControlFlow<()>> {
        let text = &chunk[records.clone()];
        layout.begin(meter, records.start);
        meter.afford(Sieve::memory(program, text.len())).ok()?;
        // Only pages that have been touched can be fetched ahead.
        std::hint::black_box(chunk.get(records.end + text.len()).copied());
        self.window.load(program, text, layout).then_some(())?;
        let is_left = self.sift(program, matches!(omit, Omit::Empty | Omit::EmptyAndEnds));
        // The work on a window is bounded. Each record pays its share, for the next look at the limits.
        let passes = self.passes;
        let share = |bytes: usize| passes * bytes / 256;
        meter.count(share(text.len()));
        if !is_left? {
            return Some(ControlFlow::Continue(()));
        }

        let settles = program.settles() && program.aim == Aim::Deciding;
        if let Omit::Settled(count) = omit {
            *count += self.count_settled(program, settles);
        } else if let (Omit::EmptyAndEnds, Layout::Terminated(terminator)) = (*omit, layout)
            && self.trace_window(program, text, meter)
        {
            let last = records.end - usize::from(chunk[records.end - 1] == terminator.byte());
            let all = terminator.before(chunk, records.start, last);
            // A mapped file may change while it is read, and that must not end in a panic.
            self.spans.retain(|span| span.end <= all.len());
            return Some(sink(all, Candidate::Traced(&self.spans), meter));
        }
        let mut spans = std::mem::take(&mut self.spans);
        let hits = match omit {
            Omit::Settled(_) => &self.unsettled,
            _ => &self.found,
        };
        let (window, mut from, mut passed) = (&self.window, 0, 0);
        while let Some(hit) = hits.next(from) {
            let Range { start, end } = window.record(WindowBoundary(hit));
            from = end.0 + 1;
            let first = records.start + window.offset(text, start, &mut passed).0;
            let mut passed_inside = passed;
            // The same goes for the order of these offsets.
            let last = first.max(records.start + window.offset(text, end, &mut passed).0);
            let mut record = first..last;
            if let Layout::Terminated(terminator) = layout {
                meter.begin(first);
                meter.count(share(last - first));
                record = terminator.before(chunk, first, last);
            }
            let is_exact =
                program.settles() && (!program.compares || window.is_faithful(start..end));
            let (starts, base) = (&self.found, start.0);
            let hints = Hints { starts, base };
            let candidate = if self.proven.contains(start.0) || (settles && is_exact) {
                Candidate::Certain
            } else if !is_exact {
                Candidate::Possible(self.has_starts.then_some(hints))
            } else if program.checkpoints.is_none() {
                Candidate::Located(hints, None)
            } else {
                let trace = Trace::new(self, program, start);
                let offset = |at| {
                    let in_chunk = records.start + window.offset(text, at, &mut passed_inside).0;
                    in_chunk.saturating_sub(first).min(record.len())
                };
                match trace.all(end, offset, &mut spans, meter) {
                    Ok(true) => Candidate::Traced(&spans),
                    Ok(false) => Candidate::Located(hints, Some(trace)),
                    Err(halt) => Candidate::Undecided(halt),
                }
            };
            if sink(record, candidate, meter).is_break() {
                return Some(ControlFlow::Break(()));
            }
        }
        self.spans = spans;
        Some(ControlFlow::Continue(()))
    }

    /// Lists in `spans` the matches of all the window's records, and says whether it could, and found any.
    fn trace_window(&mut self, program: &BitProgram, text: &[u8], meter: &mut Meter) -> bool {
        let has_hashes = program.compares && self.window.is_narrowed;
        if program.checkpoints.is_none() || has_hashes || self.has_balked {
            return false;
        }
        let (mut passed, mut spans) = (0, std::mem::take(&mut self.spans));
        let offset = |at| self.window.offset(text, at, &mut passed).0;
        let trace = Trace::new(self, program, WindowBoundary(0));
        let last = WindowBoundary(self.found.len());
        self.has_balked = trace.all(last, offset, &mut spans, meter) != Ok(true);
        self.spans = spans;
        !self.has_balked && !self.spans.is_empty()
    }

    /// Counts the records that surely match, and marks the other candidates in `unsettled`.
    fn count_settled(&mut self, program: &BitProgram, settles: bool) -> usize {
        let (window, [marks, ..]) = (&self.window, &mut self.spare);
        self.passes += 4;
        self.unsettled.copy(&self.found);
        window.keep_lasts(&mut self.unsettled);
        let candidates = window.count(&self.unsettled);
        if settles && !(program.compares && window.is_narrowed) {
            self.unsettled.reset(0);
        } else if settles {
            // Only the records that have bytes past ASCII, which are hashes, stay open.
            window.mark(ByteTest::Between(0x80, 0xFF), marks);
            window.keep_lasts(marks);
            self.unsettled.intersect(marks);
        }
        if !self.proven.is_empty() {
            marks.copy(&self.proven);
            window.keep_lasts(marks);
            self.unsettled.subtract(marks);
        }
        candidates - window.count(&self.unsettled)
    }
}
