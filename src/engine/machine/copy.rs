//! Whether one stretch of a record is a copy of another.

use rustc_hash::FxHashMap;

use crate::text::Symbol;
use crate::unicode;

/// Long comparisons are remembered at boundaries that are multiples of this.
const STRIDE: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Comparison<'t, S> {
    pub(super) symbols: &'t [S],
    pub(super) ignore_case: bool,
    pub(super) unicode: bool,
}

impl<S: Symbol> Comparison<'_, S> {
    /// Whether `length` symbols from `source` on stand at `at` too.
    #[inline(always)]
    pub(super) fn holds(self, source: usize, at: usize, length: usize) -> bool {
        let (Some(original), Some(copy)) = (
            self.symbols.get(source..source + length),
            self.symbols.get(at..at + length),
        ) else {
            return false;
        };
        let fold = |symbol: S| unicode::fold(symbol.into(), self.unicode);
        match self.ignore_case {
            true => original
                .iter()
                .zip(copy)
                .all(|(&a, &b)| a == b || fold(a) == fold(b)),
            false if length <= 8 => original.iter().zip(copy).all(|(a, b)| a == b),
            false => original[0] == copy[0] && original == copy,
        }
    }
}

/// For a boundary and a distance, for how many whole strides the text equals itself there. It
/// makes a comparison cost O(1) in the long run, as the general engine's bound needs.
#[derive(Default)]
pub(super) struct Extents {
    strides: FxHashMap<(u32, u32, bool), u32>,
}

impl Extents {
    /// As [`Comparison::holds`]. Adds the steps taken to `steps`.
    pub(super) fn hold<S: Symbol>(
        &mut self,
        text: Comparison<S>,
        source: usize,
        at: usize,
        length: usize,
        steps: &mut usize,
    ) -> bool {
        if length < 4 * STRIDE || at + length > text.symbols.len() {
            return text.holds(source, at, length);
        }
        let head = source.next_multiple_of(STRIDE) - source;
        let whole = (length - head) / STRIDE;
        let tail = head + whole * STRIDE;
        text.holds(source, at, head)
            && text.holds(source + tail, at + tail, length - tail)
            && self.extent(text, source + head, at + head, steps) >= whole
    }

    fn extent<S: Symbol>(
        &mut self,
        text: Comparison<S>,
        source: usize,
        at: usize,
        steps: &mut usize,
    ) -> usize {
        let key = |stride: usize| {
            (
                (source + stride * STRIDE) as u32,
                (at + stride * STRIDE) as u32,
                text.ignore_case,
            )
        };
        let mut walked = 0;
        let extent = loop {
            if let Some(&rest) = self.strides.get(&key(walked)) {
                break walked + rest as usize;
            }
            if !text.holds(source + walked * STRIDE, at + walked * STRIDE, STRIDE) {
                break walked;
            }
            walked += 1;
        };
        *steps += 4 * walked;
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
