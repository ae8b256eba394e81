//! From a syntax tree to the strings of which every match holds one.

use rustc_hash::FxHashMap;

use super::needle::Needle;
use crate::pattern::syntax::Node;
use crate::text::{decoding, unicode};

/// A class with more members than this is seldom rare.
const MOST_MEMBERS: usize = 4;
/// Bytes of a string that count towards its rarity. More change no choice.
const TELLING: usize = 8;

/// Strings of which one is needed. Without any, nothing can match.
#[derive(Default)]
pub(crate) struct Required {
    pub(super) needles: Vec<Needle>,
    /// Spellings of their characters that have another length: the Kelvin sign for `k` if case is
    /// ignored, or the byte 0xE9 for `é`. A record that holds one may match without a needle.
    pub(super) odd: Vec<Vec<u8>>,
}

impl Required {
    /// A guess at the share of places at which one of the strings starts.
    pub(crate) fn rate(&self) -> f32 {
        let rate = |needle: &Needle| -> f32 {
            let telling = 0..needle.bytes.len().min(TELLING);
            telling.map(|index| needle.frequency(index)).product()
        };
        self.needles.iter().map(rate).sum()
    }

    /// Whether finding any of the strings is enough for a match.
    pub(crate) fn is_enough(&self) -> bool {
        self.needles.iter().all(|needle| needle.is_enough)
    }

    /// For a pattern that asks for more than the node does.
    pub(crate) fn not_enough(mut self) -> Required {
        for needle in &mut self.needles {
            needle.is_enough = false;
        }
        self
    }

    fn add_odd(&mut self, spellings: &[Vec<u8>]) {
        for odd in spellings {
            if !self.odd.contains(odd) {
                self.odd.push(odd.clone());
            }
        }
    }
}

/// How else a character can be spelled.
#[derive(Default)]
struct Spellings {
    same_length: Vec<Vec<u8>>,
    odd: Vec<Vec<u8>>,
}

pub(crate) struct Extractor {
    unicode: bool,
    /// By character, and whether it ignores case. `None` is for a symbol that text can spell in
    /// ways that depend on the decoding.
    spellings: FxHashMap<(char, bool), Option<Spellings>>,
}

impl Extractor {
    pub(crate) fn new(unicode: bool) -> Extractor {
        let spellings = FxHashMap::default();
        Extractor { unicode, spellings }
    }

    /// The rarest strings that it finds.
    pub(crate) fn required(&mut self, node: &Node) -> Option<Required> {
        match node {
            Node::Alternate(branches) => {
                let mut all = Required::default();
                for branch in branches {
                    let strings = self.required(branch)?;
                    all.needles.extend(strings.needles);
                    all.add_odd(&strings.odd);
                }
                Some(all)
            }
            Node::Class(class) => {
                let members = unicode::members(class, MOST_MEMBERS)?.into_iter();
                let ignore_case = false;
                let character = |value| Node::Char { value, ignore_case };
                self.required(&Node::Alternate(members.map(character).collect()))
            }
            Node::Group { node, .. } | Node::Repeat { node, min: 1, .. } => self.required(node),
            Node::Repeat { node, min, .. } if *min > 1 && self.is_plain(node) => {
                let run = vec![Node::clone(node); TELLING.min(*min as usize)];
                Some(self.spell(&run).not_enough())
            }
            Node::Look { negated: true, .. } => None,
            Node::Atomic(node) | Node::Repeat { node, min: 2.., .. } | Node::Look { node, .. } => {
                self.required(node).map(Required::not_enough)
            }
            Node::Concat(_) | Node::Char { .. } => self.rarest(node.parts()),
            _ => None,
        }
    }

    /// Of what the parts of a concatenation need, the rarest. Characters in a row make one string.
    fn rarest(&mut self, parts: &[Node]) -> Option<Required> {
        let (mut rest, mut best) = (parts, None::<(f32, Required)>);
        while let [first, ..] = rest {
            let length = rest.iter().take_while(|node| self.is_plain(node)).count();
            let strings = match first {
                _ if length > 0 => Some(self.spell(&rest[..length])),
                Node::Char { .. } => None,
                _ => self.required(first),
            };
            if length.max(1) == parts.len() {
                return strings;
            }
            rest = &rest[length.max(1)..];
            if let Some(strings) = strings
                && let rate = strings.rate()
                && best.as_ref().is_none_or(|best| rate < best.0)
            {
                best = Some((rate, strings));
            }
        }
        best.map(|best| best.1.not_enough())
    }

    fn is_plain(&mut self, node: &Node) -> bool {
        match *node {
            Node::Char { value, ignore_case } => {
                value.is_ascii() || !self.unicode || self.spellings(value, ignore_case).is_some()
            }
            _ => false,
        }
    }

    fn spellings(&mut self, value: char, ignore_case: bool) -> Option<&Spellings> {
        let make = || {
            let mut spellings = Spellings::default();
            let class = unicode::class_of(value, ignore_case, true);
            for case in class.iter().flat_map(|range| range.start()..=range.end()) {
                match unicode::stray_byte(case) {
                    Some(byte) => spellings.odd.push(vec![byte]),
                    None => decoding::has_one_spelling(case).then_some(())?,
                }
                let bytes = case.to_string().into_bytes();
                if bytes.len() != value.len_utf8() {
                    spellings.odd.push(bytes);
                } else if case != value && !case.is_ascii() {
                    spellings.same_length.push(bytes);
                }
            }
            Some(spellings)
        };
        let entry = self.spellings.entry((value, ignore_case));
        entry.or_insert_with(make).as_ref()
    }

    /// The needle for some plain characters.
    fn spell(&mut self, characters: &[Node]) -> Required {
        let (mut needle, mut required) = (Needle::default(), Required::default());
        let (mut is_strict, mut cases) = (false, Vec::new());
        needle.bytes.reserve_exact(characters.len());
        for node in characters {
            let Node::Char { value, ignore_case } = *node else {
                unreachable!("only characters are plain");
            };
            let start = needle.bytes.len();
            needle.folds |= ignore_case && value.is_ascii_alphabetic();
            is_strict |= !ignore_case && value.is_ascii_alphabetic();
            if !self.unicode || value.is_ascii() {
                needle.bytes.push(value as u8);
            } else {
                needle.bytes.extend(value.encode_utf8(&mut [0; 4]).bytes());
            }
            // In ASCII only these two have a case that is not.
            if self.unicode
                && (!value.is_ascii() || (ignore_case && matches!(value, 'K' | 'S' | 'k' | 's')))
                && let Some(spellings) = self.spellings(value, ignore_case)
            {
                required.add_odd(&spellings.odd);
                let numbered = spellings.same_length.iter().cloned().enumerate();
                cases.extend(numbered.map(|(number, case)| (number, start, case)));
            }
        }
        for (number, start, case) in cases {
            if number == needle.others.len() {
                needle.others.push(needle.bytes.clone());
            }
            needle.others[number][start..start + case.len()].copy_from_slice(&case);
        }
        let spans_records = needle.bytes.iter().any(|byte| b"\0\n\r".contains(byte));
        needle.is_enough = !(spans_records || needle.folds && is_strict);
        required.needles.push(needle);
        required
    }
}
