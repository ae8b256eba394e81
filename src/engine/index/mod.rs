//! The index of a record: where else a text occurs, and how far two places agree.
//!
//! A backtracker that meets `(.{200,})(?=.*\1)` tries every length of the group and every length
//! of the gap. With the index it is offered only those that can lead to a copy. `planner` finds the
//! runs of a pattern that stand before a reference and turns them into jumps, and `jumps` lands
//! them:
//!
//! - A gap ends, and a lookbehind starts, only before an occurrence of the capture. `lookup` finds
//!   those, by `scan` until that has cost as much as building `postings` would. `sampling` says which
//!   places these list.
//! - A group ends only at a length that recurs. `near` finds those without a table if the copy
//!   has to be near, and `lookup` otherwise.
//!
//! An offer may lead nowhere, since the backtracker still compares each copy. No way to a match is
//! ever left out, and the order of preference is kept. `docs/repeats.md` has a worked example.

mod context;
mod jumps;
mod lce;
mod lookup;
mod loops;
mod minimizers;
mod near;
mod needed;
mod plan;
mod planner;
mod postings;
mod sampling;
mod scan;
mod shard;
mod sort;
mod symbols;

use super::Hints;
use crate::meter::{Halt, Meter, Outcome};
use crate::simd::Kernel;
use crate::text::boundaries::Boundaries;
use crate::text::runs::Runs;
use crate::text::{Text, unicode};
pub(crate) use jumps::Cursor;
pub(crate) use plan::Plan;
use postings::Postings;
pub(crate) use sampling::SamplingId;
pub(crate) use scan::common_length;
pub(crate) use sort::Suffixes;

/// Where the index changes its way of working. `strategy` sets them, and gives the reasons.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thresholds {
    /// A group must be able to capture this many symbols to be looked up.
    pub(crate) capture: usize,
    /// Captures up to this length are indexed at every place, longer ones by minimizers.
    pub(crate) gram: usize,
    /// So many places are scanned even if there are postings.
    pub(crate) scan: usize,
    /// Times that a record may be scanned before it is indexed.
    pub(crate) scans: usize,
    /// Times that a list of postings may be walked in vain before it is sorted by its texts.
    pub(crate) walks: usize,
    /// A copy counts as near within this many times its least length.
    pub(crate) nearness: usize,
    /// Near copies shorter than this are found by comparing the text with itself. At most 16.
    pub(crate) short: usize,
    /// From this many equal symbols on, a comparison checks whether the text is periodic.
    pub(crate) periodic: usize,
    /// Symbols that are worth a thread of their own.
    pub(crate) share: usize,
}

/// What all threads know of one record. All methods take the same plan.
#[derive(Default)]
pub(crate) struct Index {
    /// The record with its case folded, if some reference ignores case.
    folded: Vec<u8>,
    /// By class of the plan.
    runs: Vec<Runs>,
    /// Where the symbols on both sides let a match start, if the plan says anything of those.
    starts: Boundaries,
    /// By sampling of the plan.
    postings: Vec<Table>,
}

#[derive(Default)]
enum Table {
    #[default]
    Unbuilt,
    Built(Box<Postings>),
    /// It would pass the memory limit, so scanning goes on.
    TooLarge,
}

/// A record with its index.
#[derive(Clone, Copy)]
pub(crate) struct Indexed<'r> {
    plan: &'r Plan,
    /// One for each symbol, and equal wherever a reference finds the symbols equal.
    bytes: &'r [u8],
    runs: &'r [Runs],
    postings: &'r [Table],
    kernel: Kernel,
}

impl Index {
    /// Turns to a new record, in O(n) time.
    pub(crate) fn begin(&mut self, plan: &Plan, text: Text, meter: &mut Meter) -> Outcome<()> {
        self.postings.clear();
        self.postings
            .resize_with(plan.samplings.len(), Table::default);
        meter.claim(plan.classes.len() * Runs::memory(text.len()))?;
        self.runs.resize_with(plan.classes.len(), Runs::default);
        for (class, symbols) in plan.classes.iter().enumerate() {
            let (earlier, later) = self.runs.split_at_mut(class);
            later[0].fill(|members| symbols.mark(text, plan.kernel, earlier, members));
            meter.spend(1 + text.len() / 64)?;
        }
        self.folded.clear();
        if plan.ignores_case {
            meter.claim(text.len())?;
            meter.spend(text.len() / 16)?;
            if text.is_decoded() {
                let fold = |symbol: char| Text::byte_of(unicode::fold(symbol, true));
                self.folded.extend(text.symbols(0..text.len()).map(fold));
            } else {
                self.folded
                    .extend(text.bytes.iter().map(u8::to_ascii_uppercase));
            }
        }
        if let Some(sampling) = plan.starts {
            meter.claim(text.len() / 8)?;
            let mut starts = std::mem::take(&mut self.starts);
            starts.resize(text.len() + 1);
            sampling.mark(self.of(plan, text), 0, starts.words_mut(), meter)?;
            self.starts = starts;
        }
        Ok(())
    }

    /// Where a match can start, if that is known to be at few places.
    #[inline]
    pub(crate) fn hints(&self, plan: &Plan) -> Option<Hints<'_>> {
        plan.starts.map(|_| Hints {
            starts: &self.starts,
            base: 0,
        })
    }

    #[inline]
    pub(crate) fn of<'r>(&'r self, plan: &'r Plan, text: Text<'r>) -> Indexed<'r> {
        Indexed {
            plan,
            bytes: if plan.ignores_case {
                &self.folded
            } else {
                text.bytes
            },
            runs: &self.runs,
            postings: &self.postings,
            kernel: plan.kernel,
        }
    }

    /// Builds the postings that a [`Cursor`] has asked for, unless they are there.
    pub(crate) fn build(
        &mut self,
        plan: &Plan,
        text: Text,
        sampling: SamplingId,
        meter: &mut Meter,
    ) -> Outcome<()> {
        if !matches!(self.postings[sampling], Table::Unbuilt) {
            return Ok(());
        }
        let room = meter.room();
        self.postings[sampling] = match Postings::build(self.of(plan, text), sampling, meter) {
            Ok(postings) => Table::Built(Box::new(postings)),
            Err(Halt::Memory) => {
                meter.release(room - meter.room());
                Table::TooLarge
            }
            Err(halt) => return Err(halt),
        };
        Ok(())
    }
}
