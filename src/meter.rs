//! What one record may cost: its steps, time and memory are counted here.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind};

/// Steps between two looks at the clock; about a millisecond of work.
const STEPS_PER_CHECK: u64 = 1 << 17;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) timeout: Option<Duration>,
    pub(crate) memory: usize,
    pub(crate) steps: Option<u64>,
    /// The most that may work on one record, or 0 for one a core.
    pub(crate) threads: usize,
}

impl Limits {
    fn first_refused_step(&self) -> u64 {
        self.steps.map_or(u64::MAX, |most| most.saturating_add(1))
    }
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            timeout: None,
            memory: 1 << 30,
            steps: None,
            threads: 1,
        }
    }
}

/// How many cores the process may use. Finding that out reads files, so it is done once.
pub(crate) fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// How far the search of a slow record has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Where the record starts in its chunk; 0 for a record searched on its own.
    pub offset: usize,
    /// The time spent on the record.
    pub elapsed: Duration,
    /// An estimate of the share done, from 0 to 1.
    pub share: f64,
    /// Something that would have been quicker, such as an index, did not fit in the memory limit.
    pub is_short_of_memory: bool,
}

pub(crate) type Watcher<'w> = Box<dyn FnMut(Progress) -> ControlFlow<()> + Send + 'w>;

/// Why a record was left undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Timeout,
    Memory,
    /// The record has more boundaries than the engines can count.
    TooLong,
    Steps,
    Stopped,
}

pub(crate) type Outcome<T> = Result<T, Halt>;

impl From<Halt> for Error {
    fn from(halt: Halt) -> Error {
        match halt {
            Halt::Timeout => Error::new(ErrorKind::Timeout, "the search passed its time limit"),
            Halt::Memory => Error::new(ErrorKind::Memory, "the search passed its memory limit"),
            Halt::TooLong => Error::new(
                ErrorKind::Memory,
                "a text of 4 GiB or more cannot be searched",
            ),
            Halt::Steps => Error::new(ErrorKind::Steps, "the search passed its limit on steps"),
            Halt::Stopped => Error::new(ErrorKind::Stopped, "the search was stopped"),
        }
    }
}

pub(crate) struct Meter<'w> {
    limits: Limits,
    pub(crate) watcher: Option<Watcher<'w>>,
    /// A record with more matches than this is given up by whoever collects them.
    pub(crate) most_spans: usize,
    steps: u64,
    next_check: u64,
    first_check: u64,
    /// Set at the first check, so that a quick record never reads the clock.
    started: Option<Instant>,
    claimed: usize,
    is_short_of_memory: Cell<bool>,
    /// The most memory that has been needed at once, over any number of records.
    peak: Cell<usize>,
    offset: usize,
    done: (usize, usize),
}

