//! Narrowing a group's ends from the rarer side.
//!
//! In `(.{60,})(?=.*\1$)` the group can end anywhere, but its copy only at the end of a line. The
//! two end with the same text. So the last symbols before each line's end go into a Bloom filter,
//! and the group keeps only the ends that pass it.

use super::bit_tree::BitTree;
use super::outline::Outline;
use super::plan::{Capture, Link, Plan};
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
        fn only(links: &[Link]) -> Option<&Link> {
            links.first().filter(|_| links.len() == 1)
        }
        let copies = std::iter::successors(only(&capture.links), |link| only(&link.then));
        let ends = copies.map(|link| plan.parts[link.copy].after);
        let row = capture
            .tandem
            .iter()
            .filter(|tandem| tandem.holes == 0 && tandem.row.tail.steps.is_empty());
        let counted = ends
            .chain(row.map(|tandem| tandem.row.end))
            .map(|station| (self.stations[station].count(), station));
        let (closing, rarest) = (
            &self.stations[capture.closing],
            counted.min_by_key(|&(count, _)| count),
        );
        let is_rare = |&(count, _): &(usize, _)| length > 0 && RARITY * count < closing.count();
        let Some((count, station)) = rarest.filter(is_rare) else {
            return Ok(());
        };
        let size = (32 * count).next_power_of_two().max(1 << 10);
        if meter.afford(size / 8).is_err() {
            return Ok(());
        }
        let bit =
            |end: usize| Some(hash(bytes, end.checked_sub(length)?..end, 0) as usize & (size - 1));
        let (mut endings, rare): (_, &BitTree) = (Boundaries::default(), &self.stations[station]);
        endings.reset(size);
        let members = std::iter::successors(rare.next(0), |&end| rare.next(end + 1));
        members.filter_map(bit).for_each(|bit| endings.insert(bit));
        let closing = &mut self.stations[capture.closing];
        if closing.is_full() {
            if meter.claim(BitTree::memory(bytes.len())).is_err() {
                return Ok(());
            }
            closing
                .members_mut()
                .fill_with(bytes.len() + 1, |_| u64::MAX);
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
