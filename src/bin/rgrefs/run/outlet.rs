//! Printing from the middle of a search, whose findings have outgrown what may be held.
//!
//! The thread waits until its task is at the front of the queue. It stays there for as long as it
//! runs, so from then on the thread searches and prints by turns.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::Shared;
use super::queue::Ticket;
use super::watch::Watch;
use crate::input::Input;
use crate::output::Demand;
use crate::search::{Findings, Outlet};

pub struct ReportOutlet<'w> {
    run: &'static Shared,
    ticket: Ticket,
    watch: &'w Watch,
    waited: Duration,
    /// What the report answered last, if anything has been sent.
    answer: Option<Result<Demand>>,
}

impl<'w> ReportOutlet<'w> {
    pub fn new(run: &'static Shared, ticket: Ticket, watch: &'w Watch) -> Self {
        ReportOutlet {
            run,
            ticket,
            watch,
            waited: Duration::ZERO,
            answer: None,
        }
    }

    pub fn take_answer(&mut self) -> Option<Result<Demand>> {
        self.answer.take()
    }

    /// Prints findings in their turn. Those that are not partial end their input.
    fn print(&mut self, input: &Input, findings: &Arc<Findings>) -> Result<Demand> {
        if self.answer.is_none() {
            let started = Instant::now();
            if !self.run.queue.wait_for_front(self.ticket) {
                return Ok(Demand::NextInput);
            }
            self.waited += started.elapsed();
            self.watch.note_output();
        }
        let mut report = self.run.report();
        let blocked = report.time_blocked();
        let demand = match report.print(input, findings)? {
            Demand::More if !findings.is_partial => report.close(input, Ok(()))?,
            demand => demand,
        };
        self.waited += report.time_blocked() - blocked;
        Ok(demand)
    }
}

impl Outlet for ReportOutlet<'_> {
    fn send(&mut self, input: &Input, findings: Arc<Findings>) -> ControlFlow<()> {
        let answer = self.print(input, &findings);
        match self.answer.insert(answer) {
            Ok(Demand::More) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }

    fn is_closed(&self) -> bool {
        matches!(self.answer, Some(Ok(Demand::Nothing) | Err(_)))
    }

    fn take_waited(&mut self) -> Duration {
        std::mem::take(&mut self.waited)
    }
}
