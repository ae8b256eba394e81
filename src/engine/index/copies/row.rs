//! Whether a row of copies of some lengths can get to where the pattern lets it end.
//!
//! Each copy of a row is repeated by the next, so the row lies within repeats of its scale that
//! overlap. If they give out before the next allowed end, all their starts fail at once. That is
//! `(.+?)\1{4,}$` on a loop that stops before the end of its line.

use std::ops::Range;

use super::scale::{NearSubject, Scale};
use crate::engine::index::hull::Hull;
use crate::engine::index::lce::Lce;
use crate::engine::index::reach::Known;
use crate::pattern::analysis::Lengths;

pub(super) struct Row {
    /// For pairs of any two copies in a row.
    scale: Scale,
    /// Starts that were last judged, and whether they are barren.
    verdict: (Range<usize>, bool),
}

impl Row {
    pub(super) fn new(lengths: Lengths, subject: NearSubject) -> Row {
        Row {
            scale: Scale::new(lengths, 1, subject.in_row()),
            verdict: (0..0, false),
        }
    }

    /// If no row from this start can end, the next start that may have one.
    #[inline]
    pub(super) fn barren_until(
        &mut self,
        subject: NearSubject,
        start: usize,
        lce: &mut Lce,
    ) -> Option<usize> {
        let (record, row, least) = (subject.record, &subject.tandem.row, self.scale.lengths.min);
        if !self.verdict.0.contains(&start) {
            let soonest = start + 2 * least;
            let end = record.at(row.end).next(soonest);
            let ends = end.map(|end| Hull::of(end, record.end()));
            let last_copy = ends.and_then(|ends| record.behind(&row.tail, ends, Known::Nothing));
            let Some(needed) = last_copy.map(|ends| ends.first.max(soonest)) else {
                return Some(record.end() + 1);
            };
            // Trying a short row is as quick.
            let short = (subject.tandem.adjacent + 1) * least + record.plan.thresholds.short;
            if needed <= start + short {
                return None;
            }
            let covered = self.cover(subject.in_row(), start, needed, lce);
            let last = covered.min(needed).saturating_sub(2 * least).max(start);
            self.verdict = (start..last + 1, covered < needed);
        }
        self.verdict.1.then_some(self.verdict.0.end)
    }

    /// How far repeats that overlap lead from `start`. It looks no further than `needed`.
    fn cover(&mut self, subject: NearSubject, start: usize, needed: usize, lce: &mut Lce) -> usize {
        let (bytes, Lengths { min, max }) = (subject.record.bytes, self.scale.lengths);
        let (mut from, mut covered) = (start, start + min);
        while covered < needed && from + min <= covered {
            let anchor = self.scale.seek(subject, from..covered + 1 - min, lce);
            for (number, pair) in self.scale.pairs.iter().enumerate() {
                let (end, mut copy_end) = (pair.end as usize, (pair.end + pair.distance) as usize);
                // A periodic stretch is one repeat, however long it is.
                if number == 0 {
                    copy_end += lce.length(bytes, end, copy_end, needed.saturating_sub(copy_end));
                }
                covered = covered.max(copy_end);
            }
            // A copy that leads further follows one that starts no sooner than this.
            let later = Hull::new(covered.saturating_sub(max), bytes.len());
            let earlier = later.and_then(|later| subject.before_gap(later));
            from = earlier.map_or(covered, |earlier| earlier.first.saturating_sub(max));
            from = from.max(anchor + 1);
        }
        covered
    }
}
