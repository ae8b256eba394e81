//! The search that no text can slow down, by Aho and Corasick's automaton.

use std::ops::ControlFlow;

use aho_corasick::{AhoCorasick, AhoCorasickKind};

use super::Hit;
use super::needle::Needle;

/// The automaton folds only ASCII, so it gets a string's start in up to so many spellings.
const MOST_SPELLINGS: usize = 16;

pub(super) struct Automaton {
    /// `None` if the strings are too long for it, so that every place counts as a hit.
    automaton: Option<AhoCorasick>,
    /// By its string, the needle's index.
    needles: Vec<u32>,
    /// Whether each of its hits is one of the needle.
    is_exact: bool,
}

fn spellings(needle: &Needle) -> Vec<Vec<u8>> {
    if needle.others.is_empty() {
        return vec![needle.bytes.clone()];
    }
    let (mut all, mut at) = (vec![Vec::new()], 0);
    while let Some(first) = needle.bytes.get(at) {
        let end = at + (first.leading_ones() as usize).max(1);
        let forms = needle.others.iter().chain([&needle.bytes]);
        let mut cases = Vec::from_iter(forms.map(|form| &form[at..end]));
        cases.sort_unstable();
        cases.dedup();
        if all.len() * cases.len() > MOST_SPELLINGS {
            break;
        }
        let longer =
            |head: &Vec<u8>| Vec::from_iter(cases.iter().map(|case| [head, *case].concat()));
        (all, at) = (all.iter().flat_map(longer).collect(), end);
    }
    all
}

impl Automaton {
    pub(super) fn new(needles: &[Needle], tabled: usize) -> Automaton {
        let (mut strings, mut indices) = (Vec::new(), Vec::new());
        for (index, needle) in needles.iter().enumerate() {
            strings.extend(spellings(needle));
            indices.resize(strings.len(), index as u32);
        }
        // Left to itself it makes a table for up to 100 strings, however long they are.
        let kind = match strings.iter().map(Vec::len).sum::<usize>() <= tabled {
            true => AhoCorasickKind::DFA,
            false => AhoCorasickKind::ContiguousNFA,
        };
        let automaton = AhoCorasick::builder()
            .kind(Some(kind))
            .ascii_case_insensitive(needles.iter().any(|needle| needle.folds))
            .build(strings);
        let is_like_first = |needle: &Needle| {
            needle.folds == needles[0].folds && needle.others.is_empty() && !needle.is_stray
        };
        Automaton {
            automaton: automaton.ok(),
            needles: indices,
            is_exact: needles.iter().all(is_like_first),
        }
    }

    pub(super) fn scan(
        &self,
        needles: &[Needle],
        text: &[u8],
        mut found: impl FnMut(Hit) -> ControlFlow<Hit>,
    ) -> ControlFlow<Hit> {
        let Some(automaton) = &self.automaton else {
            return (0..text.len()).try_for_each(|at| found(Needle::default().hit(at)));
        };
        for string in automaton.find_overlapping_iter(text) {
            let needle = &needles[self.needles[string.pattern().as_usize()] as usize];
            if self.is_exact || needle.is_at(text, string.start()).0 {
                found(needle.hit(string.end() - 1))?;
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_long_strings_take_memory_in_proportion_to_their_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let needle = |_| Needle {
            bytes: (0..10_000).map(|_| rng.alphanumeric() as u8).collect(),
            ..Needle::default()
        };
        let needles: Vec<Needle> = (0..100).map(needle).collect();
        let automaton = Automaton::new(&needles, 16 << 10);
        assert!(automaton.automaton.as_ref().unwrap().memory_usage() < 32 << 20);
        let text = [b"--", &needles[7].bytes[..]].concat();
        let hit = automaton.scan(&needles, &text, ControlFlow::Break);
        assert_eq!(hit.break_value().map(|hit| hit.at), Some(10_001));
    }
}
