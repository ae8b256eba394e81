//! What the search of one chunk found, or as much of it as is held at a time.

use std::ops::Range;
use std::sync::Arc;

use super::groups::{GroupStore, MatchGroups};
use crate::input::Chunk;
use crate::text::{Original, Place, SearchText, TextSource};

/// The allocator gives blocks of this size back to the system, which then has to clear new ones.
const WORTH_KEEPING: Range<usize> = 32 << 10..1 << 20;

/// Everything that the output needs from a chunk. Offsets and numbers count from zero at the start
/// of the chunk.
#[derive(Default)]
pub struct Findings {
    /// More findings of the same chunk follow, and only the last have its sizes and counts.
    pub is_partial: bool,
    /// Findings of the same chunk have gone before.
    pub is_continued: bool,
    pub bytes: usize,
    pub records: usize,
    pub lines: usize,
    /// How many selected records were counted and have no entry.
    pub counted: usize,
    pub signs: ByteSigns,
    /// How many records each of the library's stages settled.
    pub stages: Vec<(&'static str, u64)>,
    /// No more of the input is needed, whatever came before.
    pub conclusive: bool,
    /// The text after these records is not what its format calls for: on which line, and why.
    pub malformed: Option<(usize, &'static str)>,
    /// The name of an entry of FASTA or FASTQ that is undecided and whose text is not kept.
    pub unheld_entry: Option<Vec<u8>>,
    /// The text, and which of its originals the chunk is.
    pub(super) text: Option<(Arc<SearchText>, usize)>,
    pub(super) entries: Vec<Entry>,
    /// The matches of all entries, each within the text of its record.
    pub(super) spans: Vec<Range<usize>>,
    /// Empty, or those of each of `spans`.
    pub(super) groups: GroupStore,
}

/// What a chunk shows about its input as a whole.
#[derive(Clone, Copy, Default)]
pub struct ByteSigns {
    /// The first NUL, if it makes the input binary.
    pub nul: Option<Nul>,
    /// The first byte that is not UTF-8.
    pub invalid_utf8: Option<usize>,
    /// The chunk has carriage returns and no newline.
    pub only_carriage_returns: bool,
}

#[derive(Clone, Copy)]
pub struct Nul {
    pub offset: usize,
    pub record_start: usize,
}

/// A record that is selected, undecided, or near enough to be context.
pub(super) struct Entry {
    pub selection: Selection,
    pub part: Part,
    /// A haystack is under 4 GiB.
    pub lines: u32,
    pub first_span: u32,
    /// How many matches it has. Where they are only counted, it has no spans.
    pub matches: u32,
    pub ordinal: usize,
    pub line: usize,
    pub place: Range<usize>,
    pub body_length: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Selected,
    Rejected,
    Undecided(Limit),
}

/// The limit that left a record undecided.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Time,
    Memory,
    /// The 4 GiB that the engines can count.
    Length,
}

/// A record with more matches than findings hold comes in parts, each with some of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Part {
    pub is_first: bool,
    pub is_last: bool,
}

impl Part {
    pub const WHOLE: Part = Part {
        is_first: true,
        is_last: true,
    };
}

/// One record of the findings, or one part of it.
#[derive(Clone)]
pub struct Record<'a> {
    pub selection: Selection,
    pub part: Part,
    /// How many records come before it. Only kept when there is context.
    pub ordinal: usize,
    /// How many lines come before it. Only kept when numbers are printed, or it is undecided.
    pub line: usize,
    /// More than one only where matches cross lines. Then a later part can add lines at its end.
    pub lines: usize,
    /// Where it lies, with its ending.
    pub place: Range<usize>,
    /// The record as it is printed, from its start and with its ending.
    pub text: &'a [u8],
    /// `text` without its ending.
    pub body: &'a [u8],
    /// The matches, empty ones too. Only one that may cross lines reaches beyond `body`.
    pub spans: &'a [Range<usize>],
    /// How many matches were found, or counted.
    pub matches: usize,
    findings: &'a Findings,
    first_span: usize,
}

