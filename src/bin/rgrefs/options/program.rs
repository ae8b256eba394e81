//! Which program rgrefs is to be. Nothing outside `options` asks.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use anyhow::{Context, Result};
use clap_lex::OsStrExt;
use rgrefs::Dialect;

use super::values::{Words, words};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Program {
    Rgrefs,
    /// GNU grep, with the dialect that its name chooses.
    Grep(Option<Dialect>),
    Ripgrep,
}

pub const STAND_INS: Words<Program, 4> = words(
    ["grep", "egrep", "fgrep", "rg"],
    [
        Program::Grep(None),
        Program::Grep(Some(Dialect::Extended)),
        Program::Grep(Some(Dialect::Fixed)),
        Program::Ripgrep,
    ],
);

impl Program {
    /// Takes the program's own name from the front of `arguments`, and any `--as` after it.
    pub fn identify(arguments: &mut Vec<OsString>) -> Result<Program> {
        let stand_in = |name: &OsStr| STAND_INS.exactly(name).context("--as");
        let (program, taken) = match &arguments[..] {
            [] => (Program::Rgrefs, 0),
            [_, first, name, ..] if first == "--as" => (stand_in(name)?, 3),
            [invoked, rest @ ..] => {
                match rest.first().and_then(|first| first.strip_prefix("--as=")) {
                    Some(name) => (stand_in(name)?, 2),
                    None => {
                        let invoked = Path::new(invoked)
                            .file_name()
                            .unwrap_or_default()
                            .to_string_lossy();
                        let invoked = invoked.trim_end_matches(std::env::consts::EXE_SUFFIX);
                        (STAND_INS.find(invoked).unwrap_or(Program::Rgrefs), 1)
                    }
                }
            }
        };
        arguments.drain(..taken);
        Ok(program)
    }

    /// Whether it ends with status 0 when its reader has gone, rather than by a signal.
    pub fn succeeds_on_closed_pipe(self) -> bool {
        self == Program::Ripgrep
    }

    /// The name with which messages start.
    pub fn name(self) -> &'static str {
        match self {
            Program::Rgrefs => "rgrefs",
            Program::Grep(_) => "grep",
            Program::Ripgrep => "rg",
        }
    }
}
