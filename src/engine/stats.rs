//! Which stage settled how many records.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Backtracker,
    Automaton,
    Interval,
    General,
}

/// How many records each engine settled. The filters settled all others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats([u64; 4]);

impl Stats {
    #[inline]
    pub(super) fn count(&mut self, stage: Stage) {
        self.0[stage as usize] += 1;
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