/// The entry of FASTA or FASTQ that a record is.
pub struct Sequence<'a> {
    text: &'a SearchText,
    source: &'a TextSource,
    pub name: &'a [u8],
    /// The entry as it stands.
    lines: &'a [u8],
}

impl Limit {
    /// The limit that is to blame if there is no room for a text of this length.
    pub fn on_room_for(bytes: usize) -> Limit {
        // The engines keep the last few numbers for themselves.
        match bytes as u64 >= u64::from(u32::MAX) - 1024 {
            true => Limit::Length,
            false => Limit::Memory,
        }
    }
}

impl Findings {
    /// The findings for one record that passed a limit, and whose text is not kept.
    pub fn undecided(bytes: usize, lines: usize, limit: Limit) -> Findings {
        Findings {
            bytes,
            records: 1,
            lines,
            entries: vec![Entry {
                selection: Selection::Undecided(limit),
                part: Part::WHOLE,
                lines: 1,
                first_span: 0,
                matches: 0,
                ordinal: 0,
                line: 0,
                place: 0..bytes,
                body_length: 0,
            }],
            ..Findings::default()
        }
    }

    /// Findings that only make all after them binary, for a NUL this many bytes further on.
    pub fn before_nul(offset: usize) -> Findings {
        let mut findings = Findings::default();
        findings.signs.nul = Some(Nul {
            offset,
            record_start: 0,
        });
        findings
    }

    /// Empty findings with the same room, if that is enough to be worth keeping and not too much.
    pub(super) fn emptied(mut self) -> Option<Findings> {
        WORTH_KEEPING.contains(&self.room()).then(|| {
            self.entries.clear();
            self.truncate_matches(0);
            Findings {
                entries: self.entries,
                spans: self.spans,
                groups: self.groups,
                ..Findings::default()
            }
        })
    }

    pub(super) fn truncate_matches(&mut self, matches: usize) {
        self.spans.truncate(matches);
        self.groups.truncate(matches);
    }

    /// About how much memory the records and their matches take.
    #[inline]
    pub fn weight(&self) -> usize {
        size_of_val(&self.entries[..]) + size_of_val(&self.spans[..]) + self.groups.weight()
    }

    /// The memory that is set aside for those, used or not.
    pub fn room(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + self.spans.capacity() * size_of::<Range<usize>>()
            + self.groups.room()
    }

    /// The text in which the groups lie, and the part of it that the records come from. Findings
    /// that have nothing to show may lack them.
    #[inline]
    pub fn text(&self) -> Option<(&SearchText, &Original)> {
        let (text, original) = self.text.as_ref()?;
        Some((text, &text.originals()[*original]))
    }

    pub fn chunk(&self) -> Option<&Chunk> {
        self.text().map(|(_, original)| &original.chunk)
    }

    /// How many records can be asked for.
    pub fn kept(&self) -> usize {
        self.entries.len()
    }

    /// The sums of the records' lines and matches, if all are selected and none is in parts.
    pub fn sums_if_all_selected(&self) -> Option<(u64, u64)> {
        let add = |(lines, matches), entry: &Entry| {
            (entry.selection == Selection::Selected && entry.part == Part::WHOLE).then(|| {
                (
                    lines + u64::from(entry.lines),
                    matches + u64::from(entry.matches),
                )
            })
        };
        self.entries.iter().try_fold((0, 0), add)
    }

