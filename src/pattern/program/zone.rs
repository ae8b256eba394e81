//! How far apart the boundaries of one state can lie: a difference-bound matrix.

use crate::pattern::analysis::Lengths;

const ENDLESS: i64 = i64::MAX;

/// A boundary that a state may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Point {
    /// The record's start, or in a routine the place of the call.
    Origin,
    Here,
    /// Where the scope at this depth was entered.
    Entry(usize),
    Opening(u32),
    Start(u32),
    End(u32),
}

/// A group whose points are missing is unset. Where that meets a way on which it is set, its points
/// are put at the position, as if it had captured nothing there. That can only count more states.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Zone {
    /// The first two are `Origin` and `Here`.
    points: Vec<Point>,
    /// `most[i][j]` is the most by which point i can lie after point j.
    most: Vec<Vec<i64>>,
    /// The groups that have points, but may be unset.
    optional: Vec<u32>,
}

const ORIGIN: usize = 0;
const HERE: usize = 1;

fn sum(a: i64, b: i64) -> i64 {
    if a == ENDLESS || b == ENDLESS {
        ENDLESS
    } else {
        a.saturating_add(b)
    }
}

/// No record has 2³² characters, so a greater length is as good as none.
fn signed(lengths: Lengths) -> (i64, i64) {
    let length = |length: usize| u32::try_from(length).ok().map(i64::from);
    (
        length(lengths.min).unwrap_or(0),
        length(lengths.max).unwrap_or(ENDLESS),
    )
}

impl Zone {
    /// The position is at the origin.
    pub(super) fn new() -> Zone {
        Zone {
            points: vec![Point::Origin, Point::Here],
            most: vec![vec![0; 2]; 2],
            optional: Vec::new(),
        }
    }

    /// About the words that it takes.
    pub(super) fn size(&self) -> usize {
        (self.points.len() + 4).pow(2)
    }

    fn index(&self, point: Point) -> Option<usize> {
        self.points.iter().position(|&known| known == point)
    }

    pub(super) fn has(&self, point: Point) -> bool {
        self.points.contains(&point)
    }

    pub(super) fn is_optional(&self, group: u32) -> bool {
        self.optional.contains(&group)
    }

    /// Puts a point where another is, or at the position if that is missing.
    pub(super) fn assign(&mut self, point: Point, from: Point) {
        let from = self.index(from).unwrap_or(HERE);
        let index = self.index(point).unwrap_or_else(|| {
            self.points.push(point);
            self.most.push(vec![0; self.most.len()]);
            self.most.iter_mut().for_each(|row| row.push(0));
            self.points.len() - 1
        });
        self.most[index] = self.most[from].clone();
        self.most.iter_mut().for_each(|row| row[index] = row[from]);
        self.optional.retain(|&group| point != Point::End(group));
    }

    pub(super) fn retain(&mut self, is_kept: impl Fn(Point) -> bool) {
        for index in (HERE + 1..self.points.len()).rev() {
            if !is_kept(self.points[index]) {
                self.points.remove(index);
                self.most.remove(index);
                self.most.iter_mut().for_each(|row| _ = row.remove(index));
            }
        }
        self.optional.retain(|&group| is_kept(Point::End(group)));
    }

    pub(super) fn advance(&mut self, lengths: Lengths) {
        let (min, max) = signed(lengths);
        self.shift(max, -min);
    }

    pub(super) fn rewind(&mut self, lengths: Lengths) {
        let (min, max) = signed(lengths);
        self.shift(-min, max);
    }

    /// Moves the position by at most so much each way.
    fn shift(&mut self, forward: i64, back: i64) {
        for other in (0..self.points.len()).filter(|&other| other != HERE) {
            self.most[HERE][other] = sum(self.most[HERE][other], forward);
            self.most[other][HERE] = sum(self.most[other][HERE], back);
        }
    }

    /// Learns that the position is the origin, and says whether that is possible.
    pub(super) fn anchor(&mut self) -> bool {
        if self.most[ORIGIN][HERE] < 0 {
            return false;
        }
        let from_origin = self.most[ORIGIN].clone();
        for row in &mut self.most {
            let to_here = row[HERE];
            for (most, &rest) in row.iter_mut().zip(&from_origin) {
                *most = sum(to_here, rest).min(*most);
            }
        }
        true
    }

    /// Takes in the states of another zone, and says whether that changed anything. With `widen`,
    /// a distance that grows loses its limit, so that a loop comes to rest.
    pub(super) fn join(&mut self, mut other: Zone, widen: bool) -> bool {
        let before = (self.points.len(), self.optional.len());
        other.complete(&self.points);
        self.complete(&other.points);
        other
            .optional
            .retain(|group| !self.optional.contains(group));
        self.optional.append(&mut other.optional);
        let mut has_grown = before != (self.points.len(), self.optional.len());
        let places: Vec<usize> = self
            .points
            .iter()
            .filter_map(|&point| other.index(point))
            .collect();
        for (row, &i) in self.most.iter_mut().zip(&places) {
            for (most, &j) in row.iter_mut().zip(&places) {
                if other.most[i][j] > *most {
                    *most = if widen { ENDLESS } else { other.most[i][j] };
                    has_grown = true;
                }
            }
        }
        has_grown
    }

    fn complete(&mut self, points: &[Point]) {
        for &point in points {
            if !self.has(point) {
                self.assign(point, Point::Here);
                if let Point::End(group) = point {
                    self.optional.push(group);
                }
            }
        }
    }

    /// How many places one point has, given the other, if that is limited.
    pub(super) fn choices(&self, a: Point, b: Point) -> Option<u64> {
        let (a, b) = (self.index(a)?, self.index(b)?);
        let width = sum(self.most[a][b], self.most[b][a]);
        (width != ENDLESS).then(|| width.max(0) as u64 + 1)
    }
}
