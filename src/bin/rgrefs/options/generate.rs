//! The man page and the shells' completions.

use anyhow::Result;
use bstr::ByteSlice;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::choices::Artifact;
use super::command::{self, EXAMPLES, EXIT_STATUS, USAGE};
use super::spec::{Spec, Takes};
use super::table;

const DESCRIPTION: [&str; 3] = [
    "rgrefs prints the lines of each FILE that match one of PATTERNS. It has the options, the \
     output and the exit statuses of GNU grep, and with --as it stands in for grep or for ripgrep.",
    "A pattern may refer back to its groups, as in (\\w+) \\1. Most such patterns are decided in \
     time at worst quadratic in the length of the line, and none takes exponential time for a \
     fixed number of groups. --explain gives the bound of a pattern. A line that passes \
     --timeout or --max-memory is reported as undecided, and is never taken not to match.",
    "Text is UTF-8 whatever the locale. Byte-order marks, UTF-16 and CR LF line ends are \
     recognised, and a byte that is not UTF-8 is read as Windows-1252. Output is in the order of \
     the input however many threads run.",
];

const ENVIRONMENT: [(&str, &str); 7] = [
    (
        "GREP_COLORS",
        "The colours of --color, as in GNU grep. The default is \
         ms=01;31:mc=01;31:sl=:cx=:fn=35:ln=32:bn=32:se=36.",
    ),
    (
        "NO_COLOR",
        "If set and not empty, --color=auto gives no colour.",
    ),
    (
        "TERM",
        "If unset or dumb, --color=auto gives no colour and a slow line shows no progress.",
    ),
    (
        "LC_ALL",
        "If C or POSIX, a pattern that spells out a byte above 0x7F implies --no-unicode. Under \
         --as=grep, this, LC_CTYPE and LANG choose between bytes and UTF-8.",
    ),
    (
        "RIPGREP_CONFIG_PATH",
        "Under --as=rg, a file of arguments, one a line, that come before the others.",
    ),
    (
        "POSIXLY_CORRECT",
        "If set, options end at the first operand.",
    ),
    (
        "RGREFS_CHUNK_SIZE",
        "For testing: read and search this many bytes at a time. Results do not depend on it.",
    ),
];

pub fn generate(artifact: Artifact) -> Result<Vec<u8>> {
    match artifact {
        Artifact::Manual => manual(),
        Artifact::Completions(shell) => Ok(completions(shell)),
    }
}

fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    // Whether the first operand is a pattern depends on the options, so each may be a file.
    let mut command = command::described(&table::SECTIONS).arg(command::files());
    clap_complete::generate(shell, &mut command, "rgrefs", &mut script);
    amendments(shell)
        .iter()
        .fold(script, |script, (from, to)| script.replace(from, to))
}

/// clap's scripts do not know that an optional value can only follow `=`, nor that operands are
/// more often wanted than options, and may be followed by them.
fn amendments(shell: Shell) -> Vec<(String, String)> {
    let optional = table::options().filter(|spec| matches!(spec.takes, Takes::OptionalWord(..)));
    let change = |from: &str, to: &str| (from.to_owned(), to.to_owned());
    match shell {
        Shell::Bash => {
            let names: Vec<_> = optional.map(Spec::name).collect();
            let previous = format!(
                r#"    case "$3" in
        =) prev="${{COMP_WORDS[COMP_CWORD-2]}}" ;;
        {}) [[ ${{COMP_WORDS[COMP_CWORD]}} == = ]] && prev="$3" ;;
        *) prev="$3" ;;
    esac"#,
                names.join("|")
            );
            vec![
                change(r#"    prev="$3""#, &previous),
                change(" || ${COMP_CWORD} -eq 1", ""),
                change(
                    "esac\n            COMPREPLY=( $(compgen -W \"${opts}\" -- \"${cur}\") )",
                    "esac",
                ),
            ]
        }
        Shell::Zsh => optional
            .map(|spec| (format!("{}=[", spec.name()), format!("{}=-[", spec.name())))
            .chain([change("'*::FILE", "'*:FILE")])
            .collect(),
        Shell::Fish => optional
            .map(|spec| (format!("{}' -r", spec.help), format!("{}'", spec.help)))
            .collect(),
        _ => Vec::new(),
    }
}

fn manual() -> Result<Vec<u8>> {
    let mut page = Vec::new();
    let text = &mut page;
    let manual = Man::new(command::build()).title("RGREFS");
    manual.render_title(text)?;
    manual.render_name_section(text)?;

    let mut opening = Roff::new();
    opening.control("SH", ["SYNOPSIS"]).text([roman(USAGE)]);
    opening.control("SH", ["DESCRIPTION"]);
    for paragraph in DESCRIPTION {
        opening.control("PP", []).text([roman(paragraph)]);
    }
    add_list(&mut opening, "EXAMPLES", &EXAMPLES);
    opening.to_writer(text)?;

    manual.render_options_section(text)?;

    let mut closing = Roff::new();
    closing
        .control("SH", ["EXIT STATUS"])
        .text([roman(EXIT_STATUS)]);
    add_list(&mut closing, "ENVIRONMENT", &ENVIRONMENT);
    closing
        .control("SH", ["SEE ALSO"])
        .text([roman("grep(1), rg(1), pcre2pattern(3)")]);
    closing.to_writer(text)?;
    Ok(page)
}

fn add_list(page: &mut Roff, heading: &str, items: &[(&str, &str)]) {
    page.control("SH", [heading]);
    for &(term, meaning) in items {
        page.control("TP", [])
            .text([bold(term)])
            .text([roman(meaning)]);
    }
}
