//! Syntax tree to parts.

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use super::parts::{
    ClassId, Kind, Loop, Part, PartId, Reference, Scope, Sequence, ShapeId, Station,
};
use super::shape::shape_of;
use crate::engine::index::symbols::Symbols;
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::{Condition, GroupId, Node};
use crate::text::boundaries::Direction::{Backward, Forward};

/// A pattern with more parts gets no plan. Each costs a pass over the record's bit sets.
const MOST_PARTS: usize = 1 << 16;
/// Stands for a part's `next` until that is known.
const UNLINKED: PartId = PartId(u32::MAX);
const NOTHING: Lengths = Lengths::exactly(0);

pub(super) struct Lowering<'l> {
    tree: &'l Node,
    groups: &'l Groups,
    /// By group, how many references and conditions read it.
    readers: Vec<usize>,
    pub(super) parts: Vec<Part>,
    pub(super) classes: Vec<Symbols>,
    pub(super) shapes: Vec<Sequence>,
    /// By station, whether the outline keeps its set. It pays next to a choice of lengths.
    pub(super) is_kept: Vec<bool>,
    class_ids: FxHashMap<Vec<(char, char)>, ClassId>,
    shape_ids: FxHashMap<(GroupId, bool), ShapeId>,
}

/// What the nodes that are being lowered stand in.
#[derive(Clone, Copy, Default)]
struct Setting {
    /// Whether groups that nothing reads, and the places of copies, are reported.
    keeps_captures: bool,
    /// Whether all that counts is that they match, and not how.
    is_unseen: bool,
    /// Whether even a greedy run tries its shortest length first. That is allowed where they are
    /// unseen, and leaves the most text for the copies that have to follow.
    is_frugal: bool,
}

impl<'l> Lowering<'l> {
    pub(super) fn new(tree: &'l Node, groups: &'l Groups) -> Self {
        let mut readers = vec![0; groups.len()];
        tree.each(&mut |node| {
            node.reads()
                .into_iter()
                .for_each(|group| readers[group] += 1)
        });
        Lowering {
            tree,
            groups,
            readers,
            parts: Vec::new(),
            classes: Vec::new(),
            shapes: Vec::new(),
            is_kept: Vec::new(),
            class_ids: FxHashMap::default(),
            shape_ids: FxHashMap::default(),
        }
    }

    /// The whole pattern, or `None` if it is too large.
    pub(super) fn pattern(&mut self, keeps_captures: bool) -> Option<Sequence> {
        let setting = Setting {
            keeps_captures,
            ..Setting::default()
        };
        let mut root = self.sequence(self.tree, setting)?;
        self.is_kept[root.first] = true;
        let accept = self.add(Kind::Match, NOTHING, root.last, root.last);
        root.entry = self.link(&root.parts, accept, None);
        Some(root)
    }

    pub(super) fn class(&mut self, class: &ClassUnicode) -> ClassId {
        let ranges = class.iter().map(|range| (range.start(), range.end()));
        *self.class_ids.entry(ranges.collect()).or_insert_with(|| {
            self.classes.push(Symbols::new(class.clone()));
            ClassId(self.classes.len() as u32 - 1)
        })
    }

    fn station(&mut self) -> Station {
        self.is_kept.push(false);
        Station(self.is_kept.len() as u32 - 1)
    }

    fn add(&mut self, kind: Kind, lengths: Lengths, before: Station, after: Station) -> PartId {
        self.parts.push(Part {
            kind,
            lengths,
            before,
            after,
            next: UNLINKED,
            enclosing: None,
        });
        PartId(self.parts.len() as u32 - 1)
    }

    fn empty(&mut self) -> Sequence {
        let station = self.station();
        Sequence {
            parts: Vec::new(),
            entry: UNLINKED,
            first: station,
            last: station,
        }
    }

    fn sequence(&mut self, node: &Node, setting: Setting) -> Option<Sequence> {
        let mut sequence = self.empty();
        self.append(&mut sequence, node, setting)?;
        Some(sequence)
    }

    /// The same after a part that takes no symbols.
    fn headed(&mut self, head: Kind, node: &Node, setting: Setting) -> Option<Sequence> {
        let mut sequence = self.empty();
        self.push(&mut sequence, head, NOTHING);
        self.append(&mut sequence, node, setting)?;
        Some(sequence)
    }

