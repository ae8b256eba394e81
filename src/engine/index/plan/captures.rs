//! Which groups are of use only where their text recurs, and how their copies stand.

use regex_syntax::hir::ClassUnicode;

use super::links::{Link, Path, Rest, Step, WantedCopies};
use super::parts::{CaptureId, ClassId, Kind, Part, PartId, Scope, Station};
use super::survey::Survey;
use super::{Capture, RowShape, Tandem};
use crate::pattern::analysis::Lengths;
use crate::text::unicode;

/// Each hole shortens the needles, and adds a pair for each repeat.
const MOST_HOLES: usize = 8;
/// Trying so many lengths of a group costs about as much as one lookup.
const FEW_LENGTHS: usize = 32;

impl Survey<'_, '_> {
    /// Makes a capture of the group that this part opens, if a copy of it has to follow. It also
    /// gives how many of the `later` parts the group holds. One that `is_inside` a capture with holes
    /// and near copies needs none of its own.
    pub(super) fn capture(
        &mut self,
        open: PartId,
        later: &[PartId],
        then: &Rest,
        is_inside: bool,
    ) -> Option<(CaptureId, usize)> {
        let (all, groups) = (self.study.parts, self.study.groups);
        let group = match all[open].kind {
            Kind::Open(group) if groups[group].copied() => group,
            _ => return None,
        };
        let length = later.iter().position(|&id| all[id].closes(group))?;
        let (opening, closing) = (all[open].before, all[later[length]].before);
        self.sources[group].push((opening, closing));
        let rest = Rest::Parts(&later[length + 1..], then);
        let wanted = WantedCopies {
            group: &|number| number == group,
            is_thorough: true,
        };
        let links = self.study.links(&rest, wanted);
        // A gap that holds a copy of another group has a length that only the search knows. If the
        // group has few lengths, trying each is then quicker than asking.
        let mut gap = links
            .first()?
            .path
            .steps
            .iter()
            .flat_map(|step| step.part());
        let Lengths { min, max } = groups[group].lengths;
        if is_inside || gap.any(|id| all[id].copied().is_some()) && max - min < FEW_LENGTHS {
            return None;
        }
        let ending = self.study.path_to_end(&rest);
        let alphabet = groups.copy_alphabet(group, groups[group].copied_ignoring_case);
        let capture = Capture {
            group,
            opening,
            closing,
            body: self.study.path(&later[..length]),
            to_match: ending.and_then(|(path, end)| matches!(end, Rest::Match).then_some(path)),
            alphabet: self.lowering.class(&alphabet),
            tandem: self.tandem(&links),
            has_to_recur: !links.iter().any(Link::may_be_origin),
            links,
        };
        self.captures.push(capture);
        self.openings.push(open);
        Some((CaptureId(self.captures.len() as u32 - 1), length))
    }

    /// Groups with single symbols between them, such as `(.+).(.+)`, whose copies follow in the same
    /// order and with as many symbols between: `\1.\2`. Together they are one capture, whose copy
    /// has holes. It also gives how many parts come before its last `Close`.
    pub(super) fn capture_with_holes(&mut self, parts: &[PartId]) -> Option<(CaptureId, usize)> {
        let all = self.study.parts;
        let Kind::Open(group) = all[parts[0]].kind else {
            return None;
        };
        self.study.burn(parts.len())?;
        let echo = parts
            .iter()
            .position(|&id| all[id].copied() == Some(group))?;
        // The parts from `echo` on are walked side by side with those from the start.
        let (mut next, mut holes, mut found) = (0, 0, None);
        for (index, &id) in parts.iter().enumerate().skip(echo) {
            let Some(source) = parts[..echo].get(next).map(|&source| &all[source]) else {
                break;
            };
            match (&source.kind, source.lengths.fixed()) {
                (&Kind::Open(opened), _) if all[id].copied() == Some(opened) => {
                    let mut inside = parts[next..echo].iter();
                    next += inside.position(|&id| all[id].closes(opened))?;
                    (self.study.groups[opened].definitions == 1).then_some(())?;
                    found = Some((next, index, holes));
                }
                (Kind::Run(..), Some(width))
                    if all[id].lengths == source.lengths && all[id].copied().is_none() =>
                {
                    holes += width
                }
                _ => break,
            }
            next += 1;
        }
        let (close, last, holes @ 1..=MOST_HOLES) = found? else {
            return None;
        };
        let body = self.study.path(&parts[..close]);
        // The needle has to leave each of its pieces a symbol.
        (body.lengths.min >= 2 * (holes + 1)).then_some(())?;
        let anything = self.lowering.class(&unicode::everything());
        let joint = self.study.path(&parts[close + 1..echo]);
        let tandem = Tandem {
            gap_alphabet: anything,
            adjacent: 1,
            holes,
            copy_start: all[parts[echo]].before,
            row: RowShape::of_one(joint.clone(), all[parts[last]].after),
            joint,
        };
        self.captures.push(Capture {
            group,
            opening: all[parts[0]].before,
            closing: all[parts[close]].before,
            body,
            links: Vec::new(),
            has_to_recur: false,
            to_match: None,
            alphabet: anything,
            tandem: Some(tandem),
        });
        self.openings.push(parts[0]);
        Some((CaptureId(self.captures.len() as u32 - 1), close))
    }

