//! What a node of the graph stands for: an instruction, and what is known of the captures.

use std::rc::Rc;

use super::class::{Checked, Refusal};
use crate::pattern::program::{Pc, Variable};

/// What is known of a capture, or of a group that is open.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// Exactly this text, so far.
    Text(Rc<[char]>),
    /// An open group that has to stay empty.
    Empty,
    /// The non-empty text that the block of this number stands for.
    Held(usize),
    /// Any text, but no reference may be crossed.
    Uncopied,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Config {
    pub(super) pc: Pc,
    /// Symbols that this instruction has taken.
    pub(super) taken: u32,
    /// Enclosing loops with groups that have matched nothing in this round.
    pub(super) empty_rounds: u32,
    /// Lookaheads still to come that the last place of a block answers for.
    pub(super) answered: usize,
    /// Sorted. A group that is not listed is unset, or no longer needed.
    pub(super) known: Vec<(Variable, Value)>,
}

impl Config {
    /// The start of an instruction, with nothing known.
    pub(super) fn bare(pc: Pc) -> Config {
        Config {
            pc,
            ..Config::default()
        }
    }

    /// The start of another instruction, with the same known.
    pub(super) fn at(&self, pc: Pc) -> Config {
        let mut moved = self.clone();
        (moved.pc, moved.taken) = (pc, 0);
        moved
    }

    pub(super) fn get(&self, variable: Variable) -> Option<&Value> {
        let entry = self.known.iter().find(|entry| entry.0 == variable);
        entry.map(|entry| &entry.1)
    }

    /// Checks that a block's group is not in the way of another: all that is known is `allowed`.
    pub(super) fn check_alone(&self, group: u32, allowed: impl Fn(Variable) -> bool) -> Checked {
        let mut others = self.known.iter().filter(|entry| !allowed(entry.0));
        let other = others.find_map(|entry| entry.0.group());
        other.map_or(Ok(()), |other| Err(Refusal::Overlap(group, other)))
    }

    pub(super) fn with(mut self, variable: Variable, value: Value) -> Config {
        match self.known.binary_search_by_key(&variable, |entry| entry.0) {
            Ok(index) => self.known[index].1 = value,
            Err(index) => self.known.insert(index, (variable, value)),
        }
        self
    }
}