    fn push(&mut self, sequence: &mut Sequence, kind: Kind, lengths: Lengths) {
        let before = sequence.last;
        if lengths.max > 0 || matches!(kind, Kind::Rewind(_)) {
            sequence.last = self.station();
        }
        if lengths.fixed().is_none() || matches!(kind, Kind::Copy(_) | Kind::Scope(_)) {
            self.is_kept[before] = true;
            self.is_kept[sequence.last] = true;
        }
        let id = self.add(kind, lengths, before, sequence.last);
        sequence.parts.push(id);
    }

    fn append(&mut self, sequence: &mut Sequence, node: &Node, setting: Setting) -> Option<()> {
        (self.parts.len() < MOST_PARTS).then_some(())?;
        let groups = self.groups;
        let kind = match node {
            Node::Empty | Node::Repeat { max: Some(0), .. } => return Some(()),
            Node::Concat(nodes) => {
                let mut nodes = nodes.iter();
                return nodes.try_for_each(|node| self.append(sequence, node, setting));
            }
            Node::Group { group, node } if !groups[*group].is_read() && !setting.keeps_captures => {
                return self.append(sequence, node, setting);
            }
            &Node::Group { group, ref node } => {
                self.is_kept[sequence.last] |= groups[group].copied();
                self.push(sequence, Kind::Open(group), NOTHING);
                self.append(sequence, node, setting)?;
                self.is_kept[sequence.last] |= groups[group].copied();
                self.push(sequence, Kind::Close(group), NOTHING);
                return Some(());
            }
            Node::Char { .. } | Node::Class(_) => {
                Kind::Run(self.class(&groups.alphabet(node)), 1, Backward)
            }
            Node::Repeat {
                node,
                min,
                max,
                greedy,
            } => self.repeat(node, (*min, *max), *greedy, setting)?,
            Node::Alternate(nodes) => {
                let branches = nodes.iter().map(|node| self.sequence(node, setting));
                Kind::Choice(branches.collect::<Option<_>>()?)
            }
            &Node::Reference { group, ignore_case } => Kind::Copy(Reference {
                group,
                ignore_case,
                is_reported: setting.keeps_captures,
                shape: self.shape(group, ignore_case)?,
            }),
            &Node::Assert(assertion) => Kind::Assert(assertion),
            Node::ResetStart => Kind::ResetStart,
            Node::Look {
                behind,
                negated,
                node,
            } => self.look(*behind, *negated, node, setting)?,
            Node::Atomic(body) => {
                // Which way through it comes first matters wherever it stands.
                let mut seen = setting;
                (seen.is_unseen, seen.is_frugal) = (false, false);
                // `x*+` is `x*(?!x)`, which the outline decides.
                if let Node::Repeat {
                    node, max, greedy, ..
                } = &**body
                    && (*max, *greedy) == (None, true)
                    && matches!(**node, Node::Char { .. } | Node::Class(_))
                {
                    self.append(sequence, body, seen)?;
                    let stop = self.look(false, true, node, seen)?;
                    self.push(sequence, stop, NOTHING);
                    return Some(());
                }
                Kind::Scope(Scope {
                    body: self.sequence(body, seen)?,
                    looks: None,
                    negated: false,
                    is_outlined: false,
                    is_unseen: false,
                    captures: self.has_read_group(body),
                })
            }
            Node::Conditional { condition, yes, no } => Kind::Choice(vec![
                self.guarded(condition, true, yes, setting)?,
                self.guarded(condition, false, no, setting)?,
            ]),
            Node::Call(_) | Node::Skip(_) | Node::SearchStart => return None,
        };
        self.push(sequence, kind, groups.lengths(node));
        Some(())
    }

