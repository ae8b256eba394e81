//! Finds where a match ends, by following it through the sets of an exact program.
//!
//! The pass backwards notes, at each choice, from where a match can go on. So a trace takes the way
//! that it prefers among those, and never comes back.
//!
//! For the longest match that is not enough, so a trace goes on only while one way is open, but for
//! two cases. A run with only runs after it goes as far as it can: a way that ended later would have
//! to overtake it inside a run, which would have gone on with it. And the pattern's last choice
//! takes the way that ends last.

use std::ops::Range;

use super::program::{self, BitProgram, Op, Pick, Seek};
use super::run::Sieve;
use super::window::WindowBoundary;
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;

/// Puts checkpoints into the program, if its matches can be traced.
pub(super) fn prepare(program: &mut BitProgram, perl_order: bool) {
    debug_assert!(program.settles());
    let mut placer = Placer {
        perl_order,
        count: 0,
    };
    if let Some(ops) = placer.ops(&program.ops, Rest::Nothing)
        && placer.count <= program.thresholds.checkpoints
    {
        program.traced = abridged(&ops);
        (program.ops, program.checkpoints) = (ops, Some(placer.count));
    }
}

/// The ops as a trace needs them. It checks no symbol, so takes in a row become one.
fn abridged(ops: &[Op]) -> Vec<Op> {
    let mut all = Vec::new();
    for op in ops {
        let fixed = program::lengths(std::slice::from_ref(op)).fixed();
        let mut op = match (op, fixed) {
            (Op::Alternate(..), Some(length)) => Op::Take(0, length),
            _ => op.clone(),
        };
        match (&mut op, all.last_mut()) {
            (Op::Assert(_), _) => continue,
            (Op::Take(_, count), Some(Op::Take(_, sum))) => {
                *sum = count.saturating_add(*sum);
                continue;
            }
            (Op::Alternate(branches, _), _) => {
                branches.iter_mut().for_each(|ops| *ops = abridged(ops))
            }
            (Op::Loop { ops, .. }, _) => *ops = abridged(ops),
            _ => {}
        }
        all.push(op);
    }
    all
}

/// What comes after an op, up to the pattern's end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rest {
    Nothing,
    Runs,
    Choices,
}

struct Placer {
    perl_order: bool,
    count: usize,
}

impl Placer {
    fn checkpoint(&mut self) -> Op {
        self.count += 1;
        Op::Checkpoint(self.count - 1)
    }

    /// A checkpoint goes at the head of each branch and round, and after each run and loop.
    fn ops(&mut self, ops: &[Op], mut rest: Rest) -> Option<Vec<Op>> {
        let mut reversed = Vec::new();
        for op in ops.iter().rev() {
            let (mut op, perl_order) = (op.clone(), self.perl_order);
            let adjust = |pick: &mut Pick, most: Rest| match (perl_order, rest <= most) {
                (true, _) => {}
                (false, true) => *pick = Pick::Farthest,
                (false, false) => *pick = Pick::Only,
            };
            let has_one_length = program::lengths(std::slice::from_ref(&op)).fixed().is_some();
            match &mut op {
                // Which branch it takes then has no bearing on where the match ends.
                Op::Alternate(..) if has_one_length => {}
                Op::Run(.., pick) | Op::Seek(Seek { pick, .. }) => {
                    adjust(pick, Rest::Runs);
                    reversed.push(self.checkpoint());
                }
                Op::Alternate(branches, pick) => {
                    adjust(pick, Rest::Nothing);
                    for ops in branches {
                        *ops = [vec![self.checkpoint()], self.ops(ops, rest)?].concat();
                    }
                }
                Op::Loop {
                    ops,
                    most,
                    steps,
                    pick,
                } => {
                    (*most == usize::MAX && program::lengths(ops).min > 0).then_some(())?;
                    adjust(pick, Rest::Nothing);
                    *ops = self.ops(ops, Rest::Choices)?;
                    // One more notes where anything but a round of one symbol can come next.
                    if let (Some(_), [Op::Alternate(branches, _)]) = (steps, &mut ops[..]) {
                        let stops = self.checkpoint();
                        for ops in branches.iter_mut().filter(|ops| !program::is_step(ops)) {
                            ops.insert(1, stops.clone());
                        }
                        reversed.push(stops);
                    }
                    ops.insert(0, self.checkpoint());
                    reversed.push(self.checkpoint());
                }
                _ => {}
            }
            rest = rest.max(match op {
                Op::Assert(_) => Rest::Nothing,
                Op::Take(..) | Op::Run(..) => Rest::Runs,
                _ => Rest::Choices,
            });
            reversed.push(op);
        }
        reversed.reverse();
        Some(reversed)
    }
}

