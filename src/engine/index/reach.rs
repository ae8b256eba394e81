//! How far can a gap reach from here?
//!
//! A [`Hull`] of boundaries is moved through the parts of a path. A run takes its far end to where
//! the run's symbols stop, and each station draws both ends in to its own members. So on this text
//! `\s*` proves to be short, and `.*\n.*` to be the next line. That costs O(1) a part.

use super::Indexed;
use super::bit_tree::BitTree;
use super::hull::Hull;
use super::plan::{Kind, Loop, Part, PartId, Path, Step};
use crate::engine::Slot;
use crate::meter::{Meter, Outcome};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::GroupId;
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// A loop is followed round by round for at most so many. After those it may go on to a barrier.
const MOST_ROUNDS: u32 = 256;

/// What is known of the captures. A copy of any other can be whatever its group's expression allows.
#[derive(Clone, Copy)]
pub(super) enum Known<'k> {
    Nothing,
    /// The lengths that one group's capture can have.
    Lengths(GroupId, Lengths),
    /// The present captures, by group.
    Captures(&'k [Slot]),
}

impl Indexed<'_> {
    /// Holds all boundaries to which the path leads from one in `hull`.
    #[inline(always)]
    pub(super) fn ahead(&self, path: &Path, hull: Hull, known: Known) -> Option<Hull> {
        Mover::<true>(self, known, &path.recaptured).path(path, hull)
    }

    /// Holds all boundaries from which the path leads to one in `hull`.
    #[inline(always)]
    pub(super) fn behind(&self, path: &Path, hull: Hull, known: Known) -> Option<Hull> {
        Mover::<false>(self, known, &path.recaptured).path(path, hull)
    }

    /// Holds all ends of some parts in a row, which set no capture that is read.
    #[inline(always)]
    pub(super) fn across(&self, parts: &[PartId], from: usize, known: Known) -> Option<Hull> {
        Mover::<true>(self, known, &[]).sequence(parts, Hull::only(from))
    }

    /// Rising boundaries, such that no round of the loop leads from up to one to past the next. So k
    /// rounds pass at most k of them. For `(?:.*\n){0,500}` they are the starts of the lines. The
    /// list is empty if it does not fit in memory.
    pub(super) fn lay_milestones(&self, rounds: &Loop, meter: &mut Meter) -> Outcome<Vec<u32>> {
        let (mover, heads) = (
            Mover::<true>(self, Known::Nothing, &[]),
            self.at(rounds.body.first),
        );
        let (mut milestones, mut at) = (vec![0], 0);
        while at < self.end() {
            let reached = mover.round(rounds, Hull::of(0, at)).map(|ends| ends.last);
            at = reached
                .unwrap_or(0)
                .max(heads.next(at + 1).unwrap_or(self.end()));
            milestones.push(at as u32);
            meter.spend(2)?;
            if 8 * size_of_val(&milestones[..]) > meter.room() {
                return Ok(Vec::new());
            }
        }
        meter.claim(size_of_val(&milestones[..]))?;
        Ok(milestones)
    }

    /// Holds all ends of this copy from one start, whatever was captured.
    #[inline(always)]
    pub(super) fn across_copy(&self, copy: PartId, from: usize) -> Option<Hull> {
        let shape = &self.plan.shapes[self.part(copy).as_copy().shape];
        self.across(&shape.parts, from, Known::Nothing)
    }
}

/// The record, what is known, and the groups for which that ceases to hold on the way. It is compiled
/// once for each direction.
struct Mover<'m, const IS_FORWARD: bool>(&'m Indexed<'m>, Known<'m>, &'m [GroupId]);

