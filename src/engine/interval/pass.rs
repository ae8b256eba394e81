//! One pass through all blocks, in one direction.
//!
//! A block maps a set of starts to a set of ends. The text between blocks is one sweep from all
//! ends found so far, so each block adds O(nm) and its own search, whatever the number of ends.

use super::Thresholds;
use super::block::BlockSearch;
use super::keys::KeyText;
use super::outline::BlockOutline;
use super::subject::Subject;
use super::trial::Trying;
use crate::engine::automaton::{Dfa, Graph, Nfa, NodeId, Region};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::{Boundaries, Direction};

struct BlockStep {
    search: BlockSearch,
    /// From the sources before the block to its first parts.
    approach: Dfa,
    is_prepared: bool,
}

pub(super) struct Pass {
    direction: Direction,
    thresholds: Thresholds,
    /// Among the graph's. Blocks are numbered from it.
    first_block: usize,
    /// The blocks in the order in which they are met, each with its first source.
    order: Vec<(usize, usize)>,
    /// By block. One that no record has needed is not made.
    stages: Vec<Option<Box<BlockStep>>>,
    /// The record's near end, the match's near end, then the far end of each place.
    sources: Vec<NodeId>,
    reached: Vec<Boundaries>,
    seeds: Vec<Boundaries>,
    keys: KeyText,
}

impl Pass {
    pub(super) fn new(
        graph: &Graph,
        region: &Region,
        direction: Direction,
        thresholds: Thresholds,
    ) -> Pass {
        let blocks = graph.blocks_of(region);
        let mut sources = vec![
            direction.order(region.ends.of_record).0,
            direction.order(region.ends.of_match).0,
        ];
        let mut order: Vec<(usize, usize)> = (0..blocks.len()).map(|block| (block, 0)).collect();
        if direction == Direction::Backward {
            order.reverse();
        }
        for (block, first_source) in &mut order {
            *first_source = sources.len();
            sources.extend(
                blocks[*block]
                    .places
                    .iter()
                    .map(|&place| direction.order(place).1),
            );
        }
        let (stages, reached) = (
            order.iter().map(|_| None).collect(),
            vec![Boundaries::default(); sources.len()],
        );
        Pass {
            direction,
            thresholds,
            first_block: region.blocks.start,
            order,
            stages,
            sources,
            reached,
            seeds: Vec::new(),
            keys: KeyText::default(),
        }
    }

    pub(super) fn sources(&self) -> &[NodeId] {
        &self.sources
    }

    /// After [`Pass::run`], where each source is reached.
    pub(super) fn reached(&self, source: usize) -> &Boundaries {
        &self.reached[source]
    }

    pub(super) fn forget_record(&mut self) {
        self.stages
            .iter_mut()
            .flatten()
            .for_each(|stage| stage.is_prepared = false);
    }

    /// The length of the longest text from this boundary that could be the block's capture.
    pub(super) fn longest_repeat(&self, block: usize, at: usize) -> usize {
        let repeats = self.stages[block]
            .as_ref()
            .filter(|stage| stage.is_prepared)
            .map(|stage| &stage.search.repeats);
        repeats.map_or(0, |repeats| {
            repeats.nodes[repeats.deepest(at) as usize].depth as usize
        })
    }

    /// Finds the repeats of every block that may have any.
    pub(super) fn prepare_all(
        &mut self,
        subject: Subject,
        outline: &BlockOutline,
        meter: &mut Meter,
    ) -> Outcome<()> {
        (0..self.order.len())
            .try_for_each(|index| self.prepare(subject, outline, index, meter).map(drop))
    }

    /// Says whether the block is worth a search.
    fn prepare(
        &mut self,
        subject: Subject,
        outline: &BlockOutline,
        index: usize,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let ((number, first_source), direction, graph) =
            (self.order[index], self.direction, subject.graph);
        let block = &graph.blocks[self.first_block + number];
        let starts = |place: usize| outline.masks(direction, number, place).0;
        let has_no_copy = || (1..block.places.len()).all(|place| starts(place).is_empty());
        if starts(0).is_empty() || (block.lookaheads_of(0).next().is_none() && has_no_copy()) {
            return Ok(false);
        }
        if self.stages[number].is_none() {
            meter.poll()?;
        }
        let stage = self.stages[number].get_or_insert_with(|| {
            let search = BlockSearch::new(graph, block, direction, self.thresholds);
            let firsts: Vec<NodeId> = search
                .firsts
                .iter()
                .map(|&part| search.roles[part].part.before)
                .collect();
            let approach = Dfa::new(
                graph,
                Nfa::between(graph, direction, &self.sources[..first_source], &firsts),
            );
            Box::new(BlockStep {
                search,
                approach,
                is_prepared: false,
            })
        });
        if !stage.is_prepared {
            let starts = (0..block.places.len()).map(starts);
            stage
                .search
                .prepare(block, subject, starts, &mut self.keys, meter)?;
            stage.is_prepared = true;
        }
        Ok(stage.search.has_texts())
    }

    /// Searches every block, for matches whose near end is at `origin`, or anywhere. `done` may
    /// give, by source, the boundaries at which the search is to stop as matched.
    pub(super) fn run(
        &mut self,
        subject: Subject,
        outline: &BlockOutline,
        origin: Option<usize>,
        done: Option<&[Boundaries]>,
        meter: &mut Meter,
    ) -> Trying<()> {
        let sides = subject.sides(self.direction);
        let boundaries = sides.along.boundaries();
        self.reached
            .iter_mut()
            .for_each(|reached| reached.reset(boundaries));
        self.reached[usize::from(origin.is_some())].insert(origin.unwrap_or(0));
        for index in 0..self.order.len() {
            let (number, first_source) = self.order[index];
            let is_worth_it = self.prepare(subject, outline, index, meter)?;
            let Some(BlockStep {
                search, approach, ..
            }) = self.stages[number].as_deref_mut().filter(|_| is_worth_it)
            else {
                continue;
            };
            self.seeds.resize_with(
                self.seeds.len().max(search.firsts.len()),
                Boundaries::default,
            );
            let seeds = &mut self.seeds[..search.firsts.len()];
            approach.sweep(
                sides.along,
                |source| &self.reached[source],
                seeds,
                false,
                meter,
            )?;
            let mut seeds = seeds.iter();
            for role in &mut search.roles {
                let place = role.part.place;
                let seeds = if role.part.can_be_first {
                    seeds.next()
                } else {
                    None
                };
                role.reset(
                    outline.masks(self.direction, number, place),
                    seeds,
                    done.map(|done| &done[first_source + place]),
                );
            }
            meter.spend(search.roles.len() * (1 + boundaries / 64))?;
            search.search(sides, meter)?;
            for role in &mut search.roles {
                std::mem::swap(
                    &mut self.reached[first_source + role.part.place],
                    &mut role.ends,
                );
            }
        }
        Ok(())
    }
}