/// The sieve's sets for one record.
#[derive(Clone, Copy)]
pub(crate) struct Trace<'s> {
    sieve: &'s Sieve,
    ops: &'s [Op],
    /// The record's first boundary.
    base: WindowBoundary,
}

impl<'s> Trace<'s> {
    pub(super) fn new(sieve: &'s Sieve, program: &'s BitProgram, base: WindowBoundary) -> Self {
        let ops = &program.traced;
        Trace { sieve, ops, base }
    }

    /// The end of the match from one of the sieve's starts, unless the trace cannot choose. Both
    /// are boundaries of the record.
    #[inline]
    pub(crate) fn end(self, start: usize, meter: &mut Meter) -> Option<usize> {
        Some(self.follow(self.ops, self.base.0 + start, meter)? - self.base.0)
    }

    /// Lists the matches of the record that ends at `last`, as the `offset`s of their ends. It says
    /// whether it could: a match that it cannot choose leaves the record to the engines.
    #[inline]
    pub(super) fn all(
        self,
        last: WindowBoundary,
        mut offset: impl FnMut(WindowBoundary) -> usize,
        spans: &mut Vec<Range<usize>>,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        spans.clear();
        let (mut from, mut last_end) = (self.base.0, None);
        while let Some(start) = self.sieve.found.next(from).filter(|&start| start <= last.0) {
            meter.spend(1)?;
            let Some(end) = self.follow(self.ops, start, meter) else {
                return Ok(false);
            };
            from = end.max(start + 1);
            // No empty match touches the one before it.
            if last_end.replace(end) != Some(end) {
                let first = offset(WindowBoundary(start));
                spans.push(first..offset(WindowBoundary(end)).max(first));
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn open(&self, op: &Op) -> &Boundaries {
        let Op::Checkpoint(number) = *op else {
            unreachable!("each choice has its checkpoint");
        };
        &self.sieve.checkpoints[number]
    }

    /// Where the preferred way through the ops ends, unless it cannot tell which that is.
    fn follow(&self, ops: &[Op], mut at: usize, meter: &mut Meter) -> Option<usize> {
        for (index, op) in ops.iter().enumerate() {
            at = match *op {
                Op::Take(_, count) => at + count,
                Op::Run(.., Pick::First) => self.open(&ops[index + 1]).next(at)?,
                Op::Run(mask, most, pick) => {
                    let length = self.sieve.window.mask(mask).run(at, most);
                    meter.count(length / 64);
                    let open = self.open(&ops[index + 1]);
                    let last = open.previous(at + length + 1)?;
                    (pick == Pick::Farthest || open.next(at) == Some(last)).then_some(last)?
                }
                Op::Seek(seek) => self.seek(seek, self.open(&ops[index + 1]), at, meter)?,
                Op::Alternate(ref branches, pick) => {
                    let mut open = branches
                        .iter()
                        .filter(|ops| self.open(&ops[0]).contains(at));
                    let mut end = self.follow(&open.next()?[1..], at, meter)?;
                    if pick != Pick::First {
                        for ops in open {
                            (pick == Pick::Farthest).then_some(())?;
                            end = end.max(self.follow(&ops[1..], at, meter)?);
                        }
                    }
                    end
                }
                Op::Loop {
                    ops: ref round,
                    steps,
                    pick,
                    ..
                } => loop {
                    if steps.is_some() {
                        at = self.open(&ops[index + 2]).next(at)?;
                    }
                    let can_leave = self.open(&ops[index + 1]).contains(at);
                    match (self.open(&round[0]).contains(at), can_leave, pick) {
                        (false, ..) | (_, true, Pick::First) => break at,
                        (_, true, Pick::Only) => return None,
                        _ => at = self.follow(&round[1..], at, meter)?,
                    }
                    meter.count(1);
                },
                Op::Checkpoint(number) => {
                    debug_assert!(self.sieve.checkpoints[number].contains(at));
                    at
                }
                Op::Assert(_) | Op::Save(..) | Op::Carry(_) => at,
            };
        }
        Some(at)
    }

    /// The end of the gap: a place of the captured symbol that is `open`.
    fn seek(&self, seek: Seek, open: &Boundaries, at: usize, meter: &mut Meter) -> Option<usize> {
        let window = &self.sieve.window;
        let keys = window.keys(seek.equality.folds);
        let captured = keys[at.wrapping_add_signed(-seek.back)];
        let copies = &keys[at + seek.ahead..][..=window.mask(seek.gap).run(at, seek.most)];
        meter.count(copies.len() / 16);
        let mut ends = memchr::memchr_iter(captured, copies).map(|length| at + length);
        let is_open = |&end: &usize| open.contains(end);
        match seek.pick {
            Pick::First => ends.find(is_open),
            Pick::Farthest => ends.rfind(is_open),
            Pick::Only => ends
                .find(is_open)
                .filter(|_| !ends.any(|end| is_open(&end))),
        }
    }
}
