//! Character sets in the form that is quick to ask.

use std::ops::Range;
use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use crate::pattern::syntax::{Class, Node};
use crate::simd::{ByteSet, Job, Kernel, Lanes, Ranges, first_of};
use crate::text::Text;
use crate::text::boundaries::{self, Boundaries};
use crate::text::unicode;

pub(crate) type SetId = u32;

/// Most runs are words, so only one that is longer than this is handed to the kernel.
const SHORT_RUN: usize = 16;

#[derive(Clone)]
pub(crate) struct Set {
    pub(crate) class: Class,
    low: [bool; 256],
    /// The same, for vector instructions.
    bytes: ByteSet,
    stops: Stops,
    /// Whether it holds every character past ASCII.
    is_wide: bool,
}

/// Which of the bytes that stand for themselves are outside the set.
#[derive(Clone, Copy)]
#[allow(
    clippy::large_enum_variant,
    reason = "a box would cost each run one more load"
)]
enum Stops {
    None,
    One(u8),
    /// More, and the set itself if that is a few ranges.
    Many(Option<Ranges>),
}

impl Set {
    fn new(class: Class, unicode: bool) -> Set {
        let mut low = [false; 256];
        for range in class
            .iter()
            .take_while(|range| (range.start() as usize) < 256)
        {
            low[range.start() as usize..=(range.end() as usize).min(255)].fill(true);
        }
        let is_wide = class
            .ranges()
            .last()
            .is_some_and(|range| range.start() <= '\u{80}' && range.end() == char::MAX);
        let last = if unicode && !is_wide { 0x7F } else { 0xFF };
        let mut outside = (0..=last).filter(|&byte: &u8| !low[usize::from(byte)]);
        let stops = match [outside.next(), outside.next()] {
            [None, _] => Stops::None,
            [Some(only), None] => Stops::One(only),
            _ => Stops::Many(Ranges::of(last, |byte| low[usize::from(byte)])),
        };
        Set {
            class,
            low,
            bytes: ByteSet::of(|byte| low[usize::from(byte)]),
            stops,
            is_wide,
        }
    }

    #[inline(always)]
    pub(crate) fn contains(&self, symbol: char) -> bool {
        match self.low.get(symbol as usize) {
            Some(&is_member) => is_member,
            None => self.is_wide || unicode::contains(&self.class, symbol),
        }
    }

    /// Whether it holds the symbol that this byte stands for itself.
    #[inline(always)]
    pub(crate) fn holds(&self, byte: u8) -> bool {
        self.low[usize::from(byte)]
    }

    /// Whether it holds every character past ASCII.
    pub(crate) fn is_wide(&self) -> bool {
        self.is_wide
    }

    /// If it lacks at most one of the bytes that stand for themselves, that byte.
    #[inline(always)]
    pub(crate) fn lone_stop(&self) -> Option<Option<u8>> {
        match self.stops {
            Stops::None => Some(None),
            Stops::One(stop) => Some(Some(stop)),
            _ => None,
        }
    }

    /// The set's one member, if it has just one and that is ASCII.
    pub(crate) fn only_byte(&self) -> Option<u8> {
        match self.class.ranges() {
            [range] if range.start() == range.end() && range.start().is_ascii() => {
                Some(range.start() as u8)
            }
            _ => None,
        }
    }

