//! Drops the starts of a capture that has no copy within reach.
//!
//! For each start, one vector comparison finds the later places that begin alike; for each such
//! place, one more gives the common length, and some length up to that must end both the capture
//! and the copy. The work goes through lists, because the branches could not be predicted.

use super::recipe::Probe;
use crate::boundaries::{Boundaries, bits};
use crate::engine::kernel::{Bytes, Job, Lanes};

/// A start that can have its copy farther away than this is kept unchecked.
const FARTHEST: usize = 1024;
/// Starts whose places are listed before any is checked.
const BATCH: usize = 256;

/// A capture's start, and the places from `base` on at which its copy may start.
#[derive(Clone, Copy, Default)]
pub(super) struct Task {
    start: u32,
    base: u32,
    places: u64,
}

pub(super) struct Probing<'p> {
    pub(super) probe: Probe,
    pub(super) keys: &'p [u8],
    /// The symbols of the records, of the capture and of the gap.
    pub(super) symbols: [&'p Boundaries; 3],
    /// By [`Tap`](super::recipe::Tap).
    pub(super) taps: &'p [Boundaries; 4],
    /// Gets the starts that are kept.
    pub(super) kept: &'p mut Boundaries,
    pub(super) starts: &'p mut Vec<u32>,
    pub(super) tasks: &'p mut Vec<Task>,
}

impl Job for Probing<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self, lanes: L) {
        self.kept.reset(self.taps[0].len());
        self.tasks
            .resize(BATCH * (FARTHEST / 64 + 1) + 1, Task::default());
        let mut starts = std::mem::take(self.starts);
        let count = list(&self.taps[0], &mut starts);
        let mut ends = [0; 3];
        for batch in starts[..count].chunks(BATCH) {
            let mut tasks = match self.probe.capture.min {
                1 => self.find_places::<L, false>(lanes, batch, &mut ends),
                _ => self.find_places::<L, true>(lanes, batch, &mut ends),
            };
            while tasks > 0 {
                tasks = self.check_places(lanes, tasks);
            }
        }
        *self.starts = starts;
    }
}

/// Lists a set's members at the front of `list`, and gives their number. It writes eight at a
/// time whether or not there are as many, which spares a branch for each.
#[inline(always)]
fn list(set: &Boundaries, list: &mut Vec<u32>) -> usize {
    list.resize(list.len().max(set.len() + 72), 0);
    let mut count = 0;
    for (index, mut word) in set.words().iter().copied().enumerate() {
        let mut slots = list[count..].as_chunks_mut::<8>().0.iter_mut();
        count += word.count_ones() as usize;
        while let Some(slots) = slots.next().filter(|_| word != 0) {
            for slot in slots {
                *slot = index as u32 * 64 + word.trailing_zeros();
                word &= word.wrapping_sub(1);
            }
        }
    }
    count
}

#[inline(always)]
fn block(keys: &[u8], at: usize) -> &Bytes {
    keys[at..].first_chunk().expect("the window is padded")
}

impl Probing<'_> {
    /// Lists the tasks of these starts. `ends` says how far the runs of the three `symbols` reach.
    #[inline(always)]
    fn find_places<L: Lanes, const LONG: bool>(
        &mut self,
        lanes: L,
        starts: &[u32],
        ends: &mut [usize; 3],
    ) -> usize {
        let Probe {
            capture,
            gap,
            copies,
            ..
        } = self.probe;
        let (keys, [content, capture_symbols, gap_symbols], tasks) =
            (self.keys, self.symbols, self.tasks.as_mut_slice());
        let (nearest, farthest) = (
            capture.min.saturating_add(gap.min).min(1 << 30),
            capture.max.saturating_add(gap.max).min(1 << 30),
        );
        let last_offset = capture.min.min(64) - 1;
        let ([mut record_end, mut capture_end, mut gap_end], mut count) = (*ends, 0);
        for start in starts.iter().map(|&start| start as usize) {
            if start >= capture_end {
                capture_end = capture_symbols.next_gap(start);
                gap_end = if capture_end > gap_end {
                    gap_symbols.next_gap(capture_end)
                } else {
                    gap_end
                };
            }
            if copies > 1 && start >= record_end {
                record_end = content.next_gap(start);
            }
            let last = gap_end.min(start + farthest);
            if last - start > FARTHEST {
                self.kept.insert(start);
                continue;
            }
            // A start was reached from its copy, so the nearest place is in the window.
            let mut base = start + nearest;
            loop {
                let mut alike = lanes.equal_to(block(keys, base), keys[start]);
                if LONG {
                    alike &= lanes.equal_to(
                        block(keys, base + last_offset / 2),
                        keys[start + last_offset / 2],
                    );
                    alike &=
                        lanes.equal_to(block(keys, base + last_offset), keys[start + last_offset]);
                }
                let mut places =
                    alike & self.taps[2].window(base) & bits(0, last as isize - base as isize);
                if copies > 1 {
                    let rest = record_end as isize - base as isize;
                    let is_short =
                        (rest <= 64) & ((alike & bits(0, rest - 1)).count_ones() < copies);
                    places = std::hint::select_unpredictable(is_short, 0, places);
                }
                tasks[count] = Task {
                    start: start as u32,
                    base: base as u32,
                    places,
                };
                count += usize::from(places != 0);
                base += 64;
                if base > last {
                    break;
                }
            }
        }
        *ends = [record_end, capture_end, gap_end];
        count
    }

    /// Checks the first place of each task, and gives the number of tasks that go on.
    #[inline(always)]
    fn check_places<L: Lanes>(&mut self, lanes: L, count: usize) -> usize {
        let Probe { capture, gap, .. } = self.probe;
        let [shortest, longest, least_gap, most_gap] =
            [capture.min, capture.max, gap.min, gap.max].map(|length| length.min(1 << 30) as isize);
        let (kept, tasks, mut left) = (self.kept.words_mut(), &mut self.tasks[..count], 0);
        for index in 0..count {
            let task = tasks[index];
            let (start, copy) = (
                task.start as usize,
                (task.base + task.places.trailing_zeros()) as usize,
            );
            let (common, distance) = (
                lanes
                    .equal(block(self.keys, start), block(self.keys, copy))
                    .trailing_ones() as isize,
                (copy - start) as isize,
            );
            let lengths = bits(
                shortest.max(distance - most_gap),
                common.min(longest).min(distance - least_gap),
            );
            let passes = (lengths & self.taps[1].window(start) & self.taps[3].window(copy) != 0)
                | (common == 64);
            kept[start / 64] |= u64::from(passes) << (start % 64);
            let places = task.places & (task.places - 1);
            tasks[left] = Task { places, ..task };
            left += usize::from(!passes & (places != 0));
        }
        left
    }
}
