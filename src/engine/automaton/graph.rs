//! The whole pattern as one automaton, cut where a capture or a copy of it stands.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::pattern::analysis::Lengths;
use crate::pattern::program::{Alphabet, Letter, Pc, SetId, Sets};
use crate::pattern::syntax::Assertion;
use crate::text::boundaries::Direction;

pub(crate) type NodeId = u32;

/// Something that is true or false of a boundary, whatever has been captured.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fact {
    Assert(Assertion),
    Look(Look),
}

/// The fact that the text after a boundary, or before it, has a way between two nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Look {
    pub(super) behind: bool,
    pub(super) ends: (NodeId, NodeId),
    pub(super) scope: Pc,
}

/// A fact with the value that it must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Guard {
    pub(crate) fact: u32,
    pub(crate) value: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    Empty,
    Symbol(SetId),
    Guard(Guard),
    /// Leads into and out of a rough stand-in for a capture or a copy. Only outlines cross it.
    Bridge,
}

/// Edges by the node that they leave.
#[derive(Default)]
pub(crate) struct Edges {
    starts: Vec<u32>,
    edges: Vec<(Label, NodeId)>,
}

impl Edges {
    pub(super) fn new(nodes: usize, mut all: Vec<(NodeId, Label, NodeId)>) -> Edges {
        all.sort_by_key(|edge| edge.0);
        let mut starts = vec![0; nodes + 1];
        all.iter().for_each(|edge| starts[edge.0 as usize + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let edges = all.into_iter().map(|(_, label, to)| (label, to)).collect();
        Edges { starts, edges }
    }

    pub(crate) fn reversed(&self) -> Edges {
        let mut turned = Vec::with_capacity(self.edges.len());
        for from in 0..self.nodes() as NodeId {
            let edges = self.leaving(from).iter();
            turned.extend(edges.map(|&(label, to)| (to, label, from)));
        }
        Edges::new(self.nodes(), turned)
    }

    pub(crate) fn nodes(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn leaving(&self, node: NodeId) -> &[(Label, NodeId)] {
        &self.edges[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

/// A group and its references: the places that one non-empty text must fill.
///
/// The graph has ordinary ways beside it for the empty capture and for a capture that is never
/// copied, so a block concerns only texts that occur at least twice.
pub(crate) struct Block {
    pub(crate) group: u32,
    pub(crate) ignore_case: bool,
    pub(crate) lengths: Lengths,
    /// Holds every symbol of the capture and of its copies.
    pub(crate) alphabet: SetId,
    /// Where the group opens, before those ways part.
    pub(crate) open: NodeId,
    /// Where the way for a capture that is never copied starts.
    pub(crate) uncopied: NodeId,
    /// The two ends of the group's own expression.
    pub(crate) inside: (NodeId, NodeId),
    /// The nodes before and after the capture, then those of each reference.
    pub(crate) places: Vec<(NodeId, NodeId)>,
    /// Each with a block of its references, whose first place stands for the one that it follows.
    pub(crate) lookaheads: Vec<(Lookahead, Block)>,
}

impl Block {
    /// How many references it has, with those in lookahead.
    pub(crate) fn references(&self) -> usize {
        let ahead = self.lookaheads.iter().map(|(_, block)| block.references());
        self.places.len() - 1 + ahead.sum::<usize>()
    }

    /// The lookaheads that follow the capture.
    pub(crate) fn after_capture(&self) -> impl Iterator<Item = Lookahead> {
        let all = self.lookaheads.iter().map(|&(lookahead, _)| lookahead);
        all.filter(|lookahead| lookahead.place == 0)
    }

    /// Whether it has to try texts that occur only once. The way for a capture that is never copied
    /// cannot tell that a negative lookahead finds no copy.
    pub(crate) fn tries_unique(&self) -> bool {
        self.after_capture().any(|lookahead| lookahead.is_negated)
    }
}

/// A lookahead with references to a block's group, which every way on from one of its places meets
/// after the same number of symbols. So it depends only on the occurrence that fills the place, and
/// the graph has an empty edge where it stands.
#[derive(Clone, Copy)]
pub(crate) struct Lookahead {
    pub(crate) place: usize,
    pub(crate) is_negated: bool,
    /// Holds at the ends of the place from which it finds its text without a copy.
    pub(crate) uncopied: Guard,
    pub(crate) ends: Ends,
}

/// The nodes between which a pattern, or a lookaround in it, is matched.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    /// Where a match starts and ends.
    pub(crate) of_match: (NodeId, NodeId),
    /// Where the record starts and ends: these loop over any symbol, before and after a match.
    pub(crate) of_record: (NodeId, NodeId),
}

/// The whole pattern, or a lookaround that holds blocks, less the lookaround inside it.
pub(crate) struct Region {
    pub(crate) ends: Ends,
    /// Among the graph's. No block can be reached from one after it.
    pub(crate) blocks: Range<usize>,
    /// The fact that the lookaround is, or `None` for the whole pattern.
    pub(super) fact: Option<usize>,
}

pub(crate) struct Graph {
    pub(super) edges: [Edges; 2],
    /// By node, whether a block's capture is held there.
    pub(super) held: Vec<bool>,
    /// The whole pattern's is the last.
    pub(crate) regions: Vec<Region>,
    pub(crate) blocks: Vec<Block>,
    pub(super) facts: Vec<Fact>,
    /// The fact of each lookaround that reads no capture.
    pub(super) plain_looks: FxHashMap<Pc, u32>,
    pub(super) sets: Sets,
    pub(super) alphabet: Alphabet,
}

impl Graph {
    pub(crate) fn blocks_of(&self, region: &Region) -> &[Block] {
        &self.blocks[region.blocks.clone()]
    }

    /// About the bytes that the automata which are cut from it take.
    pub(crate) fn memory(&self) -> usize {
        160 * self.held.len()
    }

    pub(crate) fn edges(&self, direction: Direction) -> &Edges {
        &self.edges[direction as usize]
    }

    pub(crate) fn is_held(&self, node: NodeId) -> bool {
        self.held[node as usize]
    }

    #[inline]
    pub(crate) fn has(&self, set: SetId, letter: Letter) -> bool {
        self.sets[set].contains(self.alphabet.examples[letter as usize])
    }

    pub(crate) fn letters(&self) -> usize {
        self.alphabet.examples.len()
    }

    /// The guard that holds where the lookaround at this instruction finds its text.
    pub(crate) fn look(&self, scope: Pc) -> Option<Guard> {
        let fact = *self.plain_looks.get(&scope)?;
        Some(Guard { fact, value: true })
    }
}
