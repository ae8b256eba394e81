//! Which files are searched, and in what order.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io, vec};

use ignore::overrides::Override;
use ignore::types::Types;
use ignore::{DirEntry, WalkBuilder};

use super::{Failure, NameRules};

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
    /// Skip hidden files and what ignore files name.
    pub gitignore: bool,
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

    fn rules(&self, is_directory: bool) -> &NameRules {
        if is_directory {
            &self.directory_rules
        } else {
            &self.file_rules
        }
    }
}

/// Something to search.
pub struct Target {
    /// `None` for standard input.
    pub(super) path: Option<PathBuf>,
    pub(super) is_operand: bool,
    /// Reading it has no side effect and cannot wait, so it may be read ahead of its turn.
    pub is_plain_file: bool,
}

/// The targets in the order of the operands, and within a directory in the order of their names.
pub struct FileWalk {
    filter: &'static FileFilter,
    operands: vec::IntoIter<&'static Path>,
    tree: Option<ignore::Walk>,
}

impl FileWalk {
    pub fn new(filter: &'static FileFilter) -> FileWalk {
        let mut operands: Vec<&Path> = filter.operands.iter().map(Path::new).collect();
        let mut tree = None;
        if operands.is_empty() {
            match filter.directories {
                Directories::Recurse => tree = Some(descend(Path::new("."), filter)),
                _ => operands.push(Path::new("-")),
            }
        }
        FileWalk {
            filter,
            operands: operands.into_iter(),
            tree,
        }
    }

    fn visit_operand(&mut self, path: &Path) -> Option<Result<Target, Failure>> {
        let filter = self.filter;
        let target = |path, is_plain_file| Target {
            path,
            is_operand: true,
            is_plain_file,
        };
        if path.as_os_str() == "-" {
            return Some(Ok(target(None, false)));
        }
        let kind = match fs::metadata(path) {
            Ok(metadata) => metadata.file_type(),
            Err(error) => return Some(Err(self.failure(path, &error))),
        };
        if filter.rules(kind.is_dir()).skips(path.as_os_str()) {
            return None;
        }
        let skipped = if kind.is_dir() {
            if filter.directories == Directories::Recurse {
                self.tree = Some(descend(path, filter));
            }
            filter.directories != Directories::Read
        } else {
            !kind.is_file() && filter.devices == Devices::Skip
        };
        (!skipped).then(|| Ok(target(Some(path.to_owned()), kind.is_file())))
    }

    fn visit_entry(&self, entry: &DirEntry) -> Option<Target> {
        let kind = entry.file_type()?;
        let is_device = !(kind.is_file() || kind.is_dir() || kind.is_symlink());
        (kind.is_file() || is_device && self.filter.devices == Devices::Read).then(|| Target {
            path: Some(self.shown(entry.path()).to_owned()),
            is_operand: false,
            is_plain_file: kind.is_file(),
        })
    }

    /// The failure to report for an error of the walk, unless it concerns something excluded.
    fn explain(&self, error: &ignore::Error) -> Option<Failure> {
        let excluded = |path: &Path| {
            let rules = self.filter.rules(path.is_dir());
            path.file_name().is_some_and(|name| rules.skips(name))
        };
        match error {
            ignore::Error::WithDepth { err, .. } => self.explain(err),
            ignore::Error::Loop { child, .. } => (!excluded(child)).then(|| Failure {
                harmless: true,
                ..self.failure(
                    child,
                    &io::Error::other("warning: recursive directory loop"),
                )
            }),
            ignore::Error::WithPath { path, err } => match err.io_error() {
                Some(cause) => (!excluded(path)).then(|| self.failure(path, root_cause(cause))),
                None => Some(Failure {
                    harmless: true,
                    ..self.failure(path, &io::Error::other(err.to_string()))
                }),
            },
            // A flaw in an ignore file, which only makes the walk skip less.
            _ => Some(Failure {
                harmless: !error.is_io(),
                ..Failure::new(b"warning", &io::Error::other(error.to_string()))
            }),
        }
    }

    fn failure(&self, path: &Path, error: &io::Error) -> Failure {
        Failure::new(self.shown(path).as_os_str().as_encoded_bytes(), error)
    }

    /// With no operand, names do not start with the `./` that nobody typed.
    fn shown<'a>(&self, path: &'a Path) -> &'a Path {
        match path.strip_prefix(".") {
            Ok(rest) if self.filter.operands.is_empty() && rest != "" => rest,
            _ => path,
        }
    }
}

impl Iterator for FileWalk {
    type Item = Result<Target, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let item = match self.tree.as_mut().and_then(Iterator::next) {
                Some(Ok(entry)) => match entry.error() {
                    Some(error) => self.explain(error).map(Err),
                    None => self.visit_entry(&entry).map(Ok),
                },
                Some(Err(error)) => self.explain(&error).map(Err),
                None => {
                    self.tree = None;
                    let operand = self.operands.next()?;
                    self.visit_operand(operand)
                }
            };
            if item.is_some() {
                return item;
            }
        }
    }
}

fn descend(root: &Path, filter: &'static FileFilter) -> ignore::Walk {
    // Trailing slashes would be repeated in every name.
    let root = match root.to_str() {
        Some(text) if text.ends_with("//") => format!("{}/", text.trim_end_matches('/')).into(),
        _ => root.to_owned(),
    };
    let mut builder = WalkBuilder::new(root);
    if let Some(globs) = &filter.globs {
        builder.overrides(globs.clone());
    }
    if let Some(types) = &filter.types {
        builder.types(types.clone());
    }
    if filter.gitignore {
        builder.add_custom_ignore_filename(".rgignore");
    }
    builder
        .standard_filters(filter.gitignore)
        .follow_links(filter.follow_links)
        .sort_by_file_path(|a, b| a.as_os_str().cmp(b.as_os_str()))
        .filter_entry(|entry| {
            let is_directory = entry.file_type().is_some_and(|kind| kind.is_dir());
            !filter.rules(is_directory).skips(entry.file_name())
        })
        .build()
}

/// The walker wraps the system's error in one that repeats the path.
fn root_cause(error: &io::Error) -> &io::Error {
    let wrapped = error.get_ref().and_then(|wrapper| wrapper.source());
    wrapped
        .and_then(|cause| cause.downcast_ref())
        .unwrap_or(error)
}
