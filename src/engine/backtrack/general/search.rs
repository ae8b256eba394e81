//! One search: the loop that carries out instructions, start after start.

use super::General;
use super::copies::Logged;
use super::path::Frame;
use super::scope::EVERYWHERE;
use crate::engine::backtrack::starts::Starts;
use crate::engine::backtrack::{Knowledge, SLICE};
use crate::engine::{Found, Goal, Query, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::pattern::program::{Inst, Pc, Program};
use crate::text::Text;
use crate::text::comparison::Comparison;

/// Where to go on, or `None` to backtrack.
pub(super) type Next = Option<(Pc, usize)>;

/// The try for a match at one start.
#[derive(Clone, Copy)]
struct Attempt {
    start: usize,
    next: (Pc, usize),
    /// The best end so far.
    longest: Option<usize>,
}

pub(crate) struct Exploration<'e> {
    pub(super) general: &'e mut General,
    pub(super) program: &'e Program,
    pub(super) knowledge: Knowledge<'e>,
    pub(super) text: Text<'e>,
    pub(super) query: Query<'e>,
    starts: Starts<'e>,
    /// The attempt that the budget cut short.
    suspended: Option<Attempt>,
    /// The first start that is still to be tried.
    pub(super) from: usize,
    /// The best match of the attempt. It is kept apart until it is certain.
    best: Found,
    /// Steps not yet taken out of the budget.
    pub(super) steps: usize,
    /// How many states the memo may reach before they are looked through.
    pub(super) next_tidy: usize,
    /// [`Program::lookbehind`], once it is needed.
    pub(super) lookbehind: Option<usize>,
}

impl Drop for Exploration<'_> {
    fn drop(&mut self) {
        self.general.forget();
        self.general.path.clear();
        self.general.extents.clear();
        self.general.gates.clear();
    }
}

impl<'e> Exploration<'e> {
    pub(super) fn new(
        general: &'e mut General,
        program: &'e Program,
        knowledge: Knowledge<'e>,
        text: Text<'e>,
        query: Query<'e>,
    ) -> Self {
        Exploration {
            general,
            program,
            knowledge,
            text,
            query,
            starts: Starts::new(program, &text, &query),
            suspended: None,
            from: query.starts.0,
            best: Found::default(),
            steps: 0,
            next_tidy: 0,
            lookbehind: None,
        }
    }

    /// Learns that another search has passed all starts before this one.
    pub(crate) fn skip_to(&mut self, start: usize) {
        self.from = self.from.max(start);
    }

    pub(crate) fn memory(&self) -> usize {
        self.general.memory()
    }

    /// Goes on until there is an answer or the budget is spent.
    pub(crate) fn resume(
        &mut self,
        budget: &mut usize,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let mut verdict = Verdict::Absent;
        while verdict == Verdict::Absent
            && let Some(attempt) = self.suspended.take().or_else(|| self.next_attempt(meter))
        {
            verdict = self.attempt(attempt, budget, meter)?;
        }
        let steps = std::mem::take(&mut self.steps);
        *budget = budget.saturating_sub(steps);
        if verdict == Verdict::Found {
            std::mem::swap(found, &mut self.best);
            // The record is settled, so a limit that passes just now does not undo that.
            meter.count(steps);
        } else {
            meter.spend(steps)?;
        }
        Ok(verdict)
    }

    fn next_attempt(&mut self, meter: &mut Meter) -> Option<Attempt> {
        let firsts = self.program.firsts(self.program.start);
        let start = self
            .starts
            .next(&self.text, self.from, |byte| firsts.holds(byte))?;
        meter.report(start, self.text.len());
        // What earlier starts left only saves time, so it may go to make room.
        self.tidy(start, self.general.memory() > meter.room() / 2);
        self.general.path.slots[0].opening = start as u32;
        self.from = start + 1;
        Some(Attempt {
            start,
            next: (self.program.start, start),
            longest: None,
        })
    }

    /// Pays for the steps taken, and says whether to go on.
    #[cold]
    fn pay(&mut self, budget: &mut usize, meter: &mut Meter) -> Outcome<bool> {
        let steps = std::mem::take(&mut self.steps);
        *budget = budget.saturating_sub(steps);
        meter.spend(steps)?;
        if self.general.memory() > meter.room() {
            Err(Halt::Memory)
        } else {
            Ok(*budget > 0)
        }
    }

