//! The classes that patterns build, kept so that each is built once, and the memory they may take.

use std::sync::Arc;

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use rustc_hash::FxHashMap;

use super::Class;
use super::classes::{add_other_cases, negate, range};
use super::fault::{Fault, Parse};

/// The most memory for the parts of the trees that can be far larger than their text.
const MAX_MEBIBYTES: usize = 256;

/// What a bracket expression lists.
#[derive(Default)]
pub(super) struct Members {
    pub(super) negated: bool,
    pub(super) ignore_case: bool,
    /// What is written out, and so is subject to case folding.
    pub(super) ranges: Vec<(char, char)>,
    /// Named classes, which are never folded.
    pub(super) classes: Vec<Class>,
}

/// `Members` with each class known by its address, which is its own for as long as the store lasts.
type Listing = (bool, bool, Vec<(char, char)>, Vec<*const ClassUnicode>);

/// Serves all the patterns of one search, which agree on whether Unicode is on.
#[derive(Default)]
pub(super) struct Store {
    /// By name, and whether negated.
    pub(super) properties: FxHashMap<(String, bool), Class>,
    brackets: FxHashMap<Listing, Class>,
    bytes_spent: usize,
}

impl Store {
    /// The class of the bracket expression at `open`.
    pub(super) fn bracket(&mut self, open: usize, members: Members, unicode: bool) -> Parse<Class> {
        let Members {
            negated,
            ignore_case,
            ranges,
            mut classes,
        } = members;
        classes.sort_unstable_by_key(Arc::as_ptr);
        classes.dedup_by_key(|class| Arc::as_ptr(class));
        if let ([], [only], false) = (&*ranges, &*classes, negated) {
            return Ok(Arc::clone(only));
        }
        let addresses = classes.iter().map(Arc::as_ptr).collect();
        let listing = (negated, ignore_case, ranges, addresses);
        if let Some(class) = self.brackets.get(&listing) {
            return Ok(Arc::clone(class));
        }

        let mut class = ClassUnicode::new(listing.2.iter().map(|&(low, high)| range(low, high)));
        let mut work = 0;
        if ignore_case {
            work += add_other_cases(&mut class, unicode);
        }
        let named = classes.iter().flat_map(|named| named.iter().copied());
        work += classes
            .iter()
            .map(|named| named.ranges().len())
            .sum::<usize>();
        class.union(&ClassUnicode::new(named));
        if negated {
            negate(&mut class, unicode);
        }
        // A set's vector keeps the room that it needed while it was built.
        self.spend(open, 4 * work * size_of::<ClassUnicodeRange>())?;
        let class = Arc::new(class);
        self.brackets.insert(listing, Arc::clone(&class));
        Ok(class)
    }

    pub(super) fn spend(&mut self, at: usize, bytes: usize) -> Parse<()> {
        self.bytes_spent += bytes;
        if self.bytes_spent > MAX_MEBIBYTES << 20 {
            let message =
                format!("the pattern would compile to more than the limit of {MAX_MEBIBYTES} MiB");
            return Err(Fault::too_large(at, message));
        }
        Ok(())
    }
}
