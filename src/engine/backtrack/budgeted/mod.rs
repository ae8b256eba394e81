//! The backtracker: runs a program's fused ops until it has an answer or its budget is spent.
//!
//! Choices lie on one stack, and old values of registers on another, the trail. A choice notes the
//! trail's height, so leaving a scope drops its choices in one step and keeps its captures.

mod lister;
mod registers;
mod runs;
mod search;

use crate::engine::{Found, Query, Verdict};
use crate::meter::{Meter, Outcome};
use crate::pattern::program::Program;
use crate::text::Text;
pub(crate) use lister::{Lister, Spanned, resumption};
use registers::Registers;
use search::{Attempts, Harvest};

#[derive(Default)]
pub(super) struct Budgeted {
    registers: Registers,
}

impl Budgeted {
    #[inline(always)]
    pub(super) fn search(
        &mut self,
        program: &Program,
        (text, query): (&Text, &Query),
        budget: &mut usize,
        meter: &mut Meter,
        found: &mut Found,
    ) -> Outcome<Verdict> {
        let (registers, harvest) = (&mut self.registers, Harvest::One(found));
        Attempts::search(program, (text, query), registers, budget, meter, harvest)
    }
}
