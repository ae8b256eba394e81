//! The loop that carries out ops, backtracks, and moves from start to start.

use super::registers::Registers;
use super::runs::Reader;
use crate::engine::backtrack::starts::Starts;
use crate::engine::backtrack::{KEPT_FRAMES, SLICE};
use crate::engine::{Found, Goal, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::pattern::program::fused::{Cut, Fused, Op, Purpose, Ways};
use crate::pattern::program::{Inst, Program, SetId};
use crate::text::Text;

/// A copy of up to so many symbols is compared about as soon as what follows it is looked up.
const SHORT_COPY: usize = 16;

/// The backtracker's working memory.
#[derive(Default)]
pub(crate) struct Budgeted {
    registers: Registers,
}

impl Budgeted {
    /// Searches with the form of the program that suits the query and the text.
    #[inline(always)]
    pub(crate) fn search(
        &mut self,
        program: &Program,
        (text, query): (&Text, &Query),
        budget: &mut usize,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let (captures, decoded) = (query.captures, text.is_decoded());
        let Some(fused) = program.fused(Purpose { captures, decoded }) else {
            return Ok(Verdict::GaveUp(query.starts.0));
        };
        self.registers.reset(fused);
        let verdict = match decoded {
            true => self.run::<true>((program, fused, text), query, budget, meter, found),
            false => self.run::<false>((program, fused, text), query, budget, meter, found),
        };
        self.registers.shrink(KEPT_FRAMES);
        verdict
    }

    fn run<const DECODED: bool>(
        &mut self,
        (program, fused, text): (&Program, &Fused, &Text),
        query: &Query,
        budget: &mut usize,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let mut reader = Reader::<DECODED> {
            program,
            fused,
            text,
            last_run: (SetId::MAX, 0, 0),
        };
        let (bytes, ops, sets) = (text.bytes, fused.ops.as_slice(), &program.sets);
        let registers = &mut self.registers;
        let starts = Starts::new(program, text, query);
        let (mut from, mut steps, mut slice) = (query.starts.0, 0, SLICE.min(*budget));
        // Where `\G` holds, a match may start whatever the hints say.
        let mut search_start = match fused.reads_search_start {
            true => query.search_start,
            false => usize::MAX,
        };
        let verdict = 'search: loop {
            let next = match from == search_start {
                true => Some(from).filter(|_| from <= query.starts.1),
                false => starts.next(text, from, |byte| fused.starters[usize::from(byte)]),
            };
            let Some(start) = next else {
                break Verdict::Absent;
            };
            let (mut pc, mut at, mut last, mut longest) = (fused.start, start, 0, None);
            // Only `\K` makes the match that is kept start elsewhere.
            let mut kept_start = start;
            registers.slots[0].opening = start as u32;
            from = start + 1;
            loop {
                steps += 1;
                if steps > slice {
                    slice = pay(steps, registers.memory(), budget, meter)?;
                    steps = 0;
                    if slice == 0 {
                        break 'search Verdict::GaveUp(starts.handover(start));
                    }
                }
                // An arm that succeeds says where to go on. One that falls through backtracks.
                macro_rules! go {
                    ($pc:expr) => {{
                        pc = $pc;
                        continue;
                    }};
                    ($pc:expr, $at:expr) => {{
                        (pc, at) = ($pc, $at);
                        continue;
                    }};
                }
                match ops[pc as usize] {
                    Op::Fail => {}
                    Op::Match => {
                        let is_last = match query.goal {
                            Goal::First => true,
                            Goal::Longest => at == bytes.len(),
                            Goal::EndingAt(end) => at == end,
                        };
                        if is_last || (query.goal == Goal::Longest && longest < Some(at)) {
                            (kept_start, longest) = (registers.slots[0].opening as usize, Some(at));
                            if query.captures {
                                steps += registers.report(program.groups, found);
                            }
                        }
                        if is_last {
                            break;
                        }
                    }
                    Op::Byte { byte, next } => {
                        if bytes.get(at) == Some(&byte) {
                            go!(next, at + 1);
                        }
                    }
                    Op::One { set, next } => {
                        if reader.has(&sets[set], at) {
                            go!(next, at + 1);
                        }
                    }
                    Op::Possessive { run, next } => {
                        let end = reader.run_end(run.set, run.max, at, &mut steps);
                        if end - at >= run.min as usize {
                            go!(next, end);
                        }
                    }
                    Op::Greedy { run, shorten } => {
                        let end = reader.run_end(run.set, run.max, at, &mut steps);
                        last = at + run.min as usize;
                        if end >= last {
                            go!(shorten, end);
                        }
                    }
                    Op::Shorten { follow, next } => {
                        let slots = &registers.slots;
                        if let Some(end) = reader.last_fit(follow, slots, (last, at), &mut steps) {
                            if end > last {
                                registers.choose(pc, end - 1, last);
                            }
                            go!(next, end);
                        }
                    }
                    Op::Lazy { run, lengthen } => {
                        last = bytes.len().min(at.saturating_add(run.max as usize));
                        let end = at + run.min as usize;
                        if end == at || reader.run_end(run.set, run.min, at, &mut steps) == end {
                            go!(lengthen, end);
                        }
                    }
                    Op::Lengthen { set, follow, next } => {
                        let (set, slots) = (&sets[set], &registers.slots);
                        let fit = reader.first_fit(set, follow, slots, (at, last), &mut steps);
                        if let Some(end) = fit {
                            if end < last && reader.has(set, end) {
                                registers.choose(pc, end + 1, last);
                            }
                            go!(next, end);
                        }
                    }
                    Op::Fork(fork) => match fused.ways[fork.ways as usize].at(bytes, at) {
                        0 => {}
                        Ways::FIRST => go!(fork.first),
                        Ways::SECOND => go!(fork.second),
                        _ => {
                            registers.choose(fork.second, at, 0);
                            go!(fork.first);
                        }
                    },
                    Op::Switch { table } => {
                        let index = bytes.get(at).map_or(256, |&byte| byte.into());
                        go!(fused.switches[table as usize][index])
                    }
                    Op::Scan(scan) => {
                        let end = reader.scan(scan, &registers.slots, at);
                        steps += (end - at) / 4;
                        if scan.shorten != Inst::FAIL && end > at {
                            registers.choose(scan.shorten, end - 1, at);
                        }
                        go!(scan.next, end);
                    }
                    Op::Open { slot, undo, next } => {
                        registers.write(slot, undo).opening = at as u32;
                        go!(next);
                    }
                    Op::Close { group, undo, next } => {
                        let slot = registers.write(group, undo);
                        (slot.start, slot.end) = (slot.opening, at as u32);
                        go!(next);
                    }
                    Op::Reference { source, ways, next } => {
                        let span = registers.slots[source.group as usize].span();
                        let length = span.map_or(0, |span| span.len());
                        let can_follow = |end| fused.ways[ways as usize].at(bytes, end) != 0;
                        if (length <= SHORT_COPY || can_follow(at + length))
                            && let Some(end) =
                                reader.copy_end(source, &registers.slots, at, &mut steps)
                        {
                            if query.captures {
                                registers.note_copy(source.group, at..end);
                            }
                            go!(next, end);
                        }
                    }
                    Op::PeekCopy { source, yes, no } => {
                        let end = reader.copy_end(source, &registers.slots, at, &mut steps);
                        go!(if end.is_some() { yes } else { no });
                    }
                    Op::IsSet { group, yes, no } => {
                        let is_set = registers.slots[group as usize].span().is_some();
                        go!(if is_set { yes } else { no });
                    }
                    Op::Assert { assertion, next } => {
                        if text.holds(assertion, at) {
                            go!(next);
                        }
                    }
                    Op::EndRound { slot, again, leave } => {
                        let is_empty = registers.slots[slot as usize].opening as usize == at;
                        go!(if is_empty { leave } else { again });
                    }
                    Op::Enter(scope) => {
                        if fused.ways[scope.ways as usize].at(bytes, at) == 0 {
                            go!(scope.no);
                        }
                        let height = registers.choices.len() as u32;
                        let slot = registers.write(scope.slot, scope.undo);
                        (slot.opening, slot.start) = (at as u32, height);
                        if scope.no != Inst::FAIL {
                            registers.choose(scope.no, at, 0);
                        }
                        go!(scope.body);
                    }
                    Op::Leave {
                        slot,
                        rewinds,
                        next,
                    } => {
                        let scope = registers.slots[slot as usize];
                        registers.choices.truncate(scope.start as usize);
                        if rewinds {
                            at = scope.opening as usize;
                        }
                        go!(next);
                    }
                    Op::Rewind { min, max, advance } => {
                        if let Some(nearest) = at.checked_sub(min as usize) {
                            last = nearest;
                            go!(advance, at.saturating_sub(max as usize));
                        }
                    }
                    Op::Advance { next } => {
                        if at < last {
                            registers.choose(pc, at + 1, last);
                        }
                        go!(next);
                    }
                    Op::Arrive { slot, next } => {
                        if registers.slots[slot as usize].opening as usize == at {
                            go!(next);
                        }
                    }
                    Op::Call { saved, body, next } => {
                        registers.call(fused.saved(saved), next);
                        steps += fused.saved(saved).len() / 2;
                        go!(body);
                    }
                    Op::Return { saved } => {
                        steps += fused.saved(saved).len() / 2;
                        go!(registers.finish_call(fused.saved(saved)));
                    }
                    Op::Skip { cut, next } => {
                        registers.choose(cut, at, 0);
                        go!(next);
                    }
                    Op::Cut(Cut::Attempt) => {
                        registers.choices.clear();
                        from = from.max(at);
                    }
                    Op::Cut(Cut::Gate(slot)) => {
                        let gate = &mut registers.slots[slot as usize];
                        gate.end = at as u32;
                        registers.choices.truncate(gate.start as usize);
                    }
                    // The choice of the scope's `no` stays.
                    Op::Cut(Cut::Scope(slot)) => {
                        let height = registers.slots[slot as usize].start as usize;
                        registers.choices.truncate(height + 1);
                    }
                    Op::Cut(Cut::Call) => registers.cut_call(),
                    Op::Gate { slot, next } => {
                        let gate = &mut registers.slots[slot as usize];
                        gate.start = registers.choices.len() as u32;
                        if gate.span().is_none_or(|shut| at >= shut.end) {
                            go!(next);
                        }
                    }
                    Op::SearchStart { next } => {
                        if at == search_start {
                            go!(next);
                        }
                    }
                }
                let Some(choice) = registers.backtrack() else {
                    break;
                };
                (pc, at, last) = (choice.pc, choice.at as usize, choice.last as usize);
            }
            if let Some(end) = longest {
                match found.add((start, kept_start..end), query) {
                    Some(next) => from = next,
                    None => break Verdict::Found,
                }
                if fused.reads_search_start {
                    search_start = from;
                }
                registers.choices.clear();
                registers.backtrack();
            }
        };
        *budget = budget.saturating_sub(steps);
        if verdict == Verdict::Absent {
            meter.spend(steps)?;
        } else {
            // The record is settled, so a limit that passes just now does not undo that.
            meter.count(steps);
        }
        Ok(verdict)
    }
}

/// Pays for the steps taken, and says how many may be taken next.
#[cold]
fn pay(steps: usize, memory: usize, budget: &mut usize, meter: &mut Meter) -> Outcome<usize> {
    *budget = budget.saturating_sub(steps);
    meter.spend(steps)?;
    let has_room = memory <= meter.room();
    Ok(if has_room { SLICE.min(*budget) } else { 0 })
}
