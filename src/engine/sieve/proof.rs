//! Settles a record when a probe meets a capture and its copy.
//!
//! In an exact program the sieve has shown that a match can reach the capture and go on from the
//! copy. Only the text from the one to the other is left to check. Runs take all that they can and
//! give nothing back, so a match may be missed, which leaves its record to the engines.

use std::ops::Range;

use super::program::{BitOp, Endpoint, Route};
use super::window::{Window, WindowBoundary};
use crate::text::boundaries::Boundaries;

/// The route of the probe among these ops, unless it has choices.
pub(super) fn route(ops: &[BitOp]) -> Option<Route> {
    let place = |endpoint: Endpoint| {
        let saves_it = |op: &BitOp| matches!(*op, BitOp::Save(_, saved) if saved == endpoint);
        ops.iter().position(saves_it)
    };
    let Some(start) = place(Endpoint::CaptureStart) else {
        return ops.iter().find_map(|op| match op {
            BitOp::Alternate(branches, _) => branches.iter().find_map(|ops| route(ops)),
            _ => None,
        });
    };
    let (end, copy) = (place(Endpoint::CaptureEnd)?, place(Endpoint::CopyStart)?);
    let route = [ops[start + 1..end].to_vec(), ops[end + 1..copy].to_vec()];
    let is_plain = route.iter().flatten().all(|op| op.mask().is_some());
    is_plain.then_some(route)
}

pub(super) struct Proof<'p> {
    pub(super) route: Option<&'p Route>,
    pub(super) window: &'p Window,
    /// Whether a record must be ASCII for its bytes to prove anything.
    pub(super) compares: bool,
    /// Gets all boundaries of each record that is shown to match.
    pub(super) proven: &'p mut Boundaries,
    /// The last record that had characters past ASCII, so that a long one is read only once.
    pub(super) unfaithful: Range<usize>,
}

impl Proof<'_> {
    /// Tries a capture from `start` to `end`, whose bytes stand at `copy` too.
    #[inline(always)]
    pub(super) fn attempt(&mut self, start: usize, end: usize, copy: usize) {
        if let Some([capture, gap]) = self.route
            && !self.proven.contains(start)
            && !self.unfaithful.contains(&start)
            && self.leads(capture, start, end)
            && self.leads(gap, end, copy)
        {
            let record = self.window.record(WindowBoundary(start));
            if !self.compares || self.window.is_faithful(record.clone()) {
                self.proven.insert_all(record.start.0..record.end.0 + 1);
            } else {
                self.unfaithful = record.start.0..record.end.0;
            }
        }
    }

    #[inline(always)]
    fn leads(&self, ops: &[BitOp], mut at: usize, end: usize) -> bool {
        let fixed = |op: &BitOp| match *op {
            BitOp::Take(_, count) => count,
            _ => 0,
        };
        // The symbols that are left for the runs to share.
        let Some(mut slack) = (end - at).checked_sub(ops.iter().map(fixed).sum()) else {
            return false;
        };
        for op in ops {
            match *op {
                BitOp::Take(mask, count) if self.window.mask(mask).run(at, count) == count => {
                    at += count
                }
                BitOp::Run(mask, most, _) => {
                    let taken = self.window.mask(mask).run(at, most.min(slack));
                    (at, slack) = (at + taken, slack - taken);
                }
                BitOp::Assert(mask) if self.window.mask(mask).contains(at) => {}
                _ => return false,
            }
        }
        slack == 0
    }
}
