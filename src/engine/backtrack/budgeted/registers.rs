//! The backtracker's registers, its choices, and the trail that undoes changes.

use std::ops::Range;

use crate::engine::{Found, Slot};
use crate::pattern::program::Pc;
use crate::pattern::program::fused::{Fused, SlotId};

/// An op to go on with, its two boundaries, and the height of the trail.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) pc: Pc,
    pub(super) at: u32,
    pub(super) last: u32,
    trail: u32,
}

#[derive(Default)]
pub(super) struct Registers {
    /// Those of the program, and then one more. Its `opening` is the place of the innermost call in
    /// `calls`, its `start` the length of `calls`, and its `end` that of `copies`.
    pub(super) slots: Vec<Slot>,
    /// The number of that last slot.
    state: SlotId,
    pub(super) choices: Vec<Choice>,
    trail: Vec<(SlotId, Slot)>,
    /// For each call, a slot with where it returns to, its caller's place and the number of choices
    /// before it; then the slots that it restores. A call that has returned stays, for backtracking.
    calls: Vec<Slot>,
    copies: Vec<(usize, Range<usize>)>,
}

impl Registers {
    #[inline(always)]
    pub(super) fn reset(&mut self, fused: &Fused) {
        self.choices.clear();
        self.trail.clear();
        if self.slots.len() <= fused.slots {
            self.slots.resize(fused.slots + 1, Slot::UNSET);
        }
        for &slot in &fused.cleared {
            self.slots[slot as usize] = Slot::UNSET;
        }
        self.state = fused.slots as SlotId;
        let state = &mut self.slots[fused.slots];
        (state.opening, state.start, state.end) = (0, 0, 0);
    }

    #[inline]
    pub(super) fn shrink(&mut self, kept: usize) {
        if self.choices.capacity() + self.trail.capacity() > 2 * kept {
            *self = Registers::default();
        }
    }

    /// Heights are kept in 32 bits, so stacks near that size count as endlessly large.
    pub(super) fn memory(&self) -> usize {
        let heights = [self.choices.len(), self.trail.len(), self.calls.len()];
        if heights.iter().any(|&height| height > u32::MAX as usize / 2) {
            return usize::MAX;
        }
        let state = self.slots[self.state as usize];
        size_of_val(self.choices.as_slice())
            + size_of_val(self.trail.as_slice())
            + size_of_val(&self.calls[..state.start as usize])
            + size_of_val(self.copies())
    }

    #[inline(always)]
    pub(super) fn choose(&mut self, pc: Pc, at: usize, last: usize) {
        self.choices.push(Choice {
            pc,
            at: at as u32,
            last: last as u32,
            trail: self.trail.len() as u32,
        });
    }

    /// Takes the last choice, and puts the registers back as they were when it was made.
    #[inline(always)]
    pub(super) fn backtrack(&mut self) -> Option<Choice> {
        let choice = self.choices.pop();
        let height = choice.map_or(0, |choice| choice.trail as usize);
        while self.trail.len() > height
            && let Some((slot, old)) = self.trail.pop()
        {
            self.slots[slot as usize] = old;
        }
        choice
    }

    #[inline(always)]
    pub(super) fn write(&mut self, slot: SlotId, undo: bool) -> &mut Slot {
        let register = &mut self.slots[slot as usize];
        if undo {
            self.trail.push((slot, *register));
        }
        register
    }

    pub(super) fn note_copy(&mut self, group: SlotId, span: Range<usize>) {
        let state = self.write(self.state, true);
        state.end += 1;
        let before = state.end as usize - 1;
        self.copies.truncate(before);
        self.copies.push((group as usize, span));
    }

    /// Writes down the captures of a match, and says how many steps that took.
    pub(super) fn report(&self, groups: usize, found: &mut Found) -> usize {
        let spans = self.slots[..groups].iter().map(|slot| slot.span());
        found.groups.clear();
        found.groups.extend(spans);
        self.copies().clone_into(&mut found.copies);
        groups + found.copies.len()
    }

    fn copies(&self) -> &[(usize, Range<usize>)] {
        &self.copies[..self.slots[self.state as usize].end as usize]
    }

    #[inline]
    pub(super) fn call(&mut self, saved: &[SlotId], next: Pc) {
        let state = self.slots[self.state as usize];
        self.calls.truncate(state.start as usize);
        self.calls.push(Slot {
            opening: next,
            start: state.opening,
            end: self.choices.len() as u32,
        });
        let values = saved.iter().map(|&slot| self.slots[slot as usize]);
        self.calls.extend(values);
        let length = self.calls.len() as u32;
        let state = self.write(self.state, true);
        (state.opening, state.start) = (state.start, length);
    }

    /// Leaves the innermost call, and says where to go on.
    #[inline]
    pub(super) fn finish_call(&mut self, saved: &[SlotId]) -> Pc {
        let place = self.slots[self.state as usize].opening as usize;
        let call = self.calls[place];
        for (&slot, place) in saved.iter().zip(place + 1..) {
            *self.write(slot, true) = self.calls[place];
        }
        self.write(self.state, true).opening = call.start;
        call.opening
    }

    /// Drops the choices made since the innermost call.
    pub(super) fn cut_call(&mut self) {
        let place = self.slots[self.state as usize].opening as usize;
        self.choices.truncate(self.calls[place].end as usize);
    }
}
