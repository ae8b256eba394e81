//! Loops, and how their rounds are skipped.
//!
//! `(?:.*\n)*\1` has to pass every line on the way to a copy, for each capture anew. But on most
//! texts such a loop has no real choice: a round leads to just one place from which another can
//! start. Those places form a *track*, which is the same for all captures. Once the loop has walked
//! a good part of the record, its track is surveyed, and from then on it leaps along that.

use super::trail::{Frame, SmallHull};
use super::{Next, Search, spot};
use crate::engine::Found;
use crate::engine::index::bit_tree::BitTree;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{Loop, PartId};
use crate::engine::index::purse::Spending;
use crate::text::boundaries::Direction::{Backward, Forward};

/// Rounds of a fixed length that never meet need a track for each phase.
const MOST_TRACKS: usize = 6;
/// As a loop's count, it says that the round under way is the last.
const LAST_ROUND: u32 = u32::MAX >> 1;

#[derive(Default)]
pub(super) struct Tracks {
    /// By part, as far as loops have been entered.
    loops: Vec<Surveyed>,
    /// The ends of the round that is being surveyed, in order of preference.
    ends: Vec<usize>,
}

#[derive(Default)]
struct Surveyed {
    /// Symbols that the loop's rounds have passed since the last survey.
    walked: usize,
    /// Where it was last entered.
    entered: usize,
    tracks: Vec<Track>,
}

/// The preferred round from each of the `heads` ends at the next, unless it is one of the `breaks`.
/// Its other ways end sooner, at places where no round can start.
#[derive(Default)]
struct Track {
    heads: BitTree,
    breaks: BitTree,
    /// The heads in order, if the loop has to count the rounds that it skips.
    listed: Vec<u32>,
}

impl Track {
    fn heads_before(&self, at: usize) -> usize {
        self.listed.partition_point(|&head| (head as usize) < at)
    }
}

impl Tracks {
    pub(super) fn clear(&mut self) {
        self.loops.clear();
    }

    #[inline]
    fn of(&mut self, id: PartId) -> &mut Surveyed {
        if self.loops.len() <= id.0 as usize {
            self.loops.resize_with(id.0 as usize + 1, Surveyed::default);
        }
        &mut self.loops[id]
    }

    /// The first track of the loop that has this head. Later surveys do not change which that is.
    #[inline]
    fn through(&mut self, id: PartId, head: usize) -> Option<&Track> {
        let mut tracks = self.of(id).tracks.iter();
        tracks.find(|track| track.heads.contains(head))
    }
}

impl Search<'_, '_> {
    pub(super) fn enter_loop(&mut self, id: PartId, at: usize) -> Spending<Next> {
        let plan = self.record.plan;
        let (part, rounds) = (&plan.parts[id], plan.parts[id].as_loop());
        if let Some(ends) = self.copies_in_a_row(rounds, at) {
            return ends.map_or(Ok(None), |ends| self.take_end(id, at, ends));
        }
        // No round is worth taking unless the loop can end where it has to.
        // One that captures changes which copies those are.
        let is_bound =
            !plan.outlooks[id].copies.is_empty() || (rounds.max.is_some() && !rounds.is_forgetful);
        if is_bound && !rounds.captures {
            match self.record.across(&[id], at, self.known()) {
                Some(ends) if self.narrow(id, ends, Forward)?.is_some() => {}
                _ => return Ok(None),
            }
        }
        // A state has the counts of only two loops.
        let is_nested = |outer: PartId| plan.parts[outer].enclosing.is_some();
        if part.enclosing.is_some_and(is_nested) {
            self.seeker.trail.change_context();
        }
        if rounds.is_forgetful {
            self.seeker.tracks.of(id).entered = at;
        }
        self.seeker.trail.count(id, 0, at);
        self.at_head(id, at)
    }

    /// If the loop holds only a copy, its ends. One comparison tells how far the text is periodic.
    #[inline(always)]
    fn copies_in_a_row(&mut self, rounds: &Loop, at: usize) -> Option<Option<Hull>> {
        let [only] = rounds.body.parts[..] else {
            return None;
        };
        let (bytes, copy) = (self.record.bytes, self.record.part(only));
        let source = self.span(copy.copied()?).filter(|span| !span.is_empty())?;
        let (length, ignore_case, mut end) = (source.len(), copy.as_copy().ignore_case, at);
        if self.is_copy(source, at, ignore_case) {
            let more = rounds.max.map_or(usize::MAX, |max| max as usize - 1);
            let lce = &mut self.seeker.lookup.lce;
            let periodic = lce.length(bytes, at, at + length, more.saturating_mul(length));
            end = at + length + periodic / length * length;
            if !self.is_exact(at..end - length, at + length, ignore_case) {
                return None;
            }
        }
        let least = length.saturating_mul(rounds.min as usize);
        Some(Hull::new(at.saturating_add(least), end))
    }

