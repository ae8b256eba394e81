//! One search: the loop that carries out instructions and backtracks.

use super::copy::Comparison;
use super::memo::Recall;
use super::state::{Frame, UNSET};
use super::{Goal, Hints, Knowledge, Machine, Quest, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::program::{Inst, Manner, Pc, Program, ScopeKind, SetId, Variable};
use crate::text::{self, Symbol};

/// Steps between two looks at the budget and the limits.
const SLICE: usize = 1 << 13;
/// The general engine remembers an endless run only at multiples of this, which bounds how much
/// of it can be walked twice.
const RUN_STRIDE: usize = 64;

/// Where to go on, or `None` to backtrack.
type Next = Option<(Pc, usize)>;

pub(super) struct Run<'r, 'w, S, const MEMO: bool> {
    machine: &'r mut Machine,
    program: &'r Program,
    knowledge: Option<Knowledge<'r>>,
    symbols: &'r [S],
    quest: Quest<'r>,
    budget: &'r mut usize,
    meter: &'r mut Meter<'w>,
    /// Steps not yet taken out of the budget.
    steps: usize,
    slice: usize,
}

impl<'r, 'w, S: Symbol, const MEMO: bool> Run<'r, 'w, S, MEMO> {
    #[inline]
    pub(super) fn new(
        machine: &'r mut Machine,
        program: &'r Program,
        knowledge: Option<Knowledge<'r>>,
        symbols: &'r [S],
        quest: Quest<'r>,
        budget: &'r mut usize,
        meter: &'r mut Meter<'w>,
    ) -> Self {
        let slice = SLICE.min(*budget);
        Run {
            machine,
            program,
            knowledge,
            symbols,
            quest,
            budget,
            meter,
            steps: 0,
            slice,
        }
    }

    pub(super) fn search(mut self) -> Outcome<Verdict> {
        let (mut from, last) = self.quest.starts;
        let last = if self.program.anchored {
            0
        } else {
            last.min(self.symbols.len())
        };
        let mut verdict = Verdict::Absent;
        while let Some(start) = self.next_start(from, last) {
            if MEMO {
                self.meter.report(start, self.symbols.len());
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
        if let Some(Hints { starts, base }) = self.quest.hints {
            return starts
                .next(base + from)
                .map(|start| start - base)
                .filter(|&start| start <= last);
        }
        if let (Some(bytes), Some(prefix)) = (S::as_bytes(self.symbols), &self.program.prefix)
            && from < last
        {
            return prefix
                .find(&bytes[from..])
                .map(|found| from + found)
                .filter(|&start| start <= last);
        }
        let firsts = self.program.firsts(self.program.start);
        (from..last + 1).find(|&at| firsts.allow(self.symbols, at))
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
                        let is_last = match self.quest.goal {
                            Goal::First => true,
                            Goal::Longest => at == self.symbols.len(),
                            Goal::EndingAt(end) => at == end,
                        };
                        if is_last || (self.quest.goal == Goal::Longest && longest < Some(at)) {
                            longest = Some(at);
                            self.keep(start, at);
                        }
                        if is_last {
                            return Ok(Verdict::Found);
                        }
                        None
                    }
                    inst => self.step(inst, pc, at),
                },
            };
            (pc, at) = match next.or_else(|| self.backtrack()) {
                Some(next) => next,
                None if longest.is_some() => return Ok(Verdict::Found),
                None => return Ok(Verdict::Absent),
            };
        }
    }

    fn keep(&mut self, origin: usize, end: usize) {
        let Machine { state, found, .. } = self.machine;
        (found.origin, found.span) = (origin, state.captures[0].opening as usize..end);
        if self.quest.captures {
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
        let (program, symbols, state) = (self.program, self.symbols, &mut self.machine.state);
        let guide = if MEMO {
            self.knowledge.and_then(|knowledge| knowledge.guide)
        } else {
            None
        };
        match inst {
            Inst::Fail | Inst::Match => None,
            Inst::Take {
                set,
                count: 1,
                next,
            } => program.sets[set]
                .contains(*symbols.get(at)?)
                .then_some((next, at + 1)),
            Inst::Take { set, count, next } => {
                let taken = program.sets[set].run(symbols.get(at..at + count as usize)?);
                self.steps += taken / 8;
                (taken == count as usize).then_some((next, at + taken))
            }
            Inst::Run {
                set,
                most,
                manner,
                next,
            } => self.run(pc, set, most, manner, next, at),
            Inst::Split { first, second } => {
                if !program.firsts(first).allow(symbols, at) {
                    return Some((second, at));
                }
                if program.firsts(second).allow(symbols, at) {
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
                let text = Comparison {
                    symbols,
                    ignore_case,
                    unicode: program.unicode,
                };
                let end = at + source.len();
                let is_copy = match MEMO {
                    true => self.machine.extents.hold(
                        text,
                        source.start,
                        at,
                        source.len(),
                        &mut self.steps,
                    ),
                    false => text.holds(source.start, at, source.len()),
                };
                if !MEMO
                    && source.len() > 32
                    && end <= symbols.len()
                    && text.holds(source.start, at, 8)
                {
                    self.steps += source.len() / if ignore_case { 4 } else { 32 };
                }
                if is_copy && self.quest.captures {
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
            Inst::Assert { assertion, next } => {
                text::holds(assertion, symbols, at, program.unicode).then_some((next, at))
            }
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
                    Some(true) if !self.quest.captures => Some((yes, at)),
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

    fn end_scope(&mut self, at: usize) -> Next {
        let Machine { state, memos, .. } = self.machine;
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

    #[inline(always)]
    fn run(&mut self, pc: Pc, set: SetId, most: u32, manner: Manner, next: Pc, at: usize) -> Next {
        let mut last = self.symbols.len().min(at.saturating_add(most as usize));
        if MEMO {
            last = last.min(self.reach(pc)).max(at);
        }
        let stack = &mut self.machine.state.stack;
        let stride_end = (at + 1).next_multiple_of(RUN_STRIDE);
        let is_cut = MEMO && most == Inst::ANY && stride_end <= last;
        if manner == Manner::Lazy && !is_cut {
            stack.push(Frame::Lazy {
                pc,
                at: at as u32,
                last: last as u32,
            });
            return Some((next, at));
        }
        let set = &self.program.sets[set];
        let end = at + set.run(&self.symbols[at..if is_cut { stride_end } else { last }]);
        self.steps += (end - at) / set.symbols_per_step::<S>();
        let goes_on = is_cut && end == stride_end;
        let (first, end32) = (at as u32, (end - usize::from(goes_on)) as u32);
        match manner {
            Manner::Whole => {}
            Manner::Greedy if end > at => stack.push(Frame::Down {
                pc: next,
                at: end as u32 - 1,
                last: first,
            }),
            Manner::Greedy => {}
            Manner::Lazy => {
                stack.extend(goes_on.then_some(Frame::Choice { pc, at: end as u32 }));
                stack.push(Frame::Up {
                    pc: next,
                    at: first,
                    last: end32,
                });
                return None;
            }
        }
        Some((if goes_on { pc } else { next }, end))
    }

    /// How far the guide lets the group that is open at this instruction reach.
    fn reach(&self, pc: Pc) -> usize {
        let Some(Knowledge {
            liveness,
            guide: Some(guide),
            ..
        }) = self.knowledge
        else {
            return usize::MAX;
        };
        let reach = |variable: &Variable| match *variable {
            Variable::Opening(group) if guide.leads(group) => guide.reach(
                group,
                self.machine.state.captures[group as usize].opening as usize,
            ),
            _ => None,
        };
        liveness.at(pc).iter().find_map(reach).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    fn backtrack(&mut self) -> Next {
        let (program, symbols, state) = (self.program, self.symbols, &mut self.machine.state);
        loop {
            match state.stack.pop()? {
                Frame::Choice { pc, at } => return Some((pc, at as usize)),
                Frame::Down { pc, at, last } => {
                    let firsts = program.firsts(pc);
                    let found = (last..at + 1)
                        .rev()
                        .find(|&at| firsts.allow(symbols, at as usize));
                    self.steps += (at - found.unwrap_or(last)) as usize / 4;
                    if let Some(at) = found {
                        if at > last {
                            state.stack.push(Frame::Down {
                                pc,
                                at: at - 1,
                                last,
                            });
                        }
                        return Some((pc, at as usize));
                    }
                }
                Frame::Up { pc, at, last } => {
                    if at < last {
                        state.stack.push(Frame::Up {
                            pc,
                            at: at + 1,
                            last,
                        });
                    }
                    return Some((pc, at as usize));
                }
                Frame::Lazy { pc, at, last } => {
                    let Inst::Run { set, next, .. } = program.insts[pc as usize] else {
                        unreachable!("only a run is lazy");
                    };
                    let (set, firsts) = (&program.sets[set], program.firsts(next));
                    let mut end = at as usize;
                    let found = loop {
                        if end == last as usize || !set.contains(symbols[end]) {
                            break false;
                        }
                        end += 1;
                        if firsts.allow(symbols, end) {
                            break true;
                        }
                    };
                    self.steps += (end - at as usize) / 4;
                    if found {
                        state.stack.push(Frame::Lazy {
                            pc,
                            at: end as u32,
                            last,
                        });
                        return Some((next, end));
                    }
                }
                Frame::Scope { pc, at, outer } => {
                    state.scope = outer;
                    if let (Some(Frame::Local(local)), Inst::Scope { no, .. }) =
                        (state.stack.pop(), program.insts[pc as usize])
                    {
                        state.local = local;
                        return Some((no, at as usize));
                    }
                }
                Frame::Visit { .. } => {}
                Frame::Opened { group, old } => state.captures[group as usize].opening = old,
                Frame::Closed { group, start, end } => {
                    let capture = &mut state.captures[group as usize];
                    (capture.start, capture.end) = (start, end);
                }
                Frame::Local(local) => state.local = local,
                Frame::Copied => drop(state.copies.pop()),
            }
        }
    }

    /// What came of this state before, or `None` if it has to be run.
    fn recall(&mut self, pc: Pc, at: usize) -> Option<Next> {
        let Knowledge {
            groups,
            liveness,
            guide,
        } = self.knowledge?;
        let is_led = |group: u32| guide.is_some_and(|guide| guide.leads(group));
        if !liveness.is_join(pc)
            && !matches!(self.program.insts[pc as usize], Inst::Close { group, .. } if is_led(group))
        {
            return None;
        }
        let Machine { state, memos, .. } = self.machine;
        let variables = liveness.at(pc);
        let is_held = variables
            .iter()
            .any(|&variable| matches!(variable, Variable::Capture(group) if is_led(group)));
        let memo = &mut memos[usize::from(is_held && state.scope == UNSET)];
        memo.key.clear();
        memo.key
            .extend([pc, at as u32, state.local.empty_rounds(at)]);
        for &variable in variables {
            match variable {
                Variable::Target => memo.key.push(state.local.target),
                Variable::Opening(group) => memo.key.push(state.captures[group as usize].opening),
                Variable::Capture(group) => match (
                    state.captures[group as usize].span(),
                    &groups[group as usize],
                ) {
                    (None, _) => memo.key.push(UNSET),
                    (Some(_), group) if !group.copied() => memo.key.push(0),
                    // Where there are few texts, all captures of one text are one state.
                    (Some(span), group) if span.len() <= 1 || group.few_values().is_some() => {
                        memo.key.push(span.len() as u32);
                        memo.key.extend(
                            self.symbols[span]
                                .iter()
                                .map(|&symbol| u32::from(symbol.into())),
                        );
                    }
                    (Some(span), _) => memo.key.extend([span.len() as u32, span.start as u32]),
                },
            }
        }
        self.steps += 2 + memo.key.len() / 4;
        match memo.visit() {
            Recall::New(entry) => {
                state
                    .stack
                    .extend((state.scope != UNSET).then_some(Frame::Visit { entry }));
                None
            }
            Recall::Failed => Some(None),
            Recall::Ended(ending) => {
                state.replay(memo, ending);
                Some(self.end_scope(ending.at as usize))
            }
        }
    }
}
