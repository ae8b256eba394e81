//! The definition of a match, written to be read. It walks the syntax tree, tries every way in
//! Perl's order, and shares no code with the engines but decoding and Unicode's tables.

use std::cell::Cell;
use std::ops::Range;

use crate::pattern::syntax::{Assertion, Condition, Node};
use crate::text::unicode;

/// One way of having matched so far.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Way {
    pub(super) start: usize,
    pub(super) at: usize,
    pub(super) groups: Vec<Option<Range<usize>>>,
    pub(super) copies: Vec<(usize, Range<usize>)>,
}

/// Takes a way on, and says whether to stop looking for more.
type Then<'t> = &'t mut dyn FnMut(Way) -> bool;

pub(super) struct Plain<'p> {
    tree: &'p Node,
    text: Vec<char>,
    unicode: bool,
    patience: Cell<usize>,
}

impl Plain<'_> {
    pub(super) fn new<'p>(tree: &'p Node, record: &[u8], unicode: bool) -> Plain<'p> {
        let text = unicode::characters(record, unicode)
            .map(|(_, character)| character)
            .collect();
        Plain {
            tree,
            text,
            unicode,
            patience: Cell::new(200_000),
        }
    }

    /// Every match that overlaps none before it, or `None` if finding them takes too long.
    pub(super) fn all(&self, perl_order: bool) -> Option<Vec<Way>> {
        let (mut all, mut from, mut last_end) = (Vec::new(), 0, None);
        while from <= self.text.len() {
            let Some(way) = self.at(from, perl_order) else {
                from += 1;
                continue;
            };
            let is_empty = way.at == from;
            from = way.at + usize::from(is_empty);
            if !(last_end.replace(way.at) == Some(way.at) && is_empty) {
                all.push(way);
            }
        }
        (self.patience.get() > 0).then_some(all)
    }

    fn at(&self, start: usize, perl_order: bool) -> Option<Way> {
        let mut best: Option<Way> = None;
        self.walk(
            self.tree,
            Way {
                start,
                at: start,
                ..Way::default()
            },
            &mut |way| {
                if best.as_ref().is_none_or(|best| way.at > best.at) {
                    best = Some(way);
                }
                perl_order
            },
        );
        best
    }

    fn walk(&self, node: &Node, mut way: Way, then: Then) -> bool {
        self.patience.set(self.patience.get().saturating_sub(1));
        if self.patience.get() == 0 {
            return true;
        }
        let next = self.text.get(way.at).copied();
        match node {
            Node::Empty => then(way),
            Node::Char { value, ignore_case } => {
                next.is_some_and(|next| self.same(next, *value, *ignore_case))
                    && then(Way {
                        at: way.at + 1,
                        ..way
                    })
            }
            Node::Class(class) => {
                next.is_some_and(|next| unicode::contains(class, next))
                    && then(Way {
                        at: way.at + 1,
                        ..way
                    })
            }
            Node::Concat(nodes) => self.sequence(nodes, way, then),
            Node::Alternate(nodes) => nodes.iter().any(|node| self.walk(node, way.clone(), then)),
            Node::Repeat { .. } => self.repeat(node, 0, way, then),
            Node::Group { group, node } => {
                let opening = way.at;
                self.walk(node, way, &mut |mut way| {
                    way.groups.resize(way.groups.len().max(group + 1), None);
                    way.groups[*group] = Some(opening..way.at);
                    then(way)
                })
            }
            Node::Reference { group, ignore_case } => {
                let Some(Some(source)) = way.groups.get(*group).cloned() else {
                    return false;
                };
                let copy = way.at..way.at + source.len();
                way.at = copy.end;
                way.copies.push((*group, copy.clone()));
                copy.end <= self.text.len()
                    && source
                        .zip(copy)
                        .all(|(a, b)| self.same(self.text[a], self.text[b], *ignore_case))
                    && then(way)
            }
            Node::Assert(assertion) => self.holds(*assertion, way.at) && then(way),
            Node::Look {
                behind,
                negated: false,
                node,
            } => self.look(*behind, node, &way).is_some_and(then),
            Node::Look {
                behind,
                negated: true,
                node,
            } => self.look(*behind, node, &way).is_none() && then(way),
            Node::Atomic(node) => self.first(node, way, None).is_some_and(then),
            Node::Conditional { condition, yes, no } => {
                let met = match condition {
                    Condition::IsSet(group) => way
                        .groups
                        .get(*group)
                        .is_some_and(Option::is_some)
                        .then(|| way.clone()),
                    Condition::InCall(_) => None,
                    Condition::Look { behind, node } => self.look(*behind, node, &way),
                };
                match met {
                    Some(way) => self.walk(yes, way, then),
                    None => self.walk(no, way, then),
                }
            }
            Node::Call(_) | Node::Skip(_) | Node::SearchStart | Node::Jump { .. } => false,
            Node::ResetStart => then(Way {
                start: way.at,
                ..way
            }),
        }
    }

    fn sequence(&self, nodes: &[Node], way: Way, then: Then) -> bool {
        match nodes {
            [] => then(way),
            [first, rest @ ..] => self.walk(first, way, &mut |way| self.sequence(rest, way, then)),
        }
    }

    fn repeat(&self, repeat: &Node, done: u32, way: Way, then: Then) -> bool {
        let Node::Repeat {
            node,
            min,
            max,
            greedy,
        } = repeat
        else {
            unreachable!()
        };
        let again = |then: Then| {
            Some(done) != *max
                && self.walk(node, way.clone(), &mut |after| match max.is_none()
                    && done + 1 >= *min
                    && after.at == way.at
                {
                    true => then(after),
                    false => self.repeat(repeat, done + 1, after, then),
                })
        };
        match (done < *min, greedy) {
            (true, _) => again(then),
            (false, true) => again(then) || then(way.clone()),
            (false, false) => then(way.clone()) || again(then),
        }
    }

    fn first(&self, node: &Node, way: Way, end: Option<usize>) -> Option<Way> {
        let mut first = None;
        self.walk(node, way, &mut |way| {
            first = Some(way).filter(|way| end.is_none_or(|end| way.at == end));
            first.is_some()
        });
        first
    }

    fn look(&self, behind: bool, node: &Node, way: &Way) -> Option<Way> {
        let from =
            |node: &Node, at: usize| self.first(node, Way { at, ..way.clone() }, Some(way.at));
        let found = match behind {
            true => node
                .branches()
                .iter()
                .find_map(|branch| (0..=way.at).find_map(|at| from(branch, at))),
            false => self.first(node, way.clone(), None),
        };
        found.map(|found| Way {
            at: way.at,
            ..found
        })
    }

    fn same(&self, a: char, b: char, ignore_case: bool) -> bool {
        a == b || (ignore_case && unicode::contains(&unicode::class_of(a, true, self.unicode), b))
    }

    fn holds(&self, assertion: Assertion, at: usize) -> bool {
        let (before, after) = (self.text[..at].last(), self.text[at..].first());
        let is_word = |side: Option<&char>| {
            side.is_some_and(|&side| {
                (self.unicode || side.is_ascii()) && regex_syntax::is_word_character(side)
            })
        };
        match assertion {
            Assertion::StartRecord => before.is_none(),
            Assertion::EndRecord => after.is_none(),
            Assertion::EndRecordOrLastNewline => matches!(self.text[at..], [] | ['\n']),
            Assertion::StartNonFinalLine => {
                matches!((before, after), (None, _) | (Some('\n'), Some(_)))
            }
            Assertion::EndLine => matches!(after, None | Some('\n')),
            Assertion::WordBoundary => is_word(before) != is_word(after),
            Assertion::NotWordBoundary => is_word(before) == is_word(after),
            Assertion::WordStart => !is_word(before) && is_word(after),
            Assertion::WordEnd => is_word(before) && !is_word(after),
            Assertion::NotAfterWord => !is_word(before),
            Assertion::NotBeforeWord => !is_word(after),
        }
    }
}
