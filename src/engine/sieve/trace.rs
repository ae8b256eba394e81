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

use super::program::{self, BitOp, BitProgram, Leg, LoopCheckpoints, Pick, Seek};
use super::run::Sieve;
use super::window::WindowBoundary;
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;

/// Puts checkpoints into the program, if its matches can be traced.
pub(super) fn prepare(program: &mut BitProgram, perl_order: bool) {
    debug_assert!(program.settles());
    let count = 0;
    let mut placer = Placer { perl_order, count };
    if let Some((ops, legs)) = placer.place(&program.ops, Sequel::Nothing)
        && placer.count <= program.thresholds.checkpoints
    {
        (program.ops, program.legs, program.checkpoints) = (ops, legs, Some(placer.count));
    }
}

/// What comes after an op, up to the pattern's end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sequel {
    Nothing,
    Runs,
    Choices,
}

struct Placer {
    perl_order: bool,
    count: usize,
}

impl Placer {
    /// Makes a new checkpoint the next of these ops, and gives its number.
    fn checkpoint(&mut self, ops: &mut Vec<BitOp>) -> usize {
        ops.push(BitOp::Checkpoint(self.count));
        self.count += 1;
        self.count - 1
    }

    /// For the longest match, a choice is free only if no more than `most` comes after it.
    fn pick(&self, pick: Pick, rest: Sequel, most: Sequel) -> Pick {
        match (self.perl_order, rest <= most) {
            (true, _) => pick,
            (false, true) => Pick::Farthest,
            (false, false) => Pick::Only,
        }
    }

    /// Puts checkpoints into a branch or a round, and one at its head. It gives the number of that
    /// one, and the legs.
    fn branch(&mut self, ops: &mut Vec<BitOp>, rest: Sequel) -> Option<(usize, Vec<Leg>)> {
        let (placed, legs) = self.place(&std::mem::take(ops), rest)?;
        let head = self.checkpoint(ops);
        ops.extend(placed);
        Some((head, legs))
    }

    /// The ops with a checkpoint at the head of each branch and round and after each run and loop,
    /// and their legs. It goes from the last to the first.
    fn place(&mut self, ops: &[BitOp], mut rest: Sequel) -> Option<(Vec<BitOp>, Vec<Leg>)> {
        let (mut placed, mut legs) = (Vec::new(), Vec::new());
        for op in ops.iter().rev() {
            let mut op = op.clone();
            // Where all ways have one length, it does not matter which is taken.
            let length = program::lengths(std::slice::from_ref(&op)).fixed();
            match (length, legs.last_mut()) {
                (Some(0), _) => {}
                (Some(length), Some(Leg::Skip(sum))) => *sum = length.saturating_add(*sum),
                (Some(length), _) => legs.push(Leg::Skip(length)),
                (None, _) => legs.push(self.leg(&mut op, rest, &mut placed)?),
            }
            rest = rest.max(match op {
                BitOp::Assert(_) => Sequel::Nothing,
                BitOp::Take(..) | BitOp::Run(..) => Sequel::Runs,
                _ => Sequel::Choices,
            });
            placed.push(op);
        }
        placed.reverse();
        legs.reverse();
        Some((placed, legs))
    }

    /// The leg of an op that has several lengths. The checkpoints that follow it go to `after`.
    fn leg(&mut self, op: &mut BitOp, rest: Sequel, after: &mut Vec<BitOp>) -> Option<Leg> {
        Some(match *op {
            BitOp::Run(symbols, most, pick) => {
                let pick = self.pick(pick, rest, Sequel::Runs);
                Leg::Run(symbols, most, pick, self.checkpoint(after))
            }
            BitOp::Seek(seek) => {
                let pick = self.pick(seek.pick, rest, Sequel::Runs);
                Leg::Seek(Seek { pick, ..seek }, self.checkpoint(after))
            }
            BitOp::Alternate(ref mut branches, pick) => {
                let mut ways = Vec::new();
                for ops in branches {
                    ways.push(self.branch(ops, rest)?);
                }
                Leg::Choice(ways, self.pick(pick, rest, Sequel::Nothing))
            }
            BitOp::Loop(ref mut rounds) => {
                let ops = &mut rounds.ops;
                (rounds.most == usize::MAX && program::lengths(ops).min > 0).then_some(())?;
                let (heads, round) = self.branch(ops, Sequel::Choices)?;
                let stops = rounds.steps.map(|_| self.checkpoint(after));
                if let (Some(stops), [_, BitOp::Alternate(branches, _)]) = (stops, &mut ops[..]) {
                    for ops in branches.iter_mut().filter(|ops| !program::is_step(ops)) {
                        ops.insert(0, BitOp::Checkpoint(stops));
                    }
                }
                let exits = self.checkpoint(after);
                let checkpoints = LoopCheckpoints {
                    heads,
                    exits,
                    stops,
                };
                let pick = self.pick(rounds.pick, rest, Sequel::Nothing);
                Leg::Loop(round, checkpoints, pick)
            }
            _ => unreachable!("the other ops have one length"),
        })
    }
}

