//! One string to search for, in all its cases.

use super::Hit;
use crate::text::{frequency, unicode};

#[derive(Clone, Default)]
pub(super) struct Needle {
    pub(super) bytes: Vec<u8>,
    /// Whether its ASCII letters ignore case.
    pub(super) folds: bool,
    /// Strings of the same length, in which each character past ASCII has another of its cases.
    pub(super) others: Vec<Vec<u8>>,
    /// Whether it is one byte, which counts only where it is no part of valid UTF-8.
    pub(super) is_stray: bool,
    /// Whether finding it is enough for a match.
    pub(super) is_enough: bool,
    pub(super) pattern: Option<u32>,
}

impl Needle {
    /// For a spelling of a character that no other needle allows for.
    pub(super) fn odd(bytes: Vec<u8>) -> Needle {
        Needle {
            is_stray: bytes.len() == 1 && !bytes.is_ascii(),
            bytes,
            ..Needle::default()
        }
    }

    pub(super) fn has_one_form(&self) -> bool {
        !self.folds && self.others.is_empty() && !self.is_stray
    }

    /// The bytes that can stand at an index, some perhaps twice.
    pub(super) fn forms(&self, index: usize) -> impl Iterator<Item = u8> + Clone {
        let spelled = self.bytes[index];
        let others = self.others.iter().map(move |other| other[index]);
        let case = (self.folds && spelled.is_ascii_alphabetic()).then_some(spelled ^ 0x20);
        let others = others.filter(move |&other| other != spelled);
        [spelled].into_iter().chain(case).chain(others)
    }

    /// A guess at the share of places at which the byte at an index stands.
    pub(super) fn frequency(&self, index: usize) -> f32 {
        self.forms(index).map(frequency::of_byte).sum()
    }

    pub(super) fn hit(&self, at: usize) -> Hit {
        Hit {
            at,
            pattern: self.pattern.map(|pattern| pattern as usize),
            is_match: self.is_enough,
        }
    }

    /// Whether it starts at an offset, and how many bytes an automaton reads in the time that took.
    #[inline]
    pub(super) fn is_at(&self, text: &[u8], start: usize) -> (bool, usize) {
        let Some(there) = text.get(start..start + self.bytes.len()) else {
            return (false, 2);
        };
        let fold = if self.folds { 0x20 } else { 0 };
        let is_same = |&(&spelled, &byte): &(&u8, &u8)| {
            spelled == byte || (spelled ^ byte == fold && spelled.is_ascii_alphabetic())
        };
        let common = self.bytes.iter().zip(there).take_while(is_same).count();
        let is_there = match there.get(common) {
            None => !self.is_stray || is_stray(text, start),
            Some(byte) => !byte.is_ascii() && !self.others.is_empty() && self.is_a_case_of(there),
        };
        let cost = 2 + common / 2 + self.others.len() * there.len() / 8;
        (is_there, cost)
    }

    /// Whether each character of the text is one of the cases of its own.
    fn is_a_case_of(&self, text: &[u8]) -> bool {
        let mut at = 0;
        while let Some(&first) = self.bytes.get(at) {
            let span = at..at + (first.leading_ones() as usize).max(1);
            let is_same = |form: &Vec<u8>| form[span.clone()] == text[span.clone()];
            let is_folded = self.folds && first.is_ascii() && first.eq_ignore_ascii_case(&text[at]);
            if !(is_folded || is_same(&self.bytes) || self.others.iter().any(is_same)) {
                return false;
            }
            at = span.end;
        }
        true
    }
}

/// Whether no character of several bytes covers the offset.
fn is_stray(text: &[u8], at: usize) -> bool {
    let covers = |start: usize| {
        let length = unicode::decode(&text[start..]).1;
        length > 1 && start + length > at
    };
    !(at.saturating_sub(3)..=at).any(covers)
}
