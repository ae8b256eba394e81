//! At each instruction, what besides the position can still change the outcome.
//!
//! Inside lookaround, an atomic group or a call, the outcome meant is that of the scope or the
//! call alone. This is the usual backward analysis; instructions with equal sets share one.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inst, Pc, Program, ScopeKind};

/// With more variables than this in all distinct sets (64 MiB), or after more work than this
/// (a fraction of a second), all are taken as live everywhere.
const MOST_ENTRIES: usize = 1 << 23;
const MOST_WORK: usize = 1 << 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    /// What the group last captured.
    Capture(u32),
    /// Where the group was opened.
    Opening(u32),
    /// Where the enclosing lookbehind has to end.
    Target,
}

impl Variable {
    pub(crate) fn group(self) -> Option<u32> {
        match self {
            Variable::Capture(group) | Variable::Opening(group) => Some(group),
            Variable::Target => None,
        }
    }
}

/// Sorted.
type Variables = Arc<[Variable]>;

pub(crate) struct Liveness {
    /// The distinct sets.
    sets: Vec<Variables>,
    /// By instruction, an index into `sets`. If it is empty, the first set holds everywhere.
    set_of: Vec<u32>,
    /// Instructions that more than one path can reach in the same state.
    joins: Vec<bool>,
    /// See [`Liveness::is_swept`].
    swept: FxHashSet<Pc>,
}

impl Liveness {
    pub(crate) fn of(program: &Program) -> Liveness {
        let mut read: Vec<Variable> = Vec::new();
        let mut seen = FxHashSet::default();
        read.extend(
            program
                .insts
                .iter()
                .filter_map(reads)
                .filter(|&variable| seen.insert(variable)),
        );
        let solved = if read.is_empty() {
            None
        } else {
            Solver::new(program).solve()
        };
        let (sets, set_of) = solved.unwrap_or_else(|| {
            let openings = read
                .iter()
                .filter_map(|variable| variable.group().map(Variable::Opening));
            let mut all: Vec<Variable> = read.iter().copied().chain(openings).collect();
            all.sort_unstable();
            (vec![all.into()], Vec::new())
        });
        let mut liveness = Liveness {
            sets,
            set_of,
            joins: joins(program),
            swept: FxHashSet::default(),
        };
        if program.lookbehind() == usize::MAX {
            let is_swept = |&(scope, end): &(Pc, Pc)| liveness.can_sweep(program, scope, end);
            liveness.swept = scopes(program)
                .filter(is_swept)
                .map(|scope| scope.0)
                .collect();
        }
        liveness
    }

    fn can_sweep(&self, program: &Program, scope: Pc, end: Pc) -> bool {
        let Inst::Scope {
            kind: ScopeKind::Behind,
            body,
            yes,
            ..
        } = program.insts[scope as usize]
        else {
            return false;
        };
        let inside = &program.insts[end as usize..scope as usize];
        let is_endless = |inst: &Inst| matches!(*inst, Inst::Rewind { lengths, .. } if !program.rewinds[lengths as usize].is_bounded());
        let has_effect = |inst: &Inst| match *inst {
            Inst::Close { group, .. } => [body, yes]
                .iter()
                .any(|&pc| self.is_live(pc, Variable::Capture(group))),
            _ => matches!(inst, Inst::Skip { .. }),
        };
        inside.iter().any(is_endless) && !inside.iter().any(has_effect)
    }

    /// Sorted.
    #[inline]
    pub(crate) fn at(&self, pc: Pc) -> &[Variable] {
        &self.sets[self.set_of.get(pc as usize).map_or(0, |&set| set as usize)]
    }

    pub(crate) fn is_live(&self, pc: Pc, variable: Variable) -> bool {
        self.at(pc).binary_search(&variable).is_ok()
    }

    /// Each set that is live at some instruction, and perhaps some of their subsets.
    pub(crate) fn sets(&self) -> impl Iterator<Item = &[Variable]> {
        self.sets.iter().map(|set| &**set)
    }

    /// Whether [`Liveness::at`] tells one instruction from another.
    pub(crate) fn is_exact(&self) -> bool {
        !self.set_of.is_empty() || self.sets[0].is_empty()
    }

    #[inline]
    pub(crate) fn is_join(&self, pc: Pc) -> bool {
        self.joins[pc as usize]
    }

    /// Whether this scope is a lookbehind of unlimited length that has no skip, and changes no
    /// capture that it is given or that is read later. For each set of captures that it is given,
    /// one sweep of the record then finds all places where it holds.
    pub(crate) fn is_swept(&self, scope: Pc) -> bool {
        self.swept.contains(&scope)
    }
}

fn reads(inst: &Inst) -> Option<Variable> {
    match *inst {
        Inst::Reference { group, .. } | Inst::IsSet { group, .. } => Some(Variable::Capture(group)),
        Inst::Arrive { .. } => Some(Variable::Target),
        _ => None,
    }
}

fn joins(program: &Program) -> Vec<bool> {
    let mut arrivals = vec![0u8; program.insts.len()];
    arrivals[program.start as usize] = 1;
    for (pc, &inst) in program.insts.iter().enumerate() {
        let is_wide = match inst {
            Inst::Run { most, .. } => (16..Inst::ANY).contains(&most),
            _ => matches!(inst, Inst::Rewind { .. } | Inst::Call { .. }),
        };
        for next in inst.successors() {
            arrivals[next as usize] = arrivals[next as usize].saturating_add(1 + u8::from(is_wide));
        }
        // States that differ only in what has since died must meet before they fan out.
        if matches!(inst, Inst::Run { .. } | Inst::Call { .. } | Inst::Return) {
            arrivals[pc] = 2;
        }
    }
    arrivals.into_iter().map(|count| count > 1).collect()
}

