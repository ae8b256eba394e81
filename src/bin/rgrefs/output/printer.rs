//! What the formats have in common.

use super::console::Console;
use super::tally::{InputTally, Placed, Position};
use crate::input::Input;
use crate::search::Findings;

/// Why a record is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineRole {
    Selected,
    Context,
}

/// What has come of rewriting the inputs.
#[derive(Clone, Copy, Default)]
pub struct Edits {
    pub has_changed: bool,
    pub has_failed: bool,
}

/// A format for the records that the report decides to show.
pub trait Printer: Send {
    /// The records that come next are among these findings.
    fn expect(&mut self, _: &Findings) {}

    /// Prints a record, or the next part of one.
    fn record(&mut self, input: &Input, placed: &Placed<'_>, role: LineRole, console: &mut Console);

    /// Prints every record of a chunk's findings. They are all selected and whole, and have no
    /// context.
    fn records(
        &mut self,
        input: &Input,
        findings: &Findings,
        start: Position,
        console: &mut Console,
    ) {
        one_by_one(self, input, findings, start, console);
    }

    /// The last part of the record will never come.
    fn break_off(&mut self, console: &mut Console);

    /// The next record does not follow on from the last.
    fn gap(&mut self, _: &mut Console) {}

    /// Called for every input that was opened, whether or not any of it was shown.
    fn close(&mut self, input: &Input, tally: &InputTally, console: &mut Console);

    /// Names a file that is not opened.
    fn name(&mut self, _: &[u8], _: &mut Console) {}

    fn finish(&mut self, _: &mut Console) {}

    /// If it rewrites inputs, this decides the exit status, and not what was selected.
    fn edits(&self) -> Option<Edits> {
        None
    }
}

/// [`Printer::records`] for any format.
pub fn one_by_one(
    printer: &mut (impl Printer + ?Sized),
    input: &Input,
    findings: &Findings,
    start: Position,
    console: &mut Console,
) {
    for index in 0..findings.kept() {
        printer.record(
            input,
            &start.place(findings.record(index)),
            LineRole::Selected,
            console,
        );
    }
}
