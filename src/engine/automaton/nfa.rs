//! The piece of a graph between some nodes, with sets of its nodes as machine words.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Edges, Graph, Guard, Label, NodeId};
use crate::pattern::analysis::Lengths;
use crate::pattern::program::Letter;
use crate::text::boundaries::{Boundaries, Direction};

#[derive(Clone)]
pub(crate) struct Nfa {
    /// A guard on an edge is numbered within `guards`.
    edges: Edges<Label>,
    pub(crate) guards: Vec<Guard>,
    /// The nodes at which it is entered and left. Their places in these lists are its ports.
    pub(crate) ins: Vec<NodeId>,
    pub(crate) outs: Vec<NodeId>,
}

impl Nfa {
    /// The ways from `ins` to `outs` that cross neither a capture nor a copy.
    pub(crate) fn between(
        graph: &Graph,
        direction: Direction,
        ins: &[NodeId],
        outs: &[NodeId],
    ) -> Nfa {
        Nfa::cut(graph, direction, ins, outs, false)
    }

    /// All ways from `ins` to `outs`, with stand-ins for captures and copies. It allows too much.
    pub(crate) fn outline(
        graph: &Graph,
        direction: Direction,
        ins: &[NodeId],
        outs: &[NodeId],
    ) -> Nfa {
        Nfa::cut(graph, direction, ins, outs, true)
    }

    fn cut(
        graph: &Graph,
        direction: Direction,
        ins: &[NodeId],
        outs: &[NodeId],
        bridges: bool,
    ) -> Nfa {
        let is_open = |label: Label| bridges || label != Label::Bridge;
        let (mut useful, mut stack): (FxHashSet<NodeId>, Vec<NodeId>) =
            (outs.iter().copied().collect(), outs.to_vec());
        while let Some(node) = stack.pop() {
            let edges = graph.edges(direction.opposite()).leaving(node).iter();
            stack.extend(
                edges
                    .filter(|&&(label, to)| is_open(label) && useful.insert(to))
                    .map(|edge| edge.1),
            );
        }
        let (mut numbers, mut nodes) = (FxHashMap::default(), Vec::new());
        let mut number = |node: NodeId, nodes: &mut Vec<NodeId>| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                (nodes.len() - 1) as NodeId
            })
        };
        let ins: Vec<NodeId> = ins.iter().map(|&node| number(node, &mut nodes)).collect();
        let (mut edges, mut guards, mut guard_numbers, mut from) =
            (Vec::new(), Vec::new(), FxHashMap::default(), 0);
        while let Some(&node) = nodes.get(from as usize) {
            for &(label, to) in graph
                .edges(direction)
                .leaving(node)
                .iter()
                .filter(|&&(label, to)| is_open(label) && useful.contains(&to))
            {
                let label = match label {
                    Label::Bridge => Label::Empty,
                    Label::Guard(guard) => {
                        let fact = *guard_numbers.entry(guard).or_insert_with(|| {
                            guards.push(guard);
                            guards.len() as u32 - 1
                        });
                        Label::Guard(Guard { fact, value: true })
                    }
                    label => label,
                };
                edges.push((from, label, number(to, &mut nodes)));
            }
            from += 1;
        }
        let outs: Vec<NodeId> = outs.iter().map(|&node| number(node, &mut nodes)).collect();
        Nfa {
            edges: Edges::new(nodes.len(), edges),
            guards,
            ins,
            outs,
        }
    }

    /// The same nodes, read the other way.
    pub(crate) fn reversed(&self) -> Nfa {
        Nfa {
            edges: self.edges.reversed(),
            guards: self.guards.clone(),
            ins: self.outs.clone(),
            outs: self.ins.clone(),
        }
    }

    pub(crate) fn edges(&self) -> &Edges<Label> {
        &self.edges
    }

    /// Words in a set of its nodes. In a state, a bit for each guard known to hold follows them.
    pub(crate) fn node_words(&self) -> usize {
        self.edges.nodes().div_ceil(64)
    }

    /// Puts on the stack where the letter leads from the nodes of the set.
    pub(super) fn read(&self, graph: &Graph, set: &[u64], letter: Letter, stack: &mut Vec<NodeId>) {
        for node in Nfa::members(&set[..self.node_words()]) {
            let reads = |label: Label| matches!(label, Label::Symbol(symbols) if graph.has(symbols, letter));
            stack.extend(
                self.edges
                    .leaving(node)
                    .iter()
                    .filter(|edge| reads(edge.0))
                    .map(|edge| edge.1),
            );
        }
    }

    pub(super) fn members(set: &[u64]) -> impl Iterator<Item = NodeId> {
        set.iter().enumerate().flat_map(|(index, &word)| {
            Boundaries::ones(word).map(move |bit| (index * 64 + bit) as NodeId)
        })
    }

    /// Adds the stack's nodes to the set, and all that follows from them without a symbol. Gives
    /// the number of nodes added, and whether a guard that is not known to hold was in the way.
    pub(super) fn close(&self, set: &mut [u64], stack: &mut Vec<NodeId>) -> (usize, bool) {
        let (nodes, guards) = set.split_at_mut(self.node_words());
        let (mut added, mut is_blocked) = (0, false);
        while let Some(node) = stack.pop() {
            let (word, bit) = (&mut nodes[node as usize / 64], 1 << (node % 64));
            if *word & bit != 0 {
                continue;
            }
            *word |= bit;
            added += 1;
            for &(label, to) in self.edges.leaving(node) {
                match label {
                    Label::Symbol(_) => {}
                    Label::Guard(Guard { fact, .. })
                        if guards[fact as usize / 64] >> (fact % 64) & 1 == 0 =>
                    {
                        is_blocked = true
                    }
                    _ => stack.push(to),
                }
            }
        }
        (added, is_blocked)
    }

    /// Bounds on the length of a way through. Any loop counts as making it unbounded.
    pub(crate) fn lengths(&self) -> Lengths {
        let nodes = self.edges.nodes();
        let mut waiting = vec![0u32; nodes];
        (0..nodes as NodeId)
            .flat_map(|node| self.edges.leaving(node))
            .for_each(|edge| waiting[edge.1 as usize] += 1);
        let mut ready: VecDeque<NodeId> = (0..nodes as NodeId)
            .filter(|&node| waiting[node as usize] == 0)
            .collect();
        let mut lengths: Vec<Option<Lengths>> = vec![None; nodes];
        self.ins
            .iter()
            .for_each(|&node| lengths[node as usize] = Some(Lengths::exactly(0)));
        while let Some(node) = ready.pop_front() {
            for &(label, to) in self.edges.leaving(node) {
                let step = Lengths::exactly(usize::from(matches!(label, Label::Symbol(_))));
                let extended = lengths[node as usize].map(|lengths| lengths.then(step));
                lengths[to as usize] = extended
                    .into_iter()
                    .chain(lengths[to as usize])
                    .reduce(Lengths::or);
                waiting[to as usize] -= 1;
                ready.extend((waiting[to as usize] == 0).then_some(to));
            }
        }
        let all = self
            .outs
            .iter()
            .filter_map(|&node| lengths[node as usize])
            .reduce(Lengths::or);
        all.filter(|_| waiting.iter().all(|&count| count == 0))
            .unwrap_or(Lengths::ANY)
    }
}
