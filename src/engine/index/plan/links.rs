//! What has to come after a point of the pattern: which copies, and what stands before them.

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
    /// The copy with holes of the capture that this group opens.
    Echo(GroupId),
}

impl Step {
    pub(super) fn part(self) -> Option<PartId> {
        match self {
            Step::Part(id) | Step::MoreRounds(id) => Some(id),
            Step::Any(..) | Step::Echo(_) => None,
        }
    }

    pub(super) fn lengths(self, parts: &[Part]) -> Lengths {
        match self {
            Step::Part(id) => parts[id].lengths,
            Step::MoreRounds(id) => parts[id].lengths.or(Lengths::exactly(0)),
            Step::Any(_, lengths) => lengths,
            Step::Echo(_) => Lengths::ANY,
        }
    }
}

/// The parts that take symbols between two points of the pattern.
#[derive(Clone)]
pub(crate) struct Path {
    pub(crate) steps: Vec<Step>,
    pub(crate) lengths: Lengths,
    /// Its lengths differ by multiples of this, which is 0 if it has just one.
    pub(crate) stride: usize,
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

/// How far a [`Study`] has come: by `path` from `origin`, as in a [`Link`].
#[derive(Clone)]
struct Way {
    origin: usize,
    path: Path,
    /// The links that it has passed, and how much they count towards [`DEEPEST`].
    count: usize,
    depth: usize,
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
        stride: 0,
        recaptured: Vec::new(),
        keeps_state: true,
    };

    pub(super) fn any(symbols: ClassId, lengths: Lengths) -> Path {
        let steps = Vec::from_iter((lengths.max > 0).then_some(Step::Any(symbols, lengths)));
        Path {
            steps,
            lengths,
            stride: 1,
            ..Path::EMPTY
        }
    }
}

