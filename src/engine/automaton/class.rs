//! Which programs have an automaton, and why the others have none.

use std::fmt;

use crate::pattern::analysis::Groups;
use crate::pattern::program::{Inst, Liveness, Program, ScopeKind, Variable, check_products};

/// Why a pattern is outside the interval engine's class. The numbers are those of groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Repeated(u32),
    InLookaround(u32),
    CopiedInLookaround(u32),
    MixedCase(u32),
    Overlap(u32, u32),
    BranchReset(u32),
    Atomic,
    Recursion,
    TiedStarts,
    TooLarge,
}

impl Refusal {
    /// The same, with each group under the number that `number` gives it.
    pub(crate) fn renumbered(self, number: impl Fn(u32) -> u32) -> Refusal {
        match self {
            Refusal::Repeated(group) => Refusal::Repeated(number(group)),
            Refusal::InLookaround(group) => Refusal::InLookaround(number(group)),
            Refusal::CopiedInLookaround(group) => Refusal::CopiedInLookaround(number(group)),
            Refusal::BranchReset(group) => Refusal::BranchReset(number(group)),
            Refusal::MixedCase(group) => Refusal::MixedCase(number(group)),
            Refusal::Overlap(a, b) => Refusal::Overlap(number(a.min(b)), number(a.max(b))),
            other => other,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Refusal::Repeated(group) => write!(
                out,
                "group {group} is referenced and stands inside a repeat"
            ),
            Refusal::InLookaround(group) => write!(
                out,
                "group {group} is referenced and stands inside lookaround"
            ),
            Refusal::CopiedInLookaround(group) => {
                write!(out, "a reference to group {group} stands inside lookaround")
            }
            Refusal::MixedCase(group) => write!(
                out,
                "some references to group {group} ignore case and some do not"
            ),
            Refusal::Overlap(a, b) if a == b => {
                write!(out, "group {a} is referenced inside itself")
            }
            Refusal::Overlap(a, b) => write!(out, "groups {a} and {b} are needed at the same time"),
            Refusal::Atomic => out.write_str("it has an atomic group or a possessive quantifier"),
            Refusal::BranchReset(group) => write!(
                out,
                "group {group} is referenced and stands in several branches of a branch reset"
            ),
            Refusal::Recursion => out.write_str("it is recursive"),
            Refusal::TiedStarts => out.write_str("it has (*SKIP) or \\G"),
            Refusal::TooLarge => out.write_str("its automaton would be too large"),
        }
    }
}

/// Makes the checks that need no walk through the program.
pub(super) fn check(
    program: &Program,
    groups: &Groups,
    liveness: &Liveness,
) -> Result<(), Refusal> {
    if !liveness.is_exact() {
        return Err(Refusal::TooLarge);
    }
    // A scope's body lies between its `EndScope` and its `Scope`. For each scope that the
    // instruction is in, these are the groups that close in it.
    let mut scopes: Vec<Vec<u32>> = Vec::new();
    let mut is_block = vec![false; groups.len()];
    for &inst in &program.insts {
        match inst {
            Inst::Call { .. } => return Err(Refusal::Recursion),
            Inst::Skip { .. } | Inst::SearchStart { .. } => return Err(Refusal::TiedStarts),
            Inst::EndScope => scopes.push(Vec::new()),
            Inst::Scope {
                kind: ScopeKind::Atomic,
                ..
            } => return Err(Refusal::Atomic),
            Inst::Scope { yes, .. } => {
                let closed = scopes.pop().unwrap_or_default();
                if let Some(&group) = closed
                    .iter()
                    .find(|&&group| liveness.at(yes).contains(&Variable::Capture(group)))
                {
                    return Err(Refusal::InLookaround(group));
                }
                if let Some(outer) = scopes.last_mut() {
                    outer.extend(closed);
                }
            }
            Inst::Close { group, next } => {
                let own = &groups[group as usize];
                if own.few_values().is_none()
                    && liveness.at(next).contains(&Variable::Capture(group))
                {
                    if !scopes.is_empty() {
                        return Err(Refusal::InLookaround(group));
                    } else if own.definitions > 1 {
                        return Err(Refusal::BranchReset(group));
                    } else if own.repeated {
                        return Err(Refusal::Repeated(group));
                    } else if own.copied_exactly && own.copied_ignoring_case {
                        return Err(Refusal::MixedCase(group));
                    }
                    is_block[group as usize] = true;
                }
                if let Some(scope) = scopes.last_mut() {
                    scope.push(group);
                }
            }
            _ => {}
        }
    }
    for &inst in &program.insts {
        if let Inst::Scope { body, .. } = inst
            && let Some(group) = liveness
                .at(body)
                .iter()
                .filter_map(|variable| variable.group())
                .find(|&group| is_block[group as usize])
        {
            return Err(Refusal::CopiedInLookaround(group));
        }
    }
    check_products(program, groups, liveness).map_err(|(a, b)| Refusal::Overlap(a, b))
}
