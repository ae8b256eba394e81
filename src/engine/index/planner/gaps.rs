//! Runs, loops and lookbehind that stand before a reference, as jumps.

use super::{FEW_ROUNDS, Place, Planner};
use crate::engine::index::context::{self, Item, Tail, are_disjoint, is_within};
use crate::engine::index::loops::LoopRun;
use crate::engine::index::needed::Needed;
use crate::engine::index::plan::{Gap, Run, Site};
use crate::engine::index::sampling::Key;
use crate::engine::index::symbols::Symbols;
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::Node;
use crate::text::boundaries::Direction::{Backward, Forward};
use regex_syntax::hir::ClassUnicode;

impl<'n> Planner<'n> {
    /// An endless loop before a reference as a jump, if its rounds make a run.
    pub(super) fn looped(
        &mut self,
        round: &Node,
        min: u32,
        greedy: bool,
        place: Place,
    ) -> Option<Node> {
        let beyond = Needed::after(place.after, &|group| self.is_wanted(group))?;
        self.may_study().then_some(())?;
        let follow = context::neighbours(place.after, Forward, None, self.groups);
        // The captures of a loop are those of its last round, so that round is run as it stands.
        let runs_last = self.keeps_captures && round.has_group();
        let (own, field) = match runs_last {
            true => {
                LoopRun::before_last(round, greedy, self.groups).map(|own| (own.0, Some(own.1)))?
            }
            false => (LoopRun::of(round, greedy, &follow, self.groups)?, None),
        };
        let last = if runs_last {
            round.clone()
        } else {
            Node::Empty
        };
        let after = [&[Item::Node(&own.tail), Item::Node(&last)], place.after].concat();
        let needed = Needed::after(&after, &|group| self.is_wanted(group))?;
        let gap = match field {
            None => self.gap(&own.symbols, &needed, &after)?,
            Some((field, ending)) => Gap {
                rest: self.span(field, needed.gap_lengths(self.groups)),
                overshoot: Some(beyond.gap_lengths(self.groups))
                    .filter(|own| own.is_bounded())?
                    .max
                    + ending,
                ..self.gap_before(&needed, &after)
            },
        };
        let mut span = self.span(own.symbols.clone(), Lengths::ANY);
        if !own.breaks.is_empty() {
            let mut symbols = Symbols::new(own.symbols);
            let numbered = |(before, after)| (self.class(before), self.class(after));
            symbols.breaks = own.breaks.into_iter().map(numbered).collect();
            span.class = Some(self.classes.len());
            self.classes.push(symbols);
        }
        let run = Run {
            span,
            stride: own.stride,
            order: if greedy { Backward } else { Forward },
        };
        self.skips_groups |= round.has_group() && !runs_last;
        let jump = self.jump(Site::Gap(run, gap), Lengths::ANY);
        let mut rounds = Node::Concat(vec![own.head, jump, own.tail]);
        let repeat = |node, min, max| Node::Repeat {
            node: Box::new(node),
            min,
            max: Some(max),
            greedy,
        };
        if runs_last {
            rounds = Node::Concat(vec![repeat(rounds, 0, 1), last]);
        }
        Some(match min {
            0 => repeat(rounds, 0, 1),
            _ => Node::Concat(vec![repeat(round.clone(), min - 1, min - 1), rounds]),
        })
    }

    /// For any other long loop that is the gap before a reference, a check that a copy is in reach.
    pub(super) fn guard(&mut self, repeat: &Node, place: Place) -> Option<Node> {
        let beyond = Needed::after(place.after, &|group| self.is_wanted(group))?;
        let alphabet = self.groups.copy_alphabet(beyond.group, false);
        // A planned capture has a copy, and a wide gap after the loop looks for one itself.
        if self.captures.iter().any(|own| own.group == beyond.group)
            || (!beyond.gap_lengths(self.groups).is_bounded()
                && is_within(&alphabet, &beyond.gap_alphabet(self.groups)))
            || repeat.any(&|node| node.reads().is_some())
            || !self.may_study()
        {
            return None;
        }
        let after = [&[Item::Node(repeat)], place.after].concat();
        let needed = Needed::after(&after, &|group| group == beyond.group)?;
        let run = Run {
            span: self.span(ClassUnicode::empty(), Lengths::exactly(0)),
            stride: 1,
            order: Forward,
        };
        let gap = self.gap_before(&needed, &after);
        Some(self.jump(Site::Gap(run, gap), Lengths::exactly(0)))
    }

