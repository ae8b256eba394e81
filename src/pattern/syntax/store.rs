//! The classes that patterns build, kept so that each is built once, and the memory they may take.

use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashMap;

use super::Class;
use super::classes::{Folding, negate, range};
use super::fault::{Fault, Parse};
use crate::text::decoding::INVALID_BYTES;
use crate::text::unicode;

/// The most memory for the parts of the trees that can be far larger than their text.
const MAX_MEBIBYTES: usize = 256;

/// What a bracket expression lists.
#[derive(Default)]
pub(super) struct Members {
    pub(super) negated: bool,
    pub(super) folding: Folding,
    /// What is written out, and so is subject to case folding.
    pub(super) ranges: Vec<(char, char)>,
    /// Named classes, which are never folded.
    pub(super) classes: Vec<Class>,
}

/// `Members` with each class known by its address, which is its own for as long as the store lasts.
type BracketKey = ([bool; 2], Folding, Vec<(char, char)>, Vec<Address>);
type Address = *const ClassUnicode;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Intersection,
    Difference,
    SymmetricDifference,
}

/// Serves all the patterns of one search.
#[derive(Default)]
pub(super) struct Store {
    /// By name, and whether negated.
    pub(super) properties: FxHashMap<(String, bool), Class>,
    brackets: FxHashMap<BracketKey, Class>,
    /// By address, classes and what they are without invalid bytes.
    valid: FxHashMap<Address, [Class; 2]>,
    cases_in_ascii: FxHashMap<char, Class>,
    results: FxHashMap<(Address, Operator, Address), Class>,
    /// Nodes that were copied to give loops Rust's meaning.
    pub(super) copied: usize,
    bytes_spent: usize,
}

impl Store {
    /// The class of the bracket expression at `open`.
    pub(super) fn bracket(&mut self, open: usize, members: Members, unicode: bool) -> Parse<Class> {
        let Members {
            negated,
            folding,
            ranges,
            mut classes,
        } = members;
        classes.sort_unstable_by_key(Arc::as_ptr);
        classes.dedup_by_key(|class| Arc::as_ptr(class));
        if let ([], [only], false) = (&*ranges, &*classes, negated) {
            return Ok(Arc::clone(only));
        }
        let addresses = classes.iter().map(Arc::as_ptr).collect();
        let key = ([negated, unicode], folding, ranges, addresses);
        if let Some(class) = self.brackets.get(&key) {
            return Ok(Arc::clone(class));
        }

        let mut class = ClassUnicode::new(key.2.iter().map(|&(low, high)| range(low, high)));
        let mut work = folding.apply(&mut class, unicode);
        let named = classes.iter().flat_map(|named| named.iter().copied());
        work += classes
            .iter()
            .map(|named| named.ranges().len())
            .sum::<usize>();
        class.union(&ClassUnicode::new(named));
        if negated {
            negate(&mut class, unicode);
        }
        // A set's vector keeps the room that it needed while it was built.
        self.spend(open, 4 * work * size_of::<ClassUnicodeRange>())?;
        let class = Arc::new(class);
        self.brackets.insert(key, Arc::clone(&class));
        Ok(class)
    }

    pub(super) fn operate(
        &mut self,
        at: usize,
        left: &Class,
        operator: Operator,
        right: &Class,
    ) -> Parse<Class> {
        let key = (Arc::as_ptr(left), operator, Arc::as_ptr(right));
        if let Some(class) = self.results.get(&key) {
            return Ok(Arc::clone(class));
        }
        self.spend(
            at,
            4 * (size_of_val(left.ranges()) + size_of_val(right.ranges())),
        )?;
        let mut class = ClassUnicode::clone(left);
        match operator {
            Operator::Intersection => class.intersect(right),
            Operator::Difference => class.difference(right),
            Operator::SymmetricDifference => class.symmetric_difference(right),
        }
        Ok(Arc::clone(
            self.results.entry(key).or_insert(Arc::new(class)),
        ))
    }

    pub(super) fn keep_property(
        &mut self,
        at: usize,
        key: (String, bool),
        class: ClassUnicode,
    ) -> Parse<Class> {
        self.spend(at, 4 * size_of_val(class.ranges()))?;
        Ok(Arc::clone(
            self.properties.entry(key).or_insert(Arc::new(class)),
        ))
    }

    /// The character, with its other case if both are ASCII.
    pub(super) fn cases_in_ascii(&mut self, value: char) -> Class {
        let make = || Arc::new(unicode::class_of(value, true, false));
        Arc::clone(self.cases_in_ascii.entry(value).or_insert_with(make))
    }

    pub(super) fn without_invalid_bytes(&mut self, at: usize, class: &Class) -> Parse<Class> {
        if let Some([_, valid]) = self.valid.get(&Arc::as_ptr(class)) {
            return Ok(Arc::clone(valid));
        }
        let (first, last) = INVALID_BYTES.into_inner();
        let overlaps = |range: &ClassUnicodeRange| range.start() <= last && first <= range.end();
        let mut valid = Arc::clone(class);
        if class.iter().any(overlaps) {
            self.spend(at, 4 * size_of_val(class.ranges()))?;
            Arc::make_mut(&mut valid).difference(&ClassUnicode::new([range(first, last)]));
        }
        let both = [Arc::clone(class), Arc::clone(&valid)];
        self.valid.insert(Arc::as_ptr(class), both);
        Ok(valid)
    }

    pub(super) fn spend(&mut self, at: usize, bytes: usize) -> Parse<()> {
        self.bytes_spent += bytes;
        if self.bytes_spent > MAX_MEBIBYTES << 20 {
            let message =
                format!("the pattern would compile to more than the limit of {MAX_MEBIBYTES} MiB");
            return Err(Fault::too_large(at, message));
        }
        Ok(())
    }
}
