//! The search of one region: the whole pattern, or a lookaround that holds blocks.

use super::outline::BlockOutline;
use super::pass::Pass;
use super::{Subject, Thresholds};
use crate::engine::automaton::{Dfa, Entry, Graph, NodeId, Region, mirrored};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward, Forward};

pub(super) struct RegionSearch {
    blocks: usize,
    outline: BlockOutline,
    forward: Pass,
    backward: Pass,
    /// From the record's end back to each source of the forward pass.
    finish: Dfa,
    /// From the forward pass's sources to the match's end.
    to_end: Dfa,
    /// From the backward pass's sources to the match's start, and for each block to where it opens
    /// and to its way without a copy.
    to_start: Dfa,
    /// What that sweep gave, the right way round: for any end, and for one.
    leads: [Vec<Boundaries>; 2],
}

impl RegionSearch {
    pub(super) fn new(graph: &Graph, region: &Region, thresholds: Thresholds) -> RegionSearch {
        let (ends, blocks) = (region.ends, graph.blocks_of(region));
        let forward = Pass::new(graph, region, Forward, thresholds);
        let backward = Pass::new(graph, region, Backward, thresholds);
        let openings = blocks.iter().flat_map(|block| [block.open, block.uncopied]);
        let starts: Vec<NodeId> = [ends.of_match.0].into_iter().chain(openings).collect();
        let mut finish = Dfa::between(graph, Backward, &[ends.of_record.1], &forward.sources);
        finish.is_hasty = blocks.is_empty();
        RegionSearch {
            blocks: blocks.len(),
            outline: BlockOutline::new(graph, ends, blocks),
            finish,
            to_end: Dfa::between(graph, Forward, &forward.sources, &[ends.of_match.1]),
            to_start: Dfa::between(graph, Backward, &backward.sources, &starts),
            leads: Default::default(),
            forward,
            backward,
        }
    }

    /// Turns to a new record, and says whether it may match.
    fn begin(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<bool> {
        self.forward.forget_record();
        self.backward.forget_record();
        self.leads[0].clear();
        let sets = self.forward.sources.len();
        meter.claim(sets.saturating_mul(subject.text.len()))?;
        Ok(self.blocks == 0 || self.outline.draw(subject, meter)?)
    }

    /// Turns to a new record, and says whether it holds a match.
    pub(super) fn decide(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<bool> {
        if !self.begin(subject, meter)? {
            return Ok(false);
        }
        // By source, the boundaries from which the pattern matches without another block.
        let side = subject.side(Backward);
        let done = self.finish.sweep(side, Entry::AtStart, meter)?;
        if !done[0].is_empty() || self.blocks == 0 {
            return Ok(!done[0].is_empty());
        }
        let done: Vec<Boundaries> = done.into_iter().map(|set| mirrored(&set)).collect();
        self.forward.run(subject, &self.outline, None, &done, meter)
    }

    /// Turns to a new record, and finds where any match ends when it is read in this direction.
    pub(super) fn far_ends(
        &mut self,
        subject: Subject,
        direction: Direction,
        meter: &mut Meter,
    ) -> Outcome<Boundaries> {
        let mut found = Boundaries::default();
        if !self.begin(subject, meter)? {
            found.reset(subject.text.len() + 1);
        } else if direction == Forward {
            found = self.ends(subject, None, meter)?;
        } else {
            self.lead_to(subject, None, meter)?;
            found.mirror(&self.leads[0][0]);
        }
        Ok(found)
    }

    /// Turns to a new record, and finds where matches start and how far each block can reach.
    pub(super) fn find_starts(&mut self, subject: Subject, meter: &mut Meter) -> Outcome<()> {
        if self.begin(subject, meter)? {
            self.lead_to(subject, None, meter)?;
        }
        if self.starts().is_some_and(|starts| !starts.is_empty()) {
            for block in 0..self.blocks {
                self.forward.prepare(subject, &self.outline, block, meter)?;
            }
        }
        Ok(())
    }

    /// Where matches start, or `None` if the outline has ruled all out.
    pub(super) fn starts(&self) -> Option<&Boundaries> {
        self.leads[0].first()
    }

    /// Runs backwards from one end of a match, or from all.
    pub(super) fn lead_to(
        &mut self,
        subject: Subject,
        end: Option<usize>,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (pass, origin) = (&mut self.backward, end.map(|end| subject.text.len() - end));
        pass.run(subject, &self.outline, origin, &[], meter)?;
        let entry = Entry::ByPort(&pass.reached);
        let swept = self.to_start.sweep(subject.side(Backward), entry, meter)?;
        self.leads[usize::from(end.is_some())] = swept.iter().map(mirrored).collect();
        Ok(())
    }

    /// Where the matches from one start end, or those from all.
    pub(super) fn ends(
        &mut self,
        subject: Subject,
        start: Option<usize>,
        meter: &mut Meter,
    ) -> Outcome<Boundaries> {
        let (pass, side) = (&mut self.forward, subject.side(Forward));
        pass.run(subject, &self.outline, start, &[], meter)?;
        meter.spend(subject.text.len() / 64)?;
        let entry = Entry::ByPort(&pass.reached);
        Ok(self.to_end.sweep(side, entry, meter)?.remove(0))
    }

    /// If a block can open here on the way to a match, how far a capture that has copies can reach.
    pub(super) fn reach(&self, block: usize, opening: usize, to_one_end: bool) -> Option<usize> {
        let leads = &self.leads[usize::from(to_one_end)];
        let (opens, uncopied) = (&leads[1 + 2 * block], &leads[2 + 2 * block]);
        let reach = || match uncopied.contains(opening) {
            true => usize::MAX,
            false => opening + self.forward.longest_repeat(block, opening),
        };
        opens.contains(opening).then(reach)
    }
}
