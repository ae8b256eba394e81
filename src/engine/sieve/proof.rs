//! Settles a record when a probe meets a capture and its copy.
//!
//! In an exact recipe the sieve has shown that a match can reach the capture and go on from the
//! copy. Only the text from the one to the other is left to check. Runs take all that they can and
//! give nothing back, so a match may be missed, which leaves its record to the engines.

use std::ops::Range;

use super::recipe::{Op, Route, Tap};
use super::window::Window;
use crate::text::boundaries::Boundaries;

/// The route of the probe among these ops, unless it has choices.
pub(crate) fn route(ops: &[Op]) -> Option<Route> {
    let place = |tap: Tap| {
        ops.iter()
            .position(|op| matches!(*op, Op::Tap(_, own) if own == tap))
    };
    let Some(start) = place(Tap::CaptureStart) else {
        return ops.iter().find_map(|op| match op {
            Op::Either(branches) => branches.iter().find_map(|ops| route(ops)),
            _ => None,
        });
    };
    let (end, copy) = (place(Tap::CaptureEnd)?, place(Tap::CopyStart)?);
    let parts = [&ops[start + 1..end], &ops[end + 1..copy]];
    let is_plain = |op: &Op| matches!(op, Op::Cross(..) | Op::Flow(..) | Op::Guard(_));
    parts
        .iter()
        .all(|ops| ops.iter().all(is_plain))
        .then(|| parts.map(<[Op]>::to_vec))
}

pub(crate) struct Proof<'p> {
    pub(crate) route: Option<&'p Route>,
    pub(crate) window: &'p Window,
    /// Gets all boundaries of each record that is shown to match.
    pub(crate) proven: &'p mut Boundaries,
    /// Whether much of the last window was proven.
    pub(crate) is_likely: bool,
    /// The last record that had characters past ASCII, so that a long one is read only once.
    pub(crate) unfaithful: Range<usize>,
}

impl Proof<'_> {
    /// Tries a capture from `start` to `end`, whose bytes stand at `copy` too.
    #[inline(always)]
    pub(crate) fn attempt(&mut self, start: usize, end: usize, copy: usize) {
        if let Some([capture, gap]) = self.route
            && !self.proven.contains(start)
            && !self.unfaithful.contains(&start)
            && self.leads(capture, start, end)
            && self.leads(gap, end, copy)
        {
            let record = self.window.record(start);
            if self.window.is_faithful(record.clone()) {
                self.proven.insert_all(record.start..record.end + 1);
            } else {
                self.unfaithful = record;
            }
        }
    }

    #[inline(always)]
    fn leads(&self, ops: &[Op], mut at: usize, end: usize) -> bool {
        let fixed = |op: &Op| {
            if let Op::Cross(_, count) = *op {
                count
            } else {
                0
            }
        };
        let Some(mut slack) = (end - at).checked_sub(ops.iter().map(fixed).sum()) else {
            return false;
        };
        for op in ops {
            match *op {
                Op::Cross(mask, count) if self.window.mask(mask).run(at, count) == count => {
                    at += count
                }
                Op::Flow(mask, most, _) => {
                    let taken = self.window.mask(mask).run(at, most.min(slack));
                    (at, slack) = (at + taken, slack - taken);
                }
                Op::Guard(mask) if self.window.mask(mask).contains(at) => {}
                _ => return false,
            }
        }
        slack == 0
    }
}
