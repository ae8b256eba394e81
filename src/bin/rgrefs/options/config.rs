//! The choices, weighed against each other and handed to the parts that need them.

use std::num::NonZero;
use std::{env, mem};

use anyhow::{Result, anyhow};
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};
use rgrefs::{Regex, Template};

use super::choices::{Choices, Counted, Division, GroupSeparator, When};
use super::notes;
use super::program::Program;
use crate::input::{
    Binary, Decoding, Devices, FileFilter, FileOrder, IgnoreRules, InputSettings, NameRules,
    NulRule, Records, Unit,
};
use crate::output::{
    self, BinaryReport, Destination, JsonFormat, Limits, LineFormat, LongLines, Mode,
    OutputSettings, Palette, Places, Prefixes, Quota, Replacement, Scope, Shape, Statistics,
    StatusRules, Verbosity,
};
use crate::search::{Context, Detail, Haystack, Listed, Notes, SearchSettings};
use crate::text::Omitted;

/// What the arguments ask for.
pub enum Request {
    Search(Box<Configuration>),
    /// A search that plainly can select nothing, so no input is opened.
    Nothing,
    Print(Vec<u8>),
}

pub struct Configuration {
    pub regex: Regex,
    pub filter: FileFilter,
    pub input: InputSettings,
    pub search: SearchSettings,
    pub output: OutputSettings,
    /// `None` for one a core.
    pub threads: Option<NonZero<usize>>,
    /// Advice on options that probably do not do what was meant.
    pub notes: Vec<String>,
}

impl Configuration {
    /// Whether all inputs are searched as one text.
    pub fn is_across(&self) -> bool {
        self.output.format.scope.across
    }
}

/// A configuration as rgrefs itself would have it, which a stand-in may still amend.
pub(super) struct Draft {
    pub regex: Regex,
    pub filter: FileFilter,
    pub input: InputSettings,
    pub output: OutputSettings,
}

impl Draft {
    pub fn new(
        program: Program,
        choices: &mut Choices,
        regex: Regex,
        unit: Unit,
        destination: Destination,
    ) -> Result<Draft> {
        let filter = filter(choices)?;
        let replacement = replacement(choices, &regex)?;
        let format = line_format(program, choices, &filter, (replacement, unit), destination);
        let output = output_settings(choices, format, destination);
        let input = input_settings(choices, &regex, unit, output.mode, destination);
        Ok(Draft {
            regex,
            filter,
            input,
            output,
        })
    }

    pub fn finish(self, choices: &Choices) -> Configuration {
        let Draft {
            regex,
            filter,
            input,
            output,
        } = self;
        Configuration {
            search: search_settings(choices, &regex, &input, &output),
            notes: if output.advises() {
                notes::on_arguments(choices, &filter, &regex, output.format.replacement.as_ref())
            } else {
                Vec::new()
            },
            regex,
            filter,
            input,
            output,
            threads: choices.threads,
        }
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
        ignore: if choices.gitignore {
            IgnoreRules::standard()
        } else {
            IgnoreRules::default()
        },
        max_depth: None,
        max_size: None,
        one_file_system: false,
        skips_output: false,
        loops_fail: false,
        is_each_once: false,
        order: FileOrder::ByName,
    })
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
        // Every match is needed, whatever is printed.
        _ if choices.edit.is_some() => Mode::Lines,
        _ if choices.quiet => Mode::Quiet,
        _ if destination == Destination::Null && !measured => Mode::Discard,
        Some(matching) => Mode::Names { matching },
        None if choices.count.is_some() => Mode::Count {
            matches: choices.count == Some(Counted::Matches),
            zeros: true,
        },
        None if choices.json => Mode::Json,
        None => Mode::Lines,
    }
}

