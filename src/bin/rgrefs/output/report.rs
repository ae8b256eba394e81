//! The one place that sees findings in order, and so decides what is shown and what is returned.

use std::io;
use std::sync::Arc;

use anyhow::Result;

use super::account::{Account, Placed, Position};
use super::console::{Console, Status};
use super::context::{Held, Surroundings};
use super::json::JsonPrinter;
use super::lines::LinePrinter;
use super::messages;
use super::printer::{Printer, Role};
use super::settings::{Mode, Settings};
use super::totals::Totals;
use crate::input::{Binary, Failure, Input, Records};
use crate::search::{Findings, Verdict};

/// What the report wants next.
pub enum Demand {
    More,
    /// The present input has been closed.
    NextInput,
    Nothing,
}

pub struct Report {
    settings: &'static Settings,
    console: Console,
    printer: Box<dyn Printer>,
    /// `None` between inputs.
    open: Option<Open>,
    /// A record has been selected for showing, so the next group of lines needs a separator.
    grouped: bool,
    failed: bool,
    totals: Totals,
}

/// The input that is being reported.
struct Open {
    account: Account,
    surroundings: Surroundings,
    /// The ordinal of the record that would follow on from the last one shown.
    adjoining: Option<u64>,
}

impl Report {
    pub fn new(
        settings: &'static Settings,
        records: &'static Records,
        mut console: Console,
    ) -> Report {
        if settings.line_buffered {
            console.write_lines_singly();
        }
        let layout = &settings.layout;
        Report {
            settings,
            console,
            printer: match settings.mode {
                Mode::Json => Box::new(JsonPrinter::new(layout.template.as_ref())),
                mode => Box::new(LinePrinter::new(mode, layout, records)),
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
        let start = open.account.enter(findings);
        self.totals.add_stages(&findings.stages);
        for index in 0..findings.kept() {
            if !self.consider(input, &mut open, findings, start, index) {
                break;
            }
        }
        let account = &mut open.account;
        account.selected += findings.counted as u64;

        let satisfied =
            self.is_full(account) && !open.surroundings.trails(account.position.records);
        let skipped = account.nul.is_some() && input.binary == Binary::Skip;
        if skipped && !self.is_full(account) && self.settings.mode != Mode::Json {
            // GNU grep forgets what it has selected when it comes to skip a file.
            account.selected = 0;
        }
        if satisfied {
            account.cut_short();
        }
        if satisfied || skipped || account.withheld || findings.conclusive {
            return self.settle(input, open.account, Ok(()));
        }
        if input.live {
            self.note_encoding(input, account);
        }
        self.open = Some(open);
        self.console.pause(input.live)?;
        Ok(Demand::More)
    }

    /// Ends an input that has been read to its end, or as far as it can be.
    pub fn close(&mut self, input: &Input, ending: io::Result<()>) -> Result<Demand> {
        let account = self.resume(input).account;
        self.settle(input, account, ending)
    }

    pub fn complain(&mut self, failure: &Failure) -> Result<()> {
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
            .map_or(0, |open| open.account.position.lines)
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

    fn resume(&mut self, input: &Input) -> Open {
        self.console.erase_progress();
        self.open.take().unwrap_or_else(|| Open {
            account: Account::open(input),
            surroundings: Surroundings::new(self.settings.context),
            adjoining: None,
        })
    }

    fn is_full(&self, account: &Account) -> bool {
        (self.settings.max_count).is_some_and(|most| account.selected >= most)
    }

    /// Deals with one record, and says whether later ones can matter.
    #[inline]
    fn consider(
        &mut self,
        input: &Input,
        open: &mut Open,
        findings: &Arc<Findings>,
        start: Position,
        index: usize,
    ) -> bool {
        let placed = start.place(findings, index);
        let (full, shows) = (
            self.is_full(&open.account),
            self.settings.mode.shows_records(),
        );
        let binary = placed.offset >= open.account.binary_from && input.binary == Binary::Withhold;
        match placed.record.verdict {
            _ if full && !open.surroundings.trails(placed.ordinal) => return false,
            Verdict::Undecided(limit) if !full => {
                open.account.undecided += 1;
                let message = messages::undecided(placed.line, limit, self.settings);
                self.console.tell(&input.name, message);
            }
            Verdict::Selected if !full => {
                open.account.selected += 1;
                open.account.selected_end = placed.end();
                open.account.used = (placed.end(), placed.ordinal + 1);
                if shows && binary {
                    (open.account.withheld, self.grouped) = (true, true);
                    return false;
                } else if shows {
                    if self.settings.context.is_some() {
                        for held in open.surroundings.select(placed.ordinal) {
                            self.show(input, &held.placed(), Role::Context, &mut open.adjoining);
                        }
                    }
                    self.show(input, &placed, Role::Selected, &mut open.adjoining);
                }
            }
            // A record that was too long to hold has no text.
            _ if binary || placed.record.text.is_empty() => {}
            _ if open.surroundings.trails(placed.ordinal) => {
                open.account.used = (placed.end(), placed.ordinal + 1);
                self.show(input, &placed, Role::Context, &mut open.adjoining);
            }
            _ => open.surroundings.hold(Held {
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
        role: Role,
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

    fn note_encoding(&mut self, input: &Input, account: &mut Account) {
        if let (Some(offset), None) = (account.invalid_utf8.take(), account.nul) {
            self.console
                .tell(&input.name, messages::invalid_utf8(offset));
        }
    }

    /// Says what is left to say about an input, and leaves it as the next reader expects it.
    fn settle(
        &mut self,
        input: &Input,
        mut account: Account,
        ending: io::Result<()>,
    ) -> Result<Demand> {
        let mode = self.settings.mode;
        if account.withheld {
            self.console.tell(&input.name, messages::BINARY_MATCH);
        }
        self.note_encoding(input, &mut account);
        if account.carriage_returns && account.position.lines == 0 && account.nul.is_none() {
            self.console
                .tell(&input.name, messages::ONLY_CARRIAGE_RETURNS);
        }

        let counted_out = self.settings.counts_out && self.is_full(&account);
        let over = mode == Mode::Quiet && account.selected > 0;
        let ending = ending.and_then(|()| match mode {
            Mode::Names { .. } | Mode::Quiet if input.live => Ok(()),
            Mode::Names { .. } | Mode::Quiet => input.leave(None),
            _ => input.leave(counted_out.then_some(account.selected_end)),
        });
        if let Err(error) = ending {
            self.complain(&Failure::new(&input.name, &error))?;
        }

        self.printer.close(input, &account, &mut self.console);
        self.totals.add_input(&account);
        self.console.pause(false)?;
        Ok(if over {
            Demand::Nothing
        } else {
            Demand::NextInput
        })
    }
}
