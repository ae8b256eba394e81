//! The one place that sees findings in order, and so decides what is shown and what is returned.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use rgrefs::Regex;

use super::console::{Console, Status};
use super::edit::Editor;
use super::json::JsonPrinter;
use super::lines::LinePrinter;
use super::messages::{self, SlowRecord};
use super::notes::{FileNote, NoteCounts};
use super::printer::Printer;
use super::selector::{CurrentInput, Selector};
use super::settings::{BinaryReport, Mode, OutputSettings, Statistics, Verbosity};
use super::tally::InputTally;
use super::totals::Totals;
use crate::input::{Binary, Failure, Input, Records, truncation};
use crate::search::{Findings, Limit};

const PROGRESS_AFTER: Duration = Duration::from_secs(2);
const NOTE_AFTER: Duration = Duration::from_secs(10);

/// What the report wants next.
pub enum Demand {
    More,
    /// The present input has been closed.
    NextInput,
    Nothing,
}

pub struct Report {
    settings: &'static OutputSettings,
    console: Console,
    printer: Box<dyn Printer>,
    /// `None` between inputs.
    open: Option<CurrentInput>,
    /// A record has been selected for showing, so the next group of lines needs a separator.
    grouped: bool,
    failed: bool,
    /// An input has what the search is for.
    found: bool,
    started: Instant,
    notes: NoteCounts,
    has_noted_slowness: bool,
    totals: Totals,
}

impl Report {
    pub fn new(
        settings: &'static OutputSettings,
        records: &'static Records,
        regex: &'static Regex,
        mut console: Console,
    ) -> Report {
        if settings.line_buffered {
            console.write_lines_singly();
        }
        Report {
            settings,
            console,
            printer: if let Some(edit) = settings.edit {
                Box::new(Editor::new(settings, edit))
            } else if settings.mode == Mode::Json || settings.stats == Some(Statistics::Json) {
                Box::new(JsonPrinter::new(settings, regex))
            } else {
                Box::new(LinePrinter::new(settings, records))
            },
            open: None,
            grouped: false,
            failed: false,
            found: false,
            started: Instant::now(),
            notes: NoteCounts::default(),
            has_noted_slowness: false,
            totals: Totals::default(),
        }
    }

    /// Reports the next findings of `input`.
    pub fn print(&mut self, input: &Input, findings: &Arc<Findings>) -> Result<Demand> {
        let (settings, mut open) = (self.settings, self.resume(input));
        let start = open.tally.enter(findings);
        self.totals.add_stages(&findings.stages);
        let printed_from = findings.chunk().filter(|_| settings.mode.shows_records());
        self.console.begin_printing_from(printed_from);
        self.selector(input, &mut open).take(findings, start);
        if !self.console.end_printing_from() {
            return self.settle(input, open, Err(truncation()));
        }
        open.tally.selected += findings.counted as u64;
        open.tally.selected_lines += findings.counted as u64;

        let (satisfied, is_full) = (open.is_satisfied(settings), open.is_full(settings));
        let tally = &mut open.tally;
        let skipped = tally.is_skipped(input) && !findings.is_partial;
        let keeps_selected = settings.mode == Mode::Json
            || settings.binary == BinaryReport::Inline && settings.mode == Mode::Lines;
        if skipped && !is_full && !keeps_selected {
            // GNU grep forgets what it has selected when it comes to skip a file.
            tally.selected = 0;
        }
        if satisfied {
            tally.cut_short();
        }
        if satisfied || skipped || tally.withheld || findings.conclusive {
            let malformed = findings.malformed.filter(|_| !satisfied);
            let ending = malformed.map_or(Ok(()), |(line, reason)| {
                let line = start.lines + line as u64 + 1;
                Err(io::Error::other(format!("line {line}: {reason}")))
            });
            return self.settle(input, open, ending);
        }
        if input.live {
            self.note_encoding(input, tally);
        }
        self.open = Some(open);
        self.console.pause(input.live)?;
        Ok(Demand::More)
    }

    /// Ends an input that has been read to its end, or as far as it can be.
    pub fn close(&mut self, input: &Input, ending: io::Result<()>) -> Result<Demand> {
        let open = self.resume(input);
        if self.settings.advises() {
            FileNote::at_end_of(input).for_each(|note| self.note(input, note));
        }
        self.settle(input, open, ending)
    }

    /// Prints the names of files that would be searched.
    pub fn list(&mut self, names: &[Vec<u8>]) -> Result<Demand> {
        self.found |= !names.is_empty();
        if self.found && self.settings.mode == (Mode::Files { quiet: true }) {
            return Ok(Demand::Nothing);
        }
        for name in names {
            self.printer.name(name, &mut self.console);
        }
        self.console.pause(false).map(|()| Demand::More)
    }

    pub fn fail(&mut self, failure: &Failure) -> Result<()> {
        self.failed |= !failure.harmless;
        if self.settings.verbosity >= Verbosity::UnreadableInputs {
            self.console.tell(&failure.name, &failure.reason);
        }
        self.console.pause(false)
    }

    /// Reports an input that has been opened and cannot be read.
    pub fn fail_input(&mut self, input: &Input, error: &io::Error) -> Result<()> {
        let mut failure = Failure::new(&input.name, error);
        if self.settings.advises() && error.kind() == io::ErrorKind::IsADirectory {
            failure.reason += messages::DIRECTORY_ADVICE;
        }
        self.fail(&failure)
    }

