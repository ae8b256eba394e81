//! The search as a whole: threads that share one ordered queue of tasks.

mod across;
mod outlet;
mod queue;
mod sizing;
mod task;
mod watch;
mod worker;

use std::num::NonZero;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::{process, thread};

use queue::Queue;
use sizing::Sizing;
use task::Task;
use worker::Worker;

use crate::input::FileWalk;
use crate::options::Configuration;
use crate::output::{self, Console, Report};
use crate::search::JoinedInputs;

/// What the main thread usually has, so that a pattern works alike on any thread.
const STACK_SIZE: usize = 8 << 20;

/// What the threads share.
struct Shared {
    config: &'static Configuration,
    /// The name with which messages start.
    program: &'static str,
    queue: Queue<Task>,
    sizing: Sizing,
    /// Only the task at the front of the queue uses this, so nobody waits for it.
    report: Mutex<Report>,
    /// Likewise. It has the inputs that `--across` has read so far.
    joined: Mutex<JoinedInputs>,
    inputs_opened: AtomicU64,
    threads_started: AtomicUsize,
    /// Counting the cores takes system calls that a small search should not pay for.
    most_threads: OnceLock<usize>,
}

/// Searches, and ends the process from whichever thread learns the exit status. Another may still
/// be waiting on a pipe, and freeing anything would be wasted time.
pub fn search(config: Configuration, console: Console) -> ! {
    let config: &Configuration = Box::leak(Box::new(config));
    let run: &Shared = Box::leak(Box::new(Shared {
        config,
        program: console.program(),
        queue: Queue::new(Task::Walk {
            walk: Box::new(FileWalk::new(&config.filter)),
            in_order: false,
        }),
        sizing: Sizing::new(config.input.tiny_chunks),
        report: Mutex::new(Report::new(
            &config.output,
            &config.input.records,
            &config.regex,
            console,
        )),
        joined: Mutex::default(),
        inputs_opened: AtomicU64::new(0),
        threads_started: AtomicUsize::new(1),
        most_threads: OnceLock::new(),
    }));
    run.work()
}

impl Shared {
    fn work(&'static self) -> ! {
        let status = Worker::new(self).work();
        let status = status.unwrap_or_else(|error| output::fail(self.program, &error));
        process::exit(status as i32)
    }

    /// Starts one more thread, if that is allowed.
    fn add_thread(&'static self) {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        let most = *self
            .most_threads
            .get_or_init(|| self.config.threads.map_or_else(cores, NonZero::get));
        let one_more = |started| (started < most).then_some(started + 1);
        if self
            .threads_started
            .fetch_update(Relaxed, Relaxed, one_more)
            .is_ok()
        {
            // If the system has no thread to give, the present ones do the work.
            let _ = thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn(|| self.work());
        }
    }

    fn joined(&self) -> MutexGuard<'_, JoinedInputs> {
        self.joined.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn report(&self) -> MutexGuard<'_, Report> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
