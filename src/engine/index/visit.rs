//! Going through the places that might hold a needle, by reading them or by a table's list.

use std::ops::{ControlFlow, Range};

use super::hull::Hull;
use super::lce::Lce;
use super::plan::{PartId, Station};
use super::table::{Keys, Postings};
use super::{Indexed, scan};
use crate::engine::Slot;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Direction::{self, Backward, Forward};
use crate::text::hashing::hash;

/// Places that fail before a walk looks whether the text is periodic.
const MISSES: usize = if cfg!(test) { 2 } else { 16 };
/// A list of postings that is longer than this is compared with those of the needle's other keys.
pub(super) const LONG_LIST: usize = if cfg!(test) { 2 } else { 12 };

/// About so many of a needle's keys are compared at most.
const MOST_KEYS: usize = 16;

/// How much of a copy the needle is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Share {
    Whole,
    Head,
    Inside,
}

/// A text of the record, which is not empty, and where else it is wanted.
pub(super) struct Sought<'s> {
    pub(super) copy: PartId,
    pub(super) needle: Range<usize>,
    pub(super) share: Share,
    /// The present captures, if the copies that follow this one are of those.
    pub(super) slots: Option<&'s [Slot]>,
    pub(super) places: Hull,
    pub(super) direction: Direction,
}

impl Sought<'_> {
    /// The hash of the needle with the captures that follow it in a row, unless one is empty.
    #[inline(always)]
    pub(super) fn row(&self, record: &Indexed, keys: Keys) -> Option<u64> {
        let (Keys::Rows(_, followers), Some(slots)) = (keys, self.slots) else {
            return None;
        };
        let mut state = hash(record.bytes, self.needle.clone(), 0);
        for link in record.plan.followers(self.copy).take(followers) {
            let span = slots[record.part(link.copy).as_copy().group].span();
            state = hash(record.bytes, span.filter(|span| !span.is_empty())?, state);
        }
        Some(state)
    }
}

/// The key that was chosen for a needle. A search asks for one needle again at each occurrence.
pub(super) struct ChosenKey {
    /// The needle, and the keys of the table.
    asked: (Range<usize>, Keys),
    /// Its hash, and how far into the needle it lies.
    key: Option<(u64, usize)>,
}

/// One lookup's way past the places that might hold the needle.
pub(super) struct Visit<'w> {
    record: &'w Indexed<'w>,
    sought: &'w Sought<'w>,
    pub(super) lce: &'w mut Lce,
    pub(super) misses: usize,
}

impl<'w> Visit<'w> {
    #[inline(always)]
    pub(super) fn new(record: &'w Indexed, sought: &'w Sought, lce: &'w mut Lce) -> Self {
        Visit {
            record,
            sought,
            lce,
            misses: 0,
        }
    }

    /// Breaks if the place will do. Otherwise it gives the last place that need not be tried.
    #[inline(always)]
    fn try_place(&mut self, place: usize) -> ControlFlow<usize, usize> {
        let (record, Sought { needle, share, .. }) = (self.record, self.sought);
        let (copy, direction) = (&record.plan.parts[self.sought.copy], self.sought.direction);
        self.lce.steps += 1;
        // A station that the place misses tells how far away the next is that it allows.
        let last_refused = |station: Station, offset: usize| match direction {
            Forward => (record.at(station).next(place + offset))
                .map_or(record.end(), |next| next - offset - 1),
            Backward => (record.at(station).previous(place + offset))
                .map_or(0, |next| (next + 1).saturating_sub(offset)),
        };
        let last = if *share != Share::Inside && !record.at(copy.before).contains(place) {
            last_refused(copy.before, 0)
        } else if *share == Share::Whole && !record.at(copy.after).contains(place + needle.len()) {
            last_refused(copy.after, needle.len())
        } else if self.lce.occurs(record.bytes, needle.clone(), place) {
            return ControlFlow::Break(place);
        } else {
            place
        };
        self.misses += 1;
        let alike = self.lce.pass_over(record, self.sought, place, self.misses);
        ControlFlow::Continue(Hull::only(last).or(Hull::only(alike)).tail(direction))
    }

    #[inline]
    pub(super) fn scan(&mut self) -> Option<usize> {
        let (mut places, direction) = (self.sought.places, self.sought.direction);
        loop {
            let (record, needle) = (self.record, self.sought.needle.clone());
            let mut tried = 0;
            let visit = |place: usize| {
                tried = place;
                match self.try_place(place) {
                    // Reading on is quicker than starting again a little further.
                    ControlFlow::Continue(last) if last.abs_diff(place) < 256 => {
                        ControlFlow::Continue(())
                    }
                    outcome => ControlFlow::Break(outcome),
                }
            };
            let scanning = Scanning(record.bytes, needle, places, direction, visit);
            let outcome = record.plan.kernel.run(scanning).break_value();
            let reached = match outcome {
                Some(ControlFlow::Break(place)) => place,
                Some(ControlFlow::Continue(_)) => tried,
                None => places.tail(direction),
            };
            self.lce.steps += 2 + reached.abs_diff(places.head(direction)).min(places.width()) / 64;
            match outcome? {
                ControlFlow::Break(place) => return Some(place),
                ControlFlow::Continue(last) => places = places.past(last, direction)?,
            }
        }
    }

