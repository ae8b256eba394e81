//! The states that the general engine has entered, and what came of them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::copies::Excerpt;

/// A table that has grown past this many states is given back when it is cleared.
const KEPT_STATES: usize = 1 << 12;

/// The opening or closing of a group at a boundary, which can be made again without running the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Write {
    Open(u32, u32),
    Close(u32, u32),
}

/// What came of a state, other than failure.
#[derive(Clone, Copy)]
pub(super) enum Fate {
    /// Its scope ended at a boundary, after this span of [`Memo::writes`], which are listed last
    /// first, and after these copies.
    Ended(u32, (u32, u32), Excerpt),
    /// It backtracked into a skip at this boundary.
    Skipped { at: u32 },
    /// It is the start of this sweep.
    Swept(u32),
    /// It is the start of a call, which has these returns.
    Returned { from: u32, to: u32 },
}

pub(super) enum Recall {
    /// The state has to be run. This is its place.
    New(u32),
    /// It failed, or is being run.
    Failed,
    Known(Fate),
}

/// A state's place, and the [`Memo::era`] of its memo; 0 for the one that lasts the whole attempt.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) place: u32,
    pub(super) era: u32,
}

const FAILED: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Memo {
    /// A hash and a place in `entries`.
    table: HashTable<(u32, u32)>,
    /// Each entry is the index of its fate, then its key. No key starts with another.
    entries: Vec<u32>,
    /// For each entry, the least boundary that it holds.
    earliest: Vec<u32>,
    fates: Vec<Fate>,
    pub(super) writes: Vec<Write>,
    /// The state being asked about.
    pub(super) key: Vec<u32>,
    clearings: u32,
}

impl Memo {
    /// Looks `key` up, and enters it as failed until [`Memo::settle`] says otherwise.
    pub(super) fn visit(&mut self, earliest: u32) -> Recall {
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = FxBuildHasher.hash_one(&self.key) as u32;
        let is_key = |&(known, place): &(u32, u32)| {
            known == hash && self.entries[place as usize + 1..].starts_with(&self.key)
        };
        let Some(&(_, place)) = self.table.find(spread(hash), is_key) else {
            let place = self.entries.len() as u32;
            self.entries.push(FAILED);
            self.entries.extend_from_slice(&self.key);
            self.earliest.push(earliest);
            self.table
                .insert_unique(spread(hash), (hash, place), |&(hash, _)| spread(hash));
            return Recall::New(place);
        };
        match self.entries[place as usize] {
            FAILED => Recall::Failed,
            fate => Recall::Known(self.fates[fate as usize]),
        }
    }

    pub(super) fn settle(&mut self, place: u32, fate: Fate) {
        self.entries[place as usize] = self.fates.len() as u32;
        self.fates.push(fate);
    }

    /// Never 0, and different after each clearing.
    pub(super) fn era(&self) -> u32 {
        self.clearings % u32::MAX + 1
    }

    pub(super) fn len(&self) -> usize {
        self.earliest.len()
    }

    /// How many states hold a boundary before this one.
    pub(super) fn count_before(&self, boundary: usize) -> usize {
        let is_before = |&&earliest: &&u32| (earliest as usize) < boundary;
        self.earliest.iter().filter(is_before).count()
    }

    pub(super) fn clear(&mut self) {
        let clearings = self.clearings.wrapping_add(1);
        if self.table.capacity() > KEPT_STATES.max(4 * self.table.len()) || self.memory() > 1 << 22
        {
            *self = Memo::default();
        }
        self.table.clear();
        self.entries.clear();
        self.earliest.clear();
        self.fates.clear();
        self.writes.clear();
        self.clearings = clearings;
    }

    /// Entries are found by 32-bit places, so a table near that size counts as endlessly large.
    pub(super) fn memory(&self) -> usize {
        if self.entries.len() > u32::MAX as usize / 2 {
            return usize::MAX / 8;
        }
        // While a table doubles, the old one is there too.
        let table = self.table.allocation_size();
        let is_nearly_full = self.table.len() > self.table.capacity() / 8 * 7;
        let tables = if is_nearly_full { 3 * table } else { table };
        let keys = size_of_val(&self.entries[..]) + size_of_val(&self.earliest[..]);
        tables + keys + size_of_val(&self.fates[..]) + size_of_val(&self.writes[..])
    }
}
