//! The general engine's worst case, from counting the states that it can enter.
//!
//! A state holds the position, and the ends of the groups that are live. Each of those boundaries
//! is a *freedom* and costs a factor of n, unless it lies a bounded distance from another: then it
//! costs only its choices of distance. In `(.{1,3})(.)\2\1` the first group's start is free, its
//! end has three choices, and the rest follow: O(n), with a factor of 3.
//!
//! One pass finds those distances, as a [`Zone`] for each instruction. A second counts. There are
//! also no more states after an instruction than before it times the ways out of it, which shows
//! that the second copy in `(.+)\1\1` adds nothing. The lesser count holds.

use std::collections::BTreeSet;

use super::zone::{Point, Zone};
use super::{Inst, Liveness, Manner, Pc, Program, ScopeKind, Variable, liveness};
use crate::pattern::analysis::{FEW, Groups, Lengths};
use crate::pattern::syntax::Assertion;
use rustc_hash::FxHashMap;

/// A greater factor earns no better bound.
pub(crate) const LARGEST_FACTOR: u64 = 4096;
/// A copy of at most this length is compared afresh each time, in a few steps. For longer ones the
/// engine remembers how far the record agrees with itself, which takes O(n²) steps in all.
pub(crate) const LONGEST_COMPARED: usize = 4096;
/// Words of zones that may be made (64 MiB). Past that, every boundary counts as free.
const MOST_WORK: usize = 1 << 23;
/// Times that a loop's zone may grow before it is widened.
const MOST_GROWTH: u32 = 5;

/// `factor` · n^`exponent` states, for each instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost {
    pub(crate) exponent: u32,
    pub(crate) factor: u64,
}

impl Cost {
    pub(crate) const LINEAR: Cost = Cost::power(1);
    const ONE: Cost = Cost::power(0);
    const NONE: Cost = Cost {
        exponent: 0,
        factor: 0,
    };
    const UNKNOWN: Cost = Cost {
        exponent: u32::MAX,
        factor: u64::MAX,
    };

    const fn power(exponent: u32) -> Cost {
        Cost {
            exponent,
            factor: 1,
        }
    }

    /// So many choices, or n if they have no limit.
    fn choices(count: Option<u64>) -> Cost {
        count.map_or(Cost::LINEAR, |factor| Cost {
            exponent: 0,
            factor,
        })
    }

    fn times(self, other: Cost) -> Cost {
        Cost {
            exponent: self.exponent.saturating_add(other.exponent),
            factor: self.factor.saturating_mul(other.factor),
        }
    }

    fn plus(self, other: Cost) -> Cost {
        match self.exponent == other.exponent {
            true => Cost {
                factor: self.factor.saturating_add(other.factor),
                ..self
            },
            false => self.max(other),
        }
    }

    pub(crate) fn has_small_factor(self) -> bool {
        self.factor <= LARGEST_FACTOR
    }

    /// Of two true counts, the one to state.
    fn or(self, other: Cost) -> Cost {
        std::cmp::min_by_key(self, other, |cost| (!cost.has_small_factor(), *cost))
    }

    /// The time that the general engine takes to decide a record, for each instruction.
    pub(super) fn of(program: &Program, groups: &Groups, liveness: &Liveness) -> Cost {
        let counter = Counter {
            program,
            groups,
            liveness,
        };
        let states = counter
            .zones()
            .map_or_else(|| counter.roughly(), |zones| counter.worst(&zones));
        let is_long = |inst: &Inst| matches!(*inst, Inst::Reference { group, .. } if groups[group as usize].lengths.max > LONGEST_COMPARED);
        let least = 1 + u32::from(program.insts.iter().any(is_long));
        match states.exponent < least && states.has_small_factor() {
            true => Cost::power(least),
            false => Cost {
                exponent: states.exponent.max(least),
                ..states
            },
        }
    }
}

struct Counter<'c> {
    program: &'c Program,
    groups: &'c Groups,
    liveness: &'c Liveness,
}

/// The states at one instruction, and how many scopes enclose it.
struct Place {
    zone: Zone,
    depth: usize,
}

