//! One long record on several threads.
//!
//! The leftmost match from a start does not depend on the matches before it. So a wave cuts the
//! starts ahead into pieces, and each thread lists a piece as if a search began there. What it
//! learns is true whichever way the real search arrives: "no match starts in this range, and this one
//! starts at its end". Where the real search arrives at a start that no range holds, it goes on by
//! itself until it falls into step. The output is the same with any number of threads.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::engine::index::{Credit, Indexed, Seeker};
use crate::engine::{Found, Query, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::threads;

/// Pieces of a wave for each thread. Threads wait for the last piece, which is then a small share.
const PIECES: usize = 16;
/// Pieces grow while a wave has fewer matches than this for each thread.
const FEW_MATCHES: usize = 1 << 15;

/// What the threads have found out about the starts from some boundary on.
pub(super) enum Foresight {
    /// The leftmost match.
    Found,
    /// There are no more starts.
    Finished,
    NoneBefore(usize),
    UnknownBefore(usize),
    /// Nothing, and it is time for a wave.
    Due,
}

/// No match starts in `starts`. If there is a `span`, that match starts at their end.
struct Searched {
    starts: Range<u32>,
    span: Option<Range<u32>>,
    captures: Option<Box<Found>>,
}

#[derive(Default)]
pub(super) struct Waves {
    helpers: Vec<Seeker>,
    /// Whether the helpers have turned to this record.
    is_begun: bool,
    threads: usize,
    wants_all: bool,
    /// The starts that are left to waves.
    open: Range<usize>,
    piece: usize,
    /// In order. Each is a piece's, and is not empty.
    known: VecDeque<std::vec::IntoIter<Searched>>,
}

/// One thread's part in a wave.
struct Worker<'s> {
    seeker: &'s mut Seeker,
    pieces: Vec<Vec<Searched>>,
    has_given_up: bool,
}

impl Waves {
    /// Turns to the starts of a new record, of which `share` are worth a thread.
    pub(super) fn begin(&mut self, starts: Range<usize>, threads: usize, share: usize, all: bool) {
        self.known.clear();
        self.threads = threads;
        // Many searches end in the first piece, or build there the table that all will need.
        self.open = match self.threads {
            1 => starts.end..starts.end,
            _ => starts.end.min(starts.start + share / 4)..starts.end,
        };
        (self.is_begun, self.wants_all, self.piece) = (false, all, share.div_ceil(4));
    }

    /// What is known from this start on. A match is written to `found`.
    #[inline]
    pub(super) fn ask(&mut self, from: usize, found: &mut Found) -> Foresight {
        while let Some(piece) = self.known.front_mut() {
            let start = piece.as_slice().first().map(|next| next.starts.start);
            if let Some(start) = start.filter(|&start| start as usize > from) {
                return Foresight::UnknownBefore(start as usize);
            }
            let Some(next) = piece.next() else {
                self.known.pop_front();
                continue;
            };
            let end = next.starts.end as usize;
            match (next.span, next.captures) {
                _ if end < from => continue,
                (None, _) => return Foresight::NoneBefore(end),
                (_, Some(captures)) => *found = *captures,
                (Some(span), None) => {
                    (found.origin, found.span) = (end, span.start as usize..span.end as usize);
                }
            }
            return Foresight::Found;
        }
        match from < self.open.start {
            true => Foresight::UnknownBefore(self.open.start),
            false if from >= self.open.end => Foresight::Finished,
            false => Foresight::Due,
        }
    }

    /// Searches some starts from the query's first on.
    pub(super) fn run(
        &mut self,
        task @ (record, query): (&Indexed, &Query),
        rate: usize,
        first: &mut Seeker,
        meter: &mut Meter,
    ) -> Outcome<()> {
        if !std::mem::replace(&mut self.is_begun, true) {
            self.helpers.resize_with(self.threads - 1, Seeker::default);
            self.helpers
                .iter_mut()
                .for_each(|helper| helper.begin(record));
        }
        let from = query.starts.0;
        let count = PIECES * self.threads;
        let piece = self.piece.min((self.open.end - from).div_ceil(count));
        let (end, wants_all) = (self.open.end.min(from + count * piece), self.wants_all);
        let share = |seeker| Worker {
            seeker,
            pieces: Vec::new(),
            has_given_up: false,
        };
        let seekers = [first].into_iter().chain(&mut self.helpers);
        let mut shares: Vec<Worker> = seekers.map(share).collect();
        let next = AtomicUsize::new(from);
        threads::share(&mut shares, meter, |share, meter| {
            loop {
                let start = next.fetch_add(piece, Relaxed);
                if start >= end {
                    return Ok(());
                }
                let starts = start..end.min(start + piece);
                // No piece needs a search if it lies inside a match, or after the one that is wanted.
                let reached = share.list(task, starts, rate, wants_all, meter);
                next.fetch_max(reached.unwrap_or(None).unwrap_or(end), Relaxed);
                reached?;
            }
        })?;
        if shares.iter().any(|share| share.has_given_up) {
            self.open.start = self.open.end;
        }
        let mut pieces: Vec<_> = shares.into_iter().flat_map(|share| share.pieces).collect();
        pieces.retain(|piece| !piece.is_empty());
        pieces.sort_unstable_by_key(|piece| piece[0].starts.start);
        if pieces.iter().map(Vec::len).sum::<usize>() < FEW_MATCHES * self.threads {
            self.piece = 4 * piece;
        }
        self.known.extend(pieces.into_iter().map(Vec::into_iter));
        Ok(())
    }
}

impl Worker<'_> {
    /// Lists the matches from the `starts`. Gives the next start, or `None` to end the wave.
    fn list(
        &mut self,
        (record, query): (&Indexed, &Query),
        mut starts: Range<usize>,
        rate: usize,
        wants_all: bool,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let mut credit = Credit {
            steps: rate.saturating_mul(starts.len()),
            rate,
            passed: starts.start,
        };
        let (mut piece, mut found) = (Vec::new(), Found::default());
        let reached = loop {
            if starts.is_empty() {
                break Some(starts.start);
            }
            let mut searched = Searched {
                starts: starts.start as u32..starts.end as u32,
                span: None,
                captures: None,
            };
            let query = Query {
                starts: (starts.start, starts.end - 1),
                extra: 0,
                ..*query
            };
            match self
                .seeker
                .search(record, &query, &mut credit, meter, &mut found)
            {
                Ok(Verdict::GaveUp(_)) | Err(Halt::Memory) => {
                    self.has_given_up = true;
                    break None;
                }
                Err(halt) => return Err(halt),
                Ok(Verdict::Absent) => starts.start = starts.end,
                Ok(Verdict::Found) => {
                    searched.starts.end = found.origin as u32;
                    searched.span = Some(found.span.start as u32..found.span.end as u32);
                    searched.captures = query.captures.then(|| Box::new(found.clone()));
                    starts.start = found.span.end.max(found.origin + 1);
                    meter.spend(1)?;
                }
            }
            let is_done = searched.span.is_some() && !wants_all;
            piece.push(searched);
            if is_done {
                break None;
            }
        };
        self.pieces.push(piece);
        Ok(reached)
    }
}
