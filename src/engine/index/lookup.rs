//! The first or last occurrence of a text among some places, and the longest text that recurs.
//!
//! There are three ways, and each is used until it has cost as much as preparing the next would:
//! scanning the places, walking the postings under the text's key, and searching a copy of those
//! that is sorted by text.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lce::Lce;
use super::minimizers::Minimizer;
use super::postings::{ListId, Postings, SORTED_LENGTH};
use super::sampling::SamplingId;
use super::{Indexed, Table, scan};
use crate::meter::{Halt, Meter, Outcome};
use crate::simd::{Job, Lanes};
use crate::text::boundaries::Direction;

/// Postings that are tried before the list's history is looked up. Most lookups end at the first.
const FIRST_TRIED: usize = 2;
/// What a scan costs besides its reading, in symbols read.
const SCAN_OVERHEAD: usize = 512;
/// What building postings costs besides, in symbols indexed.
const BUILD_OVERHEAD: usize = 256;
/// Postings with a place for every symbol cost this many times as much as sparse ones.
const DENSE_COST: usize = 16;

/// A scan that finds no copy for a start counts this many times more.
const FAILURE_COST: usize = 4;

/// A text, and where it is sought: forwards for its first occurrence, backwards for its last.
#[derive(Clone)]
pub(super) struct Sought {
    pub(super) needle: Range<usize>,
    /// The length of the capture at the needle's start, from which the key is taken.
    pub(super) keyed: usize,
    /// The hash of the tokens that have to follow it, if the key holds several.
    pub(super) followers: u64,
    pub(super) places: Range<usize>,
    pub(super) direction: Direction,
}

/// One thread's way to ask the index.
#[derive(Default)]
pub(super) struct Lookup {
    pub(super) lce: Lce,
    /// By sampling.
    accounts: Vec<Account>,
    /// Postings that have to be built before the search can go on.
    pub(super) wanted: Option<SamplingId>,
}

#[derive(Default)]
struct Account {
    /// Symbols scanned for want of postings.
    scanned: usize,
    minimizer: Minimizer,
    lists: FxHashMap<ListId, List>,
}

enum List {
    /// So many of its postings have been tried in vain.
    Walked(usize),
    Sorted(Arc<[u32]>),
}

impl Lookup {
    pub(super) fn begin(&mut self, record: Indexed) {
        self.lce.begin(record.plan.thresholds.periodic);
        self.accounts.clear();
        self.accounts
            .resize_with(record.plan.samplings.len(), Account::default);
        self.wanted = None;
    }

    /// An occurrence, before which there is none that the sampling indexes. If postings are due, it
    /// sets `wanted` and fails as stopped.
    #[inline]
    pub(super) fn find(
        &mut self,
        record: Indexed,
        id: SamplingId,
        mut sought: Sought,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let Sought {
            needle,
            places,
            direction,
            ..
        } = &mut sought;
        places.end = places.end.min(record.bytes.len() + 1 - needle.len());
        if places.start >= places.end {
            return Ok(None);
        } else if needle.start == needle.end {
            return Ok(Some(direction.order((places.start, places.end - 1)).0));
        }
        let is_wide = places.len() > record.plan.thresholds.scan;
        match &record.postings[id] {
            Table::Built(postings) if is_wide => {
                // A text that occurs once has no posting, and a capture in lookahead can be its own copy.
                let own = Some(needle.start).filter(|own| places.contains(own));
                match (own, direction) {
                    (Some(own), Direction::Forward) => places.end = own,
                    (Some(own), Direction::Backward) => places.start = own + 1,
                    (None, _) => {}
                }
                Ok(self.walk(record, id, postings, sought, meter)?.or(own))
            }
            Table::Unbuilt if is_wide => self.scan_on_account(record, id, sought, meter),
            _ => {
                let (found, scanned) = self.scan(record, sought);
                self.lce.steps += scanned / 64;
                Ok(found)
            }
        }
    }

    /// What it finds, and how many places it has read.
    fn scan(&mut self, record: Indexed, sought: Sought) -> (Option<usize>, usize) {
        let (places, direction) = (sought.places.clone(), sought.direction);
        let found = record.kernel.run(Scanning {
            bytes: record.bytes,
            sought,
            lce: &mut self.lce,
        });
        let near = direction.order((places.start, places.end)).0;
        (found, found.map_or(places.len(), |at| at.abs_diff(near)))
    }

