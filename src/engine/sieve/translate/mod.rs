//! Syntax tree to [`BitProgram`].
//!
//! What the ops cannot express is approximated: from above as a rule, and from below inside a
//! negation. Every approximation goes through [`Translator::loosen`], which marks the ops as not
//! exact. Translation never fails, and visits a bounded number of nodes whatever the pattern.

mod copies;
mod loops;
mod nodes;
mod sequence;
mod split;

use std::collections::VecDeque;
use std::sync::Arc;

use regex_syntax::hir::ClassUnicode;

use super::program::{self, BitOp, BitProgram, Look, Mask, MaskId, Shortcut};
use super::{Aim, Fingerprint, Thresholds, pieces, proof, trace};
use crate::pattern::analysis::Groups;
use crate::pattern::program::Sets;
use crate::pattern::rewrite;
use crate::pattern::syntax::{Assertion, Node};
use crate::text::decoding::Decoding;
use sequence::OpSequence;

/// What a program is wanted for.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) aim: Aim,
    /// Whether it is for the pieces of long records, rather than for windows of whole ones.
    pub(crate) in_pieces: bool,
    pub(crate) perl_order: bool,
    pub(crate) unicode: bool,
    pub(crate) decoding: Decoding,
    pub(crate) thresholds: Thresholds,
}

/// How much is written out to make references exact.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unrolling {
    Nothing,
    /// Lengths, and texts where no distance is known.
    Lengths,
    /// Texts wherever they are few.
    Texts,
}

pub(crate) fn translate(tree: &Node, request: Request) -> BitProgram {
    let (mut tree, mut has_search_start) = (rewrite::without_captures(tree), false);
    // The search for a record's first match begins at its start. Only that one can be sifted exactly.
    tree.each_mut(&mut |node| {
        if *node == Node::SearchStart {
            (*node, has_search_start) = (Node::Assert(Assertion::StartRecord), true);
        }
    });
    // Nothing backtracks into an atomic group that ends the pattern, so its first way is the match.
    if request.perl_order || request.aim == Aim::Deciding {
        rewrite::open_last_atomic(&mut tree);
    }
    let mut program = best(&tree, request);
    // A probe cannot reach into a lookahead. Without it the same starts match, but not the same ends.
    let mut has_true_ends = !tree.any(&|node| matches!(node, Node::ResetStart));
    if !program.is_exact
        && let Some(opened) = rewrite::open_last_lookahead(&tree)
    {
        (program, has_true_ends) = (best(&opened, request), false);
    }
    if has_search_start && request.aim == Aim::Locating {
        (program.nonempty, program.is_exact) = (None, false);
    }
    match (request.aim, program.outer_probes()) {
        _ if request.in_pieces => pieces::prepare(&mut program),
        _ if !program.is_exact => {}
        // A proof relies on the pass forwards, which a seek makes loose.
        (Aim::Deciding, 1) if !program.has_seek => program.route = proof::route(&program.ops),
        (Aim::Locating, 0) if has_true_ends => trace::prepare(&mut program, request.perl_order),
        _ => {}
    }
    program
}

/// The filter for one short text. Nothing is written out for it, since that makes more ways.
pub(crate) fn fingerprint(tree: &Node, request: Request) -> Fingerprint {
    let tree = rewrite::without_captures(tree);
    let groups = Groups::of(&tree, request.unicode);
    let mut translator = Translator::new(&tree, &groups, request, Unrolling::Nothing);
    translator.program.ops = translator.plainly(&tree).unwrap_or(vec![BitOp::FAIL]);
    Fingerprint::of(&translator.program)
}

/// The least unrolling that is exact, or else the usual one if it stays within the work allowed.
fn best(tree: &Node, request: Request) -> BitProgram {
    let (groups, mut size) = (Groups::of(tree, request.unicode), 0);
    tree.each(&mut |_| size += 1);
    let attempt = |unrolling| Translator::new(tree, &groups, request, unrolling).program(tree);
    // Unrolling looks through the rest of the pattern at every group.
    if size <= request.thresholds.work
        && let (usual, true) = attempt(Unrolling::Lengths)
    {
        let has_texts = (0..groups.len()).any(|group| groups[group].values.is_some());
        let other = (!usual.settles() && has_texts).then(|| attempt(Unrolling::Texts).0);
        return other.filter(BitProgram::settles).unwrap_or(usual);
    }
    attempt(Unrolling::Nothing).0
}

