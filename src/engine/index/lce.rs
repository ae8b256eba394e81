//! Longest common extensions: how far a record agrees with itself from two places.
//!
//! Short ones are read off. Two things keep long ones from being read again and again: what is
//! known at each distance, and the periodic stretches that comparisons have run into.

use std::ops::Range;

use crate::text::boundaries::Direction;
use crate::text::comparison::{common_length, first_bytes, word};

const DIAGONALS: usize = 256;

/// Each symbol of `equal` recurs `distance` further on.
#[derive(Clone, Default)]
struct Diagonal {
    distance: usize,
    equal: Range<usize>,
}

/// A stretch of the record that has a period, and loses it at both ends.
#[derive(Clone, Copy, Default)]
struct Periodic {
    start: usize,
    end: usize,
    period: usize,
}

impl Periodic {
    /// Whether both places lie in it, some whole periods apart.
    #[inline(always)]
    fn repeats(self, a: usize, b: usize) -> bool {
        a.max(b) < self.end
            && self.start <= a.min(b)
            && a != b
            && a.abs_diff(b).is_multiple_of(self.period)
    }
}

#[derive(Default)]
pub(super) struct Lce {
    /// By a hash of the distance. It is empty until some comparison is long.
    diagonals: Vec<Diagonal>,
    /// In the order of their starts, and the one that a comparison last ran into.
    periodic: Vec<Periodic>,
    recent: Periodic,
    /// The length from which a comparison looks for a period, and a 32nd of which it reads off.
    long: usize,
    /// The last two symbols at which a needle differed from a place.
    telling: [usize; 2],
    /// Not yet paid for.
    pub(super) steps: usize,
}

impl Lce {
    pub(super) fn begin(&mut self, long: usize) {
        self.diagonals.clear();
        self.periodic.clear();
        self.recent = Periodic::default();
        (self.long, self.steps) = (long, 0);
    }

    #[inline(always)]
    fn short(&self) -> usize {
        self.long / 32 + 1
    }

    /// How many symbols from `a` on stand at `b` too, up to `most`.
    #[inline]
    pub(super) fn length(&mut self, bytes: &[u8], a: usize, b: usize, most: usize) -> usize {
        self.steps += 1;
        if self.recent.repeats(a, b) {
            return most.min(self.recent.end - a.max(b));
        }
        let head = common_length(&bytes[a..], &bytes[b..], most.min(self.short()));
        if head < self.short() || head == most {
            return head;
        }
        let most = most.min(bytes.len() - a.max(b));
        match a == b {
            true => most,
            false => self.go_on(bytes, a.min(b), a.abs_diff(b), most),
        }
    }

    /// Whether the needle, which is not empty, stands at this place.
    #[inline]
    pub(super) fn occurs(&mut self, bytes: &[u8], needle: Range<usize>, place: usize) -> bool {
        // Places that are asked about mostly agree at the start, so the end tells sooner.
        let tail = needle.len().saturating_sub(8);
        let difference = word(bytes, needle.start + tail) ^ word(bytes, place + tail);
        if difference & first_bytes(needle.len()) != 0 || tail == 0 {
            return difference & first_bytes(needle.len()) == 0;
        }
        // Near copies tend to differ from the needle where it has a mutation of its own.
        let differs =
            |&at: &usize| needle.contains(&at) && bytes[at] != bytes[place + at - needle.start];
        if self.telling.iter().any(differs) {
            return false;
        }
        let length = self.length(bytes, needle.start, place, tail);
        if length < tail {
            self.telling = [needle.start + length, self.telling[0]];
        }
        length == tail
    }

    /// How many symbols before `a` stand before `b` too, up to `most`.
    pub(super) fn length_before(&mut self, bytes: &[u8], a: usize, b: usize, most: usize) -> usize {
        if self.recent.repeats(a, b) {
            return most.min(a.min(b) - self.recent.start);
        }
        let most = most.min(a).min(b);
        let pairs = bytes[..a].iter().rev().zip(bytes[..b].iter().rev());
        let read = most.min(self.short());
        let mut known = pairs.take(read).take_while(|(a, b)| a == b).count();
        self.steps += 1 + known / 16;
        // Longer ones are bisected with comparisons that go forwards, since those are remembered.
        let (mut possible, mut guess) = (if known < read { known } else { most }, most);
        while known < possible {
            match self.length(bytes, a - guess, b - guess, guess - known) {
                length if length == guess - known => known = guess,
                length => possible = guess - length - 1,
            }
            guess = (known + 1).midpoint(possible);
        }
        known
    }

