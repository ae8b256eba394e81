//! All that the index knows of a pattern before it sees a record.

mod links;
mod lower;
mod parts;

use super::Thresholds;
use super::symbols::Symbols;
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::{GroupId, Node, word_class};
use crate::simd::Kernel;
use crate::text::unicode;
pub(super) use links::{Link, Path, Step};
use links::{Rest, Study, Wanted};
use lower::{Lowering, Setting};
pub(super) use parts::{CaptureId, ClassId, Kind, Loop, Part, PartId, Scope, Sequence, Station};

/// The parts that the study of one pattern may visit: some tens of milliseconds.
const FUEL: usize = 1 << 22;
/// The most links in a row.
pub(super) const MOST_LINKS: usize = links::DEEPEST;

pub(crate) struct Plan {
    pub(super) parts: Vec<Part>,
    pub(super) root: Sequence,
    pub(super) shapes: Vec<Sequence>,
    pub(super) classes: Vec<Symbols>,
    /// The classes of which more than one symbol is taken at a time.
    pub(super) run_classes: Vec<ClassId>,
    /// The classes that assertions ask about.
    pub(super) word: ClassId,
    pub(super) newline: ClassId,
    /// By station, whether the outline keeps its set.
    pub(super) is_kept: Vec<bool>,
    /// By part.
    pub(super) outlooks: Vec<Outlook>,
    pub(super) captures: Vec<Capture>,
    /// Every match has one of these captures after its path, unless the list is empty.
    pub(super) leads: Vec<(CaptureId, Path)>,
    /// By group: whether anything reads it, and the two ends of each part that sets it.
    pub(super) is_read: Vec<bool>,
    pub(super) sources: Vec<Vec<(Station, Station)>>,
    pub(super) ignores_case: bool,
    pub(super) thresholds: Thresholds,
    pub(super) kernel: Kernel,
}

/// What the rest of the pattern asks of the place at which a part ends.
#[derive(Default)]
pub(super) struct Outlook {
    /// The captures that are open there, each with whether it takes no more symbols.
    pub(super) open: Vec<(CaptureId, bool)>,
    /// One of these copies has to follow.
    pub(super) copies: Vec<Link>,
    /// In a lookbehind, the path to its end.
    pub(super) to_target: Option<Path>,
    /// Outside all scopes, the path to the end of the match.
    pub(super) to_match: Option<Path>,
}

/// A group that is of use only where its text recurs.
pub(super) struct Capture {
    pub(super) group: GroupId,
    pub(super) opening: Station,
    pub(super) closing: Station,
    pub(super) body: Path,
    pub(super) links: Vec<Link>,
    /// From its end to the end of the match, if it is outside all scopes.
    pub(super) to_match: Option<Path>,
    /// The symbols that it and its copies can hold.
    pub(super) alphabet: ClassId,
    pub(super) tandem: Option<Tandem>,
}

/// How the copies stand, for a capture whose next copy is always the same one, and to its right.
pub(super) struct Tandem {
    /// The symbols that the gap before that copy can hold.
    pub(super) gap_alphabet: ClassId,
    /// How many copies have to follow with no gap at all, or else 1.
    pub(super) adjacent: usize,
    /// A gap that stands before each copy of a row of them, and where that row has to end.
    pub(super) joint: Path,
    pub(super) row_end: Station,
}

