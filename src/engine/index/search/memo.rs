//! The states in which one attempt has been. It failed from each, or it would be over.
//!
//! The bound does not rest on this memo, so it may forget whatever it likes.

use rustc_hash::FxHashSet;

use crate::engine::index::plan::PartId;

/// More would cost more in cache misses than they are likely to spare.
const MOST_STATES: usize = 1 << 19;
/// A table that has grown past this many states is given back when it is cleared.
const KEPT_STATES: usize = 1 << 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) id: PartId,
    pub(super) at: u32,
    pub(super) context: u32,
    /// For each of the two innermost loops: its count, and whether its round is still empty.
    pub(super) loops: [u32; 2],
}

#[derive(Default)]
pub(super) struct Memo(FxHashSet<State>);

impl Memo {
    /// Says whether the state is new.
    #[inline]
    pub(super) fn insert(&mut self, state: State) -> bool {
        self.0.insert(state)
    }

    #[inline]
    pub(super) fn has(&self, state: impl FnOnce() -> State) -> bool {
        !self.0.is_empty() && self.0.contains(&state())
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        if self.0.capacity() > KEPT_STATES.max(8 * self.0.len()) {
            *self = Memo::default();
        } else if !self.0.is_empty() {
            self.0.clear();
        }
    }

    /// Forgets all if it takes more than so many bytes.
    pub(super) fn shrink_to(&mut self, bytes: usize) {
        if self.0.len() > MOST_STATES.min(bytes / (3 * size_of::<State>())) {
            self.0.clear();
        }
    }
}
