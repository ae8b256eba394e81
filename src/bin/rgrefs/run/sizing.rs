//! How much text a thread takes at once, and whether more threads would pay.
//!
//! A byte may cost a tenth of a nanosecond or a millisecond, so no fixed size will do. Chunks are
//! sized from the last one, to take about a millisecond.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

const FIRST_CHUNK: usize = 8 << 10;
/// A chunk is read several times over, so it has to fit a core's own cache. Its findings wait in the
/// queue, so they are held to the same size.
const LARGEST_CHUNK: usize = 256 << 10;
const CHUNK_TIME: Duration = Duration::from_millis(1);
/// One quick chunk says little about the next.
const FASTEST_GROWTH: usize = 4;
/// Several times what starting a thread costs.
const WORTH_A_THREAD: Duration = Duration::from_micros(500);
/// Several times what handing work to a sleeping thread costs.
const WORTH_SHARING: Duration = Duration::from_micros(40);
/// About what opening a file costs.
const OPENING: Duration = Duration::from_micros(5);
/// Text that takes `WORTH_A_THREAD` even at the speed of memory is known to be worth one.
const LARGE_TEXT: usize = 1 << 20;

pub struct Sizing {
    chunk_size: AtomicU64,
    fixed: bool,
    nanoseconds_worked: AtomicU64,
    /// By how much searches have lately outlasted `WORTH_SHARING`. A slow one is long remembered.
    microseconds_over: AtomicU64,
}

impl Sizing {
    /// With a `fixed` size of chunk, threads start at once.
    pub fn new(fixed: Option<usize>) -> Sizing {
        let sizing = Sizing {
            chunk_size: AtomicU64::new(fixed.unwrap_or(FIRST_CHUNK) as u64),
            fixed: fixed.is_some(),
            nanoseconds_worked: AtomicU64::new(0),
            microseconds_over: AtomicU64::new(1),
        };
        if sizing.fixed {
            sizing.add_work(WORTH_A_THREAD);
        }
        sizing
    }

    pub fn chunk_size(&self) -> usize {
        self.chunk_size.load(Relaxed) as usize
    }

    pub fn threads_pay(&self) -> bool {
        Duration::from_nanos(self.nanoseconds_worked.load(Relaxed)) >= WORTH_A_THREAD
    }

    /// Whether a chunk is likely to be searched sooner than another thread could be woken.
    pub fn searches_are_brief(&self) -> bool {
        self.microseconds_over.load(Relaxed) == 0
    }

    pub fn opened(&self, size: Option<u64>) {
        let large = size.is_some_and(|size| size >= LARGE_TEXT as u64);
        self.add_work(if large { WORTH_A_THREAD } else { OPENING });
    }

    /// Takes note that `bytes` took `time`, and gave findings of this `weight`.
    pub fn searched(&self, bytes: usize, time: Duration, weight: usize) {
        // A few bytes that seem slow were more likely interrupted by the system.
        self.add_work(time.min(Duration::from_micros(bytes as u64)));
        if self.fixed {
            return;
        }
        let over = Duration::from_micros(self.microseconds_over.load(Relaxed)) + time;
        let over = over.saturating_sub(WORTH_SHARING).as_micros() as u64;
        store_if_changed(&self.microseconds_over, over);
        let strain = f64::max(
            time.div_duration_f64(CHUNK_TIME),
            weight as f64 / LARGEST_CHUNK as f64,
        );
        let (current, fitting) = (self.chunk_size(), (bytes as f64 / strain) as usize);
        // A scrap, such as a small file, is all overhead and is no reason to take less.
        let chunk_size = if strain > 1.0 {
            fitting
        } else {
            fitting.min(bytes * FASTEST_GROWTH).max(current)
        };
        store_if_changed(&self.chunk_size, chunk_size.clamp(1, LARGEST_CHUNK) as u64);
    }

    pub fn add_work(&self, time: Duration) {
        if !self.threads_pay() {
            let nanoseconds = time.min(WORTH_A_THREAD).subsec_nanos();
            self.nanoseconds_worked
                .fetch_add(nanoseconds.into(), Relaxed);
        }
    }
}

/// A store takes the value out of every other core's cache.
fn store_if_changed(shared: &AtomicU64, value: u64) {
    if shared.load(Relaxed) != value {
        shared.store(value, Relaxed);
    }
}
