//! Which occurrences of a text lie in a window, nearest or farthest first?
//!
//! A narrow window is read with vector comparisons. For a wide one there are tables, of which the
//! one with the longest keys is best. Work that a better table would have spared is charged to it,
//! and when that adds up it is built.

use super::Indexed;
use super::lce::Lce;
use super::plan::PartId;
use super::purse::{Purse, Spending};
use super::table::{Keys, LENGTHS, Shelf, has_few_spans};
use super::visit::{LONG_LIST, Share, Sought, Visit};

/// One thread's means of comparing the record with itself.
#[derive(Default)]
pub(super) struct Lookup {
    pub(super) lce: Lce,
    /// By length. Those of a copy are made when it is first sought in a wide window.
    samples: Vec<Shelf>,
    /// The same with every place listed, for text such as a log, in which all samples are frequent.
    dense: Vec<Shelf>,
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
        self.dense.clear();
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
        Some(from.max((sample + 1).saturating_sub(table.keys.window())))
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
        let mut visit = Visit {
            record,
            sought: &sought,
            lce: &mut self.lce,
            misses: 0,
            row: 0,
        };
        if places.width() < record.plan.thresholds.scan {
            return Ok(visit.scan());
        }
        let shelves = CopyShelves::of(&mut self.copies, record, sought.copy);
        let start = sought.needle.start;
        if let Some((keys, shelf)) = &mut shelves.rows
            && let Some(row) = sought.row(record, *keys)
        {
            if let Some(table) = shelf.serving(start) {
                visit.row = row;
                return Ok(visit.through(table));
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
            return Ok(visit.through(table));
        }
        let level = level_of(record, sought.needle.len());
        let heads = match sought.share {
            Share::Inside => &mut [],
            _ => shelves.heads.as_mut_slice(),
        };
        self.samples.resize_with(LENGTHS.len(), Shelf::default);
        self.dense.resize_with(LENGTHS.len(), Shelf::default);
        let each = (0..=level).rev().flat_map(|level| {
            heads
                .get(level)
                .into_iter()
                .chain([&self.dense[level], &self.samples[level]])
        });
        let before = visit.lce.steps;
        let found = match each.into_iter().find_map(|shelf| shelf.serving(start)) {
            Some(table) => {
                let found = visit.through(table);
                visit.misses *= 2;
                found
            }
            None => {
                let found = visit.scan();
                visit.misses = visit.lce.steps - before;
                found
            }
        };
        let sparse = Keys::sparse(record, LENGTHS[level]);
        let (best, keys) = match (
            spans,
            heads.get_mut(level).filter(|shelf| !shelf.is_abandoned()),
        ) {
            (Some(spans), _) => (spans, Keys::Spans(sought.copy)),
            (_, Some(heads)) => (heads, Keys::Heads(sought.copy, LENGTHS[level])),
            _ if sparse.window() > 1 && self.samples[level].serving(start).is_some() => {
                visit.misses = visit.misses.saturating_sub(8 * LONG_LIST) / 4;
                (&mut self.dense[level], Keys::Samples(LENGTHS[level], 1))
            }
            _ => (&mut self.samples[level], sparse),
        };
        if visit.misses > 0 && best.serving(start).is_none() {
            best.wasted += visit.misses;
            purse
                .metered(|meter| best.fill_if_due(record, (keys, start), &mut self.lent, meter))?;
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