struct Translator<'t> {
    program: BitProgram,
    /// The ops that are being added to: those of the pattern, or of one branch, round or lookaround.
    sequence: OpSequence,
    groups: &'t Groups,
    /// By group, its body, unless several groups share the number.
    bodies: Vec<Option<&'t Node>>,
    in_pieces: bool,
    unrolling: Unrolling,
    work: usize,
    /// How many splits enclose this place.
    depth: usize,
    /// Whether the ops must allow too little rather than too much.
    is_negated: bool,
    /// Whether a group's expression is standing in for a copy, which repeats no assertion.
    is_copy: bool,
    /// Off where ops run more than once, or against the direction of the rest.
    can_probe: bool,
    /// Whether a lookahead may have probes of its own.
    probes_lookaheads: bool,
    /// Inside lookaround, whether a repeat within the innermost encloses this place.
    look_repeats: Option<bool>,
    can_seek: bool,
}

impl<'t> Translator<'t> {
    fn new(tree: &'t Node, groups: &'t Groups, request: Request, unrolling: Unrolling) -> Self {
        let mut bodies = vec![None; groups.len()];
        tree.each(&mut |node| {
            if let Node::Group { group, ref node } = *node {
                bodies[group] = (groups[group].definitions == 1).then_some(&**node);
            }
        });
        Translator {
            program: BitProgram {
                sets: Sets::new(request.unicode),
                unicode: request.unicode,
                decoding: request.decoding,
                aim: request.aim,
                thresholds: request.thresholds,
                ..BitProgram::default()
            },
            sequence: OpSequence::default(),
            groups,
            bodies,
            in_pieces: request.in_pieces,
            unrolling,
            work: 0,
            depth: 0,
            is_negated: false,
            is_copy: false,
            can_probe: true,
            probes_lookaheads: !request.in_pieces,
            look_repeats: None,
            can_seek: !request.in_pieces,
        }
    }

    /// The program, and whether the work allowed was enough.
    fn program(mut self, tree: &Node) -> (BitProgram, bool) {
        let whole = self.aside(|translator| translator.node(tree));
        (self.program.ops, self.program.is_exact) = (tidy(whole.ops), !whole.is_loose);
        let is_whole = !self.is_spent();
        if !self.in_pieces {
            self.add_shortcuts(tree);
        }
        (self.program, is_whole)
    }

    /// Translates the tree again for each quicker form of it that is of use.
    fn add_shortcuts(&mut self, tree: &Node) {
        let may_be_empty = program::lengths(&self.program.ops).min == 0;
        if self.program.aim == Aim::Locating
            && may_be_empty
            && let Some(ops) = self.plainly(tree)
        {
            self.program.nonempty = Some(self.look_mask(false, false, program::nonempty(&ops)));
        }
        let is_slow = |program: &BitProgram| {
            program.has_seek || program.probes.len() > program.outer_probes()
        };
        // Under negation the ops allow too little. A (*SKIP) on a way that is left out could have
        // kept the others from being tried.
        let mut sure = None;
        if self.program.aim == Aim::Deciding
            && (is_slow(&self.program) || !self.program.settles())
            && !tree.any(&|node| matches!(node, Node::Skip(_)))
        {
            (self.can_probe, self.can_seek) = (false, false);
            (self.probes_lookaheads, self.is_negated) = (true, true);
            sure = self.again(tree);
            self.is_negated = false;
        }
        // The cheap conditions of a pattern come first, in whatever order they are written: first
        // those outside lookaround, and then all that need no seek and no probe.
        let (is_slow, mut shortcuts) = (is_slow(&self.program), Vec::new());
        let has_looks = self.program.ops.iter().any(|op| self.is_far_look(op));
        if (is_slow || has_looks)
            && let Some(plain) = self.plainly(tree)
        {
            let bare = Vec::from_iter(plain.iter().filter(|op| !self.is_far_look(op)).cloned());
            shortcuts.extend(has_looks.then_some((Shortcut::WithoutLookaround, bare)));
            shortcuts.extend(is_slow.then_some((Shortcut::WithoutSeeks, plain)));
        }
        shortcuts.extend(sure.map(|ops| (Shortcut::ExactWaysOnly, ops)));
        self.program.shortcuts = shortcuts;
    }