impl<const IS_FORWARD: bool> Mover<'_, IS_FORWARD> {
    const DIRECTION: Direction = if IS_FORWARD { Forward } else { Backward };

    #[inline(always)]
    fn path(&self, path: &Path, hull: Hull) -> Option<Hull> {
        match path.steps.is_empty() {
            true => Some(hull),
            false => self.steps(&path.steps, hull),
        }
    }

    #[inline]
    fn steps(&self, steps: &[Step], mut hull: Hull) -> Option<Hull> {
        let record = self.0;
        if let Step::Part(first) = *Self::DIRECTION.nth(steps, 0)? {
            let (entry, _) = record.part(first).stations(Self::DIRECTION);
            hull = record.at(entry).tighten(hull)?;
        }
        for &step in Self::DIRECTION.iter(steps) {
            hull = match step {
                Step::Part(id) => self.part(record.part(id), hull)?,
                Step::Any(class, lengths) => self.run(record.stops(class), lengths, hull)?,
                Step::Echo(group) => {
                    self.run(None, self.lengths_of(group).unwrap_or(Lengths::ANY), hull)?
                }
                Step::MoreRounds(id) => self.rounds(record.part(id).as_loop(), 0, hull)?,
            };
        }
        Some(hull)
    }

    #[inline(always)]
    fn sequence(&self, parts: &[PartId], mut hull: Hull) -> Option<Hull> {
        for &id in Self::DIRECTION.iter(parts) {
            if self.0.part(id).takes_symbols() {
                hull = self.part(self.0.part(id), hull)?;
            }
        }
        Some(hull)
    }

    #[inline(always)]
    fn part(&self, part: &Part, hull: Hull) -> Option<Hull> {
        let reached = match part.kind {
            Kind::Run(class, ..) => self.run(self.0.stops(class), part.lengths, hull)?,
            _ => self.compound(part, hull)?,
        };
        match self.0.at(part.stations(Self::DIRECTION).1) {
            exit if exit.is_full() => Some(reached),
            exit => exit.tighten(reached),
        }
    }

    #[inline(never)]
    fn compound(&self, part: &Part, hull: Hull) -> Option<Hull> {
        match &part.kind {
            Kind::Copy(copy) => match self.lengths_of(copy.group) {
                Some(lengths) => self.run(None, lengths, hull),
                None => self.sequence(&self.0.plan.shapes[copy.shape].parts, hull),
            },
            Kind::Loop(rounds) => self.rounds(rounds, rounds.min, hull),
            _ if part.lengths.fixed().is_some() => self.run(None, part.lengths, hull),
            _ => {
                let inner = part.sequences().iter();
                let ends = inner.filter_map(|sequence| self.sequence(&sequence.parts, hull));
                ends.reduce(Hull::or)
            }
        }
    }

    fn lengths_of(&self, group: GroupId) -> Option<Lengths> {
        match self.1 {
            _ if self.2.contains(&group) => None,
            Known::Nothing => None,
            Known::Lengths(known, lengths) => (known == group).then_some(lengths),
            Known::Captures(slots) => Some(Lengths::exactly(slots[group].span()?.len())),
        }
    }

    /// Moves by one of the lengths, and past none of the `stops`.
    #[inline(always)]
    fn run(&self, stops: Option<&BitTree>, lengths: Lengths, hull: Hull) -> Option<Hull> {
        if IS_FORWARD {
            let stop = match stops {
                Some(stops) => stops.next(hull.last),
                None => None,
            };
            let last = hull.last.saturating_add(lengths.max);
            let last = last.min(stop.unwrap_or(self.0.end()));
            Hull::new(hull.first.saturating_add(lengths.min), last)
        } else {
            let stop = stops.and_then(|stops| stops.previous(hull.first.checked_sub(1)?));
            let first = hull.first.saturating_sub(lengths.max);
            let first = first.max(stop.map_or(0, |stop| stop + 1));
            Hull::new(first, hull.last.checked_sub(lengths.min)?)
        }
    }

    #[inline]
    fn round(&self, Loop { body, .. }: &Loop, hull: Hull) -> Option<Hull> {
        let heads = self.0.at(Self::DIRECTION.order((body.first, body.last)).0);
        self.sequence(&body.parts, heads.tighten(hull)?)
    }

    /// Moves by `min` rounds of a loop or more.
    fn rounds(&self, rounds: &Loop, min: u32, mut hull: Hull) -> Option<Hull> {
        let (record, done) = (self.0, min.min(MOST_ROUNDS));
        for _ in 0..done {
            hull = self.round(rounds, hull)?;
        }
        // One more round shows whether the loop can go on at all. It mostly leads to a milestone too,
        // from where those tell exactly how far the rest lead.
        let (max, milestones) = (
            rounds.max.unwrap_or(u32::MAX),
            &record.milestones[rounds.barriers],
        );
        let followed = match max {
            ..=MOST_ROUNDS if milestones.is_empty() => max,
            _ => max.min(done + 1),
        };
        for _ in done..followed {
            match self.round(rounds, hull).map(|further| further.or(hull)) {
                Some(wider) if wider != hull => hull = wider,
                _ => return Some(hull),
            }
        }
        if followed == max {
            return Some(hull);
        }
        let barriers = Some(record.at(rounds.barriers)).filter(|set| !set.is_full());
        let reached = self.run(
            barriers.or(record.stops(rounds.alphabet)),
            Lengths::ANY,
            hull,
        )?;
        let next = milestones.partition_point(|&at| (at as usize) < hull.tail(Self::DIRECTION));
        let (left, at) = ((max - followed) as usize, |index: usize| {
            milestones[index] as usize
        });
        match Self::DIRECTION {
            Forward if next + left < milestones.len() => reached.to(at(next + left)),
            Backward if next > left => reached.after(at(next - left - 1)),
            _ => Some(reached),
        }
    }
}
