//! The sums over all inputs, for the exit status and `--stats`.

use std::fmt;

use super::tally::InputTally;

#[derive(Default)]
pub struct Totals {
    inputs: u64,
    bytes: u64,
    records: u64,
    pub selected: u64,
    pub undecided: u64,
    stages: Vec<(&'static str, u64)>,
}

impl Totals {
    pub fn add_input(&mut self, tally: &InputTally) {
        self.inputs += 1;
        self.bytes += tally.position.offset;
        self.records += tally.position.records;
        self.selected += tally.selected;
        self.undecided += tally.undecided;
    }

    pub fn add_stages(&mut self, stages: &[(&'static str, u64)]) {
        for &(stage, settled) in stages {
            match self.stages.iter_mut().find(|(known, _)| *known == stage) {
                Some((_, total)) => *total += settled,
                None => self.stages.push((stage, settled)),
            }
        }
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "files searched: {}", self.inputs)?;
        writeln!(out, "bytes searched: {}", self.bytes)?;
        writeln!(out, "records searched: {}", self.records)?;
        writeln!(out, "records selected: {}", self.selected)?;
        writeln!(out, "records undecided: {}", self.undecided)?;
        let later: u64 = self.stages.iter().map(|(_, settled)| settled).sum();
        let filtered = self.records.saturating_sub(later + self.undecided);
        for (stage, settled) in [("chunk filter", filtered)].iter().chain(&self.stages) {
            writeln!(out, "settled by {stage}: {settled}")?;
        }
        Ok(())
    }
}
