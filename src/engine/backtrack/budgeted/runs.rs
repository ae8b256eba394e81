//! How far a run goes, and at which of its ends the pattern can go on.

use crate::engine::Slot;
use crate::pattern::program::fused::{Follow, Fused, Scan, Source};
use crate::pattern::program::{Program, Set, SetId};
use crate::simd::{first_of, last_of};
use crate::text::Text;
use crate::text::comparison::Comparison;

/// What the next byte has to be.
#[derive(Clone, Copy)]
enum NextByte {
    Anything,
    Nothing,
    /// One of two, which may be equal.
    Bytes(u8, u8),
}

/// A record as one program sees it. `DECODED` says whether some bytes only stand for a character.
pub(super) struct Reader<'r, const DECODED: bool> {
    pub(super) program: &'r Program,
    pub(super) fused: &'r Fused,
    pub(super) text: &'r Text<'r>,
    /// The last run of some length: its set, a start and its end. Backtracking often asks for it again.
    pub(super) last_run: (SetId, usize, usize),
}

impl<const DECODED: bool> Reader<'_, DECODED> {
    /// Whether the symbol after this boundary is in the set.
    #[inline(always)]
    pub(super) fn has(&self, set: &Set, at: usize) -> bool {
        match self.text.bytes.get(at) {
            Some(byte) if DECODED && !byte.is_ascii() => {
                self.text.get(at).is_some_and(|symbol| set.contains(symbol))
            }
            Some(&byte) => set.holds(byte),
            None => false,
        }
    }

    /// Where the longest run from `at` ends, of at most so many symbols.
    #[inline(always)]
    pub(super) fn run_end(&mut self, set: SetId, most: u32, at: usize, steps: &mut usize) -> usize {
        let limit = self.text.len().min(at.saturating_add(most as usize));
        let (last_set, from, to) = self.last_run;
        if last_set == set && from <= at && at <= to {
            return to.min(limit);
        }
        let (end, cost) = self.program.sets[set].run(self.text, at..limit);
        *steps += cost;
        if end > at + 2 && (end < limit || end == self.text.len()) {
            self.last_run = (set, at, end);
        }
        end
    }

    /// Where the copy that starts at `at` ends, if there is one.
    #[inline(always)]
    pub(super) fn copy_end(
        &self,
        source: Source,
        slots: &[Slot],
        at: usize,
        steps: &mut usize,
    ) -> Option<usize> {
        let (text, ignore_case) = (self.text, source.ignore_case);
        let span = slots[source.group as usize].span()?;
        let is_copy = match span.len() {
            1 if !DECODED && !ignore_case => *text.bytes.get(at)? == text.bytes[span.start],
            length => Comparison { text, ignore_case }.holds(span.start, at, length, steps),
        };
        is_copy.then_some(at + span.len())
    }

    /// The byte with which a copy starts.
    #[inline(always)]
    fn copy_needle(&self, source: Source, slots: &[Slot]) -> NextByte {
        match slots[source.group as usize].span() {
            None => NextByte::Nothing,
            Some(span) if span.is_empty() => NextByte::Anything,
            Some(span) => self.needle_at(source, span.start),
        }
    }

    #[inline(always)]
    fn needle_at(&self, source: Source, at: usize) -> NextByte {
        match self.text.bytes.get(at) {
            None => NextByte::Anything,
            Some(&byte) if source.ignore_case && byte.is_ascii_alphabetic() => {
                NextByte::Bytes(byte, byte ^ 0x20)
            }
            Some(&byte) => NextByte::Bytes(byte, byte),
        }
    }

    /// What to look for, and the last boundary that leaves room for it. An empty square is found
    /// too, since the byte at a group's opening equals itself.
    #[inline(always)]
    fn needle(&self, follow: Follow, slots: &[Slot]) -> (NextByte, usize) {
        let end = self.text.len();
        match follow {
            Follow::Table(_) => (NextByte::Anything, end),
            Follow::Bytes(a, b) => (NextByte::Bytes(a, b), end),
            Follow::Literal((from, _)) => {
                let first = self.fused.bytes[from as usize];
                (NextByte::Bytes(first, first), end)
            }
            Follow::Copy(source) => (self.copy_needle(source, slots), end),
            Follow::Square(source) => {
                let opening = slots[source.group as usize].opening as usize;
                let halfway = opening + (end - opening) / 2;
                (self.needle_at(source, opening), halfway)
            }
        }
    }

    /// A second look at a boundary where the first byte fits, which is cheaper than trying it.
    #[inline(always)]
    fn confirms(&self, follow: Follow, slots: &[Slot], at: usize) -> bool {
        let (source, span) = match follow {
            Follow::Table(ways) => {
                return self.fused.ways[ways as usize].at(self.text.bytes, at) != 0;
            }
            Follow::Bytes(..) => return true,
            Follow::Literal((from, to)) => {
                let literal = &self.fused.bytes[from as usize..to as usize];
                let text = self.text.bytes.get(at..at + literal.len());
                return text.is_some_and(|text| text.iter().zip(literal).all(|(a, b)| a == b));
            }
            Follow::Copy(source) => (source, slots[source.group as usize].span().unwrap_or(0..0)),
            Follow::Square(source) => (source, slots[source.group as usize].opening as usize..at),
        };
        let (bytes, case) = (self.text.bytes, u8::from(source.ignore_case) << 5);
        let is_alike = |last: &u8| last | case == bytes[span.end - 1] | case;
        span.len() < 2 || bytes.get(at + span.len() - 1).is_some_and(is_alike)
    }

    /// The last boundary from `low` to `high` at which what follows can stand.
    #[inline(always)]
    pub(super) fn last_fit(
        &self,
        follow: Follow,
        slots: &[Slot],
        (low, high): (usize, usize),
        steps: &mut usize,
    ) -> Option<usize> {
        let (needle, last) = self.needle(follow, slots);
        let mut end = high.min(last) + 1;
        let (bytes, length) = (self.text.bytes, self.text.len());
        let (a, b) = match (needle, follow) {
            (NextByte::Bytes(a, b), _) => (a, b),
            (NextByte::Anything, Follow::Table(ways)) if low < end => {
                let ways = &self.fused.ways[ways as usize].0;
                if end > length && ways[256] != 0 {
                    return Some(length);
                }
                let is_allowed = |&byte: &u8| ways[usize::from(byte)] != 0;
                let found = bytes[low..end.min(length)].iter().rposition(is_allowed);
                *steps += (end - low - found.unwrap_or(0)) / 4;
                return found.map(|found| low + found);
            }
            (NextByte::Anything, _) if low < end => return Some(end - 1),
            _ => return None,
        };
        end = end.min(length);
        loop {
            (low < end).then_some(())?;
            let found = last_of(bytes, low..end, [a, b]);
            *steps += 1 + (end - found.unwrap_or(low)) / 64;
            end = found?;
            if self.confirms(follow, slots, end) {
                return Some(end);
            }
        }
    }

    /// The first boundary from `low` to `high` at which what follows can stand, with only symbols of
    /// the set before it.
    #[inline(always)]
    pub(super) fn first_fit(
        &self,
        set: &Set,
        follow: Follow,
        slots: &[Slot],
        (low, high): (usize, usize),
        steps: &mut usize,
    ) -> Option<usize> {
        let (needle, last) = self.needle(follow, slots);
        let (bytes, mut at, high) = (self.text.bytes, low, high.min(last));
        let stop = set.lone_stop().filter(|_| !DECODED || set.is_wide());
        loop {
            if let (NextByte::Bytes(a, b), Some(stop)) = (needle, stop)
                && at < high
            {
                let found = first_of(bytes, at..high, [a, b, stop.unwrap_or(b)]);
                let passed = found.unwrap_or(high) - at;
                (at, *steps) = (at + passed, *steps + 1 + passed / 64);
            }
            let is_possible = match needle {
                _ if at > high => return None,
                NextByte::Nothing => return None,
                NextByte::Anything => true,
                NextByte::Bytes(a, b) => bytes.get(at).is_some_and(|&byte| byte == a || byte == b),
            };
            if is_possible && self.confirms(follow, slots, at) {
                return Some(at);
            }
            self.has(set, at).then_some(())?;
            (at, *steps) = (at + 1, *steps + usize::from(at % 4 == 0));
        }
    }

    /// Where the bytes in a loop's table end. It stops at one with which a copy can start.
    #[inline(always)]
    pub(super) fn scan(&self, scan: Scan, slots: &[Slot], at: usize) -> usize {
        let table = &self.fused.tables[scan.table as usize];
        let unless = scan.unless.map(|source| self.copy_needle(source, slots));
        let mut rest = self.text.bytes[at..].iter();
        let leaves = |byte: u8| !table[usize::from(byte)];
        let stop = match unless.unwrap_or(NextByte::Nothing) {
            NextByte::Anything => Some(0),
            NextByte::Nothing => rest.position(|&byte| leaves(byte)),
            NextByte::Bytes(a, b) => {
                rest.position(|&byte| leaves(byte) | (byte == a) | (byte == b))
            }
        };
        stop.map_or(self.text.bytes.len(), |passed| at + passed)
    }
}