    /// Where the members at the start of a span end, and how many steps it took to see that.
    #[inline(always)]
    pub(crate) fn run(&self, text: &Text, span: Range<usize>) -> (usize, usize) {
        let (bytes, start) = (text.bytes, span.start);
        if text.is_decoded() && !self.is_wide {
            let length = text
                .symbols(span)
                .take_while(|&symbol| self.contains(symbol))
                .count();
            return (start + length, length / 2);
        }
        let ranges = match self.stops {
            Stops::None => return (span.end, 0),
            Stops::One(stop) => {
                let end = first_of(bytes, span.clone(), [stop]).unwrap_or(span.end);
                return (end, (end - start) / 64);
            }
            // Many runs are empty.
            _ if !bytes.get(start).is_some_and(|&byte| self.holds(byte)) => return (start, 0),
            Stops::Many(ref ranges) => ranges,
        };
        let mut end = start + 1;
        if let Some(ranges) = ranges
            && let Some(length) = ranges.run(bytes, start)
        {
            end = start + length;
        } else {
            while end < span.end.min(start + SHORT_RUN) && self.holds(bytes[end]) {
                end += 1;
            }
        }
        if end == start + SHORT_RUN && end < span.end {
            end = Kernel::best().run(LongRun(&self.bytes, bytes, end..span.end));
        }
        end = end.min(span.end);
        (end, (end - start) / SHORT_RUN)
    }
}

/// Finds where the members of a set end in a span of a text.
struct LongRun<'l>(&'l ByteSet, &'l [u8], Range<usize>);

impl Job for LongRun<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<L: Lanes>(self, lanes: L) -> usize {
        let LongRun(set, text, Range { start: mut at, end }) = self;
        while at < end {
            // The last block of a text overlaps the one before it.
            let from = at.min(text.len().saturating_sub(64));
            let Some(block) = text[from..].first_chunk() else {
                return (at..end).find(|&at| !set.contains(text[at])).unwrap_or(end);
            };
            let members = (lanes.within(block, set) >> (at - from)).trailing_ones() as usize;
            at += members;
            if members < 64 {
                break;
            }
        }
        at
    }
}

/// The distinct sets of a pattern.
#[derive(Clone, Default)]
pub(crate) struct Sets {
    sets: Vec<Set>,
    by_char: FxHashMap<(char, bool), SetId>,
    /// The parser shares equal classes, which spares comparing their ranges. Each is kept alive,
    /// so that no other takes its address.
    by_address: FxHashMap<usize, (Class, SetId)>,
    by_ranges: FxHashMap<Vec<(char, char)>, SetId>,
    unicode: bool,
}

impl std::ops::Index<SetId> for Sets {
    type Output = Set;

    #[inline(always)]
    fn index(&self, id: SetId) -> &Set {
        &self.sets[id as usize]
    }
}

impl Sets {
    pub(crate) fn new(unicode: bool) -> Sets {
        Sets {
            sets: Vec::new(),
            by_char: FxHashMap::default(),
            by_address: FxHashMap::default(),
            by_ranges: FxHashMap::default(),
            unicode,
        }
    }

    pub(crate) fn classes(&self) -> impl ExactSizeIterator<Item = &ClassUnicode> + Clone {
        self.sets.iter().map(|set| &*set.class)
    }

    /// The set of a node that matches exactly one symbol.
    pub(crate) fn of_node(&mut self, node: &Node) -> Option<SetId> {
        match node {
            Node::Char { value, ignore_case } => Some(self.of_char(*value, *ignore_case)),
            Node::Class(class) => {
                let address = Arc::as_ptr(class).addr();
                if let Some(&(_, id)) = self.by_address.get(&address) {
                    return Some(id);
                }
                let id = self.of_class(class);
                self.by_address.insert(address, (class.clone(), id));
                Some(id)
            }
            _ => None,
        }
    }

    pub(crate) fn of_char(&mut self, value: char, ignore_case: bool) -> SetId {
        if let Some(&id) = self.by_char.get(&(value, ignore_case)) {
            return id;
        }
        let id = self.of_class(&Arc::new(unicode::class_of(
            value,
            ignore_case,
            self.unicode,
        )));
        self.by_char.insert((value, ignore_case), id);
        id
    }

