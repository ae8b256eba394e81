//! The lookaheads with references that stand at a fixed distance after an instruction.

use std::collections::BTreeMap;

use crate::pattern::program::{Inst, Liveness, Pc, Program, ScopeKind, Variable};

/// Lists those that read the group and nothing else, each by its `Scope` and with the number of
/// symbols that every way from `from` takes to it. The list ends where the ways differ in length,
/// or where another scope reads the group.
pub(super) fn fixed(
    program: &Program,
    liveness: &Liveness,
    from: Pc,
    group: u32,
) -> Vec<(Pc, usize)> {
    let capture = Variable::Capture(group);
    // Only a loop leads to a greater instruction, so the greatest is reached by no other way.
    let (mut found, mut ways) = (Vec::new(), BTreeMap::from([(from, 0)]));
    while let Some((pc, mut distance)) = ways.pop_last()
        && liveness.at(pc).contains(&capture)
    {
        let inst = program.insts[pc as usize];
        let mut skipped = None;
        match inst {
            Inst::Scope {
                kind,
                body,
                yes,
                no,
            } => {
                let is_alone = ways.is_empty() && liveness.at(body) == [capture];
                let is_plain =
                    kind == ScopeKind::Ahead && (yes == Inst::FAIL) != (no == Inst::FAIL);
                if is_alone && is_plain {
                    found.push((pc, distance));
                } else if liveness.at(body).contains(&capture) {
                    break;
                }
                skipped = Some(body);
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
        let mut onwards = inst.successors().filter(|&next| Some(next) != skipped);
        if !onwards.all(|next| next < pc && *ways.entry(next).or_insert(distance) == distance) {
            break;
        }
    }
    found
}
