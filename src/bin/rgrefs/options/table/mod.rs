//! Every option, once. Parsing, `--help`, the man page and the completions all come from here.

mod input;
mod matching;
mod output;

use super::choices::Artifact;
use super::spec::{Section, Spec, Takes};
use super::values::{Words, words};
use clap_complete::Shell;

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

static ABOUT: Section = Section {
    heading: "About rgrefs",
    options: &[
        Spec::switch("", &["help"], "Print this help", |c| c.help = true),
        Spec::switch("V", &["version"], "Print the version", |c| c.version = true),
        Spec::parsed(
            "",
            &["generate"],
            Takes::Word("KIND", &ARTIFACTS.names),
            "Print the man page, or a shell's completions",
            |c, kind| {
                // ripgrep's names for them work too.
                let kind = kind.to_string_lossy();
                let kind = ARTIFACTS.exactly(kind.trim_start_matches("complete-").as_ref());
                kind.map(|kind| c.generate = Some(kind))
            },
        )
        .added(),
    ],
};