    pub(crate) fn of_class(&mut self, class: &Class) -> SetId {
        if let Some(id) = self
            .sets
            .iter()
            .take(32)
            .position(|set| Arc::ptr_eq(&set.class, class))
        {
            return id as SetId;
        }
        let ranges = class
            .iter()
            .map(|range| (range.start(), range.end()))
            .collect();
        *self.by_ranges.entry(ranges).or_insert_with(|| {
            self.sets.push(Set::new(class.clone(), self.unicode));
            (self.sets.len() - 1) as SetId
        })
    }
}

/// A rough set of what can come next: ASCII exactly, everything else as one, and the record's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Firsts([u64; 4]);

impl Firsts {
    pub(crate) const NONE: Firsts = Firsts([0; 4]);
    pub(crate) const ALL: Firsts = Firsts([!0; 4]);
    /// Symbols past ASCII are all looked up at 128 to 254, which leaves 255 for the end.
    const END: usize = 255;
    pub(crate) const ASCII: Firsts = Firsts([!0, !0, 0, 0]);
    pub(crate) const PAST_ASCII: Firsts = Firsts([0, 0, !0, !0 >> 1]);

    pub(crate) fn of(class: &ClassUnicode) -> Firsts {
        let mut firsts = if class.is_ascii() {
            Firsts::NONE
        } else {
            Firsts::PAST_ASCII
        };
        for range in class.iter().take_while(|range| range.start().is_ascii()) {
            for (word, base) in firsts.0.iter_mut().zip([0, 64]) {
                *word |=
                    boundaries::bits(range.start() as isize - base, range.end() as isize - base);
            }
        }
        firsts
    }

    pub(crate) fn of_ascii(test: impl Fn(char) -> bool, past_ascii: bool) -> Firsts {
        let mut firsts = if past_ascii {
            Firsts::PAST_ASCII
        } else {
            Firsts::NONE
        };
        for byte in (0..128u8).filter(|&byte| test(char::from(byte))) {
            firsts.0[usize::from(byte / 64)] |= 1 << (byte % 64);
        }
        firsts
    }

    pub(crate) fn with_end(mut self) -> Firsts {
        self.0[3] |= 1 << 63;
        self
    }

    pub(crate) fn or(self, other: Firsts) -> Firsts {
        Firsts(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub(crate) fn and(self, other: Firsts) -> Firsts {
        Firsts(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub(crate) fn without(self, other: Firsts) -> Firsts {
        Firsts(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    /// With whatever equals a member when case is ignored. `k` and `s` have cases past ASCII.
    pub(crate) fn with_other_cases(self) -> Firsts {
        let is_wide = self.and(Firsts::PAST_ASCII) != Firsts::NONE;
        let has = |symbol: char| {
            self.holds(symbol.to_ascii_lowercase() as u8)
                || self.holds(symbol.to_ascii_uppercase() as u8)
        };
        let test = |symbol: char| has(symbol) || (is_wide && "KkSs".contains(symbol));
        Firsts::of_ascii(test, is_wide || has('k') || has('s'))
    }

    /// Its members as bytes, with 255 for the record's end.
    pub(crate) fn indices(self) -> impl Iterator<Item = usize> {
        (0..4).flat_map(move |word| Boundaries::ones(self.0[word]).map(move |bit| 64 * word + bit))
    }

    /// Its members, if it has one or two and those are ASCII.
    pub(crate) fn few_bytes(self) -> Option<(u8, u8)> {
        let mut bytes = self.indices().map(|index| index as u8);
        let first = bytes.next()?;
        let second = bytes.next().unwrap_or(first);
        (second.is_ascii() && bytes.next().is_none()).then_some((first, second))
    }

    #[inline(always)]
    pub(crate) fn holds(&self, byte: u8) -> bool {
        let index = usize::from(byte).min(Firsts::END - 1);
        self.0[index / 64] >> (index % 64) & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn allow(&self, text: &Text, at: usize) -> bool {
        let index = text
            .bytes
            .get(at)
            .map_or(Firsts::END, |&byte| usize::from(byte).min(Firsts::END - 1));
        self.0[index / 64] >> (index % 64) & 1 != 0
    }
}
