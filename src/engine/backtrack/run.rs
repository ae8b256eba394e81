//! One search: the loop that carries out instructions and backtracks.

use super::copy::Comparison;
use super::state::{Frame, UNSET};
use super::{Backtracker, Goal, Knowledge, Query, Verdict};
use crate::engine::{Jump, Jumps};
use crate::meter::{Halt, Meter, Outcome};
use crate::pattern::program::{Inst, Pc, Program, ScopeKind};
use crate::text::Text;

/// Steps between two looks at the budget and the limits.
const SLICE: usize = 1 << 13;

/// Where to go on, or `None` to backtrack.
pub(super) type Next = Option<(Pc, usize)>;

pub(super) struct Run<'r, 'w, const MEMO: bool> {
    pub(super) machine: &'r mut Backtracker,
    pub(super) program: &'r Program,
    pub(super) knowledge: Option<Knowledge<'r>>,
    pub(super) text: Text<'r>,
    query: Query<'r>,
    budget: &'r mut usize,
    meter: &'r mut Meter<'w>,
    /// Steps not yet taken out of the budget.
    pub(super) steps: usize,
    slice: usize,
    pub(super) jumps: Option<&'r mut dyn Jumps>,
    pub(super) landed: Option<usize>,
}

impl<'r, 'w, const MEMO: bool> Run<'r, 'w, MEMO> {
    #[inline]
    pub(super) fn new(
        machine: &'r mut Backtracker,
        program: &'r Program,
        knowledge: Option<Knowledge<'r>>,
        text: Text<'r>,
        query: Query<'r>,
        budget: &'r mut usize,
        meter: &'r mut Meter<'w>,
    ) -> Self {
        let slice = SLICE.min(*budget);
        Run {
            machine,
            program,
            knowledge,
            text,
            query,
            budget,
            meter,
            steps: 0,
            slice,
            jumps: None,
            landed: None,
        }
    }

    pub(super) fn search(mut self) -> Outcome<Verdict> {
        let (mut from, last) = self.query.starts;
        let last = if self.program.anchored {
            0
        } else {
            last.min(self.text.len())
        };
        let mut verdict = Verdict::Absent;
        while let Some(start) = self.next_start(from, last) {
            if MEMO {
                self.meter.report(start, self.text.len());
                // What earlier starts left only saves time, so it may go to make room.
                if self.machine.memory() > self.meter.room() / 2 {
                    self.machine.memos[0].clear();
                    self.machine.extents.clear();
                }
            }
            verdict = self.attempt(start)?;
            if verdict != Verdict::Absent {
                break;
            }
            from = start + 1;
        }
        *self.budget = self.budget.saturating_sub(self.steps);
        if verdict == Verdict::Absent {
            self.meter.spend(self.steps)?;
        } else {
            // The record is settled, so a limit that passes just now does not undo that.
            self.meter.count(self.steps);
        }
        Ok(verdict)
    }

    #[inline(always)]
    fn next_start(&self, from: usize, last: usize) -> Option<usize> {
        if let Some(hints) = self.query.hints {
            return Some(hints.next(from)).filter(|&start| start <= last);
        }
        if let Some(prefix) = &self.program.prefix
            && from < last
        {
            return prefix
                .find(&self.text.bytes[from..])
                .map(|found| from + found)
                .filter(|&start| start <= last);
        }
        let firsts = self.program.firsts(self.program.start);
        (from..last + 1).find(|&at| firsts.allow(&self.text, at))
    }

    /// Pays for the steps taken, and says whether to go on.
    #[cold]
    fn pay(&mut self) -> Outcome<bool> {
        let steps = std::mem::take(&mut self.steps);
        *self.budget = self.budget.saturating_sub(steps);
        self.slice = SLICE.min(*self.budget);
        self.meter.spend(steps)?;
        let fits = self.machine.memory() <= self.meter.room()
            && self.machine.state.stack.len() < UNSET as usize / 2;
        if MEMO && !fits {
            Err(Halt::Memory)
        } else {
            Ok(fits && *self.budget > 0)
        }
    }

