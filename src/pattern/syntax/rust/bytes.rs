//! Characters and bytes in one pattern.
//!
//! The engines take a text as characters or as bytes, never both. Under `(?-u)` a part may match a
//! byte of a character, so a search with such a part is read again for a text of bytes, and each
//! of its characters becomes its UTF-8.

use std::sync::{Arc, LazyLock};

use regex_syntax::hir::ClassUnicode;
use regex_syntax::utf8::{Utf8Range, Utf8Sequences};
use rustc_hash::FxHashMap;

use crate::pattern::syntax::case::has_case_across_ascii;
use crate::pattern::syntax::classes::{Named, range};
use crate::pattern::syntax::fault::Parse;
use crate::pattern::syntax::parser::{Parser, alternate, concat};
use crate::pattern::syntax::{Assertion, Class, Node, idiom};
use crate::text::decoding::INVALID_BYTES;
use crate::text::unicode;

impl Parser<'_> {
    pub(super) fn rust_literal(&mut self, start: usize, value: char) -> Parse<Node> {
        if INVALID_BYTES.contains(&value) {
            return Ok(self.byte_literal(value as u8));
        }
        self.spell(value);
        let Self { flags, unicode, .. } = *self;
        let ignore_case = flags.ignore_case && (value.is_ascii() || !flags.bytes);
        let is_special = has_case_across_ascii(value) || !value.is_ascii();
        Ok(match (unicode, flags.bytes) {
            (true, true) if ignore_case && is_special => {
                Node::Class(self.store.cases_in_ascii(value))
            }
            (false, false) if ignore_case && is_special => {
                let node = in_utf8(&unicode::class_of(value, true, true));
                self.spend_on(start, &node).map(|()| node)?
            }
            (false, _) if !value.is_ascii() => {
                let bytes = value.to_string().into_bytes().into_iter();
                concat(bytes.map(|byte| idiom::character(byte.into())).collect())
            }
            _ => Node::Char { value, ignore_case },
        })
    }

    pub(super) fn byte_literal(&mut self, byte: u8) -> Node {
        self.rust.needs_bytes = true;
        self.spell(byte.into());
        idiom::character(byte.into())
    }

    /// The class is of bytes under `(?-u)`, and else of characters.
    pub(super) fn class_node(&mut self, start: usize, class: Class) -> Parse<Node> {
        self.rust.needs_bytes |= self.flags.bytes && !class.is_ascii();
        if self.unicode || self.flags.bytes || class.is_ascii() {
            return Ok(Node::Class(class));
        }
        let node = in_utf8(&class);
        self.spend_on(start, &node).map(|()| node)
    }

    pub(super) fn rust_word_edge(&mut self, start: usize, assertion: Assertion) -> Parse<Node> {
        let node = match (self.unicode, self.flags.bytes) {
            (true, false) | (false, true) => return Ok(Node::Assert(assertion)),
            (true, true) => {
                idiom::word_edge(assertion, &Node::Class(Named::Word.class(false, false)))
            }
            (false, false) => word_edge_in_bytes(assertion),
        };
        self.spend_on(start, &node).map(|()| node)
    }
}

/// An assertion about Unicode's words, for a text of bytes. It never holds inside a character.
pub(in crate::pattern::syntax) fn word_edge_in_bytes(assertion: Assertion) -> Node {
    static WORD: LazyLock<Node> = LazyLock::new(|| in_utf8(&Named::Word.class(false, true)));
    let edge = idiom::word_edge(assertion, &WORD);
    if matches!(
        assertion,
        Assertion::WordBoundary | Assertion::WordStart | Assertion::WordEnd
    ) {
        return edge;
    }
    let bytes = |low, high| Node::Class(Arc::new(ClassUnicode::new([range(low, high)])));
    let splits = Node::Concat(vec![
        idiom::after(bytes('\u{80}', '\u{FF}')),
        bytes('\u{80}', '\u{BF}'),
    ]);
    Node::Concat(vec![idiom::not_before(splits), edge])
}

/// The UTF-8 of each member, as a trie.
fn in_utf8(class: &ClassUnicode) -> Node {
    let sequences = class
        .iter()
        .flat_map(|range| Utf8Sequences::new(range.start(), range.end()));
    let sequences: Vec<_> = sequences.collect();
    let ranges: Vec<_> = sequences
        .iter()
        .map(|sequence| sequence.as_slice())
        .collect();
    trie(&ranges, &mut FxHashMap::default())
}

/// The sequences are sorted, and their first ranges are equal or do not overlap.
fn trie(sequences: &[&[Utf8Range]], classes: &mut FxHashMap<Vec<(u8, u8)>, Class>) -> Node {
    let (mut ends, mut branches) = (Vec::new(), Vec::new());
    let class = |bytes: Vec<(u8, u8)>, classes: &mut FxHashMap<_, Class>| {
        let make = |bytes: &Vec<(u8, u8)>| {
            let ranges = bytes
                .iter()
                .map(|&(low, high)| range(low.into(), high.into()));
            Arc::new(ClassUnicode::new(ranges))
        };
        Node::Class(Arc::clone(classes.entry(bytes).or_insert_with_key(make)))
    };
    for alike in sequences.chunk_by(|one, other| one[0] == other[0]) {
        let first = (alike[0][0].start, alike[0][0].end);
        if alike[0].len() == 1 {
            ends.push(first);
        } else {
            let rests: Vec<_> = alike.iter().map(|sequence| &sequence[1..]).collect();
            branches.push(Node::Concat(vec![
                class(vec![first], classes),
                trie(&rests, classes),
            ]));
        }
    }
    if !ends.is_empty() || branches.is_empty() {
        branches.insert(0, class(ends, classes));
    }
    alternate(branches)
}
