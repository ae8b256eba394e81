//! Tables of the record's places, listed by the text that follows each.
//!
//! No table is made in advance. Each has a price, and is built once searching without it has cost
//! a good share of that, so a pattern with few starts never pays for one.

mod keys;
mod minimizers;
mod postings;
mod shard;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::Indexed;
use super::hull::Hull;
use crate::meter::{Halt, Meter, Outcome};
pub(super) use keys::{Keys, LENGTHS, has_few_spans, hash};
pub(super) use postings::Postings;

/// A table for needles from a smaller part of the record than this is not worth building.
const MOST_SLICES: usize = 1 << 10;

/// The tables that all threads share.
#[derive(Default)]
pub(super) struct Tables(Mutex<FxHashMap<Keys, Shared>>);

#[derive(Clone)]
enum Shared {
    /// Another thread is at it. Nobody waits for that, since it may have lent itself to the pool.
    Building,
    Built(Arc<Postings>),
    TooLarge,
}

/// One thread's view of one table.
#[derive(Clone, Default)]
pub(super) struct Shelf {
    pub(super) postings: Option<Arc<Postings>>,
    /// Steps that the table would have spared.
    pub(super) wasted: usize,
    /// What it costs to build, once that is known.
    price: Option<usize>,
    /// If the whole table does not fit in memory: into how many slices the needles are cut. The
    /// thread then makes a table for one slice at a time, so half the memory takes twice the time.
    slices: usize,
}

impl Tables {
    fn all(&self) -> MutexGuard<'_, FxHashMap<Keys, Shared>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn clear(&mut self) {
        self.0
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner)
            .clear();
    }
}

impl Shelf {
    /// The table, if it is built and serves a needle from this place.
    #[inline(always)]
    pub(super) fn serving(&self, needle: usize) -> Option<&Postings> {
        self.postings
            .as_deref()
            .filter(|table| table.serves.holds(needle))
    }

    /// Whether it has turned out that no table of its kind can be built.
    #[inline(always)]
    pub(super) fn is_abandoned(&self) -> bool {
        self.slices > MOST_SLICES
    }

    /// Builds the table if it is time to. `lent` is the memory of this thread's slices.
    pub(super) fn fill_if_due(
        &mut self,
        record: &Indexed,
        (keys, needle): (Keys, usize),
        lent: &mut usize,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let price = *self.price.get_or_insert_with(|| keys.price(record));
        if self.wasted < price * record.plan.thresholds.patience / 16 || self.is_abandoned() {
            return Ok(());
        }
        let (tables, length) = (record.tables, record.bytes.len());
        if self.slices == 0 {
            let known = {
                let mut all = tables.all();
                let known = all.get(&keys).cloned();
                all.entry(keys).or_insert(Shared::Building);
                known
            };
            let state = match known {
                Some(state) => state,
                None => {
                    let whole = Hull {
                        first: 0,
                        last: length,
                    };
                    let built = build(record, keys, whole, meter)?;
                    let state =
                        built.map_or(Shared::TooLarge, |table| Shared::Built(Arc::new(table)));
                    tables.all().insert(keys, state.clone());
                    state
                }
            };
            match state {
                Shared::Building => return Ok(()),
                Shared::Built(postings) => {
                    self.postings = Some(postings);
                    return Ok(());
                }
                Shared::TooLarge => self.slices = 2,
            }
            meter.note_shortage();
        }
        // A slice's memory is claimed only while it is built, so that any thread can give it up.
        *lent -= self.postings.take().map_or(0, |table| table.memory);
        self.wasted = 0;
        while !self.is_abandoned() && self.postings.is_none() {
            let others = meter.room().min(*lent);
            meter.claim(others)?;
            let slice = Hull {
                first: needle,
                last: length.min(needle + length / self.slices),
            };
            let built = build(record, keys, slice, meter)?;
            let memory = built.as_ref().map_or(0, |table| table.memory);
            meter.release(others + memory);
            *lent += memory;
            self.slices *= if built.is_some() { 1 } else { 2 };
            self.postings = built.map(Arc::new);
        }
        Ok(())
    }
}

/// The table for needles from these places, or `None` if it does not fit.
fn build(
    record: &Indexed,
    keys: Keys,
    serves: Hull,
    meter: &mut Meter,
) -> Outcome<Option<Postings>> {
    let room = meter.room();
    match Postings::build(record, keys, serves, meter) {
        Ok(mut postings) => {
            postings.memory = room - meter.room();
            Ok(Some(postings))
        }
        Err(Halt::Memory) => {
            meter.release(room - meter.room());
            Ok(None)
        }
        Err(halt) => Err(halt),
    }
}