/// The sieve's sets for one record.
#[derive(Clone, Copy)]
pub(crate) struct Trace<'s> {
    sieve: &'s Sieve,
    legs: &'s [Leg],
    /// The record's first boundary.
    base: WindowBoundary,
}

impl<'s> Trace<'s> {
    pub(super) fn new(sieve: &'s Sieve, program: &'s BitProgram, base: WindowBoundary) -> Self {
        let legs = &program.legs;
        Trace { sieve, legs, base }
    }

    /// The end of the match from one of the sieve's starts, unless the trace cannot choose. Both
    /// are boundaries of the record.
    #[inline]
    pub(crate) fn end(self, start: usize, meter: &mut Meter) -> Option<usize> {
        Some(self.follow(self.legs, self.base.0 + start, meter)? - self.base.0)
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
            let Some(end) = self.follow(self.legs, start, meter) else {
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

    /// Where the preferred way along the legs ends, unless it cannot tell which that is.
    #[inline(always)]
    fn follow(&self, legs: &[Leg], mut at: usize, meter: &mut Meter) -> Option<usize> {
        let checkpoints = self.sieve.checkpoints.as_slice();
        for leg in legs {
            at = match *leg {
                Leg::Skip(length) => at + length,
                Leg::Run(_, _, Pick::First, ends) => checkpoints[ends].next(at)?,
                Leg::Run(symbols, most, pick, ends) => {
                    let length = self.sieve.window.mask(symbols).run(at, most);
                    let ends = &checkpoints[ends];
                    meter.count(length / 64);
                    let last = ends.previous(at + length + 1)?;
                    (pick == Pick::Farthest || ends.next(at) == Some(last)).then_some(last)?
                }
                _ => self.choose(leg, at, meter)?,
            };
        }
        Some(at)
    }

    /// The same for one leg that has ways of its own.
    fn choose(&self, leg: &Leg, mut at: usize, meter: &mut Meter) -> Option<usize> {
        let checkpoints = self.sieve.checkpoints.as_slice();
        match *leg {
            Leg::Seek(seek, ends) => self.seek(seek, &checkpoints[ends], at, meter),
            Leg::Choice(ref ways, pick) => {
                let mut best = None;
                for (_, legs) in ways.iter().filter(|way| checkpoints[way.0].contains(at)) {
                    (best.is_none() || pick == Pick::Farthest).then_some(())?;
                    best = best.max(Some(self.follow(legs, at, meter)?));
                    if pick == Pick::First {
                        break;
                    }
                }
                best
            }
            Leg::Loop(ref round, numbers, pick) => loop {
                if let Some(stops) = numbers.stops {
                    at = checkpoints[stops].next(at)?;
                }
                let can_go_round = checkpoints[numbers.heads].contains(at);
                match (can_go_round, checkpoints[numbers.exits].contains(at), pick) {
                    (false, ..) | (_, true, Pick::First) => return Some(at),
                    (_, true, Pick::Only) => return None,
                    _ => at = self.follow(round, at, meter)?,
                }
                meter.count(1);
            },
            Leg::Skip(_) | Leg::Run(..) => unreachable!("those have one way"),
        }
    }

    /// The end of the gap: a place of the captured symbol that is `open`.
    fn seek(&self, seek: Seek, open: &Boundaries, at: usize, meter: &mut Meter) -> Option<usize> {
        let window = &self.sieve.window;
        let keys = window.keys(seek.equality.folds);
        let captured = keys[at.wrapping_add_signed(-seek.back)];
        let copies = &keys[at + seek.ahead..][..=window.mask(seek.gap).run(at, seek.most)];
        meter.count(copies.len() / 16);
        let places = memchr::memchr_iter(captured, copies).map(|length| at + length);
        let mut ends = places.filter(|&end| open.contains(end));
        match seek.pick {
            Pick::First => ends.next(),
            Pick::Farthest => ends.next_back(),
            Pick::Only => ends.next().filter(|_| ends.next().is_none()),
        }
    }
}
