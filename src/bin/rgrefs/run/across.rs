//! The tasks of `--across`. Any thread reads an input whole, the inputs are joined in their order,
//! and when the walk is over one search goes through them all.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use super::Shared;
use super::outlet::ReportOutlet;
use super::queue::Ticket;
use super::watch::{Attempt, Restart, Watch};
use crate::input::{Chunk, Input, Source, WholeInput};
use crate::output::Demand;
use crate::search::{Limit, search_joined};
use crate::text::Original;

/// An input that has been read to its end, or as far as it can be.
pub struct ReadInput {
    input: Arc<Input>,
    whole: std::io::Result<WholeInput>,
}

impl ReadInput {
    pub fn read(run: &'static Shared, input: Input, source: Source) -> ReadInput {
        if source.is_costly() && run.queue.needs_thread() {
            run.add_thread();
        }
        // A process can have only so many files open.
        let is_alone = !run.config.filter.is_plural();
        ReadInput {
            whole: WholeInput::read(&input, source, &run.config.input, is_alone),
            input: Arc::new(input),
        }
    }

    pub fn weight(&self) -> usize {
        match &self.whole {
            Ok(WholeInput::Text(chunk)) => chunk.len(),
            _ => 0,
        }
    }

    /// Adds it to the inputs before it.
    pub fn join(self, run: &Shared) -> Result<Demand> {
        let add = |chunk| {
            let original = Original::new(Arc::clone(&self.input), chunk);
            run.joined().add(original, run.config.input.longest_record)
        };
        let added = match self.whole {
            Ok(WholeInput::Text(chunk)) => add(chunk),
            // It is still counted and listed, as an input with no text.
            Ok(WholeInput::Binary) => {
                self.input.signs.left_out_as_binary.raise();
                add(Chunk::read(Vec::new()))
            }
            Ok(WholeInput::TooLong(bytes)) => Err(Limit::on_room_for(bytes)),
            Ok(WholeInput::Overdue) => Err(Limit::Time),
            Err(error) => {
                return run
                    .report()
                    .fail_input(&self.input, &error)
                    .map(|()| Demand::More);
            }
        };
        let Err(limit) = added else {
            return Ok(Demand::More);
        };
        run.report().refuse_to_join(&self.input, limit);
        Ok(Demand::Nothing)
    }
}

/// Searches and reports all the inputs that have been joined.
pub fn search(run: &'static Shared, ticket: Ticket, watch: &Watch) -> Result<Demand> {
    let (config, inputs) = (run.config, std::mem::take(&mut *run.joined()));
    let records = &config.input.records;
    let Some(joined) = inputs.join(&config.regex, records, &config.search)? else {
        return Ok(Demand::Nothing);
    };
    // The process ends with this search, and freeing anything would be wasted time.
    let joined = &*Box::leak(Box::new(joined));
    let first = &joined.text.originals()[0];
    watch.set(Some(Attempt {
        ticket,
        input: Arc::clone(&first.input),
        bytes: joined.text.bytes().len(),
        entry: None,
        restart: Restart::Never,
        started: Instant::now(),
    }));
    let scanner = watch.scanner(run, joined.regex.as_ref().unwrap_or(&config.regex));
    let mut outlet = ReportOutlet::new(run, ticket, watch);
    let stages = search_joined(&joined.text, scanner, records, &config.search, &mut outlet);
    outlet.take_answer().transpose()?;
    let mut report = run.report();
    report.add_stages(&stages.unwrap_or_default());
    // Only an input that is alone stays mapped. Printing from it may have met the loss already.
    if let (false, Err(error)) = (report.has_failed(), first.chunk.check_intact()) {
        report.fail_input(&first.input, &error)?;
    }
    Ok(Demand::Nothing)
}
