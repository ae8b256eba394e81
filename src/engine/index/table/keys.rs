//! Which places a table lists, and under what text.

use std::ops::Range;

use super::minimizers;
use crate::engine::index::Indexed;
use crate::engine::index::bit_tree::BitTree;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{PartId, Station};
use crate::engine::index::reach::Known;
use crate::meter::{Meter, Outcome};
use crate::text::hashing::hash;

/// No key is longer.
pub(super) const LONGEST_KEY: usize = 1024;

/// So many words of a phrase tell it from nearly all others.
const MOST_FOLLOWERS: usize = 3;
/// A row with few ways to stand takes far fewer steps from one start.
const MOST_ROW_STEPS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Keys {
    /// Each span at which this copy can stand, under its whole text. It suits words and lines.
    Spans(PartId),
    /// The same for this copy and so many of those that have to follow it, under all their texts.
    /// It suits the words of a phrase, each of which is frequent.
    Rows(PartId, usize),
    /// Each place at which this copy can start, under its next so many symbols.
    Heads(PartId, usize),
    /// Enough places for every text of so many symbols to hold one: its minimizer.
    /// The second number is how many places in a row hold one. With 1, every place is listed.
    Samples(usize, usize),
}

/// The longest length up to this one for which there are tables: 1, 2, 3, 4, 6, 8, 12, 16 and so on,
/// and from 128 on only the powers of two.
pub(crate) fn key_length(most: usize) -> usize {
    let power = 1 << most.min(LONGEST_KEY).ilog2();
    if power < 128 && most >= power + power / 2 {
        power + power / 2
    } else {
        power
    }
}

/// Whether a sequence has few spans in all, judging by some of them: at most a few ends for each
/// start, as words and lines have, and far fewer than the record has symbols.
pub(crate) fn has_few_spans(
    record: &Indexed,
    (starts, ends): (Station, Station),
    reach: impl Fn(usize) -> Option<Hull>,
) -> bool {
    let (length, ends) = (record.end(), record.at(ends));
    let (mut tried, mut spans, mut symbols) = (0, 0, 0);
    for start in sample(record, starts) {
        tried += 1;
        let reached = reach(start).into_iter().flat_map(|hull| ends.within(hull));
        for end in reached.take(64) {
            (spans, symbols) = (spans + 1, symbols + end - start);
        }
    }
    let (count, most) = (record.at(starts).count(), record.plan.thresholds.spans);
    spans <= most * tried
        && 8 * count * spans <= most * length * tried
        && count * symbols <= 4 * most * length * tried
}

impl Keys {
    /// The sparsest samples for texts of this length. Keys of 16 symbols tell the places of a
    /// chromosome apart, so up to that length every place is listed.
    #[inline(always)]
    pub(crate) fn sparse(record: &Indexed, length: usize) -> Keys {
        let shortest = record.plan.thresholds.gram;
        let gram = (length / 2).clamp(shortest, 4 * shortest).min(length);
        Keys::Samples(length, length - gram + 1)
    }

    /// For samples, how many places in a row hold at least one that is listed.
    #[inline(always)]
    pub(crate) fn window(self) -> usize {
        match self {
            Keys::Samples(_, window) => window,
            _ => 1,
        }
    }

    /// The length of its keys, if they have just one.
    #[inline(always)]
    fn length(self) -> Option<usize> {
        match self {
            Keys::Samples(length, window) => Some(length - window + 1),
            Keys::Heads(_, length) => Some(length),
            Keys::Spans(_) | Keys::Rows(..) => None,
        }
    }

    /// Of two tables that suit a needle, the one of higher rank lists fewer places in vain.
    pub(crate) fn rank(self) -> (usize, u8) {
        match self {
            Keys::Rows(..) => (usize::MAX, 1),
            Keys::Spans(_) => (usize::MAX, 0),
            Keys::Heads(_, length) => (length, 2),
            Keys::Samples(length, window) => (length, u8::from(window == 1)),
        }
    }

