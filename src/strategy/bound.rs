//! The worst case that a pattern is promised.

use std::fmt;

use super::matcher::{Compiled, Engine, Matcher};

/// The worst case of the time to search a text of n characters with a pattern of size m.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    /// O(nm).
    Linear,
    /// O(n²m).
    Quadratic,
    /// O(n^(2k+1) m), where k groups are needed at once.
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

impl Compiled {
    pub(super) fn bound(&self) -> Bound {
        if self.has_few_values() {
            return Bound::Linear;
        }
        match self.graph() {
            Ok(graph) if graph.blocks.is_empty() => Bound::Linear,
            Ok(_) => Bound::Quadratic,
            Err(_) => Bound::Polynomial,
        }
    }
}

impl Matcher {
    /// The bound of the engine that searches. Forcing the general engine gives up a quadratic one.
    pub(crate) fn bound(&self) -> Bound {
        if self.engine == Engine::General && !self.whole.has_few_values() {
            Bound::Polynomial
        } else {
            self.whole.bound()
        }
    }
}
