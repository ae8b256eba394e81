//! An automaton that remembers its steps.
//!
//! A state is a set of nodes. Three kinds of event lead from one to the next: entering at a port,
//! learning that a guard holds at this boundary, and reading a letter. Each costs O(m) the first
//! time and one lookup after that. The memory is bounded: when it is full, all is forgotten.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::graph::{Graph, NodeId};
use super::nfa::Nfa;
use super::view::Side;
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::{Boundaries, gather};

const MOST_BYTES: usize = 2 << 20;
const UNKNOWN: u32 = u32::MAX;

/// Where the state's row starts in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StateId(u32);

impl StateId {
    /// The empty set.
    pub(crate) const DEAD: StateId = StateId(0);
}

pub(crate) struct Dfa {
    pub(crate) nfa: Nfa,
    /// A row has a column for each letter, then for each guard, then for each way in, and ends
    /// with a bit for each way out.
    table: Vec<u32>,
    first_guard: usize,
    first_in: usize,
    first_out: usize,
    row: usize,
    sets: Vec<u64>,
    words: usize,
    numbers: HashTable<u32>,
    set: Vec<u64>,
    stack: Vec<NodeId>,
    events: Vec<(usize, u64)>,
    /// Steps spent on new states, and not yet paid for.
    work: usize,
}

impl Dfa {
    pub(crate) fn new(graph: &Graph, nfa: Nfa) -> Dfa {
        let first_guard = graph.letters();
        let first_in = first_guard + nfa.guards.len();
        let first_out = first_in + nfa.ins.len();
        let words = nfa.node_words() + nfa.guards.len().div_ceil(64);
        let mut dfa = Dfa {
            table: Vec::new(),
            first_guard,
            first_in,
            first_out,
            row: first_out + nfa.outs.len().div_ceil(32),
            sets: Vec::new(),
            words,
            numbers: HashTable::new(),
            set: vec![0; words],
            stack: Vec::new(),
            events: Vec::new(),
            work: 0,
            nfa,
        };
        dfa.intern();
        dfa
    }

    /// The state of `self.set`.
    fn intern(&mut self) -> StateId {
        let Dfa {
            sets, words, set, ..
        } = self;
        let set_of = |number: u32| &sets[number as usize * *words..][..*words];
        let hash = FxBuildHasher.hash_one(set.as_slice());
        if let Some(&number) = self.numbers.find(hash, |&number| set_of(number) == set) {
            return StateId(number * self.row as u32);
        }
        let (number, state) = (self.numbers.len() as u32, self.table.len());
        self.numbers.insert_unique(hash, number, |&number| {
            FxBuildHasher.hash_one(set_of(number))
        });
        sets.extend_from_slice(set);
        self.table.resize(state + self.first_out, UNKNOWN);
        let is_in = |node: NodeId| (set[node as usize / 64] >> (node % 64)) as u32 & 1;
        self.table.extend(self.nfa.outs.chunks(32).map(|outs| {
            outs.iter()
                .rev()
                .fold(0, |bits, &node| bits << 1 | is_in(node))
        }));
        self.work += self.row / 8;
        StateId(state as u32)
    }

    fn whole_set(&self, state: StateId) -> std::ops::Range<usize> {
        let start = state.0 as usize / self.row * self.words;
        start..start + self.words
    }

    /// The state's nodes.
    pub(crate) fn nodes(&self, state: StateId) -> &[u64] {
        &self.sets[self.whole_set(state)][..self.nfa.node_words()]
    }

    #[inline(always)]
    fn next(&mut self, graph: &Graph, state: StateId, column: usize) -> StateId {
        match self.table[state.0 as usize + column] {
            UNKNOWN => self.learn(graph, state, column),
            next => StateId(next),
        }
    }

    #[cold]
    fn learn(&mut self, graph: &Graph, state: StateId, column: usize) -> StateId {
        let (old, nodes) = (&self.sets[self.whole_set(state)], self.nfa.node_words());
        self.set.fill(0);
        if column < self.first_guard {
            self.nfa.read(graph, old, column as u32, &mut self.stack);
        } else {
            self.stack.extend(Nfa::members(&old[..nodes]));
            self.set[nodes..].copy_from_slice(&old[nodes..]);
            match column.checked_sub(self.first_in) {
                Some(port) => self.stack.push(self.nfa.ins[port]),
                None => {
                    self.set[nodes + (column - self.first_guard) / 64] |=
                        1 << ((column - self.first_guard) % 64)
                }
            }
        }
        let (added, is_blocked) = self.nfa.close(&mut self.set, &mut self.stack);
        if !is_blocked {
            // No later guard can change anything, so the state need not recall the earlier ones.
            self.set[nodes..].fill(0);
        }
        self.work += 8 + added + self.words / 2;
        let next = self.intern();
        self.table[state.0 as usize + column] = next.0;
        next
    }

    /// Adds a way in. At each boundary this comes before [`Dfa::settle`].
    #[inline(always)]
    pub(crate) fn enter(&mut self, side: Side, state: StateId, port: usize) -> StateId {
        self.next(side.graph, state, self.first_in + port)
    }

