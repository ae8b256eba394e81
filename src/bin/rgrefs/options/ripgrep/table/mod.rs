//! Every flag of ripgrep 15, once.

mod files;
mod flag_values;
mod matching;
mod output;

use crate::options::choices::Listing;
use crate::options::spec::{Section, Spec, Takes};
use crate::options::table::{self, choose_artifact};
use flag_values::size;

pub static SECTIONS: [&Section; 8] = [
    &matching::PATTERNS,
    &matching::TEXT,
    &files::FILES,
    &output::MODES,
    &output::LINES,
    &table::BOUNDS,
    &TUNING,
    &ABOUT,
];

pub fn flags() -> impl Iterator<Item = &'static Spec> {
    SECTIONS.iter().flat_map(|section| section.options)
}

static TUNING: Section = Section {
    heading: "Accepted and ignored",
    options: &[
        Spec::parsed(
            "",
            &["dfa-size-limit"],
            Takes::Text("SIZE"),
            "There is no such DFA here",
            |_, value| size(value).map(drop),
        ),
        Spec::parsed(
            "",
            &["regex-size-limit"],
            Takes::Text("SIZE"),
            "Patterns have limits of their own here",
            |_, value| size(value).map(drop),
        ),
        Spec::parsed(
            "",
            &["hostname-bin"],
            Takes::Text("COMMAND"),
            "Only hyperlinks need it",
            |_, _| Ok(()),
        ),
        Spec::switch("", &["debug", "trace"], "There is no log here", |_| {}),
    ],
};

static ABOUT: Section = Section {
    heading: "About",
    options: &[
        Spec::switch("h", &["help"], "Print this help", |c| c.help = true),
        Spec::switch("V", &["version"], "Print the version", |c| c.version = true),
        Spec::switch(
            "",
            &["pcre2-version"],
            "Print which PCRE2's syntax -P reads",
            |c| c.ripgrep.listing = Some(Listing::Pcre2Version),
        ),
        Spec::switch(
            "",
            &["no-config"],
            "Do not read the file that RIPGREP_CONFIG_PATH names",
            |c| c.ripgrep.no_config = true,
        ),
        Spec::parsed(
            "",
            &["generate"],
            Takes::Text("KIND"),
            "Print the man page, or the completions for a shell",
            choose_artifact,
        ),
    ],
};
