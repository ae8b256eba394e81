//! One repeated substring on trial as a block's capture: where can it fill each part?

use super::class_run::ClassRun;
use super::lookahead::LookaheadSearch;
use super::outline::Masks;
use super::repeats::{Marks, Repeats};
use super::shape::{BlockPart, BlockShape};
use super::tree::Tree;
use super::{Subject, Thresholds};
use crate::engine::automaton::{Block, Dfa, Entry, Graph, NodeId};
use crate::meter::{Halt, Meter, Outcome};
use crate::text::boundaries::{Boundaries, Direction};

/// Why the search of a block ends early.
pub(super) enum EarlyEnd {
    /// The whole pattern matches.
    Matched,
    Halted(Halt),
}

impl From<Halt> for EarlyEnd {
    fn from(halt: Halt) -> EarlyEnd {
        EarlyEnd::Halted(halt)
    }
}

pub(super) type Trying<T> = Result<T, EarlyEnd>;

/// An occurrence that fills a part, with all before it matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Filled {
    pub(super) at: u32,
    pub(super) part: u32,
}

/// A part, and where in the record it may stand.
#[derive(Default)]
pub(super) struct Role {
    pub(super) part: BlockPart,
    /// Where the text before the block lets it start as the block's first part.
    pub(super) seeds: Marks,
    /// Where it may start and end at all. Ends that can give nothing new are taken out.
    pub(super) enter: Marks,
    pub(super) leave: Boundaries,
    /// Ends from which the pattern matches without another block.
    pub(super) done: Boundaries,
    /// The ends found, if the block can be left from it.
    pub(super) ends: Boundaries,
    /// What else an occurrence has to meet.
    pub(super) lookaheads: Vec<LookaheadSearch>,
}

/// The group's own expression. It depends on the occurrence, since it may hold assertions.
pub(super) enum Inside {
    /// The first place of a lookahead, which the place that it stands for answers for.
    Any,
    Run(ClassRun),
    Tree(Box<Tree>),
}

/// What all trials of one block share.
pub(super) struct Parts {
    pub(super) direction: Direction,
    pub(super) roles: Vec<Role>,
    /// Among the roles: the capture, and those that can be first.
    pub(super) capture: usize,
    pub(super) firsts: Vec<usize>,
    pub(super) repeats: Repeats,
    pub(super) inside: Inside,
    /// From the sources before the block to the parts that can be first.
    approach: Dfa,
}

impl Parts {
    pub(super) fn new(
        graph: &Graph,
        block: &Block,
        shape: &BlockShape,
        sources: &[NodeId],
        thresholds: Thresholds,
    ) -> Parts {
        let role = |&part: &BlockPart| {
            let all = block.lookaheads.iter();
            let lookaheads = all
                .filter(|(lookahead, _)| lookahead.place == part.place)
                .map(|(lookahead, block)| LookaheadSearch::new(graph, lookahead, block, thresholds))
                .collect();
            Role {
                part,
                lookaheads,
                ..Role::default()
            }
        };
        let firsts = shape.indices(|part| part.can_be_first);
        let entries = Vec::from_iter(firsts.iter().map(|&part| shape.parts[part].before));
        Parts {
            direction: shape.direction,
            roles: shape.parts.iter().map(role).collect(),
            capture: shape.indices(|part| part.place == 0)[0],
            firsts,
            repeats: Repeats::default(),
            inside: Inside::Any,
            approach: Dfa::between(graph, shape.direction, sources, &entries),
        }
    }