    #[inline(always)]
    fn attempt(&mut self, start: usize) -> Outcome<Verdict> {
        let (mut pc, mut at) = (self.program.start, start);
        let mut longest = None;
        self.machine.state.captures[0].opening = start as u32;
        loop {
            self.steps += 1;
            if self.steps > self.slice && !self.pay()? {
                return Ok(Verdict::GaveUp(start));
            }
            let next = match if MEMO { self.recall(pc, at) } else { None } {
                Some(known) => known,
                None => match self.program.insts[pc as usize] {
                    Inst::Match => {
                        let is_last = match self.query.goal {
                            Goal::First => true,
                            Goal::Longest => at == self.text.len(),
                            Goal::EndingAt(end) => at == end,
                        };
                        if is_last || (self.query.goal == Goal::Longest && longest < Some(at)) {
                            longest = Some(at);
                            self.keep(start, at);
                        }
                        if is_last {
                            return Ok(Verdict::Found);
                        }
                        None
                    }
                    Inst::Jump { site, next } => {
                        let state = &mut self.machine.state;
                        let jump = Jump {
                            site,
                            at,
                            last: self.landed.take(),
                            longest,
                            slots: &state.captures,
                        };
                        let jumps = self
                            .jumps
                            .as_mut()
                            .expect("a program with jumps is given them");
                        jumps.next(jump, &mut self.steps, self.meter)?.map(|to| {
                            state.stack.push(Frame::Jump {
                                pc,
                                at: at as u32,
                                last: to as u32,
                            });
                            (next, to)
                        })
                    }
                    inst => self.step(inst, pc, at),
                },
            };
            let next = if next.is_some() {
                next
            } else {
                self.backtrack()
            };
            (pc, at) = match next {
                Some(next) => next,
                None if longest.is_some() => return Ok(Verdict::Found),
                None => return Ok(Verdict::Absent),
            };
        }
    }

    fn keep(&mut self, origin: usize, end: usize) {
        let Backtracker { state, found, .. } = self.machine;
        (found.origin, found.span) = (origin, state.captures[0].opening as usize..end);
        if self.query.captures {
            self.steps += state.captures.len() + state.copies.len();
            found.groups.clear();
            found
                .groups
                .extend(state.captures.iter().map(|capture| capture.span()));
            found.copies.clone_from(&state.copies);
        }
    }

