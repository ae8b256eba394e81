//! In what orders a block's capture and references can be met.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::automaton::{Block, Graph, Label, Nfa, NodeId};
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::Direction;

/// With more places than this, only a chain is studied closely.
const MOST_STUDIED: usize = 64;

/// The capture or one reference, as met in one direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct BlockPart {
    /// Its index among the block's places. The capture's is 0.
    pub(super) place: usize,
    pub(super) before: NodeId,
    pub(super) after: NodeId,
    /// Whether it can be the block's first part to be met, or its last.
    pub(super) can_be_first: bool,
    pub(super) can_be_last: bool,
    /// Whether no part can come before it, or after it.
    pub(super) is_first: bool,
    pub(super) is_last: bool,
    /// Whether every way through the block meets it.
    pub(super) is_needed: bool,
    /// Whether some way leads from it out of the block.
    pub(super) leaks: bool,
}

pub(super) struct BlockShape {
    pub(super) parts: Vec<BlockPart>,
    /// Whether the parts can be met only in the order of the list, starting with the first.
    pub(super) is_chain: bool,
    /// Every way through the block has two neighbouring parts with a gap of such a length.
    pub(super) spacing: Lengths,
}

impl BlockShape {
    pub(super) fn of(graph: &Graph, block: &Block, direction: Direction) -> BlockShape {
        let count = block.places.len();
        let by_node: FxHashMap<NodeId, usize> = (0..count)
            .map(|place| (block.places[place].0, place))
            .collect();
        let (next, leaks): (Vec<Vec<usize>>, Vec<bool>) = block
            .places
            .iter()
            .map(|place| follow(graph, place.1, &by_node))
            .unzip();
        // A capture that is never copied has its own way through the graph.
        let looks_ahead = block.lookaheads_of(0).next().is_some();
        let ends = |place: usize| (place > 0 || looks_ahead) && leaks[place];
        let mut order = vec![0];
        while let [only] = next[order[order.len() - 1]][..]
            && order.len() <= count
        {
            order.push(only);
        }
        let mut is_chain = order.len() == count && next[order[count - 1]].is_empty();
        let mut needed = vec![false; count];
        if is_chain {
            let first_end = order
                .iter()
                .position(|&place| ends(place))
                .unwrap_or(count - 1);
            order[..=first_end]
                .iter()
                .for_each(|&place| needed[place] = true);
            is_chain = direction == Direction::Forward || first_end == count - 1;
        } else {
            order = (0..count).collect();
            (0..count).for_each(|place| {
                needed[place] =
                    place == 0 || (count <= MOST_STUDIED && !ends_without(place, &next, ends))
            });
        }
        let gap = |place: usize| {
            let befores: Vec<NodeId> = next[place]
                .iter()
                .map(|&next| block.places[next].0)
                .collect();
            Nfa::between(
                graph,
                Direction::Forward,
                &[block.places[place].1],
                &befores,
            )
            .lengths()
        };
        let is_known = |place: &usize| {
            needed[*place] && !ends(*place) && (count <= MOST_STUDIED || next[*place].len() == 1)
        };
        let spacing = order
            .iter()
            .copied()
            .filter(is_known)
            .take(8)
            .map(gap)
            .min_by_key(|gap| gap.max - gap.min)
            .unwrap_or(Lengths::ANY);
        let part = |place: usize| {
            let (before, after) = direction.order(block.places[place]);
            let (can_be_first, can_be_last) = direction.order((place == 0, ends(place)));
            let (is_first, is_last) = direction.order((place == 0, next[place].is_empty()));
            BlockPart {
                place,
                before,
                after,
                can_be_first,
                can_be_last,
                is_first,
                is_last,
                is_needed: needed[place],
                leaks: leaks[place],
            }
        };
        if direction == Direction::Backward {
            order.reverse();
        }
        BlockShape {
            parts: order.into_iter().map(part).collect(),
            is_chain,
            spacing,
        }
    }
}

/// The places that can be met next from a node, and whether the block can be left instead. With
/// very many places it stops at two, and then says that the block can be left.
fn follow(graph: &Graph, from: NodeId, places: &FxHashMap<NodeId, usize>) -> (Vec<usize>, bool) {
    let (mut next, mut leaks) = (Vec::new(), false);
    let (mut seen, mut stack) = (FxHashSet::default(), vec![from]);
    while let Some(node) = stack.pop() {
        if !graph.is_held(node) {
            leaks = true;
            continue;
        }
        next.extend(places.get(&node));
        if next.len() > 1 && places.len() > MOST_STUDIED {
            return (next, true);
        }
        let edges = graph.edges(Direction::Forward).leaving(node).iter();
        stack.extend(
            edges
                .filter(|edge| edge.0 != Label::Bridge && seen.insert(edge.1))
                .map(|edge| edge.1),
        );
    }
    (next, leaks)
}

/// Whether some way from the capture to an end avoids this place.
fn ends_without(avoided: usize, next: &[Vec<usize>], ends: impl Fn(usize) -> bool) -> bool {
    let (mut seen, mut stack) = (1u64 << avoided, vec![0]);
    while let Some(place) = stack.pop() {
        if seen >> place & 1 == 0 {
            if ends(place) {
                return true;
            }
            seen |= 1 << place;
            stack.extend(&next[place]);
        }
    }
    false
}
