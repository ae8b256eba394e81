//! Moves a set of boundaries through ops: all of a window's records go through the pattern at once.
//!
//! An op costs a fraction of a cycle for each 64 symbols, or a few cycles if it is a run.

use std::ops::Range;

use super::pieces::Carries;
use super::probe::{Lists, Probing};
use super::program::{self, BitOp, BitProgram, Endpoint, Mask, MaskId, Pick};
use super::proof::Proof;
use super::seek::Seeking;
use super::window::Window;
use crate::simd::Kernel;
use crate::text::boundaries::{Boundaries, Direction};

/// The working memory for one program.
pub(crate) struct Sieve {
    pub(super) window: Window,
    /// The possible starts of matches, or else their ends if that settles the records.
    pub(super) found: Boundaries,
    /// Whether `found` has the starts.
    pub(super) has_starts: bool,
    /// Whether `found` has only the starts that a shortcut allows, since it left few records.
    pub(super) is_rough: bool,
    /// The passes that the ops last took, and the steps that the engines have lately taken for a
    /// record that was left to them instead.
    pub(super) full_passes: usize,
    pub(super) rough_steps: usize,
    /// The boundaries of the records in which a shortcut or a probe met a match.
    pub(super) proven: Boundaries,
    /// When records are only counted, the last boundary of each candidate that is not settled.
    pub(super) unsettled: Boundaries,
    /// By probe, where each of its endpoints can be passed.
    endpoints: Vec<[Boundaries; 4]>,
    /// By checkpoint, from where a match can go on. One that was never reached has no boundaries.
    pub(super) checkpoints: Vec<Boundaries>,
    /// Only for a program that takes pieces.
    pub(super) carries: Option<Carries>,
    /// The work on the window so far, in the simplest passes over a set.
    pub(super) passes: usize,
    /// The byte ranges of the matches in the record that was last traced.
    pub(super) spans: Vec<Range<usize>>,
    /// Whether a trace has met a match whose end it could not choose.
    pub(super) has_balked: bool,
    pool: Vec<Boundaries>,
    pub(super) spare: [Boundaries; 2],
    seeking: [Boundaries; 3],
    lists: Lists,
    /// The rounds that loops have gone in this window.
    pub(super) rounds: usize,
    /// Whether much of the last window was proven, and whether anything of it was left.
    pub(super) was_fruitful: bool,
    pub(super) was_left: bool,
    /// By shortcut, the windows that it still sits out.
    pub(super) rests: Vec<usize>,
}

impl Sieve {
    pub(crate) fn new(program: &BitProgram, kernel: Kernel) -> Sieve {
        let (found, proven, pool, spare, seeking, lists) = Default::default();
        Sieve {
            window: Window::new(program, kernel),
            found,
            has_starts: false,
            is_rough: false,
            full_passes: 0,
            rough_steps: 0,
            proven,
            unsettled: Boundaries::default(),
            endpoints: vec![Default::default(); program.probes.len()],
            checkpoints: vec![Boundaries::default(); program.checkpoints.unwrap_or(0)],
            carries: None,
            passes: 0,
            spans: Vec::new(),
            has_balked: false,
            pool,
            spare,
            seeking,
            lists,
            rounds: 0,
            was_fruitful: false,
            was_left: false,
            rests: vec![0; program.shortcuts.len()],
        }
    }

    /// About how much memory a window of this many bytes takes: two copies, and sets.
    pub(super) fn memory(program: &BitProgram, bytes: usize) -> usize {
        let sets =
            16 + program.masks.len() + program.checkpoints.unwrap_or(0) + 4 * program.probes.len();
        bytes.saturating_mul(2 + sets.div_ceil(8))
    }

    /// The work on the last window, in the simplest passes over a set.
    pub(crate) fn passes(&self) -> usize {
        self.passes
    }

    /// Moves a set through the ops, and says whether anything is left, unless it gives up.
    pub(super) fn run(
        &mut self,
        program: &BitProgram,
        ops: &[BitOp],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        let (mut done, mut is_left) = (0, true);
        while let Some(op) = direction.nth(ops, done) {
            if is_left || !matches!(op, BitOp::Take(..) | BitOp::Run(..) | BitOp::Assert(_)) {
                is_left = self.op(program, op, direction, set)?;
            }
            done += 1;
            debug_assert!(is_left || set.is_empty());
            // In a piece, a carry may yet bring new boundaries.
            if !is_left && self.carries.is_none() {
                if direction == Direction::Forward && !self.endpoints.is_empty() {
                    self.close_endpoints(&ops[done..], set);
                }
                break;
            }
        }
        Some(is_left)
    }