    /// A run if each round is so many symbols of one class, a choice for `?`, and otherwise a loop.
    fn repeat(
        &mut self,
        body: &Node,
        (min, max): (u32, Option<u32>),
        greedy: bool,
        setting: Setting,
    ) -> Option<Kind> {
        let alphabet = self.class(&self.groups.alphabet(body));
        let order = match greedy && !setting.is_frugal {
            true => Backward,
            false => Forward,
        };
        // If each symbol can be a round by itself, as in `(?:.|\r?\n)*`, longer rounds lead to no other
        // ends. A greedy loop even comes to them in a run's order, unless a round can be empty.
        let is_like_run = setting.is_unseen || greedy && self.groups.lengths(body).min > 0;
        if max.is_none()
            && is_like_run
            && self
                .groups
                .takes_each_symbol_alone(body, setting.keeps_captures)
        {
            return Some(Kind::Run(alphabet, 1, order));
        }
        let (parts, stations, shapes) = (self.parts.len(), self.is_kept.len(), self.shapes.len());
        let reads = body.any(&|node| node.reads().is_some());
        // Rounds that read no capture can be skipped if the first way through each is the longest.
        let mut inside = setting;
        inside.is_frugal &= reads;
        let round = self.sequence(body, inside)?;
        let is_symbol = |part: &Part| {
            matches!(part.kind, Kind::Run(class, ..) if class == alphabet)
                && !part.is_variable_run()
        };
        if let Some(stride @ 1..) = self.groups.lengths(body).fixed()
            && round.parts.iter().all(|&id| is_symbol(&self.parts[id]))
            && self.shapes.len() == shapes
        {
            self.parts.truncate(parts);
            self.is_kept.truncate(stations);
            return Some(Kind::Run(alphabet, stride, order));
        } else if (min, max) == (0, Some(1)) {
            let (first, second) = order.order((self.empty(), round));
            return Some(Kind::Choice(vec![first, second]));
        }
        let barriers = self.station();
        (self.is_kept[round.first], self.is_kept[barriers]) = (true, true);
        // A group directly in the body is set by every round. One further in may keep an older text.
        let (all, captures) = (&self.parts, self.has_read_group(body));
        let opens = |id: PartId| all[id].any(all, &|part| matches!(part.kind, Kind::Open(_)));
        let leaves_trace = round.parts.iter().any(|&id| all[id].inner().any(opens))
            || body.any(&|node| *node == Node::ResetStart);
        Some(Kind::Loop(Loop {
            body: round,
            min,
            max,
            // Where any way will do, the one with the fewest rounds is the quickest to find.
            order: if setting.is_unseen { Forward } else { order },
            is_unseen: setting.is_unseen,
            alphabet,
            barriers,
            captures,
            is_forgetful: !captures && !reads && !leaves_trace,
        }))
    }

    fn has_read_group(&self, node: &Node) -> bool {
        node.any(&|node| matches!(*node, Node::Group { group, .. } if self.groups[group].is_read()))
    }

    /// Whether a group in this node captures for a reader outside it, or for a later pass through it.
    fn exports(&self, node: &Node) -> bool {
        let mut inside = FxHashMap::<GroupId, usize>::default();
        let mut count = |group| *inside.entry(group).or_default() += 1;
        node.each(&mut |node| node.reads().into_iter().for_each(&mut count));
        let is_private = |group: GroupId| {
            let is_once = !self.groups[group].repeated && self.groups[group].definitions == 1;
            self.readers[group] == 0 || is_once && inside.get(&group) == Some(&self.readers[group])
        };
        node.any(&|node| matches!(*node, Node::Group { group, .. } if !is_private(group)))
    }

    fn look(&mut self, behind: bool, negated: bool, node: &Node, outer: Setting) -> Option<Kind> {
        let captures = self.has_read_group(node);
        // `(?!(?!X))` is `(?=X)`, but that it reports nothing of what X matched.
        if (negated && !behind && !captures)
            && let [
                Node::Look {
                    behind,
                    negated: true,
                    node,
                },
            ] = node.parts()
        {
            return self.look(*behind, false, node, Setting::default());
        }
        let keeps_captures = outer.keeps_captures && !negated;
        let is_reported = |node: &Node| matches!(node, Node::Group { .. } | Node::Reference { .. });
        let is_seen = keeps_captures && node.any(&is_reported) || captures && self.exports(node);
        let is_unseen = negated || !is_seen;
        // A lone copy is found as soon from either side, so its gap keeps the order that is written.
        let mut copies = 0;
        node.each(&mut |node| match node {
            Node::Reference { .. } => copies += 1,
            Node::Repeat { node, min: 2.., .. } if node.any(&|node| node.reads().is_some()) => {
                copies += 1
            }
            _ => {}
        });
        let is_frugal = is_unseen && !behind && (captures || copies > 1);
        let setting = Setting {
            keeps_captures,
            is_unseen,
            is_frugal,
        };

        let stations = self.is_kept.len();
        let body = match behind {
            true => self.lookbehind(node, setting)?,
            false => self.sequence(node, setting)?,
        };
        let is_outlined = is_unseen && self.is_exact(&body);
        if is_outlined {
            self.is_kept[stations..].fill(false);
        }
        // The scope's own station says as much as the first of its body would.
        let needs_set = |part: &Part| {
            part.before == body.first
                && matches!(part.kind, Kind::Open(_) | Kind::Copy(_) | Kind::Scope(_))
        };
        self.is_kept[body.first] &= body.parts.iter().any(|&id| needs_set(&self.parts[id]));
        Some(Kind::Scope(Scope {
            body,
            looks: Some(if behind { Backward } else { Forward }),
            negated,
            is_outlined,
            is_unseen,
            captures,
        }))
    }

