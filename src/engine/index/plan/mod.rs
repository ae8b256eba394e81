//! All that the index knows of a pattern before it sees a record.

mod captures;
mod links;
mod lower;
mod parts;
mod shape;
mod survey;

use super::Thresholds;
use super::symbols::Symbols;
use crate::pattern::analysis::{Groups, Lengths};
use crate::pattern::syntax::{GroupId, Node, word_class};
use crate::simd::Kernel;
use crate::text::boundaries::Direction::Forward;
use crate::text::unicode;
pub(super) use links::{Link, Path, Step};
use links::{Rest, Study};
use lower::Lowering;
pub(super) use parts::{
    CaptureId, ClassId, Kind, Loop, Part, PartId, Reference, Scope, Sequence, Station,
};
use survey::Survey;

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
    /// The loops that need milestones, the inner ones first.
    pub(super) counted_loops: Vec<PartId>,
    /// The classes that assertions ask about.
    pub(super) word: ClassId,
    pub(super) newline: ClassId,
    /// By station, whether the outline keeps its set.
    pub(super) is_kept: Vec<bool>,
    /// By station, whether its set stands in for an assertion, or for lookaround that the outline
    /// decides. Such a set is kept however short memory is.
    pub(super) is_decisive: Vec<bool>,
    /// By part.
    pub(super) outlooks: Vec<Outlook>,
    pub(super) captures: Vec<Capture>,
    /// Every match has one of these captures after its path, unless the list is empty.
    pub(super) leads: Vec<Lead>,
    /// Whether a lazy run of any length comes before a lead. Even one start then works its way through
    /// the record, and earns its budget bit by bit.
    pub(crate) seeks_leads: bool,
    /// By group: whether anything reads it, and the two ends of each part that sets it.
    pub(super) is_read: Vec<bool>,
    pub(super) sources: Vec<Vec<(Station, Station)>>,
    pub(super) ignores_case: bool,
    pub(super) thresholds: Thresholds,
    pub(super) kernel: Kernel,
}

/// A capture that cannot be empty, and the path to its opening.
pub(super) type Lead = (CaptureId, Path);

/// What the rest of the pattern asks of the place at which a part ends.
#[derive(Default)]
pub(super) struct Outlook {
    /// The captures that are open there, each with whether it takes no more symbols.
    pub(super) open: Vec<(CaptureId, bool)>,
    /// One of these copies has to follow.
    pub(super) copies: Vec<Link>,
    /// If neither is known, one of these captures has to follow, unless the list is empty.
    pub(super) leads: Vec<Lead>,
    /// For a run, whether the ends that it has been offered before can be left out. A stride leaves some
    /// untried. So does a lazy run that a loop may come back to, which matters if the order does.
    pub(super) skips_offered: bool,
    /// For negative lookaround straight after a capture: that capture, if the lookaround finds the
    /// copies of every text inside a capture whose copies it finds.
    pub(super) vetoes: Option<CaptureId>,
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
    /// Whether its text has to stand at another place too. A copy in lookbehind may be the capture itself.
    pub(super) has_to_recur: bool,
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
    /// How many symbols of the copy may differ from the capture's.
    pub(super) holes: usize,
    pub(super) copy_start: Station,
    /// The gap before that copy.
    pub(super) joint: Path,
    pub(super) row: RowShape,
}

/// The copies that follow a capture one after another, as those of `(.+)(?:\s*\1){3,}` do.
pub(super) struct RowShape {
    /// What can stand before each copy, and after the last.
    pub(super) joint: Path,
    pub(super) tail: Path,
    /// Where that has to end.
    pub(super) end: Station,
}

impl Capture {
    fn is_near_with_holes(&self) -> bool {
        let is_so = |tandem: &Tandem| tandem.holes > 0 && tandem.joint.lengths.fixed().is_some();
        self.tandem.as_ref().is_some_and(is_so)
    }

    /// Stations at which a copy of it ends in every match.
    pub(super) fn copy_ends(&self, plan: &Plan) -> impl Iterator<Item = Station> {
        let copies = std::iter::successors(only(&self.links), |link| only(&link.then));
        let ends_with_copy =
            |tandem: &&Tandem| tandem.holes == 0 && tandem.row.tail.steps.is_empty();
        let row = self.tandem.iter().filter(ends_with_copy);
        let ends = copies.map(|link| plan.parts[link.copy].after);
        ends.chain(row.map(|tandem| tandem.row.end))
    }
}

/// The link, if there is no other that could stand in for it.
#[inline]
fn only(links: &[Link]) -> Option<&Link> {
    links.first().filter(|_| links.len() == 1)
}

/// The classes that need a set of the places where their runs stop.
fn run_classes(parts: &[Part], captures: &[Capture]) -> Vec<ClassId> {
    let mut classes = Vec::from_iter(captures.iter().map(|capture| capture.alphabet));
    for part in parts {
        match &part.kind {
            Kind::Run(class, ..) if part.lengths != Lengths::exactly(1) => classes.push(*class),
            Kind::Loop(rounds) => classes.push(rounds.alphabet),
            _ => {}
        }
    }
    for tandem in captures.iter().flat_map(|capture| &capture.tandem) {
        classes.push(tandem.gap_alphabet);
        for path in [&tandem.row.joint, &tandem.row.tail] {
            if let [Step::Any(class, _)] = path.steps[..] {
                classes.push(class);
            }
        }
    }
    classes.sort_unstable();
    classes.dedup();
    classes
}

impl Plan {
    /// The copies that have to follow this one, each the only one that can come next.
    #[inline]
    pub(super) fn followers(&self, copy: PartId) -> impl Iterator<Item = &Link> {
        let keeps_captures = |link: &&Link| link.path.recaptured.is_empty();
        let next = move |copy: PartId| only(&self.outlooks[copy].copies).filter(keeps_captures);
        std::iter::successors(next(copy), move |link| next(link.copy))
    }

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
        let root = lowering.pattern(keeps_captures)?;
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
        let leads = survey.leads(&root.parts, Path::EMPTY).unwrap_or_default();
        let inner = parts.iter().flat_map(Part::sequences);
        [&root]
            .into_iter()
            .chain(inner)
            .for_each(|sequence| survey.guide_by_leads(sequence));
        let (outlooks, captures, sources) = (survey.outlooks, survey.captures, survey.sources);
        let is_read = |group: GroupId| groups[group].is_read();
        let mut run_classes = run_classes(&parts, &captures);
        run_classes.retain(|&class| !lowering.classes[class].is_everything());
        let mut is_decisive = vec![false; lowering.is_kept.len()];
        for part in &parts {
            is_decisive[part.before] |=
                lowering.is_kept[part.before] && part.is_decided_by_outline();
        }
        let is_counted = |&id: &PartId| matches!(&parts[id].kind, Kind::Loop(rounds) if rounds.is_counted_far() && rounds.max > Some(rounds.min));
        let is_open_and_lazy = |id: PartId| {
            matches!(parts[id].kind, Kind::Run(.., Forward)) && !parts[id].lengths.is_bounded()
        };
        let mut before_leads = leads.iter().flat_map(|(_, path)| &path.steps);
        Some(Plan {
            seeks_leads: before_leads.any(|step| step.part().is_some_and(is_open_and_lazy)),
            counted_loops: (0..parts.len() as u32)
                .map(PartId)
                .filter(is_counted)
                .collect(),
            is_decisive,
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
