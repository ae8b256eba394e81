//! A large alternation as a list of patterns, which costs about what its hits cost.
//!
//! One literal search serves all patterns that need rare strings, and each of those is compiled
//! only when it is first hit. The others go through the filters in bundles.
//!
//! A record has one clock for all of them. A bundle goes through a whole block of records before
//! the next one starts, and so cannot use that clock. Under a time limit it therefore gets only a
//! few steps for each record, and leaves one that needs more to be settled with the hits.

use std::ops::{ControlFlow, Range};

use rustc_hash::{FxHashMap, FxHashSet};

use super::matcher::Matcher;
use super::members::{Active, Members, Recent};
use super::prefilter::size;
use super::searcher::Stages;
use super::walk::{self, Engines};
use crate::engine::literal::{Debts, Extractor, Literals};
use crate::engine::sieve::Aim;
use crate::meter::{Halt, Meter, Outcome};
use crate::pattern::syntax::{Condition, Node};
use crate::text::record::Layout;

type SpanSink<'s> = dyn FnMut(Range<usize>, Outcome<&[Range<usize>]>) -> ControlFlow<()> + 's;

/// The steps that all bundles together may spend on a record before its clock starts.
const UNTIMED_STEPS: u64 = 1 << 22;
/// The working memory of a member whose matches are merged with those of others.
const RIVAL_BYTES: usize = 16 << 10;

pub(super) struct List {
    literals: Literals,
    /// The patterns that wait for a hit of the literal search.
    waiting: Vec<usize>,
    bundles: Vec<Vec<usize>>,
    /// Members are numbered: one for each pattern, and after those one for each bundle.
    members: Members,
    bundle_members: Range<usize>,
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
    recent: Recent,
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
    !pattern
        .any(&|node| node.steers() || node.reads().is_some_and(|group| !groups.contains(&group)))
}

impl List {
    pub(super) fn of(matcher: &Matcher) -> Option<List> {
        let limits = &matcher.thresholds.prefilter;
        let [before, patterns, after] = split(&matcher.whole.tree)?;
        // Plain strings need no more than the literal search, and one trie for the engines.
        let is_string = |pattern: &Node| {
            pattern
                .parts()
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
                .filter(|required| required.rate() <= limits.rarity)
            {
                Some(required) if before.is_empty() && after.is_empty() => {
                    strings.push((index, required))
                }
                Some(required) => strings.push((index, required.not_enough())),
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
            waiting: strings.iter().map(|&(index, _)| index).collect(),
            literals: Literals::new(strings, limits.kernel(), limits.literal),
            members: Members::new(patterns.len() + bundles.len(), matcher.limits.memory),
            bundle_members: patterns.len()..patterns.len() + bundles.len(),
            bundles,
        })
    }

    /// The indices of a member's patterns.
    fn patterns<'m>(&'m self, member: &'m usize) -> &'m [usize] {
        match member.checked_sub(self.bundle_members.start) {
            Some(bundle) => &self.bundles[bundle],
            None => std::slice::from_ref(member),
        }
    }

    /// A member, ready to search. It is to be given back with [`List::put_back`].
    fn take(
        &self,
        whole: &Matcher,
        recent: &mut Recent,
        member: usize,
        meter: &mut Meter,
    ) -> Outcome<Active> {
        if let Some(active) = recent.take(member) {
            return Ok(active);
        }
        // Making one takes time, but no steps.
        meter.poll()?;
        Ok(self
            .members
            .activate(member, || self.compile(whole, member)))
    }

    fn put_back(&self, whole: &Matcher, recent: &mut Recent, member: usize, active: Active) {
        recent.keep(whole, member, self.bundle_members.contains(&member), active);
    }

