//! From operands to the files that are searched.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::{fs, io, iter, mem, vec};

use ignore::DirEntry;

use super::parallel_walk;
use super::{Devices, Directories, Failure, FileFilter, FileOrder, InputSettings, SortKey};

/// Something to search.
pub struct Target {
    /// `None` for standard input.
    pub(super) path: Option<PathBuf>,
    pub(super) is_operand: bool,
    /// Reading it has no side effect and cannot wait, so it may be read ahead of its turn.
    pub is_plain_file: bool,
}

impl Target {
    /// What it is called in the output.
    pub fn name(&self, settings: &InputSettings) -> Vec<u8> {
        let Some(path) = &self.path else {
            return settings.label.clone();
        };
        let mut name = path.as_os_str().as_encoded_bytes().to_vec();
        if let Some(separator) = settings.path_separator {
            let is_separator = |byte: &&mut u8| std::path::is_separator(char::from(**byte));
            (name.iter_mut().filter(is_separator)).for_each(|byte| *byte = separator);
        }
        name
    }
}

/// The targets in the order that the filter asks for.
pub struct FileWalk {
    filter: &'static FileFilter,
    operands: vec::IntoIter<&'static Path>,
    tree: Option<Box<dyn Iterator<Item = Result<DirEntry, ignore::Error>> + Send>>,
    /// In any order, the directories among the operands wait to share one walk.
    postponed: Vec<PathBuf>,
    /// The paths of the tree start with a `./` that nobody typed.
    has_added_dot: bool,
    /// What comes before the rest of the walk.
    ready: VecDeque<Result<Target, Failure>>,
    /// The true paths of the files so far, if one could come again and must not.
    taken: Option<HashSet<PathBuf>>,
}

impl FileWalk {
    pub fn new(filter: &'static FileFilter) -> FileWalk {
        let mut operands: Vec<&Path> = filter.operands.iter().map(Path::new).collect();
        if operands.is_empty() && filter.directories != Directories::Recurse {
            operands.push(Path::new("-"));
        }
        let may_repeat = operands.len() > 1 || filter.follow_links;
        let mut walk = FileWalk {
            taken: (filter.is_each_once && may_repeat).then(HashSet::new),
            filter,
            operands: operands.into_iter(),
            tree: None,
            postponed: Vec::new(),
            has_added_dot: false,
            ready: VecDeque::new(),
        };
        if walk.operands.len() == 0 {
            walk.descend(Path::new("."), true);
        }
        match filter.order {
            FileOrder::ByName | FileOrder::AsListed | FileOrder::Any { .. } => {}
            FileOrder::Ascending(key) => walk.sort(key, false),
            FileOrder::Descending(key) => walk.sort(key, true),
        }
        walk
    }

    fn sort(&mut self, key: SortKey, descending: bool) {
        let with_time = |item: Result<Target, Failure>| {
            let path = item.as_ref().ok().and_then(|target| target.path.clone());
            let metadata = || fs::metadata(path.as_ref()?).ok();
            let time = match key {
                SortKey::Path => None,
                SortKey::Modified => metadata().and_then(|file| file.modified().ok()),
                SortKey::Accessed => metadata().and_then(|file| file.accessed().ok()),
                SortKey::Created => metadata().and_then(|file| file.created().ok()),
            };
            let path = path.filter(|_| key == SortKey::Path);
            ((time.is_none(), time, path), item)
        };
        let mut items: Vec<_> = iter::from_fn(|| self.next()).map(with_time).collect();
        items.sort_by(|(a, _), (b, _)| if descending { b.cmp(a) } else { a.cmp(b) });
        self.ready = items.into_iter().map(|(_, item)| item).collect();
    }

    fn descend(&mut self, root: &Path, is_implied: bool) {
        // Trailing slashes would be repeated in every name.
        let mut root = match root.to_str() {
            Some(text) if text.ends_with("//") => format!("{}/", text.trim_end_matches('/')).into(),
            _ => root.to_owned(),
        };
        // The walker takes any path that equals `-`, as `-/` does, for standard input.
        let is_dash = root == Path::new("-");
        if is_dash {
            root = Path::new(".").join(root);
        }
        self.has_added_dot = is_implied || is_dash;
        if matches!(self.filter.order, FileOrder::Any { .. }) && !self.has_added_dot {
            self.postponed.push(root);
        } else {
            self.start_tree(&root, &[]);
        }
    }

