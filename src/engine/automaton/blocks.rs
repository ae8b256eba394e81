//! The part of unfolding that makes blocks, their lookaheads, and the regions that they stand in.

use std::cmp::Reverse;
use std::rc::Rc;
use std::sync::Arc;

use super::class::{Checked, Refusal};
use super::config::{Config, Value};
use super::graph::{Block, Ends, Fact, Guard, Label, Lookahead, NodeId, Region};
use super::lookaheads;
use super::unfold::Unfolder;
use crate::pattern::program::{Inst, Pc, SetId, Variable};
use crate::text::unicode;

/// Lookaheads with references nest at most this deep, which bounds the recursion over them.
const DEEPEST: usize = 16;

/// A block whose places are still being found.
pub(super) struct Draft {
    pub(super) block: Block,
    /// The instruction that opens its group.
    opening: Pc,
    /// If it holds the references of a lookahead: the block whose place that follows, and the lookahead.
    owner: Option<(usize, Lookahead)>,
    /// How many lookaheads with references enclose it.
    depth: usize,
}

impl Unfolder<'_> {
    /// Opens a group. One with many values has three ways: for the empty capture, for a capture that
    /// is never copied, and through a new block.
    pub(super) fn open(&mut self, config: &Config, node: NodeId, group: u32, next: Pc) -> Checked {
        let (facts, opening) = (&self.groups[group as usize], Variable::Opening(group));
        let opened = |value: Value| config.at(next).with(opening, value);
        if facts.few_values().is_some() || !self.liveness.at(next).contains(&opening) {
            self.lead(node, opened(Value::Text(Rc::new([]))));
            return Ok(());
        }
        config.check_alone(group, |_| false)?;
        if facts.lengths.min == 0 {
            self.lead(node, opened(Value::Empty));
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
            depth: 0,
        });
        Ok(())
    }

    pub(super) fn close(&mut self, config: &Config, node: NodeId, group: u32, next: Pc) -> Checked {
        let closed = |value: Value| config.at(next).with(Variable::Capture(group), value);
        match config.get(Variable::Opening(group)) {
            None => self.lead(node, config.at(next)),
            Some(Value::Empty) => self.lead(node, closed(Value::Text(Rc::new([])))),
            Some(&Value::Held(block)) => {
                config.check_alone(group, |variable| variable == Variable::Opening(group))?;
                let end = self.blocks[block].block.inside.1;
                self.edges.push((node, Label::Empty, end));
                self.leave(block, 0, closed(Value::Held(block)))?;
            }
            Some(value) => self.lead(node, closed(value.clone())),
        }
        Ok(())
    }

    /// A reference to a block's group.
    pub(super) fn copy(
        &mut self,
        config: &Config,
        node: NodeId,
        block: usize,
        next: Pc,
    ) -> Checked {
        let after = self.stand_in(node, self.blocks[block].block.alphabet);
        let Block { group, places, .. } = &mut self.blocks[block].block;
        config.check_alone(*group, |variable| matches!(variable, Variable::Capture(_)))?;
        places.push((node, after));
        let (place, mut next) = (places.len() - 1, config.at(next));
        next.empty_rounds = 0;
        self.leave(block, place, next)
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
    fn leave(&mut self, block: usize, place: usize, next: Config) -> Checked {
        let Block { group, places, .. } = &self.blocks[block].block;
        let fixed = lookaheads::fixed(self.program, self.liveness, next.pc, *group);
        let answered = fixed.len();
        self.lead(places[place].1, Config { answered, ..next });
        for (scope, distance) in fixed {
            self.lookahead(block, place, scope, distance)?;
        }
        Ok(())
    }

    /// Makes the block of a lookahead that stands `distance` symbols after a place of the block
    /// `owner`. It has a stand-in for that place, any symbols up to the lookahead, and then its body.
    fn lookahead(&mut self, owner: usize, place: usize, scope: Pc, distance: usize) -> Checked {
        let depth = self.blocks[owner].depth + 1;
        if depth > DEEPEST || self.is_too_large(distance) {
            return Err(Refusal::TooLarge);
        }
        let before = self.fresh(false);
        let after = self.stand_in(before, self.blocks[owner].block.alphabet);
        let (any, mut last) = (self.any_symbol(), after);
        for _ in 0..distance {
            let next = self.fresh(true);
            self.edges.push((last, any, next));
            last = next;
        }
        let block = Block {
            places: vec![(before, after)],
            lookaheads: Vec::new(),
            ..self.blocks[owner].block
        };
        let (_, body, yes, _) = self.scope_at(scope);
        let held = Value::Held(self.blocks.len());
        let start = Config::bare(body).with(Variable::Capture(block.group), held);
        self.lead(last, start);
        let end = self.node(Config::bare(self.scope_ends[&scope]));
        let fact = self.add_look(scope, false, (after, end));
        let lookahead = Lookahead {
            place,
            is_negated: yes == Inst::FAIL,
            uncopied: Guard { fact, value: true },
            ends: self.ends((before, end)),
        };
        self.blocks.push(Draft {
            block,
            opening: scope,
            owner: Some((owner, lookahead)),
            depth,
        });
        Ok(())
    }

    fn any_symbol(&mut self) -> Label {
        Label::Symbol(self.sets.of_class(&Arc::new(unicode::everything())))
    }

    /// Adds loops over the text before a match and after it.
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
        let mut scopes = Vec::from_iter(self.scope_ends.iter().map(|(&scope, &end)| (scope, end)));
        scopes.sort_unstable();
        let mut blocks = Vec::new();
        // A lookahead's block is made after its owner, so it is complete when it is handed over.
        while let Some(draft) = self.blocks.pop() {
            if let Some((owner, lookahead)) = draft.owner {
                let lookaheads = &mut self.blocks[owner].block.lookaheads;
                lookaheads.push((lookahead, draft.block));
                continue;
            }
            // The innermost scope round the group, or `Pc::MAX` if there is none.
            let later = &scopes[scopes.partition_point(|&(scope, _)| scope < draft.opening)..];
            let enclosing = later.iter().find(|&&(_, end)| end < draft.opening);
            let scope = enclosing.map_or(Pc::MAX, |&(scope, _)| scope);
            blocks.push((scope, draft.opening, draft.block));
        }
        // The program is compiled from its end, so later groups have lesser instructions.
        blocks.sort_unstable_by_key(|&(scope, opening, _)| (scope, Reverse(opening)));
        let within = |scope: Pc| {
            blocks.partition_point(|entry| entry.0 < scope)
                ..blocks.partition_point(|entry| entry.0 <= scope)
        };
        let mut bodies = Vec::new();
        for (number, fact) in self.facts.iter().enumerate() {
            if let Fact::Look(look) = fact
                && !within(look.scope).is_empty()
            {
                bodies.push((Some(number), look.ends, within(look.scope)));
            }
        }
        bodies.push((None, ends, within(Pc::MAX)));
        let region = |(fact, ends, blocks)| {
            let ends = self.ends(ends);
            Region { ends, blocks, fact }
        };
        let regions = bodies.into_iter().map(region).collect();
        (blocks.into_iter().map(|entry| entry.2).collect(), regions)
    }
}
