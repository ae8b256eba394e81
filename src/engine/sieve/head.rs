//! The first few steps of a long program, as a shortcut.
//!
//! An op costs the same whether one record of the window is still going or all are. A pattern for
//! dates has a hundred ops, and few lines get past `^\d\d?[-/]`. So those steps come first, and if
//! they leave few records, the engines try them sooner than the sieve could run the rest.

use super::program::{BitOp, Mask, MaskId, Pick, Seek};

/// The most ops on one way through a head.
const LONGEST: usize = 6;
/// A head has at most one in so many of the program's ops.
const SHARE: usize = 3;
/// Lookaround with no more ops than this is kept in a head.
const SMALL_LOOK: usize = 2;

/// Ops with one of whose ways every way through these starts, if there are such that cost far less.
pub(super) fn head(ops: &[BitOp], masks: &[Mask]) -> Option<Vec<BitOp>> {
    let whole = size(ops, masks);
    let mut heads = (2..=LONGEST)
        .rev()
        .map(|length| cut(ops, masks, &mut { length }));
    heads.find(|head| !head.is_empty() && SHARE * size(head, masks).max(LONGEST) <= whole)
}

/// How many ops there are, with those of the lookaround that they ask.
fn size(ops: &[BitOp], masks: &[Mask]) -> usize {
    let each = |op: &BitOp| match *op {
        BitOp::Assert(mask) | BitOp::Take(mask, _) | BitOp::Run(mask, ..) => {
            1 + look_size(mask, masks)
        }
        BitOp::Alternate(ref branches, _) => branches.iter().map(|ops| size(ops, masks)).sum(),
        // As a rule it goes round a few times.
        BitOp::Loop { ref ops, .. } => 3 * size(ops, masks),
        _ => 1,
    };
    ops.iter()
        .map(each)
        .fold(0, usize::saturating_add)
        .min(1 << 20)
}

fn look_size(mask: MaskId, masks: &[Mask]) -> usize {
    match &masks[mask] {
        Mask::Look { ops, .. } => size(ops, masks),
        _ => 0,
    }
}

/// The ops up to where each way has had so many. `left` is 0 afterwards if any were cut off.
fn cut(ops: &[BitOp], masks: &[Mask], left: &mut usize) -> Vec<BitOp> {
    let mut head = Vec::new();
    for op in ops {
        match *op {
            _ if *left == 0 => break,
            BitOp::Save(..) | BitOp::Checkpoint(_) => {}
            BitOp::Assert(mask) if look_size(mask, masks) > SMALL_LOOK => {}
            BitOp::Assert(mask) | BitOp::Take(mask, _) | BitOp::Run(mask, ..)
                if look_size(mask, masks) <= SMALL_LOOK =>
            {
                head.push(op.clone());
                *left -= 1;
            }
            BitOp::Seek(Seek {
                gap, most, pick, ..
            }) => {
                head.push(BitOp::Run(gap, most, pick));
                *left -= 1;
            }
            BitOp::Alternate(ref branches, _) => {
                let (mut heads, before) = (Vec::new(), *left);
                for ops in branches {
                    let mut spare = before;
                    let branch = cut(ops, masks, &mut spare);
                    *left = spare.min(*left);
                    if !heads.contains(&branch) {
                        heads.push(branch);
                    }
                }
                // If the head ends here, a way that asks nothing lets all pass.
                if *left > 0 || !heads.contains(&Vec::new()) {
                    head.push(BitOp::Alternate(heads, Pick::Only));
                }
            }
            _ => *left = 0,
        }
    }
    while *left == 0 && head.pop_if(|op| matches!(op, BitOp::Run(..))).is_some() {}
    head
}
