//! One pass through all blocks, in one direction.
//!
//! A block maps a set of starts to a set of ends. The text between blocks is one sweep from all
//! ends found so far, so each block adds O(nm) and its own search, whatever the number of ends.

use super::block::BlockSearch;
use super::outline::BlockOutline;
use super::trial::EarlyEnd;
use super::{Subject, Thresholds};
use crate::engine::automaton::{Entry, Graph, NodeId, Region};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::{Boundaries, Direction};

pub(super) struct Pass {
    direction: Direction,
    thresholds: Thresholds,
    /// Among the graph's. Blocks are numbered from it.
    first_block: usize,
    /// By block, the source at the far end of its first place.
    first_sources: Vec<usize>,
    /// By block. One that no record has needed is not made.
    searches: Vec<Option<Box<BlockSearch>>>,
    /// The nodes from which a sweep between blocks sets out: the record's near end, the match's near
    /// end, then the far end of each place.
    pub(super) sources: Vec<NodeId>,
    /// After [`Pass::run`], where each source is reached.
    pub(super) reached: Vec<Boundaries>,
}

impl Pass {
    pub(super) fn new(
        graph: &Graph,
        region: &Region,
        direction: Direction,
        thresholds: Thresholds,
    ) -> Pass {
        let (ends, blocks) = (region.ends, graph.blocks_of(region));
        let near_ends = [ends.of_record, ends.of_match].map(|ends| direction.order(ends).0);
        let (mut sources, mut first_sources) = (near_ends.to_vec(), vec![0; blocks.len()]);
        for number in in_order(direction, blocks.len()) {
            first_sources[number] = sources.len();
            let places = blocks[number].places.iter();
            sources.extend(places.map(|&place| direction.order(place).1));
        }
        Pass {
            direction,
            thresholds,
            first_block: region.blocks.start,
            first_sources,
            searches: blocks.iter().map(|_| None).collect(),
            reached: vec![Boundaries::default(); sources.len()],
            sources,
        }
    }

    pub(super) fn forget_record(&mut self) {
        for search in self.searches.iter_mut().flatten() {
            search.is_prepared = false;
        }
    }

    /// The length of the longest text from this boundary that could be the block's capture.
    pub(super) fn longest_repeat(&self, block: usize, at: usize) -> usize {
        match &self.searches[block] {
            Some(search) if search.is_prepared => search.parts.repeats.longest(at),
            _ => 0,
        }
    }

    /// Finds a block's repeats, once for each record, and says whether it is worth a search.
    pub(super) fn prepare(
        &mut self,
        subject: Subject,
        outline: &BlockOutline,
        number: usize,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let (direction, graph) = (self.direction, subject.graph);
        let block = &graph.blocks[self.first_block + number];
        let starts = |place: usize| outline.masks(direction, number, place).0;
        let has_no_copy = || (1..block.places.len()).all(|place| starts(place).is_empty());
        if starts(0).is_empty() || (block.after_capture().next().is_none() && has_no_copy()) {
            return Ok(false);
        }
        if self.searches[number].is_none() {
            meter.poll()?;
        }
        let sources = &self.sources[..self.first_sources[number]];
        let make = || BlockSearch::new(graph, block, direction, sources, self.thresholds);
        let search = self.searches[number].get_or_insert_with(|| Box::new(make()));
        if !search.is_prepared {
            search.prepare(block, subject, (0..block.places.len()).map(starts), meter)?;
            search.is_prepared = true;
        }
        Ok(search.has_texts())
    }

    /// Searches every block, for matches whose near end is at `origin`, or anywhere. `done` may
    /// give, by source, boundaries at which to stop. The answer is whether one of those was reached.
    pub(super) fn run(
        &mut self,
        subject: Subject,
        outline: &BlockOutline,
        origin: Option<usize>,
        done: &[Boundaries],
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let boundaries = subject.text.len() + 1;
        for reached in &mut self.reached {
            reached.reset(boundaries);
        }
        self.reached[usize::from(origin.is_some())].insert(origin.unwrap_or(0));
        for number in in_order(self.direction, self.searches.len()) {
            let first_source = self.first_sources[number];
            let is_worth_it = self.prepare(subject, outline, number, meter)?;
            let Some(search) = self.searches[number].as_mut().filter(|_| is_worth_it) else {
                continue;
            };
            let entry = Entry::ByPort(&self.reached);
            let masks = |place| outline.masks(self.direction, number, place);
            let done = done.get(first_source..).unwrap_or_default();
            search.parts.reset(subject, entry, masks, done, meter)?;
            match search.search(subject, meter) {
                Ok(()) => {}
                Err(EarlyEnd::Matched) => return Ok(true),
                Err(EarlyEnd::Halted(halt)) => return Err(halt),
            }
            for role in &mut search.parts.roles {
                self.reached[first_source + role.part.place] = std::mem::take(&mut role.ends);
            }
        }
        Ok(false)
    }
}

/// The numbers of so many blocks, in the order in which they are met.
fn in_order(direction: Direction, blocks: usize) -> impl Iterator<Item = usize> {
    (0..blocks).map(move |passed| direction.order((passed, blocks - 1 - passed)).0)
}
