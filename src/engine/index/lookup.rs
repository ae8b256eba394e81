//! Which occurrences of a text lie in a window, nearest or farthest first?
//!
//! A narrow window is read with vector comparisons. For a wide one there are tables, of which the
//! one with the longest keys is best. Work that a better table would have spared is charged to it,
//! and when that adds up it is built.

use std::ops::{ControlFlow, Range};

use super::hull::Hull;
use super::lce::Lce;
use super::plan::PartId;
use super::purse::{Purse, Spending};
use super::table::{Keys, LENGTHS, Postings, Shelf, has_few_spans};
use super::{Indexed, scan};
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// Places that fail before a walk looks whether the text is periodic. It looks again at each doubling.
const MISSES: usize = if cfg!(test) { 2 } else { 16 };
/// A list of postings that is longer than this is compared with those of the needle's other keys.
const LONG_LIST: usize = if cfg!(test) { 2 } else { 12 };

/// How much of a copy the needle is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Share {
    Whole,
    Head,
    Inside,
}

/// A text of the record, which is not empty, and where else it is wanted.
pub(super) struct Sought {
    pub(super) copy: PartId,
    pub(super) needle: Range<usize>,
    pub(super) share: Share,
    pub(super) places: Hull,
    pub(super) direction: Direction,
}

/// One thread's means of comparing the record with itself.
#[derive(Default)]
pub(super) struct Lookup {
    pub(super) lce: Lce,
    /// By length. Those of a copy are made when it is first sought in a wide window.
    samples: Vec<Shelf>,
    copies: Vec<CopyShelves>,
    /// The memory of the tables that serve only a slice.
    lent: usize,
}

struct CopyShelves {
    copy: PartId,
    /// `None` unless the copy has few spans.
    spans: Option<Shelf>,
    /// By length. It is empty unless the copy has few starts.
    heads: Vec<Shelf>,
}

/// The greatest of [`LENGTHS`] that is at most this, by its number.
#[inline(always)]
fn level_of(length: usize) -> usize {
    LENGTHS.iter().filter(|&&level| level <= length).count() - 1
}

/// The length of the shortest needle that has the same tables as one of this length.
#[inline]
pub(super) fn table_length(length: usize) -> usize {
    LENGTHS[level_of(length.max(1))]
}

impl Lookup {
    pub(super) fn begin(&mut self, record: &Indexed) {
        self.lce.begin(record.plan.thresholds.periodic);
        self.samples.clear();
        self.copies.clear();
        self.lent = 0;
    }

    /// The first place from `from` on at which a text of this length may recur.
    #[inline]
    pub(super) fn next_recurring(
        &self,
        record: &Indexed,
        from: usize,
        length: usize,
    ) -> Option<usize> {
        let shelves = self.samples.iter().take(level_of(length) + 1).rev();
        let mut tables = shelves.filter_map(|shelf| shelf.postings.as_deref());
        let Some(table) = tables.find(|table| table.is_whole(record)) else {
            return Some(from);
        };
        let sample = table.recurring.next(from)?;
        Some(from.max((sample + 1).saturating_sub(table.keys.window(record))))
    }

    /// The first of the places at which the needle stands, and at which the outline allows the copy.
    #[inline]
    pub(super) fn find(
        &mut self,
        record: &Indexed,
        mut sought: Sought,
        purse: &mut Purse,
    ) -> Spending<Option<usize>> {
        let last = record.bytes.len() - sought.needle.len();
        let Some(places) = sought.places.to(last) else {
            return Ok(None);
        };
        sought.places = places;
        let mut walk = Walk {
            record,
            sought: &sought,
            lce: &mut self.lce,
            misses: 0,
        };
        if places.width() < record.plan.thresholds.scan {
            return Ok(walk.scan());
        }
        let shelves = CopyShelves::of(&mut self.copies, record, sought.copy);
        let (start, level) = (sought.needle.start, level_of(sought.needle.len()));
        let heads = match sought.share {
            Share::Inside => &mut [],
            _ => shelves.heads.as_mut_slice(),
        };
        let spans = shelves
            .spans
            .as_mut()
            .filter(|_| sought.share == Share::Whole);
        if let Some(table) = spans.as_ref().and_then(|shelf| shelf.serving(start)) {
            return Ok(walk.through(table));
        }
        self.samples.resize_with(LENGTHS.len(), Shelf::default);
        let each = (0..=level)
            .rev()
            .flat_map(|level| heads.get(level).into_iter().chain([&self.samples[level]]));
        let before = walk.lce.steps;
        let found = match each.into_iter().find_map(|shelf| shelf.serving(start)) {
            Some(table) => {
                let found = walk.through(table);
                walk.misses *= 2;
                found
            }
            None => {
                let found = walk.scan();
                walk.misses = walk.lce.steps - before;
                found
            }
        };
        let (best, keys) = match (spans, heads.get_mut(level)) {
            (Some(spans), _) => (spans, Keys::Spans(sought.copy)),
            (_, Some(heads)) => (heads, Keys::Heads(sought.copy, LENGTHS[level])),
            _ => (&mut self.samples[level], Keys::Samples(LENGTHS[level])),
        };
        if best.serving(start).is_none() {
            best.wasted += walk.misses;
            best.fill_if_due(record, (keys, start), &mut self.lent, purse.meter)?;
        }
        Ok(found)
    }
}

