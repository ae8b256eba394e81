//! One repeated substring on trial as a block's capture: where can it fill each part?

use super::class_run::ClassRun;
use super::lookahead::LookaheadSearch;
use super::marks::Marks;
use super::repeats::{ROOT, Repeats};
use super::shape::BlockPart;
use super::tree::{Sides, Tree};
use crate::meter::{Halt, Meter};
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
pub(super) struct Role {
    pub(super) part: BlockPart,
    /// Where the text before the block lets it start as the block's first part.
    pub(super) seeds: Marks,
    /// Where it may start and end at all. Ends that can give nothing new are taken out.
    pub(super) enter: Marks,
    pub(super) leave: Marks,
    /// Ends from which the pattern matches without another block.
    pub(super) done: Boundaries,
    /// The ends found, if the block can be left from it.
    pub(super) ends: Boundaries,
    /// The occurrences among `seeds` and `enter`, once they are listed for the chosen node.
    pub(super) own_seeds: NodeList,
    pub(super) own_entries: NodeList,
    /// What else an occurrence has to meet.
    pub(super) lookaheads: Vec<LookaheadSearch>,
}

impl Role {
    pub(super) fn new(part: BlockPart, lookaheads: Vec<LookaheadSearch>) -> Role {
        let (seeds, enter, leave, done, ends, own_seeds, own_entries) = Default::default();
        Role {
            part,
            seeds,
            enter,
            leave,
            done,
            ends,
            own_seeds,
            own_entries,
            lookaheads,
        }
    }

    /// Starts a search, with the outline's two masks.
    pub(super) fn reset(
        &mut self,
        (enter, leave): (&Boundaries, &Boundaries),
        seeds: Option<&Boundaries>,
        done: Option<&Boundaries>,
    ) {
        if let Some(seeds) = seeds {
            self.seeds.change(|set| {
                set.copy(seeds);
                set.intersect(enter);
            });
        }
        let enter = if self.part.is_first && seeds.is_some() {
            self.seeds.bits()
        } else {
            enter
        };
        self.enter.change(|set| set.copy(enter));
        self.leave.change(|set| set.copy(leave));
        self.ends.reset(leave.len());
        match done {
            Some(done) => self.done.copy(done),
            None => self.done.reset(0),
        }
        self.forget_node();
    }

    pub(super) fn forget_node(&mut self) {
        (self.own_seeds.node, self.own_entries.node) = (ROOT, ROOT);
    }
}

#[derive(Default)]
pub(super) struct NodeList {
    node: u32,
    list: Vec<u32>,
}

impl NodeList {
    #[inline]
    pub(super) fn is_of(&self, node: u32) -> bool {
        self.node == node
    }

    /// Takes the list out, to be given back with [`NodeList::restore`].
    #[inline]
    pub(super) fn take(
        &mut self,
        node: u32,
        repeats: &mut Repeats,
        marks: &mut Marks,
        meter: &mut Meter,
    ) -> Vec<u32> {
        if std::mem::replace(&mut self.node, node) != node {
            meter.count(repeats.among(marks, &mut self.list));
        }
        std::mem::take(&mut self.list)
    }

    #[inline]
    pub(super) fn restore(&mut self, list: Vec<u32>) {
        self.list = list;
    }
}

/// The group's own expression. It depends on the occurrence, since it may hold assertions.
pub(super) enum Inside {
    /// The first place of a lookahead, which the place that it stands for answers for.
    Any,
    Run(ClassRun),
    Tree(Box<Tree>, Vec<u64>),
}

pub(super) struct Trial<'t, 'w> {
    pub(super) sides: Sides<'t>,
    pub(super) repeats: &'t mut Repeats,
    pub(super) roles: &'t mut [Role],
    pub(super) inside: &'t mut Inside,
    pub(super) meter: &'t mut Meter<'w>,
    pub(super) direction: Direction,
    /// The root stands for a text that occurs only once.
    pub(super) node: u32,
    pub(super) length: usize,
}

impl Trial<'_, '_> {
    /// Whether the masks let the occurrence fill the part.
    #[inline(always)]
    pub(super) fn suits(&self, part: usize, at: usize) -> bool {
        let role = &self.roles[part];
        role.leave.bits().contains(at + self.length) && role.enter.bits().contains(at)
    }