    fn start_tree(&mut self, root: &Path, other_roots: &[PathBuf]) {
        let (mut walker, flaws) = self.filter.walker(root);
        for root in other_roots {
            walker.add(root);
        }
        let shared = match self.filter.order {
            FileOrder::Any { threads } => parallel_walk::start(walker.threads(threads)).ok(),
            _ => None,
        };
        self.tree = Some(match shared {
            Some(tree) => Box::new(tree),
            None => Box::new(walker.build()),
        });
        let flaws: Vec<_> = flaws.iter().filter_map(|flaw| self.flaw(flaw)).collect();
        self.ready.extend(flaws.into_iter().map(Err));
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
                self.descend(path, false);
            }
            filter.directories != Directories::Read
        } else {
            !kind.is_file() && filter.devices == Devices::Skip
        };
        (!skipped).then(|| Ok(target(Some(path.to_owned()), kind.is_file())))
    }

    fn comes_again(&mut self, target: &Target) -> bool {
        let (Some(taken), Some(path)) = (&mut self.taken, &target.path) else {
            return false;
        };
        fs::canonicalize(path).is_ok_and(|path| !taken.insert(path))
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
                harmless: !self.filter.loops_fail,
                ..self.failure(
                    child,
                    &io::Error::other("warning: recursive directory loop"),
                )
            }),
            ignore::Error::WithPath { path, err } => match err.io_error() {
                Some(cause) => (!excluded(path)).then(|| self.failure(path, root_cause(cause))),
                None => (!self.filter.ignore.silent).then(|| Failure {
                    harmless: true,
                    ..self.failure(path, &io::Error::other(err.to_string()))
                }),
            },
            _ if error.is_io() => Some(Failure::new(
                b"warning",
                &io::Error::other(error.to_string()),
            )),
            _ => self.flaw(error),
        }
    }

    /// A flaw in an ignore file only makes the walk skip less.
    fn flaw(&self, error: &ignore::Error) -> Option<Failure> {
        (!self.filter.ignore.silent).then(|| Failure {
            harmless: true,
            ..Failure::new(b"warning", &io::Error::other(error.to_string()))
        })
    }

    fn failure(&self, path: &Path, error: &io::Error) -> Failure {
        Failure::new(self.shown(path).as_os_str().as_encoded_bytes(), error)
    }

    fn shown<'a>(&self, path: &'a Path) -> &'a Path {
        match path.strip_prefix(".") {
            Ok(rest) if self.has_added_dot && !rest.as_os_str().is_empty() => rest,
            _ => path,
        }
    }
}

impl Iterator for FileWalk {
    type Item = Result<Target, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(item) = self.ready.pop_front() {
                return Some(item);
            }
            let item = match self.tree.as_mut().and_then(Iterator::next) {
                Some(Ok(entry)) => match entry.error() {
                    Some(error) => self.explain(error).map(Err),
                    None => self.visit_entry(&entry).map(Ok),
                },
                Some(Err(error)) => self.explain(&error).map(Err),
                None => {
                    self.tree = None;
                    if let Some(operand) = self.operands.next() {
                        self.visit_operand(operand)
                    } else {
                        let roots = mem::take(&mut self.postponed);
                        let (first, others) = roots.split_first()?;
                        self.has_added_dot = false;
                        self.start_tree(first, others);
                        None
                    }
                }
            };
            match item {
                Some(Ok(target)) if self.comes_again(&target) => {}
                Some(item) => return Some(item),
                None => {}
            }
        }
    }
}

/// The walker wraps the system's error in one that repeats the path.
fn root_cause(error: &io::Error) -> &io::Error {
    let wrapped = error.get_ref().and_then(|wrapper| wrapper.source());
    wrapped
        .and_then(|cause| cause.downcast_ref())
        .unwrap_or(error)
}
