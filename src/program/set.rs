//! Character sets in the form that is quick to ask.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use crate::syntax::{Class, Node};
use crate::text::Symbol;
use crate::unicode;

pub(crate) type SetId = u32;

#[derive(Clone)]
pub(crate) struct Set {
    pub(crate) class: Class,
    low: [bool; 256],
    stops: Stops,
}

/// Which bytes of a record held as bytes are outside the set.
#[derive(Clone, Copy)]
enum Stops {
    None,
    One(u8),
    Many,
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
        let mut outside =
            (0..=if unicode { 0x7F } else { 0xFF }).filter(|&byte: &u8| !low[usize::from(byte)]);
        let stops = match (outside.next(), outside.next()) {
            (None, _) => Stops::None,
            (Some(byte), None) => Stops::One(byte),
            _ => Stops::Many,
        };
        Set { class, low, stops }
    }

    #[inline(always)]
    pub(crate) fn contains(&self, symbol: impl Into<char>) -> bool {
        let symbol = symbol.into();
        self.low
            .get(symbol as usize)
            .copied()
            .unwrap_or_else(|| unicode::contains(&self.class, symbol))
    }

    /// About how many symbols [`Set::run`] reads in the time of one instruction.
    #[inline(always)]
    pub(crate) fn symbols_per_step<S: Symbol>(&self) -> usize {
        match (size_of::<S>(), self.stops) {
            (1, Stops::None) => 1 << 20,
            (1, Stops::One(_)) => 64,
            _ => 4,
        }
    }

    /// How many symbols at the start are members.
    #[inline(always)]
    pub(crate) fn run<S: Symbol>(&self, symbols: &[S]) -> usize {
        match (S::as_bytes(symbols), self.stops) {
            (Some(_), Stops::None) => None,
            (Some(bytes), Stops::One(stop)) if bytes.len() >= 16 => memchr::memchr(stop, bytes),
            _ => symbols.iter().position(|&symbol| !self.contains(symbol)),
        }
        .unwrap_or(symbols.len())
    }
}

/// The distinct sets of a pattern.
#[derive(Clone)]
pub(crate) struct Sets {
    sets: Vec<Set>,
    by_char: FxHashMap<(char, bool), SetId>,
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
            Node::Class(class) => Some(self.of_class(class)),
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
        // Large classes are shared by the parser, which spares comparing their ranges.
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
    const PAST_ASCII: Firsts = Firsts([0, 0, !0, !0 >> 1]);

    pub(crate) fn of(set: &Set) -> Firsts {
        let wide = set
            .class
            .ranges()
            .last()
            .is_some_and(|range| !range.end().is_ascii());
        Firsts::of_ascii(|symbol| set.contains(symbol), wide)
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

    #[inline(always)]
    pub(crate) fn allow<S: Symbol>(&self, symbols: &[S], at: usize) -> bool {
        let index = symbols.get(at).map_or(Firsts::END, |&symbol| {
            (symbol.into() as usize).min(Firsts::END - 1)
        });
        self.0[index / 64] >> (index % 64) & 1 != 0
    }
}