fn output_settings(
    choices: &Choices,
    format: LineFormat,
    destination: Destination,
) -> OutputSettings {
    let mode = mode(choices, destination);
    let (before, after) = (
        choices.before.or(choices.context),
        choices.after.or(choices.context),
    );
    let context = match before.or(after) {
        Some(_) => Some(Context {
            before: before.unwrap_or(0),
            after: after.unwrap_or(0).min(Context::ALL.after - 1),
        }),
        None => choices.passthru.then_some(Context::ALL),
    };
    OutputSettings {
        mode,
        quota: Quota {
            most: match mode {
                Mode::Names { .. } | Mode::Quiet => Some(choices.max_count.unwrap_or(1).min(1)),
                Mode::Discard => Some(choices.max_count.unwrap_or(1)),
                _ => choices.max_count,
            },
            leaves_rest: choices.max_count.is_some() && !choices.passthru,
            ..Quota::default()
        },
        context: context.filter(|_| mode.shows_records()),
        format,
        json: JsonFormat {
            line_numbers: true,
            groups: true,
        },
        binary: BinaryReport::Message,
        status: StatusRules {
            is_check: choices.check,
            ..StatusRules::default()
        },
        verbosity: match (choices.silent, choices.quiet) {
            (true, _) => Verbosity::UndecidedRecords,
            (false, true) => Verbosity::UnreadableInputs,
            (false, false) => Verbosity::Advice,
        },
        stats: choices.stats.then_some(Statistics::Stages),
        limits: Limits {
            timeout: choices.timeout,
            memory: choices.memory_limit(),
        },
        line_buffered: choices.line_buffered,
        edit: None,
    }
}

pub(super) fn is_colored(when: When, choices: &Choices, destination: Destination) -> bool {
    match when {
        When::Always => true,
        When::Auto => {
            destination == Destination::Terminal
                && output::terminal_is_capable()
                && (choices.ignores_no_color
                    || env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()))
        }
        When::Never => false,
    }
}

fn replacement(choices: &Choices, regex: &Regex) -> Result<Option<Replacement>> {
    let read = |template: &Vec<u8>| match choices.is_format {
        true => Replacement::strict(template, regex),
        false => Ok(Replacement::lenient(&Template::new(template), regex)),
    };
    choices.replace.as_ref().map(read).transpose()
}

fn line_format(
    program: Program,
    choices: &Choices,
    filter: &FileFilter,
    (replacement, unit): (Option<Replacement>, Unit),
    destination: Destination,
) -> LineFormat {
    let when = choices
        .color
        .or(choices.highlight_refs.then_some(When::Auto));
    let mut palette = Palette::default();
    if when.is_some_and(|when| is_colored(when, choices, destination)) {
        palette = Palette::from_environment(program.name());
        palette.colors_references = choices.highlight_refs;
    }
    LineFormat {
        invert: choices.invert,
        scope: Scope {
            multiline: unit == Unit::Input,
            across: choices.across,
        },
        shape: match (choices.only_matching, choices.passthru) {
            (false, _) => Shape::Lines,
            // BED has no line for a sequence without a match.
            (true, true) if unit != Unit::Sequence => Shape::MatchesOrLines,
            (true, _) => Shape::Matches,
        },
        listed: (replacement.as_ref()).map_or(Listed::Capturing(&[]), Replacement::listed),
        prefixes: Prefixes {
            name: choices.names.unwrap_or_else(|| filter.is_plural()),
            line: choices.line_numbers,
            column: choices.columns,
            offset: choices.offsets,
            places: Places::Input,
            heading: false,
            aligned: choices.initial_tab,
            name_end: choices.null_after_name.then_some(0),
            selected_separator: b":".into(),
            context_separator: b"-".into(),
        },
        group_separator: match &choices.group_separator {
            _ if choices.passthru => None,
            GroupSeparator::Dashes => Some(b"--".to_vec()),
            GroupSeparator::Text(text) => Some(text.clone()),
            GroupSeparator::Omitted => None,
        },
        terminator: None,
        replacement,
        copies: choices.copies,
        trim: false,
        max_columns: choices.max_columns,
        long_lines: LongLines::Clipped,
        palette,
    }
}

fn input_settings(
    choices: &Choices,
    regex: &Regex,
    unit: Unit,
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
        // The sequences are searched once they have been written out one a line.
        Division::Sequences => Records::lines(false, false),
    };
    // Before a header, a mark cannot be content.
    let marks = !choices.verbatim && regex.is_unicode() || unit == Unit::Sequence;
    let unlabelled: &[u8] = if mode == Mode::Json {
        b"<stdin>"
    } else {
        b"(standard input)"
    };
    InputSettings {
        decoding: Decoding {
            named: choices.encoding,
            marks,
            utf32: true,
            keeps_utf8_mark: regex.spells_byte_order_mark() && unit != Unit::Sequence,
            guess: marks && !all_text && !records.end_with_nul(),
        },
        records,
        unit,
        decompression: choices.decompression,
        preprocessor: None,
        rereading: None,
        offsets_count_mark: true,
        path_separator: None,
        label: choices.label.as_deref().unwrap_or(unlabelled).to_vec(),
        binary_operand,
        binary_found,
        nul_rule: NulRule::FromRecord,
        file_nul_rule: NulRule::FromRecord,
        longest_record: choices.memory_limit(),
        timeout: choices.timeout,
        output: match destination {
            Destination::File(id)
                if mode.shows_records()
                    && (choices.passthru || choices.max_count.is_none_or(|most| most > 1)) =>
            {
                Some(id)
            }
            _ => None,
        },
        tiny_chunks: size_for_tests("RGREFS_CHUNK_SIZE"),
    }
}

