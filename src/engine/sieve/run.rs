//! Runs a program over a window: all boundaries of all its records move through the pattern at once.
//!
//! Forwards, what is left are the ends of possible matches. Unless that settles the records, a
//! pass backwards from those ends gives the starts, and lets the probes thin them out. An op costs
//! a fraction of a cycle for each 64 symbols, or a few cycles if it is a run.

use super::Aim;
use super::probe::{Lists, Probing};
use super::program::{BitProgram, Endpoint, Op};
use super::proof::Proof;
use super::window::Window;
use crate::simd::Kernel;
use crate::text::boundaries::{Boundaries, Direction};

/// Rounds of loops in one window after which it is left to the engines.
const MOST_ROUNDS: usize = 200;

pub(crate) struct Sieve {
    pub(crate) window: Window,
    aim: Aim,
    /// The possible starts of matches, or else their ends if that settles the records.
    pub(crate) found: Boundaries,
    /// Whether each record in which something is found matches, as far as bytes tell.
    pub(crate) is_settled: bool,
    /// Whether `found` has the starts.
    pub(crate) has_starts: bool,
    /// The boundaries of the records in which a probe met a match.
    pub(crate) proven: Boundaries,
    /// By probe, where each of its places can be passed.
    endpoints: Vec<[Boundaries; 4]>,
    /// What the ops of that name have noted.
    pub(crate) notes: Vec<Boundaries>,
    pool: Vec<Boundaries>,
    spare: [Boundaries; 2],
    lists: Lists,
    rounds: usize,
    was_fruitful: bool,
}

impl Sieve {
    pub(crate) fn new(program: &BitProgram, aim: Aim, kernel: Kernel) -> Sieve {
        let (found, proven, pool, spare, lists) = Default::default();
        Sieve {
            window: Window::new(program, kernel),
            aim,
            found,
            is_settled: false,
            has_starts: false,
            proven,
            endpoints: vec![Default::default(); program.probes.len()],
            notes: vec![Boundaries::default(); program.notes.unwrap_or(0)],
            pool,
            spare,
            lists,
            rounds: 0,
            was_fruitful: false,
        }
    }

    /// Sifts the loaded window, and says whether anything is left, unless it gives up.
    pub(crate) fn sift(&mut self, program: &BitProgram) -> Option<bool> {
        self.is_settled =
            program.is_exact && program.probes.is_empty() && self.aim == Aim::Deciding;
        // Past ASCII, equal bytes of the window need not be equal characters.
        self.has_starts = !self.is_settled || (program.compares && self.window.is_mostly_wide);
        self.was_fruitful = self.proven.count() > self.proven.len() / 4;
        self.proven.reset(0);
        self.notes.iter_mut().for_each(|note| note.reset(0));
        let mut set = std::mem::take(&mut self.found);
        set.copy(&self.window.all);
        self.rounds = 0;
        let mut is_left = self.run(program, &program.ops, Direction::Forward, &mut set);
        if self.has_starts && is_left == Some(true) {
            is_left = self.run(program, &program.ops, Direction::Backward, &mut set);
        }
        self.found = set;
        is_left
    }

    /// Moves the set through the ops, and says whether anything is left, unless it gives up.
    fn run(
        &mut self,
        program: &BitProgram,
        ops: &[Op],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        for index in 0..ops.len() {
            let op = &ops[if direction == Direction::Forward {
                index
            } else {
                ops.len() - 1 - index
            }];
            if !self.op(program, op, direction, set)? {
                if direction == Direction::Forward && !self.endpoints.is_empty() {
                    self.close_taps(&ops[index + 1..], set);
                }
                return Some(false);
            }
        }
        Some(true)
    }

    /// Empties the endpoints among ops that nothing reaches.
    fn close_taps(&mut self, ops: &[Op], empty: &Boundaries) {
        for op in ops {
            match *op {
                Op::Save(probe, endpoint) => self.endpoints[probe][endpoint as usize].copy(empty),
                Op::Alternate(ref branches) => {
                    branches.iter().for_each(|ops| self.close_taps(ops, empty))
                }
                _ => {}
            }
        }
    }

