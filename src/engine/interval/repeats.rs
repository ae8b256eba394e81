//! The substrings that occur more than once: the inner nodes of the suffix tree.
//!
//! A node is a range of the sorted suffixes. It stands for every length from its parent's depth,
//! exclusive, to its own, and all those substrings occur at the same boundaries.

use std::ops::Range;

use super::marks::Marks;
use super::sort::Suffixes;
use crate::text::boundaries::Boundaries;

const NO_RANK: u32 = u32::MAX;
pub(super) const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Repeat {
    first_rank: u32,
    count: u32,
    pub(super) depth: u32,
    pub(super) parent: u32,
    /// Its last occurrence in the record.
    last: u32,
}

#[derive(Default)]
pub(super) struct Repeats {
    pub(super) suffixes: Suffixes,
    pub(super) nodes: Vec<Repeat>,
    /// By boundary.
    ranks: Vec<u32>,
    /// By rank, the deepest node that holds it.
    holders: Vec<u32>,
    open: Vec<u32>,
    /// The node whose occurrences are asked about.
    chosen: Repeat,
    sorted: Vec<u32>,
    bits: Boundaries,
    /// The ranks whose boundaries are in `bits`.
    in_bits: Range<usize>,
}

impl Repeats {
    /// Builds the nodes from the sorted suffixes, leaving out those less deep than `least`.
    pub(super) fn build(&mut self, boundaries: usize, least: usize) {
        let Suffixes { order, common, .. } = &self.suffixes;
        self.ranks.clear();
        self.ranks
            .resize(if order.is_empty() { 0 } else { boundaries }, NO_RANK);
        self.bits.reset(boundaries);
        self.in_bits = 0..0;
        self.holders.clear();
        self.nodes.clear();
        self.nodes.push(Repeat::default());
        self.open.clear();
        let mut top = ROOT;
        for (rank, &start) in (0..).zip(order) {
            self.ranks[start as usize] = rank;
            let depth = common
                .get(rank as usize + 1)
                .copied()
                .filter(|&depth| depth as usize >= least)
                .unwrap_or(0);
            if depth > self.nodes[top as usize].depth {
                self.open
                    .push(std::mem::replace(&mut top, self.nodes.len() as u32));
                self.nodes.push(Repeat {
                    first_rank: rank,
                    depth,
                    ..Repeat::default()
                });
            }
            self.holders.push(top);
            self.nodes[top as usize].last = self.nodes[top as usize].last.max(start);
            while depth < self.nodes[top as usize].depth {
                let (child, above) = (top as usize, self.open.pop().unwrap_or(ROOT));
                top = above;
                if depth > self.nodes[above as usize].depth {
                    self.open
                        .push(std::mem::replace(&mut top, self.nodes.len() as u32));
                    self.nodes.push(Repeat {
                        depth,
                        ..self.nodes[child]
                    });
                }
                self.nodes[child].count = rank + 1 - self.nodes[child].first_rank;
                self.nodes[child].parent = top;
                self.nodes[top as usize].last =
                    self.nodes[top as usize].last.max(self.nodes[child].last);
            }
        }
    }

    /// Makes the repeats those of one text with these occurrences, and chooses it. That costs as much
    /// as they and those of the last text are many, once [`Repeats::forget`] has been called.
    pub(super) fn only(&mut self, occurrences: impl Iterator<Item = u32>) {
        let order = &mut self.suffixes.order;
        order
            .drain(..)
            .for_each(|at| self.ranks[at as usize] = NO_RANK);
        order.extend(occurrences);
        (0..)
            .zip(&*order)
            .for_each(|(rank, &at)| self.ranks[at as usize] = rank);
        debug_assert!(order.is_sorted());
        self.sorted.clone_from(order);
        self.chosen = Repeat {
            count: order.len() as u32,
            last: order.last().copied().unwrap_or(0),
            ..Repeat::default()
        };
    }

    /// Turns to a record with no repeats yet.
    pub(super) fn forget(&mut self, boundaries: usize) {
        self.suffixes.order.clear();
        self.ranks.clear();
        self.ranks.resize(boundaries, NO_RANK);
        self.chosen = Repeat::default();
    }

    /// The node of the longest repeat that starts at the boundary.
    #[inline]
    pub(super) fn deepest(&self, at: usize) -> u32 {
        self.ranks
            .get(at)
            .and_then(|&rank| self.holders.get(rank as usize))
            .copied()
            .unwrap_or(ROOT)
    }

    #[inline]
    pub(super) fn choose(&mut self, node: u32) {
        self.chosen = self.nodes[node as usize];
        self.sorted.clear();
    }

    fn chosen_ranks(&self) -> Range<usize> {
        self.chosen.first_rank as usize..(self.chosen.first_rank + self.chosen.count) as usize
    }

    /// The chosen node's occurrences, in no useful order.
    #[inline]
    pub(super) fn occurrences(&self) -> &[u32] {
        &self.suffixes.order[self.chosen_ranks()]
    }

    #[inline]
    pub(super) fn count(&self) -> usize {
        self.chosen.count as usize
    }

    #[inline]
    pub(super) fn last(&self) -> usize {
        self.chosen.last as usize
    }

    #[inline]
    pub(super) fn occurs_at(&self, at: usize) -> bool {
        self.ranks
            .get(at)
            .is_some_and(|rank| rank.wrapping_sub(self.chosen.first_rank) < self.chosen.count)
    }

    /// The occurrences as a set. From a node to its child or parent only the difference is paid.
    pub(super) fn bits(&mut self) -> &Boundaries {
        let new = self.chosen_ranks();
        let old = std::mem::replace(&mut self.in_bits, new.clone());
        let outside = |ranks: &Range<usize>, of: &Range<usize>| {
            (ranks.start..ranks.end.min(of.start)).chain(ranks.start.max(of.end)..ranks.end)
        };
        outside(&old, &new).for_each(|rank| self.bits.remove(self.suffixes.order[rank] as usize));
        outside(&new, &old).for_each(|rank| self.bits.insert(self.suffixes.order[rank] as usize));
        &self.bits
    }

    /// The occurrences in order. Many are sorted through the set, so that a node costs O(n).
    pub(super) fn sorted(&mut self) -> &[u32] {
        if self.sorted.is_empty() {
            if self.count() > 32 + self.ranks.len() / 256 {
                self.bits();
                self.bits.list(&mut self.sorted);
            } else {
                self.sorted
                    .extend_from_slice(&self.suffixes.order[self.chosen_ranks()]);
                self.sorted.sort_unstable();
            }
        }
        &self.sorted
    }

    /// Lists the occurrences that are marked, in order, going through the smaller of the two.
    /// Gives the steps taken.
    pub(super) fn among(&mut self, marks: &mut Marks, list: &mut Vec<u32>) -> usize {
        list.clear();
        if marks.count() < self.count() {
            list.extend(
                marks
                    .list()
                    .iter()
                    .filter(|&&at| self.occurs_at(at as usize)),
            );
        } else {
            list.extend(
                self.sorted()
                    .iter()
                    .filter(|&&at| marks.bits().contains(at as usize)),
            );
        }
        marks.count().min(self.count())
    }
}
