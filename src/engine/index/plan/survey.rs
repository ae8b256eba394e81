//! One walk over the parts, which works out the outlook of each and the captures that lead a match.

use super::links::{Link, Path, Rest, Step, Study, WantedCopies};
use super::lower::Lowering;
use super::parts::{CaptureId, Kind, Loop, PartId, Sequence, Station};
use super::{Capture, Lead, Outlook};
use crate::pattern::syntax::GroupId;
use crate::text::boundaries::Direction::Backward;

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
            if let Some((capture, length)) = self.capture_with_holes(&sequence.parts[index..], then)
            {
                open.push((capture, Some(index + length)));
            }
            let is_covered =
                |&(outer, _): &(CaptureId, _)| self.captures[outer].is_near_with_holes();
            let is_inside = open.iter().any(is_covered);
            if let Some((capture, length)) = self.capture(id, later, then, is_inside) {
                open.push((capture, Some(index + 1 + length)));
            }

            if part.is_variable_run() || matches!(part.kind, Kind::Loop(_) | Kind::Rewind(_)) {
                let takes_symbols = |&id: &PartId| all[id].takes_symbols();
                let is_last = |close: usize| !later[..close - index].iter().any(takes_symbols);
                let open = open.iter();
                let open = open.map(|&(capture, close)| (capture, close.is_some_and(is_last)));
                self.outlooks[id] = self.outlook(open.collect(), &rest);
                let mut loops =
                    std::iter::successors(part.enclosing, |&outer| all[outer].enclosing);
                let is_open_ended = |rounds: &Loop| rounds.max.is_none() && !rounds.is_unseen;
                let comes_back = loops.any(|outer| is_open_ended(all[outer].as_loop()));
                self.outlooks[id].skips_offered =
                    matches!(part.kind, Kind::Run(_, 1, order) if order == Backward || !comes_back);
            } else if part.copied().is_some() {
                self.outlooks[id].copies = self.next_copies(&rest, &|_| true);
            } else if let Some(scope) = part.scope() {
                self.outlooks[id].vetoes = self.vetoed(scope, part.before);
            } else if let Some((capture, _)) = open.pop_if(|(_, close)| *close == Some(index)) {
                open.retain(|(_, close)| *close != Some(index));
                // A run that is last has been offered only such ends as are of use.
                let is_offered = |&id: &PartId| {
                    matches!(all[id].kind, Kind::Run(..)) && !self.outlooks[id].open.is_empty()
                };
                let mut before = sequence.parts[..index].iter();
                if !before
                    .rfind(|&&id| all[id].takes_symbols())
                    .is_some_and(is_offered)
                {
                    self.outlooks[id].open = vec![(capture, true)];
                }
            }

            let captures = Vec::from_iter(open.iter().map(|&(capture, _)| capture));
            let (then, outer) = match &part.kind {
                Kind::Loop(_) => (Rest::Round(id, 0, &rest), &captures[..]),
                Kind::Scope(scope) if scope.looks_behind() => (Rest::EndLookbehind, &[][..]),
                Kind::Scope(_) => (Rest::EndScope, &[][..]),
                _ => (rest, &captures[..]),
            };
            for inner in part.sequences() {
                self.visit(inner, &then, outer);
            }
        }
    }

    /// Copies of these groups, of which every way on has one.
    fn next_copies(&mut self, rest: &Rest, group: &dyn Fn(GroupId) -> bool) -> Vec<Link> {
        let is_thorough = false;
        self.study.links(rest, WantedCopies { group, is_thorough })
    }

    fn outlook(&mut self, open: Vec<(CaptureId, bool)>, rest: &Rest) -> Outlook {
        let mut outlook = Outlook::default();
        // A group with few values recurs everywhere, so any other is a better guide.
        (outlook.open, outlook.copies) = (open, self.next_copies(rest, self.is_varied));
        if outlook.copies.is_empty() {
            outlook.copies = self.next_copies(rest, &|_| true);
        }
        match self.study.path_to_end(Path::EMPTY, rest) {
            Some((path, Rest::Match)) => outlook.to_match = Some(path),
            Some((path, Rest::EndLookbehind)) => outlook.to_target = Some(path),
            _ => {}
        }
        outlook
    }

    /// Gives each run that nothing else guides, such as the first of `^.*?(.+)\1`, the leads after it.
    pub(super) fn guide_by_leads(&mut self, sequence: &Sequence) {
        for (index, &id) in sequence.parts.iter().enumerate() {
            let is_free = self.outlooks[id].open.is_empty() && self.outlooks[id].copies.is_empty();
            if is_free && self.study.parts[id].is_variable_run() {
                let leads = self.leads(&sequence.parts[index + 1..], Path::EMPTY);
                self.outlooks[id].leads = leads.unwrap_or_default();
            }
        }
    }

    /// Leads of which every way through these parts has one.
    pub(super) fn leads(&mut self, parts: &[PartId], mut path: Path) -> Option<Vec<Lead>> {
        for &id in parts {
            self.study.burn(1 + path.steps.len())?;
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
            let inside = part.sequences().iter();
            let inside = inside.map(|inner| self.leads(&inner.parts, path.clone()));
            if is_passed && let Some(leads) = inside.collect::<Option<Vec<_>>>() {
                return Some(leads.into_iter().flatten().collect());
            }
            self.study.extend(&mut path, Step::Part(id));
        }
        None
    }
}