    /// The groups of every match.
    pub fn all_groups(&self) -> impl Iterator<Item = MatchGroups<'_>> {
        (0..).map_while(|index| self.groups.get(index))
    }

    pub fn record(&self, index: usize) -> Record<'_> {
        let entry = &self.entries[index];
        let mut record = self.record_in(self.chunk().map_or(&[], Chunk::bytes), entry);
        if let Some(Sequence { text, source, .. }) = record.letters() {
            record.text = &text.bytes()[source.searched.start..=source.searched.end];
            record.body = &text.bytes()[source.searched.clone()];
        }
        record
    }

    /// Every record as it stands in the chunk, which for a sequence may not be what is printed.
    #[inline(always)]
    pub fn verbatim_records(&self) -> impl Iterator<Item = Record<'_>> {
        let bytes = self.chunk().map_or(&[][..], Chunk::bytes);
        (self.entries.iter()).map(move |entry| self.record_in(bytes, entry))
    }

    #[inline(always)]
    fn record_in<'a>(&'a self, bytes: &'a [u8], entry: &Entry) -> Record<'a> {
        let text = bytes.get(entry.place.clone()).unwrap_or_default();
        let (first_span, matches) = (entry.first_span as usize, entry.matches as usize);
        Record {
            selection: entry.selection,
            part: entry.part,
            ordinal: entry.ordinal,
            line: entry.line,
            lines: entry.lines as usize,
            place: entry.place.clone(),
            text,
            body: &text[..entry.body_length.min(text.len())],
            spans: (self.spans.get(first_span..first_span + matches)).unwrap_or_default(),
            matches,
            findings: self,
            first_span,
        }
    }
}

impl<'a> Record<'a> {
    /// The groups of its match number `index`, if they were kept.
    #[inline]
    pub fn groups(&self, index: usize) -> Option<MatchGroups<'a>> {
        self.findings.groups.get(self.first_span + index)
    }

    /// Where the span of one of its groups or copies comes from.
    #[inline]
    pub fn place_of(&self, span: Range<usize>) -> Place<'a> {
        let (text, _) = self.findings.text().expect("groups come with their text");
        text.place(span)
    }

    /// The chunk in which `place` counts.
    pub fn chunk(&self) -> Option<&'a Chunk> {
        self.findings.chunk()
    }

    pub fn shares_input_with(&self, place: &Place<'_>) -> bool {
        (self.findings.text()).is_some_and(|(_, original)| std::ptr::eq(original, place.original))
    }

    /// The name of the entry that it is, even if that was too long to hold.
    pub fn entry_name(&self) -> Option<&'a [u8]> {
        let name = self.sequence().map(|sequence| sequence.name);
        name.or(self.findings.unheld_entry.as_deref())
    }

    /// Where its text starts, in the terms of [`Place::position`].
    pub fn position(&self) -> usize {
        match (self.letters(), self.findings.text()) {
            (Some(sequence), _) => sequence.source.searched.start,
            (None, text) => text.map_or(0, |(_, original)| original.base) + self.place.start,
        }
    }

    /// The entry that it is, if sequences are searched.
    pub fn sequence(&self) -> Option<Sequence<'a>> {
        let (text, original) = self.findings.text()?;
        original.input.sequences?;
        let sources = text.sources_of(original);
        let index = sources.partition_point(|source| source.extent.end <= self.place.start);
        let source = sources.get(index)?;
        Some(Sequence {
            text,
            source,
            name: text.name_of(source)?,
            lines: &original.chunk.bytes()[self.place.clone()],
        })
    }

    /// The same, if its letters are what is printed.
    #[inline]
    pub fn letters(&self) -> Option<Sequence<'a>> {
        let (text, _) = self.findings.text()?;
        text.shows_letters().then(|| self.sequence())?
    }

    /// The whole record, with no match pointed out.
    pub fn unmatched(&self) -> Record<'a> {
        Record {
            part: Part::WHOLE,
            spans: &[],
            ..self.clone()
        }
    }
}

impl Sequence<'_> {
    /// The entry's first line, without its ending.
    pub fn header(&self) -> &[u8] {
        &self.lines[..memchr::memchr2(b'\n', b'\r', self.lines).unwrap_or(self.lines.len())]
    }

    /// How many bytes of the entry come before the letter that has so many `letters` before it.
    pub fn offset_of(&self, letters: usize) -> usize {
        let at = self.source.searched.start + letters;
        self.text.restore(self.source, at..at).start - self.source.extent.body.start
    }

    /// How many letters come before an offset in the entry.
    pub fn letters_before(&self, offset: usize) -> usize {
        let origin = self.source.extent.body.start + offset;
        self.text.searched_offset(self.source, origin) - self.source.searched.start
    }
}
