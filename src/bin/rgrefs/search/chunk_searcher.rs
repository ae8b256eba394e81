//! One thread's means of searching chunks.

use std::mem;
use std::ops::{ControlFlow, Range};

use memchr::{memchr, memchr_iter};
use rgrefs::scan::Scanner;
use rgrefs::{Error, ErrorKind};

use super::byte_counts::ByteCounts;
use super::findings::Nul;
use super::gather::Gatherer;
use super::line_starts::place_copies;
use super::multiline::TouchedLines;
use super::record_matcher::RecordMatcher;
use super::sequences::Unwrapped;
use super::{Context, Detail, Findings, Haystack, Limit, SearchSettings, Selection};
use crate::input::{Binary, Chunk, Extent, Input, NulRule, Records, SequenceFormat};

const SPARES: usize = 2;

/// The scanner's watcher stopped the search in the record that starts at this offset.
pub struct Interrupted(pub usize);

pub struct ChunkSearcher {
    matcher: RecordMatcher,
    records: &'static Records,
    settings: SearchSettings,
    hits: Vec<ScanHit>,
    /// Those of the hits, if the scan found them.
    spans: Vec<Range<usize>>,
    /// A copy of a binary chunk, with newlines for its NULs.
    relined: Vec<u8>,
    /// The last chunk had a NUL, so the next probably has too.
    met_nul: bool,
    spares: Vec<Findings>,
}

/// A record that matches, or else is undecided.
struct ScanHit {
    body: Range<usize>,
    limit: Option<Limit>,
    /// Its share of [`ChunkSearcher::spans`].
    spans: Range<usize>,
}

/// The totals of one scan.
#[derive(Default)]
struct ScanTotals {
    matched: usize,
    /// Not counted where the library divides the text.
    records: usize,
}

impl ChunkSearcher {
    pub fn new(
        scanner: Scanner<'static>,
        records: &'static Records,
        settings: SearchSettings,
    ) -> Self {
        ChunkSearcher {
            matcher: RecordMatcher::new(scanner, settings.folds_crlf),
            records,
            settings,
            hits: Vec::new(),
            spans: Vec::new(),
            relined: Vec::new(),
            met_nul: false,
            spares: Vec::new(),
        }
    }

    /// Searches a chunk of `input`. With `noted`, its encoding is known to be in doubt.
    pub fn search(
        &mut self,
        chunk: &Chunk,
        input: &Input,
        noted: bool,
    ) -> Result<Findings, Interrupted> {
        let (text, records, settings) = (chunk.bytes(), self.records, self.settings_for(input));
        if let Haystack::Sequence { keeps_letters } = settings.haystack {
            // An input with no format is blank.
            let format = input.sequences.unwrap_or(SequenceFormat::Fasta);
            let sequences = Unwrapped::new(format, text);
            if settings.notes.lower_case && sequences.have_lower_case() {
                input.signs.lower_case.raise();
            }
            return self.search_sequences(sequences, keeps_letters);
        }
        // A mapped chunk has yet to come from memory. The scan has work to do while it waits for
        // that and counting has none, so the scan goes first, in the hope that there is no NUL.
        let optimistic =
            chunk.is_mapped() && !self.met_nul && settings.haystack == Haystack::Record;
        let optimistic = optimistic.then(|| self.find(text, &settings));
        let heeds_nul = input.binary != Binary::Text
            && input.nul_rule != NulRule::WhenShown
            && !records.end_with_nul();
        let counts = ByteCounts::of(text, records.line_end());
        let nul = (counts.has_nul && heeds_nul)
            .then(|| memchr(0, text))
            .flatten()
            .map(|offset| Nul {
                offset,
                record_start: records.start_of(text, offset),
            });

        self.met_nul = nul.is_some();

        let mut findings = match nul {
            Some(nul) if input.binary == Binary::Skip => Findings {
                conclusive: true,
                ..self.find_and_count(&text[..nul.record_start], &settings)?
            },
            Some(_) if records.nul_ends_lines() && self.is_unwanted_hole(text, &settings) => {
                Findings {
                    bytes: text.len(),
                    records: text.len(),
                    lines: text.len(),
                    ..Findings::default()
                }
            }
            Some(_) if records.nul_ends_lines() => {
                let mut relined = mem::take(&mut self.relined);
                relined.clear();
                relined.extend(
                    text.iter()
                        .map(|&byte| if byte == 0 { b'\n' } else { byte }),
                );
                let findings = self.find_and_count(&relined, &settings);
                self.relined = relined;
                findings?
            }
            _ => {
                let findings = optimistic.unwrap_or_else(|| self.find(text, &settings))?;
                self.count(findings, text, counts.line_ends, &settings)
            }
        };

        findings.nul = nul;
        if settings.places_copies {
            place_copies(&mut findings, records.line_end());
        }
        if input.early_nul.is_none() {
            if settings.notes.invalid_utf8 && counts.beyond_ascii && !noted {
                findings.invalid_utf8 = first_invalid_utf8(text);
            }
            findings.only_carriage_returns = settings.notes.carriage_returns
                && counts.line_ends == 0
                && memchr(b'\r', text).is_some();
        }
        Ok(findings)
    }