    fn attempt(
        &mut self,
        mut attempt: Attempt,
        budget: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<Verdict> {
        loop {
            if self.steps >= SLICE.min(*budget) && !self.pay(budget, meter)? {
                self.suspended = Some(attempt);
                return Ok(Verdict::GaveUp(self.starts.handover(attempt.start)));
            }
            self.steps += 1;
            let (pc, at) = attempt.next;
            let next = match self.recall(pc, at) {
                Some(known) => known,
                None if pc == Inst::MATCH => {
                    let is_last = match self.query.goal {
                        Goal::First => true,
                        Goal::Longest => at == self.text.len(),
                        Goal::EndingAt(end) => at == end,
                    };
                    if is_last || (self.query.goal == Goal::Longest && attempt.longest < Some(at)) {
                        attempt.longest = Some(at);
                        self.keep(attempt.start, at, meter)?;
                    }
                    if is_last {
                        return Ok(Verdict::Found);
                    }
                    None
                }
                None => self.step(pc, at),
            };
            attempt.next = match next.or_else(|| self.backtrack()) {
                Some(next) => next,
                None if attempt.longest.is_some() => return Ok(Verdict::Found),
                None => return Ok(Verdict::Absent),
            };
        }
    }

    fn keep(&mut self, origin: usize, end: usize, meter: &mut Meter) -> Outcome<()> {
        let (path, best) = (&self.general.path, &mut self.best);
        (best.origin, best.span) = (origin, path.slots[0].opening as usize..end);
        if !self.query.captures {
            return Ok(());
        }
        self.steps += path.slots.len();
        best.groups.clear();
        best.groups
            .extend(path.slots.iter().map(|slot| slot.span()));
        path.copies.list(&mut best.copies, meter)
    }

    #[inline(always)]
    fn step(&mut self, pc: Pc, at: usize) -> Next {
        let (program, text, path) = (self.program, &self.text, &mut self.general.path);
        let guide_of = |group: u32| self.knowledge.guide.filter(|guide| guide.leads(group));
        match program.insts[pc as usize] {
            Inst::Fail | Inst::Match => None,
            Inst::Take {
                set,
                count: 1,
                next,
            } => program.sets[set]
                .contains(text.get(at)?)
                .then_some((next, at + 1)),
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
                    return program
                        .firsts(second)
                        .allow(text, at)
                        .then_some((second, at));
                }
                if program.firsts(second).allow(text, at) {
                    path.stack.push(Frame::Choice {
                        pc: second,
                        at: at as u32,
                    });
                }
                Some((first, at))
            }
            Inst::Open { group, next } => {
                if let Some(guide) = guide_of(group) {
                    guide.reach(group, at)?;
                }
                path.open(group, at);
                Some((next, at))
            }
            Inst::Close { group, next } => {
                if let Some(guide) = guide_of(group) {
                    guide
                        .reach(group, path.slots[group as usize].opening as usize)
                        .filter(|&reach| at <= reach)?;
                    // The states of the capture before never come again.
                    self.general.memos[1].clear();
                }
                path.close(group, at);
                Some((next, at))
            }
            Inst::Reference {
                group,
                ignore_case,
                next,
            } => {
                let source = path.slots[group as usize].span()?;
                let (copy, end) = (Comparison { text, ignore_case }, at + source.len());
                // What has to follow a long copy is quicker to check than the copy.
                if source.len() > 16 && !program.firsts(next).allow(text, end) {
                    return None;
                }
                let is_copy = self.general.extents.hold(
                    copy,
                    source.start,
                    at,
                    source.len(),
                    &mut self.steps,
                );
                if is_copy && self.query.captures {
                    path.log(Logged::Copy {
                        group,
                        start: at as u32,
                        end: end as u32,
                    });
                }
                is_copy.then_some((next, end))
            }
            Inst::IsSet { group, yes, no } => {
                Some((path.slots[group as usize].span().map_or(no, |_| yes), at))
            }
            Inst::Assert { assertion, next } => text.holds(assertion, at).then_some((next, at)),
            Inst::EnterRound { next, .. } => {
                path.set_empty_rounds(path.local.empty_rounds(at) + 1, at);
                Some((next, at))
            }
            Inst::EndRound { again, leave, .. } => match path.local.empty_rounds(at) {
                0 => Some((again, at)),
                empty => {
                    path.set_empty_rounds(empty - 1, at);
                    Some((leave, at))
                }
            },
            Inst::Scope { body, yes, no, .. } => self.enter_scope(pc, at, [body, yes, no]),
            Inst::EndScope => self.end_scope(at),
            Inst::Rewind { lengths, next } => {
                let lengths = program.rewinds[lengths as usize];
                let (first, last) = match path.local.context {
                    EVERYWHERE => (0, text.len()),
                    _ => (at.saturating_sub(lengths.max), at.checked_sub(lengths.min)?),
                };
                path.stack.push(Frame::Up {
                    pc: next,
                    at: first as u32,
                    last: last as u32,
                });
                None
            }
            Inst::Arrive { next } => [at as u32, EVERYWHERE]
                .contains(&path.local.context)
                .then_some((next, at)),
            Inst::ResetStart { next } => {
                path.open(0, at);
                Some((next, at))
            }
            Inst::Call { body, next } => self.call(body, next, at),
            Inst::Return => {
                self.general.note_return(at);
                None
            }
            Inst::Skip { next, .. } => {
                path.stack.push(Frame::Skip { at: at as u32 });
                Some((next, at))
            }
            Inst::Gate { group, next } => {
                path.stack.push(Frame::Gate { group });
                self.general
                    .gates
                    .get(&group)
                    .is_none_or(|&open| at >= open)
                    .then_some((next, at))
            }
            Inst::SearchStart { next } => (at == self.query.search_start).then_some((next, at)),
        }
    }
}
