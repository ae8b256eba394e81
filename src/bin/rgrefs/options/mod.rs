//! From arguments to one resolved configuration.
//!
//! Each module imports only those above it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `values`, `program` | Reading an option's value; which program rgrefs is to be |
//! | `choices` | What the options said |
//! | `spec`, `table` | The description of one option; the list of all |
//! | `spelling` | Rewrites the arguments into the forms that clap reads as `getopt` would |
//! | `command`, `generate` | Has clap parse them into the choices; the man page and completions |
//! | `patterns`, `notes` | Gathers and compiles the patterns; advice on the arguments |
//! | `config` | Weighs the choices against each other |
//! | `edit` | All that differs under `--write` and `--diff` |
//! | `grep`, `ripgrep` | All that differs when rgrefs stands in for one of them |

mod choices;
mod command;
mod config;
mod edit;
mod generate;
mod grep;
mod notes;
mod patterns;
mod program;
mod ripgrep;
mod spec;
mod spelling;
mod table;
mod values;

use std::ffi::OsString;

use anyhow::Result;

pub use config::{Configuration, Request};
pub use program::Program;

use crate::output::{Console, Destination, Mode};
use choices::Choices;
use patterns::Patterns;

pub fn parse(program: Program, arguments: Vec<OsString>, console: &mut Console) -> Result<Request> {
    let choices = match program {
        Program::Rgrefs => command::read(spelling::respell(arguments, false)?, Choices::default())?,
        Program::Grep(dialect) => grep::read(arguments, dialect)?,
        Program::Ripgrep => return ripgrep::parse(arguments, console),
    };
    resolve(program, choices, console.destination())
}

fn resolve(program: Program, mut choices: Choices, destination: Destination) -> Result<Request> {
    if choices.version {
        return Ok(Request::Print(match program {
            Program::Grep(_) => grep::VERSION.into(),
            _ => command::build().render_version().into(),
        }));
    }
    if choices.help {
        let help = command::build().render_help().to_string();
        return Ok(Request::Print(help.into()));
    }
    if let Some(kind) = choices.generate {
        return generate::generate(kind).map(Request::Print);
    }
    if let Some(edit) = choices.edit {
        edit::prepare(edit, &mut choices)?;
    }
    choices.reconcile()?;
    let patterns = Patterns::gather(&mut choices)?;
    if choices.explain {
        let (regex, _) = patterns.compile(&choices)?;
        return Ok(Request::Print(regex.explain().into()));
    }
    // These print something even if nothing is selected. So would `-c`, but GNU grep does not wait.
    let mode = config::mode(&choices, destination);
    let reports_anyway = choices.stats
        || choices.edit.is_some()
        || choices.passthru && mode == Mode::Lines
        || matches!(mode, Mode::Json | Mode::Names { matching: false });
    if patterns.select_nothing(&choices) && !reports_anyway {
        // A check that can find nothing has passed.
        return Ok(if choices.check {
            Request::Print(Vec::new())
        } else {
            Request::Nothing
        });
    }
    let (regex, unit) = patterns.compile(&choices)?;
    let mut draft = config::Draft::new(program, &mut choices, regex, unit, destination)?;
    if let Program::Grep(_) = program {
        grep::amend(&mut draft, &choices);
    }
    if let Some(edit) = choices.edit {
        edit::amend(edit, &mut draft, &choices, destination)?;
    }
    Ok(Request::Search(Box::new(draft.finish(&choices))))
}
