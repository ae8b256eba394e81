//! The interval-tree engine: O(n²m) time and O(nm) space, and near linear time on real text.
//!
//! It takes any pattern that has a [`Graph`]. Without blocks that is one sweep. With them:
//!
//! 1. `outline` finds where each capture and copy may start and end.
//! 2. `repeats` finds the substrings that occur at two such starts.
//! 3. `block` tries each of those as the capture, carrying its occurrences across the gaps by
//!    arithmetic (`class_run`) or with an automaton and its interval tree (`regular_gap`, `tree`).
//! 4. `pass` strings the blocks together.
//!
//! `docs/algorithm.md` has a worked example. Run backwards, the engine gives every boundary at
//! which a match starts. It is tested against the plain matcher, and its bound by counting steps.

mod block;
mod class_run;
mod keys;
mod lengths;
mod marks;
mod outline;
mod pass;
mod regular_gap;
mod repeats;
mod shape;
mod suffixes;
mod tree;
mod trial;

use super::Guide;
use crate::engine::automaton::{Dfa, Graph, Nfa, NodeId, Side, View, ViewBuilder};
use crate::meter::{Meter, Outcome};
use crate::pattern::program::Pc;
use crate::text::Text;
use crate::text::boundaries::{Boundaries, Direction};
use outline::Outline;
use pass::{Pass, Subject};
use trial::{Step, Stop};

use Direction::{Backward, Forward};

/// Where the engine changes its way of working. `strategy` sets them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// Symbols that a gap may sweep for each occurrence before it turns to its interval tree.
    pub(crate) sweeping: usize,
    /// Occurrences count as dense from one in this many boundaries.
    pub(crate) dense: usize,
    /// Steps for each symbol that sorting suffixes directly may take.
    pub(crate) sorting: usize,
    /// From this many candidates on, those whose first symbols never recur are hashed away.
    pub(crate) hashing: usize,
}

/// The engine's working memory for one graph. All methods take that same graph.
pub(crate) struct Interval {
    view_builder: ViewBuilder,
    view: View,
    outline: Outline,
    passes: [Pass; 2],
    /// From the record's end back to each source of the forward pass.
    finish: Dfa,
    /// From the forward pass's sources to the match's end.
    to_end: Dfa,
    /// From the backward pass's sources to the match's start, and for each block to where it opens
    /// and to its way without a copy.
    to_start: Dfa,
    /// What that sweep gave, the right way round: for any end, and for one.
    leads: [Vec<Boundaries>; 2],
    done: Vec<Boundaries>,
    swept: Vec<Boundaries>,
    origin: Boundaries,
    /// By group.
    blocks: Vec<Option<usize>>,
}

impl Interval {
    pub(crate) fn new(graph: &Graph, thresholds: Thresholds) -> Interval {
        let passes = [Forward, Backward].map(|direction| Pass::new(graph, direction, thresholds));
        let dfa = |direction, ins: &[NodeId], outs: &[NodeId]| {
            Dfa::new(graph, Nfa::between(graph, direction, ins, outs))
        };
        let openings = graph
            .blocks
            .iter()
            .flat_map(|block| [block.open, block.uncopied]);
        let starts: Vec<NodeId> = [graph.ends.0].into_iter().chain(openings).collect();
        let mut blocks = vec![
            None;
            graph
                .blocks
                .iter()
                .map(|block| block.group as usize + 1)
                .max()
                .unwrap_or(0)
        ];
        graph
            .blocks
            .iter()
            .enumerate()
            .for_each(|(number, block)| blocks[block.group as usize] = Some(number));
        let sets = |count: usize| vec![Boundaries::default(); count];
        Interval {
            view_builder: ViewBuilder::new(graph),
            view: View::default(),
            outline: Outline::new(graph),
            finish: dfa(Backward, &[graph.edges_of_record.1], passes[0].sources()),
            to_end: dfa(Forward, passes[0].sources(), &[graph.ends.1]),
            to_start: dfa(Backward, passes[1].sources(), &starts),
            leads: [sets(starts.len()), sets(starts.len())],
            done: sets(passes[0].sources().len()),
            swept: sets(starts.len().max(passes[0].sources().len())),
            origin: Boundaries::default(),
            passes,
            blocks,
        }
    }

    /// Turns to a new record, and says whether it may match.
    fn begin(&mut self, graph: &Graph, text: Text, meter: &mut Meter) -> Outcome<bool> {
        self.passes.iter_mut().for_each(Pass::forget_record);
        self.view_builder
            .build(graph, text, &mut self.view, meter)?;
        meter.claim(self.swept.len().saturating_mul(text.len()))?;
        if graph.blocks.is_empty() {
            Ok(true)
        } else {
            self.outline.draw(graph, &self.view, meter)
        }
    }

