//! The choices that runs leave on the stack, and going back to the last choice.

use super::Knowledge;
use super::run::{Next, Run};
use super::state::{Frame, State};
use crate::pattern::program::{Inst, Manner, Pc, Program, SetId, Variable};
use crate::text::Text;

/// The general engine remembers an endless run only at multiples of this, which bounds how much
/// of it can be walked twice.
const RUN_STRIDE: usize = 64;
/// With more lengths than this left to try, a run looks for the byte that must follow it.
const FAR: usize = 16;

impl<const MEMO: bool> Run<'_, '_, MEMO> {
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        pc: Pc,
        set: SetId,
        most: u32,
        manner: Manner,
        next: Pc,
        at: usize,
    ) -> Next {
        let mut last = self.text.len().min(at.saturating_add(most as usize));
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
        let (end, steps) =
            self.program.sets[set].run(&self.text, at..if is_cut { stride_end } else { last });
        self.steps += steps;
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
    pub(super) fn backtrack(&mut self) -> Next {
        let (program, text, state) = (self.program, &self.text, &mut self.machine.state);
        loop {
            match state.stack.pop()? {
                Frame::Choice { pc, at } => return Some((pc, at as usize)),
                Frame::Down { pc, at, last } => {
                    let (from, to) = (last as usize, at as usize + 1);
                    let bytes = || &text.bytes[from..to.min(text.len())];
                    let (found, symbols_per_step) = match next_byte(program, state, text, pc, from)
                    {
                        Some(byte) if to - from > FAR => (memchr::memrchr(byte, bytes()), 64),
                        Some(byte) => (bytes().iter().rposition(|&own| own == byte), 8),
                        None => {
                            let firsts = program.firsts(pc);
                            ((from..to).rposition(|at| firsts.allow(text, at)), 4)
                        }
                    };
                    let found = found.map(|found| from + found);
                    self.steps += 2 + (to - found.unwrap_or(from)) / symbols_per_step;
                    if let Some(at) = found {
                        if at > from {
                            state.stack.push(Frame::Down {
                                pc,
                                at: at as u32 - 1,
                                last,
                            });
                        }
                        return Some((pc, at));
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
                    let (set, mut end, stop) = (&program.sets[set], at as usize, last as usize);
                    let byte = if stop - end > FAR {
                        next_byte(program, state, text, next, end + 1)
                    } else {
                        None
                    };
                    let found = match byte {
                        // In strides, since the run may end long before the byte comes.
                        Some(byte) => loop {
                            let stride = stop.min(end + 4 * FAR);
                            let found = memchr::memchr(
                                byte,
                                &text.bytes[end + 1..text.len().min(stride + 1)],
                            )
                            .map(|found| end + 1 + found);
                            let (reached, steps) = set.run(text, end..found.unwrap_or(stride));
                            (end, self.steps) = (reached, self.steps + 1 + steps);
                            if found.is_some() || end < stride || end == stop {
                                break found == Some(end);
                            }
                        },
                        None => loop {
                            if end == stop
                                || !text.get(end).is_some_and(|symbol| set.contains(symbol))
                            {
                                break false;
                            }
                            (end, self.steps) = (end + 1, self.steps + end % 2);
                            if program.firsts(next).allow(text, end) {
                                break true;
                            }
                        },
                    };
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
                Frame::Jump { pc, at, last } => {
                    self.landed = Some(last as usize);
                    return Some((pc, at as usize));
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
}

/// The byte that has to stand next if the pattern is to succeed from this instruction, at any
/// boundary from `least` on.
#[inline(always)]
fn next_byte(
    program: &Program,
    state: &State,
    text: &Text,
    mut pc: Pc,
    least: usize,
) -> Option<u8> {
    let mut closed = None;
    loop {
        pc = match program.insts[pc as usize] {
            Inst::Take { set, .. } => return program.sets[set].only_byte(),
            Inst::Reference {
                group,
                ignore_case: false,
                ..
            } => {
                let capture = state.captures[group as usize];
                let mut span = if closed == Some(group) {
                    capture.opening as usize..least
                } else {
                    capture.span()?
                };
                return Some(text.bytes[span.next()?]);
            }
            Inst::Close { group, next } if closed.replace(group).is_none() => next,
            // A group that opens here and closes before any symbol is empty.
            Inst::Open { next, .. }
                if !matches!(program.insts[next as usize], Inst::Take { .. }) =>
            {
                return None;
            }
            Inst::Open { next, .. } | Inst::Assert { next, .. } => next,
            _ => return None,
        };
    }
}
