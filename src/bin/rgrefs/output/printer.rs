//! What the two formats have in common.

use super::console::Console;
use super::tally::{InputTally, Placed};
use crate::input::Input;

/// Why a record is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineRole {
    Selected,
    Context,
}

/// A format for the records that the report decides to show.
pub trait Printer: Send {
    fn record(&mut self, input: &Input, placed: &Placed<'_>, role: LineRole, console: &mut Console);

    /// The next record does not follow on from the last.
    fn gap(&mut self, _: &mut Console) {}

    /// Called for every input that was opened, whether or not any of it was shown.
    fn close(&mut self, input: &Input, tally: &InputTally, console: &mut Console);

    /// Names a file that is not opened.
    fn name(&mut self, _: &[u8], _: &mut Console) {}

    fn finish(&mut self, _: &mut Console) {}
}