    /// Whether the record holds a match.
    pub(crate) fn decide(&mut self, graph: &Graph, text: Text, meter: &mut Meter) -> Outcome<bool> {
        if !self.begin(graph, text, meter)? {
            return Ok(false);
        }
        let swept = &mut self.swept[..self.done.len()];
        self.origin.only(text.len() + 1, 0);
        self.finish.sweep(
            self.view.side(graph, Backward),
            |_| &self.origin,
            swept,
            graph.blocks.is_empty(),
            meter,
        )?;
        if !swept[0].is_empty() || graph.blocks.is_empty() {
            return Ok(!swept[0].is_empty());
        }
        self.done
            .iter_mut()
            .zip(swept)
            .for_each(|(done, swept)| done.mirror(swept));
        let subject = Subject {
            graph,
            text,
            view: &self.view,
            outline: &self.outline,
        };
        has_matched(self.passes[0].run(subject, None, Some(&self.done), meter))
    }

    /// Turns to a new record and finds every boundary at which a match starts.
    pub(crate) fn find_starts(
        &mut self,
        graph: &Graph,
        text: Text,
        meter: &mut Meter,
    ) -> Outcome<()> {
        if !self.begin(graph, text, meter)? {
            self.leads[0][0].reset(0);
            return Ok(());
        }
        self.lead_to(graph, text, None, meter)?;
        if !self.leads[0][0].is_empty() {
            self.passes[0].prepare_all(
                Subject {
                    graph,
                    text,
                    view: &self.view,
                    outline: &self.outline,
                },
                meter,
            )?;
        }
        Ok(())
    }

    /// The first boundary from this one on at which a match starts.
    pub(crate) fn next_start(&self, from: usize) -> Option<usize> {
        self.leads[0][0].next(from)
    }

    /// Runs backwards from one end of a match, or from all.
    pub(crate) fn lead_to(
        &mut self,
        graph: &Graph,
        text: Text,
        end: Option<usize>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (pass, leads) = (
            &mut self.passes[1],
            &mut self.leads[usize::from(end.is_some())],
        );
        let subject = Subject {
            graph,
            text,
            view: &self.view,
            outline: &self.outline,
        };
        has_matched(pass.run(subject, end.map(|end| text.len() - end), None, meter))?;
        let swept = &mut self.swept[..leads.len()];
        self.to_start.sweep(
            self.view.side(graph, Backward),
            |source| pass.reached(source),
            swept,
            false,
            meter,
        )?;
        leads
            .iter_mut()
            .zip(swept)
            .for_each(|(lead, swept)| lead.mirror(swept));
        Ok(())
    }

    /// Where the longest match from this start ends. The record's repeats and trees are reused.
    pub(crate) fn longest_end(
        &mut self,
        graph: &Graph,
        text: Text,
        start: usize,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let subject = Subject {
            graph,
            text,
            view: &self.view,
            outline: &self.outline,
        };
        has_matched(self.passes[0].run(subject, Some(start), None, meter))?;
        self.to_end.sweep(
            self.view.side(graph, Forward),
            |source| self.passes[0].reached(source),
            &mut self.swept[..1],
            false,
            meter,
        )?;
        meter.spend(text.len() / 64)?;
        Ok(self.swept[0].previous(usize::MAX))
    }

    /// A guide to any match, or to those that end where [`Interval::lead_to`] was last asked.
    pub(crate) fn guide<'g>(&'g self, graph: &'g Graph, to_one_end: bool) -> impl Guide + 'g {
        Leads {
            engine: self,
            side: self.view.side(graph, Forward),
            sets: &self.leads[usize::from(to_one_end)],
        }
    }
}

fn has_matched(step: Step<()>) -> Outcome<bool> {
    match step {
        Ok(()) => Ok(false),
        Err(Stop::Matched) => Ok(true),
        Err(Stop::Halted(halt)) => Err(halt),
    }
}

struct Leads<'g> {
    engine: &'g Interval,
    side: Side<'g>,
    sets: &'g [Boundaries],
}

impl Guide for Leads<'_> {
    fn leads(&self, group: u32) -> bool {
        self.engine
            .blocks
            .get(group as usize)
            .is_some_and(Option::is_some)
    }

    fn reach(&self, group: u32, opening: usize) -> Option<usize> {
        let block = self.engine.blocks[group as usize]?;
        let (opens, uncopied) = (&self.sets[1 + 2 * block], &self.sets[2 + 2 * block]);
        let reach = || {
            if uncopied.contains(opening) {
                usize::MAX
            } else {
                opening + self.engine.passes[0].longest_repeat(block, opening)
            }
        };
        opens.contains(opening).then(reach)
    }

    fn finds(&self, scope: Pc, at: usize) -> Option<bool> {
        Some(self.side.holds(self.side.graph.look(scope)?, at))
    }
}
