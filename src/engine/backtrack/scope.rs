//! Entering and leaving lookaround and atomic groups.
//!
//! A scope is never re-entered by backtracking, so a state on the way to its end has not failed
//! even if what follows does. The general engine remembers how the scope ended from there:
//! otherwise `a?(?>a*)ab` would match `ab`.

use super::memo::{Ending, Memo, Write};
use super::state::{Frame, Local, State};
use crate::pattern::program::Pc;

impl State {
    #[inline]
    pub(super) fn enter_scope(&mut self, pc: Pc, at: usize) {
        self.set_local(Local {
            fresh: 0,
            fresh_at: 0,
            target: at as u32,
        });
        self.stack.push(Frame::Scope {
            pc,
            at: at as u32,
            outer: self.scope,
        });
        self.scope = (self.stack.len() - 1) as u32;
    }

    /// Drops the choices of the innermost scope and keeps its captures. Gives its instruction and
    /// where it was entered.
    pub(super) fn leave_scope(&mut self) -> (Pc, usize) {
        let base = self.scope as usize;
        let (Frame::Local(local), Frame::Scope { pc, at, outer }) =
            (self.stack[base - 1], self.stack[base])
        else {
            unreachable!("a scope is entered with these two frames");
        };
        (self.local, self.scope) = (local, outer);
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
        (pc, at as usize)
    }

    /// Tells the memo that every state on the way through the innermost scope ends it at `at`.
    pub(super) fn remember_ending(&self, memo: &mut Memo, at: usize) {
        let first = memo.writes.len();
        // Where references matched cannot be written again, so those states are run again.
        let mut can_replay = true;
        for &frame in self.stack[self.scope as usize..].iter().rev() {
            let write = match frame {
                Frame::Opened { group, .. } => Write::Open {
                    group,
                    at: self.captures[group as usize].opening,
                },
                Frame::Closed { group, .. } => Write::Close {
                    group,
                    at: self.captures[group as usize].end,
                },
                Frame::Copied => {
                    can_replay = false;
                    continue;
                }
                Frame::Visit { entry } => {
                    let ending = Ending {
                        at: at as u32,
                        writes: (first as u32, memo.writes.len() as u32),
                    };
                    memo.settle(entry, can_replay.then_some(ending));
                    continue;
                }
                _ => continue,
            };
            if !memo.writes[first..].contains(&write) {
                memo.writes.push(write);
            }
        }
    }

    pub(super) fn replay(&mut self, memo: &Memo, ending: Ending) {
        for &write in memo.writes[ending.writes.0 as usize..ending.writes.1 as usize]
            .iter()
            .rev()
        {
            match write {
                Write::Open { group, at } => self.open(group, at as usize),
                Write::Close { group, at } => self.close(group, at as usize),
            }
        }
    }
}
