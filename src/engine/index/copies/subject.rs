//! What all parts of the search for near copies are about.

use crate::engine::index::Indexed;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{Capture, Tandem};
use crate::text::boundaries::Direction;

/// A record, and a capture that has its copies in tandem.
#[derive(Clone, Copy)]
pub(super) struct Subject<'s> {
    pub(super) record: &'s Indexed<'s>,
    pub(super) capture: &'s Capture,
    pub(super) tandem: &'s Tandem,
}

impl<'s> Subject<'s> {
    #[inline(always)]
    pub(super) fn of(record: &'s Indexed<'s>, capture: &'s Capture) -> Subject<'s> {
        let tandem = capture
            .tandem
            .as_ref()
            .expect("only copies in tandem are near");
        Subject {
            record,
            capture,
            tandem,
        }
    }

    /// Where the gap leads from these boundaries, going this way.
    #[inline(always)]
    pub(super) fn across_gap(self, direction: Direction, hull: Hull) -> Option<Hull> {
        self.record
            .reach(&self.tandem.joint, direction, hull, |_| None)
    }
}
