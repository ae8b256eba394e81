//! The backtracker that asks the index.
//!
//! It tries the parts in Perl's order, as any backtracker does, so spans and captures are those of
//! the plain pattern. Five things spare it the ways that lead nowhere:
//!
//! | File | Spares |
//! | --- | --- |
//! | `starts` | The starts from which no capture has its copies |
//! | `landing` | The lengths of a run after which the rest cannot match |
//! | `rounds` | The rounds of a loop on the way to a distant copy |
//! | `shortcut` | A long way through a lookahead that a capture with the same text has gone |
//! | `memo` | The states in which it has been, such as other parses of one capture |

mod landing;
mod memo;
mod rounds;
mod shortcut;
mod starts;
mod trail;

use std::num::NonZeroU64;
use std::ops::Range;

use super::Indexed;
use super::copies::{CopyFinder, Inquiry};
use super::hull::Hull;
use super::lookup::Lookup;
use super::plan::{CaptureId, Kind, Part, PartId, Scope};
use super::purse::{Credit, Purse, Spending, Stop};
use crate::engine::{Found, Goal, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::text::comparison::Comparison;
use memo::Memo;
use rounds::Tracks;
use shortcut::Shortcuts;
use trail::{Frame, Trail};

/// Steps between two looks at the budget and the limits.
const SLICE: usize = if cfg!(test) { 64 } else { 1 << 10 };

/// One thread's working memory, and what it has found out about the record.
#[derive(Default)]
pub(crate) struct Seeker {
    lookup: Lookup,
    /// By capture of the plan.
    copies: Vec<CopyFinder>,
    /// By lead of the plan: openings at which it has no match, and whether it may have at the next.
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
        (
            PartId(self.0.get() as u32 >> 1),
            (self.0.get() >> 32) as usize,
        )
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
}

impl Seeker {
    /// Turns to a new record.
    pub(crate) fn begin(&mut self, record: &Indexed) {
        let plan = record.plan;
        self.lookup.begin(record);
        self.copies
            .resize_with(plan.captures.len(), CopyFinder::default);
        for (copies, capture) in self.copies.iter_mut().zip(&plan.captures) {
            copies.begin(record, capture);
        }
        self.barren.clear();
        self.barren.resize(plan.leads.len(), (0..0, false));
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
            purse: Purse {
                credit,
                meter,
                halt: None,
            },
            query,
            longest: None,
            surveyed: None,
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
            self.purse.pass(start, self.record.bytes.len());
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
            self.purse.pay(&mut self.seeker.lookup.lce.steps)?;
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

    /// Carries out parts until the goal is met, and says so, or until no choice is left.
    fn run(&mut self, mut next: Next, start: usize, found: &mut Found) -> Spending<bool> {
        let parts = &self.record.plan.parts;
        loop {
            let here = match next {
                Some(next) => next,
                None => match self.backtrack()? {
                    Some(next) => next,
                    None => return Ok(false),
                },
            };
            let (id, at) = here.split();
            self.seeker.lookup.lce.steps += 1;
            if self.seeker.lookup.lce.steps >= SLICE {
                self.pay()?;
            }
            next = match parts[id].kind {
                Kind::Match if self.accept(start..at, found)? => return Ok(true),
                _ => self.step(id, &parts[id], at)?,
            };
        }
    }

    #[cold]
    fn pay(&mut self) -> Spending<()> {
        let Seeker {
            trail,
            memo,
            lookup,
            ..
        } = &mut *self.seeker;
        memo.shrink_to(self.purse.meter.room() / 4);
        self.purse.metered(|meter| meter.afford(trail.memory()))?;
        self.purse.pay(&mut lookup.lce.steps)
    }

    /// Keeps a match if it is the best so far, and says whether the search is over.
    #[inline(always)]
    fn accept(&mut self, span: Range<usize>, found: &mut Found) -> Spending<bool> {
        let is_last = match self.query.goal {
            Goal::First => true,
            Goal::Longest => span.end == self.record.bytes.len(),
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
        Ok(match part.kind {
            Kind::Run { class, .. } if part.lengths.max == 1 && part.lengths.min == 1 => {
                record.plan.classes[class]
                    .follows(&record.text, at)
                    .then_some(spot(part.next, at + 1))
            }
            Kind::Run { class, .. } => {
                let stop = record.stops(class).and_then(|stops| stops.next(at));
                let last = stop
                    .unwrap_or(record.bytes.len())
                    .min(at.saturating_add(part.lengths.max));
                match Hull::new(at.saturating_add(part.lengths.min), last) {
                    Some(_) if part.lengths.fixed().is_some() => Some(spot(part.next, last)),
                    Some(ends) if self.is_new(id, at) => self.take_end(id, at, ends)?,
                    _ => None,
                }
            }
            Kind::Copy {
                group,
                ignore_case,
                is_reported,
                ..
            } => match self.seeker.trail.slots[group].span() {
                Some(source)
                    if record.at(part.after).contains(at + source.len()) && self.is_new(id, at) =>
                {
                    let is_copy = self.is_copy(source.clone(), at, ignore_case);
                    if is_copy && is_reported {
                        self.seeker.trail.log(group, at..at + source.len(), 1);
                    }
                    is_copy.then_some(spot(part.next, at + source.len()))
                }
                _ => None,
            },
            Kind::Choice(_) if self.is_new(id, at) => self.take_branch(id, 0, at),
            Kind::Loop(_) if self.is_new(id, at) => self.enter_loop(id, at)?,
            Kind::EndRound(rounds) => self.end_round(id, rounds, at)?,
            Kind::Scope(ref scope) => self.enter_scope(id, scope, at),
            Kind::EndScope => self.end_scope(at),
            Kind::Assert(assertion) => here.filter(|_| record.text.holds(assertion, at)),
            Kind::Guard { group, is_set } => {
                here.filter(|_| self.seeker.trail.slots[group].span().is_some() == is_set)
            }
            Kind::Open(group) if self.is_new(id, at) => {
                self.seeker
                    .trail
                    .open(group, at, record.plan.is_read[group]);
                here
            }
            Kind::Close(group) if self.is_new_at_junction(id, at) && self.may_close(id, at)? => {
                self.seeker
                    .trail
                    .close(group, at, record.plan.is_read[group]);
                here
            }
            Kind::ResetStart => {
                self.seeker.trail.open(0, at, false);
                here
            }
            Kind::Rewind(lengths) => match at.checked_sub(lengths.min) {
                Some(last) => self.take_end(
                    id,
                    at,
                    Hull {
                        first: at.saturating_sub(lengths.max),
                        last,
                    },
                )?,
                None => None,
            },
            _ => None,
        })
    }

    /// Whether the search has not been in this state before.
    #[inline(always)]
    fn is_new(&mut self, id: PartId, at: usize) -> bool {
        let Seeker {
            trail,
            memo,
            lookup,
            ..
        } = &mut *self.seeker;
        if trail.is_young() || self.surveyed.is_some() {
            return true;
        }
        lookup.lce.steps += 3;
        memo.insert(trail.state(self.record.plan, id, at))
    }

    /// The same where many ways meet. The last state there is always remembered.
    #[inline(always)]
    fn is_new_at_junction(&mut self, id: PartId, at: usize) -> bool {
        let trail = &mut self.seeker.trail;
        trail.has_no_choice() || (trail.arrive(self.record.plan, id, at) && self.is_new(id, at))
    }

    /// Whether the text of `source` stands at `at` too.
    #[inline(always)]
    fn is_copy(&mut self, source: Range<usize>, at: usize, ignore_case: bool) -> bool {
        let (record, length) = (self.record, source.len());
        at + length <= record.bytes.len()
            && (length == 0
                || self
                    .seeker
                    .lookup
                    .lce
                    .occurs(record.bytes, source.clone(), at))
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
        let Seeker {
            verified, lookup, ..
        } = &mut *self.seeker;
        let distance = at as isize - source.start as isize;
        let is_known = (verified.0, verified.2) == (distance, ignore_case)
            && verified.1.start <= source.start
            && source.end <= verified.1.end;
        let comparison = Comparison { text, ignore_case };
        if !is_known && comparison.holds(source.start, at, length, &mut lookup.lce.steps) {
            *verified = (distance, source, ignore_case);
            return true;
        }
        is_known
    }

    /// Goes into the first branch from number `first` on that the outline allows.
    #[inline]
    fn take_branch(&mut self, id: PartId, first: usize, at: usize) -> Next {
        let branches = self.record.plan.parts[id].sequences();
        let is_allowed = |&index: &usize| self.record.at(branches[index].first).contains(at);
        let index = (first..branches.len()).find(is_allowed)?;
        if index + 1 < branches.len() {
            self.seeker.trail.push(Frame::Branch {
                id,
                next: index as u32 + 1,
                at: at as u32,
            });
        }
        Some(spot(branches[index].entry, at))
    }

    #[inline(always)]
    fn enter_scope(&mut self, id: PartId, scope: &Scope, at: usize) -> Next {
        let part = &self.record.plan.parts[id];
        let station = self.record.at(part.before);
        // The sets inside the scope hold only for those who come in where the outline lets them.
        if !station.contains(at) {
            return None;
        } else if scope.is_outlined {
            return Some(spot(part.next, at));
        }
        self.seeker.trail.enter_scope(id, at);
        Some(spot(scope.body.entry, at))
    }

    #[inline(always)]
    fn end_scope(&mut self, at: usize) -> Next {
        let (id, entered) = self.seeker.trail.scope();
        let part = &self.record.plan.parts[id];
        let Kind::Scope(scope) = &part.kind else {
            unreachable!("only a scope is entered");
        };
        if scope.looks_behind() && at != entered {
            return None;
        }
        if self.seeker.shortcuts.has_long_way()
            && let Some((_, context)) = self.seeker.trail.unchanged_scope()
        {
            self.keep_way(context, true);
        }
        if let Some(capture) = self.record.plan.outlooks[id].vetoes
            && let Some(span) =
                self.seeker.trail.slots[self.record.plan.captures[capture].group].span()
        {
            self.seeker.copies[capture].vetoed = span;
        }
        self.seeker.trail.leave_scope(scope.captures);
        let after = if scope.looks.is_some() { entered } else { at };
        (!scope.negated).then_some(spot(part.next, after))
    }

    /// Goes back to the last choice that is left.
    #[inline(always)]
    fn backtrack(&mut self) -> Spending<Next> {
        let parts = &self.record.plan.parts;
        while let Some(frame) = self.seeker.trail.pop() {
            let next = match frame {
                Frame::Resume { id, at } => Some(spot(id, at as usize)),
                Frame::Branch { id, next, at } => self.take_branch(id, next as usize, at as usize),
                Frame::Ends {
                    id,
                    from,
                    first,
                    last,
                } => {
                    let (first, last) = (first as usize, last as usize);
                    match self.leads_nowhere_new(id, Hull { first, last }) {
                        true => None,
                        false => self.take_end(id, from as usize, Hull { first, last })?,
                    }
                }
                Frame::Round { id, at } => self.begin_round(id, at as usize),
                Frame::Skipped { id, first, last } => {
                    self.take_skipped(id, first as usize, last as usize)?
                }
                Frame::Scope { id, at, inner, .. } => {
                    if self.seeker.shortcuts.has_long_way() {
                        self.keep_way(inner, false);
                    }
                    let is_negated = matches!(&parts[id].kind, Kind::Scope(scope) if scope.negated);
                    is_negated.then_some(spot(parts[id].next, at as usize))
                }
                Frame::Floor => break,
                _ => None,
            };
            if next.is_some() {
                // The first choice of a lazy loop is to end, so going round is no second try.
                if !matches!(frame, Frame::Round { id, .. } if parts[id].enclosing.is_none()) {
                    self.seeker.trail.tick();
                }
                return Ok(next);
            }
        }
        Ok(None)
    }
}
