//! A large alternation as a list of patterns, which costs about what its hits cost.
//!
//! One literal search serves all patterns that need rare strings, and each of those is compiled
//! only when it is first hit. The others go through the filters in bundles.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matcher::Matcher;
use super::prefilter::size;
use super::searcher::{Scratch, Stages};
use super::walk::{self, Rival};
use crate::engine::literal::{Debts, Extractor, Literals};
use crate::engine::sieve::Aim;
use crate::meter::Outcome;
use crate::pattern::syntax::{Condition, Node};
use crate::text::record::Layout;

type SpanSink<'s> = dyn FnMut(Range<usize>, Outcome<&[Range<usize>]>) -> ControlFlow<()> + 's;

pub(super) struct List {
    literals: Literals,
    /// The patterns that wait for a hit of the literal search.
    waiting: Vec<usize>,
    bundles: Vec<Vec<usize>>,
    /// One for each pattern, and after those one for each bundle.
    members: Vec<OnceLock<Box<Matcher>>>,
}

/// A record that a member has matched or may match.
#[derive(Clone)]
struct Lead {
    record: Range<usize>,
    member: usize,
    /// If that is known, where its matches lie in [`ListScratch::spans`].
    outcome: Option<Outcome<Range<usize>>>,
}

#[derive(Default)]
pub(super) struct ListScratch {
    members: FxHashMap<usize, Box<Scratch>>,
    debts: Debts,
    leads: Vec<Lead>,
    spans: Vec<Range<usize>>,
    /// The patterns that have been hit in the record of the last hit.
    hit: FxHashSet<Option<usize>>,
}

/// The assertions before an alternation, its branches, and the assertions after it.
fn split(tree: &Node) -> Option<[&[Node]; 3]> {
    let parts = tree.parts();
    let is_assertion = |node: &Node| matches!(node, Node::Assert(_));
    let index = parts.iter().position(|node| !is_assertion(node))?;
    let (mut middle, after) = (&parts[index], &parts[index + 1..]);
    // What a member captures is never asked for.
    while let Node::Group { node, .. } = middle {
        middle = node;
    }
    let is_list = matches!(middle, Node::Alternate(_)) && after.iter().all(is_assertion);
    is_list.then(|| [&parts[..index], middle.branches(), after])
}

/// Whether the pattern means the same without the others.
fn stands_alone(pattern: &Node) -> bool {
    let mut groups = FxHashSet::default();
    pattern.each(&mut |node| {
        if let Node::Group { group, .. } = *node {
            groups.insert(group);
        }
    });
    !pattern.any(&|node| node.steers() || node.reads().is_some_and(|own| !groups.contains(&own)))
}

impl List {
    pub(super) fn of(matcher: &Matcher) -> Option<List> {
        let limits = &matcher.thresholds.prefilter;
        let [before, patterns, after] = split(&matcher.whole.tree)?;
        // Plain strings need no more than the literal search, and one trie for the engines.
        let is_string = |own: &Node| {
            own.parts()
                .iter()
                .all(|node| matches!(node, Node::Char { .. }))
        };
        if patterns.iter().all(is_string)
            || size(&matcher.whole.tree) <= limits.bundle
            || !patterns.iter().all(stands_alone)
        {
            return None;
        }
        let (mut extractor, mut strings) = (Extractor::new(matcher.unicode()), Vec::new());
        let (mut bundles, mut room) = (Vec::<Vec<usize>>::new(), 0);
        for (index, pattern) in patterns.iter().enumerate() {
            match extractor
                .required(pattern)
                .filter(|own| own.rate() <= limits.rarity)
            {
                Some(own) if before.is_empty() && after.is_empty() => strings.push((index, own)),
                Some(own) => strings.push((index, own.not_enough())),
                None => {
                    let size = size(pattern);
                    match bundles.last_mut().filter(|_| size <= room) {
                        Some(bundle) => bundle.push(index),
                        None => {
                            bundles.push(vec![index]);
                            room = limits.bundle;
                        }
                    }
                    room = room.saturating_sub(size);
                }
            }
        }
        Some(List {
            waiting: strings.iter().map(|own| own.0).collect(),
            literals: Literals::new(strings, limits.kernel(), limits.literal),
            members: (0..patterns.len() + bundles.len())
                .map(|_| OnceLock::new())
                .collect(),
            bundles,
        })
    }

    /// The indices of a member's patterns.
    fn patterns<'m>(&'m self, member: &'m usize) -> &'m [usize] {
        match member.checked_sub(self.members.len() - self.bundles.len()) {
            Some(bundle) => &self.bundles[bundle],
            None => std::slice::from_ref(member),
        }
    }

    fn member(&self, whole: &Matcher, member: usize) -> &Matcher {
        self.members[member].get_or_init(|| {
            let [before, patterns, after] = split(&whole.whole.tree).expect("it is a list");
            let own =
                |&index: &usize| Node::Concat([before, patterns[index].parts(), after].concat());
            let mut tree = match self.patterns(&member) {
                [only] => own(only),
                several => Node::Alternate(several.iter().map(own).collect()),
            };
            // Engines keep a slot for every number up to the greatest.
            let mut numbers = FxHashMap::default();
            tree.each_mut(&mut |node| {
                if let Node::Group { group, .. }
                | Node::Reference { group, .. }
                | Node::Conditional {
                    condition: Condition::IsSet(group),
                    ..
                } = node
                {
                    let next = numbers.len() + 1;
                    *group = *numbers.entry(*group).or_insert(next);
                }
            });
            Box::new(whole.part(tree))
        })
    }

