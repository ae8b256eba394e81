//! Instructions to ops.

use rustc_hash::FxHashMap;

use super::simplify::Simplified;
use super::{Cut, Follow, Fused, Items, Op, Repeat, SlotId, Source, Ways, loops};
use crate::pattern::program::{Firsts, Inst, Liveness, Manner, Pc, ScopeKind, SetId, Variable};
use crate::pattern::syntax::{self, Assertion};
use crate::text::unicode;

/// Bytes in one literal op. Many ways can lead into one string, and each gets a copy.
const LONGEST_LITERAL: usize = 32;
/// With this many alternatives, a table finds the first that can match.
const LEAST_SWITCHED: usize = 4;
/// Each table of a switch takes 1 kB, and of a loop a quarter of that.
const MOST_TABLES: usize = 1 << 12;
/// Past this many distinct tables of forks (8 MB), a fork tries both ways.
const MOST_WAYS: usize = 1 << 15;
/// Instructions that take no symbol are looked through this far, for what comes next.
const FURTHEST_FOLLOWED: usize = 16;

pub(super) fn lower(code: &Simplified) -> Fused {
    let program = code.program;
    let firsts = code.firsts(program.start);
    let fused = Fused {
        ops: vec![Op::Fail; program.insts.len()],
        start: Inst::FAIL,
        starters: std::array::from_fn(|byte| firsts.holds(byte as u8)),
        leading_run: leading_run(code),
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

fn leading_run(code: &Simplified) -> Option<SetId> {
    let (program, mut pc, mut taken) = (code.program, code.program.start, None);
    (!program.skips && code.shows_groups == code.purpose.captures).then_some(())?;
    loop {
        pc = match code.inst(pc) {
            Inst::Open { group, next } if !program.usage[group as usize].is_read => next,
            Inst::Take { set, next, .. } if taken.replace(set).is_none() => next,
            Inst::Run {
                set,
                most: Inst::ANY,
                ..
            } if taken.is_none_or(|taken| taken == set) => return Some(set),
            _ => return None,
        };
    }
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
        let liveness = (has_readers && !self.code.shows_groups).then(|| Liveness::of(program));
        for (group, usage) in (0..).zip(&program.usage) {
            let is_seen_early = self.code.shows_groups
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
            Inst::Take { set, count, next } => self.take(pc, set, count, next),
            Inst::Run {
                set,
                most,
                manner,
                next,
            } => self.run(
                Repeat {
                    set,
                    min: 0,
                    max: most,
                },
                manner,
                next,
            ),
            Inst::Split { first, second } => self.split(pc, first, second),
            Inst::Open { group, next } => {
                let undo = self.is_undone[group as usize];
                if let Inst::Take {
                    set,
                    count: 1,
                    next,
                } = code.inst(next)
                    && let Inst::Close {
                        group: closed,
                        next,
                    } = code.inst(next)
                    && closed == group
                {
                    return Op::CaptureOne {
                        set,
                        group,
                        undo,
                        next: self.go(next),
                    };
                }
                Op::Open {
                    slot: group,
                    undo,
                    next: self.go(next),
                }
            }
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
                next: self.go(next),
            },
            Inst::IsSet { group, yes, no } => Op::IsSet {
                group,
                yes: self.go(yes),
                no: self.go(no),
            },
            Inst::Assert {
                assertion: Assertion::WordBoundary,
                next,
            } if !code.purpose.decoded => Op::WordBoundary {
                next: self.go(next),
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
            } => self.peek(kind, body, yes, no).unwrap_or_else(|| Op::Enter {
                slot: self.owners[&pc].1,
                // Only a call comes back into a scope while it is open.
                undo: program.has_calls(),
                ways: self.ways(body, Inst::FAIL),
                body: self.go(body),
                no: self.go(no),
            }),
            Inst::EndScope => {
                let (scope, slot) = self.owners[&pc];
                let Inst::Scope { kind, yes, .. } = code.inst(scope) else {
                    unreachable!("a scope whose end is reached is still a scope");
                };
                Op::Leave {
                    slot,
                    is_lookaround: kind != ScopeKind::Atomic,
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
            Inst::SearchStart { next } => Op::SearchStart {
                next: self.go(next),
            },
            Inst::Jump { site, next } => {
                let (again, next) = (self.fused.ops.len() as Pc, self.go(next));
                self.append(Op::Jump {
                    site,
                    is_resumed: true,
                    again,
                    next,
                });
                Op::Jump {
                    site,
                    is_resumed: false,
                    again,
                    next,
                }
            }
        }
    }

    /// The bytes that are spelled out from this instruction on, if there are two or more, and the
    /// instruction after them.
    fn literal(&mut self, mut pc: Pc) -> Option<(Items, Pc)> {
        let from = self.fused.bytes.len();
        while let Inst::Take { set, count, next } = self.code.inst(pc)
            && let Some(byte) = self.code.program.sets[set].only_byte()
            && self.fused.bytes.len() - from + count as usize <= LONGEST_LITERAL
        {
            self.fused
                .bytes
                .extend(std::iter::repeat_n(byte, count as usize));
            pc = next;
        }
        if self.fused.bytes.len() - from < 2 {
            self.fused.bytes.truncate(from);
            return None;
        }
        Some(((from as u32, self.fused.bytes.len() as u32), pc))
    }

    fn take(&mut self, pc: Pc, set: SetId, count: u32, next: Pc) -> Op {
        if let Inst::Run {
            set: own,
            most,
            manner,
            next,
        } = self.code.inst(next)
            && own == set
        {
            return self.run(
                Repeat {
                    set,
                    min: count,
                    max: most.saturating_add(count),
                },
                manner,
                next,
            );
        }
        if let Some((bytes, next)) = self.literal(pc) {
            return Op::Literal {
                bytes,
                next: self.go(next),
            };
        }
        let next = self.go(next);
        match (count, self.code.program.sets[set].only_byte()) {
            (1, Some(byte)) => Op::Byte { byte, next },
            (1, None) => Op::One { set, next },
            _ => Op::Possessive {
                repeat: Repeat {
                    set,
                    min: count,
                    max: count,
                },
                next,
            },
        }
    }

    fn run(&mut self, repeat: Repeat, manner: Manner, mut next: Pc) -> Op {
        let set = repeat.set;
        if manner == Manner::Whole || self.only_longest_counts(repeat, manner, next) {
            // This is how a possessive run is compiled, for the automaton's sake.
            if let Inst::Scope {
                kind: ScopeKind::Ahead,
                body,
                yes: Inst::FAIL,
                no,
            } = self.code.inst(next)
                && repeat.max == Inst::ANY
                && self.lone_symbol(body) == Some(set)
            {
                next = no;
            }
            return Op::Possessive {
                repeat,
                next: self.go(next),
            };
        }
        if manner == Manner::Greedy {
            return Op::Greedy {
                repeat,
                shorten: self.shorten(next),
            };
        }
        let lengthen = self
            .nearest_copy(set, next)
            .unwrap_or_else(|| Op::Lengthen {
                set,
                follow: self.follow(next),
                next: self.go(next),
            });
        Op::Lazy {
            repeat,
            lengthen: self.append(lengthen),
        }
    }

    fn nearest_copy(&mut self, set: SetId, pc: Pc) -> Option<Op> {
        let Inst::Reference {
            group,
            ignore_case: false,
            next,
        } = self.code.inst(pc)
        else {
            return None;
        };
        let is_followed = matches!(
            self.code.inst(next),
            Inst::Run { set: own, most: Inst::ANY, manner, .. } if own == set && manner != Manner::Whole
        );
        (is_followed && !self.code.program.skips).then(|| Op::NearestCopy {
            set,
            source: Source {
                group,
                ignore_case: false,
            },
            next: self.go(next),
        })
    }

    fn shorten(&mut self, next: Pc) -> Pc {
        let op = Op::Shorten {
            follow: self.follow(next),
            next: self.go(next),
        };
        self.append(op)
    }

    /// Whether what follows the run fails before any symbol of its set, or cannot fail at all.
    fn only_longest_counts(&self, repeat: Repeat, manner: Manner, mut next: Pc) -> bool {
        let (code, sets) = (self.code, &self.code.program.sets);
        if code.members(repeat.set).and(code.firsts(next)) == Firsts::NONE {
            return true;
        }
        for _ in 0..FURTHEST_FOLLOWED {
            let (Inst::Open { next: after, .. } | Inst::Close { next: after, .. }) =
                code.inst(next)
            else {
                break;
            };
            next = after;
        }
        let own = &sets[repeat.set];
        match code.inst(next) {
            Inst::Match | Inst::EndScope => manner == Manner::Greedy,
            Inst::Assert {
                assertion: Assertion::WordBoundary,
                ..
            } if repeat.min > 0 => {
                let last = if code.program.unicode { 0x7F } else { 0xFF };
                (0..=last).all(|byte| !own.holds(byte) || unicode::is_word(byte.into(), false))
                    && (!code.purpose.decoded
                        || own.class.is_ascii()
                        || own.class == syntax::word_class(true))
            }
            Inst::Take { set, .. } if code.purpose.decoded => {
                let mut common = (*own.class).clone();
                common.intersect(&sets[set].class);
                common.ranges().is_empty()
            }
            _ => false,
        }
    }

    fn follow(&mut self, from: Pc) -> Follow {
        let (mut pc, mut opened, mut closed) = (from, Vec::new(), Vec::new());
        for _ in 0..FURTHEST_FOLLOWED {
            pc = match self.code.inst(pc) {
                Inst::Take { .. } => match self.literal(pc) {
                    Some((bytes, _)) => return Follow::Literal(bytes),
                    None => break,
                },
                // Where bytes only stand for characters, they say nothing of other cases.
                Inst::Reference {
                    group, ignore_case, ..
                } if !(opened.contains(&group) || ignore_case && self.code.purpose.decoded) => {
                    let source = Source { group, ignore_case };
                    return if closed.contains(&group) {
                        Follow::Square(source)
                    } else {
                        Follow::Copy(source)
                    };
                }
                Inst::Open { group, next } => {
                    if let Some(ignore_case) = self.doubles(group, next) {
                        return Follow::Double { ignore_case };
                    }
                    opened.push(group);
                    next
                }
                Inst::Close { group, next } => {
                    closed.push(group);
                    next
                }
                Inst::Assert { next, .. } => next,
                Inst::Scope {
                    kind: ScopeKind::Ahead | ScopeKind::Atomic,
                    body,
                    no: Inst::FAIL,
                    ..
                } => body,
                _ => break,
            };
        }
        match self.code.firsts(from).few_bytes() {
            Some((a, b)) => Follow::Bytes(a, b),
            None => Follow::Table(self.ways(from, Inst::FAIL)),
        }
    }

    /// If the group that has just opened is one symbol and its copy comes next, whether that ignores case.
    fn doubles(&self, own: u32, pc: Pc) -> Option<bool> {
        let Inst::Take { count: 1, next, .. } = self.code.inst(pc) else {
            return None;
        };
        let Inst::Close { group, mut next } = self.code.inst(next) else {
            return None;
        };
        if let Inst::Scope {
            kind: ScopeKind::Ahead,
            body,
            no: Inst::FAIL,
            ..
        } = self.code.inst(next)
        {
            next = body;
        }
        match self.code.inst(next) {
            Inst::Reference {
                group: copied,
                ignore_case,
                ..
            } if [group, copied] == [own; 2] => {
                (!ignore_case || !self.code.purpose.decoded).then_some(ignore_case)
            }
            _ => None,
        }
    }

    fn split(&mut self, pc: Pc, first: Pc, second: Pc) -> Op {
        let fork = self.fork(first, second);
        let has_room = self.fused.tables.len() + self.fused.switches.len() < MOST_TABLES;
        // Only a loop has an edge to a later instruction.
        if first.max(second) < pc {
            return has_room.then(|| self.switch(pc)).flatten().unwrap_or(fork);
        }
        let (body, exit) = (first.max(second), first.min(second));
        let Some(rounds) =
            loops::rounds(self.code, pc, body, exit, body == first).filter(|_| has_room)
        else {
            return fork;
        };
        self.fused
            .tables
            .push(std::array::from_fn(|byte| rounds.bytes.holds(byte as u8)));
        Op::Scan {
            table: self.fused.tables.len() as u32 - 1,
            unless: rounds.unless,
            shorten: if rounds.can_leave {
                self.shorten(exit)
            } else {
                Inst::FAIL
            },
            next: self.append(fork),
        }
    }

    fn ways(&mut self, first: Pc, second: Pc) -> u32 {
        let firsts = [first, second].map(|pc| self.code.firsts(pc));
        if self.fused.ways.len() >= MOST_WAYS {
            return self.ways.get(&firsts).copied().unwrap_or(0);
        }
        *self.ways.entry(firsts).or_insert_with(|| {
            let mut ways = [0; 257];
            for (firsts, way) in firsts.into_iter().zip([Ways::FIRST, Ways::SECOND]) {
                firsts.indices().for_each(|index| ways[index] |= way);
            }
            self.fused.ways.push(Ways(by_byte(ways)));
            self.fused.ways.len() as u32 - 1
        })
    }

    fn fork(&mut self, first: Pc, second: Pc) -> Op {
        match self.code.inst(first) {
            Inst::Reference {
                group, ignore_case, ..
            } if !(ignore_case && self.code.purpose.decoded) => Op::ForkCopy {
                source: Source { group, ignore_case },
                first: self.go(first),
                second: self.go(second),
            },
            _ => Op::Fork {
                first: self.go(first),
                second: self.go(second),
                ways: self.ways(first, second),
            },
        }
    }

    /// For a chain of choices, the first alternative that each byte allows: directly if it is the
    /// only one, or else through a fork.
    fn switch(&mut self, mut pc: Pc) -> Option<Op> {
        let mut chain = Vec::new();
        while let Inst::Split { first, second } = self.code.inst(pc)
            && first.max(second) < self.code.landing(pc)
            && chain.len() < 256
        {
            chain.push((first, second));
            pc = second;
        }
        (chain.len() + 1 >= LEAST_SWITCHED).then_some(())?;
        let (mut table, mut left) = ([Inst::FAIL; 257], Firsts::ALL);
        for (first, second) in chain.into_iter().chain([(pc, Inst::FAIL)]) {
            let own = self.code.firsts(first).and(left);
            left = left.without(own);
            let shared = own.and(self.code.firsts(second));
            let mut fill =
                |bytes: Firsts, target: Pc| bytes.indices().for_each(|index| table[index] = target);
            fill(own, self.go(first));
            if shared != Firsts::NONE {
                let fork = self.fork(first, second);
                fill(shared, self.append(fork));
            }
        }
        self.fused.switches.push(by_byte(table));
        Some(Op::Switch {
            table: self.fused.switches.len() as u32 - 1,
        })
    }

    /// The set of a scope's body that is one symbol.
    fn lone_symbol(&self, body: Pc) -> Option<SetId> {
        match self.code.inst(body) {
            Inst::Take {
                set,
                count: 1,
                next,
            } if matches!(self.code.inst(next), Inst::EndScope) => Some(set),
            _ => None,
        }
    }

    fn peek(&mut self, kind: ScopeKind, body: Pc, yes: Pc, no: Pc) -> Option<Op> {
        let set = match (kind, self.code.inst(body)) {
            (
                ScopeKind::Ahead,
                Inst::Reference {
                    group,
                    ignore_case,
                    next,
                },
            ) if matches!(self.code.inst(next), Inst::EndScope)
                && (yes == Inst::FAIL || !self.code.purpose.captures) =>
            {
                return Some(Op::PeekCopy {
                    source: Source { group, ignore_case },
                    yes: self.go(yes),
                    no: self.go(no),
                });
            }
            (ScopeKind::Ahead, _) => self.lone_symbol(body)?,
            (ScopeKind::Behind, Inst::Rewind { next, .. }) => self.lone_symbol(next)?,
            _ => return None,
        };
        Some(Op::Peek {
            set,
            behind: kind == ScopeKind::Behind,
            yes: self.go(yes),
            no: self.go(no),
        })
    }
}