    fn op(
        &mut self,
        program: &BitProgram,
        op: &Op,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        if let Op::Take(mask, _) | Op::Run(mask, ..) | Op::Assert(mask) = *op {
            self.window.make(program, mask);
        }
        let (window, spare, kernel) = (&self.window, &mut self.spare, self.window.kernel);
        match *op {
            Op::Take(mask, 1) => {
                return Some(kernel.widely(
                    #[inline(always)]
                    || set.step(direction, window.mask(mask)),
                ));
            }
            Op::Take(mask, count) => kernel.widely(
                #[inline(always)]
                || set.cross(direction, window.mask(mask), count, spare),
            ),
            Op::Run(mask, most, _) => kernel.widely(
                #[inline(always)]
                || set.flow(direction, window.mask(mask), most, spare),
            ),
            Op::Assert(mask) => kernel.widely(
                #[inline(always)]
                || set.intersect(window.mask(mask)),
            ),
            Op::Save(probe, endpoint) => self.endpoint(program, probe, endpoint, direction, set),
            Op::Checkpoint(note) => {
                if direction == Direction::Backward {
                    self.notes[note].copy(set);
                }
                return Some(true);
            }
            Op::Alternate(ref branches) => return self.either(program, branches, direction, set),
            Op::Loop(ref ops, rounds) => self.repeat(program, ops, rounds, direction, set)?,
            Op::StepLoop(ref ops, most) => {
                let symbols = self.everywhere(program, ops, Direction::Backward)?;
                kernel.widely(
                    #[inline(always)]
                    || set.flow(direction, &symbols, most, &mut self.spare),
                );
                self.pool.push(symbols);
            }
            Op::Look {
                behind,
                negated,
                ref ops,
            } => {
                let way = if behind {
                    Direction::Forward
                } else {
                    Direction::Backward
                };
                let found = self.everywhere(program, ops, way)?;
                let flip = if negated { !0 } else { 0 };
                kernel.widely(
                    #[inline(always)]
                    || set.combine(&found, |own, found| own & (found ^ flip)),
                );
                self.pool.push(found);
            }
        }
        Some(matches!(op, Op::Run(..) | Op::Loop(..)) || !set.is_empty())
    }

    /// Where the ops lead from all boundaries.
    fn everywhere(
        &mut self,
        program: &BitProgram,
        ops: &[Op],
        direction: Direction,
    ) -> Option<Boundaries> {
        let mut set = self.borrow();
        set.copy(&self.window.all);
        self.run(program, ops, direction, &mut set)?;
        Some(set)
    }

    fn either(
        &mut self,
        program: &BitProgram,
        branches: &[Vec<Op>],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        let (mut entry, mut own, mut is_left) = (self.borrow(), self.borrow(), false);
        std::mem::swap(&mut entry, set);
        for ops in branches {
            own.copy(&entry);
            if !self.run(program, ops, direction, &mut own)? {
                continue;
            } else if std::mem::replace(&mut is_left, true) {
                self.window.kernel.widely(
                    #[inline(always)]
                    || set.unite(&own),
                );
            } else {
                std::mem::swap(set, &mut own);
            }
        }
        if !is_left {
            set.reset(entry.len());
        }
        self.pool.extend([entry, own]);
        Some(is_left)
    }

    /// Each round goes on only from the boundaries that the last one was the first to reach.
    fn repeat(
        &mut self,
        program: &BitProgram,
        ops: &[Op],
        rounds: usize,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<()> {
        let mut fresh = self.borrow();
        fresh.copy(set);
        for _ in 0..rounds {
            self.rounds = Some(self.rounds + 1).filter(|&rounds| rounds < MOST_ROUNDS)?;
            self.run(program, ops, direction, &mut fresh)?;
            let is_done = self.window.kernel.widely(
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
        Some(())
    }

    fn borrow(&mut self) -> Boundaries {
        self.pool.pop().unwrap_or_default()
    }

    fn endpoint(
        &mut self,
        program: &BitProgram,
        number: usize,
        endpoint: Endpoint,
        direction: Direction,
        set: &mut Boundaries,
    ) {
        let (probe, own) = (
            program.probes[number],
            &mut self.endpoints[number][endpoint as usize],
        );
        if direction == Direction::Backward {
            self.window.kernel.widely(
                #[inline(always)]
                || set.intersect(own),
            );
        }
        own.copy(set);
        if direction == Direction::Backward && endpoint == Endpoint::CaptureStart {
            self.window.make(program, probe.capture_symbols);
            self.window.make(program, probe.gap_symbols);
            let window = &self.window;
            self.proven.reset(set.len());
            let route = program.route.as_ref().filter(|_| !window.is_mostly_wide);
            let symbols = [
                window.mask(probe.capture_symbols),
                window.mask(probe.gap_symbols),
            ];
            window.kernel.run(Probing {
                probe,
                keys: window.keys(),
                symbols,
                endpoints: &self.endpoints[number],
                kept: set,
                proof: Proof {
                    route,
                    window,
                    proven: &mut self.proven,
                    is_likely: self.was_fruitful,
                    unfaithful: 0..0,
                },
                lists: &mut self.lists,
            });
        }
    }
}
