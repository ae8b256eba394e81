//! ripgrep's JSON Lines messages, with the groups of each match added.
//!
//! The message of a record is written as its matches come, so only its parts are serialized whole.

use std::ops::Range;
use std::time::{Duration, Instant};

use base64::display::Base64Display;
use base64::prelude::BASE64_STANDARD;
use rgrefs::Regex;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::console::Console;
use super::printer::{LineRole, Printer};
use super::settings::OutputSettings;
use super::tally::{InputTally, Placed};
use crate::input::{Binary, Chunk, Input};
use crate::search::MatchGroups;
use crate::text::Place;

pub struct JsonPrinter {
    settings: &'static OutputSettings,
    regex: &'static Regex,
    started: Instant,
    /// How much had been printed when the present input's `begin` was.
    begun_at: Option<u64>,
    totals: JsonStats,
    /// The message whose last part is still to come.
    open: Option<OpenMessage>,
    replacement: Vec<u8>,
}

struct OpenMessage {
    has_submatches: bool,
    /// Where matches cross lines, its `lines` are not known until its last match is, and so follow
    /// the submatches. Should it be broken off, they are these bytes of the chunk.
    later_lines: Option<(Chunk, Range<usize>)>,
}

#[derive(Serialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum Message<'a> {
    Begin {
        path: Data<&'a [u8]>,
    },
    End {
        path: Data<&'a [u8]>,
        binary_offset: Option<u64>,
        stats: &'a JsonStats,
    },
    Summary {
        elapsed_total: Elapsed,
        stats: &'a JsonStats,
    },
}

#[derive(Serialize)]
struct Submatch<'a> {
    #[serde(rename = "match")]
    text: Data<&'a [u8]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replacement: Option<Data<&'a [u8]>>,
    start: usize,
    end: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    groups: Option<JsonGroups<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    copies: Option<JsonCopies<'a>>,
}

/// The groups of a match, from group 1 on.
#[derive(Clone, Copy)]
struct JsonGroups<'a> {
    groups: Option<MatchGroups<'a>>,
    placed: &'a Placed<'a>,
    regex: &'a Regex,
    is_across: bool,
}

/// The copies of a match.
struct JsonCopies<'a>(JsonGroups<'a>);

#[derive(Serialize)]
struct JsonGroup<'a> {
    name: Option<&'a str>,
    #[serde(rename = "match")]
    text: Data<&'a [u8]>,
    #[serde(flatten)]
    place: JsonPlace<'a>,
}

#[derive(Serialize)]
struct JsonCopy<'a> {
    group: usize,
    #[serde(rename = "match")]
    text: Data<&'a [u8]>,
    line_number: u64,
    column: u64,
    #[serde(flatten)]
    place: JsonPlace<'a>,
}

#[derive(Serialize)]
struct JsonPlace<'a> {
    /// From the start of the message's lines. In a lookaround it may lie outside them.
    start: isize,
    end: isize,
    /// Only where inputs are searched together.
    #[serde(flatten)]
    source: Option<JsonSource<'a>>,
}

#[derive(Serialize)]
struct JsonSource<'a> {
    path: Data<&'a [u8]>,
    absolute_offset: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    sequence: Option<JsonSequence<'a>>,
}

#[derive(Serialize)]
struct JsonSequence<'a> {
    name: Data<&'a [u8]>,
    start: usize,
    end: usize,
}

#[derive(Default, Serialize)]
struct JsonStats {
    elapsed: Elapsed,
    searches: u64,
    searches_with_match: u64,
    bytes_searched: u64,
    bytes_printed: u64,
    matched_lines: u64,
    matches: u64,
}

/// Bytes, as `text` if they are UTF-8 and else as `bytes` in base 64.
struct Data<B>(B);

#[derive(Default)]
struct Elapsed(Duration);

impl JsonPrinter {
    pub fn new(settings: &'static OutputSettings, regex: &'static Regex) -> JsonPrinter {
        JsonPrinter {
            settings,
            regex,
            started: Instant::now(),
            begun_at: None,
            totals: JsonStats::default(),
            open: None,
            replacement: Vec::new(),
        }
    }

