//! What each group can capture, and from that what any node can match.
//!
//! Every answer is safe: lengths, alphabets and values may be too generous, never too narrow.

use std::cmp::Ordering;
use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashSet;

use super::Lengths;
use super::calls::components;
use crate::pattern::syntax::{GroupId, Node, word_class};
use crate::text::unicode;

/// A group with at most this many possible captures can be written out.
pub(crate) const FEW: usize = 64;
/// Values longer than this are not worth listing.
const LONGEST_VALUE: usize = 1 << 12;
/// Rounds in which groups that depend on each other are studied.
const MOST_ROUNDS: usize = 8;

pub(crate) type Values = Vec<Vec<char>>;

#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// Whether a reference repeats it, exactly or ignoring case.
    pub(crate) copied_exactly: bool,
    pub(crate) copied_ignoring_case: bool,
    /// Whether a conditional asks about it.
    pub(crate) tested: bool,
    /// Whether one match can pass it more than once: in a repeat, or by several of its definitions.
    pub(crate) repeated: bool,
    /// How many groups have this number: more than one in a branch reset, or where a call is copied.
    pub(crate) definitions: usize,
    called: bool,
    /// The rest is worked out only for a group that is copied or called.
    call_lengths: Lengths,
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
            called: false,
            call_lengths: Lengths::ANY,
            lengths: Lengths::ANY,
            alphabet: None,
            values: None,
        };
        let mut groups = vec![unknown.clone()];
        tree.each(&mut |node| {
            let number = if let Node::Group { group, .. } | Node::Call(group) = *node {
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
                Node::Call(_) => groups[number].called = true,
                Node::Group { .. } => groups[number].definitions += 1,
                _ => {}
            }
        });
        let mut groups = Groups { groups, unicode };
        if groups.len() > 1 {
            groups.study(tree);
        }
        if groups.groups.iter().any(|group| group.definitions > 1) {
            groups.note_successive(tree);
        }
        groups
    }

    /// Marks as repeated each group that is defined twice on one way through the node. It gives the
    /// groups in the node that have several definitions.
    fn note_successive(&mut self, node: &Node) -> FxHashSet<GroupId> {
        let mut defined = FxHashSet::default();
        for child in node.children() {
            for group in self.note_successive(child) {
                let is_again = !defined.insert(group);
                self.groups[group].repeated |= is_again && !matches!(node, Node::Alternate(_));
            }
        }
        if let Node::Group { group, .. } = *node {
            defined.extend((self[group].definitions > 1).then_some(group));
        }
        defined
    }

    /// A group is studied after those that it holds, reads or calls. One that depends on itself
    /// first sees itself as able to capture anything; each round is sound, given the one before.
    fn study(&mut self, tree: &Node) {
        let mut outline = Outline::default();
        outline.visit(tree, 0, false);
        let order = components(self.len(), outline.needs.into_iter());
        let mut closed = outline.closed;
        for &(group, _, repeated) in &closed {
            self.groups[group].repeated |= repeated;
        }
        closed.retain(|&(group, ..)| self[group].copied() || self[group].called);
        closed.sort_by_key(|&(group, ..)| (order[group], group));
        let mut fuel = Fuel::default();
        for cycle in closed.chunk_by(|a, b| order[a.0] == order[b.0]) {
            for _ in 0..cycle.len().min(MOST_ROUNDS) {
                for definitions in cycle.chunk_by(|a, b| a.0 == b.0) {
                    self.study_group(
                        definitions[0].0,
                        definitions.iter().map(|definition| definition.1),
                        &mut fuel,
                    );
                }
            }
        }
    }

    fn study_group<'n>(
        &mut self,
        number: GroupId,
        bodies: impl Iterator<Item = &'n Node> + Clone,
        fuel: &mut Fuel,
    ) {
        let lengths = bodies.clone().map(|body| self.lengths(body));
        let (first, any) = (lengths.clone().next(), lengths.reduce(Lengths::or));
        let values = bodies
            .clone()
            .try_fold(Vec::new(), |all, body| union(all, self.values(body, fuel)?));
        let alphabet = (fuel.ranges > 0).then(|| self.alphabet_of(bodies));
        fuel.ranges = fuel
            .ranges
            .saturating_sub(alphabet.as_ref().map_or(0, |class| class.ranges().len()));
        let group = &mut self.groups[number];
        (group.call_lengths, group.lengths) =
            (first.unwrap_or(Lengths::ANY), any.unwrap_or(Lengths::ANY));
        (group.alphabet, group.values) = (alphabet, values);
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
            Node::Call(group) => self[*group].call_lengths,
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
        self.alphabet_of([node].into_iter())
    }

    /// Whether the node matches each character of its alphabet by itself, as `.|\r?\n` does, and does
    /// nothing but take characters. A group counts as doing more, unless it is not read and
    /// `keeps_captures` is false.
    pub(crate) fn takes_each_symbol_alone(&self, node: &Node, keeps_captures: bool) -> bool {
        let does_more = |node: &Node| match *node {
            Node::Group { group, .. } => keeps_captures || self[group].is_read(),
            Node::Empty | Node::Char { .. } | Node::Class(_) => false,
            _ => !matches!(
                node,
                Node::Concat(_) | Node::Alternate(_) | Node::Repeat { .. }
            ),
        };
        !node.any(&does_more) && self.lone_symbols(node) == self.alphabet(node)
    }

    /// Some of the characters that such a node matches as a whole text.
    fn lone_symbols(&self, node: &Node) -> ClassUnicode {
        let is_needed = |node: &&Node| self.lengths(node).min > 0;
        let needed = Vec::from_iter(node.children().filter(is_needed));
        let mut symbols = ClassUnicode::empty();
        match (node, &needed[..]) {
            (Node::Char { .. } | Node::Class(_), _) => symbols = self.alphabet(node),
            (Node::Concat(_), [only]) => symbols = self.lone_symbols(only),
            (Node::Concat(_), [_, ..]) | (Node::Repeat { min: 2.., .. }, _) => {}
            (Node::Repeat { max: Some(0), .. }, _) => {}
            _ => node
                .children()
                .for_each(|child| symbols.union(&self.lone_symbols(child))),
        }
        symbols
    }

    fn alphabet_of<'n>(&self, nodes: impl Iterator<Item = &'n Node>) -> ClassUnicode {
        let (mut waiting, mut ranges): (Vec<&Node>, Vec<ClassUnicodeRange>) =
            (nodes.collect(), Vec::new());
        // A large class may stand thousands of times, and is read once.
        let (mut classes, mut copies) = (FxHashSet::default(), FxHashSet::default());
        while let Some(node) = waiting.pop() {
            match *node {
                Node::Char { value, ignore_case } => {
                    ranges.extend(unicode::class_of(value, ignore_case, self.unicode).iter())
                }
                Node::Class(ref class) if classes.insert(Arc::as_ptr(class)) => {
                    ranges.extend(class.iter())
                }
                Node::Reference { group, ignore_case } if copies.insert((group, ignore_case)) => {
                    ranges.extend(self.copy_alphabet(group, ignore_case).iter())
                }
                Node::Call(group) if copies.insert((group, false)) => {
                    ranges.extend(self.copy_alphabet(group, false).iter())
                }
                Node::Look { .. } => {}
                _ => waiting.extend(node.children()),
            }
        }
        ClassUnicode::new(ranges)
    }

    /// The characters that a copy of the group can hold.
    pub(crate) fn copy_alphabet(&self, group: GroupId, ignore_case: bool) -> ClassUnicode {
        let Some(mut class) = self[group].alphabet.clone() else {
            return unicode::everything();
        };
        let is_large = |class: &ClassUnicode| unicode::members(class, 1 << 12).is_none();
        // Folding a class takes time for each member, so past ASCII a large one is widened instead.
        if ignore_case && is_large(&class) {
            // The word characters have all their cases, so a class with those needs only the rest folded.
            let (word, mut rest) = (word_class(true), class.clone());
            rest.symmetric_difference(&word);
            if !is_large(&rest) {
                rest.difference(&word);
                unicode::add_other_cases(&mut rest, self.unicode);
                let mut missing = ClassUnicode::clone(&word);
                missing.difference(&class);
                unicode::add_other_cases(&mut missing, self.unicode);
                class.union(&rest);
                class.union(&missing);
                return class;
            }
            unicode::add_other_cases(&mut class, false);
            let mut wide = ClassUnicode::new([ClassUnicodeRange::new('\u{80}', char::MAX)]);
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
    fn values(&self, node: &Node, fuel: &mut Fuel) -> Option<Values> {
        let nothing = || vec![Vec::new()];
        match node {
            Node::Char { value, ignore_case } => {
                singles(&unicode::class_of(*value, *ignore_case, self.unicode))
            }
            Node::Class(class) => singles(class),
            Node::Empty
            | Node::Assert(_)
            | Node::Look { .. }
            | Node::ResetStart
            | Node::Skip(_)
            | Node::SearchStart => Some(nothing()),
            Node::Call(_) => None,
            Node::Concat(nodes) => nodes.iter().try_fold(nothing(), |all, node| {
                product(&all, &self.values(node, fuel)?, fuel)
            }),
            Node::Alternate(nodes) => nodes
                .iter()
                .try_fold(Vec::new(), |all, node| union(all, self.values(node, fuel)?)),
            Node::Repeat { max: Some(0), .. } => Some(nothing()),
            Node::Repeat { node, min, max, .. } => {
                let once = self.values(node, fuel)?;
                if max.is_none() && once.iter().any(|value| !value.is_empty()) {
                    return None;
                } else if let ([only], true) = (&once[..], Some(*min) == *max) {
                    let length = only.len().saturating_mul(*min as usize);
                    (length <= LONGEST_VALUE).then_some(())?;
                    return fuel.burn(length).map(|()| vec![only.repeat(*min as usize)]);
                }
                let (mut all, mut rounds) = (Vec::new(), nothing());
                for round in 0.. {
                    if round >= *min {
                        fuel.burn(16 * all.len())?;
                        all = union(all, rounds.clone())?;
                    }
                    if Some(round) == *max {
                        break;
                    }
                    let more = product(&rounds, &once, fuel)?;
                    if more == rounds {
                        return union(all, more);
                    }
                    rounds = more;
                }
                Some(all)
            }
            Node::Group { node, .. } | Node::Atomic(node) => self.values(node, fuel),
            Node::Reference { group, ignore_case } => product(
                self[*group].values.as_ref().filter(|_| !ignore_case)?,
                &nothing(),
                fuel,
            ),
            Node::Conditional { yes, no, .. } => {
                union(self.values(yes, fuel)?, self.values(no, fuel)?)
            }
        }
    }
}

/// The groups of a tree, and what each needs to be known first.
#[derive(Default)]
struct Outline<'n> {
    /// In the order in which they close: the number, the body, and whether it is in a repeat.
    closed: Vec<(GroupId, &'n Node, bool)>,
    needs: Vec<(GroupId, GroupId)>,
}

impl<'n> Outline<'n> {
    fn visit(&mut self, node: &'n Node, inside: GroupId, repeated: bool) {
        match *node {
            Node::Group { group, ref node } => {
                self.needs.push((inside, group));
                self.visit(node, group, repeated);
                self.closed.push((group, node, repeated));
            }
            Node::Reference { group, .. } | Node::Call(group) => self.needs.push((inside, group)),
            _ => {
                let loops =
                    matches!(node, Node::Repeat { max, .. } if max.is_none_or(|max| max > 1));
                node.children()
                    .for_each(|child| self.visit(child, inside, repeated || loops));
            }
        }
    }
}

/// What may still be spent on the groups of one pattern. Those that come after it is gone count as
/// having many values and any alphabet.
struct Fuel {
    /// Characters of values that are built: at most 64 MiB of them are kept.
    characters: usize,
    /// Ranges of alphabets: 16 MiB.
    ranges: usize,
}

impl Default for Fuel {
    fn default() -> Fuel {
        Fuel {
            characters: 1 << 24,
            ranges: 1 << 21,
        }
    }
}

impl Fuel {
    fn burn(&mut self, characters: usize) -> Option<()> {
        self.characters = self.characters.saturating_sub(characters);
        (self.characters > 0).then_some(())
    }
}

fn singles(class: &ClassUnicode) -> Option<Values> {
    Some(
        unicode::members(class, FEW)?
            .into_iter()
            .map(|member| vec![member])
            .collect(),
    )
}

/// It stops at the first value too many.
fn union(mut all: Values, more: impl IntoIterator<Item = Vec<char>>) -> Option<Values> {
    for value in more {
        // Long values mostly start alike, so their lengths are compared first.
        let order = |known: &Vec<char>| match *known == value {
            true => Ordering::Equal,
            false => (known.len(), known).cmp(&(value.len(), &value)),
        };
        if let Err(place) = all.binary_search_by(order) {
            (all.len() < FEW && value.len() <= LONGEST_VALUE).then_some(())?;
            all.insert(place, value);
        }
    }
    Some(all)
}

fn product(heads: &Values, tails: &Values, fuel: &mut Fuel) -> Option<Values> {
    // There are at least so many products.
    (heads.len() + tails.len() <= FEW + 1).then_some(())?;
    let characters = |values: &Values| values.iter().map(Vec::len).sum::<usize>();
    fuel.burn(
        heads.len() * characters(tails)
            + tails.len() * characters(heads)
            + 16 * heads.len() * tails.len(),
    )?;
    let joined = heads
        .iter()
        .flat_map(|head| tails.iter().map(|tail| [head.as_slice(), tail].concat()));
    union(Vec::new(), joined)
}
