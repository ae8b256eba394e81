//! Sifts a record of any length in pieces, from the last to the first, in O(n) time.
//!
//! A window holds one piece and a margin on each side. A way through the pattern can go further
//! than a margin only by an unbounded run or loop, so each of those, and each lookahead, has a
//! carry: its set in the first margin's width of the piece after. With those put in, the pass
//! backwards gives just the starts that it would give in a window of the whole record.

use std::ops::Range;

use super::Aim;
use super::probe;
use super::program::{BitOp, BitProgram, Look, Loop, Mask};
use super::run::Sieve;
use super::sift::Candidate;
use crate::engine::Hints;
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::{Boundaries, Direction};
use crate::text::record::Layout;
use crate::text::{self, unicode};

/// Puts carries into the program, and works out its margin.
pub(super) fn prepare(program: &mut BitProgram) {
    let mut count = 0;
    // Two symbols more are for `$` before a last newline.
    let mut margin = add_carries(&mut program.ops, &mut count).saturating_add(2);
    let mut farthest = 0;
    for mask in &mut program.masks {
        match mask {
            Mask::EqualsBack(distance, _) => farthest = distance.unsigned_abs().max(farthest),
            Mask::Look(Look { behind, ops, .. }) => {
                let before = count;
                margin = margin.saturating_add(add_carries(ops, &mut count));
                debug_assert!(!*behind || count == before, "no carry runs forwards");
                if !*behind {
                    ops.insert(0, BitOp::Carry(count));
                    count += 1;
                }
            }
            _ => {}
        }
    }
    if !program.probes.is_empty() {
        farthest += probe::REACH;
    }
    (program.carries, program.margin) = (count, margin.saturating_add(farthest));
}

/// Gives how far a way through the ops can move outside unbounded runs and loops.
fn add_carries(ops: &mut Vec<BitOp>, count: &mut usize) -> usize {
    let mut reach = 0usize;
    for mut op in std::mem::take(ops) {
        let is_unbounded = match op {
            BitOp::Run(_, most, _) | BitOp::Loop(Loop { most, .. }) => most == usize::MAX,
            _ => false,
        };
        let farthest = match &mut op {
            BitOp::Run(..) if is_unbounded => 0,
            BitOp::Take(_, most) | BitOp::Run(_, most, _) => *most,
            BitOp::Loop(Loop { ops, .. }) if is_unbounded => add_carries(ops, count),
            BitOp::Loop(Loop { ops, most, .. }) => {
                let before = *count;
                let round = add_carries(ops, count);
                debug_assert_eq!(*count, before, "a carry cannot count rounds");
                round.saturating_mul(*most)
            }
            BitOp::Alternate(branches, _) => {
                let each = branches.iter_mut().map(|ops| add_carries(ops, count));
                each.max().unwrap_or(0)
            }
            BitOp::Seek(_) => unreachable!("a seek has no carry"),
            BitOp::Assert(_) | BitOp::Save(..) | BitOp::Checkpoint(_) | BitOp::Carry(_) => 0,
        };
        reach = reach.saturating_add(farthest);
        if is_unbounded {
            // Twice round a run or a loop is as good as once, so one carry serves both its sides.
            ops.extend([BitOp::Carry(*count), op, BitOp::Carry(*count)]);
            *count += 1;
        } else {
            ops.push(op);
        }
    }
    reach
}

#[derive(Default)]
pub(super) struct Carries {
    /// The boundaries of the window that belong to the piece.
    pub(super) piece: Range<usize>,
    /// By carry, what the piece after has left and what this one leaves, from their first boundary.
    incoming: Vec<Boundaries>,
    outgoing: Vec<Boundaries>,
    /// The starts in the whole record. They are filled in from the end.
    starts: Boundaries,
}

impl Carries {
    pub(super) fn pass(&mut self, number: usize, direction: Direction, set: &mut Boundaries) {
        if direction == Direction::Forward {
            // What came before the window is not known yet, so anything may have.
            set.insert_all(0..self.piece.start + usize::from(self.piece.start > 0));
            return;
        }
        let (incoming, outgoing) = (&self.incoming[number], &mut self.outgoing[number]);
        let width = incoming.len().min(set.len() - self.piece.end);
        set.unite_from(self.piece.end, incoming, 0..width);
        let end = set.len().min(self.piece.start + outgoing.len());
        outgoing.unite_from(0, set, self.piece.start..end);
    }
}

/// The nearest offset up to this one at which a character starts.
fn character_start(record: &[u8], offset: usize) -> usize {
    let is_tail = |at: usize| record.get(at).is_some_and(|byte| byte & 0xC0 == 0x80);
    // After three such bytes in a row, one more stands for itself.
    let mut near = (offset.saturating_sub(3)..=offset).rev();
    near.find(|&at| at == 0 || !is_tail(at)).unwrap_or(offset)
}

