//! Captures whose copies may be anywhere.
//!
//! If a capture has its copies, the text of any shorter one from the same start recurs too. So all
//! there is to know about a start is the last end that has copies. It is found by asking for ever
//! longer needles, each one symbol longer than the best repeat so far, until one has no occurrence.
//! Growing the needle to the left instead shows how many starts fail together.

use super::Inquiry;
use crate::engine::index::hull::Hull;
use crate::engine::index::lookup::usable_length;
use crate::engine::index::plan::{Link, MOST_LINKS};
use crate::engine::index::purse::Spending;
use crate::engine::index::reach::Known;
use crate::engine::index::visit::{Share, Sought};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::GroupId;
use crate::text::boundaries::Direction::{Backward, Forward};

/// Every capture that starts in one hull and ends in the other. The starts lie before the ends.
#[derive(Clone, Copy)]
struct CaptureBox {
    starts: Hull,
    ends: Hull,
    /// Their length leaves this remainder when divided by that number, if a gap with a stride says so.
    phase: Option<(usize, usize)>,
}

/// How far from the capture the copy of each link lies, after a 0 for the capture itself.
type Distances = [isize; MOST_LINKS + 1];

#[derive(Default)]
pub(super) struct Far {
    has_few_starts: bool,
    /// No capture from these starts has its copies if it ends here or later.
    barren: Option<(Hull, usize)>,
    opening: Option<Opening>,
    /// The last end that the start before had. The next one mostly lies in the same repeat.
    former_end: usize,
}

/// The start that was last asked about.
#[derive(Clone, Copy)]
struct Opening {
    at: usize,
    /// The best end so far that has copies.
    best: Option<usize>,
    /// The later ends that may have.
    open: Option<Hull>,
}

impl Far {
    pub(super) fn new(has_few_starts: bool) -> Far {
        Far {
            has_few_starts,
            ..Far::default()
        }
    }

    /// The first of the `starts` that may have a capture, or else the last start that has none.
    pub(super) fn next(
        &mut self,
        inquiry: &mut Inquiry,
        starts: Hull,
        least_end: usize,
    ) -> Spending<Result<usize, usize>> {
        let (record, capture, mut from) = (inquiry.record, inquiry.capture, starts.first);
        // A copy with holes is sought only where it is near.
        if capture.links.is_empty() {
            return Ok(Ok(from));
        }
        loop {
            let start = inquiry.lookup.next_recurring(record, capture, from);
            let start = start.and_then(|start| record.at(capture.opening).next(start));
            let Some(start) = start.filter(|&start| start <= starts.last) else {
                return Ok(Err(start.map_or(usize::MAX - 1, |start| start - 1)));
            };
            inquiry.purse.pass(start, record.end());
            inquiry.lookup.lce.steps += 2;
            let ends = inquiry.ends(Hull::only(start));
            let Some(ends) = ends.and_then(|ends| ends.from(least_end)) else {
                from = start + 1;
                continue;
            };
            match self.rule_out(inquiry, (start, ends), least_end)? {
                Ok(end) => {
                    self.open(inquiry, start).note(end);
                    return Ok(Ok(start));
                }
                Err(last) => from = last + 1,
            }
        }
    }

    fn open(&mut self, inquiry: &Inquiry, start: usize) -> &mut Opening {
        if let Some(former) = self.opening.take_if(|opening| opening.at != start) {
            self.former_end = former.best.unwrap_or(0);
        }
        self.opening.get_or_insert_with(|| Opening {
            at: start,
            best: None,
            open: (inquiry.ends(Hull::only(start))).and_then(|ends| ends.after(start)),
        })
    }

    /// The last end from this start that has copies. Once it has passed `wanted` it looks no further.
    pub(super) fn last_end(
        &mut self,
        inquiry: &mut Inquiry,
        start: usize,
        wanted: usize,
    ) -> Spending<Option<usize>> {
        let mut opening = *self.open(inquiry, start);
        let (closing, mut successes) = (inquiry.record.at(inquiry.capture.closing), 0u32);
        while opening.best < Some(wanted)
            && let Some(open) = opening.open.and_then(|open| closing.tighten(open))
        {
            // In periodic text each repeat is only a period longer than the last, so the needle
            // grows ever faster.
            let leap = (1usize << successes.min(32)) / 16;
            let least = match open.holds(self.former_end) {
                true => self.former_end,
                false => open.last.min(open.first + leap),
            };
            let ends = Hull::of(least, open.last);
            let is_barren = |(starts, end): (Hull, usize)| starts.holds(start) && end <= least;
            let found = match self.barren {
                Some(barren) if is_barren(barren) => None,
                // The start before failed at this end too, so the next ones may as well.
                Some((_, end)) if end == least => {
                    self.rule_out(inquiry, (start, ends), least)?.ok()
                }
                _ => (inquiry.served(Hull::only(start), ends)?).map(|served| served.ends.last),
            };
            if let Some(end) = found {
                opening.note(end);
                successes += 1;
            } else {
                (opening.open, successes) = (open.before(least), 0);
                if !self.barren.is_some_and(is_barren) {
                    self.barren = Some((Hull::only(start), least));
                }
            }
        }
        self.opening = Some(opening);
        Ok(opening.best)
    }

