//! Which occurrences of a text lie in a window, nearest or farthest first?
//!
//! A narrow window is read with vector comparisons. For a wide one there are tables, of which the
//! one with the longest keys is best. Work that a better table would have spared is charged to it,
//! and when that adds up it is built.

use std::ops::{ControlFlow, Range};

use super::hull::Hull;
use super::lce::Lce;
use super::plan::{PartId, Station};
use super::purse::{Purse, Spending};
use super::table::{Keys, LENGTHS, Postings, Shelf, has_few_spans, hash};
use super::{Indexed, scan};
use crate::engine::Slot;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Direction::{self, Backward, Forward};

/// Places that fail before a walk looks whether the text is periodic.
const MISSES: usize = if cfg!(test) { 2 } else { 16 };
/// A list of postings that is longer than this is compared with those of the needle's other keys.
const LONG_LIST: usize = if cfg!(test) { 2 } else { 12 };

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
    rows: Option<(Keys, Shelf)>,
    /// By length. It is empty unless the copy has few starts.
    heads: Vec<Shelf>,
}

/// The number of the table that suits a needle of this length. A long needle gets one for a length
/// somewhat below its own, so that it has several keys to choose from.
#[inline(always)]
fn level_of(record: &Indexed, length: usize) -> usize {
    let usable = (length - length / 8).max(length.min(record.plan.thresholds.gram));
    LENGTHS.iter().filter(|&&level| level <= usable).count() - 1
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
        let shelves = self.samples.iter().take(level_of(record, length) + 1).rev();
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
            row: 0,
        };
        if places.width() < record.plan.thresholds.scan {
            return Ok(walk.scan());
        }
        let shelves = CopyShelves::of(&mut self.copies, record, sought.copy);
        let start = sought.needle.start;
        if let Some((keys, shelf)) = &mut shelves.rows
            && let Some(row) = sought.row(record, *keys)
        {
            if let Some(table) = shelf.serving(start) {
                walk.row = row;
                return Ok(walk.through(table));
            }
            // Each occurrence that a lookup without it finds may be in vain.
            shelf.wasted += 16;
            purse.metered(|meter| {
                shelf.fill_if_due(record, (*keys, start), &mut self.lent, meter)
            })?;
        }
        let spans = shelves
            .spans
            .as_mut()
            .filter(|shelf| sought.share == Share::Whole && !shelf.is_abandoned());
        if let Some(table) = spans.as_ref().and_then(|shelf| shelf.serving(start)) {
            return Ok(walk.through(table));
        }
        let level = level_of(record, sought.needle.len());
        let heads = match sought.share {
            Share::Inside => &mut [],
            _ => shelves.heads.as_mut_slice(),
        };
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
            purse
                .metered(|meter| best.fill_if_due(record, (keys, start), &mut self.lent, meter))?;
        }
        Ok(found)
    }
}

impl Sought<'_> {
    /// The hash of the needle with the captures that follow it in a row, unless one is empty.
    #[inline]
    fn row(&self, record: &Indexed, keys: Keys) -> Option<u64> {
        let (Keys::Rows(_, followers), Some(slots)) = (keys, self.slots) else {
            return None;
        };
        let mut links = record.plan.followers(self.copy).take(followers);
        links.try_fold(
            hash(record.bytes, self.needle.clone(), 0),
            |before, link| {
                let span = slots[record.plan.parts[link.copy].as_copy().0].span()?;
                (!span.is_empty()).then(|| hash(record.bytes, span, before))
            },
        )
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
                let has_few_spans = has_few_spans(record, (part.before, part.after), reach);
                all.push(CopyShelves {
                    copy,
                    spans: has_few_spans.then(Shelf::default),
                    rows: has_few_spans
                        .then(|| Keys::longest_row(record, copy))
                        .flatten()
                        .map(|keys| (keys, Shelf::default())),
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
    sought: &'w Sought<'w>,
    lce: &'w mut Lce,
    misses: usize,
    /// The hash of the needle's row, if the walk is through a table of rows.
    row: u64,
}

impl Walk<'_> {
    /// Breaks if the place will do. Otherwise it gives the last place that need not be tried.
    #[inline(always)]
    fn try_place(&mut self, place: usize) -> ControlFlow<usize, usize> {
        let (record, Sought { needle, share, .. }) = (self.record, self.sought);
        let (copy, direction) = (&record.plan.parts[self.sought.copy], self.sought.direction);
        self.lce.steps += 1;
        // A station that the place misses tells how far away the next is that it allows.
        let last_refused = |station: Station, offset: usize| match direction {
            Forward => (record.at(station).next(place + offset))
                .map_or(record.bytes.len(), |next| next - offset - 1),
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
        ControlFlow::Continue(
            Hull::only(last)
                .or(Hull::only(alike))
                .head(direction.opposite()),
        )
    }

    #[inline]
    fn scan(&mut self) -> Option<usize> {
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
            let Some(at) = keys.key_place(record, &table.recurring, start, &mut self.lce.steps)
            else {
                return (&[][..], 0);
            };
            (
                table.under(keys.hash_at(record, at, needle, self.row)),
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
            // The last window comes first, since a needle that grows does so at its end.
            let (window, mut tries) = (keys.window(record), 0);
            let stride = window.max(spare / MOST_KEYS);
            while tries * stride < spare && best.0.len() > LONG_LIST * (1 + tries) {
                let other = list_from(needle.start + spare - tries * stride);
                (best, tries) = (
                    std::cmp::min_by_key(best, other, |list| list.0.len()),
                    tries + 1,
                );
            }
        }
        best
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
        scan::candidates(lanes, bytes, needle, places.range(), direction, visit)
    }
}
