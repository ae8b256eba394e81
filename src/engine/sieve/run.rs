//! Moves a set of boundaries through ops: all of a window's records go through the pattern at once.
//!
//! An op costs a fraction of a cycle for each 64 symbols, or a few cycles if it is a run or has to
//! make its mask. Every function here that gives an `Option` says by `None` that the sieve gives up.

use std::ops::Range;

use super::pieces::Carries;
use super::probe::Lists;
use super::program::{self, BitOp, BitProgram, Endpoint, Loop, Mask, MaskId, Pick};
use super::window::Window;
use crate::simd::Kernel;
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// The working memory for one program.
#[derive(Default)]
pub(crate) struct Sieve {
    pub(super) window: Window,
    /// The possible starts of matches, or else their ends if that settles the records.
    pub(super) found: Boundaries,
    /// Whether `found` has the starts.
    pub(super) has_starts: bool,
    /// The boundaries of the records in which a shortcut or a probe met a match.
    pub(super) proven: Boundaries,
    /// When records are only counted, the last boundary of each candidate that is not settled.
    pub(super) unsettled: Boundaries,
    /// By probe, where each of its endpoints can be passed.
    pub(super) endpoints: Vec<[Boundaries; 4]>,
    /// By checkpoint, from where a match can go on. One that was never reached has no boundaries.
    pub(super) checkpoints: Vec<Boundaries>,
    /// Only for a program that takes pieces.
    pub(super) carries: Option<Carries>,
    /// The work on the window so far, in the simplest passes over a set. The router prices the sieve
    /// by it, and loops give up when it has come to `most_passes`.
    pub(super) passes: usize,
    pub(super) most_passes: usize,
    /// The byte ranges of the matches in the record that was last traced.
    pub(super) spans: Vec<Range<usize>>,
    /// Whether a trace has met a match whose end it could not choose.
    pub(super) has_balked: bool,
    /// Whether much of the last window was proven.
    pub(super) was_fruitful: bool,
    /// By shortcut, the windows that it still sits out.
    pub(super) rests: Vec<usize>,
    /// Sets to work in: within one op, and while other ops run.
    pub(super) spare: [Boundaries; 3],
    pool: Vec<Boundaries>,
    pub(super) lists: Lists,
}

impl Sieve {
    pub(crate) fn new(program: &BitProgram, kernel: Kernel) -> Sieve {
        Sieve {
            window: Window::new(program, kernel),
            endpoints: vec![Default::default(); program.probes.len()],
            checkpoints: vec![Boundaries::default(); program.checkpoints.unwrap_or(0)],
            rests: vec![0; program.shortcuts.len()],
            ..Sieve::default()
        }
    }

    /// About how much memory a window of this many bytes takes: two copies, and sets.
    pub(super) fn memory(program: &BitProgram, bytes: usize) -> usize {
        let checkpoints = program.checkpoints.unwrap_or(0);
        let sets = 16 + program.masks.len() + checkpoints + 4 * program.probes.len();
        bytes.saturating_mul(2 + sets.div_ceil(8))
    }

    /// The work on the last window, in the simplest passes over a set.
    pub(crate) fn passes(&self) -> usize {
        self.passes
    }

    /// Moves a set through the ops, and says whether anything is left.
    pub(super) fn run(
        &mut self,
        program: &BitProgram,
        ops: &[BitOp],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        let mut is_left = true;
        for op in direction.iter(ops) {
            // In a piece, a carry may yet bring new boundaries to an empty set.
            if is_left || (self.carries.is_some() && op.mask().is_none()) {
                is_left = self.op(program, op, direction, set)?;
            }
            debug_assert!(is_left || set.is_empty());
        }
        Some(is_left)
    }

    /// Makes a mask, unless it is made already.
    #[inline]
    pub(super) fn make(&mut self, program: &BitProgram, id: MaskId) -> Option<()> {
        if self.window.masks[id].is_made {
            return Some(());
        }
        self.passes += 4;
        let Mask::Look(look) = &program.masks[id] else {
            self.window.make(program, id);
            return Some(());
        };
        // Where a lookahead holds is where its ops can start, which a pass backwards shows.
        let mut set = std::mem::take(&mut self.window.masks[id].set);
        set.copy(&self.window.all);
        let direction = if look.behind { Forward } else { Backward };
        if !program::has_probe(&look.ops) || self.run(program, &look.ops, Forward, &mut set)? {
            self.run(program, &look.ops, direction, &mut set)?;
        }
        if look.negated {
            set.combine(&self.window.all, |found, all| all & !found);
        }
        let slot = &mut self.window.masks[id];
        (slot.set, slot.is_made) = (set, true);
        Some(())
    }