    #[inline]
    pub(super) fn end_round(&mut self, end: PartId, id: PartId, at: usize) -> Spending<Next> {
        if self.surveyed == Some(id) {
            self.seeker.tracks.ends.push(at);
            return Ok(None);
        } else if !self.is_new(end, at) {
            return Ok(None);
        }
        let (part, count) = (self.record.part(id), self.seeker.trail.counts[id]);
        let rounds = part.as_loop();
        // As in PCRE2, an unbounded loop stops after a round that matched nothing.
        let is_empty =
            count.began as usize == at && rounds.max.is_none() && count.rounds >= rounds.min;
        if is_empty || count.rounds == LAST_ROUND {
            return Ok(Some(spot(part.next, at)));
        }
        if rounds.is_forgetful {
            self.seeker.tracks.of(id).walked += at - count.began as usize;
        }
        self.at_head(id, at)
    }

    /// Chooses between another round and what follows the loop.
    fn at_head(&mut self, id: PartId, at: usize) -> Spending<Next> {
        let (record, part) = (self.record, self.record.part(id));
        let (rounds, done) = (part.as_loop(), self.seeker.trail.counts[id].rounds);
        let exit = record.at(part.after).next(at);
        if exit.is_none() || !self.may_reach(id, at, true)? {
            return Ok(None);
        } else if done < rounds.min {
            let head = match rounds.is_counted_far() {
                true => self.track_end(id, at, Some(rounds.min - done))?,
                false => at,
            };
            self.skip_rounds(id, at, head);
            return Ok(self.begin_round(id, head));
        } else if let Some(matches) = self.outcome_from(id, at) {
            return Ok(if matches { self.end_scope(at) } else { None });
        }
        let leaves = (exit == Some(at)).then_some(spot(part.next, at));
        if Some(done) == rounds.max || !record.at(rounds.body.first).contains(at) {
            return Ok(leaves);
        }
        let track_end = match rounds.max {
            None if rounds.is_forgetful => self.track_end(id, at, None)?,
            Some(max) if rounds.is_counted_far() => self.track_end(id, at, Some(max - done))?,
            _ => at,
        };
        let skipped = |first: usize, last: usize| Frame::Skipped(id, SmallHull::of(first, last));
        // A greedy loop leaps to the end of the track, and comes back to the rounds on the way.
        if rounds.order == Backward {
            if leaves.is_some() {
                self.seeker.trail.push(Frame::Resume(part.next, at as u32));
            }
            if track_end > at {
                self.seeker.trail.push(skipped(at, track_end));
            }
            self.skip_rounds(id, at, track_end);
            return Ok(self.begin_round(id, track_end));
        }
        // A lazy loop leaps to the round in which it can end next.
        let end = match Hull::new(at + 1, track_end) {
            Some(ends) => self.narrow(id, ends, Forward)?.map(|ends| ends.first),
            None => None,
        };
        let head = end.map_or(track_end, |end| self.head_before(id, at, end));
        self.skip_rounds(id, at, head);
        self.seeker.trail.push(Frame::Round(id, head as u32));
        // Where any way will do, it ends in that round rather than go on to a later copy.
        if let Some(end) = end.filter(|_| rounds.is_unseen) {
            self.seeker.trail.push(skipped(head, end));
        }
        Ok(leaves)
    }

    #[inline(always)]
    pub(super) fn begin_round(&mut self, id: PartId, at: usize) -> Next {
        let (rounds, trail) = (self.record.part(id).as_loop(), &mut self.seeker.trail);
        let begun = (trail.counts[id].rounds + 1).min(rounds.max.unwrap_or(rounds.min));
        trail.count(id, begun, at);
        Some(spot(rounds.body.entry, at))
    }

