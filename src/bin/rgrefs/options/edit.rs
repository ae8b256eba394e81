//! `--write` and `--diff`: what they refuse, and how they change the reading and the report.

use anyhow::{Result, bail, ensure};

use super::choices::{Choices, Division, Edit, When};
use super::config::{self, Draft};
use super::notes;
use crate::input::{Binary, Decompression, FileOrder, NulRule, Rereading, Rule};
use crate::output::{BinaryReport, Destination, EditSettings, TEMPORARY_NAMES};

/// What version control keeps for itself. In a Git worktree, `.git` is a file.
const REPOSITORIES: [&str; 3] = [".git", ".hg", ".svn"];

impl Edit {
    fn option(self) -> &'static str {
        match self {
            Edit::Write => "--write",
            Edit::Diff => "--diff",
        }
    }
}

/// Refuses what cannot be meant, and keeps the walk from what must not be changed.
pub fn prepare(edit: Edit, choices: &mut Choices) -> Result<()> {
    let option = edit.option();
    let conflicts = [
        (choices.invert, "-v"),
        (choices.only_matching, "-o"),
        (choices.count.is_some(), "-c or --count-matches"),
        (choices.list.is_some(), "-l or -L"),
        (choices.json, "--json"),
        (choices.copies, "--copies"),
        (choices.overlapping, "--overlapping"),
        (choices.division == Division::Sequences, "--fasta"),
        (
            choices.decompression != Decompression::Never,
            "--decompress",
        ),
    ];
    if let Some((_, other)) = conflicts.iter().find(|(is_given, _)| *is_given) {
        bail!("{option} cannot be used with {other}");
    }
    let Some(template) = &choices.replace else {
        bail!("{option} needs --replace or --format; to delete the matches, write --replace=");
    };
    if let Some(slip) = notes::on_template(template, true).filter(|_| !choices.is_format) {
        bail!("{option} is refused, since {slip}");
    }
    let excluded = |name: &str| Rule {
        include: false,
        wildcards: name.into(),
    };
    choices.directory_rules.extend(REPOSITORIES.map(excluded));
    choices
        .file_rules
        .extend([".git", TEMPORARY_NAMES].map(excluded));
    Ok(())
}

pub fn amend(
    edit: Edit,
    draft: &mut Draft,
    choices: &Choices,
    destination: Destination,
) -> Result<()> {
    let Draft {
        filter,
        input,
        output,
        ..
    } = draft;
    let replacement = (output.format.replacement.as_mut()).expect("it was asked for");
    ensure!(
        replacement.unknown_group.is_none(),
        "{} is refused, since no pattern has a group {}",
        edit.option(),
        replacement.unknown_group.as_deref().unwrap_or_default()
    );
    replacement.mark_line_endings();

    // A folder that is listed while it changes could give a name twice.
    filter.order = FileOrder::ByName;
    filter.is_each_once = true;

    if input.binary_operand != Binary::Text {
        (input.binary_operand, input.binary_found) = (Binary::Skip, Binary::Skip);
    }
    (input.nul_rule, input.file_nul_rule) = (NulRule::FromRecord, NulRule::FromRecord);
    input.rereading = Some(match edit {
        Edit::Write => Rereading::Files,
        Edit::Diff => Rereading::All,
    });

    (output.context, output.binary) = (None, BinaryReport::Message);
    // So that an interrupt hides no file that has been changed.
    output.line_buffered |= edit == Edit::Write;
    output.edit = Some(EditSettings {
        is_diff: edit == Edit::Diff,
        is_quiet: choices.quiet,
        is_colored: config::is_colored(choices.color.unwrap_or(When::Auto), choices, destination),
        heeds_nul: input.binary_operand != Binary::Text && !input.records.end_with_nul(),
        skips_binary_operands: choices.binary == Some(Binary::Skip),
    });
    Ok(())
}
