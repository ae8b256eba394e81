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

use super::tree::{self, Tree};
use super::trial::{Filled, Trial, Trying};
use crate::engine::automaton::{Graph, Nfa, StateId};

pub(super) struct RegularGap {
    tree: Tree,
    /// The parts at its ports in and out. In a loop they are the same.
    from: Range<usize>,
    to: Range<usize>,
    /// Symbols that may still be swept, and how many more each occurrence earns.
    credit: isize,
    wage: usize,
    occurrences: Vec<u32>,
    /// By occurrence and part, whether it is filled.
    filled: FixedBitSet,
    union: Vec<u64>,
}

impl RegularGap {
    pub(super) fn new(
        graph: &Graph,
        nfa: Nfa,
        from: Range<usize>,
        to: Range<usize>,
        wage: usize,
    ) -> RegularGap {
        let union = vec![0; nfa.node_words()];
        RegularGap {
            tree: Tree::new(graph, nfa),
            from,
            to,
            credit: 0,
            wage,
            occurrences: Vec::new(),
            filled: FixedBitSet::new(),
            union,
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
        self.credit = self
            .credit
            .saturating_add_unsigned(self.wage * trial.repeats.count());
        if self.credit > 0 {
            self.sweep(trial, from, to)
        } else {
            self.traverse(trial, from, to)
        }
    }

    fn sweep(
        &mut self,
        trial: &mut Trial,
        mut from: &[Filled],
        to: &mut Vec<Filled>,
    ) -> Trying<()> {
        let (dfa, side, length, last) = (
            &mut self.tree.along,
            trial.sides.along,
            trial.length,
            trial.repeats.last(),
        );
        let end = |filled: Option<&Filled>| {
            filled.map_or(usize::MAX, |filled| filled.at as usize + length)
        };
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
                state = dfa.enter(side, state, from[0].part as usize - self.from.start);
                from = &from[1..];
            }
            while end(to.get(fed)) == at {
                state = dfa.enter(side, state, to[fed].part as usize - self.from.start);
                fed += 1;
            }
            state = dfa.settle(side, state, at);
            if trial.repeats.occurs_at(at) {
                for part in dfa.outs(state).map(|port| self.to.start + port) {
                    if trial.fill(part, at)? {
                        to.push(Filled {
                            at: at as u32,
                            part: part as u32,
                        });
                    }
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

    fn flag(&self, occurrence: usize, part: usize) -> usize {
        occurrence * (self.to.end - self.from.start) + part - self.from.start
    }

    fn traverse(&mut self, trial: &mut Trial, from: &[Filled], to: &mut Vec<Filled>) -> Trying<()> {
        self.occurrences.clear();
        self.occurrences.extend_from_slice(trial.repeats.sorted());
        let (count, flags) = (
            self.occurrences.len(),
            self.flag(self.occurrences.len(), self.from.start),
        );
        self.filled.grow(flags);
        self.filled.remove_range(..flags);
        let mut occurrence = 0;
        for filled in from {
            occurrence += self.occurrences[occurrence..]
                .iter()
                .take_while(|&&at| at < filled.at)
                .count();
            self.filled
                .insert(self.flag(occurrence, filled.part as usize));
        }
        self.visit(trial, 0..count, 0..count)?;
        let part = self.to.start;
        let filled =
            (0..count).filter(|&occurrence| self.filled.contains(self.flag(occurrence, part)));
        to.extend(filled.map(|occurrence| Filled {
            at: self.occurrences[occurrence],
            part: part as u32,
        }));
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
        let (ends, starts) = (
            &self.occurrences[sources.clone()],
            &self.occurrences[targets.clone()],
        );
        let (Some((&first_end, &last_end)), Some((&first_start, &last_start))) = (
            ends.first().zip(ends.last()),
            starts.first().zip(starts.last()),
        ) else {
            return Ok(());
        };
        let (first_end, last_end) = (
            first_end as usize + trial.length,
            last_end as usize + trial.length,
        );
        let (low, high) = (
            first_end.min(first_start as usize),
            last_end.max(last_start as usize),
        );
        if first_end > last_start as usize {
            return Ok(());
        } else if low == high {
            return self.touch(trial, sources.start, targets.start);
        }
        let level = tree::level(low, high);
        let middle = high >> level << level;
        let source =
            sources.start + ends.partition_point(|&at| at as usize + trial.length < middle);
        let target = targets.start + starts.partition_point(|&at| (at as usize) < middle);
        self.visit(trial, sources.start..source, targets.start..target)?;
        if target < targets.end {
            self.push_across(trial, level, sources.start..source, target..targets.end)?;
        }
        self.visit(trial, source..sources.end, target..targets.end)
    }

    fn push_across(
        &mut self,
        trial: &mut Trial,
        level: usize,
        sources: Range<usize>,
        targets: Range<usize>,
    ) -> Trying<()> {
        trial
            .meter
            .spend(4 + (sources.len() + targets.len()) * self.to.len() * self.union.len())?;
        self.union.fill(0);
        for (source, part) in
            sources.flat_map(|source| self.from.clone().map(move |part| (source, part)))
        {
            if self.filled.contains(self.flag(source, part)) {
                let end = self.occurrences[source] as usize + trial.length;
                let set =
                    self.tree
                        .set(trial.sides, level, part - self.from.start, end, trial.meter)?;
                self.union
                    .iter_mut()
                    .zip(set)
                    .for_each(|(union, word)| *union |= word);
            }
        }
        if self.union.iter().all(|&word| word == 0) {
            return Ok(());
        }
        for (target, part) in
            targets.flat_map(|target| self.to.clone().map(move |part| (target, part)))
        {
            let (at, flag) = (self.occurrences[target] as usize, self.flag(target, part));
            if !self.filled.contains(flag)
                && trial.suits(part, at)
                && tree::meet(
                    &self.union,
                    self.tree
                        .set(trial.sides, level, part - self.to.start, at, trial.meter)?,
                )
                && trial.fill(part, at)?
            {
                self.filled.insert(flag);
            }
        }
        Ok(())
    }

    /// The empty gap, where one occurrence ends just where another starts.
    fn touch(&mut self, trial: &mut Trial, source: usize, target: usize) -> Trying<()> {
        let (side, at) = (trial.sides.along, self.occurrences[target] as usize);
        let (sources, targets) = (
            self.flag(source, self.from.start),
            self.flag(target, self.to.start),
        );
        let dfa = &mut self.tree.along;
        let ports = (0..self.from.len()).filter(|port| self.filled.contains(sources + port));
        let state = ports.fold(StateId::DEAD, |state, port| dfa.enter(side, state, port));
        let state = dfa.settle(side, state, at);
        for port in dfa.outs(state) {
            if trial.fill(self.to.start + port, at)? {
                self.filled.insert(targets + port);
            }
        }
        Ok(dfa.tidy([], self.from.len(), trial.meter)?)
    }
}
