//! Groups whose text has to recur, and how their copies are indexed.

use super::{Place, Planner};
use crate::engine::index::context::{self, Item, Tail, are_disjoint, is_within};
use crate::engine::index::near::Spacing;
use crate::engine::index::needed::Needed;
use crate::engine::index::plan::{Capture, Distance, Far, Lead};
use crate::engine::index::sampling::{Key, Places, Sampling, SamplingId};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{GroupId, Node};
use crate::text::boundaries::Direction::{self, Backward, Forward};
use crate::text::unicode;
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// A key takes a step for each delimiter or token in it.
const MOST_DELIMITERS: usize = 16;
/// Line breaks that text seldom has more than once a line. `.` takes them.
const RARE_BREAKS: [(char, char); 3] = [
    ('\x0B', '\r'),
    ('\u{85}', '\u{85}'),
    ('\u{2028}', '\u{2029}'),
];

impl<'n> Planner<'n> {
    /// Plans the group as a capture, if every way on from it needs a copy.
    pub(super) fn capture(
        &mut self,
        group: GroupId,
        body: &'n Node,
        place: Place<'_, 'n>,
    ) -> Option<usize> {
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
        let alphabet = self.copy_alphabet(needed.group);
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

    /// The first capture that every match of the nodes has, or one for each of their branches. There
    /// are none if the text before has no greatest length.
    pub(super) fn leads(&self, nodes: &[Node], mut before: Lengths) -> Vec<Lead> {
        for item in context::items(nodes, Forward, &[]) {
            let leads = match item {
                _ if !before.is_bounded() => break,
                Item::Mark(group) if self.bodies.contains_key(&group) => {
                    let is_lead = |own: &Capture| own.group == group && own.span.lengths.min > 0;
                    let capture = self.captures.iter().position(is_lead);
                    Vec::from_iter(capture.map(|capture| Lead { capture, before }))
                }
                Item::Node(Node::Alternate(branches)) => {
                    let some = |branch: &Node| {
                        Some(self.leads(branch.parts(), before)).filter(|own| !own.is_empty())
                    };
                    let each: Option<Vec<_>> = branches.iter().map(some).collect();
                    each.unwrap_or_default().concat()
                }
                Item::Node(
                    Node::Atomic(node)
                    | Node::Look {
                        behind: false,
                        negated: false,
                        node,
                    },
                ) => self.leads(node.parts(), before),
                _ => Vec::new(),
            };
            if !leads.is_empty() {
                return leads;
            } else if let Item::Node(node) = item {
                before = before.then(self.groups.lengths(node));
            }
        }
        Vec::new()
    }

    /// How to index the copies that a reference can match. For `whole` captures a key may depend on
    /// where the copy ends; otherwise each length of the capture must share the key.
    pub(super) fn sampling(
        &mut self,
        needed: &Needed,
        alphabet: ClassUnicode,
        whole: bool,
    ) -> SamplingId {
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
        let left = needed.left_neighbours(&first, groups);
        let key = if whole && self.ends_token(&needed.beyond, &alphabet) {
            match self.followers(needed, &alphabet).len() {
                0 => Key::Token,
                more => {
                    let mut separators = alphabet.clone();
                    separators.negate();
                    let separators = self.class(separators);
                    Key::Tokens { separators, more }
                }
            }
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

    /// Whether a text of the alphabet, which these items follow, ends where its run does.
    fn ends_token(&self, beyond: &[Item], alphabet: &ClassUnicode) -> bool {
        let right = context::neighbours(beyond, Forward, Some(alphabet), self.groups);
        are_disjoint(&right, alphabet)
    }

    /// The groups whose copies have to be the next tokens of the alphabet after the needed copy.
    pub(super) fn followers(&mut self, needed: &Needed, alphabet: &ClassUnicode) -> Vec<GroupId> {
        let (groups, mut followers, mut is_apart) = (self.groups, Vec::new(), false);
        for (index, item) in needed.beyond.iter().enumerate() {
            let (passed, rest) = (&needed.beyond[..index], &needed.beyond[index + 1..]);
            match item.node() {
                None => {}
                Some(node) if are_disjoint(&groups.alphabet(node), alphabet) => {
                    is_apart |= groups.lengths(node).min > 0;
                }
                Some(&Node::Reference { group, .. })
                    if is_apart
                        && followers.len() < MOST_DELIMITERS
                        && groups[group].lengths.min > 0
                        && !needed.may_set(group)
                        && !passed.iter().any(|item| item.sets(group))
                        && self.ends_token(rest, alphabet)
                        && is_within(&self.copy_alphabet(group), alphabet) =>
                {
                    followers.push(group);
                    is_apart = false;
                }
                Some(_) => break,
            }
        }
        followers
    }

    /// The characters that a copy can hold.
    pub(super) fn copy_alphabet(&mut self, group: GroupId) -> ClassUnicode {
        let mut alphabet = self.groups.copy_alphabet(group, false);
        // Several copies in a row share one alphabet, so any reference that ignores case counts.
        if self.groups[group].copied_ignoring_case {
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
}