    fn compile(&self, whole: &Matcher, member: usize) -> Matcher {
        let [before, patterns, after] = split(&whole.whole.tree).expect("it is a list");
        let enclosed =
            |&index: &usize| Node::Concat([before, patterns[index].parts(), after].concat());
        let mut tree = match self.patterns(&member) {
            [only] => enclosed(only),
            several => Node::Alternate(several.iter().map(enclosed).collect()),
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
        whole.part(tree)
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
        let (mut scratch, mut at) = (stages.scratch.list.take().unwrap_or_default(), 0);
        'blocks: while layout.has_record(chunk, at) {
            let inside = (at + limits.block).min(chunk.len().saturating_sub(1));
            let (last, mut next) = layout.record(chunk, at, inside);
            // A long record gets a block of its own.
            if last.len() > limits.block && last.start > at {
                next = last.start;
            }
            self.gather(
                stages,
                &mut scratch,
                aim,
                (&chunk[..next.min(chunk.len())], layout),
                at,
            );
            let leads = std::mem::take(&mut scratch.leads);
            for leads in leads.chunk_by(|a, b| a.record == b.record) {
                let record = leads[0].record.clone();
                layout.begin(stages.meter, record.start);
                let outcome = self.settle(stages, &mut scratch, aim, &chunk[record.clone()], leads);
                if let Some(outcome) = outcome
                    && sink(record, outcome.map(|spans| &scratch.spans[spans])).is_break()
                {
                    break 'blocks;
                }
            }
            (scratch.leads, at) = (leads, next);
        }
        stages.scratch.list = Some(scratch);
    }

    /// Lists the leads of the records from `at` on, by record, and those that are known first.
    fn gather(
        &self,
        stages: &mut Stages,
        scratch: &mut ListScratch,
        aim: Aim,
        (chunk, layout): (&[u8], Layout),
        at: usize,
    ) {
        scratch.leads.clear();
        scratch.spans.clear();
        self.run_bundles(stages, scratch, aim, (chunk, layout), at);
        let (mut record, mut next) = (0..0, 0);
        self.literals.each(&chunk[at..], &mut scratch.debts, |hit| {
            if !(record.start..next).contains(&(at + hit.at)) {
                (record, next) = layout.record(chunk, at, at + hit.at);
                scratch.hit.clear();
            }
            if scratch.hit.insert(hit.pattern) {
                let members = hit
                    .pattern
                    .as_ref()
                    .map_or(&self.waiting[..], std::slice::from_ref);
                scratch.leads.extend(members.iter().map(|&member| Lead {
                    record: record.clone(),
                    member,
                    outcome: (hit.is_match && aim == Aim::Deciding).then_some(Ok(0..0)),
                }));
            }
        });
        let key = |lead: &Lead| (lead.record.start, lead.outcome.is_none(), lead.member);
        scratch.leads.sort_unstable_by_key(key);
        scratch.leads.dedup_by_key(|lead| key(lead));
    }

    /// Adds the leads of the bundles. Those that are not known yet wait for their record's clock.
    fn run_bundles(
        &self,
        stages: &mut Stages,
        scratch: &mut ListScratch,
        aim: Aim,
        (chunk, layout): (&[u8], Layout),
        at: usize,
    ) {
        let (first, next) = layout.record(chunk, at, at);
        if !layout.has_record(chunk, next) {
            return scratch
                .leads
                .extend(self.bundle_members.clone().map(|member| Lead {
                    record: first.clone(),
                    member,
                    outcome: None,
                }));
        }
        let whole = stages.matcher;
        let share = UNTIMED_STEPS / self.bundles.len().max(1) as u64;
        // A list is never made under a limit on steps, so there is none to restore.
        stages
            .meter
            .limit_steps(whole.limits.timeout.map(|_| share));
        for member in self.bundle_members.clone() {
            let make = || {
                self.members
                    .activate(member, || self.compile(whole, member))
            };
            let active = scratch.recent.take(member).unwrap_or_else(make);
            self.search(stages, scratch, aim, (member, active), (chunk, layout), at);
        }
        stages.meter.limit_steps(None);
        for lead in &mut scratch.leads {
            lead.outcome.take_if(|outcome| *outcome == Err(Halt::Steps));
        }
    }

