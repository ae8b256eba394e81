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

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::engine::automaton::{Dfa, Graph, Nfa, Side, StateId};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Direction;

/// The record in the gap's direction and against it.
#[derive(Clone, Copy)]
pub(super) struct Sides<'v> {
    pub(super) along: Side<'v>,
    pub(super) against: Side<'v>,
}

impl Sides<'_> {
    /// For sides that go in this direction, those that go backwards.
    #[inline]
    pub(super) fn backwards(self, direction: Direction) -> Self {
        let (against, along) = direction.order((self.along, self.against));
        Sides { along, against }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Half {
    Left,
    Right,
}

pub(super) struct Tree {
    pub(super) along: Dfa,
    against: Option<Dfa>,
    ports: usize,
    /// By level and port, then by boundary: the number of a set, or 0 if it is not yet built.
    tables: Vec<Vec<u32>>,
    /// The distinct sets, numbered from 1.
    sets: Vec<u64>,
    numbers: HashTable<u32>,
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
            ports: nfa.ins.len().max(nfa.outs.len()),
            along: Dfa::new(graph, nfa),
            against: None,
            tables: Vec::new(),
            sets: Vec::new(),
            numbers: HashTable::new(),
            classes: Vec::new(),
            leaders: Vec::new(),
        }
    }

    /// Forgets the last record.
    pub(super) fn clear(&mut self) {
        self.tables.iter_mut().for_each(Vec::clear);
        self.sets.clear();
        self.numbers.clear();
    }

    /// The set at the middle of the node at this level, for a port at this boundary.
    #[inline]
    pub(super) fn set(
        &mut self,
        sides: Sides,
        level: usize,
        port: usize,
        at: usize,
        meter: &mut Meter,
    ) -> Outcome<&[u64]> {
        let table = level * self.ports + port;
        if self
            .tables
            .get(table)
            .and_then(|table| table.get(at))
            .is_none_or(|&number| number == 0)
        {
            self.build(sides, level, port, at, meter)?;
        }
        let words = self.along.nfa.node_words();
        Ok(&self.sets[(self.tables[table][at] as usize - 1) * words..][..words])
    }

    /// Whether the text between two boundaries leads from the first port in to the first out.
    pub(super) fn joins(
        &mut self,
        sides: Sides,
        from: usize,
        to: usize,
        scratch: &mut Vec<u64>,
        meter: &mut Meter,
    ) -> Outcome<bool> {
        scratch.clear();
        scratch.extend_from_slice(self.set(sides, level(from, to), 0, from, meter)?);
        Ok(meet(
            scratch,
            self.set(sides, level(from, to), 0, to, meter)?,
        ))
    }

    #[cold]
    fn build(
        &mut self,
        sides: Sides,
        level: usize,
        port: usize,
        at: usize,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let (last, first, size) = (sides.along.letters.len(), at >> level << level, 1 << level);
        self.tables
            .resize_with(self.tables.len().max((level + 1) * self.ports), Vec::new);
        let table = &mut self.tables[level * self.ports + port];
        if table.is_empty() {
            meter.claim(4 * (last + 1))?;
            table.resize(last + 1, 0);
        }
        // A right half is a left half of the mirrored record, whose last start is the middle.
        let half = if at & size == 0 {
            Half::Left
        } else {
            Half::Right
        };
        let (dfa, side, starts, middle) = match half {
            Half::Left => (
                &mut self.along,
                sides.along,
                first..first + size,
                first + size,
            ),
            Half::Right => {
                let dfa = self
                    .against
                    .get_or_insert_with(|| Dfa::new(sides.along.graph, self.along.nfa.reversed()));
                (
                    dfa,
                    sides.against,
                    last - last.min(first + size - 1)..last - first + 1,
                    last - first,
                )
            }
        };
        self.classes.clear();
        self.leaders.clear();
        for at in starts.start..=middle {
            if starts.contains(&at) {
                self.classes.push((
                    dfa.enter(side, StateId::DEAD, port),
                    self.leaders.len() as u32,
                ));
                self.leaders.push(self.leaders.len() as u32);
            }
            self.classes
                .iter_mut()
                .for_each(|class| class.0 = dfa.settle(side, class.0, at));
            self.classes.sort_unstable();
            self.classes.dedup_by(|later, earlier| {
                if later.0 == earlier.0 {
                    self.leaders[later.1 as usize] = earlier.1;
                }
                later.0 == earlier.0
            });
            if at < middle {
                self.classes
                    .iter_mut()
                    .for_each(|class| class.0 = dfa.read(side, class.0, at));
            }
            let steps = 2 * self.classes.len();
            dfa.tidy(
                self.classes.iter_mut().map(|class| &mut class.0),
                steps,
                meter,
            )?;
        }
        let boundary = |start: u32| {
            if half == Half::Left {
                starts.start + start as usize
            } else {
                last - starts.start - start as usize
            }
        };
        for &(state, start) in &self.classes {
            let (set, count) = (dfa.nodes(state), self.numbers.len() as u32);
            let set_of =
                |number: &u32| &self.sets[(*number as usize - 1) * set.len()..][..set.len()];
            let entry = self.numbers.entry(
                FxBuildHasher.hash_one(set),
                |number| set_of(number) == set,
                |number| FxBuildHasher.hash_one(set_of(number)),
            );
            let number = *entry.or_insert(count + 1).get();
            table[boundary(start)] = number;
            if number > count {
                self.sets.extend_from_slice(set);
                meter.claim(size_of_val(set) + 8)?;
            }
        }
        for (start, &leader) in (0..).zip(&self.leaders) {
            table[boundary(start)] = table[boundary(leader)];
        }
        Ok(())
    }
}

#[inline]
pub(super) fn meet(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}
