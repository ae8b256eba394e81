//! ripgrep's flags on which files are searched, handed to the `ignore` crate.

use std::env;

use anyhow::Result;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::input::{Devices, FileOrder, IgnoreRules, Preprocessor};
use crate::options::choices::{FileChoices, TypeChange};
use crate::options::config::Draft;

pub fn amend(files: &FileChoices, draft: &mut Draft, threads: usize) -> Result<()> {
    let filter = &mut draft.filter;
    filter.devices = Devices::ReadOperands;
    if !(files.globs.is_empty() && files.caseless_globs.is_empty()) {
        filter.globs = Some(globs(&[
            (&files.globs, files.globs_fold_case),
            (&files.caseless_globs, true),
        ])?);
    }
    filter.types = (!files.types.is_empty())
        .then(|| types(files))
        .transpose()?;
    filter.ignore = IgnoreRules {
        hidden: !files.hidden,
        dot_files: !files.no_dot,
        git: !files.no_vcs,
        git_global: !files.no_global,
        git_exclude: !files.no_exclude,
        outside_git: files.no_require_git,
        parents: !files.no_parent,
        named_files: if files.no_named {
            Vec::new()
        } else {
            files.ignore_files.clone()
        },
        case_insensitive: files.ignore_files_fold_case,
        silent: files.no_messages,
    };
    (filter.max_depth, filter.max_size) = (files.max_depth, files.max_size);
    filter.one_file_system = files.one_file_system;
    (filter.skips_output, filter.loops_fail) = (true, true);
    filter.order = files.order.unwrap_or(match threads {
        1 => FileOrder::AsListed,
        _ => FileOrder::Any { threads },
    });
    if let Some(program) = files.preprocessor.clone() {
        let globs = globs(&[(&files.preprocessor_globs, false)])?;
        draft.input.preprocessor = Some(Preprocessor { program, globs });
    }
    Ok(())
}

pub fn type_list(files: &FileChoices) -> Result<Vec<u8>> {
    let types = types(files)?;
    let lines = (types.definitions().iter())
        .map(|kind| format!("{}: {}\n", kind.name(), kind.globs().join(", ")));
    Ok(lines.collect::<String>().into())
}

fn types(files: &FileChoices) -> Result<Types> {
    let mut builder = TypesBuilder::new();
    builder.add_defaults();
    for (change, text) in &files.types {
        match change {
            TypeChange::Select => _ = builder.select(text),
            TypeChange::Negate => _ = builder.negate(text),
            TypeChange::Clear => _ = builder.clear(text),
            TypeChange::Add => builder.add_def(text)?,
        }
    }
    Ok(builder.build()?)
}

/// From lists of globs, each with whether it ignores case.
fn globs(lists: &[(&[String], bool)]) -> Result<Override> {
    let mut builder = OverrideBuilder::new(env::current_dir().unwrap_or_default());
    for &(globs, folds_case) in lists {
        builder.case_insensitive(folds_case)?;
        for glob in globs {
            builder.add(glob)?;
        }
    }
    Ok(builder.build()?)
}
