//! The gaps between the parts of a block, and the way of one text's occurrences across them.

use super::Thresholds;
use super::class_run::ClassRun;
use super::regular_gap::RegularGap;
use super::shape::BlockShape;
use super::trial::{Filled, Trial, Trying};
use crate::engine::automaton::{Graph, Nfa, NodeId, Side};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Direction;

enum Gap {
    Run(ClassRun),
    Regular(Box<RegularGap>),
}

pub(super) struct Gaps {
    /// In a chain, one after each part but the last. Otherwise one that joins all parts.
    gaps: Vec<Gap>,
    filled: [Vec<Filled>; 2],
}

impl Gaps {
    pub(super) fn new(
        graph: &Graph,
        shape: &BlockShape,
        direction: Direction,
        thresholds: Thresholds,
    ) -> Gaps {
        let parts = &shape.parts;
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
            let leaks = direction.order((&parts[index], &parts[index + 1])).0.leaks;
            match ClassRun::of(&nfa).filter(|run| !(leaks && direction.order(run.guarded).0)) {
                Some(run) => Gap::Run(run),
                None => regular(nfa, index..index + 1, index + 1..index + 2),
            }
        };
        let gaps = if shape.is_chain {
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
        Gaps {
            gaps,
            filled: Default::default(),
        }
    }

    /// Turns to a new record.
    pub(super) fn prepare(&mut self, side: Side, meter: &mut Meter) -> Outcome<()> {
        for gap in &mut self.gaps {
            match gap {
                Gap::Run(run) => run.prepare(side),
                Gap::Regular(regular) => regular.prepare(side.boundaries()),
            }
            meter.spend(side.boundaries() / 16)?;
        }
        Ok(())
    }

    /// Whether the parts form a chain whose gaps need no automaton.
    pub(super) fn are_runs(&self) -> bool {
        self.gaps.iter().all(|gap| matches!(gap, Gap::Run(_)))
    }

    pub(super) fn runs(&mut self) -> impl Iterator<Item = &mut ClassRun> {
        self.gaps.iter_mut().filter_map(|gap| match gap {
            Gap::Run(run) => Some(run),
            Gap::Regular(_) => None,
        })
    }

    /// Fills every part that the text on trial can fill, starting with the `firsts`.
    pub(super) fn cross(&mut self, trial: &mut Trial, firsts: &[usize]) -> Trying<()> {
        let [from, to] = &mut self.filled;
        trial.sow(firsts, from)?;
        for (index, gap) in self.gaps.iter_mut().enumerate() {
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
}
