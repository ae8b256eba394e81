//! The search of one block: from the boundaries where it can start to those where it can end.
//!
//! Every repeated substring that occurs at a start is tried as the capture. A trial costs about as
//! much as the substring has occurrences, and all substrings together have O(n²).

use fixedbitset::FixedBitSet;

use super::class_run::{ClassRun, find_runs};
use super::gaps::Gaps;
use super::lengths::in_words;
use super::repeats::ROOT;
use super::shape::BlockShape;
use super::suffixes::Keys;
use super::tree::Tree;
use super::trial::{Inside, Parts, Role, Trying};
use super::{Subject, Thresholds};
use crate::engine::automaton::{Block, Graph, Nfa, NodeId};
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::{Boundaries, Direction};
use crate::text::runs::Runs;

/// Lengths are checked against this many of the needed parts, those with the fewest places.
const WITNESSES: usize = 4;

pub(super) struct BlockSearch {
    pub(super) parts: Parts,
    /// Whether the repeats are those of the present record.
    pub(super) is_prepared: bool,
    gaps: Gaps,
    /// Those of a capture that is not empty.
    lengths: Lengths,
    spacing: Lengths,
    /// The parts that every way through the block meets.
    needed: Vec<usize>,
    /// Whether a trial can treat its occurrences as one set.
    can_be_dense: bool,
    /// Whether texts that occur only once have to be tried too.
    tries_unique: bool,
    thresholds: Thresholds,
    /// How far the symbols that a capture can hold lead from each boundary.
    alphabet: Runs,
}

impl BlockSearch {
    /// The text before the block is swept from the `sources`.
    pub(super) fn new(
        graph: &Graph,
        block: &Block,
        direction: Direction,
        sources: &[NodeId],
        thresholds: Thresholds,
    ) -> BlockSearch {
        let shape = BlockShape::of(graph, block, direction);
        let gaps = Gaps::new(graph, &shape, thresholds);
        let mut parts = Parts::new(graph, block, &shape, sources, thresholds);
        let (first, last) = direction.order(block.inside);
        let inside = Nfa::between(graph, direction, &[first], &[last]);
        let run = ClassRun::of(&inside);
        let mut lengths = run.as_ref().map_or(block.lengths, |run| run.lengths);
        lengths.min = lengths.min.max(1);
        let is_alphabet = run.as_ref().and_then(|run| run.set) == Some(block.alphabet);
        parts.inside = match run {
            Some(run) => Inside::Run(run),
            None => Inside::Tree(Box::new(Tree::new(graph, inside))),
        };
        let capture = shape.parts[parts.capture];
        let can_stand_alone = capture.can_be_first && capture.can_be_last;
        BlockSearch {
            is_prepared: false,
            lengths,
            spacing: shape.spacing,
            needed: shape.indices(|part| part.is_needed),
            can_be_dense: is_alphabet && gaps.are_runs() && block.lookaheads.is_empty(),
            tries_unique: block.tries_unique() && can_stand_alone,
            thresholds,
            alphabet: Runs::default(),
            parts,
            gaps,
        }
    }

