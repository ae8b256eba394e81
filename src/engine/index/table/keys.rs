//! Which places a table lists, and under what text.

use std::ops::Range;

use super::minimizers;
use crate::engine::index::Indexed;
use crate::engine::index::bit_tree::BitTree;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{PartId, Station};
use crate::meter::{Meter, Outcome};
use crate::text::comparison::{first_bytes, word};

/// The lengths of needle for which there are tables. A needle can use any that is not above its own.
pub(crate) const LENGTHS: [usize; 15] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Keys {
    /// Each span at which this copy can stand, under its whole text. It suits words and lines.
    Spans(PartId),
    /// Each place at which this copy can start, under its next so many symbols.
    Heads(PartId, usize),
    /// Enough places for every text of so many symbols to hold one: its minimizer.
    Samples(usize),
}

/// The hash of a key. All its bits are mixed, since the low ones choose a shard.
#[inline(always)]
fn hash(bytes: &[u8], span: Range<usize>) -> u64 {
    let mix = |state: u64, word: u64| {
        let product = u128::from(state ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    let (mut at, mut state) = (
        span.start,
        0x243F_6A88_85A3_08D3 ^ (span.len() as u64) << 56,
    );
    while at + 8 < span.end {
        (state, at) = (mix(state, word(bytes, at)), at + 8);
    }
    mix(mix(state, word(bytes, at) & first_bytes(span.end - at)), 0)
}

/// Whether a sequence has few spans in all, judging by some of them: at most a few ends for each
/// start, as words and lines have, and far fewer than the record has symbols.
pub(crate) fn has_few_spans(
    record: &Indexed,
    (starts, ends): (Station, Station),
    reach: impl Fn(usize) -> Option<Hull>,
) -> bool {
    let (length, starts, ends) = (record.bytes.len(), record.at(starts), record.at(ends));
    let (samples, mut tried, mut spans, mut symbols) = (length.div_ceil(512).min(64), 0, 0, 0);
    for start in (0..samples).filter_map(|sample| starts.next(sample * length / samples)) {
        let (mut left, mut count) = (reach(start), 0);
        while let Some(hull) = left
            .and_then(|hull| ends.tighten(hull))
            .filter(|_| count < 64)
        {
            (left, count, symbols) = (
                hull.after(hull.first),
                count + 1,
                symbols + hull.first - start,
            );
        }
        (tried, spans) = (tried + 1, spans + count);
    }
    let (count, most) = (starts.count(), record.plan.thresholds.spans);
    spans <= most * tried
        && 8 * count * spans <= most * length * tried
        && count * symbols <= 4 * most * length * tried
}

impl Keys {
    /// For samples: the places in a window, and the symbols in a key. Keys of 16 symbols tell the
    /// places of a chromosome apart, so up to that length every place is listed.
    #[inline(always)]
    fn shape(record: &Indexed, length: usize) -> (usize, usize) {
        let gram = (length / 2).max(record.plan.thresholds.gram).min(length);
        (length - gram + 1, gram)
    }

    /// For samples, how many places in a row hold at least one that is listed.
    #[inline(always)]
    pub(crate) fn window(self, record: &Indexed) -> usize {
        match self {
            Keys::Samples(length) => Keys::shape(record, length).0,
            _ => 1,
        }
    }

    /// About how many steps the table takes to build.
    pub(crate) fn price(self, record: &Indexed) -> usize {
        let length = record.bytes.len();
        match self {
            Keys::Samples(_) => 64 + length / 4 + 8 * length / (self.window(record) + 1),
            Keys::Spans(copy) | Keys::Heads(copy, _) => {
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
        let [source] = record.plan.sources[copy.as_copy().0][..] else {
            return None;
        };
        (record.at(source.0).count() <= 2 * record.at(copy.before).count() + 2).then_some(source)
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
            Keys::Samples(length) if self.window(record) > 1 => {
                return minimizers::mark(record, Keys::shape(record, length), first, words, meter);
            }
            Keys::Samples(_) => words.fill(u64::MAX),
            Keys::Spans(copy) | Keys::Heads(copy, _) => {
                unite(record.at(record.plan.parts[copy].before));
                source
                    .into_iter()
                    .for_each(|source| unite(record.at(source.0)));
            }
        }
        meter.spend(words.len() / 4)
    }

    /// Visits the hash of each key under which a marked place is listed. It gives the steps taken.
    #[inline(always)]
    pub(super) fn each_at(
        self,
        record: &Indexed,
        source: Option<(Station, Station)>,
        at: usize,
        mut visit: impl FnMut(u64),
    ) -> usize {
        let length = match self {
            Keys::Samples(length) => Keys::shape(record, length).1,
            Keys::Heads(_, length) => length,
            Keys::Spans(copy) => {
                let copy = &record.plan.parts[copy];
                let (ends, closes) = (
                    record.at(copy.after),
                    source.map(|source| record.at(source.1)),
                );
                let reach = record.reach_across(&record.plan.shapes[copy.as_copy().1].parts, at);
                let (mut left, mut steps) = (reach.and_then(|hull| hull.after(at)), 2);
                while let Some(hull) = left {
                    let close = closes.and_then(|closes| closes.next(hull.first));
                    let end = ends.next(hull.first).into_iter().chain(close).min();
                    let Some(end) = end.filter(|&end| end <= hull.last) else {
                        break;
                    };
                    visit(hash(record.bytes, at..end));
                    (left, steps) = (hull.after(end), steps + 1 + (end - at) / 32);
                }
                return steps;
            }
        };
        if at + length <= record.bytes.len() {
            visit(hash(record.bytes, at..at + length));
        }
        1 + length / 32
    }

    /// The place of the key under which every occurrence of the text from `start` on is listed.
    #[inline(always)]
    pub(crate) fn key_place(self, record: &Indexed, start: usize) -> usize {
        match self {
            Keys::Samples(length) if self.window(record) > 1 => {
                minimizers::of(record.bytes, start, Keys::shape(record, length))
            }
            _ => start,
        }
    }

    /// The hash of the key that starts at this place of the needle.
    #[inline(always)]
    pub(crate) fn hash_at(self, record: &Indexed, at: usize, needle: &Range<usize>) -> u64 {
        let end = match self {
            Keys::Spans(_) => needle.end,
            Keys::Heads(_, length) => at + length,
            Keys::Samples(length) => at + Keys::shape(record, length).1,
        };
        hash(record.bytes, at..end)
    }
}
