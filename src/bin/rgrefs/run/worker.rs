//! One thread, doing tasks until the search is over.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::Result;

use super::Run;
use super::queue::{Outcome, Ticket};
use super::task::{Subject, Task};
use super::watch::{Attempt, Watch};
use crate::input::{Chunk, Portion, Source, Target, Walk};
use crate::output::{Demand, Status};
use crate::search::{Findings, Interrupted, Searcher};

/// How many targets, or bites of a chunk, are queued at a time.
const BATCH: usize = 16;

pub struct Worker {
    run: &'static Run,
    searcher: Searcher,
    watch: Watch,
    outcome: Outcome<Task>,
}

impl Worker {
    pub fn new(run: &'static Run) -> Worker {
        let (config, watch) = (run.config, Watch::default());
        let mut scanner = config.regex.scanner();
        scanner.watch({
            let watch = watch.clone();
            move |progress| watch.check(run, &progress)
        });
        Worker {
            run,
            searcher: Searcher::new(scanner, &config.input.records, config.search),
            watch,
            outcome: Outcome {
                successors: Vec::new(),
                abandon_input: false,
            },
        }
    }

    /// Returns only in the thread that sees the search end.
    pub fn work(&mut self) -> Result<Status> {
        let run = self.run;
        let mut next = run.queue.exchange(None);
        while let Some(assignment) = next {
            if assignment.short_handed && run.pace.threads_pay() {
                run.recruit();
            }
            match self.perform(assignment.task, assignment.ticket)? {
                Demand::More => {}
                Demand::NextInput => self.outcome.abandon_input = true,
                Demand::Nothing => break,
            }
            next = (run.queue).exchange(Some((assignment.ticket, &mut self.outcome)));
        }
        run.report().finish()
    }

    fn perform(&mut self, task: Task, ticket: Ticket) -> Result<Demand> {
        let run = self.run;
        match task {
            Task::Walk { walk, .. } => self.walk(walk),
            Task::Open(target) => {
                if !target.is_plain_file {
                    run.report().flush()?;
                }
                self.open(target, ticket);
            }
            Task::Read {
                subject, source, ..
            } => self.read(subject, source, ticket),
            Task::Search(subject, chunk) => return Ok(self.search(&subject, chunk, ticket)),
            Task::Print {
                subject,
                findings,
                last,
            } => return self.print(&subject, findings, last),
            Task::Close(subject, ending) => return run.report().close(&subject.input, ending),
            Task::Complain(failure) => run.report().complain(&failure)?,
        }
        Ok(Demand::More)
    }

    fn then(&mut self, task: Task) {
        self.outcome.successors.push(task);
    }

    fn walk(&mut self, mut walk: Box<Walk>) {
        let mut keeps_turn = false;
        while !keeps_turn && self.outcome.successors.len() < BATCH {
            match walk.next() {
                Some(Ok(target)) => {
                    keeps_turn = !target.is_plain_file;
                    self.then(Task::Open(target));
                }
                Some(Err(failure)) => self.then(Task::Complain(failure)),
                None => return,
            }
        }
        self.then(Task::Walk { walk, keeps_turn });
    }

    fn open(&mut self, target: Target, ticket: Ticket) {
        match Source::open(target, &self.run.config.input) {
            Ok((input, source)) => {
                self.run.pace.opened(input.size);
                let subject = Subject {
                    id: self.run.inputs_opened.fetch_add(1, Relaxed),
                    input,
                    noted: AtomicBool::new(false),
                };
                self.read(Arc::new(subject), Box::new(source), ticket);
            }
            Err(failure) => self.then(Task::Complain(failure)),
        }
    }

