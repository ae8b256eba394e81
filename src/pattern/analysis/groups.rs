//! What each group can capture, and from that what any node can match.
//!
//! Every answer is safe: lengths, alphabets and values may be too generous, never too narrow.

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashMap;

use super::calls::{components, routines};
use crate::pattern::syntax::{GroupId, Node};
use crate::text::unicode;

/// A group with at most this many possible captures can be written out.
pub(crate) const FEW: usize = 64;
/// Values longer than this are not worth listing.
const LONGEST_VALUE: usize = 1 << 12;
/// Rounds in which groups that call each other learn each other's least lengths.
const MOST_ROUNDS: usize = 8;

/// The least and the greatest number of symbols in a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lengths {
    pub(crate) min: usize,
    pub(crate) max: usize,
}

impl Lengths {
    pub(crate) const UNBOUNDED: usize = usize::MAX;
    pub(crate) const ANY: Lengths = Lengths {
        min: 0,
        max: Lengths::UNBOUNDED,
    };

    pub(crate) const fn exactly(length: usize) -> Lengths {
        Lengths {
            min: length,
            max: length,
        }
    }

    pub(crate) fn then(self, next: Lengths) -> Lengths {
        Lengths {
            min: self.min.saturating_add(next.min),
            max: self.max.saturating_add(next.max),
        }
    }

    pub(crate) fn or(self, other: Lengths) -> Lengths {
        Lengths {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub(crate) fn is_bounded(self) -> bool {
        self.max != Lengths::UNBOUNDED
    }

    pub(crate) fn fixed(self) -> Option<usize> {
        (self.min == self.max).then_some(self.min)
    }
}

pub(crate) type Values = Vec<Vec<char>>;

#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// Whether a reference repeats it, exactly or ignoring case.
    pub(crate) copied_exactly: bool,
    pub(crate) copied_ignoring_case: bool,
    /// Whether a conditional asks about it.
    pub(crate) tested: bool,
    /// Whether it stands in a repeat that can go round more than once.
    pub(crate) repeated: bool,
    /// How many groups have this number: more than one only in a branch reset.
    pub(crate) definitions: usize,
    /// The least length of a call to it.
    least_called: usize,
    /// The rest is worked out only for a group that is copied.
    pub(crate) lengths: Lengths,
    alphabet: Option<ClassUnicode>,
    pub(crate) values: Option<Values>,
}

impl Group {
    pub(crate) fn copied(&self) -> bool {
        self.copied_exactly || self.copied_ignoring_case
    }

    pub(crate) fn is_read(&self) -> bool {
        self.copied() || self.tested
    }

