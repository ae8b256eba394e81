//! Where the runs of some symbols end.

use super::boundaries::Boundaries;

/// A set of a record's symbols that tells in O(1) how far its members lead.
#[derive(Default)]
pub(crate) struct Runs {
    members: Boundaries,
    /// For each word of those, where a run that reaches past it ends.
    ends: Vec<u32>,
}

impl Runs {
    /// Turns to a record. `mark` makes the set of the boundaries before a member.
    #[inline]
    pub(crate) fn fill(&mut self, mark: impl FnOnce(&mut Boundaries)) {
        mark(&mut self.members);
        let words = self.members.words();
        self.ends.resize(words.len(), 0);
        let mut end = 0;
        for (index, (word, run_end)) in words.iter().zip(&mut self.ends).enumerate().rev() {
            *run_end = end;
            if *word != !0 {
                end = index as u32 * 64 + word.trailing_ones();
            }
        }
    }

    /// The boundaries before a member.
    #[inline]
    pub(crate) fn members(&self) -> &Boundaries {
        &self.members
    }

    /// The farthest boundary that members lead to from this one.
    #[inline]
    pub(crate) fn end(&self, at: usize) -> usize {
        match !self.members.words()[at / 64] >> (at % 64) {
            0 => self.ends[at / 64] as usize,
            others => at + others.trailing_zeros() as usize,
        }
    }
}