impl Plan {
    /// `None` if the index has nothing to offer: the pattern copies only groups with few values,
    /// or it has recursion, `(*SKIP)` or `\G`.
    pub(crate) fn of(
        tree: &Node,
        groups: &Groups,
        keeps_captures: bool,
        thresholds: Thresholds,
        kernel: Kernel,
    ) -> Option<Plan> {
        let is_varied = |group: GroupId| {
            let lengths = groups[group].lengths;
            let is_few = groups[group].few_values().is_some() || lengths.max < thresholds.capture;
            groups[group].copied() && (!is_few || thresholds.capture == 0)
        };
        (0..groups.len()).find(|&group| is_varied(group))?;
        let mut lowering = Lowering::new(tree, groups);
        let root = lowering.pattern(Setting {
            keeps_captures,
            is_unseen: false,
        })?;
        let parts = std::mem::take(&mut lowering.parts);
        let mut survey = Survey {
            study: Study {
                parts: &parts,
                groups,
                fuel: FUEL,
            },
            lowering: &mut lowering,
            is_varied: &is_varied,
            outlooks: parts.iter().map(|_| Outlook::default()).collect(),
            captures: Vec::new(),
            openings: Vec::new(),
            sources: vec![Vec::new(); groups.len()],
        };
        survey.visit(&root, &Rest::Match, &[]);
        let leads = survey.leads(&root, Path::EMPTY).unwrap_or_default();
        let Survey {
            outlooks,
            captures,
            sources,
            ..
        } = survey;
        let is_read = |group: GroupId| groups[group].is_read();
        let of_parts = parts.iter().filter_map(|part| match part.kind {
            Kind::Run { class, .. } if part.lengths != Lengths::exactly(1) => Some(class),
            Kind::Loop(Loop { alphabet, .. }) => Some(alphabet),
            _ => None,
        });
        let of_gaps =
            (captures.iter()).filter_map(|capture| Some(capture.tandem.as_ref()?.gap_alphabet));
        let of_captures = captures.iter().map(|capture| capture.alphabet);
        let mut run_classes: Vec<ClassId> = of_parts.chain(of_gaps).chain(of_captures).collect();
        run_classes.sort_unstable_by_key(|class| class.0);
        run_classes.dedup();
        run_classes.retain(|&class| !lowering.classes[class].is_everything());
        Some(Plan {
            run_classes,
            word: lowering.class(&word_class(groups.unicode)),
            newline: lowering.class(&unicode::class_of('\n', false, false)),
            parts,
            root,
            shapes: lowering.shapes,
            classes: lowering.classes,
            is_kept: lowering.is_kept,
            outlooks,
            captures,
            leads,
            is_read: (0..groups.len()).map(is_read).collect(),
            sources,
            ignores_case: (0..groups.len()).any(|group| groups[group].copied_ignoring_case),
            thresholds,
            kernel,
        })
    }
}

/// Works out the outlook of each part, and the captures.
struct Survey<'s, 'l> {
    study: Study<'s>,
    lowering: &'s mut Lowering<'l>,
    is_varied: &'s dyn Fn(GroupId) -> bool,
    outlooks: Vec<Outlook>,
    captures: Vec<Capture>,
    /// By capture, the part that opens it.
    openings: Vec<PartId>,
    sources: Vec<Vec<(Station, Station)>>,
}

impl Survey<'_, '_> {
    /// `outer` are the captures that are open all round the sequence.
    fn visit(&mut self, sequence: &Sequence, then: &Rest, outer: &[CaptureId]) {
        let all = self.study.parts;
        // Each with the place of its `Close` in the sequence, if it has one there.
        let mut open: Vec<_> = outer.iter().map(|&capture| (capture, None)).collect();
        for (index, &id) in sequence.parts.iter().enumerate() {
            let (part, later) = (&all[id], &sequence.parts[index + 1..]);
            let rest = Rest::Parts(later, then);
            if let Kind::Open(group) = part.kind
                && self.study.groups[group].copied()
                && let Some((capture, length)) = self.capture(id, group, later, then)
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
            } else if let Some((capture, _)) = open.pop_if(|(_, close)| *close == Some(index)) {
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

    fn outlook(&mut self, open: Vec<(CaptureId, bool)>, rest: &Rest) -> Outlook {
        // A group with few values recurs everywhere, so any other is a better guide.
        let guides: [&dyn Fn(GroupId) -> bool; 2] = [self.is_varied, &|_| true];
        let is_thorough = false;
        let mut copies = guides
            .into_iter()
            .map(|group| self.study.links(rest, Wanted { group, is_thorough }));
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

    /// Makes a capture of the group that this part opens, if a copy of it has to follow. It also
    /// gives how many of the `later` parts the group holds.
    fn capture(
        &mut self,
        open: PartId,
        group: GroupId,
        later: &[PartId],
        then: &Rest,
    ) -> Option<(CaptureId, usize)> {
        let (all, groups) = (self.study.parts, self.study.groups);
        let is_close =
            |&id: &PartId| matches!(all[id].kind, Kind::Close(number) if number == group);
        let length = later.iter().position(is_close)?;
        let (opening, closing) = (all[open].before, all[later[length]].before);
        self.sources[group].push((opening, closing));
        let rest = Rest::Parts(&later[length + 1..], then);
        let wanted = Wanted {
            group: &|number| number == group,
            is_thorough: true,
        };
        let links = self.study.links(&rest, wanted);
        links.first()?;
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
            links,
        };
        self.captures.push(capture);
        self.openings.push(open);
        Some((CaptureId(self.captures.len() as u32 - 1), length))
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
            joint: first.path.clone(),
            row_end,
        })
    }

    /// Captures that cannot be empty, of which every way through the sequence has one.
    fn leads(&mut self, sequence: &Sequence, mut path: Path) -> Option<Vec<(CaptureId, Path)>> {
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
