//! Where a pattern writes the constructs that can be judged only once its whole tree is analysed.

use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::{GroupId, Node};
use crate::error::Error;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Places {
    /// The offset of each lookbehind that must have a greatest length, by the address of its body.
    /// That is in a box, so it stays put while the tree is built.
    lookbehinds: FxHashMap<usize, usize>,
    /// The offset of the first call to each group.
    calls: FxHashMap<GroupId, usize>,
    pattern: Vec<u8>,
}

impl Places {
    pub(super) fn add_lookbehind(&mut self, at: usize, body: &Node) {
        self.lookbehinds.insert(address(body), at);
    }

    pub(super) fn add_call(&mut self, at: usize, group: GroupId) {
        self.calls.entry(group).or_insert(at);
    }

    /// `None` if there is nothing to judge.
    pub(super) fn finish(self, pattern: &[u8]) -> Option<Box<Places>> {
        let is_needed = self.has_lookbehinds() || self.has_calls();
        is_needed.then(|| {
            Box::new(Places {
                pattern: pattern.to_vec(),
                ..self
            })
        })
    }

    pub(crate) fn has_lookbehinds(&self) -> bool {
        !self.lookbehinds.is_empty()
    }

    pub(crate) fn has_calls(&self) -> bool {
        !self.calls.is_empty()
    }

    /// Refuses the first lookbehind whose body has no greatest length.
    pub(crate) fn check_lookbehinds(
        &self,
        tree: &Node,
        is_bounded: impl Fn(&Node) -> bool,
    ) -> Result<(), Error> {
        let mut unbounded = Vec::new();
        tree.each(&mut |node| {
            unbounded.extend(
                self.lookbehinds
                    .get(&address(node))
                    .filter(|_| !is_bounded(node))
                    .copied(),
            );
        });
        unbounded.into_iter().min().map_or(Ok(()), |at| {
            let fault = Fault::refused(at, "with -P, lookbehind of unbounded length");
            Err(fault
                .hint(r"use \K, or no dialect option")
                .into_error(&self.pattern))
        })
    }

    /// An error that points at the first call to the group, or else at the first of all.
    pub(crate) fn error_at_call(&self, group: Option<GroupId>, message: String) -> Error {
        let of_group = group.and_then(|group| self.calls.get(&group));
        let at = of_group.or(self.calls.values().min()).copied().unwrap_or(0);
        Fault::new(at, message).into_error(&self.pattern)
    }
}

fn address(node: &Node) -> usize {
    std::ptr::from_ref(node).addr()
}