    /// Writes a record's message up to its first submatch.
    fn begin_message(
        &self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        console: &mut Console,
    ) -> OpenMessage {
        let record = &placed.record;
        console.put(match role {
            LineRole::Selected => br#"{"type":"match","data":{"path":"#,
            LineRole::Context => br#"{"type":"context","data":{"path":"#,
        });
        serialize(&Data(&input.name), console);
        let may_grow = self.settings.format.scope.multiline && !record.part.is_last;
        if !may_grow {
            add_field("lines", &Data(record.text), console);
        }
        if let Some(sequence) = record.letters() {
            add_field("name", &Data(sequence.name), console);
        }
        let line = self.settings.json.line_numbers.then_some(placed.line);
        add_field("line_number", &line, console);
        add_field("absolute_offset", &placed.offset, console);
        console.put(br#","submatches":["#);
        OpenMessage {
            has_submatches: false,
            later_lines: (record.chunk().filter(|_| may_grow)).map(|chunk| (chunk.clone(), 0..0)),
        }
    }

    fn add_submatch(&mut self, placed: &Placed<'_>, index: usize, console: &mut Console) {
        let (record, format) = (&placed.record, &self.settings.format);
        let replacement = format.replacement.as_ref().map(|template| {
            self.replacement.clear();
            template.expand(placed, index, &mut self.replacement);
            Data(&self.replacement[..])
        });
        let groups = JsonGroups {
            groups: record.groups(index),
            placed,
            regex: self.regex,
            is_across: format.scope.across,
        };
        let span = &record.spans[index];
        let submatch = Submatch {
            text: Data(&record.text[span.clone()]),
            replacement,
            start: span.start,
            end: span.end,
            groups: self.settings.json.groups.then_some(groups),
            copies: format.copies.then_some(JsonCopies(groups)),
        };
        serialize(&submatch, console);
    }
}

impl OpenMessage {
    fn end(self, console: &mut Console) {
        console.put(b"]");
        if let Some((chunk, lines)) = self.later_lines {
            // What a truncated file has lost would be read as zeros.
            let left = chunk.left_by_truncation().unwrap_or(chunk.len());
            let lines = &chunk.bytes()[lines.start.min(left)..lines.end.min(left)];
            add_field("lines", &Data(lines), console);
        }
        console.put(b"}}\n");
        console.end_line();
    }
}

impl<'a> JsonGroups<'a> {
    fn place(&self, place: &Place<'a>) -> JsonPlace<'a> {
        let (position, lines) = (place.position(), self.placed.record.position() as isize);
        let sequence = |(name, letters): (&'a [u8], Range<usize>)| JsonSequence {
            name: Data(name),
            start: letters.start,
            end: letters.end,
        };
        JsonPlace {
            start: position.start as isize - lines,
            end: position.end as isize - lines,
            source: self.is_across.then(|| JsonSource {
                path: Data(&place.original.input.name),
                absolute_offset: self.placed.offsets_of(place).start,
                sequence: place.sequence_name().zip(place.in_sequence()).map(sequence),
            }),
        }
    }
}

impl Serialize for JsonGroups<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let pattern = self.groups.map(|groups| groups.pattern);
        let mut tables = self.regex.group_tables();
        let table = tables.find(|&(index, ..)| Some(index) == pattern);
        let (_, count, names) = table.unwrap_or_default();
        serializer.collect_seq((1..=count).map(|number| {
            let place = self.placed.record.place_of(self.groups?.get(number)?);
            let name = names.iter().find(|(_, group)| *group == number);
            Some(JsonGroup {
                name: name.map(|(name, _)| name.as_str()),
                text: Data(place.shown()),
                place: self.place(&place),
            })
        }))
    }
}

