//! Instructions to ops.

mod choices;
mod runs;

use rustc_hash::FxHashMap;

use super::simplify::Simplified;
use super::{Cut, Fused, Items, Op, Run, Scope, SlotId, Source, Ways};
use crate::pattern::program::{Firsts, Inst, Liveness, Pc, ScopeKind, Variable};

pub(super) fn lower(code: &Simplified) -> Fused {
    let program = code.program;
    let firsts = code.firsts(program.start);
    let fused = Fused {
        ops: vec![Op::Fail; program.insts.len()],
        start: Inst::FAIL,
        starters: std::array::from_fn(|byte| firsts.holds(byte as u8)),
        reads_search_start: false,
        slots: program.groups,
        cleared: Vec::new(),
        bytes: Vec::new(),
        ways: vec![Ways([Ways::FIRST | Ways::SECOND; 257])],
        tables: Vec::new(),
        switches: Vec::new(),
        saved: Vec::new(),
    };
    let mut lowerer = Lowerer {
        code,
        fused,
        is_wanted: vec![false; program.insts.len()],
        waiting: Vec::new(),
        is_undone: Vec::new(),
        owners: FxHashMap::default(),
        saved: Vec::new(),
        ways: FxHashMap::default(),
    };
    lowerer.study_groups();
    lowerer.study_nesting();
    lowerer.fused.start = lowerer.go(program.start);
    while let Some(pc) = lowerer.waiting.pop() {
        lowerer.fused.ops[pc as usize] = lowerer.op(pc);
    }
    if program.gated {
        lowerer.fused.slots += program.groups;
    }
    lowerer.fused
}

/// [`Firsts`] has the record's end at 255, and that byte with the one before.
fn by_byte<T: Copy>(mut table: [T; 257]) -> [T; 257] {
    (table[256], table[255]) = (table[255], table[254]);
    table
}

struct Lowerer<'l> {
    code: &'l Simplified<'l>,
    fused: Fused,
    is_wanted: Vec<bool>,
    waiting: Vec<Pc>,
    /// By group.
    is_undone: Vec<bool>,
    /// For an instruction that belongs to a loop or a scope, the one that opens that, and its slot.
    owners: FxHashMap<Pc, (Pc, SlotId)>,
    /// By routine.
    saved: Vec<Items>,
    ways: FxHashMap<[Firsts; 2], u32>,
}

