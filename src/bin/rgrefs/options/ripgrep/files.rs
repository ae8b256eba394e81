//! ripgrep's flags on which files are searched, handed to the `ignore` crate.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::input::{Devices, FileOrder, IgnoreRules, Preprocessor};
use crate::options::config::Draft;

#[derive(Default)]
pub struct FileChoices {
    pub hidden: bool,
    pub no_dot: bool,
    pub no_exclude: bool,
    pub no_global: bool,
    pub no_parent: bool,
    pub no_vcs: bool,
    pub no_named: bool,
    pub no_require_git: bool,
    pub no_messages: bool,
    pub ignore_files: Vec<PathBuf>,
    pub ignore_files_fold_case: bool,
    /// How many times `-u` has been given.
    pub unrestricted: u8,
    pub globs: Vec<String>,
    pub globs_fold_case: bool,
    pub caseless_globs: Vec<String>,
    pub types: Vec<(TypeChange, String)>,
    pub max_depth: Option<usize>,
    pub max_size: Option<u64>,
    pub one_file_system: bool,
    pub order: Option<FileOrder>,
    pub preprocessor: Option<OsString>,
    pub preprocessor_globs: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum TypeChange {
    Select,
    Negate,
    Add,
    Clear,
}

impl FileChoices {
    pub fn disregard_ignore_files(&mut self, yes: bool) {
        (
            self.no_dot,
            self.no_exclude,
            self.no_global,
            self.no_parent,
            self.no_vcs,
        ) = (yes, yes, yes, yes, yes);
    }

    pub fn amend(&self, draft: &mut Draft, threads: usize) -> Result<()> {
        let filter = &mut draft.filter;
        filter.devices = Devices::ReadOperands;
        if !(self.globs.is_empty() && self.caseless_globs.is_empty()) {
            filter.globs = Some(globs(&[
                (&self.globs, self.globs_fold_case),
                (&self.caseless_globs, true),
            ])?);
        }
        filter.types = (!self.types.is_empty()).then(|| self.types()).transpose()?;
        filter.ignore = IgnoreRules {
            hidden: !self.hidden,
            dot_files: !self.no_dot,
            git: !self.no_vcs,
            git_global: !self.no_global,
            git_exclude: !self.no_exclude,
            outside_git: self.no_require_git,
            parents: !self.no_parent,
            named_files: if self.no_named {
                Vec::new()
            } else {
                self.ignore_files.clone()
            },
            case_insensitive: self.ignore_files_fold_case,
            silent: self.no_messages,
        };
        (filter.max_depth, filter.max_size) = (self.max_depth, self.max_size);
        filter.one_file_system = self.one_file_system;
        (filter.skips_output, filter.loops_fail) = (true, true);
        filter.order = self.order.unwrap_or(match threads {
            1 => FileOrder::AsListed,
            _ => FileOrder::Any { threads },
        });
        if let Some(program) = self.preprocessor.clone() {
            let globs = globs(&[(&self.preprocessor_globs, false)])?;
            draft.input.preprocessor = Some(Preprocessor { program, globs });
        }
        Ok(())
    }

    pub fn type_list(&self) -> Result<Vec<u8>> {
        let types = self.types()?;
        let lines = (types.definitions().iter())
            .map(|kind| format!("{}: {}\n", kind.name(), kind.globs().join(", ")));
        Ok(lines.collect::<String>().into())
    }

    fn types(&self) -> Result<Types> {
        let mut builder = TypesBuilder::new();
        builder.add_defaults();
        for (change, text) in &self.types {
            match change {
                TypeChange::Select => _ = builder.select(text),
                TypeChange::Negate => _ = builder.negate(text),
                TypeChange::Clear => _ = builder.clear(text),
                TypeChange::Add => builder.add_def(text)?,
            }
        }
        Ok(builder.build()?)
    }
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
