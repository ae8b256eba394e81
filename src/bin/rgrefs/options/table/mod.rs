//! Every option, once. Parsing, `--help`, the man page and the completions all come from here.

mod input;
mod matching;
mod output;

use std::ffi::OsStr;

use anyhow::{Result, bail};
use clap_complete::Shell;

use super::choices::{Artifact, Choices};
use super::program::STAND_INS;
use super::spec::{Section, Spec, Takes};
use super::values::{Words, words};

pub use matching::BOUNDS;

pub static SECTIONS: [&Section; 9] = [
    &matching::PATTERNS,
    &output::OUTPUT,
    &output::PREFIXES,
    &output::CONTEXT,
    &input::FILES,
    &input::TEXT,
    &matching::BOUNDS,
    &matching::RUNNING,
    &ABOUT,
];

pub fn options() -> impl Iterator<Item = &'static Spec> + Clone {
    SECTIONS.iter().flat_map(|section| section.options)
}

const ARTIFACTS: Words<Artifact, 5> = words(
    ["man", "bash", "zsh", "fish", "powershell"],
    [
        Artifact::Manual,
        Artifact::Completions(Shell::Bash),
        Artifact::Completions(Shell::Zsh),
        Artifact::Completions(Shell::Fish),
        Artifact::Completions(Shell::PowerShell),
    ],
);

/// ripgrep's names for them work too.
pub fn choose_artifact(choices: &mut Choices, kind: &OsStr) -> Result<()> {
    let kind = kind.to_string_lossy();
    let kind = ARTIFACTS.exactly(kind.trim_start_matches("complete-").as_ref())?;
    choices.generate = Some(kind);
    Ok(())
}

static ABOUT: Section = Section {
    heading: "About rgrefs",
    options: &[
        Spec::parsed(
            "",
            &["as"],
            Takes::Word("NAME", &STAND_INS.names),
            "As the first argument: be that program, as when started under its name",
            |_, _| bail!("it must be the first argument, and be spelled out"),
        )
        .added_later(),
        Spec::switch("", &["help"], "Print this help", |c| c.help = true),
        Spec::switch("V", &["version"], "Print the version", |c| c.version = true),
        Spec::parsed(
            "",
            &["generate"],
            Takes::Word("KIND", &ARTIFACTS.names),
            "Print the man page, or a shell's completions",
            choose_artifact,
        )
        .added(),
    ],
};
