//! The search of one region: the whole pattern, or a lookaround that holds blocks.

use super::Thresholds;
use super::outline::BlockOutline;
use super::pass::Pass;
use super::subject::Subject;
use super::trial::{EarlyEnd, Trying};
use crate::engine::automaton::{Dfa, Graph, Nfa, NodeId, Region};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward, Forward};

pub(super) struct RegionSearch {
    has_blocks: bool,
    outline: BlockOutline,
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
}

impl RegionSearch {
    pub(super) fn new(graph: &Graph, region: &Region, thresholds: Thresholds) -> RegionSearch {
        let (ends, blocks) = (region.ends, graph.blocks_of(region));
        let passes =
            [Forward, Backward].map(|direction| Pass::new(graph, region, direction, thresholds));
        let dfa = |direction, ins: &[NodeId], outs: &[NodeId]| {
            Dfa::new(graph, Nfa::between(graph, direction, ins, outs))
        };
        let openings = blocks.iter().flat_map(|block| [block.open, block.uncopied]);
        let starts: Vec<NodeId> = [ends.of_match.0].into_iter().chain(openings).collect();
        let sets = |count: usize| vec![Boundaries::default(); count];
        RegionSearch {
            has_blocks: !blocks.is_empty(),
            outline: BlockOutline::new(graph, ends, blocks),
            finish: dfa(Backward, &[ends.of_record.1], passes[0].sources()),
            to_end: dfa(Forward, passes[0].sources(), &[ends.of_match.1]),
            to_start: dfa(Backward, passes[1].sources(), &starts),
            leads: [sets(starts.len()), sets(starts.len())],
            done: sets(passes[0].sources().len()),
            swept: sets(starts.len().max(passes[0].sources().len())),
            origin: Boundaries::default(),
            passes,
        }
    }

    /// Turns to a new record, and says whether it may match.
    fn begin(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<bool> {
        self.passes.iter_mut().for_each(Pass::forget_record);
        meter.claim(self.swept.len().saturating_mul(subject.text.len()))?;
        Ok(!self.has_blocks || self.outline.draw(subject.graph, subject.view, meter)?)
    }

    /// Turns to a new record, and says whether it holds a match.
    pub(super) fn decide(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<bool> {
        if !self.begin(subject, meter)? {
            return Ok(false);
        }
        let (swept, side) = (
            &mut self.swept[..self.done.len()],
            subject.sides(Backward).along,
        );
        self.origin.only(side.boundaries(), 0);
        self.finish
            .sweep(side, |_| &self.origin, swept, !self.has_blocks, meter)?;
        if !swept[0].is_empty() || !self.has_blocks {
            return Ok(!swept[0].is_empty());
        }
        self.done
            .iter_mut()
            .zip(swept)
            .for_each(|(done, swept)| done.mirror(swept));
        has_matched(self.passes[0].run(subject, &self.outline, None, Some(&self.done), meter))
    }

    /// Turns to a new record, and finds where any match ends when it is read in this direction.
    pub(super) fn far_ends(
        &mut self,
        subject: Subject,
        direction: Direction,
        found: &mut Boundaries,
        meter: &mut Meter,
    ) -> Outcome<()> {
        if !self.begin(subject, meter)? {
            found.reset(subject.text.len() + 1);
        } else if direction == Forward {
            found.copy(self.ends(subject, None, meter)?);
        } else {
            self.lead_to(subject, None, meter)?;
            found.mirror(self.starts());
        }
        Ok(())
    }

    /// Turns to a new record, and finds where matches start and how far each block can reach.
    pub(super) fn find_starts(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<()> {
        if !self.begin(subject, meter)? {
            self.leads[0][0].reset(0);
            return Ok(());
        }
        self.lead_to(subject, None, meter)?;
        if !self.starts().is_empty() {
            self.passes[0].prepare_all(subject, &self.outline, meter)?;
        }
        Ok(())
    }

    pub(super) fn starts(&self) -> &Boundaries {
        &self.leads[0][0]
    }

    /// Runs backwards from one end of a match, or from all.
    pub(super) fn lead_to(
        &mut self,
        subject: Subject,
        end: Option<usize>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (pass, leads) = (
            &mut self.passes[1],
            &mut self.leads[usize::from(end.is_some())],
        );
        let origin = end.map(|end| subject.text.len() - end);
        has_matched(pass.run(subject, &self.outline, origin, None, meter))?;
        let (swept, side) = (
            &mut self.swept[..leads.len()],
            subject.sides(Backward).along,
        );
        self.to_start
            .sweep(side, |source| pass.reached(source), swept, false, meter)?;
        leads
            .iter_mut()
            .zip(swept)
            .for_each(|(lead, swept)| lead.mirror(swept));
        Ok(())
    }

    /// Where the matches from one start end, or those from all.
    pub(super) fn ends(
        &mut self,
        subject: Subject,
        start: Option<usize>,
        meter: &mut Meter,
    ) -> Outcome<&Boundaries> {
        let (pass, side) = (&mut self.passes[0], subject.sides(Forward).along);
        has_matched(pass.run(subject, &self.outline, start, None, meter))?;
        self.to_end.sweep(
            side,
            |source| pass.reached(source),
            &mut self.swept[..1],
            false,
            meter,
        )?;
        meter.spend(subject.text.len() / 64)?;
        Ok(&self.swept[0])
    }

    /// If a block can open here on the way to a match, how far a capture that has copies can reach.
    pub(super) fn reach(&self, block: usize, opening: usize, to_one_end: bool) -> Option<usize> {
        let leads = &self.leads[usize::from(to_one_end)];
        let (opens, uncopied) = (&leads[1 + 2 * block], &leads[2 + 2 * block]);
        opens
            .contains(opening)
            .then(|| match uncopied.contains(opening) {
                true => usize::MAX,
                false => opening + self.passes[0].longest_repeat(block, opening),
            })
    }
}

fn has_matched(step: Trying<()>) -> Outcome<bool> {
    match step {
        Ok(()) => Ok(false),
        Err(EarlyEnd::Matched) => Ok(true),
        Err(EarlyEnd::Halted(halt)) => Err(halt),
    }
}
