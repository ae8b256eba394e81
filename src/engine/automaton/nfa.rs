//! The piece of a graph between some nodes, with sets of its nodes as machine words.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::graph::{Edges, Graph, Guard, Label, NodeId};
use crate::pattern::analysis::Lengths;
use crate::pattern::program::Letter;
use crate::text::boundaries::{Boundaries, Direction};

#[derive(Default)]
pub(crate) struct Nfa {
    /// A guard on an edge is numbered within `guards`.
    pub(crate) edges: Edges,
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

    /// The ways from `ins` to `outs`. With `bridges` they go through the stand-ins for captures and
    /// copies too, and so allow more than the pattern does.
    pub(crate) fn cut(
        graph: &Graph,
        direction: Direction,
        ins: &[NodeId],
        outs: &[NodeId],
        bridges: bool,
    ) -> Nfa {
        let is_open = |label: Label| bridges || label != Label::Bridge;
        // Nodes that lead to no way out are left out.
        let mut useful = FxHashSet::from_iter(outs.iter().copied());
        let mut stack = outs.to_vec();
        while let Some(node) = stack.pop() {
            for &(label, before) in graph.edges(direction.opposite()).leaving(node) {
                if is_open(label) && useful.insert(before) {
                    stack.push(before);
                }
            }
        }
        let (mut nodes, mut guards) = (Numbering::new(), Numbering::new());
        let ins = ins.iter().map(|&node| nodes.number(node)).collect();
        let (mut edges, mut from) = (Vec::new(), 0);
        while let Some(&node) = nodes.items.get(from as usize) {
            for &(label, to) in graph.edges(direction).leaving(node) {
                let label = match label {
                    _ if !is_open(label) || !useful.contains(&to) => continue,
                    Label::Bridge => Label::Empty,
                    Label::Guard(guard) => {
                        let fact = guards.number(guard);
                        Label::Guard(Guard { fact, value: true })
                    }
                    label => label,
                };
                edges.push((from, label, nodes.number(to)));
            }
            from += 1;
        }
        let outs = outs.iter().map(|&node| nodes.number(node)).collect();
        Nfa {
            edges: Edges::new(nodes.items.len(), edges),
            guards: guards.items,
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

    /// Words in a set of its nodes. In a state, a bit for each guard known to hold follows them.
    pub(crate) fn node_words(&self) -> usize {
        self.edges.nodes().div_ceil(64)
    }

    /// Puts on the stack where the letter leads from the nodes of the set.
    pub(super) fn read(&self, graph: &Graph, set: &[u64], letter: Letter, stack: &mut Vec<NodeId>) {
        for node in Nfa::members(&set[..self.node_words()]) {
            for &(label, to) in self.edges.leaving(node) {
                if matches!(label, Label::Symbol(symbols) if graph.has(symbols, letter)) {
                    stack.push(to);
                }
            }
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
        let holds = |guard: Guard| guards[guard.fact as usize / 64] >> (guard.fact % 64) & 1 != 0;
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
                    Label::Guard(guard) if !holds(guard) => is_blocked = true,
                    _ => stack.push(to),
                }
            }
        }
        (added, is_blocked)
    }

    /// Bounds on the length of a way from the first way in to the first way out. Any loop counts as
    /// making it unbounded.
    pub(crate) fn lengths(&self) -> Lengths {
        // A node is ready when all edges to it have been followed, which in a loop is never.
        let reversed = self.edges.reversed();
        let nodes = 0..reversed.nodes() as NodeId;
        let mut waiting = Vec::from_iter(nodes.map(|node| reversed.leaving(node).len()));
        let mut known: Vec<Option<Lengths>> = vec![None; waiting.len()];
        let mut ready = vec![(self.ins[0], Lengths::exactly(0))];
        while let Some((node, lengths)) = ready.pop()
            && waiting[node as usize] == 0
        {
            for &(label, to) in self.edges.leaving(node) {
                let step = Lengths::exactly(usize::from(matches!(label, Label::Symbol(_))));
                let all = known[to as usize].get_or_insert(lengths.then(step));
                *all = all.or(lengths.then(step));
                waiting[to as usize] -= 1;
                ready.extend((waiting[to as usize] == 0).then_some((to, *all)));
            }
        }
        let has_no_loop = waiting.iter().all(|&edges| edges == 0);
        let lengths = known[self.outs[0] as usize].filter(|_| has_no_loop);
        lengths.unwrap_or(Lengths::ANY)
    }
}

/// Numbers items in the order in which they are first met.
struct Numbering<T> {
    items: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    fn new() -> Self {
        let (items, numbers) = Default::default();
        Numbering { items, numbers }
    }

    fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() as u32 - 1
        })
    }
}

/// Distinct sets of nodes, all of one number of words, and numbered from 0.
#[derive(Default)]
pub(crate) struct NodeSets {
    pub(super) words: Vec<u64>,
    width: usize,
    numbers: HashTable<u32>,
}

impl NodeSets {
    /// The set's number, and whether it is new.
    pub(crate) fn number(&mut self, set: &[u64]) -> (u32, bool) {
        self.width = set.len();
        let count = self.numbers.len() as u32;
        let get = |&number: &u32| &self.words[number as usize * set.len()..][..set.len()];
        let hash = FxBuildHasher.hash_one(set);
        let rehash = |number: &u32| FxBuildHasher.hash_one(get(number));
        let entry = self.numbers.entry(hash, |known| get(known) == set, rehash);
        let number = *entry.or_insert(count).get();
        if number == count {
            self.words.extend_from_slice(set);
        }
        (number, number == count)
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }
}
