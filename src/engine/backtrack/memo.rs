//! The states that the general engine has entered, and what came of them.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A table that has grown past this many states is given back when it is cleared.
const KEPT_STATES: usize = 1 << 12;

/// A change to a group, which can be made again without running the instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Write {
    Open { group: u32, at: u32 },
    Close { group: u32, at: u32 },
}

/// How a scope ended: at a boundary, after some writes, which are listed last first.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    pub(super) at: u32,
    pub(super) writes: (u32, u32),
}

pub(super) enum Recall {
    /// The state has to be run. This is its entry.
    New(u32),
    /// It failed, or is being run.
    Failed,
    Ended(Ending),
}

const FAILED: u32 = u32::MAX;
const FORGOTTEN: u32 = u32::MAX - 1;

#[derive(Default)]
pub(super) struct Memo {
    /// A hash and the place of an entry in `entries`.
    table: HashTable<(u32, u32)>,
    /// Each entry is its outcome, then its key. No key starts with another.
    entries: Vec<u32>,
    endings: Vec<Ending>,
    pub(super) writes: Vec<Write>,
    /// The state being asked about.
    pub(super) key: Vec<u32>,
}

impl Memo {
    /// Looks `key` up, and enters it as failed until [`Memo::settle`] says otherwise.
    pub(super) fn visit(&mut self) -> Recall {
        let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = FxBuildHasher.hash_one(&self.key) as u32;
        let is_key = |&(own, entry): &(u32, u32)| {
            own == hash && self.entries[entry as usize + 1..].starts_with(&self.key)
        };
        let Some(&(_, entry)) = self.table.find(spread(hash), is_key) else {
            let entry = self.entries.len() as u32;
            self.entries.push(FAILED);
            self.entries.extend_from_slice(&self.key);
            self.table
                .insert_unique(spread(hash), (hash, entry), |&(hash, _)| spread(hash));
            return Recall::New(entry);
        };
        match self.entries[entry as usize] {
            FAILED => Recall::Failed,
            FORGOTTEN => {
                self.entries[entry as usize] = FAILED;
                Recall::New(entry)
            }
            ending => Recall::Ended(self.endings[ending as usize]),
        }
    }

    /// Notes that the state led to the end of its scope. Without an ending, it is run again.
    pub(super) fn settle(&mut self, entry: u32, ending: Option<Ending>) {
        self.entries[entry as usize] = ending.map_or(FORGOTTEN, |_| self.endings.len() as u32);
        self.endings.extend(ending);
    }

    pub(super) fn clear(&mut self) {
        if self.table.capacity() > KEPT_STATES.max(4 * self.table.len()) || self.memory() > 1 << 22
        {
            *self = Memo::default();
        }
        self.table.clear();
        self.entries.clear();
        self.endings.clear();
        self.writes.clear();
    }

    /// Entries are found by 32-bit places, so a table near that size counts as endlessly large.
    pub(super) fn memory(&self) -> usize {
        if self.entries.len() > u32::MAX as usize / 2 {
            return usize::MAX / 4;
        }
        // While a table doubles, the old one is there too.
        let table = self.table.allocation_size();
        let growing = if self.table.len() > self.table.capacity() / 8 * 7 {
            2 * table
        } else {
            0
        };
        table
            + growing
            + size_of_val(self.entries.as_slice())
            + size_of_val(self.endings.as_slice())
            + size_of_val(self.writes.as_slice())
    }
}
