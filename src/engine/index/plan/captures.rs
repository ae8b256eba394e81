//! Which groups are of use only where their text recurs, and how their copies stand.

use super::links::{Link, Rest, Step, WantedCopies};
use super::lower;
use super::parts::{CaptureId, Kind, Loop, PartId, Scope, Station};
use super::survey::Survey;
use super::{Capture, Tandem};
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::GroupId;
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
        group: GroupId,
        later: &[PartId],
        then: &Rest,
        is_inside: bool,
    ) -> Option<(CaptureId, usize)> {
        let (all, groups) = (self.study.parts, self.study.groups);
        let is_close =
            |&id: &PartId| matches!(all[id].kind, Kind::Close(number) if number == group);
        let length = later.iter().position(is_close)?;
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
        let is_other_copy = |step: &Step| matches!(*step, Step::Part(id) if matches!(all[id].kind, Kind::Copy { .. }));
        let Lengths { min, max } = groups[group].lengths;
        let is_blind =
            links.first()?.path.steps.iter().any(is_other_copy) && max - min < FEW_LENGTHS;
        (!is_blind && !is_inside).then_some(())?;
        let ending = self.study.path_to_end(&rest);
        let capture = Capture {
            group,
            opening,
            closing,
            body: self.study.path(&later[..length]),
            to_match: ending.and_then(|(path, end)| matches!(end, Rest::Match).then_some(path)),
            alphabet: self
                .lowering
                .class(&groups.copy_alphabet(group, groups[group].copied_ignoring_case)),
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
        self.study.fuel = self.study.fuel.checked_sub(parts.len())?;
        let copied = |id: PartId| match all[id].kind {
            Kind::Copy { group, .. } => Some(group),
            _ => None,
        };
        let echo = parts.iter().position(|&id| copied(id) == Some(group))?;
        let (mut next, mut holes, mut found) = (0, 0, None);
        for (index, &id) in parts.iter().enumerate().skip(echo) {
            let Some(source) = parts[..echo].get(next).map(|&source| &all[source]) else {
                break;
            };
            match (&source.kind, copied(id), all[id].lengths.fixed()) {
                (&Kind::Open(opened), Some(copied), _) if opened == copied => {
                    let is_close = |&id: &PartId| matches!(all[id].kind, Kind::Close(closed) if closed == copied);
                    next += parts[next..echo].iter().position(is_close)?;
                    (self.study.groups[copied].definitions == 1).then_some(())?;
                    found = Some((next, index, holes));
                }
                (Kind::Run { .. }, None, Some(width)) if source.lengths.fixed() == Some(width) => {
                    holes += width
                }
                _ => break,
            }
            next += 1;
        }
        let (close, last, holes) =
            found.filter(|&(_, _, holes)| (1..=MOST_HOLES).contains(&holes))?;
        let body = self.study.path(&parts[..close]);
        // The needle has to leave each of its pieces a symbol.
        (body.lengths.min >= 2 * (holes + 1)).then_some(())?;
        let anything = self.lowering.class(&unicode::everything());
        let tandem = Tandem {
            gap_alphabet: anything,
            adjacent: 1,
            holes,
            copy_start: all[parts[echo]].before,
            joint: self.study.path(&parts[close + 1..echo]),
            row_end: all[parts[last]].after,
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
        // If the copy is in a loop that holds only it and its gap, the row ends where that does.
        let mut row_end = all[last.copy].after;
        if let Some(rounds) = all[last.copy].enclosing {
            let round = self.study.path(&all[rounds].as_loop().body.parts);
            if round.keeps_state
                && round.steps.split_last() == Some((&Step::Part(last.copy), &last.path.steps))
            {
                row_end = all[rounds].after;
            }
        }
        // What follows an atomic group narrows no station inside it.
        for part in all.iter() {
            if matches!(&part.kind, Kind::Scope(Scope { looks: None, body, .. }) if body.last == row_end)
            {
                row_end = part.after;
            }
        }
        self.study.fuel = self.study.fuel.saturating_sub(all.len());
        let mut gap_alphabet = regex_syntax::hir::ClassUnicode::empty();
        for &(Step::Part(id) | Step::MoreRounds(id)) in &first.path.steps {
            gap_alphabet.union(&match all[id].kind {
                Kind::Run { class, .. }
                | Kind::Loop(Loop {
                    alphabet: class, ..
                }) => self.lowering.classes[class].class.clone(),
                _ => unicode::everything(),
            });
        }
        Some(Tandem {
            gap_alphabet: self.lowering.class(&gap_alphabet),
            adjacent,
            holes: 0,
            copy_start: all[first.copy].before,
            joint: first.path.clone(),
            row_end,
        })
    }

    /// A shorter capture leaves a longer gap on each side of each copy, so the lookahead has to have
    /// a run there that takes whatever the capture can hold.
    pub(super) fn vetoed(&self, scope: &Scope, station: Station) -> Option<CaptureId> {
        let all = self.study.parts;
        let number = self
            .captures
            .iter()
            .position(|capture| capture.closing == station && !capture.links.is_empty())?;
        let capture = &self.captures[number];
        let absorbs = |id: PartId| match all[id].kind {
            Kind::Run {
                class, stride: 1, ..
            } if !all[id].lengths.is_bounded() => {
                let mut left = self.lowering.classes[capture.alphabet].class.clone();
                left.difference(&self.lowering.classes[class].class);
                left.ranges().is_empty()
            }
            _ => false,
        };
        // One loop round all of it is as good as its rounds written out.
        let body = match scope.body.parts[..] {
            [only] if matches!(all[only].kind, Kind::Loop(_)) => &all[only].as_loop().body.parts,
            _ => &scope.body.parts,
        };
        let is_harmless = |(index, &id): (usize, &PartId)| match all[id].kind {
            Kind::Copy { group, .. } => {
                group == capture.group
                    && absorbs(body[index - 1])
                    && body.get(index + 1).is_none_or(|&next| absorbs(next))
            }
            _ => !lower::any(all, id, &|kind| {
                matches!(
                    kind,
                    Kind::Copy { .. } | Kind::Guard { .. } | Kind::Scope(Scope { looks: None, .. })
                )
            }),
        };
        let is_ahead = scope.negated && !scope.looks_behind() && !scope.captures;
        let is_alone = self.study.groups[capture.group].definitions == 1
            && !self.study.groups[capture.group].repeated;
        (is_ahead
            && is_alone
            && absorbs(*body.first()?)
            && body.iter().enumerate().all(is_harmless))
        .then_some(CaptureId(number as u32))
    }
}
