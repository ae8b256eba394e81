//! The choices that runs leave on the stack, and going back to the last choice.

use super::path::{Frame, Path};
use super::scope::EVERYWHERE;
use super::search::{Exploration, Next};
use crate::pattern::program::{Inst, Manner, Pc, Program, SetId, Variable};
use crate::text::Text;

/// The general engine remembers an endless run only at multiples of this, which bounds how much
/// of it can be walked twice. Tests have short texts.
const RUN_STRIDE: usize = if cfg!(test) { 4 } else { 64 };
/// With more lengths than this left to try, a run looks for the byte that must follow it.
const FAR: usize = 16;

impl Exploration<'_> {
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
        let last = self
            .text
            .len()
            .min(at.saturating_add(most as usize))
            .min(self.reach(pc))
            .max(at);
        let stack = &mut self.general.path.stack;
        let stride_end = (at + 1).next_multiple_of(RUN_STRIDE);
        let is_cut = most == Inst::ANY && stride_end <= last;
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
        let (liveness, Some(guide)) = (self.knowledge.liveness, self.knowledge.guide) else {
            return usize::MAX;
        };
        let reach = |variable: &Variable| match *variable {
            Variable::Opening(group) if guide.leads(group) => guide.reach(
                group,
                self.general.path.slots[group as usize].opening as usize,
            ),
            _ => None,
        };
        liveness.at(pc).iter().find_map(reach).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Next {
        loop {
            let (program, text, path) = (self.program, &self.text, &mut self.general.path);
            match path.stack.pop()? {
                Frame::Choice { pc, at } => return Some((pc, at as usize)),
                Frame::Down { pc, at, last } => {
                    let (from, to) = (last as usize, at as usize + 1);
                    let bytes = || &text.bytes[from..to.min(text.len())];
                    let (found, symbols_per_step) = match next_byte(program, path, text, pc, from) {
                        Some(byte) if to - from > FAR => (memchr::memrchr(byte, bytes()), 64),
                        Some(byte) => (bytes().iter().rposition(|&other| other == byte), 8),
                        None => {
                            let firsts = program.firsts(pc);
                            ((from..to).rposition(|at| firsts.allow(text, at)), 4)
                        }
                    };
                    let found = found.map(|found| from + found);
                    self.steps += 2 + (to - found.unwrap_or(from)) / symbols_per_step;
                    if let Some(at) = found {
                        if at > from {
                            path.stack.push(Frame::Down {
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
                        path.stack.push(Frame::Up {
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
                        next_byte(program, path, text, next, end + 1)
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
                        path.stack.push(Frame::Lazy {
                            pc,
                            at: end as u32,
                            last,
                        });
                        return Some((next, end));
                    }
                }
                Frame::Returns { pc, from, to } => {
                    if let Some(next) = self.general.take_return(pc, from, to) {
                        return Some(next);
                    }
                }
                frame @ Frame::Scope { pc, at, .. } => {
                    path.undo(frame);
                    path.stack
                        .pop()
                        .into_iter()
                        .for_each(|local| path.undo(local));
                    if let Inst::Scope { no, .. } = program.insts[pc as usize]
                        && at != EVERYWHERE
                    {
                        return Some((no, at as usize));
                    }
                }
                Frame::Sweep { pc, at, .. } => {
                    if let Inst::Scope { body, yes, no, .. } = program.insts[pc as usize] {
                        return self.enter_scope(pc, at as usize, [body, yes, no]);
                    }
                }
                frame @ Frame::Call { pc, first, .. } => {
                    path.undo(frame);
                    self.general.finish_call(pc, first);
                }
                Frame::Skip { at } => self.cut(at),
                frame => path.undo(frame),
            }
        }
    }
}

/// The byte that has to stand next if the pattern is to succeed from this instruction, at any
/// boundary from `least` on.
#[inline(always)]
fn next_byte(program: &Program, path: &Path, text: &Text, mut pc: Pc, least: usize) -> Option<u8> {
    let mut closed = None;
    loop {
        pc = match program.insts[pc as usize] {
            Inst::Take { set, .. } => return program.sets[set].only_byte(),
            Inst::Reference {
                group,
                ignore_case: false,
                ..
            } => {
                let capture = path.slots[group as usize];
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
