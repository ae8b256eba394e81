//! ripgrep's JSON Lines messages, with the groups of each match added.

use std::time::{Duration, Instant};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::console::Console;
use super::printer::{LineRole, Printer};
use super::settings::OutputSettings;
use super::tally::{InputTally, Placed};
use crate::input::{Binary, Input};

pub struct JsonPrinter {
    settings: &'static OutputSettings,
    started: Instant,
    /// How much had been printed when the present input's `begin` was.
    begun_at: Option<u64>,
    totals: JsonStats,
}

#[derive(Serialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum Message<'a> {
    Begin {
        path: Data<&'a [u8]>,
    },
    Match(Lines<'a>),
    Context(Lines<'a>),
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
struct Lines<'a> {
    path: Data<&'a [u8]>,
    lines: Data<&'a [u8]>,
    /// That of a sequence.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<Data<&'a [u8]>>,
    line_number: Option<u64>,
    absolute_offset: u64,
    submatches: Vec<Submatch<'a>>,
}

#[derive(Serialize)]
struct Submatch<'a> {
    #[serde(rename = "match")]
    text: Data<&'a [u8]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replacement: Option<Data<Vec<u8>>>,
    start: usize,
    end: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    groups: Option<Vec<Option<JsonGroup<'a>>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    copies: Option<Vec<JsonCopy<'a>>>,
}

#[derive(Serialize)]
struct JsonGroup<'a> {
    name: Option<&'a str>,
    #[serde(rename = "match")]
    text: Data<&'a [u8]>,
    /// Where matches cross lines, a group in a lookaround may lie outside the message's lines.
    start: isize,
    end: isize,
}

#[derive(Serialize)]
struct JsonCopy<'a> {
    group: usize,
    #[serde(rename = "match")]
    text: Data<&'a [u8]>,
    line_number: u64,
    column: usize,
    start: isize,
    end: isize,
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
    pub fn new(settings: &'static OutputSettings) -> JsonPrinter {
        JsonPrinter {
            settings,
            started: Instant::now(),
            begun_at: None,
            totals: JsonStats::default(),
        }
    }

    fn submatch<'a>(&self, placed: &Placed<'a>, index: usize) -> Submatch<'a> {
        let (record, format) = (&placed.record, &self.settings.format);
        let (scope, found) = (record.scope, record.groups.get(index));
        let within = |offset: usize| offset as isize - scope.start as isize;
        let groups = found
            .into_iter()
            .flat_map(|found| &found.groups)
            .map(|group| {
                group.span.as_ref().map(|span| JsonGroup {
                    name: group.name.as_deref(),
                    text: Data(&scope.text[span.clone()]),
                    start: within(span.start),
                    end: within(span.end),
                })
            });
        let copies = found
            .into_iter()
            .flat_map(|found| &found.copies)
            .map(|copy| JsonCopy {
                group: copy.group,
                text: Data(&scope.text[copy.span.clone()]),
                line_number: placed.line_of(copy),
                column: copy.column + 1,
                start: within(copy.span.start),
                end: within(copy.span.end),
            });
        let span = &record.spans[index];
        Submatch {
            text: Data(&record.text[span.clone()]),
            replacement: format.replacement.as_ref().map(|template| {
                let mut replacement = Vec::new();
                template.expand(record, index, &mut replacement);
                Data(replacement)
            }),
            start: span.start,
            end: span.end,
            groups: self.settings.json.groups.then(|| groups.collect()),
            copies: format.copies.then(|| copies.collect()),
        }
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
        let lines = Lines {
            path: Data(path),
            lines: Data(record.text),
            name: record.name.map(Data),
            line_number: self.settings.json.line_numbers.then_some(placed.line),
            absolute_offset: placed.offset,
            submatches: (0..record.spans.len())
                .map(|index| self.submatch(placed, index))
                .collect(),
        };
        if role == LineRole::Selected {
            send(&Message::Match(lines), console);
        } else {
            send(&Message::Context(lines), console);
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
    serde_json::to_writer(console.buffer(), message)
        .expect("keys are strings, and a vector takes any write");
    console.buffer().push(b'\n');
    console.end_line();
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
            Err(_) => fields.serialize_field("bytes", &BASE64_STANDARD.encode(&self.0))?,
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