    /// One of the `ends` at which a capture from `start` has its copies. If there is none, it gives
    /// the last start up to which no capture that ends from `least_end` on has any.
    fn rule_out(
        &mut self,
        inquiry: &mut Inquiry,
        (start, ends): (usize, Hull),
        least_end: usize,
    ) -> Spending<Result<usize, usize>> {
        let record = inquiry.record;
        let needle = usable_length(record, ends.first - start);
        let (openings, mut last) = (record.at(inquiry.capture.opening), ends.first - needle);
        // Few starts are better asked about one by one, which allows a smaller table.
        if self.has_few_starts {
            last = start;
        }
        loop {
            let starts = Hull::of(start, openings.previous(last).unwrap_or(0).max(start));
            let all = match starts.width() {
                0 => Some(ends),
                _ => inquiry.ends(starts).and_then(|all| all.from(least_end)),
            };
            // A later start may end sooner, and leave too short a needle.
            let Some(all) = all.filter(|all| all.first >= starts.last + needle) else {
                last = start;
                continue;
            };
            match inquiry.served(starts, all)? {
                None => {
                    self.barren = Some((starts, all.first));
                    return Ok(Err(starts.last));
                }
                Some(served) if starts.width() == 0 => return Ok(Ok(served.ends.last)),
                Some(served) => last = served.starts.first.saturating_sub(1),
            }
        }
    }
}

impl Opening {
    fn note(&mut self, end: usize) {
        self.best = self.best.max(Some(end));
        self.open = self.open.and_then(|open| open.after(end));
    }
}

impl CaptureBox {
    /// What the paths of a link may assume: the length of this group's capture.
    #[inline]
    fn known(self, group: GroupId) -> Known<'static> {
        let min = self.ends.first - self.starts.last;
        let max = self.ends.last - self.starts.first;
        Known::Lengths(group, Lengths { min, max })
    }
}

