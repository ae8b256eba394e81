//! Which programs have an automaton, and why the others have none.

use std::fmt;

use crate::pattern::analysis::Groups;
use crate::pattern::program::{Inst, Liveness, Pc, Program, ScopeKind, Variable, check_products};

/// Why a pattern is outside the interval engine's class. The numbers are those of groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Group(u32, Obstacle),
    Overlap(u32, u32),
    Atomic,
    Recursion,
    TiedStarts,
    TooLarge,
}

/// What keeps one group with many values from being a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Repeated,
    InLookaround,
    CopiedInLookaround,
    MixedCase,
    BranchReset,
}

pub(super) type Checked = Result<(), Refusal>;

impl Refusal {
    /// The same, with each group under the number that `number` gives it.
    pub(crate) fn renumbered(self, number: impl Fn(u32) -> u32) -> Refusal {
        match self {
            Refusal::Group(group, obstacle) => Refusal::Group(number(group), obstacle),
            Refusal::Overlap(a, b) => Refusal::Overlap(number(a.min(b)), number(a.max(b))),
            other => other,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reason = match *self {
            Refusal::Group(group, obstacle) => &obstacle.describe(group),
            Refusal::Overlap(a, b) if a == b => &format!("group {a} is referenced inside itself"),
            Refusal::Overlap(a, b) => &format!("groups {a} and {b} are needed at the same time"),
            Refusal::Atomic => "it has an atomic group or a possessive quantifier",
            Refusal::Recursion => "it is recursive",
            Refusal::TiedStarts => "it has (*SKIP) or \\G",
            Refusal::TooLarge => "its automaton would be too large",
        };
        out.write_str(reason)
    }
}

impl Obstacle {
    fn describe(self, group: u32) -> String {
        let template = match self {
            Obstacle::Repeated => "group # is referenced and stands inside a repeat",
            Obstacle::InLookaround => {
                "group # stands inside lookaround and is referenced outside it"
            }
            Obstacle::CopiedInLookaround => {
                "a reference to group # stands inside lookaround that is not a plain lookahead \
                 at a fixed distance from the end of the group or of a copy"
            }
            Obstacle::MixedCase => "some references to group # ignore case and some do not",
            Obstacle::BranchReset => {
                "group # is referenced and stands in several branches of a branch reset"
            }
        };
        template.replace('#', &group.to_string())
    }
}

/// What is known of a scope whose body is being read.
#[derive(Default)]
struct Enclosing {
    /// The groups that close in it, and one that is a block and stands in no scope within.
    closed: Vec<u32>,
    block: Option<u32>,
    /// The greatest instruction of the loops that have begun in it.
    loop_end: Pc,
}

/// Makes the checks that need no walk through the program.
pub(super) fn check(program: &Program, groups: &Groups, liveness: &Liveness) -> Checked {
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
                    return Err(Refusal::Group(group, Obstacle::InLookaround));
                }
                holders.extend(block.map(|block| (body, block)));
                if let Some(outer) = scopes.last_mut() {
                    outer.closed.extend(closed);
                }
            }
            Inst::Close { group, next } => {
                let facts = &groups[group as usize];
                let scope = scopes.last_mut();
                let is_copied = liveness.at(next).contains(&Variable::Capture(group));
                let needs_block = is_copied && facts.few_values().is_none();
                let is_repeated =
                    (scope.as_ref()).map_or(facts.repeated, |scope| scope.loop_end >= pc);
                if needs_block && facts.definitions > 1 {
                    return Err(Refusal::Group(group, Obstacle::BranchReset));
                } else if needs_block && is_repeated {
                    return Err(Refusal::Group(group, Obstacle::Repeated));
                } else if needs_block && facts.copied_exactly && facts.copied_ignoring_case {
                    return Err(Refusal::Group(group, Obstacle::MixedCase));
                }
                is_block[group as usize] |= needs_block;
                if let Some(scope) = scope {
                    scope.block = needs_block.then_some(group).or(scope.block);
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
        let mut outer = liveness.at(body).iter().filter_map(|live| live.group());
        if let Some(outer) = outer.find(|&group| is_block[group as usize]) {
            return Err(Refusal::Overlap(outer, inner));
        }
    }
    check_products(program, groups, liveness).map_err(|(a, b)| Refusal::Overlap(a, b))
}
