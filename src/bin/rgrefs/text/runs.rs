//! The map from a searched text to an original: which bytes were copied from where.
//!
//! Lines of FASTA have one width and lie at one distance from each other, so one entry of the map
//! covers any number of them. Otherwise there is one for each place at which something is left out.

use std::ops::Range;

/// From `at` on, the searched text is pieces of `width` bytes, which lie `pitch` bytes apart in the
/// original. The last may be shorter.
pub(super) struct Run {
    at: usize,
    origin: usize,
    width: u32,
    pitch: u32,
}

impl Run {
    /// A run of the one piece that goes to the offset `at`.
    pub(super) fn new(at: usize, piece: &Range<usize>) -> Run {
        let width = u32::try_from(piece.len().max(1)).unwrap_or(u32::MAX);
        Run {
            at,
            origin: piece.start,
            width,
            pitch: width,
        }
    }

    /// Takes in the `piece` that follows its `last`, if that keeps to its pattern.
    pub(super) fn extend(&mut self, last: &Range<usize>, piece: &Range<usize>) -> bool {
        let Ok(pitch) = u32::try_from(piece.start - last.start) else {
            return false;
        };
        let fits = last.len() == self.width as usize
            && piece.len() <= last.len()
            && (last.start == self.origin || pitch == self.pitch);
        if fits {
            self.pitch = pitch;
        }
        fits
    }
}

/// Where in the original the byte at `offset` comes from. It must lie in one of the `runs`.
pub(super) fn origin(runs: &[Run], offset: usize) -> usize {
    let run = &runs[runs.partition_point(|run| run.at <= offset) - 1];
    let (distance, width) = (offset - run.at, run.width as usize);
    run.origin + distance / width * run.pitch as usize + distance % width
}

/// The first offset whose byte comes from `origin` or later. Past the last run, it is too large.
pub(super) fn searched_offset(runs: &[Run], origin: usize) -> usize {
    let (earlier, later) = runs.split_at(runs.partition_point(|run| run.origin <= origin));
    let Some(run) = earlier.last() else {
        return 0;
    };
    let (distance, width, pitch) = (origin - run.origin, run.width as usize, run.pitch as usize);
    let offset = run.at + distance / pitch * width + (distance % pitch).min(width);
    later.first().map_or(offset, |next| offset.min(next.at))
}
