//! A record as automata read it: letters, and facts about boundaries, from either end.
//!
//! Reading backwards is reading the mirrored record with a reversed automaton, so all other code
//! is written for one direction only.

use super::graph::{Graph, Guard};
use crate::pattern::program::Letter;
use crate::text::boundaries::{Boundaries, Direction};

/// The record in one direction.
#[derive(Clone, Copy)]
pub(crate) struct Side<'v> {
    pub(crate) graph: &'v Graph,
    pub(crate) letters: &'v [Letter],
    facts: &'v [Boundaries],
}

impl Side<'_> {
    #[inline(always)]
    pub(crate) fn holds(&self, guard: Guard, at: usize) -> bool {
        self.facts[guard.fact as usize].contains(at) == guard.value
    }

    /// Where the guard holds among 64 boundaries. Bits past the last boundary mean nothing.
    #[inline(always)]
    pub(crate) fn word(&self, guard: Guard, index: usize) -> u64 {
        self.facts[guard.fact as usize].words()[index] ^ if guard.value { 0 } else { !0 }
    }

    /// Whether the guard holds anywhere.
    pub(crate) fn holds_somewhere(&self, guard: Guard) -> bool {
        !guard.value || !self.facts[guard.fact as usize].is_empty()
    }

    /// The number of boundaries.
    #[inline(always)]
    pub(crate) fn boundaries(&self) -> usize {
        self.letters.len() + 1
    }
}

#[derive(Default)]
pub(crate) struct View {
    pub(super) letters: [Vec<Letter>; 2],
    pub(super) facts: [Vec<Boundaries>; 2],
}

impl View {
    #[inline]
    pub(crate) fn side<'v>(&'v self, graph: &'v Graph, direction: Direction) -> Side<'v> {
        Side {
            graph,
            letters: &self.letters[direction as usize],
            facts: &self.facts[direction as usize],
        }
    }
}
