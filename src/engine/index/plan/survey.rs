//! One walk over the parts, which works out the outlook of each and the captures that lead a match.

use super::links::{Path, Rest, Step, Study, WantedCopies};
use super::lower::Lowering;
use super::parts::{CaptureId, Kind, PartId, Sequence, Station};
use super::{Capture, Outlook};
use crate::pattern::syntax::GroupId;

pub(super) struct Survey<'s, 'l> {
    pub(super) study: Study<'s>,
    pub(super) lowering: &'s mut Lowering<'l>,
    pub(super) is_varied: &'s dyn Fn(GroupId) -> bool,
    pub(super) outlooks: Vec<Outlook>,
    pub(super) captures: Vec<Capture>,
    /// By capture, the part that opens it.
    pub(super) openings: Vec<PartId>,
    pub(super) sources: Vec<Vec<(Station, Station)>>,
}

impl Survey<'_, '_> {
    /// `outer` are the captures that are open all round the sequence.
    pub(super) fn visit(&mut self, sequence: &Sequence, then: &Rest, outer: &[CaptureId]) {
        let all = self.study.parts;
        // Each with the place of its `Close` in the sequence, if it has one there.
        let mut open: Vec<_> = outer.iter().map(|&capture| (capture, None)).collect();
        for (index, &id) in sequence.parts.iter().enumerate() {
            let (part, later) = (&all[id], &sequence.parts[index + 1..]);
            let rest = Rest::Parts(later, then);
            if let Some((capture, length)) = self.capture_with_holes(&sequence.parts[index..]) {
                open.push((capture, Some(index + length)));
            }
            if let Kind::Open(group) = part.kind
                && self.study.groups[group].copied()
                && let Some((capture, length)) = self.capture(
                    id,
                    group,
                    later,
                    then,
                    open.iter()
                        .any(|&(outer, _)| self.captures[outer].is_near_with_holes()),
                )
            {
                open.push((capture, Some(index + 1 + length)));
            }
            let is_last = |close: usize| {
                let mut between = sequence.parts[index..=close].iter().skip(1);
                between.all(|&id| !all[id].takes_symbols())
            };
            let has_ends = matches!(part.kind, Kind::Loop(_) | Kind::Rewind(_))
                || matches!(part.kind, Kind::Run { .. }) && part.lengths.fixed().is_none();
            if has_ends {
                let open = open.iter();
                let open = open.map(|&(capture, close)| (capture, close.is_some_and(is_last)));
                self.outlooks[id] = self.outlook(open.collect(), &rest);
                self.outlooks[id].to_junction = self.junction(id, later);
            } else if let Kind::Copy { .. } = part.kind {
                let wanted = WantedCopies {
                    group: &|_| true,
                    is_thorough: false,
                };
                self.outlooks[id].copies = self.study.links(&rest, wanted);
            } else if let Kind::Scope(scope) = &part.kind {
                self.outlooks[id].vetoes = self.vetoed(scope, part.before);
            } else if let Some((capture, _)) = open.pop_if(|(_, close)| *close == Some(index)) {
                open.retain(|(_, close)| *close != Some(index));
                // A run that is last has been offered only such ends as are of use.
                let last = sequence.parts[..index]
                    .iter()
                    .rfind(|&&id| all[id].takes_symbols());
                let is_offered = last.is_some_and(|&last| {
                    matches!(all[last].kind, Kind::Run { .. })
                        && !self.outlooks[last].open.is_empty()
                });
                self.outlooks[id].open = if is_offered {
                    Vec::new()
                } else {
                    vec![(capture, true)]
                };
            }
            let captures: Vec<CaptureId> = open.iter().map(|&(capture, _)| capture).collect();
            match &part.kind {
                Kind::Loop(rounds) => {
                    self.visit(&rounds.body, &Rest::Round(id, 0, &rest), &captures)
                }
                Kind::Scope(scope) if scope.looks_behind() => {
                    self.visit(&scope.body, &Rest::EndLookbehind, &[])
                }
                Kind::Scope(scope) => self.visit(&scope.body, &Rest::EndScope, &[]),
                _ => (part.sequences().iter())
                    .for_each(|branch| self.visit(branch, &rest, &captures)),
            }
        }
    }

    fn junction(&mut self, id: PartId, later: &[PartId]) -> Option<(Path, PartId)> {
        let (all, groups) = (self.study.parts, self.study.groups);
        let is_close =
            |&id: &PartId| matches!(all[id].kind, Kind::Close(group) if groups[group].is_read());
        self.study.fuel = self.study.fuel.checked_sub(later.len())?;
        let between = &later[..later.iter().position(is_close).unwrap_or(later.len())];
        let (path, junction) = (
            self.study.path(between),
            all[*between.last().unwrap_or(&id)].next,
        );
        let is_junction = is_close(&junction) || matches!(all[junction].kind, Kind::EndRound(_));
        let is_of_use = path.keeps_state && path.lengths.fixed().is_none();
        (is_junction && is_of_use).then_some((path, junction))
    }

    fn outlook(&mut self, open: Vec<(CaptureId, bool)>, rest: &Rest) -> Outlook {
        // A group with few values recurs everywhere, so any other is a better guide.
        let guides: [&dyn Fn(GroupId) -> bool; 2] = [self.is_varied, &|_| true];
        let is_thorough = false;
        let mut copies = guides
            .into_iter()
            .map(|group| self.study.links(rest, WantedCopies { group, is_thorough }));
        let mut outlook = Outlook {
            open,
            copies: copies.find(|links| !links.is_empty()).unwrap_or_default(),
            ..Outlook::default()
        };
        match self.study.path_to_end(rest) {
            Some((path, Rest::Match)) => outlook.to_match = Some(path),
            Some((path, Rest::EndLookbehind)) => outlook.to_target = Some(path),
            _ => {}
        }
        outlook
    }

    /// Captures that cannot be empty, of which every way through the sequence has one.
    pub(super) fn leads(
        &mut self,
        sequence: &Sequence,
        mut path: Path,
    ) -> Option<Vec<(CaptureId, Path)>> {
        for &id in &sequence.parts {
            self.study.fuel = self.study.fuel.checked_sub(1 + path.steps.len())?;
            let part = &self.study.parts[id];
            let capture = self.openings.iter().position(|&open| open == id);
            let capture = capture.filter(|&capture| self.captures[capture].body.lengths.min > 0);
            if let Some(capture) = capture {
                return Some(vec![(CaptureId(capture as u32), path)]);
            }
            let is_passed = match &part.kind {
                Kind::Loop(rounds) => rounds.min > 0,
                Kind::Scope(scope) => !scope.negated && !scope.looks_behind(),
                kind => matches!(kind, Kind::Choice(_)),
            };
            let inside = part
                .sequences()
                .iter()
                .map(|inner| self.leads(inner, path.clone()));
            if is_passed && let Some(leads) = inside.collect::<Option<Vec<_>>>() {
                return Some(leads.into_iter().flatten().collect());
            }
            self.study.extend(&mut path, Step::Part(id));
        }
        None
    }
}
