//! The interval tree of a gap: whether the text between any two boundaries matches it.
//!
//! Two boundaries part at exactly one node of a binary tree over the record, at the level of the
//! highest bit in which they differ. For each boundary in a node's left half the tree keeps the
//! automaton's nodes that it leads to at the middle, and for each in the right half the nodes at
//! the middle that lead to it. The text between matches if the two sets meet. Bille, Gørtz and
//! Jessen, section 5.
//!
//! A half is built when first needed, in one pass that carries equal sets as one: O(size × k) for
//! k different sets at a time, which is never more than running from each boundary.

use std::ops::Range;

use super::Reading;
use crate::engine::automaton::{Dfa, Graph, Nfa, NodeSets, StateId};
use crate::meter::{Meter, Outcome};

const UNBUILT: u32 = u32::MAX;

/// A level, a port and a boundary. A gap has as many ports in as out.
type Slot = (usize, usize, usize);

#[derive(Default)]
pub(super) struct Tree {
    /// The automaton in the gap's direction, and against it.
    pub(super) along: Dfa,
    against: Option<Dfa>,
    /// By level and port, then by boundary: the number of a set, or [`UNBUILT`].
    tables: Vec<Vec<u32>>,
    pub(super) sets: NodeSets,
    /// While a half is built: each distinct state with the first start that is in it, and for
    /// each start an earlier one that it has merged with.
    classes: Vec<(StateId, u32)>,
    leaders: Vec<u32>,
}

/// The level of the node at which two different boundaries part.
#[inline]
pub(super) fn level(a: usize, b: usize) -> usize {
    (a ^ b).ilog2() as usize
}

impl Tree {
    pub(super) fn new(graph: &Graph, nfa: Nfa) -> Tree {
        Tree {
            along: Dfa::new(graph, nfa),
            ..Tree::default()
        }
    }

    /// Forgets the last record.
    pub(super) fn clear(&mut self) {
        self.tables.iter_mut().for_each(Vec::clear);
        self.sets = NodeSets::default();
    }

    /// Whether the text of a span leads from the first port in to the first out.
    pub(super) fn joins(
        &mut self,
        reading: Reading,
        span: Range<usize>,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        let level = level(span.start, span.end);
        let left = self.set(reading, (level, 0, span.start), meter)?;
        let right = self.set(reading, (level, 0, span.end), meter)?;
        Ok(meet(self.sets.get(left), self.sets.get(right)))
    }

    /// The number of the set at the middle of the node at this level, for a port at this boundary.
    #[inline]
    pub(super) fn set(&mut self, reading: Reading, slot: Slot, meter: &mut Meter) -> Outcome<u32> {
        let (level, port, at) = slot;
        let table = level * self.along.nfa.ins.len() + port;
        match self.tables.get(table).and_then(|table| table.get(at)) {
            None | Some(&UNBUILT) => self.build(reading, table, slot, meter)?,
            Some(_) => {}
        }
        Ok(self.tables[table][at])
    }

    /// Fills a table for the half of a node in which the boundary lies.
    #[cold]
    fn build(
        &mut self,
        (subject, direction): Reading,
        table: usize,
        (level, port, at): Slot,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (last, first, size) = (subject.text.len(), at >> level << level, 1 << level);
        if self.tables.len() <= table {
            self.tables.resize(table + 1, Vec::new());
        }
        let table = &mut self.tables[table];
        if table.is_empty() {
            meter.claim(4 * (last + 1))?;
            table.resize(last + 1, UNBUILT);
        }
        // A right half is a left half of the mirrored record, whose last start is the middle.
        let is_left = at & size == 0;
        let (dfa, direction, starts) = if is_left {
            (&mut self.along, direction, first..first + size)
        } else {
            let reversed = || Dfa::new(subject.graph, self.along.nfa.reversed());
            let dfa = self.against.get_or_insert_with(reversed);
            let starts = last.saturating_sub(first + size - 1)..last - first + 1;
            (dfa, direction.opposite(), starts)
        };
        let side = subject.side(direction);
        let middle = if is_left { starts.end } else { starts.end - 1 };
        let (classes, leaders) = (&mut self.classes, &mut self.leaders);
        classes.clear();
        leaders.clear();
        for at in starts.start..=middle {
            if starts.contains(&at) {
                classes.push((dfa.enter(side, StateId::DEAD, port), leaders.len() as u32));
                leaders.push(leaders.len() as u32);
            }
            for (state, _) in classes.iter_mut() {
                *state = dfa.settle(side, *state, at);
            }
            classes.sort_unstable();
            classes.dedup_by(|later, earlier| {
                if later.0 == earlier.0 {
                    leaders[later.1 as usize] = earlier.1;
                }
                later.0 == earlier.0
            });
            for (state, _) in classes.iter_mut().filter(|_| at < middle) {
                *state = dfa.read(side, *state, at);
            }
            let steps = 2 * classes.len();
            dfa.tidy(classes.iter_mut().map(|class| &mut class.0), steps, meter)?;
        }
        let boundary = |start: u32| match is_left {
            true => starts.start + start as usize,
            false => last - starts.start - start as usize,
        };
        for &(state, start) in classes.iter() {
            let (number, is_new) = self.sets.number(dfa.nodes(state));
            table[boundary(start)] = number;
            if is_new {
                meter.claim(size_of_val(dfa.nodes(state)) + 8)?;
            }
        }
        for (start, &leader) in (0..).zip(leaders.iter()) {
            table[boundary(start)] = table[boundary(leader)];
        }
        Ok(())
    }
}

/// Whether two sets have a member in common.
#[inline]
pub(super) fn meet(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}
