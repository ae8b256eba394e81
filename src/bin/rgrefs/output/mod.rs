//! From findings to bytes on standard output, messages, and the exit status.
//!
//! The [`Report`] receives findings in the order of the input, and `selector` decides which of
//! their records are shown. `lines` and `json` decide how, and the [`Console`] does the writing.
//!
//! A record with very many matches comes in parts. Each printer writes what a part settles and
//! remembers only how far it has come, so nothing here grows with the matches or with the output.

mod clip;
mod console;
mod context;
mod edit;
mod held_lines;
mod json;
mod line_writer;
mod lines;
mod marks;
mod match_lines;
mod messages;
mod notes;
mod output_line;
mod palette;
mod printer;
mod record_lines;
mod rendering;
mod replacement;
mod report;
mod selector;
mod settings;
mod tally;
mod template;
mod totals;

pub use console::{Console, Destination, Status, fail, terminal_is_capable};
pub use edit::TEMPORARY_NAMES;
pub use messages::SlowRecord;
pub use palette::{Color, Palette};
pub use replacement::Replacement;
pub use report::{Demand, Report};
pub use settings::{
    BinaryReport, EditSettings, JsonFormat, Limits, LineFormat, LongLines, Mode, OutputSettings,
    Places, Prefixes, Quota, Scope, Shape, Statistics, StatusRules, Verbosity,
};