    /// Says whether any member may be left afterwards.
    fn op(
        &mut self,
        program: &BitProgram,
        op: &BitOp,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        self.passes += 1;
        match *op {
            BitOp::Take(mask, _) | BitOp::Run(mask, ..) | BitOp::Assert(mask) => {
                self.make(program, mask)?;
                let kernel = self.window.kernel;
                return Some(kernel.widely(
                    #[inline(always)]
                    || self.pass(op, mask, direction, set),
                ));
            }
            BitOp::Seek(seek) if direction == Forward => {
                let run = BitOp::Run(seek.gap, seek.most, seek.pick);
                return self.op(program, &run, direction, set);
            }
            BitOp::Alternate(ref branches, _) => {
                return self.alternate(program, branches, direction, set);
            }
            BitOp::Seek(seek) => self.seek(program, seek, set)?,
            BitOp::Save(probe, endpoint) => {
                // The pass backwards keeps only what the one forwards has reached.
                let saved = &mut self.endpoints[probe][endpoint as usize];
                if direction == Backward {
                    set.intersect(saved);
                }
                saved.copy(set);
                if (direction, endpoint) == (Backward, Endpoint::CaptureStart) {
                    self.probe(program, probe, set)?;
                }
            }
            BitOp::Checkpoint(_) if direction == Forward => {}
            BitOp::Checkpoint(number) => match &mut self.checkpoints[number] {
                open if open.words().is_empty() => open.copy(set),
                open => open.unite(set),
            },
            BitOp::Carry(number) => {
                let carries = self.carries.as_mut().expect("only pieces have carries");
                carries.pass(number, direction, set);
            }
            BitOp::Loop(ref rounds) => self.repeat(program, rounds, direction, set)?,
        }
        Some(!set.is_empty())
    }

    /// Carries out a take, a run or an assertion, and says whether anything is left.
    #[inline(always)]
    fn pass(&mut self, op: &BitOp, id: MaskId, direction: Direction, set: &mut Boundaries) -> bool {
        let (mask, [rows, spare @ ..]) = (self.window.mask(id), &mut self.spare);
        match *op {
            BitOp::Take(_, 1) => return set.step(direction, mask) > 0,
            BitOp::Take(_, count) => {
                self.passes += 1 + count.ilog2() as usize;
                rows.rows(mask, count);
                set.cross(direction, rows, count);
            }
            BitOp::Run(_, most, _) => {
                // A limit on its length is met by doubling.
                let doublings = 2 + most.max(1).ilog2() as usize;
                self.passes += 3 + if most < set.len() { 3 * doublings } else { 0 };
                set.flow(direction, mask, most, spare);
            }
            _ => set.intersect(mask),
        }
        !set.is_empty()
    }

    /// Each branch moves its own copy of the set, and the results are united.
    fn alternate(
        &mut self,
        program: &BitProgram,
        branches: &[Vec<BitOp>],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        let (mut entry, mut branch, mut is_left) = (self.borrow(), self.borrow(), false);
        std::mem::swap(&mut entry, set);
        self.passes += 2 * branches.len();
        for ops in branches {
            branch.copy(&entry);
            match self.run(program, ops, direction, &mut branch)? {
                false => continue,
                true if is_left => set.unite(&branch),
                true => std::mem::swap(set, &mut branch),
            }
            is_left = true;
        }
        if !is_left {
            set.reset(entry.len());
        }
        self.pool.extend([entry, branch]);
        Some(is_left)
    }

    /// Adds what the rounds of a loop reach, with a run of its steps before and after each. A
    /// round goes on only from the boundaries that the last one was the first to reach.
    fn repeat(
        &mut self,
        program: &BitProgram,
        rounds: &Loop,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<()> {
        let run = |mask| BitOp::Run(mask, rounds.most, Pick::Only);
        let steps = rounds.steps.map(run);
        self.run(program, steps.as_slice(), direction, set)?;
        let mut fresh = self.borrow();
        fresh.copy(set);
        for _ in 0..rounds.most {
            self.passes += 2;
            (self.passes < self.most_passes).then_some(())?;
            if !self.run(program, &rounds.ops, direction, &mut fresh)? {
                break;
            }
            self.run(program, steps.as_slice(), direction, &mut fresh)?;
            if set.absorb(&mut fresh) == 0 {
                break;
            }
        }
        self.pool.push(fresh);
        Some(())
    }

    /// A set to work in, with any contents. It goes back to `pool` afterwards.
    fn borrow(&mut self) -> Boundaries {
        self.pool.pop().unwrap_or_default()
    }
}
