//! Runs ops on a set of which few words have members, and touches only those words.
//!
//! Most ways through a large pattern die within a few symbols. The rest of such a way then costs
//! next to nothing, and its masks are never made.

use std::mem::swap;

use super::masks::MaskSource;
use super::program::{BitProgram, MaskId, Op, Pick};
use super::run::Sieve;
use super::window::Window;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::{Boundaries, Direction, spread_backward};

/// Counted ops go one symbol at a time here, so longer ones are left to whole sets.
const LONGEST_COUNT: usize = 16;
/// An op on one listed word costs as much as the simplest pass over so many words.
const WORD_COST: usize = 12;

/// The words that have members, in order, each with its index.
#[derive(Default)]
pub(super) struct SparseSet(Vec<(usize, u64)>);

impl SparseSet {
    /// Adds members to the last word, or to a later one.
    #[inline(always)]
    fn push(&mut self, index: usize, word: u64) {
        match self.0.last_mut() {
            _ if word == 0 => {}
            Some(last) if last.0 == index => last.1 |= word,
            _ => self.0.push((index, word)),
        }
    }

    #[inline(always)]
    fn read(&mut self, set: &Boundaries) {
        self.0.clear();
        for (number, words) in set.words().chunks(64).enumerate() {
            let each = words.iter().enumerate();
            let occupied = each.fold(0, |all, (bit, &word)| all | u64::from(word != 0) << bit);
            let listed = Boundaries::ones(occupied).map(|bit| (64 * number + bit, words[bit]));
            self.0.extend(listed);
        }
    }

    fn add_to(&self, set: &mut Boundaries) {
        let words = set.words_mut();
        for &(index, word) in &self.0 {
            words[index] |= word;
        }
    }

    /// Becomes the union of two others.
    fn merge(&mut self, one: &SparseSet, other: &SparseSet) {
        self.0.clear();
        let mut others = other.0.iter().peekable();
        for &(index, word) in &one.0 {
            while let Some(&(index, word)) = others.next_if(|other| other.0 <= index) {
                self.push(index, word);
            }
            self.push(index, word);
        }
        self.0.extend(others);
    }
}

/// Whether the op can run on a sparse set.
pub(super) fn is_local(op: &Op) -> bool {
    match *op {
        Op::Take(_, count) => count <= LONGEST_COUNT,
        Op::Run(_, most, _) => most <= LONGEST_COUNT || most == usize::MAX,
        Op::Assert(_) | Op::Checkpoint(_) => true,
        Op::Alternate(ref branches, _) => branches.iter().flatten().all(is_local),
        Op::Seek(_) | Op::Loop { .. } | Op::Save(..) | Op::Carry(_) => false,
    }
}

impl Sieve {
    /// Runs the first ops, for as long as they are local and the set has at most `limit` words. It
    /// gives how many it ran and how many words are left, unless it gives up.
    pub(super) fn run_sparsely(
        &mut self,
        program: &BitProgram,
        ops: &[Op],
        direction: Direction,
        set: &mut Boundaries,
        limit: usize,
    ) -> Option<(usize, usize)> {
        let (mut own, mut done) = (self.sparse_pool.pop().unwrap_or_default(), 0);
        self.window.kernel.widely(
            #[inline(always)]
            || own.read(set),
        );
        let mut work = 0;
        while let Some(op) = direction.nth(ops, done)
            && (1..=limit).contains(&own.0.len())
            && is_local(op)
        {
            work += self.sparse_op(program, op, direction, &mut own)?;
            done += 1;
        }
        set.reset(set.len());
        own.add_to(set);
        self.passes += 1 + WORD_COST * work / set.words().len();
        let left = own.0.len();
        self.sparse_pool.push(own);
        Some((done, left))
    }

    /// Runs the `most` rounds that a loop has left from the `fresh` boundaries, and adds to the set
    /// what they reach, unless it gives up.
    pub(super) fn repeat_sparsely(
        &mut self,
        program: &BitProgram,
        (ops, steps, most): (&[Op], Option<MaskId>, usize),
        direction: Direction,
        fresh: &Boundaries,
        set: &mut Boundaries,
    ) -> Option<()> {
        let mut own = self.sparse_pool.pop().unwrap_or_default();
        own.read(fresh);
        let flow = steps.map(|mask| Op::Run(mask, usize::MAX, Pick::Only));
        let (mut work, words) = (0, set.words_mut());
        // So much work counts as one round on whole sets.
        let round = words.len().max(ops.len() + 4);
        for _ in 0..most {
            let each = (0..ops.len()).filter_map(|done| direction.nth(ops, done));
            for op in each.chain(&flow) {
                if !own.0.is_empty() {
                    work += self.sparse_op(program, op, direction, &mut own)?;
                }
            }
            own.0.retain_mut(|(index, word)| {
                *word &= !words[*index];
                words[*index] |= *word;
                *word != 0
            });
            (self.rounds + work / round <= program.thresholds.loop_rounds).then_some(())?;
            if own.0.is_empty() {
                break;
            }
        }
        self.rounds += work / round;
        self.passes += 1 + WORD_COST * work / words.len();
        self.sparse_pool.push(own);
        Some(())
    }

