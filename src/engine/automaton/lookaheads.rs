//! The lookaheads with references that stand at a fixed distance after an instruction.

use std::collections::BTreeMap;

use crate::pattern::program::{Inst, Liveness, Pc, Program, ScopeKind, Variable};

/// A lookahead that every way meets after `distance` symbols.
pub(super) struct Fixed {
    pub(super) scope: Pc,
    pub(super) body: Pc,
    pub(super) distance: usize,
    pub(super) is_negated: bool,
}

/// Those that read the group and nothing else, from this instruction on and in order, up to the
/// first place where the ways differ in length or another scope reads the group.
pub(super) fn fixed(program: &Program, liveness: &Liveness, from: Pc, group: u32) -> Vec<Fixed> {
    let capture = Variable::Capture(group);
    // Only a loop leads to a greater instruction, so the greatest is reached by no other way.
    let (mut found, mut ways) = (Vec::new(), BTreeMap::from([(from, 0)]));
    while let Some((pc, mut distance)) = ways.pop_last()
        && liveness.at(pc).contains(&capture)
    {
        let inst = program.insts[pc as usize];
        let mut body = None;
        match inst {
            Inst::Scope {
                kind,
                body: first,
                yes,
                no,
            } => {
                body = Some(first);
                let is_alone = ways.is_empty() && liveness.at(first) == [capture];
                if is_alone && kind == ScopeKind::Ahead && (yes == Inst::FAIL) != (no == Inst::FAIL)
                {
                    let is_negated = yes == Inst::FAIL;
                    found.push(Fixed {
                        scope: pc,
                        body: first,
                        distance,
                        is_negated,
                    });
                } else if liveness.at(first).contains(&capture) {
                    break;
                }
            }
            Inst::Take { count, .. } => distance += count as usize,
            Inst::Split { .. }
            | Inst::Open { .. }
            | Inst::Close { .. }
            | Inst::IsSet { .. }
            | Inst::Assert { .. }
            | Inst::ResetStart { .. } => {}
            _ => break,
        }
        let mut onwards = inst.successors().filter(|&next| Some(next) != body);
        if !onwards.all(|next| next < pc && *ways.entry(next).or_insert(distance) == distance) {
            break;
        }
    }
    found
}
