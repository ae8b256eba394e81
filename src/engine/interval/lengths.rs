//! Which of a node's lengths are worth a trial, 64 at a time.
//!
//! All lengths of one node share their occurrences, so a necessary condition costs about as much
//! for a word of them as for one. In each word, bit i stands for the length `base + i`.

use super::repeats::count_before;
use super::trial::Trial;
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::bits;

/// The lengths from `shortest` to `longest`, as words that each come with their base.
#[inline]
pub(super) fn in_words(shortest: usize, longest: usize) -> impl Iterator<Item = (usize, u64)> {
    let bases = (shortest..longest + 1).step_by(64);
    bases.map(move |base| (base, bits(0, (longest - base) as isize)))
}

impl Trial<'_, '_> {
    /// Keeps the lengths at which the part's masks let some occurrence fill it. It goes through the
    /// occurrences or through the part's starts, whichever are fewer.
    pub(super) fn lengths_that_suit(&mut self, part: usize, base: usize, lengths: u64) -> u64 {
        let (role, repeats) = (&self.roles[part], &*self.repeats);
        let starts = match role.enter.count < repeats.count() {
            true => role.enter.list(),
            false => repeats.occurrences(),
        };
        let mut found = 0;
        for at in starts.iter().map(|&at| at as usize) {
            if role.enter.bits.contains(at) && repeats.occurs_at(at) {
                found |= role.leave.window(at + base) & lengths;
            }
            self.meter.count(1);
            if found == lengths {
                break;
            }
        }
        found
    }

    /// Keeps the lengths at which two occurrences have such a gap between them.
    pub(super) fn lengths_with_spacing(&mut self, gap: Lengths, base: usize, lengths: u64) -> u64 {
        let sorted = self.repeats.sorted();
        let (mut found, mut next, mut steps) = (0, 0, sorted.len());
        for &first in sorted {
            let nearest = first as usize + base + gap.min;
            next += count_before(&sorted[next..], nearest);
            for &second in &sorted[next..] {
                let longest = (second as usize - nearest) as isize;
                let shortest = longest - (gap.max - gap.min) as isize;
                if shortest > 63 || found == lengths {
                    break;
                }
                found |= bits(shortest, longest) & lengths;
                steps += 1;
            }
            if found == lengths {
                break;
            }
        }
        self.meter.count(steps);
        found
    }
}
