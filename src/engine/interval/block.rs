//! The search of one block: from the boundaries where it can start to those where it can end.
//!
//! Every repeated substring that occurs at a start is tried as the capture. A trial costs about as
//! much as the substring has occurrences, and all substrings together have O(n²).

use fixedbitset::FixedBitSet;

use super::Thresholds;
use super::class_run::ClassRun;
use super::gaps::Gaps;
use super::keys::KeyText;
use super::lookahead;
use super::marks::find_runs;
use super::repeats::{ROOT, Repeats};
use super::shape::{BlockPart, BlockShape};
use super::subject::Subject;
use super::tree::{Sides, Tree};
use super::trial::{Inside, Role, Trial, Trying};
use crate::engine::automaton::{Block, Graph, Nfa};
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::Lengths;
use crate::text::boundaries::{Boundaries, Direction, bits};
use crate::text::runs::Runs;

/// Lengths are checked against this many of the needed parts, those with the fewest places.
const WITNESSES: usize = 4;

pub(super) struct BlockSearch {
    pub(super) roles: Vec<Role>,
    /// The parts that can be first.
    pub(super) firsts: Vec<usize>,
    pub(super) repeats: Repeats,
    gaps: Gaps,
    inside: Inside,
    lengths: Lengths,
    spacing: Lengths,
    needed: Vec<usize>,
    /// Whether a trial can treat its occurrences as one set.
    can_be_dense: bool,
    direction: Direction,
    thresholds: Thresholds,
    alphabet: Runs,
    tried: FixedBitSet,
    path: Vec<u32>,
    tries_unique: bool,
    set: Boundaries,
}

impl BlockSearch {
    pub(super) fn new(
        graph: &Graph,
        block: &Block,
        direction: Direction,
        thresholds: Thresholds,
    ) -> BlockSearch {
        let shape = BlockShape::of(graph, block, direction);
        let (gaps, parts) = (
            Gaps::new(graph, &shape, direction, thresholds),
            &shape.parts,
        );
        let (first, last) = direction.order(block.inside);
        let inside = Nfa::between(graph, direction, &[first], &[last]);
        let (inside, lengths) = match ClassRun::of(&inside) {
            Some(run @ ClassRun { lengths, .. }) => (Inside::Run(run), lengths),
            None => (
                Inside::Tree(Box::new(Tree::new(graph, inside)), Vec::new()),
                block.lengths,
            ),
        };
        let is_alphabet = matches!(&inside, Inside::Run(run) if run.set == Some(block.alphabet));
        let indices = |test: fn(&BlockPart) -> bool| {
            (0..parts.len())
                .filter(|&index| test(&parts[index]))
                .collect()
        };
        BlockSearch {
            firsts: indices(|part| part.can_be_first),
            needed: indices(|part| part.is_needed),
            roles: lookahead::roles(graph, block, parts, thresholds),
            repeats: Repeats::default(),
            can_be_dense: is_alphabet && gaps.are_runs() && block.lookaheads.is_empty(),
            gaps,
            inside,
            lengths: Lengths {
                min: lengths.min.max(1),
                ..lengths
            },
            spacing: shape.spacing,
            direction,
            thresholds,
            alphabet: Runs::default(),
            tried: FixedBitSet::new(),
            path: Vec::new(),
            tries_unique: block.tries_unique()
                && parts
                    .iter()
                    .any(|part| part.place == 0 && part.can_be_first && part.can_be_last),
            set: Boundaries::default(),
        }
    }

