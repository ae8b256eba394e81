//! Sets of boundaries, 64 to a word, and how all members move over text at once.
//!
//! A set also stands for symbols, each by the boundary before it. Loops over words are written so
//! that the compiler vectorises them, and are inlined so that it may use the caller's vector width.

use std::num::NonZeroU64;

pub(crate) use crate::simd::gather;

/// The way in which the record and the pattern are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub(crate) fn opposite(self) -> Direction {
        if self == Direction::Forward {
            Direction::Backward
        } else {
            Direction::Forward
        }
    }

    /// The item that is met after so many others.
    #[inline(always)]
    pub(crate) fn nth<T>(self, items: &[T], passed: usize) -> Option<&T> {
        match self {
            Direction::Forward => items.get(passed),
            Direction::Backward => items.iter().nth_back(passed),
        }
    }

    /// The items, in the order in which they are met.
    #[inline(always)]
    pub(crate) fn iter<T>(self, items: &[T]) -> impl Iterator<Item = &T> {
        (0..).map_while(move |passed| self.nth(items, passed))
    }

    /// The two ends of something, in the order in which they are met.
    pub(crate) fn order<T>(self, (first, last): (T, T)) -> (T, T) {
        if self == Direction::Forward {
            (first, last)
        } else {
            (last, first)
        }
    }
}

/// A subset of `0..len`. Bits past `len` are always clear.
#[derive(Clone, Debug, Default)]
pub(crate) struct Boundaries {
    words: Vec<u64>,
    len: usize,
}

impl Boundaries {
    /// Empties the set, for a record with `len` boundaries.
    pub(crate) fn reset(&mut self, len: usize) {
        self.words.clear();
        self.resize(len);
    }

    /// The same without emptying it, for a caller that writes every word.
    #[inline(always)]
    pub(crate) fn resize(&mut self, len: usize) {
        self.len = len;
        self.words.resize(len.div_ceil(64), 0);
    }

    /// Makes the set from its words, by number.
    #[inline(always)]
    pub(crate) fn fill_with(&mut self, len: usize, word: impl FnMut(usize) -> u64) {
        self.len = len;
        self.words.clear();
        self.words.extend((0..len.div_ceil(64)).map(word));
        self.trim();
    }

    /// Makes the set of the boundaries before the symbols that pass a test.
    #[inline(always)]
    pub(crate) fn fill_before(&mut self, symbols: usize, test: impl Fn(usize) -> bool) {
        self.fill_with(symbols + 1, |index| {
            let mut bytes = [0; 64];
            (index * 64..symbols)
                .zip(&mut bytes)
                .for_each(|(at, byte)| *byte = test(at).into());
            gather(&bytes, 0)
        });
    }

    pub(crate) fn only(&mut self, len: usize, member: usize) {
        self.reset(len);
        self.insert(member);
    }

    /// Makes the set that `other` is when the record is read from its end.
    pub(crate) fn mirror(&mut self, other: &Boundaries) {
        let word = |index: usize| match other.len.checked_sub(64 * index + 64) {
            Some(from) => other.window(from).reverse_bits(),
            None => other.words[0].reverse_bits() >> (64 * index + 64 - other.len),
        };
        self.fill_with(other.len, word);
    }

    #[inline(always)]
    pub(crate) fn copy(&mut self, other: &Boundaries) {
        self.len = other.len;
        self.words.clone_from(&other.words);
    }

    #[inline(always)]
    fn trim(&mut self) {
        if let Some(last) = self.words.last_mut() {
            *last &= !0 >> (self.len.wrapping_neg() % 64);
        }
    }