    /// Crosses the guards that hold at the boundary.
    #[inline(always)]
    pub(crate) fn settle(&mut self, side: Side, mut state: StateId, at: usize) -> StateId {
        for index in 0..self.nfa.guards.len() {
            if side.holds(self.nfa.guards[index], at) {
                state = self.next(side.graph, state, self.first_guard + index);
            }
        }
        state
    }

    /// Reads the symbol after the boundary.
    #[inline(always)]
    pub(crate) fn read(&mut self, side: Side, state: StateId, at: usize) -> StateId {
        self.next(side.graph, state, side.letters[at] as usize)
    }

    /// The ports at which the state can be left.
    #[inline(always)]
    pub(crate) fn outs(&self, state: StateId) -> impl Iterator<Item = usize> {
        let words = self.table[state.0 as usize + self.first_out..state.0 as usize + self.row]
            .iter()
            .enumerate();
        words.flat_map(|(index, &word)| {
            Boundaries::ones(word.into()).map(move |bit| index * 32 + bit)
        })
    }

    /// Pays for `steps` and for new states. If the memory is full it forgets all states but `kept`,
    /// which get new values.
    #[inline]
    pub(crate) fn tidy<'s>(
        &mut self,
        kept: impl IntoIterator<Item = &'s mut StateId>,
        steps: usize,
        meter: &mut Meter,
    ) -> Outcome<()> {
        if self.work > 0
            && size_of_val(self.table.as_slice()) + size_of_val(self.sets.as_slice()) > MOST_BYTES
        {
            self.forget(&mut kept.into_iter());
        }
        meter.spend(steps + std::mem::take(&mut self.work))
    }

    #[cold]
    fn forget(&mut self, kept: &mut dyn Iterator<Item = &mut StateId>) {
        let old = std::mem::take(&mut self.sets);
        self.table.clear();
        self.numbers.clear();
        self.set.fill(0);
        self.intern();
        for state in kept {
            let set = self.whole_set(*state);
            self.set.copy_from_slice(&old[set]);
            *state = self.intern();
        }
    }

    /// Enters at each port on the boundaries that `ins` gives for it, and notes for each way out
    /// the boundaries at which it is reached. With `hasty`, it stops soon after the first.
    /// O(nm), and a few instructions a symbol once warm.
    pub(crate) fn sweep<'b>(
        &mut self,
        side: Side,
        ins: impl Fn(usize) -> &'b Boundaries,
        outs: &mut [Boundaries],
        hasty: bool,
        meter: &mut Meter,
    ) -> Outcome<()> {
        let length = side.letters.len();
        outs.iter_mut().for_each(|out| out.reset(length + 1));
        let (mut state, mut states) = (StateId::DEAD, [StateId::DEAD; 64]);
        let mut events = std::mem::take(&mut self.events);
        for index in 0..(length + 1).div_ceil(64) {
            events.clear();
            events.extend(
                (0..self.nfa.ins.len())
                    .map(|port| (self.first_in + port, ins(port).words()[index]))
                    .filter(|event| event.1 != 0),
            );
            if state == StateId::DEAD && events.is_empty() {
                continue;
            }
            let guards = (self.first_guard..).zip(&self.nfa.guards);
            events.extend(
                guards
                    .map(|(column, &guard)| (column, side.word(guard, index)))
                    .filter(|event| event.1 != 0),
            );
            let busy = events.iter().fold(0, |busy, event| busy | event.1);
            let letters = &side.letters[index * 64..length.min(index * 64 + 64)];
            let count = 64.min(letters.len() + 1);
            for (bit, kept) in states[..count].iter_mut().enumerate() {
                if busy >> bit & 1 != 0 {
                    for &(column, _) in events.iter().filter(|event| event.1 >> bit & 1 != 0) {
                        state = self.next(side.graph, state, column);
                    }
                }
                *kept = state;
                if let Some(&letter) = letters.get(bit) {
                    state = self.next(side.graph, state, letter as usize);
                }
            }
            let found = self.note(&states[..count], index, outs);
            self.tidy([&mut state], count + events.len() + outs.len(), meter)?;
            if hasty && found {
                break;
            }
        }
        self.events = events;
        Ok(())
    }

    /// Turns the states at 64 boundaries into one word for each way out, and says if any is set.
    fn note(&self, states: &[StateId], index: usize, outs: &mut [Boundaries]) -> bool {
        let mut any = 0;
        for (group, outs) in outs.chunks_mut(8).enumerate() {
            let mut bytes = [0; 64];
            for (byte, state) in bytes.iter_mut().zip(states) {
                *byte = (self.table[state.0 as usize + self.first_out + group / 4]
                    >> (group % 4 * 8)) as u8;
            }
            for (port, out) in outs.iter_mut().enumerate() {
                let word = gather(&bytes, port);
                out.words_mut()[index] = word;
                any |= word;
            }
        }
        any != 0
    }
}
