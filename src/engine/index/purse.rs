//! The steps that a search with the index may still take.

use crate::meter::{Halt, Meter};

/// A budget that grows as the search gets on: each boundary that it passes earns `rate` steps. So
/// it is O(n) for the record, and a search that is stuck gives up early.
#[derive(Clone, Copy, Default)]
pub(crate) struct Credit {
    pub(crate) steps: usize,
    pub(crate) rate: usize,
    pub(crate) passed: usize,
}

/// Why a search was cut short.
pub(super) enum Stop {
    /// The credit is spent, and another engine has to go on.
    Spent,
    Halt(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

pub(super) type Spending<T> = Result<T, Stop>;

/// Tables are charged to the meter alone. Each takes O(n) steps, and is built only when its lack
/// has cost a share of that in credit.
pub(super) struct Purse<'p, 'm> {
    pub(super) credit: &'p mut Credit,
    pub(super) meter: &'p mut Meter<'m>,
}

impl Purse<'_, '_> {
    /// Notes that the search has come to this boundary, in a record of this length.
    #[inline(always)]
    pub(super) fn pass(&mut self, at: usize, length: usize) {
        let Credit {
            steps,
            rate,
            passed,
        } = self.credit;
        if at > *passed {
            *steps = steps.saturating_add(*rate * (at - *passed));
            *passed = at;
            self.meter.report(at, length);
        }
    }

    /// Pays for steps, and leaves none owing.
    #[inline(always)]
    pub(super) fn pay(&mut self, owing: &mut usize) -> Spending<()> {
        let steps = std::mem::take(owing);
        self.credit.steps = self.credit.steps.saturating_sub(steps);
        self.meter.spend(steps)?;
        if self.credit.steps > 0 {
            Ok(())
        } else {
            Err(Stop::Spent)
        }
    }
}
