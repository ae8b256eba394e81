//! From the sieve's ops to the steps of a fingerprint. Whatever has no step of its own stands for
//! more than it allows, so that no match is lost.

use super::{CarryBits, Fingerprint, MOST_WAYS, Motion, REACH, Test};
use crate::engine::sieve::program::{BitOp, BitProgram, Look, Mask, MaskId};
use crate::pattern::program::Firsts;
use crate::simd::ByteSet;
use crate::text::boundaries::Direction::{Backward, Forward};
use crate::text::{self, frequency};

/// Of a longer count of symbols, the rest is taken for a run.
const LONGEST_COUNT: usize = 8;
/// How often two symbols are equal in ordinary text, and how often a word starts or ends.
const EQUAL_SHARE: f32 = 0.06;
const BOUNDARY_SHARE: f32 = 0.3;
/// Runs are guessed to be no longer than lines are, of which a symbol is about this share.
const SYMBOL_SHARE: f32 = 0.03;

/// One way through the ops, from its first step to its last.
type Steps = Vec<(Motion, Test)>;

impl Fingerprint {
    /// The program must have no seeks, probes, checkpoints or carries.
    pub(in crate::engine::sieve) fn of(program: &BitProgram) -> Fingerprint {
        let mut ways = vec![Steps::new()];
        follow(program, &program.ops, true, &mut ways);
        for way in &mut ways {
            way.truncate(CarryBits::BITS as usize);
            // From every boundary, a run reaches nothing new.
            while way.pop_if(|step| step.0 == Motion::Run).is_some() {}
            way.reverse();
        }
        let share = |later: f32, (motion, test): &(Motion, Test)| match motion {
            Motion::Run => (later / (1.0 - test.share()).max(SYMBOL_SHARE)).min(1.0),
            _ => later * test.share(),
        };
        let density = ways.iter().map(|way| way.iter().fold(1.0, share)).sum();
        Fingerprint { ways, density }
    }
}

/// Adds the ops to each way. `is_last` says that nothing comes after them.
fn follow(program: &BitProgram, ops: &[BitOp], is_last: bool, ways: &mut Vec<Steps>) {
    for (index, op) in ops.iter().enumerate() {
        let is_last = is_last && index + 1 == ops.len();
        let step = |motion, mask| (motion, symbol(program, mask, REACH));
        let steps = match *op {
            BitOp::Take(mask, count) => {
                let mut steps = vec![step(Motion::Take, mask); count.min(LONGEST_COUNT)];
                steps.extend((count > LONGEST_COUNT).then(|| step(Motion::Run, mask)));
                steps
            }
            BitOp::Run(mask, ..) => vec![step(Motion::Run, mask)],
            BitOp::Assert(mask) => {
                // A lookahead at the very end can start just where its ops can.
                if let Mask::Look(look) = &program.masks[mask]
                    && (is_last && !look.behind && !look.negated)
                {
                    return follow(program, &look.ops, true, ways);
                }
                let tests = conditions(program, mask).into_iter();
                tests.map(|test| (Motion::Stay, test)).collect()
            }
            BitOp::Alternate(ref branches, _) if branches.len() * ways.len() <= MOST_WAYS => {
                let mut all = Vec::new();
                for ops in branches {
                    let mut branched = ways.clone();
                    follow(program, ops, is_last, &mut branched);
                    all.extend(branched);
                }
                if all.len() <= MOST_WAYS {
                    *ways = all;
                    continue;
                }
                vec![(Motion::Run, Test::ANY)]
            }
            _ => vec![(Motion::Run, Test::ANY)],
        };
        ways.iter_mut().for_each(|way| way.extend(&steps));
    }
}

/// The test that a symbol of the mask passes, at this offset.
fn symbol(program: &BitProgram, mask: MaskId, offset: usize) -> Test {
    match program.masks[mask] {
        Mask::Set(set) => {
            let members = Firsts::of(&program.sets[set].class);
            match program.sets[set].only_byte() {
                Some(byte) => Test::Is(offset as u8, byte),
                None => Test::Within(offset as u8, ByteSet::of(|byte| members.holds(byte))),
            }
        }
        Mask::EqualsBack(back, equality) if !equality.folds => {
            match offset.checked_add_signed(-back) {
                Some(other) if other < 2 * REACH => Test::Equal(other as u8, offset as u8),
                _ => Test::ANY,
            }
        }
        _ => Test::ANY,
    }
}

/// Some tests that pass wherever the mask of an assertion or a lookaround holds.
fn conditions(program: &BitProgram, mask: MaskId) -> Vec<Test> {
    let ascii_members = |mask: MaskId| match program.masks[mask] {
        Mask::Set(set) => Some(Firsts::of(&program.sets[set].class).and(Firsts::ASCII)),
        _ => None,
    };
    let mut tests = Vec::new();
    match &program.masks[mask] {
        &Mask::Assert(assertion, word) if text::holds_between(assertion, 0, 0).is_some() => {
            let word = ascii_members(word).map(|word| ByteSet::of(|byte| word.holds(byte)));
            tests.extend(word.map(|word| Test::Word(assertion, word)));
        }
        Mask::Look(look) if look.negated => {
            if let [BitOp::Take(mask, 1)] = look.ops[..]
                && let Some(members) = ascii_members(mask)
            {
                // The 0 that stands outside the text is no symbol, so it passes.
                let others = ByteSet::of(|byte| byte == 0 || !members.holds(byte));
                tests.push(Test::Within(REACH as u8 - u8::from(look.behind), others));
            }
        }
        // The symbols that are nearest to the boundary have known offsets.
        Mask::Look(Look { behind, ops, .. }) => {
            let mut nearest_first = if *behind { Backward } else { Forward }.iter(ops);
            while let Some(&BitOp::Take(mask, count)) = nearest_first.next() {
                for nth in (tests.len()..LONGEST_COUNT).take(count) {
                    let (before, after) = (REACH - 1 - nth, REACH + nth);
                    tests.push(symbol(program, mask, if *behind { before } else { after }));
                }
            }
        }
        _ => {}
    }
    tests
}

impl Test {
    const ANY: Test = Test::Equal(0, 0);

    /// A guess at the share of boundaries that pass.
    fn share(&self) -> f32 {
        match *self {
            Test::Is(_, only) => frequency::of_ascii(|byte| byte == only),
            Test::Within(_, set) => frequency::of_ascii(|byte| set.contains(byte)),
            Test::Equal(one, other) if one == other => 1.0,
            Test::Equal(..) => EQUAL_SHARE,
            Test::Word(..) => BOUNDARY_SHARE,
        }
    }
}
