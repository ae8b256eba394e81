//! In what orders a block's capture and references can be met.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::automaton::{Block, Graph, Label, Nfa, NodeId};
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::Direction;

/// The capture or one reference, as met in one direction.
#[derive(Clone, Copy, Debug, Default)]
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
    /// Whether every way through the block is known to meet it.
    pub(super) is_needed: bool,
    /// Whether some way may lead from it out of the block.
    pub(super) leaks: bool,
}

pub(super) struct BlockShape {
    pub(super) direction: Direction,
    pub(super) parts: Vec<BlockPart>,
    /// Whether the parts can be met only in the order of the list, starting with the first.
    pub(super) is_chain: bool,
    /// Every way through the block has two neighbouring parts with a gap of such a length.
    pub(super) spacing: Lengths,
}

impl BlockShape {
    pub(super) fn of(graph: &Graph, block: &Block, direction: Direction) -> BlockShape {
        let count = block.places.len();
        let befores = block.places.iter().map(|place| place.0);
        let by_node: FxHashMap<NodeId, usize> = befores.zip(0..).collect();
        let onwards = |place: &(NodeId, NodeId)| follow(graph, place.1, &by_node);
        let (next, leaks): (Vec<Vec<usize>>, Vec<bool>) = block.places.iter().map(onwards).unzip();
        // A capture that is never copied has its own way through the graph.
        let looks_ahead = block.after_capture().next().is_some();
        let ends = |place: usize| (place > 0 || looks_ahead) && leaks[place];
        // The places from the capture on, for as long as only one can come next.
        let mut order = vec![0];
        while let [only] = next[order[order.len() - 1]][..]
            && order.len() <= count
        {
            order.push(only);
        }
        // No way can avoid those up to the first at which the block can end.
        let first_end = order.iter().position(|&place| ends(place));
        let unavoidable = &order[..first_end.map_or(order.len(), |first_end| first_end + 1)];
        let needed = FxHashSet::from_iter(unavoidable.iter().copied());
        let gap = |pair: &[usize]| {
            let (from, to) = (block.places[pair[0]].1, block.places[pair[1]].0);
            Nfa::between(graph, Direction::Forward, &[from], &[to]).lengths()
        };
        let gaps = unavoidable.windows(2).take(8).map(gap);
        let spacing = gaps.min_by_key(|gap| gap.max - gap.min);
        // Backwards, a chain must not be entered in the middle.
        let is_row = order.len() == count && next[order[count - 1]].is_empty();
        let is_chain = is_row && (direction == Direction::Forward || needed.len() == count);
        if !is_row {
            order = (0..count).collect();
        }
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
                is_needed: needed.contains(&place),
                leaks: leaks[place],
            }
        };
        if direction == Direction::Backward {
            order.reverse();
        }
        BlockShape {
            parts: order.into_iter().map(part).collect(),
            direction,
            is_chain,
            spacing: spacing.unwrap_or(Lengths::ANY),
        }
    }

    /// The indices of the parts that pass a test.
    pub(super) fn indices(&self, test: impl Fn(&BlockPart) -> bool) -> Vec<usize> {
        let all = 0..self.parts.len();
        all.filter(|&index| test(&self.parts[index])).collect()
    }
}

/// The places that can be met next from a node, and whether the block can be left instead. It stops
/// at two, lest many places take quadratic time, and then supposes that the block can be left.
fn follow(graph: &Graph, from: NodeId, places: &FxHashMap<NodeId, usize>) -> (Vec<usize>, bool) {
    let (mut next, mut leaks) = (Vec::new(), false);
    let (mut seen, mut stack) = (FxHashSet::default(), vec![from]);
    while let Some(node) = stack.pop() {
        if !graph.is_held(node) {
            leaks = true;
            continue;
        }
        next.extend(places.get(&node));
        if next.len() > 1 {
            return (next, true);
        }
        for &(label, to) in graph.edges(Direction::Forward).leaving(node) {
            if label != Label::Bridge && seen.insert(to) {
                stack.push(to);
            }
        }
    }
    (next, leaks)
}
