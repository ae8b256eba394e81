//! Tables of the record's places, listed by the text that follows each.
//!
//! No table is made in advance. Each has a price, and is built once searching without it has cost
//! a good share of that, so a pattern with few starts never pays for one.

mod keys;
mod minimizers;
mod postings;
mod shard;

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Indexed;
use super::hull::Hull;
use crate::meter::{Halt, Meter, Outcome};
pub(super) use keys::{Keys, has_few_spans, key_length};
pub(super) use postings::Postings;

/// A table for needles from a smaller part of the record than this is not worth building.
const MOST_SLICES: usize = 1 << 10;

/// The tables that all threads share.
#[derive(Default)]
pub(super) struct Tables(Mutex<FxHashMap<Keys, TableState>>);

#[derive(Clone)]
enum TableState {
    /// Another thread is at it. Nobody waits for that, since it may have lent itself to the pool.
    Building,
    Built(Arc<Postings>),
    TooLarge,
}

/// One thread's view of the tables.
#[derive(Default)]
pub(super) struct Shelves {
    /// Those that it can use, the best first.
    built: Vec<Arc<Postings>>,
    accounts: FxHashMap<Keys, Account>,
}

/// What the lack of one table has cost.
struct Account {
    /// Steps that the table would have spared.
    wasted: usize,
    /// What it costs to build.
    price: usize,
    /// If the whole table does not fit in memory: into how many slices the needles are cut. The
    /// thread then makes a table for one slice at a time, so half the memory takes twice the time.
    slices: usize,
}

impl Tables {
    fn all(&self) -> MutexGuard<'_, FxHashMap<Keys, TableState>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get_or_build(&self, record: &Indexed, keys: Keys, meter: &mut Meter) -> Outcome<TableState> {
        match self.all().entry(keys) {
            Entry::Occupied(known) => return Ok(known.get().clone()),
            Entry::Vacant(unknown) => unknown.insert(TableState::Building),
        };
        let built = build(record, keys, record.whole(), meter)?;
        let state = built.map_or(TableState::TooLarge, TableState::Built);
        self.all().insert(keys, state.clone());
        Ok(state)
    }

    pub(super) fn clear(&mut self) {
        self.all().clear();
    }
}

impl Shelves {
    pub(super) fn clear(&mut self) {
        self.built.clear();
        self.accounts.clear();
    }

    /// The best of the tables that suit.
    #[inline(always)]
    pub(super) fn best(&self, suits: impl Fn(&Postings) -> bool) -> Option<&Postings> {
        self.built
            .iter()
            .map(Arc::as_ref)
            .find(|table| suits(table))
    }

    /// Whether it has turned out that no such table can be built.
    pub(super) fn is_abandoned(&self, keys: Keys) -> bool {
        (self.accounts.get(&keys)).is_some_and(|account| account.slices > MOST_SLICES)
    }

    /// Notes steps that a table would have spared the needle from this place, and builds it if it
    /// is time to.
    pub(super) fn charge(
        &mut self,
        record: &Indexed,
        (keys, needle): (Keys, usize),
        steps: usize,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let account = self.accounts.entry(keys).or_insert_with(|| Account {
            wasted: 0,
            price: keys.price(record),
            slices: 1,
        });
        account.wasted += steps;
        // It pays if the rest of the record, at the same rate, would waste more than the price.
        let length = record.bytes.len();
        let sixteenths = (16 * needle / (length - needle)).clamp(1, 16);
        if account.wasted < account.price * sixteenths * record.plan.thresholds.patience / 48 {
            return Ok(());
        }
        let mut table = None;
        if account.slices == 1 {
            match record.tables.get_or_build(record, keys, meter)? {
                TableState::Building => return Ok(()),
                TableState::Built(whole) => table = Some(whole),
                TableState::TooLarge => {
                    meter.note_shortage();
                    account.slices = 2;
                }
            }
        }
        self.built.retain(|old| old.keys != keys);
        while table.is_none() && account.slices <= MOST_SLICES {
            // A slice's memory is claimed only while one is built, so that any thread can give it up.
            let slices = self.built.iter().filter(|other| !other.is_whole(record));
            let others = meter.room().min(slices.map(|other| other.memory).sum());
            meter.claim(others)?;
            let slice = Hull::of(needle, length.min(needle + length / account.slices));
            table = build(record, keys, slice, meter)?;
            meter.release(others + table.as_ref().map_or(0, |table| table.memory));
            account.slices *= if table.is_some() { 1 } else { 2 };
        }
        account.wasted = 0;
        self.built.extend(table);
        self.built.sort_by_key(|table| Reverse(table.keys.rank()));
        Ok(())
    }
}

/// The table for needles from these places, or `None` if it does not fit.
fn build(
    record: &Indexed,
    keys: Keys,
    serves: Hull,
    meter: &mut Meter,
) -> Outcome<Option<Arc<Postings>>> {
    let room = meter.room();
    match Postings::build(record, keys, serves, meter) {
        Ok(mut postings) => {
            postings.memory = room - meter.room();
            Ok(Some(Arc::new(postings)))
        }
        Err(Halt::Memory) => {
            meter.release(room - meter.room());
            Ok(None)
        }
        Err(halt) => Err(halt),
    }
}
