//! Longest common extensions: how far a record agrees with itself from two places.
//!
//! Short ones are read off. Two things keep long ones from being read again and again: what is
//! known at each distance, and the periodic stretches that comparisons have run into.

use std::collections::BTreeMap;
use std::ops::Range;

use super::scan::{common_length, first_bytes, word};

const DIAGONALS: usize = 256;

/// Each symbol of `equal` recurs `distance` further on.
#[derive(Clone, Default)]
struct Diagonal {
    distance: usize,
    equal: Range<usize>,
}

#[derive(Default)]
pub(super) struct Lce {
    /// By a hash of the distance. It is empty until some comparison is long.
    diagonals: Vec<Diagonal>,
    /// By their starts, the ends and the periods of maximal periodic stretches.
    periodic: BTreeMap<usize, (usize, usize)>,
    /// The length from which a comparison looks for a period, and a 128th of which it reads off.
    long: usize,
    /// Not yet paid for.
    pub(super) steps: usize,
}

impl Lce {
    pub(super) fn begin(&mut self, long: usize) {
        self.diagonals.clear();
        self.periodic.clear();
        (self.long, self.steps) = (long, 0);
    }

    #[inline(always)]
    fn short(&self) -> usize {
        self.long / 128 + 1
    }

    /// How many symbols from `a` on stand at `b` too, up to `most`.
    #[inline]
    pub(super) fn length(&mut self, bytes: &[u8], a: usize, b: usize, most: usize) -> usize {
        self.steps += 1;
        let head = common_length(&bytes[a..], &bytes[b..], most.min(self.short()));
        if head < self.short() || head == most {
            return head;
        }
        let most = most.min(bytes.len() - a.max(b));
        if a == b {
            most
        } else {
            self.go_on(bytes, a.min(b), a.abs_diff(b), most)
        }
    }

    /// Whether the needle, which is not empty, stands at this place.
    #[inline]
    pub(super) fn occurs(&mut self, bytes: &[u8], needle: Range<usize>, place: usize) -> bool {
        // Places that are asked about mostly agree at the start, so the end tells sooner.
        let tail = needle.len().saturating_sub(8);
        let difference = word(bytes, needle.start + tail) ^ word(bytes, place + tail);
        difference & first_bytes(needle.len()) == 0
            && (tail == 0 || self.length(bytes, needle.start, place, tail) == tail)
    }

    /// The first of `starts` from which the text up to `starts.end` recurs `distance` further on.
    pub(super) fn start(&mut self, bytes: &[u8], starts: Range<usize>, distance: usize) -> usize {
        let Range { mut start, end } = starts;
        let near = start.max(end.saturating_sub(self.short()));
        if let Some(unequal) = (near..end).rfind(|&at| bytes[at] != bytes[at + distance]) {
            return unequal + 1;
        }
        let (mut known, mut guess) = (near, start);
        while start < known {
            match self.length(bytes, guess, guess + distance, known - guess) {
                length if guess + length == known => known = guess,
                length => start = guess + length + 1,
            }
            guess = start.midpoint(known);
        }
        known
    }

    fn go_on(&mut self, bytes: &[u8], from: usize, distance: usize, most: usize) -> usize {
        self.diagonals.resize(DIAGONALS, Diagonal::default());
        let slot = (distance.wrapping_mul(0x9E37_79B1) >> 16) % DIAGONALS;
        let known = match &self.diagonals[slot] {
            own if own.distance == distance => own.equal.clone(),
            _ => 0..0,
        };
        let (mut at, end, mut stride) = (from + self.short(), from + most, 4 * self.short());
        while at < end {
            self.steps += 2;
            if known.contains(&at) {
                at = known.end;
                continue;
            }
            if let Some(skipped) = self.skip(at, at + distance, at - from) {
                at += skipped;
                continue;
            }
            let next_known = if known.start > at { known.start } else { end };
            let stop = end.min(at + stride).min(next_known);
            let common = common_length(&bytes[at..], &bytes[at + distance..], stop - at);
            self.steps += common / 64;
            at += common;
            if at < stop {
                break;
            } else if common >= self.long {
                // A text that overlaps its own copy has their distance as a period.
                let overlap = (distance <= at - from).then_some(distance);
                self.find_period(bytes, at, overlap);
                self.find_period(bytes, at + distance, overlap);
            }
            stride *= 2;
        }
        let meets = known.start <= at && from <= known.end;
        let equal = if meets {
            from.min(known.start)..at.max(known.end)
        } else {
            from..at
        };
        self.diagonals[slot] = Diagonal { distance, equal };
        at.min(end) - from
    }

    /// The end and the period of a periodic stretch that holds a whole period before this place.
    fn stretch(&self, at: usize) -> Option<(usize, usize)> {
        let (&start, &(end, period)) = self.periodic.range(..at).next_back()?;
        (start + period <= at && at < end).then_some((end, period))
    }

    /// Two places that have agreed for a period go on doing so while both stay periodic.
    fn skip(&self, a: usize, b: usize, agreed: usize) -> Option<usize> {
        let (a_end, period) = self.stretch(a).filter(|&(_, period)| period <= agreed)?;
        let (b_end, _) = self.stretch(b).filter(|other| other.1 == period)?;
        Some((a_end - a).min(b_end - b))
    }

    /// Notes the periodic stretch, if any, in which the text before this place lies. It has a
    /// short period, or else the `known` one.
    fn find_period(&mut self, bytes: &[u8], at: usize, known: Option<usize>) {
        if self.stretch(at).is_some() {
            return;
        }
        let from = at - self.long / 4;
        let window = &bytes[from..at];
        let is_period = |&period: &usize| {
            window[0] == window[period] && window.ends_with(&window[..window.len() - period])
        };
        self.steps += window.len() / 16;
        let Some(period) = (1..=window.len() / 2).find(is_period).or(known) else {
            return;
        };
        let unequal = (0..at - period).rfind(|&at| bytes[at] != bytes[at + period]);
        let start = unequal.map_or(0, |unequal| unequal + 1);
        let end = at + common_length(&bytes[at - period..], &bytes[at..], usize::MAX);
        self.steps += (end - start) / 16;
        self.periodic.insert(start, (end, period));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extensions_are_those_that_reading_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut bytes = Vec::new();
            while bytes.len() < 400 {
                let unit: Vec<u8> = (0..rng.usize(1..4)).map(|_| rng.u8(b'a'..b'c')).collect();
                bytes.extend(unit.iter().cycle().take(rng.usize(..150)));
            }
            let mut lce = Lce::default();
            lce.begin([8, 32, 512][rng.usize(..3)]);
            for _ in 0..300 {
                let (a, most) = (rng.usize(..bytes.len()), rng.usize(..300));
                let distance = rng.usize(..bytes.len() - a) % [7, 1000][rng.usize(..2)];
                let pairs = bytes[a..].iter().zip(&bytes[a + distance..]);
                let length = pairs.take(most).take_while(|(a, b)| a == b).count();
                assert_eq!(lce.length(&bytes, a + distance, a, most), length);
                let low = a.saturating_sub(most);
                let unequal = (low..a).rfind(|&at| bytes[at] != bytes[at + distance]);
                let start = unequal.map_or(low, |at| at + 1);
                assert_eq!(lce.start(&bytes, low..a, distance), start);
            }
        }
    }
}
