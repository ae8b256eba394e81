//! The interval-tree engine: O(n²m) time and O(nm) space, and near linear time on real text.
//!
//! It takes any pattern that has a [`Graph`]. Without blocks that is one sweep. With them:
//!
//! 1. `outline` finds where each capture and copy may start and end.
//! 2. `suffixes` sorts those starts, and `repeats` finds the substrings that occur at two of them.
//! 3. `block` picks the substrings that are worth a `trial` as the capture, with `lengths`. A trial
//!    carries the occurrences across the `gaps`, by arithmetic (`class_run`) or with an automaton
//!    and its interval tree (`regular_gap`, `tree`). `shape` tells in what order the parts come, and
//!    `lookahead` after which occurrences a lookahead with references holds.
//! 4. `pass` strings the blocks together, and `region` runs the passes: first for each lookaround
//!    that holds blocks, which then is a fact about a boundary, and last for the whole pattern.
//!
//! `docs/algorithm.md` has a worked example. Run backwards, the engine gives every boundary at
//! which a match starts. It is tested against the plain matcher, and its bound by counting steps.

mod block;
mod class_run;
mod gaps;
mod lengths;
mod lookahead;
mod outline;
mod pass;
mod region;
mod regular_gap;
mod repeats;
mod shape;
mod suffixes;
mod tree;
mod trial;

use rustc_hash::FxHashMap;

use super::Guide;
use crate::engine::automaton::{Graph, Side, View};
use crate::meter::{Meter, Outcome};
use crate::pattern::program::Pc;
use crate::text::Text;
use crate::text::boundaries::Direction::{self, Forward};
use region::RegionSearch;

/// Where the engine changes its way of working. `strategy` sets them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// Symbols that a gap may sweep for each occurrence before it turns to its interval tree.
    pub(crate) sweeping: usize,
    /// Occurrences count as dense from one in this many boundaries.
    pub(crate) dense: usize,
    /// Steps for each symbol that sorting suffixes directly may take.
    pub(crate) sorting: usize,
}

/// A record, with what is known of it before any block is searched.
#[derive(Clone, Copy)]
struct Subject<'s> {
    graph: &'s Graph,
    text: Text<'s>,
    view: &'s View,
}

/// A record, and the direction in which boundaries are counted.
type Reading<'s> = (Subject<'s>, Direction);

impl<'s> Subject<'s> {
    /// The record as it is read in one direction.
    #[inline]
    fn side(self, direction: Direction) -> Side<'s> {
        self.view.side(self.graph, direction)
    }
}

/// The engine's working memory for one graph. All methods take that same graph.
pub(crate) struct Interval {
    view: View,
    /// By region.
    lookaround: Vec<RegionSearch>,
    whole: RegionSearch,
    /// By group, the number of its block within the whole pattern's region, and whether that tries
    /// texts that occur only once.
    blocks: FxHashMap<u32, (usize, bool)>,
}

impl Interval {
    pub(crate) fn new(graph: &Graph, thresholds: Thresholds) -> Interval {
        let search = |region| RegionSearch::new(graph, region, thresholds);
        let (whole, lookaround) = graph.regions.split_last().expect("there is always one");
        let mut blocks = FxHashMap::default();
        for (number, block) in graph.blocks_of(whole).iter().enumerate() {
            blocks.insert(block.group, (number, block.tries_unique()));
        }
        Interval {
            view: View::new(graph),
            lookaround: lookaround.iter().map(search).collect(),
            whole: search(whole),
            blocks,
        }
    }

    /// Turns to a new record.
    fn read(&mut self, graph: &Graph, text: Text, meter: &mut Meter) -> Outcome<()> {
        let search = |region: usize, direction, view: &View, meter: &mut Meter| {
            self.lookaround[region].far_ends(Subject { graph, text, view }, direction, meter)
        };
        self.view.read(graph, text, meter, search)
    }

    /// Whether the record holds a match.
    pub(crate) fn decide(&mut self, graph: &Graph, text: Text, meter: &mut Meter) -> Outcome<bool> {
        self.read(graph, text, meter)?;
        let view = &self.view;
        self.whole.decide(Subject { graph, text, view }, meter)
    }

    /// Turns to a new record and finds every boundary at which a match starts.
    pub(crate) fn find_starts(
        &mut self,
        graph: &Graph,
        text: Text,
        meter: &mut Meter,
    ) -> Outcome<()> {
        self.read(graph, text, meter)?;
        let view = &self.view;
        self.whole.find_starts(Subject { graph, text, view }, meter)
    }

    /// The first boundary from this one on at which a match starts.
    pub(crate) fn next_start(&self, from: usize) -> Option<usize> {
        self.whole.starts()?.next(from)
    }

    /// Runs backwards from one end of a match, or from all.
    pub(crate) fn lead_to(
        &mut self,
        graph: &Graph,
        text: Text,
        end: Option<usize>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (whole, view) = (&mut self.whole, &self.view);
        whole.lead_to(Subject { graph, text, view }, end, meter)
    }

    /// Where the longest match from this start ends. The record's repeats and trees are reused.
    pub(crate) fn longest_end(
        &mut self,
        graph: &Graph,
        text: Text,
        start: usize,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let (whole, view) = (&mut self.whole, &self.view);
        let ends = whole.ends(Subject { graph, text, view }, Some(start), meter)?;
        Ok(ends.previous(usize::MAX))
    }

    /// A guide to any match, or to those that end where [`Interval::lead_to`] was last asked.
    pub(crate) fn guide<'g>(&'g self, graph: &'g Graph, to_one_end: bool) -> impl Guide + 'g {
        Leads {
            engine: self,
            side: self.view.side(graph, Forward),
            to_one_end,
        }
    }
}

/// What the backward pass has shown, as the general engine asks for it.
struct Leads<'g> {
    engine: &'g Interval,
    side: Side<'g>,
    to_one_end: bool,
}

impl Guide for Leads<'_> {
    fn leads(&self, group: u32) -> bool {
        self.engine.blocks.contains_key(&group)
    }

    fn reach(&self, group: u32, opening: usize) -> Option<usize> {
        let &(block, tries_unique) = self.engine.blocks.get(&group)?;
        let reach = self.engine.whole.reach(block, opening, self.to_one_end)?;
        Some(if tries_unique { usize::MAX } else { reach })
    }

    fn finds(&self, scope: Pc, at: usize) -> Option<bool> {
        Some(self.side.holds(self.side.graph.look(scope)?, at))
    }
}