    /// Adds a lead for each record from `at` on that a member matches or leaves undecided.
    fn search(
        &self,
        stages: &mut Stages,
        scratch: &mut ListScratch,
        aim: Aim,
        (member, mut active): (usize, Active),
        input: (&[u8], Layout),
        at: usize,
    ) {
        let whole = stages.matcher;
        stages.meter.take_peak();
        let mut stages = Stages::new(
            &active.matcher,
            &mut active.scratch,
            stages.meter,
            stages.stats,
        );
        let mut add = |record, outcome: Outcome<&[Range<usize>]>| {
            let outcome = outcome.map(|spans| {
                scratch.spans.extend_from_slice(spans);
                scratch.spans.len() - spans.len()..scratch.spans.len()
            });
            scratch.leads.push(Lead {
                record,
                member,
                outcome: Some(outcome),
            });
            ControlFlow::Continue(())
        };
        match aim {
            Aim::Deciding => stages.decide(input, at, |record, outcome| {
                add(record, outcome.map(|()| &[][..]))
            }),
            Aim::Locating => stages.locate(input, at, add),
        }
        active.peak = active.peak.max(stages.meter.take_peak());
        self.put_back(whole, &mut scratch.recent, member, active);
    }

    /// Where a record's matches lie in `spans`, unless it has none.
    fn settle(
        &self,
        stages: &mut Stages,
        scratch: &mut ListScratch,
        aim: Aim,
        record: &[u8],
        leads: &[Lead],
    ) -> Option<Outcome<Range<usize>>> {
        let (mut matching, mut last) = (Vec::new(), None);
        for lead in leads {
            let outcome = lead.outcome.clone().or_else(|| {
                let active = match self.take(
                    stages.matcher,
                    &mut scratch.recent,
                    lead.member,
                    stages.meter,
                ) {
                    Ok(active) => active,
                    Err(halt) => return Some(Err(halt)),
                };
                // What one member has claimed is free again for the next.
                let room = stages.meter.room();
                self.search(
                    stages,
                    scratch,
                    aim,
                    (lead.member, active),
                    (record, Layout::Single),
                    0,
                );
                stages
                    .meter
                    .release(room.saturating_sub(stages.meter.room()));
                scratch.leads.pop()?.outcome
            });
            match (&outcome, aim) {
                (None, _) => continue,
                (Some(Ok(_)), Aim::Deciding) | (Some(Err(_)), Aim::Locating) => return outcome,
                // Another member may yet match in less memory, but the time is used up for all.
                (Some(Err(halt)), _) if *halt != Halt::Memory => return outcome,
                _ => last = outcome,
            }
            matching.push(lead.member);
        }
        if aim == Aim::Deciding || matching.len() < 2 {
            return last;
        }
        Some(self.merge(stages, scratch, record, &matching))
    }

    /// Lists a record's matches anew, since those of one pattern can hide or move those of another.
    fn merge(
        &self,
        stages: &mut Stages,
        scratch: &mut ListScratch,
        record: &[u8],
        matching: &[usize],
    ) -> Outcome<Range<usize>> {
        let (whole, meter) = (stages.matcher, &mut *stages.meter);
        let patterns = matching.iter().flat_map(|member| self.patterns(member));
        let mut patterns = Vec::from_iter(patterns.copied());
        patterns.sort_unstable();
        let mut actives = Vec::new();
        for &pattern in &patterns {
            let active = self.take(whole, &mut scratch.recent, pattern, meter)?;
            meter.claim(active.unshared_bytes + RIVAL_BYTES)?;
            actives.push(active);
        }
        let rivals = actives.iter_mut().map(|active| Engines {
            matcher: &active.matcher,
            cascade: &mut active.scratch.cascade,
        });
        let first = scratch.spans.len();
        let text = stages.scratch.decoder.read(record, whole.unicode(), meter);
        let outcome = text.and_then(|text| walk::merge(rivals, text, meter, &mut scratch.spans));
        for (pattern, active) in patterns.into_iter().zip(actives) {
            self.put_back(whole, &mut scratch.recent, pattern, active);
        }
        outcome.map(|()| first..scratch.spans.len())
    }
}
