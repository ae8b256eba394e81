//! Standing in for ripgrep 15: its flags, and where its conventions differ from rgrefs's own.

mod arguments;
mod files;
mod patterns;
mod table;

use std::ffi::OsString;

use anyhow::{Result, bail, ensure};
use clap::{Arg, Command};
use rgrefs::{Regex, RegexBuilder, Template};

use super::choices::{Artifact, Choices, Counted, Division, Listing, Syntax, When};
use super::command;
use super::config::{self, Draft, Request};
use super::program::Program;
use crate::input::{Binary, Decoding, Decompression, Directories, NulRule, Records, Unit};
use crate::output::{
    BinaryReport, Console, Destination, JsonFormat, LongLines, Mode, Places, Replacement, Shape,
    Statistics, Verbosity,
};
use crate::platform;
use crate::search::Listed;

/// Editors read the version from the first line, to know which flags they may use.
const VERSION: &str = concat!("ripgrep 15.2.0 (rgrefs ", env!("CARGO_PKG_VERSION"), ")\n");
const PCRE2_VERSION: &str = "PCRE2 10.45 is available (its syntax, matched by rgrefs)\n";
const USAGE: &str = "rg [OPTION]... PATTERN [PATH]...";

/// ripgrep's buffer, each filling of which it looks through for a NUL.
const BUFFER_SIZE: usize = 64 << 10;
/// ripgrep maps its operands if they are no more than this many and all files. It then looks for
/// NULs only at their start and in what it prints.
const MOST_MAPPED: usize = 10;

pub fn parse(arguments: Vec<OsString>, console: &mut Console) -> Result<Request> {
    let mut choices = arguments::read(arguments, console)?;
    if let Some(text) = about(&choices)? {
        return Ok(Request::Print(text));
    }
    // ripgrep searches in full whether or not anybody sees its output.
    let destination = match console.destination() {
        Destination::Null => Destination::Other,
        destination => destination,
    };
    let lists_files = choices.ripgrep.listing == Some(Listing::Files);
    let reads_patterns = patterns::come_from_stdin(&choices);
    let (regex, unit) = if lists_files {
        (RegexBuilder::any_of([""; 0]).build()?, Unit::Record)
    } else {
        let patterns = patterns::gather(&mut choices)?;
        if choices.max_count == Some(0) || patterns.each.is_empty() && !choices.invert {
            return Ok(Request::Nothing);
        }
        patterns::compile(patterns, &choices)?
    };
    if choices.explain {
        return Ok(Request::Print(regex.explain().into()));
    }
    if reads_patterns {
        let searches_stdin = choices.operands.iter().any(|operand| operand == "-");
        ensure!(
            !searches_stdin,
            "standard input cannot both give the patterns and be searched"
        );
    } else if choices.operands.is_empty() && !lists_files && platform::stdin_is_redirected() {
        choices.operands.push("-".into());
    }
    let draft = draft(&mut choices, regex, unit, destination)?;
    Ok(Request::Search(Box::new(draft.finish(&choices))))
}

/// The text that is asked for, if that is all.
fn about(choices: &Choices) -> Result<Option<Vec<u8>>> {
    let mut text = Vec::new();
    match (choices.generate, choices.ripgrep.listing) {
        _ if choices.help => text.extend(described().render_help().to_string().bytes()),
        _ if choices.version => text.extend(VERSION.bytes()),
        (_, Some(Listing::Pcre2Version)) => text.extend(PCRE2_VERSION.bytes()),
        (Some(Artifact::Manual), _) => clap_mangen::Man::new(described()).render(&mut text)?,
        (Some(Artifact::Completions(shell)), _) => {
            clap_complete::generate(shell, &mut described(), "rg", &mut text);
        }
        (_, Some(Listing::Types)) => text = files::type_list(&choices.ripgrep.files)?,
        _ => return Ok(None),
    }
    Ok(Some(text))
}

fn described() -> Command {
    let pattern = Arg::new("PATTERN")
        .help("In the syntax of Rust's regex crate, with references and lookaround");
    let paths = command::files().value_name("PATH");
    command::described(&table::SECTIONS)
        .name("rg")
        .override_usage(USAGE)
        .about("rgrefs, standing in for ripgrep 15")
        .max_term_width(100)
        .args([
            pattern,
            paths.help(
                "What to search. With none, this directory, or standard input if it is redirected",
            ),
        ])
}

fn draft(
    choices: &mut Choices,
    regex: Regex,
    unit: Unit,
    destination: Destination,
) -> Result<Draft> {
    choices.directories = Directories::Recurse;
    choices.verbatim = true;
    choices.label = Some(b"<stdin>".into());
    if choices.division == Division::Nuls {
        choices.binary = Some(Binary::Text);
    }
    if choices.count.is_some() {
        let counts_matches =
            choices.count == Some(Counted::Matches) || choices.only_matching || unit == Unit::Input;
        choices.count = Some(if counts_matches && !choices.invert {
            Counted::Matches
        } else {
            Counted::Records
        });
    }
    let mut draft = Draft::new(Program::Ripgrep, choices, regex, unit, destination)?;
    let threads = choices.threads.map_or(0, usize::from);
    files::amend(&choices.ripgrep.files, &mut draft, threads)?;
    amend_input(&mut draft, choices);
    amend_output(&mut draft, choices);
    amend_format(&mut draft, choices, destination)?;
    Ok(draft)
}

