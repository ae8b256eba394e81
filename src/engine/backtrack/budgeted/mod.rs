//! The backtracker: runs a program's fused ops until it has an answer or its budget is spent.
//!
//! Choices lie on one stack, and old values of registers on another, the trail. A choice notes the
//! trail's height, so leaving a scope drops its choices in one step and keeps its captures.

mod registers;
mod runs;
mod search;

use super::KEPT_FRAMES;
use crate::engine::{Found, Jumps, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::pattern::program::Program;
use crate::pattern::program::fused::Purpose;
use crate::text::Text;
use registers::Registers;
use search::Attempts;

#[derive(Default)]
pub(super) struct Budgeted {
    registers: Registers,
}

impl Budgeted {
    #[inline]
    pub(super) fn search(
        &mut self,
        program: &Program,
        (text, query): (&Text, &Query),
        jumps: Option<&mut dyn Jumps>,
        budget: &mut usize,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let purpose = Purpose {
            captures: query.captures,
            decoded: text.is_decoded(),
        };
        let Some(fused) = program.fused(purpose) else {
            return Ok(Verdict::GaveUp(query.starts.0));
        };
        self.registers.reset(fused);
        let attempts = Attempts {
            program,
            fused,
            text,
            query,
            budget,
            meter,
            found,
        };
        let verdict = match purpose.decoded {
            true => attempts.run::<true>(&mut self.registers, jumps),
            false => attempts.run::<false>(&mut self.registers, jumps),
        };
        self.registers.shrink(KEPT_FRAMES);
        verdict
    }
}