    /// Where the listed spans end.
    pub(super) fn ends(
        self,
        record: &Indexed,
        source: Option<(Station, Station)>,
        meter: &mut Meter,
    ) -> Outcome<BitTree> {
        let mut ends = BitTree::default();
        if let Keys::Spans(copy) = self {
            meter.afford(BitTree::memory(record.end()))?;
            let after = record.part(copy).after;
            let (one, other) = (
                record.at(after),
                record.at(source.map_or(after, |group| group.1)),
            );
            let word = |index: usize| one.word_from(64 * index) | other.word_from(64 * index);
            ends.members_mut().fill_with(record.end() + 1, word);
            ends.summarise(record.plan.kernel);
        }
        Ok(ends)
    }

    /// About how many steps the table takes to build.
    pub(crate) fn price(self, record: &Indexed) -> usize {
        let length = record.end();
        match self {
            Keys::Samples(_, window) => 64 + length / 4 + 8 * length / (window + 1),
            Keys::Spans(copy) | Keys::Rows(copy, _) | Keys::Heads(copy, _) => {
                64 + length / 32 + 6 * record.at(record.plan.parts[copy].before).count()
            }
        }
    }

    /// The two ends of the copy's group, if the table is to list its captures too. Every needle then
    /// has a listed place of its own, so keys that stand once are of no use and can be left out.
    pub(super) fn source(self, record: &Indexed) -> Option<(Station, Station)> {
        let (Keys::Spans(copy) | Keys::Heads(copy, _)) = self else {
            return None;
        };
        let copy = &record.plan.parts[copy];
        let [source] = record.plan.sources[copy.as_copy().group][..] else {
            return None;
        };
        let is_as_few = |group, copy| record.at(group).count() <= 2 * record.at(copy).count() + 2;
        let has_few_ends = matches!(self, Keys::Heads(..)) || is_as_few(source.1, copy.after);
        (is_as_few(source.0, copy.before) && has_few_ends).then_some(source)
    }

    /// Sets the bits of the listed places in some words, from number `first` on, of a set.
    pub(super) fn mark(
        self,
        record: &Indexed,
        source: Option<(Station, Station)>,
        (first, words): (usize, &mut [u64]),
        meter: &mut Meter,
    ) -> Outcome<()> {
        let mut unite = |set: &BitTree| {
            let numbered = (first..).zip(words.iter_mut());
            numbered.for_each(|(index, word)| *word |= set.word_from(64 * index));
        };
        match self {
            Keys::Samples(length, window @ 2..) => {
                let windowing = (window, length - window + 1);
                return minimizers::mark(record, windowing, first, words, meter);
            }
            Keys::Samples(..) => words.fill(u64::MAX),
            Keys::Spans(copy) | Keys::Rows(copy, _) | Keys::Heads(copy, _) => {
                unite(record.at(record.plan.parts[copy].before));
                source.inspect(|&(opening, _)| unite(record.at(opening)));
            }
        }
        meter.spend(words.len() / 4)
    }

    /// Visits the hash of each key under which a marked place is listed. A span goes to one of the
    /// `ends`. It gives the steps taken.
    #[inline(always)]
    pub(super) fn each_at(
        self,
        record: &Indexed,
        ends: &BitTree,
        at: usize,
        mut visit: impl FnMut(u64),
    ) -> usize {
        match (self, self.length()) {
            (Keys::Rows(copy, followers), _) => {
                let most = MOST_ROW_STEPS + record.end();
                match RowWalk(record, most, &mut visit).all(copy, followers, at) {
                    0 => usize::MAX / 128,
                    left => most - left,
                }
            }
            (Keys::Spans(copy), _) => each_end(
                record,
                (copy, ends),
                at,
                #[inline(always)]
                |end| visit(hash(record.bytes, at..end, 0)),
            ),
            (_, Some(length)) if at + length <= record.end() => {
                visit(hash(record.bytes, at..at + length, 0));
                1 + length / 32
            }
            _ => 1,
        }
    }

