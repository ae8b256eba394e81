//! The part of unfolding that makes blocks, their lookaheads, and the regions that they stand in.

use std::cmp::Reverse;
use std::rc::Rc;
use std::sync::Arc;

use super::class::Refusal;
use super::config::{Config, Value};
use super::graph::{Block, Ends, Fact, Guard, Label, Lookahead, NodeId, Region};
use super::lookaheads::{self, Fixed};
use super::unfold::Unfolder;
use crate::pattern::program::{Pc, SetId, Variable};
use crate::text::unicode;

/// Lookaheads with references nest at most this deep, which bounds the recursion over them.
const DEEPEST: usize = 16;

/// A block whose places are still being found.
pub(super) struct Draft {
    pub(super) block: Block,
    /// The instruction that opens its group.
    opening: Pc,
    /// If it holds the references of a lookahead, that.
    owner: Option<Owner>,
}

#[derive(Clone, Copy)]
struct Owner {
    block: usize,
    place: usize,
    is_negated: bool,
    uncopied: Guard,
    ends: Ends,
    depth: usize,
}

impl Unfolder<'_> {
    pub(super) fn open(
        &mut self,
        config: &Config,
        node: NodeId,
        group: u32,
        next: Pc,
    ) -> Result<(), Refusal> {
        let (facts, opening) = (&self.groups[group as usize], Variable::Opening(group));
        let opened = |value: Value| config.at(next).with(opening, value);
        if facts.few_values().is_some() || !self.liveness.at(next).contains(&opening) {
            self.link(node, Label::Empty, opened(Value::Text(Rc::new([]))));
            return Ok(());
        }
        config.check_alone(group, |_| false)?;
        if facts.lengths.min == 0 {
            self.link(node, Label::Empty, opened(Value::Empty));
        }
        let uncopied = self.node(opened(Value::Uncopied));
        let inside = self.node(opened(Value::Held(self.blocks.len())));
        let (before, end, after) = (self.fresh(false), self.fresh(true), self.fresh(true));
        self.edges.extend([
            (node, Label::Empty, uncopied),
            (node, Label::Empty, before),
            (before, Label::Bridge, inside),
            (end, Label::Bridge, after),
        ]);
        let ignore_case = facts.copied_ignoring_case;
        let alphabet = self.groups.copy_alphabet(group as usize, ignore_case);
        let block = Block {
            group,
            ignore_case,
            lengths: facts.lengths,
            alphabet: self.sets.of_class(&Arc::new(alphabet)),
            open: node,
            uncopied,
            inside: (inside, end),
            places: vec![(before, after)],
            lookaheads: Vec::new(),
        };
        self.blocks.push(Draft {
            block,
            opening: config.pc,
            owner: None,
        });
        Ok(())
    }

    pub(super) fn close(
        &mut self,
        config: &Config,
        node: NodeId,
        group: u32,
        next: Pc,
    ) -> Result<(), Refusal> {
        let closed = |value: Value| config.at(next).with(Variable::Capture(group), value);
        match config.get(Variable::Opening(group)) {
            None => self.link(node, Label::Empty, config.at(next)),
            Some(Value::Empty) => self.link(node, Label::Empty, closed(Value::Text(Rc::new([])))),
            Some(&Value::Held(block)) => {
                config.check_alone(group, |variable| variable == Variable::Opening(group))?;
                self.edges
                    .push((node, Label::Empty, self.blocks[block].block.inside.1));
                self.leave(block, 0, closed(Value::Held(block)))?;
            }
            Some(value) => self.link(node, Label::Empty, closed(value.clone())),
        }
        Ok(())
    }

    /// A reference to a block's group.
    pub(super) fn copy(
        &mut self,
        config: &Config,
        before: NodeId,
        block: usize,
        next: Pc,
    ) -> Result<(), Refusal> {
        let Block {
            group, alphabet, ..
        } = self.blocks[block].block;
        config.check_alone(group, |variable| matches!(variable, Variable::Capture(_)))?;
        let after = self.stand_in(before, alphabet);
        let places = &mut self.blocks[block].block.places;
        places.push((before, after));
        let (place, next) = (places.len() - 1, config.at(next));
        self.leave(
            block,
            place,
            Config {
                empty_rounds: 0,
                ..next
            },
        )
    }

    /// Adds what outlines read in place of a copy, which is any non-empty text of the alphabet, and
    /// gives the node after it.
    fn stand_in(&mut self, before: NodeId, alphabet: SetId) -> NodeId {
        let (first, last, after) = (self.fresh(true), self.fresh(true), self.fresh(true));
        self.edges.extend([
            (before, Label::Bridge, first),
            (first, Label::Symbol(alphabet), last),
            (last, Label::Symbol(alphabet), last),
            (last, Label::Bridge, after),
        ]);
        after
    }

    /// Goes on from the end of a place, which answers for the lookaheads that are sure to follow.
    fn leave(&mut self, block: usize, place: usize, next: Config) -> Result<(), Refusal> {
        let current = &self.blocks[block].block;
        let (after, fixed) = (
            current.places[place].1,
            lookaheads::fixed(self.program, self.liveness, next.pc, current.group),
        );
        let answered = fixed.len();
        self.link(after, Label::Empty, Config { answered, ..next });
        fixed
            .into_iter()
            .try_for_each(|fixed| self.lookahead(block, place, fixed))
    }

    fn lookahead(&mut self, block: usize, place: usize, fixed: Fixed) -> Result<(), Refusal> {
        let Block {
            group, alphabet, ..
        } = self.blocks[block].block;
        let depth = self.blocks[block].owner.map_or(1, |owner| owner.depth + 1);
        if depth > DEEPEST || self.is_too_large(fixed.distance) {
            return Err(Refusal::TooLarge);
        }
        let before = self.fresh(false);
        let after = self.stand_in(before, alphabet);
        let (any, mut last) = (self.any_symbol(), after);
        for _ in 0..fixed.distance {
            let next = self.fresh(true);
            self.edges.push((last, any, next));
            last = next;
        }
        let held = Value::Held(self.blocks.len());
        let body = Config::bare(fixed.body).with(Variable::Capture(group), held);
        self.link(last, Label::Empty, body);
        let end = self.node(Config::bare(self.scope_ends[&fixed.scope]));
        let uncopied = Guard {
            fact: self.facts.len() as u32,
            value: true,
        };
        self.facts.push(Fact::Look {
            behind: false,
            ends: (after, end),
            scope: fixed.scope,
            region: None,
        });
        let owner = Owner {
            block,
            place,
            is_negated: fixed.is_negated,
            uncopied,
            ends: self.ends((before, end)),
            depth,
        };
        let block = Block {
            places: vec![(before, after)],
            lookaheads: Vec::new(),
            ..self.blocks[block].block
        };
        self.blocks.push(Draft {
            block,
            opening: fixed.scope,
            owner: Some(owner),
        });
        Ok(())
    }

    fn any_symbol(&mut self) -> Label {
        Label::Symbol(self.sets.of_class(&Arc::new(unicode::everything())))
    }

    fn ends(&mut self, of_match: (NodeId, NodeId)) -> Ends {
        let (any, lead, trail) = (self.any_symbol(), self.fresh(false), self.fresh(false));
        self.edges.extend([
            (lead, any, lead),
            (lead, Label::Empty, of_match.0),
            (of_match.1, Label::Empty, trail),
            (trail, any, trail),
        ]);
        Ends {
            of_match,
            of_record: (lead, trail),
        }
    }

    /// The finished blocks, and the regions of a pattern with these ends.
    pub(super) fn regions(&mut self, ends: (NodeId, NodeId)) -> (Vec<Block>, Vec<Region>) {
        let mut scopes: Vec<(Pc, Pc)> = self
            .scope_ends
            .iter()
            .map(|(&scope, &end)| (scope, end))
            .collect();
        scopes.sort_unstable();
        let mut blocks = Vec::new();
        // A lookahead's block is made after its owner.
        while let Some(Draft {
            block,
            opening,
            owner,
        }) = self.blocks.pop()
        {
            let Some(owner) = owner else {
                let later = &scopes[scopes.partition_point(|bounds| bounds.0 < opening)..];
                let scope = later.iter().find(|bounds| bounds.1 < opening);
                blocks.push((scope.map_or(Pc::MAX, |bounds| bounds.0), opening, block));
                continue;
            };
            self.blocks[owner.block].block.lookaheads.push(Lookahead {
                place: owner.place,
                is_negated: owner.is_negated,
                uncopied: owner.uncopied,
                block,
                ends: owner.ends,
            });
        }
        // The program is compiled from its end, so later groups have lesser instructions.
        blocks.sort_unstable_by_key(|&(scope, opening, _)| (scope, Reverse(opening)));
        let within = |scope: Pc| {
            blocks.partition_point(|entry| entry.0 < scope)
                ..blocks.partition_point(|entry| entry.0 <= scope)
        };
        let mut regions = Vec::new();
        for fact in 0..self.facts.len() {
            if let Fact::Look {
                behind,
                ends,
                scope,
                ..
            } = self.facts[fact]
                && !within(scope).is_empty()
            {
                let region = Some(regions.len());
                self.facts[fact] = Fact::Look {
                    behind,
                    ends,
                    scope,
                    region,
                };
                regions.push(Region {
                    ends: self.ends(ends),
                    blocks: within(scope),
                });
            }
        }
        regions.push(Region {
            ends: self.ends(ends),
            blocks: within(Pc::MAX),
        });
        (blocks.into_iter().map(|entry| entry.2).collect(), regions)
    }
}
