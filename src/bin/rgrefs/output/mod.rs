//! From findings to bytes on standard output, messages, and the exit status.
//!
//! The [`Report`] receives findings in the order of the input and decides what is shown. `lines`
//! and `json` decide how, and the [`Console`] does the writing.

mod clip;
mod console;
mod context;
mod json;
mod line_writer;
mod lines;
mod marks;
mod messages;
mod notes;
mod palette;
mod printer;
mod rendering;
mod replaced;
mod replacement;
mod report;
mod settings;
mod tally;
mod totals;

pub use console::{Console, Destination, Status, fail, terminal_is_capable};
pub use palette::{Color, Palette};
pub use replacement::Replacement;
pub use report::{Demand, Report};
pub use settings::{JsonFormat, LineFormat, LongLines, Mode, OutputSettings, Places, Statistics};
