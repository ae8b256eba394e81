//! The choices, weighed against each other and handed to the parts that need them.

use std::num::NonZero;
use std::path::Path;
use std::{env, mem};

use anyhow::{Result, anyhow};
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};
use rgrefs::Regex;

use super::choices::{Choices, Division, GroupSeparator, When};
use crate::input::{
    Binary, Decoding, Devices, Directories, FileFilter, InputSettings, NameRules, Records,
};
use crate::output::{self, Destination, LineFormat, Mode, OutputSettings, Palette, Template};
use crate::search::{Context, Detail, Notes, SearchSettings};

pub struct Configuration {
    pub regex: Regex,
    pub filter: FileFilter,
    pub input: InputSettings,
    pub search: SearchSettings,
    pub output: OutputSettings,
    /// `None` for one a core.
    pub threads: Option<NonZero<usize>>,
    /// Advice on options that probably do not do what was meant.
    pub note: Option<&'static str>,
}

impl Configuration {
    pub(super) fn resolve(
        mut choices: Choices,
        regex: Regex,
        destination: Destination,
    ) -> Result<Configuration> {
        let filter = filter(&mut choices)?;
        let output = output_settings(&choices, &filter, destination);
        let note = lacks_recursion(&filter) && !choices.silent && !choices.quiet;
        let note =
            note.then_some("-t, -g and --gitignore choose among the files that -r finds; add -r");
        let input = input_settings(&choices, &regex, output.mode, destination);
        Ok(Configuration {
            search: search_settings(&choices, &regex, &input.records, &output),
            regex,
            filter,
            input,
            output,
            threads: choices.threads,
            note,
        })
    }
}

fn filter(choices: &mut Choices) -> Result<FileFilter> {
    Ok(FileFilter {
        operands: mem::take(&mut choices.operands),
        directories: choices.directories,
        devices: match choices.devices {
            Devices::ReadOperands if choices.follow_links => Devices::Read,
            chosen => chosen,
        },
        follow_links: choices.follow_links,
        file_rules: NameRules::new(&choices.file_rules)?,
        directory_rules: NameRules::new(&choices.directory_rules)?,
        globs: (!choices.globs.is_empty())
            .then(|| globs(&choices.globs))
            .transpose()?,
        types: (!choices.types.is_empty())
            .then(|| types(&choices.types))
            .transpose()?,
        gitignore: choices.gitignore,
    })
}

/// Whether the options read as if directories were searched unasked, as ripgrep does.
fn lacks_recursion(filter: &FileFilter) -> bool {
    let FileFilter {
        operands,
        globs,
        types,
        gitignore,
        ..
    } = filter;
    (globs.is_some() || types.is_some() || *gitignore)
        && filter.directories == Directories::Read
        && (operands.is_empty() || operands.iter().any(|name| Path::new(name).is_dir()))
}

fn globs(globs: &[String]) -> Result<Override> {
    let mut builder = OverrideBuilder::new(env::current_dir().unwrap_or_default());
    for glob in globs {
        builder.add(glob)?;
    }
    Ok(builder.build()?)
}

fn types(names: &[String]) -> Result<Types> {
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for name in names {
        builder.select(name);
    }
    builder.build().map_err(|error| {
        let known = builder.definitions();
        let known: Vec<_> = known.iter().map(|kind| kind.name()).collect();
        anyhow!("--type: {error}\nThe types are: {}", known.join(" "))
    })
}

pub(super) fn mode(choices: &Choices, destination: Destination) -> Mode {
    // Whoever asks about limits or statistics wants the whole search, seen or not.
    let measured = choices.stats || choices.timeout.is_some() || choices.max_memory.is_some();
    match choices.list {
        _ if choices.quiet => Mode::Quiet,
        _ if destination == Destination::Null && !measured => Mode::Discard,
        Some(matching) => Mode::Names { matching },
        None if choices.count => Mode::Count,
        None if choices.json => Mode::Json,
        None => Mode::Lines,
    }
}