    /// Finds a new record's repeats among the boundaries at which some part may start.
    pub(super) fn prepare<'m>(
        &mut self,
        block: &Block,
        subject: Subject,
        masks: impl Iterator<Item = &'m Boundaries>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (parts, least) = (&mut self.parts, self.lengths.min);
        let side = subject.side(parts.direction);
        meter.claim(side.boundaries().saturating_mul(4 + parts.roles.len()))?;
        find_runs(&mut self.alphabet, side, block.alphabet);
        let (mut set, mut starts) = (Boundaries::default(), Vec::new());
        set.reset(side.boundaries());
        masks.for_each(|mask| set.unite(mask));
        for lookahead in parts.roles.iter_mut().flat_map(|role| &mut role.lookaheads) {
            lookahead.prepare(subject, meter)?;
            lookahead.add_starts(parts.direction, &mut set);
        }
        meter.afford(set.count().saturating_mul(16))?;
        set.list(&mut starts);
        starts.retain(|&at| self.alphabet.end(at as usize) - at as usize >= least);
        let keys = Keys::read(subject.text, parts.direction, block.ignore_case, meter)?;
        meter.spend(keys.drop_unique(&mut starts, least))?;
        meter.claim(starts.len().saturating_mul(48))?;
        let budget = self.thresholds.sorting * side.boundaries();
        let suffixes = keys.sort(starts, self.lengths.max, budget, meter)?;
        parts.repeats.build(suffixes, side.boundaries(), least);
        if !self.has_texts() {
            return Ok(());
        }
        match &mut self.parts.inside {
            Inside::Run(run) => run.prepare(side),
            Inside::Tree(tree) => tree.clear(),
            Inside::Any => {}
        }
        self.gaps.prepare(side, meter)
    }

    /// Whether the record has any text to try.
    pub(super) fn has_texts(&self) -> bool {
        self.parts.repeats.nodes.len() > 1 || self.tries_unique
    }

    /// Fills each role's `ends`, after [`Parts::reset`].
    pub(super) fn search(&mut self, subject: Subject, meter: &mut Meter) -> Trying<()> {
        let places = |role: &Role| role.enter.count.min(role.leave.count());
        let roles = &self.parts.roles;
        self.needed.sort_by_cached_key(|&part| places(&roles[part]));
        if self.tries_unique {
            self.try_unique(subject, meter)?;
        }
        let mut tried = FixedBitSet::with_capacity(self.parts.repeats.nodes.len());
        tried.insert(ROOT as usize);
        let mut path = Vec::new();
        for first in self.parts.firsts.clone() {
            let mut from = 0;
            while let Some(seed) = self.parts.roles[first].seeds.bits.next(from) {
                from = seed + 1;
                meter.report(seed, subject.text.len() + 1);
                // Shorter captures go first: they find most ends, and found ends spare trials.
                let mut node = self.parts.repeats.deepest(seed);
                while !tried.put(node as usize) {
                    path.push(node);
                    node = self.parts.repeats.nodes[node as usize].parent;
                }
                while let Some(node) = path.pop() {
                    self.try_node(subject, node, seed, meter)?;
                }
            }
        }
        Ok(())
    }

    /// Tries each capture that is longer than all repeats from its start. It can fill no other part.
    fn try_unique(&mut self, subject: Subject, meter: &mut Meter) -> Trying<()> {
        let part = self.parts.capture;
        self.parts.repeats.choose(ROOT);
        let mut trial = self.parts.trial(subject, meter);
        // Ends that are found are taken out, so the last one that is still wanted only falls.
        let (mut from, mut last_end) = (0, subject.text.len());
        while let Some(seed) = trial.roles[part].seeds.bits.next(from)
            && let Some(end) = trial.roles[part].leave.previous(last_end + 1)
        {
            (from, last_end) = (seed + 1, end);
            let shortest = self.lengths.min.max(trial.repeats.longest(seed) + 1);
            let room = self.alphabet.end(seed).min(end).saturating_sub(seed);
            for (base, lengths) in in_words(shortest, self.lengths.max.min(room)) {
                let lengths = lengths & trial.roles[part].leave.window(seed + base);
                trial.meter.spend(1 + lengths.count_ones() as usize)?;
                for bit in Boundaries::ones(lengths) {
                    trial.length = base + bit;
                    trial.fill(part, seed)?;
                }
            }
        }
        Ok(())
    }

    /// Tries the texts of one node of the repeats, which occurs at the seed.
    fn try_node(
        &mut self,
        subject: Subject,
        node: u32,
        seed: usize,
        meter: &mut Meter,
    ) -> Trying<()> {
        let (parts, boundaries) = (&mut self.parts, subject.text.len() + 1);
        let (shortest, longest) = parts.repeats.choose(node);
        let count = parts.repeats.count();
        meter.spend(2)?;
        if count < self.needed.len() {
            return Ok(());
        }
        // The needed parts do not overlap, so together they have to fit in the record.
        let share = boundaries / self.needed.len().max(2 - usize::from(self.tries_unique));
        let room = share.min(self.alphabet.end(seed) - seed);
        let longest = longest.min(self.lengths.max).min(room);
        let firsts = parts.firsts.iter().map(|&part| &parts.roles[part]);
        let seeds: usize = firsts.map(|role| role.seeds.count).sum();
        let is_dense = self.can_be_dense
            && count.min(seeds).saturating_mul(self.thresholds.dense) > boundaries;
        // A trial of a set, or from few seeds, is cheaper than going through the occurrences.
        let trial_cost = match is_dense {
            true => boundaries / 64,
            false => 16 * seeds,
        };
        let mut trial = parts.trial(subject, meter);
        for (base, mut lengths) in in_words(shortest.max(self.lengths.min), longest) {
            let limit = trial_cost * lengths.count_ones() as usize;
            for &part in self.needed.iter().take(WITNESSES) {
                if lengths != 0 && count.min(trial.roles[part].enter.count) <= limit.max(64) {
                    lengths = trial.lengths_that_suit(part, base, lengths);
                }
            }
            if lengths.count_ones() > 1 && self.spacing.max < boundaries && count <= limit {
                lengths = trial.lengths_with_spacing(self.spacing, base, lengths);
            }
            for bit in Boundaries::ones(lengths) {
                trial.length = base + bit;
                match is_dense {
                    true => self.gaps.cross_as_set(&mut trial)?,
                    false => self.gaps.cross(&mut trial)?,
                }
            }
        }
        Ok(())
    }
}
