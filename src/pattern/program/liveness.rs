//! At each instruction, what besides the position can still change the outcome.
//!
//! Inside lookaround or an atomic group, the outcome meant is that of the scope alone.

use rustc_hash::FxHashMap;

use super::{Inst, Pc, Program};

/// With more live variables than this over all instructions, all are taken as live everywhere.
const MOST_ENTRIES: usize = 1 << 23;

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

pub(crate) struct Liveness {
    /// The instruction and the variable, sorted.
    variables: Vec<Variable>,
    starts: Vec<u32>,
    /// Instructions that more than one path can reach in the same state.
    joins: Vec<bool>,
}

impl Liveness {
    pub(crate) fn of(program: &Program) -> Liveness {
        let insts = &program.insts;
        let mut arrivals = vec![0u8; insts.len()];
        arrivals[program.start as usize] = 1;
        let mut readers: FxHashMap<Variable, Vec<Pc>> = FxHashMap::default();
        for (pc, &inst) in insts.iter().enumerate() {
            let is_wide = match inst {
                Inst::Run { most, .. } => (16..Inst::ANY).contains(&most),
                _ => matches!(inst, Inst::Rewind { .. }),
            };
            for next in inst.successors() {
                arrivals[next as usize] =
                    arrivals[next as usize].saturating_add(1 + u8::from(is_wide));
            }
            match inst {
                Inst::Run { .. } => arrivals[pc] = 2,
                Inst::Reference { group, .. } | Inst::IsSet { group, .. } => readers
                    .entry(Variable::Capture(group))
                    .or_default()
                    .push(pc as Pc),
                Inst::Arrive { .. } => readers.entry(Variable::Target).or_default().push(pc as Pc),
                _ => {}
            }
        }
        let joins = arrivals.into_iter().map(|count| count > 1).collect();
        let all: Vec<Variable> = readers.keys().copied().collect();
        let Some(mut live) = flood(program, readers) else {
            let opening = |&variable: &Variable| match variable {
                Variable::Capture(group) => vec![variable, Variable::Opening(group)],
                _ => vec![variable],
            };
            return Liveness {
                variables: all.iter().flat_map(opening).collect(),
                starts: Vec::new(),
                joins,
            };
        };
        live.sort_unstable();
        let mut starts = Vec::new();
        if !live.is_empty() {
            starts = (0..=insts.len() as Pc)
                .map(|pc| live.partition_point(|entry| entry.0 < pc) as u32)
                .collect();
        }
        Liveness {
            variables: live.into_iter().map(|(_, variable)| variable).collect(),
            starts,
            joins,
        }
    }

    #[inline]
    pub(crate) fn at(&self, pc: Pc) -> &[Variable] {
        match self.starts.get(pc as usize..pc as usize + 2) {
            Some(&[from, to]) => &self.variables[from as usize..to as usize],
            _ => &self.variables,
        }
    }

    /// Whether [`Liveness::at`] tells one instruction from another.
    pub(crate) fn is_exact(&self) -> bool {
        !self.starts.is_empty() || self.variables.is_empty()
    }

    #[inline]
    pub(crate) fn is_join(&self, pc: Pc) -> bool {
        self.joins[pc as usize]
    }
}

/// Walks back from each variable's readers to the instructions that set it.
fn flood(program: &Program, readers: FxHashMap<Variable, Vec<Pc>>) -> Option<Vec<(Pc, Variable)>> {
    let mut live = Vec::new();
    if readers.is_empty() {
        return Some(live);
    }
    let mut edges: Vec<(Pc, Pc)> = Vec::new();
    for (pc, inst) in program.insts.iter().enumerate() {
        edges.extend(inst.successors().map(|next| (next, pc as Pc)));
    }
    edges.sort_unstable();
    let mut seen = vec![None; program.insts.len()];
    let mut work: Vec<(Variable, Vec<Pc>)> = readers.into_iter().collect();
    while let Some((variable, mut stack)) = work.pop() {
        let mut closes = Vec::new();
        while let Some(pc) = stack.pop() {
            if seen[pc as usize].replace(variable) == Some(variable) {
                continue;
            }
            live.push((pc, variable));
            let first = edges.partition_point(|edge| edge.0 < pc);
            for &(_, before) in edges[first..].iter().take_while(|edge| edge.0 == pc) {
                match (variable, program.insts[before as usize]) {
                    (Variable::Capture(own), Inst::Close { group, .. }) if own == group => {
                        closes.push(before)
                    }
                    (Variable::Opening(own), Inst::Open { group, .. }) if own == group => {}
                    (Variable::Target, Inst::Scope { body, .. }) if body == pc => {}
                    _ => stack.push(before),
                }
            }
        }
        if let Variable::Capture(group) = variable {
            work.push((Variable::Opening(group), closes));
        }
        if live.len() > MOST_ENTRIES {
            return None;
        }
    }
    Some(live)
}