impl Inquiry<'_, '_, '_> {
    /// Some of these captures that may have all their copies. `None` proves that none has.
    fn served(&mut self, starts: Hull, ends: Hull) -> Spending<Option<CaptureBox>> {
        let captures = CaptureBox {
            starts,
            ends,
            phase: None,
        };
        self.follow(&self.capture.links, captures, &mut [0; _], 0)
    }

    /// The same for the copies of some links, which come after `depth` others.
    fn follow(
        &mut self,
        links: &[Link],
        captures: CaptureBox,
        distances: &mut Distances,
        depth: usize,
    ) -> Spending<Option<CaptureBox>> {
        if links.is_empty() {
            return Ok(Some(captures));
        }
        let record = self.record;
        for link in links {
            let (origin, mut left, mut misses) = (distances[link.origin], captures, 0);
            let (mut places, direction) = match link.behind {
                None => (self.places_ahead(link, origin, captures), Forward),
                Some(_) => (self.places_behind(link, origin, captures), Backward),
            };
            while let Some(window) = places {
                self.purse.pay(&mut self.lookup.lce.steps)?;
                let sought = || Sought {
                    copy: link.copy,
                    needle: left.starts.last..left.ends.first,
                    share: match left.starts.width() {
                        0 => Share::Head,
                        _ => Share::Inside,
                    },
                    slots: None,
                    places: window,
                    direction,
                };
                let Some(place) = self.lookup.find(self.record, sought(), self.purse)? else {
                    break;
                };
                let distance = place as isize - left.starts.last as isize;
                distances[depth + 1] = distance;
                if let Some(served) = self.fit(link, (origin, distance), left)
                    && let Some(served) = self.follow(&link.then, served, distances, depth + 1)?
                {
                    return Ok(Some(served));
                }
                misses += 1;
                let passed = self.lookup.lce.pass_over(record, &sought(), place, misses);
                places = window.past(passed, direction);
                // Occurrences that are still farther away need a longer capture to reach them.
                if link.behind.is_none() {
                    let copies = Hull::of(place.saturating_sub(left.starts.width()), window.last);
                    let ends = record.behind(&link.path, copies, left.known(self.capture.group));
                    match ends.and_then(|ends| ends.moved(-origin)?.and(left.ends)) {
                        Some(ends) => left.ends.first = ends.first,
                        None => break,
                    }
                }
            }
        }
        Ok(None)
    }

    /// Where the needle of these captures can stand in a copy that follows the one at `origin`.
    fn places_ahead(&mut self, link: &Link, origin: isize, captures: CaptureBox) -> Option<Hull> {
        self.lookup.lce.steps += 4;
        let known = captures.known(self.capture.group);
        let ends = captures.ends.moved(origin)?;
        let copies = self.record.ahead(&link.path, ends, known)?;
        Hull::new(copies.first, copies.last + captures.starts.width())
    }

    /// Where a copy in lookbehind can end.
    fn ends_behind(&self, link: &Link, origin: isize, captures: CaptureBox) -> Option<Hull> {
        let (behind, known) = (link.behind.as_ref()?, captures.known(self.capture.group));
        let targets = match behind.ends_at_opening {
            true => captures.starts.moved(origin)?,
            false => (self.record).ahead(&link.path, captures.ends.moved(origin)?, known)?,
        };
        self.record.behind(&behind.path, targets, known)
    }

    /// Where the needle of these captures can stand in a copy in lookbehind.
    fn places_behind(&mut self, link: &Link, origin: isize, captures: CaptureBox) -> Option<Hull> {
        self.lookup.lce.steps += 4;
        let (ends, start) = (
            self.ends_behind(link, origin, captures)?,
            captures.starts.last,
        );
        let first = (ends.first + start).saturating_sub(captures.ends.last);
        let last = (ends.last + start).checked_sub(captures.ends.first)?;
        // Whatever the capture's length, what follows the copy keeps it so far to the left.
        let (ahead, back) = (link.path.lengths, link.behind.as_ref()?.path.lengths);
        let latest = start.checked_add_signed(origin)?.saturating_add(ahead.max);
        Hull::new(first, last.min(latest.checked_sub(back.min)?))
    }

    /// The captures that an occurrence of their needle at this distance can serve.
    fn fit(
        &mut self,
        link: &Link,
        (origin, distance): (isize, isize),
        captures: CaptureBox,
    ) -> Option<CaptureBox> {
        let (record, capture, lce) = (self.record, self.capture, &mut self.lookup.lce);
        let (mut starts, mut ends, mut phase) = (captures.starts, captures.ends, captures.phase);
        // A capture and its gap add up to the distance, so two gaps of `(?:...)*` can be at odds.
        if let (None, stride @ 2..) = (&link.behind, link.path.stride) {
            let most = distance - origin - link.path.lengths.min as isize;
            let remainder = most.rem_euclid(stride as isize) as usize;
            let old = phase.replace((remainder, stride));
            old.is_none_or(|old| old.1 != stride || old.0 == remainder)
                .then_some(())?;
        }
        // They lie within the repeat.
        let (here, there) = (starts.last, starts.last.wrapping_add_signed(distance));
        ends = ends.to(here + lce.length(record.bytes, here, there, ends.last - here))?;
        if starts.width() > 0 {
            starts.first = here - lce.length_before(record.bytes, here, there, starts.width());
        }
        lce.steps += 4;
        // The gap leads from one to its copy.
        let known = captures.known(capture.group);
        if link.behind.is_none() {
            let before_gap = record.behind(&link.path, starts.moved(distance)?, known)?;
            ends = ends.and(before_gap.moved(-origin)?)?;
            let after_gap = record.ahead(&link.path, ends.moved(origin)?, known)?;
            starts = starts.and(after_gap.moved(-distance)?)?;
        } else {
            let copy_ends = self.ends_behind(
                link,
                origin,
                CaptureBox {
                    starts,
                    ends,
                    phase,
                },
            )?;
            ends = ends.and(copy_ends.moved(-distance)?)?;
        }
        // The outline allows both ends of each, and those of its copy.
        let (opening, closing) = (record.at(capture.opening), record.at(capture.closing));
        let (copy, steps) = (record.part(link.copy), &mut self.lookup.lce.steps);
        starts.first =
            opening.first_with((record.at(copy.before), distance), starts, Forward, steps)?;
        ends.last = closing.first_with((record.at(copy.after), distance), ends, Backward, steps)?;
        Some(CaptureBox {
            starts,
            ends,
            phase,
        })
    }
}
