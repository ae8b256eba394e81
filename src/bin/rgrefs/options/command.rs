//! The option table as a clap command.

use std::ffi::{OsStr, OsString};

use anyhow::{Context, Result, anyhow};
use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, Command, ValueHint};

use super::choices::Choices;
use super::spec::{Section, Spec, Takes};
use super::spelling::Arguments;
use super::table::{self, SECTIONS};

pub const USAGE: &str = "rgrefs [OPTION]... PATTERNS [FILE]...";

pub const EXAMPLES: [(&str, &str); 6] = [
    (r"rgrefs -n '\b(\w+) \1\b' draft.txt", "doubled words"),
    (
        r"rgrefs -o '<(\w+)>.*?</\1>' page.html",
        "elements with matching tags",
    ),
    (
        r"rgrefs -rl -t js '(.{100,}).*\1' src",
        "files with code copied within a line",
    ),
    (
        r"rgrefs --explain '(a*)\1b\1'",
        "how long a pattern can take",
    ),
    (
        r"rgrefs --multiline -n '^(.+)\n\1$' list",
        "a line that comes twice in a row",
    ),
    (
        r"rgrefs --as=grep '\(ab*\)\1' file.txt",
        "exactly as grep would",
    ),
];

pub const EXIT_STATUS: &str = "The exit status is 0 if a line is selected, 1 if none is, and 2 \
    after an error or an undecided line, unless -q has found one.";

const PATTERNS_HELP: &str = "One pattern a line, unless -e or -f gives them. With no -E, -F, -G \
    or -P the syntax is the extended one, with Perl's additions";

/// The whole command, as the help and the man page show it.
pub fn build() -> Command {
    let examples = EXAMPLES.map(|(command, purpose)| format!("  {command:<40}# {purpose}\n"));
    let examples = examples.concat();
    let template = format!(
        "{{about}}.\n\nExamples:\n{examples}\nUsage: {{usage}}\n\n{{all-args}}{{after-help}}"
    );
    let patterns = Arg::new("PATTERNS").help(PATTERNS_HELP);
    described(&SECTIONS)
        .version(env!("CARGO_PKG_VERSION"))
        .about("A grep for patterns with backreferences")
        .help_template(template)
        .after_help(EXIT_STATUS)
        .max_term_width(100)
        .args([patterns, files()])
}

/// The options that are advertised, with their help.
pub fn described(sections: &[&'static Section]) -> Command {
    bare().args(sections.iter().flat_map(|section| {
        let advertised = section.options.iter().filter(|spec| spec.is_advertised());
        advertised.map(|spec| {
            let undoing = spec.opposite().map(|name| format!(" [undone by --{name}]"));
            let help = spec.help.to_owned() + &undoing.unwrap_or_default();
            argument(spec).help(help).help_heading(section.heading)
        })
    }))
}

pub fn files() -> Arg {
    Arg::new("FILE")
        .help("What to search. With none, or for -, standard input")
        .num_args(0..)
        .value_hint(ValueHint::AnyPath)
}

fn bare() -> Command {
    Command::new("rgrefs")
        .override_usage(USAGE)
        .no_binary_name(true)
        .disable_help_flag(true)
        .disable_version_flag(true)
}

/// Every occurrence is kept, even of a switch, because their order counts.
fn argument(spec: &'static Spec) -> Arg {
    let argument = Arg::new(spec.id())
        .long(spec.longs.first().copied())
        .short(spec.shorts.chars().next())
        .action(ArgAction::Append)
        .value_parser(AnyValue(spec.takes));
    match spec.takes {
        Takes::Nothing => argument.num_args(0).default_missing_value(""),
        Takes::Text(name) => argument.value_name(name).value_hint(ValueHint::Other),
        Takes::File => argument.value_name("FILE").value_hint(ValueHint::FilePath),
        Takes::Word(name, _) => argument.value_name(name),
        Takes::OptionalWord(name, words) => argument
            .value_name(name)
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value(words[0]),
    }
}

/// Parses the options, and applies them in the order given.
pub fn read(Arguments { options, operands }: Arguments, defaults: Choices) -> Result<Choices> {
    // Setting up all the options would take a good part of a short search, so that is done
    // only to explain a mistake.
    let given = |spec: &&Spec| {
        let id = spec.id().as_bytes();
        let mut words = options.iter().map(|word| word.as_encoded_bytes());
        words.any(|word| word[1..].starts_with(id) || word[2..].starts_with(id))
    };
    let specs: Vec<_> = table::options().filter(given).collect();
    let matches = bare()
        .args(specs.iter().copied().map(argument))
        .try_get_matches_from(&options)
        .or_else(|_| {
            bare()
                .args(table::options().map(argument))
                .try_get_matches_from(&options)
        })
        .map_err(|error| misuse(&error))?;

    let mut occurrences = Vec::new();
    for spec in specs {
        let places = matches.indices_of(spec.id()).into_iter().flatten();
        let values = matches
            .get_many::<OsString>(spec.id())
            .into_iter()
            .flatten();
        occurrences.extend(
            places
                .zip(values)
                .map(|(place, value)| (place, spec, value)),
        );
    }
    occurrences.sort_by_key(|&(place, ..)| place);

    let mut choices = Choices {
        operands,
        ..defaults
    };
    for (_, spec, value) in occurrences {
        spec.apply(&mut choices, None, value)
            .with_context(|| spec.name())?;
    }
    Ok(choices)
}

fn misuse(error: &clap::Error) -> anyhow::Error {
    let text = error.to_string();
    let text = text.trim_start_matches("error: ");
    with_usage(text.split("Usage:").next().unwrap_or(text).trim_end())
}

pub fn with_usage(mistake: &str) -> anyhow::Error {
    anyhow!("{mistake}\nUsage: {USAGE}\nTry 'rgrefs --help' for more information.")
}

/// Lets any value through, and offers an option's words to the help and the completions.
#[derive(Clone)]
struct AnyValue(Takes);

impl TypedValueParser for AnyValue {
    type Value = OsString;

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<OsString, clap::Error> {
        Ok(value.to_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let (Takes::Word(_, words) | Takes::OptionalWord(_, words)) = self.0 else {
            return None;
        };
        Some(Box::new(words.iter().map(PossibleValue::new)))
    }
}
