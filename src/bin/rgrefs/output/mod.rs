//! From findings to bytes on standard output, messages, and the exit status.
//!
//! The [`Report`] receives findings in the order of the input and decides what is shown. `lines`
//! and `json` decide how, and the [`Console`] does the writing.

mod clip;
mod console;
mod context;
mod json;
mod lines;
mod marks;
mod messages;
mod palette;
mod printer;
mod report;
mod settings;
mod tally;
mod template;
mod totals;

pub use console::{Console, Destination, Status, fail, terminal_is_capable};
pub use palette::Palette;
pub use report::{Demand, Report};
pub use settings::{LineFormat, Mode, OutputSettings};
pub use template::Template;
