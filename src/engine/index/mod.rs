//! The index of a record: where the parts of a pattern can stand, and where else a text occurs.
//!
//! A backtracker that meets `(.{200,})(?=.*\1)` tries every length of the group and every length
//! of the gap. This one asks the text first. No answer depends on how the pattern is spelled, since
//! each question is about the boundaries that its parts allow:
//!
//! | Question | Answered by |
//! | --- | --- |
//! | Which copies does a match need, and what stands before each? | `plan`, once for the pattern |
//! | Where can each part stand? | `outline`, and `refine` |
//! | How far can a gap reach from here? | `reach` |
//! | Which occurrences of a text lie in that window? | `lookup`, with a `visit` by `scan` or by a `table` |
//! | From where, and up to where, does a group have its copies? | `copies`, with `lce` |
//!
//! `search` is the backtracker. It still compares each copy, no way to a match is ever left out,
//! and the order of preference is kept. All its work comes out of a budget, since the worst case is
//! another engine's business. `docs/repeats.md` has a worked example.

mod bit_tree;
mod copies;
mod hull;
mod lce;
mod lookup;
mod outline;
mod plan;
mod purse;
mod reach;
mod refine;
mod scan;
mod search;
mod symbols;
mod table;
mod visit;

use crate::meter::{Meter, Outcome};
use crate::text::{Text, unicode};
use bit_tree::BitTree;
use hull::Hull;
use outline::Outline;
pub(crate) use plan::Plan;
use plan::{ClassId, Part, PartId, Station};
pub(crate) use purse::Credit;
pub(crate) use search::Seeker;
use table::Tables;

/// Where the index changes its way of working. `strategy` sets them, and gives the reasons.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// A pattern needs a group that can capture this many symbols. With 0 any group will do.
    pub(crate) capture: usize,
    /// Needles up to this length are listed at every place, and longer ones by their minimizers.
    pub(crate) gram: usize,
    /// So many places are scanned even if there is a table.
    pub(crate) scan: usize,
    /// The sixteenths of its price that the lack of a table may cost.
    pub(crate) patience: usize,
    /// A copy counts as near within this many times its least length.
    pub(crate) nearness: usize,
    /// Symbols that are worth a thread of their own.
    pub(crate) share: usize,
    /// A group or a copy has few spans if it has at most this many ends for each start.
    pub(crate) spans: usize,
    /// Near copies up to this length are found by comparing the text with itself. At most 31.
    pub(crate) short: usize,
    /// From this many equal symbols on, a comparison checks whether the text is periodic.
    pub(crate) periodic: usize,
}

/// What all threads know of one record. All methods take the same plan.
#[derive(Default)]
pub(crate) struct Index {
    /// The record with its case folded, if some reference ignores case.
    folded: Vec<u8>,
    outline: Outline,
    /// By the station of a loop's barriers: see [`Indexed::lay_milestones`].
    milestones: Vec<Vec<u32>>,
    tables: Tables,
}

/// A record with its index.
pub(crate) struct Indexed<'r> {
    plan: &'r Plan,
    stations: &'r [BitTree],
    stops: &'r [BitTree],
    milestones: &'r [Vec<u32>],
    tables: &'r Tables,
    text: Text<'r>,
    /// One for each symbol, and equal wherever a reference finds the symbols equal.
    bytes: &'r [u8],
}

impl Index {
    /// Turns to a new record, in O(n + nm/64) time.
    pub(crate) fn begin(&mut self, plan: &Plan, text: Text, meter: &mut Meter) -> Outcome<()> {
        self.tables.clear();
        self.folded.clear();
        if plan.ignores_case {
            meter.claim(text.len())?;
            meter.spend(text.len() / 16)?;
            let upper_case = text.bytes.iter().map(u8::to_ascii_uppercase);
            self.folded.extend(upper_case);
            for (at, symbol) in text.wide_symbols() {
                self.folded[at] = Text::byte_of(unicode::fold(symbol, true));
            }
        }
        self.outline.draw(plan, text, meter)?;
        let bytes = compared(plan, text, &self.folded);
        for capture in &plan.captures {
            self.outline.refine(plan, capture, bytes, meter)?;
        }
        self.milestones.clear();
        self.milestones.resize(plan.is_kept.len(), Vec::new());
        for &id in &plan.counted_loops {
            let rounds = plan.parts[id].as_loop();
            self.milestones[rounds.barriers] = self.of(plan, text).lay_milestones(rounds, meter)?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn of<'r>(&'r self, plan: &'r Plan, text: Text<'r>) -> Indexed<'r> {
        Indexed {
            plan,
            stations: &self.outline.stations,
            stops: &self.outline.stops,
            milestones: &self.milestones,
            tables: &self.tables,
            text,
            bytes: compared(plan, text, &self.folded),
        }
    }
}

/// The bytes by which the record is compared with itself.
#[inline]
fn compared<'r>(plan: &Plan, text: Text<'r>, folded: &'r [u8]) -> &'r [u8] {
    match plan.ignores_case {
        true => folded,
        false => text.bytes,
    }
}

impl<'r> Indexed<'r> {
    /// No match starts after this boundary.
    pub(crate) fn last_start(&self) -> Option<usize> {
        self.at(self.plan.root.first).previous(self.end())
    }

    /// The last boundary.
    #[inline(always)]
    fn end(&self) -> usize {
        self.bytes.len()
    }

    /// All boundaries.
    fn whole(&self) -> Hull {
        Hull::of(0, self.end())
    }

    #[inline(always)]
    fn part(&self, id: PartId) -> &'r Part {
        &self.plan.parts[id]
    }

    /// The boundaries at which a match can pass this station.
    #[inline(always)]
    fn at(&self, station: Station) -> &'r BitTree {
        &self.stations[station]
    }

    /// Whether a table of just the boundaries of this station would be small.
    fn has_few(&self, station: Station) -> bool {
        16 * self.at(station).count() <= self.plan.thresholds.spans * self.end()
    }

    /// The boundaries at which a run of the class has to stop, unless it never has to.
    #[inline(always)]
    fn stops(&self, class: ClassId) -> Option<&'r BitTree> {
        Some(&self.stops[class]).filter(|stops| !stops.is_full())
    }
}
