//! A set of boundaries that finds its next member in O(1), however far away that is.

use super::hull::Hull;
use crate::simd::Kernel;
use crate::text::boundaries::{Boundaries, Direction};

#[derive(Default)]
pub(super) struct BitTree {
    /// The members, and then twice over which words of the level before have any. All are empty
    /// if the set is full.
    levels: [Boundaries; 3],
    /// The number of boundaries, members or not.
    len: usize,
}

impl BitTree {
    /// Bytes that it takes for so many boundaries.
    pub(super) fn memory(len: usize) -> usize {
        len / 8 + len / 500
    }

    /// Makes it the set of all boundaries, which takes no memory.
    pub(super) fn fill(&mut self, len: usize) {
        self.levels.iter_mut().for_each(|level| level.reset(0));
        self.len = len;
    }

    /// The members, to be changed. [`BitTree::summarise`] has to follow before a search.
    pub(super) fn members_mut(&mut self) -> &mut Boundaries {
        &mut self.levels[0]
    }

    pub(super) fn summarise(&mut self, kernel: Kernel) {
        let [members, middle, top] = &mut self.levels;
        if members.words().is_empty() {
            return;
        }
        self.len = members.len();
        kernel.widely(
            #[inline(always)]
            || occupied(middle, members),
        );
        occupied(top, middle);
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.levels[0].words().is_empty()
    }

    pub(super) fn count(&self) -> usize {
        match self.is_full() {
            true => self.len,
            false => Kernel::best().widely(
                #[inline(always)]
                || self.levels[0].count(),
            ),
        }
    }

    #[inline(always)]
    pub(super) fn contains(&self, at: usize) -> bool {
        match self.levels[0].words().get(at / 64) {
            Some(word) => word >> (at % 64) & 1 != 0,
            None => at < self.len,
        }
    }

    /// Which of the 64 boundaries from `from` on are members.
    #[inline(always)]
    pub(super) fn word_from(&self, from: usize) -> u64 {
        match self.is_full() {
            true => !u64::MAX.unbounded_shl(self.len.saturating_sub(from).min(64) as u32),
            false => self.levels[0].window(from),
        }
    }

    /// The least member that is at least `from`.
    #[inline(always)]
    pub(super) fn next(&self, from: usize) -> Option<usize> {
        match self.levels[0].words().get(from / 64) {
            Some(word) if word >> (from % 64) != 0 => {
                Some(from + (word >> (from % 64)).trailing_zeros() as usize)
            }
            Some(_) => match self.levels[0].words().get(from / 64 + 1)? {
                0 => self.first_from_word(from / 64 + 2),
                word => Some((from | 63) + 1 + word.trailing_zeros() as usize),
            },
            None => (from < self.len).then_some(from),
        }
    }

    fn first_from_word(&self, from: usize) -> Option<usize> {
        let [members, middle, top] = &self.levels;
        let word = match middle.words().get(from / 64)? >> (from % 64) {
            0 => middle.next(64 * top.next(from / 64 + 1)?)?,
            rest => from + rest.trailing_zeros() as usize,
        };
        Some(64 * word + members.words()[word].trailing_zeros() as usize)
    }

    /// The members that lie in this hull, in order.
    #[inline(always)]
    pub(super) fn within(&self, hull: Hull) -> impl Iterator<Item = usize> {
        let next = move |from: usize| self.next(from).filter(|&at| at <= hull.last);
        std::iter::successors(next(hull.first), move |&at| next(at + 1))
    }

    /// The greatest member that is at most `to`.
    #[inline(always)]
    pub(super) fn previous(&self, to: usize) -> Option<usize> {
        let to = to.min(self.len - 1);
        match self.levels[0].words().get(to / 64) {
            Some(word) if word << (63 - to % 64) != 0 => {
                Some(to - (word << (63 - to % 64)).leading_zeros() as usize)
            }
            Some(_) => self.last_to_word((to / 64).checked_sub(1)?),
            None => Some(to),
        }
    }

    fn last_to_word(&self, to: usize) -> Option<usize> {
        let [members, middle, top] = &self.levels;
        let word = match middle.words()[to / 64] << (63 - to % 64) {
            0 => middle.previous(64 * top.previous(to / 64)? + 64)?,
            rest => to - rest.leading_zeros() as usize,
        };
        Some(64 * word + members.words()[word].ilog2() as usize)
    }

    /// The hull of the members that lie in this one.
    #[inline(always)]
    pub(super) fn tighten(&self, hull: Hull) -> Option<Hull> {
        let first = self.next(hull.first).filter(|&first| first <= hull.last)?;
        match first == hull.last {
            true => Some(Hull::only(first)),
            false => Some(Hull::of(first, self.previous(hull.last)?)),
        }
    }

    /// The first member of the hull, going this way, for which `other` has the boundary that lies
    /// `distance` further on. It adds the words that it reads to `steps`.
    pub(super) fn first_with(
        &self,
        (other, distance): (&BitTree, isize),
        hull: Hull,
        direction: Direction,
        steps: &mut usize,
    ) -> Option<usize> {
        let mut left = hull;
        loop {
            *steps += 1;
            left = other.tighten(left.moved(distance)?)?.moved(-distance)?;
            left = self.tighten(left)?;
            // The next 64 boundaries are tested at once.
            let word = match direction {
                Direction::Forward => left.to(left.first + 63)?,
                Direction::Backward => left.from(left.last.saturating_sub(63))?,
            };
            let others = other.word_from(word.first.wrapping_add_signed(distance));
            let both = self.word_from(word.first) & others & u64::MAX >> (63 - word.width());
            if both != 0 {
                let (bit, _) = direction.order((both.trailing_zeros(), both.ilog2()));
                return Some(word.first + bit as usize);
            }
            left = left.past(word.tail(direction), direction)?;
        }
    }
}

/// Makes `upper` the set of the words of `lower` that have members.
#[inline(always)]
fn occupied(upper: &mut Boundaries, lower: &Boundaries) {
    upper.resize(lower.words().len());
    for (summary, words) in upper.words_mut().iter_mut().zip(lower.words().chunks(64)) {
        *summary = 0;
        for (bit, &word) in words.iter().enumerate() {
            *summary |= u64::from(word != 0) << bit;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_are_those_that_reading_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in [1, 64, 65, 4096, 5000, 600_000] {
            let mut tree = BitTree::default();
            tree.members_mut().reset(len);
            (0..rng.usize(..9)).for_each(|_| tree.members_mut().insert(rng.usize(..len)));
            tree.summarise(Kernel::best());
            for at in (0..300).map(|_| rng.usize(..len + 2)) {
                assert_eq!(tree.next(at), tree.levels[0].next(at));
                assert_eq!(tree.previous(at), tree.levels[0].previous(at + 1));
            }
        }
    }
}
