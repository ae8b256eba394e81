//! A program without what one kind of search does not need. Instructions keep their indices.

use super::Purpose;
use crate::pattern::program::{Firsts, Inst, Manner, Pc, Program, ScopeKind, SetId, liveness};

pub(super) struct Simplified<'p> {
    pub(super) program: &'p Program,
    pub(super) purpose: Purpose,
    insts: Vec<Inst>,
    /// By instruction, the first from there on that does something.
    landings: Vec<Pc>,
}

impl<'p> Simplified<'p> {
    pub(super) fn of(program: &'p Program, purpose: Purpose) -> Simplified<'p> {
        let mut simplified = Simplified {
            program,
            purpose,
            insts: program.insts.clone(),
            landings: (0..program.insts.len() as Pc).collect(),
        };
        if !purpose.captures {
            liveness::scopes(program).for_each(|(scope, end)| simplified.absorb_copy(scope, end));
            let is_read = simplified.read_groups();
            simplified.drop_groups(&is_read);
        }
        liveness::scopes(program).for_each(|(scope, _)| simplified.open_atomic_run(scope));
        simplified
    }

    pub(super) fn landing(&self, pc: Pc) -> Pc {
        self.landings[pc as usize]
    }

    /// The first instruction from this one on that does something.
    pub(super) fn inst(&self, pc: Pc) -> Inst {
        self.insts[self.landing(pc) as usize]
    }

    /// Whatever can stand next in a record of this kind, its end included.
    pub(super) fn anything(&self) -> Firsts {
        if self.program.unicode && !self.purpose.decoded {
            Firsts::ASCII.with_end()
        } else {
            Firsts::ALL
        }
    }

    pub(super) fn firsts(&self, pc: Pc) -> Firsts {
        self.program.firsts(pc).and(self.anything())
    }

    /// The bytes that can stand for a member of the set.
    pub(super) fn members(&self, set: SetId) -> Firsts {
        Firsts::of(&self.program.sets[set].class).and(self.anything())
    }

    /// `(?=(X))\1` is `(?>(X))`.
    fn absorb_copy(&mut self, scope: Pc, end: Pc) {
        let closes = |inst: &Inst, wanted: u32| matches!(*inst, Inst::Close { group, .. } if group == wanted);
        if let Inst::Scope {
            kind: ScopeKind::Ahead,
            body,
            yes,
            no: Inst::FAIL,
        } = self.insts[scope as usize]
            && let Inst::Reference { group, next, .. } = self.insts[yes as usize]
            && matches!(self.insts[body as usize], Inst::Open { group: opened, .. } if opened == group)
            && let [last, rest @ ..] = &self.insts[end as usize + 1..scope as usize]
            && closes(last, group)
            && !rest.iter().any(|inst| closes(inst, group))
        {
            self.insts[scope as usize] = Inst::Scope {
                kind: ScopeKind::Atomic,
                body,
                yes: next,
                no: Inst::FAIL,
            };
        }
    }

    /// By group, whether an instruction that can still be reached reads it.
    fn read_groups(&self) -> Vec<bool> {
        let (mut is_read, mut seen) = (
            vec![false; self.program.groups],
            vec![false; self.insts.len()],
        );
        let mut stack = vec![self.program.start];
        while let Some(pc) = stack.pop() {
            if std::mem::replace(&mut seen[pc as usize], true) {
                continue;
            }
            let inst = self.insts[pc as usize];
            if let Inst::Reference { group, .. } | Inst::IsSet { group, .. } = inst {
                is_read[group as usize] = true;
            }
            stack.extend(inst.successors());
        }
        is_read
    }

    fn drop_groups(&mut self, is_read: &[bool]) {
        for (pc, &inst) in self.insts.iter().enumerate() {
            if let Inst::Open { group, next } | Inst::Close { group, next } = inst
                && !is_read[group as usize]
            {
                self.landings[pc] = self.landings[next as usize];
            }
        }
    }

    /// An atomic group round one greedy run is that run, taken whole.
    fn open_atomic_run(&mut self, scope: Pc) {
        let Inst::Scope {
            kind: ScopeKind::Atomic,
            body,
            yes,
            ..
        } = self.insts[scope as usize]
        else {
            return;
        };
        let run = match self.inst(body) {
            Inst::Take { next, .. } => self.landing(next),
            _ => self.landing(body),
        };
        if let Inst::Run {
            set,
            most,
            manner: Manner::Greedy | Manner::Whole,
            next,
        } = self.inst(run)
            && let Inst::EndScope = self.inst(next)
        {
            self.insts[run as usize] = Inst::Run {
                set,
                most,
                manner: Manner::Whole,
                next: yes,
            };
            self.insts[scope as usize] = self.inst(body);
        }
    }
}
