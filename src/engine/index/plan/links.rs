//! What has to come after a point of the pattern: which copies, and what stands before them.

use super::lower::any;
use super::parts::{ClassId, Kind, Part, PartId, Scope, Sequence};
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::GroupId;

/// Copies in a row that are followed. Each with a gap before it counts as [`GAP_DEPTH`].
pub(super) const DEEPEST: usize = 16;
const GAP_DEPTH: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Part(PartId),
    /// Any number of further rounds of this loop.
    MoreRounds(PartId),
    /// Any text of these symbols and lengths.
    Any(ClassId, Lengths),
}

impl Step {
    pub(super) fn part(self) -> Option<PartId> {
        match self {
            Step::Part(id) | Step::MoreRounds(id) => Some(id),
            Step::Any(..) => None,
        }
    }

    pub(super) fn lengths(self, parts: &[Part]) -> Lengths {
        match self {
            Step::Part(id) => parts[id].lengths,
            Step::MoreRounds(id) => Lengths {
                min: 0,
                ..parts[id].lengths
            },
            Step::Any(_, lengths) => lengths,
        }
    }
}

/// The parts that take symbols between two points of the pattern.
#[derive(Clone)]
pub(crate) struct Path {
    pub(crate) steps: Vec<Step>,
    pub(crate) lengths: Lengths,
    /// The groups that may capture on the way, so that their copies have no known length.
    pub(crate) recaptured: Vec<GroupId>,
    /// Whether the state at its end follows from that at its start: it opens or closes no group
    /// that is read, and begins no round and no scope.
    pub(crate) keeps_state: bool,
}

/// A copy that every match needs, unless it has another of the same list instead.
pub(crate) struct Link {
    pub(crate) copy: PartId,
    /// Where `path` begins: 0 for the point that was asked about, and otherwise the end of the copy
    /// of the link at that depth.
    pub(crate) origin: usize,
    /// To the copy, or to the lookbehind that holds it.
    pub(crate) path: Path,
    pub(crate) behind: Option<Behind>,
    /// The copies that are needed besides.
    pub(crate) then: Vec<Link>,
}

/// The way from the end of a copy to the end of its lookbehind.
pub(crate) struct Behind {
    pub(crate) path: Path,
    /// Whether it leads to the start of the origin instead. A lookbehind such as `(?<=\1.*\1)`
    /// straight after its group ends with the capture itself.
    pub(crate) ends_at_opening: bool,
}

/// All that comes after a point, as a list from the nearest outwards.
#[derive(Clone, Copy)]
pub(super) enum Rest<'r> {
    Parts(&'r [PartId], &'r Rest<'r>),
    /// The end of a round of this loop, which needs so many more.
    Round(PartId, u32, &'r Rest<'r>),
    /// The end of a lookahead that was entered with this origin and path.
    Resume(usize, &'r Path, &'r Rest<'r>),
    Match,
    EndLookbehind,
    /// The end of another scope. What follows it has no say in how it matches.
    EndScope,
}

/// Which copies a [`Study`] is to find.
#[derive(Clone, Copy)]
pub(super) struct WantedCopies<'w> {
    pub(super) group: &'w dyn Fn(GroupId) -> bool,
    /// Whether to go on past the first, and into lookbehind.
    pub(super) is_thorough: bool,
}

pub(super) struct Study<'s> {
    pub(super) parts: &'s [Part],
    pub(super) groups: &'s Groups,
    /// Parts that may still be visited. What is left unstudied counts as needing nothing.
    pub(super) fuel: usize,
}

impl Link {
    /// Whether the copy can be the very text that it copies, as that of `(\w+)(?<=a\1)` is.
    pub(crate) fn may_be_origin(&self) -> bool {
        let reaches = |behind: &Behind| {
            !behind.ends_at_opening && behind.path.lengths.min <= self.path.lengths.max
        };
        self.behind.as_ref().is_some_and(reaches)
    }
}

impl Path {
    pub(crate) const EMPTY: Path = Path {
        steps: Vec::new(),
        lengths: Lengths::exactly(0),
        recaptured: Vec::new(),
        keeps_state: true,
    };

    pub(super) fn any(symbols: ClassId, lengths: Lengths) -> Path {
        let steps = Vec::from_iter((lengths.max > 0).then_some(Step::Any(symbols, lengths)));
        Path {
            steps,
            lengths,
            ..Path::EMPTY
        }
    }
}

