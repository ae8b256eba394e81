//! The members of a list, compiled when they are needed and kept while memory allows.
//!
//! Half the memory limit is for compiled members, which threads share. One that comes later than
//! that is compiled by each thread that needs it. A quarter is for what each thread keeps. The sizes
//! are estimates, since the parts of a matcher are only made as searches call for them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::matcher::Matcher;
use super::searcher::Scratch;
use crate::pattern::analysis;
use crate::pattern::syntax::Node;

/// The bytes of a matcher itself, of each step of its pattern, and of each range of its classes.
const MATCHER_BYTES: usize = 16 << 10;
const STEP_BYTES: usize = 128;
const RANGE_BYTES: usize = 48;
/// The least working memory of one member, most of which is the sieve's.
const SCRATCH_BYTES: usize = 384 << 10;

/// The compiled members that threads share.
pub(super) struct Members {
    compiled: Vec<OnceLock<Arc<Matcher>>>,
    room: AtomicUsize,
}

/// A member with one thread's working memory for it.
pub(super) struct Active {
    pub(super) matcher: Arc<Matcher>,
    pub(super) scratch: Box<Scratch>,
    /// The size of the matcher if it is this thread's alone, and otherwise 0.
    pub(super) unshared_bytes: usize,
    /// The most that a search has needed, to which the working memory may have grown.
    pub(super) peak: usize,
}

/// The members that one thread has used of late.
#[derive(Default)]
pub(super) struct Recent {
    /// Bundles, which every block of text needs.
    bundles: FxHashMap<usize, Active>,
    patterns: FxHashMap<usize, Active>,
    bytes: usize,
}

impl Members {
    pub(super) fn new(count: usize, memory_limit: usize) -> Members {
        Members {
            compiled: (0..count).map(|_| OnceLock::new()).collect(),
            room: AtomicUsize::new(memory_limit / 2),
        }
    }

    pub(super) fn activate(&self, member: usize, compile: impl FnOnce() -> Matcher) -> Active {
        let slot = &self.compiled[member];
        let (matcher, unshared_bytes) = match slot.get() {
            Some(matcher) => (Arc::clone(matcher), 0),
            None => {
                let matcher = Arc::new(compile());
                let bytes = compiled_bytes(&matcher.whole.tree);
                match (self.room).fetch_update(Relaxed, Relaxed, |room| room.checked_sub(bytes)) {
                    Ok(_) => (Arc::clone(slot.get_or_init(|| matcher)), 0),
                    Err(_) => (matcher, bytes),
                }
            }
        };
        Active {
            matcher,
            scratch: Box::default(),
            unshared_bytes,
            peak: 0,
        }
    }
}

impl Active {
    fn bytes(&self) -> usize {
        self.unshared_bytes + SCRATCH_BYTES + self.peak
    }
}

impl Recent {
    pub(super) fn take(&mut self, member: usize) -> Option<Active> {
        let active = (self.patterns.remove(&member)).or_else(|| self.bundles.remove(&member))?;
        self.bytes -= active.bytes();
        Some(active)
    }

    /// Keeps a member of the list `whole` if there is room, or if forgetting the patterns makes room.
    pub(super) fn keep(&mut self, whole: &Matcher, member: usize, is_bundle: bool, active: Active) {
        let Some(room) = (whole.limits.memory / 4).checked_sub(active.bytes()) else {
            return;
        };
        if self.bytes > room || self.patterns.len() > whole.thresholds.prefilter.kept {
            let forgotten = self.patterns.drain().map(|(_, active)| active.bytes());
            self.bytes -= forgotten.sum::<usize>();
        }
        if self.bytes <= room {
            self.bytes += active.bytes();
            let kind = if is_bundle {
                &mut self.bundles
            } else {
                &mut self.patterns
            };
            kind.insert(member, active);
        }
    }
}

fn compiled_bytes(tree: &Node) -> usize {
    let mut ranges = FxHashMap::default();
    tree.each(&mut |node| {
        if let Node::Class(class) = node {
            ranges.insert(Arc::as_ptr(class), class.ranges().len());
        }
    });
    let steps = analysis::size(tree) as usize;
    MATCHER_BYTES + STEP_BYTES * steps + RANGE_BYTES * ranges.values().sum::<usize>()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::meter::Limits;
    use crate::pattern::rewrite::{self, Edges};
    use crate::pattern::syntax::{self, Options};

    #[test]
    fn what_is_kept_of_any_number_of_members_fits_the_memory_limit() {
        let memory = 8 << 20;
        let patterns = syntax::parse_all(&[r"key(\w+) \1"], Options::default()).unwrap();
        let limits = Limits {
            memory,
            ..Limits::default()
        };
        let pattern = rewrite::combine(patterns, Edges::Any).unwrap();
        let whole = Matcher::new(
            pattern,
            true,
            Default::default(),
            limits,
            Default::default(),
        );
        let (members, mut recent) = (Members::new(500, memory), Recent::default());
        for member in 0..500 {
            let mut active = members.activate(member, || whole.part(whole.whole.tree.clone()));
            active.peak = member * 5000;
            recent.keep(&whole, member, member % 50 == 0, active);
            let kept = recent.bundles.values().chain(recent.patterns.values());
            assert!(kept.map(Active::bytes).sum::<usize>() <= memory / 4);
        }
        let shared = members.compiled.iter().filter_map(OnceLock::get);
        let shared: usize = shared
            .map(|matcher| compiled_bytes(&matcher.whole.tree))
            .sum();
        assert!((memory / 4..=memory / 2).contains(&shared));
        assert!(recent.take(0).is_some());
    }
}
