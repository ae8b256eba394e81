//! Sets of boundaries with what makes them quick to search.

use crate::engine::automaton::Side;
use crate::pattern::program::SetId;
use crate::text::boundaries::Boundaries;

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

/// Where the runs of a set's symbols end.
#[derive(Default)]
pub(super) struct Runs {
    /// The boundaries before a member.
    pub(super) members: Boundaries,
    /// For each word of those, where a run that reaches past it ends.
    ends: Vec<u32>,
}

impl Runs {
    pub(super) fn find(&mut self, side: Side, set: SetId) {
        if (0..side.graph.letters() as u32).all(|letter| side.graph.has(set, letter)) {
            self.members.fill_with(side.boundaries(), |_| !0);
            self.members.remove(side.letters.len());
        } else {
            let low: [bool; 64] = std::array::from_fn(|letter| {
                letter < side.graph.letters() && side.graph.has(set, letter as u32)
            });
            self.members.fill_before(side.letters.len(), |at| {
                let letter = side.letters[at];
                low.get(letter as usize)
                    .copied()
                    .unwrap_or_else(|| side.graph.has(set, letter))
            });
        }
        self.ends.resize(self.members.words().len(), 0);
        let mut end = 0;
        for (index, (word, own)) in self
            .members
            .words()
            .iter()
            .zip(&mut self.ends)
            .enumerate()
            .rev()
        {
            *own = end;
            if *word != !0 {
                end = index as u32 * 64 + word.trailing_ones();
            }
        }
    }

    /// The farthest boundary that members lead to from this one.
    #[inline]
    pub(super) fn end(&self, at: usize) -> usize {
        match !self.members.words()[at / 64] >> (at % 64) {
            0 => self.ends[at / 64] as usize,
            others => at + others.trailing_zeros() as usize,
        }
    }
}