    /// Asks for postings, if scanning has cost as much as they would.
    #[inline]
    fn check_account(&mut self, record: Indexed, id: SamplingId) -> Outcome<()> {
        let is_dense = record.plan.samplings[id].window() == Some(1);
        let length = record.bytes.len() + BUILD_OVERHEAD;
        let cost = record.plan.thresholds.scans * length * if is_dense { DENSE_COST } else { 1 };
        if matches!(record.postings[id], Table::Unbuilt) && self.accounts[id].scanned >= cost {
            self.wanted = Some(id);
            return Err(Halt::Stopped);
        }
        Ok(())
    }

    fn scan_on_account(
        &mut self,
        record: Indexed,
        id: SamplingId,
        sought: Sought,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        self.check_account(record, id)?;
        let steps = self.lce.steps;
        let (found, scanned) = self.scan(record, sought);
        self.accounts[id].scanned += SCAN_OVERHEAD + scanned + 64 * (self.lce.steps - steps);
        meter.spend(scanned / 64)?;
        Ok(found)
    }

    #[inline]
    fn walk(
        &mut self,
        record: Indexed,
        id: SamplingId,
        postings: &Postings,
        sought: Sought,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let (account, bytes) = (&mut self.accounts[id], record.bytes);
        let (needle, is_forward) = (&sought.needle, sought.direction == Direction::Forward);
        let probe = record.plan.samplings[id].probe(
            record,
            needle.start..needle.start + sought.keyed,
            sought.followers,
            &mut account.minimizer,
        );
        let Some((offset, hash)) = probe else {
            return Ok(None);
        };
        self.lce.steps += 4;
        let wanted = sought.places.start + offset..sought.places.end + offset;
        let (mut rest, list) = (postings.under(hash), (hash, offset));
        let size = rest.len();
        // Only the end at which the walk begins is searched for.
        if is_forward {
            rest = &rest[rest.partition_point(|&own| (own as usize) < wanted.start)..];
        } else if rest.last().is_some_and(|&last| last as usize >= wanted.end) {
            rest = &rest[..rest.partition_point(|&own| (own as usize) < wanted.end)];
        }
        let mut next = || {
            let own = *match is_forward {
                true => rest.split_off_first()?,
                false => rest.split_off_last()?,
            } as usize;
            wanted.contains(&own).then(|| own - offset)
        };
        for _ in 0..FIRST_TRIED {
            match next() {
                Some(place) if !self.lce.occurs(bytes, needle.clone(), place) => {}
                found => return Ok(found),
            }
        }
        // A short list is walked sooner than it is searched.
        let walks = record.plan.thresholds.walks;
        let mut history = None;
        if size > 2 * walks {
            let own = account.lists.entry(list).or_insert(List::Walked(0));
            if matches!(*own, List::Walked(tried) if tried >= walks * size) {
                *own = match postings.sorted(bytes, list, meter) {
                    Err(Halt::Memory) => List::Walked(0),
                    sorted => List::Sorted(sorted?),
                };
            }
            match own {
                List::Walked(tried) => history = Some(tried),
                List::Sorted(sorted) => {
                    let alike = alike(bytes, sorted, needle);
                    self.lce.steps += 2 * size.ilog2() as usize;
                    // Where the text is frequent, the walk meets it after `size / alike.len()`
                    // postings, and each of those is a cache miss.
                    if alike.len().saturating_mul(alike.len()) <= 64 * size {
                        return Ok(nearest(bytes, alike, &sought, &mut self.lce));
                    }
                }
            }
        }
        let mut tried = FIRST_TRIED;
        let found = std::iter::from_fn(next).find(|&place| {
            tried += 1;
            self.lce.occurs(bytes, needle.clone(), place)
        });
        self.lce.steps += tried;
        if let Some(history) = history {
            *history += tried;
        }
        Ok(found)
    }

