//! References under `(?r)`, for which `k` is not the Kelvin sign, nor `s` the long s.
//!
//! The engines know one way to ignore case. So a search with such a reference reads those two
//! characters as symbols that have no other case, and its classes are changed to suit.

use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use super::classes::range;
use super::{Class, Node, Pattern};
use crate::text::decoding::{CASELESS, Decoding};
use crate::text::unicode;

/// Whether one of the character's cases is in ASCII and another is not.
pub(super) fn has_case_across_ascii(value: char) -> bool {
    matches!(value.to_ascii_lowercase(), 'k' | 's') || CASELESS.iter().any(|pair| pair.0 == value)
}

/// Whether all the letters that the patterns spell are capitals, and case is heeded in some.
pub(super) fn are_only_capitals(patterns: &[Pattern]) -> bool {
    let heeds_case = |node: &Node| match node {
        Node::Char { value, ignore_case } => value.is_ascii_uppercase() && !ignore_case,
        Node::Class(class) => ('A'..='Z').any(|capital| {
            let small = capital.to_ascii_lowercase();
            unicode::contains(class, capital) != unicode::contains(class, small)
        }),
        _ => false,
    };
    !patterns.iter().any(|pattern| pattern.spelled.lowercase)
        && (patterns.iter())
            .any(|pattern| pattern.spelled.uppercase && pattern.node.any(&heeds_case))
}

/// Rewrites trees for a [`Decoding`] that restricts case.
#[derive(Default)]
pub(super) struct Recoder {
    /// By address, classes and what they become.
    classes: FxHashMap<*const ClassUnicode, [Class; 2]>,
    characters: FxHashMap<(char, bool), Class>,
}

impl Recoder {
    pub(super) fn recode(&mut self, tree: &mut Node) {
        let decoding = Decoding {
            strict: false,
            restricts_case: true,
        };
        tree.each_mut(&mut |node| match *node {
            Node::Char { ref mut value, .. } if CASELESS.iter().any(|pair| pair.1 == *value) => {
                *value = decoding.symbol(*value);
            }
            Node::Char { value, ignore_case }
                if has_case_across_ascii(value) && (ignore_case || !value.is_ascii()) =>
            {
                let make = || recoded(&unicode::class_of(value, ignore_case, true));
                let class = self
                    .characters
                    .entry((value, ignore_case))
                    .or_insert_with(make);
                *node = Node::Class(Arc::clone(class));
            }
            Node::Class(ref mut class) => {
                let make = || [Arc::clone(class), recoded(class)];
                let [_, new] = self.classes.entry(Arc::as_ptr(class)).or_insert_with(make);
                *class = Arc::clone(new);
            }
            _ => {}
        });
    }
}

fn recoded(class: &ClassUnicode) -> Class {
    let only = |value| ClassUnicode::new([range(value, value)]);
    let mut new = class.clone();
    for (original, symbol) in CASELESS {
        match unicode::contains(class, original) {
            true => new.union(&only(symbol)),
            false => new.difference(&only(symbol)),
        }
    }
    Arc::new(new)
}