impl Lowerer<'_> {
    /// A group needs no undoing if it is passed once and always written before it is read: whatever
    /// a failed way left in it is never seen.
    fn study_groups(&mut self) {
        let program = self.code.program;
        let has_readers = program.usage.iter().any(|usage| usage.is_read);
        let liveness = (has_readers && !self.code.purpose.captures).then(|| Liveness::of(program));
        for (group, usage) in (0..).zip(&program.usage) {
            let is_seen_early = self.code.purpose.captures
                || liveness.as_ref().is_some_and(|liveness| {
                    liveness.is_live(program.start, Variable::Capture(group))
                });
            self.fused.cleared.extend(is_seen_early.then_some(group));
            self.is_undone
                .push(is_seen_early || !usage.is_passed_once || program.has_calls());
        }
    }

    /// Loops share a slot with those at the same depth, and so do scopes.
    fn study_nesting(&mut self) {
        let (program, first) = (self.code.program, self.fused.slots as SlotId);
        let mut open: Vec<(Pc, SlotId)> = Vec::new();
        let mut written = vec![Vec::new(); program.routines.len()];
        let catches = |owner: &&(Pc, SlotId)| matches!(program.insts[owner.0 as usize], Inst::Scope { no, .. } if no != Inst::FAIL);
        for (pc, &inst) in program.insts.iter().enumerate().rev() {
            let (pc, slot) = (pc as Pc, first + 2 * open.len() as SlotId);
            let owner = match inst {
                Inst::Scope { .. } | Inst::EnterRound { .. } => {
                    open.push((pc, slot + SlotId::from(matches!(inst, Inst::Scope { .. }))));
                    self.fused.slots = self.fused.slots.max(slot as usize + 2);
                    open.last().copied()
                }
                Inst::EndScope | Inst::EndRound { .. } => open.pop(),
                Inst::Arrive { .. } => open.last().copied(),
                Inst::Skip { .. } => open.iter().rfind(catches).copied(),
                _ => None,
            };
            self.owners.extend(owner.map(|owner| (pc, owner)));
            if let Some(routine) = program.routine(pc) {
                written[routine].extend(match inst {
                    Inst::Open { group, .. } => Some(group),
                    _ => owner.map(|owner| owner.1),
                });
            }
        }
        for mut slots in written {
            slots.sort_unstable();
            slots.dedup();
            let from = self.fused.saved.len() as u32;
            self.fused.saved.append(&mut slots);
            self.saved.push((from, self.fused.saved.len() as u32));
        }
    }

    /// The op that goes on from this instruction.
    fn go(&mut self, pc: Pc) -> Pc {
        let pc = self.code.landing(pc);
        if !std::mem::replace(&mut self.is_wanted[pc as usize], true) {
            self.waiting.push(pc);
        }
        pc
    }

    fn append(&mut self, op: Op) -> Pc {
        self.fused.ops.push(op);
        (self.fused.ops.len() - 1) as Pc
    }

    /// The slot of the gate round a pattern, which no group, loop or scope has.
    fn gate(&self, group: u32) -> SlotId {
        self.fused.slots as SlotId + group
    }

    fn op(&mut self, pc: Pc) -> Op {
        let (code, program) = (self.code, self.code.program);
        match code.inst(pc) {
            Inst::Fail => Op::Fail,
            Inst::Match => Op::Match,
            Inst::Take { set, count, next } => self.take(set, count, next),
            Inst::Run {
                set,
                most,
                manner,
                next,
            } => self.run(
                Run {
                    set,
                    min: 0,
                    max: most,
                },
                manner,
                next,
            ),
            Inst::Split { first, second } => self.split(pc, first, second),
            Inst::Open { group, next } => Op::Open {
                slot: group,
                undo: self.is_undone[group as usize],
                next: self.go(next),
            },
            Inst::Close { group, next } => Op::Close {
                group,
                undo: self.is_undone[group as usize],
                next: self.go(next),
            },
            Inst::Reference {
                group,
                ignore_case,
                next,
            } => Op::Reference {
                source: Source { group, ignore_case },
                ways: self.ways(next, Inst::FAIL),
                next: self.go(next),
            },
            Inst::IsSet { group, yes, no } => Op::IsSet {
                group,
                yes: self.go(yes),
                no: self.go(no),
            },
            Inst::Assert { assertion, next } => Op::Assert {
                assertion,
                next: self.go(next),
            },
            Inst::EnterRound { next, .. } => Op::Open {
                slot: self.owners[&pc].1,
                undo: true,
                next: self.go(next),
            },
            Inst::EndRound { again, leave, .. } => Op::EndRound {
                slot: self.owners[&pc].1,
                again: self.go(again),
                leave: self.go(leave),
            },
            Inst::Scope {
                kind,
                body,
                yes,
                no,
            } => self.peek(kind, body, yes, no).unwrap_or_else(|| {
                Op::Enter(Scope {
                    slot: self.owners[&pc].1,
                    // Only a call comes back into a scope while it is open.
                    undo: program.has_calls(),
                    ways: self.ways(body, Inst::FAIL),
                    body: self.go(body),
                    no: self.go(no),
                })
            }),
            Inst::EndScope => {
                let (scope, slot) = self.owners[&pc];
                let Inst::Scope { kind, yes, .. } = code.inst(scope) else {
                    unreachable!("a scope whose end is reached is still a scope");
                };
                Op::Leave {
                    slot,
                    rewinds: kind != ScopeKind::Atomic,
                    next: self.go(yes),
                }
            }
            Inst::Rewind { lengths, next } => {
                let lengths = program.rewinds[lengths as usize];
                let [min, max] = [lengths.min, lengths.max]
                    .map(|length| u32::try_from(length).unwrap_or(u32::MAX));
                let advance = Op::Advance {
                    next: self.go(next),
                };
                Op::Rewind {
                    min,
                    max,
                    advance: self.append(advance),
                }
            }
            Inst::Arrive { next } => Op::Arrive {
                slot: self.owners[&pc].1,
                next: self.go(next),
            },
            Inst::ResetStart { next } => Op::Open {
                slot: 0,
                undo: true,
                next: self.go(next),
            },
            Inst::Call { body, next } => match program.routine(body) {
                Some(routine) => Op::Call {
                    saved: self.saved[routine],
                    body: self.go(body),
                    next: self.go(next),
                },
                None => Op::Fail,
            },
            Inst::Return => Op::Return {
                saved: program
                    .routine(pc)
                    .map_or((0, 0), |routine| self.saved[routine]),
            },
            Inst::Skip { group, next } => {
                let cut = match self.owners.get(&pc) {
                    Some(&(_, slot)) => Cut::Scope(slot),
                    None if program.routine(pc).is_some() => Cut::Call,
                    None if group == 0 => Cut::Attempt,
                    None => Cut::Gate(self.gate(group)),
                };
                Op::Skip {
                    cut: self.append(Op::Cut(cut)),
                    next: self.go(next),
                }
            }
            Inst::Gate { group, next } => {
                self.fused.cleared.push(self.gate(group));
                Op::Gate {
                    slot: self.gate(group),
                    next: self.go(next),
                }
            }
            Inst::SearchStart { next } => {
                self.fused.reads_search_start = true;
                Op::SearchStart {
                    next: self.go(next),
                }
            }
        }
    }

    /// A lookahead for nothing but a copy needs no scope, unless that copy has to be reported.
    fn peek(&mut self, kind: ScopeKind, body: Pc, yes: Pc, no: Pc) -> Option<Op> {
        let Inst::Reference {
            group,
            ignore_case,
            next,
        } = self.code.inst(body)
        else {
            return None;
        };
        let is_alone = kind == ScopeKind::Ahead && matches!(self.code.inst(next), Inst::EndScope);
        let is_reported = yes != Inst::FAIL && self.code.purpose.captures;
        (is_alone && !is_reported).then(|| Op::PeekCopy {
            source: Source { group, ignore_case },
            yes: self.go(yes),
            no: self.go(no),
        })
    }
}