    /// For an occurrence that the text before leads to: says whether it fills the part, and notes
    /// what follows from that.
    #[inline(always)]
    pub(super) fn fill(&mut self, part: usize, at: usize) -> Trying<bool> {
        if !self.suits(part, at) {
            return Ok(false);
        }
        let (role, end) = (&mut self.roles[part], at + self.length);
        if role.part.place == 0 {
            let matches = match self.inside {
                Inside::Any => true,
                Inside::Run(run) => end <= run.farthest(at),
                Inside::Tree(tree, scratch) => {
                    tree.joins(self.sides, at, end, scratch, self.meter)?
                }
            };
            if !matches {
                return Ok(false);
            }
        }
        for lookahead in &mut role.lookaheads {
            let text = (self.node, self.length);
            if !lookahead.holds(
                (self.sides, self.direction),
                self.repeats,
                text,
                at,
                self.meter,
            )? {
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

    /// Lists the occurrences that fill a part as the block's first, in order.
    pub(super) fn sow(&mut self, firsts: &[usize], filled: &mut Vec<Filled>) -> Trying<()> {
        filled.clear();
        for &part in firsts {
            let role = &mut self.roles[part];
            let seeds = role
                .own_seeds
                .take(self.node, self.repeats, &mut role.seeds, self.meter);
            self.meter.spend(4 + seeds.len())?;
            for &at in &seeds {
                if self.fill(part, at as usize)? {
                    filled.push(Filled {
                        at,
                        part: part as u32,
                    });
                }
            }
            self.roles[part].own_seeds.restore(seeds);
        }
        if firsts.len() > 1 {
            filled.sort();
        }
        Ok(())
    }

    /// Lists the occurrences that fill `part`, after a run from those in `from`.
    pub(super) fn cross(
        &mut self,
        run: &ClassRun,
        part: usize,
        from: &[Filled],
        to: &mut Vec<Filled>,
    ) -> Trying<()> {
        let (mut unseen, mut entries, mut passed) = (0, None, 0);
        let mut steps = from.len();
        for source in from {
            let start = source.at as usize + self.length;
            let (first, last) = (
                unseen.max(start + run.lengths.min),
                run.farthest(start).min(self.repeats.last()),
            );
            if first > last {
                continue;
            }
            unseen = last + 1;
            let role = &mut self.roles[part];
            if last == first
                || (last - first < 8 && entries.is_none() && !role.own_entries.is_of(self.node))
            {
                for at in first..=last {
                    if self.repeats.occurs_at(at) && self.fill(part, at)? {
                        to.push(Filled {
                            at: at as u32,
                            part: part as u32,
                        });
                    }
                }
                continue;
            }
            let entries: &Vec<u32> = entries.get_or_insert_with(|| {
                role.own_entries
                    .take(self.node, self.repeats, &mut role.enter, self.meter)
            });
            while let Some(&at) = entries.get(passed).filter(|&&at| at as usize <= last) {
                passed += 1;
                steps += 1;
                if at as usize >= first && self.fill(part, at as usize)? {
                    to.push(Filled {
                        at,
                        part: part as u32,
                    });
                }
            }
        }
        if let Some(entries) = entries {
            self.roles[part].own_entries.restore(entries);
        }
        Ok(self.meter.spend(steps)?)
    }

    /// Tries all occurrences at once as a set, for a chain whose gaps are all runs.
    pub(super) fn cross_all<'s>(
        &mut self,
        runs: impl Iterator<Item = &'s mut ClassRun>,
        set: &mut Boundaries,
    ) -> Trying<()> {
        set.copy(self.roles[0].seeds.bits());
        for (role, run) in self.roles.iter_mut().zip(runs.map(Some).chain([None])) {
            self.meter.spend(8 + set.words().len())?;
            set.intersect(self.repeats.bits());
            set.intersect(role.enter.bits());
            set.shift(Direction::Forward, self.length);
            set.intersect(role.leave.bits());
            if set.is_empty() {
                break;
            }
            if role.part.can_be_last {
                if super::tree::meet(set.words(), role.done.words()) {
                    return Err(EarlyEnd::Matched);
                }
                role.ends.unite(set);
            }
            match run {
                Some(run) => run.carry(set),
                None => role.leave.change(|leave| leave.subtract(set)),
            }
        }
        Ok(())
    }
}