impl CopyShelves {
    #[inline]
    fn of<'s>(
        all: &'s mut Vec<CopyShelves>,
        record: &Indexed,
        copy: PartId,
    ) -> &'s mut CopyShelves {
        let index = all
            .iter()
            .position(|shelves| shelves.copy == copy)
            .unwrap_or_else(|| {
                let part = &record.plan.parts[copy];
                let shape = &record.plan.shapes[part.as_copy().1];
                let reach = |start| record.reach_across(&shape.parts, start);
                let has_few_starts = 16 * record.at(part.before).count()
                    <= record.plan.thresholds.spans * record.bytes.len();
                all.push(CopyShelves {
                    copy,
                    spans: has_few_spans(record, (part.before, part.after), reach)
                        .then(Shelf::default),
                    heads: vec![Shelf::default(); if has_few_starts { LENGTHS.len() } else { 0 }],
                });
                all.len() - 1
            });
        &mut all[index]
    }
}

/// One lookup's way past the places that might hold the needle.
struct Walk<'w> {
    record: &'w Indexed<'w>,
    sought: &'w Sought,
    lce: &'w mut Lce,
    misses: usize,
}

impl Walk<'_> {
    /// Breaks if the place will do. Otherwise it gives the last place that need not be tried.
    #[inline(always)]
    fn try_place(&mut self, place: usize) -> ControlFlow<usize, usize> {
        let (record, Sought { needle, share, .. }) = (self.record, self.sought);
        let (copy, end) = (&record.plan.parts[self.sought.copy], place + needle.len());
        self.lce.steps += 1;
        if (*share == Share::Inside || record.at(copy.before).contains(place))
            && (*share != Share::Whole || record.at(copy.after).contains(end))
            && self.lce.occurs(record.bytes, needle.clone(), place)
        {
            return ControlFlow::Break(place);
        }
        self.misses += 1;
        ControlFlow::Continue(match self.misses < MISSES {
            true => place,
            false => self.lce.pass_over(record, self.sought, place, self.misses),
        })
    }

    #[inline]
    fn scan(&mut self) -> Option<usize> {
        let (mut places, direction) = (self.sought.places, self.sought.direction);
        loop {
            let (record, needle) = (self.record, self.sought.needle.clone());
            let visit = |place: usize| match self.try_place(place) {
                ControlFlow::Continue(last) if last == place => ControlFlow::Continue(()),
                outcome => ControlFlow::Break(outcome),
            };
            let scanning = Scanning(record.bytes, needle, places, direction, visit);
            let outcome = record.plan.kernel.run(scanning).break_value();
            let reached = match outcome {
                Some(ControlFlow::Break(place) | ControlFlow::Continue(place)) => place,
                None => places.head(direction.opposite()),
            };
            self.lce.steps +=
                2 + reached.abs_diff(places.head(direction)).min(places.width()) / 128;
            match outcome? {
                ControlFlow::Break(place) => return Some(place),
                ControlFlow::Continue(last) => places = places.past(last, direction)?,
            }
        }
    }

    #[inline(always)]
    fn through(&mut self, table: &Postings) -> Option<usize> {
        let Sought {
            ref needle,
            mut places,
            direction,
            ..
        } = *self.sought;
        let (mut list, offset) = self.shortest_list(table);
        if list.is_empty() {
            // The needle itself is all there is.
            return self
                .try_place(Some(needle.start).filter(|&start| places.holds(start))?)
                .break_value();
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
            let place = listed
                .checked_sub(offset)
                .filter(|&place| places.holds(place))?;
            match self.try_place(place) {
                ControlFlow::Break(place) => return Some(place),
                ControlFlow::Continue(last) => places = places.past(last, direction)?,
            }
        }
    }

    /// A list that has every occurrence of the needle, and how far into it the listed place lies.
    #[inline(always)]
    fn shortest_list<'t>(&mut self, table: &'t Postings) -> (&'t [u32], usize) {
        let (record, needle, keys) = (self.record, &self.sought.needle, table.keys);
        let mut list_from = |start: usize| {
            let window = keys.window(record);
            if table
                .recurring
                .next(start)
                .is_none_or(|at| at >= start + window)
            {
                return (&[][..], 0);
            }
            let at = keys.key_place(record, start);
            self.lce.steps += 6 + window / 4;
            (
                table.under(keys.hash_at(record, at, needle)),
                at - needle.start,
            )
        };
        let mut best = list_from(needle.start);
        // Any part of the needle has a sample. Indentation has thousands of occurrences, and a
        // stretch that has mutated has few.
        if let Keys::Samples(length) = keys {
            let spare = needle.len() - length;
            let spare = if table.is_whole(record) {
                spare
            } else {
                spare.min(length)
            };
            let mut others = [spare, spare / 2, spare / 4, 3 * spare / 4].into_iter();
            while best.0.len() > LONG_LIST
                && let Some(offset @ 1..) = others.next()
            {
                best = std::cmp::min_by_key(best, list_from(needle.start + offset), |list| {
                    list.0.len()
                });
            }
        }
        best
    }
}

impl Lce {
    /// The last place that need not be tried, now that `place` has failed as the last of so many.
    #[cold]
    pub(super) fn pass_over(
        &mut self,
        record: &Indexed,
        sought: &Sought,
        place: usize,
        misses: usize,
    ) -> usize {
        if misses.is_power_of_two() && misses >= MISSES {
            self.look_for_period(record.bytes, sought.needle.start);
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
        scan::candidates(lanes, bytes, needle, places.range(), direction, visit)
    }
}