    #[inline]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// The caller leaves the bits past the last boundary clear.
    #[inline]
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline]
    pub(crate) fn contains(&self, at: usize) -> bool {
        self.words
            .get(at / 64)
            .is_some_and(|word| word >> (at % 64) & 1 != 0)
    }

    #[inline]
    pub(crate) fn insert(&mut self, at: usize) {
        self.words[at / 64] |= 1 << (at % 64);
    }

    #[inline(always)]
    pub(crate) fn insert_all(&mut self, span: std::ops::Range<usize>) {
        let Some(last) = span.end.checked_sub(1).filter(|&last| last >= span.start) else {
            return;
        };
        let (head, tail) = (u64::MAX << (span.start % 64), u64::MAX >> (63 - last % 64));
        match &mut self.words[span.start / 64..=last / 64] {
            [first, between @ .., last] => {
                between.fill(u64::MAX);
                (*first, *last) = (*first | head, *last | tail);
            }
            only => only[0] |= head & tail,
        }
    }

    /// How many members stand in a row from `from` on, up to `most`.
    #[inline(always)]
    pub(crate) fn run(&self, from: usize, most: usize) -> usize {
        let mut length = 0;
        loop {
            let more = self.window(from + length).trailing_ones() as usize;
            length += more;
            if more < 64 || length >= most {
                return length.min(most);
            }
        }
    }

    #[inline]
    pub(crate) fn remove(&mut self, at: usize) {
        self.words[at / 64] &= !(1 << (at % 64));
    }

    /// Which of the 64 boundaries from `from` on are members.
    #[inline]
    pub(crate) fn window(&self, from: usize) -> u64 {
        let word = |index: usize| u128::from(self.words.get(index).copied().unwrap_or(0));
        ((word(from / 64 + 1) << 64 | word(from / 64)) >> (from % 64)) as u64
    }

    /// The number of boundaries, members or not.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn is_empty(&self) -> bool {
        self.words
            .chunks(16)
            .all(|words| words.iter().fold(0, |any, word| any | word) == 0)
    }

    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        // An iterator's `sum` may not be inlined, and then it lacks the caller's instructions.
        let mut count = 0;
        for word in &self.words {
            count += word.count_ones() as usize;
        }
        count
    }

    /// The least member that is at least `from`.
    #[inline(always)]
    pub(crate) fn next(&self, from: usize) -> Option<usize> {
        // Whether a near member lies in the same word could not be predicted, so two are read.
        if let Some(&[low, high]) = self.words.get(from / 64..from / 64 + 2) {
            let near = ((u128::from(high) << 64 | u128::from(low)) >> (from % 64)) as u64;
            if near != 0 {
                return Some(from + near.trailing_zeros() as usize);
            }
        }
        let (mut index, mut word) = (from / 64, self.words.get(from / 64)? & !0 << (from % 64));
        while word == 0 {
            index += 1;
            word = *self.words.get(index)?;
        }
        Some(index * 64 + word.trailing_zeros() as usize)
    }

    /// The greatest member that is less than `end`.
    #[inline(always)]
    pub(crate) fn previous(&self, end: usize) -> Option<usize> {
        let last = end.min(self.len).checked_sub(1)?;
        if let Some(&[low, high]) = self.words.get((last / 64).wrapping_sub(1)..=last / 64) {
            let near =
                ((u128::from(high) << 64 | u128::from(low)) << (63 - last % 64) >> 64) as u64;
            if near != 0 {
                return Some(last - near.leading_zeros() as usize);
            }
        }
        let (mut index, mut word) = (last / 64, self.words[last / 64] & !0 >> (63 - last % 64));
        while word == 0 {
            index = index.checked_sub(1)?;
            word = self.words[index];
        }
        Some(index * 64 + word.ilog2() as usize)
    }

    /// Replaces the list's contents with the members, in order.
    pub(crate) fn list(&self, list: &mut Vec<u32>) {
        list.clear();
        for (index, &word) in self.words.iter().enumerate() {
            list.extend(Boundaries::ones(word).map(|bit| (index * 64 + bit) as u32));
        }
    }

    /// The places of a word's set bits, from the lowest.
    #[inline(always)]
    pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let bit = NonZeroU64::new(word)?.trailing_zeros() as usize;
            word &= word - 1;
            Some(bit)
        })
    }

    /// Replaces each word with what `mix` makes of it and of the other set's.
    #[inline(always)]
    pub(crate) fn combine(&mut self, other: &Boundaries, mix: impl Fn(u64, u64) -> u64) {
        for (word, &other) in self.words.iter_mut().zip(&other.words) {
            *word = mix(*word, other);
        }
        self.trim();
    }

    #[inline(always)]
    pub(crate) fn intersect(&mut self, other: &Boundaries) {
        self.combine(other, |word, other| word & other);
    }

    #[inline(always)]
    pub(crate) fn subtract(&mut self, other: &Boundaries) {
        self.combine(other, |word, other| word & !other);
    }

    #[inline(always)]
    pub(crate) fn unite(&mut self, other: &Boundaries) {
        self.combine(other, |word, other| word | other);
    }

    /// Adds the members of `fresh`, leaves there only those that are new, and says how many words have any.
    #[inline(always)]
    pub(crate) fn absorb(&mut self, fresh: &mut Boundaries) -> usize {
        let mut left = 0;
        for (word, fresh) in self.words.iter_mut().zip(&mut fresh.words) {
            *fresh &= !*word;
            *word |= *fresh;
            left += usize::from(*fresh != 0);
        }
        left
    }

    /// Adds the members that `other` has in `span`, moved so that the span starts at `to`.
    pub(crate) fn unite_from(
        &mut self,
        to: usize,
        other: &Boundaries,
        span: std::ops::Range<usize>,
    ) {
        debug_assert!(span.is_empty() || to + span.len() <= self.len);
        let mut done = 0;
        while done < span.len() {
            let (index, bit) = ((to + done) / 64, (to + done) % 64);
            let count = (64 - bit).min(span.len() - done);
            self.words[index] |= (other.window(span.start + done) & !0 >> (64 - count)) << bit;
            done += count;
        }
    }

    /// Drops the members from `end` on.
    pub(crate) fn truncate(&mut self, end: usize) {
        if let Some([word, later @ ..]) = self.words.get_mut(end / 64..) {
            *word &= (1 << (end % 64)) - 1;
            later.fill(0);
        }
    }

    #[inline(always)]
    pub(crate) fn invert(&mut self) {
        for word in &mut self.words {
            *word = !*word;
        }
        self.trim();
    }

    /// Moves each member by `distance`.
    #[inline(always)]
    pub(crate) fn shift(&mut self, direction: Direction, distance: usize) {
        let words = self.words.as_mut_slice();
        let (count, whole, bits) = (words.len(), (distance / 64).min(words.len()), distance % 64);
        if whole > 0 && direction == Direction::Forward {
            words.copy_within(..count - whole, whole);
            words[..whole].fill(0);
        } else if whole > 0 {
            words.copy_within(whole.., 0);
            words[count - whole..].fill(0);
        }
        if bits > 0 && direction == Direction::Forward {
            let mut before = 0;
            for word in words {
                (*word, before) = (*word << bits | before >> (64 - bits), *word);
            }
        } else if bits > 0 && count > 0 {
            for index in 0..count - 1 {
                words[index] = words[index] >> bits | words[index + 1] << (64 - bits);
            }
            words[count - 1] >>= bits;
        }
        self.trim();
    }

    /// Moves each member over one of the `symbols`, drops those that cannot go, and says about how
    /// many words still have members: 0 only if none has.
    #[inline(always)]
    pub(crate) fn step(&mut self, direction: Direction, symbols: &Boundaries) -> usize {
        let count = self.words.len().min(symbols.words.len());
        let (words, symbols, mut left) = (&mut self.words[..count], &symbols.words[..count], 0);
        if direction == Direction::Forward {
            let mut before = 0;
            for (word, &symbols) in words.iter_mut().zip(symbols) {
                let moving = *word & symbols;
                (*word, before) = (moving << 1 | before >> 63, moving);
                left += usize::from(moving != 0);
            }
        } else if let Some(last) = count.checked_sub(1) {
            for index in 0..last {
                words[index] = (words[index] >> 1 | words[index + 1] << 63) & symbols[index];
                left += usize::from(words[index] != 0);
            }
            words[last] = words[last] >> 1 & symbols[last];
            left += usize::from(words[last] != 0);
        }
        left
    }

    /// Makes the set of the boundaries at which `count` of the `symbols` stand in a row.
    #[inline(always)]
    pub(crate) fn rows(&mut self, symbols: &Boundaries, count: usize) {
        debug_assert!(count > 0);
        self.copy(symbols);
        // Two rows that overlap or touch make one that is up to twice as long.
        let mut size = 1;
        while size < count {
            let distance = size.min(count - size);
            let (words, whole, bits) = (&mut self.words[..], distance / 64, distance % 64);
            let inside = words.len().saturating_sub(whole + 1);
            if whole == 0 {
                for index in 0..inside {
                    words[index] &= words[index] >> bits | words[index + 1] << (64 - bits);
                }
            } else {
                for index in 0..inside {
                    let later = words[index + whole + 1] << 1 << (63 - bits);
                    words[index] &= words[index + whole] >> bits | later;
                }
            }
            if let Some(&last) = words.get(inside + whole) {
                words[inside] &= last >> bits;
                words[inside + 1..].fill(0);
            } else {
                words.fill(0);
            }
            size += distance;
        }
    }

    /// Moves each member over one of the [`rows`](Boundaries::rows) of `count` symbols, and drops
    /// those that cannot go.
    #[inline(always)]
    pub(crate) fn cross(&mut self, direction: Direction, rows: &Boundaries, count: usize) {
        if direction == Direction::Backward {
            self.shift(direction, count);
            self.intersect(rows);
        } else if (1..64).contains(&count) {
            let mut before = 0;
            for (word, &rows) in self.words.iter_mut().zip(&rows.words) {
                let moving = *word & rows;
                (*word, before) = (moving << count | before >> (64 - count), moving);
            }
            self.trim();
        } else {
            self.intersect(rows);
            self.shift(direction, count);
        }
    }

    /// Adds every boundary that a member reaches over at most `most` of the `symbols`.
    #[inline(always)]
    pub(crate) fn flow(
        &mut self,
        direction: Direction,
        symbols: &Boundaries,
        most: usize,
        [near, moved]: &mut [Boundaries; 2],
    ) {
        if most < self.len {
            near.copy(self);
        }
        match direction {
            Direction::Forward => self.flow_forward(symbols),
            Direction::Backward => self.flow_backward(symbols),
        }
        // The nearest member is best both for staying among the symbols and for staying near, so
        // the two conditions can be met apart.
        if most < self.len {
            let mut covered = 0;
            while covered < most {
                let distance = (covered + 1).min(most - covered);
                moved.copy(near);
                moved.shift(direction, distance);
                near.unite(moved);
                covered += distance;
            }
            self.intersect(near);
        }
    }

    /// The carry of an addition runs through exactly the symbols that a member reaches. What leaves
    /// a word is known from that word alone unless it is made only of symbols, which lets the loop
    /// be a vector one.
    #[inline(always)]
    fn flow_forward(&mut self, symbols: &Boundaries) {
        let (words, symbols) = (self.words.as_mut_slice(), symbols.words.as_slice());
        let leaves = |word: u64, symbols: u64| {
            (word & symbols | symbols & !(word & symbols).wrapping_add(symbols)) >> 63
        };
        if has_full(symbols) {
            let mut carry = false;
            for (word, &symbols) in words.iter_mut().zip(symbols) {
                let sum;
                let (part, first) = (*word & symbols).overflowing_add(symbols);
                (sum, carry) = part.overflowing_add(carry.into());
                carry |= first;
                *word |= sum ^ symbols;
            }
            return;
        }
        let mut carry = 0;
        for (word, &symbols) in words.iter_mut().zip(symbols) {
            let entered = *word | std::mem::replace(&mut carry, leaves(*word, symbols));
            *word = entered | (entered & symbols).wrapping_add(symbols) ^ symbols;
        }
    }

    /// The same the other way. No carry runs downwards, so within a word members spread by doubling.
    #[inline(always)]
    pub(crate) fn flow_backward(&mut self, symbols: &Boundaries) {
        let count = self.words.len().min(symbols.words.len());
        let (words, symbols) = (&mut self.words[..count], &symbols.words[..count]);
        let leaves = |word: u64, symbols: u64| {
            u64::from(word & (symbols ^ symbols.wrapping_add(1)) != 0) << 63
        };
        if has_full(symbols) {
            let mut carry = 0;
            for (word, &symbols) in words.iter_mut().zip(symbols).rev() {
                let leaving = leaves(*word, symbols);
                *word |= carry & symbols;
                carry = leaving | carry & u64::from(symbols == !0) << 63;
            }
        }
        for index in 1..count {
            words[index - 1] = spread_backward(
                words[index - 1] | leaves(words[index], symbols[index]) & symbols[index - 1],
                symbols[index - 1],
            );
        }
        if let Some(last) = count.checked_sub(1) {
            words[last] = spread_backward(words[last], symbols[last]);
        }
    }

    /// Makes the set from whether one of the `symbols` stands before each boundary, and after it.
    #[inline(always)]
    pub(crate) fn between(&mut self, symbols: &Boundaries, holds: impl Fn(u64, u64) -> u64) {
        self.resize(symbols.len);
        let mut before = 0;
        for (word, &after) in self.words.iter_mut().zip(&symbols.words) {
            (*word, before) = (holds(after << 1 | before >> 63, after), after);
        }
        self.trim();
    }
}

