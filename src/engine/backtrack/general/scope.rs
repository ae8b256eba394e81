//! Entering and leaving lookaround and atomic groups, and giving them up for `(*SKIP)`.
//!
//! A scope is never re-entered by backtracking, so a state on the way to its end has not failed
//! even if what follows does. The general engine remembers how the scope ended from there:
//! otherwise `a?(?>a*)ab` would match `ab`. Likewise it remembers which states led to a skip.

use rustc_hash::FxHashSet;

use super::General;
use super::memo::{Fate, Recall, Write};
use super::path::{Frame, Path, UNSET};
use super::search::{Exploration, Next};
use crate::pattern::program::{Inst, Pc, ScopeKind};
use crate::text::boundaries::Boundaries;

/// The target of a lookbehind while all its ends are being found.
pub(super) const EVERYWHERE: u32 = u32::MAX - 1;

impl Exploration<'_> {
    #[inline]
    pub(super) fn enter_scope(&mut self, pc: Pc, at: usize) -> Next {
        let Inst::Scope { body, yes, no, .. } = self.program.insts[pc as usize] else {
            unreachable!("the instruction is a scope");
        };
        let mut finds = self.knowledge.guide.and_then(|guide| guide.finds(pc, at));
        if finds.is_none() && self.knowledge.liveness.is_swept(pc) {
            let Some(sweep) = self.sweep(pc, body, at) else {
                return Some((body, at));
            };
            finds = Some(self.general.sweeps[sweep as usize].contains(at));
        }
        match finds {
            Some(false) => Some((no, at)),
            Some(true) if yes == Inst::FAIL || !self.query.captures || self.is_bare(pc) => {
                Some((yes, at))
            }
            _ => {
                self.general.path.enter_scope(pc, at as u32);
                Some((body, at))
            }
        }
    }

    /// The sweep of this lookbehind for the present captures. If there is none yet, it begins one.
    fn sweep(&mut self, pc: Pc, body: Pc, at: usize) -> Option<u32> {
        let outer = std::mem::replace(&mut self.general.path.local.context, EVERYWHERE);
        let recall = self.look_up(0, body, [0, UNSET, EVERYWHERE]);
        let General { path, sweeps, .. } = self.general;
        path.local.context = outer;
        let (at, sweep) = (at as u32, sweeps.len() as u32);
        match recall {
            Recall::Known(Fate::Swept(known)) => return Some(known),
            Recall::New(place) => self.general.memos[0].settle(place, Fate::Swept(sweep)),
            _ => unreachable!("no other state has a sweep's key"),
        }
        sweeps.push(Boundaries::default());
        sweeps[sweep as usize].reset(self.text.len() + 1);
        path.stack.push(Frame::Sweep { pc, at, sweep });
        path.enter_scope(pc, EVERYWHERE);
        None
    }

    /// Whether running the scope would leave nothing to report. Its body lies just before it.
    fn is_bare(&mut self, scope: Pc) -> bool {
        let mut depth = 0;
        for inst in self.program.insts[..scope as usize].iter().rev() {
            match inst {
                Inst::Close { .. } | Inst::Call { .. } | Inst::Reference { .. } => return false,
                Inst::EndScope if depth == 0 => break,
                Inst::EndScope => depth -= 1,
                Inst::Scope { .. } => depth += 1,
                _ => {}
            }
            self.steps += 1;
        }
        true
    }

    pub(super) fn end_scope(&mut self, end: usize) -> Next {
        let General { path, sweeps, .. } = self.general;
        if let Some(sweep) = path.sweep() {
            sweeps[sweep as usize].insert(end);
            return None;
        }
        let Frame::Scope { pc, at, .. } = path.stack[path.scope as usize] else {
            unreachable!("the scope register points at a scope's frame");
        };
        self.steps += (path.stack.len() - path.scope as usize) / 4;
        self.general.remember_ending(end as u32);
        self.general.path.leave_scope();
        let Inst::Scope { kind, yes, .. } = self.program.insts[pc as usize] else {
            unreachable!("only a scope instruction enters a scope");
        };
        let is_atomic = kind == ScopeKind::Atomic;
        Some((yes, if is_atomic { end } else { at as usize }))
    }

    /// Drops all choices up to whatever stops a skip at this boundary. The search then backtracks.
    pub(super) fn cut(&mut self, at: u32) -> Next {
        let General { path, memos, .. } = self.general;
        let insts = &self.program.insts;
        let has_no_else = |pc: Pc| matches!(insts[pc as usize], Inst::Scope { no: Inst::FAIL, .. });
        while let Some(&frame) = path.stack.last() {
            match frame {
                Frame::Scope { pc, .. } if !has_no_else(pc) => return None,
                Frame::Call { .. } => return None,
                Frame::Gate { group } => {
                    self.general.gates.insert(group, at as usize);
                    return None;
                }
                Frame::Visit { entry, .. } if entry.era == 0 => {
                    memos[0].settle(entry.place, Fate::Skipped { at })
                }
                _ => {}
            }
            path.undo_last();
        }
        self.from = self.from.max(at as usize);
        None
    }
}

impl General {
    /// Tells the memos that every state on the way through the innermost scope ends it at `at`.
    fn remember_ending(&mut self, at: u32) {
        let General { path, memos, .. } = self;
        let first = [0, 1].map(|memo| memos[memo].writes.len());
        let (mut writes, mut seen) = (Vec::new(), FxHashSet::default());
        for &frame in path.stack[path.scope as usize..].iter().rev() {
            let slot = |group: u32| path.slots[group as usize];
            let write = match frame {
                Frame::Opened { group, .. } => Write::Open(group, slot(group).opening),
                Frame::Closed { group, .. } => Write::Close(group, slot(group).end),
                Frame::Visit { entry, copies } if entry.era == 0 || entry.era == memos[1].era() => {
                    let index = usize::from(entry.era != 0);
                    let (memo, first) = (&mut memos[index], first[index]);
                    let known = memo.writes.len() - first;
                    memo.writes.extend_from_slice(&writes[known..]);
                    let writes = (first as u32, memo.writes.len() as u32);
                    let copies = path.copies.since(copies);
                    memo.settle(entry.place, Fate::Ended(at, writes, copies));
                    continue;
                }
                _ => continue,
            };
            if seen.insert(write) {
                writes.push(write);
            }
        }
    }
}

impl Path {
    fn enter_scope(&mut self, pc: Pc, at: u32) {
        self.set_context(at);
        let outer = std::mem::replace(&mut self.scope, self.stack.len() as u32);
        self.stack.push(Frame::Scope { pc, at, outer });
    }

    /// Drops the choices of the innermost scope and keeps its captures.
    fn leave_scope(&mut self) {
        let base = self.scope as usize;
        self.undo(self.stack[base]);
        self.undo(self.stack[base - 1]);
        let mut kept = base - 1;
        for place in base + 1..self.stack.len() {
            if let Frame::Opened { .. } | Frame::Closed { .. } | Frame::Copied = self.stack[place] {
                self.stack[kept] = self.stack[place];
                kept += 1;
            }
        }
        self.stack.truncate(kept);
    }

    pub(super) fn replay(&mut self, writes: &[Write]) {
        for &write in writes.iter().rev() {
            match write {
                Write::Open(group, at) => self.open(group, at as usize),
                Write::Close(group, at) => self.close(group, at as usize),
            }
        }
    }
}
