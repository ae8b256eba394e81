//! Which of an input's records are counted and shown, in their order: `-m`, context, binary files.

use std::sync::Arc;

use memchr::memchr;

use super::console::Console;
use super::context::{ContextWindow, Held};
use super::messages;
use super::printer::{LineRole, Printer};
use super::settings::{BinaryReport, OutputSettings};
use super::tally::{InputTally, Placed, Position};
use crate::input::{Binary, Input, NulRule};
use crate::search::{Context, Findings, Limit, Selection};

/// The input that is being reported.
pub(super) struct CurrentInput {
    pub tally: InputTally,
    window: ContextWindow,
    /// The ordinal of the record that would follow on from the last one shown.
    adjoining: Option<u64>,
    /// No later record matters.
    stopped: bool,
    /// What has been decided about the record whose last part is still to come.
    unfinished: Option<Treatment>,
}

/// What is done with each part of a record.
#[derive(Clone, Copy, Default)]
struct Treatment {
    /// How many of its lines have been counted, if it counts as selected.
    counted_lines: Option<u64>,
    /// The context after it has to follow its last line.
    has_context: bool,
    shown: Option<(LineRole, Shown)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shown {
    Whole,
    /// It is not UTF-8. `-o` still prints the matches before the first that is not.
    ValidMatches,
}

/// Goes through the findings of one chunk.
pub(super) struct Selector<'r> {
    pub settings: &'static OutputSettings,
    pub input: &'r Input,
    pub open: &'r mut CurrentInput,
    pub printer: &'r mut dyn Printer,
    pub console: &'r mut Console,
    /// A record of any input has been selected for showing, so the next group needs a separator.
    pub grouped: &'r mut bool,
}

impl CurrentInput {
    pub(super) fn new(input: &Input, settings: &OutputSettings) -> CurrentInput {
        CurrentInput {
            tally: InputTally::open(input),
            window: ContextWindow::new(settings.context),
            adjoining: None,
            stopped: false,
            unfinished: None,
        }
    }

    pub(super) fn is_full(&self, settings: &OutputSettings) -> bool {
        (settings.quota.most).is_some_and(|most| self.tally.selected >= most)
    }

    /// Whether nothing more of the input would be counted or shown.
    pub(super) fn is_satisfied(&self, settings: &OutputSettings) -> bool {
        let has_enough = self.is_full(settings) && !self.window.trails(self.tally.position.records);
        (self.stopped || has_enough) && self.unfinished.is_none()
    }
}

