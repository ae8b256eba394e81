//! Whether one stretch of a record is a copy of another.

use rustc_hash::FxHashMap;

use crate::pattern::program::LONGEST_COMPARED;
use crate::text::Text;
use crate::text::unicode;

/// Long comparisons are remembered at boundaries that are multiples of this.
const STRIDE: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Comparison<'t> {
    pub(super) text: &'t Text<'t>,
    pub(super) ignore_case: bool,
}

impl Comparison<'_> {
    /// Whether `length` symbols from `source` on stand at `at` too. Adds the steps taken to `steps`.
    #[inline(always)]
    pub(super) fn holds(self, source: usize, at: usize, length: usize, steps: &mut usize) -> bool {
        let text = self.text;
        let (Some(original), Some(copy)) = (
            text.bytes.get(source..source + length),
            text.bytes.get(at..at + length),
        ) else {
            return false;
        };
        if !self.ignore_case {
            if !original.iter().zip(copy).take(4).all(|(a, b)| a == b) {
                return false;
            }
            *steps += length / 64;
            return (length <= 4 || original == copy)
                && text.has_same_wide(source..source + length, at);
        } else if length > 16 && original == copy && text.has_same_wide(source..source + length, at)
        {
            // A long copy mostly has its original's case.
            *steps += length / 64;
            return true;
        }
        if !text.is_decoded() {
            let common = original
                .iter()
                .zip(copy)
                .take_while(|(a, b)| a.eq_ignore_ascii_case(b))
                .count();
            *steps += common / 4;
            return common == length;
        }
        let fold = |symbol: char| unicode::fold(symbol, text.unicode);
        let pairs = text
            .symbols(source..source + length)
            .zip(text.symbols(at..at + length));
        let common = pairs
            .take_while(|&(a, b)| a == b || fold(a) == fold(b))
            .count();
        *steps += common / 2;
        common == length
    }
}

/// For a boundary and a distance, for how many whole strides the text equals itself there. It
/// makes a comparison cost O(1) in the long run, as the general engine's bound needs.
#[derive(Default)]
pub(super) struct Extents {
    strides: FxHashMap<(u32, u32, bool), u32>,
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
        let key = |stride: usize| {
            (
                (source + stride * STRIDE) as u32,
                (at + stride * STRIDE) as u32,
                copy.ignore_case,
            )
        };
        let mut walked = 0;
        let extent = loop {
            if let Some(&rest) = self.strides.get(&key(walked)) {
                break walked + rest as usize;
            }
            if !copy.holds(
                source + walked * STRIDE,
                at + walked * STRIDE,
                STRIDE,
                steps,
            ) {
                break walked;
            }
            walked += 1;
        };
        self.strides
            .extend((0..walked).map(|stride| (key(stride), (extent - stride) as u32)));
        extent
    }

    pub(super) fn clear(&mut self) {
        if !self.strides.is_empty() {
            *self = Extents::default();
        }
    }

    pub(super) fn memory(&self) -> usize {
        self.strides.capacity() * 20
    }
}
