//! Which runs of a pattern become jumps, and how the record is indexed for each.
//!
//! Everything follows from what must stand between a place and the next reference: see `needed`
//! and `context`.

mod captures;
mod gaps;

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use super::Thresholds;
use super::context::{self, Item};
use super::plan::{Capture, Distance, Plan, Site, Span};
use super::sampling::{Key, Places, Sampling};
use super::symbols::{ClassId, Symbols};
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::program;
use crate::pattern::syntax::{Condition, GroupId, Node};
use crate::simd::Kernel;
use crate::text::boundaries::Direction::{Backward, Forward};
use crate::text::unicode;

/// Runs and groups that are studied. Any others are left to the backtracker, which keeps planning
/// quick and the record's tables few.
const MOST_STUDIED: usize = 256;
/// So many rounds of a loop are tried about as soon as a copy is looked up.
const FEW_ROUNDS: u32 = 8;

impl Plan {
    /// The plan, if the pattern has any run that an index can shorten. Unless it `keeps_captures`, it
    /// may skip groups that nothing reads.
    pub(crate) fn of(
        tree: &Node,
        groups: &Groups,
        keeps_captures: bool,
        thresholds: Thresholds,
        kernel: Kernel,
    ) -> Option<Plan> {
        let mut planner = Planner {
            groups,
            thresholds,
            bodies: FxHashMap::default(),
            studied: 0,
            sites: Vec::new(),
            captures: Vec::new(),
            samplings: Vec::new(),
            classes: Vec::new(),
            ignores_case: false,
            keeps_captures,
            skips_groups: false,
        };
        if !(1..groups.len()).any(|group| planner.is_wanted(group)) || tree.any(&Node::steers) {
            return None;
        }
        tree.each(&mut |node| {
            if let Node::Group { group, node } = node
                && groups[*group].definitions == 1
            {
                planner.bodies.insert(*group, node);
            }
        });
        let place = Place {
            before: &[],
            after: &[Item::End],
            inside: None,
        };
        let jumping = planner.rewrite(tree, place);
        if planner.sites.is_empty() {
            return None;
        }
        let program = program::compile(&jumping, groups);
        Some(Plan {
            starts: program
                .prefix
                .is_none()
                .then(|| planner.starts(tree))
                .flatten(),
            program,
            leads: planner.leads(tree.parts(), Lengths::exactly(0)),
            sites: planner.sites,
            captures: planner.captures,
            samplings: planner.samplings,
            classes: planner.classes,
            ignores_case: planner.ignores_case,
            skips_groups: planner.skips_groups,
            thresholds,
            kernel,
        })
    }
}

/// Where a node stands.
#[derive(Clone, Copy)]
struct Place<'p, 'n> {
    before: &'p [Item<'n>],
    after: &'p [Item<'n>],
    /// The capture that is open, and whether it closes right after the node.
    inside: Option<(usize, bool)>,
}

/// The start of a loop's body or of a scope, beyond which nothing is sure.
const ENCLOSED: Place = Place {
    before: &[],
    after: &[],
    inside: None,
};

struct Planner<'n> {
    groups: &'n Groups,
    thresholds: Thresholds,
    bodies: FxHashMap<GroupId, &'n Node>,
    studied: usize,
    sites: Vec<Site>,
    captures: Vec<Capture>,
    samplings: Vec<Sampling>,
    classes: Vec<Symbols>,
    ignores_case: bool,
    keeps_captures: bool,
    skips_groups: bool,
}

impl<'n> Planner<'n> {
    /// Whether the group's texts are varied enough that looking one up beats trying each place.
    fn is_wanted(&self, group: GroupId) -> bool {
        let own = &self.groups[group];
        let is_few = own.few_values().is_some() && self.thresholds.capture > 0;
        own.copied() && own.lengths.max >= self.thresholds.capture && !is_few
    }

    fn may_study(&mut self) -> bool {
        self.studied += 1;
        self.studied <= MOST_STUDIED
    }

    fn rewrite(&mut self, node: &'n Node, place: Place<'_, 'n>) -> Node {
        if self.studied > MOST_STUDIED {
            return self.checked(node.clone(), place);
        }
        let mut boxed = |node: &'n Node, place| Box::new(self.rewrite(node, place));
        match *node {
            Node::Concat(ref parts) if !parts.is_empty() => self.sequence(parts, place),
            Node::Alternate(ref branches) => {
                let branch = |branch| self.rewrite(branch, place);
                Node::Alternate(branches.iter().map(branch).collect())
            }
            Node::Group { group, ref node } => self.group(group, node, place),
            Node::Repeat {
                node: ref body,
                min,
                max,
                greedy,
            } => {
                let is_gap = max.is_none_or(|max| max > FEW_ROUNDS)
                    && place.inside.is_none()
                    && body.children().next().is_some();
                if is_gap
                    && max.is_none()
                    && let Some(jumping) = self.looped(body, min, greedy, place)
                {
                    return jumping;
                }
                let guard = is_gap.then(|| self.guard(node, place)).flatten();
                let repeat = self.repeat(body, (min, max), greedy, place);
                match guard {
                    Some(guard) => Node::Concat(vec![guard, repeat]),
                    None => repeat,
                }
            }
            Node::Atomic(ref body) => {
                let scope = Node::Atomic(boxed(body, ENCLOSED));
                self.checked(scope, place)
            }
            Node::Look {
                behind: false,
                negated,
                node: ref body,
            } => {
                let scope = Node::Look {
                    behind: false,
                    negated,
                    node: boxed(body, ENCLOSED),
                };
                self.checked(scope, place)
            }
            Node::Look {
                behind: true,
                negated,
                node: ref body,
            } => {
                let branches = body.branches().iter().map(|branch| self.rewound(branch));
                let scope = Node::Look {
                    behind: true,
                    negated,
                    node: Box::new(Node::Alternate(branches.collect())),
                };
                self.checked(scope, place)
            }
            Node::Conditional {
                ref condition,
                ref yes,
                ref no,
            } => Node::Conditional {
                condition: match *condition {
                    Condition::Look {
                        behind: false,
                        ref node,
                    } => Condition::Look {
                        behind: false,
                        node: boxed(node, ENCLOSED),
                    },
                    ref other => other.clone(),
                },
                yes: boxed(yes, place),
                no: boxed(no, place),
            },
            _ => self.checked(node.clone(), place),
        }
    }