    fn search_sequences(
        &mut self,
        sequences: Unwrapped<'_>,
        keeps_letters: bool,
    ) -> Result<Findings, Interrupted> {
        let as_lines = SearchSettings {
            line_numbers: true,
            shows_records: false,
            ..self.settings
        };
        let mut findings = (self.find_and_count(&sequences.lines, &as_lines))
            .map_err(|Interrupted(start)| Interrupted(sequences.entry_start(start)))?;
        sequences.rewrap(&mut findings, &self.settings, keeps_letters);
        Ok(findings)
    }

    /// Takes back findings that have been printed, so that their memory can serve again.
    pub fn recycle(&mut self, findings: Findings) {
        if self.spares.len() < SPARES
            && let Some(spare) = findings.emptied()
        {
            self.spares.push(spare);
        }
    }

    /// Whether the text is all NULs, as in a sparse file, and its empty lines are not wanted.
    fn is_unwanted_hole(&mut self, text: &[u8], settings: &SearchSettings) -> bool {
        !settings.invert
            && settings.haystack == Haystack::Record
            && settings.context.is_none()
            && text
                .chunks(256)
                .all(|piece| piece.iter().fold(0, |all, byte| all | byte) == 0)
            && self.matcher.is_match(b"") == Ok(false)
    }

    /// Of an input whose records are withheld, only the first selected one matters.
    fn settings_for(&self, input: &Input) -> SearchSettings {
        let withheld = input.early_nul.is_some() && input.binary == Binary::Withhold;
        if withheld
            && self.settings.shows_records
            && !self.settings.context.is_some_and(Context::is_all)
        {
            SearchSettings {
                enough: Some(1),
                detail: Detail::Place,
                context: None,
                ..self.settings
            }
        } else {
            self.settings
        }
    }

    /// Findings that lack only what depends on the number of lines.
    fn find(&mut self, text: &[u8], settings: &SearchSettings) -> Result<Findings, Interrupted> {
        let stages_before = self.stages();
        let mut findings = match settings.haystack {
            Haystack::Input { by_matches } => self.find_across_lines(text, settings, by_matches)?,
            _ => self.find_in_records(text, settings)?,
        };
        findings.stages = self.stages();
        for ((_, total), (_, before)) in findings.stages.iter_mut().zip(stages_before) {
            *total -= before;
        }
        Ok(findings)
    }

    fn find_in_records(
        &mut self,
        text: &[u8],
        settings: &SearchSettings,
    ) -> Result<Findings, Interrupted> {
        let totals = self.scan(text, settings)?;
        Ok(Findings {
            bytes: text.len(),
            records: totals.records,
            counted: if settings.detail == Detail::Count {
                totals.matched
            } else {
                0
            },
            ..self.gather(text, settings)?
        })
    }

    fn find_across_lines(
        &mut self,
        text: &[u8],
        settings: &SearchSettings,
        by_matches: bool,
    ) -> Result<Findings, Interrupted> {
        match TouchedLines::find(&mut self.matcher, text, self.records, settings, by_matches) {
            Ok(touched) => Ok(touched.into_findings()),
            Err(error) => Ok(Findings::undecided(text.len(), 0, limit_of(&error, 0)?)),
        }
    }

    /// Completes findings with the number of `lines` in their text.
    fn count(
        &self,
        mut findings: Findings,
        text: &[u8],
        lines: usize,
        settings: &SearchSettings,
    ) -> Findings {
        findings.lines = lines;
        // An input that was searched whole and left undecided is one record.
        if self.records.terminator().is_some() && findings.records == 0 {
            let unended = text
                .last()
                .is_some_and(|&last| last != self.records.line_end());
            findings.records = lines + usize::from(unended);
        }
        if settings.invert && settings.detail == Detail::Count {
            // Only undecided records are kept. A mapped file may have changed since the scan.
            findings.counted = findings
                .records
                .saturating_sub(findings.counted + findings.kept());
        }
        findings
    }

    fn find_and_count(
        &mut self,
        text: &[u8],
        settings: &SearchSettings,
    ) -> Result<Findings, Interrupted> {
        let findings = self.find(text, settings)?;
        let lines = memchr_iter(self.records.line_end(), text).count();
        Ok(self.count(findings, text, lines, settings))
    }

    fn stages(&self) -> Vec<(&'static str, u64)> {
        if self.settings.stats {
            self.matcher.scanner.stats().stages().collect()
        } else {
            Vec::new()
        }
    }

