//! Which runs of a pattern become jumps, and how the record is indexed for each.
//!
//! Everything follows from what must stand between a place and the next reference: see `context`.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashMap;

use super::Thresholds;
use super::context::{self, Item, Needed, Tail, are_disjoint, is_within};
use super::loops::LoopRun;
use super::near::Spacing;
use super::plan::{Capture, Distance, Far, Gap, Plan, Run, Site, Span};
use super::sampling::{Key, Places, Sampling, SamplingId};
use super::symbols::{ClassId, Symbols};
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::program;
use crate::pattern::syntax::{Condition, GroupId, Node};
use crate::simd::Kernel;
use crate::text::boundaries::Direction::{self, Backward, Forward};
use crate::text::unicode;

/// Runs and groups that are studied. Any others are left to the backtracker, which keeps planning
/// quick and the record's tables few.
const MOST_STUDIED: usize = 256;
/// A key that ends at a delimiter takes a step for each.
const MOST_DELIMITERS: usize = 16;
/// So many rounds of a loop are tried about as soon as a copy is looked up.
const FEW_ROUNDS: u32 = 8;
/// Line breaks that text seldom has more than once a line. `.` takes them.
const RARE_BREAKS: [(char, char); 3] = [
    ('\x0B', '\r'),
    ('\u{85}', '\u{85}'),
    ('\u{2028}', '\u{2029}'),
];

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
            lead: planner.lead(tree),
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
        if let Some(capture) = capture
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
            match inside {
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

    /// An endless loop before a reference as a jump, if its rounds make a run.
    fn looped(&mut self, round: &Node, min: u32, greedy: bool, place: Place) -> Option<Node> {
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
    fn guard(&mut self, repeat: &Node, place: Place) -> Option<Node> {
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

    fn run(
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
    fn gap(&mut self, class: &ClassUnicode, needed: &Needed, after: &[Item]) -> Option<Gap> {
        let is_wide = !needed.gap_lengths(self.groups).is_bounded();
        // A run that can hold no copy is short; and before another wide gap, every place would do.
        let is_idle = are_disjoint(class, &self.copy_alphabet(needed))
            || (is_wide && is_within(class, &needed.gap_alphabet(self.groups)));
        (!is_idle).then(|| self.gap_before(needed, after))
    }

    fn gap_before(&mut self, needed: &Needed, after: &[Item]) -> Gap {
        let (groups, alphabet) = (self.groups, self.copy_alphabet(needed));
        Gap {
            group: needed.group,
            rest: self.span(needed.gap_alphabet(groups), needed.gap_lengths(groups)),
            overshoot: 0,
            sampling: self.sampling(needed, alphabet, true),
            sequel: needed.sequel(groups[needed.group].copied_ignoring_case),
            tail: Tail::of(after, needed.group, groups),
        }
    }

    /// Plans the group as a capture, if every way on from it needs a copy.
    fn capture(&mut self, group: GroupId, body: &'n Node, place: Place<'_, 'n>) -> Option<usize> {
        if !self.is_wanted(group) {
            return None;
        }
        let needed = Needed::after(place.after, &|own| own == group)?;
        if !self.may_study() {
            return None;
        }
        let (groups, lengths) = (self.groups, self.groups.lengths(body));
        let (own, between) = (groups.alphabet(body), needed.gap_alphabet(groups));
        let (gap, least) = (needed.gap_lengths(groups), lengths.min.max(1));
        let near = least
            .max(self.thresholds.gram)
            .saturating_mul(self.thresholds.nearness);
        let is_near = gap.is_bounded() && gap.max - gap.min <= near;
        // A capture that ends with its token has one length to try, and the gap after it looks that
        // up. Probes still pay if they spare trying each start inside the token.
        let is_delimited = |items: &[Item], direction: Direction| {
            let behind = Some(&own).filter(|_| lengths.min > 0);
            let mut next = context::neighbours(items, direction, behind, groups);
            next.difference(&ClassUnicode::new(
                RARE_BREAKS.map(|(a, b)| ClassUnicodeRange::new(a, b)),
            ));
            are_disjoint(&own, &next)
        };
        if is_delimited(place.after, Forward)
            && (!is_near || is_delimited(place.before, Backward) || are_disjoint(&own, &between))
        {
            return None;
        }
        let alphabet = self.copy_alphabet(&needed);
        let copies = match gap.max {
            0 => context::copies_in_a_row(place.after, group).clamp(1, u32::MAX as usize),
            _ => 1,
        };
        let copy = if is_near {
            Distance::Near(Spacing {
                lengths: Lengths {
                    min: least,
                    ..lengths
                },
                gap,
                copies,
                alphabet: self.class(alphabet),
            })
        } else {
            let sampling = self.sampling(&needed, alphabet, false);
            let is_anywhere = self.samplings[sampling].window().is_some();
            Distance::Far(Far {
                gap: self.span(between, gap),
                sampling,
                copies: if is_anywhere {
                    context::copies_needed(place.after, group)
                } else {
                    1
                },
            })
        };
        let capture = Capture {
            group,
            span: self.span(own, lengths),
            copy,
            tail: Tail::of(place.after, group, groups),
        };
        self.captures.push(capture);
        Some(self.captures.len() - 1)
    }

    /// The first capture that every match has, unless the text before it has no greatest length.
    fn lead(&self, tree: &Node) -> Option<(usize, Lengths)> {
        let mut before = Lengths::exactly(0);
        for item in context::items(tree.parts(), Forward, &[]) {
            match item {
                Item::Node(node) => before = before.then(self.groups.lengths(node)),
                Item::Mark(group) if before.is_bounded() && self.bodies.contains_key(&group) => {
                    let is_lead = |own: &Capture| own.group == group && own.span.lengths.min > 0;
                    if let Some(capture) = self.captures.iter().position(is_lead) {
                        return Some((capture, before));
                    }
                }
                _ => {}
            }
        }
        None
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

    /// How to index the copies that a reference can match. For `whole` captures a key may depend on
    /// where the copy ends; otherwise each length of the capture must share the key.
    fn sampling(&mut self, needed: &Needed, alphabet: ClassUnicode, whole: bool) -> SamplingId {
        let (groups, gram) = (self.groups, self.thresholds.gram);
        let (least, body) = (
            groups[needed.group].lengths.min.max(1),
            self.bodies.get(&needed.group).copied(),
        );
        let first = match body {
            Some(body) if !needed.ignore_case => {
                let items = context::items(body.parts(), Forward, &[]);
                let mut first = context::neighbours(&items, Forward, None, groups);
                first.intersect(&alphabet);
                first
            }
            _ => alphabet.clone(),
        };
        let leftwards: Vec<Item> = needed.between.iter().rev().copied().collect();
        let left = context::neighbours(&leftwards, Backward, Some(&first), groups);
        let right = context::neighbours(&needed.onwards[1..], Forward, Some(&alphabet), groups);
        let key = if whole && are_disjoint(&right, &alphabet) {
            Key::Token
        } else if let Some((symbol, count)) = body.and_then(context::delimiter) {
            let mut others = unicode::class_of(symbol, false, false);
            others.negate();
            Key::Delimited {
                others: self.class(others),
                count: count.min(MOST_DELIMITERS),
            }
        } else {
            Key::Prefix(least)
        };
        // Minimizers of a long capture are sparser than most delimiters.
        let is_sparse =
            !is_within(&alphabet, &left) && (key != Key::Prefix(least) || least <= 4 * gram);
        let alphabet = self.class(alphabet);
        let sampling = match is_sparse {
            true => Sampling {
                places: Places::After(self.class(left)),
                key,
                alphabet,
            },
            false => Sampling::by_length(least, gram, alphabet),
        };
        let known = self.samplings.iter().position(|&own| own == sampling);
        known.unwrap_or_else(|| {
            self.samplings.push(sampling);
            self.samplings.len() - 1
        })
    }

    /// The characters that the copy can hold.
    fn copy_alphabet(&mut self, needed: &Needed) -> ClassUnicode {
        let mut alphabet = self.groups.copy_alphabet(needed.group, false);
        // Several copies in a row share one alphabet, so any reference that ignores case counts.
        if self.groups[needed.group].copied_ignoring_case {
            self.ignores_case = true;
            // Folding takes time for each member, and these ranges hold all that have a case.
            let cased = [
                ('\0', '\u{2FFF}'),
                ('\u{A600}', '\u{ABFF}'),
                ('\u{FB00}', '\u{1FFFF}'),
            ];
            let mut folded = ClassUnicode::new(cased.map(|(a, b)| ClassUnicodeRange::new(a, b)));
            folded.intersect(&alphabet);
            unicode::add_other_cases(&mut folded, self.groups.unicode);
            alphabet.union(&folded);
        }
        alphabet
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
