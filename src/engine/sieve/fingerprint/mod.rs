//! The sieve for one short text, on which a window costs more to set up than it saves.
//!
//! It has no working memory and makes no masks. It takes 64 boundaries at a time, from the text's
//! end to its start, and moves that one word backwards through a rough form of the ops. What is left
//! are the boundaries at which a match can start: for `\d{4}-\d\d`, those that have four digits, a
//! hyphen and two digits after them. On most lines the word is empty after a step or two.
//!
//! It needs one byte for each symbol, as `Text::bytes` has. It is tested with the engines, against
//! the plain matcher.

mod steps;

use std::hint::black_box;

use crate::pattern::syntax::Assertion;
use crate::simd::{ByteSet, Bytes, Job, Kernel, Lanes};
use crate::text;
use crate::text::boundaries::{Boundaries, spread_backward};

/// How far before and after its boundary a test may look.
const REACH: usize = 16;
/// The bytes that the tests of one word can read.
const SPAN: usize = REACH + 64 + REACH;
/// With more ways, the tests cost as much as trying every start.
const MOST_WAYS: usize = 12;
/// By step of a way, whether the word after this one had its first boundary there.
type CarryBits = u32;

/// A test of the bytes round a boundary. Offsets count from [`REACH`] before that, and outside the
/// text every byte is 0.
#[derive(Clone, Copy)]
enum Test {
    Is(u8, u8),
    Within(u8, ByteSet),
    Equal(u8, u8),
    /// An assertion about words, and their ASCII characters. It passes beside any other character.
    Word(Assertion, ByteSet),
}

/// What a step does where its test passes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Motion {
    Stay,
    Take,
    Run,
}

pub(crate) struct Fingerprint {
    /// A match follows one of these. Each has its steps from the last to the first.
    ways: Vec<Vec<(Motion, Test)>>,
    /// A guess at the share of boundaries in ordinary text at which one starts.
    pub(crate) density: f32,
}

impl Fingerprint {
    /// Whether a match may start at a boundary from `from` on.
    #[inline]
    pub(crate) fn is_in(&self, kernel: Kernel, bytes: &[u8], from: usize) -> bool {
        kernel.run(Scan(self, bytes, from, |_, starts| starts != 0))
    }

    /// Makes the set of the boundaries at which one may. Those before `from` may be left out.
    #[inline]
    pub(crate) fn mark(&self, kernel: Kernel, bytes: &[u8], from: usize, starts: &mut Boundaries) {
        starts.resize(bytes.len() + 1);
        let words = starts.words_mut();
        let keep = |index: usize, word| {
            words[index] = word;
            false
        };
        kernel.run(Scan(self, bytes, from, keep));
    }
}

impl Test {
    #[inline(always)]
    fn word(&self, lanes: impl Lanes, span: &[u8; SPAN]) -> u64 {
        let block = |offset: u8| -> &Bytes {
            let bytes = span[usize::from(offset) % (2 * REACH)..].first_chunk();
            bytes.expect("a span has 64 bytes after every offset")
        };
        // Left to itself, the compiler merges the arms' words as 64 separate bits.
        match *self {
            Test::Is(offset, byte) => black_box(lanes.equal_to(block(offset), byte)),
            Test::Within(offset, ref set) => black_box(lanes.within(block(offset), set)),
            Test::Equal(one, other) => black_box(lanes.equal(block(one), block(other))),
            Test::Word(assertion, ref set) => {
                let (before, after) = (block(REACH as u8 - 1), block(REACH as u8));
                let sides = black_box([lanes.within(before, set), lanes.within(after, set)]);
                text::holds_between(assertion, sides[0], sides[1]).unwrap_or(!0)
                    | black_box(lanes.below(before, 0) | lanes.below(after, 0))
            }
        }
    }
}

/// Goes back from a text's end to a boundary, and gives the index and the starts of each word to a
/// function, until that says to stop. It tells whether it was stopped.
struct Scan<'s, F>(&'s Fingerprint, &'s [u8], usize, F);

impl<F: FnMut(usize, u64) -> bool> Job for Scan<'_, F> {
    type Output = bool;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> bool {
        let Scan(fingerprint, bytes, from, mut stops) = self;
        let mut carries: [CarryBits; MOST_WAYS] = [0; MOST_WAYS];
        for index in (from / 64..bytes.len() / 64 + 1).rev() {
            let (base, mut padded) = (64 * index, [0; SPAN]);
            let near = &bytes[base.saturating_sub(REACH)..];
            let span = match near.first_chunk() {
                Some(span) if base > 0 => span,
                _ => {
                    let room = &mut padded[REACH.saturating_sub(base)..];
                    let length = room.len().min(near.len());
                    room[..length].copy_from_slice(&near[..length]);
                    &padded
                }
            };
            let (all, mut starts) = (!0 >> 63usize.saturating_sub(bytes.len() - base), 0);
            for (steps, carries) in fingerprint.ways.iter().zip(&mut carries) {
                let (mut set, mut incoming) = (all, std::mem::take(carries));
                for (number, (motion, test)) in steps.iter().enumerate() {
                    if set == 0 && incoming == 0 {
                        break;
                    }
                    let (passing, carry) = (test.word(lanes, span), u64::from(incoming) << 63);
                    let crossing;
                    (set, crossing) = match motion {
                        Motion::Stay => (set & passing, 0),
                        Motion::Take => ((set >> 1 | carry) & passing, set),
                        Motion::Run => {
                            let reached = spread_backward(set | carry & passing, passing);
                            (reached, reached)
                        }
                    };
                    *carries |= (crossing as CarryBits & 1) << number;
                    incoming >>= 1;
                }
                starts |= set;
            }
            if stops(index, starts) {
                return true;
            }
        }
        false
    }
}
