//! Filters over a whole chunk, in O(n) time. They never drop a record that matches.
//!
//! There are two. A search for strings that every match needs skips text fastest while its hits
//! are rare. Otherwise the sieve moves all boundaries through the pattern at once, as bit sets.
//! Either may settle a record outright. Both are tested against the plain matcher, on every kernel.

use std::ops::ControlFlow;

use super::thresholds::Prefilter as Thresholds;
use crate::engine::literal::Literals;
use crate::engine::sieve::{
    Aim, BitProgram, Candidate, Sieve, Sink, pass_all, proof, sift, trace, translate,
};
use crate::pattern::analysis::Groups;
use crate::pattern::syntax::Node;
use crate::simd::Kernel;
use crate::text::decoding::Decoding;
use crate::text::record::Layout;

/// The sieve takes no more at a time, and needs at most this many bytes for each of its bytes.
const LONGEST_SIFTED: usize = 4 << 20;
const SIEVE_MEMORY: usize = 16;
/// Hits that the literal search may be ahead or behind, and windows for which it then rests.
const MOST_CREDIT: usize = 64;
const REST: usize = 64;

pub(super) struct Filter {
    aim: Aim,
    literals: Option<Literals>,
    program: Option<BitProgram>,
    thresholds: Thresholds,
}

/// The filters' working memory.
#[derive(Default)]
pub(super) struct FilterScratch {
    sieve: Option<Box<Sieve>>,
    /// Bytes by which the literal search has fallen short of skipping enough.
    debt: usize,
    /// Windows to sift before it is tried again.
    resting: usize,
}

impl Filter {
    pub(super) fn new(
        tree: &Node,
        groups: &Groups,
        aim: Aim,
        perl_order: bool,
        decoding: Decoding,
        thresholds: Thresholds,
    ) -> Filter {
        let opened = open_lookahead(tree);
        let mut program = translate::translate(opened.as_ref().unwrap_or(tree), groups, decoding);
        if let Some(program) = program.as_mut().filter(|program| program.is_exact) {
            let moves_start = || tree.any(&|node| matches!(node, Node::ResetStart));
            match (aim, program.probes.len()) {
                (Aim::Deciding, 1) => program.route = proof::route(&program.ops),
                (Aim::Locating, 0) if opened.is_none() && !moves_start() => {
                    trace::prepare(program, perl_order)
                }
                _ => {}
            }
        }
        Filter {
            aim,
            literals: Literals::of(tree, groups.unicode, program.is_some()),
            program,
            thresholds,
        }
    }

    /// Hands on, in order, each record that may match.
    pub(super) fn scan(
        &self,
        state: &mut FilterScratch,
        chunk: &[u8],
        layout: Layout,
        memory: usize,
        mut sink: impl Sink,
    ) -> ControlFlow<()> {
        let Thresholds {
            skipping, window, ..
        } = self.thresholds;
        let mut at = 0;
        while layout.has_record(chunk, at) {
            let (start, next);
            if let Some(literals) = self
                .literals
                .as_ref()
                .filter(|_| state.resting == 0 || self.program.is_none())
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
                if is_certain || record.len() < self.thresholds.filtering {
                    sink(
                        record,
                        if is_certain {
                            Candidate::Certain
                        } else {
                            Candidate::Possible(None)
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
            let Some(program) = self.program.as_ref().filter(|_| !records.is_empty()) else {
                pass_all(&chunk[..records.end], start, layout, &mut sink)?;
                continue;
            };
            let sieve = state.sieve.get_or_insert_with(|| {
                Box::new(Sieve::new(
                    program,
                    self.aim,
                    self.thresholds.kernel.unwrap_or_else(Kernel::best),
                ))
            });
            let most = LONGEST_SIFTED.min(memory / SIEVE_MEMORY);
            let first = (records.len() > 2 * window).then(|| layout.record(chunk, start, start));
            let long = first
                .filter(|first| first.1 >= records.end)
                .map(|first| first.0);
            match long
                .clone()
                .and_then(|record| sift::in_pieces(sieve, program, &chunk[record], window, most))
                .zip(long)
            {
                Some((true, record)) => sink(record, Candidate::Certain)?,
                Some((false, _)) => {}
                None if records.len() <= most => {
                    sift::records(sieve, program, chunk, records, layout, &mut sink)?
                }
                None => pass_all(&chunk[..records.end], start, layout, &mut sink)?,
            }
        }
        ControlFlow::Continue(())
    }
}

/// `PX` for `P(?=X)` with a reference in X. It matches from the same starts, and can be probed.
fn open_lookahead(tree: &Node) -> Option<Node> {
    match tree.parts() {
        [
            before @ ..,
            Node::Look {
                behind: false,
                negated: false,
                node,
            },
        ] if node.any(&|node| node.reads().is_some()) => {
            Some(Node::Concat([before, node.parts()].concat()))
        }
        _ => None,
    }
}