    /// A branch of a lookbehind. If it has many lengths and a copy near its start, a jump goes back.
    pub(super) fn rewound(&mut self, branch: &Node) -> Node {
        let lengths = self.groups.lengths(branch);
        let items = context::items(branch.parts(), Forward, &[]);
        let needed = Needed::after(&items, &|group| self.is_wanted(group));
        match needed.filter(|own| own.gap_lengths(self.groups).is_bounded()) {
            Some(needed) if lengths.max - lengths.min > FEW_ROUNDS as usize && self.may_study() => {
                let gap = self.gap_before(&needed, &items);
                let jump = self.jump(Site::Rewind(lengths, gap), Lengths::exactly(0));
                Node::Concat([&[jump], branch.parts()].concat())
            }
            _ => branch.clone(),
        }
    }

    pub(super) fn run(
        &mut self,
        class: ClassUnicode,
        lengths: Lengths,
        greedy: bool,
        place: Place<'_, 'n>,
    ) -> Option<Site> {
        let is_last = matches!(place.inside, Some((_, true)));
        let needed = Needed::after(place.after, &|group| self.is_wanted(group));
        if (needed.is_none() && place.inside.is_none()) || !self.may_study() {
            return None;
        }
        // A run with one length, or that only its longest can get past, leaves no choice to spare.
        let next = || context::neighbours(place.after, Forward, None, self.groups);
        if !is_last && (lengths.fixed().is_some() || are_disjoint(&class, &next())) {
            return None;
        }
        let gap = needed
            .filter(|_| !is_last)
            .and_then(|needed| self.gap(&class, &needed, place.after));
        if gap.is_none() && place.inside.is_none() {
            return None;
        }
        let run = Run {
            span: self.span(class, lengths),
            stride: 1,
            order: if greedy { Backward } else { Forward },
        };
        Some(match (gap, place.inside) {
            (Some(gap), _) => Site::Gap(run, gap),
            (None, inside) => Site::Inside {
                capture: inside?.0,
                run: Some(run),
                is_last,
            },
        })
    }

    /// What follows a run of this class, if the run is worth a jump.
    pub(super) fn gap(
        &mut self,
        class: &ClassUnicode,
        needed: &Needed,
        after: &[Item],
    ) -> Option<Gap> {
        let is_wide = !needed.gap_lengths(self.groups).is_bounded();
        // A run that can hold no copy is short; and before another wide gap, every place would do.
        let is_idle = are_disjoint(class, &self.copy_alphabet(needed.group))
            || (is_wide && is_within(class, &needed.gap_alphabet(self.groups)));
        (!is_idle).then(|| self.gap_before(needed, after))
    }

    pub(super) fn gap_before(&mut self, needed: &Needed, after: &[Item]) -> Gap {
        let (groups, alphabet) = (self.groups, self.copy_alphabet(needed.group));
        let sampling = self.sampling(needed, alphabet.clone(), true);
        let followers = match self.samplings[sampling].key {
            Key::Tokens { .. } => self.followers(needed, &alphabet),
            _ => Vec::new(),
        };
        Gap {
            group: needed.group,
            rest: self.span(needed.gap_alphabet(groups), needed.gap_lengths(groups)),
            overshoot: 0,
            sampling,
            followers,
            sequel: needed.sequel(groups[needed.group].copied_ignoring_case),
            tail: Tail::of(after, needed.group, groups),
        }
    }
}
