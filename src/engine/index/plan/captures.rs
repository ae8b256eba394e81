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
        let alphabet = groups.copy_alphabet(group, groups[group].copied_ignoring_case);
        let capture = Capture {
            group,
            opening,
            closing,
            body: self.study.path(&later[..length]),
            to_match: self.study.path_to_match(Path::EMPTY, &rest),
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
    pub(super) fn capture_with_holes(
        &mut self,
        parts: &[PartId],
        then: &Rest,
    ) -> Option<(CaptureId, usize)> {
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
            let part = &all[id];
            if !part.takes_symbols() {
                continue;
            }
            let opens_copied = |source: &Part| matches!(source.kind, Kind::Open(group) if part.copied() == Some(group));
            let is_source =
                |&at: &usize| all[parts[at]].takes_symbols() || opens_copied(&all[parts[at]]);
            let Some(at) = (next..echo).find(is_source) else {
                break;
            };
            let source = &all[parts[at]];
            match (&source.kind, source.lengths.fixed()) {
                (&Kind::Open(opened), _) if self.study.groups[opened].definitions == 1 => {
                    next = (at..echo).find(|&at| all[parts[at]].closes(opened))?;
                    found = Some((next, index, holes));
                }
                (_, Some(width @ 1..)) if part.lengths == source.lengths => {
                    (next, holes) = (at + 1, holes + width)
                }
                _ => break,
            }
        }
        let (close, last, holes @ 1..=MOST_HOLES) = found? else {
            return None;
        };
        let body = self.study.path(&parts[..close]);
        // The needle has to leave each of its pieces a symbol.
        (body.lengths.min >= 2 * (holes + 1)).then_some(())?;
        let anything = self.lowering.class(&unicode::everything());
        let joint = self.study.path(&parts[close + 1..echo]);
        let (mut echoed, rest) = (joint.clone(), Rest::Parts(&parts[last + 1..], then));
        self.study.extend(&mut echoed, Step::Echo(group));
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
            to_match: self.study.path_to_match(echoed, &rest),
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
        // The copies that each follow the one before.
        let (all, mut chain) = (self.study.parts, vec![first]);
        while let [next @ Link { behind: None, .. }] = &chain[chain.len() - 1].then[..]
            && next.origin == chain.len()
        {
            chain.push(next);
        }
        let adjacent = chain.iter().take_while(|link| link.path.steps.is_empty());
        let adjacent = adjacent.count().max(1);
        Some(Tandem {
            gap_alphabet: self.alphabet_of(&first.path.steps),
            adjacent,
            holes: 0,
            copy_start: all[first.copy].before,
            joint: first.path.clone(),
            row: self.row(&chain),
        })
    }

    /// The row of these copies, as far as their gaps are likely to be short where the first is. It goes
    /// on if a loop holds the last copy and nothing but gaps.
    fn row(&mut self, chain: &[&Link]) -> RowShape {
        let (all, first) = (self.study.parts, &chain[0].path);
        let mut row = RowShape::of_one(first.clone(), all[chain[0].copy].after);
        let mut last = chain[0].copy;
        for link in &chain[1..] {
            if self
                .widen(&mut row.joint, first, &link.path.steps)
                .is_none()
            {
                break;
            }
            (last, row.end) = (link.copy, all[link.copy].after);
        }
        if let Some(rounds) = all[last].enclosing
            && let round = self.study.path(&all[rounds].as_loop().body.parts)
            && let Some(place) = round
                .steps
                .iter()
                .position(|&step| step == Step::Part(last))
            && round.keeps_state
            && let (before, after) = (&round.steps[..place], &round.steps[place + 1..])
            && self
                .widen(&mut row.joint, first, &[after, before].concat())
                .is_some()
        {
            let lengths = self.lengths_of(after).or(Lengths::exactly(0));
            row.tail = Path::any(self.alphabet_of(after), lengths);
            row.end = all[rounds].after;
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

    /// Makes the joint of a row hold another gap too, unless that may be far longer than the `first`.
    fn widen(&mut self, joint: &mut Path, first: &Path, gap: &[Step]) -> Option<()> {
        if joint.steps != gap {
            let (symbols, lengths) = (
                self.alphabet_of(&[&joint.steps, gap].concat()),
                self.lengths_of(gap),
            );
            (lengths.is_bounded() || symbols == self.alphabet_of(&first.steps)).then_some(())?;
            // The stations of one gap say nothing of another, so only symbols and lengths count.
            *joint = Path::any(symbols, lengths.or(joint.lengths));
        }
        Some(())
    }

    fn lengths_of(&self, steps: &[Step]) -> Lengths {
        let each = steps.iter().map(|step| step.lengths(self.study.parts));
        each.fold(Lengths::exactly(0), Lengths::then)
    }

    /// The symbols that these steps can take.
    fn alphabet_of(&mut self, steps: &[Step]) -> ClassId {
        let mut symbols = ClassUnicode::empty();
        let mut waiting = Vec::from_iter(steps.iter().filter_map(|step| step.part()));
        let classes = &self.lowering.classes;
        for step in steps {
            if let &Step::Any(class, _) = step {
                symbols.union(&classes[class].class);
            }
        }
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

    /// The capture that closes at this station, if the negative lookaround that stands there fails for
    /// every text inside a capture for which it fails. A shorter capture leaves a longer gap on each
    /// side of each copy, so the lookaround has to have a run there that takes whatever it can hold.
    pub(super) fn vetoed(&self, scope: &Scope, station: Station) -> Option<CaptureId> {
        let (all, classes) = (self.study.parts, &self.lowering.classes);
        let closes_here =
            |capture: &Capture| capture.closing == station && !capture.links.is_empty();
        let number = self.captures.iter().position(closes_here)?;
        let capture = &self.captures[number];
        let group = &self.study.groups[capture.group];
        let is_alone = group.definitions == 1 && !group.repeated;
        (scope.negated && !scope.captures && is_alone).then_some(())?;

        let absorbs = |&id: &PartId| match all[id].kind {
            Kind::Run(class, 1, _) if !all[id].lengths.is_bounded() => {
                let mut left = classes[capture.alphabet].class.clone();
                left.difference(&classes[class].class);
                left.ranges().is_empty()
            }
            _ => false,
        };
        let is_copy = |&id: &PartId| all[id].copied() == Some(capture.group);
        // A lookbehind loses the end of the capture, so nothing but the capture may follow its gap.
        if scope.looks_behind() {
            let [branch] = all[scope.body.parts[0]].sequences() else {
                return None;
            };
            let is_plain = matches!(&branch.parts[1..], [copy, gap, rest @ ..]
if is_copy(copy) && absorbs(gap) && rest.len() <= 1 && rest.iter().all(is_copy));
            return is_plain.then_some(CaptureId(number as u32));
        }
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
            _ if is_copy(&body[index]) => {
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
