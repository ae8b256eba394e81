//! The general engine: a backtracker that never enters a state twice.
//!
//! A state is an instruction, a boundary, and the captures that are still needed. It is looked up
//! only where two paths can meet. The time and the memory follow the number of states, which
//! `pattern::program::Cost` bounds: O(n^(2k+1) m) at most with k groups live, and no calls.
//!
//! | File | Job |
//! | --- | --- |
//! | `search` | Carries out instructions, start after start |
//! | `path`, `choices` | The registers and the stack, and going back along it |
//! | `recall`, `memo` | What makes a state, and what came of each |
//! | `scope`, `call` | Lookaround, atomic groups and `(*SKIP)`; recursion |
//! | `extents` | Long comparisons, each made once |
//! | `copies` | Where references matched, in a form that remembered outcomes can share |

mod call;
mod choices;
mod copies;
mod extents;
mod memo;
mod path;
mod recall;
mod scope;
mod search;

use rustc_hash::FxHashMap;

use crate::text::boundaries::Boundaries;
use call::Returns;
use extents::Extents;
use memo::Memo;
use path::Path;

#[derive(Default)]
pub(crate) struct General {
    path: Path,
    /// States that hold no capture of a guided group, and those that hold one.
    memos: [Memo; 2],
    extents: Extents,
    returns: Returns,
    /// For each sweep of a lookbehind, where that holds. All have one size.
    sweeps: Vec<Boundaries>,
    /// By the group round a pattern, the first start at which a skip lets it be tried.
    gates: FxHashMap<u32, usize>,
}

impl General {
    /// Forgets all states. No attempt may be under way.
    fn forget(&mut self) {
        self.memos.iter_mut().for_each(Memo::clear);
        self.returns = Returns::default();
        self.sweeps.clear();
        self.path.copies = Default::default();
    }

    fn memory(&self) -> usize {
        let memos: usize = self.memos.iter().map(Memo::memory).sum();
        let sweep = self.sweeps.first().map_or(0, |ends| 64 + ends.len() / 8);
        let tables = memos + self.extents.memory() + self.returns.memory();
        self.path.memory() + tables + self.sweeps.len() * sweep
    }
}
