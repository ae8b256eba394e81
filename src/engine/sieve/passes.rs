//! Which passes the sieve makes over a window, and in what order.
//!
//! 1. Each [`Shortcut`] settles the records that it can, and takes them out of the window.
//!    If few are left, the engines get them as they are.
//! 2. The ops run forwards. What is left are the ends of possible matches, which is all that an
//!    exact program needs in order to decide, unless it has seeks.
//! 3. The ops run backwards from those ends. That gives the starts, which the probes thin out.

use super::Aim;
use super::program::{BitProgram, Mask, MaskId, Settles, Shortcut};
use super::run::Sieve;
use crate::text::boundaries::{Boundaries, Direction};

/// A shortcut has paid if it settles one in so many of the boundaries that it gets.
const LEAST_YIELD: usize = 8;
/// Loading a window costs about so many of the simplest passes over a set.
const LOADING: usize = 12;
/// Handing a record to the engines costs about so many of their steps.
const SETTING_OUT: usize = 20;

impl Sieve {
    /// Sifts the loaded window into `found`, and says whether anything is left, unless it gives up.
    pub(super) fn sift(&mut self, program: &BitProgram, omits_empty: bool) -> Option<bool> {
        // Past ASCII, equal bytes of the window need not be equal characters.
        self.has_starts = program.aim == Aim::Locating
            || !program.settles()
            || program.has_seek
            || (program.compares && self.window.is_mostly_wide);
        self.was_fruitful = self.window.count(&self.proven) > self.proven.len() / 4;
        self.is_rough = false;
        self.proven.reset(0);
        self.checkpoints.iter_mut().for_each(|set| set.reset(0));
        (self.rounds, self.passes) = (0, LOADING);
        let mut set = std::mem::take(&mut self.found);
        let is_left = match program.nonempty {
            _ if self.carries.is_some() => self.sift_piece(program, &mut set),
            Some(mask) if omits_empty => self.sift_nonempty(program, mask, &mut set),
            _ => self.sift_records(program, &mut set),
        };
        (self.found, self.was_left) = (set, is_left == Some(true));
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
        for (index, shortcut) in program.shortcuts.iter().enumerate() {
            if self.rests[index] > 0 {
                self.rests[index] -= 1;
            } else if is_left {
                let before = self.window.count(&self.window.all);
                self.take_shortcut(program, shortcut, set);
                let after = self.window.count(&self.window.all);
                let allows_more = matches!(shortcut.settles, Settles::Misses);
                self.is_rough = after > 0 && allows_more && self.are_few_left(program, after);
                if self.is_rough {
                    // Its starts spare the engines the rest of each record.
                    set.copy(&self.window.all);
                    self.run(program, &shortcut.ops, Direction::Backward, set)?;
                }
                is_left = after > 0 && !self.is_rough;
                if is_left && (shortcut.is_head || before - after <= before / LEAST_YIELD) {
                    self.rests[index] = program.thresholds.shortcut_rest;
                }
            }
        }
        if !self.is_rough {
            set.copy(&self.window.all);
        }
        let (before, runs_ops) = (self.passes, is_left);
        // Only probes need the pass forwards if there is one backwards. Otherwise it pays if it
        // ends the work, or spares a loop some rounds.
        let is_wasted = program.shortcuts.iter().any(|shortcut| !shortcut.is_head)
            || (self.was_left && !program.has_loop);
        if is_left && !(is_wasted && self.has_starts && program.outer_probes() == 0) {
            is_left = self.run(program, &program.ops, Direction::Forward, set)?;
        }
        if is_left && self.has_starts {
            is_left = self.run(program, &program.ops, Direction::Backward, set)?;
        }
        if runs_ops {
            // One costly window says little about the next, and a cheap one says much.
            let passes = self.passes - before;
            self.full_passes = passes.min((3 * self.full_passes + passes).div_ceil(4));
            self.rough_steps -= self.rough_steps / 16;
        } else if self.is_rough {
            // So the ops are priced anew now and then.
            self.full_passes -= self.full_passes.div_ceil(64);
        }
        if !self.proven.is_empty() {
            set.unite(&self.proven);
            return Some(true);
        }
        Some(is_left || self.is_rough)
    }

    /// Whether the engines are likely to settle the records that are left sooner than the ops would.
    fn are_few_left(&self, program: &BitProgram, boundaries: usize) -> bool {
        let steps = self.window.records_left() * (SETTING_OUT + self.rough_steps) + boundaries / 8;
        steps.saturating_mul(program.thresholds.step_bytes)
            < self.full_passes * self.window.all.len()
    }

    /// Takes the records that it settles out of the window. A mask that is made by then stays true
    /// in the records that are left.
    fn take_shortcut(&mut self, program: &BitProgram, shortcut: &Shortcut, set: &mut Boundaries) {
        set.copy(&self.window.all);
        let is_left = self.run(program, &shortcut.ops, Direction::Forward, set);
        self.rounds = 0;
        match is_left {
            None => return,
            Some(true) => self.flood(set),
            Some(false) => {}
        }
        match shortcut.settles {
            Settles::Misses => self.window.all.copy(set),
            Settles::Matches => {
                self.proven.copy(set);
                self.window.all.subtract(set);
            }
        }
    }

    /// Adds all boundaries of the records that have a member.
    fn flood(&mut self, set: &mut Boundaries) {
        self.passes += 8;
        for direction in [Direction::Forward, Direction::Backward] {
            let (content, spare) = (&self.window.content, &mut self.spare);
            self.window.kernel.widely(
                #[inline(always)]
                || set.flow(direction, content, usize::MAX, spare),
            );
        }
    }

    /// A match may end in a later piece, so the pass backwards starts from every boundary.
    fn sift_piece(&mut self, program: &BitProgram, set: &mut Boundaries) -> Option<bool> {
        // The next piece may need the carries of any lookahead.
        for (number, mask) in (0..).zip(&program.masks) {
            if matches!(mask, Mask::Look { .. }) {
                self.make(program, MaskId(number))?;
            }
        }
        if !program.probes.is_empty() {
            set.copy(&self.window.all);
            self.run(program, &program.ops, Direction::Forward, set)?;
        }
        set.copy(&self.window.all);
        self.run(program, &program.ops, Direction::Backward, set)
    }
}
