//! Two engines that try the ways through a program in Perl's order, on a heap stack.
//!
//! The **backtracker** in `budgeted` remembers nothing, and gives up when its budget is spent. The
//! **general engine** in `general` never enters a state twice, which makes it polynomial;
//! `pattern::program::Cost` works out the exponent. Both are tested against the plain matcher, for
//! spans and captures too.

mod budgeted;
mod general;
mod starts;

use super::Guide;
use crate::pattern::analysis::Groups;
use crate::pattern::program::Liveness;
pub(crate) use budgeted::Budgeted;
pub(crate) use general::General;

/// Steps between two looks at the budget and the limits.
const SLICE: usize = 1 << 13;
/// A stack that has grown past this many frames is given back between searches.
const KEPT_FRAMES: usize = 1 << 16;

/// What the general engine needs beyond the program.
#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'k> {
    pub(crate) groups: &'k Groups,
    pub(crate) liveness: &'k Liveness,
    pub(crate) guide: Option<&'k dyn Guide>,
}