impl Serialize for JsonCopies<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let JsonGroups { groups, placed, .. } = self.0;
        let copies = groups.into_iter().flat_map(MatchGroups::copies);
        serializer.collect_seq(copies.map(|(group, span)| {
            let place = placed.record.place_of(span);
            let (line_number, column) = placed.line_and_column_of(&place);
            JsonCopy {
                group,
                text: Data(place.shown()),
                line_number,
                column,
                place: self.0.place(&place),
            }
        }))
    }
}

impl Printer for JsonPrinter {
    fn record(
        &mut self,
        input: &Input,
        placed: &Placed<'_>,
        role: LineRole,
        console: &mut Console,
    ) {
        let (path, record) = (&input.name[..], &placed.record);
        if self.begun_at.is_none() {
            self.begun_at = Some(console.printed());
            send(&Message::Begin { path: Data(path) }, console);
        }
        let open = self.open.take();
        let mut message = open.unwrap_or_else(|| self.begin_message(input, placed, role, console));
        for index in 0..record.spans.len() {
            if std::mem::replace(&mut message.has_submatches, true) {
                console.put(b",");
            }
            self.add_submatch(placed, index, console);
        }
        if let Some((_, lines)) = &mut message.later_lines {
            *lines = record.place.clone();
        }
        match record.part.is_last {
            true => message.end(console),
            false => self.open = Some(message),
        }
    }

    fn break_off(&mut self, console: &mut Console) {
        if let Some(message) = self.open.take() {
            message.end(console);
        }
    }

    fn close(&mut self, input: &Input, tally: &InputTally, console: &mut Console) {
        let begun_at = self.begun_at.take();
        let stats = JsonStats {
            elapsed: Elapsed(tally.started.elapsed()),
            searches: 1,
            searches_with_match: u64::from(tally.selected > 0),
            bytes_searched: tally.position.offset,
            bytes_printed: begun_at.map_or(0, |before| console.printed() - before),
            matched_lines: tally.selected_lines,
            matches: tally.matches,
        };
        self.totals.add(&stats);
        if begun_at.is_some() {
            let end = Message::End {
                path: Data(&input.name),
                binary_offset: tally.nul.filter(|_| input.binary != Binary::Text),
                stats: &stats,
            };
            send(&end, console);
        }
    }

    fn finish(&mut self, console: &mut Console) {
        let summary = Message::Summary {
            elapsed_total: Elapsed(self.started.elapsed()),
            stats: &self.totals,
        };
        send(&summary, console);
    }
}

fn send(message: &Message<'_>, console: &mut Console) {
    serialize(message, console);
    console.put(b"\n");
    console.end_line();
}

/// Adds a field to an object that has one already. Its `name` must need no escape.
fn add_field(name: &str, value: &impl Serialize, console: &mut Console) {
    for text in [",\"", name, "\":"] {
        console.put(text.as_bytes());
    }
    serialize(value, console);
}

fn serialize(value: &impl Serialize, console: &mut Console) {
    serde_json::to_writer(console, value)
        .expect("keys are strings, and the console takes any write");
}

impl JsonStats {
    fn add(&mut self, other: &JsonStats) {
        self.elapsed.0 += other.elapsed.0;
        self.searches += other.searches;
        self.searches_with_match += other.searches_with_match;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
    }
}

impl<B: AsRef<[u8]>> Serialize for Data<B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Data", 1)?;
        match simdutf8::basic::from_utf8(self.0.as_ref()) {
            Ok(text) => fields.serialize_field("text", text)?,
            Err(_) => fields.serialize_field(
                "bytes",
                &format_args!("{}", Base64Display::new(self.0.as_ref(), &BASE64_STANDARD)),
            )?,
        }
        fields.end()
    }
}

impl Serialize for Elapsed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Elapsed", 3)?;
        fields.serialize_field("secs", &self.0.as_secs())?;
        fields.serialize_field("nanos", &self.0.subsec_nanos())?;
        fields.serialize_field("human", &format!("{:.6}s", self.0.as_secs_f64()))?;
        fields.end()
    }
}