    /// Empties the endpoints among ops that nothing reaches.
    fn close_endpoints(&mut self, ops: &[BitOp], empty: &Boundaries) {
        for op in ops {
            match *op {
                BitOp::Save(probe, endpoint) => {
                    self.endpoints[probe][endpoint as usize].copy(empty)
                }
                BitOp::Alternate(ref branches, _) => branches
                    .iter()
                    .for_each(|ops| self.close_endpoints(ops, empty)),
                _ => {}
            }
        }
    }

    /// Makes a mask, unless it is made already.
    #[inline]
    pub(super) fn make(&mut self, program: &BitProgram, id: MaskId) -> Option<()> {
        if self.window.is_made(id) {
            return Some(());
        }
        self.passes += 4;
        let Mask::Look {
            behind,
            negated,
            ref ops,
        } = program.masks[id]
        else {
            self.window.make(program, id);
            return Some(());
        };
        let mut set = self.borrow();
        set.copy(&self.window.all);
        let direction = if behind {
            Direction::Forward
        } else {
            Direction::Backward
        };
        if !program::has_probe(ops) || self.run(program, ops, Direction::Forward, &mut set)? {
            self.run(program, ops, direction, &mut set)?;
        }
        if negated {
            self.window.kernel.widely(
                #[inline(always)]
                || set.combine(&self.window.all, |found, all| all & !found),
            );
        }
        self.pool.push(self.window.replace(id, set));
        Some(())
    }

    /// Says whether any member may be left afterwards, unless it gives up.
    fn op(
        &mut self,
        program: &BitProgram,
        op: &BitOp,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        if let BitOp::Take(mask, _) | BitOp::Run(mask, ..) | BitOp::Assert(mask) = *op {
            self.make(program, mask)?;
        }
        // The router prices a window by this count.
        self.passes += match *op {
            BitOp::Take(_, count @ 2..) => 2 + count.ilog2() as usize,
            BitOp::Run(_, usize::MAX, _) => 4,
            BitOp::Run(_, most, _) => 8 + 3 * most.min(set.len()).max(1).ilog2() as usize,
            BitOp::Alternate(ref branches, _) => 2 * branches.len(),
            _ => 1,
        };
        let (window, spare, kernel) = (&self.window, &mut self.spare, self.window.kernel);
        match *op {
            BitOp::Take(mask, 1) => {
                return Some(kernel.widely(
                    #[inline(always)]
                    || set.step(direction, window.mask(mask)) > 0,
                ));
            }
            BitOp::Take(mask, count) => kernel.widely(
                #[inline(always)]
                || {
                    let [rows, _] = spare;
                    rows.rows(window.mask(mask), count);
                    set.cross(direction, rows, count)
                },
            ),
            BitOp::Run(mask, most, _) => kernel.widely(
                #[inline(always)]
                || set.flow(direction, window.mask(mask), most, spare),
            ),
            BitOp::Assert(mask) => kernel.widely(
                #[inline(always)]
                || set.intersect(window.mask(mask)),
            ),
            BitOp::Seek(seek) if direction == Direction::Forward => {
                return self.op(
                    program,
                    &BitOp::Run(seek.gap, seek.most, seek.pick),
                    direction,
                    set,
                );
            }
            BitOp::Seek(seek) => {
                self.make(program, seek.gap)?;
                self.make(program, seek.symbols)?;
                let words = set.words().len();
                let steps = kernel.run(Seeking {
                    seek,
                    window: &self.window,
                    set,
                    spare: &mut self.seeking,
                    credit: program.thresholds.seek_credit,
                });
                self.passes += 14 + 6 * steps / words;
            }
            BitOp::Save(probe, endpoint) => self.save(program, probe, endpoint, direction, set)?,
            BitOp::Checkpoint(number) => match (direction, &mut self.checkpoints[number]) {
                (Direction::Forward, _) => {}
                (_, open) if open.words().is_empty() => open.copy(set),
                (_, open) => kernel.widely(
                    #[inline(always)]
                    || open.unite(set),
                ),
            },
            BitOp::Carry(number) => {
                let carries = self.carries.as_mut().expect("only pieces have carries");
                carries.pass(number, direction, set);
            }
            BitOp::Alternate(ref branches, _) => {
                return self.alternate(program, branches, direction, set);
            }
            BitOp::Loop { .. } => self.repeat(program, op, direction, set)?,
        }
        Some(match op {
            BitOp::Run(..) | BitOp::Loop { .. } | BitOp::Checkpoint(_) => true,
            _ => kernel.widely(
                #[inline(always)]
                || !set.is_empty(),
            ),
        })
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
        for ops in branches {
            branch.copy(&entry);
            if !self.run(program, ops, direction, &mut branch)? {
                continue;
            } else if std::mem::replace(&mut is_left, true) {
                self.window.kernel.widely(
                    #[inline(always)]
                    || set.unite(&branch),
                );
            } else {
                std::mem::swap(set, &mut branch);
            }
        }
        if !is_left {
            set.reset(entry.len());
        }
        self.pool.extend([entry, branch]);
        Some(is_left)
    }

