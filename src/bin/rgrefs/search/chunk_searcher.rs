//! One thread's means of searching chunks.

use std::sync::Arc;
use std::time::Instant;

use memchr::{memchr, memchr_iter};
use rgrefs::scan::Scanner;

use super::byte_counts::ByteCounts;
use super::findings::{ByteSigns, Findings, Nul};
use super::gather::{Gatherer, Outlet};
use super::groups::GroupStore;
use super::listing::{Interrupted, Listing, limit_of};
use super::multiline::TouchedLines;
use super::scan::Hits;
use super::settings::{Context, Detail, Haystack, SearchSettings};
use crate::input::{Binary, Chunk, Input, NulRule, Records};
use crate::text::{Original, SearchText};

const SPARES: usize = 2;

pub struct ChunkSearcher {
    scanner: Scanner<'static>,
    records: &'static Records,
    settings: SearchSettings,
    hits: Hits,
    /// Those of the match that is being listed.
    groups: GroupStore,
    /// The last chunk had a NUL, so the next probably has too.
    met_nul: bool,
    spares: Vec<Findings>,
}

impl ChunkSearcher {
    pub fn new(
        mut scanner: Scanner<'static>,
        records: &'static Records,
        settings: SearchSettings,
    ) -> Self {
        scanner.limit_spans(settings.most_spans());
        ChunkSearcher {
            scanner,
            records,
            settings,
            hits: Hits::default(),
            groups: GroupStore::default(),
            met_nul: false,
            spares: Vec::new(),
        }
    }

    /// Searches a chunk of `input`, and gives those of its findings that have not gone to the
    /// `outlet`. With `noted`, the input's encoding is known to be in doubt.
    pub fn search(
        &mut self,
        chunk: &Chunk,
        input: &Arc<Input>,
        noted: bool,
        outlet: &mut dyn Outlet,
    ) -> Result<Findings, Interrupted> {
        let (bytes, records, mut settings) =
            (chunk.bytes(), self.records, self.settings_for(input));
        let stages_before = stages(&self.scanner, &settings);
        // A mapped chunk has yet to come from memory. The scan has work to do while it waits for
        // that and counting has none, so the scan goes first, in the hope that there is no NUL.
        let is_optimistic =
            chunk.is_mapped() && !self.met_nul && settings.haystack == Haystack::Record;
        let scanned = is_optimistic.then(|| self.scan(input, chunk.clone(), &settings));
        let (signs, lines) = signs_of(bytes, input, records, &settings, noted);
        self.met_nul = signs.nul.is_some();
        // It matters whether the records that match lie before the NUL or after it.
        let scanned = scanned.filter(|_| !(settings.skips_empty && self.met_nul));
        settings.skips_empty &= !self.met_nul;

        let (text, lines) = match signs.nul {
            Some(nul) if input.binary == Binary::Skip => {
                let before = chunk.clone().take_front(nul.record_start);
                (self.scan(input, before, &settings)?, None)
            }
            Some(_) if records.nul_ends_lines() && self.is_unwanted_hole(bytes, &settings) => {
                let mut hole = Findings::default();
                (hole.bytes, hole.records, hole.lines) = (bytes.len(), bytes.len(), bytes.len());
                hole.signs = signs;
                return Ok(hole);
            }
            Some(_) if records.nul_ends_lines() => {
                let relined = (bytes.iter()).map(|&byte| if byte == 0 { b'\n' } else { byte });
                let relined = Chunk::read(relined.collect());
                (self.scan(input, relined, &settings)?, None)
            }
            _ => {
                let text = scanned.unwrap_or_else(|| self.scan(input, chunk.clone(), &settings));
                (text?, Some(lines))
            }
        };
        let mut findings = self.gather(&text, &settings, signs, outlet)?;
        complete(&mut findings, (&text, 0), lines, records, &settings);
        findings.conclusive |= signs.nul.is_some() && input.binary == Binary::Skip;
        findings.stages = stages(&self.scanner, &settings);
        for ((_, total), (_, before)) in findings.stages.iter_mut().zip(stages_before) {
            *total -= before;
            // What settles an input that is searched whole settles all its lines.
            if matches!(settings.haystack, Haystack::Input { .. }) {
                *total *= findings.records as u64;
            }
        }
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
            && self.scanner.is_match(b"") == Ok(false)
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
            // That rule looks for a NUL in each record that is shown.
            let joins_records = self.settings.joins_records && input.nul_rule != NulRule::WhenShown;
            SearchSettings {
                joins_records,
                ..self.settings
            }
        }
    }

    /// Makes the text that the pattern sees of a chunk, and finds its hits if it has records.
    fn scan(
        &mut self,
        input: &Arc<Input>,
        chunk: Chunk,
        settings: &SearchSettings,
    ) -> Result<Arc<SearchText>, Interrupted> {
        let (original, records) = (Original::new(Arc::clone(input), chunk), self.records);
        let is_whole = matches!(settings.haystack, Haystack::Input { .. });
        let text = match settings.haystack {
            Haystack::Sequence { shows_letters } => {
                let text = SearchText::of_sequences(vec![original], shows_letters);
                note_lower_case(&text, settings);
                text
            }
            _ if records.terminator().is_none() => {
                SearchText::of_records(original, records, settings.omitted)
            }
            _ => SearchText::of_lines(original, records.line_end(), settings.omitted, !is_whole),
        };
        if !is_whole {
            (self.hits).scan(&mut self.scanner, &text, records, settings)?;
        }
        Ok(Arc::new(text))
    }

    /// The findings of a text that has been scanned. If records are only counted, they count those
    /// that match.
    fn gather(
        &mut self,
        text: &Arc<SearchText>,
        settings: &SearchSettings,
        signs: ByteSigns,
        outlet: &mut dyn Outlet,
    ) -> Result<Findings, Interrupted> {
        let needs_room = !self.hits.is_empty() || settings.invert || settings.context.is_some();
        let mut spare = (needs_room.then(|| self.spares.pop()).flatten()).unwrap_or_default();
        spare.signs = signs;
        let mut gatherer = Gatherer::new((text, 0), self.records, settings, spare, outlet);
        let (scanner, groups) = (&mut self.scanner, &mut self.groups);
        let matched = if let Haystack::Input { by_matches } = settings.haystack {
            let source = &text.sources_of(gatherer.original)[0];
            let (haystack, started) = (source.searched.clone(), Instant::now());
            let mut listing = Listing::new(scanner, groups, text.bytes(), haystack, settings);
            listing.note_started(started);
            match TouchedLines::gather(&mut gatherer, source, &mut listing, by_matches) {
                Ok(touched) => {
                    scanner.count_listed();
                    touched
                }
                Err(error) => {
                    return Ok(gatherer.give_up(limit_of(&error, text.bytes().len(), 0)?));
                }
            }
        } else {
            self.hits.gather(&mut gatherer, scanner, groups)?;
            self.hits.matched
        };
        Ok(gatherer.finish(matched).unwrap_or_default())
    }
}

