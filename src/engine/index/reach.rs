//! How far can a gap reach from here?
//!
//! A [`Hull`] of boundaries is moved through the parts of a path. A run takes its far end to where
//! the run's symbols stop, and each station draws both ends in to its own members. So on this text
//! `\s*` proves to be short, and `.*\n.*` to be the next line. That costs O(1) a part.

use super::Indexed;
use super::bit_tree::BitTree;
use super::hull::Hull;
use super::plan::{Kind, Loop, Part, PartId, Path, Step};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::GroupId;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// A loop is followed round by round for at most so many. After those it may go on to a barrier.
const MOST_ROUNDS: u32 = 256;

/// What is known of the lengths of the captures, by group.
pub(super) trait Known: Fn(GroupId) -> Option<Lengths> + Copy {}

impl<F: Fn(GroupId) -> Option<Lengths> + Copy> Known for F {}

impl Indexed<'_> {
    /// Holds all boundaries to which the path leads, going this way, from one in `hull`.
    #[inline(always)]
    pub(super) fn reach(
        &self,
        path: &Path,
        direction: Direction,
        hull: Hull,
        known: impl Known,
    ) -> Option<Hull> {
        if path.steps.is_empty() {
            return Some(hull);
        }
        let known = |group: GroupId| known(group).filter(|_| !path.recaptured.contains(&group));
        let (record, known) = (self, &known);
        match direction {
            Forward => Mover::<true> { record, known }.path(path, hull),
            Backward => Mover::<false> { record, known }.path(path, hull),
        }
    }

    /// The same for one loop, which sets no capture that is read.
    pub(super) fn reach_loop(&self, id: PartId, from: usize, known: impl Known) -> Option<Hull> {
        let part = &self.plan.parts[id];
        let mover = Mover::<true> {
            record: self,
            known: &known,
        };
        mover.part(part, Hull::only(from))
    }

    /// The same for the parts of a sequence, with no capture known.
    #[inline(always)]
    pub(super) fn reach_across(&self, parts: &[PartId], from: usize) -> Option<Hull> {
        let mover = Mover::<true> {
            record: self,
            known: &|_| None,
        };
        mover.sequence(parts, Hull::only(from))
    }
}

/// It is compiled once for each direction.
struct Mover<'m, const IS_FORWARD: bool> {
    record: &'m Indexed<'m>,
    known: &'m dyn Fn(GroupId) -> Option<Lengths>,
}

impl<const IS_FORWARD: bool> Mover<'_, IS_FORWARD> {
    const DIRECTION: Direction = if IS_FORWARD { Forward } else { Backward };

    #[inline]
    fn path(&self, path: &Path, mut hull: Hull) -> Option<Hull> {
        if let Step::Part(first) = *Self::DIRECTION.nth(&path.steps, 0)? {
            hull = self.enter(&self.record.plan.parts[first], hull)?;
        }
        for &step in (0..).map_while(|passed| Self::DIRECTION.nth(&path.steps, passed)) {
            hull = match step {
                Step::Part(id) => self.part(&self.record.plan.parts[id], hull)?,
                Step::Any(class, lengths) => self.run(self.record.stops(class), lengths, hull)?,
                Step::MoreRounds(id) => {
                    let rounds = self.record.plan.parts[id].as_loop();
                    self.rounds(rounds, (0, rounds.max), hull)?
                }
            };
        }
        Some(hull)
    }

    #[inline(always)]
    fn enter(&self, part: &Part, hull: Hull) -> Option<Hull> {
        let near = Self::DIRECTION.order((part.before, part.after)).0;
        self.record.at(near).tighten(hull)
    }

    #[inline(always)]
    fn sequence(&self, parts: &[PartId], mut hull: Hull) -> Option<Hull> {
        for &id in (0..).map_while(|passed| Self::DIRECTION.nth(parts, passed)) {
            let part = &self.record.plan.parts[id];
            if part.takes_symbols() {
                hull = self.part(part, hull)?;
            }
        }
        Some(hull)
    }

    #[inline(always)]
    fn part(&self, part: &Part, hull: Hull) -> Option<Hull> {
        let reached = match part.kind {
            Kind::Run { class, .. } => self.run(self.record.stops(class), part.lengths, hull)?,
            _ => self.compound(part, hull)?,
        };
        let far = self
            .record
            .at(Self::DIRECTION.order((part.before, part.after)).1);
        if far.is_full() {
            Some(reached)
        } else {
            far.tighten(reached)
        }
    }

    #[inline(never)]
    fn compound(&self, part: &Part, hull: Hull) -> Option<Hull> {
        match &part.kind {
            &Kind::Copy { group, shape, .. } => match (self.known)(group) {
                Some(lengths) => self.run(None, lengths, hull),
                None => self.sequence(&self.record.plan.shapes[shape].parts, hull),
            },
            Kind::Loop(rounds) => self.rounds(rounds, (rounds.min, rounds.max), hull),
            _ if part.lengths.fixed().is_some() => self.run(None, part.lengths, hull),
            _ => {
                let inner = part.sequences().iter();
                let ends = inner.filter_map(|sequence| self.sequence(&sequence.parts, hull));
                ends.reduce(Hull::or)
            }
        }
    }

    /// Moves by one of the lengths, and past none of the `stops`.
    #[inline(always)]
    fn run(&self, stops: Option<&BitTree>, lengths: Lengths, hull: Hull) -> Option<Hull> {
        if Self::DIRECTION == Forward {
            let stop = match stops {
                Some(stops) => stops.next(hull.last),
                None => None,
            };
            let last = hull.last.saturating_add(lengths.max);
            let last = last.min(stop.unwrap_or(self.record.bytes.len()));
            Hull::new(hull.first.saturating_add(lengths.min), last)
        } else {
            let stop = stops.and_then(|stops| stops.previous(hull.first.checked_sub(1)?));
            let first = hull.first.saturating_sub(lengths.max);
            let first = first.max(stop.map_or(0, |stop| stop + 1));
            Hull::new(first, hull.last.checked_sub(lengths.min)?)
        }
    }

    fn rounds(
        &self,
        rounds: &Loop,
        (min, max): (u32, Option<u32>),
        mut hull: Hull,
    ) -> Option<Hull> {
        let (body, record) = (&rounds.body, self.record);
        let entry = record.at(Self::DIRECTION.order((body.first, body.last)).0);
        for _ in 0..min.min(MOST_ROUNDS) {
            hull = self.sequence(&body.parts, entry.tighten(hull)?)?;
        }
        let Some(max @ ..=MOST_ROUNDS) = max else {
            let barriers = Some(record.at(rounds.barriers)).filter(|set| !set.is_full());
            let stops = barriers.or(record.stops(rounds.alphabet));
            return self.run(stops, Lengths::ANY, hull);
        };
        for _ in min..max {
            let further = entry
                .tighten(hull)
                .and_then(|heads| self.sequence(&body.parts, heads));
            match further.map(|further| further.or(hull)) {
                Some(wider) if wider != hull => hull = wider,
                _ => break,
            }
        }
        Some(hull)
    }
}
