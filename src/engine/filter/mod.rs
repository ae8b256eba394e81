//! Filters over a whole chunk, in O(n) time. They never drop a record that matches.
//!
//! There are two. A search for strings that every match needs skips text fastest while its hits
//! are rare. Otherwise the sieve moves all boundaries through the pattern at once, as bit sets.
//! Either may settle a record outright. Both are tested against the plain matcher, on every kernel.

mod copies;
mod line;
mod literals;
mod narrow;
mod probe;
mod recipe;
mod sieve;
mod translate;
mod window;

use std::ops::{ControlFlow, Range};

use super::kernel::Kernel;
use super::machine::Hints;
use super::tuning::Tuning;
use crate::plan::Groups;
use crate::record::Layout;
use crate::syntax::Node;
use literals::Literals;
use recipe::Recipe;
use sieve::Sieve;

/// The sieve takes no longer record, and needs at most this many bytes for each of its bytes.
const LONGEST_SIFTED: usize = 4 << 20;
const SIEVE_MEMORY: usize = 16;
/// Hits that the literal search may be ahead or behind, and windows for which it then rests.
const MOST_CREDIT: usize = 64;
const REST: usize = 64;

/// What the filters think of a record that they do not drop.
#[derive(Clone, Copy)]
pub(super) enum Suspicion<'s> {
    Certain,
    Possible(Option<Hints<'s>>),
}

pub(super) trait Sink: FnMut(Range<usize>, Suspicion) -> ControlFlow<()> {}
impl<F: FnMut(Range<usize>, Suspicion) -> ControlFlow<()>> Sink for F {}

pub(super) struct Filter {
    literals: Option<Literals>,
    recipe: Option<Recipe>,
    tuning: Tuning,
}

/// The filters' working memory.
#[derive(Default)]
pub(super) struct Sieving {
    sieve: Option<Box<Sieve>>,
    /// Bytes by which the literal search has fallen short of skipping enough.
    debt: usize,
    /// Windows to sift before it is tried again.
    resting: usize,
}

/// Hands on every record from `at` on.
pub(super) fn pass_all(
    chunk: &[u8],
    mut at: usize,
    layout: Layout,
    mut sink: impl Sink,
) -> ControlFlow<()> {
    while layout.has_record(chunk, at) {
        let record;
        (record, at) = layout.record(chunk, at, at);
        sink(record, Suspicion::Possible(None))?;
    }
    ControlFlow::Continue(())
}

impl Filter {
    pub(super) fn new(tree: &Node, groups: &Groups, tuning: Tuning) -> Filter {
        let recipe = translate::translate(tree, groups);
        Filter {
            literals: Literals::of(tree, groups.unicode, recipe.is_some()),
            recipe,
            tuning,
        }
    }

    /// Hands on, in order, each record that may match.
    pub(super) fn scan(
        &self,
        state: &mut Sieving,
        chunk: &[u8],
        layout: Layout,
        memory: usize,
        mut sink: impl Sink,
    ) -> ControlFlow<()> {
        let Tuning {
            skipping, window, ..
        } = self.tuning;
        let mut at = 0;
        while layout.has_record(chunk, at) {
            let (start, next);
            if let Some(literals) = self
                .literals
                .as_ref()
                .filter(|_| state.resting == 0 || self.recipe.is_none())
            {
                let Some((skipped, is_certain)) = literals.find(&chunk[at..]) else {
                    state.debt = state.debt.saturating_sub(chunk.len() - at);
                    break;
                };
                state.debt = (state.debt + skipping).saturating_sub(skipped);
                if state.debt > MOST_CREDIT * skipping {
                    (state.debt, state.resting) = (MOST_CREDIT / 2 * skipping, REST);
                }
                let record;
                (record, next) = layout.record(chunk, at, at + skipped);
                (start, at) = (record.start, next);
                if is_certain || record.len() < self.tuning.filtering {
                    sink(
                        record,
                        if is_certain {
                            Suspicion::Certain
                        } else {
                            Suspicion::Possible(None)
                        },
                    )?;
                    continue;
                }
            } else {
                state.resting = state.resting.saturating_sub(1);
                let (last, after) =
                    layout.record(chunk, at, (at + window).min(chunk.len().saturating_sub(1)));
                // A long record gets a window of its own.
                next = if last.len() > window && last.start > at {
                    last.start
                } else {
                    after
                };
                (start, at) = (at, next);
            }
            let records = start..next.min(chunk.len());
            match self.recipe.as_ref().filter(|_| {
                !records.is_empty() && records.len() <= LONGEST_SIFTED.min(memory / SIEVE_MEMORY)
            }) {
                Some(recipe) => self.sift(recipe, state, chunk, records, layout, &mut sink)?,
                None => pass_all(&chunk[..records.end], start, layout, &mut sink)?,
            }
        }
        ControlFlow::Continue(())
    }

    fn sift(
        &self,
        recipe: &Recipe,
        state: &mut Sieving,
        chunk: &[u8],
        records: Range<usize>,
        layout: Layout,
        mut sink: impl Sink,
    ) -> ControlFlow<()> {
        let sieve = state.sieve.get_or_insert_with(|| {
            Box::new(Sieve::new(
                recipe,
                self.tuning.kernel.unwrap_or_else(Kernel::best),
            ))
        });
        let text = &chunk[records.clone()];
        if !sieve.window.load(recipe, text, layout) || !sieve.sift(recipe, !recipe.is_exact) {
            return pass_all(&chunk[..records.end], records.start, layout, sink);
        }
        let (window, mut from) = (&sieve.window, 0);
        while let Some(hit) = sieve.found.next(from) {
            let boundaries = window.record(hit);
            from = boundaries.end + 1;
            let [start, last] = [boundaries.start, boundaries.end]
                .map(|boundary| records.start + window.offset(text, boundary));
            // A mapped file may change while it is read, and that must not end in a panic.
            let last = last.max(start);
            let record = if let Layout::Terminated(terminator) = layout {
                terminator.before(chunk, start, last)
            } else {
                start..last
            };
            let suspicion = if !recipe.is_exact {
                Suspicion::Possible(Some(Hints {
                    starts: &sieve.found,
                    base: boundaries.start,
                }))
            } else if recipe.compares && window.is_wide && !chunk[record.clone()].is_ascii() {
                // Past ASCII, equal bytes of the window need not be equal characters.
                Suspicion::Possible(None)
            } else {
                Suspicion::Certain
            };
            sink(record, suspicion)?;
        }
        ControlFlow::Continue(())
    }
}