    /// Starts a search, for which the sources are reached at `entry`. The outline's `masks` and the
    /// ends that are `done`, if any, go by place.
    pub(super) fn reset<'m>(
        &mut self,
        subject: Subject,
        entry: Entry,
        masks: impl Fn(usize) -> Masks<'m>,
        done: &[Boundaries],
        meter: &mut Meter,
    ) -> Outcome<()> {
        let side = subject.side(self.direction);
        let mut all_seeds = self.approach.sweep(side, entry, meter)?.into_iter();
        for role in &mut self.roles {
            let (part, (mut enter, leave)) = (role.part, masks(role.part.place));
            if part.can_be_first
                && let Some(mut seeds) = all_seeds.next()
            {
                seeds.intersect(enter);
                role.seeds = Marks::new(seeds);
            }
            if part.can_be_first && part.is_first {
                enter = &role.seeds.bits;
            }
            role.enter = Marks::new(enter.clone());
            role.leave.copy(leave);
            role.ends.reset(leave.len());
            role.done = done.get(part.place).cloned().unwrap_or_default();
        }
        meter.spend(self.roles.len() * (1 + side.boundaries() / 64))
    }

    /// Puts the node that `repeats` has chosen on trial. The caller sets the length.
    #[inline]
    pub(super) fn trial<'t, 'w>(
        &'t mut self,
        subject: Subject<'t>,
        meter: &'t mut Meter<'w>,
    ) -> Trial<'t, 'w> {
        Trial {
            subject,
            direction: self.direction,
            roles: &mut self.roles,
            firsts: &self.firsts,
            repeats: &mut self.repeats,
            inside: &mut self.inside,
            meter,
            length: 0,
        }
    }
}

pub(super) struct Trial<'t, 'w> {
    pub(super) subject: Subject<'t>,
    pub(super) direction: Direction,
    pub(super) roles: &'t mut [Role],
    firsts: &'t [usize],
    pub(super) repeats: &'t mut Repeats,
    inside: &'t mut Inside,
    pub(super) meter: &'t mut Meter<'w>,
    pub(super) length: usize,
}

impl Trial<'_, '_> {
    /// Whether the masks let the occurrence fill the part.
    #[inline(always)]
    pub(super) fn suits(&self, part: usize, at: usize) -> bool {
        let role = &self.roles[part];
        role.leave.contains(at + self.length) && role.enter.bits.contains(at)
    }

    /// For an occurrence that the text before leads to: says whether it fills the part, and notes
    /// what follows from that.
    #[inline(always)]
    pub(super) fn fill(&mut self, part: usize, at: usize) -> Trying<bool> {
        if !self.suits(part, at) {
            return Ok(false);
        }
        let (role, end) = (&mut self.roles[part], at + self.length);
        let reading = (self.subject, self.direction);
        let matches = match self.inside {
            Inside::Run(run) if role.part.place == 0 => end <= run.farthest(at),
            Inside::Tree(tree) if role.part.place == 0 => {
                tree.joins(reading, at..end, self.meter)?
            }
            _ => true,
        };
        if !matches {
            return Ok(false);
        }
        for lookahead in &mut role.lookaheads {
            if !lookahead.holds(reading, self.repeats, at..end, self.meter)? {
                return Ok(false);
            }
        }
        if role.part.can_be_last {
            if role.done.contains(end) {
                return Err(EarlyEnd::Matched);
            }
            role.ends.insert(end);
            if role.part.is_last {
                role.leave.remove(end);
            }
        }
        Ok(true)
    }

    /// The same, and if it does, adds it to the list.
    #[inline(always)]
    pub(super) fn offer(&mut self, part: usize, at: usize, filled: &mut Vec<Filled>) -> Trying<()> {
        if self.fill(part, at)? {
            let (at, part) = (at as u32, part as u32);
            filled.push(Filled { at, part });
        }
        Ok(())
    }

    /// Lists the occurrences that fill a part as the block's first, in order.
    pub(super) fn fill_firsts(&mut self, filled: &mut Vec<Filled>) -> Trying<()> {
        filled.clear();
        for &part in self.firsts {
            let steps = self.repeats.select(&self.roles[part].seeds);
            self.meter.spend(4 + steps)?;
            for index in 0..self.repeats.selected.len() {
                self.offer(part, self.repeats.selected[index] as usize, filled)?;
            }
        }
        if self.firsts.len() > 1 {
            filled.sort();
        }
        Ok(())
    }
}