    /// A greedy loop runs the last of its skipped rounds in which it can end.
    pub(super) fn take_skipped(&mut self, id: PartId, skipped: Hull) -> Spending<Next> {
        let Hull { first, last } = skipped;
        let Some(ends) = self.narrow(id, Hull::of(first + 1, last), Backward)? else {
            return Ok(None);
        };
        let (head, trail) = (
            self.head_before(id, first, ends.last),
            &mut self.seeker.trail,
        );
        if head > first {
            trail.push(Frame::Skipped(id, SmallHull::of(first, head)));
        }
        trail.count(id, LAST_ROUND, head);
        Ok(Some(spot(self.record.part(id).as_loop().body.entry, head)))
    }

    /// The start of the round that passes `end` or stops there, on the track through `at`.
    fn head_before(&mut self, id: PartId, at: usize, end: usize) -> usize {
        let track = self.seeker.tracks.through(id, at);
        let head = track.and_then(|track| track.heads.previous(end - 1));
        head.unwrap_or(at)
    }

    /// Counts the rounds from `at` to a later head of its track, where the count matters.
    #[inline]
    fn skip_rounds(&mut self, id: PartId, at: usize, head: usize) {
        if head > at
            && self.record.part(id).as_loop().is_counted_far()
            && let Some(track) = self.seeker.tracks.through(id, at)
        {
            let skipped = (track.heads_before(head) - track.heads_before(at)) as u32;
            let trail = &mut self.seeker.trail;
            trail.count(id, trail.counts[id].rounds + skipped, head);
        }
    }

    /// How far the loop's track leads from here: at most to the start of the last of so many `rounds`.
    #[inline]
    fn track_end(&mut self, id: PartId, at: usize, rounds: Option<u32>) -> Spending<usize> {
        if self.surveyed.is_some() {
            return Ok(at);
        }
        let due = self.record.end() * self.record.plan.thresholds.patience / 8;
        let surveyed = self.seeker.tracks.of(id);
        let is_due = surveyed.walked >= due && surveyed.tracks.len() < MOST_TRACKS;
        if is_due && self.seeker.tracks.through(id, at).is_none() {
            self.survey(id)?;
        }
        let Some(track) = self.seeker.tracks.through(id, at) else {
            return Ok(at);
        };
        let last = rounds.and_then(|rounds| {
            track
                .listed
                .get(track.heads_before(at) + rounds as usize - 1)
        });
        let end = track.breaks.next(at).unwrap_or(at);
        Ok(last.map_or(end, |&last| end.min(last as usize)))
    }

    /// Lays a track from where the loop was entered to the record's end.
    #[cold]
    fn survey(&mut self, id: PartId) -> Spending<()> {
        let (record, length) = (self.record, self.record.end());
        self.seeker.tracks.of(id).walked = 0;
        if self.purse.meter.claim(2 * BitTree::memory(length)).is_err() {
            return Ok(());
        }
        let mut track = Track::default();
        let starts = record.at(record.part(id).as_loop().body.first);
        track.heads.members_mut().reset(length + 1);
        track.breaks.members_mut().reset(length + 1);
        let mut head = Some(self.seeker.tracks.of(id).entered);
        while let Some(at) = head {
            track.heads.members_mut().insert(at);
            head = self.only_way_on(id, at)?.or_else(|| {
                track.breaks.members_mut().insert(at);
                starts.next(at + 1)
            });
        }
        track.heads.summarise(record.plan.kernel);
        track.breaks.summarise(record.plan.kernel);
        if record.part(id).as_loop().is_counted_far() {
            if self.purse.meter.claim(4 * track.heads.count()).is_err() {
                return Ok(());
            }
            track.listed = Vec::from_iter(track.heads.within(record.whole()).map(|at| at as u32));
        }
        self.seeker.tracks.of(id).tracks.push(track);
        Ok(())
    }

    /// Where the preferred round from here ends, if no other leads further or to another round.
    fn only_way_on(&mut self, id: PartId, at: usize) -> Spending<Option<usize>> {
        let body = &self.record.part(id).as_loop().body;
        self.seeker.tracks.ends.clear();
        self.seeker.trail.push(Frame::Floor);
        self.seeker.trail.change_context();
        self.surveyed = Some(id);
        let outcome = self.run(Some(spot(body.entry, at)), at, &mut Found::default());
        self.surveyed = None;
        outcome?;
        let (ends, starts) = (&self.seeker.tracks.ends, self.record.at(body.first));
        let Some(&first) = ends.first().filter(|&&first| first > at) else {
            return Ok(None);
        };
        let is_harmless =
            |&end: &usize| end == first || (at < end && end < first && !starts.contains(end));
        Ok(ends.iter().all(is_harmless).then_some(first))
    }
}