    fn tandem(&mut self, links: &[Link]) -> Option<Tandem> {
        let [first @ Link { behind: None, .. }] = links else {
            return None;
        };
        let (all, mut last, mut adjacent) = (self.study.parts, first, 1);
        while let [next @ Link { behind: None, .. }] = &last.then[..]
            && next.origin == adjacent
            && first.path.steps.is_empty()
            && next.path.steps.is_empty()
        {
            (last, adjacent) = (next, adjacent + 1);
        }
        Some(Tandem {
            gap_alphabet: self.alphabet_of(&first.path.steps),
            adjacent,
            holes: 0,
            copy_start: all[first.copy].before,
            joint: first.path.clone(),
            row: self.row(last),
        })
    }

    /// The row that begins with this copy. It has more if a loop holds the copy and nothing but gaps.
    fn row(&mut self, link: &Link) -> RowShape {
        let (all, copy) = (self.study.parts, Step::Part(link.copy));
        let mut row = RowShape::of_one(link.path.clone(), all[link.copy].after);
        if let Some(rounds) = all[link.copy].enclosing
            && let round = self.study.path(&all[rounds].as_loop().body.parts)
            && let Some(place) = round.steps.iter().position(|&step| step == copy)
            && round.keeps_state
        {
            let (before, after) = (&round.steps[..place], &round.steps[place + 1..]);
            let between = [after, before].concat();
            let symbols = self.alphabet_of(&[&between[..], &link.path.steps].concat());
            let lengths =
                (between.iter()).fold(Lengths::exactly(0), |sum, step| sum.then(step.lengths(all)));
            // Only the first gap is known to be short on this text.
            let is_as_near = lengths.is_bounded() || symbols == self.alphabet_of(&link.path.steps);
            if before == link.path.steps && after.is_empty() {
                row.end = all[rounds].after;
            } else if is_as_near {
                // The stations of one gap say nothing of another, so only symbols and lengths count.
                let max = if after.is_empty() { 0 } else { lengths.max };
                row = RowShape {
                    joint: Path::any(symbols, lengths.or(link.path.lengths)),
                    tail: Path::any(symbols, Lengths { min: 0, max }),
                    end: all[rounds].after,
                };
            }
        }
        // What follows an atomic group narrows no station inside it.
        self.study.burn(all.len());
        for part in all {
            let ends_row = |scope: &Scope| scope.is_atomic() && scope.body.last == row.end;
            if part.scope().is_some_and(ends_row) {
                row.end = part.after;
            }
        }
        row
    }

    /// The symbols that these steps can take.
    fn alphabet_of(&mut self, steps: &[Step]) -> ClassId {
        let mut symbols = ClassUnicode::empty();
        let mut waiting = Vec::from_iter(steps.iter().filter_map(|step| step.part()));
        let classes = &self.lowering.classes;
        while let Some(id) = waiting.pop() {
            let part = &self.study.parts[id];
            match &part.kind {
                Kind::Run(class, ..) => symbols.union(&classes[*class].class),
                Kind::Loop(rounds) => symbols.union(&classes[rounds.alphabet].class),
                Kind::Choice(_) => waiting.extend(part.inner()),
                _ if part.takes_symbols() => symbols = unicode::everything(),
                _ => {}
            }
        }
        self.lowering.class(&symbols)
    }

    /// The capture that closes at this station, if the negative lookahead that stands there fails for
    /// every text inside a capture for which it fails. A shorter capture leaves a longer gap on each
    /// side of each copy, so the lookahead has to have a run there that takes whatever it can hold.
    pub(super) fn vetoed(&self, scope: &Scope, station: Station) -> Option<CaptureId> {
        let (all, classes) = (self.study.parts, &self.lowering.classes);
        let closes_here =
            |capture: &Capture| capture.closing == station && !capture.links.is_empty();
        let number = self.captures.iter().position(closes_here)?;
        let capture = &self.captures[number];
        let group = &self.study.groups[capture.group];
        let is_ahead = scope.negated && !scope.looks_behind() && !scope.captures;
        (is_ahead && group.definitions == 1 && !group.repeated).then_some(())?;

        let absorbs = |&id: &PartId| match all[id].kind {
            Kind::Run(class, 1, _) if !all[id].lengths.is_bounded() => {
                let mut left = classes[capture.alphabet].class.clone();
                left.difference(&classes[class].class);
                left.ranges().is_empty()
            }
            _ => false,
        };
        // One loop round all of it is as good as its rounds written out.
        let body = match scope.body.parts[..] {
            [only] if matches!(all[only].kind, Kind::Loop(_)) => &all[only].as_loop().body.parts,
            _ => &scope.body.parts,
        };
        let is_delicate = |part: &Part| {
            matches!(part.kind, Kind::Copy(_) | Kind::Guard(..))
                || part.scope().is_some_and(Scope::is_atomic)
        };
        let is_harmless = |index: usize| match &all[body[index]] {
            part if part.copied() == Some(capture.group) => {
                absorbs(&body[index - 1]) && body.get(index + 1).is_none_or(absorbs)
            }
            part => !part.any(all, &is_delicate),
        };
        (absorbs(body.first()?) && (0..body.len()).all(is_harmless))
            .then_some(CaptureId(number as u32))
    }
}

impl RowShape {
    fn of_one(joint: Path, end: Station) -> RowShape {
        let tail = Path::EMPTY;
        RowShape { joint, tail, end }
    }
}
