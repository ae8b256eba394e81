//! The one place that sees findings in order, and so decides what is shown and what is returned.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use memchr::memchr;

use super::console::{Console, Status};
use super::context::{ContextWindow, Held};
use super::json::JsonPrinter;
use super::lines::LinePrinter;
use super::messages;
use super::notes::{FileNote, NoteCounts};
use super::printer::{LineRole, Printer};
use super::settings::{Mode, OutputSettings, Statistics};
use super::tally::{InputTally, Placed, Position};
use super::totals::Totals;
use crate::input::{Binary, Failure, Input, NulRule, Records};
use crate::search::{Context, Findings, Selection};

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
    totals: Totals,
}

/// The input that is being reported.
struct CurrentInput {
    tally: InputTally,
    window: ContextWindow,
    /// The ordinal of the record that would follow on from the last one shown.
    adjoining: Option<u64>,
    /// No later record matters.
    stopped: bool,
}

impl Report {
    pub fn new(
        settings: &'static OutputSettings,
        records: &'static Records,
        mut console: Console,
    ) -> Report {
        if settings.line_buffered {
            console.write_lines_singly();
        }
        Report {
            settings,
            console,
            printer: if settings.mode == Mode::Json || settings.stats == Some(Statistics::Json) {
                Box::new(JsonPrinter::new(settings))
            } else {
                Box::new(LinePrinter::new(settings, records))
            },
            open: None,
            grouped: false,
            failed: false,
            found: false,
            started: Instant::now(),
            notes: NoteCounts::default(),
            totals: Totals::default(),
        }
    }

