//! Makes the [`View`] of a record. Each assertion and each lookaround costs one pass.

use super::dfa::Dfa;
use super::graph::{Fact, Graph};
use super::nfa::Nfa;
use super::view::View;
use crate::meter::{Meter, Outcome};
use crate::pattern::syntax::Assertion;
use crate::text::boundaries::{Boundaries, Direction};
use crate::text::unicode;
use crate::text::{self, Text};

pub(crate) struct ViewBuilder {
    /// Each lookaround after those inside it: its fact, its direction and its body.
    looks: Vec<(usize, Direction, Body)>,
    everywhere: Boundaries,
    found: Boundaries,
    words: Boundaries,
}

enum Body {
    Regular(Box<Dfa>),
    /// The number of its region.
    Blocks(usize),
}

impl ViewBuilder {
    pub(crate) fn new(graph: &Graph) -> ViewBuilder {
        let mut looks = Vec::new();
        for (index, &fact) in graph.facts.iter().enumerate() {
            if let Fact::Look {
                behind,
                ends,
                scope,
                region,
            } = fact
            {
                // A sweep tells where ways end, so what looks ahead is swept backwards.
                let direction = if behind {
                    Direction::Forward
                } else {
                    Direction::Backward
                };
                let (first, last) = direction.order(ends);
                let body = region.map(Body::Blocks).unwrap_or_else(|| {
                    let nfa = Nfa::between(graph, direction, &[first], &[last]);
                    Body::Regular(Box::new(Dfa::new(graph, nfa)))
                });
                looks.push((scope, (index, direction, body)));
            }
        }
        looks.sort_by_key(|look| look.0);
        let looks = looks.into_iter().map(|look| look.1).collect();
        ViewBuilder {
            looks,
            everywhere: Boundaries::default(),
            found: Boundaries::default(),
            words: Boundaries::default(),
        }
    }

    /// `search` finds where the matches of a region end, when it is read in one direction.
    pub(crate) fn build(
        &mut self,
        graph: &Graph,
        text: Text,
        view: &mut View,
        meter: &mut Meter,
        mut search: impl FnMut(usize, Direction, &View, &mut Boundaries, &mut Meter) -> Outcome<()>,
    ) -> Outcome<()> {
        meter.claim(text.len().saturating_mul(32 + graph.facts.len()) / 4)?;
        meter.spend(text.len() / 2)?;
        view.facts
            .iter_mut()
            .for_each(|facts| facts.resize_with(graph.facts.len(), Boundaries::default));
        self.read(graph, text, view);
        for (fact, direction, body) in &mut self.looks {
            match body {
                Body::Regular(dfa) => {
                    self.everywhere.fill_with(text.len() + 1, |_| !0);
                    let found = std::slice::from_mut(&mut self.found);
                    dfa.sweep(
                        view.side(graph, *direction),
                        |_| &self.everywhere,
                        found,
                        false,
                        meter,
                    )?;
                }
                Body::Blocks(region) => search(*region, *direction, view, &mut self.found, meter)?,
            }
            view.facts[*direction as usize][*fact].copy(&self.found);
            view.facts[direction.opposite() as usize][*fact].mirror(&self.found);
        }
        Ok(())
    }

    fn read(&mut self, graph: &Graph, text: Text, view: &mut View) {
        let [forward, backward] = &mut view.letters;
        forward.clear();
        forward.extend(
            text.symbols(0..text.len())
                .map(|symbol| graph.alphabet.letter(symbol)),
        );
        backward.clear();
        backward.extend(forward.iter().rev());
        let ([forward, backward], count) = (&mut view.facts, text.len() + 1);
        let mut knows_words = false;
        for ((fact, holds), mirrored) in graph.facts.iter().zip(forward).zip(backward) {
            match *fact {
                Fact::Look { .. } => continue,
                Fact::Assert(Assertion::StartRecord) => holds.only(count, 0),
                Fact::Assert(Assertion::EndRecord) => holds.only(count, text.len()),
                Fact::Assert(assertion) if text::holds_between(assertion, 0, 0).is_some() => {
                    if !std::mem::replace(&mut knows_words, true) {
                        self.words.fill_before(text.len(), |at| {
                            text.get(at)
                                .is_some_and(|symbol| unicode::is_word(symbol, text.unicode))
                        });
                    }
                    holds.between(&self.words, |before, after| {
                        text::holds_between(assertion, before, after).unwrap_or(0)
                    });
                }
                Fact::Assert(assertion) => {
                    holds.reset(count);
                    (0..count)
                        .filter(|&at| text.holds(assertion, at))
                        .for_each(|at| holds.insert(at));
                }
            }
            mirrored.mirror(holds);
        }
    }
}
