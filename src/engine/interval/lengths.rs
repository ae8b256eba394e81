//! Which of a node's lengths are worth a trial, 64 at a time.
//!
//! All lengths of one node share their occurrences, so a necessary condition costs about as much
//! for a word of them as for one. In each word, bit i stands for the length `base + i`.

use super::trial::Trial;
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::{Boundaries, bits};

impl Trial<'_, '_> {
    /// Keeps the lengths at which some occurrence suits the part. It goes through the fewest of
    /// three: the occurrences, the part's starts, and its ends.
    pub(super) fn lengths_that_suit(&mut self, part: usize, base: usize, lengths: u64) -> u64 {
        let (role, repeats) = (&mut self.roles[part], &*self.repeats);
        let by_ends = role.leave.count() * lengths.count_ones() as usize;
        let (mut found, mut steps) = (0, 1);
        let mut add = |more: u64| {
            steps += 1;
            found |= more & lengths;
            found == lengths
        };
        if by_ends < repeats.count().min(role.enter.count()) {
            let is_start = |at: usize| repeats.occurs_at(at) && role.enter.bits().contains(at);
            let suits = |end: u32, bit: &usize| {
                (end as usize).checked_sub(base + bit).is_some_and(is_start)
            };
            let ending = |&end: &u32| {
                Boundaries::ones(lengths)
                    .filter(|bit| suits(end, bit))
                    .fold(0, |all, bit| all | 1 << bit)
            };
            role.leave.list().iter().map(ending).any(&mut add);
        } else if role.enter.count() < repeats.count() {
            let from = |&at: &u32| {
                if repeats.occurs_at(at as usize) {
                    role.leave.bits().window(at as usize + base)
                } else {
                    0
                }
            };
            role.enter.list().iter().map(from).any(&mut add);
        } else {
            let from = |&at: &u32| {
                if role.enter.bits().contains(at as usize) {
                    role.leave.bits().window(at as usize + base)
                } else {
                    0
                }
            };
            repeats.occurrences().iter().map(from).any(&mut add);
        }
        self.meter.count(steps);
        found
    }

    /// If a lookahead after the part needs a copy, keeps the lengths at which the part has an
    /// occurrence with room for one after it, and each needed copy has an occurrence.
    pub(super) fn lengths_with_copies_ahead(
        &mut self,
        part: usize,
        base: usize,
        mut lengths: u64,
    ) -> u64 {
        let role = &self.roles[part];
        for lookahead in role
            .lookaheads
            .iter()
            .filter(|lookahead| lookahead.needs_copy())
        {
            if lengths == 0 {
                break;
            }
            let sorted = self.repeats.sorted();
            let latest = self
                .direction
                .order((sorted[sorted.len() - 1], sorted[0]))
                .0;
            let suiting = |(enter, leave): (&Boundaries, &Boundaries),
                           room: &dyn Fn(u32) -> u64| {
                let entered = sorted.iter().filter(|&&at| enter.contains(at as usize));
                entered.fold(0, |all, &at| {
                    all | leave.window(at as usize + base) & room(at)
                })
            };
            let room = |at: u32| bits(0, at.abs_diff(latest) as isize - base as isize);
            lengths &= suiting((role.enter.bits(), role.leave.bits()), &room);
            for masks in lookahead.needed(self.direction) {
                lengths &= suiting(masks, &|_| !0);
            }
            self.meter.count(sorted.len());
        }
        lengths
    }

    /// Keeps the lengths at which two occurrences have a gap of this spacing between them.
    pub(super) fn lengths_with_spacing(
        &mut self,
        spacing: Lengths,
        base: usize,
        lengths: u64,
    ) -> u64 {
        let sorted = self.repeats.sorted();
        let (mut found, mut next, mut steps) = (0, 0, sorted.len());
        for &first in sorted {
            let nearest = first as usize + base + spacing.min;
            next += sorted[next..]
                .iter()
                .take_while(|&&second| (second as usize) < nearest)
                .count();
            for &second in &sorted[next..] {
                let longest = (second as usize - nearest) as isize;
                let shortest = longest - (spacing.max - spacing.min) as isize;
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