    /// Counts records for the stages that settled them, where no findings do.
    pub fn add_stages(&mut self, stages: &[(&'static str, u64)]) {
        self.totals.add_stages(stages);
    }

    pub fn has_failed(&self) -> bool {
        self.failed
    }

    pub fn has_unwritten(&self) -> bool {
        self.console.has_unwritten()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.console.flush()
    }

    /// Says that the inputs cannot be searched as one text, since with this one they pass a limit.
    pub fn refuse_to_join(&mut self, input: &Input, limit: Limit) {
        self.totals.undecided += 1;
        (self.console).tell(
            &input.name,
            messages::too_much_to_join(limit, self.settings),
        );
    }

    /// How long writes have had to wait for the reader of the output.
    pub fn time_blocked(&self) -> Duration {
        self.console.time_blocked()
    }

    /// Keeps the user informed about the next record of `input`, which is taking its time.
    pub fn watch(&mut self, input: &Input, slow: &SlowRecord<'_>) {
        let (settings, elapsed) = (self.settings, slow.progress.elapsed);
        let line = (self.open.as_ref()).map_or(0, |open| open.tally.position.lines) + 1;
        if elapsed > NOTE_AFTER && settings.advises() && !self.has_noted_slowness {
            self.has_noted_slowness = true;
            let note = messages::slow(line, slow, settings);
            match settings.format.scope.across {
                true => self.console.tell(b"note", note),
                false => self.console.tell(&input.name, format!("note: {note}")),
            }
        }
        if elapsed > PROGRESS_AFTER {
            let progress = || messages::progress(&input.name, line, slow, settings.format.scope);
            self.console.show_progress(progress);
        }
    }

    pub fn finish(&mut self) -> Result<Status> {
        self.printer.finish(&mut self.console);
        if let Some(edits) = self.printer.edits() {
            (self.found, self.failed) = (edits.has_changed, self.failed || edits.has_failed);
        }
        self.notes.finish(&mut self.console);
        if self.settings.status.needs_input && self.totals.inputs == 0 {
            self.fail(&Failure::new(b".", &io::Error::other(messages::NO_INPUT)))?;
        }
        match self.settings.stats {
            Some(Statistics::Stages) => self.console.say(self.totals.to_string().as_bytes()),
            Some(Statistics::Matches) => {
                let printed = if self.settings.mode == Mode::Lines {
                    self.console.printed()
                } else {
                    0
                };
                let totals = self.totals.of_matches(printed, self.started.elapsed());
                self.console.put(totals.as_bytes());
            }
            Some(Statistics::Json) | None => {}
        }
        self.console.flush()?;
        let trouble = self.failed || self.totals.undecided > 0;
        // Under -q a match outweighs an error elsewhere, but a check must not hide one.
        let is_check = self.settings.status.is_check;
        let is_answered = self.found && self.settings.mode == Mode::Quiet && !is_check;
        Ok(match self.found != is_check {
            _ if trouble && !is_answered => Status::Trouble,
            true => Status::Found,
            false => Status::NotFound,
        })
    }

    fn resume(&mut self, input: &Input) -> CurrentInput {
        self.console.erase_progress();
        (self.open.take()).unwrap_or_else(|| CurrentInput::new(input, self.settings))
    }

    fn selector<'r>(&'r mut self, input: &'r Input, open: &'r mut CurrentInput) -> Selector<'r> {
        Selector {
            settings: self.settings,
            input,
            open,
            printer: &mut *self.printer,
            console: &mut self.console,
            grouped: &mut self.grouped,
        }
    }

    fn note(&mut self, input: &Input, note: FileNote) {
        self.notes.give(&input.name, note, &mut self.console);
    }

    fn note_encoding(&mut self, input: &Input, tally: &mut InputTally) {
        if let (Some(offset), None, None) =
            (tally.invalid_utf8.take(), tally.nul, input.compression)
        {
            self.note(input, FileNote::InvalidUtf8 { offset });
        }
    }

    /// Says what is left to say about an input, and leaves it as the next reader expects it.
    fn settle(
        &mut self,
        input: &Input,
        mut open: CurrentInput,
        ending: io::Result<()>,
    ) -> Result<Demand> {
        let (settings, mode) = (self.settings, self.settings.mode);
        self.selector(input, &mut open).break_off();
        let counted_out = settings.quota.leaves_rest && open.is_full(settings);
        let mut tally = open.tally;
        if settings.binary != BinaryReport::Inline && input.binary == Binary::Withhold {
            if tally.withheld || tally.has_hidden_lines && tally.selected > 0 && tally.nul.is_none()
            {
                self.console.tell(&input.name, messages::BINARY_MATCH);
            } else if tally.has_hidden_lines {
                self.console.tell(&input.name, messages::BINARY_WITHHELD);
            }
        }
        self.note_encoding(input, &mut tally);
        match input.compression {
            Some(format) if settings.advises() && input.binary != Binary::Skip => {
                self.note(input, FileNote::Compressed(format));
            }
            None if tally.carriage_returns && tally.position.lines == 0 && tally.nul.is_none() => {
                self.note(input, FileNote::OnlyCarriageReturns);
            }
            _ => {}
        }
        if let Some(format) = input.unread_sequences.filter(|_| settings.advises()) {
            self.note(input, FileNote::Sequences(format));
        }

        self.found |= (tally.selected > 0) != settings.status.seeks_unmatched;
        let over = mode == Mode::Quiet && self.found && !settings.totals_matches();
        let ending = ending.and_then(|()| match mode {
            Mode::Names { .. } | Mode::Quiet if input.live => Ok(()),
            Mode::Names { .. } | Mode::Quiet => input.leave(None),
            _ => input.leave(counted_out.then_some(tally.selected_end)),
        });
        if let Err(error) = ending {
            tally.is_broken_off = true;
            self.fail_input(input, &error)?;
        }

        self.printer.close(input, &tally, &mut self.console);
        self.totals.add_input(&tally);
        self.console.pause(false)?;
        Ok(if over {
            Demand::Nothing
        } else {
            Demand::NextInput
        })
    }
}
