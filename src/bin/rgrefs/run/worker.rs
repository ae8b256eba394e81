//! One thread, doing tasks until the search is over.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use anyhow::Result;

use super::Shared;
use super::across::{self, ReadInput};
use super::outlet::ReportOutlet;
use super::queue::{Completion, Ticket};
use super::task::{OpenInput, Task};
use super::watch::{Attempt, Restart, Watch};
use crate::input::{Chunk, FileWalk, Portion, Source, Target, truncation};
use crate::output::{Demand, Mode, Status};
use crate::search::{ChunkSearcher, Context, Findings, Interrupted, Limit};

/// How many targets, or parts of a chunk, are queued at a time.
const BATCH: usize = 16;

pub struct Worker {
    run: &'static Shared,
    searcher: ChunkSearcher,
    watch: Watch,
    completion: Completion<Task>,
}

impl Worker {
    pub fn new(run: &'static Shared) -> Worker {
        let (config, watch) = (run.config, Watch::default());
        let scanner = watch.scanner(run, &config.regex);
        Worker {
            run,
            searcher: ChunkSearcher::new(scanner, &config.input.records, config.search),
            watch,
            completion: Completion {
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
            if assignment.needs_thread && run.sizing.threads_pay() {
                run.add_thread();
            }
            match self.perform(assignment.task, assignment.ticket)? {
                Demand::More => {}
                Demand::NextInput => self.completion.abandon_input = true,
                Demand::Nothing => break,
            }
            next = (run.queue).exchange(Some((assignment.ticket, &mut self.completion)));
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
                return self.open(target, ticket);
            }
            Task::Read { opened, source, .. } => return self.read(opened, source, ticket),
            Task::Search(opened, chunk) => return self.search(&opened, chunk, ticket),
            Task::Print {
                opened,
                findings,
                last,
            } => return self.print(&opened, findings, last),
            Task::Close(opened, ending) => return run.report().close(&opened.input, ending),
            Task::Join(read) => return read.join(run),
            Task::SearchJoined => return across::search(run, ticket, &self.watch),
            Task::List(names) => return run.report().list(&names),
            Task::Fail(failure) => run.report().fail(&failure)?,
        }
        Ok(Demand::More)
    }

    fn then(&mut self, task: Task) {
        self.completion.successors.push(task);
    }

    fn walk(&mut self, mut walk: Box<FileWalk>) {
        if let Mode::Files { .. } = self.run.config.output.mode {
            return self.list(walk);
        }
        let mut in_order = false;
        while !in_order && self.completion.successors.len() < BATCH {
            match walk.next() {
                Some(Ok(target)) => {
                    in_order = !target.is_plain_file;
                    self.then(Task::Open(target));
                }
                Some(Err(failure)) => self.then(Task::Fail(failure)),
                None if self.run.config.is_across() => return self.then(Task::SearchJoined),
                None => return,
            }
        }
        self.then(Task::Walk { walk, in_order });
    }

    /// Queues the names of the next targets, none of which is opened.
    fn list(&mut self, mut walk: Box<FileWalk>) {
        let mut names = Vec::new();
        let rest = loop {
            match walk.next() {
                Some(Ok(target)) if names.len() < BATCH => {
                    names.push(target.name(&self.run.config.input))
                }
                rest => break rest,
            }
        };
        let is_over = rest.is_none();
        match rest {
            Some(Ok(target)) => names.push(target.name(&self.run.config.input)),
            Some(Err(failure)) => self.then(Task::Fail(failure)),
            None => {}
        }
        self.then(Task::List(names));
        if !is_over {
            self.then(Task::Walk {
                walk,
                in_order: true,
            });
        }
    }

    fn open(&mut self, target: Target, ticket: Ticket) -> Result<Demand> {
        match Source::open(target, &self.run.config.input) {
            Ok((input, source)) => {
                self.run.sizing.opened(input.size);
                if self.run.config.is_across() {
                    self.then(Task::Join(ReadInput::read(self.run, input, source)));
                    return Ok(Demand::More);
                }
                let opened = OpenInput {
                    id: self.run.inputs_opened.fetch_add(1, Relaxed),
                    input: Arc::new(input),
                    noted: AtomicBool::new(false),
                };
                self.read(Arc::new(opened), Box::new(source), ticket)
            }
            Err(failure) => {
                self.then(Task::Fail(failure));
                Ok(Demand::More)
            }
        }
    }

    fn read(
        &mut self,
        opened: Arc<OpenInput>,
        mut source: Box<Source>,
        ticket: Ticket,
    ) -> Result<Demand> {
        let started = source.is_costly().then(Instant::now);
        // `-L -m0` lists every file, and must not wait for a pipe to end.
        let portion = match self.run.config.search.enough {
            Some(0) if !self.run.config.output.context.is_some_and(Context::is_all) => {
                source.abandon().map(|()| None)
            }
            _ => source.next(),
        };
        if let Some(started) = started {
            self.run.sizing.add_work(started.elapsed());
        }
        let brief = started.is_none() && self.run.sizing.searches_are_brief();
        let exhausted = source.is_exhausted();
        match portion {
            // Other threads would gain nothing from a chance to read on meanwhile.
            Ok(Some(Portion::Records(chunk))) if exhausted || brief => {
                match self.search(&opened, chunk, ticket)? {
                    Demand::More => {}
                    // The input has no later task to abandon, as long as this one queues none.
                    Demand::NextInput => return Ok(Demand::More),
                    Demand::Nothing => return Ok(Demand::Nothing),
                }
            }
            Ok(Some(Portion::Records(chunk))) => self.divide(&opened, chunk),
            Ok(Some(Portion::Oversized {
                bytes,
                lines,
                entry,
            })) => {
                let mut findings = Findings::undecided(bytes, lines, Limit::on_room_for(bytes));
                findings.unheld_entry = entry;
                self.queue_print(&opened, findings);
            }
            Ok(Some(Portion::Overdue)) => {
                self.queue_print(&opened, Findings::undecided(0, 0, Limit::Time));
            }
            Ok(Some(Portion::Nul(offset))) => {
                self.queue_print(&opened, Findings::before_nul(offset))
            }
            ending => {
                self.then(Task::Close(opened, ending.map(drop)));
                return Ok(Demand::More);
            }
        }
        match self.completion.successors.last_mut() {
            Some(Task::Print { last, .. }) if exhausted => *last = true,
            _ if exhausted => self.then(Task::Close(opened, Ok(()))),
            _ => self.then(Task::Read {
                in_order: brief && opened.input.live,
                opened,
                source,
            }),
        }
        Ok(Demand::More)
    }

