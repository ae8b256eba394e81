//! Moves boundaries backwards over a gap, from a copy of one symbol to where that was captured.
//!
//! Where gaps are short, one vector comparison for each length serves 64 boundaries. Otherwise one
//! pass keeps the nearest place of each symbol in a table. Either way it takes O(n) time.
//!
//! Forwards a seek is taken for a plain run, so only a pass backwards is exact.

use super::program::{BitProgram, Seek};
use super::run::Sieve;
use super::window::block;
use crate::simd::{Job, Lanes};
use crate::text::boundaries::{Boundaries, Direction, Sliding};

/// The slot of the table that takes the writes which are not wanted, so that none needs a branch.
const SPARE: usize = 256;

impl Sieve {
    /// Replaces a set of the ends of gaps with their starts.
    pub(super) fn seek(
        &mut self,
        program: &BitProgram,
        seek: Seek,
        set: &mut Boundaries,
    ) -> Option<()> {
        self.make(program, seek.gap)?;
        self.make(program, seek.symbols)?;
        let (kernel, credit) = (self.window.kernel, program.thresholds.seek_credit);
        let steps = kernel.run(Seeking(self, seek, set, credit));
        self.passes += 14 + 6 * steps / set.words().len();
        Some(())
    }
}

struct Seeking<'s>(&'s mut Sieve, Seek, &'s mut Boundaries, usize);

impl Job for Seeking<'_> {
    /// About how many comparisons it made.
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        let Seeking(sieve, seek, set, credit) = self;
        let (window, [starts, ends, moved]) = (&sieve.window, &mut sieve.spare);
        ends.copy(window.mask(seek.symbols));
        if seek.equality.is_sure {
            window.keep_faithful(ends, lanes);
        }
        starts.copy(ends);
        match seek.back {
            back @ 0.. => starts.shift(Direction::Forward, back.unsigned_abs()),
            back => starts.shift(Direction::Backward, back.unsigned_abs()),
        }
        ends.shift(Direction::Backward, seek.ahead);
        ends.intersect(&window.all);
        set.intersect(ends);
        // Only a start from which the gap reaches one of the set is worth a comparison.
        moved.copy(set);
        moved.flow_backward(window.mask(seek.gap));
        starts.intersect(moved);
        let keys = window.padded_keys(seek.equality.folds);
        let gaps = Crossing {
            starts: starts.words(),
            wanted: set.words(),
            gap: window.mask(seek.gap).words(),
            most: seek.most.min(u32::MAX as usize / 2),
            captures: &keys[Seek::FARTHEST.wrapping_add_signed(-seek.back)..],
            copies: &keys[Seek::FARTHEST + seek.ahead..],
        };
        let out = moved.words_mut();
        let steps = match gaps.by_length(lanes, out, credit) {
            Some(steps) => steps,
            None => gaps.by_table(out),
        };
        std::mem::swap(set, moved);
        steps
    }
}

/// A gap from one of the `starts`, p, to a `wanted` end, q, is good if `captures[p] == copies[q]`.
#[derive(Clone, Copy)]
struct Crossing<'c> {
    starts: &'c [u64],
    wanted: &'c [u64],
    /// The symbols that a gap can have, and how many.
    gap: &'c [u64],
    most: usize,
    captures: &'c [u8],
    copies: &'c [u8],
}

impl Crossing<'_> {
    /// Gives the starts of the good gaps and its number of comparisons, unless that is slower than
    /// the table.
    #[inline(always)]
    fn by_length(self, lanes: impl Lanes, out: &mut [u64], mut credit: usize) -> Option<usize> {
        let (mut steps, lengths) = (0, self.most + 1);
        let two = |words: &[u64], at: usize| [words[at], *words.get(at + 1).unwrap_or(&0)];
        for (index, (&starts, out)) in self.starts.iter().zip(out).enumerate() {
            // A comparison costs about as much as one boundary does in the table.
            credit += (starts | self.wanted[index]).count_ones() as usize * 3 / 4;
            let mut gap = Sliding::new(two(self.gap, index));
            let mut wanted = Sliding::new(two(self.wanted, index));
            let captures = *block(self.captures, index * 64);
            let copies = &self.copies[index * 64..index * 64 + 128];
            let (mut going, mut length, mut found) = (starts, 0, 0);
            while going != 0 && length < lengths.min(64) {
                let good = lanes.equal(&captures, block(copies, length)) & going & wanted.word;
                found |= good;
                going &= gap.word & !good;
                gap.slide();
                wanted.slide();
                length += 1;
            }
            if going != 0 && length < lengths {
                return None;
            }
            *out = found;
            (credit, steps) = (credit.checked_sub(length)?, steps + length);
        }
        Some(steps)
    }

    /// The same by the table.
    #[inline(always)]
    fn by_table(self, out: &mut [u64]) -> usize {
        // By symbol, its next wanted end. The gap is broken before any that lies past `ceiling`.
        let (mut next, mut ceiling, mut steps) = ([u32::MAX; SPARE + 1], out.len() * 64, 0);
        for (index, out) in out.iter_mut().enumerate().rev() {
            let (starts, wanted, gap) = (self.starts[index], self.wanted[index], self.gap[index]);
            let base = index * 64;
            let (captures, copies) = (block(self.captures, base), block(self.copies, base));
            let (events, mut found) = (starts | wanted | !gap & (gap << 1 | 1), 0);
            // The lowest bit of a word is the quickest to find and to clear.
            let mut left = events.reverse_bits();
            while left != 0 {
                let bit = !left.trailing_zeros() as usize & 63;
                left &= left - 1;
                let (at, copy) = (base + bit, usize::from(copies[bit]));
                ceiling = either(gap, bit, ceiling, at);
                next[either(wanted, bit, copy, SPARE)] = at as u32;
                let end = next[usize::from(captures[bit])] as usize;
                found |= u64::from(end <= ceiling.min(at + self.most)) << bit;
            }
            (*out, steps) = (found & starts, steps + events.count_ones() as usize);
        }
        steps
    }
}

/// One of two values by a bit of the word, without a branch.
#[inline(always)]
fn either(word: u64, bit: usize, if_set: usize, if_clear: usize) -> usize {
    std::hint::select_unpredictable(word >> bit & 1 != 0, if_set, if_clear)
}
