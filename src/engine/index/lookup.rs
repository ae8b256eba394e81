//! Which occurrences of a text lie in a window, nearest or farthest first?
//!
//! A narrow window is read with vector comparisons. For a wide one there are tables, of which the
//! one with the longest keys is best. Work that a better table would have spared is charged to it,
//! and when that adds up it is built.

use rustc_hash::FxHashMap;

use super::Indexed;
use super::lce::Lce;
use super::plan::{Capture, PartId};
use super::purse::{Purse, Spending};
use super::table::{Keys, Postings, Shelves, has_few_spans, key_length};
use super::visit::{ChosenKey, LONG_LIST, Share, Sought, Visit};

/// One thread's means of comparing the record with itself.
#[derive(Default)]
pub(super) struct Lookup {
    pub(super) lce: Lce,
    shelves: Shelves,
    chosen: Option<ChosenKey>,
    /// Those of a copy are worked out when a lookup of it first wastes steps.
    spreads: FxHashMap<PartId, Spread>,
}

/// How thinly the outline spreads a copy over the record, which decides what a table can list.
#[derive(Clone, Copy)]
struct Spread {
    has_few_starts: bool,
    has_few_spans: bool,
    /// The longest row from it on that has few ways to stand.
    rows: Option<Keys>,
}

impl Lookup {
    pub(super) fn begin(&mut self, record: &Indexed) {
        self.lce.begin(record.plan.thresholds.periodic);
        self.shelves.clear();
        self.chosen = None;
        self.spreads.clear();
    }

    /// The first place from `from` on at which the capture's text may stand elsewhere too, as far
    /// as the tables that have been built can tell.
    #[inline]
    pub(super) fn next_recurring(
        &self,
        record: &Indexed,
        capture: &Capture,
        from: usize,
    ) -> Option<usize> {
        let tells = |table: &Postings| {
            let length = capture.body.lengths.min;
            table.is_whole(record)
                && match (table.keys, &capture.links[..]) {
                    (Keys::Samples(listed, _), _) => listed <= length,
                    (Keys::Heads(copy, listed), [only]) => copy == only.copy && listed <= length,
                    (Keys::Spans(copy), [only]) => copy == only.copy && length > 0,
                    _ => false,
                }
        };
        let Some(table) = self.shelves.best(tells).filter(|_| capture.has_to_recur) else {
            return Some(from);
        };
        let listed = table.recurring.next(from)?;
        Some(from.max((listed + 1).saturating_sub(table.keys.window())))
    }

    /// The first of the places at which the needle stands, and at which the outline allows the copy.
    #[inline]
    pub(super) fn find(
        &mut self,
        record: &Indexed,
        mut sought: Sought,
        purse: &mut Purse,
    ) -> Spending<Option<usize>> {
        let Some(places) = sought.places.to(record.end() - sought.needle.len()) else {
            return Ok(None);
        };
        sought.places = places;
        let before = self.lce.steps;
        let mut visit = Visit::new(record, &sought, &mut self.lce);
        if places.width() < record.plan.thresholds.scan {
            return Ok(visit.scan());
        }
        let usable = usable_length(record, sought.needle.len());
        let suits = |table: &Postings| {
            table.serves.holds(sought.needle.start)
                && match table.keys {
                    Keys::Rows(copy, _) => {
                        copy == sought.copy && sought.row(record, table.keys).is_some()
                    }
                    Keys::Spans(copy) => copy == sought.copy && sought.share == Share::Whole,
                    Keys::Heads(copy, length) => {
                        copy == sought.copy && sought.share != Share::Inside && length <= usable
                    }
                    Keys::Samples(length, _) => length <= usable,
                }
        };
        let table = self.shelves.best(suits);
        let (found, wasted) = match table {
            Some(table) => (visit.through(table, &mut self.chosen), 2 * visit.misses),
            None => (visit.scan(), visit.lce.steps - before),
        };
        let used = table.map(|table| table.keys);
        let may_be_row =
            sought.slots.is_some() && record.plan.followers(sought.copy).next().is_some();
        if (wasted > 0 || may_be_row) && !matches!(used, Some(Keys::Rows(..))) {
            self.blame(record, &sought, (used, wasted), purse)?;
        }
        Ok(found)
    }

    /// Charges the steps that a lookup has wasted, with or without a table, to those that would have
    /// done better.
    fn blame(
        &mut self,
        record: &Indexed,
        sought: &Sought,
        (used, mut wasted): (Option<Keys>, usize),
        purse: &mut Purse,
    ) -> Spending<()> {
        let (copy, needle, shelves) = (sought.copy, &sought.needle, &mut self.shelves);
        let spread = self.spreads.entry(copy);
        let spread = *spread.or_insert_with(|| Spread::of(record, copy));
        if let Some(rows) = spread.rows
            && sought.row(record, rows).is_some()
        {
            // Each occurrence that a lookup without it finds may be in vain.
            purse.metered(|meter| shelves.charge(record, (rows, needle.start), 16, meter))?;
        }
        let mut length = needle.len();
        if used.is_none() {
            // The first table is to serve the shorter needles that may follow, too.
            let shortest = (length / 4).max(record.part(copy).lengths.min);
            length = length.min(shortest.max(2 * record.plan.thresholds.gram));
        }
        let length = key_length(usable_length(record, length));
        let (spans, heads) = (Keys::Spans(copy), Keys::Heads(copy, length));
        let mut best = match sought.share {
            Share::Whole if spread.has_few_spans && !shelves.is_abandoned(spans) => spans,
            Share::Whole | Share::Head if spread.has_few_starts && !shelves.is_abandoned(heads) => {
                heads
            }
            _ => Keys::sparse(record, length),
        };
        // In text such as a log all minimizers are frequent, and then every place is listed.
        if best.window() > 1 && used == Some(best) {
            best = Keys::Samples(length, 1);
            wasted = wasted.saturating_sub(8 * LONG_LIST) / 4;
        }
        if wasted == 0 || used.is_some_and(|used| used.rank() >= best.rank()) {
            return Ok(());
        }
        purse.metered(|meter| shelves.charge(record, (best, needle.start), wasted, meter))
    }
}

/// The longest keys that suit a needle. Those of a long one are somewhat shorter than it is, so
/// that it has several to choose from.
#[inline(always)]
pub(super) fn usable_length(record: &Indexed, needle: usize) -> usize {
    (needle - needle / 8).max(needle.min(record.plan.thresholds.gram))
}

impl Spread {
    fn of(record: &Indexed, copy: PartId) -> Spread {
        let (part, reach) = (record.part(copy), |start| record.across_copy(copy, start));
        let has_few_spans = has_few_spans(record, (part.before, part.after), reach);
        let rows = has_few_spans.then(|| Keys::longest_row(record, copy));
        Spread {
            has_few_starts: record.has_few(part.before),
            has_few_spans,
            rows: rows.flatten(),
        }
    }
}