impl Counter<'_> {
    fn run_lengths(most: u32) -> Lengths {
        if most == Inst::ANY {
            Lengths::ANY
        } else {
            Lengths {
                min: 0,
                max: most as usize,
            }
        }
    }

    /// For each instruction that can be reached, where its states' boundaries can lie.
    fn zones(&self) -> Option<Vec<Option<Place>>> {
        let insts = &self.program.insts;
        (self.liveness.is_exact() && insts.len() <= MOST_WORK / Zone::new().size()).then_some(())?;
        let scope_of: FxHashMap<Pc, Pc> = liveness::scopes(self.program)
            .map(|(scope, end)| (end, scope))
            .collect();
        let mut places: Vec<Option<Place>> = insts.iter().map(|_| None).collect();
        let (mut growth, mut waiting, mut work) = (vec![0; insts.len()], BTreeSet::new(), 0);
        let mut zone = Zone::new();
        zone.advance(Lengths::ANY);
        let (mut from, mut arrivals) = (
            Pc::MAX,
            vec![(self.program.start, Place { zone, depth: 0 })],
        );
        loop {
            for (pc, Place { mut zone, depth }) in
                arrivals.drain(..).filter(|arrival| arrival.0 != Inst::FAIL)
            {
                work += zone.size();
                (work <= MOST_WORK).then_some(())?;
                // What is dead inside a scope may be needed after it.
                if depth == 0 {
                    zone.retain(|point| match point {
                        Point::Opening(group) => {
                            self.liveness.is_live(pc, Variable::Opening(group))
                        }
                        Point::Start(group) | Point::End(group) => {
                            self.liveness.is_live(pc, Variable::Capture(group))
                        }
                        _ => false,
                    });
                }
                growth[pc as usize] += u32::from(pc > from);
                match &mut places[pc as usize] {
                    Some(place) => waiting.extend(
                        place
                            .zone
                            .join(zone, growth[pc as usize] > MOST_GROWTH)
                            .then_some(pc),
                    ),
                    new => {
                        *new = Some(Place { zone, depth });
                        waiting.insert(pc);
                    }
                }
            }
            let Some(pc) = waiting.pop_last() else {
                return Some(places);
            };
            from = pc;
            self.step(pc, places[pc as usize].as_ref()?, &scope_of, &mut arrivals);
        }
    }

    /// Where the instruction leads from these states.
    fn step(
        &self,
        pc: Pc,
        place: &Place,
        scope_of: &FxHashMap<Pc, Pc>,
        arrivals: &mut Vec<(Pc, Place)>,
    ) {
        let (mut zone, depth) = (place.zone.clone(), place.depth);
        let inst = self.program.insts[pc as usize];
        let mut arrive =
            |pc: Pc, zone: Zone, depth: usize| arrivals.push((pc, Place { zone, depth }));
        match inst {
            Inst::Take { count, .. } => zone.advance(Lengths::exactly(count as usize)),
            Inst::Run { most, .. } => zone.advance(Counter::run_lengths(most)),
            Inst::Reference { group, .. } => zone.advance(self.groups[group as usize].lengths),
            Inst::Rewind { lengths, .. } => zone.rewind(self.program.rewinds[lengths as usize]),
            Inst::Open { group, .. } if self.groups[group as usize].is_read() => {
                zone.assign(Point::Opening(group), Point::Here)
            }
            Inst::Close { group, .. } if self.groups[group as usize].is_read() => {
                zone.assign(Point::Start(group), Point::Opening(group));
                zone.assign(Point::End(group), Point::Here);
                zone.retain(|point| point != Point::Opening(group));
            }
            Inst::Assert {
                assertion: Assertion::StartRecord,
                ..
            } if self.program.routine(pc).is_none() && !zone.anchor() => return,
            Inst::Scope { body, no, .. } => {
                arrive(no, zone.clone(), depth);
                zone.assign(Point::Entry(depth + 1), Point::Here);
                if self.liveness.is_swept(pc) {
                    zone.rewind(Lengths::ANY);
                    zone.advance(Lengths::ANY);
                }
                return arrive(body, zone, depth + 1);
            }
            Inst::EndScope => {
                if let Inst::Scope { kind, yes, .. } = self.program.insts[scope_of[&pc] as usize] {
                    if kind != ScopeKind::Atomic {
                        zone.assign(Point::Here, Point::Entry(depth));
                    }
                    zone.retain(|point| point != Point::Entry(depth));
                    arrive(yes, zone, depth - 1);
                }
                return;
            }
            // Within one call, its place and the captures that it is given are constants.
            Inst::Call { body, next } => {
                let mut entry = Zone::new();
                for group in self
                    .liveness
                    .at(body)
                    .iter()
                    .filter_map(|variable| variable.group())
                {
                    entry.assign(Point::Start(group), Point::Origin);
                    entry.assign(Point::End(group), Point::Origin);
                }
                arrive(body, entry, 0);
                zone.advance(Lengths::ANY);
                return arrive(next, zone, depth);
            }
            _ => {}
        }
        inst.successors()
            .for_each(|next| arrive(next, zone.clone(), depth));
    }

    /// The most work at any instruction.
    fn worst(&self, places: &[Option<Place>]) -> Cost {
        let (program, insts) = (self.program, &self.program.insts);
        let mut inflow = vec![Cost::NONE; insts.len()];
        let mut calls = vec![Cost::ONE; program.routines.len()];
        inflow[program.start as usize] = Cost::LINEAR;
        for (pc, &inst) in (0..).zip(insts) {
            match inst {
                Inst::Call { body, .. } => {
                    inflow[body as usize] = Cost::UNKNOWN;
                    if let Some(routine) = program.routine(body) {
                        calls[routine] = self.all_free(self.liveness.at(body));
                    }
                }
                _ => inst
                    .successors()
                    .filter(|&next| next > pc)
                    .for_each(|next| inflow[next as usize] = Cost::UNKNOWN),
            }
        }
        // By depth, the body of the scope that the walk is in, if that is swept.
        let (mut swept, mut worst) = (vec![None], Cost::NONE);
        let mut has_large_factor = false;
        for (pc, place) in places.iter().enumerate().rev() {
            let Some(Place { zone, depth }) = place else {
                continue;
            };
            let (inst, pc) = (insts[pc], pc as Pc);
            // A sweep has no target, and its states are its own for the captures that it is given.
            let target = swept[*depth].is_none().then_some(Point::Entry(*depth));
            let mut held = [
                self.liveness.at(pc),
                swept[*depth].map_or(&[], |body| self.liveness.at(body)),
            ]
            .concat();
            held.sort_unstable();
            held.dedup();
            let states = inflow[pc as usize].or(self.states(&held, zone, target));
            let (mut work, mut out) = (states, states);
            match inst {
                Inst::Run {
                    most: Inst::ANY,
                    manner,
                    ..
                } => {
                    let mut zone = zone.clone();
                    zone.advance(Lengths::ANY);
                    work = states
                        .times(Cost::LINEAR)
                        .or(self.states(&held, &zone, target));
                    out = if manner == Manner::Whole {
                        states.or(work)
                    } else {
                        work
                    };
                }
                Inst::Run { most, manner, .. } if manner != Manner::Whole => {
                    out = states.times(Cost::choices(Some(u64::from(most) + 1)))
                }
                Inst::Rewind { lengths, .. } => {
                    let lengths = program.rewinds[lengths as usize];
                    out = match lengths.is_bounded() && target.is_some() {
                        true => states
                            .times(Cost::choices(Some((lengths.max - lengths.min) as u64 + 1))),
                        false => Cost::UNKNOWN,
                    };
                }
                Inst::Call { .. } => {
                    work = states.times(Cost::LINEAR);
                    out = work;
                }
                Inst::Scope { body, .. } => {
                    swept.truncate(depth + 1);
                    swept.push(self.liveness.is_swept(pc).then_some(body));
                }
                _ => {}
            }
            for next in inst.successors().filter(|&next| next < pc) {
                inflow[next as usize] = inflow[next as usize].plus(out);
            }
            let work = program
                .routine(pc)
                .map_or(work, |routine| work.times(calls[routine]));
            has_large_factor |= !work.has_small_factor();
            worst = worst.max(work);
        }
        if has_large_factor {
            Cost {
                factor: u64::MAX,
                ..worst
            }
        } else {
            worst
        }
    }

    /// How many states the zone allows. A capture with few values is remembered by its text, so it
    /// may be counted by its values instead of its ends.
    fn states(&self, held: &[Variable], zone: &Zone, target: Option<Point>) -> Cost {
        let is_far = |group: u32| zone.choices(Point::End(group), Point::Here).is_none();
        let ways: [&dyn Fn(u32) -> bool; 3] = [&|_| false, &is_far, &|_| true];
        let count = |by_value: &dyn Fn(u32) -> bool| {
            let (mut points, mut values, mut unset) = (vec![Point::Here], 1u64, 1u64);
            for &variable in held {
                match variable {
                    Variable::Target => points.extend(target),
                    Variable::Opening(group) => points.extend(
                        self.groups[group as usize]
                            .copied()
                            .then_some(Point::Opening(group)),
                    ),
                    Variable::Capture(group) if !zone.has(Point::End(group)) => {}
                    Variable::Capture(group) => {
                        let facts = &self.groups[group as usize];
                        unset = unset.saturating_mul(1 + u64::from(zone.is_optional(group)));
                        match facts
                            .few_values()
                            .filter(|_| !facts.copied() || by_value(group))
                        {
                            Some(count) => values = values.saturating_mul(count.max(1) as u64),
                            None => points.extend([Point::Start(group), Point::End(group)]),
                        }
                    }
                }
            }
            let fixed = Cost::choices(Some(values.saturating_mul(unset)));
            let cost = spanning(zone, &points, fixed);
            // Until a record is long enough to hold all those values, it costs as if they were free.
            match values > FEW as u64 && cost.exponent < 2 {
                true => Cost {
                    exponent: 2,
                    ..cost
                },
                false => cost,
            }
        };
        ways.into_iter().map(count).fold(Cost::UNKNOWN, Cost::or)
    }

    /// The states of these variables and the position, if nothing is known of where they lie.
    fn all_free(&self, variables: &[Variable]) -> Cost {
        let states = |variable: &Variable| match *variable {
            Variable::Capture(group) => match self.groups[group as usize].few_values() {
                Some(count) => Cost::choices(Some(count as u64 + 1)),
                None => Cost::power(2),
            },
            Variable::Opening(group) if !self.groups[group as usize].copied() => Cost::ONE,
            _ => Cost::LINEAR,
        };
        variables.iter().map(states).fold(Cost::LINEAR, Cost::times)
    }

    /// The count for a program that is too large for zones.
    fn roughly(&self) -> Cost {
        let costs = self.liveness.sets().map(|set| self.all_free(set));
        let states = costs.fold(Cost::LINEAR, |a, b| Cost {
            exponent: a.exponent.max(b.exponent),
            factor: a.factor.max(b.factor),
        });
        // Each call, and each sweep, has states of its own.
        let has_sweeps = self.program.lookbehind() == usize::MAX;
        match (self.program.has_calls(), has_sweeps) {
            (true, _) => states.times(states).times(Cost::LINEAR),
            (false, true) if self.groups.any_read() => states.times(states),
            _ => states,
        }
    }
}

/// `fixed` times the ways to place the points, each from one that is already placed: along a least
/// spanning tree, by Prim's algorithm. Where the factor grows too large, every choice counts as free.
fn spanning(zone: &Zone, points: &[Point], fixed: Cost) -> Cost {
    let count = |from_origin: bool| {
        let first = |&point: &Point| {
            (
                Cost::choices(zone.choices(point, Point::Origin).filter(|_| from_origin)),
                point,
            )
        };
        let mut left: Vec<(Cost, Point)> = points.iter().map(first).collect();
        let (mut tight, mut loose) = (fixed, fixed);
        while let Some(nearest) = (0..left.len()).min_by_key(|&index| left[index].0) {
            let (ways, placed) = left.swap_remove(nearest);
            tight = tight.times(ways);
            loose = loose.times(if ways == Cost::ONE {
                ways
            } else {
                Cost::LINEAR
            });
            for (ways, point) in &mut left {
                *ways = Cost::choices(zone.choices(*point, placed)).min(*ways);
            }
        }
        tight.or(loose)
    };
    count(true).or(count(false))
}