    /// Gives about how many words it went through.
    fn sparse_op(
        &mut self,
        program: &BitProgram,
        op: &Op,
        direction: Direction,
        set: &mut SparseSet,
    ) -> Option<usize> {
        let (mask, motion, times) = match *op {
            Op::Take(mask, count) => (mask, Motion::Step, count),
            Op::Run(mask, usize::MAX, _) => (mask, Motion::Flow, 1),
            Op::Run(mask, most, _) => (mask, Motion::StepOrStay, most),
            Op::Assert(mask) => (mask, Motion::Stay, 1),
            Op::Checkpoint(number) => {
                if direction == Direction::Backward {
                    let own = &mut self.checkpoints[number];
                    own.resize(self.window.all.len());
                    set.add_to(own);
                }
                return Some(set.0.len());
            }
            Op::Alternate(ref branches, _) => {
                return self.sparse_alternate(program, branches, direction, set);
            }
            _ => unreachable!("the op is local"),
        };
        // A trace reads the masks of runs.
        if matches!(op, Op::Run(..)) && !self.checkpoints.is_empty() {
            self.make(program, mask)?;
        }
        let source = self.mask_source(program, mask)?;
        let (mut moved, mut work) = (self.sparse_pool.pop().unwrap_or_default(), 4);
        for _ in 0..times {
            moved.0.clear();
            self.window.kernel.run(Moving {
                window: &self.window,
                source: &source,
                motion,
                direction,
                from: &set.0,
                to: &mut moved,
            });
            work += set.0.len().max(moved.0.len());
            swap(set, &mut moved);
        }
        self.sparse_pool.push(moved);
        Some(work)
    }

    fn mask_source(&mut self, program: &BitProgram, mask: MaskId) -> Option<MaskSource> {
        let source = self.window.source(program, mask);
        source.or_else(|| self.make(program, mask).map(|()| MaskSource::Made(mask)))
    }

    fn sparse_alternate(
        &mut self,
        program: &BitProgram,
        branches: &[Vec<Op>],
        direction: Direction,
        set: &mut SparseSet,
    ) -> Option<usize> {
        let [mut entry, mut own, mut both] =
            [(); 3].map(|()| self.sparse_pool.pop().unwrap_or_default());
        let mut work = 0;
        swap(&mut entry, set);
        set.0.clear();
        for ops in branches {
            own.0.clone_from(&entry.0);
            let mut done = 0;
            while let Some(op) = direction.nth(ops, done).filter(|_| !own.0.is_empty()) {
                work += self.sparse_op(program, op, direction, &mut own)?;
                done += 1;
            }
            if !own.0.is_empty() {
                both.merge(set, &own);
                swap(set, &mut both);
                work += set.0.len();
            }
        }
        self.sparse_pool.extend([entry, own, both]);
        Some(work)
    }
}

/// What a member does with the symbols of a mask.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Motion {
    /// It stays if it is in the mask.
    Stay,
    Step,
    StepOrStay,
    /// It goes over any number of them.
    Flow,
}

struct Moving<'m> {
    window: &'m Window,
    source: &'m MaskSource,
    motion: Motion,
    direction: Direction,
    from: &'m [(usize, u64)],
    to: &'m mut SparseSet,
}

impl Job for Moving<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) {
        let Moving {
            window,
            source,
            motion,
            direction,
            from,
            to,
        } = self;
        let stays = if motion == Motion::StepOrStay { !0 } else { 0 };
        match (motion, direction) {
            (Motion::Stay, _) => {
                for &(index, word) in from {
                    to.push(index, word & window.word(lanes, source, index));
                }
            }
            (Motion::Flow, Direction::Forward) => {
                let mut from = from.iter().copied().peekable();
                let mut next = from.next();
                while let Some((index, word)) = next {
                    let symbols = window.word(lanes, source, index);
                    let (sum, carries) = (word & symbols).overflowing_add(symbols);
                    to.push(index, word | sum ^ symbols);
                    next = match carries {
                        true => {
                            let later = from.next_if(|later| later.0 == index + 1);
                            Some((index + 1, later.map_or(0, |later| later.1) | 1))
                        }
                        false => from.next(),
                    };
                }
            }
            (Motion::Flow, Direction::Backward) => {
                let mut from = from.iter().rev().copied().peekable();
                let (mut next, mut carry) = (from.next(), 0);
                while let Some((index, word)) = next {
                    let symbols = window.word(lanes, source, index);
                    let reached = spread_backward(word | carry & symbols, symbols);
                    to.push(index, reached);
                    carry = if index > 0 { reached << 63 } else { 0 };
                    next = match carry {
                        0 => from.next(),
                        _ => from
                            .next_if(|earlier| earlier.0 == index - 1)
                            .or(Some((index - 1, 0))),
                    };
                }
                to.0.reverse();
            }
            (_, Direction::Forward) => {
                for &(index, word) in from {
                    let moving = word & window.word(lanes, source, index);
                    to.push(index, moving << 1 | word & stays);
                    to.push(index + 1, moving >> 63);
                }
            }
            (_, Direction::Backward) => {
                for &(index, word) in from {
                    if word & 1 != 0 && index > 0 {
                        to.push(index - 1, 1 << 63 & window.word(lanes, source, index - 1));
                    }
                    to.push(
                        index,
                        word >> 1 & window.word(lanes, source, index) | word & stays,
                    );
                }
            }
        }
    }
}
