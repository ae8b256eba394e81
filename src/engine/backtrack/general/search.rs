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
use crate::text::boundaries::Direction;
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
        self.general.extents = Default::default();
        self.general.gates.clear();
    }
}

impl General {
    /// A search that can be run a part at a time. Dropping it frees what it remembered.
    pub(crate) fn begin<'e>(
        &'e mut self,
        program: &'e Program,
        knowledge: Knowledge<'e>,
        text: Text<'e>,
        query: Query<'e>,
    ) -> Exploration<'e> {
        self.path.reset(program.groups);
        Exploration {
            general: self,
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
}

impl Exploration<'_> {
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
        let can_start = |byte| firsts.holds(byte);
        let start = self.starts.next(&self.text, self.from, can_start)?;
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
        let fits = self.general.memory() <= meter.room();
        fits.then_some(*budget > 0).ok_or(Halt::Memory)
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

    /// Notes the present path as the best match.
    fn keep(&mut self, origin: usize, end: usize, meter: &mut Meter) -> Outcome<()> {
        let (path, best) = (&self.general.path, &mut self.best);
        (best.origin, best.span) = (origin, path.slots[0].opening as usize..end);
        if !self.query.captures {
            return Ok(());
        }
        self.steps += path.slots.len();
        best.groups = path.slots.iter().map(|slot| slot.span()).collect();
        path.copies.list(&mut best.copies, meter)
    }

    /// Carries out one instruction.
    #[inline(always)]
    fn step(&mut self, pc: Pc, at: usize) -> Next {
        let (program, text, path) = (self.program, &self.text, &mut self.general.path);
        let guide_of = |group: u32| self.knowledge.guide.filter(|guide| guide.leads(group));
        match program.insts[pc as usize] {
            Inst::Fail | Inst::Match => None,
            Inst::Take { set, count, next } => {
                let end = Some(at + count as usize).filter(|&end| end <= text.len())?;
                let (stop, steps) = program.sets[set].run(text, at..end);
                self.steps += steps;
                (stop == end).then_some((next, end))
            }
            Inst::Run { .. } => self.run(pc, at),
            Inst::Split { first, second } => {
                let allows = |pc| program.firsts(pc).allow(text, at);
                if allows(second) {
                    path.stack.push(Frame::Choice(second, at as u32));
                }
                allows(first).then_some((first, at))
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
                    let opening = path.slots[group as usize].opening as usize;
                    guide.reach(group, opening).filter(|&reach| at <= reach)?;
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
                let (length, end) = (source.len(), at + source.len());
                // What has to follow a long copy is quicker to check than the copy.
                if length > 16 && !program.firsts(next).allow(text, end) {
                    return None;
                }
                let (extents, copy) = (&mut self.general.extents, Comparison { text, ignore_case });
                let is_copy = extents.hold(copy, source.start, at, length, &mut self.steps);
                if is_copy && self.query.captures {
                    let (start, end) = (at as u32, end as u32);
                    path.log(Logged::Copy { group, start, end });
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
            Inst::Scope { .. } => self.enter_scope(pc, at),
            Inst::EndScope => self.end_scope(at),
            Inst::Rewind { lengths, next } => {
                let lengths = program.rewinds[lengths as usize];
                let (first, last) = match path.local.context {
                    EVERYWHERE => (0, text.len()),
                    _ => (at.saturating_sub(lengths.max), at.checked_sub(lengths.min)?),
                };
                path.offer(next, Direction::Forward, first..last + 1);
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
                let open_from = self.general.gates.get(&group).unwrap_or(&0);
                (at >= *open_from).then_some((next, at))
            }
            Inst::SearchStart { next } => (at == self.query.search_start).then_some((next, at)),
        }
    }
}