    /// Fills `self.hits`.
    fn scan(&mut self, text: &[u8], settings: &SearchSettings) -> Result<ScanTotals, Interrupted> {
        let (hits, all_spans, records) = (&mut self.hits, &mut self.spans, self.records);
        hits.clear();
        all_spans.clear();
        let keep_matches = settings.detail > Detail::Count;
        // A match does not count if its spans turn out undecided, so the scan cannot rely on it.
        let enough = match settings.enough {
            Some(enough) if !settings.invert && settings.detail < Detail::Spans => enough,
            _ => u64::MAX,
        };
        let mut totals = ScanTotals::default();
        let mut interrupted = None;
        let mut found = |body: Range<usize>, outcome: Result<&[Range<usize>], Error>| {
            match outcome.map_err(|error| limit_of(&error, body.start)) {
                Ok(own) => {
                    totals.matched += 1;
                    if keep_matches {
                        let spans = all_spans.len()..all_spans.len() + own.len();
                        append(all_spans, own);
                        hits.push(ScanHit {
                            body,
                            limit: None,
                            spans,
                        });
                    }
                }
                Err(Ok(limit)) => hits.push(ScanHit {
                    body,
                    limit: Some(limit),
                    spans: 0..0,
                }),
                Err(Err(interruption)) => interrupted = Some(interruption),
            }
            if interrupted.is_some() || totals.matched as u64 >= enough {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };

        if let Some(terminator) = records.terminator() {
            let scanner = &mut self.matcher.scanner;
            if settings.detail == Detail::Spans && !settings.invert && settings.enough.is_none() {
                scanner.scan_spans(text, terminator, found);
            } else if !keep_matches && enough == u64::MAX {
                let count = scanner.count(text, terminator, |body, error| found(body, Err(error)));
                totals.matched = count;
            } else {
                scanner.scan(text, terminator, |body, outcome| {
                    found(body, outcome.map(|()| &[][..]))
                });
            }
        } else {
            let (mut position, mut flow) = (0, ControlFlow::Continue(()));
            while let Some(Extent { body, end }) = records.next(text, position) {
                (position, totals.records) = (end, totals.records + 1);
                if flow.is_continue() {
                    match self.matcher.is_match(&text[body.clone()]) {
                        Ok(false) => {}
                        outcome => flow = found(body, outcome.map(|_| &[][..])),
                    }
                }
            }
        }
        interrupted.map_or(Ok(totals), Err)
    }

    fn gather(&mut self, text: &[u8], settings: &SearchSettings) -> Result<Findings, Interrupted> {
        let needed = !self.hits.is_empty() || settings.invert || settings.context.is_some();
        let spare = needed
            .then(|| self.spares.pop())
            .flatten()
            .unwrap_or_default();
        let mut gatherer = Gatherer::new(text, self.records, settings, spare);
        let mut selected = 0;
        for hit in &self.hits {
            if gatherer.has_passed(hit.body.start) {
                continue;
            }
            gatherer.pass_to(hit.body.start);
            if gatherer.is_satisfied() {
                break;
            }
            let extent = self.records.around(text, hit.body.clone());
            if settings.invert && hit.limit.is_none() && settings.context.is_none() {
                gatherer.omit(&extent);
                continue;
            }
            let body = &text[hit.body.clone()];
            let beyond_enough = settings.enough.is_some_and(|enough| selected >= enough);
            let spans = match settings.detail {
                _ if hit.limit.is_some() || beyond_enough => Ok(()),
                // One long record can have millions.
                _ if !hit.spans.is_empty() && self.hits.len() == 1 => {
                    mem::swap(&mut gatherer.findings.spans, &mut self.spans);
                    Ok(())
                }
                _ if !hit.spans.is_empty() => {
                    append(&mut gatherer.findings.spans, &self.spans[hit.spans.clone()]);
                    Ok(())
                }
                Detail::Spans => self.matcher.add_spans(body, &mut gatherer.findings),
                Detail::Groups => self.matcher.add_groups(body, &mut gatherer.findings),
                _ => Ok(()),
            };
            let spans_limit = match spans {
                Ok(()) => None,
                Err(error) => Some(limit_of(&error, hit.body.start)?),
            };
            let selection = match (hit.limit, spans_limit) {
                // Under -v this is only context, which can do without its colours.
                (None, _) if settings.invert => Selection::Rejected,
                (Some(limit), _) | (_, Some(limit)) => Selection::Undecided(limit),
                (None, None) => Selection::Selected,
            };
            selected += u64::from(selection == Selection::Selected);
            gatherer.keep(extent, selection);
        }
        gatherer.pass_to(text.len());
        gatherer.findings.conclusive = gatherer.is_satisfied();
        Ok(gatherer.findings)
    }
}

/// Most records have one match, which is not worth a call to copy.
#[inline(always)]
fn append(all: &mut Vec<Range<usize>>, spans: &[Range<usize>]) {
    match spans {
        [] => {}
        [only] => all.push(only.clone()),
        _ => all.extend_from_slice(spans),
    }
}

fn limit_of(error: &Error, record_start: usize) -> Result<Limit, Interrupted> {
    match error.kind() {
        ErrorKind::Stopped => Err(Interrupted(record_start)),
        ErrorKind::Timeout => Ok(Limit::Time),
        _ => Ok(Limit::Memory),
    }
}

fn first_invalid_utf8(text: &[u8]) -> Option<usize> {
    // The basic check is the faster one, but does not say where it failed.
    simdutf8::basic::from_utf8(text).err()?;
    let error = simdutf8::compat::from_utf8(text).err()?;
    Some(error.valid_up_to())
}
