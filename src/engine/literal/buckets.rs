//! Guesses where a few strings stand, 64 places at a time, in the manner of Hyperscan's Teddy.
//!
//! The strings are dealt into eight buckets. For each of three bytes of the text, its two nibbles
//! tell the buckets that allow it. The three need not be neighbours, nor start a string, so they
//! can be its rarest: in Cyrillic, say, every other byte tells nothing.

use std::ops::ControlFlow;

use super::Guess;
use super::needle::Needle;
use crate::simd::{Bytes, Job, Kernel, Lanes, Nibbles};
use crate::text::boundaries::Boundaries;

/// The three bytes lie within this many, and the first within so many of a string's start.
const WIDTH: usize = 8;
const ANCHORS: usize = 12;

pub(super) struct Buckets {
    offsets: [usize; 3],
    tables: [Nibbles; 3],
    /// Each string's index, and where in it the first of the three bytes lies.
    members: [Vec<(usize, usize)>; 8],
}

/// The anchor at which a string's bytes are rarest, and their joint frequency.
fn rarest(frequencies: &[f32], offsets: [usize; 3]) -> (usize, f32) {
    let joint = |anchor: usize| {
        let each = offsets
            .iter()
            .filter_map(|offset| frequencies.get(anchor + offset));
        (anchor, each.product::<f32>())
    };
    let all = (0..frequencies.len().min(ANCHORS)).map(joint);
    all.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 1.0))
}

impl Buckets {
    pub(super) fn new(needles: &[Needle]) -> Buckets {
        let of = |needle: &Needle| {
            let indices = 0..needle.bytes.len().min(ANCHORS + WIDTH);
            indices.map(|index| needle.frequency(index)).collect()
        };
        let frequencies: Vec<Vec<f32>> = needles.iter().map(of).collect();
        // Neighbours in a text go together more often than their frequencies say.
        let cost = |offsets: [usize; 3]| {
            let each = frequencies.iter().map(|string| rarest(string, offsets).1);
            (offsets, each.sum::<f32>() * (1.0 + 1.0 / offsets[2] as f32))
        };
        let all = (2..WIDTH).flat_map(|last| (1..last).map(move |middle| [0, middle, last]));
        let offsets = all.map(cost).min_by(|a, b| a.1.total_cmp(&b.1));
        let mut buckets = Buckets {
            offsets: offsets.expect("there are some").0,
            tables: Default::default(),
            members: Default::default(),
        };
        // A string too short for all three bytes weakens its bucket, so such strings go together.
        let mut order = Vec::from_iter(0..needles.len());
        order.sort_by_key(|&index| (needles[index].bytes.len().min(WIDTH), &needles[index].bytes));
        for (rank, index) in order.into_iter().enumerate() {
            let (needle, bucket) = (&needles[index], rank * 8 / needles.len());
            let anchor = rarest(&frequencies[index], buckets.offsets).0;
            buckets.members[bucket].push((index, anchor));
            for (table, offset) in buckets.tables.iter_mut().zip(buckets.offsets) {
                if anchor + offset < needle.bytes.len() {
                    let forms = needle.forms(anchor + offset);
                    forms.for_each(|byte| table.insert(byte, bucket));
                } else {
                    // Past the string's end, any byte will do.
                    (0..16).for_each(|nibble| table.insert(nibble * 0x11, bucket));
                }
            }
        }
        buckets
    }

    #[inline]
    pub(super) fn scan<B>(
        &self,
        kernel: Kernel,
        text: &[u8],
        mut check: impl FnMut(usize, Guess) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut from = 0;
        while let Some((base, places)) = kernel.run(NextBlock(self, text, from)) {
            for at in Boundaries::ones(places).map(|bit| base + bit) {
                let byte = |index: usize| text.get(at + self.offsets[index]).copied().unwrap_or(0);
                let allowed =
                    (0..3).fold(!0, |all, index| all & self.tables[index].get(byte(index)));
                for bucket in Boundaries::ones(allowed.into()).filter(|_| at < text.len()) {
                    for &(index, anchor) in &self.members[bucket] {
                        if let Some(start) = at.checked_sub(anchor) {
                            check(at, Guess::String { index, start })?;
                        }
                    }
                }
            }
            from = base + 64;
        }
        ControlFlow::Continue(())
    }
}

/// Finds the first 64 places from an offset on among which some pass.
struct NextBlock<'n>(&'n Buckets, &'n [u8], usize);

/// The 64 bytes from each of the three offsets on.
#[inline(always)]
fn blocks(bytes: &[u8; 64 + WIDTH], middle: usize, last: usize) -> [&Bytes; 3] {
    let block = |offset: usize| bytes[offset % WIDTH..].first_chunk().expect("it fits");
    [block(0), block(middle), block(last)]
}

impl Job for NextBlock<'_> {
    type Output = Option<(usize, u64)>;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> Self::Output {
        let NextBlock(buckets, text, mut base) = self;
        let (tables, [_, middle, last]) = (buckets.tables, buckets.offsets);
        let mut rest = text.get(base..)?;
        while let Some(bytes) = rest.first_chunk() {
            match lanes.share_bucket(blocks(bytes, middle, last), &tables) {
                0 => (base, rest) = (base + 64, &rest[64..]),
                places => return Some((base, places)),
            }
        }
        // The last bytes are too few for a block, so they are padded.
        for start in (0..rest.len()).step_by(64) {
            let mut padded = [0; 64 + WIDTH];
            padded[..rest.len() - start].copy_from_slice(&rest[start..]);
            match lanes.share_bucket(blocks(&padded, middle, last), &tables) {
                0 => {}
                places => return Some((base + start, places)),
            }
        }
        None
    }
}
