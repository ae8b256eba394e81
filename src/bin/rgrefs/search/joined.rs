//! All inputs searched as one text, and reported input by input.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use memchr::{memchr, memmem};
use rgrefs::scan::{Scanner, Seam};
use rgrefs::{Error, Regex};

use super::chunk_searcher::{complete, note_lower_case, signs_of, stages};
use super::findings::{Findings, Limit};
use super::gather::{Gatherer, Outlet};
use super::groups::GroupStore;
use super::listing::{Interrupted, Listing, limit_of};
use super::multiline::TouchedLines;
use super::settings::{Detail, Haystack, SearchSettings};
use crate::input::Records;
use crate::text::{Original, SearchText};

/// The inputs that have been read so far, each whole, in their order.
#[derive(Default)]
pub struct JoinedInputs {
    originals: Vec<Original>,
    bytes: usize,
}

/// The text that those make.
pub struct JoinedText {
    pub text: Arc<SearchText>,
    /// The pattern that knows its seams, if it has any.
    pub regex: Option<Regex>,
}

impl JoinedInputs {
    /// Fails if the inputs would then pass a limit. As in any search, a file that is only mapped
    /// takes none of the `memory`.
    pub fn add(&mut self, original: Original, memory: usize) -> Result<(), Limit> {
        let is_mapped = original.chunk.is_mapped();
        self.bytes += original.chunk.len();
        self.originals.push(original);
        match Limit::on_room_for(self.bytes) {
            Limit::Memory if self.bytes <= memory || is_mapped => Ok(()),
            limit => Err(limit),
        }
    }

    /// Gives `None` if there is no input.
    pub fn join(
        self,
        regex: &Regex,
        records: &Records,
        settings: &SearchSettings,
    ) -> Result<Option<JoinedText>> {
        let (originals, line_end) = (self.originals, records.line_end());
        let filled = originals.iter().filter(|original| original.chunk.len() > 0);
        let (text, seam) = match settings.haystack {
            _ if originals.is_empty() => return Ok(None),
            Haystack::Sequence { shows_letters } => {
                let text = SearchText::of_sequences(originals, shows_letters);
                note_lower_case(&text, settings);
                (text, Some(Seam::Newline))
            }
            _ if filled.count() < 2 => (
                SearchText::joined(originals, line_end, settings.omitted, b""),
                None,
            ),
            _ => {
                let (marker, spelling) = unused_symbol(&originals, line_end, regex.is_unicode()).context(
                    "--across needs one byte that the inputs never hold, to part them, and they hold all; \
                     search them as Unicode, or leave out -a",
                )?;
                let seam = [&spelling[..], b"\n"].concat();
                let text = SearchText::joined(originals, line_end, settings.omitted, &seam);
                let line_end = line_end.into();
                (text, Some(Seam::Marked { marker, line_end }))
            }
        };
        Ok(Some(JoinedText {
            text: Arc::new(text),
            regex: seam
                .map(|seam| regex.across(seam))
                .transpose()
                .context("--across")?,
        }))
    }
}

/// A symbol that can mark seams, with its bytes. Unless binary inputs take part, it is a NUL.
fn unused_symbol(
    originals: &[Original],
    line_end: u8,
    is_unicode: bool,
) -> Option<(char, Vec<u8>)> {
    let is_free =
        |byte: &u8| !(byte.is_ascii_alphanumeric() || [b'_', b'\n', line_end].contains(byte));
    let bytes = (0..=if is_unicode { 0x7F } else { 0xFF }).filter(is_free);
    // Those of private use are no word characters, and there are more than binary data will spell.
    let private = ('\u{100000}'..='\u{10FFFD}').take(if is_unicode { 256 } else { 0 });
    let mut symbols = (bytes.map(|byte| (char::from(byte), vec![byte])))
        .chain(private.map(|symbol| (symbol, symbol.to_string().into_bytes())));
    symbols.find(|(_, spelling)| {
        let mut texts = originals.iter().map(|original| original.chunk.bytes());
        texts.all(|text| match spelling[..] {
            [byte] => memchr(byte, text).is_none(),
            _ => memmem::find(text, spelling).is_none(),
        })
    })
}

/// Sends the findings of each input to the outlet in turn. If the text turns out undecided, the
/// input that has been reached says so, and the rest are not reported.
pub fn search_joined(
    text: &Arc<SearchText>,
    mut scanner: Scanner<'_>,
    records: &Records,
    settings: &SearchSettings,
    outlet: &mut dyn Outlet,
) -> Result<Vec<(&'static str, u64)>, Interrupted> {
    let (mut groups, haystack, started) =
        (GroupStore::default(), 0..text.bytes().len(), Instant::now());
    let mut listing = Listing::new(&mut scanner, &mut groups, text.bytes(), haystack, settings);
    listing.note_started(started);
    let mut all_records = 0;
    for (index, original) in text.originals().iter().enumerate() {
        let mut findings = Findings::default();
        let (signs, lines) = signs_of(
            original.chunk.bytes(),
            &original.input,
            records,
            settings,
            false,
        );
        findings.signs = signs;
        let mut gatherer = Gatherer::new((text, index), records, settings, findings, outlet);
        let matched = match (settings.haystack, text.sources_of(original)) {
            (Haystack::Input { by_matches }, [source]) => {
                TouchedLines::gather(&mut gatherer, source, &mut listing, by_matches)
            }
            _ => gather_entries(&mut gatherer, &mut listing),
        };
        let findings = match &matched {
            Ok(matched) => gatherer.finish(*matched),
            Err(error) => Some(gatherer.give_up(limit_of(error, text.bytes().len(), 0)?)),
        };
        if let Some(mut findings) = findings {
            complete(&mut findings, (text, index), Some(lines), records, settings);
            all_records += findings.records as u64;
            _ = outlet.send(&original.input, Arc::new(findings));
        }
        if matched.is_err() || outlet.is_closed() {
            return Ok(Vec::new());
        }
        let waited = outlet.take_waited();
        if !waited.is_zero() {
            listing.excuse(waited);
        }
    }
    scanner.count_listed();
    let mut stages = stages(&scanner, settings);
    stages
        .iter_mut()
        .for_each(|(_, settled)| *settled *= all_records);
    Ok(stages)
}

/// Gathers the entries of an input in which the listing has matches, and says how many those are.
fn gather_entries(
    gatherer: &mut Gatherer<'_>,
    listing: &mut Listing<'_, '_>,
) -> Result<usize, Error> {
    let (settings, mut matched) = (gatherer.settings, 0);
    for source in gatherer.text.sources_of(gatherer.original) {
        listing.skip_to(source.searched.start);
        if gatherer.is_satisfied() {
            break;
        } else if (listing.peek()?).is_none_or(|span| span.start > source.searched.end) {
            continue;
        }
        matched += 1;
        gatherer.pass_to(source.extent.body.start);
        if settings.detail == Detail::Count || settings.invert && settings.context.is_none() {
            gatherer.omit(source.extent.end);
        } else if !gatherer.is_satisfied() {
            gatherer.excuse_waiting(listing);
            if settings.detail >= Detail::Spans && (settings.invert || !gatherer.has_enough()) {
                gatherer.add_listed(listing, (source, &source.extent), source.searched.end)?;
            }
            gatherer.keep(source.extent.clone(), 1, gatherer.selection_of_match());
        }
        gatherer.excuse_waiting(listing);
    }
    Ok(matched)
}
