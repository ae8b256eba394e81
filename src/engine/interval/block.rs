//! The search of one block: from the boundaries where it can start to those where it can end.
//!
//! Every repeated substring that occurs at a start is tried as the capture. A trial costs about as
//! much as the substring has occurrences, and all substrings together have O(n²).

use fixedbitset::FixedBitSet;

use super::Thresholds;
use super::class_run::ClassRun;
use super::keys::Keys;
use super::marks::find_runs;
use super::regular_gap::RegularGap;
use super::repeats::{ROOT, Repeats};
use super::shape::{Part, Shape};
use super::tree::{Sides, Tree};
use super::trial::{Filled, Inside, Role, Step, Trial};
use crate::engine::automaton::{Block, Graph, Nfa, NodeId};
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::Lengths;
use crate::text::Text;
use crate::text::boundaries::{Boundaries, Direction, bits};
use crate::text::runs::Runs;

/// Lengths are checked against this many of the needed parts, those with the fewest places.
const WITNESSES: usize = 4;

enum Gap {
    Run(ClassRun),
    Regular(Box<RegularGap>),
}

pub(super) struct BlockSearch {
    pub(super) roles: Vec<Role>,
    /// The parts that can be first.
    pub(super) firsts: Vec<usize>,
    pub(super) repeats: Repeats,
    /// In a chain, one after each part but the last. Otherwise one that joins all parts.
    gaps: Vec<Gap>,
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
    filled: [Vec<Filled>; 2],
    set: Boundaries,
}

impl BlockSearch {
    pub(super) fn new(
        graph: &Graph,
        block: &Block,
        direction: Direction,
        thresholds: Thresholds,
    ) -> BlockSearch {
        let Shape {
            parts,
            is_chain,
            spacing,
        } = Shape::of(graph, block, direction);
        let nfa = |ins: &[NodeId], outs: &[NodeId]| Nfa::between(graph, direction, ins, outs);
        let regular = |nfa, from, to| {
            Gap::Regular(Box::new(RegularGap::new(
                graph,
                nfa,
                from,
                to,
                thresholds.sweeping,
            )))
        };
        let link = |index: usize| {
            let nfa = nfa(&[parts[index].after], &[parts[index + 1].before]);
            // Where a way leads out of the block, the part's mask does not vouch for a guard.
            match ClassRun::of(&nfa).filter(|run| !(run.starts_guarded && parts[index].leaks)) {
                Some(run) => Gap::Run(run),
                None => regular(nfa, index..index + 1, index + 1..index + 2),
            }
        };
        let gaps: Vec<Gap> = if is_chain {
            (0..parts.len() - 1).map(link).collect()
        } else {
            let (afters, befores): (Vec<NodeId>, Vec<NodeId>) =
                parts.iter().map(|part| (part.after, part.before)).unzip();
            vec![regular(
                nfa(&afters, &befores),
                0..parts.len(),
                0..parts.len(),
            )]
        };
        let (first, last) = direction.order(block.inside);
        let inside = nfa(&[first], &[last]);
        let (inside, lengths) = match ClassRun::of(&inside) {
            Some(run @ ClassRun { lengths, .. }) => (Inside::Run(run), lengths),
            None => (
                Inside::Tree(Box::new(Tree::new(graph, inside)), Vec::new()),
                block.lengths,
            ),
        };
        let is_alphabet = matches!(&inside, Inside::Run(run) if run.set == Some(block.alphabet));
        let indices = |test: fn(&Part) -> bool| {
            (0..parts.len())
                .filter(|&index| test(&parts[index]))
                .collect()
        };
        BlockSearch {
            firsts: indices(|part| part.can_be_first),
            needed: indices(|part| part.is_needed),
            roles: parts.iter().map(|&part| Role::new(part)).collect(),
            repeats: Repeats::default(),
            can_be_dense: is_alphabet && gaps.iter().all(|gap| matches!(gap, Gap::Run(_))),
            gaps,
            inside,
            lengths: Lengths {
                min: lengths.min.max(1),
                ..lengths
            },
            spacing,
            direction,
            thresholds,
            alphabet: Runs::default(),
            tried: FixedBitSet::new(),
            path: Vec::new(),
            filled: Default::default(),
            set: Boundaries::default(),
        }
    }

