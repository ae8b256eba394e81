//! An automaton that remembers its steps.
//!
//! A state is a set of nodes. Three kinds of event lead from one to the next: entering at a port,
//! learning that a guard holds at this boundary, and reading a letter. Each costs O(m) the first
//! time and one lookup after that. The memory is bounded: when it is full, all is forgotten.

use super::graph::{Graph, NodeId};
use super::nfa::{Nfa, NodeSets};
use super::view::Side;
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::{Boundaries, Direction, gather};

const MOST_BYTES: usize = 2 << 20;
const UNKNOWN: u32 = u32::MAX;

/// Where the state's row starts in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StateId(u32);

impl StateId {
    /// The empty set.
    pub(crate) const DEAD: StateId = StateId(0);
}

/// The boundaries at which a sweep enters the automaton.
#[derive(Clone, Copy)]
pub(crate) enum Entry<'b> {
    AtStart,
    Everywhere,
    ByPort(&'b [Boundaries]),
}

#[derive(Default)]
pub(crate) struct Dfa {
    pub(crate) nfa: Nfa,
    /// Whether a sweep may stop soon after it has first reached a way out.
    pub(crate) is_hasty: bool,
    /// A row has a column for each letter, then for each guard, then for each way in, and ends
    /// with a bit for each way out.
    table: Vec<u32>,
    first_guard: usize,
    first_in: usize,
    first_out: usize,
    row: usize,
    /// By row, the state's nodes and the guards that it knows to hold.
    sets: NodeSets,
    /// The set that is being made, and the nodes still to be added to it.
    set: Vec<u64>,
    stack: Vec<NodeId>,
    /// Steps spent on new states, and not yet paid for.
    work: usize,
}

impl Dfa {
    pub(crate) fn new(graph: &Graph, nfa: Nfa) -> Dfa {
        let first_guard = graph.letters();
        let first_in = first_guard + nfa.guards.len();
        let first_out = first_in + nfa.ins.len();
        let mut dfa = Dfa {
            first_guard,
            first_in,
            first_out,
            row: first_out + nfa.outs.len().div_ceil(32),
            set: vec![0; nfa.node_words() + nfa.guards.len().div_ceil(64)],
            nfa,
            ..Dfa::default()
        };
        dfa.intern();
        dfa
    }

    /// The automaton of [`Nfa::between`].
    pub(crate) fn between(
        graph: &Graph,
        direction: Direction,
        ins: &[NodeId],
        outs: &[NodeId],
    ) -> Dfa {
        Dfa::new(graph, Nfa::between(graph, direction, ins, outs))
    }

    /// The state of `self.set`.
    fn intern(&mut self) -> StateId {
        let (number, is_new) = self.sets.number(&self.set);
        if is_new {
            let first_out = self.table.len() + self.first_out;
            self.table.resize(first_out, UNKNOWN);
            let bit = |&node: &NodeId| (self.set[node as usize / 64] >> (node % 64)) as u32 & 1;
            let word = |outs: &[NodeId]| outs.iter().rfold(0, |word, out| word << 1 | bit(out));
            self.table.extend(self.nfa.outs.chunks(32).map(word));
            self.work += self.row / 8;
        }
        StateId(number * self.row as u32)
    }

    /// The state's nodes.
    pub(crate) fn nodes(&self, state: StateId) -> &[u64] {
        &self.sets.get(state.0 / self.row as u32)[..self.nfa.node_words()]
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
        let old = self.sets.get(state.0 / self.row as u32);
        let nodes = self.nfa.node_words();
        self.set.fill(0);
        if column < self.first_guard {
            self.nfa.read(graph, old, column as u32, &mut self.stack);
        } else {
            self.stack.extend(Nfa::members(&old[..nodes]));
            self.set[nodes..].copy_from_slice(&old[nodes..]);
            let guard = column - self.first_guard;
            match column.checked_sub(self.first_in) {
                Some(port) => self.stack.push(self.nfa.ins[port]),
                None => self.set[nodes + guard / 64] |= 1 << (guard % 64),
            }
        }
        let (added, is_blocked) = self.nfa.close(&mut self.set, &mut self.stack);
        if !is_blocked {
            // No later guard can change anything, so the state need not recall the earlier ones.
            self.set[nodes..].fill(0);
        }
        self.work += 8 + added + self.set.len() / 2;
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
        let row = &self.table[state.0 as usize..][..self.row];
        let words = row[self.first_out..].iter().enumerate();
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
        if self.work > 0 && 4 * self.table.len() + 8 * self.sets.words.len() > MOST_BYTES {
            self.forget(&mut kept.into_iter());
        }
        meter.spend(steps + std::mem::take(&mut self.work))
    }

    #[cold]
    fn forget(&mut self, kept: &mut dyn Iterator<Item = &mut StateId>) {
        let old = std::mem::take(&mut self.sets);
        self.table.clear();
        self.set.fill(0);
        self.intern();
        for state in kept {
            self.set.copy_from_slice(old.get(state.0 / self.row as u32));
            *state = self.intern();
        }
    }

    /// Gives for each way out the boundaries at which it is reached. O(nm), and a few instructions
    /// a symbol once warm.
    pub(crate) fn sweep(
        &mut self,
        side: Side,
        entry: Entry,
        meter: &mut Meter,
    ) -> Outcome<Vec<Boundaries>> {
        let length = side.letters.len();
        let mut outs = vec![Boundaries::default(); self.nfa.outs.len()];
        outs.iter_mut().for_each(|out| out.reset(length + 1));
        let (mut state, mut states) = (StateId::DEAD, [StateId::DEAD; 64]);
        // The column of each way in and each guard, with those of 64 boundaries at which it applies.
        let mut events: Vec<(usize, u64)> = Vec::new();
        for index in 0..(length + 1).div_ceil(64) {
            let entered = |port: usize| match entry {
                Entry::AtStart => u64::from(index == 0),
                Entry::Everywhere => !0,
                Entry::ByPort(sets) => sets[port].words()[index],
            };
            let ins = (self.first_in..self.first_out).zip((0..).map(entered));
            events.clear();
            events.extend(ins.filter(|event| event.1 != 0));
            if state == StateId::DEAD && events.is_empty() {
                continue;
            }
            let guards = self.nfa.guards.iter().map(|&guard| side.word(guard, index));
            let guards = (self.first_guard..).zip(guards);
            events.extend(guards.filter(|event| event.1 != 0));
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
            let found = self.note(&states[..count], index, &mut outs);
            self.tidy([&mut state], count + events.len() + outs.len(), meter)?;
            if self.is_hasty && found {
                break;
            }
        }
        Ok(outs)
    }

    /// Turns the states at 64 boundaries into one word for each way out, and says if any is set.
    fn note(&self, states: &[StateId], index: usize, outs: &mut [Boundaries]) -> bool {
        let mut any = 0;
        for (group, outs) in outs.chunks_mut(8).enumerate() {
            let mut bytes = [0; 64];
            let (column, shift) = (self.first_out + group / 4, group % 4 * 8);
            for (byte, state) in bytes.iter_mut().zip(states) {
                *byte = (self.table[state.0 as usize + column] >> shift) as u8;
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