    /// Whether the op is lookaround that asks about more than one symbol.
    fn is_far_look(&self, op: &BitOp) -> bool {
        let mask = op.mask().map(|mask| &self.program.masks[mask]);
        matches!(mask, Some(Mask::Look(look)) if !program::is_step(&look.ops))
    }

    /// Ops for the tree that have no seeks and no probes.
    fn plainly(&mut self, tree: &Node) -> Option<Vec<BitOp>> {
        (self.can_probe, self.can_seek, self.probes_lookaheads) = (false, false, false);
        self.again(tree)
    }

    /// Other ops for the same tree, which share the masks, unless no way leads through them.
    fn again(&mut self, tree: &Node) -> Option<Vec<BitOp>> {
        self.work = 0;
        let whole = self.aside(|translator| translator.node(tree));
        (!whole.is_dead).then(|| tidy(whole.ops))
    }

    /// Translates something into a sequence of its own, which starts where the present one ends.
    fn aside(&mut self, translate: impl FnOnce(&mut Self)) -> OpSequence {
        let branch = self.sequence.branch();
        let present = std::mem::replace(&mut self.sequence, branch);
        translate(self);
        std::mem::replace(&mut self.sequence, present)
    }

    fn is_spent(&self) -> bool {
        self.work > self.program.thresholds.work
    }

    /// Notes that the next ops allow too much. Under negation the way fails instead, before them.
    fn loosen(&mut self) {
        self.sequence.is_loose = true;
        if self.is_negated {
            self.sequence.fail();
        }
    }

    fn mask(&mut self, mask: Mask) -> MaskId {
        let masks = &mut self.program.masks;
        if let Some(number) = masks.iter().position(|known| *known == mask) {
            return MaskId(number as u32);
        }
        masks.push(mask);
        MaskId(masks.len() as u32 - 1)
    }

    /// The mask of where a way through the ops starts, or ends if `behind`, or of where none does.
    fn look_mask(&mut self, behind: bool, negated: bool, ops: Vec<BitOp>) -> MaskId {
        self.mask(Mask::Look(Look {
            behind,
            negated,
            ops,
        }))
    }

    fn class(&mut self, class: ClassUnicode) -> MaskId {
        let set = self.program.sets.of_class(&Arc::new(class));
        self.mask(Mask::Set(set))
    }

    /// The mask of a node that is one character or class.
    fn symbol(&mut self, node: &Node) -> MaskId {
        let set = self.program.sets.of_node(node).expect("it is one symbol");
        self.mask(Mask::Set(set))
    }
}

/// The same ops without choices of one branch, and with neighbouring takes of one mask as one.
fn tidy(ops: Vec<BitOp>) -> Vec<BitOp> {
    let (mut all, mut waiting) = (Vec::new(), VecDeque::from(ops));
    while let Some(op) = waiting.pop_front() {
        match (all.last_mut(), op) {
            (Some(BitOp::Take(last, sum)), BitOp::Take(mask, count)) if *last == mask => {
                *sum = count.saturating_add(*sum)
            }
            (_, BitOp::Alternate(only, _)) if only.len() == 1 => {
                let ops = only.into_iter().flatten();
                ops.rev().for_each(|op| waiting.push_front(op));
            }
            (_, BitOp::Alternate(branches, pick)) => {
                let branches = branches.into_iter().map(tidy).collect();
                all.push(BitOp::Alternate(branches, pick));
            }
            (_, op) => all.push(op),
        }
    }
    all
}
