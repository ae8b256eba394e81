//! Finds where a match ends, by following it through the sets of an exact program.
//!
//! The pass backwards notes, after each run and at the head of each branch, from where a match can
//! go on. So a run takes the length that it prefers among those, and nothing is tried twice.
//!
//! That also gives the longest match if all runs are greedy and no branch comes after one: a way
//! that ended later would have to overtake this one inside a run, which would have gone on with it.

use super::program::{BitProgram, Op};
use super::run::Sieve;
use crate::meter::Meter;

/// Each note is a set for a whole window, and more would pass the sieve's share of memory.
const MOST_NOTES: usize = 48;

/// Puts notes into the program, if its matches can be traced.
pub(crate) fn prepare(program: &mut BitProgram, perl_order: bool) {
    let mut noter = Noter {
        perl_order,
        notes: 0,
    };
    if let Some(ops) = noter.ops(&program.ops, &mut false)
        && noter.notes <= MOST_NOTES
    {
        (program.ops, program.notes) = (ops, Some(noter.notes));
    }
}

struct Noter {
    perl_order: bool,
    notes: usize,
}

impl Noter {
    fn note(&mut self) -> Op {
        self.notes += 1;
        Op::Checkpoint(self.notes - 1)
    }

    fn ops(&mut self, ops: &[Op], is_after_run: &mut bool) -> Option<Vec<Op>> {
        let mut noted = Vec::new();
        for op in ops {
            match op {
                Op::Take(..) | Op::Assert(_) | Op::Look { .. } => noted.push(op.clone()),
                Op::Run(.., greedy) if self.perl_order || *greedy => {
                    noted.extend([op.clone(), self.note()]);
                    *is_after_run = true;
                }
                Op::Alternate(branches) if self.perl_order || !*is_after_run => {
                    let branch = |ops: &Vec<Op>| {
                        let mut has_run = false;
                        let ops = [vec![self.note()], self.ops(ops, &mut has_run)?].concat();
                        *is_after_run |= has_run;
                        Some(ops)
                    };
                    noted.push(Op::Alternate(
                        branches.iter().map(branch).collect::<Option<_>>()?,
                    ));
                }
                _ => return None,
            }
        }
        Some(noted)
    }
}

/// The sieve's sets for a record whose first boundary in them is `base`.
#[derive(Clone, Copy)]
pub(crate) struct Trace<'s> {
    pub(crate) sieve: &'s Sieve,
    pub(crate) ops: &'s [Op],
    pub(crate) base: usize,
}

impl Trace<'_> {
    /// The end of the match from one of the sieve's starts, unless it could take two branches.
    #[inline]
    pub(crate) fn end(self, start: usize, meter: &mut Meter) -> Option<usize> {
        Some(self.follow(self.ops, self.base + start, meter)? - self.base)
    }

    fn follow(&self, ops: &[Op], mut at: usize, meter: &mut Meter) -> Option<usize> {
        let noted = |op: &Op| {
            if let Op::Checkpoint(note) = *op {
                Some(&self.sieve.notes[note])
            } else {
                None
            }
        };
        for (index, op) in ops.iter().enumerate() {
            at = match *op {
                Op::Take(_, count) => at + count,
                Op::Run(mask, most, true) => {
                    let length = self.sieve.window.mask(mask).run(at, most);
                    meter.count(length / 64);
                    noted(&ops[index + 1])?.previous(at + length + 1)?
                }
                Op::Run(..) => noted(&ops[index + 1])?.next(at)?,
                Op::Alternate(ref branches) => {
                    let mut open = branches
                        .iter()
                        .filter(|ops| noted(&ops[0]).is_some_and(|note| note.contains(at)));
                    let only = open.next().filter(|_| open.next().is_none())?;
                    self.follow(&only[1..], at, meter)?
                }
                _ => at,
            };
        }
        Some(at)
    }
}