/// A word that slides along a set, one boundary at a time for up to 64 of them. It rotates, because
/// a shift of two words at once is slow on some processors.
#[derive(Clone, Copy)]
pub(crate) struct Sliding {
    pub(crate) word: u64,
    /// How each bit that comes in differs from the one that goes out.
    changes: u64,
}

impl Sliding {
    #[inline(always)]
    pub(crate) fn new([word, next]: [u64; 2]) -> Sliding {
        let changes = word ^ next;
        Sliding { word, changes }
    }

    #[inline(always)]
    pub(crate) fn slide(&mut self) {
        self.word = (self.word ^ self.changes & 1).rotate_right(1);
        self.changes >>= 1;
    }
}

/// Adds the boundaries of a word that its members reach backwards over the symbols in `runs`.
#[inline(always)]
pub(crate) fn spread_backward(mut word: u64, mut runs: u64) -> u64 {
    for size in [1, 2, 4, 8, 16, 32] {
        word |= word >> size & runs;
        runs &= runs >> size;
    }
    word
}

#[inline(always)]
fn has_full(words: &[u64]) -> bool {
    words.iter().fold(false, |any, &word| any | (word == !0))
}

/// The word with the bits from `first` to `last`, as far as they lie in it.
#[inline(always)]
pub(crate) fn bits(first: isize, last: isize) -> u64 {
    let below = |end: isize| !u64::MAX.unbounded_shl(end.clamp(0, 64) as u32);
    below(last + 1) & !below(first)
}