    #[inline(always)]
    pub(super) fn through(
        &mut self,
        table: &Postings,
        last: &mut Option<ChosenKey>,
    ) -> Option<usize> {
        let (mut places, direction) = (self.sought.places, self.sought.direction);
        let (mut list, offset) = self.shortest_list(table, last);
        if list.is_empty() {
            // The needle itself is all there is.
            let start = Some(self.sought.needle.start).filter(|&start| places.holds(start))?;
            return self.try_place(start).break_value();
        }
        loop {
            // The head of the list is mostly the next to try, so it is searched only if that is not.
            let mut listed = *direction.nth(list, 0)? as usize;
            let passed = match direction {
                Forward if listed < places.first + offset => {
                    list.partition_point(|&at| (at as usize) < places.first + offset)
                }
                Backward if listed > places.last + offset => {
                    list.len() - list.partition_point(|&at| at as usize <= places.last + offset)
                }
                _ => 0,
            };
            listed = *direction.nth(list, passed)? as usize;
            list = match direction {
                Forward => &list[passed + 1..],
                Backward => &list[..list.len() - passed - 1],
            };
            let place = listed.checked_sub(offset).filter(|&at| places.holds(at))?;
            match self.try_place(place) {
                ControlFlow::Break(place) => return Some(place),
                ControlFlow::Continue(last) => places = places.past(last, direction)?,
            }
        }
    }

    /// A list that has every occurrence of the needle, and how far into it the listed place lies.
    #[inline(always)]
    fn shortest_list<'t>(
        &mut self,
        table: &'t Postings,
        last: &mut Option<ChosenKey>,
    ) -> (&'t [u32], usize) {
        let (record, needle, keys) = (self.record, &self.sought.needle, table.keys);
        self.lce.steps += 4;
        let key = match (keys, last) {
            (Keys::Samples(..), Some(last)) if last.asked == (needle.clone(), keys) => last.key,
            (Keys::Samples(length, _), last) => {
                let (asked, key) = ((needle.clone(), keys), self.rarest_sample(table, length));
                last.insert(ChosenKey { asked, key }).key
            }
            _ if !table.recurring.contains(needle.start) => None,
            _ => match self.sought.row(record, keys) {
                Some(row) => Some((row, 0)),
                None => Some((keys.hash_at(record, needle.start, needle), 0)),
            },
        };
        key.map_or((&[], 0), |(hash, offset)| (table.under(hash), offset))
    }

    /// Any stretch of `length` symbols in the needle has a sample. Indentation has thousands of
    /// occurrences, and a stretch that has mutated has few. `None` says that one stands nowhere else.
    fn rarest_sample(&mut self, table: &Postings, length: usize) -> Option<(u64, usize)> {
        let (record, needle, keys) = (self.record, &self.sought.needle, table.keys);
        let mut sample_from = |start: usize| {
            let at = keys.sample_from(record, &table.recurring, start, &mut self.lce.steps)?;
            let hash = keys.hash_at(record, at, needle);
            Some((table.under(hash).len(), hash, at - needle.start))
        };
        // How far into the needle such a stretch can start. A slice's table has few keys past its end.
        let mut spare = needle.len() - length;
        if !table.is_whole(record) {
            spare = spare.min(length);
        }
        let (mut best, mut tries) = (sample_from(needle.start)?, 0);
        let stride = keys.window().max(length / 4).max(spare / MOST_KEYS);
        // The last window comes first, since a needle that grows does so at its end.
        while tries * stride < spare && best.0 > LONG_LIST * (1 + tries) {
            best = best.min(sample_from(needle.start + spare - tries * stride)?);
            tries += 1;
        }
        Some((best.1, best.2))
    }
}

impl Lce {
    /// The last place that need not be tried, now that `place` has failed as the last of so many.
    #[inline]
    pub(super) fn pass_over(
        &mut self,
        record: &Indexed,
        sought: &Sought,
        place: usize,
        misses: usize,
    ) -> usize {
        if misses == MISSES {
            self.look_for_period(record.bytes, sought.needle.start);
        }
        if misses < 2 || !self.is_periodic(sought.needle.start) {
            return place;
        } else if misses.is_power_of_two() {
            self.look_for_period(record.bytes, place);
        }
        let ends = record.at(record.plan.parts[sought.copy].after);
        let needed = ends.next(place + sought.needle.len()).unwrap_or(usize::MAX);
        self.last_alike(&sought.needle, (place, needed), sought.direction)
    }
}

struct Scanning<'s, F>(&'s [u8], Range<usize>, Hull, Direction, F);

impl<T, F: FnMut(usize) -> ControlFlow<T>> Job for Scanning<'_, F> {
    type Output = ControlFlow<T>;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> ControlFlow<T> {
        let Scanning(bytes, needle, places, direction, visit) = self;
        let needle = (needle.start, scan::Probes::new(needle.len()));
        scan::candidates(lanes, bytes, needle, places.range(), direction, visit)
    }
}
