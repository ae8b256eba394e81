//! Which occurrences of a capture can follow a gap that needs an automaton.
//!
//! A gap may join many parts to many, in loops too: a filled part is then a new start further
//! on, and since a capture is not empty, one pass from left to right is enough.
//!
//! It sweeps the text from the starts for as long as sweeping has cost O(1) for each occurrence.
//! Otherwise it traverses the interval tree, which costs O(p log n) word operations for p
//! occurrences however far apart they lie.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::repeats::count_before;
use super::tree::{self, Tree};
use super::trial::{Filled, Trial, Trying};
use crate::engine::automaton::{Graph, Nfa, StateId};

#[derive(Default)]
pub(super) struct RegularGap {
    tree: Tree,
    /// The part at its first port in, and at its first port out. In a loop they are the same.
    from: usize,
    to: usize,
    ports: usize,
    /// Symbols that may still be swept, and how many more each occurrence earns.
    credit: isize,
    wage: usize,
    /// For a traversal: the occurrences in order, and by occurrence and part whether it is filled.
    occurrences: Vec<u32>,
    filled: FixedBitSet,
    union: Vec<u64>,
}

impl RegularGap {
    pub(super) fn new(graph: &Graph, nfa: Nfa, (from, to): (usize, usize), wage: usize) -> Self {
        RegularGap {
            from,
            to,
            ports: nfa.ins.len(),
            wage,
            union: vec![0; nfa.node_words()],
            tree: Tree::new(graph, nfa),
            ..RegularGap::default()
        }
    }

    pub(super) fn prepare(&mut self, boundaries: usize) {
        self.tree.clear();
        // About what building the tree would cost.
        self.credit = (self.wage * boundaries) as isize;
    }

    /// Lists the occurrences that fill a part after this gap. In a loop the list is of no use.
    pub(super) fn cross(
        &mut self,
        trial: &mut Trial,
        from: &[Filled],
        to: &mut Vec<Filled>,
    ) -> Trying<()> {
        let earned = self.wage * trial.repeats.count();
        self.credit = self.credit.saturating_add_unsigned(earned);
        if self.credit > 0 {
            self.sweep(trial, from, to)
        } else {
            self.traverse(trial, from, to)
        }
    }

    /// Runs the automaton over the text, from the end of each filled occurrence until it dies.
    fn sweep(
        &mut self,
        trial: &mut Trial,
        mut from: &[Filled],
        to: &mut Vec<Filled>,
    ) -> Trying<()> {
        let (dfa, side) = (&mut self.tree.along, trial.subject.side(trial.direction));
        let (length, last) = (trial.length, trial.repeats.last());
        let end = |next: Option<&Filled>| next.map_or(usize::MAX, |next| next.at as usize + length);
        // In a loop, the filled parts from this index on are starts too.
        let mut fed = if self.from == self.to { 0 } else { usize::MAX };
        let (mut state, mut at, mut steps) = (StateId::DEAD, 0, 0);
        loop {
            if state == StateId::DEAD {
                at = end(from.first()).min(end(to.get(fed)));
            }
            if at > last {
                break;
            }
            while end(from.first()) == at {
                state = dfa.enter(side, state, from[0].part as usize - self.from);
                from = &from[1..];
            }
            while end(to.get(fed)) == at {
                state = dfa.enter(side, state, to[fed].part as usize - self.from);
                fed += 1;
            }
            state = dfa.settle(side, state, at);
            if trial.repeats.occurs_at(at) {
                for port in dfa.outs(state) {
                    trial.offer(self.to + port, at, to)?;
                }
            }
            state = dfa.read(side, state, at);
            at += 1;
            steps += 1;
            if steps % 64 == 0 {
                dfa.tidy([&mut state], 64, trial.meter)?;
            }
        }
        self.credit -= steps as isize;
        Ok(dfa.tidy([], steps % 64, trial.meter)?)
    }

    /// The index in `filled` of an occurrence in a part.
    fn flag(&self, occurrence: usize, part: usize) -> usize {
        occurrence * (self.to + self.ports - self.from) + part - self.from
    }