impl Study<'_> {
    fn burn(&mut self, fuel: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(fuel)?;
        Some(())
    }

    pub(super) fn extend(&mut self, path: &mut Path, step: Step) {
        let mut waiting = Vec::from_iter(step.part());
        while let Some(inner) = waiting.pop() {
            self.fuel = self.fuel.saturating_sub(1);
            if let Kind::Open(group) | Kind::Close(group) = self.parts[inner].kind
                && self.groups[group].is_read()
            {
                path.recaptured.push(group);
                path.keeps_state = false;
            }
            let sequences = self.parts[inner].sequences().iter();
            waiting.extend(sequences.flat_map(|sequence| &sequence.parts));
        }
        let lengths = step.lengths(self.parts);
        path.keeps_state &= !matches!(step, Step::MoreRounds(_));
        if lengths.max > 0 {
            path.steps.push(step);
            path.lengths = path.lengths.then(lengths);
        }
    }

    pub(super) fn path(&mut self, parts: &[PartId]) -> Path {
        let mut path = Path::EMPTY;
        (parts.iter()).for_each(|&id| self.extend(&mut path, Step::Part(id)));
        path
    }

    /// The path to the end of the pattern or of the innermost scope, and which end that is.
    pub(super) fn path_to_end<'r>(
        &mut self,
        mut rest: &'r Rest<'r>,
    ) -> Option<(Path, &'r Rest<'r>)> {
        let mut path = Path::EMPTY;
        loop {
            self.burn(1)?;
            rest = match *rest {
                Rest::Parts(parts, then) => {
                    (parts.iter()).for_each(|&id| self.extend(&mut path, Step::Part(id)));
                    then
                }
                Rest::Round(id, _, then) => {
                    self.extend(&mut path, Step::MoreRounds(id));
                    then
                }
                _ => return Some((path, rest)),
            }
        }
    }

    /// Copies of which every way on has one. The list is empty if there are no such.
    pub(super) fn links(&mut self, rest: &Rest, wanted: WantedCopies) -> Vec<Link> {
        let links = self.follow(rest, (0, Path::EMPTY), (0, 0), wanted);
        links.unwrap_or_default()
    }

    /// The same for ways that have come by `path` from `origin`, past `count` links.
    fn follow(
        &mut self,
        rest: &Rest,
        (origin, mut path): (usize, Path),
        passed @ (count, depth): (usize, usize),
        wanted: WantedCopies,
    ) -> Option<Vec<Link>> {
        self.burn(8 + path.steps.len())?;
        let (parts, then) = match *rest {
            Rest::Parts(parts, then) => (parts, then),
            Rest::Round(id, needed @ 1.., then) if count > 0 => {
                let round = Rest::Round(id, needed - 1, then);
                let body = Rest::Parts(&self.parts[id].as_loop().body.parts, &round);
                return self.follow(&body, (origin, path), passed, wanted);
            }
            Rest::Round(id, _, then) => {
                self.extend(&mut path, Step::MoreRounds(id));
                return self.follow(then, (origin, path), passed, wanted);
            }
            Rest::Resume(origin, before, then) => {
                let mut resumed = before.clone();
                resumed.recaptured.extend(path.recaptured);
                resumed.keeps_state = false;
                return self.follow(then, (origin, resumed), passed, wanted);
            }
            Rest::Match | Rest::EndLookbehind | Rest::EndScope => return None,
        };
        let all = self.parts;
        for (index, &id) in parts.iter().enumerate() {
            self.burn(1)?;
            let is_wanted = |kind: &Kind| {
                matches!(*kind, Kind::Copy { group, .. }
                    if (wanted.group)(group) && !path.recaptured.contains(&group))
            };
            let after = Rest::Parts(&parts[index + 1..], then);
            let mut enter = |body: &Sequence, then: &Rest, keeps_state: bool| {
                let mut path = path.clone();
                path.keeps_state &= keeps_state;
                let inside = Rest::Parts(&body.parts, then);
                self.follow(&inside, (origin, path), passed, wanted)
            };
            match &all[id].kind {
                _ if !any(all, id, &is_wanted) => {}
                Kind::Copy { .. } => {
                    let depth = depth + if path.steps.is_empty() { 1 } else { GAP_DEPTH };
                    // Further links are about the same capture, so they end where it is lost.
                    let mut onward = Path::EMPTY;
                    onward.recaptured.clone_from(&path.recaptured);
                    let then = (wanted.is_thorough && depth < DEEPEST).then(|| {
                        self.follow(&after, (count + 1, onward), (count + 1, depth), wanted)
                    });
                    return Some(vec![Link {
                        copy: id,
                        origin,
                        path,
                        behind: None,
                        then: then.flatten().unwrap_or_default(),
                    }]);
                }
                Kind::Choice(branches) => {
                    let mut links = Vec::new();
                    for branch in branches {
                        links.extend(enter(branch, &after, true)?);
                    }
                    return Some(links);
                }
                Kind::Loop(rounds) if rounds.min > 0 => {
                    let round = Rest::Round(id, rounds.min - 1, &after);
                    return enter(&rounds.body, &round, false);
                }
                Kind::Scope(Scope { negated: true, .. }) => {}
                Kind::Scope(scope) if scope.looks_behind() => {
                    let links = wanted
                        .is_thorough
                        .then(|| self.behind(scope, origin, &path, &is_wanted));
                    if let Some(Some(links)) = links {
                        return Some(links);
                    }
                }
                Kind::Scope(scope) if scope.looks.is_some() => {
                    return enter(&scope.body, &Rest::Resume(origin, &path, &after), false);
                }
                Kind::Scope(scope) => return enter(&scope.body, &after, false),
                _ => {}
            }
            self.extend(&mut path, Step::Part(id));
        }
        self.follow(then, (origin, path), passed, wanted)
    }

    /// The first wanted copy of each branch of a lookbehind, if each has one outside its choices
    /// and loops.
    fn behind(
        &mut self,
        scope: &Scope,
        origin: usize,
        path: &Path,
        is_wanted: &impl Fn(&Kind) -> bool,
    ) -> Option<Vec<Link>> {
        let all = self.parts;
        (!scope.captures).then_some(())?;
        let link = |branch: &Sequence| {
            let is_copy = |id: &PartId| is_wanted(&all[*id].kind);
            let first = branch.parts.iter().position(is_copy)?;
            let mut back = &branch.parts[first + 1..];
            let last = back.iter().rposition(|&id| all[id].takes_symbols());
            let last = last.filter(|&last| is_copy(&back[last]) && path.steps.is_empty());
            back = &back[..last.unwrap_or(back.len())];
            Some(Link {
                copy: branch.parts[first],
                origin,
                path: path.clone(),
                behind: Some(Behind {
                    path: self.path(back),
                    ends_at_opening: last.is_some(),
                }),
                then: Vec::new(),
            })
        };
        all[scope.body.parts[0]]
            .sequences()
            .iter()
            .map(link)
            .collect()
    }
}
