//! The steps that a search with the index may still take.

use crate::meter::{Halt, Meter, Outcome};

/// A budget that grows as the search gets on: each boundary that it passes earns `rate` steps. So
/// it is O(n) for the record, and a search that is stuck gives up early.
#[derive(Clone, Copy, Default)]
pub(crate) struct Credit {
    pub(crate) steps: usize,
    pub(crate) rate: usize,
    pub(crate) passed: usize,
}

/// The search was cut short: by a limit if the purse notes one, and otherwise since its credit is
/// spent. The reason is kept out of every function's result, which that would slow down.
pub(super) struct Stop;

pub(super) type Spending<T> = Result<T, Stop>;

/// Tables are charged to the meter alone. Each takes O(n) steps, and is built only when its lack
/// has cost a share of that in credit.
pub(super) struct Purse<'p, 'm> {
    pub(super) credit: &'p mut Credit,
    pub(super) meter: &'p mut Meter<'m>,
    pub(super) halt: Option<Halt>,
}

impl<'p, 'm> Purse<'p, 'm> {
    #[inline(always)]
    pub(super) fn new(credit: &'p mut Credit, meter: &'p mut Meter<'m>) -> Self {
        Purse {
            credit,
            meter,
            halt: None,
        }
    }

    /// Notes that the search has come to this boundary, in a record of this length.
    #[inline(always)]
    pub(super) fn pass(&mut self, at: usize, length: usize) {
        let credit = &mut *self.credit;
        if at > credit.passed {
            let earned = credit.rate * (at - credit.passed);
            credit.steps = credit.steps.saturating_add(earned);
            credit.passed = at;
            self.meter.report(at, length);
        }
    }

    /// Does work on the meter, and notes the limit that it meets.
    #[inline(always)]
    pub(super) fn metered(&mut self, work: impl FnOnce(&mut Meter) -> Outcome<()>) -> Spending<()> {
        work(self.meter).map_err(|halt| {
            self.halt = Some(halt);
            Stop
        })
    }

    /// Pays for steps, and leaves none owing.
    #[inline(always)]
    pub(super) fn pay(&mut self, owing: &mut usize) -> Spending<()> {
        let steps = std::mem::take(owing);
        self.credit.steps = self.credit.steps.saturating_sub(steps);
        self.metered(|meter| meter.spend(steps))?;
        (self.credit.steps > 0).then_some(()).ok_or(Stop)
    }
}
