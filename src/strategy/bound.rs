//! The worst case that a pattern is promised.
//!
//! Two engines carry bounds. The interval engine's is linear or quadratic, for the patterns that
//! have a graph. The general engine takes any pattern, at the [`Cost`] that its states come to.

use std::fmt;

use super::matcher::{Compiled, Engine, Matcher};
use crate::engine::automaton::Graph;
use crate::pattern::program::Cost;

/// The worst case of the time to search a text of n characters with a pattern of size m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    /// O(nm).
    Linear,
    /// O(n²m).
    Quadratic,
    /// O(nᵉm) for some e that the pattern fixes: at most 2k + 1 where k groups are needed at once,
    /// and more with recursion.
    Polynomial,
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Bound::Linear => "linear",
            Bound::Quadratic => "quadratic",
            Bound::Polynomial => "polynomial",
        })
    }
}

impl Bound {
    pub(super) fn of(graph: &Graph) -> Bound {
        if graph.blocks.is_empty() {
            Bound::Linear
        } else {
            Bound::Quadratic
        }
    }
}

impl Compiled {
    pub(super) fn cost(&self) -> Cost {
        match self.has_few_values() {
            true => Cost::LINEAR,
            false => self.program().cost(&self.groups, self.liveness()),
        }
    }

    pub(super) fn general_bound(&self) -> Bound {
        match self.cost() {
            cost if !cost.has_small_factor() || self.program().has_calls() => Bound::Polynomial,
            Cost { exponent: ..=1, .. } => Bound::Linear,
            Cost { exponent: 2, .. } => Bound::Quadratic,
            _ => Bound::Polynomial,
        }
    }

    pub(super) fn bound(&self) -> Bound {
        match self.general_bound() {
            Bound::Linear => Bound::Linear,
            general => self
                .graph()
                .map_or(general, |graph| Bound::of(graph).min(general)),
        }
    }

    /// Whether only the general engine keeps the bound, although the pattern may have a graph: its
    /// groups have too many values to write out, but are short and near their references.
    pub(super) fn needs_general_engine(&self) -> bool {
        !self.has_few_values()
            && self.general_bound() == Bound::Linear
            && self
                .graph()
                .is_ok_and(|graph| Bound::of(graph) > Bound::Linear)
    }
}

impl Matcher {
    /// The bound of the engine that searches.
    pub(crate) fn bound(&self) -> Bound {
        match self.engine {
            Engine::Auto => self.whole.bound(),
            Engine::Interval => self.whole.graph().map_or(Bound::Polynomial, Bound::of),
            Engine::General => self.whole.general_bound(),
        }
    }
}
