//! The pattern as the index sees it: parts, with a station between each and the next.
//!
//! In `^(\w+)=.*\1` the parts are `^`, the group's opening, `\w+`, its closing, `=`, `.*` and the
//! copy. Parts that take no symbols share the station at which they stand, so there are five
//! stations. Unlike a program, this keeps loops whole, with their counts.

use crate::engine::id::id;
use crate::pattern::analysis::Lengths;
use crate::pattern::syntax::{Assertion, GroupId};
use crate::text::boundaries::Direction;

/// So many rounds of a loop are as soon taken one by one.
const FEW_ROUNDS: u32 = if cfg!(test) { 1 } else { 12 };

id!(PartId);
id!(ClassId);
id!(CaptureId);
id!(ShapeId);
id! {
    /// A point of the pattern. The outline tells at which boundaries of the record it can stand.
    Station
}

impl Station {
    /// Where a match starts.
    pub(crate) const START: Station = Station(0);
}

pub(crate) struct Part {
    pub(crate) kind: Kind,
    pub(crate) lengths: Lengths,
    pub(crate) before: Station,
    pub(crate) after: Station,
    pub(crate) next: PartId,
    /// The innermost loop round it, unless a scope lies between.
    pub(crate) enclosing: Option<PartId>,
}

#[repr(u8)]
pub(crate) enum Kind {
    /// Symbols of one class, a multiple of some stride in number, and the order in which the ends
    /// are tried. A single character is a run too.
    Run(ClassId, usize, Direction),
    Copy(Reference),
    Choice(Vec<Sequence>),
    Loop(Loop),
    Scope(Scope),
    Assert(Assertion),
    /// Holds if the group's being set is as given. A conditional is a choice with two of these.
    Guard(GroupId, bool),
    Open(GroupId),
    Close(GroupId),
    ResetStart,
    /// Heads a branch of lookbehind, and goes back by one of these lengths, the greatest first.
    Rewind(Lengths),
    /// Ends a round of this loop.
    EndRound(PartId),
    EndScope,
    Match,
}

#[derive(Clone, Copy)]
pub(crate) struct Reference {
    pub(crate) group: GroupId,
    pub(crate) ignore_case: bool,
    /// Whether a match lists it among its copies.
    pub(crate) is_reported: bool,
    /// A regular expression that holds whatever the copy can be.
    pub(crate) shape: ShapeId,
}

/// Parts in a row. A group is not nested: it is the parts between its `Open` and its `Close`.
pub(crate) struct Sequence {
    pub(crate) parts: Vec<PartId>,
    /// The first part, or what comes next if there is none.
    pub(crate) entry: PartId,
    pub(crate) first: Station,
    pub(crate) last: Station,
}

pub(crate) struct Loop {
    pub(crate) body: Sequence,
    pub(crate) min: u32,
    pub(crate) max: Option<u32>,
    /// The order in which its ends are tried: backward if it is greedy.
    pub(crate) order: Direction,
    /// Whether all that counts is that its scope matches, and not how.
    pub(crate) is_unseen: bool,
    pub(crate) alphabet: ClassId,
    /// Not a point of the pattern: the boundaries from which no round goes on.
    pub(crate) barriers: Station,
    /// Whether it holds a group that is read.
    pub(crate) captures: bool,
    /// Whether rounds may be skipped: they depend on no capture, and the last one overwrites all
    /// that the others capture.
    pub(crate) is_forgetful: bool,
}

/// Lookaround or an atomic group: its body is run to its first match, and never entered again.
pub(crate) struct Scope {
    pub(crate) body: Sequence,
    /// The way in which it looks, or `None` for an atomic group.
    pub(crate) looks: Option<Direction>,
    pub(crate) negated: bool,
    /// Whether it is lookaround that the outline decides, so that it never has to be run.
    pub(crate) is_outlined: bool,
    /// Whether all that counts is that it matches, and not how.
    pub(crate) is_unseen: bool,
    /// Whether it holds a group that is read.
    pub(crate) captures: bool,
}

impl Part {
    /// The sequences directly inside it.
    pub(crate) fn sequences(&self) -> &[Sequence] {
        match &self.kind {
            Kind::Choice(branches) => branches,
            Kind::Loop(Loop { body, .. }) | Kind::Scope(Scope { body, .. }) => {
                std::slice::from_ref(body)
            }
            _ => &[],
        }
    }

    #[inline(always)]
    pub(crate) fn as_loop(&self) -> &Loop {
        match &self.kind {
            Kind::Loop(rounds) => rounds,
            _ => unreachable!("only a loop has rounds"),
        }
    }

    #[inline(always)]
    pub(crate) fn as_copy(&self) -> &Reference {
        match &self.kind {
            Kind::Copy(copy) => copy,
            _ => unreachable!("only a copy is sought"),
        }
    }

    #[inline(always)]
    pub(crate) fn scope(&self) -> Option<&Scope> {
        match &self.kind {
            Kind::Scope(scope) => Some(scope),
            _ => None,
        }
    }

    /// The group of which it is a copy, if it is one.
    pub(crate) fn copied(&self) -> Option<GroupId> {
        matches!(self.kind, Kind::Copy(_)).then(|| self.as_copy().group)
    }

    pub(crate) fn closes(&self, group: GroupId) -> bool {
        matches!(self.kind, Kind::Close(closed) if closed == group)
    }

    /// The parts directly inside it.
    pub(crate) fn inner(&self) -> impl Iterator<Item = PartId> {
        let sequences = self.sequences().iter();
        sequences.flat_map(|sequence| sequence.parts.iter().copied())
    }

    /// Whether it or any part inside it passes the test. `all` are the parts of the pattern.
    pub(crate) fn any(&self, all: &[Part], test: &impl Fn(&Part) -> bool) -> bool {
        test(self) || self.inner().any(|id| all[id].any(all, test))
    }

    /// The stations at which it is entered and left, going this way.
    #[inline(always)]
    pub(crate) fn stations(&self, direction: Direction) -> (Station, Station) {
        direction.order((self.before, self.after))
    }

    /// Whether it holds at just those boundaries that the outline lets pass.
    pub(crate) fn is_decided_by_outline(&self) -> bool {
        matches!(self.kind, Kind::Assert(_)) || self.scope().is_some_and(|scope| scope.is_outlined)
    }

    pub(crate) fn takes_symbols(&self) -> bool {
        self.lengths.max > 0
    }

    pub(crate) fn is_variable_run(&self) -> bool {
        matches!(self.kind, Kind::Run(..)) && self.lengths.fixed().is_none()
    }
}

impl Loop {
    /// Whether its rounds may be skipped, and are counted so far that this pays.
    pub(crate) fn is_counted_far(&self) -> bool {
        self.is_forgetful && self.max.unwrap_or(self.min) > FEW_ROUNDS
    }
}

impl Scope {
    pub(crate) fn is_atomic(&self) -> bool {
        self.looks.is_none()
    }

    pub(crate) fn looks_behind(&self) -> bool {
        self.looks == Some(Direction::Backward)
    }
}
