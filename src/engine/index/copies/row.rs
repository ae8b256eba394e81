//! Whether a row of copies of some lengths can get to where the pattern lets it end.
//!
//! Each copy of a row is repeated by the next, so the row lies within repeats of its scale that
//! overlap. If they give out before the next allowed end, all their starts fail at once. That is
//! `(.+?)\1{4,}$` on a loop that stops before the end of its line.

use std::ops::Range;

use super::scale::{Pair, Scale};
use super::subject::NearSubject;
use crate::engine::index::hull::Hull;
use crate::engine::index::lce::Lce;
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::Direction::Backward;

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
            let (soonest, length) = (start + 2 * least, record.bytes.len());
            let ends = Hull::new(soonest, length)
                .and_then(|ends| ends.from(record.at(row.end).next(soonest)?));
            let Some(last_copy) =
                ends.and_then(|ends| record.reach(&row.tail, Backward, ends, |_| None))
            else {
                return Some(length + 1);
            };
            let needed = last_copy.first.max(soonest);
            // Trying a short row is as quick.
            if needed
                <= start
                    + (subject.tandem.adjacent + 1) * least
                    + subject.record.plan.thresholds.short
            {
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
        let (mut from, mut covered) = (start, start + self.scale.lengths.min);
        while covered < needed && from + self.scale.lengths.min <= covered {
            let anchor = self
                .scale
                .seek(subject, from..covered + 1 - self.scale.lengths.min, lce);
            let ends = self
                .scale
                .pairs
                .iter()
                .map(|pair| pair.end as usize + pair.distance as usize);
            covered = ends.fold(covered, usize::max);
            // A periodic stretch is one repeat, however long it is.
            if let Some(&Pair { end, distance, .. }) = self.scale.pairs.first() {
                let (end, copy_end) = (end as usize, end as usize + distance as usize);
                covered = covered.max(
                    copy_end
                        + lce.length(
                            subject.record.bytes,
                            end,
                            copy_end,
                            needed.saturating_sub(copy_end),
                        ),
                );
            }
            // A copy that leads further follows one that starts no sooner than this.
            let longest = self.scale.lengths.max;
            let later = Hull::new(covered.saturating_sub(longest), subject.record.bytes.len());
            let earlier = later.and_then(|later| subject.across_gap(Backward, later));
            from = earlier
                .map_or(covered, |earlier| earlier.first.saturating_sub(longest))
                .max(anchor + 1);
        }
        covered
    }
}
