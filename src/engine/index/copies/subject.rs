//! What all parts of the search for near copies are about.

use crate::engine::index::Indexed;
use crate::engine::index::hull::Hull;
use crate::engine::index::plan::{Capture, Path, Tandem};
use crate::text::boundaries::Direction;

/// A record, and a capture that has its copies in tandem.
#[derive(Clone, Copy)]
pub(super) struct NearSubject<'s> {
    pub(super) record: &'s Indexed<'s>,
    pub(super) capture: &'s Capture,
    pub(super) tandem: &'s Tandem,
    /// The gap before the copy that is sought.
    pub(super) joint: &'s Path,
}

impl<'s> NearSubject<'s> {
    #[inline(always)]
    pub(super) fn of(record: &'s Indexed<'s>, capture: &'s Capture) -> NearSubject<'s> {
        let tandem = capture
            .tandem
            .as_ref()
            .expect("only copies in tandem are near");
        NearSubject {
            record,
            capture,
            tandem,
            joint: &tandem.joint,
        }
    }

    /// The same for any two neighbours in the row of copies.
    pub(super) fn in_row(self) -> NearSubject<'s> {
        NearSubject {
            joint: &self.tandem.row.joint,
            ..self
        }
    }

    /// Where the gap leads from these boundaries, going this way.
    #[inline(always)]
    pub(super) fn across_gap(self, direction: Direction, hull: Hull) -> Option<Hull> {
        self.record.reach(self.joint, direction, hull, |_| None)
    }
}
