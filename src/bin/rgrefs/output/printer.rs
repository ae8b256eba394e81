//! What the two formats have in common.

use super::account::{Account, Placed};
use super::console::Console;
use crate::input::Input;

/// Why a record is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Selected,
    Context,
}

/// A format for the records that the report decides to show.
pub trait Printer: Send {
    fn record(&mut self, input: &Input, placed: &Placed<'_>, role: Role, console: &mut Console);

    /// The next record does not follow on from the last.
    fn gap(&mut self, _: &mut Console) {}

    /// Called for every input that was opened, whether or not any of it was shown.
    fn close(&mut self, input: &Input, account: &Account, console: &mut Console);

    fn finish(&mut self, _: &mut Console) {}
}
