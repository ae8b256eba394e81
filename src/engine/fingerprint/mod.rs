//! A few tests of bytes at fixed distances, which every match passes at some place.
//!
//! It is the filter for one short text, where the sieve costs more to set up than it saves: it has
//! no working memory, and takes a few comparisons for 64 places. `\d{4}-\d\d-\d\d` starts only where
//! the bytes 4 and 7 further on are hyphens, and `([a-z])\1\1` only where the next two bytes equal
//! the first. The tests may go on after one run, so `\w+=` starts only in a word that ends at `=`.
//!
//! It needs one byte for each symbol, as `Text::bytes` has. It is tested with the engines, against
//! the plain matcher.

mod extract;

use std::hint::black_box;

use crate::simd::{ByteSet, Bytes, Job, Kernel, Lanes};
use crate::text::boundaries::{Boundaries, spread_backward};
pub(crate) use extract::Extractor;

/// How far before and after its place a test may look.
const REACH: usize = 16;
const SPAN: usize = REACH + 64 + REACH;

/// Offsets count from [`REACH`] before the place. Outside the text every byte is 0.
#[derive(Clone, Copy, Debug)]
enum Test {
    Is(u8, u8),
    Within(u8, ByteSet),
    Equal(u8, u8),
}

/// A place passes if it passes all the tests, of which the rarest comes first, and then the run.
#[derive(Debug)]
struct Branch {
    tests: Vec<Test>,
    run: Option<Run>,
}

/// From an offset on, any number of the set's bytes. A place so many further on passes the tests `after`.
#[derive(Debug)]
struct Run {
    offset: u8,
    set: ByteSet,
    after: Vec<Test>,
}

#[derive(Debug)]
pub(crate) struct Fingerprint {
    /// A place passes if it passes one.
    branches: Vec<Branch>,
    /// A guess at the share of places in ordinary text that pass.
    pub(crate) density: f32,
}

impl Fingerprint {
    /// Whether a boundary from `from` on passes.
    #[inline]
    pub(crate) fn is_in(&self, kernel: Kernel, bytes: &[u8], from: usize) -> bool {
        let stops = |_, passed| passed != 0;
        kernel.run(Scan {
            fingerprint: self,
            bytes,
            from,
            stops,
        })
    }

    /// Makes the set of the boundaries that pass. Those before `from` may be left out.
    #[inline]
    pub(crate) fn mark(&self, kernel: Kernel, bytes: &[u8], from: usize, passing: &mut Boundaries) {
        passing.resize(bytes.len() + 1);
        let words = passing.words_mut();
        let stops = |base: usize, passed| {
            words[base / 64] = passed;
            false
        };
        kernel.run(Scan {
            fingerprint: self,
            bytes,
            from: from / 64 * 64,
            stops,
        });
    }

    #[inline(always)]
    fn passing<L: Lanes>(&self, lanes: L, span: &[u8; SPAN], inside: u64) -> u64 {
        let mut any = 0;
        for Branch { tests, run } in &self.branches {
            let mut all = passing_all(lanes, span, tests);
            if let Some(Run { offset, set, after }) = run.as_ref().filter(|_| all != 0) {
                let members = black_box(lanes.within(shifted(span, *offset), set));
                // A run that leaves the block may end anywhere.
                let ends = passing_all(lanes, span, after) | members & inside & 1 << 63;
                all &= spread_backward(ends, members);
            }
            any |= all;
        }
        any & inside
    }
}

#[inline(always)]
fn passing_all<L: Lanes>(lanes: L, span: &[u8; SPAN], tests: &[Test]) -> u64 {
    let mut all = !0;
    for test in tests {
        // Left to itself, the compiler merges the arms' words as 64 separate bits.
        all &= match *test {
            Test::Is(offset, byte) => black_box(lanes.equal_to(shifted(span, offset), byte)),
            Test::Within(offset, ref set) => black_box(lanes.within(shifted(span, offset), set)),
            Test::Equal(one, other) => {
                black_box(lanes.equal(shifted(span, one), shifted(span, other)))
            }
        };
        if all == 0 {
            break;
        }
    }
    all
}

#[inline(always)]
fn shifted(span: &[u8; SPAN], offset: u8) -> &Bytes {
    let bytes = span[usize::from(offset) % (2 * REACH)..].first_chunk();
    bytes.expect("a span has 64 bytes after every offset")
}

/// Gives `stops` the places that pass, 64 at a time, and tells whether it stopped.
struct Scan<'s, F> {
    fingerprint: &'s Fingerprint,
    bytes: &'s [u8],
    from: usize,
    stops: F,
}

impl<F: FnMut(usize, u64) -> bool> Job for Scan<'_, F> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes>(mut self, lanes: L) -> bool {
        let (bytes, mut base) = (self.bytes, self.from);
        while base <= bytes.len() {
            let mut padded;
            let near = &bytes[base.saturating_sub(REACH)..];
            let span = match near.first_chunk() {
                Some(span) if base >= REACH => span,
                _ => {
                    padded = [0; SPAN];
                    let room = &mut padded[REACH.saturating_sub(base)..];
                    let length = room.len().min(near.len());
                    room[..length].copy_from_slice(&near[..length]);
                    &padded
                }
            };
            let inside = !0 >> 63usize.saturating_sub(bytes.len() - base);
            if (self.stops)(base, self.fingerprint.passing(lanes, span, inside)) {
                return true;
            }
            base += 64;
        }
        false
    }
}
