//! What the search of one chunk found.

use std::ops::Range;

/// The allocator gives blocks of this size back to the system, which then has to clear new ones.
const WORTH_KEEPING: Range<usize> = 32 << 10..1 << 20;

/// Everything that the output needs from a chunk. It holds its own copy of the text, so that the
/// chunk can go, and so that nothing is printed from a mapping that may vanish.
///
/// Offsets and numbers count from zero at the start of the chunk.
#[derive(Default)]
pub struct Findings {
    pub bytes: usize,
    pub records: usize,
    pub lines: usize,
    /// How many selected records were counted and have no entry.
    pub counted: usize,
    /// The first NUL, if it makes the input binary.
    pub nul: Option<Nul>,
    /// The first byte that is not UTF-8.
    pub invalid_utf8: Option<usize>,
    /// The chunk has carriage returns and no newline.
    pub only_carriage_returns: bool,
    /// How many records each of the library's stages settled.
    pub stages: Vec<(&'static str, u64)>,
    /// No more of the input is needed, whatever came before.
    pub conclusive: bool,
    /// The text after these records is not what its format calls for: on which line, and why.
    pub malformed: Option<(usize, &'static str)>,
    pub(super) entries: Vec<Entry>,
    pub(super) text: Vec<u8>,
    pub(super) spans: Vec<Range<usize>>,
    /// Empty, or one for each of `spans`.
    pub(super) groups: Vec<MatchGroups>,
    /// `text` is the whole chunk, because a group or a copy may lie anywhere in it.
    pub(super) has_whole_text: bool,
    /// Where records are the letters of sequences, a name for each of `entries`.
    pub(super) names: Vec<Box<[u8]>>,
    /// Likewise, for each of `spans`, where in its entry it starts.
    pub(super) origins: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Nul {
    pub offset: usize,
    pub record_start: usize,
}

/// A record that is selected, undecided, or near enough to be context.
pub(super) struct Entry {
    pub selection: Selection,
    /// A haystack is under 4 GiB.
    pub lines: u32,
    pub ordinal: usize,
    pub line: usize,
    pub place: Range<usize>,
    pub body_length: usize,
    /// Where the record's part of `text` ends. It starts where that of the entry before it ends.
    pub text_end: usize,
    /// Likewise in `spans`.
    pub spans_end: usize,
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
}

/// The groups of one match. Offsets count within the record's [`Scope`].
pub struct MatchGroups {
    /// From group 1 on.
    pub groups: Vec<CapturedGroup>,
    pub copies: Vec<ReferenceCopy>,
}

/// The text that a reference matched.
pub struct ReferenceCopy {
    pub group: usize,
    pub span: Range<usize>,
    /// How many lines of the scope come before it, and how many bytes of its line. Only kept if
    /// copies are printed.
    pub line: usize,
    pub column: usize,
}

/// The text in which a record's groups and copies lie: the record, or else the whole input.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub text: &'a [u8],
    /// Where in it the record starts, and after how many lines.
    pub start: usize,
    pub line: usize,
    /// The groups of every match in it, if it is the whole input.
    pub all_groups: Option<&'a [MatchGroups]>,
}

pub struct CapturedGroup {
    pub name: Option<Box<str>>,
    /// `None` if the group took no part in the match.
    pub span: Option<Range<usize>>,
}

/// One record of the findings, with as much as the level of detail kept.
#[derive(Clone)]
pub struct Record<'a> {
    pub selection: Selection,
    /// How many records come before it. Only kept when there is context.
    pub ordinal: usize,
    /// How many lines come before it. Only kept when numbers are printed, or it is undecided.
    pub line: usize,
    /// More than one only where matches cross lines.
    pub lines: usize,
    /// Where it lies, with its ending.
    pub place: Range<usize>,
    /// The record with its ending.
    pub text: &'a [u8],
    /// The start of `text`, which the pattern saw.
    pub body: &'a [u8],
    /// The matches, empty ones too. Only one that may cross lines reaches beyond `body`.
    pub spans: &'a [Range<usize>],
    /// Empty, or one for each of `spans`.
    pub groups: &'a [MatchGroups],
    pub scope: Scope<'a>,
    /// The name of a sequence, if `text` is its letters.
    pub name: Option<&'a [u8]>,
    /// Then also, for each of `spans`, where in the entry it starts.
    pub origins: &'a [usize],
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
                lines: 1,
                ordinal: 0,
                line: 0,
                place: 0..bytes,
                body_length: 0,
                text_end: 0,
                spans_end: 0,
            }],
            ..Findings::default()
        }
    }

    /// Findings that only make all after them binary, for a NUL this many bytes further on.
    pub fn before_nul(offset: usize) -> Findings {
        Findings {
            nul: Some(Nul {
                offset,
                record_start: 0,
            }),
            ..Findings::default()
        }
    }

    /// Empty findings with the same room, if that is enough to be worth keeping and not too much.
    pub(super) fn emptied(mut self) -> Option<Findings> {
        WORTH_KEEPING.contains(&self.room()).then(|| {
            self.entries.clear();
            self.text.clear();
            self.spans.clear();
            Findings {
                entries: self.entries,
                text: self.text,
                spans: self.spans,
                ..Findings::default()
            }
        })
    }

    /// The memory that is set aside for records, used or not.
    pub fn room(&self) -> usize {
        self.text.capacity()
            + self.entries.capacity() * size_of::<Entry>()
            + self.spans.capacity() * size_of::<Range<usize>>()
    }

    /// How many records can be asked for.
    pub fn kept(&self) -> usize {
        self.entries.len()
    }

    pub fn are_all_selected(&self) -> bool {
        let mut entries = self.entries.iter();
        entries.all(|entry| entry.selection == Selection::Selected)
    }

    /// Whether its records are the letters of sequences.
    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    #[inline(always)]
    pub fn record(&self, index: usize) -> Record<'_> {
        let entry = &self.entries[index];
        let (text_start, spans_start) = match self.entries[..index].last() {
            Some(previous) => (previous.text_end, previous.spans_end),
            None => (0, 0),
        };
        let text = if self.has_whole_text {
            &self.text[entry.place.clone()]
        } else {
            &self.text[text_start..entry.text_end]
        };
        let spans = spans_start..entry.spans_end;
        Record {
            selection: entry.selection,
            ordinal: entry.ordinal,
            line: entry.line,
            lines: entry.lines as usize,
            place: entry.place.clone(),
            scope: if self.has_whole_text {
                Scope {
                    text: &self.text,
                    start: entry.place.start,
                    line: entry.line,
                    all_groups: Some(&self.groups),
                }
            } else {
                Scope {
                    text,
                    start: 0,
                    line: 0,
                    all_groups: None,
                }
            },
            name: self.names.get(index).map(|name| &**name),
            origins: self.origins.get(spans.clone()).unwrap_or_default(),
            text,
            body: &text[..entry.body_length.min(text.len())],
            groups: self.groups.get(spans.clone()).unwrap_or_default(),
            spans: &self.spans[spans],
        }
    }

    /// About how much memory the records take.
    pub fn weight(&self) -> usize {
        let groups = self.groups.iter();
        self.text.len()
            + size_of_val(&self.entries[..])
            + size_of_val(&self.spans[..])
            + groups.map(MatchGroups::weight).sum::<usize>()
    }
}

impl MatchGroups {
    fn weight(&self) -> usize {
        size_of::<MatchGroups>() + size_of_val(&self.groups[..]) + size_of_val(&self.copies[..])
    }
}
