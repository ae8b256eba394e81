//! Which files are wanted, and in what order.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use ignore::overrides::Override;
use ignore::types::Types;

use super::NameRules;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Directories {
    #[default]
    Read,
    Recurse,
    Skip,
}

/// What to do with devices, FIFOs and sockets.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Devices {
    #[default]
    ReadOperands,
    Read,
    Skip,
}

pub struct FileFilter {
    pub operands: Vec<OsString>,
    pub directories: Directories,
    pub devices: Devices,
    /// Follow symbolic links inside directories too.
    pub follow_links: bool,
    pub file_rules: NameRules,
    pub directory_rules: NameRules,
    /// Even an empty one of these two costs a count of the cores.
    pub globs: Option<Override>,
    pub types: Option<Types>,
    pub ignore: IgnoreRules,
    pub max_depth: Option<usize>,
    pub max_size: Option<u64>,
    pub one_file_system: bool,
    /// Pass over the file that standard output leads to, with no error.
    pub skips_output: bool,
    /// A loop of symbolic links is an error, and not only a warning.
    pub loops_fail: bool,
    /// A file that several names lead to is taken only under the first.
    pub is_each_once: bool,
    pub order: FileOrder,
}

/// What is skipped in directories. The default skips nothing.
#[derive(Clone, Default)]
pub struct IgnoreRules {
    pub hidden: bool,
    /// `.ignore` and `.rgignore`.
    pub dot_files: bool,
    /// `.gitignore`, without which the next two do not count.
    pub git: bool,
    pub git_global: bool,
    pub git_exclude: bool,
    /// Git's rules hold outside a repository too.
    pub outside_git: bool,
    /// The files above the operand count.
    pub parents: bool,
    pub named_files: Vec<PathBuf>,
    pub case_insensitive: bool,
    /// Say nothing of flaws in these files.
    pub silent: bool,
}

impl IgnoreRules {
    /// Hidden files, and what every usual kind of ignore file names.
    pub fn standard() -> IgnoreRules {
        IgnoreRules {
            hidden: true,
            dot_files: true,
            git: true,
            git_global: true,
            git_exclude: true,
            parents: true,
            ..IgnoreRules::default()
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FileOrder {
    /// Operands as they are given, and each directory by name.
    #[default]
    ByName,
    /// Likewise, but each directory as the system lists it.
    AsListed,
    /// Named files first, then the rest as so many threads find them; zero is one a core.
    Any {
        threads: usize,
    },
    /// All files together, so none is searched until all are found.
    Ascending(SortKey),
    Descending(SortKey),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SortKey {
    Path,
    Modified,
    Accessed,
    Created,
}

impl FileFilter {
    /// Whether more than one file may be searched, so that output has to name them.
    pub fn is_plural(&self) -> bool {
        match &self.operands[..] {
            [] => self.directories == Directories::Recurse,
            [only] => {
                self.directories == Directories::Recurse && only != "-" && Path::new(only).is_dir()
            }
            _ => true,
        }
    }

    /// How to walk a directory, and the flaws in the ignore files that were named.
    pub(super) fn walker(&'static self, root: &Path) -> (WalkBuilder, Vec<ignore::Error>) {
        let (mut builder, ignore) = (WalkBuilder::new(root), &self.ignore);
        if let Some(globs) = &self.globs {
            builder.overrides(globs.clone());
        }
        if let Some(types) = &self.types {
            builder.types(types.clone());
        }
        if ignore.dot_files {
            builder.add_custom_ignore_filename(".rgignore");
        }
        if !matches!(self.order, FileOrder::AsListed | FileOrder::Any { .. }) {
            builder.sort_by_file_path(|a, b| a.as_os_str().cmp(b.as_os_str()));
        }
        let named = ignore.named_files.iter();
        let flaws = named.filter_map(|path| builder.add_ignore(path)).collect();
        builder
            .hidden(ignore.hidden)
            .parents(ignore.parents)
            .ignore(ignore.dot_files)
            .git_ignore(ignore.git)
            .git_global(ignore.git && ignore.git_global)
            .git_exclude(ignore.git && ignore.git_exclude)
            .require_git(!ignore.outside_git)
            .ignore_case_insensitive(ignore.case_insensitive)
            .max_depth(self.max_depth)
            .max_filesize(self.max_size)
            .same_file_system(self.one_file_system)
            .skip_stdout(self.skips_output)
            .follow_links(self.follow_links)
            .filter_entry(|entry| {
                let is_directory = entry.file_type().is_some_and(|kind| kind.is_dir());
                !self.rules(is_directory).skips(entry.file_name())
            });
        (builder, flaws)
    }

    pub(super) fn rules(&self, is_directory: bool) -> &NameRules {
        if is_directory {
            &self.directory_rules
        } else {
            &self.file_rules
        }
    }
}