    /// Finds a new record's repeats among the boundaries at which some part may start.
    pub(super) fn prepare<'m>(
        &mut self,
        block: &Block,
        subject: Subject,
        starts: impl Iterator<Item = &'m Boundaries>,
        keys: &mut KeyText,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (side, least) = (subject.sides(self.direction).along, self.lengths.min);
        meter.claim(side.boundaries().saturating_mul(4 + self.roles.len()))?;
        find_runs(&mut self.alphabet, side, block.alphabet);
        self.set.reset(side.boundaries());
        starts.for_each(|starts| self.set.unite(starts));
        for lookahead in self.roles.iter_mut().flat_map(|role| &mut role.lookaheads) {
            lookahead.prepare(subject, meter)?;
            lookahead.add_starts(self.direction, &mut self.set);
        }
        meter.afford(self.set.count().saturating_mul(16))?;
        let suffixes = &mut self.repeats.suffixes;
        self.set.list(&mut suffixes.order);
        suffixes
            .order
            .retain(|&at| self.alphabet.end(at as usize) - at as usize >= least);
        keys.read(subject.text, self.direction, block.ignore_case, meter)?;
        if least >= 4 && suffixes.order.len() >= self.thresholds.hashing {
            meter.spend(suffixes.order.len())?;
            keys.drop_unique(&mut suffixes.order, least);
        }
        meter.claim(suffixes.order.len().saturating_mul(48))?;
        super::suffixes::sort(
            suffixes,
            keys,
            self.lengths.max,
            self.thresholds.sorting * side.boundaries(),
            meter,
        )?;
        self.repeats.build(side.boundaries(), least);
        if !self.has_texts() {
            return Ok(());
        }
        match &mut self.inside {
            Inside::Run(run) => run.prepare(side),
            Inside::Tree(tree, _) => tree.clear(),
            Inside::Any => {}
        }
        self.gaps.prepare(side, meter)
    }

    /// Whether the record has any text to try.
    pub(super) fn has_texts(&self) -> bool {
        self.repeats.nodes.len() > 1 || self.tries_unique
    }

    /// Fills each role's `ends`, once its other sets are made.
    pub(super) fn search(&mut self, sides: Sides, meter: &mut Meter) -> Trying<()> {
        self.needed.sort_unstable_by_key(|&part| {
            self.roles[part]
                .enter
                .count()
                .min(self.roles[part].leave.count())
        });
        if self.tries_unique {
            self.try_unique(sides, meter)?;
        }
        self.tried.clear();
        self.tried.grow_and_insert(self.repeats.nodes.len());
        self.tried.insert(ROOT as usize);
        for first in 0..self.firsts.len() {
            let mut from = 0;
            while let Some(seed) = self.roles[self.firsts[first]].seeds.bits().next(from) {
                from = seed + 1;
                meter.report(seed, sides.along.boundaries());
                // Shorter captures go first: they find most ends, and found ends spare trials.
                let mut node = self.repeats.deepest(seed);
                self.path.clear();
                while !self.tried.put(node as usize) {
                    self.path.push(node);
                    node = self.repeats.nodes[node as usize].parent;
                }
                while let Some(node) = self.path.pop() {
                    self.try_node(sides, node, seed, meter)?;
                }
            }
        }
        Ok(())
    }

    /// Tries each capture that is longer than all repeats from its start. It can fill no other part.
    fn try_unique(&mut self, sides: Sides, meter: &mut Meter) -> Trying<()> {
        let part = self
            .roles
            .iter()
            .position(|role| role.part.place == 0)
            .unwrap_or(0);
        let mut trial = Trial {
            sides,
            direction: self.direction,
            repeats: &mut self.repeats,
            roles: &mut self.roles,
            inside: &mut self.inside,
            meter,
            node: ROOT,
            length: 0,
        };
        let mut from = 0;
        while let Some(seed) = trial.roles[part].seeds.bits().next(from)
            && trial.roles[part].leave.count() > 0
        {
            from = seed + 1;
            let repeated = trial.repeats.nodes[trial.repeats.deepest(seed) as usize].depth;
            let longest = self.lengths.max.min(self.alphabet.end(seed) - seed);
            for base in (self.lengths.min.max(repeated as usize + 1)..=longest).step_by(64) {
                let lengths = trial.roles[part].leave.bits().window(seed + base)
                    & bits(0, (longest - base) as isize);
                trial.meter.spend(1 + lengths.count_ones() as usize)?;
                for bit in Boundaries::ones(lengths) {
                    trial.length = base + bit;
                    trial.fill(part, seed)?;
                }
            }
        }
        Ok(())
    }

    fn try_node(&mut self, sides: Sides, node: u32, seed: usize, meter: &mut Meter) -> Trying<()> {
        let (repeat, boundaries) = (self.repeats.nodes[node as usize], sides.along.boundaries());
        let shortest = self
            .lengths
            .min
            .max(self.repeats.nodes[repeat.parent as usize].depth as usize + 1);
        let longest = (repeat.depth as usize)
            .min(self.lengths.max)
            .min(self.alphabet.end(seed) - seed)
            .min(boundaries / self.needed.len().max(2 - usize::from(self.tries_unique)));
        self.repeats.choose(node);
        let count = self.repeats.count();
        meter.spend(2)?;
        if count < self.needed.len() {
            return Ok(());
        }
        let seeds: usize = self
            .firsts
            .iter()
            .map(|&part| self.roles[part].seeds.count())
            .sum();
        let is_dense = self.can_be_dense
            && count.min(seeds).saturating_mul(self.thresholds.dense) > boundaries;
        let mut trial = Trial {
            sides,
            direction: self.direction,
            repeats: &mut self.repeats,
            roles: &mut self.roles,
            inside: &mut self.inside,
            meter,
            node,
            length: 0,
        };
        for base in (shortest..=longest).step_by(64) {
            let mut lengths = bits(0, (longest - base) as isize);
            // A trial of a set, or from few seeds, is cheaper than going through the occurrences.
            let limit = if is_dense {
                boundaries / 64
            } else {
                16 * seeds
            } * lengths.count_ones() as usize;
            for &part in self.needed.iter().take(WITNESSES) {
                let role = &trial.roles[part];
                if lengths != 0
                    && count.min(role.enter.count()).min(role.leave.count()) <= limit.max(64)
                {
                    lengths = trial.lengths_that_suit(part, base, lengths);
                }
            }
            for &part in self.needed.iter().take(WITNESSES) {
                lengths = trial.lengths_with_copies_ahead(part, base, lengths);
            }
            if lengths.count_ones() > 1 && self.spacing.max < boundaries && count <= limit {
                lengths = trial.lengths_with_spacing(self.spacing, base, lengths);
            }
            for bit in Boundaries::ones(lengths) {
                trial.length = base + bit;
                if is_dense {
                    trial.cross_all(self.gaps.runs(), &mut self.set)?;
                } else {
                    self.gaps.cross(&mut trial, &self.firsts)?;
                }
            }
        }
        Ok(())
    }
}
