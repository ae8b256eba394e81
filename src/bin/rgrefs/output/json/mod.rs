//! ripgrep's JSON Lines messages, with the groups of each match added.

mod record;
mod values;

use std::time::{Duration, Instant};

use rgrefs::Regex;
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use super::console::Console;
use super::printer::{LineRole, Printer};
use super::settings::OutputSettings;
use super::tally::{InputTally, Placed};
use crate::input::{Binary, Input};
use record::RecordMessages;
use values::{Data, JsonWriter};

pub struct JsonPrinter {
    records: RecordMessages,
    started: Instant,
    /// How much had been printed when the present input's `begin` was.
    begun_at: Option<u64>,
    totals: JsonStats,
}

/// The messages other than those of records.
#[derive(Serialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum Message<'a> {
    Begin {
        path: Data<'a>,
    },
    End {
        path: Data<'a>,
        binary_offset: Option<u64>,
        stats: &'a JsonStats,
    },
    Summary {
        elapsed_total: Elapsed,
        stats: &'a JsonStats,
    },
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

#[derive(Default)]
struct Elapsed(Duration);

impl JsonPrinter {
    pub fn new(settings: &'static OutputSettings, regex: &'static Regex) -> JsonPrinter {
        JsonPrinter {
            records: RecordMessages::new(settings, regex),
            started: Instant::now(),
            begun_at: None,
            totals: JsonStats::default(),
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
        if self.begun_at.is_none() {
            self.begun_at = Some(console.printed());
            let path = Data(&input.name);
            send(&Message::Begin { path }, console);
        }
        (self.records).write(input, placed, role, &mut JsonWriter(console));
    }

    fn break_off(&mut self, console: &mut Console) {
        self.records.end(&mut JsonWriter(console));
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
    JsonWriter(console).value("", message).end_line();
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

impl Serialize for Elapsed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Elapsed", 3)?;
        fields.serialize_field("secs", &self.0.as_secs())?;
        fields.serialize_field("nanos", &self.0.subsec_nanos())?;
        fields.serialize_field("human", &format!("{:.6}s", self.0.as_secs_f64()))?;
        fields.end()
    }
}