    fn read(&mut self, subject: Arc<Subject>, mut source: Box<Source>, ticket: Ticket) {
        // `-L -m0` lists every file, and must not wait for a pipe to end.
        let portion = match self.run.config.search.enough {
            Some(0) => source.abandon().map(|()| None),
            _ => source.next(),
        };
        let (exhausted, brief) = (source.is_exhausted(), self.run.pace.searches_are_brief());
        match portion {
            // Other threads would gain nothing from a chance to read on meanwhile.
            Ok(Some(Portion::Records(chunk))) if exhausted || brief => {
                if let Demand::NextInput = self.search(&subject, chunk, ticket) {
                    return;
                }
            }
            Ok(Some(Portion::Records(chunk))) => self.divide(&subject, chunk),
            Ok(Some(Portion::Oversized { bytes, lines })) => {
                self.queue_print(&subject, Findings::oversized(bytes, lines));
            }
            ending => return self.then(Task::Close(subject, ending.map(drop))),
        }
        match self.outcome.successors.last_mut() {
            Some(Task::Print { last, .. }) if exhausted => *last = true,
            _ if exhausted => self.then(Task::Close(subject, Ok(()))),
            _ => self.then(Task::Read {
                keeps_turn: brief && subject.input.live,
                subject,
                source,
            }),
        }
    }

    fn queue_print(&mut self, subject: &Arc<Subject>, findings: Findings) {
        self.then(Task::Print {
            subject: Arc::clone(subject),
            findings: Arc::new(findings),
            last: false,
        });
    }

    fn print(&mut self, subject: &Subject, findings: Arc<Findings>, last: bool) -> Result<Demand> {
        if findings.invalid_utf8.is_some() {
            subject.noted.store(true, Relaxed);
        }
        let mut report = self.run.report();
        let demand = match report.print(&subject.input, &findings)? {
            Demand::More if last => report.close(&subject.input, Ok(()))?,
            demand => demand,
        };
        if let Some(findings) = Arc::into_inner(findings) {
            self.searcher.recycle(findings);
        }
        Ok(demand)
    }

    /// Queues a batch of bites, and the rest to be divided at the pace that those show.
    fn divide(&mut self, subject: &Arc<Subject>, mut chunk: Chunk) {
        let (records, size) = (&self.run.config.input.records, self.run.pace.bite());
        for _ in 0..BATCH {
            let length = records.cut(chunk.bytes(), size);
            self.queue_search(subject, chunk.take_front(length));
        }
        self.queue_search(subject, chunk);
    }

    fn queue_search(&mut self, subject: &Arc<Subject>, chunk: Chunk) {
        if chunk.len() > 0 {
            self.then(Task::Search(Arc::clone(subject), chunk));
        }
    }

    fn search(&mut self, subject: &Arc<Subject>, mut chunk: Chunk, ticket: Ticket) -> Demand {
        let (records, pace) = (&self.run.config.input.records, &self.run.pace);
        let divisible = records.cut(chunk.bytes(), 1) < chunk.len();
        // The slack keeps a pace that wavers from dividing every bite again.
        if divisible && chunk.len() > 2 * pace.bite() {
            self.divide(subject, chunk);
            return Demand::More;
        }

        let started = Instant::now();
        self.watch.set(Some(Attempt {
            ticket,
            subject: Arc::clone(subject),
            divisible,
            started,
        }));
        let noted = subject.noted.load(Relaxed);
        let outcome = self.searcher.search(&chunk, &subject.input, noted);
        self.watch.set(None);

        if let Some(left) = chunk.left_by_truncation() {
            let whole = records.last_end(&chunk.bytes()[..left], 0).unwrap_or(0);
            self.queue_search(subject, chunk.take_front(whole));
            let cause = "the file was truncated while it was being searched";
            let truncated = io::Error::new(io::ErrorKind::UnexpectedEof, cause);
            self.then(Task::Close(Arc::clone(subject), Err(truncated)));
            return Demand::NextInput;
        }
        match outcome {
            Ok(findings) => {
                pace.searched(chunk.len(), started.elapsed(), findings.weight());
                let conclusive = findings.conclusive;
                self.queue_print(subject, findings);
                if conclusive {
                    return Demand::NextInput;
                }
            }
            Err(Interrupted(start)) => {
                pace.searched(start, started.elapsed(), 0);
                self.queue_search(subject, chunk.take_front(start));
                let slow = chunk.take_front(records.cut(chunk.bytes(), 1));
                self.queue_search(subject, slow);
                self.queue_search(subject, chunk);
            }
        }
        Demand::More
    }
}