    /// How many captures references can tell apart, if that is at most [`FEW`].
    pub(crate) fn few_values(&self) -> Option<usize> {
        if self.copied() {
            self.values.as_ref().map(Vec::len)
        } else {
            Some(1)
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Groups {
    groups: Vec<Group>,
    pub(crate) unicode: bool,
}

impl std::ops::Index<GroupId> for Groups {
    type Output = Group;

    fn index(&self, group: GroupId) -> &Group {
        &self.groups[group]
    }
}

impl Groups {
    pub(crate) fn of(tree: &Node, unicode: bool) -> Groups {
        let unknown = Group {
            copied_exactly: false,
            copied_ignoring_case: false,
            tested: false,
            repeated: false,
            definitions: 0,
            least_called: 0,
            lengths: Lengths::ANY,
            alphabet: None,
            values: None,
        };
        let mut groups = vec![unknown.clone()];
        tree.each(&mut |node| {
            let number = if let Node::Group { group, .. } = *node {
                Some(group)
            } else {
                node.reads()
            };
            let Some(number) = number else { return };
            groups.resize(groups.len().max(number + 1), unknown.clone());
            match *node {
                Node::Reference {
                    ignore_case: true, ..
                } => groups[number].copied_ignoring_case = true,
                Node::Reference { .. } => groups[number].copied_exactly = true,
                Node::Conditional { .. } => groups[number].tested = true,
                Node::Group { .. } => groups[number].definitions += 1,
                _ => {}
            }
        });
        let mut groups = Groups { groups, unicode };
        if groups.len() > 1 {
            groups.study(tree, false, &mut FxHashMap::default());
            groups.study_calls(tree);
        }
        groups
    }

    /// Each round is sound, given that the one before was. Callees go first, so that outside
    /// recursion one round is exact.
    fn study_calls(&mut self, tree: &Node) {
        let mut bodies: Vec<(GroupId, &Node)> = routines(tree).into_iter().collect();
        if bodies.is_empty() {
            return;
        }
        let mut edges = Vec::new();
        for &(group, body) in &bodies {
            body.each(&mut |node| {
                if let Node::Call(callee) = *node {
                    edges.push((group, callee));
                }
            });
        }
        let order = components(self.len(), edges.into_iter());
        bodies.sort_unstable_by_key(|&(group, _)| (order[group], group));
        for cycle in bodies.chunk_by(|a, b| order[a.0] == order[b.0]) {
            for _ in 0..cycle.len().min(MOST_ROUNDS) {
                for &(group, body) in cycle {
                    self.groups[group].least_called = self.lengths(body).min;
                }
            }
        }
    }

    /// Goes in the order in which groups close, so that a reference to a group that is still open
    /// or comes later sees it as able to capture anything. Groups with one number wait in `closed`
    /// for the last of them.
    fn study<'n>(
        &mut self,
        node: &'n Node,
        repeated: bool,
        closed: &mut FxHashMap<GroupId, Vec<&'n Node>>,
    ) {
        let loops = matches!(node, Node::Repeat { max, .. } if max.is_none_or(|max| max > 1));
        node.children()
            .for_each(|child| self.study(child, repeated || loops, closed));
        if let Node::Group { group, ref node } = *node {
            self.groups[group].repeated |= repeated;
            if !self[group].copied() {
                return;
            }
            let bodies = closed.entry(group).or_default();
            bodies.push(node);
            if bodies.len() == self[group].definitions {
                let (mut lengths, mut alphabet, mut values) =
                    (self.lengths(node), ClassUnicode::empty(), Some(Vec::new()));
                for body in bodies {
                    lengths = lengths.or(self.lengths(body));
                    alphabet.union(&self.alphabet(body));
                    values = values.and_then(|all| union(all, self.values(body)?));
                }
                let group = &mut self.groups[group];
                (group.lengths, group.alphabet, group.values) = (lengths, Some(alphabet), values);
            }
        }
    }

    /// One more than the greatest group number.
    pub(crate) fn len(&self) -> usize {
        self.groups.len()
    }

    pub(crate) fn any_read(&self) -> bool {
        self.groups.iter().any(Group::is_read)
    }

    pub(crate) fn lengths(&self, node: &Node) -> Lengths {
        match node {
            Node::Char { .. } | Node::Class(_) => Lengths::exactly(1),
            Node::Empty
            | Node::Assert(_)
            | Node::Look { .. }
            | Node::ResetStart
            | Node::Skip(_)
            | Node::SearchStart => Lengths::exactly(0),
            &Node::Jump { min, max, .. } => Lengths { min, max },
            Node::Call(group) => Lengths {
                min: self[*group].least_called,
                ..Lengths::ANY
            },
            Node::Concat(nodes) => nodes
                .iter()
                .map(|node| self.lengths(node))
                .fold(Lengths::exactly(0), Lengths::then),
            Node::Alternate(nodes) => nodes
                .iter()
                .map(|node| self.lengths(node))
                .reduce(Lengths::or)
                .unwrap_or(Lengths::exactly(0)),
            Node::Repeat { node, min, max, .. } => {
                let once = self.lengths(node);
                let max = max.map_or(Lengths::UNBOUNDED, |max| max as usize);
                Lengths {
                    min: once.min.saturating_mul(*min as usize),
                    max: once.max.saturating_mul(max),
                }
            }
            Node::Group { node, .. } | Node::Atomic(node) => self.lengths(node),
            Node::Reference { group, .. } => self[*group].lengths,
            Node::Conditional { yes, no, .. } => self.lengths(yes).or(self.lengths(no)),
        }
    }

    /// The characters that a match of the node can hold.
    pub(crate) fn alphabet(&self, node: &Node) -> ClassUnicode {
        match node {
            Node::Char { value, ignore_case } => {
                unicode::class_of(*value, *ignore_case, self.unicode)
            }
            Node::Class(class) => ClassUnicode::clone(class),
            Node::Reference { group, ignore_case } => self.copy_alphabet(*group, *ignore_case),
            Node::Look { .. } => ClassUnicode::empty(),
            Node::Call(_) | Node::Jump { .. } => unicode::everything(),
            _ => {
                let mut ranges = Vec::new();
                node.children()
                    .for_each(|child| ranges.extend(self.alphabet(child).iter()));
                ClassUnicode::new(ranges)
            }
        }
    }

    /// The characters that a copy of the group can hold.
    pub(crate) fn copy_alphabet(&self, group: GroupId, ignore_case: bool) -> ClassUnicode {
        let Some(mut class) = self[group].alphabet.clone() else {
            return unicode::everything();
        };
        // Folding a class takes time for each member, so past ASCII a large one is widened instead.
        if ignore_case && unicode::members(&class, 1 << 12).is_none() {
            unicode::add_other_cases(&mut class, false);
            let mut wide = ClassUnicode::new([regex_syntax::hir::ClassUnicodeRange::new(
                '\u{80}',
                char::MAX,
            )]);
            "KkSs"
                .chars()
                .for_each(|ascii| wide.union(&unicode::class_of(ascii, false, true)));
            class.union(&wide);
        } else if ignore_case {
            unicode::add_other_cases(&mut class, self.unicode);
        }
        class
    }

    /// The strings that the node can match, if they are few.
    fn values(&self, node: &Node) -> Option<Values> {
        let nothing = || vec![Vec::new()];
        match node {
            Node::Char { .. } | Node::Class(_) => Some(
                unicode::members(&self.alphabet(node), FEW)?
                    .into_iter()
                    .map(|member| vec![member])
                    .collect(),
            ),
            Node::Empty
            | Node::Assert(_)
            | Node::Look { .. }
            | Node::ResetStart
            | Node::Skip(_)
            | Node::SearchStart => Some(nothing()),
            Node::Call(_) | Node::Jump { .. } => None,
            Node::Concat(nodes) => nodes
                .iter()
                .try_fold(nothing(), |all, node| product(&all, &self.values(node)?)),
            Node::Alternate(nodes) => nodes
                .iter()
                .try_fold(Vec::new(), |all, node| union(all, self.values(node)?)),
            Node::Repeat { max: Some(0), .. } => Some(nothing()),
            Node::Repeat { node, min, max, .. } => {
                let once = self.values(node)?;
                let (mut all, mut rounds) = (Vec::new(), nothing());
                for round in 0.. {
                    if round >= *min {
                        all = union(all, rounds.clone())?;
                    }
                    if Some(round) == *max {
                        break;
                    }
                    let more = product(&rounds, &once)?;
                    if more == rounds {
                        return union(all, more);
                    }
                    rounds = more;
                }
                Some(all)
            }
            Node::Group { node, .. } | Node::Atomic(node) => self.values(node),
            Node::Reference { group, ignore_case } => {
                self[*group].values.clone().filter(|_| !ignore_case)
            }
            Node::Conditional { yes, no, .. } => union(self.values(yes)?, self.values(no)?),
        }
    }
}

fn union(mut all: Values, more: Values) -> Option<Values> {
    all.extend(more);
    all.sort_unstable();
    all.dedup();
    (all.len() <= FEW && all.iter().all(|value| value.len() <= LONGEST_VALUE)).then_some(all)
}

fn product(heads: &Values, tails: &Values) -> Option<Values> {
    let joined = heads
        .iter()
        .flat_map(|head| tails.iter().map(|tail| [head.as_slice(), tail].concat()));
    union(Vec::new(), joined.collect())
}
