//! Which records around the selected ones are shown, across the edges of chunks.

use std::collections::VecDeque;
use std::sync::Arc;

use super::tally::{Placed, Position};
use crate::search::{Context, Findings};

/// The context of one input. Records are known by their ordinals.
#[derive(Default)]
pub struct ContextWindow {
    context: Context,
    /// The latest records that were not shown, which the next selected one may want before it.
    held: VecDeque<Held>,
    /// Records before this one follow a selected record closely enough to be shown.
    trailing_end: u64,
}

pub struct Held {
    pub findings: Arc<Findings>,
    pub start: Position,
    pub index: usize,
}

impl Held {
    pub fn placed(&self) -> Placed<'_> {
        let placed = self.start.place(self.findings.record(self.index));
        // Only the first part of a record is held, and some of its matches would mislead.
        match placed.record.part.is_last {
            true => placed,
            false => placed.unmatched(),
        }
    }
}

impl ContextWindow {
    pub fn new(context: Option<Context>) -> ContextWindow {
        ContextWindow {
            context: context.unwrap_or_default(),
            trailing_end: if context.is_some_and(Context::is_all) {
                u64::MAX
            } else {
                0
            },
            ..ContextWindow::default()
        }
    }

    /// Takes note of a selected record of so many `lines`, and gives the first ordinal of its context.
    pub fn select(&mut self, ordinal: u64, lines: u64) -> u64 {
        self.trailing_end = (ordinal + lines).saturating_add(self.context.after as u64);
        ordinal.saturating_sub(self.context.before as u64)
    }

    /// Gives up the earliest record that is held, from this ordinal on.
    pub fn release(&mut self, first: u64) -> Option<Held> {
        std::iter::from_fn(|| self.held.pop_front()).find(|held| held.placed().ordinal >= first)
    }

    /// Shows no more of the records that follow the last selected one.
    pub fn end_trail(&mut self) {
        self.trailing_end = 0;
    }

    pub fn trails(&self, ordinal: u64) -> bool {
        self.context.after > 0 && ordinal < self.trailing_end
    }

    pub fn hold(&mut self, record: Held) {
        self.held.push_back(record);
        if self.held.len() > self.context.before {
            self.held.pop_front();
        }
    }
}
