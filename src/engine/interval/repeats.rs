//! The substrings that occur more than once: the inner nodes of the suffix tree.
//!
//! A node is a range of the sorted suffixes. It stands for every length from its parent's depth,
//! exclusive, to its own, and all those substrings occur at the same boundaries.

use std::cell::OnceCell;
use std::ops::Range;

use super::suffixes::Suffixes;
use crate::text::boundaries::Boundaries;

const NO_RANK: u32 = u32::MAX;
/// The root stands for the texts that occur only once.
pub(super) const ROOT: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Repeat {
    first_rank: u32,
    count: u32,
    depth: u32,
    pub(super) parent: u32,
    /// Its last occurrence in the record.
    last: u32,
}

#[derive(Default)]
pub(super) struct Repeats {
    pub(super) nodes: Vec<Repeat>,
    /// By rank, where the suffix starts and the deepest node that holds it.
    order: Vec<u32>,
    holders: Vec<u32>,
    /// By boundary.
    ranks: Vec<u32>,
    /// The node whose occurrences are asked about, and its number.
    chosen: Repeat,
    pub(super) node: u32,
    /// Its occurrences in order, once they are needed, and those that [`Repeats::select`] last kept.
    sorted: Vec<u32>,
    pub(super) selected: Vec<u32>,
    bits: Boundaries,
    /// The ranks whose boundaries are in `bits`.
    in_bits: Range<usize>,
}

impl Repeats {
    /// Builds the nodes from the sorted suffixes, leaving out those less deep than `least`.
    pub(super) fn build(&mut self, suffixes: Suffixes, boundaries: usize, least: usize) {
        let Suffixes { order, common } = suffixes;
        self.forget(if order.is_empty() { 0 } else { boundaries });
        self.bits.reset(boundaries);
        self.in_bits = 0..0;
        self.holders.clear();
        let nodes = &mut self.nodes;
        nodes.clear();
        nodes.push(Repeat::default());
        // The deepest node that holds the present suffix, and those above it.
        let (mut top, mut open) = (ROOT as usize, Vec::new());
        for (rank, &start) in (0..).zip(&order) {
            self.ranks[start as usize] = rank;
            let shared = common.get(rank as usize + 1).copied().unwrap_or(0);
            let depth = if shared as usize >= least { shared } else { 0 };
            if depth > nodes[top].depth {
                open.push(std::mem::replace(&mut top, nodes.len()));
                nodes.push(Repeat::default());
                (nodes[top].first_rank, nodes[top].depth) = (rank, depth);
            }
            self.holders.push(top as u32);
            nodes[top].last = nodes[top].last.max(start);
            // The nodes that do not hold the next suffix are complete.
            while depth < nodes[top].depth {
                let child = std::mem::replace(&mut top, open.pop().unwrap_or(ROOT as usize));
                if depth > nodes[top].depth {
                    open.push(std::mem::replace(&mut top, nodes.len()));
                    nodes.push(nodes[child]);
                    nodes[top].depth = depth;
                }
                nodes[child].count = rank + 1 - nodes[child].first_rank;
                nodes[child].parent = top as u32;
                nodes[top].last = nodes[top].last.max(nodes[child].last);
            }
        }
        self.order = order;
    }

    /// Makes the repeats those of one text with these occurrences, and chooses it as `node`. That costs
    /// as much as they and those of the last text are many, once [`Repeats::forget`] has been called.
    pub(super) fn only(&mut self, node: u32, occurrences: impl Iterator<Item = u32>) {
        for at in self.order.drain(..) {
            self.ranks[at as usize] = NO_RANK;
        }
        (self.node, self.chosen) = (node, Repeat::default());
        for at in occurrences {
            self.ranks[at as usize] = self.chosen.count;
            self.order.push(at);
            (self.chosen.count, self.chosen.last) = (self.chosen.count + 1, at);
        }
        debug_assert!(self.order.is_sorted());
        self.sorted.clone_from(&self.order);
    }

    /// Turns to a record with no repeats yet.
    pub(super) fn forget(&mut self, boundaries: usize) {
        self.order.clear();
        self.ranks.clear();
        self.ranks.resize(boundaries, NO_RANK);
        self.chosen = Repeat::default();
    }

