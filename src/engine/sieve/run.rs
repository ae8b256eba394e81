//! Runs a program over a window: all boundaries of all its records move through the pattern at once.
//!
//! Forwards, what is left are the ends of possible matches. Unless that settles the records, a
//! pass backwards from those ends gives the starts, and lets the probes thin them out. An op costs
//! a fraction of a cycle for each 64 symbols, or a few cycles if it is a run.

use std::ops::Range;

use super::Aim;
use super::initials::Initials;
use super::pieces::Carries;
use super::probe::{Lists, Probing};
use super::program::{self, BitProgram, Endpoint, Mask, MaskId, Op, Pick};
use super::proof::Proof;
use super::seek::Seeking;
use super::sparse::{self, SparseSet};
use super::window::Window;
use crate::simd::Kernel;
use crate::text::boundaries::{Boundaries, Direction};

/// Stands for the number of words that have members, where that has not been counted.
const UNCOUNTED: usize = usize::MAX;

/// The working memory for one program.
pub(crate) struct Sieve {
    pub(super) window: Window,
    /// The possible starts of matches, or else their ends if that settles the records.
    pub(super) found: Boundaries,
    /// Whether `found` has the starts.
    pub(super) has_starts: bool,
    /// The boundaries of the records in which the sure ops or a probe met a match.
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
    pool: Vec<Boundaries>,
    pub(super) sparse_pool: Vec<SparseSet>,
    pub(super) spare: [Boundaries; 2],
    /// Where so many symbols of a mask stand in a row. A capture and its copy ask for the same.
    rows: Boundaries,
    rows_of: Option<(MaskId, usize)>,
    seeking: [Boundaries; 3],
    lists: Lists,
    pub(super) rounds: usize,
    /// Whether much of the last window was proven, and whether anything of it was left.
    was_fruitful: bool,
    was_left: bool,
    /// Windows that the sure ops still sit out.
    sure_rest: usize,
}