    fn queue_print(&mut self, opened: &Arc<OpenInput>, findings: Findings) {
        self.then(Task::Print {
            opened: Arc::clone(opened),
            findings: Arc::new(findings),
            last: false,
        });
    }

    fn print(
        &mut self,
        opened: &Arc<OpenInput>,
        findings: Arc<Findings>,
        last: bool,
    ) -> Result<Demand> {
        // Records are printed from their chunk, which may have waited long.
        if let Some(chunk) = findings.chunk().filter(|_| !findings.is_continued)
            && let Some(left) = chunk.left_by_truncation()
        {
            return Ok(self.salvage(opened, chunk.clone(), left));
        }
        if findings.signs.invalid_utf8.is_some() {
            opened.noted.store(true, Relaxed);
        }
        let mut report = self.run.report();
        let demand = match report.print(&opened.input, &findings)? {
            Demand::More if last => report.close(&opened.input, Ok(()))?,
            demand => demand,
        };
        if let Some(findings) = Arc::into_inner(findings) {
            self.searcher.recycle(findings);
        }
        Ok(demand)
    }

    /// Queues a batch of chunks, and the rest to be divided at the size that those show.
    fn divide(&mut self, opened: &Arc<OpenInput>, mut chunk: Chunk) {
        let (chunker, size) = (
            self.run.config.input.chunker(),
            self.run.sizing.chunk_size(),
        );
        for _ in 0..BATCH {
            let length = chunker.cut(chunk.bytes(), size);
            self.queue_search(opened, chunk.take_front(length));
        }
        self.queue_search(opened, chunk);
    }

    fn queue_search(&mut self, opened: &Arc<OpenInput>, chunk: Chunk) {
        if chunk.len() > 0 {
            self.then(Task::Search(Arc::clone(opened), chunk));
        }
    }

    fn search(
        &mut self,
        opened: &Arc<OpenInput>,
        mut chunk: Chunk,
        ticket: Ticket,
    ) -> Result<Demand> {
        let (chunker, sizing) = (self.run.config.input.chunker(), &self.run.sizing);
        let divisible = chunker.cut(chunk.bytes(), 1) < chunk.len();
        // The slack keeps a size that wavers from dividing every chunk again.
        if divisible && chunk.len() > 2 * sizing.chunk_size() {
            self.divide(opened, chunk);
            return Ok(Demand::More);
        }

        let (input, started) = (&opened.input, Instant::now());
        let format = input.sequences.filter(|_| !divisible);
        let entry = format.and_then(|format| format.entry(chunk.bytes(), 0).ok()?);
        self.watch.set(Some(Attempt {
            ticket,
            input: Arc::clone(input),
            bytes: chunk.len(),
            entry: entry.map(|entry| chunk.bytes()[entry.name].to_vec()),
            restart: if divisible {
                Restart::InPieces
            } else {
                Restart::Whole
            },
            started,
        }));
        let mut outlet = ReportOutlet::new(self.run, ticket, &self.watch);
        let outcome =
            (self.searcher).search(&chunk, input, opened.noted.load(Relaxed), &mut outlet);
        let answer = outlet.take_answer().transpose()?;
        self.watch.set(None);
        if let Some(demand @ (Demand::NextInput | Demand::Nothing)) = answer {
            return Ok(demand);
        }

        if let Some(left) = chunk.left_by_truncation() {
            // What has been printed must not be found again.
            return Ok(self.salvage(opened, chunk, if answer.is_some() { 0 } else { left }));
        }
        match outcome {
            Ok(findings) => {
                let sent = answer.map_or(0, |_| self.run.config.search.most_held);
                sizing.searched(chunk.len(), started.elapsed(), sent + findings.weight());
                let conclusive = findings.conclusive;
                self.queue_print(opened, findings);
                if conclusive {
                    return Ok(Demand::NextInput);
                }
            }
            Err(Interrupted(start)) => {
                sizing.searched(start, started.elapsed(), 0);
                self.queue_search(opened, chunk.take_front(start));
                let slow = chunk.take_front(chunker.cut(chunk.bytes(), 1));
                self.queue_search(opened, slow);
                self.queue_search(opened, chunk);
            }
        }
        Ok(Demand::More)
    }

    /// Ends an input after the whole records among the bytes that truncation has `left` of a chunk.
    fn salvage(&mut self, opened: &Arc<OpenInput>, mut chunk: Chunk, left: usize) -> Demand {
        let whole = self
            .run
            .config
            .input
            .chunker()
            .salvage(&chunk.bytes()[..left]);
        self.queue_search(opened, chunk.take_front(whole));
        self.then(Task::Close(Arc::clone(opened), Err(truncation())));
        Demand::NextInput
    }
}
