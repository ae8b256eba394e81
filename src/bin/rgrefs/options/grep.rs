//! Standing in for GNU grep: none of the kindnesses to saved files, and the locale's encoding.

use std::ffi::OsString;

use anyhow::Result;
use rgrefs::Dialect;

use super::choices::Choices;
use super::config::Draft;
use super::{command, spelling};
use crate::input::{Binary, FileOrder, NulRule};
use crate::output::{BinaryReport, Mode, Verbosity};
use crate::platform;

pub const VERSION: &str = concat!(
    "grep (GNU grep) 3.8, provided by rgrefs ",
    env!("CARGO_PKG_VERSION"),
    "\n"
);

/// GNU grep's buffer, each filling of which it looks through for a NUL.
const BUFFER_SIZE: usize = 96 << 10;

pub fn read(arguments: Vec<OsString>, dialect: Option<Dialect>) -> Result<Choices> {
    let defaults = Choices {
        dialect,
        basic_conflicts: true,
        verbatim: true,
        ignores_no_color: true,
        strict_utf8: true,
        no_unicode: !platform::locale_is_utf8(),
        ..Choices::default()
    };
    let mut choices = command::read(spelling::respell(arguments, true)?, defaults)?;
    choices.dialect.get_or_insert(Dialect::Basic);
    Ok(choices)
}

pub fn amend(draft: &mut Draft, choices: &Choices) {
    let Draft {
        filter,
        input,
        output,
        ..
    } = draft;
    filter.order = FileOrder::AsListed;
    input.nul_rule = NulRule::FromRead(BUFFER_SIZE);
    input.file_nul_rule = input.nul_rule;
    output.verbosity = output.verbosity.min(Verbosity::UnreadableInputs);
    if !choices.no_unicode && output.mode == Mode::Lines && input.binary_operand != Binary::Text {
        output.binary = BinaryReport::MessageForInvalidUtf8;
    }
}