    /// Calls `sink` with each record that matches or is left undecided. Only for locating does it
    /// get the byte ranges of the matches.
    pub(super) fn scan(
        &self,
        stages: &mut Stages,
        aim: Aim,
        (chunk, layout): (&[u8], Layout),
        sink: &mut SpanSink,
    ) {
        let limits = &stages.matcher.thresholds.prefilter;
        let (mut own, mut at) = (stages.scratch.list.take().unwrap_or_default(), 0);
        'blocks: while layout.has_record(chunk, at) {
            let inside = (at + limits.block).min(chunk.len().saturating_sub(1));
            let next = layout.record(chunk, at, inside).1;
            self.gather(
                stages,
                &mut own,
                aim,
                (&chunk[..next.min(chunk.len())], layout),
                at,
            );
            let leads = std::mem::take(&mut own.leads);
            for leads in leads.chunk_by(|a, b| a.record == b.record) {
                let record = leads[0].record.clone();
                if own.members.len() > limits.kept + self.bundles.len() {
                    own.members
                        .retain(|&member, _| member >= self.members.len() - self.bundles.len());
                }
                layout.begin(stages.meter, record.start);
                let outcome = self.settle(stages, &mut own, aim, &chunk[record.clone()], leads);
                if let Some(outcome) = outcome
                    && sink(record, outcome.map(|spans| &own.spans[spans])).is_break()
                {
                    break 'blocks;
                }
            }
            (own.leads, at) = (leads, next);
        }
        stages.scratch.list = Some(own);
    }

    /// Lists the leads of the records from `at` on, by record, and those that are known first.
    fn gather(
        &self,
        stages: &mut Stages,
        own: &mut ListScratch,
        aim: Aim,
        (chunk, layout): (&[u8], Layout),
        at: usize,
    ) {
        own.leads.clear();
        own.spans.clear();
        for member in self.members.len() - self.bundles.len()..self.members.len() {
            self.search(stages, own, aim, member, (chunk, layout), at);
        }
        let (mut record, mut next) = (0..0, 0);
        self.literals.each(&chunk[at..], &mut own.debts, |hit| {
            if !(record.start..next).contains(&(at + hit.at)) {
                (record, next) = layout.record(chunk, at, at + hit.at);
                own.hit.clear();
            }
            if own.hit.insert(hit.pattern) {
                let members = hit
                    .pattern
                    .as_ref()
                    .map_or(&self.waiting[..], std::slice::from_ref);
                own.leads.extend(members.iter().map(|&member| Lead {
                    record: record.clone(),
                    member,
                    outcome: (hit.is_match && aim == Aim::Deciding).then_some(Ok(0..0)),
                }));
            }
        });
        let key = |lead: &Lead| (lead.record.start, lead.outcome.is_none(), lead.member);
        own.leads.sort_unstable_by_key(key);
        own.leads.dedup_by_key(|lead| key(lead));
    }

    /// Adds a lead for each record from `at` on that a member matches or leaves undecided.
    fn search(
        &self,
        stages: &mut Stages,
        own: &mut ListScratch,
        aim: Aim,
        member: usize,
        input: (&[u8], Layout),
        at: usize,
    ) {
        let matcher = self.member(stages.matcher, member);
        let scratch = own.members.entry(member).or_default();
        let mut stages = Stages::new(matcher, scratch, stages.meter, stages.stats);
        let mut add = |record, outcome: Outcome<&[Range<usize>]>| {
            let outcome = outcome.map(|spans| {
                own.spans.extend_from_slice(spans);
                own.spans.len() - spans.len()..own.spans.len()
            });
            own.leads.push(Lead {
                record,
                member,
                outcome: Some(outcome),
            });
            ControlFlow::Continue(())
        };
        match aim {
            Aim::Deciding => {
                stages.decide(input, at, |record, own| add(record, own.map(|()| &[][..])))
            }
            Aim::Locating => stages.locate(input, at, add),
        }
    }

    /// Where a record's matches lie in `spans`, unless it has none.
    fn settle(
        &self,
        stages: &mut Stages,
        own: &mut ListScratch,
        aim: Aim,
        record: &[u8],
        leads: &[Lead],
    ) -> Option<Outcome<Range<usize>>> {
        let (mut matching, mut last) = (Vec::new(), None);
        for lead in leads {
            let outcome = lead.outcome.clone().or_else(|| {
                self.search(stages, own, aim, lead.member, (record, Layout::Single), 0);
                own.leads.pop()?.outcome
            });
            match (&outcome, aim) {
                (None, _) => continue,
                (Some(Ok(_)), Aim::Deciding) | (Some(Err(_)), Aim::Locating) => return outcome,
                // Only a bundle had limits of its own. Otherwise the record's are used up.
                (Some(Err(_)), _) if lead.outcome.is_none() => return outcome,
                _ => last = outcome,
            }
            matching.push(lead.member);
        }
        if aim == Aim::Deciding || matching.len() < 2 {
            return last;
        }
        // The matches of one pattern can hide those of another, or move them.
        let mut patterns =
            Vec::from_iter(matching.iter().flat_map(|own| self.patterns(own)).copied());
        patterns.sort_unstable();
        let mut scratches = Vec::from_iter(
            patterns
                .iter()
                .map(|own_index| own.members.remove(own_index).unwrap_or_default()),
        );
        let rivals = patterns
            .iter()
            .zip(&mut scratches)
            .map(|(&pattern, scratch)| Rival {
                matcher: self.member(stages.matcher, pattern),
                cascade: &mut scratch.cascade,
            });
        let (first, matcher) = (own.spans.len(), stages.matcher);
        let text = stages
            .scratch
            .decoder
            .read(record, matcher.unicode(), stages.meter);
        let outcome = text.and_then(|text| walk::merge(rivals, text, stages.meter, &mut own.spans));
        own.members.extend(patterns.into_iter().zip(scratches));
        Some(outcome.map(|()| first..own.spans.len()))
    }
}
