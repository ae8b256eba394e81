//! The choices that runs leave on the stack, and going back to the last choice.

use std::ops::Range;

use super::path::Frame;
use super::scope::EVERYWHERE;
use super::search::{Exploration, Next};
use crate::pattern::program::{Inst, Manner, Pc, Variable};
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// A run of unlimited length comes back to its instruction, and so to the memo, at each multiple of
/// this. That bounds how much of it can be walked twice. Tests have short texts.
const RUN_STRIDE: usize = if cfg!(test) { 4 } else { 64 };

impl Exploration<'_> {
    /// Takes the symbols of the run at `pc`, up to the end of a stride, and offers its ends.
    #[inline(always)]
    pub(super) fn run(&mut self, pc: Pc, at: usize) -> Next {
        let Inst::Run {
            set,
            most,
            manner,
            next,
        } = self.program.insts[pc as usize]
        else {
            unreachable!("the instruction is a run");
        };
        let reach = self.text.len().min(self.reach(pc));
        let last = at.saturating_add(most as usize).min(reach).max(at);
        let stride_end = (at + 1).next_multiple_of(RUN_STRIDE);
        let is_cut = most == Inst::ANY && stride_end <= last;
        let stop = if is_cut { stride_end } else { last };
        let (end, steps) = self.program.sets[set].run(&self.text, at..stop);
        self.steps += steps;
        let longest = if is_cut && end == stop { pc } else { next };
        let path = &mut self.general.path;
        match manner {
            Manner::Whole => {}
            Manner::Greedy => path.offer(next, Backward, at..end),
            Manner::Lazy => {
                path.stack.push(Frame::Choice(longest, end as u32));
                path.offer(next, Forward, at..end);
                return None;
            }
        }
        Some((longest, end))
    }

    /// How far the guide lets the group that is open at this instruction reach.
    fn reach(&self, pc: Pc) -> usize {
        let (liveness, Some(guide)) = (self.knowledge.liveness, self.knowledge.guide) else {
            return usize::MAX;
        };
        let opening = |group: u32| self.general.path.slots[group as usize].opening as usize;
        let reach = |variable: &Variable| match *variable {
            Variable::Opening(group) if guide.leads(group) => guide.reach(group, opening(group)),
            _ => None,
        };
        liveness.at(pc).iter().find_map(reach).unwrap_or(usize::MAX)
    }

    /// Undoes the path up to its last choice, and takes that.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Next {
        loop {
            let path = &mut self.general.path;
            let frame = path.stack.pop()?;
            path.undo(frame);
            let next = match frame {
                Frame::Choice(pc, at) => Some((pc, at as usize)),
                Frame::Choices(pc, direction, from, to) => {
                    self.choose(pc, direction, from as usize..to as usize)
                }
                Frame::Returns { pc, from, to } => self.general.take_return(pc, from, to),
                Frame::Scope { pc, at, .. } => {
                    path.undo_last();
                    match self.program.insts[pc as usize] {
                        Inst::Scope { no, .. } if at != EVERYWHERE => Some((no, at as usize)),
                        _ => None,
                    }
                }
                Frame::Sweep { pc, at, .. } => self.enter_scope(pc, at as usize),
                Frame::Call { pc, first, .. } => self.general.finish_call(pc, first),
                Frame::Skip { at } => self.cut(at),
                _ => None,
            };
            if next.is_some() {
                return next;
            }
        }
    }

    /// Takes the first of the boundaries at which the next byte suits `pc`, and offers the rest again.
    /// Those that it passes over cost no state in the memo.
    #[inline(always)]
    fn choose(&mut self, pc: Pc, direction: Direction, all: Range<usize>) -> Next {
        let (firsts, text) = (self.program.firsts(pc), &self.text);
        let copied = self.first_copied(pc);
        let suits = |&at: &usize| match copied {
            Some(byte) => text.bytes.get(at) == Some(&byte),
            None => firsts.allow(text, at),
        };
        let found = match direction {
            Forward => all.clone().find(suits).map(|at| (at, at + 1..all.end)),
            Backward => all.clone().rfind(suits).map(|at| (at, all.start..at)),
        };
        let left = found.as_ref().map_or(0, |(_, rest)| rest.len());
        self.steps += 2 + (all.len() - left) / 4;
        let (at, rest) = found?;
        self.general.path.offer(pc, direction, rest);
        Some((pc, at))
    }

    /// The first byte of the capture, if the instruction is a reference that heeds case.
    fn first_copied(&self, pc: Pc) -> Option<u8> {
        match self.program.insts[pc as usize] {
            Inst::Reference {
                group, ignore_case, ..
            } if !ignore_case => {
                let mut capture = self.general.path.slots[group as usize].span()?;
                Some(self.text.bytes[capture.next()?])
            }
            _ => None,
        }
    }
}
