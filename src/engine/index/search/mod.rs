//! The backtracker that asks the index.
//!
//! It tries the parts in Perl's order, as any backtracker does, so spans and captures are those of
//! the plain pattern. Six things spare it the ways that lead nowhere:
//!
//! | File | Spares |
//! | --- | --- |
//! | `starts` | The starts from which no capture has its copies |
//! | `landing` | The lengths of a run after which the rest cannot match |
//! | `rounds` | The rounds of a loop on the way to a distant copy |
//! | `shortcut` | A long way through a lookahead that a capture with the same text has gone |
//! | `veto` | The captures inside one whose copies are forbidden |
//! | `memo` | The states in which it has been, such as other parses of one capture |

mod landing;
mod memo;
mod rounds;
mod shortcut;
mod starts;
mod trail;
mod veto;

use std::num::NonZeroU64;
use std::ops::Range;

use super::Indexed;
use super::copies::{CopyFinder, Inquiry};
use super::hull::Hull;
use super::lookup::Lookup;
use super::plan::{CaptureId, Kind, Part, PartId, Reference, Scope};
use super::purse::{Credit, Purse, Spending, Stop};
use crate::engine::{Found, Goal, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::pattern::syntax::GroupId;
use crate::text::comparison::Comparison;
use memo::Memo;
use rounds::Tracks;
use shortcut::Shortcuts;
use trail::{Frame, Trail};
use veto::Trial;

/// Steps between two looks at the budget and the limits.
const SLICE: usize = if cfg!(test) { 64 } else { 1 << 10 };

/// One thread's working memory, and what it has found out about the record.
#[derive(Default)]
pub(crate) struct Seeker {
    lookup: Lookup,
    /// By capture of the plan.
    copies: Vec<CopyFinder>,
    /// By capture: openings at which it has no copies, and whether it may have at the next.
    barren: Vec<(Range<usize>, bool)>,
    trail: Trail,
    memo: Memo,
    tracks: Tracks,
    shortcuts: Shortcuts,
    /// A distance, a stretch that is known to recur there exactly, and whether case was ignored.
    verified: (isize, Range<usize>, bool),
}

/// Where to go on, or `None` to backtrack.
type Next = Option<Spot>;

/// A part and a boundary, in one word so that the search keeps them in a register.
#[derive(Clone, Copy)]
struct Spot(NonZeroU64);

#[inline(always)]
fn spot(id: PartId, at: usize) -> Spot {
    Spot(NonZeroU64::MIN | u64::from(id.0) << 1 | (at as u64) << 32)
}

impl Spot {
    #[inline(always)]
    fn split(self) -> (PartId, usize) {
        let word = self.0.get();
        (PartId(word as u32 >> 1), (word >> 32) as usize)
    }
}

struct Search<'s, 'm> {
    record: &'s Indexed<'s>,
    seeker: &'s mut Seeker,
    purse: Purse<'s, 'm>,
    query: &'s Query<'s>,
    /// Under [`Goal::Longest`], the best end so far from this start.
    longest: Option<usize>,
    /// The loop whose rounds are being surveyed, if that is what is going on.
    surveyed: Option<PartId>,
    /// Set while a veto is tried on a capture that the pattern has not made.
    trial: Option<Trial>,
}

impl Seeker {
    /// Turns to a new record.
    pub(crate) fn begin(&mut self, record: &Indexed) {
        let captures = &record.plan.captures;
        self.lookup.begin(record);
        self.copies.resize_with(captures.len(), CopyFinder::default);
        for (copies, capture) in self.copies.iter_mut().zip(captures) {
            copies.begin(record, capture);
        }
        self.barren.clear();
        self.barren.resize(captures.len(), (0..0, false));
        self.tracks.clear();
        self.shortcuts.clear();
        self.verified = Default::default();
    }

    /// Finds the leftmost match from the query's starts, taking the steps out of `credit`. What it
    /// learns of the record serves later queries, unless their `least_end` is lower.
    #[inline]
    pub(crate) fn search(
        &mut self,
        record: &Indexed,
        query: &Query,
        credit: &mut Credit,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let mut search = Search {
            record,
            seeker: self,
            purse: Purse::new(credit, meter),
            query,
            longest: None,
            surveyed: None,
            trial: None,
        };
        let mut from = query.starts.0;
        match search.leftmost(&mut from, found) {
            Ok(is_found) => Ok(is_found.into()),
            Err(Stop) => search.purse.halt.map_or(Ok(Verdict::GaveUp(from)), Err),
        }
    }
}

impl<'s, 'm> Search<'s, 'm> {
    /// No match starts before `from`, which it moves on.
    #[inline(always)]
    fn leftmost(&mut self, from: &mut usize, found: &mut Found) -> Spending<bool> {
        while let Some(start) = self.next_start(*from)? {
            *from = start;
            self.purse.pass(start, self.record.end());
            self.seeker.trail.begin(self.record.plan, start);
            self.seeker.memo.clear();
            self.seeker.shortcuts.begin_attempt();
            self.longest = None;
            let entry = Some(spot(self.record.plan.root.entry, start));
            *from = match self.run(entry, start, found)? || self.longest.is_some() {
                false => start + 1,
                true => match found.add((start, found.span.clone()), self.query) {
                    Some(next) => next,
                    None => return Ok(true),
                },
            };
            self.pay()?;
        }
        Ok(false)
    }

    #[inline(always)]
    fn inquire<'i>(&'i mut self, capture: CaptureId) -> (&'i mut CopyFinder, Inquiry<'i, 's, 'm>) {
        let inquiry = Inquiry {
            record: self.record,
            capture: &self.record.plan.captures[capture],
            lookup: &mut self.seeker.lookup,
            purse: &mut self.purse,
        };
        (&mut self.seeker.copies[capture], inquiry)
    }

    /// What the group holds now.
    #[inline(always)]
    fn span(&self, group: GroupId) -> Option<Range<usize>> {
        self.seeker.trail.slots[group].span()
    }

    /// Carries out parts until the goal is met, and says so, or until no choice is left.
    fn run(&mut self, mut next: Next, start: usize, found: &mut Found) -> Spending<bool> {
        let parts = &self.record.plan.parts;
        loop {
            if next.is_none() {
                next = self.backtrack()?;
            }
            let Some((id, at)) = next.map(Spot::split) else {
                return Ok(false);
            };
            self.seeker.lookup.lce.steps += 1;
            if self.seeker.lookup.lce.steps >= SLICE {
                self.check_limits()?;
            }
            next = match parts[id].kind {
                Kind::Match if self.accept(start..at, found)? => return Ok(true),
                _ => self.step(id, &parts[id], at)?,
            };
        }
    }

    /// Pays for the steps that have been taken since the last time.
    #[inline(always)]
    fn pay(&mut self) -> Spending<()> {
        self.purse.pay(&mut self.seeker.lookup.lce.steps)
    }

    #[cold]
    fn check_limits(&mut self) -> Spending<()> {
        let stack = self.seeker.trail.memory();
        self.seeker.memo.shrink_to(self.purse.meter.room() / 4);
        self.purse.metered(|meter| meter.afford(stack))?;
        self.pay()
    }

    /// Keeps a match if it is the best so far, and says whether the search is over.
    #[inline(always)]
    fn accept(&mut self, span: Range<usize>, found: &mut Found) -> Spending<bool> {
        let is_last = match self.query.goal {
            Goal::First => true,
            Goal::Longest => span.end == self.record.end(),
            Goal::EndingAt(end) => span.end == end,
        };
        if is_last || (self.query.goal == Goal::Longest && self.longest < Some(span.end)) {
            self.longest = Some(span.end);
            let trail = &self.seeker.trail;
            (found.origin, found.span) = (span.start, trail.slots[0].opening as usize..span.end);
            if self.query.captures {
                self.purse.metered(|meter| trail.report(found, meter))?;
            }
        }
        Ok(is_last)
    }

    #[inline(always)]
    fn step(&mut self, id: PartId, part: &Part, at: usize) -> Spending<Next> {
        let (record, here) = (self.record, Some(spot(part.next, at)));
        let (min, max, is_read) = (part.lengths.min, part.lengths.max, &record.plan.is_read);
        Ok(match part.kind {
            Kind::Run(class, ..) if max == 1 && min == 1 => {
                let follows = record.plan.classes[class].follows(&record.text, at);
                follows.then_some(spot(part.next, at + 1))
            }
            Kind::Run(class, ..) => {
                let stop = record.stops(class).and_then(|stops| stops.next(at));
                let last = stop.unwrap_or(record.end()).min(at.saturating_add(max));
                match Hull::new(at.saturating_add(min), last) {
                    Some(_) if min == max => Some(spot(part.next, last)),
                    Some(ends) if self.is_new(id, at) => match self.untried(id, at, ends) {
                        Some(ends) => self.take_end(id, at, ends)?,
                        None => None,
                    },
                    _ => None,
                }
            }
            Kind::Copy(ref copy) => self.take_copy(id, copy, at),
            Kind::Choice(_) if self.is_new(id, at) => self.take_branch(id, 0, at),
            Kind::Loop(_) if self.is_new(id, at) => self.enter_loop(id, at)?,
            Kind::EndRound(rounds) => self.end_round(id, rounds, at)?,
            Kind::Scope(ref scope) => self.enter_scope(id, scope, at),
            Kind::EndScope => self.end_scope(at),
            Kind::Assert(assertion) => here.filter(|_| record.text.holds(assertion, at)),
            Kind::Guard(group, is_set) => here.filter(|_| self.span(group).is_some() == is_set),
            Kind::Open(group) if self.is_new(id, at) => {
                self.seeker.trail.open(group, at, is_read[group]);
                here
            }
            Kind::Close(group) if self.is_new(id, at) && self.may_close(id, at)? => {
                self.seeker.trail.close(group, at, is_read[group]);
                here
            }
            Kind::ResetStart => {
                self.seeker.trail.open(0, at, false);
                here
            }
            Kind::Rewind(lengths) if lengths.min <= at => {
                let starts = Hull::of(at.saturating_sub(lengths.max), at - lengths.min);
                self.take_end(id, at, starts)?
            }
            _ => None,
        })
    }

    /// Whether the search has not been in this state before.
    #[inline(always)]
    fn is_new(&mut self, id: PartId, at: usize) -> bool {
        if self.seeker.trail.is_young() || self.surveyed.is_some() {
            return true;
        }
        self.seeker.lookup.lce.steps += 3;
        let state = self.seeker.trail.state(self.record.plan, id, at);
        self.seeker.memo.insert(state)
    }

    #[inline(always)]
    fn take_copy(&mut self, id: PartId, copy: &Reference, at: usize) -> Next {
        let (part, source) = (self.record.part(id), self.span(copy.group)?);
        let end = at + source.len();
        let is_copy = self.record.at(part.after).contains(end)
            && self.is_new(id, at)
            && self.is_copy(source, at, copy.ignore_case);
        if is_copy && copy.is_reported {
            self.seeker.trail.log(copy.group, at..end, 1);
        }
        is_copy.then_some(spot(part.next, end))
    }

    /// Whether the text of `source` stands at `at` too.
    #[inline(always)]
    fn is_copy(&mut self, source: Range<usize>, at: usize, ignore_case: bool) -> bool {
        let (bytes, lce) = (self.record.bytes, &mut self.seeker.lookup.lce);
        at + source.len() <= bytes.len()
            && (source.is_empty() || lce.occurs(bytes, source.clone(), at))
            && self.is_exact(source, at, ignore_case)
    }

    /// The same, given that the index's bytes agree. Those are folded if any reference ignores
    /// case, and past ASCII they are only a hash of the character.
    #[inline(always)]
    fn is_exact(&mut self, source: Range<usize>, at: usize, ignore_case: bool) -> bool {
        let (text, length) = (&self.record.text, source.len());
        let has_wide =
            text.is_decoded() && (text.has_wide(source.clone()) || text.has_wide(at..at + length));
        if ignore_case == self.record.plan.ignores_case && !has_wide {
            return true;
        }
        let (verified, steps) = (&mut self.seeker.verified, &mut self.seeker.lookup.lce.steps);
        let distance = at as isize - source.start as isize;
        let is_known = (verified.0, verified.2) == (distance, ignore_case)
            && verified.1.start <= source.start
            && source.end <= verified.1.end;
        let comparison = Comparison { text, ignore_case };
        if !is_known && comparison.holds(source.start, at, length, steps) {
            *verified = (distance, source, ignore_case);
            return true;
        }
        is_known
    }

    /// Goes into the first branch from number `first` on that the outline allows.
    #[inline]
    fn take_branch(&mut self, id: PartId, first: usize, at: usize) -> Next {
        let branches = self.record.part(id).sequences();
        let is_allowed = |&index: &usize| self.record.at(branches[index].first).contains(at);
        let index = (first..branches.len()).find(is_allowed)?;
        if index + 1 < branches.len() {
            let others = Frame::Branch(id, at as u32, index as u32 + 1);
            self.seeker.trail.push(others);
        }
        Some(spot(branches[index].entry, at))
    }

    #[inline(always)]
    fn enter_scope(&mut self, id: PartId, scope: &Scope, at: usize) -> Next {
        let part = self.record.part(id);
        // The sets inside the scope hold only for those who come in where the outline lets them.
        if !self.record.at(part.before).contains(at) {
            return None;
        } else if scope.is_outlined {
            return Some(spot(part.next, at));
        }
        self.seeker.trail.enter_scope(id, at);
        Some(spot(scope.body.entry, at))
    }

    #[inline(always)]
    fn end_scope(&mut self, at: usize) -> Next {
        let (plan, entered) = (self.record.plan, self.seeker.trail.scope()?);
        let (part, start) = (&plan.parts[entered.id], entered.at as usize);
        let scope = part.scope()?;
        if scope.looks_behind() && at != start {
            return None;
        }
        if self.seeker.shortcuts.has_long_way() && self.seeker.trail.unchanged_scope().is_some() {
            self.keep_way(entered.context, true);
        }
        self.seeker.trail.leave_scope(scope.captures);
        if plan.outlooks[entered.id].vetoes.is_some() {
            return self.widen_veto(entered.id, true);
        }
        let after = if scope.is_atomic() { at } else { start };
        (!scope.negated).then_some(spot(part.next, after))
    }

    /// Goes back to the last choice that is left.
    #[inline(always)]
    fn backtrack(&mut self) -> Spending<Next> {
        let parts = &self.record.plan.parts;
        while let Some(frame) = self.seeker.trail.pop() {
            let next = match frame {
                Frame::Resume(id, at) => Some(spot(id, at as usize)),
                Frame::Branch(id, at, next) => self.take_branch(id, next as usize, at as usize),
                Frame::Ends(id, from, ends) => self.take_end(id, from as usize, ends.hull())?,
                Frame::Round(id, at) => self.begin_round(id, at as usize),
                Frame::Skipped(id, rounds) => self.take_skipped(id, rounds.hull())?,
                // The scope's body has no match.
                Frame::Scope(entered) => {
                    if self.seeker.shortcuts.has_long_way() {
                        self.keep_way(entered.context, false);
                    }
                    let part = &parts[entered.id];
                    if self.trial.is_some()
                        && self.record.plan.outlooks[entered.id].vetoes.is_some()
                    {
                        self.widen_veto(entered.id, false)
                    } else {
                        let is_negated = part.scope().is_some_and(|scope| scope.negated);
                        is_negated.then_some(spot(part.next, entered.at as usize))
                    }
                }
                Frame::Floor => break,
                _ => None,
            };
            if next.is_some() {
                // The first choice of a lazy loop is to end, so going round is no second try.
                if !matches!(frame, Frame::Round(id, _) if parts[id].enclosing.is_none()) {
                    self.seeker.trail.tick();
                }
                return Ok(next);
            }
        }
        Ok(None)
    }
}