    /// The node of the longest repeat that starts at the boundary.
    #[inline]
    pub(super) fn deepest(&self, at: usize) -> u32 {
        let rank = *self.ranks.get(at).unwrap_or(&NO_RANK);
        *self.holders.get(rank as usize).unwrap_or(&ROOT)
    }

    /// The length of that repeat.
    pub(super) fn longest(&self, at: usize) -> usize {
        self.nodes[self.deepest(at) as usize].depth as usize
    }

    /// Turns to a node, and gives the least and the greatest length that it stands for.
    #[inline]
    pub(super) fn choose(&mut self, node: u32) -> (usize, usize) {
        (self.node, self.chosen) = (node, self.nodes[node as usize]);
        self.sorted.clear();
        let parent = self.nodes[self.chosen.parent as usize];
        (parent.depth as usize + 1, self.chosen.depth as usize)
    }

    fn chosen_ranks(&self) -> Range<usize> {
        self.chosen.first_rank as usize..(self.chosen.first_rank + self.chosen.count) as usize
    }

    /// The chosen node's occurrences, in no useful order.
    #[inline]
    pub(super) fn occurrences(&self) -> &[u32] {
        &self.order[self.chosen_ranks()]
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
        let rank = *self.ranks.get(at).unwrap_or(&NO_RANK);
        rank.wrapping_sub(self.chosen.first_rank) < self.chosen.count
    }

    /// The occurrences as a set. From a node to its child or parent only the difference is paid.
    pub(super) fn bits(&mut self) -> &Boundaries {
        let new = self.chosen_ranks();
        let old = std::mem::replace(&mut self.in_bits, new.clone());
        let outside = |ranks: &Range<usize>, of: &Range<usize>| {
            (ranks.start..ranks.end.min(of.start)).chain(ranks.start.max(of.end)..ranks.end)
        };
        outside(&old, &new).for_each(|rank| self.bits.remove(self.order[rank] as usize));
        outside(&new, &old).for_each(|rank| self.bits.insert(self.order[rank] as usize));
        &self.bits
    }

    /// The occurrences in order. Many are sorted through the set, so that a node costs O(n).
    pub(super) fn sorted(&mut self) -> &[u32] {
        if self.sorted.is_empty() && self.count() > 32 + self.ranks.len() / 256 {
            self.bits();
            self.bits.list(&mut self.sorted);
        } else if self.sorted.is_empty() {
            self.sorted.extend(&self.order[self.chosen_ranks()]);
            self.sorted.sort_unstable();
        }
        &self.sorted
    }

    /// Lists the occurrences that are marked in `selected`, in order, going through the smaller of
    /// the two. Gives the steps taken.
    pub(super) fn select(&mut self, marks: &Marks) -> usize {
        let mut selected = std::mem::take(&mut self.selected);
        selected.clear();
        if marks.count < self.count() {
            let marked = marks.list().iter();
            selected.extend(marked.filter(|&&at| self.occurs_at(at as usize)));
        } else {
            let all = self.sorted().iter();
            selected.extend(all.filter(|&&at| marks.bits.contains(at as usize)));
        }
        self.selected = selected;
        marks.count.min(self.count())
    }
}

/// A set of boundaries that knows its size, and lists its members when first asked.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) bits: Boundaries,
    pub(super) count: usize,
    list: OnceCell<Vec<u32>>,
}

impl Marks {
    pub(super) fn new(bits: Boundaries) -> Marks {
        let (count, list) = (bits.count(), OnceCell::new());
        Marks { bits, count, list }
    }

    #[inline]
    pub(super) fn list(&self) -> &[u32] {
        self.list.get_or_init(|| {
            let mut list = Vec::new();
            self.bits.list(&mut list);
            list
        })
    }
}

/// How many of some sorted boundaries lie before `end`, in time proportional to that number.
#[inline]
pub(super) fn count_before(sorted: &[u32], end: usize) -> usize {
    sorted.iter().take_while(|&&at| (at as usize) < end).count()
}