    /// The place of a sample under which every occurrence of the text from `start` on is listed, or
    /// `None` if that text stands nowhere else. `kept` are the places that the table has kept.
    ///
    /// If the window's minimizer was kept, it is the lowest of those that were. If it was not, the
    /// text is unique, and any list will do.
    #[inline(always)]
    pub(crate) fn sample_from(
        self,
        record: &Indexed,
        kept: &BitTree,
        start: usize,
        steps: &mut usize,
    ) -> Option<usize> {
        *steps += 2;
        let gram = self.length()?;
        let places = kept.within(Hull::of(start, start + self.window() - 1));
        minimizers::lowest(record.bytes, places.inspect(|_| *steps += 1), gram)
    }

    /// The hash of the key that starts at this place of the needle.
    #[inline(always)]
    pub(crate) fn hash_at(self, record: &Indexed, at: usize, needle: &Range<usize>) -> u64 {
        let end = self.length().map_or(needle.end, |length| at + length);
        hash(record.bytes, at..end, 0)
    }

    /// The longest row from this copy on that has few ways to stand, judging by some of its starts.
    pub(crate) fn longest_row(record: &Indexed, copy: PartId) -> Option<Keys> {
        let is_few = |&followers: &usize| {
            let (mut tried, mut rows) = (0, 0);
            let is_quick = sample(record, record.part(copy).before).all(|start| {
                tried += 1;
                RowWalk(record, MOST_ROW_STEPS, &mut |_| rows += 1).all(copy, followers, start) > 0
            });
            is_quick && rows <= record.plan.thresholds.spans * tried
        };
        let most = record.plan.followers(copy).take(MOST_FOLLOWERS).count();
        Some(Keys::Rows(copy, (1..=most).take_while(is_few).last()?))
    }
}

/// Some boundaries of a station, spread over the record.
fn sample<'r>(record: &Indexed<'r>, station: Station) -> impl Iterator<Item = usize> + use<'r> {
    let (length, set) = (record.end(), record.at(station));
    let count = length.div_ceil(512).min(64);
    (0..count).filter_map(move |number| set.next(number * length / count))
}

/// Visits each of the `ends` that a copy from this start can reach. It gives the steps taken.
#[inline(always)]
fn each_end(
    record: &Indexed,
    (copy, ends): (PartId, &BitTree),
    at: usize,
    mut visit: impl FnMut(usize),
) -> usize {
    let (mut left, mut steps) = (
        record.across_copy(copy, at).and_then(|hull| hull.after(at)),
        2,
    );
    while let Some(hull) = left
        && let Some(end) = ends.next(hull.first).filter(|&end| end <= hull.last)
    {
        visit(end);
        (left, steps) = (hull.after(end), steps + 1 + (end - at) / 32);
    }
    steps
}

/// A walk over the ways in which some copies in a row can stand: the record, the steps that it may
/// still take, and what is given the hash of each way.
struct RowWalk<'w>(&'w Indexed<'w>, usize, &'w mut dyn FnMut(u64));

impl RowWalk<'_> {
    /// Visits the ways of a copy and so many followers from this start, and gives the steps left.
    fn all(mut self, copy: PartId, followers: usize, start: usize) -> usize {
        self.go_on(copy, followers, start, 0);
        self.1
    }

    /// The same after copies whose texts have the hash `before`.
    fn go_on(&mut self, copy: PartId, followers: usize, at: usize, before: u64) {
        let record = self.0;
        let next = record.plan.followers(copy).next().filter(|_| followers > 0);
        let ends = record.at(record.part(copy).after);
        let steps = each_end(record, (copy, ends), at, |end| {
            if self.1 == 0 {
                return;
            }
            self.1 = self.1.saturating_sub((end - at) / 32);
            let state = hash(record.bytes, at..end, before);
            let Some(next) = next else {
                return self.2(state);
            };
            let starts = record.at(record.part(next.copy).before);
            let reached = record.ahead(&next.path, Hull::only(end), Known::Nothing);
            for start in reached.into_iter().flat_map(|hull| starts.within(hull)) {
                if self.1 == 0 {
                    break;
                }
                self.go_on(next.copy, followers - 1, start, state);
            }
        });
        self.1 = self.1.saturating_sub(steps);
    }
}