    /// The node, and if a group closes after it, a check of the capture's length.
    fn checked(&mut self, node: Node, place: Place) -> Node {
        match place.inside {
            Some((capture, true)) => Node::Concat(vec![node, self.check(capture, true)]),
            _ => node,
        }
    }

    fn check(&mut self, capture: usize, is_last: bool) -> Node {
        let site = Site::Inside {
            capture,
            run: None,
            is_last,
        };
        self.jump(site, Lengths::exactly(0))
    }

    fn jump(&mut self, site: Site, Lengths { min, max }: Lengths) -> Node {
        self.sites.push(site);
        let site = self.sites.len() as u32 - 1;
        Node::Jump { site, min, max }
    }

    fn sequence(&mut self, parts: &'n [Node], place: Place<'_, 'n>) -> Node {
        let part = |(index, part): (usize, &'n Node)| {
            let inside = place
                .inside
                .map(|(capture, is_last)| (capture, is_last && index + 1 == parts.len()));
            if part.children().next().is_none() || self.studied > MOST_STUDIED {
                return self.checked(part.clone(), Place { inside, ..ENCLOSED });
            }
            let place = Place {
                before: &context::items(&parts[..index], Backward, place.before),
                after: &context::items(&parts[index + 1..], Forward, place.after),
                inside,
            };
            self.rewrite(part, place)
        };
        Node::Concat(parts.iter().enumerate().map(part).collect())
    }

    fn group(&mut self, group: GroupId, body: &'n Node, place: Place<'_, 'n>) -> Node {
        let capture = self.capture(group, body, place);
        let inner = Place {
            before: place.before,
            after: &[&[Item::Mark(group)], place.after].concat(),
            inside: capture.map(|capture| (capture, true)).or(place.inside),
        };
        let mut node = self.rewrite(body, inner);
        // A near copy is ruled out sooner than the group is matched, and a far one is not.
        if let Some(capture) = capture
            && matches!(self.captures[capture].copy, Distance::Near(_))
            && !matches!(node, Node::Jump { .. })
        {
            node = Node::Concat(vec![self.check(capture, false), node]);
        }
        let node = Box::new(node);
        Node::Group { group, node }
    }

    fn repeat(
        &mut self,
        body: &'n Node,
        (min, max): (u32, Option<u32>),
        greedy: bool,
        place: Place<'_, 'n>,
    ) -> Node {
        let lengths = Lengths {
            min: min as usize,
            max: max.map_or(Lengths::UNBOUNDED, |max| max as usize),
        };
        let inside = place.inside.map(|(capture, _)| (capture, false));
        let node = if matches!(body, Node::Char { .. } | Node::Class(_)) {
            match self.run(self.groups.alphabet(body), lengths, greedy, place) {
                Some(site) => return self.jump(site, lengths),
                None => body.clone(),
            }
        } else if lengths.max <= 1 {
            self.rewrite(body, Place { inside, ..place })
        } else {
            let round = self.rewrite(body, Place { inside, ..ENCLOSED });
            match inside.filter(|_| lengths.max > 2 * FEW_ROUNDS as usize) {
                Some((capture, _)) => Node::Concat(vec![round, self.check(capture, false)]),
                None => round,
            }
        };
        let repeat = Node::Repeat {
            node: Box::new(node),
            min,
            max,
            greedy,
        };
        self.checked(repeat, place)
    }

    /// The starts that the assertions at the pattern's head allow, if every match has a symbol.
    fn starts(&mut self, tree: &Node) -> Option<Sampling> {
        let (groups, items) = (self.groups, context::items(tree.parts(), Forward, &[]));
        let is_empty = |item: &Item| item.node().is_none_or(|node| groups.lengths(node).max == 0);
        let head: Vec<Item> = items.iter().copied().take_while(is_empty).collect();
        let first = context::neighbours(&items, Forward, None, groups);
        let left = context::neighbours(&head, Backward, Some(&first), groups);
        (groups.lengths(tree).min > 0 && left != unicode::everything()).then(|| Sampling {
            places: Places::After(self.class(left)),
            key: Key::Prefix(1),
            alphabet: self.class(first),
        })
    }

    fn span(&mut self, class: ClassUnicode, lengths: Lengths) -> Span {
        let is_limited = lengths.max > 0 && class != unicode::everything();
        Span {
            class: is_limited.then(|| self.class(class)),
            lengths,
        }
    }

    fn class(&mut self, class: ClassUnicode) -> ClassId {
        let known = self
            .classes
            .iter()
            .position(|own| own.class == class && own.breaks.is_empty());
        known.unwrap_or_else(|| {
            self.classes.push(Symbols::new(class));
            self.classes.len() - 1
        })
    }
}
