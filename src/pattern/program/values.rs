//! Whether what a program must remember of its groups has few values.

use super::{Inst, Liveness, Program, Variable};
use crate::pattern::analysis::{FEW, Groups};

/// Groups that may be unset have one more state each; this many states are allowed in all.
const MOST_STATES: usize = FEW * FEW;

/// Checks that the groups with few values that are live at once have few values together.
/// If not, it names two of them.
pub(crate) fn check_products(
    program: &Program,
    groups: &Groups,
    liveness: &Liveness,
) -> Result<(), (u32, u32)> {
    let mut live: Vec<u32> = Vec::new();
    for set in liveness.sets() {
        live.clear();
        live.extend(set.iter().filter_map(|variable| variable.group()));
        live.sort_unstable();
        live.dedup();
        let (mut values, mut states) = (1, 1);
        for &group in &live {
            let Some(count) = groups[group as usize].few_values() else {
                continue;
            };
            values *= count;
            states *=
                count + usize::from(liveness.is_live(program.start, Variable::Capture(group)));
            if values > FEW || states > MOST_STATES {
                return Err((live[0], group));
            }
        }
    }
    Ok(())
}

/// Whether the general engine has only a constant number of states for each instruction and
/// boundary, and so runs in linear time.
pub(crate) fn has_few_values(program: &Program, groups: &Groups, liveness: &Liveness) -> bool {
    let is_few = |inst: &Inst| match *inst {
        // A group that is only tested here is still remembered whole if the tree has a reference to it.
        Inst::Reference { group, .. } | Inst::IsSet { group, .. } => {
            groups[group as usize].few_values().is_some()
        }
        Inst::Rewind { lengths, .. } => program.rewinds[lengths as usize].is_bounded(),
        Inst::Call { .. } => false,
        _ => true,
    };
    program.insts.iter().all(is_few) && check_products(program, groups, liveness).is_ok()
}