impl Study<'_> {
    pub(super) fn burn(&mut self, fuel: usize) -> Option<()> {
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
            waiting.extend(self.parts[inner].inner());
        }
        let lengths = step.lengths(self.parts);
        path.keeps_state &= !matches!(step, Step::MoreRounds(_));
        if lengths.max > 0 {
            path.steps.push(step);
            path.lengths = path.lengths.then(lengths);
            path.stride = match step.part().map(|id| &self.parts[id].kind) {
                _ if lengths.fixed().is_some() => path.stride,
                Some(&Kind::Run(_, stride, _)) if path.stride.is_multiple_of(stride) => stride,
                _ => 1,
            };
        }
    }

    pub(super) fn path(&mut self, parts: &[PartId]) -> Path {
        let mut path = Path::EMPTY;
        (parts.iter()).for_each(|&id| self.extend(&mut path, Step::Part(id)));
        path
    }

    /// Leads the path on to the end of the pattern or of the innermost scope, and says which end that is.
    pub(super) fn path_to_end<'r>(
        &mut self,
        mut path: Path,
        mut rest: &'r Rest<'r>,
    ) -> Option<(Path, &'r Rest<'r>)> {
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

    /// The same if that is the end of the pattern.
    pub(super) fn path_to_match(&mut self, path: Path, rest: &Rest) -> Option<Path> {
        let (path, end) = self.path_to_end(path, rest)?;
        matches!(end, Rest::Match).then_some(path)
    }

    /// Copies of which every way on has one. The list is empty if there are no such.
    pub(super) fn links(&mut self, rest: &Rest, wanted: WantedCopies) -> Vec<Link> {
        let way = Way {
            origin: 0,
            path: Path::EMPTY,
            count: 0,
            depth: 0,
        };
        self.follow(rest, way, wanted).unwrap_or_default()
    }

    /// The same for what goes on from this way.
    fn follow(&mut self, rest: &Rest, mut way: Way, wanted: WantedCopies) -> Option<Vec<Link>> {
        self.burn(8 + way.path.steps.len())?;
        match *rest {
            Rest::Parts(parts, then) => self.follow_parts(parts, then, way, wanted),
            Rest::Round(id, needed @ 1.., then) if way.count > 0 => {
                let round = Rest::Round(id, needed - 1, then);
                let body = &self.parts[id].as_loop().body;
                self.follow(&Rest::Parts(&body.parts, &round), way, wanted)
            }
            Rest::Round(id, _, then) => {
                self.extend(&mut way.path, Step::MoreRounds(id));
                self.follow(then, way, wanted)
            }
            // What follows a lookahead starts where that did, but with its captures.
            Rest::Resume(origin, before, then) => {
                let inside = std::mem::replace(&mut way.path, before.clone());
                way.path.recaptured.extend(inside.recaptured);
                (way.origin, way.path.keeps_state) = (origin, false);
                self.follow(then, way, wanted)
            }
            Rest::Match | Rest::EndLookbehind | Rest::EndScope => None,
        }
    }

    fn follow_parts(
        &mut self,
        parts: &[PartId],
        then: &Rest,
        mut way: Way,
        wanted: WantedCopies,
    ) -> Option<Vec<Link>> {
        let all = self.parts;
        for (index, &id) in parts.iter().enumerate() {
            self.burn(1)?;
            let is_apt = |group| (wanted.group)(group) && !way.path.recaptured.contains(&group);
            let is_wanted = |part: &Part| part.copied().is_some_and(is_apt);
            let after = Rest::Parts(&parts[index + 1..], then);
            let mut enter = |body: &Sequence, then: &Rest, keeps_state: bool| {
                let mut way = way.clone();
                way.path.keeps_state &= keeps_state;
                self.follow(&Rest::Parts(&body.parts, then), way, wanted)
            };
            match &all[id].kind {
                _ if !all[id].any(all, &is_wanted) => {}
                Kind::Copy(_) => return Some(vec![self.link(id, &after, way, wanted)]),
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
                Kind::Scope(scope) if scope.is_atomic() => {
                    return enter(&scope.body, &after, false);
                }
                Kind::Scope(scope) if !scope.looks_behind() => {
                    let resume = Rest::Resume(way.origin, &way.path, &after);
                    return enter(&scope.body, &resume, false);
                }
                Kind::Scope(scope) if wanted.is_thorough && !scope.captures => {
                    let branches = all[scope.body.parts[0]].sequences().iter();
                    let links = branches.map(|branch| self.link_behind(branch, &way, &is_wanted));
                    if let Some(links) = links.collect() {
                        return Some(links);
                    }
                }
                _ => {}
            }
            self.extend(&mut way.path, Step::Part(id));
        }
        self.follow(then, way, wanted)
    }

    /// The link for a copy to which this way leads.
    fn link(&mut self, copy: PartId, after: &Rest, way: Way, wanted: WantedCopies) -> Link {
        let has_gap = !way.path.steps.is_empty();
        let mut onward = Way {
            origin: way.count + 1,
            path: Path::EMPTY,
            count: way.count + 1,
            depth: way.depth + if has_gap { GAP_DEPTH } else { 1 },
        };
        // Further links are about the same capture, so they end where it is lost.
        onward.path.recaptured.clone_from(&way.path.recaptured);
        let goes_on = wanted.is_thorough && onward.depth < DEEPEST;
        let then = goes_on.then(|| self.follow(after, onward, wanted));
        Link {
            copy,
            origin: way.origin,
            path: way.path,
            behind: None,
            then: then.flatten().unwrap_or_default(),
        }
    }

    /// The link for the first wanted copy in a branch of a lookbehind, if it has one outside its
    /// choices and loops.
    fn link_behind(
        &mut self,
        branch: &Sequence,
        way: &Way,
        is_wanted: &impl Fn(&Part) -> bool,
    ) -> Option<Link> {
        let all = self.parts;
        let first = branch.parts.iter().position(|&id| is_wanted(&all[id]))?;
        let back = &branch.parts[first + 1..];
        let last = back.iter().rposition(|&id| all[id].takes_symbols());
        let last = last.filter(|&last| is_wanted(&all[back[last]]) && way.path.steps.is_empty());
        Some(Link {
            copy: branch.parts[first],
            origin: way.origin,
            path: way.path.clone(),
            behind: Some(Behind {
                path: self.path(&back[..last.unwrap_or(back.len())]),
                ends_at_opening: last.is_some(),
            }),
            then: Vec::new(),
        })
    }
}