fn amend_input(draft: &mut Draft, choices: &Choices) {
    let (input, flags, operands) = (&mut draft.input, &choices.ripgrep, &draft.filter.operands);
    if choices.binary.is_none() {
        input.binary_found = Binary::Skip;
    }
    let is_whole = input.unit == Unit::Input;
    input.decoding = Decoding {
        named: choices.encoding,
        marks: !flags.raw_bytes,
        utf32: false,
        keeps_utf8_mark: false,
        guess: false,
    };
    input.offsets_count_mark = false;
    input.path_separator = flags.path_separator.filter(|_| !choices.json);
    let maps = flags.mmap.unwrap_or_else(|| {
        (1..=MOST_MAPPED).contains(&operands.len())
            && operands
                .iter()
                .all(|operand| std::path::Path::new(operand).is_file())
    });
    if choices.division == Division::Lines {
        // In a file that is mapped as it stands, a NUL ends no line.
        let is_verbatim = choices.encoding.is_none()
            && input.decompression == Decompression::Never
            && input.preprocessor.is_none();
        let keeps_nuls = choices.binary == Some(Binary::Text) || (maps && is_verbatim);
        input.records = Records::lines(flags.crlf, !keeps_nuls);
    }
    let rule = |is_mapped| {
        if is_mapped {
            NulRule::WhenShown
        } else {
            NulRule::FromRead(BUFFER_SIZE)
        }
    };
    (input.nul_rule, input.file_nul_rule) = (rule(is_whole), rule(is_whole || maps));
}

fn amend_output(draft: &mut Draft, choices: &Choices) {
    let (output, flags) = (&mut draft.output, &choices.ripgrep);
    let lists_files = flags.listing == Some(Listing::Files);
    if lists_files {
        output.mode = Mode::Files {
            quiet: choices.quiet,
        };
    } else if choices.json {
        output.stats = Some(Statistics::Json);
    } else if flags.stats {
        output.stats = Some(Statistics::Matches);
    }
    if output.stats.is_some() {
        output.quota.most = choices.max_count;
    }
    output
        .context
        .take_if(|context| context.before == 0 && context.after == 0);
    output.quota.leaves_rest = false;
    output.quota.counts_runs = output.format.scope.multiline;
    // Only where ripgrep searches many lines at once does it see a match in that context.
    output.quota.selects_in_last_context = !(choices.passthru || flags.syntax == Syntax::Pcre2);
    output.quota.ends_on_rejection = flags.stop_on_nonmatch;
    output.json = JsonFormat {
        line_numbers: flags.line_numbers != Some(false),
        groups: false,
    };
    output.binary = BinaryReport::Inline;
    if let Mode::Count { zeros, .. } = &mut output.mode {
        *zeros = flags.include_zero;
    }
    output.status.seeks_unmatched = choices.list == Some(false);
    output.status.needs_input = draft.filter.operands.is_empty() && !lists_files;
    output.verbosity = output.verbosity.min(Verbosity::UnreadableInputs);
}

fn amend_format(draft: &mut Draft, choices: &Choices, destination: Destination) -> Result<()> {
    let (format, flags) = (&mut draft.output.format, &choices.ripgrep);
    let is_terminal = destination == Destination::Terminal;
    let only_stdin = draft.filter.operands == ["-"];
    let prefixes = &mut format.prefixes;
    prefixes.name |= flags.vimgrep && choices.names.is_none();
    prefixes.heading = !flags.vimgrep && flags.heading.unwrap_or(is_terminal);
    prefixes.column = flags.columns.unwrap_or(flags.vimgrep);
    prefixes.line = (flags.line_numbers)
        .unwrap_or(is_terminal && !only_stdin || prefixes.column || flags.vimgrep);
    prefixes.places = Places::Record;
    if let Some(separator) = &flags.selected_separator {
        prefixes.selected_separator.clone_from(separator);
    }
    if let Some(separator) = &flags.context_separator {
        prefixes.context_separator.clone_from(separator);
    }
    format.terminator = match choices.division {
        _ if flags.listing == Some(Listing::Files) => None,
        Division::Nuls => Some(b"\0"),
        _ => flags.crlf.then_some(b"\r\n"),
    };
    format.listed = Listed::All;
    format.shape = match (choices.only_matching, flags.vimgrep) {
        (true, _) => Shape::MatchesOrLines,
        (false, true) => Shape::LinePerMatch,
        (false, false) => Shape::Lines,
    };
    format.replacement = (choices.replace.as_ref())
        .map(|text| Replacement::lenient(&Template::rust(text), &draft.regex));
    format.trim = flags.trim;
    format.long_lines = if flags.preview {
        LongLines::Previewed
    } else {
        LongLines::Omitted
    };
    let when = flags.color.unwrap_or(if flags.vimgrep {
        When::Never
    } else {
        When::Auto
    });
    if config::is_colored(when, choices, destination) && !choices.json {
        if flags.hyperlinks {
            bail!("--hyperlink-format: hyperlinks are not supported; use --hyperlink-format=none");
        }
        format.palette = flags.styles.palette();
    }
    Ok(())
}
