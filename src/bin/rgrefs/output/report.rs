//! The one place that sees findings in order, and so decides what is shown and what is returned.

use std::io;
use std::sync::Arc;

use anyhow::Result;

use super::console::{Console, Status};
use super::context::{ContextWindow, Held};
use super::json::JsonPrinter;
use super::lines::LinePrinter;
use super::messages;
use super::printer::{LineRole, Printer};
use super::settings::{Mode, OutputSettings};
use super::tally::{InputTally, Placed, Position};
use super::totals::Totals;
use crate::input::{Binary, Failure, Input, Records};
use crate::search::{Findings, Selection};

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
    totals: Totals,
}

/// The input that is being reported.
struct CurrentInput {
    tally: InputTally,
    window: ContextWindow,
    /// The ordinal of the record that would follow on from the last one shown.
    adjoining: Option<u64>,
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
        let format = &settings.format;
        Report {
            settings,
            console,
            printer: match settings.mode {
                Mode::Json => Box::new(JsonPrinter::new(format.template.as_ref())),
                mode => Box::new(LinePrinter::new(mode, format, records)),
            },
            open: None,
            grouped: false,
            failed: false,
            totals: Totals::default(),
        }
    }

    /// Reports the next chunk of `input`.
    pub fn print(&mut self, input: &Input, findings: &Arc<Findings>) -> Result<Demand> {
        let mut open = self.resume(input);
        let start = open.tally.enter(findings);
        self.totals.add_stages(&findings.stages);
        for index in 0..findings.kept() {
            if !self.consider(input, &mut open, findings, start, index) {
                break;
            }
        }
        let tally = &mut open.tally;
        tally.selected += findings.counted as u64;

        let satisfied = self.is_full(tally) && !open.window.trails(tally.position.records);
        let skipped = tally.nul.is_some() && input.binary == Binary::Skip;
        if skipped && !self.is_full(tally) && self.settings.mode != Mode::Json {
            // GNU grep forgets what it has selected when it comes to skip a file.
            tally.selected = 0;
        }
        if satisfied {
            tally.cut_short();
        }
        if satisfied || skipped || tally.withheld || findings.conclusive {
            return self.settle(input, open.tally, Ok(()));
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
        self.settle(input, tally, ending)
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
        if self.settings.stats {
            self.console.say(self.totals.to_string().as_bytes());
        }
        self.console.flush()?;
        let trouble = self.failed || self.totals.undecided > 0;
        Ok(match (self.totals.selected > 0, trouble) {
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
        })
    }

    fn is_full(&self, tally: &InputTally) -> bool {
        (self.settings.max_count).is_some_and(|most| tally.selected >= most)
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
        let placed = start.place(findings, index);
        let (full, shows) = (
            self.is_full(&open.tally),
            self.settings.mode.shows_records(),
        );
        let binary = placed.offset >= open.tally.binary_from && input.binary == Binary::Withhold;
        match placed.record.selection {
            _ if full && !open.window.trails(placed.ordinal) => return false,
            Selection::Undecided(limit) if !full => {
                open.tally.undecided += 1;
                let message = messages::undecided(placed.line, limit, self.settings);
                self.console.tell(&input.name, message);
            }
            Selection::Selected if !full => {
                open.tally.selected += 1;
                open.tally.selected_end = placed.end();
                open.tally.used = (placed.end(), placed.ordinal + 1);
                if shows && binary {
                    (open.tally.withheld, self.grouped) = (true, true);
                    return false;
                } else if shows {
                    if self.settings.context.is_some() {
                        for held in open.window.select(placed.ordinal) {
                            self.show(
                                input,
                                &held.placed(),
                                LineRole::Context,
                                &mut open.adjoining,
                            );
                        }
                    }
                    self.show(input, &placed, LineRole::Selected, &mut open.adjoining);
                }
            }
            // A record that was too long to hold has no text.
            _ if binary || placed.record.text.is_empty() => {}
            _ if open.window.trails(placed.ordinal) => {
                open.tally.used = (placed.end(), placed.ordinal + 1);
                self.show(input, &placed, LineRole::Context, &mut open.adjoining);
            }
            _ => open.window.hold(Held {
                findings: Arc::clone(findings),
                start,
                index,
            }),
        }
        true
    }

    #[inline]
    fn show(
        &mut self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        adjoining: &mut Option<u64>,
    ) {
        if self.settings.context.is_some() {
            if self.grouped && *adjoining != Some(placed.ordinal) {
                self.printer.gap(&mut self.console);
            }
            (self.grouped, *adjoining) = (true, Some(placed.ordinal + 1));
        }
        self.printer.record(input, placed, role, &mut self.console);
    }

    fn note_encoding(&mut self, input: &Input, tally: &mut InputTally) {
        if let (Some(offset), None) = (tally.invalid_utf8.take(), tally.nul) {
            self.console
                .tell(&input.name, messages::invalid_utf8(offset));
        }
    }

    /// Says what is left to say about an input, and leaves it as the next reader expects it.
    fn settle(
        &mut self,
        input: &Input,
        mut tally: InputTally,
        ending: io::Result<()>,
    ) -> Result<Demand> {
        let mode = self.settings.mode;
        if tally.withheld {
            self.console.tell(&input.name, messages::BINARY_MATCH);
        }
        self.note_encoding(input, &mut tally);
        if tally.carriage_returns && tally.position.lines == 0 && tally.nul.is_none() {
            self.console
                .tell(&input.name, messages::ONLY_CARRIAGE_RETURNS);
        }

        let counted_out = self.settings.counts_out && self.is_full(&tally);
        let over = mode == Mode::Quiet && tally.selected > 0;
        let ending = ending.and_then(|()| match mode {
            Mode::Names { .. } | Mode::Quiet if input.live => Ok(()),
            Mode::Names { .. } | Mode::Quiet => input.leave(None),
            _ => input.leave(counted_out.then_some(tally.selected_end)),
        });
        if let Err(error) = ending {
            self.fail(&Failure::new(&input.name, &error))?;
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