    /// The body of a lookbehind: a choice of branches, each of which first goes back by its length.
    fn lookbehind(&mut self, node: &Node, setting: Setting) -> Option<Sequence> {
        let mut branches = Vec::new();
        for branch in node.branches() {
            let rewind = Kind::Rewind(self.groups.lengths(branch));
            branches.push(self.headed(rewind, branch, setting)?);
        }
        let mut body = self.empty();
        self.push(&mut body, Kind::Choice(branches), self.groups.lengths(node));
        self.is_kept[body.last] = false;
        Some(body)
    }

    /// Whether sweeping the sequence gives just the boundaries at which it matches.
    fn is_exact(&self, sequence: &Sequence) -> bool {
        sequence.parts.iter().all(|&id| match &self.parts[id].kind {
            Kind::Run(_, stride, _) => *stride == 1 || !self.parts[id].is_variable_run(),
            Kind::Choice(branches) => branches.iter().all(|branch| self.is_exact(branch)),
            Kind::Scope(scope) => scope.is_outlined,
            Kind::Assert(_) | Kind::Rewind(_) | Kind::Open(_) | Kind::Close(_) => true,
            _ => false,
        })
    }

    /// The branch of a conditional that is taken if its condition `holds`, or if it does not.
    fn guarded(
        &mut self,
        condition: &Condition,
        holds: bool,
        then: &Node,
        setting: Setting,
    ) -> Option<Sequence> {
        let guard = match *condition {
            Condition::IsSet(group) => Kind::Guard(group, holds),
            Condition::Look { behind, ref node } => self.look(behind, !holds, node, setting)?,
            Condition::InCall(_) => return None,
        };
        self.headed(guard, then, setting)
    }

    fn shape(&mut self, group: GroupId, ignore_case: bool) -> Option<ShapeId> {
        if let Some(&id) = self.shape_ids.get(&(group, ignore_case)) {
            return Some(id);
        }
        let (wanted, mut bodies) = (group, Vec::new());
        self.tree.each(&mut |node| match node {
            Node::Group { group, node } if *group == wanted => {
                bodies.push(shape_of(node, ignore_case, self.groups))
            }
            _ => {}
        });
        let any = <[Node; 1]>::try_from(bodies).map_or_else(Node::Alternate, |[only]| only);
        let stations = self.is_kept.len();
        let shape = self.sequence(&any, Setting::default())?;
        // All copies of the group share it, so it has no places of its own.
        self.is_kept[stations..].fill(false);
        let id = ShapeId(self.shapes.len() as u32);
        self.shapes.push(shape);
        self.shape_ids.insert((group, ignore_case), id);
        Some(id)
    }

    /// Points each part at what follows it, and gives the first.
    fn link(&mut self, parts: &[PartId], mut next: PartId, enclosing: Option<PartId>) -> PartId {
        let are_known = self.known_to_hold(parts);
        for (&id, is_known) in parts.iter().zip(are_known).rev() {
            (self.parts[id].next, self.parts[id].enclosing) = (next, enclosing);
            let mut kind = std::mem::replace(&mut self.parts[id].kind, Kind::Match);
            match &mut kind {
                Kind::Choice(branches) => {
                    for branch in branches {
                        branch.entry = self.link(&branch.parts, next, enclosing);
                    }
                }
                Kind::Loop(rounds) => {
                    self.link_body(&mut rounds.body, Kind::EndRound(id), Some(id))
                }
                Kind::Scope(scope) => self.link_body(&mut scope.body, Kind::EndScope, None),
                _ => {}
            }
            self.parts[id].kind = kind;
            if !is_known {
                next = id;
            }
        }
        next
    }

    /// The same for the body of a loop or a scope, which gets a part to end it.
    fn link_body(&mut self, body: &mut Sequence, ending: Kind, enclosing: Option<PartId>) {
        let end = self.add(ending, NOTHING, body.last, body.last);
        self.parts[end].enclosing = enclosing;
        body.entry = self.link(&body.parts, end, enclosing);
    }

    /// Which of these parts in a row the search can pass over. It starts a match, and ends a run or
    /// a copy, only where the outline allows. So an assertion that stands there holds.
    fn known_to_hold(&self, parts: &[PartId]) -> Vec<bool> {
        let mut checked = Station::START;
        let is_known = |&id: &PartId| {
            let part = &self.parts[id];
            if part.copied().is_some() || part.is_variable_run() {
                checked = part.after;
            }
            part.is_decided_by_outline() && part.before == checked
        };
        parts.iter().map(is_known).collect()
    }
}
