//! The plain backtracker and the general engine, in turns of growing length.
//!
//! Remembering a state costs many steps, and often no state comes twice, so either engine can be the
//! quicker by far. Taking turns costs a constant times the lesser, and so keeps the general engine's
//! bound.

use super::Cascade;
use crate::engine::{Query, Verdict};
use crate::meter::{Halt, Meter, Outcome};
use crate::strategy::matcher::Compiled;
use crate::strategy::stats::Settler;
use crate::text::Text;

/// Steps of the backtracker that take about as long as one of the general engine.
const STEP_RATIO: usize = 8;

impl Cascade {
    /// Gives the answer and the engine that had it. The first turn has `turn` steps. If the general
    /// engine runs out of memory, the backtracker gets a last one of n times as many.
    pub(super) fn race(
        &mut self,
        form: &Compiled,
        text: Text,
        mut query: Query,
        mut turn: usize,
        meter: &mut Meter,
    ) -> Outcome<(Settler, Verdict)> {
        let (program, found) = (form.program(), &mut self.found);
        let last_turn = turn.saturating_mul(text.len());
        let mut search = Some(self.general.begin(program, form.knowledge(), text, query));
        loop {
            let held = meter
                .room()
                .min(search.as_ref().map_or(0, |search| search.memory()));
            meter.claim(held)?;
            let verdict =
                self.backtracker
                    .search(program, (&text, &query), &mut { turn }, meter, found);
            meter.release(held);
            match verdict? {
                Verdict::GaveUp(from) => query.starts.0 = from,
                verdict => return Ok((Settler::Backtracker, verdict)),
            }
            let general = search.as_mut().ok_or(Halt::Memory)?;
            general.skip_to(query.starts.0);
            match general.resume(&mut (turn / STEP_RATIO + 1), meter, found) {
                Ok(Verdict::GaveUp(from)) => {
                    query.starts.0 = query.starts.0.max(from);
                    turn = turn.saturating_mul(2).max(1);
                }
                Ok(verdict) => return Ok((Settler::General, verdict)),
                Err(Halt::Memory) => (search, turn) = (None, last_turn),
                Err(halt) => return Err(halt),
            }
        }
    }
}