impl Selector<'_> {
    /// Counts and shows the records of findings whose chunk lies at `start`.
    pub(super) fn take(&mut self, findings: &Arc<Findings>, start: Position) {
        self.printer.expect(findings);
        let sums = (self
            .shows_all_selected()
            .then(|| findings.sums_if_all_selected()))
        .flatten();
        if let (Some((lines, matches)), Some(last)) = (sums, findings.kept().checked_sub(1)) {
            let last = start.place(findings.record(last));
            self.count(&last, (findings.kept() as u64, lines), matches);
            return (self.printer).records(self.input, findings, start, self.console);
        }
        for index in 0..findings.kept() {
            let placed = start.place(findings.record(index));
            if !placed.record.part.is_first {
                self.resume(&placed);
            } else if self.open.stopped || !self.consider(findings, &placed, index) {
                break;
            }
        }
    }

    /// Ends what has been shown of a record whose last part will never come.
    pub(super) fn break_off(&mut self) {
        if (self.open.unfinished.take()).is_some_and(|treatment| treatment.shown.is_some()) {
            self.printer.break_off(self.console);
        }
    }

    /// Whether every selected record is shown, whatever it holds, and nothing else is.
    fn shows_all_selected(&self) -> bool {
        let settings = self.settings;
        settings.mode.shows_records()
            && settings.context.is_none()
            && settings.quota.most.is_none()
            && settings.binary != BinaryReport::MessageForInvalidUtf8
            && self.input.nul_rule != NulRule::WhenShown
            && self.open.tally.binary_from == u64::MAX
    }

    /// Deals with a record or its first part, and says whether later ones can matter.
    #[inline]
    fn consider(&mut self, findings: &Arc<Findings>, placed: &Placed<'_>, index: usize) -> bool {
        let (settings, input, selection) = (self.settings, self.input, placed.record.selection);
        let (full, shows) = (self.open.is_full(settings), settings.mode.shows_records());
        let trails = self.open.window.trails(placed.ordinal);
        if full && !trails {
            return false;
        }
        let tally = &mut self.open.tally;
        if input.nul_rule == NulRule::WhenShown && (trails || selection == Selection::Selected) {
            look_for_nul(input, placed, tally);
        }
        let binary = placed.end() > tally.binary_from;
        if binary && input.binary == Binary::Skip {
            return false;
        }
        let binary = binary && input.binary == Binary::Withhold;
        self.open.stopped = settings.quota.ends_on_rejection
            && tally.selected > 0
            && selection == Selection::Rejected;
        let mut treatment = Treatment::default();
        match selection {
            Selection::Undecided(limit) if !full => self.tell_undecided(placed, limit),
            Selection::Selected if !full || settings.quota.selects_in_last_context => {
                let follows_selected = tally.selected > 0 && tally.selected_end == placed.offset;
                let lines = placed.record.lines as u64;
                self.count(placed, (1, lines), placed.record.matches as u64);
                if shows && binary {
                    (self.open.tally.withheld, *self.grouped) = (true, true);
                    return false;
                } else if shows {
                    treatment.has_context = settings.context.is_some() && !full;
                    self.lead_up_to(placed, treatment.has_context, follows_selected);
                    treatment.shown = self.show_in_trail(placed, LineRole::Selected);
                }
                treatment.counted_lines = Some(lines);
            }
            _ if binary => tally.has_hidden_lines |= settings.context.is_some_and(Context::is_all),
            // A record that was too long to hold has no text.
            _ if placed.record.text.is_empty() => {}
            _ if trails => {
                tally.used = (placed.end(), placed.ordinal + 1);
                self.divide(placed.ordinal);
                treatment.shown = self.show_in_trail(placed, LineRole::Context);
            }
            _ => self.open.window.hold(Held {
                findings: Arc::clone(findings),
                start: placed.start,
                index,
            }),
        }
        self.open.unfinished = (!placed.record.part.is_last).then_some(treatment);
        true
    }

    /// Treats a later part of a record as its first was treated.
    #[cold]
    fn resume(&mut self, placed: &Placed<'_>) {
        let record = &placed.record;
        if let Selection::Undecided(limit) = record.selection {
            self.break_off();
            return self.tell_undecided(placed, limit);
        }
        let Some(mut treatment) = self.open.unfinished.take() else {
            return;
        };
        let lines = record.lines as u64;
        if let Some(counted) = treatment.counted_lines.as_mut() {
            let more = lines - std::mem::replace(counted, lines);
            self.count(placed, (0, more), record.matches as u64);
        }
        if treatment.has_context {
            self.open.window.select(placed.ordinal, lines);
        }
        if let Some((role, shown)) = treatment.shown {
            treatment.shown = self.show_part(placed, role, shown);
        }
        self.open.unfinished = (!record.part.is_last).then_some(treatment);
    }

    #[cold]
    fn tell_undecided(&mut self, placed: &Placed<'_>, limit: Limit) {
        self.open.tally.undecided += 1;
        let message = messages::undecided(placed, limit, self.settings);
        self.console.tell(&self.input.name, message);
    }

    /// Counts so many selected records with their lines and their matches, up to the `last`.
    #[inline(always)]
    fn count(&mut self, last: &Placed<'_>, (records, lines): (u64, u64), matches: u64) {
        let (settings, tally) = (self.settings, &mut self.open.tally);
        tally.selected += if settings.quota.counts_runs {
            records
        } else {
            lines
        };
        tally.selected_lines += lines;
        // Where no record is printed, the totals count one that is selected as a match.
        let counts_records =
            settings.totals_matches() && settings.format.invert && !settings.mode.shows_records();
        tally.matches += if counts_records { records } else { matches };
        tally.selected_end = last.end();
        tally.used = (last.end(), last.ordinal + last.record.lines as u64);
    }

    /// Prints what comes before a selected record: its context, if it `has_context`, and separators.
    #[inline]
    fn lead_up_to(&mut self, placed: &Placed<'_>, has_context: bool, follows_selected: bool) {
        // GNU grep divides only where the context starts, so a withheld line after that leaves no gap.
        let ignores_gaps = self.settings.binary == BinaryReport::MessageForInvalidUtf8;
        let mut is_joined = ignores_gaps && self.settings.format.invert && follows_selected;
        if has_context {
            let first = (self.open.window).select(placed.ordinal, placed.record.lines as u64);
            is_joined |= ignores_gaps && self.open.adjoining >= Some(first);
            while let Some(held) = self.open.window.release(first) {
                let placed = held.placed();
                if !std::mem::replace(&mut is_joined, ignores_gaps) {
                    self.divide(placed.ordinal);
                }
                self.show(&placed, LineRole::Context);
            }
        }
        if !is_joined {
            self.divide(placed.ordinal);
        }
    }

    /// Prints the separator of groups, unless this record is the first or follows the last one shown.
    #[inline]
    fn divide(&mut self, ordinal: u64) {
        if self.settings.context.is_some() {
            if *self.grouped && self.open.adjoining != Some(ordinal) {
                self.printer.gap(self.console);
            }
            *self.grouped = true;
        }
    }

    /// Shows a record that context may follow, unless it is withheld.
    #[inline]
    fn show_in_trail(&mut self, placed: &Placed<'_>, role: LineRole) -> Option<(LineRole, Shown)> {
        let shown = self.show(placed, role);
        if shown.is_none() {
            self.open.window.end_trail();
        }
        shown
    }

    /// Gives `None` if the record is withheld for not being UTF-8.
    #[inline]
    fn show(&mut self, placed: &Placed<'_>, role: LineRole) -> Option<(LineRole, Shown)> {
        let must_be_valid = self.settings.binary == BinaryReport::MessageForInvalidUtf8;
        match must_be_valid && !is_utf8(placed.record.body) {
            true => self.show_part(placed, role, Shown::ValidMatches),
            false => self.show_part(placed, role, Shown::Whole),
        }
    }

    #[inline]
    fn show_part(
        &mut self,
        placed: &Placed<'_>,
        role: LineRole,
        shown: Shown,
    ) -> Option<(LineRole, Shown)> {
        if shown == Shown::Whole {
            self.printer.record(self.input, placed, role, self.console);
        } else if !self.show_valid_matches(placed, role) {
            self.open.tally.has_hidden_lines = true;
            return None;
        }
        self.open.adjoining = Some(placed.ordinal + placed.record.lines as u64);
        Some((role, shown))
    }

    /// Says whether that was all there is to show.
    #[cold]
    fn show_valid_matches(&mut self, placed: &Placed<'_>, role: LineRole) -> bool {
        let record = &placed.record;
        if !self.settings.format.shape.lists_matches() {
            return false;
        }
        let valid = (record.spans.iter()).take_while(|&span| is_utf8(&record.text[span.clone()]));
        let mut placed = placed.clone();
        placed.record.spans = &record.spans[..valid.count()];
        self.printer.record(self.input, &placed, role, self.console);
        placed.record.spans.len() == record.spans.len()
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
