//! Long comparisons that the general engine has made.
//!
//! The index has a cache of comparisons too. That one may forget, and this one must not, since the
//! bound rests on it.

use rustc_hash::FxHashMap;

use crate::pattern::program::LONGEST_COMPARED;
use crate::text::comparison::Comparison;

/// Long comparisons are remembered at boundaries that are multiples of this.
const STRIDE: usize = 256;

/// For a boundary and a distance, for how many whole strides the text equals itself there. It
/// makes a comparison cost O(1) in the long run, as the general engine's bound needs.
#[derive(Default)]
pub(super) struct Extents {
    strides: FxHashMap<([u32; 2], bool), u32>,
}

impl Extents {
    /// As [`Comparison::holds`].
    pub(super) fn hold(
        &mut self,
        copy: Comparison,
        source: usize,
        at: usize,
        length: usize,
        steps: &mut usize,
    ) -> bool {
        if length <= LONGEST_COMPARED || at + length > copy.text.len() {
            return copy.holds(source, at, length, steps);
        }
        let head = source.next_multiple_of(STRIDE) - source;
        let whole = (length - head) / STRIDE;
        let tail = head + whole * STRIDE;
        copy.holds(source, at, head, steps)
            && copy.holds(source + tail, at + tail, length - tail, steps)
            && self.extent(copy, source + head, at + head, steps) >= whole
    }

    fn extent(&mut self, copy: Comparison, source: usize, at: usize, steps: &mut usize) -> usize {
        let starts = |stride: usize| [source, at].map(|start| start + stride * STRIDE);
        let key = |stride| (starts(stride).map(|start| start as u32), copy.ignore_case);
        let mut walked = 0;
        let extent = loop {
            if let Some(&rest) = self.strides.get(&key(walked)) {
                break walked + rest as usize;
            }
            let [source, at] = starts(walked);
            if !copy.holds(source, at, STRIDE, steps) {
                break walked;
            }
            walked += 1;
        };
        self.strides
            .extend((0..walked).map(|stride| (key(stride), (extent - stride) as u32)));
        extent
    }

    pub(super) fn memory(&self) -> usize {
        self.strides.capacity() * 20
    }
}