    /// Reports the next chunk of `input`.
    pub fn print(&mut self, input: &Input, findings: &Arc<Findings>) -> Result<Demand> {
        let mut open = self.resume(input);
        let start = open.tally.enter(findings);
        self.totals.add_stages(&findings.stages);
        if self.shows_all_selected(input, &open.tally) && findings.are_all_selected() {
            for index in 0..findings.kept() {
                self.count(&start.place(findings, index), &mut open.tally);
            }
            (self.printer).records(input, findings, start, &mut self.console);
        } else {
            for index in 0..findings.kept() {
                if !self.consider(input, &mut open, findings, start, index) {
                    break;
                }
            }
        }
        let tally = &mut open.tally;
        tally.selected += findings.counted as u64;
        tally.selected_lines += findings.counted as u64;

        let satisfied =
            open.stopped || self.is_full(tally) && !open.window.trails(tally.position.records);
        let skipped = tally.is_skipped(input);
        let keeps_selected = self.settings.mode == Mode::Json
            || self.settings.reports_binary_inline && self.settings.mode == Mode::Lines;
        if skipped && !self.is_full(tally) && !keeps_selected {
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
            return self.settle(input, open.tally, ending);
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
        let tally = self.resume(input).tally;
        if self.settings.advises {
            FileNote::at_end_of(input).for_each(|note| self.note(input, note));
        }
        self.settle(input, tally, ending)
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
        if !self.settings.silent {
            self.console.tell(&failure.name, &failure.reason);
        }
        self.console.pause(false)
    }

    pub fn has_unwritten(&self) -> bool {
        self.console.has_unwritten()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.console.flush()
    }

    /// Shows how far the search of the next record of `input` has come.
    pub fn show_progress(&mut self, input: &Input, share: f64) {
        let line = self
            .open
            .as_ref()
            .map_or(0, |open| open.tally.position.lines)
            + 1;
        (self.console).show_progress(|| messages::progress(&input.name, line, share));
    }

    pub fn finish(&mut self) -> Result<Status> {
        self.printer.finish(&mut self.console);
        self.notes.finish(&mut self.console);
        if self.settings.needs_input && self.totals.inputs == 0 {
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
        Ok(match (self.found, trouble) {
            (true, _) if self.settings.mode == Mode::Quiet => Status::Found,
            (_, true) => Status::Trouble,
            (true, false) => Status::Found,
            (false, false) => Status::NotFound,
        })
    }

    fn resume(&mut self, input: &Input) -> CurrentInput {
        self.console.erase_progress();
        self.open.take().unwrap_or_else(|| CurrentInput {
            tally: InputTally::open(input),
            window: ContextWindow::new(self.settings.context),
            adjoining: None,
            stopped: false,
        })
    }

    fn is_full(&self, tally: &InputTally) -> bool {
        (self.settings.max_count).is_some_and(|most| tally.selected >= most)
    }

    /// Whether every selected record is shown, whatever it holds, and nothing else is.
    fn shows_all_selected(&self, input: &Input, tally: &InputTally) -> bool {
        let settings = self.settings;
        settings.mode.shows_records()
            && settings.context.is_none()
            && settings.max_count.is_none()
            && !settings.withholds_invalid_utf8
            && input.nul_rule != NulRule::WhenShown
            && tally.binary_from == u64::MAX
    }

    /// Deals with one record, and says whether later ones can matter.
    #[inline]
    fn consider(
        &mut self,
        input: &Input,
        open: &mut CurrentInput,
        findings: &Arc<Findings>,
        start: Position,
        index: usize,
    ) -> bool {
        let (settings, placed) = (self.settings, start.place(findings, index));
        let (full, shows) = (self.is_full(&open.tally), settings.mode.shows_records());
        let selection = placed.record.selection;
        let trails = open.window.trails(placed.ordinal);
        if full && !trails {
            return false;
        }
        if input.nul_rule == NulRule::WhenShown && (trails || selection == Selection::Selected) {
            look_for_nul(input, &placed, &mut open.tally);
        }
        let binary = placed.end() > open.tally.binary_from;
        if binary && input.binary == Binary::Skip {
            return false;
        }
        let binary = binary && input.binary == Binary::Withhold;
        open.stopped = settings.stops_on_rejection
            && open.tally.selected > 0
            && selection == Selection::Rejected;
        match selection {
            Selection::Undecided(limit) if !full => {
                open.tally.undecided += 1;
                let message = messages::undecided(placed.line, limit, settings);
                self.console.tell(&input.name, message);
            }
            Selection::Selected if !full || settings.selects_in_last_context => {
                let follows_selected =
                    open.tally.selected > 0 && open.tally.selected_end == placed.offset;
                self.count(&placed, &mut open.tally);
                if shows && binary {
                    (open.tally.withheld, self.grouped) = (true, true);
                    return false;
                } else if shows {
                    self.show_with_context(input, open, &placed, !full, follows_selected);
                }
            }
            _ if binary => {
                open.tally.has_hidden_lines |= settings.context.is_some_and(Context::is_all)
            }
            // A record that was too long to hold has no text.
            _ if placed.record.text.is_empty() => {}
            _ if trails => {
                open.tally.used = (placed.end(), placed.ordinal + 1);
                self.divide(open, placed.ordinal);
                if !self.show(input, open, &placed, LineRole::Context) {
                    open.window.end_trail();
                }
            }
            _ => open.window.hold(Held {
                findings: Arc::clone(findings),
                start,
                index,
            }),
        }
        !open.stopped
    }

    #[inline(always)]
    fn count(&self, placed: &Placed<'_>, tally: &mut InputTally) {
        let (settings, record) = (self.settings, &placed.record);
        let lines = record.lines as u64;
        tally.selected += if settings.counts_runs { 1 } else { lines };
        tally.selected_lines += lines;
        let counts_matches = matches!(settings.stats, Some(Statistics::Matches | Statistics::Json));
        tally.matches += match settings.mode {
            // Where no record is printed, the totals count one that is selected as a match.
            _ if counts_matches && settings.format.invert && !settings.mode.shows_records() => 1,
            Mode::Count { .. } => settings.format.listed(record.clone()),
            _ => record.spans.len() as u64,
        };
        tally.selected_end = placed.end();
        tally.used = (placed.end(), placed.ordinal + lines);
    }

    /// Shows a selected record, after those that lead up to it if it `has_context`.
    #[inline]
    fn show_with_context(
        &mut self,
        input: &Input,
        open: &mut CurrentInput,
        placed: &Placed<'_>,
        has_context: bool,
        follows_selected: bool,
    ) {
        let settings = self.settings;
        // GNU grep divides only where the context starts, so a withheld line after that leaves no gap.
        let ignores_gaps = settings.withholds_invalid_utf8;
        let mut is_joined = ignores_gaps && settings.format.invert && follows_selected;
        if settings.context.is_some() && has_context {
            let first = (open.window).select(placed.ordinal, placed.record.lines as u64);
            is_joined |= ignores_gaps && open.adjoining >= Some(first);
            while let Some(held) = open.window.release(first) {
                let placed = held.placed();
                if !std::mem::replace(&mut is_joined, ignores_gaps) {
                    self.divide(open, placed.ordinal);
                }
                self.show(input, open, &placed, LineRole::Context);
            }
        }
        if !is_joined {
            self.divide(open, placed.ordinal);
        }
        if !self.show(input, open, placed, LineRole::Selected) {
            open.window.end_trail();
        }
    }

    /// Prints the separator of groups, unless this record is the first or follows the last one shown.
    #[inline]
    fn divide(&mut self, open: &CurrentInput, ordinal: u64) {
        if self.settings.context.is_some() {
            if self.grouped && open.adjoining != Some(ordinal) {
                self.printer.gap(&mut self.console);
            }
            self.grouped = true;
        }
    }

    /// Gives `false` if the record is withheld for not being UTF-8.
    #[inline]
    fn show(
        &mut self,
        input: &Input,
        open: &mut CurrentInput,
        placed: &Placed<'_>,
        role: LineRole,
    ) -> bool {
        if self.settings.withholds_invalid_utf8 && !is_utf8(placed.record.body) {
            return self.show_valid_matches(
                input,
                placed,
                role,
                &mut open.adjoining,
                &mut open.tally,
            );
        }
        open.adjoining = Some(placed.ordinal + placed.record.lines as u64);
        self.printer.record(input, placed, role, &mut self.console);
        true
    }

    /// Of a record that is not UTF-8, `-o` still prints the matches before the first that is not.
    #[cold]
    fn show_valid_matches(
        &mut self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        adjoining: &mut Option<u64>,
        tally: &mut InputTally,
    ) -> bool {
        let record = &placed.record;
        let valid = (record.spans.iter()).take_while(|&span| is_utf8(&record.text[span.clone()]));
        let valid = valid.count();
        let is_whole = self.settings.format.only_matching && valid == record.spans.len();
        if self.settings.format.only_matching {
            let mut placed = placed.clone();
            placed.record.spans = &record.spans[..valid];
            self.printer.record(input, &placed, role, &mut self.console);
        }
        if is_whole {
            *adjoining = Some(placed.ordinal + record.lines as u64);
        }
        tally.has_hidden_lines |= !is_whole;
        is_whole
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
        mut tally: InputTally,
        ending: io::Result<()>,
    ) -> Result<Demand> {
        let (settings, mode) = (self.settings, self.settings.mode);
        if !settings.reports_binary_inline && input.binary == Binary::Withhold {
            if tally.withheld || tally.has_hidden_lines && tally.selected > 0 && tally.nul.is_none()
            {
                self.console.tell(&input.name, messages::BINARY_MATCH);
            } else if tally.has_hidden_lines {
                self.console.tell(&input.name, messages::BINARY_WITHHELD);
            }
        }
        self.note_encoding(input, &mut tally);
        match input.compression {
            Some(format) if settings.advises && input.binary != Binary::Skip => {
                self.note(input, FileNote::Compressed(format));
            }
            None if tally.carriage_returns && tally.position.lines == 0 && tally.nul.is_none() => {
                self.note(input, FileNote::OnlyCarriageReturns);
            }
            _ => {}
        }
        if let Some(format) = input.unread_sequences.filter(|_| settings.advises) {
            self.note(input, FileNote::Sequences(format));
        }

        let counted_out = self.settings.counts_out && self.is_full(&tally);
        self.found |= (tally.selected > 0) != settings.seeks_unmatched;
        let needs_totals = matches!(settings.stats, Some(Statistics::Matches | Statistics::Json));
        let over = mode == Mode::Quiet && self.found && !needs_totals;
        let ending = ending.and_then(|()| match mode {
            Mode::Names { .. } | Mode::Quiet if input.live => Ok(()),
            Mode::Names { .. } | Mode::Quiet => input.leave(None),
            _ => input.leave(counted_out.then_some(tally.selected_end)),
        });
        if let Err(error) = ending {
            let mut failure = Failure::new(&input.name, &error);
            if settings.advises && error.kind() == io::ErrorKind::IsADirectory {
                failure.reason += messages::DIRECTORY_ADVICE;
            }
            self.fail(&failure)?;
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

fn look_for_nul(input: &Input, placed: &Placed<'_>, tally: &mut InputTally) {
    if input.binary != Binary::Text
        && tally.nul.is_none()
        && let Some(at) = memchr(0, placed.record.body)
    {
        (tally.nul, tally.binary_from) = (Some(placed.offset + at as u64), placed.offset);
    }
}

fn is_utf8(text: &[u8]) -> bool {
    simdutf8::basic::from_utf8(text).is_ok()
}
