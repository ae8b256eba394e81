//! Sets of boundaries with what makes them quick to search.

use crate::engine::automaton::Side;
use crate::pattern::program::SetId;
use crate::text::boundaries::Boundaries;
use crate::text::runs::Runs;

/// A set that knows its size, and can list its members.
#[derive(Default)]
pub(super) struct Marks {
    bits: Boundaries,
    count: usize,
    list: Vec<u32>,
    is_listed: bool,
}

impl Marks {
    /// Changes the set as a whole.
    pub(super) fn change(&mut self, change: impl FnOnce(&mut Boundaries)) {
        change(&mut self.bits);
        (self.count, self.is_listed) = (self.bits.count(), false);
    }

    /// Removes a member.
    #[inline]
    pub(super) fn remove(&mut self, at: usize) {
        self.bits.remove(at);
        self.count -= 1;
    }

    #[inline]
    pub(super) fn bits(&self) -> &Boundaries {
        &self.bits
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// The members in order, among at most as many that have been removed.
    #[inline]
    pub(super) fn list(&mut self) -> &[u32] {
        if !self.is_listed || self.list.len() > 2 * self.count {
            self.bits.list(&mut self.list);
            self.is_listed = true;
        }
        &self.list
    }
}

/// Finds the runs of a set's symbols.
pub(super) fn find_runs(runs: &mut Runs, side: Side, set: SetId) {
    runs.fill(|members| {
        if (0..side.graph.letters() as u32).all(|letter| side.graph.has(set, letter)) {
            members.fill_with(side.boundaries(), |_| !0);
            return members.remove(side.letters.len());
        }
        let low: [bool; 64] = std::array::from_fn(|letter| {
            letter < side.graph.letters() && side.graph.has(set, letter as u32)
        });
        members.fill_before(side.letters.len(), |at| {
            let letter = side.letters[at];
            low.get(letter as usize)
                .copied()
                .unwrap_or_else(|| side.graph.has(set, letter))
        });
    });
}
