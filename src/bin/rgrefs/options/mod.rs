//! From arguments to one resolved configuration.
//!
//! `table` lists the options. `spelling` rewrites the arguments into the forms that clap reads as
//! `getopt` would, `command` has clap parse them into `choices`, and `config` resolves those.

mod choices;
mod command;
mod config;
mod generate;
mod patterns;
mod spec;
mod spelling;
mod table;
mod values;

use std::ffi::OsString;

use anyhow::Result;

pub use config::Configuration;

use crate::output::{Destination, Mode};
use patterns::Patterns;

/// What the arguments ask for.
pub enum Request {
    Search(Box<Configuration>),
    /// A search that plainly can select nothing, so no input is opened.
    Nothing,
    Print(Vec<u8>),
}

pub fn parse(
    arguments: impl Iterator<Item = OsString>,
    destination: Destination,
) -> Result<Request> {
    let mut choices = command::read(spelling::respell(arguments)?)?;
    if choices.version {
        return Ok(Request::Print(command::build().render_version().into()));
    }
    if choices.help {
        let help = command::build().render_help().to_string();
        return Ok(Request::Print(help.into()));
    }
    if let Some(kind) = choices.generate {
        return generate::generate(kind).map(Request::Print);
    }
    let patterns = Patterns::gather(&mut choices)?;
    if choices.explain {
        return Ok(Request::Print(patterns.compile(&choices)?.explain().into()));
    }
    // These print something even if nothing is selected. So would `-c`, but GNU grep does not wait.
    let mode = config::mode(&choices, destination);
    let reports_anyway =
        choices.stats || matches!(mode, Mode::Json | Mode::Names { matching: false });
    if patterns.select_nothing(&choices) && !reports_anyway {
        return Ok(Request::Nothing);
    }
    let regex = patterns.compile(&choices)?;
    let config = Configuration::resolve(choices, regex, destination)?;
    Ok(Request::Search(Box::new(config)))
}
