//! Narrowing a group's ends from the rarer side.
//!
//! In `(.{60,})(?=.*\1$)` the group can end anywhere, but its copy only at the end of a line. The
//! two end with the same text. So the last symbols before each line's end go into a Bloom filter,
//! and the group keeps only the ends that pass it.

use super::bit_tree::BitTree;
use super::hull::Hull;
use super::outline::Outline;
use super::plan::{Capture, Plan};
use crate::meter::{Meter, Outcome};
use crate::text::boundaries::Boundaries;
use crate::text::hashing::hash;

/// A copy's ends count as rare if the group has so many times more.
const RARITY: usize = if cfg!(test) { 2 } else { 8 };
/// The most symbols before an end that are compared.
const LONGEST_ENDING: usize = 32;

impl Outline {
    pub(super) fn refine(
        &mut self,
        plan: &Plan,
        capture: &Capture,
        bytes: &[u8],
        meter: &mut Meter,
    ) -> Outcome<()> {
        let length = capture.body.lengths.min.min(LONGEST_ENDING);
        let ends = capture
            .copy_ends(plan)
            .map(|station| &self.stations[station]);
        let Some(rarest) = ends.min_by_key(|ends| ends.count()) else {
            return Ok(());
        };
        let (count, closings) = (rarest.count(), self.stations[capture.closing].count());
        let size = (32 * count).next_power_of_two().max(1 << 10);
        if length == 0 || RARITY * count >= closings || meter.afford(size / 8).is_err() {
            return Ok(());
        }
        let bit =
            |end: usize| Some(hash(bytes, end.checked_sub(length)?..end, 0) as usize & (size - 1));
        let mut endings = Boundaries::default();
        endings.reset(size);
        let members = rarest.within(Hull::of(0, bytes.len()));
        members.filter_map(bit).for_each(|bit| endings.insert(bit));

        let closing = &mut self.stations[capture.closing];
        if closing.is_full() {
            if meter.claim(BitTree::memory(bytes.len())).is_err() {
                return Ok(());
            }
            let members = closing.members_mut();
            members.fill_with(bytes.len() + 1, |_| u64::MAX);
        }
        for (index, word) in closing.members_mut().words_mut().iter_mut().enumerate() {
            meter.spend(1 + word.count_ones() as usize / 2)?;
            let passes =
                |offset: usize| bit(64 * index + offset).is_some_and(|bit| endings.contains(bit));
            *word = Boundaries::ones(*word)
                .fold(0, |kept, offset| kept | u64::from(passes(offset)) << offset);
        }
        closing.summarise(plan.kernel);
        Ok(())
    }
}
