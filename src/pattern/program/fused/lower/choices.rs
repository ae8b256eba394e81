//! Alternatives and loops as ops that look at the next byte.

use super::{Lowerer, by_byte};
use crate::pattern::program::fused::{Fork, Op, Scan, Ways, loops};
use crate::pattern::program::{Firsts, Inst, Pc};

/// With this many alternatives, a table finds the first that can match.
const LEAST_SWITCHED: usize = 4;
/// Each table of a switch takes 1 kB, and of a loop a quarter of that.
const MOST_TABLES: usize = 1 << 12;
/// Past this many distinct tables of forks (8 MB), a fork tries both ways.
const MOST_WAYS: usize = 1 << 15;

impl Lowerer<'_> {
    pub(super) fn split(&mut self, pc: Pc, first: Pc, second: Pc) -> Op {
        let fork = self.fork(first, second);
        let has_room = self.fused.tables.len() + self.fused.switches.len() < MOST_TABLES;
        // Only a loop has an edge to a later instruction.
        if first.max(second) < pc {
            return has_room.then(|| self.switch(pc)).flatten().unwrap_or(fork);
        }
        let (body, exit) = (first.max(second), first.min(second));
        let Some(rounds) =
            loops::rounds(self.code, pc, body, exit, body == first).filter(|_| has_room)
        else {
            return fork;
        };
        self.fused
            .tables
            .push(std::array::from_fn(|byte| rounds.bytes.holds(byte as u8)));
        Op::Scan(Scan {
            table: self.fused.tables.len() as u32 - 1,
            unless: rounds.unless,
            shorten: if rounds.can_leave {
                self.shorten(exit)
            } else {
                Inst::FAIL
            },
            next: self.append(fork),
        })
    }

    pub(super) fn ways(&mut self, first: Pc, second: Pc) -> u32 {
        let firsts = [first, second].map(|pc| self.code.firsts(pc));
        if self.fused.ways.len() >= MOST_WAYS {
            return self.ways.get(&firsts).copied().unwrap_or(0);
        }
        *self.ways.entry(firsts).or_insert_with(|| {
            let mut ways = [0; 257];
            for (firsts, way) in firsts.into_iter().zip([Ways::FIRST, Ways::SECOND]) {
                firsts.indices().for_each(|index| ways[index] |= way);
            }
            self.fused.ways.push(Ways(by_byte(ways)));
            self.fused.ways.len() as u32 - 1
        })
    }

    pub(super) fn fork(&mut self, first: Pc, second: Pc) -> Op {
        Op::Fork(Fork {
            first: self.go(first),
            second: self.go(second),
            ways: self.ways(first, second),
        })
    }

    /// For a chain of choices, the first alternative that each byte allows: directly if it is the
    /// only one, or else through a fork.
    pub(super) fn switch(&mut self, mut pc: Pc) -> Option<Op> {
        let mut chain = Vec::new();
        while let Inst::Split { first, second } = self.code.inst(pc)
            && first.max(second) < self.code.landing(pc)
            && chain.len() < 256
        {
            chain.push((first, second));
            pc = second;
        }
        (chain.len() + 1 >= LEAST_SWITCHED).then_some(())?;
        let (mut table, mut left) = ([Inst::FAIL; 257], Firsts::ALL);
        for (first, second) in chain.into_iter().chain([(pc, Inst::FAIL)]) {
            let allowed = self.code.firsts(first).and(left);
            left = left.without(allowed);
            let shared = allowed.and(self.code.firsts(second));
            let mut fill =
                |bytes: Firsts, target: Pc| bytes.indices().for_each(|index| table[index] = target);
            fill(allowed, self.go(first));
            if shared != Firsts::NONE {
                let fork = self.fork(first, second);
                fill(shared, self.append(fork));
            }
        }
        self.fused.switches.push(by_byte(table));
        Some(Op::Switch {
            table: self.fused.switches.len() as u32 - 1,
        })
    }
}
