//! The stages, cheapest first. Each settles a record for certain or hands it on.

use std::ops::{ControlFlow, Range};

use super::machine::{Found, Goal, Machine, Quest, Verdict};
use super::matcher::{Engine, Matcher};
use super::stats::{Stage, Stats};
use crate::meter::{Meter, Outcome, Watcher};
use crate::record::Terminator;
use crate::text::{Decoder, Text};

/// Working memory, kept from record to record.
#[derive(Default)]
pub(crate) struct Scratch {
    decoder: Decoder,
    machine: Machine,
}

pub(crate) struct Searcher<'r> {
    matcher: &'r Matcher,
    scratch: Box<Scratch>,
    meter: Meter<'r>,
    stats: Stats,
}

/// How far the matches of one record have been listed.
pub(crate) struct Walk {
    captures: bool,
    /// Where the next match may start, or why none can be found.
    from: Outcome<usize>,
    last_end: Option<usize>,
    budget: usize,
}

pub(crate) type Sink<'s> = dyn FnMut(Range<usize>, Outcome<()>) -> ControlFlow<()> + 's;

impl<'r> Searcher<'r> {
    pub(crate) fn new(matcher: &'r Matcher, scratch: Box<Scratch>) -> Searcher<'r> {
        Searcher {
            matcher,
            scratch,
            meter: Meter::new(matcher.limits),
            stats: Stats::default(),
        }
    }

    pub(crate) fn into_scratch(self) -> Box<Scratch> {
        self.scratch
    }

    pub(crate) fn matcher(&self) -> &'r Matcher {
        self.matcher
    }

    pub(crate) fn watch(&mut self, watcher: Watcher<'r>) {
        self.meter.watcher = Some(watcher);
    }

    pub(crate) fn stats(&self) -> Stats {
        self.stats
    }

    pub(crate) fn scan(
        &mut self,
        chunk: &[u8],
        terminator: Terminator,
        sink: &mut Sink,
    ) -> ControlFlow<()> {
        let mut start = 0;
        while start < chunk.len() {
            let (record, next) = terminator.record(chunk, start, start);
            match self.is_match(&chunk[record.clone()], start) {
                Ok(false) => {}
                outcome => sink(record, outcome.map(drop))?,
            }
            start = next;
        }
        ControlFlow::Continue(())
    }

    fn budget(&self, length: usize) -> usize {
        if self.matcher.engine == Engine::Auto {
            32 * length + 1024
        } else {
            0
        }
    }

    pub(crate) fn is_match(&mut self, record: &[u8], offset: usize) -> Outcome<bool> {
        self.meter.begin(offset);
        let mut budget = self.budget(record.len());
        let Scratch { decoder, machine } = &mut *self.scratch;
        let text = decoder.read(record, self.matcher.unicode(), &mut self.meter)?;
        let compiled = self.matcher.deciding();
        let quest = Quest {
            starts: (0, text.len()),
            goal: Goal::First,
            captures: false,
        };
        let (stage, verdict) = match machine.backtrack(
            compiled.program(),
            text,
            quest,
            &mut budget,
            &mut self.meter,
        )? {
            Verdict::GaveUp(_) => (
                Stage::General,
                machine.explore(
                    compiled.program(),
                    compiled.knowledge(),
                    text,
                    quest,
                    &mut { usize::MAX },
                    &mut self.meter,
                )?,
            ),
            verdict => (Stage::Backtracker, verdict),
        };
        self.stats.count(stage);
        Ok(verdict == Verdict::Found)
    }

    pub(crate) fn walk(&mut self, record: &[u8], captures: bool) -> Walk {
        self.meter.begin(0);
        let from = self
            .scratch
            .decoder
            .read(record, self.matcher.unicode(), &mut self.meter)
            .map(|_| 0);
        Walk {
            captures,
            from,
            last_end: None,
            budget: self.budget(record.len()),
        }
    }

    pub(crate) fn next<'s>(
        &'s mut self,
        walk: &mut Walk,
        record: &'s [u8],
    ) -> Outcome<Option<(Text<'s>, &'s Found)>> {
        let Scratch { decoder, machine } = &mut *self.scratch;
        let text = decoder.reread(record, self.matcher.unicode());
        let compiled = &self.matcher.whole;
        let goal = if self.matcher.perl_order {
            Goal::First
        } else {
            Goal::Longest
        };
        loop {
            let from = std::mem::replace(&mut walk.from, Ok(usize::MAX))?;
            if from > text.len() {
                return Ok(None);
            }
            let quest = Quest {
                starts: (from, text.len()),
                goal,
                captures: walk.captures,
            };
            let verdict = match machine.backtrack(
                compiled.program(),
                text,
                quest,
                &mut walk.budget,
                &mut self.meter,
            )? {
                Verdict::GaveUp(_) => machine.explore(
                    compiled.program(),
                    compiled.knowledge(),
                    text,
                    quest,
                    &mut { usize::MAX },
                    &mut self.meter,
                )?,
                verdict => verdict,
            };
            if verdict != Verdict::Found {
                return Ok(None);
            }
            let (origin, end) = (machine.found.origin, machine.found.span.end);
            walk.from = Ok(end + usize::from(origin == end));
            if walk.last_end.replace(end) != Some(origin) || origin < end {
                return Ok(Some((text, &machine.found)));
            }
        }
    }
}
