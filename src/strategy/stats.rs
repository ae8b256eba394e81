//! Which engine settled how many records.

use crate::engine::automaton::Graph;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Settler {
    Backtracker,
    Automaton,
    Interval,
    General,
}

impl Settler {
    /// The engine that runs this graph.
    pub(super) fn of(graph: &Graph) -> Settler {
        if graph.blocks.is_empty() {
            Settler::Automaton
        } else {
            Settler::Interval
        }
    }
}

/// How many records each engine settled. The filters settled all others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats([u64; 4]);

impl Stats {
    #[inline]
    pub(super) fn count(&mut self, settler: Settler) {
        self.0[settler as usize] += 1;
    }

    /// Each engine's name with its count, the cheapest engine first. The names may change.
    pub fn stages(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
        [
            "backtracker",
            "automaton",
            "interval engine",
            "general engine",
        ]
        .into_iter()
        .zip(self.0)
    }
}