impl Sieve {
    pub(crate) fn new(program: &BitProgram, kernel: Kernel) -> Sieve {
        let (found, proven, pool, spare, seeking, lists) = Default::default();
        Sieve {
            window: Window::new(program, kernel),
            found,
            has_starts: false,
            proven,
            unsettled: Boundaries::default(),
            endpoints: vec![Default::default(); program.probes.len()],
            checkpoints: vec![Boundaries::default(); program.checkpoints.unwrap_or(0)],
            carries: None,
            passes: 0,
            spans: Vec::new(),
            pool,
            sparse_pool: Vec::new(),
            spare,
            rows: Boundaries::default(),
            rows_of: None,
            seeking,
            lists,
            rounds: 0,
            was_fruitful: false,
            was_left: false,
            sure_rest: 0,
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

    /// Sifts the loaded window, and says whether anything is left, unless it gives up.
    pub(super) fn sift(&mut self, program: &BitProgram) -> Option<bool> {
        // Past ASCII, equal bytes of the window need not be equal characters.
        self.has_starts = program.aim == Aim::Locating
            || !program.settles()
            || (program.compares && self.window.is_mostly_wide);
        self.was_fruitful = self.window.kernel.widely(
            #[inline(always)]
            || self.proven.count() > self.proven.len() / 4,
        );
        self.proven.reset(0);
        self.checkpoints.iter_mut().for_each(|set| set.reset(0));
        // Loading it took about a dozen.
        (self.rounds, self.passes, self.rows_of) = (0, 12, None);
        let mut set = std::mem::take(&mut self.found);
        set.copy(&self.window.all);
        let is_left = if self.carries.is_some() {
            self.sift_piece(program, &mut set)
        } else {
            self.sift_unproven(program, &mut set)
        };
        (self.found, self.was_left) = (set, is_left == Some(true));
        is_left
    }

    /// Lets the sure ops settle what they can, and sifts the other records.
    fn sift_unproven(&mut self, program: &BitProgram, set: &mut Boundaries) -> Option<bool> {
        let Some(sure) = program.sure.as_ref().filter(|_| self.sure_rest == 0) else {
            self.sure_rest = self.sure_rest.saturating_sub(1);
            return self.sift_records(program, set);
        };
        if self.run(program, sure, Direction::Forward, set) != Some(true) {
            set.reset(self.window.all.len());
        }
        self.flood(set);
        self.proven.copy(set);
        self.window.all.subtract(set);
        if set.occupied() <= set.words().len() / 8 {
            self.sure_rest = program.thresholds.sure_rest;
        }
        set.copy(&self.window.all);
        self.rounds = 0;
        if !set.is_empty() {
            self.sift_records(program, set)?;
        }
        set.unite(&self.proven);
        Some(!set.is_empty())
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

    fn sift_records(&mut self, program: &BitProgram, set: &mut Boundaries) -> Option<bool> {
        if let Some(coarse) = &program.coarse {
            if !self.run(program, coarse, Direction::Forward, set)? {
                return Some(false);
            }
            // Masks that are made by now stay true in the records that are left.
            self.flood(set);
            self.window.all.copy(set);
        }
        // Only probes need the pass forwards if there is one backwards. Otherwise it pays if it
        // ends the work, or spares a loop some rounds.
        let is_wasted = program.coarse.is_some() || (self.was_left && !program.has_loop);
        let is_left = (is_wasted && self.has_starts && program.own_probes() == 0)
            || self.run(program, &program.ops, Direction::Forward, set)?;
        if is_left && self.has_starts {
            return self.run(program, &program.ops, Direction::Backward, set);
        }
        Some(is_left)
    }

    /// A match may end in a later piece, so the pass backwards starts from every boundary.
    fn sift_piece(&mut self, program: &BitProgram, set: &mut Boundaries) -> Option<bool> {
        // The next piece may need the carries of any lookahead.
        for (id, mask) in program.masks.iter().enumerate() {
            if matches!(mask, Mask::Look { .. }) {
                self.make(program, id)?;
            }
        }
        if !program.probes.is_empty() {
            self.run(program, &program.ops, Direction::Forward, set)?;
            set.copy(&self.window.all);
        }
        self.run(program, &program.ops, Direction::Backward, set)
    }

    /// Moves a set through the ops, and says whether anything may be left, unless it gives up.
    fn run(
        &mut self,
        program: &BitProgram,
        ops: &[Op],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<bool> {
        Some(self.run_counting(program, ops, direction, set)? > 0)
    }

    /// The same, but it says about how many words have members.
    fn run_counting(
        &mut self,
        program: &BitProgram,
        ops: &[Op],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<usize> {
        let (mut done, mut left) = (0, UNCOUNTED);
        let few = set.words().len() / program.thresholds.sparse;
        while let Some(op) = direction.nth(ops, done) {
            if (1..=few).contains(&left) && sparse::is_local(op) {
                let rest = match direction {
                    Direction::Forward => &ops[done..],
                    Direction::Backward => &ops[..ops.len() - done],
                };
                let ran;
                (ran, left) = self.run_sparsely(program, rest, direction, set, 2 * few)?;
                done += ran;
            } else {
                if left > 0 || !matches!(op, Op::Take(..) | Op::Run(..) | Op::Assert(_)) {
                    left = self.op(program, op, direction, set)?;
                }
                done += 1;
            }
            debug_assert!(left > 0 || set.is_empty());
            // In a piece, a carry may yet bring new boundaries.
            if left == 0 && self.carries.is_none() {
                if direction == Direction::Forward && !self.endpoints.is_empty() {
                    self.close_endpoints(&ops[done..], set);
                }
                break;
            }
        }
        Some(left)
    }

    /// Empties the endpoints among ops that nothing reaches.
    fn close_endpoints(&mut self, ops: &[Op], empty: &Boundaries) {
        for op in ops {
            match *op {
                Op::Save(probe, endpoint) => self.endpoints[probe][endpoint as usize].copy(empty),
                Op::Alternate(ref branches, _) => branches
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

    /// Says about how many words have members afterwards, unless it gives up.
    fn op(
        &mut self,
        program: &BitProgram,
        op: &Op,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<usize> {
        if let Op::Take(mask, _) | Op::Run(mask, ..) | Op::Assert(mask) = *op {
            self.make(program, mask)?;
        }
        self.passes += match *op {
            Op::Take(_, count @ 2..) => 2 + count.ilog2() as usize,
            Op::Run(_, usize::MAX, _) => 4,
            Op::Run(_, most, _) => 8 + 3 * most.min(set.len()).max(1).ilog2() as usize,
            Op::Alternate(ref branches, _) => 2 * branches.len(),
            _ => 1,
        };
        let (window, spare, kernel) = (&self.window, &mut self.spare, self.window.kernel);
        match *op {
            Op::Take(mask, 1) => {
                return Some(kernel.widely(
                    #[inline(always)]
                    || set.step(direction, window.mask(mask)),
                ));
            }
            Op::Take(mask, count) => {
                let is_made = self.rows_of.replace((mask, count)) == Some((mask, count));
                let rows = &mut self.rows;
                kernel.widely(
                    #[inline(always)]
                    || {
                        if !is_made {
                            rows.rows(window.mask(mask), count);
                        }
                        set.cross(direction, rows, count)
                    },
                )
            }
            Op::Run(mask, most, _) => kernel.widely(
                #[inline(always)]
                || set.flow(direction, window.mask(mask), most, spare),
            ),
            Op::Assert(mask) => kernel.widely(
                #[inline(always)]
                || set.intersect(window.mask(mask)),
            ),
            Op::Seek(seek) => {
                self.make(program, seek.gap)?;
                self.make(program, seek.symbols)?;
                let words = set.words().len();
                let steps = kernel.run(Seeking {
                    seek,
                    direction,
                    window: &self.window,
                    set,
                    spare: &mut self.seeking,
                    credit: program.thresholds.seek_credit,
                });
                self.passes += 10 + 6 * steps / words;
            }
            Op::Save(probe, endpoint) => self.save(program, probe, endpoint, direction, set)?,
            Op::Checkpoint(number) => {
                match (direction, &mut self.checkpoints[number]) {
                    (Direction::Forward, _) => {}
                    (_, own) if own.words().is_empty() => own.copy(set),
                    (_, own) => kernel.widely(
                        #[inline(always)]
                        || own.unite(set),
                    ),
                }
                return Some(UNCOUNTED);
            }
            Op::Carry(number) => {
                let carries = self.carries.as_mut().expect("only pieces have carries");
                carries.pass(number, direction, set);
            }
            Op::Alternate(ref branches, _) => {
                return self.alternate(program, branches, direction, set);
            }
            Op::Loop { .. } => self.repeat(program, op, direction, set)?,
        }
        Some(match op {
            Op::Run(..) | Op::Loop { .. } => UNCOUNTED,
            _ => kernel.widely(
                #[inline(always)]
                || set.occupied(),
            ),
        })
    }

    fn alternate(
        &mut self,
        program: &BitProgram,
        branches: &[Vec<Op>],
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<usize> {
        let (mut entry, mut own, mut left) = (self.borrow(), self.borrow(), 0usize);
        std::mem::swap(&mut entry, set);
        for ops in branches {
            own.copy(&entry);
            let more = self.run_counting(program, ops, direction, &mut own)?;
            if more > 0 && left > 0 {
                self.window.kernel.widely(
                    #[inline(always)]
                    || set.unite(&own),
                );
            } else if more > 0 {
                std::mem::swap(set, &mut own);
            }
            left = left.saturating_add(more);
        }
        if left == 0 {
            set.reset(entry.len());
        }
        self.pool.extend([entry, own]);
        Some(left)
    }

    /// Each round goes on only from the boundaries that the last one was the first to reach.
    fn repeat(
        &mut self,
        program: &BitProgram,
        op: &Op,
        direction: Direction,
        set: &mut Boundaries,
    ) -> Option<()> {
        let Op::Loop {
            ref ops,
            most,
            steps,
            ..
        } = *op
        else {
            unreachable!("only loops come here");
        };
        debug_assert!(steps.is_none() || most == usize::MAX);
        let flow = |own: &mut Sieve, set: &mut Boundaries| match steps {
            Some(mask) => own.op(program, &Op::Run(mask, most, Pick::Only), direction, set),
            None => Some(UNCOUNTED),
        };
        flow(self, set)?;
        let mut fresh = self.borrow();
        fresh.copy(set);
        let few = set.words().len() / program.thresholds.sparse;
        for round in 1..=most {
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
            } else if left <= few && ops.iter().all(sparse::is_local) {
                self.repeat_sparsely(program, (ops, steps, most - round), direction, &fresh, set)?;
                break;
            }
        }
        self.pool.push(fresh);
        Some(())
    }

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
        let own = &mut self.endpoints[number][endpoint as usize];
        if direction == Direction::Backward {
            debug_assert_eq!(own.len(), set.len(), "the pass forwards came first");
            self.window.kernel.widely(
                #[inline(always)]
                || set.intersect(own),
            );
        }
        own.copy(set);
        if direction == Direction::Forward || endpoint != Endpoint::CaptureStart {
            return Some(());
        }
        // The copy of a start in a piece's margin may lie outside the window, so that is kept.
        let mut margin = self.pool.pop().unwrap_or_default();
        margin.copy(set);
        if let Some(carries) = &self.carries {
            own.truncate(carries.piece.end);
        }
        margin.subtract(own);
        let probe = program.probes[number];
        self.window.make(program, probe.capture_symbols);
        self.window.make(program, probe.gap_symbols);
        let route = program.route.as_ref().filter(|_| !probe.is_in_lookahead);
        for op in route.into_iter().flatten().flatten() {
            if let Op::Take(mask, _) | Op::Run(mask, ..) | Op::Assert(mask) = *op {
                self.make(program, mask)?;
            }
        }
        let (window, starts) = (&self.window, &mut self.endpoints[number][0]);
        let count = || {
            window.kernel.widely(
                #[inline(always)]
                || starts.count(),
            )
        };
        if probe.is_delimited && count() >= program.thresholds.initials * set.len() / 1024 {
            self.passes += 36;
            window.kernel.run(Initials {
                keys: window.keys(probe.folds),
                symbols: window.mask(probe.capture_symbols),
                starts,
                spare: &mut self.spare,
            });
        }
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
