//! Which programs have an automaton, and why the others have none.

use std::fmt;

use crate::pattern::analysis::Groups;
use crate::pattern::program::{Inst, Liveness, Pc, Program, ScopeKind, Variable, check_products};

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
                "group {group} stands inside lookaround and is referenced outside it"
            ),
            Refusal::CopiedInLookaround(group) => {
                write!(
                    out,
                    "a reference to group {group} stands inside lookaround that is not a plain lookahead at a fixed distance from the end of the group or of a copy"
                )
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

/// What is known of a scope whose body is being read.
#[derive(Default)]
struct Enclosing {
    closed: Vec<u32>,
    block: Option<u32>,
    /// The greatest instruction of the loops that have begun in it.
    loop_end: Pc,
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
    // A scope's body lies between its `EndScope` and its `Scope`.
    let mut scopes: Vec<Enclosing> = Vec::new();
    let mut is_block = vec![false; groups.len()];
    // Each scope's first instruction, with a block that stands directly in it.
    let mut holders = Vec::new();
    for (pc, &inst) in (0..).zip(&program.insts) {
        match inst {
            Inst::Call { .. } => return Err(Refusal::Recursion),
            Inst::Skip { .. } | Inst::SearchStart { .. } => return Err(Refusal::TiedStarts),
            Inst::EndScope => scopes.push(Enclosing::default()),
            Inst::Scope {
                kind: ScopeKind::Atomic,
                ..
            } => return Err(Refusal::Atomic),
            Inst::Scope { body, yes, .. } => {
                let Enclosing { closed, block, .. } = scopes.pop().unwrap_or_default();
                let escapes = |&&group: &&u32| liveness.at(yes).contains(&Variable::Capture(group));
                if let Some(&group) = closed.iter().find(escapes) {
                    return Err(Refusal::InLookaround(group));
                }
                holders.extend(block.map(|block| (body, block)));
                if let Some(outer) = scopes.last_mut() {
                    outer.closed.extend(closed);
                }
            }
            Inst::Close { group, next } => {
                let (facts, mut scope) = (&groups[group as usize], scopes.last_mut());
                if facts.few_values().is_none()
                    && liveness.at(next).contains(&Variable::Capture(group))
                {
                    if facts.definitions > 1 {
                        return Err(Refusal::BranchReset(group));
                    } else if scope
                        .as_ref()
                        .map_or(facts.repeated, |scope| scope.loop_end >= pc)
                    {
                        return Err(Refusal::Repeated(group));
                    } else if facts.copied_exactly && facts.copied_ignoring_case {
                        return Err(Refusal::MixedCase(group));
                    }
                    is_block[group as usize] = true;
                    if let Some(scope) = &mut scope {
                        scope.block = Some(group);
                    }
                }
                if let Some(scope) = scope {
                    scope.closed.push(group);
                }
            }
            _ => {}
        }
        if let Some(scope) = scopes.last_mut() {
            scope.loop_end = inst.successors().fold(scope.loop_end, Pc::max);
        }
    }
    for (body, inner) in holders {
        let mut outer = liveness
            .at(body)
            .iter()
            .filter_map(|variable| variable.group());
        if let Some(outer) = outer.find(|&group| is_block[group as usize]) {
            return Err(Refusal::Overlap(outer, inner));
        }
    }
    check_products(program, groups, liveness).map_err(|(a, b)| Refusal::Overlap(a, b))
}
