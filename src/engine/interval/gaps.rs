//! The gaps between the parts of a block, and the way of one text's occurrences across them.

use super::Thresholds;
use super::class_run::ClassRun;
use super::regular_gap::RegularGap;
use super::shape::BlockShape;
use super::tree::meet;
use super::trial::{EarlyEnd, Filled, Trial, Trying};
use crate::engine::automaton::{Graph, Nfa, NodeId, Side};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::{Boundaries, Direction};

enum Gap {
    Run(ClassRun),
    Regular(Box<RegularGap>),
}

pub(super) struct Gaps {
    /// In a chain, one after each part but the last. Otherwise one that joins all parts.
    gaps: Vec<Gap>,
    /// The occurrences before a gap and after it, as lists or as one set.
    filled: [Vec<Filled>; 2],
    set: Boundaries,
}

impl Gaps {
    pub(super) fn new(graph: &Graph, shape: &BlockShape, thresholds: Thresholds) -> Gaps {
        let (parts, direction) = (&shape.parts, shape.direction);
        let nfa = |ins: &[NodeId], outs: &[NodeId]| Nfa::between(graph, direction, ins, outs);
        let regular = |nfa, from, to| {
            let gap = RegularGap::new(graph, nfa, (from, to), thresholds.sweeping);
            Gap::Regular(Box::new(gap))
        };
        let link = |index: usize| {
            let nfa = nfa(&[parts[index].after], &[parts[index + 1].before]);
            // Where a way leads out of the block, the part's mask does not vouch for a guard.
            let leaks = direction.order((&parts[index], &parts[index + 1])).0.leaks;
            match ClassRun::of(&nfa).filter(|run| !(leaks && direction.order(run.guarded).0)) {
                Some(run) => Gap::Run(run),
                None => regular(nfa, index, index + 1),
            }
        };
        let gaps = if shape.is_chain {
            (0..parts.len() - 1).map(link).collect()
        } else {
            let afters = Vec::from_iter(parts.iter().map(|part| part.after));
            let befores = Vec::from_iter(parts.iter().map(|part| part.before));
            vec![regular(nfa(&afters, &befores), 0, 0)]
        };
        let (filled, set) = Default::default();
        Gaps { gaps, filled, set }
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

    /// Fills every part that the text on trial can fill.
    pub(super) fn cross(&mut self, trial: &mut Trial) -> Trying<()> {
        let [from, to] = &mut self.filled;
        trial.fill_firsts(from)?;
        for (index, gap) in self.gaps.iter_mut().enumerate() {
            if from.is_empty() {
                break;
            }
            to.clear();
            match gap {
                Gap::Run(run) => run.cross(trial, index + 1, from, to)?,
                Gap::Regular(regular) => regular.cross(trial, from, to)?,
            }
            std::mem::swap(from, to);
        }
        Ok(())
    }

    /// The same for all occurrences at once, 64 boundaries to a word. The gaps must all be runs.
    pub(super) fn cross_as_set(&mut self, trial: &mut Trial) -> Trying<()> {
        let set = &mut self.set;
        set.copy(&trial.roles[0].seeds.bits);
        for (index, role) in trial.roles.iter_mut().enumerate() {
            trial.meter.spend(8 + set.words().len())?;
            set.intersect(trial.repeats.bits());
            set.intersect(&role.enter.bits);
            set.shift(Direction::Forward, trial.length);
            set.intersect(&role.leave);
            if set.is_empty() {
                break;
            }
            if role.part.can_be_last {
                if meet(set.words(), role.done.words()) {
                    return Err(EarlyEnd::Matched);
                }
                role.ends.unite(set);
            }
            match self.gaps.get_mut(index) {
                Some(Gap::Run(run)) => run.carry(set),
                _ => role.leave.subtract(set),
            }
        }
        Ok(())
    }
}