/// What the bytes of a chunk show about its input, and how many lines they end.
pub(super) fn signs_of(
    bytes: &[u8],
    input: &Input,
    records: &Records,
    settings: &SearchSettings,
    noted: bool,
) -> (ByteSigns, usize) {
    let (counts, mut signs) = (
        ByteCounts::of(bytes, records.line_end()),
        ByteSigns::default(),
    );
    if matches!(settings.haystack, Haystack::Sequence { .. }) {
        return (signs, counts.line_ends);
    }
    let heeds_nul = input.binary != Binary::Text
        && input.nul_rule != NulRule::WhenShown
        && !records.end_with_nul();
    if counts.has_nul && heeds_nul {
        signs.nul = memchr(0, bytes).map(|offset| Nul {
            offset,
            record_start: records.start_of(bytes, offset),
        });
    }
    if input.early_nul.is_none() {
        if settings.notes.invalid_utf8 && counts.beyond_ascii && !noted {
            signs.invalid_utf8 = first_invalid_utf8(bytes);
        }
        signs.only_carriage_returns = settings.notes.carriage_returns
            && counts.line_ends == 0
            && memchr(b'\r', bytes).is_some();
    }
    (signs, counts.line_ends)
}

/// Raises the sign of each input whose sequences have lower case, if that is looked for.
pub(super) fn note_lower_case(text: &SearchText, settings: &SearchSettings) {
    // A block is tested whole, which the compiler does many bytes at a time.
    let has_any =
        |block: &[u8]| (block.iter()).fold(false, |seen, byte| seen | byte.is_ascii_lowercase());
    for original in text
        .originals()
        .iter()
        .filter(|_| settings.notes.lower_case)
    {
        let sources = text.sources_of(original);
        if let Some((first, last)) = sources.first().zip(sources.last())
            && (text.bytes()[first.searched.start..last.searched.end].chunks(4096)).any(has_any)
        {
            original.input.signs.lower_case.raise();
        }
    }
}

/// Gives the last findings of an original its sizes. Its `lines` are counted unless they are known.
pub(super) fn complete(
    findings: &mut Findings,
    (text, index): (&SearchText, usize),
    lines: Option<usize>,
    records: &Records,
    settings: &SearchSettings,
) {
    let original = &text.originals()[index];
    let (bytes, line_end) = (original.chunk.bytes(), records.line_end());
    let count_lines = |bytes| memchr_iter(line_end, bytes).count();
    findings.bytes = bytes.len();
    findings.lines = lines.unwrap_or_else(|| count_lines(bytes));
    // An input that was searched whole and left undecided is one record already.
    if findings.records == 0 {
        findings.records = match text.has_record_sources() {
            true => text.sources_of(original).len(),
            false => {
                findings.lines + usize::from(bytes.last().is_some_and(|&last| last != line_end))
            }
        };
    }
    if settings.invert && settings.detail == Detail::Count {
        // Only undecided records are kept. A mapped file may have changed since the scan.
        findings.counted = (findings.records).saturating_sub(findings.counted + findings.kept());
    }
    if let Some(malformed) = &original.malformed {
        findings.malformed = Some((count_lines(&bytes[..malformed.offset]), malformed.reason));
        findings.conclusive = true;
    }
}

/// How many records each stage has settled so far, if anybody asks.
pub(super) fn stages(scanner: &Scanner<'_>, settings: &SearchSettings) -> Vec<(&'static str, u64)> {
    match settings.stats {
        true => scanner.stats().stages().collect(),
        false => Vec::new(),
    }
}

fn first_invalid_utf8(text: &[u8]) -> Option<usize> {
    // The basic check is the faster one, but does not say where it failed.
    simdutf8::basic::from_utf8(text).err()?;
    let error = simdutf8::compat::from_utf8(text).err()?;
    Some(error.valid_up_to())
}
