//! Sets of boundaries, 64 to a word.

/// A subset of `0..len`. Bits past `len` are always clear.
#[derive(Clone, Debug, Default)]
pub(crate) struct Boundaries {
    words: Vec<u64>,
    len: usize,
}

impl Boundaries {
    /// Empties the set, for a record with `len` boundaries.
    pub(crate) fn reset(&mut self, len: usize) {
        self.len = len;
        self.words.clear();
        self.words.resize(len.div_ceil(64), 0);
    }

    /// Makes the set from its words, by number.
    pub(crate) fn fill_with(&mut self, len: usize, word: impl FnMut(usize) -> u64) {
        self.len = len;
        self.words.clear();
        self.words.extend((0..len.div_ceil(64)).map(word));
        self.trim();
    }

    /// Makes the set of the boundaries before the symbols that pass a test.
    pub(crate) fn fill_before<T: Copy>(&mut self, symbols: &[T], test: impl Fn(T) -> bool) {
        let word = |symbols: &[T]| {
            symbols
                .iter()
                .rev()
                .fold(0, |word, &symbol| word << 1 | u64::from(test(symbol)))
        };
        self.fill_with(symbols.len() + 1, |index| {
            word(&symbols[index * 64..symbols.len().min(index * 64 + 64)])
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

    pub(crate) fn copy(&mut self, other: &Boundaries) {
        self.len = other.len;
        self.words.clone_from(&other.words);
    }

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

    pub(crate) fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    pub(crate) fn count(&self) -> usize {
        self.words
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }

    /// The least member that is at least `from`.
    pub(crate) fn next(&self, from: usize) -> Option<usize> {
        let first = self.words.get(from / 64)? & !0 << (from % 64);
        let (skipped, word) = [first]
            .into_iter()
            .chain(self.words[from / 64 + 1..].iter().copied())
            .enumerate()
            .find(|&(_, word)| word != 0)?;
        Some((from / 64 + skipped) * 64 + word.trailing_zeros() as usize)
    }

    pub(crate) fn last(&self) -> Option<usize> {
        let index = self.words.iter().rposition(|&word| word != 0)?;
        Some(index * 64 + self.words[index].ilog2() as usize)
    }

    /// Replaces the list's contents with the members, in order.
    pub(crate) fn list(&self, list: &mut Vec<u32>) {
        list.clear();
        for (index, &word) in self.words.iter().enumerate() {
            list.extend(Boundaries::ones(word).map(|bit| (index * 64 + bit) as u32));
        }
    }

    /// The places of a word's set bits, from the lowest.
    #[inline]
    pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
        (0..word.count_ones()).map(move |_| {
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            bit
        })
    }

    pub(crate) fn intersect(&mut self, other: &Boundaries) {
        self.words
            .iter_mut()
            .zip(&other.words)
            .for_each(|(word, other)| *word &= other);
    }

    pub(crate) fn subtract(&mut self, other: &Boundaries) {
        self.words
            .iter_mut()
            .zip(&other.words)
            .for_each(|(word, other)| *word &= !other);
    }

    pub(crate) fn unite(&mut self, other: &Boundaries) {
        self.words
            .iter_mut()
            .zip(&other.words)
            .for_each(|(word, other)| *word |= other);
    }

    /// Moves each member on by `distance`; with `keep`, it also stays where it was.
    pub(crate) fn advance(&mut self, distance: usize, keep: bool) {
        let (whole, bits) = (distance / 64, distance % 64);
        for index in (0..self.words.len()).rev() {
            let word = |back: usize| {
                u128::from(index.checked_sub(back).map_or(0, |index| self.words[index]))
            };
            let moved = ((word(whole) << 64 | word(whole + 1)) << bits >> 64) as u64;
            self.words[index] = if keep {
                self.words[index] | moved
            } else {
                moved
            };
        }
        self.trim();
    }

    /// Adds every boundary that a member reaches over symbols whose boundaries are in `members`.
    /// The carry of an addition runs through exactly those.
    pub(crate) fn flow(&mut self, members: &Boundaries) {
        let mut carry = 0;
        for (word, &members) in self.words.iter_mut().zip(&members.words) {
            let sum = u128::from(*word & members) + u128::from(members) + carry;
            *word |= sum as u64 ^ members;
            carry = sum >> 64;
        }
    }
}
