//! Which passes the sieve makes over a window, and in what order.
//!
//! 1. Each [`Shortcut`] settles the records that it can, and takes them out of the window.
//! 2. The ops run forwards. What is left are the ends of possible matches, which is all that an
//!    exact program needs in order to decide, unless it has seeks.
//! 3. The ops run backwards from those ends. That gives the starts, which the probes thin out.

use super::Aim;
use super::program::{BitProgram, Mask, MaskId, Shortcut};
use super::run::Sieve;
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{Backward, Forward};

/// A shortcut that pays by the record has to settle one in so many of the boundaries that it gets.
const LEAST_YIELD: usize = 8;
/// Loading a window costs about so many of the simplest passes over a set.
const LOADING: usize = 12;

impl Sieve {
    /// Sifts the loaded window into `found`, and says whether anything is left, unless it gives up.
    pub(super) fn sift(&mut self, program: &BitProgram, omits_empty: bool) -> Option<bool> {
        // Past ASCII, equal bytes of the window need not be equal characters.
        self.has_starts = program.aim == Aim::Locating
            || !program.settles()
            || program.has_seek
            || (program.compares && self.window.is_mostly_wide);
        self.was_fruitful = self.window.count(&self.proven) > self.proven.len() / 4;
        self.proven.reset(0);
        self.checkpoints.iter_mut().for_each(|set| set.reset(0));
        for set in self.endpoints.iter_mut().flatten() {
            set.reset(self.window.all.len());
        }
        (self.passes, self.most_passes) = (LOADING, program.thresholds.passes);
        let mut set = std::mem::take(&mut self.found);
        let is_left = match program.nonempty {
            _ if self.carries.is_some() => self.sift_piece(program, &mut set),
            Some(mask) if omits_empty => self.sift_nonempty(program, mask, &mut set),
            _ => self.sift_records(program, &mut set),
        };
        self.found = set;
        is_left
    }

    /// Keeps only the starts at which the mask allows a match that is not empty.
    fn sift_nonempty(
        &mut self,
        program: &BitProgram,
        mask: MaskId,
        set: &mut Boundaries,
    ) -> Option<bool> {
        self.make(program, mask)?;
        let is_left = !self.window.mask(mask).is_empty() && self.sift_records(program, set)?;
        set.intersect(self.window.mask(mask));
        Some(is_left)
    }

    fn sift_records(&mut self, program: &BitProgram, set: &mut Boundaries) -> Option<bool> {
        let mut is_left = true;
        for (index, &(shortcut, ref ops)) in program.shortcuts.iter().enumerate() {
            if self.rests[index] > 0 {
                self.rests[index] -= 1;
            } else if is_left {
                let before = self.window.count(&self.window.all);
                set.copy(&self.window.all);
                if let Some(has_hits) = self.run(program, ops, Forward, set) {
                    self.settle(shortcut, has_hits, set);
                }
                self.most_passes = self.passes + program.thresholds.passes;
                let after = self.window.count(&self.window.all);
                is_left = after > 0;
                // Seeks and probes cost less with fewer records, but other ops cost the same until
                // none is left.
                let pays_by_record = shortcut != Shortcut::WithoutLookaround;
                if is_left && !(pays_by_record && before - after > before / LEAST_YIELD) {
                    self.rests[index] = program.thresholds.shortcut_rest;
                }
            }
        }
        set.copy(&self.window.all);
        // Probes need the pass forwards even before one backwards, and it often ends the work.
        if is_left {
            is_left = self.run(program, &program.ops, Forward, set)?;
        }
        if is_left && self.has_starts {
            is_left = self.run(program, &program.ops, Backward, set)?;
        }
        set.unite(&self.proven);
        Some(is_left || !self.proven.is_empty())
    }

    /// Takes the records that a shortcut's hits settle out of the window. A mask that is made by then
    /// stays true in the records that are left.
    fn settle(&mut self, shortcut: Shortcut, has_hits: bool, set: &mut Boundaries) {
        let (window, [_, spare @ ..]) = (&mut self.window, &mut self.spare);
        // Each hit spreads to all boundaries of its record.
        for direction in [Forward, Backward].into_iter().filter(|_| has_hits) {
            self.passes += 4;
            window.kernel.widely(
                #[inline(always)]
                || set.flow(direction, &window.content, usize::MAX, spare),
            );
        }
        if shortcut == Shortcut::ExactWaysOnly {
            self.proven.copy(set);
            window.all.subtract(set);
        } else {
            window.all.copy(set);
        }
    }

    /// A match may end in a later piece, so the pass backwards starts from every boundary.
    fn sift_piece(&mut self, program: &BitProgram, set: &mut Boundaries) -> Option<bool> {
        // The next piece may need the carries of any lookahead.
        for (number, mask) in (0..).zip(&program.masks) {
            if matches!(mask, Mask::Look(_)) {
                self.make(program, MaskId(number))?;
            }
        }
        if !program.probes.is_empty() {
            set.copy(&self.window.all);
            self.run(program, &program.ops, Forward, set)?;
        }
        set.copy(&self.window.all);
        self.run(program, &program.ops, Backward, set)
    }
}
