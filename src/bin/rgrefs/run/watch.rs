//! What a thread does while one record is slow.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rgrefs::scan::Progress;

use super::Shared;
use super::queue::{QueuePlace, Ticket};
use super::task::OpenInput;

/// A chunk that has taken this long is divided at its slow record and begun again. That lets the
/// records before it be printed, or end the search, and gives those after it to other threads.
const SLOW_CHUNK: Duration = Duration::from_millis(100);
const PROGRESS_AFTER: Duration = Duration::from_secs(2);

/// The search that a thread is in.
pub struct Attempt {
    pub ticket: Ticket,
    pub opened: Arc<OpenInput>,
    /// The chunk has more than one record.
    pub divisible: bool,
    pub started: Instant,
}

/// Shared between a worker and its scanner's watcher.
#[derive(Clone, Default)]
pub struct Watch(Arc<Mutex<Option<Attempt>>>);

impl Watch {
    pub fn set(&self, attempt: Option<Attempt>) {
        *self.lock() = attempt;
    }

    pub fn check(&self, run: &'static Shared, progress: &Progress) -> ControlFlow<()> {
        let Some(attempt) = &*self.lock() else {
            return ControlFlow::Continue(());
        };
        let place = run.queue.place(attempt.ticket);
        let overdue = attempt.divisible && attempt.started.elapsed() > SLOW_CHUNK;
        if matches!(place, QueuePlace::Abandoned) || overdue {
            return ControlFlow::Break(());
        }
        if run.queue.needs_thread() {
            run.add_thread();
        }
        if matches!(place, QueuePlace::First) {
            let mut report = run.report();
            if report.has_unwritten() {
                // The next write meets the same error, and can report it.
                let _ = report.flush();
                // The wait for a slow reader must not count against the record, so it starts again.
                if run.config.output.timeout.is_some() {
                    return ControlFlow::Break(());
                }
            }
            if progress.elapsed > PROGRESS_AFTER {
                report.show_progress(&attempt.opened.input, progress.share);
            }
        }
        ControlFlow::Continue(())
    }

    fn lock(&self) -> MutexGuard<'_, Option<Attempt>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