/// The bytes of a piece, with at least a margin of symbols before it and two after it.
fn with_margins(record: &[u8], Range { start, end }: Range<usize>, margin: usize) -> Range<usize> {
    let widened = |width: usize| {
        let after = end.saturating_add(width.saturating_add(2).saturating_mul(2));
        let first = character_start(record, start.saturating_sub(width));
        first..character_start(record, record.len().min(after))
    };
    let near = widened(margin);
    let is_ascii =
        text::is_ascii(&record[near.start..start]) && text::is_ascii(&record[end..near.end]);
    // A character has at most four bytes.
    widened(margin.saturating_mul(if is_ascii { 1 } else { 4 }))
}

impl Sieve {
    /// What a long record is, unless it is dropped. The program must be one for pieces.
    pub(crate) fn long_record(
        &mut self,
        program: &BitProgram,
        record: &[u8],
        meter: &mut Meter,
    ) -> Outcome<Option<Candidate<'_>>> {
        let (margin, limits) = (program.margin, &program.thresholds);
        debug_assert!(margin > 0 && limits.piece_margins >= 5);
        let unsifted = Ok(Some(Candidate::Possible(None)));
        let size = usize::max(limits.piece, margin.saturating_mul(limits.piece_margins));
        let largest = record.len().min(size.saturating_mul(4));
        let memory = Sieve::memory(program, largest)
            .saturating_add(record.len() / 8)
            .saturating_add(margin.min(record.len()).saturating_mul(program.carries) / 4);
        // Most of the memory that the record may have is for the engines.
        if memory > meter.room() / 2 {
            return unsifted;
        }
        let carries = self.carries.get_or_insert_default();
        for sets in [&mut carries.incoming, &mut carries.outgoing] {
            sets.clear();
            sets.resize_with(program.carries, Boundaries::default);
        }
        carries.starts.reset(0);
        let symbols = |bytes: &[u8]| match program.unicode && !text::is_ascii(bytes) {
            true => unicode::characters(bytes, true).count(),
            false => bytes.len(),
        };
        // The piece ends at this byte offset, and its starts at this member of `starts`.
        let (mut end, mut base) = (record.len(), record.len() + 1);
        let (mut kept, mut is_exact) = (0, program.settles());
        loop {
            let start = character_start(record, end.saturating_sub(size));
            let near = with_margins(record, start..end, margin);
            let (first, last) = (near.start, near.end);
            if !self.window.load(program, &record[near], Layout::Single) {
                return unsifted;
            }
            let count = self.window.all.len();
            let piece = symbols(&record[first..start])
                ..count - symbols(&record[end..last]) - usize::from(end < record.len());
            debug_assert!(first == 0 || piece.start >= margin.saturating_sub(1));
            debug_assert!(start == 0 || piece.len() >= margin);
            // Only up to there do the carries make the masks true.
            self.window.all.truncate(piece.end.saturating_add(margin));
            let carries = self.carries.as_mut().expect("they were just made");
            std::mem::swap(&mut carries.incoming, &mut carries.outgoing);
            let width = if start == 0 { 0 } else { margin };
            carries.outgoing.iter_mut().for_each(|set| set.reset(width));
            carries.piece = piece.clone();

            let is_left = self.sift(program, false);
            meter.report(record.len() - start, record.len());
            meter.spend(self.passes * count.div_ceil(256))?;
            if is_left.is_none() {
                return unsifted;
            }
            is_exact &= !(program.compares && self.window.is_narrowed);
            base -= piece.len();
            self.found.truncate(piece.end);
            if self.found.next(piece.start).is_some() {
                if is_exact && program.aim == Aim::Deciding {
                    return Ok(Some(Candidate::Certain));
                }
                kept += self.found.count();
                // Hints that rule out little are not worth the rest of the pass.
                if (kept - 1).saturating_mul(limits.thinning) > record.len() + 1 - base {
                    return unsifted;
                }
                let starts = &mut self.carries.as_mut().expect("they are made").starts;
                if starts.words().is_empty() {
                    meter.claim(record.len() / 8)?;
                    starts.reset(record.len() + 1);
                }
                starts.unite_from(base, &self.found, piece);
            }
            if start == 0 {
                let starts = &self.carries.as_ref().expect("they are made").starts;
                let hints = Hints { starts, base };
                return Ok((kept > 0).then_some(match is_exact {
                    true => Candidate::Located(hints, None),
                    false => Candidate::Possible(Some(hints)),
                }));
            }
            end = start;
        }
    }
}