    /// The needle has no use at `place`, where its copy would have to reach `needed`. This gives
    /// the last place, going this way, up to which periodic text has no use for it either.
    ///
    /// Two stretches of one period agree up to the nearer of their ends. So in a stretch of a
    /// thousand periods, just one place can agree with the needle past either end: that at which
    /// both ends are equally far away.
    pub(super) fn last_alike(
        &self,
        needle: &Range<usize>,
        (place, needed): (usize, usize),
        direction: Direction,
    ) -> usize {
        let (Some(source), Some(other)) = (self.stretch(needle.start), self.stretch(place)) else {
            return place;
        };
        let (ahead, period) = (source.end - needle.start, source.period);
        let leaves_period = needle.len() > ahead;
        if other.period != period || ahead < period || place + period > other.end {
            return place;
        }
        let last = match direction {
            Direction::Forward if leaves_period || needed > other.end => other.end - period,
            Direction::Backward if leaves_period => other.start,
            Direction::Backward => place.min((other.end + 1).saturating_sub(needle.len())),
            Direction::Forward => place,
        };
        match (direction, other.end.checked_sub(ahead)) {
            (Direction::Forward, Some(aligned)) if aligned > place => last.min(aligned - 1),
            (Direction::Backward, Some(aligned)) if aligned < place => last.max(aligned + 1),
            (Direction::Backward, _) => last.max(other.start),
            _ => last,
        }
    }

    /// Whether the symbol after this place is known to lie in a periodic stretch.
    #[inline]
    pub(super) fn is_periodic(&self, at: usize) -> bool {
        self.stretch(at).is_some()
    }

    /// Looks whether the text at this place has a short period, and notes how far that goes.
    pub(super) fn look_for_period(&mut self, bytes: &[u8], at: usize) {
        let size = self.long / 4;
        for end in [at + size, at + 1] {
            if self.stretch(at).is_none() && (size..=bytes.len()).contains(&end) {
                self.find_period(bytes, end, None);
            }
        }
    }

    /// The rest of a comparison that has proved long. It reads in ever longer strides, and between
    /// them skips what is known at this distance or is periodic.
    fn go_on(&mut self, bytes: &[u8], from: usize, distance: usize, most: usize) -> usize {
        self.diagonals.resize(DIAGONALS, Diagonal::default());
        let slot = (distance.wrapping_mul(0x9E37_79B1) >> 16) % DIAGONALS;
        let known = match &self.diagonals[slot] {
            known if known.distance == distance => known.equal.clone(),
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
        let equal = match known.start <= at && from <= known.end {
            true => from.min(known.start)..at.max(known.end),
            false => from..at,
        };
        self.diagonals[slot] = Diagonal { distance, equal };
        at.min(end) - from
    }

    /// A periodic stretch that holds the symbol after this place.
    fn stretch(&self, at: usize) -> Option<Periodic> {
        let begun = self.periodic.partition_point(|stretch| stretch.start <= at);
        let &stretch = self.periodic[..begun].last()?;
        (at < stretch.end).then_some(stretch)
    }

    /// Two places that have agreed for a period go on doing so while both stay periodic.
    fn skip(&mut self, a: usize, b: usize, agreed: usize) -> Option<usize> {
        let one = self.stretch(a)?;
        let other = if b < one.end { one } else { self.stretch(b)? };
        let period = one.period;
        self.recent = one;
        let is_inside = one.start + period <= a && other.start + period <= b;
        (is_inside && period <= agreed && other.period == period)
            .then(|| (one.end - a).min(other.end - b))
    }

    /// Notes the periodic stretch, if any, in which the text before this place lies. It has a
    /// short period, or else the `known` one.
    fn find_period(&mut self, bytes: &[u8], at: usize, known: Option<usize>) {
        let is_old = |stretch: Periodic| stretch.start + stretch.period < at;
        if self.stretch(at - 1).is_some_and(is_old) {
            return;
        }
        let from = at - self.long / 4;
        let window = &bytes[from..at];
        let is_period = |&period: &usize| {
            (word(window, 0) ^ word(window, period)) & first_bytes(window.len() / 2) == 0
                && window.ends_with(&window[..window.len() - period])
        };
        self.steps += window.len() / 16;
        let Some(period) = (1..=window.len() / 2).find(is_period).or(known) else {
            return;
        };
        let unequal = (0..at - period).rfind(|&at| bytes[at] != bytes[at + period]);
        let start = unequal.map_or(0, |unequal| unequal + 1);
        let end = at + common_length(&bytes[at - period..], &bytes[at..], usize::MAX);
        self.steps += (end - start) / 16;
        self.recent = Periodic { start, end, period };
        let before = self.periodic.partition_point(|other| other.start <= start);
        self.steps += (self.periodic.len() - before) / 16;
        self.periodic.insert(before, self.recent);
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
            lce.begin([8, 32, 128][rng.usize(..3)]);
            for _ in 0..300 {
                let (a, most) = (rng.usize(..bytes.len()), rng.usize(..300));
                let distance = rng.usize(..bytes.len() - a) % [7, 1000][rng.usize(..2)];
                let pairs = bytes[a..].iter().zip(&bytes[a + distance..]);
                let length = pairs.take(most).take_while(|(a, b)| a == b).count();
                assert_eq!(lce.length(&bytes, a + distance, a, most), length);
                let before = |end: usize| bytes[..end].iter().rev();
                let pairs = before(a).zip(before(a + distance));
                let length = pairs.take(most).take_while(|(a, b)| a == b).count();
                assert_eq!(lce.length_before(&bytes, a + distance, a, most), length);
            }
        }
    }
}
