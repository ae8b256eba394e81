//! The definition of a match, written to be read. It walks the syntax tree, tries every way in
//! Perl's order, and shares no code with the engines but decoding, Unicode's tables, and the lengths of
//! a lookbehind that has `(*SKIP)`.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::Range;

use crate::pattern::analysis::Groups;
use crate::pattern::syntax::{Assertion, Condition, GroupId, Node};
use crate::text::unicode;

/// One way of having matched so far.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Way {
    pub(super) start: usize,
    pub(super) at: usize,
    pub(super) groups: Vec<Option<Range<usize>>>,
    pub(super) copies: Vec<(usize, Range<usize>)>,
    /// The group of the innermost call.
    call: Option<GroupId>,
    /// The number of what a skip gives up; 0 is the attempt.
    stopper: usize,
}

/// Takes a way on, and says whether to stop looking for more.
type Then<'t> = &'t mut dyn FnMut(Way) -> bool;

pub(super) struct Plain<'p> {
    tree: &'p Node,
    text: Vec<char>,
    unicode: bool,
    patience: Cell<usize>,
    search_start: Cell<usize>,
    /// A skip that has been backtracked into and not yet stopped: its stopper and its boundary.
    skip: Cell<Option<(usize, usize)>>,
    stoppers: Cell<usize>,
    /// By the group round a pattern, the first start at which it may be tried.
    held_back: RefCell<HashMap<GroupId, usize>>,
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
            search_start: Cell::new(0),
            skip: Cell::new(None),
            stoppers: Cell::new(0),
            held_back: RefCell::default(),
        }
    }

    /// Every match that overlaps none before it, or `None` if finding them takes too long.
    pub(super) fn all(&self, perl_order: bool) -> Option<Vec<Way>> {
        let (mut all, mut from, mut last_end) = (Vec::new(), 0, None);
        while from <= self.text.len() {
            let Some(way) = self.at(from, perl_order) else {
                from = self.skip.take().map_or(0, |skip| skip.1).max(from + 1);
                continue;
            };
            let is_empty = way.at == from;
            from = way.at + usize::from(is_empty);
            self.search_start.set(from);
            self.held_back.take();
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
            Node::Group { group, node } if node.any(&|node| *node == Node::Skip(*group)) => {
                if self
                    .held_back
                    .borrow()
                    .get(group)
                    .is_some_and(|&first| way.at < first)
                {
                    return false;
                }
                let stopper = self.new_stopper();
                let stop = self.group(*group, node, Way { stopper, ..way }, then);
                self.stops(stopper)
                    .map(|at| self.held_back.borrow_mut().insert(*group, at))
                    .is_none()
                    && stop
            }
            Node::Group { group, node } => self.group(*group, node, way, then),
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
            } => self
                .look(*behind, node, &way)
                .map_or_else(|| self.is_skipping(), then),
            Node::Look {
                behind,
                negated: true,
                node,
            } => self.ask(*behind, node, &way).is_none() && then(way),
            Node::Atomic(node) => self
                .first(node, way, None)
                .map_or_else(|| self.is_skipping(), then),
            Node::Conditional { condition, yes, no } => {
                let met = match condition {
                    Condition::IsSet(group) => way
                        .groups
                        .get(*group)
                        .is_some_and(Option::is_some)
                        .then(|| way.clone()),
                    Condition::InCall(group) => way
                        .call
                        .filter(|call| [0, *call].contains(group))
                        .map(|_| way.clone()),
                    Condition::Look { behind, node } => self.ask(*behind, node, &way),
                };
                match met {
                    Some(way) => self.walk(yes, way, then),
                    None => self.walk(no, way, then),
                }
            }
            Node::Call(group) => self.call(*group, way, then),
            Node::Skip(_) => {
                let skip = (way.stopper, way.at);
                if !then(way) {
                    self.skip.set(Some(skip));
                }
                true
            }
            Node::SearchStart => way.at == self.search_start.get() && then(way),
            Node::ResetStart => then(Way {
                start: way.at,
                ..way
            }),
        }
    }

    fn group(&self, group: GroupId, node: &Node, way: Way, then: Then) -> bool {
        let opening = way.at;
        self.walk(node, way, &mut |mut way| {
            way.groups.resize(way.groups.len().max(group + 1), None);
            way.groups[group] = Some(opening..way.at);
            then(way)
        })
    }

    fn call(&self, called: GroupId, caller: Way, then: Then) -> bool {
        let mut body = None;
        self.tree.each(&mut |node| match node {
            Node::Group { group, node } if *group == called => _ = body.get_or_insert(node),
            _ => {}
        });
        let stopper = self.new_stopper();
        let inside = Way {
            call: Some(called),
            stopper,
            ..caller.clone()
        };
        let stop = self.walk(body.unwrap(), inside, &mut |way| {
            then(Way {
                groups: caller.groups.clone(),
                call: caller.call,
                stopper: caller.stopper,
                ..way
            })
        });
        self.stops(stopper).is_none() && stop
    }

    fn new_stopper(&self) -> usize {
        self.stoppers.set(self.stoppers.get() + 1);
        self.stoppers.get()
    }

    /// Ends the skip that is under way if it is for this stopper, and gives its boundary.
    fn stops(&self, stopper: usize) -> Option<usize> {
        self.skip.get().filter(|skip| skip.0 == stopper)?;
        self.skip.take().map(|skip| skip.1)
    }

    fn is_skipping(&self) -> bool {
        self.skip.get().is_some()
    }

    /// Lookaround that is negated or a condition. A skip in it only makes it find nothing.
    fn ask(&self, behind: bool, node: &Node, way: &Way) -> Option<Way> {
        let stopper = self.new_stopper();
        let found = self.look(
            behind,
            node,
            &Way {
                stopper,
                ..way.clone()
            },
        );
        self.stops(stopper);
        found.map(|found| Way {
            stopper: way.stopper,
            ..found
        })
    }

    /// Where a branch of lookbehind is tried. A skip acts even at a start from which the branch is
    /// too long or too short, so with one, as in PCRE2, those starts are left out.
    fn starts(&self, branch: &Node, end: usize) -> Range<usize> {
        if !branch.any(&|node| matches!(node, Node::Skip(_))) {
            return 0..end + 1;
        }
        let lengths = Groups::of(self.tree, self.unicode).lengths(branch);
        end.saturating_sub(lengths.max)..(end + 1).saturating_sub(lengths.min)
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
        let from = |node: &Node, at: usize| match self.is_skipping() {
            true => None,
            false => self.first(node, Way { at, ..way.clone() }, Some(way.at)),
        };
        let found = match behind {
            true => node
                .branches()
                .iter()
                .find_map(|branch| self.starts(branch, way.at).find_map(|at| from(branch, at))),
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
