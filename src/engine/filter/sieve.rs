//! Runs a recipe over a window: all boundaries of all its records move through the pattern at once.
//!
//! Forwards, what is left are the ends of possible matches. Unless that settles the records, a
//! pass backwards from those ends gives the starts, and lets the probes thin them out. An op costs
//! a fraction of a cycle for each 64 symbols, or a few cycles if it is a run.

use super::probe::{Lists, Probing};
use super::recipe::{Op, Recipe, Tap};
use super::window::Window;
use crate::boundaries::{Boundaries, Direction};
use crate::engine::kernel::Kernel;

/// Rounds of loops in one window after which it is left to the engines.
const MOST_ROUNDS: usize = 200;

pub(super) struct Sieve {
    pub(super) window: Window,
    /// The ends of matches if the recipe was run only forwards, and otherwise their possible starts.
    pub(super) found: Boundaries,
    /// By probe, where each of its places can be passed.
    taps: Vec<[Boundaries; 4]>,
    pool: Vec<Boundaries>,
    spare: [Boundaries; 2],
    lists: Lists,
    rounds: usize,
}

impl Sieve {
    pub(super) fn new(recipe: &Recipe, kernel: Kernel) -> Sieve {
        let (found, pool, spare, lists) = Default::default();
        Sieve {
            window: Window::new(recipe, kernel),
            found,
            taps: vec![Default::default(); recipe.probes.len()],
            pool,
            spare,
            lists,
            rounds: 0,
        }
    }

    /// Sifts the loaded window, and says whether it came to an end.
    pub(super) fn sift(&mut self, recipe: &Recipe, wants_starts: bool) -> bool {
        let mut set = std::mem::take(&mut self.found);
        set.copy(&self.window.all);
        self.rounds = 0;
        let is_done = self
            .run(recipe, &recipe.ops, Direction::Forward, &mut set)
            .is_some()
            && (!wants_starts
                || self
                    .run(recipe, &recipe.ops, Direction::Backward, &mut set)
                    .is_some());
        self.found = set;
        is_done
    }

    fn run(
        &mut self,
        recipe: &Recipe,
        ops: &[Op],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<()> {
        for index in 0..ops.len() {
            if self.window.kernel.widely(
                #[inline(always)]
                || set.is_empty(),
            ) {
                if direction == Direction::Forward {
                    self.close_taps(&ops[index..], set);
                }
                break;
            }
            self.op(
                recipe,
                &ops[if direction == Direction::Forward {
                    index
                } else {
                    ops.len() - 1 - index
                }],
                direction,
                set,
            )?;
        }
        Some(())
    }

    /// Empties the taps among ops that nothing reaches.
    fn close_taps(&mut self, ops: &[Op], empty: &Boundaries) {
        for op in ops
            .iter()
            .take(if self.taps.is_empty() { 0 } else { usize::MAX })
        {
            match *op {
                Op::Tap(probe, tap) => self.taps[probe][tap as usize].copy(empty),
                Op::Either(ref branches) => {
                    branches.iter().for_each(|ops| self.close_taps(ops, empty))
                }
                _ => {}
            }
        }
    }

    fn op(
        &mut self,
        recipe: &Recipe,
        op: &Op,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<()> {
        if let Op::Cross(mask, _) | Op::Flow(mask, _) | Op::Guard(mask) = *op {
            self.window.make(recipe, mask);
        }
        let (window, spare, kernel) = (&self.window, &mut self.spare, self.window.kernel);
        match *op {
            Op::Cross(mask, count) => kernel.widely(
                #[inline(always)]
                || set.cross(direction, window.mask(mask), count, spare),
            ),
            Op::Flow(mask, most) => kernel.widely(
                #[inline(always)]
                || set.flow(direction, window.mask(mask), most, spare),
            ),
            Op::Guard(mask) => kernel.widely(
                #[inline(always)]
                || set.intersect(window.mask(mask)),
            ),
            Op::Tap(probe, tap) => self.tap(recipe, probe, tap, direction, set),
            Op::Either(ref branches) => {
                let (mut entry, mut own) = (self.borrow(), self.borrow());
                std::mem::swap(&mut entry, set);
                set.reset(entry.len());
                for ops in branches {
                    own.copy(&entry);
                    self.run(recipe, ops, direction, &mut own)?;
                    kernel.widely(
                        #[inline(always)]
                        || set.unite(&own),
                    );
                }
                self.pool.extend([entry, own]);
            }
            Op::Loop(ref ops, rounds) => {
                let mut fresh = self.borrow();
                fresh.copy(set);
                for _ in 0..rounds {
                    self.rounds = Some(self.rounds + 1).filter(|&rounds| rounds < MOST_ROUNDS)?;
                    self.run(recipe, ops, direction, &mut fresh)?;
                    let is_done = kernel.widely(
                        #[inline(always)]
                        || {
                            fresh.subtract(set);
                            set.unite(&fresh);
                            fresh.is_empty()
                        },
                    );
                    if is_done {
                        break;
                    }
                }
                self.pool.push(fresh);
            }
            Op::Look {
                behind,
                negated,
                ref ops,
            } => {
                let mut found = self.borrow();
                found.copy(&self.window.all);
                self.run(
                    recipe,
                    ops,
                    if behind {
                        Direction::Forward
                    } else {
                        Direction::Backward
                    },
                    &mut found,
                )?;
                kernel.widely(
                    #[inline(always)]
                    || {
                        if negated {
                            set.subtract(&found)
                        } else {
                            set.intersect(&found)
                        }
                    },
                );
                self.pool.push(found);
            }
        }
        Some(())
    }

    fn borrow(&mut self) -> Boundaries {
        self.pool.pop().unwrap_or_default()
    }

    fn tap(
        &mut self,
        recipe: &Recipe,
        number: usize,
        tap: Tap,
        direction: Direction,
        set: &mut Boundaries,
    ) {
        let (probe, own) = (recipe.probes[number], &mut self.taps[number][tap as usize]);
        if direction == Direction::Backward {
            self.window.kernel.widely(
                #[inline(always)]
                || set.intersect(own),
            );
        }
        own.copy(set);
        if direction == Direction::Backward && tap == Tap::CaptureStart {
            self.window.make(recipe, probe.capture_symbols);
            self.window.make(recipe, probe.gap_symbols);
            let window = &self.window;
            let symbols = [
                window.mask(probe.capture_symbols),
                window.mask(probe.gap_symbols),
            ];
            window.kernel.run(Probing {
                probe,
                keys: window.keys(),
                symbols,
                taps: &self.taps[number],
                kept: set,
                lists: &mut self.lists,
            });
        }
    }
}
