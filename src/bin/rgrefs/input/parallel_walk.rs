//! A walk by threads of its own, for when any order will do.
//!
//! Even on one thread this walker is the quicker: it sees from a directory's listing which ignore
//! files there are, where the other asks the system for each.

use std::sync::mpsc::{self, SyncSender};
use std::{io, mem, thread};

use ignore::{DirEntry, WalkBuilder, WalkState};

/// Entries are handed over this many at a time, so that threads seldom have to wake each other.
const BATCH: usize = 64;
/// How far the walk may run ahead of the search.
const BATCHES_AHEAD: usize = 128;

type Visit = Result<DirEntry, ignore::Error>;

/// The entries that one thread has yet to hand over.
struct Batch {
    entries: Vec<Visit>,
    sender: SyncSender<Vec<Visit>>,
}

/// Fails if the system has no thread to give.
pub fn start(builder: &WalkBuilder) -> io::Result<impl Iterator<Item = Visit> + Send + use<>> {
    let (sender, receiver) = mpsc::sync_channel(BATCHES_AHEAD);
    let walk = builder.build_parallel();
    thread::Builder::new().spawn(move || {
        walk.run(|| {
            let mut batch = Batch {
                entries: Vec::new(),
                sender: sender.clone(),
            };
            Box::new(move |entry| batch.add(entry))
        });
    })?;
    Ok(receiver.into_iter().flatten())
}

impl Batch {
    fn add(&mut self, entry: Visit) -> WalkState {
        self.entries.push(entry);
        if self.entries.len() == BATCH && self.sender.send(mem::take(&mut self.entries)).is_err() {
            return WalkState::Quit;
        }
        WalkState::Continue
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        let _ = self.sender.send(mem::take(&mut self.entries));
    }
}