    /// Does what a sweep does, by way of the interval tree.
    fn traverse(&mut self, trial: &mut Trial, from: &[Filled], to: &mut Vec<Filled>) -> Trying<()> {
        trial.repeats.sorted().clone_into(&mut self.occurrences);
        let count = self.occurrences.len();
        let flags = self.flag(count, self.from);
        self.filled.grow(flags);
        self.filled.remove_range(..flags);
        let mut index = 0;
        for &Filled { at, part } in from {
            index += count_before(&self.occurrences[index..], at as usize);
            self.filled.insert(self.flag(index, part as usize));
        }
        self.visit(trial, 0..count, 0..count)?;
        let part = self.to as u32;
        for (index, &at) in self.occurrences.iter().enumerate() {
            if self.filled.contains(self.flag(index, self.to)) {
                to.push(Filled { at, part });
            }
        }
        Ok(())
    }

    /// Joins the ends of the occurrences `sources` to the starts of the occurrences `targets`,
    /// going straight to the tree's node that splits them. The recursion is at most 32 deep.
    fn visit(
        &mut self,
        trial: &mut Trial,
        sources: Range<usize>,
        targets: Range<usize>,
    ) -> Trying<()> {
        let start = |index: usize| self.occurrences[index] as usize;
        let end = |index: usize| start(index) + trial.length;
        if sources.is_empty() || targets.is_empty() || end(sources.start) > start(targets.end - 1) {
            return Ok(());
        }
        let low = end(sources.start).min(start(targets.start));
        let high = end(sources.end - 1).max(start(targets.end - 1));
        if low == high {
            return self.touch(trial, sources.start, targets.start);
        }
        let level = tree::level(low, high);
        let middle = high >> level << level;
        // The first of some occurrences that lies in the right half, once `offset` is added.
        let split = |all: Range<usize>, offset: usize| {
            all.start + self.occurrences[all].partition_point(|&at| at as usize + offset < middle)
        };
        let source = split(sources.clone(), trial.length);
        let target = split(targets.clone(), 0);
        self.visit(trial, sources.start..source, targets.start..target)?;
        if target < targets.end {
            self.push_across(trial, level, sources.start..source, target..targets.end)?;
        }
        self.visit(trial, source..sources.end, target..targets.end)
    }

    /// Unites the sets of the filled sources in a node's left half, and fills each target in its
    /// right half whose set meets that union.
    fn push_across(
        &mut self,
        trial: &mut Trial,
        level: usize,
        sources: Range<usize>,
        targets: Range<usize>,
    ) -> Trying<()> {
        let (reading, ports) = ((trial.subject, trial.direction), self.ports);
        let sets = (sources.len() + targets.len()) * ports;
        trial.meter.spend(4 + sets * self.union.len())?;
        let with_ports = |index| (0..ports).map(move |port| (index, port));
        self.union.fill(0);
        for (source, port) in sources.flat_map(with_ports) {
            if self.filled.contains(self.flag(source, self.from + port)) {
                let end = self.occurrences[source] as usize + trial.length;
                let set = self.tree.set(reading, (level, port, end), trial.meter)?;
                for (union, word) in self.union.iter_mut().zip(self.tree.sets.get(set)) {
                    *union |= word;
                }
            }
        }
        if self.union.iter().all(|&word| word == 0) {
            return Ok(());
        }
        for (target, port) in targets.flat_map(with_ports) {
            let (at, part) = (self.occurrences[target] as usize, self.to + port);
            if !self.filled.contains(self.flag(target, part)) && trial.suits(part, at) {
                let set = self.tree.set(reading, (level, port, at), trial.meter)?;
                if tree::meet(&self.union, self.tree.sets.get(set)) && trial.fill(part, at)? {
                    self.filled.insert(self.flag(target, part));
                }
            }
        }
        Ok(())
    }

    /// The empty gap, where one occurrence ends just where another starts.
    fn touch(&mut self, trial: &mut Trial, source: usize, target: usize) -> Trying<()> {
        let (sources, targets) = (self.flag(source, self.from), self.flag(target, self.to));
        let (dfa, side) = (&mut self.tree.along, trial.subject.side(trial.direction));
        let at = self.occurrences[target] as usize;
        let ports = (0..self.ports).filter(|port| self.filled.contains(sources + port));
        let state = ports.fold(StateId::DEAD, |state, port| dfa.enter(side, state, port));
        let state = dfa.settle(side, state, at);
        for port in dfa.outs(state) {
            if trial.fill(self.to + port, at)? {
                self.filled.insert(targets + port);
            }
        }
        Ok(dfa.tidy([], self.ports, trial.meter)?)
    }
}
