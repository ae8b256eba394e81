//! Entering and leaving lookaround and atomic groups, and giving them up for `(*SKIP)`.
//!
//! A scope is never re-entered by backtracking, so a state on the way to its end has not failed
//! even if what follows does. The general engine remembers how the scope ended from there:
//! otherwise `a?(?>a*)ab` would match `ab`. Likewise it remembers which states led to a skip.

use rustc_hash::FxHashSet;

use super::General;
use super::memo::{Fate, Recall, Write};
use super::path::{Frame, Local, Path, UNSET};
use super::search::{Exploration, Next};
use crate::pattern::program::{Inst, Pc, ScopeKind};
use crate::text::boundaries::Boundaries;

/// The target of a lookbehind while all its ends are being found.
pub(super) const EVERYWHERE: u32 = u32::MAX - 1;

impl Exploration<'_> {
    #[inline]
    pub(super) fn enter_scope(&mut self, pc: Pc, at: usize, [body, yes, no]: [Pc; 3]) -> Next {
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
        let General {
            path,
            memos,
            sweeps,
            ..
        } = self.general;
        path.local.context = outer;
        let sweep = sweeps.len() as u32;
        match recall {
            Recall::Known(Fate::Swept(known)) => return Some(known),
            Recall::New(place) => memos[0].settle(place, Fate::Swept(sweep)),
            _ => unreachable!("no other state has a sweep's key"),
        }
        let mut ends = Boundaries::default();
        ends.reset(self.text.len() + 1);
        sweeps.push(ends);
        path.stack.push(Frame::Sweep {
            pc,
            at: at as u32,
            sweep,
        });
        path.enter_scope(pc, EVERYWHERE);
        None
    }

    /// Whether running the scope would leave nothing to report.
    fn is_bare(&mut self, scope: Pc) -> bool {
        let mut depth = 0;
        let inside = self.program.insts[..scope as usize]
            .iter()
            .rev()
            .take_while(|inst| {
                depth += i32::from(matches!(inst, Inst::Scope { .. }))
                    - i32::from(matches!(inst, Inst::EndScope));
                depth >= 0
            });
        let mut inside = inside.inspect(|_| self.steps += 1);
        !inside.any(|inst| {
            matches!(
                inst,
                Inst::Close { .. } | Inst::Call { .. } | Inst::Reference { .. }
            )
        })
    }

    pub(super) fn end_scope(&mut self, at: usize) -> Next {
        let General { path, sweeps, .. } = self.general;
        if let Some(sweep) = path.sweep() {
            sweeps[sweep as usize].insert(at);
            return None;
        }
        let Frame::Scope {
            pc, at: entered, ..
        } = path.stack[path.scope as usize]
        else {
            unreachable!("the scope register points at a scope's frame");
        };
        self.steps += (path.stack.len() - path.scope as usize) / 4;
        self.general.remember_ending(at as u32);
        self.general.path.leave_scope();
        let Inst::Scope { kind, yes, .. } = self.program.insts[pc as usize] else {
            unreachable!("only a scope instruction enters a scope");
        };
        Some((
            yes,
            if kind == ScopeKind::Atomic {
                at
            } else {
                entered as usize
            },
        ))
    }

    /// Drops all choices up to whatever stops a skip at this boundary.
    pub(super) fn cut(&mut self, at: u32) {
        let General {
            path, memos, gates, ..
        } = self.general;
        while let Some(&frame) = path.stack.last() {
            match frame {
                Frame::Scope { pc, .. }
                    if !matches!(
                        self.program.insts[pc as usize],
                        Inst::Scope { no: Inst::FAIL, .. }
                    ) =>
                {
                    return;
                }
                Frame::Call { .. } => return,
                Frame::Gate { group } => {
                    gates.insert(group, at as usize);
                    return;
                }
                Frame::Visit { entry, .. } if entry.era == 0 => {
                    memos[0].settle(entry.place, Fate::Skipped { at })
                }
                _ => path.undo(frame),
            }
            path.stack.pop();
        }
        self.from = self.from.max(at as usize);
    }
}

impl General {
    /// Tells the memos that every state on the way through the innermost scope ends it at `at`.
    fn remember_ending(&mut self, at: u32) {
        let General { path, memos, .. } = self;
        let first = [0, 1].map(|memo| memos[memo].writes.len());
        let (mut writes, mut seen) = (Vec::new(), FxHashSet::default());
        for &frame in path.stack[path.scope as usize..].iter().rev() {
            let write = match frame {
                Frame::Opened { group, .. } => Write::Open {
                    group,
                    at: path.slots[group as usize].opening,
                },
                Frame::Closed { group, .. } => Write::Close {
                    group,
                    at: path.slots[group as usize].end,
                },
                Frame::Visit { entry, copies } if entry.era == 0 || entry.era == memos[1].era() => {
                    let index = usize::from(entry.era != 0);
                    let (memo, first) = (&mut memos[index], first[index]);
                    memo.writes
                        .extend_from_slice(&writes[memo.writes.len() - first..]);
                    let writes = (first as u32, memo.writes.len() as u32);
                    memo.settle(
                        entry.place,
                        Fate::Ended {
                            at,
                            writes,
                            copies: path.copies.since(copies),
                        },
                    );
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
        self.set_local(Local {
            fresh: 0,
            fresh_at: 0,
            context: at,
        });
        self.stack.push(Frame::Scope {
            pc,
            at,
            outer: self.scope,
        });
        self.scope = (self.stack.len() - 1) as u32;
    }

    /// Drops the choices of the innermost scope and keeps its captures.
    fn leave_scope(&mut self) {
        let base = self.scope as usize;
        self.undo(self.stack[base]);
        self.undo(self.stack[base - 1]);
        let mut kept = base - 1;
        for place in base + 1..self.stack.len() {
            if matches!(
                self.stack[place],
                Frame::Opened { .. } | Frame::Closed { .. } | Frame::Copied
            ) {
                self.stack[kept] = self.stack[place];
                kept += 1;
            }
        }
        self.stack.truncate(kept);
    }

    pub(super) fn replay(&mut self, writes: &[Write]) {
        for &write in writes.iter().rev() {
            match write {
                Write::Open { group, at } => self.open(group, at as usize),
                Write::Close { group, at } => self.close(group, at as usize),
            }
        }
    }
}
