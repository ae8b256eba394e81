//! Syntax tree to parts.

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use super::parts::{ClassId, Kind, Loop, Part, PartId, Scope, Sequence, ShapeId, Station};
use super::shape::shape_of;
use crate::engine::index::symbols::Symbols;
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::{Condition, GroupId, Node};
use crate::text::boundaries::Direction::{Backward, Forward};

/// A pattern with more parts gets no plan. Each costs a pass over the record's bit sets.
const MOST_PARTS: usize = 1 << 16;
/// Stands for a part's `next` until that is known.
const UNLINKED: PartId = PartId(u32::MAX);

pub(super) struct Lowering<'l> {
    tree: &'l Node,
    groups: &'l Groups,
    pub(super) parts: Vec<Part>,
    pub(super) classes: Vec<Symbols>,
    pub(super) shapes: Vec<Sequence>,
    /// By station, whether the outline keeps its set. It pays next to a choice of lengths.
    pub(super) is_kept: Vec<bool>,
    class_ids: FxHashMap<Vec<(char, char)>, ClassId>,
    shape_ids: FxHashMap<(GroupId, bool), ShapeId>,
}

/// What the nodes that are being lowered stand in.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    /// Whether groups that nothing reads, and the places of copies, are reported.
    pub(super) keeps_captures: bool,
    /// Whether all that counts is that they match, and not how.
    pub(super) is_unseen: bool,
}

impl<'l> Lowering<'l> {
    pub(super) fn new(tree: &'l Node, groups: &'l Groups) -> Self {
        Lowering {
            tree,
            groups,
            parts: Vec::new(),
            classes: Vec::new(),
            shapes: Vec::new(),
            is_kept: Vec::new(),
            class_ids: FxHashMap::default(),
            shape_ids: FxHashMap::default(),
        }
    }