/// A size that the environment makes tiny, so that a test meets its edges with a small text.
fn size_for_tests(variable: &str) -> Option<usize> {
    let size = env::var(variable).ok()?.parse::<NonZero<u16>>().ok()?;
    Some(size.get().into())
}

fn search_settings(
    choices: &Choices,
    regex: &Regex,
    input: &InputSettings,
    output: &OutputSettings,
) -> SearchSettings {
    let (records, format, mode) = (&input.records, &output.format, output.mode);
    let haystack = match input.unit {
        Unit::Record => Haystack::Record,
        Unit::Input => Haystack::Input {
            by_matches: output.quota.counts_runs,
        },
        Unit::Sequence => Haystack::Sequence {
            shows_letters: format.shape.lists_matches()
                || format.max_columns.is_some()
                || mode == Mode::Json,
        },
    };
    // With context, records know their ordinals, and the one after a selected one is kept.
    let mut context = output.context;
    if output.quota.ends_on_rejection {
        let after = &mut context.get_or_insert_default().after;
        *after = (*after).max(1);
    } else if output.stats == Some(Statistics::Stages) && output.quota.most.is_some() {
        context.get_or_insert_default();
    }
    let selects_beyond_count = output.quota.selects_in_last_context
        && haystack == Haystack::Record
        && output.context.is_some_and(|context| context.after > 0);
    let detail = detail(output);
    SearchSettings {
        invert: choices.invert,
        overlapping: choices.overlapping,
        enough: output.quota.most.filter(|_| !selects_beyond_count),
        detail,
        counted: match mode {
            Mode::Lines | Mode::Json => None,
            Mode::Count { .. } => Some(format.listed),
            _ => Some(Listed::All),
        },
        skips_empty: (mode == Mode::Lines && format.shape == Shape::Matches
            || matches!(mode, Mode::Count { .. }))
            && !matches!(format.listed, Listed::All)
            && context.is_none()
            && output.stats.is_none(),
        joins_records: mode == Mode::Lines
            && format.ignores_records()
            && output.binary != BinaryReport::MessageForInvalidUtf8,
        shows_records: mode.shows_records(),
        keeps_matches_whole: mode == Mode::Json
            || (mode == Mode::Lines && format.replacement.is_some()),
        haystack,
        omitted: Omitted {
            // Of a plain line, the library leaves out the ending itself.
            carriage_returns: records.crlf()
                && !choices.verbatim
                && (records.terminator().is_none()
                    || input.unit == Unit::Input
                    || choices.ignore_indent),
            indentation: choices.ignore_indent,
            blank_lines: choices.ignore_indent && input.unit == Unit::Input,
        },
        context,
        line_numbers: format.prefixes.line || mode == Mode::Json,
        most_held: size_for_tests("RGREFS_HELD_SIZE").unwrap_or(SearchSettings::MOST_HELD),
        notes: Notes {
            invalid_utf8: output.advises() && regex.is_unicode(),
            carriage_returns: output.advises() && records.end_at_newlines() && records.crlf(),
            lower_case: output.advises() && regex.spells_only_capitals(),
        },
        stats: output.stats == Some(Statistics::Stages),
    }
}

/// The least that must be known of a record.
fn detail(output: &OutputSettings) -> Detail {
    let format = &output.format;
    let detail = match output.mode {
        Mode::Json if output.json.groups => Detail::Groups,
        Mode::Json | Mode::Count { matches: true, .. } => format.detail().max(Detail::Spans),
        Mode::Lines => format.detail(),
        // Where the search stops decides where standard input is left and what is said of it.
        _ if output.quota.most.is_some() || output.quota.ends_on_rejection => Detail::Place,
        _ => Detail::Count,
    };
    if output.totals_matches() {
        detail.max(Detail::Spans)
    } else {
        detail
    }
}
