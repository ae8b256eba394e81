//! What a thread does while one record is slow.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rgrefs::Regex;
use rgrefs::scan::{Progress, Scanner};

use super::Shared;
use super::queue::{QueuePlace, Ticket};
use crate::input::Input;
use crate::output::SlowRecord;

/// A chunk that has taken this long is divided at its slow record and begun again. That lets the
/// records before it be printed, or end the search, and gives those after it to other threads.
const SLOW_CHUNK: Duration = Duration::from_millis(100);

/// A write that takes longer than this has waited for its reader.
const SLOW_READER: Duration = Duration::from_millis(10);

/// The search that a thread is in.
pub struct Attempt {
    pub ticket: Ticket,
    pub input: Arc<Input>,
    /// The length of its text.
    pub bytes: usize,
    /// The name of the entry, if the text is one of FASTA or FASTQ.
    pub entry: Option<Vec<u8>>,
    pub restart: Restart,
    pub started: Instant,
}

/// How a search can be begun again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Restart {
    /// Its chunk has more than one record.
    InPieces,
    Whole,
    /// Some of its findings have been printed.
    Never,
}

/// Shared between a worker and its scanner's watcher.
#[derive(Clone, Default)]
pub struct Watch(Arc<Mutex<Option<Attempt>>>);

impl Watch {
    /// A scanner that this watches.
    pub fn scanner(&self, run: &'static Shared, regex: &'static Regex) -> Scanner<'static> {
        let (mut scanner, watch) = (regex.scanner(), self.clone());
        scanner.watch(move |progress| watch.check(run, regex, &progress));
        scanner
    }

    pub fn set(&self, attempt: Option<Attempt>) {
        *self.lock() = attempt;
    }

    /// Some findings of the present search are being printed.
    pub fn note_output(&self) {
        if let Some(attempt) = &mut *self.lock() {
            attempt.restart = Restart::Never;
        }
    }

    fn check(&self, run: &'static Shared, regex: &Regex, progress: &Progress) -> ControlFlow<()> {
        let Some(attempt) = &*self.lock() else {
            return ControlFlow::Continue(());
        };
        let place = run.queue.place(attempt.ticket);
        let overdue =
            attempt.restart == Restart::InPieces && attempt.started.elapsed() > SLOW_CHUNK;
        if matches!(place, QueuePlace::Abandoned) || overdue {
            return ControlFlow::Break(());
        }
        if run.queue.needs_thread() {
            run.add_thread();
        }
        if matches!(place, QueuePlace::First) {
            let mut report = run.report();
            // The wait for a slow reader must not count against a record that is timed. So that
            // starts again after such a wait, and if it cannot, the write is left for later.
            let is_timed = run.config.output.limits.timeout.is_some();
            if report.has_unwritten() && !(is_timed && attempt.restart == Restart::Never) {
                let blocked = report.time_blocked();
                // The next write meets the same error, and can report it.
                let _ = report.flush();
                if is_timed && report.time_blocked() - blocked > SLOW_READER {
                    return ControlFlow::Break(());
                }
            }
            let slow = SlowRecord {
                progress,
                bytes: attempt.bytes,
                entry: attempt.entry.as_deref(),
                regex,
            };
            report.watch(&attempt.input, &slow);
        }
        ControlFlow::Continue(())
    }

    fn lock(&self) -> MutexGuard<'_, Option<Attempt>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