    /// The whole pattern, or `None` if it is too large.
    pub(super) fn pattern(&mut self, setting: Setting) -> Option<Sequence> {
        let mut root = self.sequence(self.tree, setting)?;
        self.is_kept[root.first] = true;
        let accept = self.ending(Kind::Match, root.last, None);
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

    fn push(&mut self, sequence: &mut Sequence, kind: Kind, lengths: Lengths) {
        let before = sequence.last;
        if lengths.max > 0 || matches!(kind, Kind::Rewind(_)) {
            sequence.last = self.station();
        }
        let has_choice = lengths.fixed().is_none();
        if has_choice || matches!(kind, Kind::Copy { .. } | Kind::Scope(_)) {
            self.is_kept[before] = true;
            self.is_kept[sequence.last] = true;
        }
        sequence.parts.push(PartId(self.parts.len() as u32));
        self.parts.push(Part {
            kind,
            lengths,
            before,
            after: sequence.last,
            next: UNLINKED,
            enclosing: None,
        });
    }

    fn append(&mut self, sequence: &mut Sequence, node: &Node, setting: Setting) -> Option<()> {
        (self.parts.len() < MOST_PARTS).then_some(())?;
        let (nothing, groups) = (Lengths::exactly(0), self.groups);
        let kind = match *node {
            Node::Empty | Node::Repeat { max: Some(0), .. } => return Some(()),
            Node::Concat(ref nodes) => {
                let mut nodes = nodes.iter();
                return nodes.try_for_each(|node| self.append(sequence, node, setting));
            }
            Node::Group { group, ref node } => {
                if !groups[group].is_read() && !setting.keeps_captures {
                    return self.append(sequence, node, setting);
                }
                self.is_kept[sequence.last] |= groups[group].copied();
                self.push(sequence, Kind::Open(group), nothing);
                self.append(sequence, node, setting)?;
                self.is_kept[sequence.last] |= groups[group].copied();
                self.push(sequence, Kind::Close(group), nothing);
                return Some(());
            }
            Node::Char { .. } | Node::Class(_) => Kind::Run {
                class: self.class(&groups.alphabet(node)),
                stride: 1,
                order: Backward,
            },
            Node::Repeat {
                node: ref body,
                min,
                max,
                greedy,
            } => self.repeat(body, (min, max), greedy, setting)?,
            Node::Alternate(ref nodes) => {
                let branches = nodes.iter().map(|node| self.sequence(node, setting));
                Kind::Choice(branches.collect::<Option<_>>()?)
            }
            Node::Reference { group, ignore_case } => Kind::Copy {
                group,
                ignore_case,
                is_reported: setting.keeps_captures,
                shape: self.shape(group, ignore_case)?,
            },
            Node::Assert(assertion) => Kind::Assert(assertion),
            Node::ResetStart => Kind::ResetStart,
            Node::Look {
                behind,
                negated,
                ref node,
            } => self.look(behind, negated, node, setting)?,
            Node::Atomic(ref body) => match **body {
                // `x*+` is `x*(?!x)`, which the outline decides.
                Node::Repeat {
                    node: ref symbol,
                    max: None,
                    greedy: true,
                    ..
                } if matches!(**symbol, Node::Char { .. } | Node::Class(_)) => {
                    self.append(sequence, body, setting)?;
                    let stop = self.look(false, true, symbol, setting)?;
                    self.push(sequence, stop, nothing);
                    return Some(());
                }
                _ => {
                    let is_unseen = false;
                    let inside = self.sequence(
                        body,
                        Setting {
                            is_unseen,
                            ..setting
                        },
                    )?;
                    Kind::Scope(Scope {
                        body: inside,
                        looks: None,
                        negated: false,
                        is_outlined: false,
                        is_unseen,
                        captures: self.has_read_group(body),
                    })
                }
            },
            Node::Conditional {
                ref condition,
                ref yes,
                ref no,
            } => Kind::Choice(vec![
                self.guarded(condition, true, yes, setting)?,
                self.guarded(condition, false, no, setting)?,
            ]),
            Node::Call(_) | Node::Skip(_) | Node::SearchStart => return None,
        };
        self.push(sequence, kind, groups.lengths(node));
        Some(())
    }

    fn repeat(
        &mut self,
        body: &Node,
        (min, max): (u32, Option<u32>),
        greedy: bool,
        setting: Setting,
    ) -> Option<Kind> {
        let alphabet = self.class(&self.groups.alphabet(body));
        let (parts, stations, shapes) = (self.parts.len(), self.is_kept.len(), self.shapes.len());
        let round = self.sequence(body, setting)?;
        let order = if greedy { Backward } else { Forward };
        let is_symbol = |&id: &PartId| {
            matches!(self.parts[id].kind, Kind::Run { class, .. } if class == alphabet)
                && self.parts[id].lengths.fixed().is_some()
        };
        if let Some(stride @ 1..) = self.groups.lengths(body).fixed()
            && round.parts.iter().all(is_symbol)
            && self.shapes.len() == shapes
        {
            self.parts.truncate(parts);
            self.is_kept.truncate(stations);
            let class = alphabet;
            return Some(Kind::Run {
                class,
                stride,
                order,
            });
        } else if (min, max) == (0, Some(1)) {
            let (first, second) = order.order((self.empty(), round));
            return Some(Kind::Choice(vec![first, second]));
        }
        self.is_kept[round.first] = true;
        let barriers = self.station();
        self.is_kept[barriers] = true;
        // A group directly in the body is set by every round.
        let leaves_trace = |id: PartId| {
            let inner = self.parts[id].sequences().iter();
            let mut inner = inner.flat_map(|sequence| &sequence.parts);
            inner.any(|&id| any(&self.parts, id, &|kind| matches!(kind, Kind::Open(_))))
        };
        let is_forgetful = !self.has_read_group(body)
            && !body.any(&|node| node.reads().is_some() || *node == Node::ResetStart)
            && !round.parts.iter().any(|&id| leaves_trace(id));
        Some(Kind::Loop(Loop {
            body: round,
            min,
            max,
            // Where any way will do, the one with the fewest rounds is the quickest to find.
            order: if setting.is_unseen { Forward } else { order },
            is_unseen: setting.is_unseen,
            alphabet,
            barriers,
            captures: self.has_read_group(body),
            is_forgetful,
        }))
    }

    fn has_read_group(&self, node: &Node) -> bool {
        node.any(&|node| matches!(*node, Node::Group { group, .. } if self.groups[group].is_read()))
    }

    fn look(&mut self, behind: bool, negated: bool, node: &Node, outer: Setting) -> Option<Kind> {
        // `(?!(?!X))` is `(?=X)`, but that it reports nothing of what X matched.
        if let (
            true,
            false,
            [
                Node::Look {
                    behind,
                    negated: true,
                    node,
                },
            ],
        ) = (negated, behind, node.parts())
            && !self.has_read_group(node)
        {
            let keeps_captures = false;
            return self.look(
                *behind,
                false,
                node,
                Setting {
                    keeps_captures,
                    ..outer
                },
            );
        }
        let (captures, keeps_captures) =
            (self.has_read_group(node), outer.keeps_captures && !negated);
        let leaves_trace =
            |node: &Node| matches!(node, Node::Group { .. } | Node::Reference { .. });
        let setting = Setting {
            keeps_captures,
            is_unseen: negated || !(captures || keeps_captures && node.any(&leaves_trace)),
        };
        let stations = self.is_kept.len();
        let body = if behind {
            let mut branches = Vec::new();
            for branch in node.branches() {
                let mut rewound = self.empty();
                let rewind = Kind::Rewind(self.groups.lengths(branch));
                self.push(&mut rewound, rewind, Lengths::exactly(0));
                self.append(&mut rewound, branch, setting)?;
                branches.push(rewound);
            }
            let mut body = self.empty();
            self.push(&mut body, Kind::Choice(branches), self.groups.lengths(node));
            self.is_kept[body.last] = false;
            body
        } else {
            self.sequence(node, setting)?
        };
        let is_outlined = setting.is_unseen && self.is_exact(&body);
        if is_outlined {
            self.is_kept[stations..].fill(false);
        }
        // The scope's own station says as much as the first of its body would.
        let needs_set = |&id: &PartId| {
            matches!(
                self.parts[id].kind,
                Kind::Open(_) | Kind::Copy { .. } | Kind::Scope(_)
            )
        };
        self.is_kept[body.first] &= body
            .parts
            .iter()
            .any(|id| self.parts[*id].before == body.first && needs_set(id));
        Some(Kind::Scope(Scope {
            body,
            looks: Some(if behind { Backward } else { Forward }),
            negated,
            is_outlined,
            is_unseen: setting.is_unseen,
            captures,
        }))
    }

    /// Whether sweeping the sequence gives just the boundaries at which it matches.
    fn is_exact(&self, sequence: &Sequence) -> bool {
        sequence.parts.iter().all(|&id| match &self.parts[id].kind {
            Kind::Run { stride, .. } => *stride == 1 || self.parts[id].lengths.fixed().is_some(),
            Kind::Choice(branches) => branches.iter().all(|branch| self.is_exact(branch)),
            Kind::Scope(scope) => scope.is_outlined,
            Kind::Assert(_) | Kind::Rewind(_) | Kind::Open(_) | Kind::Close(_) => true,
            _ => false,
        })
    }

    fn guarded(
        &mut self,
        condition: &Condition,
        holds: bool,
        then: &Node,
        setting: Setting,
    ) -> Option<Sequence> {
        let guard = match *condition {
            Condition::IsSet(group) => Kind::Guard {
                group,
                is_set: holds,
            },
            Condition::Look { behind, ref node } => self.look(behind, !holds, node, setting)?,
            Condition::InCall(_) => return None,
        };
        let mut branch = self.empty();
        self.push(&mut branch, guard, Lengths::exactly(0));
        self.append(&mut branch, then, setting)?;
        Some(branch)
    }

    fn shape(&mut self, group: GroupId, ignore_case: bool) -> Option<ShapeId> {
        if let Some(&id) = self.shape_ids.get(&(group, ignore_case)) {
            return Some(id);
        }
        let mut bodies = Vec::new();
        self.tree.each(&mut |node| match node {
            Node::Group {
                group: number,
                node,
            } if *number == group => bodies.push(shape_of(node, ignore_case, self.groups)),
            _ => {}
        });
        let any = match <[Node; 1]>::try_from(bodies) {
            Ok([only]) => only,
            Err(bodies) => Node::Alternate(bodies),
        };
        let (stations, keeps_captures, is_unseen) = (self.is_kept.len(), false, true);
        let shape = self.sequence(
            &any,
            Setting {
                keeps_captures,
                is_unseen,
            },
        )?;
        // All copies of the group share it, so it has no places of its own.
        self.is_kept[stations..].fill(false);
        let id = ShapeId(self.shapes.len() as u32);
        self.shapes.push(shape);
        self.shape_ids.insert((group, ignore_case), id);
        Some(id)
    }

    fn ending(&mut self, kind: Kind, station: Station, enclosing: Option<PartId>) -> PartId {
        self.parts.push(Part {
            kind,
            lengths: Lengths::exactly(0),
            before: station,
            after: station,
            next: UNLINKED,
            enclosing,
        });
        PartId(self.parts.len() as u32 - 1)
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
                Kind::Loop(Loop { body, .. }) => {
                    let end = self.ending(Kind::EndRound(id), body.last, Some(id));
                    body.entry = self.link(&body.parts, end, Some(id));
                }
                Kind::Scope(Scope { body, .. }) => {
                    let end = self.ending(Kind::EndScope, body.last, None);
                    body.entry = self.link(&body.parts, end, None);
                }
                _ => {}
            }
            self.parts[id].kind = kind;
            if !is_known {
                next = id;
            }
        }
        next
    }

    /// Which of these parts in a row the search can pass over. It starts a match, and ends a run or
    /// a copy, only where the outline allows. So an assertion that stands there holds.
    fn known_to_hold(&self, parts: &[PartId]) -> Vec<bool> {
        let mut checked = Station::START;
        let is_known = |&id: &PartId| {
            let part = &self.parts[id];
            match part.kind {
                Kind::Copy { .. } => checked = part.after,
                Kind::Run { .. } if part.lengths.fixed().is_none() => checked = part.after,
                _ => {}
            }
            part.is_decided_by_outline() && part.before == checked
        };
        parts.iter().map(is_known).collect()
    }
}

/// Whether this part or any inside it passes the test.
pub(super) fn any(parts: &[Part], id: PartId, test: &impl Fn(&Kind) -> bool) -> bool {
    let inner = parts[id].sequences().iter();
    let mut inner = inner.flat_map(|sequence| &sequence.parts);
    test(&parts[id].kind) || inner.any(|&id| any(parts, id, test))
}
