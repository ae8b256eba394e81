//! The suffixes at which a part may start, in sorted order.
//!
//! Real text is sorted directly. Where that takes too long, the `suffix` crate sorts all suffixes in
//! linear time, and Kasai's algorithm gives the common lengths.

use suffix::SuffixTable;

use super::keys::KeyText;
use super::sort::Suffixes;
use crate::meter::{Halt, Meter, Outcome};
use crate::text::comparison::common_length;

/// Sorts them, and leaves the common lengths in symbols. Suffixes that agree on `deepest` symbols
/// may be left in any order.
pub(super) fn sort(
    suffixes: &mut Suffixes,
    keys: &KeyText,
    deepest: usize,
    budget: usize,
    meter: &mut Meter,
) -> Outcome<()> {
    let deepest = deepest.saturating_mul(keys.width);
    if !suffixes.sort_directly(&keys.bytes, keys.width, deepest, budget, meter)? {
        sort_all(suffixes, keys, meter)?;
    }
    if keys.width > 1 {
        suffixes
            .common
            .iter_mut()
            .for_each(|common| *common /= keys.width as u32);
    }
    Ok(())
}

fn sort_all(suffixes: &mut Suffixes, keys: &KeyText, meter: &mut Meter) -> Outcome<()> {
    let bytes = keys.bytes.as_slice();
    u32::try_from(bytes.len()).map_err(|_| Halt::Memory)?;
    meter.afford(bytes.len().saturating_mul(20))?;
    let table = SuffixTable::new(str::from_utf8(bytes).expect("keys are ASCII"));
    meter.spend(16 * bytes.len())?;
    // Kasai's algorithm, in the order of the text. The crate's own takes quadratic time.
    let mut lengths = vec![u32::MAX; bytes.len()];
    table
        .table()
        .windows(2)
        .for_each(|pair| lengths[pair[1] as usize] = pair[0]);
    let mut known = 0usize;
    for (start, slot) in lengths.iter_mut().enumerate() {
        known = match bytes.get(*slot as usize..) {
            Some(before) => {
                known + common_length(&before[known..], &bytes[start + known..], usize::MAX)
            }
            None => 0,
        };
        *slot = known as u32;
        known = known.saturating_sub(1);
    }
    let mut wanted = fixedbitset::FixedBitSet::with_capacity(bytes.len());
    wanted.extend(
        suffixes
            .order
            .drain(..)
            .map(|start| start as usize * keys.width),
    );
    suffixes.common.clear();
    let mut common = 0;
    for &start in table.table() {
        common = lengths[start as usize].min(common);
        if wanted.contains(start as usize) {
            suffixes.order.push(start / keys.width as u32);
            suffixes
                .common
                .push(std::mem::replace(&mut common, u32::MAX));
        }
    }
    Ok(())
}
