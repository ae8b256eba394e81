//! The sums over all inputs, for the exit status and `--stats`.

use std::fmt;
use std::time::Duration;

use super::tally::InputTally;

#[derive(Default)]
pub struct Totals {
    pub inputs: u64,
    inputs_with_match: u64,
    time: Duration,
    matches: u64,
    selected_lines: u64,
    bytes: u64,
    records: u64,
    selected: u64,
    pub undecided: u64,
    stages: Vec<(&'static str, u64)>,
}

impl Totals {
    pub fn add_input(&mut self, tally: &InputTally) {
        self.inputs += 1;
        self.inputs_with_match += u64::from(tally.selected > 0);
        self.time += tally.started.elapsed();
        self.matches += tally.matches;
        self.selected_lines += tally.selected_lines;
        self.bytes += tally.position.offset;
        self.records += tally.position.records;
        self.selected += tally.selected;
        self.undecided += tally.undecided;
    }

    /// The totals in ripgrep's words, after `printed` bytes of output and `elapsed` time.
    pub fn of_matches(&self, printed: u64, elapsed: Duration) -> String {
        format!(
            "\n{} matches\n{} matched lines\n{} files contained matches\n{} files searched\n\
             {printed} bytes printed\n{} bytes searched\n{:.6} seconds spent searching\n\
             {:.6} seconds total\n",
            self.matches,
            self.selected_lines,
            self.inputs_with_match,
            self.inputs,
            self.bytes,
            self.time.as_secs_f64(),
            elapsed.as_secs_f64(),
        )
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