impl Meter<'_> {
    pub(crate) fn new(limits: Limits) -> Self {
        let first_check = STEPS_PER_CHECK.min(limits.first_refused_step());
        Meter {
            limits,
            watcher: None,
            most_spans: usize::MAX,
            steps: 0,
            next_check: first_check,
            first_check,
            started: None,
            claimed: 0,
            is_short_of_memory: Cell::new(false),
            peak: Cell::new(0),
            offset: 0,
            done: (0, 1),
        }
    }

    /// Starts afresh for the record at this offset of its chunk.
    #[inline]
    pub(crate) fn begin(&mut self, offset: usize) {
        self.steps = 0;
        self.next_check = self.first_check;
        self.started = None;
        self.claimed = 0;
        self.is_short_of_memory.set(false);
        self.offset = offset;
        self.done = (0, 1);
    }

    /// Gives up each record that begins from now on after so many steps, or with `None` only at
    /// the true limit.
    pub(crate) fn limit_steps(&mut self, most: Option<u64>) {
        self.limits.steps = most;
        self.first_check = STEPS_PER_CHECK.min(self.limits.first_refused_step());
    }

    /// Has the record's time count from this moment, and looks at the limits.
    pub(crate) fn set_started(&mut self, started: Instant) -> Outcome<()> {
        self.started = Some(started);
        self.check()
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps += steps as u64;
        if self.steps < self.next_check {
            Ok(())
        } else {
            self.check()
        }
    }

    /// Like [`Meter::spend`], but leaves the look at the limits to the next call of that.
    #[inline]
    pub(crate) fn count(&mut self, steps: usize) {
        self.steps += steps as u64;
    }

    /// Looks at the limits now. It is for work that is done once for a pattern, which must not count
    /// as steps of the record that happens to come first.
    pub(crate) fn poll(&mut self) -> Outcome<()> {
        self.check()
    }

    #[cold]
    fn check(&mut self) -> Outcome<()> {
        if self.steps >= self.limits.first_refused_step() {
            return Err(Halt::Steps);
        }
        self.next_check = (self.steps + STEPS_PER_CHECK).min(self.limits.first_refused_step());
        let elapsed = self.started.get_or_insert_with(Instant::now).elapsed();
        if self
            .limits
            .timeout
            .is_some_and(|timeout| elapsed >= timeout)
        {
            return Err(Halt::Timeout);
        }
        let share = self.done.0 as f64 / self.done.1.max(1) as f64;
        let progress = Progress {
            offset: self.offset,
            elapsed,
            share,
            is_short_of_memory: self.is_short_of_memory.get(),
        };
        match self.watcher.as_mut().map(|watcher| watcher(progress)) {
            Some(ControlFlow::Break(())) => Err(Halt::Stopped),
            _ => Ok(()),
        }
    }

    /// Counts memory that is about to be used until the record is done.
    pub(crate) fn claim(&mut self, bytes: usize) -> Outcome<()> {
        self.afford(bytes)?;
        self.claimed += bytes;
        Ok(())
    }

    /// Takes back a claim.
    pub(crate) fn release(&mut self, bytes: usize) {
        self.claimed -= bytes;
    }

    /// How many of the threads wanted may work on the record. Their steps depend on timing, so a limit on
    /// steps allows only one.
    pub(crate) fn threads(&self, wanted: usize) -> usize {
        match self.limits.threads {
            _ if wanted <= 1 || self.limits.steps.is_some() => 1,
            0 => wanted.min(cores()),
            threads => wanted.min(threads),
        }
    }

    /// A meter for another thread's part in this record, with the same clock and some of the room.
    pub(crate) fn lend(&mut self, memory: usize) -> Meter<'static> {
        debug_assert!(memory <= self.room());
        self.claimed += memory;
        Meter {
            started: Some(*self.started.get_or_insert_with(Instant::now)),
            ..Meter::new(Limits {
                memory,
                threads: 1,
                ..self.limits
            })
        }
    }

    /// Pays for what was done on a lent meter, and gets back the room that was not used.
    pub(crate) fn take_back(&mut self, lent: Meter) {
        self.steps += lent.steps;
        self.release(lent.room());
    }

    /// Checks that there is room for memory that is used only for a while.
    pub(crate) fn afford(&self, bytes: usize) -> Outcome<()> {
        if bytes <= self.room() {
            self.peak.set(self.peak.get().max(self.claimed + bytes));
            Ok(())
        } else {
            self.note_shortage();
            Err(Halt::Memory)
        }
    }

    /// The most memory that was needed at once since the last call.
    pub(crate) fn take_peak(&mut self) -> usize {
        self.peak.take()
    }

    /// Lets the watcher know that the search goes a slower way for lack of memory.
    pub(crate) fn note_shortage(&self) {
        self.is_short_of_memory.set(true);
    }

    /// Checks that a record may have one more match collected than the `collected` ones.
    #[inline]
    pub(crate) fn afford_span(&self, collected: usize) -> Outcome<()> {
        if collected < self.most_spans {
            Ok(())
        } else {
            Err(Halt::Memory)
        }
    }

    /// The steps spent on the record so far.
    #[inline]
    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    pub(crate) fn room(&self) -> usize {
        self.limits.memory - self.claimed
    }

    pub(crate) fn report(&mut self, done: usize, of: usize) {
        self.done = (done, of);
    }

    /// The steps and the memory of the last record.
    #[cfg(test)]
    pub(crate) fn cost(&self) -> (u64, usize) {
        (self.steps, self.claimed)
    }
}