    #[inline(always)]
    fn step(&mut self, inst: Inst, pc: Pc, at: usize) -> Next {
        let (program, text, state) = (self.program, &self.text, &mut self.machine.state);
        let guide = if MEMO {
            self.knowledge.and_then(|knowledge| knowledge.guide)
        } else {
            None
        };
        match inst {
            Inst::Fail | Inst::Match | Inst::Call { .. } | Inst::Return | Inst::Jump { .. } => None,
            Inst::Skip { next, .. } | Inst::Gate { next, .. } => Some((next, at)),
            Inst::SearchStart { next } => (at == self.query.search_start).then_some((next, at)),
            Inst::Take {
                mut set,
                count: 1,
                mut next,
            } => {
                let mut at = at;
                // Most of a pattern is plain characters, so those in a row skip the main loop.
                loop {
                    program.sets[set].contains(text.get(at)?).then_some(())?;
                    at += 1;
                    match program.insts[next as usize] {
                        Inst::Take {
                            set: own,
                            count: 1,
                            next: after,
                        } if !MEMO => (set, next, self.steps) = (own, after, self.steps + 1),
                        _ => return Some((next, at)),
                    }
                }
            }
            Inst::Take { set, count, next } => {
                let end = Some(at + count as usize).filter(|&end| end <= text.len())?;
                let (stop, steps) = program.sets[set].run(text, at..end);
                self.steps += steps;
                (stop == end).then_some((next, end))
            }
            Inst::Run {
                set,
                most,
                manner,
                next,
            } => self.run(pc, set, most, manner, next, at),
            Inst::Split { first, second } => {
                if !program.firsts(first).allow(text, at) {
                    return Some((second, at));
                }
                if program.firsts(second).allow(text, at) {
                    state.stack.push(Frame::Choice {
                        pc: second,
                        at: at as u32,
                    });
                }
                Some((first, at))
            }
            Inst::Open { group, next } => {
                if let Some(guide) = guide.filter(|guide| guide.leads(group)) {
                    guide.reach(group, at)?;
                }
                state.open(group, at);
                Some((next, at))
            }
            Inst::Close { group, next } => {
                if let Some(guide) = guide.filter(|guide| guide.leads(group)) {
                    guide
                        .reach(group, state.captures[group as usize].opening as usize)
                        .filter(|&reach| at <= reach)?;
                    // The states of the capture before never come again.
                    self.machine.memos[1].clear();
                }
                state.close(group, at);
                Some((next, at))
            }
            Inst::Reference {
                group,
                ignore_case,
                next,
            } => {
                let source = state.captures[group as usize].span()?;
                let (copy, end) = (Comparison { text, ignore_case }, at + source.len());
                // What has to follow a long copy is quicker to check than the copy.
                if source.len() > 16 && !program.firsts(next).allow(text, end) {
                    return None;
                }
                let is_copy = match MEMO {
                    true => self.machine.extents.hold(
                        copy,
                        source.start,
                        at,
                        source.len(),
                        &mut self.steps,
                    ),
                    false => copy.holds(source.start, at, source.len(), &mut self.steps),
                };
                if is_copy && self.query.captures {
                    state.copies.push((group as usize, at..end));
                    state.stack.push(Frame::Copied);
                }
                is_copy.then_some((next, end))
            }
            Inst::IsSet { group, yes, no } => Some((
                if state.captures[group as usize].end == UNSET {
                    no
                } else {
                    yes
                },
                at,
            )),
            Inst::Assert { assertion, next } => text.holds(assertion, at).then_some((next, at)),
            Inst::EnterRound { next, .. } => {
                state.set_empty_rounds(state.local.empty_rounds(at) + 1, at);
                Some((next, at))
            }
            Inst::EndRound { again, leave, .. } => match state.local.empty_rounds(at) {
                0 => Some((again, at)),
                empty => {
                    state.set_empty_rounds(empty - 1, at);
                    Some((leave, at))
                }
            },
            Inst::Scope { body, yes, no, .. } => {
                match guide.and_then(|guide| guide.finds(pc, at)) {
                    Some(false) => Some((no, at)),
                    Some(true) if !self.query.captures => Some((yes, at)),
                    _ => {
                        state.enter_scope(pc, at);
                        Some((body, at))
                    }
                }
            }
            Inst::EndScope => self.end_scope(at),
            Inst::Rewind { lengths, next } => {
                let lengths = program.rewinds[lengths as usize];
                let last = at.checked_sub(lengths.min)? as u32;
                state.stack.push(Frame::Up {
                    pc: next,
                    at: at.saturating_sub(lengths.max) as u32,
                    last,
                });
                None
            }
            Inst::Arrive { next } => (at == state.local.target as usize).then_some((next, at)),
            Inst::ResetStart { next } => {
                state.open(0, at);
                Some((next, at))
            }
        }
    }

    pub(super) fn end_scope(&mut self, at: usize) -> Next {
        let Backtracker { state, memos, .. } = self.machine;
        self.steps += (state.stack.len() - state.scope as usize) / 4;
        if MEMO {
            state.remember_ending(&mut memos[0], at);
        }
        let (pc, entered) = state.leave_scope();
        let Inst::Scope { kind, yes, .. } = self.program.insts[pc as usize] else {
            unreachable!("only a scope instruction enters a scope");
        };
        Some((
            yes,
            if kind == ScopeKind::Atomic {
                at
            } else {
                entered
            },
        ))
    }
}