/// Each `Scope` with its `EndScope`, inner ones first.
pub(super) fn scopes(program: &Program) -> impl Iterator<Item = (Pc, Pc)> {
    let mut open = Vec::new();
    (0..)
        .zip(&program.insts)
        .filter_map(move |(pc, inst)| match inst {
            Inst::EndScope => {
                open.push(pc);
                None
            }
            Inst::Scope { .. } => Some((pc, open.pop()?)),
            _ => None,
        })
}

/// For each scope that has any, the captures that every way through its body sets. An instruction
/// is on every way if no edge passes over it.
fn surely_set(program: &Program) -> FxHashMap<Pc, Vec<Variable>> {
    let mut all: FxHashMap<Pc, Vec<Variable>> = FxHashMap::default();
    // For each scope that the walk is in: its instruction, and the furthest that an edge has led.
    let mut open: Vec<(Pc, Pc)> = Vec::new();
    for (pc, &inst) in program.insts.iter().enumerate().rev() {
        let pc = pc as Pc;
        if let Some((scope, furthest)) = open.last_mut() {
            if let Inst::Close { group, .. } = inst
                && *furthest >= pc
            {
                all.entry(*scope)
                    .or_default()
                    .push(Variable::Capture(group));
            }
            *furthest = inst.successors().fold(*furthest, Pc::min);
        }
        match inst {
            Inst::Scope { body, .. } => open.push((pc, body)),
            Inst::EndScope => drop(open.pop()),
            _ => {}
        }
    }
    all.values_mut().for_each(|set| set.sort_unstable());
    all
}

struct Solver<'p> {
    program: &'p Program,
    surely_set: FxHashMap<Pc, Vec<Variable>>,
    sets: Vec<Variables>,
    numbers: FxHashMap<Variables, u32>,
    set_of: Vec<u32>,
    entries: usize,
    work: usize,
}

impl Solver<'_> {
    fn new(program: &Program) -> Solver<'_> {
        let empty: Variables = Arc::new([]);
        Solver {
            program,
            surely_set: surely_set(program),
            sets: vec![empty.clone()],
            numbers: FxHashMap::from_iter([(empty, 0)]),
            set_of: vec![0; program.insts.len()],
            entries: 0,
            work: 0,
        }
    }

    /// One pass settles every edge to a lesser instruction. Passes go on until the others, those
    /// of loops and calls, bring nothing new.
    fn solve(mut self) -> Option<(Vec<Variables>, Vec<u32>)> {
        let (mut live, mut assumed) = (Vec::new(), Vec::new());
        loop {
            for (pc, &inst) in (0..).zip(&self.program.insts) {
                let later = inst.successors().filter(|&next| next > pc);
                assumed.extend(later.map(|next| (next, self.set_of[next as usize])));
                self.set_of[pc as usize] = self.before(pc, inst, &mut live);
                self.work += 1;
                (self.work <= MOST_WORK && self.entries <= MOST_ENTRIES).then_some(())?;
            }
            if assumed
                .drain(..)
                .all(|(pc, set)| self.set_of[pc as usize] == set)
            {
                return Some((self.sets, self.set_of));
            }
        }
    }

    fn before(&mut self, pc: Pc, inst: Inst, live: &mut Vec<Variable>) -> u32 {
        let is_plain = reads(&inst).is_none()
            && !matches!(
                inst,
                Inst::Open { .. } | Inst::Close { .. } | Inst::Scope { .. }
            );
        let mut filled = inst
            .successors()
            .map(|next| self.set_of[next as usize])
            .filter(|&set| set != 0);
        let first = filled.next().unwrap_or(0);
        if is_plain && filled.all(|set| set == first) {
            return first;
        }
        drop(filled);
        let at = |pc: Pc| self.sets[self.set_of[pc as usize] as usize].iter().copied();
        live.clear();
        match inst {
            Inst::Open { group, next } => {
                live.extend(at(next).filter(|&variable| variable != Variable::Opening(group)))
            }
            Inst::Close { group, next } => {
                live.extend(
                    at(next).map(|variable| match variable == Variable::Capture(group) {
                        true => Variable::Opening(group),
                        false => variable,
                    }),
                )
            }
            Inst::Scope { body, yes, no, .. } => {
                let set = self.surely_set.get(&pc).map_or(&[][..], Vec::as_slice);
                live.extend(at(body).filter(|&variable| variable != Variable::Target));
                live.extend(at(yes).filter(|variable| set.binary_search(variable).is_err()));
                live.extend(at(no));
            }
            _ => live.extend(inst.successors().flat_map(at).chain(reads(&inst))),
        }
        self.work += 4 + 2 * live.len();
        // It is a few sorted runs, which the stable sort merges in linear time.
        live.sort();
        live.dedup();
        if let Some(&number) = self.numbers.get(live.as_slice()) {
            return number;
        }
        let (set, number): (Variables, _) = (live.as_slice().into(), self.sets.len() as u32);
        self.entries += 8 + set.len();
        self.sets.push(set.clone());
        self.numbers.insert(set, number);
        number
    }
}