fn output_settings(
    choices: &Choices,
    filter: &FileFilter,
    destination: Destination,
) -> OutputSettings {
    let mode = mode(choices, destination);
    let (before, after) = (
        choices.before.or(choices.context),
        choices.after.or(choices.context),
    );
    let context = (mode.shows_records() && before.or(after).is_some()).then(|| Context {
        before: before.unwrap_or(0),
        after: after.unwrap_or(0),
    });
    let colored = match choices
        .color
        .or(choices.highlight_refs.then_some(When::Auto))
    {
        Some(When::Always) => true,
        Some(When::Auto) => {
            destination == Destination::Terminal
                && output::terminal_is_capable()
                && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        }
        Some(When::Never) | None => false,
    };
    OutputSettings {
        mode,
        max_count: match mode {
            Mode::Names { .. } | Mode::Quiet => Some(choices.max_count.unwrap_or(1).min(1)),
            Mode::Discard => Some(choices.max_count.unwrap_or(1)),
            Mode::Lines | Mode::Json | Mode::Count => choices.max_count,
        },
        counts_out: choices.max_count.is_some(),
        context,
        format: LineFormat {
            invert: choices.invert,
            names: choices.names.unwrap_or_else(|| filter.is_plural()),
            line_numbers: choices.line_numbers,
            columns: choices.columns,
            offsets: choices.offsets,
            initial_tab: choices.initial_tab,
            null_after_name: choices.null_after_name,
            only_matching: choices.only_matching,
            template: choices.replace.as_deref().map(Template::parse),
            max_columns: choices.max_columns,
            palette: if colored {
                Palette::from_environment()
            } else {
                Palette::default()
            },
            highlight_refs: colored && choices.highlight_refs,
            group_separator: match &choices.group_separator {
                GroupSeparator::Dashes => Some(b"--".to_vec()),
                GroupSeparator::Text(text) => Some(text.clone()),
                GroupSeparator::Omitted => None,
            },
        },
        line_buffered: choices.line_buffered,
        silent: choices.silent,
        stats: choices.stats,
        timeout: choices.timeout,
        max_memory: choices.memory_limit(),
    }
}

fn input_settings(
    choices: &Choices,
    regex: &Regex,
    mode: Mode,
    destination: Destination,
) -> InputSettings {
    // JSON can carry any byte. Like ripgrep, it shows a binary file only if that was named.
    let (binary_operand, binary_found) = match (choices.binary, mode) {
        (None, Mode::Json) => (Binary::Show, Binary::Skip),
        (Some(Binary::Withhold), Mode::Json) => (Binary::Show, Binary::Show),
        (Some(chosen), _) => (chosen, chosen),
        (None, _) => (Binary::Withhold, Binary::Withhold),
    };
    let all_text = binary_operand == Binary::Text;
    let crlf = !choices.verbatim && !regex.spells_carriage_return();
    let records = match &choices.division {
        Division::Lines => Records::lines(crlf, !all_text),
        Division::Nuls => Records::nul_terminated(),
        Division::Paragraphs => Records::paragraphs(crlf),
        Division::Separator(text) => Records::separated_by(text, crlf),
    };
    let marks = !choices.verbatim && regex.is_unicode();
    let unlabelled: &[u8] = if mode == Mode::Json {
        b"<stdin>"
    } else {
        b"(standard input)"
    };
    InputSettings {
        decoding: Decoding {
            named: choices.encoding,
            utf8_mark: marks && !regex.spells_byte_order_mark(),
            wide_marks: marks,
            guess: marks && !all_text && !records.end_with_nul(),
        },
        records,
        label: choices.label.as_deref().unwrap_or(unlabelled).to_vec(),
        binary_operand,
        binary_found,
        longest_record: choices.memory_limit(),
        output: match destination {
            Destination::File(id)
                if mode.shows_records() && choices.max_count.is_none_or(|most| most > 1) =>
            {
                Some(id)
            }
            _ => None,
        },
        tiny_chunks: env::var("RGREFS_CHUNK_SIZE")
            .ok()
            .and_then(|size| size.parse::<NonZero<u16>>().ok())
            .map(|size| size.get().into()),
    }
}

fn search_settings(
    choices: &Choices,
    regex: &Regex,
    records: &Records,
    output: &OutputSettings,
) -> SearchSettings {
    let notes = !choices.silent && !choices.quiet;
    SearchSettings {
        invert: choices.invert,
        enough: output.max_count,
        detail: match output.mode {
            Mode::Json => Detail::Groups,
            Mode::Lines => output.format.detail(),
            // Where the search stops decides where standard input is left and what is said of it.
            _ if output.max_count.is_some() => Detail::Place,
            _ => Detail::Count,
        },
        // With context, records know their ordinals.
        context: output
            .context
            .or((choices.stats && output.max_count.is_some()).then(Context::default)),
        line_numbers: choices.line_numbers || output.mode == Mode::Json,
        notes: Notes {
            invalid_utf8: notes && regex.is_unicode(),
            carriage_returns: notes && records.end_at_newlines() && records.crlf(),
        },
        stats: choices.stats,
    }
}
