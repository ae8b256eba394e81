//! Captures whose next copy is near, found without a table.
//!
//! Lengths are taken a `scale` at a time, each twice the one before, and the shortest are left to
//! `short`. This puts their answers together.
//!
//! Nothing is worked out for the text that a match has passed over.

use std::ops::Range;

use super::Inquiry;
use super::row::Row;
use super::scale::{NearSubject, Scale};
use super::short::Short;
use crate::engine::index::hull::Hull;
use crate::engine::index::lce::Lce;
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// Starts for which all scales are searched in one go.
const STRETCH: usize = 1 << 13;

#[derive(Default)]
pub(super) struct Near {
    is_begun: bool,
    short: Option<(Short, Row)>,
    scales: Vec<(Scale, Row)>,
    /// Starts at which no scale has a capture, and whether one has at the next.
    calm: Range<usize>,
    is_calm_cut: bool,
    /// The start that was last asked about, and its last end.
    last_end: Option<(usize, Option<usize>)>,
}

impl Near {
    pub(super) fn forget(&mut self) {
        self.is_begun = false;
    }

    #[cold]
    fn begin(&mut self, subject: NearSubject) {
        let (lengths, adjacent) = (subject.capture.body.lengths, subject.tandem.adjacent);
        let max = lengths.max.min(subject.record.end() / (adjacent + 1));
        let mut min = lengths.min.max(1);
        self.short = Short::new(subject, Lengths { min, max }).map(|short| {
            let row = Row::new(short.lengths, subject);
            min = short.lengths.max + 1;
            (short, row)
        });
        self.scales.clear();
        while min <= max {
            let max = max.min(2 * min - 1);
            let scale = Scale::new(Lengths { min, max }, adjacent, subject);
            let row = Row::new(scale.lengths, subject);
            self.scales.push((scale, row));
            min *= 2;
        }
        (self.is_begun, self.calm, self.is_calm_cut, self.last_end) = (true, 0..0, false, None);
    }

    /// The first of the `starts` at which a capture can start. It may look on up to `horizon`.
    #[inline]
    pub(super) fn next(
        &mut self,
        inquiry: &mut Inquiry,
        starts: Hull,
        horizon: usize,
    ) -> Option<usize> {
        let subject = NearSubject::of(inquiry.record, inquiry.capture);
        let lce = &mut inquiry.lookup.lce;
        if !self.is_begun {
            self.begin(subject);
        }
        let mut from = starts.first;
        while from <= starts.last {
            if !(self.calm.contains(&from) || (from == self.calm.end && self.is_calm_cut)) {
                self.look_ahead(subject, from..(from + STRETCH).min(horizon + 1), lce);
            }
            let end = self.calm.end.min(starts.last + 1);
            while let Some((short, row)) = &mut self.short
                && let Some(start) = short.next(subject, from..end, &mut lce.steps)
            {
                let is_periodic = short.is_periodic(start);
                match is_periodic.then(|| row.barren_until(subject, start, lce)) {
                    Some(Some(later)) => from = later,
                    _ => return Some(start),
                }
            }
            if end <= starts.last && self.is_calm_cut {
                return Some(end);
            }
            from = end;
        }
        None
    }

    /// Finds how many of the `starts` are calm.
    fn look_ahead(&mut self, subject: NearSubject, starts: Range<usize>, lce: &mut Lce) {
        (self.calm, self.is_calm_cut) = (starts, false);
        for (scale, row) in &mut self.scales {
            lce.steps += 1;
            let barren_until = |start, lce: &mut Lce| row.barren_until(subject, start, lce);
            if let Some(start) = scale.next(subject, self.calm.clone(), barren_until, lce) {
                (self.calm.end, self.is_calm_cut) = (start, true);
                if self.calm.is_empty() {
                    break;
                }
            }
        }
    }

    /// The first of the `ends`, going this way, at which a capture from this start has a copy.
    #[inline]
    pub(super) fn end(
        &mut self,
        inquiry: &mut Inquiry,
        start: usize,
        ends: Hull,
        direction: Direction,
        horizon: usize,
    ) -> Option<usize> {
        if !self.is_begun || !self.calm.contains(&start) {
            self.next(inquiry, Hull::only(start), horizon)?;
        }
        let subject = NearSubject::of(inquiry.record, inquiry.capture);
        let lce = &mut inquiry.lookup.lce;
        let mut short = |lce: &mut Lce| {
            let (short, row) = self.short.as_mut()?;
            short.next(subject, start..start + 1, &mut lce.steps)?;
            let end = short.end(subject, start, ends, direction)?;
            (!short.is_periodic(start) || row.barren_until(subject, start, lce).is_none())
                .then_some(end)
        };
        if self.calm.contains(&start) {
            return short(lce);
        }
        let of_scale = |lce: &mut Lce, (scale, row): &mut (Scale, Row)| {
            let Lengths { min, max } = scale.lengths;
            let ends = ends.from(start + min)?.to(start + max)?;
            let barren_until = |start, lce: &mut Lce| row.barren_until(subject, start, lce);
            scale.next(subject, start..start + 1, barren_until, lce)?;
            scale.end(subject, start, ends, direction, lce)
        };
        let mut scales = self.scales.iter_mut();
        match direction {
            Forward => short(lce).or_else(|| scales.find_map(|scale| of_scale(lce, scale))),
            Backward => {
                (scales.rev().find_map(|scale| of_scale(lce, scale))).or_else(|| short(lce))
            }
        }
    }

    /// The last end at which a capture from this start has a copy.
    pub(super) fn last_end(
        &mut self,
        inquiry: &mut Inquiry,
        start: usize,
        horizon: usize,
    ) -> Option<usize> {
        match self.last_end {
            Some((asked, end)) if self.is_begun && asked == start => return end,
            _ => {}
        }
        let ends = inquiry.ends(Hull::only(start));
        let end = ends.and_then(|ends| self.end(inquiry, start, ends, Backward, horizon));
        self.last_end = Some((start, end));
        end
    }
}
