//! A record as automata read it: letters, and facts about boundaries, from either end.
//!
//! Reading backwards is reading the mirrored record with a reversed automaton, so all other code
//! is written for one direction only.

use super::dfa::{Dfa, Entry};
use super::graph::{Fact, Graph, Guard};
use crate::meter::{Meter, Outcome};
use crate::pattern::program::Letter;
use crate::pattern::syntax::Assertion;
use crate::text::Text;
use crate::text::boundaries::Boundaries;
use crate::text::boundaries::Direction::{self, Backward, Forward};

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

    /// The number of boundaries.
    #[inline(always)]
    pub(crate) fn boundaries(&self) -> usize {
        self.letters.len() + 1
    }
}

/// What tells where a lookaround holds.
enum Body {
    Regular(Box<Dfa>),
    /// It holds blocks, and is the region of this number.
    Region(usize),
}

pub(crate) struct View {
    /// Both by direction.
    letters: [Vec<Letter>; 2],
    facts: [Vec<Boundaries>; 2],
    /// Each lookaround after those inside it: its fact, the direction of its sweep, and its body.
    looks: Vec<(usize, Direction, Body)>,
}

impl View {
    pub(crate) fn new(graph: &Graph) -> View {
        let mut looks = Vec::new();
        let mut regions = (0..).zip(&graph.regions).peekable();
        for (number, fact) in graph.facts.iter().enumerate() {
            let Fact::Look(look) = fact else { continue };
            // A sweep tells where ways end, so what looks ahead is swept backwards.
            let direction = if look.behind { Forward } else { Backward };
            let (first, last) = direction.order(look.ends);
            let body = match regions.next_if(|(_, region)| region.fact == Some(number)) {
                Some((region, _)) => Body::Region(region),
                None => Body::Regular(Box::new(Dfa::between(graph, direction, &[first], &[last]))),
            };
            looks.push((look.scope, (number, direction, body)));
        }
        looks.sort_by_key(|look| look.0);
        View {
            letters: Default::default(),
            facts: [(); 2].map(|()| vec![Boundaries::default(); graph.facts.len()]),
            looks: looks.into_iter().map(|look| look.1).collect(),
        }
    }

    #[inline]
    pub(crate) fn side<'v>(&'v self, graph: &'v Graph, direction: Direction) -> Side<'v> {
        Side {
            graph,
            letters: &self.letters[direction as usize],
            facts: &self.facts[direction as usize],
        }
    }

    /// Turns to a new record. Each assertion and each lookaround costs one pass. `search` finds where
    /// the matches of a region end, when it is read in one direction.
    pub(crate) fn read(
        &mut self,
        graph: &Graph,
        text: Text,
        meter: &mut Meter,
        mut search: impl FnMut(usize, Direction, &View, &mut Meter) -> Outcome<Boundaries>,
    ) -> Outcome<()> {
        meter.claim(text.len().saturating_mul(32 + graph.facts.len()) / 4)?;
        meter.spend(text.len() / 2)?;
        let [forward, backward] = &mut self.letters;
        let symbols = text.symbols(0..text.len());
        forward.clear();
        forward.extend(symbols.map(|symbol| graph.alphabet.letter(symbol)));
        backward.clear();
        backward.extend(forward.iter().rev());
        self.find_assertions(graph, text);
        for index in 0..self.looks.len() {
            let (fact, direction, ref mut body) = self.looks[index];
            let letters = &self.letters[direction as usize];
            let facts = &self.facts[direction as usize];
            let side = Side {
                graph,
                letters,
                facts,
            };
            let found = match *body {
                Body::Regular(ref mut dfa) => dfa.sweep(side, Entry::Everywhere, meter)?.remove(0),
                Body::Region(region) => search(region, direction, self, meter)?,
            };
            self.facts[direction.opposite() as usize][fact].mirror(&found);
            self.facts[direction as usize][fact] = found;
        }
        Ok(())
    }

    fn find_assertions(&mut self, graph: &Graph, text: Text) {
        let ([forward, backward], count) = (&mut self.facts, text.len() + 1);
        for ((fact, holds), mirrored) in graph.facts.iter().zip(forward).zip(backward) {
            match *fact {
                Fact::Look(_) => continue,
                Fact::Assert(Assertion::StartRecord) => holds.only(count, 0),
                Fact::Assert(Assertion::EndRecord) => holds.only(count, text.len()),
                Fact::Assert(assertion) => {
                    holds.reset(count);
                    let members = (0..count).filter(|&at| text.holds(assertion, at));
                    members.for_each(|at| holds.insert(at));
                }
            }
            mirrored.mirror(holds);
        }
    }
}

/// The same boundaries, counted from the record's other end.
pub(crate) fn mirrored(set: &Boundaries) -> Boundaries {
    let mut mirrored = Boundaries::default();
    mirrored.mirror(set);
    mirrored
}