    /// Finds a new record's repeats among the boundaries at which some part may start.
    pub(super) fn prepare<'m>(
        &mut self,
        block: &Block,
        text: Text,
        sides: Sides,
        starts: impl Iterator<Item = &'m Boundaries>,
        keys: &mut Keys,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (side, least) = (sides.along, self.lengths.min);
        meter.claim(side.boundaries().saturating_mul(4 + self.roles.len()))?;
        find_runs(&mut self.alphabet, side, block.alphabet);
        self.set.reset(side.boundaries());
        starts.for_each(|starts| self.set.unite(starts));
        meter.afford(self.set.count().saturating_mul(16))?;
        let suffixes = &mut self.repeats.suffixes;
        self.set.list(&mut suffixes.order);
        suffixes
            .order
            .retain(|&at| self.alphabet.end(at as usize) - at as usize >= least);
        keys.read(text, self.direction, block.ignore_case, meter)?;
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
        if self.repeats.nodes.len() == 1 {
            return Ok(());
        }
        match &mut self.inside {
            Inside::Run(run) => run.prepare(side),
            Inside::Tree(tree, _) => tree.clear(),
        }
        for gap in &mut self.gaps {
            match gap {
                Gap::Run(run) => run.prepare(side),
                Gap::Regular(regular) => regular.prepare(side.boundaries()),
            }
            meter.spend(side.boundaries() / 16)?;
        }
        Ok(())
    }

    /// Fills each role's `ends`, once its other sets are made.
    pub(super) fn search(&mut self, sides: Sides, meter: &mut Meter) -> Step<()> {
        self.needed.sort_unstable_by_key(|&part| {
            self.roles[part]
                .enter
                .count()
                .min(self.roles[part].leave.count())
        });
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

    fn try_node(&mut self, sides: Sides, node: u32, seed: usize, meter: &mut Meter) -> Step<()> {
        let (own, boundaries) = (self.repeats.nodes[node as usize], sides.along.boundaries());
        let shortest = self
            .lengths
            .min
            .max(self.repeats.nodes[own.parent as usize].depth as usize + 1);
        let longest = (own.depth as usize)
            .min(self.lengths.max)
            .min(self.alphabet.end(seed) - seed)
            .min(boundaries / self.needed.len().max(2));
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
            if lengths.count_ones() > 1 && self.spacing.max < boundaries && count <= limit {
                lengths = trial.lengths_with_spacing(self.spacing, base, lengths);
            }
            for bit in Boundaries::ones(lengths) {
                trial.length = base + bit;
                if is_dense {
                    trial.cross_all(self.gaps.iter_mut().filter_map(Gap::run), &mut self.set)?;
                } else {
                    try_length(&mut trial, &self.firsts, &mut self.gaps, &mut self.filled)?;
                }
            }
        }
        Ok(())
    }
}

impl Gap {
    fn run(&mut self) -> Option<&mut ClassRun> {
        if let Gap::Run(run) = self {
            Some(run)
        } else {
            None
        }
    }
}

fn try_length(
    trial: &mut Trial,
    firsts: &[usize],
    gaps: &mut [Gap],
    [from, to]: &mut [Vec<Filled>; 2],
) -> Step<()> {
    trial.sow(firsts, from)?;
    for (index, gap) in gaps.iter_mut().enumerate() {
        if from.is_empty() {
            break;
        }
        to.clear();
        match gap {
            Gap::Run(run) => trial.cross(run, index + 1, from, to)?,
            Gap::Regular(regular) => regular.cross(trial, from, to)?,
        }
        std::mem::swap(from, to);
    }
    Ok(())
}