    /// Each round goes on only from the boundaries that the last one was the first to reach.
    fn repeat(
        &mut self,
        program: &BitProgram,
        op: &BitOp,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<()> {
        let BitOp::Loop {
            ref ops,
            most,
            steps,
            ..
        } = *op
        else {
            unreachable!("only loops come here");
        };
        debug_assert!(steps.is_none() || most == usize::MAX);
        let flow = |sieve: &mut Sieve, set: &mut Boundaries| match steps {
            Some(mask) => sieve.op(program, &BitOp::Run(mask, most, Pick::Only), direction, set),
            None => Some(true),
        };
        flow(self, set)?;
        let mut fresh = self.borrow();
        fresh.copy(set);
        for _ in 0..most {
            (self.rounds, self.passes) = (self.rounds + 1, self.passes + 2);
            (self.rounds <= program.thresholds.loop_rounds).then_some(())?;
            if !self.run(program, ops, direction, &mut fresh)? {
                break;
            }
            flow(self, &mut fresh)?;
            let left = self.window.kernel.widely(
                #[inline(always)]
                || set.absorb(&mut fresh),
            );
            if left == 0 {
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

    /// Backwards, the set is cut down to what the pass forwards reached, and probed at the last.
    fn save(
        &mut self,
        program: &BitProgram,
        number: usize,
        endpoint: Endpoint,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<()> {
        let saved = &mut self.endpoints[number][endpoint as usize];
        if direction == Direction::Backward {
            debug_assert_eq!(saved.len(), set.len(), "the pass forwards came first");
            self.window.kernel.widely(
                #[inline(always)]
                || set.intersect(saved),
            );
        }
        saved.copy(set);
        if direction == Direction::Forward || endpoint != Endpoint::CaptureStart {
            return Some(());
        }
        // The copy of a start in a piece's margin may lie outside the window, so that is kept.
        let mut margin = self.pool.pop().unwrap_or_default();
        margin.copy(set);
        if let Some(carries) = &self.carries {
            saved.truncate(carries.piece.end);
        }
        margin.subtract(saved);
        let probe = program.probes[number];
        self.window.make(program, probe.capture_symbols);
        self.window.make(program, probe.gap_symbols);
        let route = program.route.as_ref().filter(|_| !probe.is_in_lookahead);
        for op in route.into_iter().flatten().flatten() {
            if let BitOp::Take(mask, _) | BitOp::Run(mask, ..) | BitOp::Assert(mask) = *op {
                self.make(program, mask)?;
            }
        }
        let window = &self.window;
        self.proven.resize(set.len());
        let work = window.kernel.run(Probing {
            probe,
            dense: program.thresholds.dense_starts,
            keys: window.keys(probe.folds),
            symbols: [probe.capture_symbols, probe.gap_symbols].map(|mask| window.mask(mask)),
            endpoints: &self.endpoints[number],
            kept: set,
            proof: Proof {
                route: route.filter(|_| !(program.compares && window.is_mostly_wide)),
                compares: program.compares,
                window,
                proven: &mut self.proven,
                is_likely: self.was_fruitful,
                unfaithful: 0..0,
            },
            lists: &mut self.lists,
        });
        self.passes += 10 + work / set.words().len();
        set.unite(&margin);
        self.pool.push(margin);
        Some(())
    }
}