    /// The greatest of the `lengths` at which the text from `start` on occurs again: at least `gap`
    /// symbols after its own end, and before `end`. Occurrences that are not indexed may count.
    pub(super) fn longest(
        &mut self,
        record: Indexed,
        id: SamplingId,
        start: usize,
        (least, mut most): (usize, usize),
        (gap, mut end): (usize, usize),
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        // Each occurrence found is extended, and the next has to be longer. That takes a few rounds,
        // but in periodic text each gains only a period, so later rounds gallop.
        self.check_account(record, id)?;
        let places = end.saturating_sub(start + least);
        let (mut best, mut round, mut has_failed) = (least - 1, 0u32, false);
        while best < most {
            let step = match has_failed {
                true => (most - best).div_ceil(2),
                false => 1 << round.saturating_sub(6).min(31),
            };
            let length = most.min(best + step);
            let sought = Sought {
                needle: start..start + length,
                keyed: length,
                followers: 0,
                places: start + length + gap..end,
                direction: Direction::Backward,
            };
            match self.find(record, id, sought, meter)? {
                Some(place) => {
                    let room = most.min(place - start - gap);
                    best = length.max(self.lce.length(record.bytes, start, place, room));
                    (end, round) = (place, round + 1);
                }
                None => (most, has_failed) = (length - 1, true),
            }
        }
        if best < least {
            // The next start will be asked about, and most of those fail too.
            let scanned = &mut self.accounts[id].scanned;
            *scanned = scanned.saturating_add(FAILURE_COST * (SCAN_OVERHEAD + places));
        }
        Ok((best >= least).then_some(best))
    }

    /// The greatest of the lengths at which the text from `start` on has so many later copies, no
    /// two of which overlap.
    pub(super) fn longest_of_several(
        &mut self,
        record: Indexed,
        id: SamplingId,
        start: usize,
        (least, mut most): (usize, usize),
        copies: usize,
        meter: &mut Meter,
    ) -> Outcome<Option<usize>> {
        let (mut best, mut length) = (least - 1, least);
        while best < most {
            let mut last = Some(start);
            for _ in 0..copies {
                let Some(place) = last else { break };
                let sought = Sought {
                    needle: start..start + length,
                    keyed: length,
                    followers: 0,
                    places: place + length..usize::MAX,
                    direction: Direction::Forward,
                };
                last = self.find(record, id, sought, meter)?;
            }
            match last {
                Some(_) => best = length,
                None => most = length - 1,
            }
            length = (best + most).div_ceil(2);
        }
        Ok((best >= least).then_some(best))
    }
}

/// Those of the sorted starts whose texts begin as the needle does.
fn alike<'s>(bytes: &[u8], sorted: &'s [u32], needle: &Range<usize>) -> &'s [u32] {
    let needle = &bytes[needle.start..needle.end.min(needle.start + SORTED_LENGTH)];
    let order = |&start: &u32| {
        let text = &bytes[start as usize..];
        let common = scan::common_length(text, needle, needle.len());
        match needle.get(common) {
            None => std::cmp::Ordering::Equal,
            own => text.get(common).cmp(&own),
        }
    };
    let rest = &sorted[sorted.partition_point(|start| order(start).is_lt())..];
    let mut bound = 1;
    while rest
        .get(bound - 1)
        .is_some_and(|start| order(start).is_eq())
    {
        bound *= 2;
    }
    let unsure = &rest[bound / 2..rest.len().min(bound - 1)];
    &rest[..bound / 2 + unsure.partition_point(|start| order(start).is_eq())]
}

/// Of some places in no order, the occurrence that is sought.
fn nearest(bytes: &[u8], places: &[u32], sought: &Sought, lce: &mut Lce) -> Option<usize> {
    let (mut open, mut found) = (sought.places.clone(), None);
    let is_sure = sought.needle.len() <= SORTED_LENGTH;
    lce.steps += places.len() / if is_sure { 8 } else { 1 };
    for place in places.iter().map(|&place| place as usize) {
        if open.contains(&place) && (is_sure || lce.occurs(bytes, sought.needle.clone(), place)) {
            found = Some(place);
            match sought.direction {
                Direction::Forward => open.end = place,
                Direction::Backward => open.start = place + 1,
            }
        }
    }
    found
}

struct Scanning<'s> {
    bytes: &'s [u8],
    sought: Sought,
    lce: &'s mut Lce,
}

impl Job for Scanning<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Option<usize> {
        let Sought {
            needle,
            places,
            direction,
            ..
        } = self.sought;
        let check = |place: usize| {
            self.lce.steps += 1;
            match self.lce.occurs(self.bytes, needle.clone(), place) {
                true => ControlFlow::Break(place),
                false => ControlFlow::Continue(()),
            }
        };
        scan::candidates(lanes, self.bytes, needle.clone(), places, direction, check).break_value()
    }
}
